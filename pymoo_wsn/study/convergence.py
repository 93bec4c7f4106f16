"""A run's best solution at evenly spaced counts of evaluations."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from pymoo.core.evaluator import Evaluator

from pymoo_wsn.model.checks import Floats

# The spacing doubles past this many checkpoints, so a run keeps at least half as many.
MAX_CHECKPOINTS = 256


class Checkpoints:
    """What a run had found after each multiple of `spacing` evaluations.

    Args:
        best: Returns the run's best solution so far, as one row or no row.
        paused: Stops the run's clock.
    """

    def __init__(self, best: Callable[[], Floats], paused: AbstractContextManager[Any]) -> None:
        self.found: dict[int, Floats] = {}
        self._best, self._paused = best, paused
        self._spacing = self._next = 1

    def counting_to(self, count: int) -> None:
        """Call before the evaluations up to `count` can change the best solution."""
        if count <= self._next:
            return
        with self._paused:
            while count > MAX_CHECKPOINTS * self._spacing:
                self._spacing *= 2
                self._next += -self._next % self._spacing
                self.found = {at: x for at, x in self.found.items() if at % self._spacing == 0}
            if passed := range(self._next, count, self._spacing):
                self.found |= dict.fromkeys(passed, self._best())
                self._next = passed[-1] + self._spacing


class WatchedEvaluator(Evaluator):
    """Tells `checkpoints` of every count, since one generation may hold most of a budget."""

    def __init__(self, evaluator: Evaluator, checkpoints: Checkpoints) -> None:
        self.__dict__.update(vars(evaluator))
        self._checkpoints: Checkpoints | None = checkpoints

    @property
    def n_eval(self) -> int:
        return self.__dict__["n_eval"]

    @n_eval.setter
    def n_eval(self, count: int) -> None:
        if self._checkpoints is not None:
            self._checkpoints.counting_to(int(count))
        self.__dict__["n_eval"] = count

    def __getstate__(self) -> dict[str, Any]:
        """A copy, such as one in pymoo's history, only counts."""
        return {**vars(self), "_checkpoints": None}
