"""report.html: one file that needs no network, to explore a front."""

import base64
import hashlib
import html
import json
from importlib import resources
from string import Template

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io.results import own_terms
from pymoo_wsn.io.results.choosing import costs
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.metrics.travel import goes_around, move_paths
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.report import labels, style
from pymoo_wsn.report.notes import all_notes
from pymoo_wsn.report.page_data import page_data

# Sensors times solutions; it keeps the page to about 9 MB, or 18 MB with a projection.
MAX_POSITIONS = 400_000
_SCRIPTS = ("page-front.js", "page-sight.js", "page-coverage.js", "page-map.js", "page.js")
_COLOURS = "INK MUTED RULE GRID BLUE ORANGE GREEN PURPLE ALARM GOLD COVERED UNCOVERED OBSTACLE WALL"


def report_html(result: ResultData) -> str:
    """The page, open at the chosen solution."""
    rows = _rows_that_fit(result)
    notes = list(all_notes(result))
    if len(rows) < len(result.X):
        notes.append(
            f"To stay small, this page holds {len(rows)} of the {len(result.X)} solutions. "
            "front.csv lists them all, and pymoo-wsn pick gives the plan of any."
        )
    script = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)])
    palette = "".join(f"--{name.lower()}:{getattr(style, name)};" for name in _COLOURS.split())
    data = page_data(result, rows)
    return Template(_asset("page.html")).substitute(
        title=html.escape(result.title or "Sensor deployment"),
        summary=html.escape(_summary(result)),
        notes=_items(notes),
        routed=html.escape(labels.routed_measures(result.quantities)),
        about=_items(_about(result)),
        style=f":root{{{palette}}}\n{_asset('page.css')}",
        # No "<" is left, so that no id can end the element.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _rows_that_fit(result: ResultData) -> NDArray[np.intp]:
    """Solutions evenly along the front, with the chosen one and the best in each objective."""
    count = len(result.X)
    best = costs(result.front, result.quantities, result.objectives).argmin(axis=0)
    kept = min(int(MAX_POSITIONS // max(_size(result, row) for row in best)), count)
    spread = np.linspace(0, count - 1, kept).round().astype(np.intp)
    return np.unique(np.concatenate([spread, best, [result.chosen]]))


def _size(result: ResultData, row: int) -> float:
    """The space that a solution takes, in positions."""
    scenario = result.site.scenario
    size = scenario.n_sensors + len(scenario.encoding.aimed) / 2
    if goes_around(scenario):
        # A bend, and the length of a path that bends, each take half the space of a position.
        size += sum(len(path) - 0.5 for path in move_paths(scenario, result.X[row])) / 2
    return size


def _summary(result: ResultData) -> str:
    scenario = result.site.scenario
    area = scenario.field.area
    size = labels.square_metres(area)
    if area >= 1e6:
        size = labels.describe(Quantity("", "km²"), area / 1e6)
    solutions = labels.counted(len(result.X), "solution")
    return f"{labels.sensor_counts(scenario)} on {size}  ·  {solutions}"


def _about(result: ResultData) -> list[str]:
    scenario, run = result.site.scenario, result.run
    lines = [*result.site.notes, f"Sensing: {scenario.sensing.describe()}, k = {scenario.k}."]
    if own := own_terms.entries(result.site.options, "constraints"):
        lines.append(f"Own constraints: {', '.join(constraint.name for constraint in own)}.")
    if scenario.max_move is not None:
        lines.append(f"No sensor moves more than {scenario.max_move:g} m.")
    if scenario.radio is not None and scenario.radio.range is not None:
        lines.append(f"The radio reaches {scenario.radio.range:g} m.")
    lines += [f"{rule[0].upper()}{rule[1:]}." for rule in labels.ground_rules(scenario)]
    seed = "" if run.get("seed") is None else f", seed {run['seed']}"
    version = (run.get("versions") or {}).get("pymoo-wsn", "")
    return [*lines, f"Found by {run.get('algorithm')}{seed}, with pymoo-wsn {version}."]


def _items(lines: list[str]) -> str:
    return "".join(f"<li>{html.escape(line)}</li>" for line in lines)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
