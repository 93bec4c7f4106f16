"""The base that fits one of pymoo's genetic algorithms to deployments."""

import enum
import math
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from pymoo_wsn.algorithms.core.archive import Archive, violation_of
from pymoo_wsn.algorithms.core.budget import limits_of
from pymoo_wsn.algorithms.core.knee import knee_of
from pymoo_wsn.algorithms.core.output import FrontOutput
from pymoo_wsn.algorithms.core.parameters import (
    check_parameters,
    check_run_options,
    publish_signature,
)
from pymoo_wsn.algorithms.core.stepping import check_tell_keywords, resume
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.crossover import SensorCrossover
from pymoo_wsn.operators.mutation import OneSensorMutation
from pymoo_wsn.operators.repair import DeploymentRepair
from pymoo_wsn.operators.sampling import StartSampling, WarmStart, warm_start
from pymoo_wsn.problems.base import SensorProblem

DEFAULT_EVALUATIONS = 20_000
MATCH_UP_TO = 100  # sensors; past that, matching every child takes most of a run's time


class _Fitted(enum.Enum):
    """The default of an operator, since pymoo gives None a meaning: ``repair=None`` is none."""

    DEFAULT = enum.auto()

    def __repr__(self) -> str:
        return "<fitted>"


FITTED: Any = _Fitted.DEFAULT


class Baseline(GeneticAlgorithm):
    """Goes before a pymoo algorithm among a class's bases, and gives it the deployment operators.

    On a `SiteSelectionProblem`, operators that choose sites take the place of the default ones.

    Args:
        pop_size: The number of solutions in the population.
        archive_size: The most solutions in the returned front.
        match: Whether the repair also matches starts to targets. By default it does where
            movement is an objective and up to 100 sensors are free.
        sampling: The first population: a pymoo Sampling, by default `StartSampling`, or a warm
            start of layouts (n_var,) or (n, n_var) in metres, or a Population.
        crossover: A pymoo Crossover; by default `SensorCrossover`.
        mutation: A pymoo Mutation; by default `OneSensorMutation`.
        repair: A pymoo Repair, or None for none; by default `DeploymentRepair`.
        selection, survival, mating: pymoo operators in place of the algorithm's own.
        n_offsprings: The number of children per generation; by default `pop_size`.
        eliminate_duplicates: Whether a child that repeats a solution is drawn again.
        advance_after_initial_infill: Whether survival ranks the first population too.
    """

    fewest_objectives = 2
    pop_size: int
    ref_dirs: Any
    survival: Survival

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        publish_signature(cls)

    def __init__(
        self,
        pop_size: int = 100,
        archive_size: int = 200,
        match: bool | None = None,
        *,
        sampling: WarmStart | None = None,
        crossover: Any = FITTED,
        mutation: Any = FITTED,
        repair: Any = FITTED,
        selection: Any = FITTED,
        survival: Any = FITTED,
        mating: Any = FITTED,
        n_offsprings: int | None = FITTED,
        eliminate_duplicates: Any = FITTED,
        advance_after_initial_infill: bool = FITTED,
        **options: Any,
    ) -> None:
        check_parameters(type(self), options)
        fitted = {
            "sampling": StartSampling(),
            "crossover": SensorCrossover(),
            "mutation": OneSensorMutation(),
            "repair": DeploymentRepair(bool(match)),
            "output": FrontOutput(),
        }
        named = {
            "crossover": crossover,
            "mutation": mutation,
            "repair": repair,
            "selection": selection,
            "survival": survival,
            "mating": mating,
            "n_offsprings": n_offsprings,
            "eliminate_duplicates": eliminate_duplicates,
        }
        given = {name: value for name, value in named.items() if value is not FITTED}
        self._build(checks.whole("pop_size", pop_size, 2), fitted | given | options)
        if advance_after_initial_infill is not FITTED:  # Most of pymoo's constructors fix it.
            self.advance_after_initial_infill = advance_after_initial_infill
        self.sampling = sampling
        self._chooses_match = match is None and repair is FITTED
        self.archive_size = checks.whole("archive_size", archive_size, 1)
        # Some constructors overwrite it. pymoo's default also stops when a front stalls briefly.
        self.termination = options.get("termination") or MaximumFunctionCallTermination(
            DEFAULT_EVALUATIONS
        )

    @property
    def reported(self) -> Individual:
        """The knee of the front."""
        return self.opt[knee_of(self.problem, self.front.F)]

    def statistics(self) -> dict[str, float]:
        """A baseline has no figures of its own."""
        return {}

    def setup(
        self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Any:
        check_run_options(type(self), kwargs)
        if self.is_initialized:
            resume(self, problem, kwargs)
            return self
        return super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)

    def infill(self) -> Population | None:
        if self.is_initialized and self._remaining <= 0:
            return None
        infills, left = super().infill(), self._remaining
        return infills if infills is None or left >= len(infills) else infills[: math.ceil(left)]

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Any:
        check_tell_keywords(kwargs)
        if infills is not None:
            X, F, G = _told_values(self.problem, infills)
            self.front.add(X, F, violation_of(G), G)
        # Ties make several of pymoo's normalisations divide by zero, which they then survive.
        with np.errstate(divide="ignore", invalid="ignore"):
            return super().advance(infills)

    @property
    def _remaining(self) -> float:
        return limits_of(self.termination).evaluations - self.evaluator.n_eval

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> Any:
        return None if infills is None else super()._advance(infills, **kwargs)

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        super().__init__(pop_size=pop_size, **options)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        name = type(self).__name__
        if not isinstance(problem, SensorProblem):
            raise ValueError(
                f"This {name} moves sensors, so it needs a DeploymentProblem or an "
                f"EventCoverageProblem; for a {type(problem).__name__}, use pymoo's own."
            )
        if problem.n_obj < self.fewest_objectives:
            raise ValueError(f"{name} needs two objectives or more; for one, use 'ga' or 'nsga2'.")
        checks.number(
            "The budget of evaluations", min(limits_of(self.termination).evaluations, 1), 1
        )
        if self._chooses_match:
            self.repair.match = matches_by_default(problem)
        if problem.is_binary:
            self._fit_to_sites(problem)
        self.front = Archive(problem, self.archive_size)
        if self.sampling is not None:
            # A sampling operator is left to pymoo, which hands it the algorithm too.
            is_operator = callable(self.sampling) and not isinstance(self.sampling, type)
            self.initialization.sampling = (
                self.sampling
                if is_operator
                else warm_start(problem, self.sampling, self.random_state, self.pop_size)
            )

    def _fit_to_sites(self, problem: Any) -> None:
        """Put operators for sites in the place of those that move sensors."""
        from pymoo_wsn.operators import sites

        if isinstance(self.initialization.sampling, StartSampling):
            self.initialization.sampling = sites.SiteSampling()
        if isinstance(crossover := getattr(self.mating, "crossover", None), SensorCrossover):
            self.mating.crossover = sites.SiteCrossover(crossover.n_offsprings)
        if isinstance(getattr(self.mating, "mutation", None), OneSensorMutation):
            self.mating.mutation = sites.SiteMutation(problem)
        if getattr(self.repair, "match", False):
            raise ValueError("Sensors at sites do not move, so match means nothing; leave it out.")

    def _set_optimum(self, **kwargs: Any) -> None:
        self.opt = self.front.population()


publish_signature(Baseline)  # For the subclasses that have no constructor of their own.


def matches_by_default(problem: SensorProblem) -> bool:
    """Whether matching starts to targets before each evaluation is worth its time."""
    return (
        "movement" in problem.objectives
        and "battery" not in problem.constraints  # Unlike batteries cannot swap targets.
        and problem.scenario.n_free <= MATCH_UP_TO
    )


def _told_values(problem: SensorProblem, infills: Population) -> tuple[Floats, Floats, Floats]:
    """X, F and G of what `tell` was given."""
    if not isinstance(infills, Population):
        raise ValueError(
            f"tell() got a {type(infills).__name__}; give the Population that ask() returned."
        )
    X, F, G = infills.get("X", "F", "G")
    for name, values, width in (("F", F, problem.n_obj), ("G", G, problem.n_ieq_constr)):
        if np.shape(values) != (len(X), width) or np.isnan(values).any():
            raise ValueError(
                f"tell() needs {name} of shape {(len(X), width)} with no NaN, and got shape "
                f"{np.shape(values)}; evaluate the solutions first."
            )
    return X, F, G
