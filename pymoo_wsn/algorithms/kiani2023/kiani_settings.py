"""The GA, PSO and VFA that Kiani and Imanparast (2023, section 4) compare BVFPSO with.

All three steer by coverage alone unless given `weights`, and keep to BVFPSO's `mobility`.
"""

import math
from typing import ClassVar, Unpack

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.kiani2023.bvfpso import (
    BVFPSO,
    D_TH,
    FORCE_RANGE,
    ITERATIONS,
    W_A,
    W_R,
    ForceLaw,
    mutate,
)
from pymoo_wsn.algorithms.kiani2023.mobility import LimitedMobility
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart


def cross_at_one_point(
    mothers: Floats, fathers: Floats, chance: float, rng: np.random.Generator
) -> Floats:
    """(2 n, d) children: with `chance` a pair swaps all genes from a random cut on."""
    n, length = mothers.shape
    cut = np.where(rng.random(n) < chance, rng.integers(1, length, n), length)
    head = np.arange(length) < cut[:, None]
    return np.concatenate([np.where(head, mothers, fathers), np.where(head, fathers, mothers)])


class KianiGA(WeightedAlgorithm):
    """Single-point crossover and BVFPSO's mutation, from BVFPSO's first population.

    The paper names no selection. Parents win binary tournaments, and the best of parents and
    children survive, as in pymoo's GA.

    Args:
        pop_size: The number of layouts in the population.
        crossover: The chance that a pair of parents is crossed.
        mutation: The chance that a child is mutated.
        mobility: d_max in sensing radii, where the scenario has no `max_move`.
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The fittest of them join the first population.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("bvfpso")
        >>> res = minimize(problem, wsn.get_algorithm("kiani-ga"), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 50,
        crossover: float = 0.7,
        mutation: float = 0.1,
        *,
        mobility: float = 3.0,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        self.mobility = checks.positive("mobility", mobility)
        self.pop_size = checks.whole("pop_size", pop_size, 2)
        self.crossover = checks.number("crossover", crossover, 0, 1)
        self.mutation = checks.number("mutation", mutation, 0, 1)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ITERATIONS)

    def _fitness(self, scores: Scores) -> Floats:
        return super()._fitness(self._mobility.rescaled(scores))  # Eq. 6

    def _start(self) -> None:
        self._mobility = LimitedMobility(self.problem, self.mobility)
        warm = self._warm_layouts(self.pop_size)
        X = self._mobility.first_population(self.pop_size, warm, self.random_state)
        self._survive(X, self._fitness(self._evaluate(X)))

    def _step(self) -> None:
        rng, n = self.random_state, self.pop_size
        # The population is sorted, so the lower index wins a tournament.
        mothers, fathers = self._X[rng.integers(n, size=(2, 2, math.ceil(n / 2))).min(axis=0)]
        children = cross_at_one_point(mothers, fathers, self.crossover, rng)[:n]
        children = self._mobility.repair(mutate(children, self.mutation, self._mobility.radii, rng))
        cost = self._fitness(self._evaluate(children))
        self._survive(np.concatenate([self._X, children]), np.concatenate([self._cost, cost]))

    def _survive(self, X: Floats, cost: Floats) -> None:
        best = np.argsort(cost, kind="stable")[: self.pop_size]
        self._X, self._cost = X[best], cost[best]


class KianiPSO(BVFPSO):
    """BVFPSO's swarm without its mutation and local search. It takes BVFPSO's arguments.

    Args:
        mutation, local_search: As for `BVFPSO`, but 0 by default.
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("bvfpso")
        >>> res = minimize(problem, wsn.get_algorithm("kiani-pso"), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    default_weights: ClassVar[dict[str, float]] = {"coverage": 1.0}

    def __init__(
        self,
        mutation: float = 0.0,
        local_search: float = 0.0,
        *,
        pop_size: int = 50,
        inertia: float = 0.04,
        c1: float = 0.1,
        c2: float = 0.1,
        max_speed: float = 0.5,
        search_draw: str = "iteration",
        optimal_distance: float = D_TH,
        force_range: float = FORCE_RANGE,
        attraction: float = W_A,
        repulsion: float = W_R,
        mobility: float = 3.0,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(
            pop_size,
            inertia,
            c1,
            c2,
            max_speed,
            mutation,
            local_search,
            search_draw,
            optimal_distance,
            force_range,
            attraction,
            repulsion,
            mobility=mobility,
            weights=weights,
            sampling=sampling,
            archive_size=archive_size,
            **options,
        )


class KianiVFA(WeightedAlgorithm):
    """Every sensor follows eq. 12 in every iteration; the best layout met is reported.

    Args:
        optimal_distance, force_range: d_th and R of eq. 12, in sensing radii.
        attraction, repulsion: w_A, and w_R in square radii (0.1 at r = 0.4).
        mobility: d_max in sensing radii, where the scenario has no `max_move`.
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("bvfpso")
        >>> res = minimize(problem, wsn.get_algorithm("kiani-vfa"), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = 1

    def __init__(
        self,
        optimal_distance: float = D_TH,
        force_range: float = FORCE_RANGE,
        attraction: float = W_A,
        repulsion: float = W_R,
        *,
        mobility: float = 3.0,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        self.mobility = checks.positive("mobility", mobility)
        self.law = ForceLaw(optimal_distance, force_range, attraction, repulsion)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ITERATIONS)

    def _fitness(self, scores: Scores) -> Floats:
        return super()._fitness(self._mobility.rescaled(scores))  # Eq. 6

    def _start(self) -> None:
        self._mobility = LimitedMobility(self.problem, self.mobility)
        self._x = self._mobility.first_population(1, self._warm_layouts(1), self.random_state)[0]
        self._evaluate(self._x[None])

    def _step(self) -> None:
        forces = self.law.on_free_sensors(self.problem.scenario, self._x, self.random_state)
        self._x = self._mobility.repair(self._x + forces.ravel())
        self._evaluate(self._x[None])
