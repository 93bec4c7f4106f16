"""A weighted algorithm run across weights."""

import copy
import math
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAny, Termination
from pymoo.termination import get_termination
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.budget import Limits, limits_of
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.weighted import weights_for
from pymoo_wsn.algorithms.registry import get_algorithm
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart
from pymoo_wsn.problems.base import SensorProblem

MAX_RUNS = 1000


class WeightSweep(ArchiveAlgorithm):
    """Runs a copy of a weighted algorithm for each of several weights, and merges their fronts.

    The copies advance together, one generation at a time, and share the budget of evaluations or of
    time evenly. With no budget, each runs to its own end.

    Args:
        algorithm: An algorithm that takes `weights`, its name, or a dict of its name and
            parameters such as ``{"name": "cma-es", "sigma": 0.1}``. Its own weights are replaced.
        partitions: Steps from one objective to the next in pymoo's Das-Dennis directions. The
            default is 10 for two objectives (11 weights), and else 4 (15 for three).
        ref_dirs: (w, n_obj) weights to use instead.
        sampling: A warm start for every copy, in place of the algorithm's own `sampling`.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If `algorithm` takes no weights, or a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("relocation")
        >>> res = minimize(problem, wsn.WeightSweep("bvfpso", 2), ("n_eval", 300), seed=1)
        >>> res.algorithm.reported_by_weight.get("weights").tolist()
        [[1.0, 0.0], [0.5, 0.5], [0.0, 1.0]]
    """

    problem_type = SensorProblem

    turns_sensors = True  # Its copies say whether they do.

    def __init__(
        self,
        algorithm: Algorithm | str | Mapping[str, Any] = "bvfpso",
        partitions: int | None = None,
        ref_dirs: ArrayLike | None = None,
        *,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.sampling = sampling
        self.algorithm = _built(algorithm)
        if not (isinstance(self.algorithm, Algorithm) and hasattr(self.algorithm, "weights")):
            raise ValueError(
                f"A {type(self.algorithm).__name__} takes no weights to sweep; give a weighted "
                "algorithm or its name, such as VFCPSO() or 'bvfpso'."
            )
        if self.algorithm.problem is not None:
            raise ValueError("The algorithm to sweep has been set up already; give a new one.")
        if sampling is not None and not hasattr(self.algorithm, "sampling"):
            raise ValueError(
                f"A {type(self.algorithm).__name__} takes no warm start (sampling); leave it out, "
                "or sweep another algorithm, such as 'bvfpso'."
            )
        if partitions is not None and ref_dirs is not None:
            raise ValueError("Both partitions and ref_dirs are given; give one of them.")
        self.partitions = None if partitions is None else checks.whole("partitions", partitions, 1)
        self.ref_dirs = None if ref_dirs is None else checks.floats("ref_dirs", ref_dirs)

    @property
    def front_weights(self) -> Floats:
        """(n, n_obj) the weights of the run that found each row of `res.X`."""
        return np.array([self._runs[index].weights for index in self.front.tags])

    @property
    def reported_by_weight(self) -> Population:
        """Each run's own `reported` solution, dominated or not, with `X`, `F`, `CV` and `weights`.

        A run that the budget did not reach is left out.
        """
        runs = [run for run in self._runs if run.is_initialized]
        X = np.array([run.reported.X for run in runs])
        solutions = self._individuals(X, *self.problem.score(X))
        return solutions.set("weights", np.array([run.weights for run in runs]))

    def _check(self, problem: Any) -> None:
        super()._check(problem)
        if problem.n_obj < 2:
            raise ValueError(
                "WeightSweep needs two objectives or more; run "
                f"{type(self.algorithm).__name__} itself."
            )

    def _default_termination(self) -> Termination:
        return _AllRunsEnded()

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self._all_weights = self._directions(problem.n_obj)
        self._runs: list[Any] = []
        self._share_out(limits_of(self.termination))

    def _share_out(self, limits: Limits) -> None:
        """Give each copy its termination, and make the copies that the budget now reaches."""
        self._shared = limits
        for index, weights in enumerate(self._all_weights):
            share = limits.evaluations
            if share < math.inf:
                share = math.ceil((math.ceil(share) - index) / len(self._all_weights))
            if share < 1:
                break
            termination = _termination(limits._replace(evaluations=share))
            if index < len(self._runs):
                self._runs[index].termination = termination or self._runs[index].termination
                continue
            run = copy.deepcopy(self.algorithm)
            run.weights = weights_for(self.problem.objectives, weights, {})
            if self.sampling is not None:
                run.sampling = self.sampling
            seed = self.random_state.integers(2**63)
            run.setup(self.problem, termination=termination or run.termination, seed=seed)
            self._runs.append(run)

    def _start(self) -> None:
        self._step()

    def _step(self) -> None:
        if self._limits != self._shared:  # The run goes on under another termination.
            self._share_out(self._limits)
        for index, run in enumerate(self._runs):
            if not run.has_next() or (self.front.entries and self._spent):
                continue
            run.start_time = self.start_time
            evaluations, known = run.evaluator.n_eval, run.front.values
            run.next()
            self._charge(run.evaluator.n_eval - evaluations)
            if (front := run.front).values is not known:
                self.front.add(front.X, front.F, front.CV, front.G, tag=index)
        if not any(run.has_next() for run in self._runs):
            self._finish()

    def _directions(self, n_obj: int) -> Floats:
        if self.ref_dirs is None:
            partitions = self.partitions or (10 if n_obj == 2 else 4)
            count = math.comb(partitions + n_obj - 1, n_obj - 1)
            checks.whole(f"The count of weights for {partitions} partitions", count, 1, MAX_RUNS)
            # Reversed, so that a tiny budget goes to the first objective.
            return get_reference_directions("das-dennis", n_obj, n_partitions=partitions)[::-1]
        if self.ref_dirs.ndim != 2 or not 1 <= len(self.ref_dirs) <= MAX_RUNS:
            raise ValueError(
                f"ref_dirs has shape {self.ref_dirs.shape}; give 1 to {MAX_RUNS} rows of "
                f"{n_obj} weights."
            )
        return self.ref_dirs


class _AllRunsEnded(Termination):
    def _update(self, algorithm: WeightSweep) -> float:
        return float(np.mean([min(run.termination.perc, 1) for run in algorithm._runs]))


def _built(algorithm: Any) -> Any:
    if isinstance(algorithm, type):
        name = algorithm.__name__
        raise ValueError(f"{name} is a class; give an instance of it, as in {name}().")
    if isinstance(algorithm, Mapping):
        if "name" not in algorithm:
            raise ValueError("The dict of the algorithm to sweep has no 'name'; give it one.")
        return get_algorithm(**algorithm)
    return get_algorithm(algorithm) if isinstance(algorithm, str) else algorithm


def _termination(limits: Limits) -> Termination | None:
    kinds = zip(("n_eval", "n_gen", "time"), limits, strict=True)
    parts = [get_termination(kind, limit) for kind, limit in kinds if limit < math.inf]
    return TerminateIfAny(*parts) if parts else None
