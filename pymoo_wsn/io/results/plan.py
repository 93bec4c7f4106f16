"""One layout as instructions: where each sensor is, and where it goes.

`instructions` is the only place that turns a layout into the columns of a plan. The table, the CSV
file, the GeoJSON file and the page's download all hold whatever it returns.
"""

import json
import math
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd

from pymoo_wsn.io.results.measuring import ids_of, start_layout
from pymoo_wsn.io.results.spreadsheet import csv_cell, marked
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics import travel
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN

if TYPE_CHECKING:
    from pymoo_wsn.metrics.around import Around

# Metres. A shorter move is not worth a walk, and is not counted.
LEAST_MOVE = 0.005
# About a micrometre either way; further digits are the noise of projecting there and back.
_DEGREE_DECIMALS = 11
_GRID_DECIMALS = 6
_ROUNDING = 1e-6  # metres, at most, by which those move a point
_MOST_EXTRA_DECIMALS = 3  # Past a nanometre, a number of degrees has no more digits.
_HEADING_DECIMALS = 6
LENGTH_DECIMALS = 6
LENGTH_COLUMNS = ("distance", "straight_distance")


def starts(site: Site, layout: Layout | None = None) -> dict[str, Floats]:
    """The columns that say where each sensor is now, which is NaN for a new one.

    The rows are those of `layout`, or without one of `site.ids`.
    """
    now = in_input_coordinates(site, start_layout(site.scenario).positions)
    count = len(site.ids if layout is None else layout.positions)
    x, y = np.concatenate([now, np.full((count - len(now), 2), np.nan)]).T
    return {"x": x, "y": y}


def instructions(site: Site, layout: Layout) -> dict[str, Floats]:
    """The columns that depend on the layout, with one value per sensor. NaN is an empty cell."""
    x, y = in_input_coordinates(site, layout.positions).T
    columns = {"target_x": x, "target_y": y}
    columns["distance"] = move_lengths(site.scenario, layout).round(LENGTH_DECIMALS)
    if goes_around(site.scenario):
        # A plan that is read back shows the unit of its coordinates by this.
        columns["straight_distance"] = straight_lengths(site.scenario, layout).round(
            LENGTH_DECIMALS
        )
    if layout.headings is not None:
        projection = site.projection if len(layout.positions) else None
        north = projection.north(layout.positions) if projection else 0
        columns["heading"] = rounded_headings(layout.headings - north)
    if site.candidates is not None and layout.radii is not None:
        costs = np.broadcast_to(site.candidates.cost, site.n_candidates)
        columns["cost"] = np.append(np.zeros(site.scenario.n_sensors), costs)[layout.numbers]
        columns["radius"] = layout.radii
    return columns


def rounded_headings(degrees: Any) -> Floats:
    """Headings from 0 to below 360, without the noise of turning them to true north."""
    return (degrees % FULL_TURN).round(_HEADING_DECIMALS) % FULL_TURN


def move_paths(scenario: Scenario, layout: Layout) -> list[Floats]:
    """For each mobile sensor, the (w, 2) corners of its path from its start to its target."""
    targets = _targets(scenario, layout)
    if goes_around(scenario) and (targets != scenario.mobile).any():
        return travel.move_paths(scenario, scenario.encoding.solution(layout))
    return list(np.stack([scenario.mobile, targets], axis=1))


def move_lengths(scenario: Scenario, layout: Layout) -> Floats:
    """(n_sensors,) metres to go; 0 for stationary and new sensors."""
    if not goes_around(scenario):
        return straight_lengths(scenario, layout)
    lengths = [_legs(path).sum() for path in move_paths(scenario, layout)]
    return np.pad(lengths, (len(scenario.stationary), _new(scenario, layout)))


def straight_lengths(scenario: Scenario, layout: Layout) -> Floats:
    """`move_lengths` as the crow flies, by the very steps of `planColumns` in report/page.js."""
    dx, dy = (_targets(scenario, layout) - scenario.mobile).T
    return np.pad(np.sqrt(dx * dx + dy * dy), (len(scenario.stationary), _new(scenario, layout)))


def waypoints_table(site: Site, layout: Layout) -> pd.DataFrame:
    """One row for the start, each bend and the target of every sensor that moves."""
    ids = site.ids[len(site.scenario.stationary) :]
    paths = zip(ids, move_paths(site.scenario, layout), strict=False)
    moving = {name: path for name, path in paths if _legs(path).sum() >= LEAST_MOVE}
    corners = np.concatenate([np.empty((0, 2)), *moving.values()])
    x, y = in_input_coordinates(site, corners, _extra_decimals(site.scenario)).T
    gone = [metres for path in moving.values() for metres in (0, *_legs(path).cumsum())]
    return pd.DataFrame(
        {
            "id": [name for name, path in moving.items() for _ in path],
            "waypoint": [number for path in moving.values() for number in range(len(path))],
            "x": x,
            "y": y,
            "distance": np.round(gone, LENGTH_DECIMALS),
        }
    )


def _extra_decimals(scenario: Scenario) -> int:
    """A path passes so near to walls that on a small site the usual rounding would cross them."""
    if not goes_around(scenario):
        return 0
    gap = cast("Around", travel.travel_of(scenario)).passable.gap
    lacking = math.log10(4 * _ROUNDING / gap)
    return min(max(math.ceil(lacking), 0), _MOST_EXTRA_DECIMALS)


def plan_table(site: Site, layout: Layout) -> pd.DataFrame:
    """One row per sensor, in the input's coordinates, with the ids as they were read."""
    ids = list(ids_of(site, layout))
    return pd.DataFrame({"id": ids, **starts(site, layout), **instructions(site, layout)})


def plan_csv(site: Site, layout: Layout) -> str:
    """`plan_table` as a file. report/page.js writes the same bytes."""
    return _csv(plan_table(site, layout))


def waypoints_csv(site: Site, layout: Layout) -> str:
    """`waypoints_table` as a file."""
    return _csv(waypoints_table(site, layout))


def _csv(table: pd.DataFrame) -> str:
    lines = [",".join(table)]
    for name, *numbers in _rows(table):
        cells = ("" if number is None else repr(number) for number in numbers)
        lines.append(",".join([csv_cell(name), *cells]))
    return marked("\n".join(lines) + "\n")


def plan_geojson(site: Site, layout: Layout) -> str:
    """A point at each sensor's target, in WGS 84, with the plan's columns and its kind."""
    assert site.projection is not None
    table = plan_table(site, layout).assign(kind=kinds(site.scenario, layout))
    points = site.projection.to_lonlat(layout.positions).round(_DEGREE_DECIMALS).tolist()
    features, names = [], list(table)
    for row, point in zip(_rows(table), points, strict=True):
        feature: dict[str, Any] = {
            "type": "Feature",
            "properties": dict(zip(names, row, strict=True)),
            "geometry": {"type": "Point", "coordinates": point},
        }
        features.append(json.dumps(feature, ensure_ascii=False))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def in_input_coordinates(site: Site, xy: Floats, extra_decimals: int = 0) -> Floats:
    """Metres as the input gave them. Unprojected ones keep every digit, and so stay feasible."""
    projection = site.projection
    if projection is not None and projection.centre is not None and xy.size:
        decimals = _DEGREE_DECIMALS if projection.geographic else _GRID_DECIMALS
        xy = projection.to_input(xy).round(decimals + extra_decimals)
    return xy + 0.0  # no -0.0


def kinds(scenario: Scenario, layout: Layout) -> list[str]:
    """The kind of each sensor. One at a chosen site is new."""
    fixed, mobile = len(scenario.stationary), len(scenario.mobile)
    return ["stationary"] * fixed + ["mobile"] * mobile + ["new"] * _new(scenario, layout)


def _new(scenario: Scenario, layout: Layout) -> int:
    return len(layout.positions) - len(scenario.stationary) - len(scenario.mobile)


def _targets(scenario: Scenario, layout: Layout) -> Floats:
    return layout.positions[len(scenario.stationary) :][: len(scenario.mobile)]


def _legs(path: Floats) -> Floats:
    return np.linalg.norm(np.diff(path, axis=0), axis=1)


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    """Plain Python values, with None for an empty cell."""
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()
