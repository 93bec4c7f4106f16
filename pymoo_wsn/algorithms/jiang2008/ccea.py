"""CCEA: the cooperative coevolution that DCC sets out from (Jiang, Chen and Yu 2008, section 2).

The paper describes it and runs no experiment with it. Selection, crossover and settings are DCC's,
so that the two differ where section 3 says: here the division is fixed and the fitness global.
"""

from typing import Any

import numpy as np

from pymoo_wsn.algorithms.jiang2008.dcc import Coevolution
from pymoo_wsn.kernels.coevolution import cross, ranking
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats


class CCEA(Coevolution):
    """A species a sensor, each judged together with the representatives of all the others.

    Args:
        mutation: The standard deviation of the noise on each child, in sensing radii. These
            populations last the whole run, and averaging alone shrinks each to a point.
        pop_size, n_offspring, generations, move_price: As for `DCC`.
        weights: Of the problem's objectives, in the fitness.

    Example:
        ``minimize(get_problem("dcc"), CCEA(), seed=1).algorithm.reported``
    """

    def __init__(self, mutation: float = 0.1, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.mutation = checks.number("mutation", mutation, 0)

    def _start(self) -> None:
        super()._start()
        self._species = np.ascontiguousarray(self._candidates().swapaxes(0, 1))

    def _step(self) -> None:
        """One ecosystem generation; the new representatives are shared only at its end."""
        for sensor in range(len(self._species)):
            if self._spent:
                return
            self._species[sensor] = self._evolved(sensor)
        self._move_to(self._species[:, 0].copy())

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
