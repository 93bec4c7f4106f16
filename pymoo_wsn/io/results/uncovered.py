"""The items of a demand that a layout leaves uncovered."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from pymoo_wsn.io.results.plan import in_input_coordinates
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Demand

COLUMNS = ("name", "weight", "covered", "uncovered_weight", "in_reach", "x", "y")
_WHOLE = 1 - 1e-9  # The parts of a line or a polygon do not add up to exactly 1.


def uncovered_table(site: Site, covered: Floats, reachable: Floats | None) -> pd.DataFrame:
    """One row per item that has weight and is not wholly covered, the most missing weight first.

    `covered` and `reachable` have a share for each item of the site's demand. Without `reachable`
    there is no column `in_reach`.
    """
    if (demand := site.scenario.demand) is None:
        return pd.DataFrame(columns=COLUMNS)
    missing = demand.weights * (1 - covered)
    items = uncovered_items(demand, covered)
    places = places_of(demand, items)
    names = [site.demand_names[item] for item in items]
    in_reach = None if reachable is None else reachable[items] > 0
    shares = (demand.weights[items], covered[items], missing[items], in_reach)
    columns = zip(COLUMNS, (names, *shares, *in_input_coordinates(site, places).T), strict=True)
    return pd.DataFrame({name: values for name, values in columns if values is not None})


def uncovered_items(demand: Demand, covered: Floats) -> NDArray[np.intp]:
    """The numbers of the items in `uncovered_table`, in its order."""
    missing = demand.weights * (1 - covered)
    items = np.flatnonzero((covered < _WHOLE) & (missing > 0))
    return items[np.argsort(-missing[items], kind="stable")]


def places_of(demand: Demand, items: NDArray[np.intp]) -> Floats:
    """(n, 2) a point on each of `items`, in metres."""
    shapes = demand.geometry[items]
    return shapes if shapes.ndim == 2 else shapely.get_coordinates(shapely.point_on_surface(shapes))
