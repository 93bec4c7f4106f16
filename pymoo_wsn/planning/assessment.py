"""The facts of a layout, as plain JSON values."""

from typing import Any

import numpy as np

from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.results import measuring, plan
from pymoo_wsn.io.results.record import DETAILS
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.sizing import Sizing

Facts = dict[str, Any]

# A user's objective may have one of these names. It is then under "measures" only.
_OWN_KEYS = (
    *("measures", "moved", "total_distance", "longest_distance"),
    *("connected", "isolated", "cut_nodes", "busiest_relay"),
)


def assess_site(site: Site) -> tuple[Facts, dict[str, Quantity]]:
    """The sensors as they stand, and what the measures among these facts mean.

    Sensors that are still to be placed count only in `coverage_bound`.
    """
    scenario, measurer = site.scenario, site.measurer()
    if unaimed := [site.ids[sensor] for sensor in measuring.unaimed(scenario)]:
        raise ValueError(
            f"The coverage is unknown, as there is no heading for {listed(unaimed, 8)}. Give "
            "headings in a heading column or under [sensing], or run optimize to aim the sensors."
        )
    placed = scenario.n_sensors - scenario.new
    quantities = {name: q for name, q in measurer.quantities.items() if not q.of_moves}
    facts: Facts = {
        "sensors": placed,
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "new": scenario.new,
        "area": scenario.field.area,
        "coverage": 0.0,
        "coverage_exact": True,
    }
    if (bound := measurer.coverage_bound()) is not None:
        facts["coverage_bound"] = bound
    if placed < scenario.k:
        return facts, quantities
    if scenario.new:
        site = site.with_new(0)
        measurer = site.measurer()
    now = measuring.start_solution(site.scenario)
    measures = measurer.measure(now, exact=True)[list(quantities)]
    measures = measuring.without_penalties(measures, quantities, site.scenario, now)
    facts["coverage_exact"] = measurer.coverage_is_exact
    return facts | _plain(measures.iloc[0]) | _network(site, now), quantities


def assess_result(result: Result) -> Facts:
    """The front of a result, its chosen plan and its notes."""
    site, scenario = result.site, result.site.scenario
    metres = plan.move_lengths(scenario, result.layout())
    measures = result.front.iloc[result.chosen]
    chosen = {
        "solution": result.chosen,
        **_plain(measures, leaving_out=_OWN_KEYS),
        "measures": _plain(measures),
        "moved": int(np.count_nonzero(metres >= plan.LEAST_MOVE)),
        "total_distance": float(metres.sum()),
        "longest_distance": float(metres.max()),
        **_network(site, result.x),
    }
    start = _plain(result.start, leaving_out=(*_OWN_KEYS, result.move_measure))
    if start:
        standing = site.with_new(0)
        start |= _network(standing, measuring.start_solution(standing.scenario))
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


def _plain(measures: Any, leaving_out: tuple[str | None, ...] = ()) -> Facts:
    """Measures by name, with None for one that is undefined."""
    kept = ((name, value) for name, value in measures.items() if name not in leaving_out)
    return {name: float(value) if np.isfinite(value) else None for name, value in kept}


def _network(site: Site, x: Floats) -> Facts:
    radio = site.scenario.radio
    if radio is None:
        return {}
    from pymoo_wsn.metrics.health import network_health
    from pymoo_wsn.metrics.obstacles import can_cut_off

    health, ids = network_health(site.scenario, x), site.ids
    facts: Facts = {}
    if can_cut_off(site.scenario):
        facts["connected"] = not health.isolated
        facts["isolated"] = [ids[sensor] for sensor in health.isolated]
        facts["cut_nodes"] = [{"id": ids[s], "isolates": n} for s, n in health.cut_nodes.items()]
    if radio.sink is not None:
        relay = health.busiest_relay
        facts["busiest_relay"] = relay and {"id": ids[relay[0]], "forwards_for": relay[1]}
    return facts
