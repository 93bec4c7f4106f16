"""report.html: one file that needs no network, to explore a front."""

import base64
import hashlib
import html
import json
from collections.abc import Iterator
from importlib import resources
from string import Template

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io.reading import counted
from pymoo_wsn.io.results import own_terms
from pymoo_wsn.io.results.choosing import costs
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.metrics.travel import goes_around, move_paths
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import has_sink
from pymoo_wsn.report import geometry, labels, style
from pymoo_wsn.report.demand_view import MOST_POINTS
from pymoo_wsn.report.notes import all_notes
from pymoo_wsn.report.page_data import page_data
from pymoo_wsn.report.page_demand import MOST_LISTED
from pymoo_wsn.report.page_map import painter_of, seen_bytes
from pymoo_wsn.report.scene import scene_of

# Sensors times solutions; it keeps the page to about 9 MB, or 18 MB with a projection.
MAX_POSITIONS = 400_000
_POSITION = 16  # bytes
_PARTS = ("front", "sight", "coverage", "marks", "ground", "demand", "network", "map")
_SCRIPTS = (*(f"page-{part}.js" for part in _PARTS), "page.js")
_COLOURS = (
    "INK MUTED RULE GRID BLUE ORANGE GREEN PURPLE ALARM GOLD COVERED UNCOVERED OBSTACLE WALL "
    "GAP_ON_HILLS BLANK SHADOW SHADE"
)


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
    palette += "".join(f"--{state}:{style.DEMAND[state][1]};" for state in ("met", "unmet"))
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
    scenario, scene = result.site.scenario, scene_of(result.problem, result.X[row])
    size = scenario.n_sensors + len(scenario.encoding.aimed) / 2
    if scene.has_sites:  # A bit for each site, and a line of the plan for each that is chosen.
        size = (scene.roster.n_sensors / 8 + 4 * len(scene.numbers)) / _POSITION
    if has_sink(scenario):  # a next hop and a drain
        size += scene.roster.n_sensors / 2
    if scenario.demand is not None:  # A bit for each point, and the list.
        points = min(len(scenario.demand.points.items), MOST_POINTS)
        size += (points / 8 + 8 * min(len(scenario.demand), MOST_LISTED)) / _POSITION
    if scenario.field.terrain is not None:
        size += seen_bytes(scenario, geometry.view(scene.roster, scene.layout)) / _POSITION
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
    solutions = counted(len(result.X), "solution")
    count = result.site.n_candidates
    sensors = labels.sensors_and(scenario, counted(count, "candidate site") if count else "")
    demand = result.site.describe_demand() if scenario.demand is not None else []
    return "  ·  ".join([f"{sensors} on {size}", *demand, solutions])


def _about(result: ResultData) -> list[str]:
    scenario, run = result.site.scenario, result.run
    sensing = scene_of(result.problem, result.x).roster.sensing
    lines = [*result.site.notes, f"Sensing: {sensing.describe()}, k = {scenario.k}."]
    if own := own_terms.entries(result.site.options, "constraints"):
        lines.append(f"Own constraints: {', '.join(constraint.name for constraint in own)}.")
    if scenario.max_move is not None and len(scenario.mobile):
        lines.append(f"No sensor moves more than {scenario.max_move:g} m.")
    if scenario.radio is not None and scenario.radio.range is not None:
        lines.append(f"The radio reaches {scenario.radio.range:g} m.")
    lines += [f"{rule[0].upper()}{rule[1:]}." for rule in labels.ground_rules(scenario)]
    lines += _about_the_map(result)
    seed = "" if run.get("seed") is None else f", seed {run['seed']}"
    version = (run.get("versions") or {}).get("pymoo-wsn", "")
    return [*lines, f"Found by {run.get('algorithm')}{seed}, with pymoo-wsn {version}."]


def _about_the_map(result: ResultData) -> Iterator[str]:
    scenario, scene = result.site.scenario, scene_of(result.problem, result.x)
    if (terrain := scenario.field.terrain) is not None:
        spacing = painter_of(scenario, geometry.view(scene.roster, scene.layout)).spacing
        yield f"The terrain has {terrain.describe()}. It is lit from the north-west."
        yield f"The map shows what is seen at the centres of cells of {labels.metres(spacing)}."
    if scenario.demand is not None and (count := len(scenario.demand.points.items)) > MOST_POINTS:
        yield f"The map draws a sample of {MOST_POINTS:,} of the {count:,} demand points."


def _items(lines: list[str]) -> str:
    return "".join(f"<li>{html.escape(line)}</li>" for line in lines)


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
