"""A particle swarm kept in arrays, and the update equations that the PSO papers share."""

from collections.abc import Iterable

import numpy as np

from pymoo_wsn.model.checks import Floats

DRAWS = ("particle", "coordinate")


class Swarm:
    """Particles with their memories. Fitness is minimised.

    Attributes:
        X, V: (s, d) positions and velocities.
        local, local_fitness: (s, d) and (s,), the best that each particle has seen.
        best, best_fitness: (d,) and a float, the best that any has seen.
    """

    def __init__(self, X: Floats, V: Floats | None = None) -> None:
        self.X = np.array(X, dtype=float)
        self.V = np.zeros_like(self.X) if V is None else np.array(V, dtype=float)
        self.local = self.X.copy()
        self.local_fitness = np.full(len(self.X), np.inf)
        self.best = self.X[0].copy()
        self.best_fitness = np.inf

    def remember(self, fitness: Floats) -> bool:
        """Update the memories from the fitness of `X`; True if the global best improved."""
        better = fitness < self.local_fitness
        self.local[better] = self.X[better]
        self.local_fitness[better] = fitness[better]
        leader = self.local_fitness.argmin()
        return self.propose(self.local[leader], self.local_fitness[leader])

    def propose(self, x: Floats, fitness: float) -> bool:
        """Make `x` the global best if it is strictly better; True if it was."""
        if not fitness < self.best_fitness:
            return False
        self.best, self.best_fitness = x.copy(), float(fitness)
        return True

    def keep_fittest(self, size: int) -> None:
        """Drop all but `size` particles, by their memories. The others keep their order."""
        kept = np.sort(self.local_fitness.argsort(kind="stable")[:size])
        self.X, self.V = self.X[kept], self.V[kept]
        self.local, self.local_fitness = self.local[kept], self.local_fitness[kept]

    def pulls(self, c1: float, c2: float) -> list[tuple[float, Floats]]:
        """The cognitive and the social term, for `velocity`."""
        return [(c1, self.local - self.X), (c2, self.best - self.X)]


def velocity(
    V: Floats,
    inertia: float,
    pulls: Iterable[tuple[float, Floats]],
    random_state: np.random.Generator,
    draw: str = "coordinate",
) -> Floats:
    """``inertia * V + sum(c * r * pull)``, with r uniform in [0, 1).

    Each term draws r once for each "particle", or once for each "coordinate" of each particle.
    """
    shape = (len(V), 1) if draw == "particle" else V.shape
    updated = inertia * V
    for acceleration, pull in pulls:
        updated += acceleration * random_state.random(shape) * pull
    return updated


def falling_inertia(progress: float) -> float:
    """0.9 at the start of a run and 0.4 at its end (Wang, Wang and Ma 2007, eq. 14)."""
    return 0.9 - 0.5 * progress
