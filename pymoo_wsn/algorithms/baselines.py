"""pymoo's own algorithms, fitted with the deployment operators.

Selection and survival are pymoo's. Like every algorithm here, each returns an archive of the best
that it evaluated, so that none loses a comparison by its population's size or by forgetting.
"""

import math
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.moo import age2, moead, nsga2, nsga3, sms, spea2
from pymoo.algorithms.soo.nonconvex import ga
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_wsn.algorithms.core.archive import Archive, violation_of
from pymoo_wsn.algorithms.core.budget import limits_of
from pymoo_wsn.algorithms.core.knee import knee_of
from pymoo_wsn.algorithms.core.output import FrontOutput
from pymoo_wsn.algorithms.core.parameters import check_parameters, check_run_options
from pymoo_wsn.algorithms.core.weighted import Weights, weights_for
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.crossover import SensorCrossover
from pymoo_wsn.operators.mutation import OneSensorMutation
from pymoo_wsn.operators.repair import DeploymentRepair
from pymoo_wsn.operators.sampling import StartSampling
from pymoo_wsn.problems.base import SensorProblem

DEFAULT_EVALUATIONS = 20_000
MATCH_UP_TO = 100  # sensors; past that, matching every child takes most of a run's time


class Baseline(GeneticAlgorithm):
    """Goes before a pymoo algorithm among a class's bases, and takes its keywords.

    Args:
        archive_size: The most solutions in the returned front.
        match: Whether the repair also matches starts to targets. By default it does where
            movement is an objective and up to 100 sensors are free.
    """

    fewest_objectives = 2
    pop_size: int
    ref_dirs: Any
    survival: Survival

    def __init__(
        self, pop_size: int = 100, archive_size: int = 200, match: bool | None = None, **kwargs: Any
    ) -> None:
        check_parameters(type(self), kwargs)
        fitted = {
            "sampling": StartSampling(),
            "crossover": SensorCrossover(),
            "mutation": OneSensorMutation(),
            "repair": DeploymentRepair(bool(match)),
            "output": FrontOutput(),
        }
        self._build(checks.whole("pop_size", pop_size, 2), fitted | kwargs)
        self._chooses_match = match is None and "repair" not in kwargs
        self.archive_size = checks.whole("archive_size", archive_size, 1)
        # Some constructors overwrite it. pymoo's default also stops when a front stalls briefly.
        self.termination = kwargs.get("termination") or MaximumFunctionCallTermination(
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
        return super().setup(problem, verbose=verbose or self.verbose, progress=progress, **kwargs)

    def infill(self) -> Population | None:
        infills = super().infill()
        left = limits_of(self.termination).evaluations - self.evaluator.n_eval
        return infills if infills is None or left >= len(infills) else infills[: math.ceil(left)]

    def advance(self, infills: Population | None = None, **kwargs: Any) -> Any:
        if infills is not None:
            X, F, G = infills.get("X", "F", "G")
            self.front.add(X, F, violation_of(G), G)
        # Ties make several of pymoo's normalisations divide by zero, which they then survive.
        with np.errstate(divide="ignore", invalid="ignore"):
            return super().advance(infills, **kwargs)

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
            self.repair.match = (
                "movement" in problem.objectives
                and "battery" not in problem.constraints  # Unlike batteries cannot swap targets.
                and problem.scenario.n_free <= MATCH_UP_TO
            )
        self.front = Archive(problem, self.archive_size)

    def _set_optimum(self, **kwargs: Any) -> None:
        front = self.front
        self.opt = Population.new(X=front.X, F=front.F, G=front.G, H=np.empty((len(front), 0)))


class NSGA2(Baseline, nsga2.NSGA2):
    """NSGA-II."""

    fewest_objectives = 1


class SPEA2(Baseline, spea2.SPEA2):
    """SPEA2."""

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        # pymoo's default survival is one shared object that remembers its last problem.
        super()._build(pop_size, {"survival": spea2.SPEA2Survival(normalize=True)} | options)


class SMSEMOA(Baseline, sms.SMSEMOA):
    """SMS-EMOA."""

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        super()._build(pop_size, {"selection": TournamentSelection(_sms_tournament)} | options)


class AGEMOEA2(Baseline, age2.AGEMOEA2):
    """AGE-MOEA-II."""


class NSGA3(Baseline, nsga3.NSGA3):
    """NSGA-III, by default with as many even directions as `pop_size` allows."""

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        # pymoo's tournament breaks ties in violation without the seed.
        defaults = {
            "ref_dirs": None,
            "survival": None,
            "selection": TournamentSelection(_least_violation),
        }
        super()._build(pop_size, defaults | options)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        self.ref_dirs = _directions(self.ref_dirs, problem.n_obj, self.pop_size)
        self.survival = self.survival or nsga3.ReferenceDirectionSurvival(self.ref_dirs)


class MOEAD(Baseline, moead.ParallelMOEAD):
    """MOEA/D, a generation at a time, by default with even directions and Tchebycheff's norm.

    It has no notion of constraints, so it runs only where the repair satisfies them all.
    """

    def __init__(self, **kwargs: Any) -> None:
        # With two children a mating, pymoo hands them to other matings' neighbourhoods.
        defaults = {
            "crossover": SensorCrossover(1.0, n_offsprings=1),
            "decomposition": Tchebicheff(),
        }
        super().__init__(**defaults | kwargs)

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        moead.ParallelMOEAD.__init__(self, **options | {"ref_dirs": range(pop_size)})
        self.ref_dirs = options.get("ref_dirs")

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        repaired = ("field", "max_move") if isinstance(self.repair, DeploymentRepair) else ()
        if others := [name for name in problem.constraints if name not in repaired]:
            raise ValueError(
                f"MOEA/D cannot honour the constraint {' or '.join(others)}; use 'nsga2' or "
                "'sms-emoa', or drop the constraint."
            )
        self.ref_dirs = _directions(self.ref_dirs, problem.n_obj, self.pop_size)
        self.pop_size = self.n_offsprings = len(self.ref_dirs)
        gaps = np.linalg.norm(self.ref_dirs[:, None] - self.ref_dirs, axis=2)
        self.neighbors = gaps.argsort(axis=1, kind="stable")[:, : self.n_neighbors]

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self.indices: Any = self.indices[: len(infills)]
        super()._advance(infills, **kwargs)


class GA(Baseline, ga.GA):
    """The genetic algorithm, on a weighted sum of `F`.

    Args:
        weights: One an objective, or a dict by name. The default is coverage alone.
    """

    fewest_objectives = 1

    def __init__(self, weights: Weights | None = None, **kwargs: Any) -> None:
        super().__init__(**{"selection": TournamentSelection(_first_listed)} | kwargs)
        self.weights = weights
        self.advance_after_initial_infill = True

    @property
    def reported(self) -> Individual:
        """The fittest solution."""
        return self.pop[0]

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        weights = weights_for(problem.objectives, self.weights, {"coverage": 1.0})
        if isinstance(self.survival, ga.FitnessSurvival | _WeightedSurvival):
            self.survival = _WeightedSurvival(weights)


class _WeightedSurvival(Survival):
    """pymoo's FitnessSurvival for a weighted sum: the fittest, in order, feasible ones first."""

    def __init__(self, weights: Floats) -> None:
        super().__init__(filter_infeasible=False)
        self.weights = weights

    def _do(self, problem: Any, pop: Population, n_survive: int, **kwargs: Any) -> Population:
        F, violation = pop.get("F", "cv")
        return pop[np.lexsort([F @ self.weights, violation])[:n_survive]]


def _sms_tournament(pop: Population, pairs: Any, **kwargs: Any) -> Any:
    """pymoo's own, which does not pickle under its decorator."""
    return sms.cv_and_dom_tournament(pop, pairs, **kwargs)


def _first_listed(pop: Population, pairs: Any, **kwargs: Any) -> Any:
    return pairs.min(axis=1)


def _least_violation(pop: Population, pairs: Any, **kwargs: Any) -> Any:
    """The pairs come in random order, so the first of equals is a fair draw."""
    return pairs[np.arange(len(pairs)), pop.get("cv")[pairs].argmin(axis=1)]


def _directions(given: Any, n_obj: int, most: int) -> Floats:
    if given is not None:
        directions = np.array(checks.floats("ref_dirs", given))
        if directions.ndim != 2 or directions.shape[1] != n_obj or len(directions) < 2:
            raise ValueError(
                f"ref_dirs has shape {directions.shape}; give two rows or more, each with a value "
                f"for each of the {n_obj} objectives."
            )
        return directions
    partitions = 1
    while math.comb(partitions + n_obj, n_obj - 1) <= most:
        partitions += 1
    return get_reference_directions("das-dennis", n_obj, n_partitions=partitions)
