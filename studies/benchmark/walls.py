"""Coverage by line of sight: one evaluation beside Shapely, and default runs beside rivals."""

import time
from functools import partial

import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from studies.benchmark.sites import ShapelySight, floor, town
from studies.benchmark.timing import fastest, peak_megabytes

SEEDS = range(3)
_REPEATS = 20  # An optimiser calls the kernel many times in a row, with its caches warm.


def _cases() -> dict[str, wsn.Scenario]:
    return {
        "town, 25 discs of 50 m": wsn.Scenario(town(4, 4), wsn.Disc(50), new=25),
        "floor, 10 discs of 10 m": wsn.Scenario(floor(), wsn.Disc(10), new=10),
        "town, 40 sectors of 60 m": wsn.Scenario(town(4, 4), wsn.Sector(60, 90), new=40),
    }


def evaluation_table() -> pd.DataFrame:
    large = {"ten times the town, 250 discs": wsn.Scenario(town(16, 10), wsn.Disc(50), new=250)}
    rows = []
    for name, scenario in (_cases() | large).items():
        problem, rng = wsn.DeploymentProblem(scenario), np.random.default_rng(0)
        X = [member.X for member in wsn.StartSampling()(problem, 3, random_state=rng)]
        ours, peer = problem.metrics.coverage.with_gradient, ShapelySight(scenario, 16)
        if abs(ours(X[0])[0] - peer(X[0])) > 2e-3:
            raise RuntimeError(f"{name}: the peer gives another coverage.")
        works = (
            partial(lambda f, rows: [*map(f, rows)], *pair)
            for pair in ((ours, X * _REPEATS), (peer, X))
        )
        seconds, peer_seconds = np.divide(fastest(*works, rounds=3), [len(X) * _REPEATS, len(X)])
        rows.append(
            {
                "Site": name,
                "Wall faces": f"{len(peer.edges):,}",
                "Shapely, 64-gons, ms": f"{1e3 * peer_seconds:.0f}",
                "Ours with gradient, ms": f"{1e3 * seconds:.3f}",
                "Ratio": f"**{peer_seconds / seconds:.0f}**",
                "Peak MB": f"{peak_megabytes(partial(ours, X[0])):.2f}",
            }
        )
    return pd.DataFrame(rows)


def quality_table() -> pd.DataFrame:
    rows = []
    for name, scenario in _cases().items():
        problem, reference = wsn.DeploymentProblem(scenario), ShapelySight(scenario, 512)
        minimize(problem, wsn.FrontTracer(), ("n_eval", 1000))  # compiles
        started = time.perf_counter()
        runs = [minimize(problem, wsn.FrontTracer(), seed=seed) for seed in SEEDS]
        seconds = (time.perf_counter() - started) / len(runs)
        seen = np.array([reference(run.X) for run in runs])
        rival = minimize(problem, wsn.get_algorithm("ga"), ("time", seconds), seed=0)
        blind = wsn.Scenario(wsn.Field(scenario.field.polygon), scenario.sensing, new=scenario.new)
        flat = minimize(wsn.DeploymentProblem(blind), wsn.FrontTracer(), ("n_eval", 5000), seed=0)
        rows.append(
            {
                "Site": name,
                "FrontTracer, worst to best": f"**{seen.min():.4f}** to {seen.max():.4f}",
                "Seconds": f"{seconds:.1f}",
                "Off Shapely by": f"{np.abs(1 - np.ravel([r.F for r in runs]) - seen).max():.0e}",
                "Fitted GA, as long": f"{1 - rival.F[0]:.4f}",
                "Planned without walls: claims, sees": (
                    f"{1 - flat.F[0]:.3f}, {reference(problem.repair(flat.X)):.3f}"
                ),
            }
        )
    return pd.DataFrame(rows)
