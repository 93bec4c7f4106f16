"""report.html: one file that needs no network, to explore a front."""

import base64
import hashlib
import html
import json
from importlib import resources
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.io.results import plan
from pymoo_wsn.io.results.choosing import costs
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.report import labels, layout, style
from pymoo_wsn.report.notes import all_notes
from pymoo_wsn.sensing.probabilistic import Probabilistic
from pymoo_wsn.sensing.square import Square

# Sensors times solutions; it keeps the page to about 10 MB, or 20 MB with a projection.
MAX_POSITIONS = 400_000
_FADE_STEPS = 2048
_SCRIPTS = ("page-front.js", "page-coverage.js", "page-map.js", "page.js")
_COLOURS = "INK MUTED RULE GRID BLUE ORANGE GREEN PURPLE ALARM GOLD COVERED HOLE OBSTACLE"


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
    data = {"front": _front(result, rows), "map": _map(result, rows), "plan": _plan(result, rows)}
    return Template(_asset("page.html")).substitute(
        title=html.escape(result.title or "Sensor deployment"),
        summary=html.escape(_summary(result)),
        notes=_items(notes),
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
    room = min(MAX_POSITIONS // result.site.scenario.n_sensors, count)
    best = costs(result.front, result.objectives).argmin(axis=0)
    spread = np.linspace(0, count - 1, room).round().astype(np.intp)
    return np.unique(np.concatenate([spread, best, [result.chosen]]))


def _front(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    measures = {}
    for name, quantity in labels.quantities(result).items():
        values = result.front[name].to_numpy(float)[rows].tolist()
        start = result.start.get(name, np.nan)
        *scaled, scaled_start = (
            v * quantity.scale if np.isfinite(v) else None for v in [*values, start]
        )
        measures[name] = {
            "label": quantity.label,
            "axisLabel": quantity.axis_label,
            "values": scaled,
            "texts": [quantity.text(value) for value in values],
            "start": scaled_start,
            "startText": "" if start == 0 or np.isnan(start) else quantity.text(start),
        }
    names = list(measures)
    return {
        "numbers": rows.tolist(),
        "cutOff": result.cut_off[rows].tolist(),
        "chosen": rows.tolist().index(result.chosen),
        "measures": list(measures.values()),
        "axes": [names.index(name) for name in labels.axis_order(result.objectives)],
    }


def _map(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    site, scenario, X = result.site, result.site.scenario, result.X[rows]
    field = scenario.field
    holes = layout.obstacles(field.polygon)
    data = {
        "view": layout.view(scenario, scenario.positions(result.x)),
        "field": _rings(field.polygon),
        "obstacles": [] if holes.is_empty else _rings(holes),
        "preferred": [{"rings": _rings(shape), "weight": w} for shape, w in field.preferred],
        "ids": site.ids,
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "placed": _packed(plan.placed(scenario)),
        "solutions": _packed(X),
        "sensing": _sensing(scenario),
        "holeLabel": layout.hole_label(scenario),
    }
    if layout.sink(scenario):
        network = Network(scenario)
        data["sink"] = layout.sink(scenario)
        data["parents"] = _packed([network.paths(x)[1] for x in X], "<i4")
    if site.events is not None:
        problem = site.problem()
        data["events"] = site.events.tolist()
        data["shortfalls"] = _packed([problem.shortfall(x) for x in X], "<i4")
    return data


def _sensing(scenario: Scenario) -> dict[str, Any]:
    sensing = scenario.sensing
    data = {
        "radii": _packed(scenario.radii),
        "square": isinstance(sensing, Square),
        "k": scenario.k,
    }
    if isinstance(sensing, Probabilistic):
        band = ((np.arange(_FADE_STEPS) + 0.5) / _FADE_STEPS * 2 - 1) * sensing.uncertainty
        data["fade"] = _packed(sensing.fade(band))
        data |= {"uncertainty": sensing.uncertainty, "threshold": sensing.threshold}
    return data


def _plan(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    site = result.site
    degrees = site.projection is not None and site.projection.geographic
    data = {
        "header": plan.HEADER,
        "rowStarts": plan.row_starts(site),
        "decimals": 7 if degrees else 2,
    }
    if site.projection is not None and site.projection.centre is not None:
        free = result.X[rows].reshape(-1, 2)
        data["placed"] = _packed(plan.in_input_coordinates(site, plan.placed(site.scenario)))
        data["solutions"] = _packed(plan.in_input_coordinates(site, free))
    return data


def _summary(result: ResultData) -> str:
    scenario = result.site.scenario
    area = scenario.field.area
    size = labels.Quantity("", "km²", 1e-6) if area >= 1e6 else labels.Quantity("", "m²")
    count = len(result.X)
    solutions = f"{count} solution{'s' if count > 1 else ''}"
    return f"{labels.sensor_counts(scenario)} on {size.text(area)}  ·  {solutions}"


def _about(result: ResultData) -> list[str]:
    scenario, run = result.site.scenario, result.run
    low, high = scenario.radii.min(), scenario.radii.max()
    radius = f"{low:g}" if low == high else f"{low:g} to {high:g}"
    model = type(scenario.sensing).__name__
    lines = [*result.site.notes, f"{model} sensing, radius {radius} m, k = {scenario.k}."]
    if scenario.max_move is not None:
        lines.append(f"No sensor moves more than {scenario.max_move:g} m.")
    if scenario.radio is not None and scenario.radio.range is not None:
        lines.append(f"The radio reaches {scenario.radio.range:g} m.")
    seed = "" if run.get("seed") is None else f", seed {run['seed']}"
    version = (run.get("versions") or {}).get("pymoo-wsn", "")
    return [*lines, f"Found by {run.get('algorithm')}{seed}, with pymoo-wsn {version}."]


def _items(lines: list[str]) -> str:
    return "".join(f"<li>{html.escape(line)}</li>" for line in lines)


def _rings(shape: Any) -> list[str]:
    return [_packed(ring) for ring in layout.rings(shape)]


def _packed(values: ArrayLike, dtype: str = "<f8") -> str:
    """The exact bits, in half the room of decimal digits."""
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")
