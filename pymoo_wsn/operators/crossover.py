"""A crossover that keeps each sensor's x and y together."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem


class SensorCrossover(Crossover):
    """Exchanges whole sensors between two layouts, or blends the layouts.

    An exchange takes the sensors nearest to a random one from the other parent, since neighbours
    are what must fit together. A blend puts every sensor the same share of the way between its
    two positions, or a little beyond them.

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
        rng, n, n_free = random_state, X.shape[1], problem.scenario.n_free
        children = np.array(X, dtype=float)
        first, second = problem.encoding.points(X)

        middle = (first + second) / 2
        centre = middle[np.arange(n), rng.integers(n_free, size=n)]
        rank = np.linalg.norm(middle - centre[:, None], axis=2).argsort(axis=1).argsort(axis=1)
        taken = (rank < rng.integers(1, max(n_free, 2), (n, 1)))[..., None]
        points = problem.encoding.points(children)
        points[:] = np.where(taken, second, first), np.where(taken, first, second)

        blends = rng.random(n) < self.blend
        shift = rng.uniform(-0.5, 0.5, (n, 1, 1)) * (second - first)
        points[:, blends] = np.array([first + shift, second - shift])[:, blends]
        return np.clip(children[: self.n_offsprings], problem.xl, problem.xu)
