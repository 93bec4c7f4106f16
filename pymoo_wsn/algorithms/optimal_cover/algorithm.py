"""OptimalCover, as a pymoo algorithm."""

import math
import time
from collections import Counter
from typing import Any, Unpack

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.optimal_cover import heuristic
from pymoo_wsn.algorithms.optimal_cover.reduction import Reduced
from pymoo_wsn.algorithms.optimal_cover.solver import Solver
from pymoo_wsn.algorithms.optimal_cover.staircase import Question, Staircase, Step
from pymoo_wsn.operators.sampling import WarmStart
from pymoo_wsn.problems.sites import SiteSelectionProblem

DEFAULT_SECONDS = 60
_FEW_POINTS = 2000  # Up to here, linear programmes give bounds as quickly as Lagrange's method.
_MOST_POINTS = 10_000  # after merging. More go to HiGHS only under a time limit of the user's.
_MOST_ENTRIES = 3_000_000  # of the table, past which HiGHS takes too much memory
_FIRST_TRY = 0.4  # of the time or the nodes that are left, for a question that is new
_TRIES = 3
_SEARCH_SHARE = 0.6  # of a time limit
_DRAWN = 20  # solutions, where the warm start is a pymoo Sampling


class OptimalCover(ArchiveAlgorithm):
    """The front of coverage against cost for a `SiteSelectionProblem`, proven by HiGHS.

    It drops the sites that others dominate, merges the points that the same sites cover, and finds
    a front by local search. Then it proves each step of that front, or finds a better one. It ends
    when all is proven or the budget is spent, and without a budget after a minute at most.

    ``statistics()["gap"]`` is the most coverage that any choice can add to the best returned one of
    no higher cost. It is 0 only if the front is proven. Each scored solution, linear programme and
    node of the solver counts as an evaluation.

    Args:
        archive_size: The most solutions in the returned front.
        sampling: A warm start: one solution, (n, n_var) of them such as an earlier `res.X`, a
            pymoo Population or a Sampling.

    Raises:
        ValueError: If the problem has another objective than coverage and cost, must be connected,
            covers an area, or detects by chance. "seeded-nsga2" takes all of those.

    Example:
        >>> demand = wsn.Demand([(10, 10), (20, 10), (90, 10)], weights=[1, 2, 1])
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(100, 20), wsn.Disc(8), demand=demand)
        >>> problem = wsn.SiteSelectionProblem(scenario, [(15, 10), (22, 10), (85, 10)])
        >>> res = minimize(problem, wsn.OptimalCover(), seed=1)
        >>> problem.measure(res.X).coverage.tolist(), res.algorithm.statistics()["gap"]
        ([1.0, 0.75, 0.0], 0.0)
    """

    problem_type = SiteSelectionProblem
    max_warm_layouts = np.inf
    chooses_sites = True

    def __init__(
        self,
        archive_size: int = 2000,
        *,
        sampling: WarmStart | None = None,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.sampling, self._has_own_limit = sampling, False

    def statistics(self) -> dict[str, float]:
        """The `gap` as a share of the demand, and the `reduced_sites` and `reduced_points`."""
        if self.front is None or not len(self.front):
            return {}
        model, X = self._stairs.model, self.front.X
        costs, shares = [self.problem.cost[x].sum() for x in X], self.problem.metrics.values(X)
        pairs = zip(*model.in_units(np.array(costs), shares), strict=True)
        returned = [Step(*pair, x[model.sites]) for pair, x in zip(pairs, X, strict=True)]
        lacking = [each.bound - each.step.weight for each in self._stairs.questions(returned)]
        return {
            "gap": float(model.as_share(max(lacking, default=0.0))),
            "reduced_sites": len(model.sites),
            "reduced_points": len(model.cover.weights),
        }

    def _check(self, problem: Any) -> None:
        super()._check(problem)
        if problem.beyond_proof:
            raise ValueError(
                f"OptimalCover cannot take {problem.beyond_proof}; use 'seeded-nsga2', which "
                "begins with its front."
            )

    def _default_termination(self) -> Termination:
        self._has_own_limit = True
        return TimeBasedTermination(DEFAULT_SECONDS)

    def _start(self) -> None:
        model = Reduced(self.problem)
        self._stairs = stairs = Staircase(model, self.problem.objectives)
        self._scored: set[tuple[float, float]] = set()
        self._relaxed: set[float] = set()
        self._searched: set[float] = set()
        self._tries: Counter[float] = Counter()
        if len(warm := self._warm_layouts(_DRAWN)):
            self._evaluate(warm)
        for x in warm:
            stairs.add(x[model.sites])
        spare = (1 - _SEARCH_SHARE) * min(self._limits.seconds, np.finfo(float).max)
        heuristic.search(stairs, self.random_state, lambda: self._seconds_left <= spare)
        self._score_steps()
        points, entries = len(model.cover.weights), len(model.cover.numbers)
        if points > _FEW_POINTS or entries > _MOST_ENTRIES or self._remaining < math.inf:
            heuristic.bound(stairs, lambda: self._seconds_left <= 0)
        has_time = self._limits.seconds < math.inf and not self._has_own_limit
        is_solvable = 0 < entries <= _MOST_ENTRIES and (points <= _MOST_POINTS or has_time)
        self._solver = Solver(stairs) if is_solvable else None
        self._end_of_generation()

    def _step(self) -> None:
        """The cheap means go first, and each for the whole front, in case the budget ends."""
        if self._solver is None:
            return self._end_of_generation()
        while not self._spent and (question := self._first_open(self._relaxed)):
            self._charge(1)
            self._solver.relax(question, self._seconds_left)
            self._score_steps()
        while not self._spent and (question := self._first_open(self._searched)):
            heuristic.deepen(self._stairs, question, self.random_state)
            self._score_steps()
        if not self._spent and (questions := self._open()):
            self._solve(self._solver, questions)
        self._end_of_generation()

    def _solve(self, solver: Solver, questions: list[Question]) -> None:
        """Work on the widest gap, of those that were tried least."""
        question = min(questions, key=lambda q: (self._tries[q.budget], q.step.weight - q.bound))
        share = _FIRST_TRY if len(questions) > 1 and not self._tries[question.budget] else 1
        self._tries[question.budget] += 1
        spare = self._remaining - 1  # One is kept to score what the solver finds.
        nodes = solver.solve(question, share * self._seconds_left, max(share * spare, 1))
        self._charge(int(min(nodes, max(spare, 1))))

    def _end_of_generation(self) -> None:
        self._score_steps()
        if self._solver is None or not self._open():
            self._finish()

    def _open(self) -> list[Question]:
        return [each for each in self._stairs.questions() if self._tries[each.budget] < _TRIES]

    def _first_open(self, done: set[float]) -> Question | None:
        """The cheapest open question whose budget is not `done`, which it then is."""
        question = next((each for each in self._open() if each.budget not in done), None)
        if question is not None:
            done.add(question.budget)
        return question

    def _score_steps(self) -> None:
        """Hand the problem the steps that are new; evenly spread ones, if they are too many."""
        steps = [step for step in self._stairs.wanted_steps() if step[:2] not in self._scored]
        if self.archive_size < min(len(steps), self._remaining):
            self._scored.update(step[:2] for step in steps)  # The rest could not be returned.
        if (most := int(min(self._remaining, self.archive_size))) < len(steps):
            steps = [steps[at] for at in np.linspace(len(steps) - 1, 0, most).astype(int)]
        self._scored.update(step[:2] for step in steps)
        if steps:
            X: np.ndarray = self._stairs.model.solutions([step.chosen for step in steps])
            self._evaluate(X)

    @property
    def _seconds_left(self) -> float:
        return max(self._limits.seconds - (time.time() - self.start_time), 0.0)
