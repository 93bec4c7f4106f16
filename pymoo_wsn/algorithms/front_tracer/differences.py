"""Finite differences on a user's term: to estimate its gradient, or to check the one it has.

Every probe stays where sensors may stand, since a user's function may be undefined elsewhere.
"""

import warnings
from collections.abc import Callable

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

Cost = Callable[[Floats], float]

_STEP = 3e-5  # of a radius
_UNCHANGED = 1e-3  # of a group's change: a part with less than this has none
_CHECKS = 3  # directions
_AGREEMENT = 0.02  # of the change that the gradient's length leads one to expect
_NOISE = 1e-12  # of the value: a smaller difference may be rounding


def estimated_gradient(
    problem: DeploymentProblem,
    cost: Cost,
    x: Floats,
    here: float,
    rng: np.random.Generator,
    most_calls: float,
) -> Floats | None:
    """The gradient of `cost`, which is `here` at `x`; None if it takes more than `most_calls`.

    Sensors are probed in groups, and only a group that changes the cost is halved. A function of
    all n sensors so takes 2 n calls, and one of a few, such as a maximum, about log n.
    """
    points, gradient = problem.encoding.points, np.zeros_like(x)
    steps = _inward_steps(problem, x, rng)
    first, second = (
        points(problem.repair(x + s) - x) for s in (steps, _along_x_only(problem, steps))
    )

    def change(sensors: slice, moves: Floats) -> float:
        probe = x.copy()
        points(probe)[sensors] += moves[sensors]
        return cost(probe) - here

    groups, calls = [(0, len(first), change(slice(None), first))], 1
    while groups:
        start, stop, total = groups.pop()
        if total == 0:
            continue
        if (calls := calls + 1) > most_calls:
            return None
        if stop - start == 1:
            moves, changes = (
                [first[start], second[start]],
                [total, change(slice(start, stop), second)],
            )
            points(gradient)[start] = np.linalg.lstsq(np.array(moves), changes, _UNCHANGED)[0]
            continue
        middle = (start + stop) // 2
        lower = change(slice(start, middle), first)
        upper = total - lower if abs(total - lower) > _UNCHANGED * abs(total) else 0.0
        groups += [(start, middle, lower), (middle, stop, upper)]
    return gradient


def check_gradient(
    problem: DeploymentProblem,
    title: str,
    cost: Cost,
    x: Floats,
    here: float,
    gradient: Floats,
    rng: np.random.Generator,
) -> None:
    """Warn if `gradient` mispredicts the change of `cost` in most of a few directions."""
    misses = []
    for _ in range(_CHECKS):
        step = (
            problem.repair(x + rng.normal(0, _STEP * problem.scenario.typical_radius, len(x))) - x
        )
        predicted, found = float(gradient @ step), cost(x + step) - here
        expected = max(float(np.linalg.norm(gradient * step)), abs(found))
        if abs(found - predicted) > _AGREEMENT * expected + _NOISE * abs(here):
            misses.append(predicted / found if found else np.inf)
    if 2 * len(misses) > _CHECKS:
        warnings.warn(
            f"The gradient of the {title} disagrees with finite differences: it predicts "
            f"{np.median(misses):.3g} times the change that a small step makes. FrontTracer "
            "follows it all the same. Mend it, or leave it out to have it estimated.",
            stacklevel=2,
        )


def _inward_steps(problem: DeploymentProblem, x: Floats, rng: np.random.Generator) -> Floats:
    """Steps of random length, so that no two cancel, and towards the middle of the bounds."""
    lengths = _STEP * problem.scenario.typical_radius * rng.uniform(0.5, 1, len(x))
    return np.where(2 * x < problem.xl + problem.xu, lengths, -lengths)


def _along_x_only(problem: DeploymentProblem, steps: Floats) -> Floats:
    steps = steps.copy()
    problem.encoding.points(steps)[:, 1] = 0
    return steps
