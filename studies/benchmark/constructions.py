"""The simplest things that could win: swept lattices and patches, stacks, and greedy swaps.

Each takes a problem, a time and a generator, and returns layouts. None shares code with
FrontTracer. All get the matching of starts to targets, and the layouts on the way from the start.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterator

import numpy as np
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats

Construction = Callable[[wsn.DeploymentProblem, float, np.random.Generator], Floats]

_ON_THE_WAY = np.linspace(0, 1, 21)[:, None]
_CANDIDATES = 24


def lattices(problem: wsn.DeploymentProblem, seconds: float, rng: np.random.Generator) -> Floats:
    """Hexagonal and square lattices at every spacing, from a compact patch to the whole field."""
    return _swept(problem, seconds, (_lattice(problem, 1, rng) for _ in itertools.count()))


def stacks(problem: wsn.DeploymentProblem, seconds: float, rng: np.random.Generator) -> Floats:
    """The same with k sensors at each point."""
    k = problem.scenario.k
    return _swept(problem, seconds, (_lattice(problem, k, rng) for _ in itertools.count()))


def greedy_swaps(
    problem: wsn.DeploymentProblem, seconds: float, rng: np.random.Generator
) -> Floats:
    """Each sensor in turn goes to the best of some random poses, round after round."""
    end, encoding, x = time.perf_counter() + seconds, problem.encoding, problem.start
    seen = [x]
    for sensor in itertools.cycle(range(problem.scenario.n_free)):
        X = np.tile(x, (_CANDIDATES + 1, 1))
        encoding.points(X)[1:, sensor] = problem.random_points(_CANDIDATES, rng)
        own = np.flatnonzero(encoding.owners == sensor)[2:]
        X[1:, own] = rng.uniform(0, 360, (_CANDIDATES, len(own)))
        x = _best(problem, problem.repair(X))
        if (x != seen[-1]).any():
            seen.append(x)
        if time.perf_counter() > end:
            break
    return np.vstack([seen[-_CANDIDATES * 4 :], _from_the_start(problem, x)])


CONSTRUCTIONS: dict[str, Construction] = {
    "lattices": lattices,
    "stacks": stacks,
    "greedy swaps": greedy_swaps,
}


def _swept(problem: wsn.DeploymentProblem, seconds: float, layouts: Iterator[Floats]) -> Floats:
    end, best = time.perf_counter() + seconds, [problem.start]
    while time.perf_counter() < end:
        X = [wsn.match_targets(problem, x) for x in itertools.islice(layouts, 8)]
        best.append(_best(problem, problem.repair(X)))
    return np.vstack([best[:200], _from_the_start(problem, _best(problem, np.array(best)))])


def _best(problem: wsn.DeploymentProblem, X: Floats) -> Floats:
    """The least violating row and, of those, the one that covers most."""
    F, G = problem.score(X)
    return X[np.lexsort((F[:, 0], np.maximum(G, 0).sum(axis=1)))[0]]


def _from_the_start(problem: wsn.DeploymentProblem, x: Floats) -> Floats:
    x = wsn.match_targets(problem, x)
    start, moved = x.copy(), 2 * len(problem.scenario.mobile)
    start[:moved] = problem.start[:moved]
    return problem.repair(start + _ON_THE_WAY * (x - start))


def _lattice(problem: wsn.DeploymentProblem, stacked: int, rng: np.random.Generator) -> Floats:
    scenario, area = problem.scenario, problem.scenario.field.polygon
    count = math.ceil(scenario.n_free / stacked)
    shear, height = (0.5, math.sqrt(3) / 2) if rng.random() < 0.7 else (0.0, 1.0)
    spacing = math.sqrt(area.area / count / height) * min(
        rng.uniform(0.3, 1.3), rng.uniform(0.97, 1.03)
    )
    reach = math.ceil(math.dist(area.bounds[:2], area.bounds[2:]) / spacing / height)
    along, up = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    offsets = np.column_stack([along + shear * (up % 2), height * up]) + rng.integers(2, size=2) / 2
    is_at_sink = problem.connected and scenario.radio and len(scenario.radio.sinks)
    centre = scenario.radio.sinks[0] if is_at_sink else area.centroid.coords[0]  # type: ignore[union-attr]
    points = centre + spacing * offsets[np.hypot(*offsets.T).argsort()]
    points = points[shapely.contains_xy(area, *points.T)][:count].repeat(stacked, axis=0)
    points = np.vstack([points, problem.random_points(scenario.n_free, rng)])[: scenario.n_free]
    return np.append(rng.permutation(points), rng.uniform(0, 360, len(problem.encoding.aimed)))
