"""The objective "movement"."""

import math

import numpy as np

from pymoo_wsn.kernels.moves import rounded_moves, squared_moves
from pymoo_wsn.metrics.movement import Movement
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import BuiltIn, Options, Smooth

LABELS = {"rms": "RMS move", "mean": "Mean move", "total": "Total move", "max": "Longest move"}

_ROUNDING = 0.02  # of a radius: the width over which the kink of a distance is rounded
_SLIGHT = 3  # times that width: a shorter move is an effect of the rounding


class MovementTerm(BuiltIn):
    """How far the mobile sensors go from their starts, as one figure."""

    name = "movement"
    needs = "mobile sensors, and new ones cost no movement; give some"

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.metric = Movement(scenario, options.movement)
        self.quantity = Quantity(LABELS[options.movement], "m", of_moves=True)
        self.scale = self.metric.reference

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        return len(scenario.mobile) > 0

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.metric.values(rows)

    def smooth(self) -> "SmoothMovement":
        return SmoothMovement(self.metric)


class SmoothMovement(checks.Immutable, Smooth):
    """The mean square for "rms", and distances with a rounded kink for "mean" and "total".

    Attributes:
        is_limit: Whether the term is steered by a limit on every move, as "max" is. Its smooth
            value is then 0.
        is_squared: Whether the smooth value is the square of the cost.
    """

    def __init__(self, metric: Movement) -> None:
        self.homes, self.reference = metric.homes, metric.reference
        self._travel = metric.travel
        self.is_limit, self.is_squared = metric.kind == "max", metric.kind == "rms"
        self.width = _ROUNDING * metric.scenario.typical_radius
        count = len(self.homes) // 2
        if self.is_squared:
            self._factor = 2 / (count * self.reference**2)
        else:
            self._factor = 1 / (self.reference * (count if metric.kind == "mean" else 1))

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        homes = self._travel.unrolled(x).ravel()
        if self.is_limit:
            return 0.0, squared_moves(homes, x, 0.0, gradient)[1] / self.reference
        if self.is_squared:
            mean_square = squared_moves(homes, x, self._factor, gradient)[0]
            return mean_square, math.sqrt(mean_square)
        return rounded_moves(homes, x, self._factor, self.width, gradient)

    def pull(self, distance: float) -> float:
        """The length of the gradient for a sensor that is `distance` metres from its start."""
        return self._factor * distance if self.is_squared else self._factor

    def snapped(self, x: Floats) -> Floats | None:
        """`x` without the slight moves that only the rounding made worthwhile, if there is any."""
        if self.is_limit or self.is_squared:
            return None
        homes = self.homes
        near = self._travel.squares(x[None])[0] < (_SLIGHT * self.width) ** 2
        return np.append(np.where(near.repeat(2), homes, x[: len(homes)]), x[len(homes) :])
