"""What blocks sight, a hop or a move."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import LineString, MultiLineString, MultiPolygon, Polygon

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import Shape, polygons_of, single_shapes, unfolded
from pymoo_wsn.model.terrain import Terrain

MAX_WALL_VERTICES = 200_000

_CLEARANCE = 1e-3  # metres between a sensor and a wall
_CLEARANCE_SHARE = 1e-5  # of the site's diagonal, where that is less
_TOUCHING = 0.01  # of the clearance: a point this near a wall is on it
_MITRE = 2  # times the clearance: the farthest that a sharp corner keeps sensors away
_INSIDE_FIRST = 3  # times the clearance: what a place inside the field may be farther away
_EMPTY = 1e-12  # of the outline's area


class Ground(checks.Immutable):
    """The walls and the terrain of a site.

    Attributes:
        walls: Each wall as it was given: a LineString or a Polygon. They may touch and overlap.
        terrain: The heights of the ground, or None where it is flat.
        clearance: The metres that a free sensor keeps from every wall.
    """

    def __init__(self, outline: Shape, walls: Any = None, terrain: Terrain | None = None) -> None:
        self.outline, self.walls = outline, _checked_walls(walls)
        left, bottom, right, top = outline.bounds
        self.diagonal = math.hypot(right - left, top - bottom)
        rounding = 1e3 * math.ulp(max(map(abs, outline.bounds)))
        self.clearance = max(min(_CLEARANCE, _CLEARANCE_SHARE * self.diagonal), rounding)
        if self.walls:
            self._check_place()
        self.terrain = _checked_terrain(terrain, outline)

    @property
    def is_open(self) -> bool:
        """Whether nothing blocks sight or a hop."""
        return not self.walls and self.terrain is None

    @cached_property
    def solid(self) -> MultiPolygon:
        """The polygons among the walls, merged."""
        return polygons_of(shapely.union_all([w for w in self.walls if isinstance(w, Polygon)]))

    @cached_property
    def lines(self) -> MultiLineString:
        """The walls that have no thickness."""
        return MultiLineString([wall for wall in self.walls if isinstance(wall, LineString)])

    @cached_property
    def area(self) -> Shape:
        """The outline without the solid walls."""
        return self.outline if self.solid.is_empty else _simplest(self.outline - self.solid)

    def thickened(self, metres: float) -> MultiPolygon:
        """The walls, each grown by `metres` with its corners kept sharp."""
        parts = [*shapely.get_parts(self.solid), *unfolded(self.lines)]
        style = {"cap_style": "square", "join_style": "mitre", "mitre_limit": _MITRE}
        return polygons_of(shapely.union_all(shapely.buffer(parts, metres, **style)))

    def without_walls(self, shape: Any) -> Any:
        """The part of `shape` that keeps the clearance from every wall."""
        return shape - self._keep_out if self.walls else shape

    def set_outside(self, points: Floats) -> Floats:
        """(n, 2) `points`, with each that is in or on a wall just outside the nearest face."""
        if not self.walls or not len(points):
            return points
        spots = shapely.points(points)
        near = _TOUCHING * self.clearance
        stuck = np.unique(shapely.STRtree(self.walls).query(spots, "dwithin", near)[0])
        if not len(stuck):
            return points
        # A wall along the field's edge has two nearest faces, and the inner one is meant.
        anywhere, inside = (
            shapely.shortest_line(spots[stuck], target)
            for target in (self._keep_out.boundary, self.without_walls(self.outline))
        )
        extra = shapely.length(inside) - shapely.length(anywhere)
        ways = np.where(extra < _INSIDE_FIRST * self.clearance, inside, anywhere)
        moved = points.copy()
        moved[stuck] = shapely.get_coordinates(ways)[1::2]
        moved.flags.writeable = False
        return moved

    @cached_property
    def _keep_out(self) -> MultiPolygon:
        return self.thickened(self.clearance)

    def _check_place(self) -> None:
        if not shapely.dwithin(np.array(self.walls), self.outline, self.clearance).any():
            found, wanted = (
                ", ".join(f"{value:.6g}" for value in bounds)
                for bounds in (shapely.total_bounds(self.walls), self.outline.bounds)
            )
            raise ValueError(
                f"The walls, within ({found}), all miss the field, within ({wanted}); give both "
                "in the same coordinates and units."
            )
        if self.without_walls(self.outline).area <= _EMPTY * self.outline.area:
            raise ValueError(
                "The walls fill the whole field, since a polygon is a solid wall; leave the "
                "outline and the rooms out of the walls, or give their edges as lines."
            )


def _simplest(geometry: Any) -> Shape:
    parts = polygons_of(geometry)
    return parts.geoms[0] if len(parts.geoms) == 1 else parts


def _checked_terrain(given: Any, outline: Shape) -> Terrain | None:
    if given is None:
        return None
    if not isinstance(given, Terrain):
        raise ValueError(f"terrain is a {type(given).__name__}; give Terrain(heights, bounds).")
    given.require_under("The field", shapely.get_coordinates(outline))
    return given


def _checked_walls(given: Any) -> tuple[LineString | Polygon, ...]:
    return () if given is None else single_shapes("walls", given, MAX_WALL_VERTICES, "The walls")
