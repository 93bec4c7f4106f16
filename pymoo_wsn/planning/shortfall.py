"""When a request cannot be met: how near it came, and which limit binds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.health import longest_needed_hop, network_health
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.assessment import describe_bound
from pymoo_wsn.planning.search import FRONT_TRACER, Control, Search
from pymoo_wsn.problems.deployment import DeploymentProblem
from pymoo_wsn.report.labels import describe


class _Best(NamedTuple):
    coverage: float
    met: bool
    feasible: bool


def explain(site: Site, x: Floats, bound: float, search: Search, control: Control) -> list[str]:
    """Sentences on the nearest miss `x`, from side runs that each lift one limit."""
    problem = site.problem()
    lines = _misses(problem, x, bound)
    if not control.stopped:
        probe = replace(search.trial(), algorithm=FRONT_TRACER, parameters={})
        cause = _cause(site, problem, probe, control)
        lines += [] if control.stopped else cause
    return lines


def _percent(share: float) -> str:
    return describe("coverage", share)


def _misses(problem: DeploymentProblem, x: Floats, bound: float) -> list[str]:
    coverage, wanted = problem.measure(x, exact=True)["coverage"].iloc[0], problem.min_coverage
    lines = []
    if wanted is not None and coverage < wanted:
        proof = f" No layout can pass {describe_bound(bound)}." if bound < wanted else ""
        lines.append(
            f"--min-coverage {wanted:g} is not met: the nearest layout covers "
            f"{_percent(coverage)} ({wanted - coverage:.2g} short).{proof}"
        )
    if problem.connected and (isolated := network_health(problem.scenario, x).isolated):
        lines.append(
            f"--connected is not met: the nearest layout leaves {len(isolated)} of "
            f"{problem.scenario.n_sensors} sensors isolated, and would be connected with "
            f"--radio-range {_range_needed(problem, x):g}."
        )
    return lines or ["No layout was found that stays in the field and within --max-move."]


def _range_needed(problem: DeploymentProblem, x: Floats) -> float:
    """The shortest radio range that connects `x`, rounded up to three digits."""
    hop = longest_needed_hop(problem.scenario, x)
    digit = 10 ** (np.floor(np.log10(hop)) - 2)
    return float(np.ceil(hop / digit) * digit)


def _cause(site: Site, problem: DeploymentProblem, probe: Search, control: Control) -> list[str]:
    def best(lifted: tuple[str, ...]) -> _Best:
        free = replace(site.scenario, max_move=None) if "--max-move" in lifted else site.scenario
        eased = replace(site, scenario=free).problem(
            objectives=["coverage"],
            min_coverage=None,
            connected=problem.connected and "--connected" not in lifted,
        )
        found = probe.run(eased, control, "Finding which limit binds")
        coverage = eased.measure(found.X, exact=True)["coverage"].max()
        met = found.feasible and coverage >= (problem.min_coverage or 0)
        return _Best(coverage, met, found.feasible)

    kept = best(())
    if kept.met:
        return [
            f"The search binds, not a limit: {FRONT_TRACER} with --objectives coverage meets the "
            f"request, at {_percent(kept.coverage)}. Use that, or give a larger budget."
        ]
    applies = {
        "--max-move": "max_move" in problem.constraints,
        # Lifting the only request would explain nothing.
        "--connected": problem.connected and problem.min_coverage is not None,
    }
    limits = tuple(name for name in applies if applies[name])
    lines, binds = [], False
    if kept.feasible and problem.connected:
        lines.append(f"A connected layout can cover {_percent(kept.coverage)}.")
    for lifted in [(name,) for name in limits] + [limits] * (len(limits) > 1):
        if len(lifted) > 1 and binds:
            break
        eased, names = best(lifted), " and ".join(lifted)
        reached = f"coverage reaches {_percent(eased.coverage)}"
        if eased.met:
            binds = True
            verb = "binds: without it" if len(lifted) == 1 else "bind together: without both"
            lines.append(f"{names} {verb} the request is met, and {reached}.")
        elif eased.feasible:
            lines.append(f"Without {names}, {reached}.")
    if binds:
        return lines
    if problem.min_coverage is None:
        return [*lines, "The radio range binds: raise it, or add relays with --add N."]
    return [*lines, "The number of sensors binds: --add auto finds how many more it takes."]
