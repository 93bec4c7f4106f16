"""Fields with their obstacles, preferred areas and walls, from files or lists of corners."""

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import coordinate_systems
from pymoo_wsn.io.geo.layers import AreaLayer
from pymoo_wsn.io.geo.projection import PLAIN, Projection
from pymoo_wsn.io.geo.shapes import shapes_in_metres
from pymoo_wsn.io.reading import Reading, listed, switch
from pymoo_wsn.io.walls import Walls, wall_layers
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field, Shape

SIZE = re.compile(r"\s*(-?[\d.]+)\s*m?\s*[x\u00d7*]\s*(-?[\d.]+)\s*m?\s*", re.IGNORECASE)

DEFAULT_WEIGHT = 2.0


@dataclass(frozen=True)
class LocatedField(Field):
    """A `Field` with the `projection` that made its metres, and `notes` on how it was read."""

    projection: Projection | None = None
    notes: tuple[str, ...] = ()


def read_field(
    source: Any,
    *,
    feature: str | int | Sequence[str | int] | None = None,
    obstacles: Any = (),
    preferred: Any = (),
    crs: str | None = None,
    projection: Projection | None = None,
    union: bool = False,
    walls: Any = None,
) -> LocatedField:
    """Read a field, in metres. A message that names a flag, such as --crs, means that keyword.

    Args:
        source: A file (GeoJSON, WKT, KML, KMZ, GPX, GeoPackage, Shapefile, DXF or a table of
            corners), "WIDTHxHEIGHT" in metres, (n, 2) corners, or a Shapely polygon.
        feature: The polygons to take: a name, a number from 1, "attribute=value", a layer or a
            folder, or a list of those. "FILE#NAME" chooses in the same way, in any file.
        obstacles: Files or polygons to cut out.
        preferred: Files, or pairs of (file or polygon, weight).
        crs: The coordinate system of a file that does not state its own; "local" for metres.
        projection: That of the nodes, so that both lie in the same plane.
        union: Whether polygons that lie on top of each other are joined, rather than refused.
        walls: Files, Shapely lines or polygons, or the (n, 2) corners of lines. With walls,
            `source` may be None for their convex hull.

    Returns:
        A `Field` that also has the `projection` which made its metres (None for plain metres),
        and `notes` that list what was read and what was left out.

    Raises:
        ValueError: If a file is faulty or can be read in two ways. The message names the mend.

    Example:
        >>> wsn.read_field("40x30", obstacles=[[(0, 0), (10, 0), (10, 10), (0, 10)]]).area
        1100.0
    """
    areas = {"field": source, "obstacles": obstacles, "preferred": preferred, "walls": walls}
    sources = FieldSources(areas | {"feature": feature, "crs": crs, "union": union})
    projection = coordinate_systems.settle(
        [], sources.layers, crs, onto=projection, whole_degrees=True
    )
    notes = [note for layer in sources.layers for note in layer.notes]
    field = sources.field(projection, notes)
    notes += projection.distortion(shapely.get_coordinates(field.polygon)) if projection else []
    outline = field.ground.outline
    return LocatedField(outline, field.preferred, projection, tuple(notes), walls=field.walls)


class FieldSources:
    """The outline, obstacles, preferred areas and walls that settings name, not yet projected."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.outline = _outline(settings)
        self._union = switch("union", settings.get("union"))
        self.obstacles = [
            _area("An obstacle", one, settings) for one in _several(settings.get("obstacles"))
        ]
        self.preferred = [_preferred(one, settings) for one in _several(settings.get("preferred"))]
        self.walls = wall_layers(settings)
        self.layers = [*filter(None, [self.outline]), *self.obstacles, *self.preferred, *self.walls]

    def field(
        self,
        projection: Projection | None,
        notes: list[str],
        around_nodes: Callable[[Shape | None], Shape | None] = lambda hull: None,
    ) -> Field:
        """The field in metres.

        Args:
            around_nodes: Where no outline was given, it is asked for one in place of the walls'
                convex hull, which it is shown. None keeps the hull.
        """
        walls, hull = Walls(self.walls, projection, notes), None
        if self.outline is None:
            hull = walls.hull()
            outline: Any = around_nodes(hull) or hull
            if outline is None:
                raise ValueError(
                    "No field is given; give --field, a file or WIDTHxHEIGHT in metres."
                )
            if outline is hull:
                notes.append(
                    "No field was given, so it is the convex hull of the walls. --field sets "
                    "another."
                )
        else:
            shapes = shapes_in_metres(self.outline, projection, notes)
            outline = _joined(self.outline, shapes, self._union)
            _warn_unclosed(self.outline, projection, shapes, outline, "makes", notes)
        polygon: Any = outline
        for layer in self.obstacles:
            pairs = _touching(layer, projection, outline, "cuts out", notes)
            polygon = polygon.difference(shapely.union_all([shape for shape, _ in pairs]))
        if polygon.is_empty:
            raise ValueError("The obstacles cover the whole field; check --obstacles.")
        walls.check(outline, polygon, is_own_hull=outline is hull)
        preferred = [
            (shape, DEFAULT_WEIGHT if weight is None else weight)
            for layer in self.preferred
            for shape, weight in _touching(layer, projection, polygon, "weights", notes)
        ]
        field = Field(polygon, preferred, walls=list(walls.shapes))
        if any(layer.origin for layer in self.layers):
            notes.append(_summary(field))
        return field


def _outline(settings: Mapping[str, Any]) -> AreaLayer | None:
    source, feature = settings.get("field"), settings.get("feature")
    sides = {name: settings[name] for name in ("size", "width", "height") if name in settings}
    if sides and (source is not None or set(sides) not in ({"size"}, {"width", "height"})):
        raise ValueError("Give the field one way: size, width with height, polygon, or file.")
    size = SIZE.fullmatch(source) if isinstance(source, str) else None
    if isinstance(source, str | os.PathLike) and not size:
        return _area("The field", {"file": source, "feature": feature}, settings)
    if feature is not None:
        raise ValueError("--feature chooses a polygon of a field file; give one with --field.")
    if size:
        try:
            sides = {"width": float(size[1]), "height": float(size[2])}
        except ValueError:
            raise ValueError(f"--field is {source!r}; give WIDTHxHEIGHT, such as 41x32.") from None
    if not sides:
        return None if source is None else _area("The field", source, settings)
    lengths = [checks.positive(f"The field's {name}", value) for name, value in sides.items()]
    layer = _area("The field", shapely.box(0, 0, lengths[0], lengths[-1]), settings)
    layer.name, layer.crs = f"the {lengths[0]:g} x {lengths[-1]:g} field", PLAIN
    return layer


def _several(value: Any) -> list[Any]:
    if value is None:
        return []
    is_pair = isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], int | float)
    return list(value) if isinstance(value, list | tuple) and not is_pair else [value]


def _preferred(source: Any, settings: Mapping[str, Any]) -> AreaLayer:
    weight = None
    if isinstance(source, Mapping):
        source = dict(source)
        weight = source.pop("weight", None)
    elif isinstance(source, tuple) and len(source) == 2:
        source, weight = source
    elif isinstance(source, str) and (match := re.fullmatch(r"(.+):(-?\d*\.?\d+)", source)):
        source, weight = match[1], float(match[2])
    layer = _area("A preferred area", source, settings)
    if weight is not None:
        layer.weights = [weight] * len(layer.shapes)
    return layer


def _area(what: str, source: Any, settings: Mapping[str, Any]) -> AreaLayer:
    feature = None
    if isinstance(source, Mapping):
        for key in source:
            checks.choice(f"key for {what.lower()}", key, ("polygon", "file", "feature"))
        if ("polygon" in source) == ("file" in source):
            raise ValueError(f"{what} needs either a polygon or a file; give one.")
        source, feature = source.get("polygon", source.get("file")), source.get("feature")
    if isinstance(source, str | os.PathLike):
        from pymoo_wsn.io.outlines import area_layer

        reading = Reading(crs=settings.get("crs"), decimal=settings.get("decimal"))
        return area_layer(source, feature, reading)
    if not isinstance(source, shapely.Polygon | shapely.MultiPolygon):
        corners = checks.points(what, source)
        if len(corners) < 3:
            raise ValueError(f"{what} has {len(corners)} corners; give at least three.")
        source = shapely.Polygon(corners)
    source = shapely.force_2d(source)
    xy = checks.points(what, shapely.get_coordinates(source))
    return AreaLayer(name=what.lower(), xy=xy, shapes=[source], labels=[""], weights=[None])


def _joined(layer: AreaLayer, shapes: list[Shape], union: bool) -> Shape:
    if len(shapes) == 1:
        return shapes[0]
    if union:
        return shapely.union_all(shapes)
    # A pond drawn on top of the field must not vanish into their union.
    for first, second in shapely.STRtree(shapes).query(shapes, predicate="intersects").T:
        one, other = shapes[first], shapes[second]
        if first < second and one.intersection(other).area > 0.5 * min(one.area, other.area):
            raise ValueError(
                f"In {layer.name}, the polygons {layer.labels[first]} and {layer.labels[second]} "
                "lie on top of each other; choose the field with --feature NAME, NUMBER or "
                f"ATTRIBUTE=VALUE{_telling(layer, first, second)}, or join them with --union. "
                "--obstacles FILE#NAME cuts one out."
            )
    return shapely.union_all(shapes)


def _telling(layer: AreaLayer, first: int, second: int) -> str:
    """An example of an attribute that tells two shapes apart, for a message."""
    one, other = layer.attributes[first], layer.attributes[second]
    keys = [k for k, v in one.items() if isinstance(v, str) and v and other.get(k) not in (v, None)]
    return f" (they have {keys[0]}={one[keys[0]]} and {keys[0]}={other[keys[0]]})" if keys else ""


def _touching(
    layer: AreaLayer, projection: Projection | None, polygon: Any, effect: str, notes: list[str]
) -> list[Any]:
    """The (shape, weight) pairs that overlap the field; a regional file may hold others."""
    shapes = shapes_in_metres(layer, projection, notes)
    inside = shapely.area(shapely.intersection(shapes, polygon)) > 0
    if not inside.any():
        raise ValueError(
            f"Nothing of {layer.name} lies in the field; check its coordinates and their order, "
            "or leave it out."
        )
    if missing := [layer.labels[index] for index in np.flatnonzero(~inside)]:
        name = os.path.basename(layer.name)
        notes.append(f"Passed over in {name}, as they miss the field: {listed(missing, 8)}.")
    _warn_unclosed(layer, projection, shapes, polygon, effect, notes)
    return [(shapes[index], layer.weights[index]) for index in np.flatnonzero(inside)]


def _warn_unclosed(
    layer: AreaLayer,
    projection: Projection | None,
    shapes: list[Shape],
    field: Any,
    effect: str,
    notes: list[str],
) -> None:
    """A brook or a list of places can be closed into an area too, so say what that did."""
    if not layer.unclosed:
        return
    corners = layer.at(coordinate_systems.in_metres(layer, projection))
    gaps = {i: math.dist(*corners[i].exterior.coords[-2:]) for i in layer.unclosed}
    worst = max(gaps, key=gaps.__getitem__)
    share = shapely.union_all([shapes[i] for i in gaps]).intersection(field).area / field.area
    label = f" ({layer.labels[worst]})" * (len(shapes) > 1)
    more = f", and {len(gaps) - 1:,} more likewise" * (len(gaps) > 1)
    notes.append(
        f"Warning: {os.path.basename(layer.name)}{label} {layer.unclosed[worst]} with a closing "
        f"edge of {gaps[worst]:,.1f} m{more}. That {effect} {100 * share:.1f} % of the field. If "
        "this is meant, repeat the first corner at the end."
    )


def _summary(field: Field) -> str:
    parts = shapely.get_parts(field.ground.outline)
    holes = int(np.sum(shapely.get_num_interior_rings(parts)))
    weights = ", ".join(f"{weight:g}" for weight in sorted({w for _, w in field.preferred}))
    details = [f"The field is {field.area:,.0f} m\u00b2"]
    details += [f"{len(parts)} parts"] if len(parts) > 1 else []
    details += [f"{holes} hole{'s' * (holes > 1)}"] if holes else []
    details += [f"preferred areas of weight {weights}"] if weights else []
    return ", ".join(details) + "."
