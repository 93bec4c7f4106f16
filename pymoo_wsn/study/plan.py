"""Builds a study's problems, tries its algorithms on them, and lists its runs."""

import functools
import itertools
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.genetic import Baseline
from pymoo_wsn.algorithms.core.parameters import check_parameters
from pymoo_wsn.algorithms.function import FunctionAlgorithm
from pymoo_wsn.algorithms.registry import canonical_name, get_algorithm
from pymoo_wsn.io.scenarios import catalog
from pymoo_wsn.io.scenarios.cases import split_source
from pymoo_wsn.io.scenarios.loading import get_problem
from pymoo_wsn.io.scenarios.scenario_file import anchored
from pymoo_wsn.model import checks
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.study.definition import AlgorithmVariant, Budget, ProblemVariant, Study, located
from pymoo_wsn.study.execution import set_up
from pymoo_wsn.study.fingerprint import digest, problem_digest
from pymoo_wsn.study.outcome import RUN, STUDY_QUANTITIES, scored_quantities
from pymoo_wsn.study.own_code import pack_own
from pymoo_wsn.study.task import Task, package_versions

_STUDY_COLUMNS = (*RUN, *STUDY_QUANTITIES, "points", "feasible", "error")
# Of a `function`'s parameters, these are for FunctionAlgorithm and the rest for the function.
_WRAPPER_PARAMETERS = ("weights", "archive_size")


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem with its layout settled. `seed` is None if all seeds share it."""

    variant: ProblemVariant
    seed: int | None
    problem: SensorProblem
    pickled: bytes
    digest: str


@dataclass(frozen=True, eq=False)
class Run:
    """A row of runs.csv."""

    instance: Instance
    algorithm: AlgorithmVariant
    budget: Budget
    task: Task

    @property
    def labels(self) -> tuple[str, str, str, int]:
        """Its problem, algorithm, budget and seed."""
        return self.instance.variant.label, self.algorithm.label, str(self.budget), self.task.seed


def plan_runs(study: Study) -> list[Run]:
    """Every run, in the order of the file. Whatever would be refused later is refused now."""
    makers = {}
    for algorithm in study.algorithms:
        with _refusals(f"Algorithm {algorithm.label!r}"):
            makers[algorithm.label] = _maker(study, algorithm)
    versions = package_versions()
    runs = []
    for variant in study.problems:
        with _refusals(f"Problem {variant.label!r}"):
            instances = _instances(study, variant)
        algorithms = [algorithm for algorithm in study.algorithms if algorithm.runs_on(variant)]
        for budget, algorithm in itertools.product(study.budgets, algorithms):
            maker, code = makers[algorithm.label]
            limit = algorithm.default_budget if budget.unit == "default" else budget
            with _refusals(f"Algorithm {algorithm.label!r} on problem {variant.label!r}"):
                for instance in dict.fromkeys(instances.values()):
                    _try_out(pickle.loads(instance.pickled), maker, limit, study.seeds[0])
            for seed, instance in instances.items():
                key = digest(instance.digest, code, str(limit), seed, study.trace, versions)
                task = Task(key, instance.pickled, maker, limit, seed, study.trace, versions)
                runs.append(Run(instance, algorithm, budget, task))
    _check_compared(study, runs)
    return runs


def _try_out(problem: SensorProblem, maker: bytes, budget: Budget, seed: int) -> None:
    """Set the algorithm up. One of another library accepts sites, whatever its operators are."""
    algorithm = set_up(problem, maker, budget, seed)
    if problem.is_binary and not isinstance(algorithm, ArchiveAlgorithm | Baseline):
        first = algorithm.ask()
        if first is not None and not np.isin(first.get("X"), (0, 1)).all():
            raise ValueError(
                "It draws real numbers, but a solution is a 0 or a 1 for each site; give "
                'name = "nsga2", or binary operators such as pymoo\'s BinaryRandomSampling, '
                "TwoPointCrossover and BitflipMutation."
            )


@contextmanager
def _refusals(place: str) -> Iterator[None]:
    """pymoo and users' classes refuse with any kind of exception."""
    with located(place):
        try:
            yield
        except ValueError:
            raise
        except Exception as error:
            raise ValueError(f"{type(error).__name__}: {error}") from None


def _maker(study: Study, algorithm: AlgorithmVariant) -> tuple[bytes, str]:
    """The pickled function that makes the algorithm, and a digest of what it makes."""
    parameters = algorithm.parameters
    if algorithm.kind == "name":
        code = canonical_name(algorithm.target)
        maker = functools.partial(get_algorithm, code, **parameters)
    elif algorithm.kind == "function":
        pickled, code = pack_own(algorithm.target, study.folder)
        maker = functools.partial(_wrap_own, pickled, parameters)
    else:
        pickled, code = pack_own(algorithm.target, study.folder)
        if isinstance(factory := pickle.loads(pickled), type):
            check_parameters(factory, parameters)
        maker = functools.partial(_make_own, pickled, parameters)
    return cloudpickle.dumps(maker), digest(code, parameters)


def _make_own(pickled: bytes, parameters: dict[str, Any]) -> Any:
    return pickle.loads(pickled)(**parameters)


def _wrap_own(pickled: bytes, parameters: dict[str, Any]) -> FunctionAlgorithm:
    own = dict(parameters)
    options = {name: own.pop(name) for name in _WRAPPER_PARAMETERS if name in own}
    return FunctionAlgorithm(functools.partial(pickle.loads(pickled), **own), **options)


def _instances(study: Study, variant: ProblemVariant) -> dict[int, Instance]:
    """The instance for each seed."""
    make, code = _problem_maker(study, variant)
    if not variant.follows_seed:
        return dict.fromkeys(study.seeds, _instance(variant, make, code, None))
    instances = {seed: _instance(variant, make, code, seed) for seed in study.seeds}
    if len(instances) > 1 and len({instance.digest for instance in instances.values()}) == 1:
        raise ValueError(
            "Its layout is not random, so it is the same for every seed; remove `layout_seed`."
        )
    return instances


def _problem_maker(study: Study, variant: ProblemVariant) -> tuple[Callable[..., Any], str]:
    """A function that takes a `seed` if the layout needs one, and a digest of the user's code."""
    source = variant.source
    if variant.is_own_code:
        pickled, code = pack_own(source, study.folder)
        return functools.partial(_make_problem, pickle.loads(pickled), **variant.parameters), code
    if not isinstance(source, str):
        return lambda: source, ""
    name = split_source(source)[0]
    # A bare name that is no entry is passed on for its refusal, which suggests the nearest.
    path = catalog.paths().get(name, study.folder / name if "." in name else name)
    parameters = anchored(variant.parameters, study.folder)
    return functools.partial(get_problem, f"{path}{source[len(name) :]}", **parameters), ""


def _make_problem(function: Callable[..., Any], /, **parameters: Any) -> SensorProblem:
    problem = function(**parameters)
    if not isinstance(problem, SensorProblem):
        raise ValueError(
            f"The function {checks.name_of(function)!r} returned a {type(problem).__name__}; "
            "return a problem of this package, such as a DeploymentProblem."
        )
    return problem


def _instance(
    variant: ProblemVariant, make: Callable[..., Any], code: str, seed: int | None
) -> Instance:
    layout_seed = seed if variant.follows_seed else variant.layout_seed
    problem = make() if layout_seed is None else make(seed=layout_seed)
    measures = problem.quantities
    taken = {*_STUDY_COLUMNS, *scored_quantities(measures), *(f"start_{name}" for name in measures)}
    for name in measures:
        if name in taken:
            raise ValueError(
                f"A study has a column {name!r} of its own; give your objective another name."
            )
    if variant.ideal and variant.nadir:
        if not len(variant.ideal) == len(variant.nadir) == problem.n_obj:
            raise ValueError(
                f"Give `ideal` and `nadir` a number for each of {', '.join(problem.objectives)}."
            )
        if any(low >= high for low, high in zip(variant.ideal, variant.nadir, strict=True)):
            raise ValueError("F is minimised; give each number of `nadir` above that of `ideal`.")
    identity = digest(problem_digest(problem), code)
    return Instance(variant, seed, problem, cloudpickle.dumps(problem), identity)


def _check_compared(study: Study, runs: list[Run]) -> None:
    known = dict.fromkeys(STUDY_QUANTITIES)
    if not known.keys() >= {*study.compare}:
        for problem in {run.instance.variant.label: run.instance.problem for run in runs}.values():
            known |= dict.fromkeys(problem.measure(problem.start[None]).columns)
            known |= dict.fromkeys(scored_quantities(problem.quantities))
    for name in study.compare:
        checks.choice("column to compare", name, known)
