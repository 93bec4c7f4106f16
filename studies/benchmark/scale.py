"""Time and memory as the network grows at constant density."""

import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from studies.benchmark.timing import fastest, peak_megabytes, threads

SIZES = (1_000, 10_000, 100_000)
_METRICS: dict[str, tuple[Any, dict[str, Any]]] = {
    "exact coverage": (wsn.Disc(10), {"objectives": ["coverage"]}),
    "raster coverage": (wsn.Disc(10), {"objectives": ["coverage"], "grid": 1.25}),
    "probabilistic coverage": (wsn.Probabilistic(10, 3), {"objectives": ["coverage"]}),
    "energy": (wsn.Disc(10), {"objectives": ["energy"]}),
    "connectivity": (wsn.Disc(10), {"objectives": ["movement"], "connected": True}),
}


def network(count: int, clustered: bool, sensing: Any, **options: Any) -> wsn.DeploymentProblem:
    """Forty sensors a hectare: uniform, or in normal clusters of 200."""
    side, rng = 100 * math.sqrt(count / 40), np.random.default_rng(count)
    starts = rng.random((count, 2)) * side
    if clustered:
        starts = np.clip(rng.normal(starts[rng.integers(count // 200, size=count)], 20), 0, side)
    radio = wsn.Radio((side / 2, side / 2), range=30 if options.get("connected") else None)
    field = wsn.Field.rectangle(side, side)
    return wsn.DeploymentProblem(
        wsn.Scenario(field, sensing, mobile=starts, radio=radio, max_move=30), **options
    )


def evaluation_table() -> pd.DataFrame:
    with threads(1):
        return pd.DataFrame([_evaluation_row(name, c) for name in _METRICS for c in (False, True)])


def _evaluation_row(name: str, clustered: bool) -> dict[str, str]:
    sensing, options = _METRICS[name]
    works, counts = [], []
    for size in SIZES:
        problem = network(size, clustered, sensing, **options)
        # As many sensors at each size: one small layout over and over would be learnt by heart.
        shape = (max(20_000 // size, 1), problem.n_var)
        X = problem.start + np.random.default_rng(0).normal(0, 3, shape)
        works.append(
            lambda rows=None, problem=problem, X=X: [problem.evaluate(x) for x in X[:rows]]
        )
        counts.append(len(X))
    times = np.divide(fastest(*works), counts)
    small, large = (peak_megabytes(lambda work=work: work(1)) for work in works[:2])  # type: ignore[misc]
    return {
        "Metric": name,
        "Layout": "clustered" if clustered else "uniform",
        **{f"{size:,}, ms": f"{1e3 * spent:.3g}" for size, spent in zip(SIZES, times, strict=True)},
        "Time, 10,000 / 1,000": f"{times[1] / times[0]:.1f}",
        "Memory, 10,000 / 1,000": f"{large / small:.1f}",
    }


def front_table() -> pd.DataFrame:
    rows = []
    for clustered in (False, True):
        seconds = []
        for size in SIZES:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                spent, figures = process.submit(_front, size, clustered).result()
            seconds.append(spent)
            layout = "clustered" if clustered else "uniform"
            times = {
                "Seconds": f"{spent:.1f}",
                "Time against 1,000 sensors": f"{spent / seconds[0]:.1f}",
            }
            rows.append({"Sensors": f"{size:,}", "Layout": layout, **times, **figures})
    return pd.DataFrame(rows)


def _front(size: int, clustered: bool) -> tuple[float, dict[str, str]]:
    options = {"objectives": ["coverage", "movement"]}
    with threads(2):
        minimize(network(600, False, wsn.Disc(10), **options), wsn.FrontTracer(), ("n_eval", 2000))
        problem, spent = network(size, clustered, wsn.Disc(10), **options), math.inf
        for _ in range(1 if size == SIZES[-1] else 3):
            res, started = None, time.perf_counter()  # An earlier result would count as memory.
            res = minimize(problem, wsn.FrontTracer(), seed=1)
            spent = min(spent, time.perf_counter() - started)
    assert res is not None
    return spent, {
        "Evaluations": f"{res.algorithm.evaluator.n_eval:,}",
        "Coverage": f"{1 - res.F[:, 0].max():.3f} to {1 - res.F[:, 0].min():.3f}",
        "Peak MB of the process": _peak_resident(),
    }


def _peak_resident() -> str:
    """From Linux; getrusage would count the parent's peak too."""
    status = Path("/proc/self/status")
    if not status.exists():
        return "not measured"
    return f"{int(status.read_text().split('VmHWM:')[1].split()[0]) * 1024 / 1e6:.0f}"
