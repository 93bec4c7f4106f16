"""A crossover that keeps each sensor's x and y together."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.base import SensorProblem, require_positions


class SensorCrossover(Crossover):
    """Exchanges whole sensors between two layouts, or blends the layouts.

    An exchange takes the sensors nearest to a random one from the other parent, since neighbours
    are what must fit together. A blend puts every sensor the same share of the way between its
    two positions, or a little beyond them. A heading goes with its sensor, and is blended the
    short way round.

    Args:
        prob: The share of matings that cross at all.
        blend: The chance of a blend instead of an exchange.
        n_offsprings: The number of children per mating, 1 or 2.

    Raises:
        ValueError: If a chance is outside 0 to 1, or `n_offsprings` is neither 1 nor 2.

    Example:
        >>> algorithm = wsn.get_algorithm("nsga2", crossover=wsn.SensorCrossover(blend=0.5))
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 2), seed=1).X.shape[1]
        80
    """

    def __init__(self, prob: float = 0.9, blend: float = 0.25, n_offsprings: int = 2) -> None:
        children = checks.whole("n_offsprings", n_offsprings, 1, 2)
        super().__init__(2, children, prob=checks.number("prob", prob, 0, 1))
        self.blend = checks.number("blend", blend, 0, 1)

    def _do(
        self,
        problem: SensorProblem,
        X: Floats,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Floats:
        require_positions(type(self).__name__, problem)
        rng, n, encoding = random_state, X.shape[1], problem.encoding
        first, second = X
        # The sensors that a solution changes: those that can only turn, then the free ones.
        owners, owner_of = np.unique(encoding.owners, return_inverse=True)
        posts = problem.scenario.stationary[owners[owners < 0]]
        middle = np.concatenate([np.tile(posts, (n, 1, 1)), encoding.points(first + second) / 2], 1)
        centre = middle[np.arange(n), rng.integers(len(owners), size=n)]
        rank = np.linalg.norm(middle - centre[:, None], axis=2).argsort(axis=1).argsort(axis=1)
        taken = (rank < rng.integers(1, max(len(owners), 2), (n, 1)))[:, owner_of]
        children = np.array([np.where(taken, second, first), np.where(taken, first, second)])

        blends, way = rng.random(n) < self.blend, second - first
        encoding.angles(way)[:] -= FULL_TURN * np.rint(encoding.angles(way) / FULL_TURN)
        shift = rng.uniform(-0.5, 0.5, (n, 1)) * way
        children[:, blends] = np.array([first + shift, second - shift])[:, blends]
        encoding.angles(children)[:] %= FULL_TURN
        return np.clip(children[: self.n_offsprings], problem.xl, problem.xu)
