"""Facts as lines for people to read."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path

from pymoo_wsn.io.reading import counted
from pymoo_wsn.io.results.measuring import unaimed
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.planning.assessment import Facts
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.report.labels import (
    basis,
    describe,
    ground_rules,
    metres,
    percent,
    percent_bound,
    sensor_kinds,
    square_metres,
)

_NAMES_SHOWN = 12
_LEAST_GAP = 1e-4  # that shows as more than 0
_ROUNDS, _WEIGHT = Quantity("Lifetime", "rounds"), Quantity("Weight")


def understood(site: Site, auto: bool = False, auto_radius: bool = False) -> list[str]:
    """How the input was read, and the scenario that came of it."""
    scenario, radio = site.scenario, site.scenario.radio
    kinds = sensor_kinds(scenario)
    if auto:
        kinds[-1] = "new ones as needed"
    if site.n_candidates:
        kinds.append(f"{counted(site.n_candidates, 'site')} to choose from")
    model = scenario.sensing.name.lower()
    terms = [f"{model} radius to be found" if auto_radius else site.describe_sensing()]
    if aimed := len(unaimed(scenario) if auto else scenario.encoding.aimed):
        terms.append(f"{aimed:,} to be aimed")
    if scenario.k > 1:
        terms.append(f"k = {scenario.k}")
    if scenario.max_move and len(scenario.mobile):
        terms.append(f"moves of at most {scenario.max_move:g} m")
    if radio and radio.sink:
        terms.append("a sink" if len(radio.sinks) == 1 else counted(len(radio.sinks), "sink"))
    if radio and radio.range:
        terms.append(f"radio range {radio.range:g} m")
    terms += ground_rules(scenario) + site.describe_demand()
    area = square_metres(scenario.field.area)
    return [*site.notes, f"Sensors: {', '.join(kinds)}, on {area}; {', '.join(terms)}.", ""]


def of_site(site: Site, facts: Facts, quantities: dict[str, Quantity]) -> list[str]:
    """What `evaluate` found."""
    counted_on = basis(site.scenario, facts["coverage_exact"])
    rows = [
        (quantity.label, _value(quantity, facts[name], counted_on))
        for name, quantity in quantities.items()
        if name in facts
    ]
    if (site.scenario.encoding.n_var or site.n_candidates) and "coverage_bound" in facts:
        rows.insert(1, _bound_row(facts))
    return _aligned(rows + _demand_rows(facts) + _network_rows(facts))


def of_front(result: Result, facts: Facts) -> list[str]:
    """What `optimize` found."""
    run = counted(facts["evaluations"], "evaluation")
    if not facts.get("gap"):  # The name "optimal-cover" would claim too much.
        run = f"{result.run['algorithm']}, {run}"
    counted_on = basis(result.site.scenario, result.exact)
    best = percent(facts["best_coverage"], counted_on)
    front = f"{counted(facts['solutions'], 'solution')}, up to {best}"
    rows = [("Front", f"{front} ({run}, {facts['seconds']:.1f} s)")]
    if "gap" in facts:
        rows.append(("Proof", _proof(facts["gap"])))
    if "coverage_bound" in facts:
        rows.append(_bound_row(facts))
    if (sizing := result.sizing) is not None and result.met:
        proof = f" (provably at least {sizing.lower_bound})" if sizing.lower_bound else ""
        goal = "to survive a failure" if result.problem.connected == 2 else "to join the network"
        if sizing.target is not None:
            goal = f"for {percent(sizing.target, counted_on)}"
        rows.insert(0, ("New sensors", f"{sizing.count} {goal}{proof}"))
    return of_radius(facts) + _aligned(rows)


def of_radius(facts: Facts) -> list[str]:
    """What `--radius auto` found, rounded so that both figures still hold."""
    if "radius" not in facts:
        return []
    radius, least = (
        float(Context(digits, way).create_decimal(facts[key]))
        for key, digits, way in [("radius", 7, ROUND_CEILING), ("radius_at_least", 4, ROUND_FLOOR)]
    )
    return _aligned([("Radius", f"{radius:.7g} m (provably at least {least:g} m)")])


def of_plan(result: Result, facts: Facts) -> list[str]:
    """The chosen solution beside the start."""
    plan, counted_on = facts["plan"], basis(result.site.scenario, result.exact)
    miss = "" if result.met else ", the nearest miss: the request was not met"
    rows = [("Plan", f"solution {plan['solution']}{miss}")]
    if "sites" in plan:
        count = f"{len(plan['sites']):,} of {facts['candidate_sites']:,}"
        rows.append(("Sites", f"{count}: {_listed(plan['sites'])}"))
    for name, quantity in result.quantities.items():
        after = plan["measures"][name]
        if name == result.move_measure:
            rows.append(("Moves", _moves(plan, result.movement, after)))
            continue
        values = [result.start[name]] if name in result.start and not quantity.of_moves else []
        texts = [_value(quantity, value, counted_on) for value in [*values, after]]
        rows.append((quantity.label, " -> ".join(texts)))
        if name == "coverage" and "below_bound" in plan:
            rows.append(("Below bound", _points(plan["below_bound"])))
    if result.site.scenario.field.terrain is not None and len(result.site.scenario.mobile):
        rows.append(("Terrain", "moves are planar: their lengths leave out the climbs"))
    return _aligned(rows + _demand_rows(plan) + _network_rows(plan))


def of_files(paths: list[Path]) -> list[str]:
    """Where the files are, if there are any."""
    names = " ".join(path.name for path in paths)
    return _aligned([("Files", f"{paths[0].parent}: {names}")] if paths else [])


def of_nothing_to_place(site: Site, sizing: Sizing) -> list[str]:
    """Why `--add auto` has no plan to write."""
    verdict = "No new sensor is needed" if sizing.met else "Stopped before a new sensor was tried"
    covered = percent(sizing.coverage, basis(site.scenario, sizing.exact))
    linked = "are connected, and " * (sizing.target is None and sizing.met)
    return [f"{verdict}: those in place {linked}cover {covered}. Nothing written."]


def _points(share: float) -> str:
    """A difference of coverages, rounded up so that a small one does not read as none."""
    return f"{math.ceil(1e4 * share - 0.05) / 100:g} percentage points"


def _bound_row(facts: Facts) -> tuple[str, str]:
    scope = "with every site" if "candidate_sites" in facts else "for any layout"
    return "Upper bound", f"{percent_bound(facts['coverage_bound'])} coverage, {scope}"


def _proof(gap: float) -> str:
    if gap == 0:
        return "optimal: no choice of sites covers more for the same cost"
    most = _points(max(gap, _LEAST_GAP))
    return f"gap of {most}: a choice may cover that much more; a longer --time narrows it"


def _demand_rows(facts: Facts) -> list[tuple[str, str]]:
    if (demand := facts.get("demand")) is None:
        return []
    if not (count := demand["uncovered_items"]):
        return [("Uncovered", "none of the demand")]
    missing, whole = (describe(_WEIGHT, demand[key]) for key in ("uncovered_weight", "weight"))
    text = f"{count:,} of {counted(demand['items'], 'item')}, weight {missing} of {whole}"
    rows = [("Uncovered", f"{text}; most at {', '.join(demand['most_uncovered'])}")]
    if beyond := demand.get("out_of_reach"):
        rows.append(("Out of reach", f"{counted(beyond, 'item')}, in every solution"))
    return rows


def _network_rows(facts: Facts) -> list[tuple[str, str]]:
    rows = []
    if "connected" in facts:
        cuts = [f"{node['id']} (isolates {node['isolates']})" for node in facts["cut_nodes"]]
        rows.append(("Connected", "yes" if facts["connected"] else "no"))
        rows += [("Isolated", _listed(facts["isolated"]))] if facts["isolated"] else []
        rows.append(("Cut nodes", _listed(cuts)))
    if "busiest_relay" in facts:
        relay = facts["busiest_relay"]
        load = relay and f"{relay['id']} forwards for {counted(relay['forwards_for'], 'sensor')}"
        rows.append(("Busiest relay", load or "none"))
    if "sinks" in facts:
        served = [f"{s['sensors']:,} at ({s['x']:.9g}, {s['y']:.9g})" for s in facts["sinks"]]
        rows.append(("Sinks serve", _listed(served)))
    if "first_to_die" in facts:
        rows += _lifetime_rows(facts)
    return rows


def _lifetime_rows(facts: Facts) -> list[tuple[str, str]]:
    if (first := facts["first_to_die"]) is None:
        return [("First to die", "undefined (isolated sensors)")]
    rows = [("First to die", f"{first['id']}, after {describe(_ROUNDS, first['rounds'])}")]
    if (bound := facts.get("lifetime_bound")) is not None:
        gain = round(100 * (bound / first["rounds"] - 1))
        longer = f"{gain:,} % longer" if gain else "about the same"
        rows.append(("Best routing", f"could last {describe(_ROUNDS, bound)}, {longer}"))
    return rows


def _aligned(rows: list[tuple[str, str]]) -> list[str]:
    return [f"{label:14} {text}" for label, text in rows]


def _value(quantity: Quantity, value: float | None, counted_on: str) -> str:
    if value is None or not math.isfinite(value):
        return "undefined (isolated sensors)"
    return describe(quantity, value, counted_on)


def _moves(plan: Facts, kind: str, combined: float) -> str:
    if not plan["moved"]:
        return "none"
    total, longest = metres(plan["total_distance"]), metres(plan["longest_distance"])
    average = f", {kind} {metres(combined)}" if kind in ("rms", "mean") else ""
    return f"{counted(plan['moved'], 'sensor')}, {total} in all, the longest {longest}{average}"


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    rest = f" and {more:,} more (--json lists all)" if more > 0 else ""
    return ", ".join(names[:_NAMES_SHOWN]) + rest or "none"
