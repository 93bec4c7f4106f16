"""The L-BFGS kernel, bound to the places and headings that a problem allows."""

import math

import numpy as np

from pymoo_wsn.kernels import lbfgs
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.deployment import DeploymentProblem

_LEVER = 0.6  # of a radius: a turn counts as the move of a point this far from the sensor


class Stepper:
    """One search. It measures headings as arcs in metres, and lets them pass through north."""

    def __init__(self, problem: DeploymentProblem, reach: float, stride: float) -> None:
        placement, self._encoding = problem.placement, problem.encoding
        self._where = placement.region, placement.homes, min(reach, placement.reach)
        self._search = lbfgs.new_search(problem.n_var, stride)
        self._per_degree = math.radians(_LEVER * problem.scenario.typical_radius)

    def rebase(self) -> None:
        """Accept the next trial whatever its value, since the function has changed."""
        lbfgs.rebase(self._search)

    def advance(self, x: Floats, merit: float, gradient: Floats) -> tuple[bool, Floats]:
        """Take in the trial `x`. Returns whether the search is stuck, and the next trial."""
        if not len(self._encoding.aimed):
            return lbfgs.advance(*self._where, self._search, x, merit, gradient)
        angles, x, gradient = self._encoding.angles, x.copy(), gradient.copy()
        before = angles(lbfgs.best_point(self._search)) / self._per_degree
        turned = angles(x) - FULL_TURN * np.rint((angles(x) - before) / FULL_TURN)
        angles(x)[:] = turned * self._per_degree
        angles(gradient)[:] /= self._per_degree
        stuck, x = lbfgs.advance(*self._where, self._search, x, merit, gradient)
        angles(x)[:] = angles(x) / self._per_degree % FULL_TURN
        return stuck, x
