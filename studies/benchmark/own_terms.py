"""FrontTracer beside the fitted NSGA-II on an objective of the user's own."""

import moocore
import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats

SEEDS = range(3)
_CORNER = (1.0, 75.0)  # no coverage, and a corner's distance with some to spare


def farthest(positions: Floats) -> float:
    return np.hypot(*(positions - 50).T).max()


def farthest_gradient(positions: Floats) -> Floats:
    distances, gradient = np.hypot(*(positions - 50).T), np.zeros_like(positions)
    sensor = distances.argmax()
    gradient[sensor] = (positions[sensor] - 50) / max(distances[sensor], 1e-12)
    return gradient


def table() -> pd.DataFrame:
    scenario, rows = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=30), []
    for name, gradient, evaluations in [
        ("nsga2", None, 20_000),
        ("front-tracer", None, 20_000),
        ("front-tracer", farthest_gradient, 2000),
    ]:
        objective = wsn.Objective("farthest", farthest, _CORNER[1], gradient=gradient)
        problem = wsn.DeploymentProblem(scenario, ["coverage", objective])
        fronts = [
            minimize(problem, wsn.get_algorithm(name), ("n_eval", evaluations), seed=seed).F
            for seed in SEEDS
        ]
        volumes = [moocore.hypervolume(F, ref=[1, 1]) for F in fronts]
        low, high = np.mean([(F[:, 1].min(), F[:, 1].max()) for F in fronts], axis=0) * _CORNER[1]
        rows.append(
            {
                "Algorithm": f"`{name}`",
                "Gradient given": "yes" if gradient else "no",
                "Evaluations": f"{evaluations:,}",
                "Hypervolume, worst to best": f"{min(volumes):.3f} to {max(volumes):.3f}",
                "Range of the front": f"{low:.0f} to {high:.0f} m",
            }
        )
    return pd.DataFrame(rows)
