"""Moves round walls: what they cost beside coverage, and FrontTracer's front beside NSGA-II's."""

import time
from dataclasses import replace
from functools import partial

import moocore
import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from studies.benchmark.sites import town
from studies.benchmark.timing import fastest

SEEDS = range(3)
_EVALUATIONS, _LAYOUTS = 5000, 50


def table() -> pd.DataFrame:
    return pd.DataFrame([_row(25, 50), _row(100, 22)])


def _row(count: int, radius: float) -> dict[str, str]:
    empty, rng = wsn.Scenario(town(4, 4), wsn.Disc(radius), new=count), np.random.default_rng(0)
    homes = wsn.DeploymentProblem(empty).random_points(count, rng)
    scenario = replace(empty, mobile=homes, new=0)
    problem = wsn.DeploymentProblem(scenario)
    X = problem.repair(problem.random_points(_LAYOUTS * count, rng).reshape(_LAYOUTS, -1))
    setup, moves, coverage = fastest(
        lambda: wsn.DeploymentProblem(replace(scenario)),
        partial(problem.metrics.movement.values, X),
        partial(problem.metrics.coverage.values, X),
        rounds=3,
    )
    row = {
        "Mobile sensors": str(count),
        "Problem set up, ms": f"{1e3 * setup:.0f}",
        "Moves, ms": f"{1e3 * moves / _LAYOUTS:.3f}",
        "Moves over coverage": f"{moves / coverage:.2f}",
    }
    for title, name in (("FrontTracer", "front-tracer"), ("Fitted NSGA-II", "nsga2")):
        run = partial(minimize, problem, wsn.get_algorithm(name))
        run(("n_eval", 1000))  # compiles
        started = time.perf_counter()
        fronts = [run(("n_eval", _EVALUATIONS), seed=seed).F for seed in SEEDS]
        seconds = (time.perf_counter() - started) / len(fronts)
        volume = np.mean([moocore.hypervolume(F, ref=[1, 1]) for F in fronts])
        row[title] = f"{volume:.3f} in {seconds:.1f} s"
    return row
