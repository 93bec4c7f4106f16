"""Moves in a straight line, which also say what any kind of travel answers."""

from typing import Any

import numpy as np

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario


class Travel(checks.Immutable):
    """The moves of a scenario's mobile sensors: straight, unless a subclass bends them.

    Attributes:
        homes: (m, 2) where they start.
        slack: The metres by which a move may be measured too long.
    """

    slack = 0.0

    def __init__(self, scenario: Scenario) -> None:
        self.homes = scenario.mobile.copy()

    def squares(self, rows: Floats) -> Floats:
        """(n, m) the squared length of each move in n solutions."""
        squares = (rows[:, : self.homes.size] - self.homes.ravel()) ** 2
        return squares[:, 0::2] + squares[:, 1::2]

    def between(self, sensors: Ints, targets: Floats) -> Floats:
        """(s, t) metres from the homes of `sensors` to `targets`; infinite if there is no way."""
        from scipy.spatial.distance import cdist

        return cdist(self.homes[sensors], targets)

    def unrolled(self, x: Floats) -> Floats:
        """(m, 2) homes from which straight moves to `x` have the true lengths and gradients."""
        return self.homes

    def enclosures(self) -> list[tuple[Ints, Any]]:
        """Groups of mobile sensors, each with a polygon that they cannot leave."""
        return []

    def paths(self, x: Floats) -> list[Floats]:
        """One (w, 2) polyline for each move."""
        return list(np.stack([self.homes, x[: self.homes.size].reshape(-1, 2)], axis=1))
