"""Layouts to start from."""

import math

import numpy as np
import shapely
from scipy.spatial import cKDTree

from pymoo_wsn.algorithms.front_tracer import lattices
from pymoo_wsn.algorithms.front_tracer.lattices import SYMMETRIC, THINNEST, hexagons
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.model.shapes import Shape
from pymoo_wsn.problems.deployment import DeploymentProblem

_FEW_TAKEN = 0.25  # of the sensors to be placed: more standing ones would spoil a lattice
_ON_A_LATTICE = 0.85  # the chance, where few stand
_RIMMED = 0.25  # the chance that a fitted lattice has a row along the edges
_BATCHES = 16  # in which the emptiest places are filled
_SPOTS_TRIED = 24  # for each of those places
_STACKED = 0.5  # the chance that a lattice for k > 1 is k copies of a sparser one
_EXTRA_ROWS = (-0.25, 1.25)
_INSET = (0.5, 1.0)  # of half a column, at the ends of staggered rows
_JITTER = 0.02  # of the distance between rows
_NUDGE = 0.005  # of the spacing, so that a descent can leave a symmetric layout


def spread_layout(problem: DeploymentProblem, rng: np.random.Generator) -> Floats:
    """All free sensors spread over the field, without regard to where they start."""
    scenario = problem.scenario
    return _aimed(problem, _spread(problem, scenario.stationary, scenario.n_free, rng), rng)


def fitted_layout(problem: DeploymentProblem, area: Shape, rng: np.random.Generator) -> Floats:
    """All free sensors on a lattice at any angle, with or without a row along `area`'s edges."""
    scenario, count = problem.scenario, problem.scenario.n_free
    if len(scenario.stationary) >= _FEW_TAKEN * count or scenario.k > 1:
        return spread_layout(problem, rng)
    points = (lattices.rimmed if rng.random() < _RIMMED else lattices.turned)(area, count, rng)
    points += rng.normal(0, _NUDGE * lattices.filling_spacing(area, count), points.shape)
    points = _filled(problem, scenario.stationary, points, count, rng)
    return problem.repair(_aimed(problem, points, rng))


def patch(
    problem: DeploymentProblem, share: float, rng: np.random.Generator, roundest: bool
) -> Floats:
    """The free sensors in a compact hexagonal patch, `share` times as far apart as fills the field.

    It lies around a sink if the network must be connected, and else in the middle of the field.
    """
    scenario, area = problem.scenario, problem.scenario.field.polygon
    count, sinks = scenario.n_free, scenario.radio.sinks if problem.connected else ()  # type: ignore[union-attr]
    spacing = share * lattices.filling_spacing(area, count)
    centre = sinks[rng.integers(len(sinks))] if len(sinks) else _middle(area, rng)
    farthest = np.hypot(*(np.reshape(area.bounds, (2, 2)) - centre).T).sum()
    rings, turn = math.ceil(math.sqrt(count)), np.exp(1j * math.pi / 2 * rng.integers(2))
    shifts = SYMMETRIC if roundest else [complex(*rng.random(2))]
    shift = min(shifts, key=lambda by: np.sort(np.abs(hexagons(rings) + by))[:count].sum())
    shapely.prepare(area)
    while True:
        offsets = (hexagons(rings) + shift) * turn
        points = centre + spacing * np.column_stack([offsets.real, offsets.imag])
        order = np.flatnonzero(shapely.intersects_xy(area, *points.T))
        if len(order) >= count or rings * spacing > farthest or len(points) > THINNEST * count:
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
    return _filled(problem, taken, points, count, rng)


def _filled(
    problem: DeploymentProblem, taken: Floats, points: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """`count` of the `points` in any order; those that lack go as far as may be from all others."""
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
    wanted = count / layers * min(length * width / polygon.area, THINNEST)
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
