"""What the scripts of report.html get to know of a result, as plain JSON values."""

import base64
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.io.results import plan
from pymoo_wsn.io.results.measuring import start_layout
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import polygons_of
from pymoo_wsn.report import geometry, labels

# Sides per quarter circle, and the radius in pixels up to which they stay within 0.2 pixels of it.
_OUTLINES = ((6, 20), (16, 160), (64, 2600), (256, 40_000))
# Past this many values, the tables of detection chances are thinned.
_MOST_CHANCES = 400_000


class Tables:
    """The page's tables of one row per solution. Each is stored once, whoever asks for it."""

    def __init__(self) -> None:
        self.stored: list[dict[str, str]] = []

    def add(self, rows: ArrayLike, dtype: str = "<f8") -> int:
        """Store `rows`, and return their number. A column that never changes is stored once."""
        table = np.asarray(rows, dtype)
        bits = table.view(f"u{table.itemsize}")  # As bits, NaN equals itself.
        varying = np.flatnonzero((bits != bits[0]).any(axis=0))
        entry = {
            "type": np.dtype(dtype).name,
            "first": _packed(table[0], dtype),
            "varying": _packed(varying, "<i4"),
            "values": _packed(table[:, varying], dtype),
        }
        if entry not in self.stored:
            self.stored.append(entry)
        return self.stored.index(entry)


def page_data(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    """The front, the map and the plan for the solutions `rows`."""
    tables, layouts = Tables(), [result.layout(row) for row in rows]
    return {
        "front": _front(result, rows),
        "map": _map(result, layouts, tables),
        "plan": _plan(result.site, layouts, tables),
        "tables": tables.stored,
    }


def _front(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    measures = {}
    for name, display in labels.displays(result).items():
        values = result.front[name].to_numpy(float)[rows].tolist()
        start = result.start.get(name, np.nan)
        *scaled, scaled_start = (
            v * display.scale if np.isfinite(v) else None for v in [*values, start]
        )
        is_news = name in result.start and not display.quantity.of_moves
        measures[name] = {
            "label": display.label,
            "axisLabel": display.axis_label,
            "values": scaled,
            "texts": [display.text(value) for value in values],
            "start": scaled_start,
            "startText": display.text(start) if is_news else "",
        }
    names = list(measures)
    return {
        "numbers": rows.tolist(),
        "cutOff": result.cut_off[rows].tolist(),
        "chosen": rows.tolist().index(result.chosen),
        "measures": list(measures.values()),
        "axes": [names.index(n) for n in labels.axis_order(result.quantities, result.objectives)],
    }


def _map(result: ResultData, layouts: list[Layout], tables: Tables) -> dict[str, Any]:
    scenario, problem = result.site.scenario, result.problem
    field = scenario.field
    obstacles = geometry.obstacles(field.ground.outline)
    x, y = np.array([layout.positions for layout in layouts]).transpose(2, 0, 1)
    poses = {"x": tables.add(x), "y": tables.add(y)}
    if scenario.sensing.is_directional:
        poses["heading"] = tables.add([plan.rounded_headings(one.headings) for one in layouts])
    names = dict(zip(("covered", "uncovered"), labels.coverage_keys(scenario), strict=True))
    data = {
        "view": geometry.view(scenario, result.layout()),
        "field": _rings(field.ground.outline),
        "obstacles": [] if obstacles.is_empty else _rings(obstacles),
        "preferred": [{"rings": _rings(shape), "weight": w} for shape, w in field.preferred],
        "ids": result.site.ids,
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "starts": _packed(start_layout(scenario).positions),
        "layouts": poses,
        "sensing": _sensing(scenario),
        "names": names,
    }
    if field.walls:
        data["walls"] = _walls(scenario, data["view"])
    if goes_around(scenario):
        data["bends"] = _bends(scenario, layouts, tables)
    X = [scenario.encoding.solution(layout) for layout in layouts]
    if len(geometry.sinks(scenario)):
        network = Network(scenario)
        data["sinks"] = geometry.sinks(scenario).tolist()
        data["parents"] = tables.add([network.paths(x)[1] for x in X], "<i4")
    if (demand := problem.demand_points) is not None:
        names |= {state: f"{demand.noun}, {state}" for state in ("met", "unmet")}
        data["demand"] = demand.positions.tolist()
        data["met"] = tables.add([problem.demand_met(x) for x in X], "u1")
    return data


def _walls(scenario: Scenario, view: Any) -> dict[str, Any]:
    """The walls that are in view, or between a sensor and the field."""
    ground = scenario.field.ground
    corners = np.concatenate([np.reshape(view, (2, 2)).T, start_layout(scenario).positions])
    window = shapely.multipoints(corners).envelope.buffer(ground.diagonal, join_style="mitre")
    solid, lines = polygons_of(ground.solid & window), ground.lines & window
    # The page needs sides that cross nowhere, and the outlines of the solids are that already.
    faces = [] if lines.is_empty else geometry.lines(shapely.union_all([solid.boundary, lines]))
    return {
        "solid": _rings(solid),
        "lines": [_packed(line) for line in geometry.lines(lines)],
        "faces": [_packed(line) for line in faces],
    }


def _bends(scenario: Scenario, layouts: list[Layout], tables: Tables) -> dict[str, Any]:
    """How often each path bends, and where. Offsets from its start need only half the digits."""
    counts, offsets = [], []
    for layout in layouts:
        bends = [path[1:-1] - path[0] for path in plan.move_paths(scenario, layout)]
        counts.append([len(corners) for corners in bends])
        offsets.append(_packed(np.concatenate(bends), "<f4"))
    return {"counts": tables.add(counts, "<i4"), "offsets": offsets}


def _sensing(scenario: Scenario) -> dict[str, Any]:
    """Any model as its footprint and, if its detection is a matter of chance, as its profile."""
    data = {
        "radii": _packed(scenario.radii),
        "k": scenario.k,
        "outlines": [
            {"corners": _packed(geometry.unit_footprint(scenario, segments)), "upTo": pixels}
            for segments, pixels in _OUTLINES
        ],
    }
    if not scenario.sensing.is_binary:
        profile = scenario.profile
        chances = profile.tables
        while chances.size > _MOST_CHANCES:
            chances = chances[:, ::2]  # The steps are a power of two, so both ends stay.
        data["profile"] = {
            "chances": _packed(chances, "<f4"),
            "steps": chances.shape[1] - 1,
            "tableOf": _packed(profile.table_of, "<i4"),
            "inner": _packed(profile.inner),
            "outer": _packed(profile.outer),
            "threshold": scenario.sensing.threshold,
        }
    return data


def _plan(site: Site, layouts: list[Layout], tables: Tables) -> dict[str, Any]:
    degrees = site.projection is not None and site.projection.geographic
    columns = {name: tables.add([values]) for name, values in plan.starts(site).items()}
    plans = [plan.instructions(site, layout) for layout in layouts]
    lengths = [name for name in plans[0] if name in plan.LENGTH_COLUMNS]
    # The page can work out a straight line, so it is told only what a length adds to that.
    units = 10**plan.LENGTH_DECIMALS
    straight = np.array([plan.straight_lengths(site.scenario, layout) for layout in layouts])
    for name in plans[0]:
        values = np.array([one[name] for one in plans])
        if name in lengths:
            values = np.rint(values * units) - np.floor(straight * units + 0.5)
        columns[name] = tables.add(values)
    return {
        "idCells": [csv_cell(name) for name in site.ids],
        "columns": columns,
        "lengths": lengths,
        "unitsPerMetre": units,
        "decimals": 7 if degrees else 2,
    }


def _rings(shape: Shape) -> list[str]:
    return [_packed(ring) for ring in geometry.rings(shape)]


def _packed(values: ArrayLike, dtype: str = "<f8") -> str:
    """The exact bits, in half the space of decimal digits."""
    return base64.b64encode(np.asarray(values, dtype).tobytes()).decode()
