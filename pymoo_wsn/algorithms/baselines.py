"""pymoo's own algorithms, fitted with the deployment operators.

Selection and survival are pymoo's. Like every algorithm here, each returns an archive of the best
that it evaluated, so that none loses a comparison by its population's size or by forgetting.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.algorithms.moo import age2, moead, nsga2, nsga3, sms, spea2
from pymoo.algorithms.soo.nonconvex import ga
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.survival import Survival
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.util.ref_dirs import get_reference_directions

from pymoo_wsn.algorithms.core.genetic import FITTED, Baseline
from pymoo_wsn.algorithms.core.weighted import Weights, weights_for
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.crossover import SensorCrossover
from pymoo_wsn.operators.repair import DeploymentRepair


class NSGA2(Baseline, nsga2.NSGA2):
    """NSGA-II.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("nsga2", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    fewest_objectives = 1


class SPEA2(Baseline, spea2.SPEA2):
    """SPEA2.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("spea2", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        # pymoo's default survival is one shared object that remembers its last problem.
        super()._build(pop_size, {"survival": spea2.SPEA2Survival(normalize=True)} | options)


class SMSEMOA(Baseline, sms.SMSEMOA):
    """SMS-EMOA.

    Args:
        normalize: Whether survival scales the objectives before it measures hypervolume.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("sms-emoa", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    def __init__(
        self,
        pop_size: int = 100,
        archive_size: int = 200,
        match: bool | None = None,
        *,
        normalize: bool = True,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, archive_size, match, normalize=normalize, **options)

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        super()._build(pop_size, {"selection": TournamentSelection(_sms_tournament)} | options)


class AGEMOEA2(Baseline, age2.AGEMOEA2):
    """AGE-MOEA-II.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("age-moea2", pop_size=20)
        >>> algorithm.pop_size
        20
    """


class NSGA3(Baseline, nsga3.NSGA3):
    """NSGA-III.

    Args:
        ref_dirs: (w, n_obj) reference directions. By default there are as many even ones as
            `pop_size` allows.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("nsga3", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    def __init__(
        self,
        pop_size: int = 100,
        archive_size: int = 200,
        match: bool | None = None,
        *,
        ref_dirs: ArrayLike | None = None,
        **options: Any,
    ) -> None:
        super().__init__(pop_size, archive_size, match, ref_dirs=ref_dirs, **options)

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        # pymoo's tournament breaks ties in violation without the seed.
        defaults = {
            "survival": None,
            "selection": TournamentSelection(_least_violation),
        }
        super()._build(pop_size, defaults | options)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        self.ref_dirs = _directions(self.ref_dirs, problem.n_obj, self.pop_size)
        self.survival = self.survival or nsga3.ReferenceDirectionSurvival(self.ref_dirs)


class MOEAD(Baseline, moead.ParallelMOEAD):
    """MOEA/D, which here makes a whole generation at a time.

    It has no notion of constraints, so it runs only where the repair satisfies them all.

    Args:
        ref_dirs: (w, n_obj) reference directions. By default there are as many even ones as
            `pop_size` allows.
        n_neighbors: The number of directions in a neighbourhood.
        decomposition: A pymoo Decomposition; by default Tchebycheff's.
        prob_neighbor_mating: The chance that both parents come from one neighbourhood.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("moead", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    def __init__(
        self,
        *,
        ref_dirs: ArrayLike | None = None,
        n_neighbors: int = 20,
        decomposition: Any = FITTED,
        prob_neighbor_mating: float = 0.9,
        **options: Any,
    ) -> None:
        if options.pop("eliminate_duplicates", FITTED) not in (FITTED, False):
            raise ValueError(
                "MOEA/D needs one child per direction; leave eliminate_duplicates out."
            )
        # With two children per mating, pymoo hands them to other matings' neighbourhoods.
        if options.get("crossover", FITTED) is FITTED:
            options["crossover"] = SensorCrossover(1.0, n_offsprings=1)
        super().__init__(
            ref_dirs=ref_dirs,
            n_neighbors=checks.whole("n_neighbors", n_neighbors, 2),
            decomposition=Tchebicheff() if decomposition in (FITTED, None) else decomposition,
            prob_neighbor_mating=prob_neighbor_mating,
            **options,
        )

    def _build(self, pop_size: int, options: dict[str, Any]) -> None:
        moead.ParallelMOEAD.__init__(self, **options | {"ref_dirs": range(pop_size)})
        self.ref_dirs = options.get("ref_dirs")

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem)
        repaired = problem.repaired if isinstance(self.repair, DeploymentRepair) else ()
        if others := [name for name in problem.constraints if name not in repaired]:
            raise ValueError(
                f"MOEA/D cannot honour the constraint {' or '.join(others)}; use 'nsga2' or "
                "'sms-emoa', or drop the constraint."
            )
        self.ref_dirs = _directions(self.ref_dirs, problem.n_obj, self.pop_size)
        self.pop_size = self.n_offsprings = len(self.ref_dirs)
        gaps = np.linalg.norm(self.ref_dirs[:, None] - self.ref_dirs, axis=2)
        self.neighbors = gaps.argsort(axis=1, kind="stable")[:, : self.n_neighbors]

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        if infills is not None:
            self.indices: Any = self.indices[: len(infills)]
            super()._advance(infills, **kwargs)

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        super()._initialize_advance(infills, **kwargs)
        if len(infills) != self.pop_size:  # A warm start, or a budget that ended within it.
            F = infills.get("F")
            best = [
                self.decomposition.do(F, weights=w, ideal_point=self.ideal).argmin()
                for w in self.ref_dirs
            ]
            self.pop = infills[best]


class GA(Baseline, ga.GA):
    """The genetic algorithm, on a weighted sum of `F`.

    Args:
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> algorithm = wsn.get_algorithm("ga", pop_size=20)
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 1), seed=1).F.shape[1]
        2
    """

    fewest_objectives = 1

    def __init__(self, weights: Weights | None = None, **options: Any) -> None:
        super().__init__(**{"selection": TournamentSelection(_first_listed)} | options)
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
