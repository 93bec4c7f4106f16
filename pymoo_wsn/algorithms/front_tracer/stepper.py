"""The L-BFGS kernel, bound to the places and headings that a problem allows."""

import math

import numpy as np

from pymoo_wsn.kernels import lbfgs
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.deployment import DeploymentProblem

_LEVER = 0.6  # of a radius: a turn counts as the move of a point this far from the sensor


def metres_per_degree(problem: DeploymentProblem) -> float:
    return math.radians(_LEVER * problem.scenario.typical_radius)


class Stepper:
    """One search. It measures headings as arcs in metres, and lets them pass through north."""

    def __init__(self, problem: DeploymentProblem, reach: float, stride: float) -> None:
        placement, self._encoding = problem.placement, problem.encoding
        self._placement, self._homes = placement, placement.homes
        self._reach, self._bends = min(reach, placement.reach), goes_around(problem.scenario)
        self._best, self._least = np.empty(0), math.inf
        self._search = lbfgs.new_search(problem.n_var, stride)
        self._per_degree = metres_per_degree(problem)

    def rebase(self) -> None:
        """Accept the next trial whatever its value, since the function has changed."""
        lbfgs.rebase(self._search)
        self._least = math.inf

    def advance(self, x: Floats, merit: float, gradient: Floats) -> tuple[bool, Floats]:
        """Take in the trial `x`. Returns whether the search is stuck, and the next trial."""
        if not self._bends:
            return self._advance(x, merit, gradient)
        # The kernel knows only circles of reach. Those about the unrolled homes touch the true
        # limits at the best point, and the repair mends what they miss farther off.
        if merit < self._least or not len(self._best):
            self._best, self._least = x, merit
            if self._reach < math.inf:
                self._homes = self._placement.travel.unrolled(x)
        stuck, wanted = self._advance(x, merit, gradient)
        x = self._placement.repair(wanted[None], self._reach)[0]
        trial, goal, best = map(self._encoding.points, (x, wanted, self._best))
        thrown = np.hypot(*(trial - goal).T) > np.hypot(*(best - goal).T)
        trial[thrown] = best[thrown]
        return stuck, x

    def _advance(self, x: Floats, merit: float, gradient: Floats) -> tuple[bool, Floats]:
        where = self._placement.region, self._homes, self._reach
        if not len(self._encoding.aimed):
            return lbfgs.advance(*where, self._search, x, merit, gradient)
        angles, x, gradient = self._encoding.angles, x.copy(), gradient.copy()
        before = angles(lbfgs.best_point(self._search)) / self._per_degree
        turned = angles(x) - FULL_TURN * np.rint((angles(x) - before) / FULL_TURN)
        angles(x)[:] = turned * self._per_degree
        angles(gradient)[:] /= self._per_degree
        stuck, x = lbfgs.advance(*where, self._search, x, merit, gradient)
        angles(x)[:] = angles(x) / self._per_degree % FULL_TURN
        return stuck, x
