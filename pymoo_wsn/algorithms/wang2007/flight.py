"""What the swarms of Wang and colleagues (2007) share: first particles, flight, stalling."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pymoo_wsn.algorithms.core.run import Run
from pymoo_wsn.algorithms.core.swarm import DRAWS, Swarm, falling_inertia, velocity
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import first_population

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


def checked_flight(
    pop_size: int, c1: float, c2: float, speed: float, draw: str
) -> tuple[int, float, float, float, str]:
    """The parameters of a `Flight`, checked."""
    return (
        checks.whole("pop_size", pop_size, 2, MAX_PARTICLES),
        checks.number("c1", c1, 0),
        checks.number("c2", c2, 0),
        checks.number("speed", speed, 0),
        checks.choice("draw", draw, DRAWS),
    )


@dataclass(frozen=True, eq=False)
class Flight:
    """How particles that are whole layouts begin and fly: eqs. 12-14 of Wang, Wang and Ma."""

    run: Run
    pop_size: int
    c1: float
    c2: float
    speed: float
    draw: str
    max_number: int = MAX_NUMBER

    def new_swarm(self, warm: Floats) -> Swarm:
        """A swarm that holds all rows of `warm`, so it may have more than `pop_size` particles."""
        X = first_population(self.run.problem, self.pop_size, self.run.random_state, warm)
        return Swarm(X, self.random_velocities(len(X)))

    def first_swarm(self) -> Swarm:
        """A scored swarm of `pop_size` particles, with the fittest of the warm start among them."""
        run = self.run
        swarm = self.new_swarm(run.warm_layouts(self.pop_size))
        swarm.remember(run.fitness(run.evaluate(swarm.X)))
        swarm.keep_fittest(self.pop_size)
        return swarm

    def random_velocities(self, count: int) -> Floats:
        scenario = self.run.problem.scenario
        limit = self.speed * np.repeat(scenario.free_radii, 2)
        return self.run.random_state.uniform(-limit, limit, (count, len(limit)))

    def inertia(self) -> float:
        return falling_inertia(self.run.progress(self.max_number))  # eq. 14

    def velocities(
        self, swarm: Swarm, inertia: float, guidance: Iterable[tuple[float, Floats]]
    ) -> Floats:
        """Eq. 12; with `guidance`, the last term of eq. 15 too."""
        pulls = [*swarm.pulls(self.c1, self.c2), *guidance]
        return velocity(swarm.V, inertia, pulls, self.run.random_state, self.draw)

    def fly(self, swarm: Swarm, guidance: Iterable[tuple[float, Floats]] = ()) -> None:
        wanted = swarm.X + self.velocities(swarm, self.inertia(), guidance)  # eq. 13
        # The velocity kept is the move made, so a particle does not press on against an edge.
        reached = self.run.problem.repair(wanted)
        swarm.X, swarm.V = reached, reached - swarm.X
