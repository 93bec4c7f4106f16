"""One solution as instructions: where each sensor is, and where it goes."""

import json
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

HEADER = "id,x,y,target_x,target_y,distance"
# Metres. A shorter move is not worth a walk, and is not counted.
LEAST_MOVE = 0.005
# About a micrometre either way; further digits are the noise of projecting there and back.
_DEGREE_DECIMALS = 11
_GRID_DECIMALS = 6


def plan_table(site: Site, x: Floats) -> pd.DataFrame:
    """The rows of `plan_csv`, with the ids as they were read."""
    scenario = site.scenario
    starts = np.full((scenario.n_sensors, 2), np.nan)
    starts[: scenario.n_sensors - scenario.new] = in_input_coordinates(site, placed(scenario))
    targets = in_input_coordinates(site, scenario.positions(x))
    columns = (list(site.ids), *starts.T, *targets.T, distances(scenario, x))
    return pd.DataFrame(dict(zip(HEADER.split(","), columns, strict=True)))


def plan_csv(site: Site, x: Floats) -> str:
    """One row per sensor, in the input's coordinates. report/page.js writes the same bytes."""
    targets = in_input_coordinates(site, site.scenario.positions(x)).tolist()
    rows = zip(row_starts(site), targets, distances(site.scenario, x).tolist(), strict=True)
    lines = [HEADER, *(f"{start},{to[0]!r},{to[1]!r},{far!r}" for start, to, far in rows)]
    text = "\n".join(lines) + "\n"
    # Without the mark, Excel reads other letters in a legacy code page.
    return text if text.isascii() else "\ufeff" + text


def plan_geojson(site: Site, x: Floats) -> str:
    """A point at each sensor's target, in WGS 84, with the plan's columns and its kind."""
    assert site.projection is not None
    scenario = site.scenario
    positions = scenario.positions(x)
    starts = in_input_coordinates(site, placed(scenario)).tolist() + [[None, None]] * scenario.new
    rows = zip(
        site.ids,
        starts,
        in_input_coordinates(site, positions).tolist(),
        distances(scenario, x).tolist(),
        kinds(scenario),
        site.projection.to_lonlat(positions).round(_DEGREE_DECIMALS).tolist(),
        strict=True,
    )
    features = []
    for name, start, target, distance, kind, point in rows:
        values = (name, *start, *target, distance)
        feature: dict[str, Any] = {
            "type": "Feature",
            "properties": dict(zip(HEADER.split(","), values, strict=True), kind=kind),
            "geometry": {"type": "Point", "coordinates": point},
        }
        features.append(json.dumps(feature, ensure_ascii=False))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def row_starts(site: Site) -> list[str]:
    """The id, x and y cells of each row, which are the same in every solution."""
    starts = in_input_coordinates(site, placed(site.scenario)).tolist()
    cells = [f"{x!r},{y!r}" for x, y in starts] + [","] * site.scenario.new
    return [f"{csv_cell(name)},{xy}" for name, xy in zip(site.ids, cells, strict=True)]


def in_input_coordinates(site: Site, xy: Floats) -> Floats:
    """Metres as the input gave them. Unprojected ones keep every digit, and so stay feasible."""
    projection = site.projection
    if projection is not None and projection.centre is not None and xy.size:
        decimals = _DEGREE_DECIMALS if projection.geographic else _GRID_DECIMALS
        xy = projection.to_input(xy).round(decimals)
    return xy + 0.0  # no -0.0


def distances(scenario: Scenario, x: Floats) -> Floats:
    """(n_sensors,) metres to go, to the micrometre; 0 for stationary and new sensors."""
    starts = placed(scenario)
    dx, dy = (scenario.positions(x)[: len(starts)] - starts).T
    # Only steps that JavaScript rounds alike, which hypot and round are not.
    return np.append(np.floor(np.sqrt(dx * dx + dy * dy) * 1e6 + 0.5) / 1e6, np.zeros(scenario.new))


def placed(scenario: Scenario) -> Floats:
    """Where the stationary and mobile sensors are now."""
    return np.concatenate([scenario.stationary, scenario.mobile])


def kinds(scenario: Scenario) -> list[str]:
    """The kind of each sensor."""
    fixed, mobile = len(scenario.stationary), len(scenario.mobile)
    return ["stationary"] * fixed + ["mobile"] * mobile + ["new"] * scenario.new
