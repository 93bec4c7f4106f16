"""The constraint "min_spacing"."""

import numpy as np
from scipy.spatial import cKDTree

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import Smooth, Term

_SLACK = 0.02  # of the spacing: sensors are pushed this much farther apart than they need be
_NEIGHBOURS = 8  # that push a sensor; no more fit round one that all but keeps the spacing
_JITTER = 1e-9  # of the spacing
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


class SpacingTerm(Term):
    """The metres by which each free sensor is too near to its nearest neighbour, summed."""

    name = "min_spacing"
    quantity = Quantity("Shortfall of the spacing", "m")

    def __init__(self, scenario: Scenario, spacing: float) -> None:
        self.scale, self._encoding = spacing, scenario.encoding
        self._origin = np.array(scenario.field.bounds[:2])
        self._stationary = scenario.stationary - self._origin
        rounding = 8 * np.spacing(np.abs([*scenario.standing.bounds, spacing]).max())
        self._least = spacing - rounding
        # Sensors at one point would make the tree's search quadratic, and push each other nowhere.
        number = np.arange(1, scenario.n_sensors + 1)
        turns = np.sqrt(number / len(number)) * np.exp(1j * _GOLDEN_ANGLE * number)
        self._jitter = _JITTER * spacing * np.column_stack([turns.real, turns.imag])

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return np.array([self.shortfall(*self.pairs(x, self.scale)[::2]) for x in rows])

    def smooth(self) -> Smooth:
        return _Springs(self)

    def pairs(self, x: Floats, within: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Free sensors and their nearest neighbours `within` some metres, as p pairs.

        Returns the (p,) numbers of both among the free sensors, which are below 0 for a stationary
        neighbour; their distances; and (p, 2) unit vectors away from the neighbour.
        """
        fixed = len(self._stationary)
        points = np.concatenate([self._stationary, self._encoding.points(x) - self._origin])
        apart, bound = points + self._jitter, within * (1 + 4 * _JITTER)
        near = cKDTree(apart).query(apart[fixed:], _NEIGHBOURS + 1, distance_upper_bound=bound)[1]
        own = np.arange(fixed, len(points))[:, None]
        one, slot = np.nonzero((near < len(points)) & (near != own))
        other = near[one, slot]
        distances = np.hypot(*(points[fixed + one] - points[other]).T)
        away = points[fixed + one] - points[other]
        away[distances == 0] = (self._jitter[fixed + one] - self._jitter[other])[distances == 0]
        return one, other - fixed, distances, away / np.hypot(*away.T)[:, None]

    def shortfall(self, sensors: Ints, distances: Floats) -> float:
        """The value, from `pairs`."""
        worst = np.zeros(self._encoding.n_free)
        np.maximum.at(worst, sensors, self._least - distances)
        return float(worst.sum())


class _Springs(checks.Immutable, Smooth):
    """Half the summed squares of what each pair lacks, with the slack."""

    slack: float

    def __init__(self, term: SpacingTerm) -> None:
        self._term, self.slack = term, _SLACK * term.scale

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        term, rest = self._term, self._term.scale + self.slack
        one, other, distances, away = term.pairs(x, rest)
        is_free, lacking = other >= 0, np.maximum(rest - distances, 0)
        pushes = lacking * np.where(is_free, 0.5, 1)  # Two free sensors each list the other.
        slopes = np.zeros((len(x) // 2, 2))
        np.add.at(slopes, one, -pushes[:, None] * away)
        np.add.at(slopes, other[is_free], (pushes[:, None] * away)[is_free])
        gradient[: slopes.size] = slopes.ravel()
        return float(pushes @ lacking) / 2, term.shortfall(one, distances) / term.scale
