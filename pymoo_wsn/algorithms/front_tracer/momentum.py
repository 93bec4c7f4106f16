"""Steps for a landscape with kinks, where a line search would stall.

Beside a corner a shadow swings fast, so one sensor's gradient can be a thousand times the others'
and turn at once. Here each sensor goes its own way, by Adam's rule (Kingma and Ba 2015) with a
falling step size, and slides along the walls that it meets.
"""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer.stepper import metres_per_degree
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

_BETA_1, _BETA_2 = 0.7, 0.9
_SPIKE = 6  # times the median: a longer gradient is cut to this length
_TINY = 1e-300


class Schedule(NamedTuple):
    """How many steps to take, and the first and the last one's size in radii."""

    steps: int
    first: float
    last: float


class Momentum:
    """One run of a `Schedule`."""

    def __init__(self, problem: DeploymentProblem, lines: Sightlines, reach: float) -> None:
        self._problem, self._lines, self._reach = problem, lines, reach
        self._owner = np.unique(problem.encoding.owners, return_inverse=True)[1]
        self._metres = np.ones(problem.n_var)
        problem.encoding.angles(self._metres)[:] = metres_per_degree(problem)
        self._mean, self._square, self._count = np.zeros(problem.n_var), 0.0, 0

    def step(self, x: Floats, gradient: Floats, size: Floats | float) -> Floats | None:
        """The layout after a step of about `size` metres; None if no sensor has a gradient."""
        slopes = gradient / self._metres
        lengths = np.sqrt(np.bincount(self._owner, slopes * slopes))
        if not len(pulled := np.sort(lengths[lengths > 0])):
            return None
        cut = np.minimum(lengths, _SPIKE * pulled[len(pulled) // 2])
        self._count += 1
        self._mean *= _BETA_1
        self._mean += (1 - _BETA_1) * slopes * (cut / (lengths + _TINY))[self._owner]
        self._square = _BETA_2 * self._square + (1 - _BETA_2) * cut * cut
        spread = np.sqrt(self._square / (1 - _BETA_2**self._count)) * (1 - _BETA_1**self._count)
        steps = self._mean * (-size / (spread + _TINY))[self._owner] / self._metres
        points = self._problem.encoding.points
        points(steps)[:] = self._lines.slid(points(x), points(steps))
        return self._problem.placement.repair((x + steps)[None], self._reach)[0]
