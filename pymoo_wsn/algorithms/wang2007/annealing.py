"""The annealing chains of DPSOSA (Wang, Ma, Wang and Bi 2007, eqs. 34-38).

A chain holds all that it needs, its seed included, so it gives the same result wherever it runs.
"""

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.core.archive import violation_of
from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem


class Schedule(NamedTuple):
    """The paper's T, lambda, SA_ITER and K, and the deviation of eq. 35 in metres."""

    temperature: float
    cooling: float
    levels: int
    patience: int
    step: float


class Chain(NamedTuple):
    """A state to start from, with its fitness, and the most evaluations to spend."""

    x: Floats
    fitness: float
    seed: int
    budget: float


class Trail(NamedTuple):
    """Every state that a chain tried, in order, with its scores."""

    X: Floats
    F: Floats
    G: Floats


def anneal(chain: Chain, schedule: Schedule) -> Generator[Floats, tuple[Floats, float], None]:
    """Yields each state to try, and is sent that state, repaired, with its fitness."""
    rng = np.random.default_rng(chain.seed)
    state, fitness, best = chain.x, chain.fitness, chain.fitness  # eq. 34
    temperature, budget = schedule.temperature, chain.budget
    for _ in range(schedule.levels):
        unchanged = 0
        while unchanged < schedule.patience and budget > 0:
            trial = state.copy()
            trial[int(rng.random() * len(trial))] += schedule.step * rng.normal()  # eqs. 35-36
            trial, trial_fitness = yield trial
            budget -= 1
            rise = trial_fitness - fitness  # eq. 37
            # Metropolis' test exp(-df / T) > rand, solved for df so that it cannot overflow.
            if rise < -temperature * math.log(1 - rng.random()):
                state, fitness = trial, trial_fitness
            best, unchanged = (fitness, 0) if fitness < best else (best, unchanged + 1)
        temperature *= schedule.cooling  # eq. 38


def run_chains(
    problem: SensorProblem,
    fitness_of: Callable[[Scores], Floats],
    schedule: Schedule,
    chains: Sequence[Chain],
) -> list[Trail]:
    """Run `chains` side by side: scoring their trials together halves the cost of each."""
    walkers = [anneal(chain, schedule) for chain in chains]
    trials = {index: next(walker) for index, walker in enumerate(walkers)}
    owners: list[int] = []
    batches = []
    while trials:
        X = problem.repair(np.array(list(trials.values())))
        F, G = problem.score(X)
        fitness = fitness_of(Scores(F, violation_of(G))).tolist()
        owners += trials
        batches.append((X, F, G))
        for row, index in enumerate(list(trials)):
            try:
                trials[index] = walkers[index].send((X[row], fitness[row]))
            except StopIteration:
                del trials[index]
    X, F, G = map(np.concatenate, zip(*batches, strict=True))
    masks = np.arange(len(chains))[:, None] == owners
    return [Trail(X[own], F[own], G[own]) for own in masks]
