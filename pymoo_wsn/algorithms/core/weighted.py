"""The base of algorithms that steer by one weighted fitness."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Unpack

import numpy as np

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm, Scores
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

Weights = Sequence[float] | Mapping[str, float] | Floats

INFEASIBLE = 1e6  # added to a violation, so that any feasible solution is fitter


class WeightedAlgorithm(ArchiveAlgorithm):
    """Minimises a weighted sum of `F`, and keeps the front of all it sees on the way.

    Args:
        weights: The weight of each objective in the fitness: a list, or a dict by the objectives'
            names. The default is the class's `default_weights`.
        archive_size: The most solutions in the returned front.
    """

    default_weights: ClassVar[Mapping[str, float]] = {"coverage": 1.0}

    def __init__(
        self,
        weights: Weights | None = None,
        *,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        if weights is not None:
            _checked(list(weights.values()) if isinstance(weights, Mapping) else weights)
        self.weights = weights
        self._weights = np.empty(0)
        self._fittest: tuple[float, Floats | None] = (np.inf, None)

    def setup(self, problem: Any, *args: Any, **kwargs: Any) -> Any:
        self._check(problem)
        self._weights = weights_for(problem.objectives, self.weights, self.default_weights)
        return super().setup(problem, *args, **kwargs)

    def _fitness(self, scores: Scores) -> Floats:
        """(n,) to minimise, feasible solutions first."""
        if not scores.CV.any():
            return scores.F @ self._weights
        feasible = scores.CV <= 0
        sums = np.where(feasible[:, None], scores.F, 0) @ self._weights
        return np.where(feasible, sums, INFEASIBLE + scores.CV)

    def _offer(self, X: Floats, scores: Scores, G: Floats | None = None) -> None:
        super()._offer(X, scores, G)
        if len(X):
            fitness = self._fitness(scores)
            best = fitness.argmin()
            if fitness[best] < self._fittest[0]:
                self._fittest = float(fitness[best]), X[best].copy()

    def _reported_x(self) -> Floats:
        fittest = self._fittest[1]
        return super()._reported_x() if fittest is None else fittest


def weights_for(
    objectives: Sequence[str], weights: Weights | None, default: Mapping[str, float]
) -> Floats:
    """One weight per objective, summing to 1; equal ones where `default` names none of them."""
    if weights is None:
        weights = [default.get(name, 0.0) for name in objectives]
        weights = weights if any(weights) else [1.0] * len(objectives)
    elif isinstance(weights, Mapping):
        for name in weights:
            checks.choice("objective in weights", name, objectives)
        weights = [weights.get(name, 0.0) for name in objectives]
    values = _checked(weights)
    if len(values) != len(objectives):
        raise ValueError(
            f"weights has {len(values)} values; give {len(objectives)}, one for each of: "
            f"{', '.join(objectives)}."
        )
    return values / values.sum()


def _checked(weights: Any) -> Floats:
    values = checks.floats("weights", weights)
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all() or not values.any():
        raise ValueError(
            f"weights is {weights!r}; give one per objective, none negative and not all zero."
        )
    return values
