"""A problem without constraints, for algorithms that have no way to handle them."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from pymoo_wsn.algorithms.core.archive import violation_of
from pymoo_wsn.algorithms.core.weighted import Weights, weights_for
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem


class PenalizedProblem(Problem):
    """`problem` with no `G`: a penalty for violating its constraints is added to `F` instead.

    It is for pymoo's MOEAD, CMAES and the like. The deployment operators work on it, and a
    feasible solution keeps its `F`. A result can still be infeasible if the run found nothing
    better, so check it with ``problem.evaluate(res.X)``.

    Args:
        problem: A `DeploymentProblem` or an `EventCoverageProblem`.
        weights: The weight of each objective: a list, or a dict by name. With them, `F` is the one
            column of their weighted sum, for a single-objective algorithm.
        penalty: An infeasible solution has ``penalty * (1 + violation)`` added to each column.
            It must exceed the range of `F`, which is of order 1.

    Raises:
        ValueError: If `problem` is of another kind, or `weights` or `penalty` is out of range.

    Example:
        >>> problem = wsn.PenalizedProblem(wsn.get_problem("courtyard"), weights=[0.9, 0.1])
        >>> problem.n_obj, problem.n_ieq_constr
        (1, 0)
    """

    def __init__(
        self, problem: SensorProblem, weights: Weights | None = None, penalty: float = 1000.0
    ) -> None:
        if not isinstance(problem, SensorProblem):
            raise ValueError(
                f"problem is a {type(problem).__name__}; give a DeploymentProblem or an "
                "EventCoverageProblem."
            )
        self.problem, self.penalty = problem, checks.positive("penalty", penalty)
        self.weights = None if weights is None else weights_for(problem.objectives, weights, {})
        n_obj = problem.n_obj if weights is None else 1
        super().__init__(problem.n_var, n_obj, xl=problem.xl, xu=problem.xu, vtype=problem.vtype)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        F, G = self.problem.score(X)
        if self.weights is not None:
            used = self.weights > 0  # Zero times an infinite value would be NaN.
            F = F[:, used] @ self.weights[used, None]
        violation = violation_of(G)[:, None]
        out["F"] = F + np.where(violation > 0, self.penalty * (1 + violation), 0)

    def __getattr__(self, name: str) -> Any:
        """The operators read the scenario, the repair and the start from the problem within."""
        if name.startswith("_") or name == "problem":
            raise AttributeError(name)
        return getattr(self.problem, name)
