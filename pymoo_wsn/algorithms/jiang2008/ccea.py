"""CCEA: the cooperative coevolution that DCC sets out from (Jiang, Chen and Yu 2008, section 2).

The paper describes it and runs no experiment with it. Selection, crossover and settings are DCC's,
so that the two differ where section 3 says: here the division is fixed and the fitness global.
"""

from typing import Unpack

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.redeployment import first_layout
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.jiang2008 import species
from pymoo_wsn.kernels.coevolution import cross, ranking
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart


class CCEA(WeightedAlgorithm):
    """One species per sensor, each scored together with the representatives of all the others.

    `reported` is the last layout.

    Args:
        mutation: The standard deviation of the noise on each child, in sensing radii. These
            populations last the whole run, and averaging alone shrinks each to a point.
        pop_size, n_offspring, generations: P, Q and g of each sensor's population.
        move_price: w in sensing radii (1 m at R_s = 20 m): the area that a metre moved must gain.
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("dcc-small")
        >>> res = minimize(problem, wsn.CCEA(), ("n_gen", 3), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = 1

    def __init__(
        self,
        mutation: float = 0.1,
        *,
        pop_size: int = 10,
        n_offspring: int = 5,
        generations: int = 5,
        move_price: float = 0.05,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        sizes = species.checked_sizes(pop_size, n_offspring, generations)
        self.pop_size, self.n_offspring, self.generations = sizes
        self.move_price = checks.number("move_price", move_price, 0)
        self.mutation = checks.number("mutation", mutation, 0)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + species.CYCLES)

    def _reported_x(self) -> Floats:
        return self._x

    def _start(self) -> None:
        scenario = self.problem.scenario
        self._radii = scenario.free_radii
        self._prices = species.move_prices(scenario, self.move_price)
        self._x = first_layout(self.problem, self._warm_layouts(1), self.random_state)
        self._f = self._evaluate(self._x[None]).F[0]
        drawn = species.candidates(self.problem, self._x, self.pop_size, self.random_state)
        self._species = np.ascontiguousarray(drawn.swapaxes(0, 1))

    def _step(self) -> None:
        """One ecosystem generation; the new representatives are shared only at its end."""
        for sensor in range(len(self._species)):
            if self._spent:
                return
            self._species[sensor] = self._evolved(sensor)
        if self._remaining >= 1:
            self._x = self._species[:, 0].flatten()
            self._f = self._evaluate(self._x[None]).F[0]

    def _evolved(self, sensor: int) -> Floats:
        """(pop_size, 2) one species after its generations, the fittest first."""
        pool = self._species[sensor]
        fitness = self._collaborate(sensor, pool)  # The others have changed since last time.
        for _ in range(self.generations):
            survivors = ranking(fitness)[: self.pop_size]
            children = cross(pool[survivors[: self.n_offspring], None])[:, 0]
            noise = self.random_state.normal(0, self.mutation * self._radii[sensor], children.shape)
            children = self.problem.repair_points(sensor, children + noise)
            pool = np.concatenate([pool[survivors], children])
            fitness = np.concatenate([fitness[survivors], self._collaborate(sensor, children)])
        return pool[ranking(fitness)[: self.pop_size]]

    def _collaborate(self, sensor: int, points: Floats) -> Floats:
        """Section 4.2's F for the whole network, as a share of the field's area; maximised."""
        scores = self._evaluate_moves(self._x, self._f, sensor, points)
        distance = np.hypot(*(points - self._x.reshape(-1, 2)[sensor]).T)
        price = self._prices[sensor] / self.problem.scenario.field.weighted_area
        return -self._fitness(scores) - price * distance
