"""Limited mobility as Kiani and Imanparast (2023) model it: d_max, first layouts and eq. 3."""

import dataclasses
import math

import numpy as np

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.core.redeployment import cost_of_a_metre, stream_for_new_sensors
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import placement_of
from pymoo_wsn.problems.deployment import DeploymentProblem


def perturb(start: Floats, n: int, d_max: float, rng: np.random.Generator) -> Floats:
    """Eq. 5: (n, d) layouts around `start`, of which the first is `start` itself."""
    r0 = rng.uniform(-1, 1, (n, len(start)))
    r0[0] = 0
    return start + r0 * d_max / 2


class LimitedMobility:
    """Keeps sensors within d_max: the scenario's `max_move`, or else `mobility` sensing radii.

    Attributes:
        radii: (n_free,) the sensing radii of the mobile and new sensors.
    """

    def __init__(self, problem: DeploymentProblem, mobility: float) -> None:
        self.problem, scenario = problem, problem.scenario
        self.radii = scenario.free_radii
        self.d_max = scenario.max_move or mobility * float(self.radii.mean())
        self._homes = problem.start.reshape(-1, 2)[: len(scenario.mobile)]
        self._placement = problem.placement
        if scenario.max_move is None:
            limited = dataclasses.replace(scenario, mobile=self._homes, max_move=self.d_max)
            self._placement = placement_of(limited)

    def first_population(self, n: int, warm: Floats, rng: np.random.Generator) -> Floats:
        """Section 3.2: all rows of `warm`, then layouts around the start until there are `n`."""
        problem, scenario = self.problem, self.problem.scenario
        self._check_reach(warm)
        if (missing := n - len(warm)) <= 0:
            return warm
        X = perturb(problem.start, missing, self.d_max, rng)
        new = problem.random_points(missing * scenario.new, stream_for_new_sensors(scenario, rng))
        X[:, 2 * len(scenario.mobile) :] = new.reshape(missing, 2 * scenario.new)
        return np.concatenate([warm, self.repair(X)])

    def repair(self, X: Floats) -> Floats:
        """`X` inside the field, and within d_max of the start."""
        return self._placement.repair(np.atleast_2d(X)).reshape(X.shape)

    def rescaled(self, scores: Scores) -> Scores:
        """Eq. 3 divides movement by d_max, which F does only under the scenario's own limit."""
        F = scores.F.copy()
        if "movement" in self.problem.objectives:
            f2 = self.problem.objectives.index("movement")
            F[:, f2] /= cost_of_a_metre(self.problem) * self.d_max
        return Scores(F, scores.CV)

    def _check_reach(self, warm: Floats) -> None:
        """Cutting a warm start short would lose it without a word."""
        if self.problem.scenario.max_move is not None:
            return
        longest = math.sqrt(self._placement.travel.squares(warm).max(initial=0))
        if longest > self.d_max * (1 + 1e-9):
            radius = float(self.radii.mean())
            raise ValueError(
                f"sampling moves a sensor {longest:.4g} m, past this algorithm's limit of "
                f"{self.d_max:.4g} m; give mobility={math.ceil(longest / radius)} or more."
            )
