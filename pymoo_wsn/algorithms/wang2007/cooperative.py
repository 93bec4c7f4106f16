"""The search of CPSO and VFCPSO: Wang, Wang and Ma (2007), section 3.3 and figures 3 and 4."""

import numpy as np

from pymoo_wsn.algorithms.core.swarm import Swarm
from pymoo_wsn.algorithms.wang2007.flight import Flight, Stall
from pymoo_wsn.algorithms.wang2007.force_field import ForceField
from pymoo_wsn.model.checks import Floats


class CooperativeSearch:
    """A one-dimensional swarm P_k for each coordinate and, if `hybrid`, a swarm Q of layouts.

    Making it scores the first swarm. With a `field`, its forces pull with the strength `c3`.

    Attributes:
        context: (n_var,) the bests of all P_k together, which the paper calls b.
    """

    def __init__(
        self, flight: Flight, hybrid: bool, field: ForceField | None = None, c3: float = 0.0
    ) -> None:
        self.run, self.flight, self.field, self.c3 = flight.run, flight, field, c3
        first = flight.first_swarm()
        self.context = first.best
        self.swarms = [Swarm(first.X[:, [k]], first.V[:, [k]]) for k in range(len(first.best))]
        self.whole = flight.new_swarm(first.X[:0]) if hybrid else None
        self.stall = Stall()

    def iterate(self) -> None:
        # Scored afresh, so that rounding in the one-sensor updates cannot build up.
        scores = self.run.evaluate(self.context[None])
        self._context_f, self._context_fitness = scores.F[0], self.run.fitness(scores)[0]
        inertia = self.flight.inertia()
        for k in range(len(self.swarms)):
            if self.run.spent:
                return
            self._advance_coordinate(k, inertia)
        best = self._context_fitness
        if self.whole is not None:
            self._advance_whole(self.whole)
            best = min(best, self.whole.best_fitness)
        self.stall.note(best)

    def _advance_coordinate(self, k: int, inertia: float) -> None:
        """One iteration of P_k."""
        swarm, size = self.swarms[k], self.flight.pop_size
        sensor, axis = divmod(k, 2)
        position = self.context[2 * sensor : 2 * sensor + 2]

        # f(b(k, x_i)) and f(b(k, y_i)): the context has changed, so the memories are scored too.
        points = np.empty((2 * size, 2))
        points[:] = position
        points[:size, axis], points[size:, axis] = swarm.X[:, 0], swarm.local[:, 0]
        points = self.run.problem.repair_points(sensor, points)
        scores = self.run.evaluate_moves(self.context, self._context_f, sensor, points)
        fitness = self.run.fitness(scores)

        swarm.X, swarm.local = points[:size, axis, None], points[size:, axis, None].copy()
        swarm.local_fitness = fitness[size:].copy()
        swarm.remember(fitness[:size])  # eq. 10
        leader = fitness.argmin()
        if fitness[leader] < self._context_fitness:  # eq. 11
            position[:] = points[leader]  # Both coordinates, since repair may move either.
            self._context_f, self._context_fitness = scores.F[leader], fitness[leader]
        swarm.best = self.context[k : k + 1].copy()

        guidance = self._guidance_of(sensor, axis, points[:size])
        wanted = swarm.X + self.flight.velocities(swarm, inertia, guidance)  # eqs. 12-13
        reached = np.minimum(np.maximum(wanted, self.run.problem.xl[k]), self.run.problem.xu[k])
        swarm.X, swarm.V = reached, reached - swarm.X

    def _advance_whole(self, whole: Swarm) -> None:
        """One iteration of Q, between the two exchanges of figure 4."""
        self._implant(whole, self.context)
        whole.remember(self.run.fitness(self.run.evaluate(whole.X)))
        rng = self.run.random_state
        self.flight.fly(whole, [(self.c3, self.field.steps(whole.X, rng))] if self.field else [])
        for k, swarm in enumerate(self.swarms):
            self._implant(swarm, whole.best[k : k + 1])

    def _implant(self, swarm: Swarm, x: Floats) -> None:
        """Put `x` in place of a random particle of the first half that does not hold the best."""
        first_half = swarm.local[: self.flight.pop_size // 2]
        allowed = np.flatnonzero((first_half != swarm.best).any(axis=1))
        if len(allowed):
            swarm.X[allowed[self.run.random_state.integers(len(allowed))]] = x

    def _guidance_of(self, sensor: int, axis: int, points: Floats) -> list[tuple[float, Floats]]:
        """The last term of eq. 15, for the particles of one P_k."""
        if self.field is None:
            return []
        steps = self.field.steps_from(self.context, sensor, points, self.run.random_state)
        return [(self.c3, steps[:, axis, None])]
