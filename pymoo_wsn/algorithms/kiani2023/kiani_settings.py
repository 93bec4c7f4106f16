"""The GA, PSO and VFA that Kiani and Imanparast (2023, section 4) compare BVFPSO with.

All three steer by coverage alone unless given `weights`, and keep to BVFPSO's `mobility`.
"""

import math
from typing import Any, ClassVar

import numpy as np

from pymoo_wsn.algorithms.kiani2023.bvfpso import (
    BVFPSO,
    D_TH,
    FORCE_RANGE,
    W_A,
    W_R,
    ForceLaw,
    LimitedMobility,
    mutate,
)
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats


def cross_at_one_point(
    mothers: Floats, fathers: Floats, chance: float, rng: np.random.Generator
) -> Floats:
    """(2 n, d) children: with `chance` a pair swaps all genes from a random cut on."""
    n, length = mothers.shape
    cut = np.where(rng.random(n) < chance, rng.integers(1, length, n), length)
    head = np.arange(length) < cut[:, None]
    return np.concatenate([np.where(head, mothers, fathers), np.where(head, fathers, mothers)])


class KianiGA(LimitedMobility):
    """Single-point crossover and BVFPSO's mutation, from BVFPSO's first population.

    The paper names no selection. Parents win binary tournaments, and the best of parents and
    children survive, as in pymoo's GA.

    Args:
        crossover: The chance that a pair of parents is crossed.
        mutation: The chance that a child is mutated.
    """

    def __init__(
        self, pop_size: int = 50, crossover: float = 0.7, mutation: float = 0.1, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.pop_size = checks.whole("pop_size", pop_size, 2)
        self.crossover = checks.number("crossover", crossover, 0, 1)
        self.mutation = checks.number("mutation", mutation, 0, 1)

    def _start(self) -> None:
        X = self._first_population(self.pop_size)
        self._survive(X, self._fitness(self._evaluate(X)))

    def _step(self) -> None:
        rng, n = self.random_state, self.pop_size
        # The population is sorted, so the lower index wins a tournament.
        mothers, fathers = self._X[rng.integers(n, size=(2, 2, math.ceil(n / 2))).min(axis=0)]
        children = cross_at_one_point(mothers, fathers, self.crossover, rng)[:n]
        children = self._limited(mutate(children, self.mutation, self._radii, rng))
        cost = self._fitness(self._evaluate(children))
        self._survive(np.concatenate([self._X, children]), np.concatenate([self._cost, cost]))

    def _survive(self, X: Floats, cost: Floats) -> None:
        best = np.argsort(cost, kind="stable")[: self.pop_size]
        self._X, self._cost = X[best], cost[best]


class KianiPSO(BVFPSO):
    """BVFPSO's swarm without its mutation and local search."""

    default_weights: ClassVar[dict[str, float]] = {"coverage": 1.0}

    def __init__(self, mutation: float = 0.0, local_search: float = 0.0, **kwargs: Any) -> None:
        super().__init__(mutation=mutation, local_search=local_search, **kwargs)


class KianiVFA(LimitedMobility):
    """Every sensor follows eq. 12 in every iteration; the best layout met is reported.

    The arguments are those of `BVFPSO`'s force law.
    """

    def __init__(
        self,
        optimal_distance: float = D_TH,
        force_range: float = FORCE_RANGE,
        attraction: float = W_A,
        repulsion: float = W_R,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.law = ForceLaw(optimal_distance, force_range, attraction, repulsion)

    def _start(self) -> None:
        self._x = self._first_population(1)[0]
        self._evaluate(self._x[None])

    def _step(self) -> None:
        self._x = self._limited(self._x + self._forces(self.law, self._x).ravel())
        self._evaluate(self._x[None])
