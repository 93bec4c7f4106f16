"""Layouts to start from."""

import math

import numpy as np
import shapely
from scipy.spatial import cKDTree

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.model.shapes import Shape
from pymoo_wsn.problems.deployment import DeploymentProblem

_FEW_TAKEN = 0.25  # of the sensors to be placed: more standing ones would spoil a lattice
_ON_A_LATTICE = 0.85  # the chance, where few stand
_BATCHES = 16  # in which the emptiest places are filled
_SPOTS_TRIED = 24  # for each of those places
_STACKED = 0.5  # the chance that a lattice for k > 1 is k copies of a sparser one
_THINNEST = 50  # the most that a field's envelope counts over its area
_EXTRA_ROWS = (-0.25, 1.25)
_INSET = (0.5, 1.0)  # of half a column, at the ends of staggered rows
_JITTER = 0.02  # of the distance between rows
_ROW_HEIGHT = math.sqrt(3) / 2  # of the spacing
_SYMMETRIC = [0j, 0.5 + 0j, 0.5 + _ROW_HEIGHT / 3 * 1j]  # a lattice's point, edge and triangle


def spread_layout(problem: DeploymentProblem, rng: np.random.Generator) -> Floats:
    """All free sensors spread over the field, without regard to where they start."""
    scenario = problem.scenario
    return _aimed(problem, _spread(problem, scenario.stationary, scenario.n_free, rng), rng)


def patch(
    problem: DeploymentProblem, share: float, rng: np.random.Generator, roundest: bool
) -> Floats:
    """The free sensors in a compact hexagonal patch, `share` times as far apart as fills the field.

    It lies around a sink if the network must be connected, and else in the middle of the field.
    """
    scenario, area = problem.scenario, problem.scenario.field.polygon
    count, sinks = scenario.n_free, scenario.radio.sinks if problem.connected else ()  # type: ignore[union-attr]
    spacing = share * math.sqrt(area.area / count / _ROW_HEIGHT)
    centre = sinks[rng.integers(len(sinks))] if len(sinks) else _middle(area, rng)
    farthest = np.hypot(*(np.reshape(area.bounds, (2, 2)) - centre).T).sum()
    rings, turn = math.ceil(math.sqrt(count)), np.exp(1j * math.pi / 2 * rng.integers(2))
    shifts = _SYMMETRIC if roundest else [complex(*rng.random(2))]
    shift = min(shifts, key=lambda by: np.sort(np.abs(_hexagons(rings) + by))[:count].sum())
    shapely.prepare(area)
    while True:
        offsets = (_hexagons(rings) + shift) * turn
        points = centre + spacing * np.column_stack([offsets.real, offsets.imag])
        order = np.flatnonzero(shapely.intersects_xy(area, *points.T))
        if len(order) >= count or rings * spacing > farthest or len(points) > _THINNEST * count:
            break
        rings *= 2
    points = points[order[np.abs(offsets[order]).argsort()[:count]]]
    points = np.concatenate([points, problem.random_points(count - len(points), rng)])
    return _aimed(problem, rng.permutation(points), rng)


def first_layout(problem: DeploymentProblem, rng: np.random.Generator) -> Floats:
    """The start layout, with the new sensors spread around the others."""
    scenario = problem.scenario
    taken = np.concatenate([scenario.stationary, scenario.mobile])
    new = _spread(problem, taken, scenario.new, rng)
    return problem.repair(_aimed(problem, np.append(scenario.mobile, new), rng))


def best_of_each(spots: Floats, worth: Floats, shares: int) -> Floats:
    """The spot of most worth in each of `shares` equal parts of `spots`."""
    best = worth.reshape(shares, -1).argmax(axis=1)
    return spots.reshape(shares, -1, 2)[np.arange(shares), best]


def _hexagons(rings: int) -> np.ndarray:
    """A hexagonal lattice of spacing 1 around 0, as complex numbers."""
    along, up = np.mgrid[-rings : rings + 1, -rings : rings + 1].reshape(2, -1)
    return along + up % 2 / 2 + 1j * _ROW_HEIGHT * up


def _middle(area: Shape, rng: np.random.Generator) -> Floats:
    """The centre of one part of `area`, which is drawn by its size."""
    parts = shapely.get_parts(area)
    part = parts[(shapely.area(parts) * rng.random(len(parts))).argmax()]
    return shapely.get_coordinates(part.centroid)[0]


def _aimed(problem: DeploymentProblem, points: Floats, rng: np.random.Generator) -> Floats:
    return np.append(points, rng.uniform(0, FULL_TURN, len(problem.encoding.aimed)))


def _spread(
    problem: DeploymentProblem, taken: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """`count` points: on a lattice, or as far as may be from the `taken` ones."""
    on_lattice = len(taken) < _FEW_TAKEN * count and rng.random() < _ON_A_LATTICE
    points = _lattice(problem, count, rng) if on_lattice else np.empty((0, 2))
    while len(points) < count:
        others = np.concatenate([taken, points])
        batch = min(count - len(points), 1 + count // _BATCHES)
        spots = problem.random_points(batch * _SPOTS_TRIED, rng)
        if len(others):
            clearance = cKDTree(others).query(spots, [min(problem.scenario.k, len(others))])[0]
            spots = best_of_each(spots, clearance, batch)
        points = np.concatenate([points, spots[:batch]])
    return rng.permutation(points)[:count]


def _lattice(problem: DeploymentProblem, count: int, rng: np.random.Generator) -> Floats:
    """About `count` points, in rows along a side of the field; for round sensors, staggered."""
    scenario, polygon = problem.scenario, problem.scenario.field.polygon
    corners = shapely.get_coordinates(shapely.oriented_envelope(polygon))
    corner, (along, across) = corners[1], rng.permutation(corners[[0, 2]] - corners[1])
    length, width = math.hypot(*along), math.hypot(*across)
    layers = scenario.k if rng.random() < _STACKED else 1
    wanted = count / layers * min(length * width / polygon.area, _THINNEST)
    staggered = scenario.sensing.is_round
    rows = math.sqrt(wanted * width / length * (2 / math.sqrt(3) if staggered else 1))
    rows = max(1, int(rows + rng.uniform(*_EXTRA_ROWS)))
    # Rows of equal length are shifted by turns; else long and short rows alternate.
    halves = max(2, int(2 * wanted / rows + rng.uniform(0, 1)))
    if staggered:
        row, column = np.nonzero(
            np.add.outer(np.arange(rows) + rng.integers(2), np.arange(halves)) % 2
        )
        inset = rng.uniform(*_INSET)
        u = (column + inset) / (halves - 1 + 2 * inset)
    else:
        row, column = np.nonzero(np.ones((rows, (halves + 1) // 2)))
        u = (column + 0.5) / ((halves + 1) // 2)
    points = corner + np.outer(u, along) + np.outer((row + 0.5) / rows, across)
    points = np.tile(points[shapely.intersects_xy(polygon, *points.T)], (layers, 1))
    # Squares may tile the field just as they are.
    return points + rng.normal(0, _JITTER * width / rows * staggered, points.shape)
