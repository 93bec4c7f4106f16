"""What the scripts of report.html get to know of a result, as plain JSON values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io.results import plan
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.report import labels
from pymoo_wsn.report.page_map import map_data
from pymoo_wsn.report.page_tables import Tables, packed


def page_data(result: ResultData, rows: NDArray[np.intp]) -> dict[str, Any]:
    """The front, the map and the plan for the solutions `rows`."""
    site, tables, layouts = result.site, Tables(), [result.layout(row) for row in rows]
    degrees = site.projection is not None and site.projection.geographic
    plans = (
        _site_plans(result, layouts) if result.problem.is_binary else _plan(site, layouts, tables)
    )
    return {
        "front": _front(result, rows),
        "map": map_data(result, rows, tables),
        "plan": {**plans, "decimals": 7 if degrees else 2},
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
            "maximize": display.quantity.maximize,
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
        "isDiscrete": result.problem.is_binary,
        "measures": list(measures.values()),
        "axes": [names.index(n) for n in labels.axis_order(result.quantities, result.objectives)],
    }


def _plan(site: Site, layouts: list[Layout], tables: Tables) -> dict[str, Any]:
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
    }


def _site_plans(result: ResultData, layouts: list[Layout]) -> dict[str, Any]:
    """The lines of all plans, each stored once: a site reads the same wherever it is chosen."""
    lines: dict[str, int] = {}
    plans = []
    for layout in layouts:
        text = plan.plan_csv(result.site, layout).split("\n")
        plans.append(packed([lines.setdefault(line, len(lines)) for line in text], "<i4"))
    encoding: Any = result.problem.encoding
    places = plan.in_input_coordinates(result.site, encoding.candidates.stationary)
    return {
        "lines": list(lines),
        "linesOf": plans,
        "places": packed(places),
        "costs": packed(encoding.costs),
    }
