"""The problem's repair as a pymoo operator."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import EXACT_UP_TO, Matcher
from pymoo_wsn.problems.base import SensorProblem, require_positions


class DeploymentRepair(Repair):
    """Brings every sensor inside the field and within `max_move`, deterministically.

    Args:
        match: Also swap targets among interchangeable sensors so that they move least.

    Example:
        >>> algorithm = wsn.get_algorithm("nsga2", repair=wsn.DeploymentRepair(match=True))
        >>> res = minimize(wsn.get_problem("courtyard"), algorithm, ("n_gen", 2), seed=1)
        >>> bool((res.pop.get("CV") == 0).all())
        True
    """

    def __init__(self, match: bool = False) -> None:
        super().__init__()
        self.match = match

    def _do(self, problem: SensorProblem, X: Floats, **kwargs: Any) -> Floats:
        if self.match:
            require_positions("Matching", problem)
        X = problem.repair(X)
        return np.array([*map(Matcher(problem, EXACT_UP_TO), X)]) if self.match else X
