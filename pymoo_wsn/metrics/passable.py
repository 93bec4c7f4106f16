"""The ground that a sensor can cross, in parts between which there is no way."""

import math
from functools import cached_property

import numpy as np
import shapely

from pymoo_wsn.kernels.placement import PART
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import polygons_of, segments_of, unfolded

_GAP = 2e-8  # of the site's diagonal
_GAP_ULPS, _GAP_OF_CLEARANCE = 8, 1 / 16  # the least and the most
_OVERHANG = 0.25  # gaps by which a barrier is longer at each end, so that joints do not leak
_STRIP = 4  # gaps to either side of an allowed line
_SHARP = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 2}


class Passable(checks.Immutable):
    """The field and the allowed places, less the walls. All shapes are relative to `origin`.

    Attributes:
        gap: The metres that a way keeps from walls and edges. This shuts the points where they
            touch. Openings narrower than the ground's clearance are shut too.
        outline: The field with the allowed places. A line outside the field is a thin strip.
        parts: The polygons that are left. They are numbered from 1.
        barriers: (b, 2, 2) the sides of the walls and of the field, and the plugs that shut narrow
            openings.
    """

    def __init__(self, scenario: Scenario) -> None:
        ground = scenario.field.ground
        bounds = shapely.total_bounds([ground.outline, *(scenario.allowed or ())])
        rounding = _GAP_ULPS * math.ulp(np.abs(bounds).max())
        self.gap = min(max(_GAP * ground.diagonal, rounding), _GAP_OF_CLEARANCE * ground.clearance)
        self.origin = bounds[:2] - 2 * ground.clearance
        outline = self.local(ground.outline)
        if scenario.allowed:
            beyond = self.local(np.array(scenario.allowed)) - outline.buffer(self.gap, **_SHARP)
            strips = shapely.buffer(beyond, _STRIP * self.gap, **_SHARP)
            outline = shapely.union_all([outline, *strips])
        self.outline = outline
        window = shapely.box(0, 0, *np.add(outline.bounds[2:], 2 * ground.clearance))
        solid = polygons_of(shapely.make_valid(self.local(ground.solid)) & window)
        sides = np.concatenate([segments_of(solid), segments_of(self.local(ground.lines) & window)])
        edges = segments_of(outline)
        plugs = _plugs(sides, edges, self.gap, ground.clearance)
        lines = [*unfolded(self.local(ground.lines)), *shapely.linestrings(plugs)]
        walls = np.array([*shapely.get_parts(self.local(ground.solid)), *lines], object)
        self._walls, thick = shapely.STRtree(walls), shapely.buffer(walls, self.gap, **_SHARP)
        self._beside_walls = shapely.get_coordinates(thick)
        blocked = shapely.union_all(thick[shapely.intersects(walls, window)])
        parts = shapely.get_parts(polygons_of(outline.buffer(-self.gap, **_SHARP) - blocked))
        # A sliver beside a wall has no room to stand, and would trap a sensor that came in there.
        slivers = shapely.area(parts) < ground.clearance * shapely.length(parts)
        in_place = shapely.transform(parts[slivers], lambda xy: xy + self.origin)
        slivers[slivers] = shapely.is_empty(ground.without_walls(shapely.make_valid(in_place)))
        self.parts = parts[~slivers]
        barriers = np.concatenate([sides, plugs, edges])
        overhang = _OVERHANG * self.gap * _unit(barriers[:, 1] - barriers[:, 0])
        self.barriers = barriers + np.stack([-overhang, overhang], axis=1)

    def local(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda xy: xy - self.origin)

    @cached_property
    def edges(self) -> Floats:
        """(e, 6) the parts' edges with the inside on their left, and twice the part's number."""
        rings, part = self._rings(self.parts)
        points, ring = shapely.get_coordinates(rings, return_index=True)
        numbers = part[ring[1:]] + 1
        edges = np.column_stack([points[:-1], points[1:], numbers, numbers])
        return edges[(ring[:-1] == ring[1:]) & (points[:-1] != points[1:]).any(axis=1)]

    def corners(self, numbers: Floats) -> Floats:
        """(c, 7) the corners that jut into the parts with these `numbers`, as kernels take them."""
        found = []
        for number in np.unique(numbers).astype(int):
            for ring in self._rings(self.parts[number - 1 : number])[0]:
                sides = segments_of(ring)
                after = _unit(sides[:, 1] - sides[:, 0])[:, ::-1] * (-1, 1)
                before = np.roll(after, 1, axis=0)
                juts = _cross(before, after) < 0
                rows = np.column_stack([sides[:, 0], np.full(len(sides), number), before, after])
                found.append(rows[juts])
        return np.concatenate(found)

    def meets_a_wall(self, start: Floats, end: Floats) -> bool:
        return len(self._walls.query(shapely.LineString([start, end]), "intersects")) > 0

    def entrance(self, point: Floats) -> Floats | None:
        """x, y and part of the nearest point of the ground that no wall hides from a point off it.

        That is the nearest point of some edge, or else where the shadow of a wall's corner ends.
        """
        starts, along = self.edges[:, :2] - point, self.edges[:, 2:4] - self.edges[:, :2]
        best, found = math.inf, None

        shares = -(starts * along).sum(axis=1) / (along**2).sum(axis=1)
        feet = starts + shares.clip(0, 1)[:, None] * along
        for edge in np.argsort(np.hypot(*feet.T)):
            if not self.meets_a_wall(point, point + feet[edge]):
                best, found = math.hypot(*feet[edge]), (feet[edge], edge)
                break
        rays = self._beside_walls - point
        for ray in rays[np.hypot(*rays.T) < best]:
            with np.errstate(divide="ignore", invalid="ignore"):
                shares = _cross(starts, ray) / _cross(ray, along)
                hits = starts + shares[:, None] * along
                is_hit = (shares >= 0) & (shares <= 1) & (hits @ ray > 0)
            distances = np.where(is_hit, np.hypot(*hits.T), np.inf)
            edge = distances.argmin()
            if distances[edge] < best and not self.meets_a_wall(point, point + hits[edge]):
                best, found = distances[edge], (hits[edge], edge)
        return None if found is None else np.append(point + found[0], self.edges[found[1], PART])

    def numbers_at(self, shapes: np.ndarray, within: float) -> Floats:
        """The number of the nearest part to each local shape, or 0 if none is `within` metres."""
        numbers = np.zeros(len(shapes))
        shape, part = shapely.STRtree(self.parts).query_nearest(shapes, within, all_matches=False)
        numbers[shape] = part + 1
        return numbers

    @staticmethod
    def _rings(parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return shapely.get_rings(shapely.orient_polygons(parts), return_index=True)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _unit(vectors: Floats) -> Floats:
    return vectors / np.hypot(*vectors.T)[:, None]


def _plugs(walls: Floats, edges: Floats, gap: float, width: float) -> Floats:
    """(p, 2, 2) lines across the openings under `width` that have a wall on at least one side."""
    found = [np.empty((0, 2, 2))]
    for ends, sides in ((walls, np.concatenate([walls, edges])), (edges, walls)):
        if len(walls):
            points = shapely.points(np.unique(ends.reshape(-1, 2), axis=0))
            lines = shapely.linestrings(sides)
            point, line = shapely.STRtree(lines).query(points, "dwithin", width)
            plugs = shapely.shortest_line(points[point], lines[line])
            plugs = plugs[shapely.length(plugs) > _OVERHANG * gap / 2]
            found.append(shapely.get_coordinates(plugs).reshape(-1, 2, 2))
    return np.concatenate(found)
