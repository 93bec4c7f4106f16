"""CPSO and VFCPSO of Wang, Wang and Ma (2007), section 3.3 and figures 3 and 4."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.termination import Termination

from pymoo_wsn.algorithms.core.swarm import Swarm, velocity
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.algorithms.wang2007.wang_swarm import Stall, WangSwarm
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats


class CPSO(WangSwarm):
    """A one-dimensional swarm P_k for each coordinate, scored within the best of all the others.

    That layout of the others' bests is the context vector, the paper's b.

    Args:
        hybrid: Also run a swarm Q of whole layouts, and exchange bests with it (figure 4).
        patience: With no termination given, this many iterations without a gain end the run.

    Example:
        ``minimize(problem, CPSO(hybrid=True), seed=1)``
    """

    def __init__(
        self, pop_size: int = 20, hybrid: bool = False, patience: int = 10, **kwargs: Any
    ) -> None:
        super().__init__(pop_size, **kwargs)
        if not isinstance(hybrid, bool | np.bool_):
            raise ValueError(f"hybrid is {hybrid!r}; give True or False.")
        self.hybrid = bool(hybrid)
        self.patience = checks.whole("patience", patience, 1)
        self._ends_when_stalled = False

    def _default_termination(self) -> Termination:
        self._ends_when_stalled = True  # A budget that the user gives is spent in full.
        return super()._default_termination()

    def _start(self) -> None:
        first = self._new_swarm()
        first.remember(self._fitness(self._evaluate(first.X)))
        self._context = first.best
        self._swarms = [Swarm(first.X[:, [k]], first.V[:, [k]]) for k in range(len(first.best))]
        self._whole = self._new_swarm() if self.hybrid else None
        self._stall = Stall()

    def _step(self) -> None:
        # Scored afresh, so that rounding in the one-sensor updates cannot build up.
        scores = self._evaluate(self._context[None])
        self._context_f, self._context_fitness = scores.F[0], self._fitness(scores)[0]
        inertia = self._inertia()
        for k in range(len(self._swarms)):
            if self._spent:
                return
            self._advance_coordinate(k, inertia)
        best = self._context_fitness
        if self._whole is not None:
            self._advance_whole(self._whole)
            best = min(best, self._whole.best_fitness)
        self._stall.note(best)
        if self._ends_when_stalled and self._stall.iterations >= self.patience:
            self._finish()

    def _advance_coordinate(self, k: int, inertia: float) -> None:
        """One iteration of P_k."""
        swarm, size = self._swarms[k], self.pop_size
        sensor, axis = divmod(k, 2)
        position = self._context[2 * sensor : 2 * sensor + 2]

        # f(b(k, x_i)) and f(b(k, y_i)): the context has changed, so the memories are scored too.
        points = np.empty((2 * size, 2))
        points[:] = position
        points[:size, axis], points[size:, axis] = swarm.X[:, 0], swarm.local[:, 0]
        points = self.problem.repair_points(sensor, points)
        scores = self._evaluate_moves(self._context, self._context_f, sensor, points)
        fitness = self._fitness(scores)

        swarm.X, swarm.local = points[:size, axis, None], points[size:, axis, None].copy()
        swarm.local_fitness = fitness[size:].copy()
        swarm.remember(fitness[:size])  # eq. 10
        leader = fitness.argmin()
        if fitness[leader] < self._context_fitness:  # eq. 11
            position[:] = points[leader]  # Both coordinates, since repair may move either.
            self._context_f, self._context_fitness = scores.F[leader], fitness[leader]
        swarm.best = self._context[k : k + 1].copy()

        pulls = swarm.pulls(self.c1, self.c2) + self._guidance_of(sensor, axis, points[:size])
        wanted = swarm.X + velocity(swarm.V, inertia, pulls, self.random_state)  # eqs. 12-13
        reached = np.minimum(np.maximum(wanted, self.problem.xl[k]), self.problem.xu[k])
        swarm.X, swarm.V = reached, reached - swarm.X

    def _advance_whole(self, whole: Swarm) -> None:
        """One iteration of Q, between the two exchanges of figure 4."""
        self._implant(whole, self._context)
        whole.remember(self._fitness(self._evaluate(whole.X)))
        self._fly(whole, self._guidance(whole.X))
        for k, swarm in enumerate(self._swarms):
            self._implant(swarm, whole.best[k : k + 1])

    def _implant(self, swarm: Swarm, x: Floats) -> None:
        """Put `x` in place of a random particle of the first half that does not hold the best."""
        first_half = swarm.local[: self.pop_size // 2]
        allowed = np.flatnonzero((first_half != swarm.best).any(axis=1))
        if len(allowed):
            swarm.X[allowed[self.random_state.integers(len(allowed))]] = x

    def _guidance(self, X: Floats) -> list[tuple[float, Floats]]:
        return []

    def _guidance_of(self, sensor: int, axis: int, points: Floats) -> list[tuple[float, Floats]]:
        return []


class VFCPSO(CPSO):
    """The hybrid `CPSO` with all its particles also pulled along the virtual forces.

    Args:
        c3: The strength of that pull.
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.

    Example:
        ``minimize(problem, VFCPSO(), seed=1).algorithm.reported``
    """

    def __init__(
        self,
        pop_size: int = 20,
        hybrid: bool = True,
        c3: float = 1.0,
        forces: Mapping[str, float] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, hybrid, **kwargs)
        self.c3, self.forces = checks.number("c3", c3, 0), force_constants(forces)

    def _start(self) -> None:
        self._field = ForceField(self.problem.scenario, self.forces)
        super()._start()

    def _guidance(self, X: Floats) -> list[tuple[float, Floats]]:
        return [(self.c3, self._field.steps(X, self.random_state))]  # eqs. 15-16

    def _guidance_of(self, sensor: int, axis: int, points: Floats) -> list[tuple[float, Floats]]:
        steps = self._field.steps_from(self._context, sensor, points, self.random_state)
        return [(self.c3, steps[:, axis, None])]
