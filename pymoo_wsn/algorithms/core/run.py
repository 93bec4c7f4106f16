"""The view of a run that a search is given when several algorithms share that search."""

import numpy as np

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm
from pymoo_wsn.model.checks import Floats


class Run:
    """Scoring, the budget and the generator of a `WeightedAlgorithm` that has been set up.

    The methods are the algorithm's hooks of the same names.
    """

    def __init__(self, algorithm: WeightedAlgorithm) -> None:
        self._algorithm = algorithm
        self.problem = algorithm.problem
        self.random_state: np.random.Generator = algorithm.random_state
        self.archive_size = algorithm.archive_size

    def evaluate(self, X: Floats) -> Scores:
        return self._algorithm._evaluate(X)

    def evaluate_moves(self, x: Floats, f: Floats, sensor: int, candidates: Floats) -> Scores:
        return self._algorithm._evaluate_moves(x, f, sensor, candidates)

    def fitness(self, scores: Scores) -> Floats:
        return self._algorithm._fitness(scores)

    def charge(self, count: int) -> int:
        return self._algorithm._charge(count)

    def warm_layouts(self, n: int) -> Floats:
        return self._algorithm._warm_layouts(n)

    @property
    def spent(self) -> bool:
        return self._algorithm._spent

    def progress(self, iterations: int) -> float:
        """How far the run is, 0 to 1. One with no known end is taken to last `iterations`."""
        known = self._algorithm._progress()
        return min((self._algorithm.n_iter - 1) / iterations, 1.0) if known is None else known
