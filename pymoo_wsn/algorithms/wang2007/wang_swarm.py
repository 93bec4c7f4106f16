"""What the swarms of Wang and colleagues (2007) share: first particles, flight, stalling."""

from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.swarm import Swarm, falling_inertia, velocity
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import first_layouts

# A gain below one cell of the paper's finest raster, 400 x 400, is none. Without this floor, exact
# coverage would creep upward for ever.
LEAST_GAIN = 1 / 400**2
MAX_NUMBER = 600  # iterations
MAX_PARTICLES = 100_000


class Stall:
    """Counts the iterations since the best fitness last fell."""

    def __init__(self) -> None:
        self.iterations = 0
        self._mark = np.inf

    def note(self, fitness: float) -> None:
        if fitness < self._mark - LEAST_GAIN:
            self._mark, self.iterations = fitness, 0
        else:
            self.iterations += 1


class WangSwarm(WeightedAlgorithm):
    """Particles that are whole layouts and fly by eqs. 12-14 of Wang, Wang and Ma (2007).

    Args:
        pop_size: Particles in a swarm.
        c1, c2: The pull toward a particle's own best, and toward the swarm's.
        speed: Random velocities are uniform within this many sensing radii, either way. The paper
            gives no range; the default is its MaxStep.
    """

    max_number: ClassVar[int] = MAX_NUMBER

    def __init__(
        self, pop_size: int, c1: float = 1.0, c2: float = 1.0, speed: float = 0.5, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.pop_size = checks.whole("pop_size", pop_size, 2, MAX_PARTICLES)
        self.c1, self.c2 = checks.number("c1", c1, 0), checks.number("c2", c2, 0)
        self.speed = checks.number("speed", speed, 0)

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(self.max_number + 1)  # The first only initialises.

    def _new_swarm(self) -> Swarm:
        X = first_layouts(self.problem, self.pop_size, self.random_state)
        return Swarm(X, self._random_velocities())

    def _random_velocities(self) -> Floats:
        scenario = self.problem.scenario
        limit = self.speed * np.repeat(scenario.radii[len(scenario.stationary) :], 2)
        return self.random_state.uniform(-limit, limit, (self.pop_size, len(limit)))

    def _inertia(self) -> float:
        progress = self._progress()
        if progress is None:
            progress = min((self.n_iter - 1) / self.max_number, 1.0)
        return falling_inertia(progress)  # eq. 14

    def _fly(self, swarm: Swarm, guidance: Iterable[tuple[float, Floats]] = ()) -> None:
        """Eqs. 12 and 13; with `guidance`, the last term of eq. 15 too."""
        pulls = [*swarm.pulls(self.c1, self.c2), *guidance]
        wanted = swarm.X + velocity(swarm.V, self._inertia(), pulls, self.random_state)
        # The velocity kept is the move made, so a particle does not press on against an edge.
        reached = self.problem.repair(wanted)
        swarm.X, swarm.V = reached, reached - swarm.X
