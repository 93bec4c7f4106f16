"""When a request cannot be met: how near it came, and which limit binds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.results import own_terms
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.health import longest_needed_hop, network_health
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.planning.search import FRONT_TRACER, Control, Search
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report.labels import percent_bound, percent_for, radio_stoppers


class _Best(NamedTuple):
    coverage: str
    met: bool
    feasible: bool


def explain(
    site: Site, x: Floats, bound: float | None, search: Search, control: Control, auto: bool = False
) -> list[str]:
    """Sentences on the nearest miss `x`, from side runs that each lift one limit.

    `auto` says that the number of new sensors was searched for already.
    """
    problem = site.problem()
    lines = _misses(site, problem, x, bound)
    if obstacle := _spacing_obstacle(site, auto):
        return [*lines, f"--min-spacing binds: {obstacle}."]
    if not lines:
        # All other constraints hold at the start, so only the search can have failed.
        pairs = zip(problem.constraints, problem.score(x)[1][0], strict=True)
        broken = " and ".join(name for name, violation in pairs if violation > 0)
        return [
            f"The search found no layout that keeps the constraint on {broken}, although the start "
            f"does. Give --algorithm {problem.default_algorithm}, or a larger budget."
        ]
    if not control.stopped:
        cause = _cause(site, problem, x, search, control, auto)
        lines += [] if control.stopped else cause
    return lines


def _spacing_obstacle(site: Site, auto: bool) -> str | None:
    """Why the spacing cannot be kept or, after a sizing, why no more sensors fit."""
    if site.scenario.min_spacing is None:
        return None
    from pymoo_wsn.metrics.packing import spacing_obstacle

    obstacle = spacing_obstacle(site.scenario)
    if auto and not obstacle:
        return spacing_obstacle(site.with_new(site.scenario.new + 1).scenario)
    return obstacle


def _least_spacing(scenario: Scenario, x: Floats) -> float:
    """The metres from a free sensor to the nearest other, at the least."""
    positions = scenario.positions(x)
    return float(KDTree(positions).query(positions[len(scenario.stationary) :], 2)[0][:, 1].min())


def _connected_flag(problem: SensorProblem) -> str:
    return "--survive-failure" if problem.connected == 2 else "--connected"


def _misses(site: Site, problem: SensorProblem, x: Floats, bound: float | None) -> list[str]:
    """A sentence for each request that `x` does not meet."""
    coverage = problem.measure(x, exact=True)["coverage"].iloc[0]
    wanted, lines = site.options.get("min_coverage"), []
    if wanted is not None and coverage < wanted:
        covered, proof = percent_for(problem, coverage), ""
        if bound is not None and bound < wanted:
            proof = f" No layout can pass {percent_bound(bound)}."
        lines.append(
            f"--min-coverage {wanted:g} is not met: the nearest layout covers "
            f"{covered} ({wanted - coverage:.2g} short).{proof}"
        )
    if problem.connected and (isolated := network_health(problem.scenario, x).isolated):
        lines.append(
            f"{_connected_flag(problem)} is not met: the nearest layout leaves {len(isolated)} of "
            f"{problem.scenario.n_sensors} sensors isolated, and {_range_needed(problem, x)}."
        )
    elif problem.connected == 2 and (weak := network_health(problem.scenario, x).cut_nodes):
        lines.append(
            f"--survive-failure is not met: in the nearest layout, {len(weak)} of the "
            f"{problem.scenario.n_sensors} sensors would cut others off by failing: "
            f"{listed([site.ids[sensor] for sensor in weak], 5)}."
        )
    violations = dict(zip(problem.constraints, problem.score(x)[1][0], strict=True))
    if site.scenario.min_spacing and violations.get("min_spacing", 0) > 0:
        lines.append(
            f"--min-spacing {site.scenario.min_spacing:g} is not met: the nearest layout has two "
            f"sensors {_least_spacing(site.scenario, x):.6g} m apart."
        )
    own = [constraint.name for constraint in own_terms.entries(site.options, "constraints")]
    for limit in problem.limits:
        if limit.name in own and (excess := limit.term.values(x[None])[0]) > 0:
            lines.append(
                f"The constraint {limit.name!r} is not met: the nearest layout misses it by "
                f"{excess:.3g}."
            )
    return lines


def _range_needed(problem: SensorProblem, x: Floats) -> str:
    """The shortest radio range that connects `x`, rounded up to three digits."""
    hop = longest_needed_hop(problem.scenario, x)
    if hop == np.inf:
        return f"{radio_stoppers(problem.scenario)} would cut it apart at any radio range"
    digit = 10 ** (np.floor(np.log10(hop)) - 2)
    return f"would be connected with --radio-range {np.ceil(hop / digit) * digit:g}"


def _cause(
    site: Site, problem: SensorProblem, x: Floats, search: Search, control: Control, auto: bool
) -> list[str]:
    probe = replace(search.trial(), algorithm=FRONT_TRACER, parameters={})
    wanted = site.options.get("min_coverage")
    own = {f"the constraint {c.name!r}": c for c in own_terms.entries(site.options, "constraints")}

    linked, spaced = _connected_flag(problem), site.scenario.min_spacing is not None

    def best(lifted: tuple[str, ...]) -> _Best:
        free = replace(site.scenario, max_move=None) if "--max-move" in lifted else site.scenario
        free = replace(free, min_spacing=None) if "--min-spacing" in lifted else free
        eased = replace(site, scenario=free).problem(
            objectives=["coverage"],
            min_coverage=None,
            connected=linked not in lifted and problem.connected,
            constraints=[own[name] for name in own if name not in lifted],
        )
        found = probe.run(eased, control, "Finding which limit binds")
        coverage = eased.measure(found.X, exact=True)["coverage"].max()
        met = found.feasible and coverage >= (wanted or 0)
        return _Best(percent_for(problem, coverage), met, found.feasible)

    kept = best(())
    if kept.met:
        return [
            f"The search binds, not a limit: {FRONT_TRACER} on coverage alone meets the request, "
            f"at {kept.coverage}. {_better_search(problem, search)}"
        ]
    limits: tuple[str, ...] = ("--max-move",) * ("max_move" in problem.constraints)
    if len(problem.limits) > 1:  # Lifting the only request would explain nothing.
        limits += (linked,) * bool(problem.connected) + ("--min-spacing",) * spaced + tuple(own)
    lines, binds = [], False
    if kept.feasible and problem.connected:
        lines.append(f"A connected layout can cover {kept.coverage}.")
    for lifted in [(name,) for name in limits] + [limits] * (len(limits) > 1):
        if len(lifted) > 1 and binds:
            break
        eased, names = best(lifted), " and ".join(lifted)
        reached = f"coverage reaches {eased.coverage}"
        if eased.met:
            binds = True
            verb = "binds: without it" if len(lifted) == 1 else "bind together: without them"
            subject = names[0].upper() + names[1:]
            lines.append(f"{subject} {verb} the request is met, and {reached}.")
        elif eased.feasible:
            lines.append(f"Without {names}, {reached}.")
    if binds:
        return lines
    if wanted is None and own:
        return [*lines, "Check that it can hold at all; if so, give it a gradient or more budget."]
    if wanted is None and not problem.connected:
        return [*lines, "--min-spacing binds: lower it, use fewer sensors, or give more budget."]
    if wanted is None:
        return [*lines, _radio_limit(site.scenario, x)]
    mend = "no count that was tried is enough" if auto else "--add auto finds how many it takes"
    return [*lines, f"The number of sensors binds: {mend}."]


def _radio_limit(scenario: Scenario, x: Floats) -> str:
    """What keeps the nearest miss `x` from being connected, and the mend."""
    relays = f"add relays with {'a larger --add' if scenario.new else '--add N'}"
    if longest_needed_hop(scenario, x) < np.inf:
        return f"The radio range binds: raise it, or {relays}."
    flying = ", --travel straight for sensors that fly" * goes_around(scenario)
    return (
        f"The {radio_stoppers(scenario)} bind: give --wall-loss if the radio gets through "
        f"them{flying}, or {relays}."
    )


def _better_search(problem: SensorProblem, search: Search) -> str:
    """Advice that leaves out what the user has done already."""
    flags = [] if search.name in (FRONT_TRACER, "FrontTracer") else [f"--algorithm {FRONT_TRACER}"]
    flags += [] if problem.objectives == ("coverage",) else ["--objectives coverage"]
    return f"Give {' '.join(flags) or 'another seed'}, or a larger budget."
