"""Checks and small steps on Shapely geometry."""

from typing import Any, TypeAlias

import numpy as np
import shapely
from shapely import LineString, MultiLineString, MultiPolygon, Polygon

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

Shape: TypeAlias = Polygon | MultiPolygon

_FOLDED = -0.9999  # the cosine of a turn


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


def unfolded(lines: MultiLineString) -> list[LineString]:
    """The single lines, in pieces if they double back: a mitred buffer leaves such a tip bare."""
    found = []
    for line in shapely.get_parts(shapely.remove_repeated_points(lines)):
        points = shapely.get_coordinates(line)
        bearings = np.arctan2(*np.diff(points, axis=0).T)
        turns = np.diff(bearings, append=bearings[0 if line.is_closed else -1])
        is_folded = (np.cos(turns) < _FOLDED).any()
        found += [*shapely.linestrings(segments_of(line))] if is_folded else [line]
    return found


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


def single_shapes(name: str, given: Any, most: int, title: str) -> tuple[LineString | Polygon, ...]:
    """The valid lines and polygons in one geometry or a list, of at `most` so many vertices."""
    is_list = np.iterable(given) and not isinstance(given, str)
    entries = list(given) if is_list else [given]
    names = [f"{name}[{index}]" for index in range(len(entries))] if is_list else [name]
    for entry_name, entry in zip(names, entries, strict=True):
        if not isinstance(entry, shapely.Geometry):
            raise _wrong_kind(entry_name, entry)
    corners = int(shapely.get_num_coordinates(entries).sum())
    if corners > most:
        raise ValueError(
            f"{title} have {corners:,} vertices, past the limit of {most:,}; "
            "simplify them, or leave out those far from the field."
        )
    return tuple(shape for pair in zip(names, entries, strict=True) for shape in _parts(*pair))


def _parts(name: str, geometry: Any) -> list[LineString | Polygon]:
    if geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [shape for part in geometry.geoms for shape in _parts(name, part)]
    if isinstance(geometry, Polygon):
        return [valid_shape(name, geometry)]
    if not isinstance(geometry, LineString):
        raise _wrong_kind(name, geometry)
    line = LineString(valid_coordinates(name, geometry))
    if line.length == 0:
        raise ValueError(f"{name} has no length; give two different points, or remove it.")
    return [line]


def _wrong_kind(name: str, value: Any) -> ValueError:
    return ValueError(
        f"{name} is a {type(value).__name__}; give Shapely lines or polygons, such as "
        "shapely.LineString([(0, 0), (9, 0)])."
    )
