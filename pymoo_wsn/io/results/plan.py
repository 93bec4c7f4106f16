"""One layout as instructions: where each sensor is, and where it goes.

`instructions` is the only place that turns a layout into the columns of a plan. The table, the CSV
file, the GeoJSON file and the page's download all hold whatever it returns.
"""

import json
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results.measuring import start_layout
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN

# Metres. A shorter move is not worth a walk, and is not counted.
LEAST_MOVE = 0.005
# About a micrometre either way; further digits are the noise of projecting there and back.
_DEGREE_DECIMALS = 11
_GRID_DECIMALS = 6
_HEADING_DECIMALS = 6
LENGTH_DECIMALS = 6
LENGTH_COLUMNS = ("distance", "straight_distance")


def starts(site: Site) -> dict[str, Floats]:
    """The columns that say where each sensor is now, which is NaN for a new one."""
    now = in_input_coordinates(site, start_layout(site.scenario).positions)
    x, y = np.concatenate([now, np.full((site.scenario.new, 2), np.nan)]).T
    return {"x": x, "y": y}


def instructions(site: Site, layout: Layout) -> dict[str, Floats]:
    """The columns that depend on the layout, with one value per sensor. NaN is an empty cell."""
    x, y = in_input_coordinates(site, layout.positions).T
    columns = {"target_x": x, "target_y": y}
    columns["distance"] = move_lengths(site.scenario, layout).round(LENGTH_DECIMALS)
    if layout.headings is not None:
        north = site.projection.north(layout.positions) if site.projection else 0
        columns["heading"] = rounded_headings(layout.headings - north)
    return columns


def rounded_headings(degrees: Any) -> Floats:
    """Headings from 0 to below 360, without the noise of turning them to true north."""
    return (degrees % FULL_TURN).round(_HEADING_DECIMALS) % FULL_TURN


def move_paths(scenario: Scenario, layout: Layout) -> Floats:
    """(n_mobile, p, 2) the corners of each mobile sensor's path, from its start to its target."""
    first = len(scenario.stationary)
    targets = layout.positions[first : first + len(scenario.mobile)]
    return np.stack([scenario.mobile, targets], axis=1)


def move_lengths(scenario: Scenario, layout: Layout) -> Floats:
    """(n_sensors,) metres to go; 0 for stationary and new sensors."""
    lengths = np.linalg.norm(np.diff(move_paths(scenario, layout), axis=1), axis=2).sum(axis=1)
    return np.pad(lengths, (len(scenario.stationary), scenario.new))


def plan_table(site: Site, layout: Layout) -> pd.DataFrame:
    """One row per sensor, in the input's coordinates, with the ids as they were read."""
    return pd.DataFrame({"id": list(site.ids), **starts(site), **instructions(site, layout)})


def plan_csv(site: Site, layout: Layout) -> str:
    """`plan_table` as a file. report/page.js writes the same bytes."""
    table = plan_table(site, layout)
    lines = [",".join(table)]
    for name, *numbers in _rows(table):
        cells = ("" if number is None else repr(number) for number in numbers)
        lines.append(",".join([csv_cell(name), *cells]))
    text = "\n".join(lines) + "\n"
    # Without the mark, Excel reads other letters in a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def plan_geojson(site: Site, layout: Layout) -> str:
    """A point at each sensor's target, in WGS 84, with the plan's columns and its kind."""
    assert site.projection is not None
    table = plan_table(site, layout).assign(kind=kinds(site.scenario))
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


def in_input_coordinates(site: Site, xy: Floats) -> Floats:
    """Metres as the input gave them. Unprojected ones keep every digit, and so stay feasible."""
    projection = site.projection
    if projection is not None and projection.centre is not None and xy.size:
        decimals = _DEGREE_DECIMALS if projection.geographic else _GRID_DECIMALS
        xy = projection.to_input(xy).round(decimals)
    return xy + 0.0  # no -0.0


def kinds(scenario: Scenario) -> list[str]:
    """The kind of each sensor."""
    fixed, mobile = len(scenario.stationary), len(scenario.mobile)
    return ["stationary"] * fixed + ["mobile"] * mobile + ["new"] * scenario.new


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    """Plain Python values, with None for an empty cell."""
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()
