"""Choosing sites, beside spopt. It needs the extra `bench`, and times are CPU seconds."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist

import pymoo_wsn as wsn

SIDE = 10_000  # metres
_TO_THE_END = 1800  # seconds


def town(sites: int, points: int, radius: float, seed: int = 1) -> wsn.SiteSelectionProblem:
    """Sites anywhere in a square; half of the points anywhere too, and half in ten clusters."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, SIDE, (points, 2))
    centres = places[rng.integers(10, size=points // 2)]
    places[points - len(centres) :] = rng.normal(centres, SIDE / 15).clip(0, SIDE)
    demand = wsn.Demand(places, rng.integers(1, 101, points))
    scenario = wsn.Scenario(wsn.Field.rectangle(SIDE, SIDE), wsn.Disc(radius), demand=demand)
    return wsn.SiteSelectionProblem(scenario, rng.uniform(0, SIDE, (sites, 2)))


def cpu_seconds() -> float:
    """With those of child processes, since spopt's solver runs as one."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def spopt_weight(problem: wsn.SiteSelectionProblem, count: int, seconds: float) -> float:
    """The most weight that `count` sites cover, by spopt with the solver that PuLP ships."""
    import pulp
    from spopt.locate import MCLP

    demand = problem.scenario.demand
    assert demand is not None
    distances, radius = cdist(demand.geometry, problem.sites), problem.radius[0]
    model = MCLP.from_cost_matrix(distances, demand.weights, radius, p_facilities=count)
    return model.solve(
        pulp.PULP_CBC_CMD(msg=False, timeLimit=seconds), results=False
    ).problem.objective.value()


def proof_table(
    radii: tuple[float, ...] = (500, 800), every: int = 8, seconds: float = 120
) -> pd.DataFrame:
    """spopt gets `seconds` for each plan. With `every`, its time is scaled up from a sample."""
    minimize(town(20, 50, 2000), wsn.OptimalCover(), seed=1)  # Kernels compile.
    spopt_weight(town(20, 50, 2000), 1, seconds)  # Its import is not timed either.
    rows = []
    for radius in radii:
        started, problem = cpu_seconds(), town(300, 1000, radius)
        res = minimize(problem, wsn.OptimalCover(), ("time", _TO_THE_END), seed=1)
        ours, front = cpu_seconds() - started, problem.measure(res.X).query("cost > 0")
        sample, started = front[every // 2 :: every], cpu_seconds()
        weights = [spopt_weight(problem, int(count), seconds) for count in sample.cost]
        theirs = (cpu_seconds() - started) * len(front) / len(sample)
        assert problem.scenario.demand is not None
        agree = np.isclose(
            sample.coverage * problem.scenario.demand.weights.sum(), weights, 0, 0.01
        )
        rows.append(
            {
                "Radius, m": radius,
                "Plans": len(front),
                "Equal to spopt's": f"{agree.sum()} of {len(sample)}",
                "Gap": f"{res.algorithm.statistics()['gap']:.2g}",
                "OptimalCover, s": f"{ours:.2f}",
                "spopt, s": f"{theirs:.1f}",
                "Ratio": f"{theirs / ours:.1f}",
            }
        )
    return pd.DataFrame(rows)


def large_table(radii: tuple[float, ...] = (150, 500, 1200)) -> pd.DataFrame:
    """Each run has a process of its own, so that the peak of its memory can be read."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        return pd.DataFrame(pool.map(_large_row, radii))


def _large_row(radius: float) -> dict[str, object]:
    minimize(town(20, 50, 2000), wsn.OptimalCover(), seed=1)
    started = cpu_seconds()
    res = minimize(town(10_000, 100_000, radius), wsn.OptimalCover(), seed=1)
    return {
        "Radius, m": radius,
        "Plans": len(res.X) - 1,
        "Gap": f"{res.algorithm.statistics()['gap']:.3f}",
        "Seconds": f"{cpu_seconds() - started:.1f}",
        "Peak memory, MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000,
    }
