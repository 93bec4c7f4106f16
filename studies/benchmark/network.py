"""Coverage against lifetime: what an evaluation costs, and FrontTracer against its rivals."""

import math
import time
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import Termination
from pymoo.optimize import minimize
from scipy.spatial import KDTree

import pymoo_wsn as wsn
from studies.benchmark.timing import fastest, threads

CASES = [(40, 1), (40, 3), (200, 1), (200, 3)]
SINKS = {1: [(0.5, 0.5)], 3: [(0.2, 0.25), (0.8, 0.3), (0.5, 0.85)]}  # as shares of the side
LONGEST = 2500  # rounds, for a sensor that stands on its sink
RIVALS = ("spea2", "sms-emoa")  # the best of the six MOEAs in short runs
RIVALS_TIME = 10


class CpuSeconds(Termination):
    def __init__(self, seconds: float) -> None:
        super().__init__()
        self.seconds, self.started = seconds, time.process_time()

    def _update(self, algorithm: Algorithm) -> float:
        return (time.process_time() - self.started) / self.seconds


def problem_of(sensors: int, sinks: int) -> wsn.DeploymentProblem:
    """New sensors of radius 10, at 40 to the hectare."""
    side = 100 * math.sqrt(sensors / 40)
    field, radio = wsn.Field.rectangle(side, side), wsn.Radio(side * np.array(SINKS[sinks]))
    scenario = wsn.Scenario(field, wsn.Disc(10), new=sensors, radio=radio)
    return wsn.DeploymentProblem(scenario, ("coverage", "lifetime"))


def evaluation_table() -> pd.DataFrame:
    rows = []
    for sensors, sinks in [*CASES, (5000, 3)]:
        problem = problem_of(sensors, sinks)
        X = np.random.default_rng(0).uniform(0, problem.xu, (4 + 4000 // sensors, problem.n_var))
        alone = [wsn.DeploymentProblem(problem.scenario, name) for name in ("lifetime", "energy")]
        row: dict[str, object] = {"Sensors": sensors, "Sinks": sinks}
        for title, layouts in [("One layout", X[:1]), ("A population", X)]:
            with threads(1):
                lifetime, energy = fastest(*(partial(p.score, layouts) for p in alone), rounds=25)
            row[title] = f"{lifetime / energy:.2f}"
        rows.append(row)
    return pd.DataFrame(rows)


def quality_table(rivals: Sequence[str] = RIVALS, seed: int = 1) -> pd.DataFrame:
    rows = []
    for sensors, sinks in CASES:
        problem = problem_of(sensors, sinks)
        with threads(1):
            for name in ("front-tracer", *rivals):  # This compiles.
                minimize(problem, wsn.get_algorithm(name), ("n_eval", 300), seed=seed)
            started = time.process_time()
            ours = minimize(problem, wsn.FrontTracer(), seed=seed).X
            budget = partial(CpuSeconds, RIVALS_TIME * (time.process_time() - started))
            fronts = {
                name: minimize(problem, wsn.get_algorithm(name), budget(), seed=seed).X
                for name in rivals
            }
        volumes = {name: hypervolume(problem, X) for name, X in fronts.items()}
        best = max(volumes, key=volumes.__getitem__)
        rows.append(
            {
                "Sensors": sensors,
                "Sinks": sinks,
                "FrontTracer": f"{hypervolume(problem, ours):.3f}",
                "Best MOEA": f"{volumes[best]:.3f} {best}",
                "Hexagonal patches": f"{hypervolume(problem, patches(problem)):.3f}",
            }
        )
    return pd.DataFrame(rows)


def hypervolume(problem: wsn.DeploymentProblem, X: np.ndarray) -> float:
    """The area under the front, from no coverage and no rounds, with lifetime over `LONGEST`."""
    table = problem.measure(X, exact=True).sort_values("coverage")
    best_from_here = np.maximum.accumulate(table["lifetime"].to_numpy()[::-1])[::-1]
    return float(np.diff(table["coverage"], prepend=0) @ best_from_here / LONGEST)


def patches(problem: wsn.DeploymentProblem) -> np.ndarray:
    """A compact hexagonal patch round each sink, with its spacing and its centre swept."""
    sinks, count, layouts = problem.metrics.network.radio.sinks, problem.scenario.n_sensors, []
    across, up = np.mgrid[-20:21, -20:21].reshape(2, -1)
    lattice = np.column_stack([across + up / 2, up * math.sqrt(0.75)])
    own = np.repeat(range(len(sinks)), len(lattice))
    for spacing in np.geomspace(0.2, 20, 200):
        for centre in [(0, 0), (0.5, 0), (0.5, 0.29)]:
            points = (sinks[:, None] + spacing * (lattice + centre)).reshape(-1, 2)
            distances, nearest = KDTree(sinks).query(points)
            kept = (nearest == own) & ((points >= 0) & (points <= problem.xu[:2])).all(axis=1)
            if kept.sum() >= count:
                layouts.append(points[kept][np.argsort(distances[kept])[:count]].ravel())
    return np.array(layouts)
