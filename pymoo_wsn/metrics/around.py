"""Moves that go round walls and holes."""

import math
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from pymoo_wsn.kernels import ways as kernels
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.outline import Outline, build_outline
from pymoo_wsn.kernels.ways import GATE, IN_PART, LEAD, NY1, Ways
from pymoo_wsn.metrics.passable import Passable
from pymoo_wsn.metrics.straight import Travel
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

MAX_CORNERS = 10_000
MAX_DISTANCES = 20_000_000  # mobile sensors times corners

_BATCH = 256  # points whose legs are found at a time
_SLACK = 8  # gaps
_FLY = "or give travel='straight' (--travel straight)"


class Around(Travel):
    """The shortest ways within the field, from each mobile sensor's home.

    Attributes:
        passable: The ground that they cross.
        ways: What the kernels take.
    """

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.passable = passable = Passable(scenario)
        self.slack = _SLACK * passable.gap
        gates = _gates(passable, self.homes)
        corners = passable.corners(gates[:, IN_PART])
        _check_size(len(corners), len(gates))
        sides = passable.barriers.reshape(-1, 4)
        barriers = build_outline(np.column_stack([sides, np.zeros(len(sides))]))
        trees = _shortest_ways(barriers, corners, gates, passable.gap)
        place = (*passable.origin.tolist(), passable.gap)
        self.ways = Ways(build_outline(passable.edges), barriers, corners, gates, *trees, *place)

    def squares(self, rows: Floats) -> Floats:
        return kernels.ways_to(self.ways, rows)[0] ** 2

    def between(self, sensors: Ints, targets: Floats) -> Floats:
        return kernels.lengths_between(self.ways, sensors, targets - self.passable.origin)

    def unrolled(self, x: Floats) -> Floats:
        return kernels.unrolled_homes(self.ways, x)

    def enclosures(self) -> list[tuple[Ints, Any]]:
        parts, passable = self.ways.gates[:, IN_PART].astype(int), self.passable
        numbers = np.unique(parts)
        grown = shapely.buffer(passable.parts[numbers - 1], self.slack, join_style="mitre")
        shapes = shapely.transform(grown, lambda xy: xy + passable.origin)
        return [(np.flatnonzero(parts == n), s) for n, s in zip(numbers, shapes, strict=True)]

    def paths(self, x: Floats) -> list[Floats]:
        ways, origin = self.ways, self.passable.origin
        metres, last, ends = (found[0] for found in kernels.ways_to(ways, x[None]))
        paths = super().paths(x)
        for i in np.flatnonzero(metres):
            (home, target), corner, backwards = paths[i], last[i], [ends[i]]
            while corner != GATE:
                backwards.append(ways.corners[corner, :2])
                corner = ways.previous[i, corner]
            points = np.array([target - origin, *backwards, ways.gates[i, :2], home - origin])
            # A step onto the ground, or off it, is a waypoint only where that matters.
            for _ in ("the target", "the home"):
                is_slight = math.dist(*points[:2]) <= self.slack
                if is_slight and not self.passable.meets_a_wall(points[0], points[2]):
                    points = np.delete(points, 1, axis=0)
                points = points[::-1]
            paths[i] = np.vstack([home, points[-2:0:-1] + origin, target])
        return paths


def _check_size(corners: int, sensors: int) -> None:
    if corners > MAX_CORNERS:
        raise ValueError(
            f"Moves would go round {corners:,} corners, past the limit of {MAX_CORNERS:,}; "
            f"simplify the walls and the outline, {_FLY}."
        )
    if corners * sensors > MAX_DISTANCES:
        raise ValueError(
            f"{sensors:,} mobile sensors times {corners:,} corners to go round is past the limit "
            f"of {MAX_DISTANCES:,}; simplify the walls and the outline, split the site, {_FLY}."
        )


def _gates(passable: Passable, homes: Floats) -> Floats:
    """(m, 6) where each sensor enters the ground, as kernels take it."""
    local = homes - passable.origin
    gates = np.column_stack([local, np.zeros(len(homes))])
    inside, part = shapely.STRtree(passable.parts).query(shapely.points(local), "within")
    gates[inside, IN_PART] = part + 1
    for i in np.flatnonzero(gates[:, IN_PART] == 0):
        if (entrance := passable.entrance(local[i])) is None:
            raise ValueError(
                f"mobile[{i}] at {tuple(homes[i].tolist())} is outside the field, and walls bar "
                f"its straight way in; start it in the field, make it stationary, {_FLY}."
            )
        gates[i] = entrance
    return np.column_stack([gates, np.hypot(*(gates[:, :2] - local).T), local])


def _shortest_ways(
    barriers: Outline, corners: Floats, gates: Floats, gap: float
) -> tuple[Floats, np.ndarray]:
    """(m, c) the metres from each home to each corner, and the corner before it on that way."""
    count = len(corners)
    metres, previous = np.empty((len(gates), count)), np.empty((len(gates), count), np.int32)

    def legs(points: Floats) -> sparse.csr_matrix:
        point, corner = np.nonzero(kernels.legs_from(barriers, corners, points, gap))
        lengths = np.hypot(*(points[point, :2] - corners[corner, :2]).T)
        lengths = np.maximum(lengths, np.finfo(float).tiny)  # A sparse zero would be no leg.
        return sparse.csr_matrix((lengths, (point, corner)), (len(points), count + _BATCH))

    among_corners = [legs(corners[at : at + _BATCH]) for at in range(0, count, _BATCH)]
    for at in range(0, len(gates) if count else 0, _BATCH):
        batch = slice(at, at + _BATCH)
        points = np.pad(gates[batch, :LEAD], [(0, 0), (0, NY1 - IN_PART)])
        graph = sparse.vstack([*among_corners, legs(points)], "csr")
        graph.resize(count + _BATCH, count + _BATCH)
        sources = count + np.arange(len(points))
        found, before = (a[:, :count] for a in dijkstra(graph, True, sources, True))
        metres[batch] = found + gates[batch, LEAD, None]
        previous[batch] = np.where((before < 0) | (before >= count), GATE, before)
    return metres, previous
