"""What FrontTracer's default run finds."""

import time
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats

LAYOUTS = range(5)
# Sensors: coverage at an rms in Kiani and Imanparast's Table 2.
_RELOCATION = {
    30: (0.78, 0.32),
    40: (0.91, 0.44),
    50: (0.98, 0.29),
    60: (1.0, 0.26),
}
_PLACEMENT = [
    ("placement", 30),
    ("placement", 35),
    ("placement", 40),
    ("placement", 45),
    ("placement-500", 25),
    ("placement-500", 30),
    *((f"square-covering-{count}", count) for count in (5, 6, 10, 30)),
]


def _timed(problem: Any, algorithm: Any, seed: int, *termination: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    res = minimize(problem, algorithm, *termination, seed=seed)
    return res, time.perf_counter() - started


def _hypervolume(problem: Any, F: Floats) -> float:
    corner = np.array([1 - problem.measure(problem.start)["coverage"][0], 0.5])
    return moocore.hypervolume(F, ref=corner) / corner.prod()


def relocation_table() -> pd.DataFrame:
    _timed(wsn.get_problem("relocation"), wsn.FrontTracer(), 0, ("n_eval", 3000))
    rows = []
    for count, (published, rms) in _RELOCATION.items():
        runs = pd.DataFrame([_relocation_run(count, seed, rms) for seed in LAYOUTS]).mean()
        rows.append(
            {
                "Sensors": count,
                "Default run": f"**{runs['default']:.3f}** in {runs['seconds']:.1f} s",
                "1,000 evaluations": f"{runs['early']:.3f}",
                "1/100 of NSGA-II's time": f"{runs['brief']:.3f}",
                "NSGA-II, 100,000": f"{runs['nsga2']:.3f} in {runs['nsga2_seconds']:.1f} s",
                "At Kiani's rms": f"{runs['coverage']:.3f} against {published:.2f}, at {rms}",
            }
        )
    return pd.DataFrame(rows)


def _relocation_run(count: int, seed: int, rms: float) -> dict[str, float]:
    problem = wsn.get_problem("relocation", seed=seed, mobile=count)
    peer = NSGA2(pop_size=100, sampling=wsn.StartSampling())
    nsga2, nsga2_seconds = _timed(problem, peer, seed, ("n_eval", 100_000))
    default, seconds = _timed(problem, wsn.FrontTracer(), seed)
    early, _ = _timed(problem, wsn.FrontTracer(), seed, ("n_eval", 1000))
    # The whole call has to fit, the making of its result included.
    allowed = nsga2_seconds / 100
    for share in 0.85 ** np.arange(1, 20):
        brief, spent = _timed(problem, wsn.FrontTracer(), seed, ("time", share * allowed))
        if spent <= allowed:
            break
    else:
        raise RuntimeError(f"No run fits in {allowed:.3f} s.")
    results = {"default": default, "early": early, "brief": brief, "nsga2": nsga2}
    coverage = problem.measure(default.X).query(f"movement <= {rms}")["coverage"].max()
    figures = {"seconds": seconds, "nsga2_seconds": nsga2_seconds, "coverage": coverage}
    return figures | {name: _hypervolume(problem, res.F) for name, res in results.items()}


def placement_table() -> pd.DataFrame:
    cases = [
        (f"`{name}`, {count} new", [wsn.get_problem(name, new=count)] * len(LAYOUTS))
        for name, count in _PLACEMENT
    ]
    filling = [wsn.get_problem("hole-filling", seed=seed) for seed in range(6)]
    rows = []
    for label, problems in [
        *cases,
        ("`hole-filling`, six layouts (the mean)", filling),
    ]:
        runs = [_timed(problem, wsn.FrontTracer(), seed) for seed, problem in enumerate(problems)]
        coverages = np.array([1 - res.F[0] for res, _ in runs])
        rows.append(
            {
                "Problem": label,
                "Mean": f"{coverages.mean():.5f}",
                "Worst": f"{coverages.min():.5f}",
                "Seconds": f"{np.mean([seconds for _, seconds in runs]):.2f}",
            }
        )
    return pd.DataFrame(rows)


def energy_table() -> pd.DataFrame:
    rows = []
    for seed in LAYOUTS:
        problem = wsn.get_problem("coverage-energy", seed=seed, objectives=["energy"])
        res, seconds = _timed(problem, wsn.FrontTracer(), seed)
        rows.append(
            {
                "Layout": seed,
                "E / E0": f"{res.F[0]:.4f}",
                "Coverage": f"{problem.measure(res.X)['coverage'][0]:.6f}",
                "Seconds": f"{seconds:.1f}",
            }
        )
    return pd.DataFrame(rows)
