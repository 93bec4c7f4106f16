"""The demand that sensors can reach, and a coverage of it that no layout can pass.

Walls and headings are left out, which can only add coverage.
"""

import math

import numpy as np
import shapely
from scipy.ndimage import correlate

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.points import in_footprints, sort_points
from pymoo_wsn.metrics.demand import DemandCoverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN

_ROUNDING = 1 + 1e-9
_ARC_SEGMENTS = 16
_ENCLOSING = 1.02  # A buffer's sides are chords, and it smooths its input by up to 1 %.
_CELLS_PER_RADIUS, _MOST_CELLS = 8, 250_000
_BATCH = 256  # sensors


def demand_bound(reference: DemandCoverage) -> float:
    """An upper bound on the values of `reference`."""
    scenario, demand = reference.scenario, reference.demand
    total = _point_bound(scenario, reference.points.shapes, reference.weights)
    if reference.is_exact and demand.dimensions.any():
        items = np.flatnonzero(demand.dimensions)
        shares = _shares_in_reach(scenario, demand.shapes[items])
        supply = scenario.sensing.footprint_areas(scenario.radii).sum() / scenario.k
        areas = np.maximum(shapely.area(demand.shapes[items]), supply)
        total += demand.weights[items] @ np.minimum(shares, supply / areas)
    return total / reference.whole


def reachable_shares(scenario: Scenario) -> Floats:
    """(n,) for each item of the demand, a share of it that no layout can pass."""
    demand = scenario.demand
    assert demand is not None
    fixed, free = _depths(scenario, demand.points.shapes)
    within = demand.points.shares * (fixed + free >= scenario.k)
    shares = np.bincount(demand.points.items, within, len(demand)) * 1.0
    if len(items := np.flatnonzero(demand.dimensions)):
        shares[items] = _shares_in_reach(scenario, demand.shapes[items])
    return np.where(shares * _ROUNDING > 1, 1.0, shares)


def _point_bound(scenario: Scenario, points: Floats, weights: Floats) -> float:
    """Each free sensor pays its part of the points in the richest footprint, and no more."""
    fixed, free = _depths(scenario, points)
    lacking = scenario.k - fixed
    is_open = (lacking > 0) & (lacking <= free)
    reachable = weights[is_open].sum()
    if reachable:
        radii = _radii(scenario)[len(scenario.stationary) :]
        parts = weights[is_open] / lacking[is_open]
        richest = _richest(points[is_open], parts, radii.max(), scenario.sensing.is_round)
        reachable = min(reachable, len(radii) * richest)
    return weights[lacking <= 0].sum() + reachable


def _richest(points: Floats, weights: Floats, radius: float, is_round: bool) -> float:
    """No footprint holds more weight than the cells that it can touch from within one cell."""
    size = np.ptp(points, axis=0)
    cell = max(
        radius / _CELLS_PER_RADIUS, math.sqrt(size.prod() / _MOST_CELLS), size.max() / _MOST_CELLS
    )
    index = ((points - points.min(axis=0)) / cell).astype(np.intp)
    cells = np.zeros(index.max(axis=0) + 1)
    np.add.at(cells, tuple(index.T), weights)
    reach = math.floor(radius / cell) + 1
    gaps = cell * np.maximum(np.abs(np.arange(-reach, reach + 1)) - 1, 0)
    touched = (np.hypot if is_round else np.maximum)(gaps, gaps[:, None]) <= radius
    return float(correlate(cells, touched * 1.0, mode="constant").max())


def _radii(scenario: Scenario) -> Floats:
    sensing = scenario.sensing
    return _ROUNDING * (scenario.radii if sensing.is_binary else sensing.reaches(scenario.radii))


def _depths(scenario: Scenario, points: Floats) -> tuple[Ints, Ints]:
    """For each point, how many stationary sensors have it in range, and how many free ones can."""
    fixed, radii = len(scenario.stationary), _radii(scenario)
    reaches = np.sort(_ROUNDING * scenario.sensing.reaches(scenario.radii)[fixed:])
    area, gaps = scenario.standing_area, np.zeros(len(points))
    shapely.prepare(area)
    outside = ~shapely.intersects_xy(area, *points.T)
    gaps[outside] = shapely.length(shapely.shortest_line(area, shapely.points(points[outside])))
    free = len(reaches) - reaches.searchsorted(gaps)
    if scenario.max_move is not None:
        tethers = radii[fixed:][: len(scenario.mobile)] + _ROUNDING * scenario.max_move
        free = np.minimum(
            free, scenario.new + _in_range(scenario, points, scenario.mobile, tethers)
        )
    return _in_range(scenario, points, scenario.stationary, radii[:fixed]), free


def _in_range(scenario: Scenario, points: Floats, places: Floats, radii: Floats) -> Ints:
    depths = np.zeros(len(points), np.int64)
    if len(places) and len(points):
        origin = points.min(axis=0)
        cells = sort_points(points - origin, float(np.median(radii)))
        poses = np.column_stack([places - origin, radii, np.zeros(len(radii))])
        for batch in np.split(poses, range(_BATCH, len(poses), _BATCH)):
            numbers = in_footprints(cells, batch, scenario.sensing.is_round, FULL_TURN)[1]
            depths += np.bincount(numbers, minlength=len(points))
    return depths


def _shares_in_reach(scenario: Scenario, shapes: np.ndarray) -> Floats:
    """The share of each line or polygon that lies where some sensor can reach."""
    fixed = len(scenario.stationary)
    reaches = scenario.sensing.reaches(scenario.radii)
    homes = list(shapely.points(scenario.stationary))
    if scenario.max_move is not None:
        homes += list(shapely.points(scenario.mobile))
        reaches = reaches + scenario.max_move * np.isin(
            range(len(reaches)), range(fixed, len(homes))
        )
    if len(homes) < len(reaches):
        reaches = np.append(reaches[: len(homes)], reaches[len(homes) :].max())
        homes.append(scenario.standing_area)
    zone = shapely.union_all(shapely.buffer(homes, _ENCLOSING * reaches, quad_segs=_ARC_SEGMENTS))
    shapely.prepare(zone)
    shares = np.ones(len(shapes))
    for item in np.flatnonzero(~shapely.covers(zone, shapes)):
        shape = shapes[item]
        if shape.area:
            shares[item] = (shape & zone).area / shape.area
        else:  # An overlay counts once what a line runs over twice, so subtract what is outside.
            shares[item] = shape.intersects(zone) * (1 - (shape - zone).length / shape.length)
    return shares
