"""What a site's settings ask to have covered in place of the field."""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.io.scenarios.layout import Layout
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model import checks
from pymoo_wsn.model.demand import Demand

_BY_SIZE = ("points count alike", "lines count by their length", "polygons count by their area")


class NamedDemand(NamedTuple):
    """A demand, or None, with a name for each item and a way to tell its row in a message."""

    demand: Demand | None = None
    names: tuple[str, ...] = ()
    label: Callable[[int], str] = str


def demand_of(settings: Mapping[str, Any], layout: Layout) -> NamedDemand:
    """The demand in metres, with its weights."""
    items, given = layout.sources.demand, settings.get("demand_weights")
    if layout.sources.density is not None:
        return _density(layout.sources.density, layout)
    if items is None:
        if given is not None:
            raise ValueError("demand_weights needs a demand; give one, or leave the weights out.")
        return NamedDemand()
    geometry, kept = layout.placed(items, "demand point")
    name, weights = os.path.basename(items.layer.name), items.columns.get("weight")
    if (
        weights is None
        and given is not None
        and (not isinstance(given, str) or not items.layer.origin)
    ):
        weights = checks.amounts("demand_weights", given, len(geometry), "item of the demand")
    elif given is not None and not isinstance(given, str):
        layout.notes.append(f"Not used, as {name} has weights of its own: demand_weights.")
    if weights is not None:
        _check_weights(items, weights[kept], kept)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The demand mixes")  # The note below says so.
        demand = Demand(geometry[kept], None if weights is None else weights[kept])
    if weights is not None:
        layout.notes.append(f"The demand has a total weight of {demand.weights.sum():,.10g}.")
    else:
        kinds = np.unique(demand.dimensions)
        mixed = ", and one point, one metre and one square metre weigh the same" * (len(kinds) > 1)
        how = "--demand FILE:COLUMN" if items.layer.origin else "demand_weights"
        layout.notes.append(
            f"{'Warning: the' if mixed else 'The'} demand has no weights, so "
            f"{', '.join(_BY_SIZE[kind] for kind in kinds)}{mixed}. {how} gives them."
        )
    names = tuple(items.names[item] if items.names else str(item + 1) for item in kept.tolist())
    return NamedDemand(demand, names, lambda item: items.label(kept[item]))


def unreachable(site: Site, label: Callable[[int], str]) -> list[str]:
    """A note on the demand that no plan can cover any of. If that is all of it, it is refused."""
    scenario = site.scenario
    if scenario.demand is None or not (scenario.n_free or site.n_candidates):
        return []
    if site.candidates is None:
        from pymoo_wsn.metrics.demand_bound import reachable_shares

        shares = reachable_shares(scenario)
    else:
        shares = Site(scenario, candidates=site.candidates).problem().demand_reachable()
    weights = scenario.demand.weights
    missed = np.flatnonzero((shares == 0) & (weights > 0))
    who = "site" if site.n_candidates else "sensor"
    who = f"No {who} can" if scenario.k == 1 else f"Fewer than {scenario.k} {who}s can"
    if len(missed) == np.count_nonzero(weights):
        raise ValueError(
            f"{who} reach any of the demand; check --radius, and that all files are of the same "
            "site and in the same coordinates."
        )
    note = (
        f"{who} reach {counted(len(missed), 'item')} of the demand, with "
        f"{100 * weights[missed].sum() / weights.sum():.3g} % of its weight: "
        f"{listed(map(label, missed.tolist()))}."
    )
    return [note] * bool(len(missed))


def _density(layer: Any, layout: Layout) -> NamedDemand:
    from pymoo_wsn.io.geo.densities import weighted_points

    outline = layout.field.ground.outline
    points, weights = weighted_points(layer, layout.projection, outline, layout.notes)
    if layout.has_outline:
        layout.notes.append(f"Only the cells of {os.path.basename(layer.name)} in the field count.")

    def label(item: int) -> str:
        x, y = layout.projection.to_input(points[item]) if layout.projection else points[item]
        return f"({x:.8g}, {y:.8g})"

    return NamedDemand(Demand(points, weights), (), label)


def _check_weights(items: Any, weights: checks.Floats, kept: Any) -> None:
    if not weights.any():
        raise ValueError(f"All weights of {items.layer.name} are 0, so there is nothing to cover.")
    row, count = Counter(items.rows[item] for item in kept).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"{items.layer.name}, {items.unit} {row}, has one weight for a mix of points, lines or "
            "polygons; split it into features that each have their own."
        )
