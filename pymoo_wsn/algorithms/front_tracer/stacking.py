"""For k-coverage: a search for single coverage, whose every sensor stands for k in one place.

Sensors that coincide are at a kink, where each one alone loses by any move. A descent cannot
move them together, so such layouts need a search of their own.
"""

import dataclasses
import math

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.problems.deployment import DeploymentProblem

_LEAST_STACKED = 0.75  # of all sensors
_AHEAD, _BEHIND = 0.5, 0.05  # of the evaluations
_NEAR = 0.01  # of coverage
_FEWEST = 100  # evaluations that one generation may take


class StackedSearch:
    """A run on the smaller problem, whose evaluations count for the large one."""

    def __init__(
        self, problem: DeploymentProblem, members: Ints, run: ArchiveAlgorithm, budget: float
    ) -> None:
        """`members` (stacks, k) are the free sensors in each stack, and `run` is not yet set up."""
        scenario, self._members, self._run = problem.scenario, members, run
        self._most = max(math.ceil(_AHEAD * budget), _FEWEST)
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
        self._single = DeploymentProblem(single, "coverage")

    def is_due(self, descent: Descent, front: Archive, evaluations: int) -> bool:
        """Stacks get a share of all `evaluations`, and a larger one while they cover about most."""
        run, problem = self._run, descent.problem
        if descent.ledger.remaining() <= 1 or not run.is_initialized:
            return descent.ledger.remaining() > 1
        leads = run.front.values.min() < front.values[:, descent.landscape.coverage].min() + _NEAR
        share = _AHEAD / problem.n_obj**2 if leads else _BEHIND
        return not run.termination.force_termination and run.evaluator.n_eval < share * evaluations

    def advance(self, descent: Descent, front: Archive) -> None:
        """One generation of that run. If it gains, its layout is scored with k in each place."""
        run, ledger = self._run, descent.ledger
        if not run.is_initialized:
            run.setup(
                self._single, termination=("n_eval", 1), seed=int(descent.rng.integers(2**31))
            )
        before, least = run.evaluator.n_eval, run.front.values.min(initial=np.inf)
        run.termination.n_max_evals = before + min(ledger.remaining() - 1, self._most)
        run.next()
        ledger.charge(run.evaluator.n_eval - before)
        if run.front.values.min() < least:
            x = front.entries[0].x.copy()
            points = descent.problem.encoding.points(x)
            points[self._members] = run.front.entries[0].x.reshape(-1, 1, 2)
            ledger.evaluate(descent.problem.repair(descent.matched(x))[None])


def stacks_of(problem: DeploymentProblem) -> Ints:
    """(stacks, k) free sensors of one kind each; none if too few could be stacked."""
    scenario, kinds, k = problem.scenario, problem.encoding.kinds, problem.scenario.k
    is_open = scenario.field.terrain is None and not scenario.sensing.is_directional
    if k == 1 or not is_open or problem.limits or scenario.max_move is not None:
        return np.empty((0, k), np.int64)
    groups = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
    members = np.concatenate([group[: len(group) // k * k] for group in groups]).reshape(-1, k)
    return members if members.size >= _LEAST_STACKED * scenario.n_sensors else members[:0]
