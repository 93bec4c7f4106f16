"""DPSOSA of Wang, Ma, Wang and Bi (2007), section 4 and algorithm 3."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.archive import violation_of
from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.run import Run
from pymoo_wsn.algorithms.core.weighted import INFEASIBLE, WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.wang2007.annealing import Chain, Schedule, Trail, run_chains
from pymoo_wsn.algorithms.wang2007.flight import Flight, checked_flight
from pymoo_wsn.kernels.threads import thread_count
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart

PSO_ITER = 40
PAPER_COVERAGE = 0.95  # C0
PAPER_RHO_E0 = 1e5 * 7.26e-5  # The temperature is set against this product, not against rho.


@dataclass(frozen=True, eq=False)
class Fitness:
    """The form of eq. 28: a cost once nothing falls short, and until then more than any cost.

    Attributes:
        weights, offset: The cost is ``weights @ F + offset``.
        ceiling: The fitness just short of the requirement.
        allowed: The most that each column of `F` may be without falling short.
    """

    weights: Floats
    offset: float
    ceiling: float
    allowed: Floats

    def __call__(self, scores: Scores) -> Floats:
        # Rows past the budget are infinite, and zero weights must not make them NaN.
        F = np.minimum(scores.F, 1e300)
        shortfall = scores.CV + np.maximum(F - self.allowed, 0).sum(axis=1)
        # Not a matrix product, whose rounding may depend on how chains are grouped.
        cost = np.minimum((F * self.weights).sum(axis=1) + self.offset, self.ceiling)
        return np.where(shortfall > 0, self.ceiling + shortfall, cost)


class _Borrowed(checks.Immutable):
    """The user's executor: shared by copies of the algorithm, and left out of a pickle."""

    def __init__(self, executor: Executor | None) -> None:
        self.executor = executor

    def __reduce__(self) -> tuple[type, tuple[None]]:
        return type(self), (None,)


class DPSOSA(WeightedAlgorithm):
    """PSO whose fittest personal bests are improved by simulated annealing in every iteration.

    With energy among the objectives it seeks the least energy at a demanded coverage (eq. 28).
    Without that objective, or with `weights`, it minimises the weighted sum.

    Args:
        pop_size: The number of particles.
        sa_num: Chains per iteration. 0 leaves the plain PSO that the paper compares with.
        sa_iter: Temperatures per chain.
        temperature, cooling: The first temperature, and the factor to the next.
        patience: K: a chain cools after this many trials that do not better its best.
        step: The standard deviation of a trial move, in mean sensing radii.
        demanded_coverage: C0, for a problem with no `min_coverage`; by default 0.95.
        rho: The weight of energy, in bit/J. By default ``7.26 / E0``, as on the paper's layout.
        executor: Runs each chain as a task, in place of threads of our own. It stays open, and
            does not change the result. For Dask, give ``client.get_executor()``.
        c1, c2: The pull towards a particle's own best, and towards the swarm's.
        speed: The first velocities are uniform within this many sensing radii, either way.
        weights: The weight of each objective, as a list or a dict by name, in place of eq. 28.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The fittest of them join the first swarm.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("dpsosa-k2", seed=1)
        >>> res = minimize(problem, wsn.DPSOSA(), ("n_eval", 200), seed=1)
        >>> bool(problem.measure(res.algorithm.reported.X)["coverage"][0] >= 0.95)
        True
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 30,
        sa_num: int = 9,
        sa_iter: int = 5,
        temperature: float = 1e-4,
        cooling: float = 0.6,
        patience: int = 4,
        step: float = 1 / 30,
        demanded_coverage: float | None = None,
        rho: float | None = None,
        executor: Executor | None = None,
        *,
        c1: float = 1.0,
        c2: float = 1.0,
        speed: float = 0.5,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        # This paper prints r_j: a random number for each coordinate.
        checked = checked_flight(pop_size, c1, c2, speed, "coordinate")
        self.pop_size, self.c1, self.c2, self.speed, self._draw = checked
        self.sa_num = checks.whole("sa_num", sa_num)
        if self.sa_num > self.pop_size:
            raise ValueError(
                f"sa_num is {self.sa_num}, but each chain starts from one of only {self.pop_size} "
                "particles; lower sa_num or raise pop_size."
            )
        self.sa_iter = checks.whole("sa_iter", sa_iter, 1)
        self.temperature = checks.number("temperature", temperature, 0)
        self.cooling = checks.positive("cooling", cooling, 1)
        self.patience = checks.whole("patience", patience, 1)
        self.step = checks.positive("step", step)
        if demanded_coverage is not None:
            demanded_coverage = checks.number("demanded_coverage", demanded_coverage, 0, 1)
        self.demanded_coverage = demanded_coverage
        self.rho = None if rho is None else checks.positive("rho", rho)
        if not isinstance(executor, Executor | None):
            raise ValueError(
                f"executor is a {type(executor).__name__}; give a concurrent.futures.Executor "
                "(for Dask, client.get_executor())."
            )
        self._borrowed = _Borrowed(executor)
        self._annealed = 0

    def statistics(self) -> dict[str, float]:
        """How many evaluations the chains took."""
        return {"annealing_evaluations": self._annealed}

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + PSO_ITER)

    def _check(self, problem: Any) -> None:
        super()._check(problem)
        for name in ("rho", "demanded_coverage"):
            if getattr(self, name) is not None and not self._seeks_least_energy(problem):
                raise ValueError(
                    f"{name} belongs to the paper's fitness, which needs the objective 'energy' "
                    f"and no weights; leave {name} out, or meet those two."
                )
        if self.demanded_coverage is None:
            return
        if problem.min_coverage is not None or "coverage" not in problem.objectives:
            raise ValueError(
                "demanded_coverage is for a problem with the objective 'coverage' and no "
                "min_coverage; leave it out, and set the problem's min_coverage."
            )

    def _start(self) -> None:
        self._flight = Flight(
            Run(self), self.pop_size, self.c1, self.c2, self.speed, self._draw, PSO_ITER
        )
        swarm = self._swarm = self._flight.new_swarm(
            self._warm_layouts(self.pop_size)
        )  # eqs. 24-27
        rows = swarm.X[: self._charge(len(swarm.X))]
        F, G = self.problem.score(rows)
        self._fitness_of = self._chosen_fitness(F)
        CV = violation_of(G)
        self._offer(rows, Scores(F, CV), G)
        swarm.remember(self._fitness(self._padded(F, CV, len(swarm.X))))
        swarm.keep_fittest(self.pop_size)

    def _step(self) -> None:
        swarm = self._swarm
        self._flight.fly(swarm)  # eqs. 30-32
        swarm.remember(self._fitness(self._evaluate(swarm.X)))  # eqs. 33 and 29
        if self.sa_num and not self._spent:
            self._anneal_leaders()

    def _fitness(self, scores: Scores) -> Floats:
        return self._fitness_of(scores)

    def _seeks_least_energy(self, problem: Any) -> bool:
        return self.weights is None and "energy" in problem.objectives

    def _chosen_fitness(self, first_F: Floats) -> Fitness:
        problem = self.problem
        allowed = np.full(problem.n_obj, np.inf)
        if not self._seeks_least_energy(problem):
            return Fitness(self._weights, 0.0, INFEASIBLE, allowed)
        demanded = problem.min_coverage  # Its shortfall is in CV already.
        if demanded is None:
            demanded = PAPER_COVERAGE if self.demanded_coverage is None else self.demanded_coverage
            allowed[np.array(problem.objectives) == "coverage"] = 1 - demanded
        # F holds energy over the E0 of eq. 39. With few stationary nodes that is no upper bound.
        is_energy, scale = np.array(problem.objectives) == "energy", problem.scales["energy"]
        bound = scale * max(1.0, first_F[:, is_energy].max())
        rho = self.rho or PAPER_RHO_E0 / bound
        return Fitness(rho * scale * is_energy, -1.0, rho * bound - demanded, allowed)  # eq. 28

    def _anneal_leaders(self) -> None:
        swarm, remaining = self._swarm, self._remaining
        count = int(min(self.sa_num, remaining))
        leaders = swarm.local_fitness.argsort(kind="stable")[:count]
        seeds = self.random_state.integers(2**63, size=count).tolist()
        # Shared out beforehand, so that no chain's length depends on another's pace.
        budget = remaining if remaining == np.inf else remaining // count
        chains = [
            Chain(swarm.local[i].copy(), float(swarm.local_fitness[i]), seed, budget)
            for i, seed in zip(leaders, seeds, strict=True)
        ]
        for i, trail in zip(leaders, self._run(chains), strict=True):
            self._annealed += self._charge(len(trail.X))
            scores = Scores(trail.F, violation_of(trail.G))
            self._offer(trail.X, scores, trail.G)
            fitness = self._fitness(scores)
            best = fitness.argmin()
            if fitness[best] < swarm.local_fitness[i]:
                swarm.local[i], swarm.local_fitness[i] = trail.X[best], fitness[best]
                swarm.propose(trail.X[best], fitness[best])  # eq. 29

    def _run(self, chains: list[Chain]) -> list[Trail]:
        step = self.step * float(self.problem.scenario.radii.mean())
        schedule = Schedule(self.temperature, self.cooling, self.sa_iter, self.patience, step)
        run = partial(run_chains, self.problem, self._fitness_of, schedule)
        if (executor := self._borrowed.executor) is not None:
            tasks = [executor.submit(run, [chain]) for chain in chains]
        else:
            size = -(-len(chains) // thread_count())
            with ThreadPoolExecutor(len(chains)) as threads:
                starts = range(0, len(chains), size)
                tasks = [threads.submit(run, chains[start : start + size]) for start in starts]
        return [trail for task in tasks for trail in task.result()]
