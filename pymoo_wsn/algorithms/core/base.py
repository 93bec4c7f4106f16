"""The base of the package's algorithms: honest counts, budgets, and a front of what was seen."""

import math
import time
from typing import Any, ClassVar, NamedTuple, Unpack

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.termination import Termination

from pymoo_wsn.algorithms.core.archive import Archive, violation_of
from pymoo_wsn.algorithms.core.budget import Limits, limits_of
from pymoo_wsn.algorithms.core.knee import knee_of
from pymoo_wsn.algorithms.core.output import FrontOutput
from pymoo_wsn.algorithms.core.parameters import (
    RunOptions,
    check_parameters,
    check_run_options,
    publish_signature,
)
from pymoo_wsn.algorithms.core.stepping import check_tell_keywords, check_unchanged, resume
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import warm_start
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.problems.deployment import DeploymentProblem


class Scores(NamedTuple):
    """Objectives (n, n_obj) and violations (n,); infinite for rows that were past the budget."""

    F: Floats
    CV: Floats


class ArchiveAlgorithm(Algorithm):
    """A pymoo algorithm that works on arrays, and returns the best that it ever evaluated.

    A subclass writes `_default_termination`, `_start` and `_step`, and scores solutions with
    `_evaluate` or `_evaluate_moves`. A generation may score many times over, so `ask` runs a whole
    one and returns the front with its values. `tell` ends the generation, and refuses other values.

    Args:
        archive_size: The most solutions in the returned front.
    """

    problem_type: ClassVar[type[SensorProblem]] = DeploymentProblem
    turns_sensors: ClassVar[bool] = False  # Whether it chooses headings as well as positions.
    chooses_sites: ClassVar[bool] = False  # Whether it takes solutions of 0s and 1s.
    steers_by_area: ClassVar[bool] = False  # Whether its moves serve the field, and no demand.
    # Why `sampling` has no meaning here, and what to do instead; for the message that refuses it.
    no_warm_start: ClassVar[str | None] = None
    # How many layouts `_warm_layouts` accepts from the attribute `sampling`: none, one or any.
    max_warm_layouts: ClassVar[float] = 0

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        publish_signature(cls)

    def __init__(self, archive_size: int = 200, **options: Unpack[RunOptions]) -> None:
        check_parameters(type(self), options)
        super().__init__(**options)
        if self.output is None:
            self.output: Any = FrontOutput()
        self.archive_size = checks.whole("archive_size", archive_size, 1)
        self.front: Archive = None  # type: ignore[assignment]
        self._limits = Limits()
        self._asked, self._evaluations_when_asked = False, 0
        self._population: tuple[Any, Population] | None = None

    # What a subclass writes

    def _check(self, problem: Any) -> None:
        """Raise a ValueError if the algorithm has no meaning on `problem`."""
        is_unsuited = getattr(problem, "is_binary", False) and not self.chooses_sites
        if not isinstance(problem, self.problem_type) or is_unsuited:
            suited = getattr(problem, "default_algorithm", None)
            mend = f"use {suited!r}" if suited else "use one of pymoo's own algorithms"
            solved = (
                DeploymentProblem
                if self.problem_type is SensorProblem and is_unsuited
                else self.problem_type
            )
            raise ValueError(
                f"{type(self).__name__} solves {solved.__name__}, not "
                f"{type(problem).__name__}; {mend}."
            )
        if self.steers_by_area and problem.scenario.demand is not None:
            raise ValueError(
                f"{type(self).__name__} steers by the field's area and cannot cover a demand; use "
                "'front-tracer' or 'nsga2', or leave the demand out."
            )
        if not self.turns_sensors:
            require_fixed_headings(type(self).__name__, problem)

    def _default_termination(self) -> Termination:
        raise NotImplementedError

    def _start(self) -> None:
        """The first generation."""
        raise NotImplementedError

    def _step(self) -> None:
        """Each later generation."""
        raise NotImplementedError

    def _reported_x(self) -> Floats:
        return self.front.X[knee_of(self.problem, self.front.F)]

    def statistics(self) -> dict[str, float]:
        """Figures about the run that the algorithm's paper reports."""
        return {}

    # What a subclass calls

    def _evaluate(self, X: Floats) -> Scores:
        """Score, count and archive as many rows of `X` as the budget allows."""
        rows = X[: self._charge(len(X))]
        if not len(rows):
            return self._padded(np.empty((0, self.problem.n_obj)), np.empty(0), len(X))
        F, G = self.problem.score(rows)
        CV = violation_of(G)
        self._offer(rows, Scores(F, CV), G)
        return self._padded(F, CV, len(X))

    def _evaluate_moves(self, x: Floats, f: Floats, sensor: int, candidates: Floats) -> Scores:
        """`_evaluate` for `x`, whose objectives are `f`, with one sensor at each candidate."""
        problem = self.problem
        X = np.empty((len(candidates), len(x)))
        X[:] = x
        problem.encoding.points(X)[:, sensor] = candidates
        is_plain = getattr(problem, "is_plain", False)
        if not (is_plain and problem.metrics.coverage_term in problem.terms):
            return self._evaluate(X)
        before = 1 - f[problem.terms.index(problem.metrics.coverage_term)]
        if len(X) > self._remaining or not math.isfinite(before):
            return self._evaluate(X)
        self._charge(len(X))
        gains = problem.metrics.coverage.gains(x, sensor, candidates)
        F, G = problem.score_given(X, before + gains)
        scores = Scores(F, violation_of(G))
        self._offer(X, scores)
        return scores

    def _warm_layouts(self, n: int) -> Floats:
        """(m, n_var) repaired rows of `sampling`; m is 0 without one, and n for a Sampling."""
        if self.sampling is None:
            return np.empty((0, self.problem.n_var))
        rows = warm_start(self.problem, self.sampling, self.random_state, n)
        if len(rows) > self.max_warm_layouts:
            raise ValueError(
                f"sampling holds {len(rows)} layouts, but {type(self).__name__} moves a single "
                "one; give one, such as res.algorithm.reported.X."
            )
        return rows

    def _charge(self, count: int) -> int:
        """Count up to `count` evaluations, and return how many the budget allowed."""
        count = int(min(count, self._remaining))
        self.evaluator.n_eval += count
        return count

    def _offer(self, X: Floats, scores: Scores, G: Floats | None = None) -> None:
        """Archive solutions that are counted already. Without `G` the problem will rescore them."""
        self.front.add(X, scores.F, scores.CV, G)

    @property
    def _remaining(self) -> float:
        """Evaluations left in the budget."""
        left = self._limits.evaluations - self.evaluator.n_eval
        return left if left == math.inf else max(math.ceil(left), 0)

    @property
    def _spent(self) -> bool:
        """Whether the generation should end at once."""
        if self._remaining <= 0 or self.termination.force_termination:
            return True
        return time.time() - self.start_time >= self._limits.seconds

    def _progress(self) -> float | None:
        """How far the run is, 0 to 1; None if it has no known end."""
        evaluations, generations, seconds = self._limits
        if min(self._limits) == math.inf:
            return None
        shares = (
            self.evaluator.n_eval / max(evaluations, 1),
            (self.n_iter - 1) / max(generations - 1, 1),
            (time.time() - self.start_time) / max(seconds, 1e-9),
        )
        return min(max(shares), 1.0)

    def _finish(self) -> None:
        """End the run after this generation."""
        self.termination.terminate()

    # What users read

    @property
    def reported(self) -> Individual:
        """The one solution that the algorithm's paper would report."""
        X = np.array(self._reported_x(), dtype=float)[None]
        return self._individuals(X, *self.problem.score(X))[0]

    @property
    def opt(self) -> Population | None:
        """The front as individuals, which are slow to make and so are made only when read."""
        front = self.__dict__.get("front")
        if front is None or not front.entries:
            return None
        if self._population is None or self._population[0] is not front.values:
            self._population = front.values, self._individuals(front.X, front.F, front.G)
        return self._population[1]

    @opt.setter
    def opt(self, value: Any) -> None:
        """pymoo assigns `opt` and `pop` as it goes; here both are the front."""

    pop = opt

    # pymoo's side

    def setup(
        self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Any:
        check_run_options(type(self), kwargs)
        if self.is_initialized:
            resume(self, problem, kwargs)
            return self
        self._check(problem)
        self.problem, self.front = problem, Archive(problem, self.archive_size)
        if kwargs.get("termination", self.termination) is None:
            kwargs["termination"] = self._default_termination()
        super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)
        self._limits = limits_of(self.termination)
        if self._limits.evaluations < 1:
            raise ValueError(
                f"The budget is {self._limits.evaluations} evaluations; give 1 or more."
            )
        if self.max_warm_layouts and not isinstance(self.sampling, Sampling):
            self._warm_layouts(1)  # Refused now, so that a study fails before its first run.
        return self

    def next(self) -> None:
        self._run_generation()
        self._end_generation()

    def infill(self) -> Population:
        self._run_generation()
        # Not marked as evaluated: pymoo's Evaluator would skip them, and so drop a user's values.
        self._evaluations_when_asked = self.evaluator.n_eval
        return self.front.population()

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Any:
        check_tell_keywords(kwargs)
        if infills is not None:
            check_unchanged(type(self), infills, self.front if self._asked else None)
            # Evaluating the front again tells the search nothing, so it costs no budget.
            repeated = self.evaluator.n_eval - self._evaluations_when_asked
            self.evaluator.n_eval -= min(repeated, len(self.front))
        self.next()
        return self.opt if self.has_next() else self.result()

    def _run_generation(self) -> None:
        if self.problem is None:
            raise ValueError("The algorithm has no problem yet; call setup(problem) first.")
        if self._asked:
            return
        self._limits, self._asked = limits_of(self.termination), True
        if not self.is_initialized:
            self._initialize()
            self._start()
        elif self._remaining > 0:
            self._step()

    def _end_generation(self) -> None:
        self.is_initialized, self._asked = True, False
        self._post_advance()
        if not self.has_next():
            self.finalize()

    def _set_optimum(self) -> None:
        """The archive is always up to date."""

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_population": None}

    def _padded(self, F: Floats, CV: Floats, count: int) -> Scores:
        if len(F) == count:
            return Scores(F, CV)
        missing = np.full((count - len(F), F.shape[1]), np.inf)
        return Scores(np.concatenate([F, missing]), np.concatenate([CV, missing[:, 0]]))

    def _individuals(self, X: Floats, F: Floats, G: Floats) -> Population:
        population = Population.new(X=X, F=F, G=G, H=np.empty((len(X), 0)))
        for individual in population:
            individual.evaluated.update(("F", "G", "H"))
        return population


def require_fixed_headings(name: str, problem: SensorProblem) -> None:
    """Refuse free headings on behalf of the algorithm `name`, which only places sensors."""
    if count := len(problem.encoding.aimed):
        raise ValueError(
            f"{name} places sensors but cannot aim them, and {count} headings are free; use "
            "'front-tracer' or 'nsga2', or give every sensor a heading."
        )
