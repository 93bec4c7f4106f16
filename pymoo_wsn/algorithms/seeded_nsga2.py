"""NSGA-II whose first population lies on the line from the start to Lloyd's layout."""

import math
import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo import nsga2
from pymoo.core.population import Population

from pymoo_wsn.algorithms.core.base import require_fixed_headings
from pymoo_wsn.algorithms.core.budget import limits_of
from pymoo_wsn.algorithms.core.genetic import Baseline
from pymoo_wsn.algorithms.lloyd import Lloyd
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import match_targets
from pymoo_wsn.operators.sampling import first_layouts
from pymoo_wsn.problems.deployment import DeploymentProblem

SEEDING_SHARE = 0.5  # The most of a budget, in evaluations or in time, that Lloyd may take.


class SeededNSGA2(Baseline, nsga2.NSGA2):
    """NSGA-II that begins with layouts evenly spaced between the start and Lloyd's layout.

    Lloyd's evaluations and time count against the budget, and its layouts may enter the front.
    On a `SiteSelectionProblem` it begins with the front of coverage against cost, as the search of
    `OptimalCover` finds it.

    Args:
        rounds: The most rounds of Lloyd's iteration.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. They join those on the line.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("seeded-nsga2", pop_size=20, rounds=5)
        >>> res = minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1)
        >>> res.algorithm.evaluator.n_eval  # 6 for Lloyd, 20 for the population
        26
    """

    fewest_objectives = 1

    def __init__(
        self,
        pop_size: int = 100,
        archive_size: int = 200,
        match: bool | None = None,
        *,
        rounds: int = 30,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, archive_size, match, **options)
        self.rounds = checks.whole("rounds", rounds, 1)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if getattr(problem, "is_binary", False):
            return super()._setup(problem, **kwargs)
        if not isinstance(problem, DeploymentProblem):
            raise ValueError(
                f"SeededNSGA2 solves DeploymentProblem, not {type(problem).__name__}; use 'nsga2'."
            )
        if problem.scenario.demand is not None:
            raise ValueError(
                "SeededNSGA2 begins with Lloyd's layout of the field, which ignores a demand; use "
                "'front-tracer' or 'nsga2'."
            )
        require_fixed_headings(type(self).__name__, problem)
        super()._setup(problem, **kwargs)

    def _initialize_infill(self) -> Population:
        X = self._covering_choices() if self.problem.is_binary else self._towards_lloyd()
        if self.sampling is not None:
            X = np.concatenate([super()._initialize_infill().get("X"), X])
        self.initialization.sampling = X
        return super()._initialize_infill()

    def _covering_choices(self) -> Floats:
        """The whole front of coverage against cost, and as many drawn choices as fill up."""
        from pymoo_wsn.algorithms.optimal_cover.seeds import covering_choices
        from pymoo_wsn.operators.sites import SiteSampling

        problem, rng = self.problem, self.random_state
        deadline = self.start_time + SEEDING_SHARE * limits_of(self.termination).seconds
        most = min(self.archive_size, SEEDING_SHARE * self._remaining)
        seeds = covering_choices(problem, max(int(most), 1), rng, deadline)
        count = max(self.pop_size - len(seeds), self.pop_size // 2)
        return np.concatenate([seeds, SiteSampling()(problem, count, random_state=rng).get("X")])

    def _towards_lloyd(self) -> Floats:
        first = first_layouts(self.problem, 1, self.random_state)[0]
        last = self._lloyd_layout(first)
        if getattr(self.repair, "match", False):
            last = match_targets(self.problem, last)
        return np.linspace(first, last, self.pop_size)

    def _lloyd_layout(self, first: Floats) -> Floats:
        evaluations = min(1 + self.rounds, SEEDING_SHARE * self._remaining)
        if evaluations < 2:
            return first
        deadline = self.start_time + SEEDING_SHARE * limits_of(self.termination).seconds
        lloyd = Lloyd(sampling=first).setup(
            self.problem,
            termination=("n_eval", math.floor(evaluations)),
            seed=self.random_state.integers(2**63),
        )
        lloyd.next()
        while lloyd.has_next() and time.time() < deadline:
            lloyd.next()
        self.evaluator.n_eval += lloyd.evaluator.n_eval
        self.front.add(lloyd.front.X, lloyd.front.F, lloyd.front.CV, lloyd.front.G)
        return lloyd.layout
