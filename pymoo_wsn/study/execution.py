"""One run, as a worker does it: warm up, optimise on the clock, then rescore."""

import pickle
import random
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np
import pandas as pd
from numba.core import event
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.termination import get_termination
from threadpoolctl import threadpool_limits

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.function import FunctionAlgorithm
from pymoo_wsn.algorithms.weight_sweep import WeightSweep
from pymoo_wsn.io.results.measuring import reported_measures, reported_start
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.study.clock import Clock
from pymoo_wsn.study.convergence import Checkpoints, WatchedEvaluator
from pymoo_wsn.study.definition import Budget
from pymoo_wsn.study.indicators import non_dominated
from pymoo_wsn.study.outcome import SCORED, scored_quantities
from pymoo_wsn.study.task import Record, Task, package_versions

# The trace takes a front whenever the evaluations have grown by this factor.
TRACE_STEP = 1.5

_TERMINATIONS = {"evaluations": "n_eval", "seconds": "time", "generations": "n_gen"}
# Runs on two threads of a Dask worker would slow each other's clocks.
_one_at_a_time = threading.Lock()
_warmed: set[bytes] = set()


def execute(task: Task) -> Record:
    """The task's record; a failure is a record too."""
    if task.versions != package_versions():
        return Record.failure(
            f"The worker has {package_versions()} and the study {task.versions}; install the "
            "same versions on every machine."
        )
    try:
        with _one_at_a_time, _one_thread():
            _warm_up(task)
            return _run(task)
    except (Exception, SystemExit) as error:
        return Record.failure(f"{type(error).__name__}: {error}", traceback.format_exc())


def set_up(problem: SensorProblem, maker: bytes, budget: Budget, seed: int) -> Algorithm:
    """A new algorithm, ready for its first generation."""
    algorithm = pickle.loads(maker)()
    if not isinstance(algorithm, Algorithm):
        raise ValueError(f"It makes a {type(algorithm).__name__}; give a pymoo Algorithm.")
    options: dict[str, Any] = {"seed": seed}
    if budget.unit != "default":
        options["termination"] = get_termination(_TERMINATIONS[budget.unit], budget.amount)
    algorithm.setup(problem, **options)
    return algorithm


@contextmanager
def _one_thread() -> Iterator[None]:
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        with threadpool_limits(1):
            yield
    finally:
        numba.set_num_threads(threads)


def _warm_up(task: Task) -> None:
    """Takes the imports that an algorithm makes on first use off the first run's clock."""
    if task.algorithm in _warmed:
        return
    algorithm = set_up(pickle.loads(task.problem), task.algorithm, task.budget, task.seed)
    for _ in range(2):
        if algorithm.has_next():
            algorithm.next()
    if isinstance(algorithm, FunctionAlgorithm):
        algorithm.finalize()  # Its thread must not draw random numbers during the real run.
    _warmed.add(task.algorithm)


def _run(task: Task) -> Record:
    # For users' algorithms that draw from the global generators.
    random.seed(task.seed)
    np.random.seed(task.seed)  # noqa: NPY002
    problem = pickle.loads(task.problem)
    algorithm = set_up(problem, task.algorithm, task.budget, task.seed)
    clock = Clock(algorithm)
    moments: list[tuple[int, int, float]] = []
    fronts: list[Floats] = []
    checkpoints = Checkpoints(lambda: _front(algorithm, problem)[:1], clock)
    converges = task.trace and problem.n_obj == 1
    # A subclass of the user's is left as it is, and read between generations.
    if converges and type(algorithm.evaluator) is Evaluator:
        algorithm.evaluator = WatchedEvaluator(algorithm.evaluator, checkpoints)
    watched = isinstance(algorithm.evaluator, WatchedEvaluator)
    with event.install_listener("numba:compiler_lock", clock):
        while algorithm.has_next():
            algorithm.next()
            spent = int(algorithm.evaluator.n_eval)
            if converges and not watched:
                checkpoints.found[spent] = _front(algorithm, problem)[:1]
            due = task.trace and (not moments or spent > TRACE_STEP * moments[-1][1])
            if due or not algorithm.has_next():
                with clock:
                    moments.append((algorithm.n_gen - 1, spent, clock.seconds))
                    fronts.append(_front(algorithm, problem))
    scorer = _Rescorer(problem)
    X, F = scorer.front(fronts[-1])
    reported = _reported(algorithm, problem, fronts[-1])
    values = {
        "points": len(X),
        **dict(zip(("generations", "evaluations", "seconds"), moments[-1], strict=True)),
        **_measures_of(problem, reported),
        **{f"start_{name}": value for name, value in reported_start(problem).items()},
    }
    own = algorithm.statistics() if hasattr(algorithm, "statistics") else {}
    return Record(
        values=values,
        statistics={str(name): float(value) for name, value in own.items()},
        X=X,
        F=F,
        measures=reported_measures(problem, X).to_dict("list") if len(X) else {},
        reported=reported,
        by_weight=_by_weight(algorithm, problem),
        moments=moments if task.trace else [],
        history=[scorer.front(front)[1] for front in fronts] if task.trace else [],
        convergence=_convergence(problem, checkpoints.found | {spent: X}) if converges else {},
    )


def _front(algorithm: Algorithm, problem: SensorProblem) -> Floats:
    if isinstance(algorithm, ArchiveAlgorithm) and algorithm.has_next():
        X = algorithm.front.X
    else:
        X = np.empty(0) if algorithm.opt is None else algorithm.opt.get("X")
    return np.array(X, dtype=float).reshape(len(X), problem.n_var)


def _convergence(problem: SensorProblem, found: dict[int, Floats]) -> dict[str, list[float]]:
    """The objective's value at each checkpoint that had a feasible solution."""
    found = {at: X for at, X in found.items() if len(X)}
    if not found:
        return {}
    X, which = np.unique(np.concatenate([*found.values()]), axis=0, return_inverse=True)
    feasible = _feasible(problem, X)[which.ravel()]
    table, (name,) = _measured(problem, X).iloc[which.ravel()[feasible]], problem.objectives
    return {
        "evaluations": np.array([*found])[feasible].tolist(),
        **table.filter([name, SCORED + name]).to_dict("list"),
    }


def _measured(problem: SensorProblem, X: Floats) -> pd.DataFrame:
    """The reference measures of `X`, and then the scored ones."""
    scored = problem.measure(X).add_prefix(SCORED)[[*scored_quantities(problem.quantities)]]
    return reported_measures(problem, X).join(scored)


def _reported(algorithm: Algorithm, problem: SensorProblem, front: Floats) -> Floats:
    # Not getattr's default, which would hide an AttributeError inside a property.
    individual = algorithm.reported if "reported" in dir(algorithm) else None
    if individual is not None:
        return np.array([individual.X], dtype=float)
    return front[: 1 if problem.n_obj == 1 else 0]


def _by_weight(algorithm: Algorithm, problem: SensorProblem) -> dict[str, list[float]]:
    if not isinstance(algorithm, WeightSweep):
        return {}
    X, weights = algorithm.reported_by_weight.get("X", "weights")
    names = [f"weight.{name}" for name in problem.objectives]
    return {
        **dict(zip(names, weights.T.tolist(), strict=True)),
        **reported_measures(problem, X).to_dict("list"),
        "feasible": _feasible(problem, X).tolist(),
    }


def _measures_of(problem: SensorProblem, reported: Floats) -> dict[str, Any]:
    if len(reported) == 0:
        return {}
    values = {name: float(value) for name, value in _measured(problem, reported).iloc[0].items()}
    scored = {name: values.pop(name) for name in scored_quantities(problem.quantities)}
    return {**values, "feasible": bool(_feasible(problem, reported)[0]), **scored}


def _feasible(problem: SensorProblem, X: Floats) -> np.ndarray:
    """The algorithm's word is not taken for it."""
    slack = 1e-9 * (problem.xu - problem.xl)
    allowed = ((problem.xl - slack <= X) & (problem.xu + slack >= X)).all(axis=1)
    if problem.constraints and allowed.any():
        allowed[allowed] = (problem.score(X[allowed])[1] <= 0).all(axis=1)
    return allowed


class _Rescorer:
    """Scores each solution once, though it stays on the front for many moments."""

    def __init__(self, problem: SensorProblem) -> None:
        self._problem = problem
        self._scores: dict[bytes, Floats] = {}
        self._needs_paths = [problem.quantities[name].needs_paths for name in problem.objectives]

    def front(self, X: Floats) -> tuple[Floats, Floats]:
        """The feasible, non-dominated rows of X and their objectives, by the first objective.

        An objective that needs paths is infinite where a sensor is cut off.
        """
        unseen = X[[x.tobytes() not in self._scores for x in X]]
        self._scores.update(zip((x.tobytes() for x in unseen), self._judged(unseen), strict=True))
        F = np.array([self._scores[x.tobytes()] for x in X]).reshape(len(X), self._problem.n_obj)
        rows = np.flatnonzero(~np.isnan(F).any(axis=1))
        rows = rows[non_dominated(np.nan_to_num(F[rows]))]
        rows = rows[np.lexsort(F[rows].T[::-1])]
        return X[rows], F[rows]

    def _judged(self, X: Floats) -> Floats:
        """`F` by the reference scoring, with no penalty in it; NaN for a row that is dropped."""
        problem = self._problem
        F, feasible = np.full((len(X), problem.n_obj), np.nan), _feasible(problem, X)
        if feasible.any():
            judged = problem.judge(X[feasible])
            judged = np.where(np.isfinite(judged).all(axis=1, keepdims=True), judged, np.nan)
            if any(self._needs_paths):
                judged[np.outer(problem.cut_off(X[feasible]), self._needs_paths)] = np.inf
            F[feasible] = judged
        return F
