"""The facts of a layout, as plain JSON values."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.results import measuring, plan
from pymoo_wsn.io.results.record import DETAILS
from pymoo_wsn.io.results.uncovered import uncovered_table
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.planning.network_facts import KEYS, network_facts
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.problems.base import cut_off

Facts = dict[str, Any]

_MOST_NAMED = 3

# A user's objective may have one of these names. It is then under "measures" only.
_OWN_KEYS = (
    *("measures", "moved", "total_distance", "longest_distance"),
    *("below_bound", "demand", "sites", *KEYS),
)


def assess_site(
    site: Site, lifetime_bound: bool | None = None
) -> tuple[Facts, dict[str, Quantity]]:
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
    if site.n_candidates:
        facts["candidate_sites"] = site.n_candidates
    if placed < scenario.k:
        return facts, quantities
    if site.n_candidates:
        site = _without_candidates(site)
        measurer = site.measurer()
        quantities = measurer.quantities
    if scenario.new:
        site = site.with_new(0)
        measurer = site.measurer()
    now = measuring.start_solution(site.scenario)
    measures = measurer.measure(now, exact=True)[list(quantities)]
    measures = measuring.without_penalties(measures, quantities, cut_off(site.scenario, now))
    facts["coverage_exact"] = measurer.coverage_is_exact
    if site.scenario.demand is not None:
        covered = measurer.reference.item_shares(now)
        facts |= _demand_facts(site, uncovered_table(site, covered, None))
    return facts | _plain(measures.iloc[0]) | network_facts(site, now, lifetime_bound), quantities


def assess_result(result: Result, lifetime_bound: bool | None = None) -> Facts:
    """The front of a result, its chosen plan and its notes."""
    site, scenario = result.site, result.site.scenario
    if lifetime_bound is None and "lifetime" not in result.objectives:
        lifetime_bound = False  # Its kernel would lengthen every first start with a sink.
    layout = result.layout()
    metres = plan.move_lengths(scenario, layout)
    measures = result.front.iloc[result.chosen]
    chosen = {
        "solution": result.chosen,
        **_plain(measures, leaving_out=_OWN_KEYS),
        "measures": _plain(measures),
        "moved": int(np.count_nonzero(metres >= plan.LEAST_MOVE)),
        "total_distance": float(metres.sum()),
        "longest_distance": float(metres.max(initial=0)),
        **_demand_facts(site, result.uncovered),
        **network_facts(*result._deployed(), lifetime_bound),
    }
    if site.n_candidates:
        chosen["sites"] = list(measuring.ids_of(site, layout)[scenario.n_sensors :])
    if (bound := result.run["details"].get("coverage_bound")) is not None:
        chosen["below_bound"] = max(bound - float(measures["coverage"]), 0.0)
    start = _plain(result.start, leaving_out=(*_OWN_KEYS, result.move_measure))
    if start:
        standing = _without_candidates(site).with_new(0)
        start |= network_facts(standing, measuring.start_solution(standing.scenario), False)
    facts = {
        "sensors": len(layout.positions),
        "new": scenario.new + len(chosen.get("sites", ())),
        **({"candidate_sites": site.n_candidates} if site.n_candidates else {}),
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


def _without_candidates(site: Site) -> Site:
    return replace(site, ids=site.ids[: site.scenario.n_sensors], candidates=None)


def _demand_facts(site: Site, uncovered: pd.DataFrame) -> Facts:
    if (demand := site.scenario.demand) is None:
        return {}
    facts = {
        "items": len(demand),
        "weight": float(demand.weights.sum()),
        "uncovered_items": len(uncovered),
        "uncovered_weight": float(uncovered["uncovered_weight"].sum()),
        "most_uncovered": uncovered["name"].iloc[:_MOST_NAMED].tolist(),
    }
    if "in_reach" in uncovered:
        facts["out_of_reach"] = int((~uncovered["in_reach"]).sum())
    return {"demand": facts}


def _plain(measures: Any, leaving_out: tuple[str | None, ...] = ()) -> Facts:
    """Measures by name, with None for one that is undefined."""
    kept = ((name, value) for name, value in measures.items() if name not in leaving_out)
    return {name: float(value) if np.isfinite(value) else None for name, value in kept}
