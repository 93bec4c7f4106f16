"""Generated sites with walls, and Shapely's view of what a sensor sees there."""

import itertools

import numpy as np
import shapely
from shapely import affinity

import pymoo_wsn as wsn
from pymoo_wsn.model.checks import Floats

_BLOCK, _STREET, _DEPTH = 75.0, 22.0, 14.0  # metres
_ROOM, _CORRIDOR, _DOOR, _THICKNESS = 6.0, 3.0, 1.0, 0.2


def town(columns: int, rows: int, seed: int = 0) -> wsn.Field:
    """Blocks of touching houses round courtyards, with some houses missing."""
    rng, houses = np.random.default_rng(seed), []
    for column, row, side in np.ndindex(columns, rows, 4):
        centre = (_BLOCK + _STREET) * (np.array([column, row]) + 0.5)
        ends = np.linspace(0, _BLOCK - _DEPTH, 4)
        for left, right in itertools.pairwise(ends):
            if rng.random() < 0.75:
                house = shapely.box(left, rng.uniform(0, 2), right, _DEPTH + rng.uniform(-2, 2))
                wing = shapely.box(left + 5, 5, left + 10, _DEPTH + rng.uniform(3, 8))
                house = affinity.translate(house | wing, *centre - _BLOCK / 2)
                houses.append(affinity.rotate(house, 90 * side + 4 * (column - row), tuple(centre)))
    return wsn.Field.rectangle(*(_BLOCK + _STREET) * np.array([columns, rows]), walls=houses)


def floor(rooms: int = 9, seed: int = 0) -> wsn.Field:
    """Rooms on both sides of a corridor. Each has a door, and some are joined to the next."""
    rng, depth = np.random.default_rng(seed), 9.0
    length, lines = rooms * _ROOM, []
    for near, far in ((depth, 0), (depth + _CORRIDOR, 2 * depth + _CORRIDOR)):
        for left in np.arange(rooms) * _ROOM:
            door = left + rng.uniform(0.5, _ROOM - _DOOR - 0.5)
            lines += [[(left, near), (door, near)], [(door + _DOOR, near), (left + _ROOM, near)]]
            if left and rng.random() < 0.7:
                lines.append([(left, near), (left, far)])
    walls = shapely.buffer(shapely.linestrings(lines), _THICKNESS / 2, cap_style="square")
    return wsn.Field.rectangle(length, 2 * depth + _CORRIDOR, walls=walls)


class ShapelySight:
    """Each footprint less the shadows of the walls in reach, and then their union."""

    def __init__(self, scenario: wsn.Scenario, segments: int) -> None:
        self.scenario, self.segments = scenario, segments
        rings = shapely.get_rings(shapely.get_parts(scenario.field.ground.solid))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        self.edges = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
        self.tree = shapely.STRtree(shapely.linestrings(self.edges))

    def __call__(self, x: Floats) -> float:
        scenario, seen = self.scenario, []
        layout = scenario.encoding.layout(x)
        headings = np.zeros(scenario.n_sensors) if layout.headings is None else layout.headings
        for point, radius, heading in zip(layout.positions, scenario.radii, headings, strict=True):
            footprint = scenario.sensing.footprint(radius, self.segments)
            footprint = affinity.translate(affinity.rotate(footprint, -heading, (0, 0)), *point)
            near = self.edges[self.tree.query(footprint, "intersects")]
            away = near - point
            away /= np.linalg.norm(away, axis=2, keepdims=True)
            middle = away.sum(axis=1, keepdims=True)
            middle /= np.linalg.norm(middle, axis=2, keepdims=True)
            far = point + 4 * radius * np.concatenate([away, middle], axis=1)
            shadows = shapely.convex_hull(shapely.multipoints(np.concatenate([near, far], axis=1)))
            seen.append(footprint - shapely.union_all(shadows))
        return (shapely.union_all(seen) & scenario.field.polygon).area / scenario.field.area
