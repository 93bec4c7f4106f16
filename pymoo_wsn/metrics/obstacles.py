"""The one door by which the ground reaches the radio."""

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.obstacles import LEAF, Obstacles, fill_lengths
from pymoo_wsn.metrics.relief import relief_of
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

# Walls grow by this share of the clearance. A line then has two faces, walls that touch overlap,
# and a sensor that is not on a wall is still outside it.
_SKIN = 0.004
_MOST_DECIBELS = 300
_ORDER_BITS = 16


def is_obstructed(scenario: Scenario) -> bool:
    """Whether the ground can make a hop longer."""
    radio = scenario.radio
    return radio is not None and radio.wall_loss > 0 and not scenario.field.ground.is_open


def can_cut_off(scenario: Scenario) -> bool:
    """Whether some hops are impossible: the radio has a range, or the ground stops it."""
    radio = scenario.radio
    if radio is None:
        return False
    return radio.range is not None or (radio.wall_loss == math.inf and is_obstructed(scenario))


def obstacles_of(scenario: Scenario, origin: Floats, reach: float) -> Obstacles | None:
    """What hops meet, relative to `origin`; None on open ground. Stopped hops pass `reach`."""
    radio, ground = scenario.radio, scenario.field.ground
    if radio is None or not is_obstructed(scenario):
        return None
    places = shapely.GeometryCollection([ground.outline, *(scenario.allowed or ())])
    walls, hull = (
        shapely.transform(shapes, lambda xy: xy - origin)
        for shapes in (np.array(ground.walls, object), places.convex_hull)
    )
    skins = shapely.buffer(
        walls, _SKIN * ground.clearance, cap_style="square", join_style="mitre", mitre_limit=2
    )
    stretch = 10 ** (min(radio.wall_loss, _MOST_DECIBELS) / (5 * radio.exponent))
    if radio.wall_loss == math.inf:  # Walls are not counted then, and the way round is round all.
        skins, stretch = shapely.union_all(skins), math.inf
    faces = _faces(shapely.get_rings(shapely.get_parts(skins)), hull)
    boxes = _boxes(faces, ground.clearance)
    relief, masts = relief_of(ground.terrain), np.empty(0)
    relief = relief._replace(west=relief.west - origin[0], north=relief.north - origin[1])
    if ground.terrain is not None:
        masts = ground.terrain.masts(scenario.n_sensors)
        # Without a sink, the root of a tree is a mark on the first sensor.
        masts = np.append(masts, [ground.terrain.sink_mast] * len(radio.sinks) or masts[0])
    lengths = (reach, ground.clearance, ground.diagonal)
    return Obstacles(faces, boxes, stretch, *lengths, relief, masts)


def renumbered(walls: Obstacles | None, numbers: Ints) -> Obstacles | None:
    """`walls` for other nodes, whose masts are those of the nodes with these `numbers`."""
    return walls._replace(masts=walls.masts[numbers]) if walls and len(walls.masts) else walls


def hop_lengths(
    walls: Obstacles | None, nodes: Floats, starts: ArrayLike, ends: ArrayLike
) -> Floats:
    """(h,) metres that the hops between numbered `nodes` count for; inf where one is stopped."""
    hops = np.column_stack(np.broadcast_arrays(starts, ends)).astype(np.int64, order="C")
    if walls is None:
        return np.hypot(*(nodes[hops[:, 0]] - nodes[hops[:, 1]]).T)
    lengths = np.empty(len(hops))
    fill_lengths(walls, np.ascontiguousarray(nodes), hops, lengths)
    return lengths


def _faces(rings: np.ndarray, hull: shapely.Geometry) -> Floats:
    """The table of faces. Sensors cannot lead a hop round a corner that is outside `hull`."""
    rings = rings[_z_order(shapely.bounds(rings)[:, :2])]
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    is_face = ring[:-1] == ring[1:]
    starts, ends, ring = corners[:-1][is_face], corners[1:][is_face], ring[1:][is_face]
    shapely.prepare(hull)
    columns = [starts, ends, ring]
    for step in (np.hypot(*(ends - starts).T), ~shapely.contains_xy(hull, *ends.T)):
        before = np.cumsum(step) - step
        columns += [before - before[np.searchsorted(ring, ring)], np.bincount(ring, step)[ring]]
    return np.column_stack(columns)


def _z_order(points: Floats) -> np.ndarray:
    """An order in which points that follow each other are mostly near each other."""
    if not len(points):
        return np.zeros(0, int)
    shares = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    x, y = (shares * (2**_ORDER_BITS - 1)).astype(np.int64).T
    keys = sum((x >> bit & 1 | (y >> bit & 1) << 1) << 2 * bit for bit in range(_ORDER_BITS))
    return np.argsort(keys, kind="stable")


def _boxes(faces: Floats, margin: float) -> Floats:
    """The binary tree of boxes round the faces, in their order."""
    leaves = 1 << (max(len(faces) - 1, 0) // LEAF).bit_length()
    low, high = np.full((leaves * LEAF, 2), np.inf), np.full((leaves * LEAF, 2), -np.inf)
    low[: len(faces)] = np.minimum(faces[:, :2], faces[:, 2:4]) - margin
    high[: len(faces)] = np.maximum(faces[:, :2], faces[:, 2:4]) + margin
    boxes, count = np.zeros((2 * leaves, 4)), leaves
    while count:
        low, high = low.reshape(count, -1, 2).min(axis=1), high.reshape(count, -1, 2).max(axis=1)
        boxes[count : 2 * count], count = np.hstack([low, high]), count // 2
    return boxes
