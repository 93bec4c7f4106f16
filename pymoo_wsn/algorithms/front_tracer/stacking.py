"""For k-coverage: a search for single coverage, whose every sensor stands for k in one place.

Sensors that coincide are at a kink, where each one alone loses by any move. A descent cannot
move them together, so such layouts need a search of their own.
"""

import dataclasses

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

_LEAST_STACKED = 0.75  # of all sensors


class Stacks:
    """The smaller problem, and the way back from it.

    Attributes:
        problem: Single coverage by one new sensor for each stack.
    """

    def __init__(self, problem: DeploymentProblem, members: np.ndarray) -> None:
        """`members` (stacks, k) are the free sensors in each stack."""
        scenario, self._members, self._encoding = problem.scenario, members, problem.encoding
        radii = scenario.radii[len(scenario.stationary) + members[:, 0]]
        single = dataclasses.replace(
            scenario,
            sensing=scenario.sensing.with_radius(radii),
            stationary=None,  # type: ignore[arg-type]
            mobile=None,  # type: ignore[arg-type]
            new=len(members),
            k=1,
            radio=None,
            max_move=None,
        )
        self.problem = DeploymentProblem(single, "coverage")

    def expanded(self, single: Floats, x: Floats) -> Floats:
        """`x` with each stack where the solution `single` of the smaller problem has it."""
        stacked = x.copy()
        self._encoding.points(stacked)[self._members] = single.reshape(-1, 1, 2)
        return stacked


def stacks_of(problem: DeploymentProblem) -> Stacks | None:
    """The stacks of a problem that has coverage as an objective, or None if it has too few."""
    scenario, kinds, k = problem.scenario, problem.encoding.kinds, problem.scenario.k
    is_open = scenario.field.terrain is None and not scenario.sensing.is_directional
    if k == 1 or not is_open or problem.limits or scenario.max_move is not None:
        return None
    groups = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
    members = np.concatenate([group[: len(group) // k * k] for group in groups]).reshape(-1, k)
    return Stacks(problem, members) if members.size >= _LEAST_STACKED * scenario.n_sensors else None
