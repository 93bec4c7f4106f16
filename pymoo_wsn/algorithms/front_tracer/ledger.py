"""What the parts of FrontTracer may ask of the run: its budget and its archive."""

from collections.abc import Callable
from typing import NamedTuple

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.model.checks import Floats


class Spent(Exception):
    """The budget ran out."""


class Ledger(NamedTuple):
    """The functions of `ArchiveAlgorithm` with these names."""

    charge: Callable[[int], int]
    remaining: Callable[[], float]
    is_spent: Callable[[], bool]
    evaluate: Callable[[Floats], Scores]
    evaluate_moves: Callable[[Floats, Floats, int, Floats], Scores]
    offer: Callable[[Floats, Scores], None]

    def spend(self, reserve: int = 0) -> None:
        """Count one evaluation, or raise `Spent` if that would leave fewer than `reserve`."""
        if self.is_spent() or self.remaining() <= reserve:
            raise Spent
        self.charge(1)
