"""The facts of a layout, as plain JSON values."""

from typing import Any

import numpy as np

from pymoo_wsn.io.results import plan
from pymoo_wsn.io.results.measuring import without_penalties
from pymoo_wsn.io.results.record import DETAILS
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.bound import coverage_bound
from pymoo_wsn.metrics.cells import CellCoverage
from pymoo_wsn.metrics.coverage import reference_metric
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.terms.measures import measure

Facts = dict[str, Any]


def assess_site(site: Site) -> Facts:
    """The sensors as they stand. Those still to be placed count only in `coverage_bound`."""
    scenario = site.scenario
    placed, now = scenario.n_sensors - scenario.new, scenario.mobile.ravel()
    facts: Facts = {
        "sensors": placed,
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "new": scenario.new,
        "area": scenario.field.area,
        "coverage": 0.0,
        "coverage_exact": True,
    }
    if site.events is not None:
        return facts | {"coverage": float(site.problem().measure(now)["coverage"].iloc[0])}
    grid = site.options.get("grid")
    facts["coverage_bound"] = coverage_bound(scenario, grid)
    if placed < scenario.k:
        return facts
    standing = site.with_new(0)
    facts["coverage_exact"] = not isinstance(
        reference_metric(standing.scenario, grid), CellCoverage
    )
    measures = measure(standing.scenario, now, grid=grid).drop(columns="movement", errors="ignore")
    measures = without_penalties(measures, ["energy"], standing.scenario, now)
    return facts | _plain(measures.iloc[0]) | _network(standing, now)


def assess_result(result: Result) -> Facts:
    """The front of a result, its chosen plan and its notes."""
    site, scenario = result.site, result.site.scenario
    steps = scenario.positions(result.x)[len(scenario.stationary) :][: len(scenario.mobile)]
    metres = np.hypot(*(steps - scenario.mobile).T)
    chosen = {
        "solution": result.chosen,
        **_plain(result.front.iloc[result.chosen]),
        "moved": int(np.count_nonzero(metres >= plan.LEAST_MOVE)),
        "total_distance": float(metres.sum()),
        "longest_distance": float(metres.max(initial=0)),
    }
    start = _plain({name: value for name, value in result.start.items() if name != "movement"})
    if site.events is None:
        chosen |= _network(site, result.x)
        start |= _network(site.with_new(0), scenario.mobile.ravel()) if start else {}
    facts = {
        "sensors": scenario.n_sensors,
        "new": scenario.new,
        "solutions": len(result.front),
        "solutions_cut_off": int(result.cut_off.sum()),
        "best_coverage": float(result.front["coverage"].max()),
        "coverage_exact": result.exact,
        **{key: value for key, value in result.run["details"].items() if key in DETAILS},
        "start": start,
        "plan": chosen,
        "request_met": result.met,
        "notes": result.notes,
    }
    return facts if result.sizing is None else assess_sizing(result.sizing) | facts


def assess_sizing(sizing: Sizing) -> Facts:
    """The count that a sizing found, and those that it tried."""
    return {
        "new": sizing.count,
        "best_coverage": sizing.coverage,
        "coverage_exact": sizing.exact,
        "new_at_least": sizing.lower_bound,
        "sizing": sizing.curve.to_dict("records"),
        "request_met": sizing.met,
        "notes": [],
    }


def _plain(measures: Any) -> Facts:
    """Measures by name, with None for one that is undefined."""
    return {name: float(v) if np.isfinite(v) else None for name, v in measures.items()}


def _network(site: Site, x: Floats) -> Facts:
    radio = site.scenario.radio
    if radio is None:
        return {}
    from pymoo_wsn.metrics.health import network_health

    health, ids = network_health(site.scenario, x), site.ids
    facts: Facts = {}
    if radio.range is not None:
        facts["connected"] = not health.isolated
        facts["isolated"] = [ids[sensor] for sensor in health.isolated]
        facts["cut_nodes"] = [{"id": ids[s], "isolates": n} for s, n in health.cut_nodes.items()]
    if radio.sink is not None:
        relay = health.busiest_relay
        facts["busiest_relay"] = relay and {"id": ids[relay[0]], "forwards_for": relay[1]}
    return facts
