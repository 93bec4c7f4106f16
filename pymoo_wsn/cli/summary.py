"""Facts as lines for people to read."""

from pathlib import Path

from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.planning.assessment import Facts
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.report.labels import counted, describe, percent, percent_bound, quantity
from pymoo_wsn.sensing.probabilistic import Probabilistic

_NAMES_SHOWN = 12


def understood(site: Site, auto: bool = False) -> list[str]:
    """How the input was read, and the scenario that came of it."""
    scenario, radii, radio = site.scenario, site.scenario.radii, site.scenario.radio
    counts = {"stationary": len(scenario.stationary), "mobile": len(scenario.mobile)}
    kinds = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    if scenario.new:
        kinds.append("new ones as needed" if auto else f"{scenario.new:,} new")
    low, high, sensing = radii.min(), radii.max(), scenario.sensing
    upper = f" to {high:g}" if high > low else ""
    terms = [f"{type(sensing).__name__.lower()} radius {low:g}{upper} m"]
    if isinstance(sensing, Probabilistic):
        terms.append(f"uncertainty {sensing.uncertainty:g} m, threshold {sensing.threshold:g}")
    if scenario.k > 1:
        terms.append(f"k = {scenario.k}")
    if scenario.max_move:
        terms.append(f"moves of at most {scenario.max_move:g} m")
    if radio and radio.sink:
        terms.append("a sink")
    if radio and radio.range:
        terms.append(f"radio range {radio.range:g} m")
    if site.events is not None:
        terms.append(counted(len(site.events), "event"))
    area = quantity("area").text(scenario.field.area)
    return [*site.notes, f"Sensors: {', '.join(kinds)}, on {area} m²; {', '.join(terms)}.", ""]


def of_site(site: Site, facts: Facts) -> list[str]:
    """What `evaluate` found."""
    label = quantity("coverage", events=site.events is not None).label
    rows = [(label, percent(facts["coverage"], facts["coverage_exact"]))]
    if site.scenario.n_free and "coverage_bound" in facts:
        rows.append(_bound_row(facts))
    if "energy" in facts:
        rows.append(("Energy", _energy(facts["energy"])))
    return _aligned(rows + _network_rows(facts))


def of_front(result: Result, facts: Facts) -> list[str]:
    """What `optimize` found."""
    run = f"{result.run['algorithm']}, {counted(facts['evaluations'], 'evaluation')}"
    best = percent(facts["best_coverage"], result.exact)
    front = f"{counted(facts['solutions'], 'solution')}, up to {best}"
    rows = [("Front", f"{front} ({run}, {facts['seconds']:.1f} s)")]
    if "coverage_bound" in facts:
        rows.append(_bound_row(facts))
    if (sizing := result.sizing) is not None and result.met:
        proof = f" (provably at least {sizing.lower_bound})" if sizing.lower_bound else ""
        target = percent(sizing.target, result.exact)
        rows.insert(0, ("New sensors", f"{sizing.count} for {target}{proof}"))
    return _aligned(rows)


def of_plan(result: Result, facts: Facts) -> list[str]:
    """The chosen solution beside the start."""
    start, plan, events = facts["start"], facts["plan"], result.site.events is not None
    miss = "" if result.met else ", the nearest miss: the request was not met"
    before = f"{percent(start['coverage'], result.exact)} -> " if start else ""
    after = percent(plan["coverage"], result.exact)
    rows = [
        ("Plan", f"solution {plan['solution']}{miss}"),
        (quantity("coverage", events=events).label, before + after),
    ]
    if "movement" in plan:
        total, longest = (describe("movement", plan[f"{k}_distance"]) for k in ("total", "longest"))
        moves = f"{counted(plan['moved'], 'sensor')}, {total} in all, the longest {longest}"
        if result.movement in ("rms", "mean"):
            moves += f", {result.movement} {describe('movement', plan['movement'])}"
        rows.append(("Moves", moves if plan["moved"] else "none"))
    if "energy" in plan:
        before = f"{_energy(start['energy'])} -> " if "energy" in start and not events else ""
        rows.append(("Energy", before + _energy(plan["energy"], events)))
    return _aligned(rows + _network_rows(plan))


def of_files(paths: list[Path]) -> list[str]:
    """Where the files are, if there are any."""
    names = " ".join(path.name for path in paths)
    return _aligned([("Files", f"{paths[0].parent}: {names}")] if paths else [])


def of_nothing_to_place(sizing: Sizing) -> list[str]:
    """Why `--add auto` has no plan to write."""
    verdict = "No new sensor is needed" if sizing.met else "Stopped before a new sensor was tried"
    covered = percent(sizing.coverage, sizing.exact)
    return [f"{verdict}: those in place cover {covered}. Nothing written."]


def _bound_row(facts: Facts) -> tuple[str, str]:
    return "Upper bound", f"{percent_bound(facts['coverage_bound'])} coverage, for any layout"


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
    return rows


def _aligned(rows: list[tuple[str, str]]) -> list[str]:
    return [f"{label:14} {text}" for label, text in rows]


def _energy(joules: float | None, events: bool = False) -> str:
    return "undefined (isolated sensors)" if joules is None else describe("energy", joules, events)


def _listed(names: list[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    rest = f" and {more:,} more (--json lists all)" if more > 0 else ""
    return ", ".join(names[:_NAMES_SHOWN]) + rest or "none"
