"""One run of an algorithm, under a budget, that can be watched and stopped."""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numba.core import event
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import TerminateIfAny, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_wsn.algorithms.registry import canonical_name, get_algorithm
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.study.clock import Clock

Progress = Callable[[str, float], None]

FRONT_TRACER = "front-tracer"
_TRIAL_SHARE = 0.25
_TRIAL_EVALUATIONS = 8000  # where no budget is given


class Found(NamedTuple):
    """The solutions of a run: its front or, if none is `feasible`, the least violating one."""

    X: Floats
    feasible: bool
    evaluations: int
    seconds: float
    gap: float | None = None  # the coverage that the front may lack, if the algorithm proves one


class Control:
    """A progress function that can also stop the runs which report to it.

    Attributes:
        evaluations: What all those runs have used so far.
        seconds: The same as a time.
    """

    def __init__(self, progress: Progress | None = None) -> None:
        if progress is not None and not callable(progress):
            raise ValueError(
                f"progress is {progress!r}; give a function that takes a label and the share done."
            )
        self._progress = progress
        self.stopped, self.evaluations, self.seconds = False, 0, 0.0
        self._termination: Termination | None = None

    @classmethod
    def of(cls, progress: Progress | None) -> "Control":
        """`progress` itself if it is a `Control`, and else one that reports to it."""
        return progress if isinstance(progress, Control) else cls(progress)

    def __call__(self, label: str, share: float) -> None:
        if self._progress is not None:
            self._progress(label, share)

    def stop(self) -> None:
        """End the current run with what it has. Safe to call from a signal handler."""
        self.stopped = True
        if self._termination is not None:
            self._termination.terminate()

    def attach(self, termination: Termination) -> None:
        """Make `termination` the one that `stop` ends."""
        self._termination = termination
        if self.stopped:
            termination.terminate()


class _Truest:
    """Of the layouts that have led on a raster, the one that truly covers most.

    A long search overfits the raster, and drops layouts that are better than its last.
    """

    def __init__(self, problem: SensorProblem) -> None:
        self._problem, self._x = problem, None
        self._is_needed = bool(getattr(problem, "grid", None)) and "coverage" in problem.objectives
        self._on_raster = self._true = np.inf

    def watch(self, algorithm: Algorithm) -> None:
        if not self._is_needed or algorithm.opt is None:
            return
        column = self._problem.objectives.index("coverage")
        X, F, feasible = algorithm.opt.get("X", "F", "FEAS")
        uncovered = np.where(feasible.ravel(), F[:, column], np.inf)
        if uncovered.min() < self._on_raster:
            self._on_raster, x = uncovered.min(), X[uncovered.argmin()]
            if (true := self._problem.judge(x)[0, column]) < self._true:
                self._true, self._x = true, x

    def added_to(self, X: Floats) -> Floats:
        if self._x is None or (self._x == X).all(axis=1).any():
            return X
        return np.vstack([X, self._x])


@dataclass(frozen=True)
class Search:
    """An algorithm, by name or as an instance, and its budget.

    Without a budget the algorithm stops by its own rule. Each run takes a copy of an instance.
    """

    algorithm: str | Algorithm = FRONT_TRACER
    parameters: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    seconds: float | None = None
    evaluations: int | None = None
    is_short: bool = False  # Whether it is a side run that has no budget of the user's.

    def __post_init__(self) -> None:
        self._check_algorithm()
        checks.whole("The seed (--seed)", self.seed)
        if self.seconds is not None:
            checks.positive("The budget in seconds (--time)", self.seconds)
        if self.evaluations is not None:
            checks.whole("The budget in evaluations (--evaluations)", self.evaluations, 1)

    @property
    def name(self) -> str:
        """The algorithm's name in the registry, or the name of an instance's class."""
        if isinstance(self.algorithm, str):
            return canonical_name(self.algorithm)
        return type(self.algorithm).__name__

    def trial(self) -> Self:
        """The same with the budget for one of several side runs."""
        if self.seconds is None and self.evaluations is None:
            return replace(self, is_short=True)
        return replace(
            self,
            seconds=self.seconds and self.seconds * _TRIAL_SHARE,
            evaluations=self.evaluations and max(round(self.evaluations * _TRIAL_SHARE), 1),
        )

    def warmed(self, x: Floats) -> Self:
        """The same from the solution `x`, if this is FrontTracer with no start of its own."""
        if self.name != FRONT_TRACER or "sampling" in self.parameters:
            return self
        return replace(self, parameters={**self.parameters, "sampling": x})

    def run(self, problem: SensorProblem, control: Control, label: str) -> Found:
        """Run to the end of the budget, in which compiling kernels does not count."""
        try:
            return self._run(problem, control, label)
        except (AttributeError, TypeError) as error:
            if not self.parameters:
                raise
            # pymoo takes any value for an operator, and fails only when it comes to use it.
            raise ValueError(
                f"{self.name} cannot run with {dict(self.parameters)} ({error}); check --set."
            ) from None

    def _check_algorithm(self) -> None:
        if not isinstance(self.parameters, Mapping):
            raise ValueError(f"parameters is {self.parameters!r}; give a dict of names and values.")
        if isinstance(self.algorithm, str):
            canonical_name(self.algorithm)
        elif not isinstance(self.algorithm, Algorithm):
            raise ValueError(
                f"algorithm is {self.algorithm!r}; give a name such as 'nsga2', or an instance "
                "such as FrontTracer()."
            )
        elif self.parameters:
            raise ValueError(
                f"parameters go with an algorithm's name; give them to {self.name}(...) itself."
            )
        elif self.algorithm.problem is not None:
            raise ValueError(f"This {self.name} has been set up for a run already; give a new one.")
        for name in self.parameters.keys() & inspect.signature(Algorithm).parameters.keys():
            raise ValueError(
                f"--set {name} is an option of pymoo's, not a parameter; for the budget and the "
                "seed give --time, --evaluations and --seed."
            )

    def _run(self, problem: SensorProblem, control: Control, label: str) -> Found:
        algorithm = self._set_up(problem)
        control.attach(algorithm.termination)
        clock, truest = Clock(algorithm), _Truest(problem)
        with event.install_listener("numba:compiler_lock", clock):
            control(label, 0.0)
            while algorithm.has_next():
                algorithm.next()
                truest.watch(algorithm)
                control(label, algorithm.termination.perc)
        control.evaluations += int(algorithm.evaluator.n_eval)
        control.seconds += clock.seconds
        best = algorithm.opt
        feasible = best.get("FEAS").ravel()
        kept = best[feasible] if feasible.any() else best[[best.get("CV").argmin()]]
        X = truest.added_to(kept.get("X"))
        gap = None
        if feasible.any() and hasattr(algorithm, "statistics"):
            gap = algorithm.statistics().get("gap")
        return Found(X, bool(feasible.any()), algorithm.evaluator.n_eval, clock.seconds, gap)

    def _set_up(self, problem: SensorProblem) -> Algorithm:
        limits = []
        if self.seconds is not None:
            limits.append(TimeBasedTermination(self.seconds))
        evaluations = _short_budget(problem) if self.is_short else self.evaluations
        if evaluations is not None:
            limits.append(MaximumFunctionCallTermination(evaluations))
        budget = {"termination": TerminateIfAny(*limits)} if limits else {}
        if isinstance(self.algorithm, str):
            algorithm = get_algorithm(self.algorithm, **self.parameters)
        else:
            algorithm = copy.deepcopy(self.algorithm)
        algorithm.setup(problem, seed=self.seed, **budget)
        return algorithm


def _short_budget(problem: SensorProblem) -> int:
    """Viewsheds are so costly that the usual side run could outlast a whole default run."""
    if problem.scenario.field.terrain is None or problem.is_binary:
        return _TRIAL_EVALUATIONS
    from pymoo_wsn.algorithms.front_tracer.effort import default_evaluations

    return min(round(_TRIAL_SHARE * default_evaluations(problem)), _TRIAL_EVALUATIONS)
