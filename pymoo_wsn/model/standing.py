"""Where free sensors may stand."""

from typing import Any

import numpy as np
import shapely
from shapely import LineString, MultiLineString, Polygon

from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.ground import Ground
from pymoo_wsn.model.shapes import Shape, lines_of, polygons_of, single_shapes

_BY_A_FACE = 3  # clearances: so near a wall's face, an allowed place puts sensors on it
_SHORTEST_FACE = 20  # clearances: a shorter stretch is only where a line crosses the wall
_SAME_EDGE = 0.1  # of the clearance


class Standing(checks.Immutable):
    """The field or the allowed places, clear of the walls.

    Attributes:
        allowed: Each allowed place as it was given, a LineString or a Polygon; or None.
        area: The polygons that sensors may stand in. It may be empty if there are lines.
        lines: The lines that they may stand on, outside those polygons.
        shape: Both together.
        bounds: A box that holds them: (min x, min y, max x, max y).
    """

    def __init__(self, field: Field, allowed: Any = None) -> None:
        ground = field.ground
        self.allowed = None if allowed is None else _checked(allowed, field)
        self.area: Shape = field.polygon
        self.lines = MultiLineString()
        if self.allowed is not None:
            self.area, self.lines = _places(ground, self.allowed)
        elif ground.walls:
            self.area = polygons_of(ground.without_walls(ground.outline))
        parts = [part for part in (self.area, self.lines) if not part.is_empty]
        if not parts:
            raise ValueError(
                "The allowed places are too small to stand on beside the walls; give larger ones."
            )
        self.shape = parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)
        self.bounds: tuple[float, float, float, float] = (
            field.bounds if self.allowed is None else self.shape.bounds
        )


def _places(
    ground: Ground, allowed: tuple[LineString | Polygon, ...]
) -> tuple[Shape, MultiLineString]:
    polygons, lines = (
        shapely.union_all([place for place in allowed if isinstance(place, kind)])
        for kind in (Polygon, LineString)
    )
    area, lines = polygons_of(ground.without_walls(polygons)), lines_of(lines)
    if ground.walls:
        lines = ground.without_walls(lines) | _faces(ground, allowed, area)
    return area, lines_of(lines - area)


def _faces(ground: Ground, allowed: tuple[LineString | Polygon, ...], area: Shape) -> Any:
    """The stretches, just outside walls, that stand for the allowed places on those walls."""
    clearance, places = ground.clearance, np.array(allowed)
    keep_out = ground.thickened(clearance)
    shapely.prepare(keep_out)
    near = shapely.buffer(places, _BY_A_FACE * clearance, quad_segs=2)
    for index in np.flatnonzero(shapely.covers(keep_out, near)):
        raise ValueError(
            f"The allowed place at {places[index].representative_point().coords[0]} lies inside a "
            "solid wall, where a sensor sees nothing. For a roof, give the building's whole "
            "footprint, so that sensors stand along its edge; or leave it out of the walls."
        )
    near = shapely.union_all(near[shapely.intersects(keep_out, places)])
    faces = (keep_out.boundary & near) - area.buffer(_SAME_EDGE * clearance, quad_segs=2)
    faces = shapely.get_parts(shapely.line_merge(lines_of(faces)))
    return MultiLineString([face for face in faces if face.length > _SHORTEST_FACE * clearance])


def _checked(given: Any, field: Field) -> tuple[LineString | Polygon, ...]:
    places = single_shapes("allowed", given, checks.MAX_VERTICES, "The allowed places")
    if not places:
        raise ValueError(
            "allowed is empty, so no sensor could stand anywhere; give Shapely lines or polygons, "
            "or None for the whole field."
        )
    if field.terrain is not None:
        field.terrain.require_under("allowed", shapely.get_coordinates(places))
    return places
