"""Checks and small steps on Shapely geometry."""

from typing import Any, TypeAlias

import numpy as np
import shapely
from shapely import LineString, MultiLineString, MultiPolygon, Polygon

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

Shape: TypeAlias = Polygon | MultiPolygon


def polygons_of(geometry: Any) -> MultiPolygon:
    """The polygons of an overlay's result, without its stray lines and points."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return MultiPolygon([part for part in parts if isinstance(part, Polygon) and not part.is_empty])


def lines_of(geometry: Any) -> MultiLineString:
    """The lines of an overlay's result, without its polygons and stray points."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return MultiLineString([part for part in parts if isinstance(part, LineString) and part.length])


def segments_of(geometry: Any) -> Floats:
    """(s, 2, 2) the straight pieces of lines and of polygons' rings; each has a length."""
    rings = shapely.get_rings(shapely.get_parts(polygons_of(geometry)))
    lines = np.append(rings, shapely.get_parts(lines_of(geometry)))
    points, line = shapely.get_coordinates(lines, return_index=True)
    kept = (line[:-1] == line[1:]) & (points[:-1] != points[1:]).any(axis=1)
    return np.stack([points[:-1], points[1:]], axis=1)[kept]


def valid_shape(name: str, shape: Any) -> Shape:
    """`shape` in two dimensions, if it is a polygon that has an area."""
    if not isinstance(shape, Polygon | MultiPolygon):
        raise ValueError(
            f"{name} is a {type(shape).__name__}; give a Shapely Polygon or MultiPolygon, "
            "such as shapely.Polygon([(0, 0), (9, 0), (0, 9)])."
        )
    valid_coordinates(name, shape)
    if not shape.is_valid:
        raise ValueError(
            f"{name} is not a valid polygon: {shapely.is_valid_reason(shape)}. List its corners in "
            "order so that it does not cross itself, or repair it with shapely.make_valid."
        )
    if shape.area == 0:
        raise ValueError(f"{name} has no area; give at least three corners that are not in line.")
    return shapely.force_2d(shape)


def valid_coordinates(name: str, shape: Any) -> Floats:
    """(n, 2) the vertices of `shape`, if they are finite and within the limit."""
    corners = shapely.get_num_coordinates(shape)
    if corners > checks.MAX_VERTICES:
        raise ValueError(
            f"{name} has {corners:,} vertices, past the limit of {checks.MAX_VERTICES:,}; "
            "simplify it."
        )
    coordinates = shapely.get_coordinates(shape)
    bad = coordinates[~(np.abs(coordinates) <= checks.MAX_METRES).all(axis=1)]
    if len(bad):
        raise ValueError(f"{name} has the corner {tuple(bad[0].tolist())}; give finite metres.")
    return coordinates
