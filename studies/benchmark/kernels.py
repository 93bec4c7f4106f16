"""One evaluation, against what one would write with NumPy, SciPy or Shapely."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats
from studies.benchmark.timing import fastest, peak_megabytes, threads

POPULATION = 100
_CELLS = np.stack(np.meshgrid(*[np.arange(100) + 0.5] * 2), axis=-1).reshape(-1, 2)


class Case(NamedTuple):
    work: str
    peer_name: str
    problem: wsn.DeploymentProblem
    peer: Callable[[Floats], float]  # from all sensors' positions to F


def cases() -> Iterator[Case]:
    square = wsn.Field.rectangle(100, 100)
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    spokes = (44 + 6 * np.sin(9 * angles))[:, None] * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    flower = wsn.Field(shapely.Polygon(50 + spokes))
    distances = np.empty((len(_CELLS), 45))  # Reused, or the peer would time page faults.
    fading = wsn.Probabilistic(10, 3)

    def placing(field: wsn.Field, sensing: Any, k: int = 1, **options: Any) -> Any:
        return wsn.DeploymentProblem(wsn.Scenario(field, sensing, new=45, k=k), **options)

    def by_distances(points: Floats) -> float:
        return 1 - (cdist(_CELLS, points, out=distances) <= 10).any(axis=1).mean()

    def by_counts(points: Floats) -> float:
        return 1 - ((cdist(_CELLS, points, out=distances) <= 10).sum(axis=1) >= 3).mean()

    def by_chances(points: Floats) -> float:
        beyond = cdist(_CELLS, points, out=distances) - 10
        misses, band = (beyond >= 3).astype(float), np.abs(beyond) < 3
        misses[band] = 1 - fading.fade(beyond[band])
        return 1 - (1 - misses.prod(axis=1) >= 0.9).mean()

    def by_union(field: wsn.Field) -> Callable[[Floats], float]:
        def uncovered(points: Floats) -> float:
            union = shapely.union_all(shapely.buffer(shapely.points(points), 10, quad_segs=16))
            return 1 - union.intersection(field.polygon).area / field.area

        return uncovered

    routed = wsn.get_problem("coverage-energy", objectives=["energy"], min_coverage=None)

    def by_dijkstra(points: Floats) -> float:
        nodes = np.vstack([(120, 120), points])
        costs = 50e-9 + 100e-12 * cdist(nodes, nodes, "sqeuclidean")
        return dijkstra(costs, indices=0).sum() / routed.scales["energy"]

    disc = wsn.Disc(10)
    yield Case(
        "raster, 45 discs, 100 x 100 cells",
        "`cdist`, `any`",
        placing(square, disc, grid=1),
        by_distances,
    )
    yield Case("the same, k = 3", "`cdist`, `sum`", placing(square, disc, 3, grid=1), by_counts)
    yield Case(
        "the same, probabilistic",
        "`cdist`, `exp`, `prod`",
        placing(square, fading, grid=1),
        by_chances,
    )
    yield Case(
        "exact area with gradient, 45 discs",
        "Shapely, 64-gons",
        placing(square, disc),
        by_union(square),
    )
    yield Case(
        "the same, 500-vertex field",
        "Shapely, 64-gons",
        placing(flower, disc),
        by_union(flower),
    )
    yield Case("energy, 129 nodes", "SciPy's `dijkstra`", routed, by_dijkstra)


def table() -> pd.DataFrame:
    return pd.DataFrame([_row(case) for case in cases()])


def _row(case: Case) -> dict[str, str]:
    problem, rng = case.problem, np.random.default_rng(0)
    # Several populations, or the processor would learn one's branches by heart.
    populations = problem.random_points(10 * POPULATION * problem.scenario.n_free, rng)
    populations = populations.reshape(10, POPULATION, problem.n_var)
    large = populations.reshape(-1, problem.n_var).repeat(4, axis=0)[
        rng.permutation(40 * POPULATION)
    ]

    def ours() -> list[Floats]:
        return [problem.evaluate(X, return_values_of=["F"])[:, 0] for X in populations]

    def peer() -> list[float]:
        return [case.peer(problem.scenario.positions(x)) for x in populations[0]]

    def on_threads(count: int) -> Floats:
        with threads(count):
            return problem.evaluate(large, return_values_of=["F"])

    with threads(1):
        np.testing.assert_allclose(ours()[0], peer(), atol=2e-3)
        our_time, peer_time = np.divide(fastest(ours, peer), [10 * POPULATION, POPULATION])
        memory = peak_megabytes(lambda: problem.evaluate(populations[0]))
    np.testing.assert_array_equal(on_threads(1), on_threads(2))
    one, two = fastest(lambda: on_threads(1), lambda: on_threads(2), rounds=15)
    return {
        "Work": case.work,
        "Peer": case.peer_name,
        "Peer, µs": f"{1e6 * peer_time:,.0f}",
        "Ours, µs": f"{1e6 * our_time:.1f}",
        "Ratio": f"**{peer_time / our_time:.0f}**",
        "Two threads": f"{one / two:.2f} x",
        "Peak MB": f"{memory:.2f}",
    }
