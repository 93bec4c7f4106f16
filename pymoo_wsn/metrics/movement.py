"""How far the mobile sensors go."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.metrics.straight import Travel
from pymoo_wsn.metrics.travel import travel_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

KINDS = ("rms", "mean", "total", "max")


class Movement(checks.Immutable):
    """The lengths of the mobile sensors' moves, as one figure."""

    def __init__(self, scenario: Scenario, kind: str = "rms") -> None:
        self.scenario = scenario
        self.kind = checks.choice("movement", kind, KINDS)
        self.homes = scenario.mobile.ravel().copy()
        length = scenario.max_move or math.sqrt(scenario.field.area)
        self.reference = length * max(len(scenario.mobile), 1) if kind == "total" else length

    @cached_property
    def travel(self) -> Travel:
        return travel_of(self.scenario)

    def values(self, X: ArrayLike) -> Floats:
        """(n,) metres."""
        return self.combined(self.travel.squares(self.scenario.encoding.rows(X)))

    def combined(self, squares: Floats) -> Floats:
        """(n,) metres from (n, m) squared distances."""
        if self.kind == "rms":
            return np.sqrt(squares.sum(axis=1) / squares.shape[1])
        if self.kind == "max":
            return np.sqrt(squares.max(axis=1))
        total = np.sqrt(squares).sum(axis=1)
        return total if self.kind == "total" else total / squares.shape[1]
