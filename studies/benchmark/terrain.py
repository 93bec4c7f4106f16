"""Terrain: a viewshed beside xarray-spatial's, default runs, and a whole SRTM tile."""

import dataclasses
import importlib.util
import multiprocessing
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.kernels.horizon import seen_cells
from pymoo_wsn.kernels.viewshed import EARTH_RADIUS
from pymoo_wsn.metrics.relief import relief_of
from pymoo_wsn.metrics.terrain import terrain_coverage
from pymoo_wsn.model.hills import generated_terrain
from studies.benchmark.timing import fastest

SEEDS = range(3)
MAST, TARGET = 10, 2  # metres


def _hills(width: float, height: float, cell: float, relief: float) -> wsn.Field:
    terrain = generated_terrain(width, height, cell, relief, hill_width=3000)
    terrain = dataclasses.replace(terrain, sensor_height=MAST, target_height=TARGET)
    return wsn.Field.rectangle(width, height, terrain=terrain)


def _sampled(terrain: wsn.Terrain, place: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Whether a mast sees each point, by 2,000 samples of the line."""
    eye, tops = terrain.height_at([place]) + MAST, terrain.height_at(points) + TARGET
    sag, seen = ((points - place) ** 2).sum(axis=1) / (2 * EARTH_RADIUS), np.ones(len(points), bool)
    for share in np.linspace(0, 1, 2000):
        ground = terrain.height_at(place + share * (points - place)) + share * (1 - share) * sag
        seen &= eye + share * (tops - eye) > ground
    return seen


def viewshed_table() -> pd.DataFrame:
    if importlib.util.find_spec("xrspatial") is None:
        raise SystemExit('The viewshed table needs its peer: pip install ".[bench]"')
    import xarray
    from xrspatial import viewshed

    rows, rng, cell = [], np.random.default_rng(0), 30
    for side in (201, 601):
        field = _hills(side * cell, side * cell, cell, 600)
        terrain, centres = field.terrain, cell * (np.arange(side) + 0.5)
        assert terrain is not None
        metric = terrain_coverage(wsn.Scenario(field, wsn.Disc(2 * side * cell), new=1))
        raster = xarray.DataArray(terrain.heights.copy(), {"y": centres[::-1], "x": centres})
        summit = np.unravel_index(terrain.heights.argmax(), (side, side))
        for name, place in {
            "the middle": centres[[side // 2] * 2],
            "the summit": np.array([centres[summit[1]], centres[::-1][summit[0]]]),
        }.items():
            mast = metric.masts.of(place)[0]
            ours = partial(seen_cells, relief_of(terrain), metric.viewsheds.lattice, mast)
            peer = partial(viewshed, raster, *place, observer_elev=MAST, target_elev=TARGET)
            seconds, peer_seconds = fastest(ours, peer, rounds=3)
            row, column = rng.integers(side, size=(2, 3000))
            dense = _sampled(terrain, place, np.column_stack([centres[column], centres[row]]))
            found = (metric.covered(place), peer().to_numpy()[::-1] >= 0)
            agree, peer_agrees = (100 * np.mean(seen[row, column] == dense) for seen in found)
            rows.append(
                {
                    "Cells, seen from": f"{side} x {side}, {name}",
                    "In sight": f"{100 * dense.mean():.0f} %",
                    "xarray-spatial, ms": f"{1e3 * peer_seconds:.0f}",
                    "Ours, ms": f"{1e3 * seconds:.1f}",
                    "Ratio": f"**{peer_seconds / seconds:.0f}**",
                    "Agree with sampling: ours, theirs": f"{agree:.2f} %, {peer_agrees:.2f} %",
                }
            )
    return pd.DataFrame(rows)


def quality_table(field: wsn.Field | None = None, seeds: range = SEEDS) -> pd.DataFrame:
    """30 masts with a range of 2,000 m, on generated hills or on a `field` with a terrain."""
    field, disc = field or _hills(17_000, 13_000, 80, 900), wsn.Disc(2000)
    new = wsn.Scenario(field, disc, new=30)
    start = wsn.DeploymentProblem(new).random_points(30, np.random.default_rng(0))
    radio = wsn.Radio(field.polygon.centroid.coords[0], wall_loss=20)
    short, rows = wsn.Radio(radio.sink, range=3000), []
    for name, scenario, rival in (
        ("coverage", new, "ga"),
        ("coverage, connected", dataclasses.replace(new, radio=short), "ga"),
        ("coverage and movement", wsn.Scenario(field, disc, mobile=start), "nsga2"),
        ("coverage and energy", wsn.Scenario(field, disc, new=30, radio=radio), "nsga2"),
    ):
        posed = partial(wsn.DeploymentProblem, scenario)
        if scenario.radio is short:
            posed = partial(posed, "coverage", connected=True)
        minimize(posed(), wsn.FrontTracer(), ("n_eval", 500))  # compiles
        started = time.perf_counter()
        # Each run has a problem of its own, since a problem remembers viewsheds.
        runs = [minimize(posed(), wsn.FrontTracer(), seed=s) for s in seeds]
        seconds, problem = (time.perf_counter() - started) / len(runs), runs[0].problem
        other = minimize(problem, wsn.get_algorithm(rival), ("time", seconds), seed=0)
        worst = np.maximum(np.max([np.atleast_2d(run.F).max(axis=0) for run in runs], axis=0), 1)
        scores = [_hypervolume(run, worst) for run in runs]
        rows.append(
            {
                "Objectives": name,
                "Hypervolume, worst to best": f"**{min(scores):.4f}** to {max(scores):.4f}",
                "Seconds": f"{seconds:.1f}",
                "Fitted GA or NSGA-II, as long": f"{_hypervolume(other, worst):.4f}",
            }
        )
    return pd.DataFrame(rows)


def _hypervolume(run: Any, worst: np.ndarray) -> float:
    """As a share of the box up to `worst`. With coverage alone, that is the coverage."""
    F = np.atleast_2d(worst if run.F is None else run.F) / worst
    return 1 - F.min() if F.shape[1] == 1 else moocore.hypervolume(F, ref=np.ones(F.shape[1]))


def tile_table() -> pd.DataFrame:
    heights = generated_terrain(3601, 3601, 1, 1500, hill_width=200).heights
    with tempfile.TemporaryDirectory() as folder:
        heights.round().astype(">i2").tofile(tile := Path(folder, "N40W106.hgt"))
        # A process of its own, so that the peak of memory is the run's.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pd.DataFrame([pool.submit(_tile_run, tile).result()])


def _tile_run(tile: Path) -> dict[str, str]:
    started = time.process_time()
    field = wsn.read_terrain(tile, sensor_height=MAST, target_height=TARGET)
    read = time.process_time() - started
    problem = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(5000), new=100))
    run = minimize(problem, wsn.FrontTracer(), seed=0)
    seconds = time.process_time() - started
    drawn = problem.random_points(100, np.random.default_rng(0)).ravel()
    return {
        "Site": "3,601 x 3,601 cells, 100 masts, range 5,000 m",
        "CPU seconds: reading, in all": f"{read:.0f}, **{seconds:.0f}**",
        "Peak MB": f"**{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f}**",
        "Coverage": f"{1 - run.F[0]:.3f}",
        "At random": f"{problem.measure(drawn).coverage[0]:.3f}",
    }
