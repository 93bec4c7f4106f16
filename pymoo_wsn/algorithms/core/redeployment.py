"""What the algorithms share in which one layout changes round by round."""

import numpy as np

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.operators.sampling import sample_around_start
from pymoo_wsn.problems.deployment import DeploymentProblem


class Redeployment(ArchiveAlgorithm):
    """The sensors really move, so the last layout is reported. The front holds those on the way."""

    def _start(self) -> None:
        rng = stream_for_new_sensors(self.problem.scenario, self.random_state)
        self._move_to(sample_around_start(self.problem, 1, rng)[0])

    def _move_to(self, targets: Floats) -> None:
        """Makes feasible `targets` the layout `_x`, and scores it, if the budget allows."""
        if self._remaining >= 1:
            self._x = targets.ravel()
            self._f = self._evaluate(self._x[None]).F[0]

    def _reported_x(self) -> Floats:
        return self._x


def stream_for_new_sensors(scenario: Scenario, rng: np.random.Generator) -> np.random.Generator:
    """A random layout may share the run's seed, and `rng` would put new sensors right on it."""
    return np.random.default_rng(rng.integers(2**63)) if scenario.new else rng


def cost_of_a_metre(problem: DeploymentProblem) -> float:
    """The movement objective, in the units of F, when every mobile sensor goes one metre."""
    metres = problem.metrics.movement.combined(np.ones((1, len(problem.scenario.mobile))))
    return float(metres[0]) / problem.scales["movement"]


def covering_radii(scenario: Scenario) -> Floats:
    """(n_sensors,) how far each sensor covers on its own: to the threshold, where sensing fades."""
    return scenario.sensing.covering_radii(scenario.radii)
