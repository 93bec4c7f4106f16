"""The facts of a layout, as plain JSON values."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_wsn.io.results.result import Result
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.bound import coverage_bound
from pymoo_wsn.metrics.measures import measure
from pymoo_wsn.model.checks import Floats

if TYPE_CHECKING:
    from pymoo_wsn.planning.planner import Outcome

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
    }
    if site.events is not None:
        return facts | {"coverage": float(site.problem().measure(now)["coverage"].iloc[0])}
    grid = site.options.get("grid")
    facts["coverage_bound"] = coverage_bound(scenario, grid)
    if placed < scenario.k:
        return facts
    standing = site.with_new(0)
    measures = measure(standing.scenario, now, grid=grid).drop(columns="movement", errors="ignore")
    return facts | _with_network(measures.iloc[0].to_dict(), standing, now)


def assess_result(result: Result) -> Facts:
    """The front of a result and its chosen plan."""
    site, scenario = result.site, result.site.scenario
    steps = result.x[: scenario.mobile.size].reshape(-1, 2) - scenario.mobile
    metres = np.hypot(*steps.T)
    plan = {
        "solution": result.chosen,
        **result.front.iloc[result.chosen].to_dict(),
        "moved": int(np.count_nonzero(metres >= 0.005)),
        "total_distance": float(metres.sum()),
        "longest_distance": float(metres.max(initial=0)),
    }
    start = {name: value for name, value in result.start.items() if name != "movement"}
    if "energy" in start and site.events is None:
        start = _with_network(start, site.with_new(0), scenario.mobile.ravel())
    return {
        "sensors": scenario.n_sensors,
        "new": scenario.new,
        "solutions": len(result.front),
        "best_coverage": float(result.front["coverage"].max()),
        **result.run["details"],
        "start": start,
        "plan": plan if site.events is not None else _with_network(plan, site, result.x),
    }


def assess_outcome(outcome: "Outcome") -> Facts:
    """As `assess_result`, with the counts that a sizing tried."""
    facts = {} if outcome.result is None else assess_result(outcome.result)
    if (sizing := outcome.sizing) is not None:
        trial = sizing.trials[sizing.count]
        facts = {"new": sizing.count, "best_coverage": trial.coverage} | facts
        facts |= {"new_at_least": sizing.floor, "sizing": sizing.curve.to_dict("records")}
    return facts | {"request_met": outcome.met, "notes": outcome.notes}


def describe_bound(bound: float) -> str:
    """As a percentage, rounded up so that it still holds."""
    return f"{math.ceil(1000 * bound - 1e-5) / 10:g} %"


def _with_network(measures: Facts, site: Site, x: Floats) -> Facts:
    radio = site.scenario.radio
    if radio is None:
        return measures
    from pymoo_wsn.metrics.health import network_health

    health, ids, facts = network_health(site.scenario, x), site.ids, dict(measures)
    if radio.range is not None:
        facts["connected"] = not health.isolated
        facts["isolated"] = [ids[sensor] for sensor in health.isolated]
        facts["cut_nodes"] = [{"id": ids[s], "isolates": n} for s, n in health.cut_nodes.items()]
    if radio.sink is not None:
        relay = health.busiest_relay
        facts["busiest_relay"] = relay and {"id": ids[relay[0]], "forwards_for": relay[1]}
        if health.isolated:
            # The metric then holds a penalty for optimisers, not joules.
            facts["energy"] = None
    return facts
