"""CMA-ES on a weighted sum, by Hansen's `cma` library."""

import math
from typing import Unpack

import cma
import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from pymoo_wsn.algorithms.core.genetic import DEFAULT_EVALUATIONS, matches_by_default
from pymoo_wsn.algorithms.core.parameters import RunOptions, flag
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import EXACT_UP_TO, Matcher
from pymoo_wsn.operators.sampling import WarmStart, first_population
from pymoo_wsn.problems.base import SensorProblem

FULL_COVARIANCE_UP_TO = 100  # sensors; the matrix grows with their square
# Fitness per mean square sensing radius of repair. Without it, the search could drift far outside
# the field, where every step is repaired to the same layout.
REPAIR_PENALTY = 0.01
WORST_FITNESS = 1e12  # in place of infinity, which `cma` does not take


class CMAES(WeightedAlgorithm):
    """CMA-ES from the start layout, scored on repaired layouts and restarted when it converges.

    Args:
        sigma: The first step size, in mean sensing radii.
        pop_size: The number of layouts per generation; by default ``4 + 3 ln(n_var)``.
        diagonal: Whether the covariance matrix is diagonal, which learns faster and takes less
            time. By default it is when more than 100 sensors are free.
        match: Whether starts are matched to targets before a layout is scored. By default they
            are where movement is an objective and up to 100 sensors are free.
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The search begins at the fittest.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> sweep = wsn.WeightSweep(wsn.get_algorithm("cma-es", sigma=0.1), partitions=2)
        >>> minimize(wsn.get_problem("relocation"), sweep, ("n_eval", 300), seed=1).F.shape[1]
        2
    """

    problem_type = SensorProblem
    max_warm_layouts = math.inf

    turns_sensors = True

    def __init__(
        self,
        sigma: float = 0.25,
        *,
        pop_size: int | None = None,
        diagonal: bool | None = None,
        match: bool | None = None,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sigma = checks.positive("sigma", sigma)
        self.pop_size = None if pop_size is None else checks.whole("pop_size", pop_size, 4)
        self.diagonal = None if diagonal is None else flag("diagonal", diagonal)
        self.match = None if match is None else flag("match", match)
        self.sampling = sampling

    def _default_termination(self) -> Termination:
        return MaximumFunctionCallTermination(DEFAULT_EVALUATIONS)

    def _start(self) -> None:
        problem = self.problem
        matches = matches_by_default(problem) if self.match is None else self.match
        self._matcher = Matcher(problem, EXACT_UP_TO) if matches else None
        self._radius = float(problem.scenario.radii.mean())
        self._units = np.full(problem.n_var, self._radius)
        problem.encoding.angles(self._units)[:] = math.degrees(1)  # A turn moves the rim as far.
        self._evaluate(first_population(problem, 1, self.random_state, self._warm_layouts(1)))
        self._restart()

    def _restart(self) -> None:
        """A new strategy, whose variables are offsets from the fittest layout in sensing radii."""
        large = self.problem.scenario.n_free > FULL_COVARIANCE_UP_TO
        options = {
            "CMA_diagonal": large if self.diagonal is None else self.diagonal,
            "randn": _Normal(self.random_state),
            "seed": math.nan,  # Leaves NumPy's global generator alone.
            "verbose": -9,
            "signals_filename": "",
        }
        if self.pop_size is not None:
            options["popsize"] = self.pop_size
        self._origin = self._reported_x()
        self._strategy = cma.CMAEvolutionStrategy(np.zeros(len(self._origin)), self.sigma, options)

    def _step(self) -> None:
        offsets = self._strategy.ask()
        wanted = self._origin + self._units * np.array(offsets)
        X = self.problem.repair(wanted)
        misses = self.problem.encoding.points(wanted - X) / self._radius
        repairs = np.square(misses).sum(axis=(1, 2)) / self.problem.n_var
        if self._matcher:
            X = np.array([self._matcher(x) for x in X])
        is_whole = self._remaining >= len(X)
        fitness = self._fitness(self._evaluate(X)) + REPAIR_PENALTY * repairs
        if is_whole:
            self._strategy.tell(offsets, np.fmin(fitness, WORST_FITNESS).tolist())
            if self._strategy.stop():
                self._restart()


class _Normal:
    """The run's generator with the signature of `np.random.randn`, in a form that pickles."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def __call__(self, *shape: int) -> Floats:
        return self.rng.standard_normal(shape)
