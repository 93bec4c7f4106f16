"""Keeping sensors where they may stand, and within `max_move`."""

import math
from functools import cached_property

import numpy as np
import shapely

from pymoo_wsn.kernels.outline import build_outline
from pymoo_wsn.kernels.placement import Region, outside_rows, repair_rows
from pymoo_wsn.metrics.arrays import edges_of
from pymoo_wsn.metrics.travel import travel_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import Shape, polygons_of, segments_of

_TILE_VERTICES = 1000  # Triangulation takes quadratic time, so a longer outline is cut up first.


class Placement(checks.Immutable):
    """The points that each free sensor may take."""

    def __init__(self, scenario: Scenario) -> None:
        self.standing, self.area, field = scenario.standing, scenario.standing_area, scenario.field
        self.is_box = field.is_rectangle and not field.walls and scenario.allowed is None
        self._lines, self._line_width = segments_of(self.standing.lines), scenario.typical_radius
        self.travel = travel_of(scenario)
        self.homes = self.travel.homes
        self.reach = scenario.max_move or math.inf
        bounds = self.standing.bounds
        margin = 64 * math.ulp(max(map(abs, bounds)))
        # With room for rounding.
        self.allowed_reach = self.reach * (1 + 1e-12) + 4 * margin + self.travel.slack
        outline = build_outline(self._edges())
        self.region = Region(outline, margin, self.is_box, *bounds, scenario.n_free)

    def repair(self, rows: Floats, reach: float = math.inf) -> Floats:
        """`rows` with each sensor at the nearest point it may take, and within `reach` of its
        start. Headings are brought to between 0 and 360."""
        return repair_rows(self.region, self.homes, min(reach, self.reach), rows)

    def repair_points(self, sensor: int, points: Floats) -> Floats:
        """(c, 2) points, each moved to the nearest that free sensor `sensor` may take."""
        points = np.array(points, dtype=float, order="C")
        region = self.region._replace(sensors=1)
        return repair_rows(region, self.homes[sensor : sensor + 1], self.reach, points)

    def outside(self, rows: Floats) -> Floats:
        """(n,) summed metres by which the sensors miss the places where they may stand."""
        return outside_rows(self.region, rows)

    def random_points(self, count: int, rng: np.random.Generator) -> Floats:
        """(count, 2) points, uniform where sensors may stand. A line counts as one radius wide."""
        if not len(self._lines):
            return self._in_area(count, rng)
        strips = self._line_width * self.standing.lines.length
        on_lines = rng.binomial(count, strips / (strips + self.standing.area.area))
        points = points_along(self._lines, on_lines, rng)
        if on_lines < count:
            points = np.concatenate([points, self._in_area(count - on_lines, rng)])
        return rng.permutation(points)

    def _in_area(self, count: int, rng: np.random.Generator) -> Floats:
        shares = rng.random((count, 2))
        if self.is_box:
            low, high = np.reshape(self.standing.bounds, (2, 2))
            return low + shares * (high - low)
        corners, areas_so_far = self._triangles
        a, b, c = corners[:, np.searchsorted(areas_so_far, rng.random(count) * areas_so_far[-1])]
        across, along = np.sqrt(shares[:, :1]), shares[:, 1:]
        return a + across * (b - a + along * (c - b))

    def _edges(self) -> Floats:
        area, corner = self.standing.area, self.standing.bounds[:2]
        on_lines = np.pad((self._lines - corner).reshape(-1, 4), [(0, 0), (0, 1)])
        return on_lines if area.is_empty else np.concatenate([edges_of(area, corner), on_lines])

    @cached_property
    def _triangles(self) -> tuple[Floats, Floats]:
        tiles = _tiles(self.standing.area)
        triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(tiles))
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
        return corners.transpose(1, 0, 2), shapely.area(triangles).cumsum()


def points_along(segments: Floats, count: int, rng: np.random.Generator) -> Floats:
    """(count, 2) points, uniform along (s, 2, 2) `segments`."""
    lengths = np.hypot(*(segments[:, 1] - segments[:, 0]).T)
    drawn = segments[rng.choice(len(segments), count, p=lengths / lengths.sum())]
    return drawn[:, 0] + rng.random((count, 1)) * (drawn[:, 1] - drawn[:, 0])


def _tiles(shape: Shape, cuts_left: int = 40) -> list[Shape]:
    """`shape` halved again and again, until each part has few vertices."""
    parts = shapely.get_parts(shape)
    if cuts_left == 0 or shapely.get_num_coordinates(parts).max(initial=0) <= _TILE_VERTICES:
        return [shape]
    left, bottom, right, top = shape.bounds
    if right - left > top - bottom:
        middle = (left + right) / 2
        halves = shapely.box([left, middle], bottom, [middle, right], top)
    else:
        middle = (bottom + top) / 2
        halves = shapely.box(left, [bottom, middle], right, [middle, top])
    return [tile for half in halves for tile in _tiles(polygons_of(shape & half), cuts_left - 1)]
