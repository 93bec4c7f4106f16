"""Anyone's single-objective optimizer as a pymoo algorithm."""

import inspect
import queue
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, Unpack

import numpy as np
from pymoo.core.termination import NoTermination, Termination

from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.model.checks import Floats, name_of
from pymoo_wsn.problems.base import SensorProblem

Optimizer = Callable[[Callable[[Any], Any], Floats, Floats, int], Any]

GENERATION_SIZE = 100  # evaluations
_FORM = "optimizer(fitness, lower, upper, seed)"
_POLL_SECONDS = 0.05
_CLEAN_UP_SECONDS = 2.0
_MAX_REFUSALS = 100


class FunctionAlgorithm(WeightedAlgorithm):
    """Runs a function that minimises one number, and keeps the front of all that it evaluates.

    Every solution given to `fitness` is repaired, scored and counted as one evaluation. The run
    ends when the optimizer returns or the budget is spent, even if the optimizer catches every
    exception. A generation is 100 evaluations. The optimizer runs on a thread of its own.

    Args:
        optimizer: Called once, as ``optimizer(fitness, lower, upper, seed)``. `lower` and `upper`
            are the (n_var,) bounds in metres, and `seed` is an integer. `fitness` takes a
            solution (n_var,) and returns the number to minimise, or takes (n, n_var) and returns
            (n,). That number is the weighted sum of `F`, or 1e6 plus the violation if a
            constraint is broken. What the optimizer returns is not used.
        weights: One weight per objective, or a dict by the objectives' names. By default all the
            weight is on coverage, or the weights are equal if coverage is no objective.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If `optimizer` cannot be called in that form. During a run, if it raises an
            exception, never calls `fitness`, or gives it NaN or an array of the wrong shape.

    Example:
        >>> def random_search(fitness, lower, upper, seed):
        ...     rng = np.random.default_rng(seed)
        ...     while True:
        ...         fitness(rng.uniform(lower, upper))
        >>> algorithm = wsn.FunctionAlgorithm(random_search)
        >>> result = minimize(wsn.get_problem("placement"), algorithm, ("n_eval", 250), seed=1)
        >>> result.algorithm.evaluator.n_eval
        250
    """

    problem_type = SensorProblem
    no_warm_start = "the optimizer chooses its own start; give the layouts to it."

    turns_sensors = True

    def __init__(
        self,
        optimizer: Optimizer,
        weights: Weights | None = None,
        *,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights=weights, archive_size=archive_size, **options)
        _check_form(optimizer)
        self.optimizer = optimizer
        self._thread: _OptimizerThread | None = None
        self._ended = False

    def _default_termination(self) -> Termination:
        return NoTermination()

    def _start(self) -> None:
        seed = int(self.random_state.integers(2**31) if self.seed is None else self.seed)
        bounds = self.problem.xl.copy(), self.problem.xu.copy()
        self._thread, self._ended = _OptimizerThread(self.optimizer, *bounds, seed), False
        # A run that is dropped half way must not leave its thread waiting.
        weakref.finalize(self, self._thread.stop)
        self._step()

    def _step(self) -> None:
        if self._ended:
            self._finish()
            return
        if self._thread is None:
            raise self._fault("cannot go on in a copy of a run; start a new run")
        try:
            self._serve(self._thread)
        except BaseException:
            self._finalize()
            raise

    def _serve(self, thread: "_OptimizerThread") -> None:
        """Answers the optimizer's calls for one generation."""
        end = (self.evaluator.n_eval // GENERATION_SIZE + 1) * GENERATION_SIZE
        while self.evaluator.n_eval < end and not (self.evaluator.n_eval and self._spent):
            try:
                message = thread.messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(message, _Call):
                self._answer(message)
            elif message is not None:
                raise self._fault(f"raised {type(message).__name__}: {message}") from message
            elif self.evaluator.n_eval == 0:
                raise self._fault("returned without calling fitness; call it on each solution")
            else:
                self._finish()
                return

    def _answer(self, call: "_Call") -> None:
        values = None
        try:
            X = self._solutions(call.solutions)
            rows = self.problem.repair(np.atleast_2d(X))
            affordable = len(rows) <= self._remaining
            fitness = self._fitness(self._evaluate(rows))
            if affordable:
                values = float(fitness[0]) if X.ndim == 1 else fitness
        finally:
            call.answer.put(values)

    def _solutions(self, given: Any) -> Floats:
        n_var = self.problem.n_var
        mend = f"give it {n_var} finite numbers, or an array (n, {n_var})"
        try:
            X = np.array(given, dtype=float)
        except (TypeError, ValueError):
            raise self._fault(f"gave fitness a {type(given).__name__}; {mend}") from None
        if X.ndim not in (1, 2) or X.shape[-1] != n_var or X.size == 0:
            raise self._fault(f"gave fitness the shape {X.shape}; {mend}")
        if not np.isfinite(X).all():
            raise self._fault(f"gave fitness NaN or infinity; {mend}")
        return X

    def _fault(self, what: str) -> ValueError:
        return ValueError(f"The optimizer {name_of(self.optimizer)!r} {what.rstrip('.')}.")

    def _finalize(self) -> None:
        if self._thread is not None:
            self._thread.stop()
            self._thread.at_rest.wait(_CLEAN_UP_SECONDS)
        self._thread, self._ended = None, True

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_thread": None}


class _Call(NamedTuple):
    """A call of `fitness` that waits for its answer. The answer None ends the optimizer."""

    solutions: Any
    answer: "queue.SimpleQueue[Any]"


class _BudgetSpent(BaseException):
    """Passes through an optimizer's `except Exception`."""


class _OptimizerThread:
    """Turns the optimizer's own loop into messages, so that pymoo's loop stays in charge.

    A message is a `_Call`, the exception that ended the optimizer, or None when it has returned.
    """

    def __init__(self, optimizer: Optimizer, lower: Floats, upper: Floats, seed: int) -> None:
        self.messages: queue.SimpleQueue[_Call | BaseException | None] = queue.SimpleQueue()
        self.at_rest = threading.Event()
        self._lock = threading.RLock()
        self._stopped = False
        self._refusals = 0
        arguments = (optimizer, lower, upper, seed)
        threading.Thread(target=self._run, args=arguments, daemon=True).start()

    def stop(self) -> None:
        """Refuses the calls that wait, and all later ones."""
        with self._lock, suppress(queue.Empty):
            self._stopped = True
            while True:
                if isinstance(message := self.messages.get_nowait(), _Call):
                    message.answer.put(None)

    def fitness(self, solutions: Any) -> Any:
        call = _Call(solutions, queue.SimpleQueue())
        with self._lock:
            if self._stopped:
                call.answer.put(None)
            else:
                self.messages.put(call)
        if (values := call.answer.get()) is not None:
            return values
        self._refusals += 1
        if self._refusals > _MAX_REFUSALS and threading.current_thread().daemon:
            # It swallows every exception. A thread cannot be killed, so this one sleeps for good.
            self.at_rest.set()
            threading.Event().wait()
        raise _BudgetSpent

    def __reduce__(self) -> Any:
        raise TypeError("fitness cannot be copied to another process; use one worker")

    def __deepcopy__(self, memo: Any) -> "_OptimizerThread":
        """Some libraries copy their problem, and with it `fitness`."""
        return self

    def _run(self, optimizer: Optimizer, lower: Floats, upper: Floats, seed: int) -> None:
        try:
            optimizer(self.fitness, lower, upper, seed)
            self.messages.put(None)
        except BaseException as error:
            self.messages.put(None if isinstance(error, _BudgetSpent) else error)
        finally:
            self.at_rest.set()


def _check_form(optimizer: Any) -> None:
    if not callable(optimizer):
        raise ValueError(f"optimizer is {optimizer!r:.60}; give a function {_FORM}.")
    try:
        inspect.signature(optimizer).bind(None, None, None, None)
    except TypeError as error:
        raise ValueError(
            f"The optimizer {name_of(optimizer)!r} cannot be called as {_FORM} ({error}); wrap "
            "it in a function of that form."
        ) from None
    except ValueError:  # Some compiled functions do not tell their signature.
        pass
