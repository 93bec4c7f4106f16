"""Cases in which a plain descent from a spread layout loses to a simple construction."""

import math
import time

import numpy as np
import pandas as pd
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer.effort import default_evaluations
from studies.benchmark import constructions

SEEDS, SECONDS = range(3), 3.0
_MIXED = {14: (6, 7, 10), 12: (7, 11, 14), 10: (11, 14, 21), 8: (16, 23, 34), 6: (28, 41, 61)}
_LONGER = 5


def _placing(
    sensing: wsn.SensingModel, count: int, side: float = 100, k: int = 1
) -> wsn.DeploymentProblem:
    field = wsn.Field.rectangle(side, side)
    return wsn.DeploymentProblem(wsn.Scenario(field, sensing, new=count, k=k))


def _cases() -> dict[str, wsn.DeploymentProblem]:
    parts = wsn.Field(shapely.box(0, 0, 50, 50) | shapely.box(72, 0, 122, 50))
    apart = wsn.Scenario(parts, wsn.Disc(10), new=16, radio=wsn.Radio((25, 25), range=20))
    cases = {
        "`Probabilistic(10, 5)`, 40": _placing(wsn.Probabilistic(10, 5), 40),
        "`Probabilistic(10, 9)`, 60": _placing(wsn.Probabilistic(10, 9), 60),
        "`Probabilistic(7, 3.5)`, 100": _placing(wsn.Probabilistic(7, 3.5), 100),
        "`Probabilistic(10, 5)`, 500 in 300 m": _placing(wsn.Probabilistic(10, 5), 500, 300),
        "`Disc(10)`, k = 3, 105": _placing(wsn.Disc(10), 105, k=3),
        "`Square(10)`, 25": _placing(wsn.Square(10), 25),
        "connected, two squares out of range": wsn.DeploymentProblem(
            apart, "coverage", connected=True
        ),
    }
    for radius, counts in _MIXED.items():
        radii = np.repeat(radius * np.array([1, 0.8, 0.64]), counts)
        cases[f"mixed radii, r = {radius}"] = _placing(wsn.Disc(radii), len(radii))
    return cases


def table() -> pd.DataFrame:
    rows = [_row(name, problem) for name, problem in _cases().items()]
    for count in (1000, 3000):
        problem = _placing(wsn.Disc(100 * math.sqrt(1.1 / count / math.pi)), count)
        rows.append(_row(f"{count:,} discs", problem))
        budget = ("n_eval", _LONGER * default_evaluations(problem))
        rows.append(_row(f"the same, {_LONGER} times the budget", problem, budget))
    return pd.DataFrame(rows)


def _row(name: str, problem: wsn.DeploymentProblem, *budget: tuple[str, int]) -> dict[str, str]:
    coverages, seconds = [], []
    for seed in SEEDS:
        started = time.perf_counter()
        res = minimize(problem, wsn.FrontTracer(), *budget, seed=seed)
        seconds.append(time.perf_counter() - started)
        coverages.append(1 - problem.judge(res.X)[0, 0])
    rival = ""
    if not budget:
        build = constructions.stacks if problem.scenario.k > 1 else constructions.lattices
        X = build(problem, SECONDS, np.random.default_rng(0))
        F, G = problem.score(X)
        best = X[np.where((G <= 0).all(axis=1), F[:, 0], np.inf).argmin()]
        rival = f"{1 - problem.judge(best)[0, 0]:.4f}"
    return {
        "Case": name,
        "FrontTracer, worst to best": f"**{min(coverages):.4f}** to {max(coverages):.4f}",
        "Seconds": f"{np.median(seconds):.1f}",
        "Swept lattices": rival,
        "Upper bound": f"{wsn.coverage_bound(problem):.4f}",
    }
