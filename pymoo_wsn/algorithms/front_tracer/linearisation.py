"""A smooth local model of a user's term, from its own gradient or from an estimated one.

A gradient that involves only a few sensors is the mark of a maximum or a minimum, such as the
farthest sensor or the closest pair. Following it moves one sensor at a time and stalls at each
kink. So the tangent planes met so far are kept, and the model is their soft maximum, as in a
bundle method.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer import differences
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem
from pymoo_wsn.terms.base import Smooth, Term

_FEW = 4  # sensors in a gradient that makes a plane of the bundle
_MOST_PLANES = 128
_SOFTNESS = 0.015  # of a radius: how far apart two planes are when one begins to dominate
_OVERSHOOT = 3  # times the softness: a plane this far above the true value no longer holds
_DRIFT = 3.0  # times an estimated gradient's length: a larger correction calls for a new estimate
_STALE = 0.75  # of a radius: and so does a larger root-mean-square move


class _Tangent(NamedTuple):
    x: Floats
    cost: float
    gradient: Floats


class Linearisation(Smooth):
    """Learns the term's slopes as the search goes.

    Attributes:
        least: The lowest cost seen.
        revision: Grows whenever the model learns something that changes it at earlier points.
    """

    def __init__(self, problem: DeploymentProblem, term: Term, most_calls: float) -> None:
        self._problem, self._term, self._given = problem, term, term.smooth()
        self._most_calls, self._is_checked = most_calls, False
        self._radius = problem.scenario.typical_radius
        self._tangent: _Tangent | None = None  # the latest estimate that involved many sensors
        self._bundle = _Bundle(problem)
        self._misfit, self._has_slope = True, False
        self.least, self.revision = math.inf, 0

    @property
    def is_estimated(self) -> bool:
        return self._given is None

    @property
    def is_blind(self) -> bool:
        """Whether no slope is known: an estimate costs too much, or the function is a staircase."""
        return self.is_estimated and not self._has_slope

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        if self._given is None:
            cost = self._cost(x)
        else:
            cost = self._given.sample(x, gradient)[1]
            if not self._learn(x, cost, gradient):
                self.least = min(self.least, cost)
                return cost, cost
        self.least = min(self.least, cost)
        return self.modelled(x, cost, gradient), cost

    def modelled(self, x: Floats, cost: float, gradient: Floats) -> float:
        """The model's value at `x`, where the true cost is known; updates `gradient`."""
        if len(self._bundle):
            value, self._misfit = self._bundle.soft_maximum(x, cost, gradient)
            return value
        if self._tangent is not None:
            then, step = self._tangent, x - self._tangent.x
            squared = max(float(step @ step), 1e-300)
            # The secant correction is exact for a function that curves alike in all directions.
            correction = 2 * (cost - then.cost - then.gradient @ step) / squared * step
            gradient[:] = then.gradient + correction
            drifted = bool(np.linalg.norm(correction) > _DRIFT * np.linalg.norm(then.gradient))
            self._misfit = drifted or 2 * squared > len(x) * (_STALE * self._radius) ** 2
        return cost

    def refine(
        self,
        x: Floats,
        cost: float,
        is_accepted: bool,
        spend: Callable[[], None],
        rng: np.random.Generator,
    ) -> bool:
        """Spend evaluations on the slopes at the latest sample if that pays; True if it did."""

        def counted(probe: Floats) -> float:
            spend()
            return self._cost(probe)

        if self._given is not None:
            if not self._is_checked:
                self._check(counted, x, rng)
            return False
        # A rejected step shows the plane that blocked it, but is no place for a full estimate.
        if not (self._misfit and self._most_calls and (is_accepted or len(self._bundle))):
            return False
        gradient = differences.estimated_gradient(
            self._problem, counted, x, cost, rng, self._most_calls
        )
        self._has_slope = gradient is not None and bool(gradient.any())
        if gradient is None:
            self._most_calls = 0
        elif not self._learn(x, cost, gradient):
            self._tangent = _Tangent(x, cost, gradient)
        self.revision += 1
        return True

    def _learn(self, x: Floats, cost: float, gradient: Floats) -> bool:
        """Keep the tangent plane if it involves few sensors; True if it does."""
        sensors = np.flatnonzero(self._problem.encoding.points(gradient).any(axis=1))
        if len(sensors) > _FEW:
            self._bundle.clear()
            return False
        self.revision += self._bundle.add(x, cost, gradient, sensors)
        return True

    def _check(self, counted: differences.Cost, x: Floats, rng: np.random.Generator) -> None:
        assert self._given is not None
        # Beside `x`, which may have ties at which the function has no gradient.
        x = self._problem.repair(x + rng.normal(0, _SOFTNESS * self._radius, len(x)))
        here, gradient = counted(x), np.zeros_like(x)
        self._given.sample(x, gradient)
        title = self._term.title
        differences.check_gradient(self._problem, title, counted, x, here, gradient, rng)
        self._is_checked = True

    def _cost(self, x: Floats) -> float:
        return float(self._term.costs(self._term.values(x[None]))[0])


class _Bundle:
    """Tangent planes, one for each set of sensors and signs that a gradient has had."""

    def __init__(self, problem: DeploymentProblem) -> None:
        self._radius = problem.scenario.typical_radius
        self._row_of: dict[bytes, int] = {}
        self._columns = np.zeros((_MOST_PLANES, 2 * _FEW), np.intp)  # places in x
        self._slopes = np.zeros((_MOST_PLANES, 2 * _FEW))
        self._intercepts = np.full(_MOST_PLANES, -np.inf)
        self._softness = 0.0

    def __len__(self) -> int:
        return len(self._row_of)

    def clear(self) -> None:
        self._row_of.clear()
        self._intercepts[:] = -np.inf

    def add(self, x: Floats, cost: float, gradient: Floats, sensors: np.ndarray) -> bool:
        """Keep a plane; True if the others had missed it by more than the softness."""
        heights, columns = self._heights(x), (2 * sensors[:, None] + (0, 1)).ravel()
        slopes = gradient[columns]
        key = sensors.tobytes() + np.sign(slopes).astype(np.int8).tobytes()
        if key not in self._row_of:
            lowest = int(heights.argmin())
            self._row_of = {k: row for k, row in self._row_of.items() if row != lowest}
            self._row_of[key] = lowest
        row = self._row_of[key]
        self._slopes[row] = 0
        self._columns[row, : len(columns)] = columns
        self._slopes[row, : len(columns)] = slopes
        self._intercepts[row] = cost - slopes @ x[columns]
        self._softness = _SOFTNESS * self._radius * math.sqrt(slopes @ slopes) or self._softness
        return bool(cost - heights.max() > self._softness)

    def soft_maximum(self, x: Floats, cost: float, gradient: Floats) -> tuple[float, bool]:
        """The model's value, and whether no plane explains `cost`. Writes the gradient."""
        softness = max(self._softness, 1e-300)
        heights = self._heights(x) - cost
        broken = heights > _OVERSHOOT * softness
        self._intercepts[broken] = heights[broken] = -np.inf
        top = heights.max()
        if top == -np.inf:
            gradient[:] = 0
            return cost, True
        with np.errstate(over="ignore"):
            shares = np.exp((heights - top) / softness)
        total = shares.sum()
        pulls = self._slopes * (shares / total)[:, None]
        gradient[:] = np.bincount(self._columns.ravel(), pulls.ravel(), len(x))
        return cost + self._softness * math.log(total), bool(top < -self._softness)

    def _heights(self, x: Floats) -> Floats:
        return self._intercepts + np.einsum("ij,ij->i", self._slopes, x[self._columns])
