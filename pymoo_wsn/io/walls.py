"""Walls from files and lists of corners. A line stays a line, and a polygon is solid."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.layers import AreaLayer, parts_of
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.geo.proximity import ON_EDGE
from pymoo_wsn.io.geo.shapes import projected_shapes
from pymoo_wsn.io.reading import Reading, counted, listed
from pymoo_wsn.model import checks
from pymoo_wsn.model.ground import MAX_WALL_VERTICES
from pymoo_wsn.model.shapes import Shape

_FORMS = ("line", "polygon", "file")
# Shares of the field under solid walls: past the first they are doubted, past the second refused.
_DOUBTFUL, _FULL = 0.75, 0.99


def wall_layers(settings: Mapping[str, Any]) -> list[AreaLayer]:
    """A layer for each file of the setting `walls`, and one for all that it lists by corners."""
    layers, typed = [], []
    for number, entry in enumerate(_entries(settings.get("walls")), 1):
        form, source, feature = _form_of(entry, f"Wall {number}")
        if form == "file":
            from pymoo_wsn.io.outlines import area_layer

            reading = Reading(crs=settings.get("crs"), decimal=settings.get("decimal"))
            layers.append(area_layer(source, feature, reading, keep_lines=True))
        else:
            typed += [(str(number), part) for part in _typed(form, source, f"Wall {number}")]
    if typed:
        labels, shapes = map(list, zip(*typed, strict=True))
        xy = checks.points("The walls", shapely.get_coordinates(shapes))
        weights = [None] * len(shapes)
        layers.append(
            AreaLayer(
                name="the list of walls", xy=xy, shapes=shapes, labels=labels, weights=weights
            )
        )
    if (corners := sum(len(layer.xy) for layer in layers)) > MAX_WALL_VERTICES:
        raise ValueError(
            f"The walls of {listed(layer.name for layer in layers)} have {corners:,} vertices, "
            f"past the limit of {MAX_WALL_VERTICES:,}; simplify them, or leave out those far from "
            "the field."
        )
    return layers


class Walls:
    """The walls of settled layers, in the site's plane.

    Attributes:
        shapes: Single valid lines and polygons.
    """

    def __init__(
        self, layers: Sequence[AreaLayer], projection: Projection | None, notes: list[str]
    ) -> None:
        self._layers, self._notes = layers, notes
        found = [
            (part, number, index)
            for number, layer in enumerate(layers)
            for index, shape in enumerate(_repaired(layer, projection, notes))
            for part in parts_of(shape)
            if part.length > 0
        ]
        self.shapes = np.array([part for part, _, _ in found], dtype=object)
        self._layer_of, self._index_of = np.reshape([row[1:] for row in found], (-1, 2)).T
        self._is_solid = shapely.area(self.shapes) > 0

    def hull(self) -> Shape | None:
        """Their convex hull, as a field where none is given; None if that has no area."""
        hull = shapely.GeometryCollection(list(self.shapes)).convex_hull
        return hull if hull.area > 1e-9 * hull.length**2 else None

    def check(self, outline: Shape, area: Shape, is_own_hull: bool) -> None:
        """Refuse walls that miss or fill the field, and note what they were taken for.

        Args:
            area: `outline` without the obstacles.
        """
        if not self._layers:
            return
        shapely.prepare(outline)
        near = shapely.dwithin(outline, self.shapes, ON_EDGE)
        for number, layer in enumerate(self._layers):
            if not near[self._layer_of == number].any():
                raise ValueError(
                    f"The walls of {layer.name} all miss the field; check that both have the same "
                    "coordinates and units, or leave these walls out."
                )
        solid = shapely.union_all(self.shapes[self._is_solid & near])
        share, has_holder = (solid & area).area / area.area, self._has_holder()
        if share > _FULL or (is_own_hull and has_holder):
            fault = "fill the field" if share > _FULL else "seem to include an outline"
            raise ValueError(f"The walls {fault}. {self._advice()}")
        solids, lines = int(self._is_solid.sum()), int((~self._is_solid).sum())
        kinds = [f"{counted(solids, 'solid polygon')}, on {100 * share:.1f} % of the outline"]
        kinds = kinds * bool(solids) + [f"{counted(lines, 'line')} of no thickness"] * bool(lines)
        outside = f" Outside the field: {(~near).sum():,} of them." * (not near.all())
        self._notes.append(f"Walls: {', and '.join(kinds)}.{outside}")
        if share > _DOUBTFUL or has_holder:
            advice = self._advice(short=True)
            self._notes.append(f"Warning: the walls may include an outline or rooms. {advice}")
        self._note_closed_lines(area - solid)

    def _has_holder(self) -> bool:
        """Whether one polygon holds most of the other walls, as a building's outline does."""
        if len(self.shapes) < 3 or not self._is_solid.any():
            return False
        largest = int(shapely.area(self.shapes).argmax())
        held = shapely.intersects(self.shapes[largest], shapely.point_on_surface(self.shapes))
        return bool(held.sum() - 1 > len(self.shapes) / 2)

    def _advice(self, short: bool = False) -> str:
        """On the largest polygon, which is the likeliest to be an outline."""
        wall = int(shapely.area(self.shapes).argmax())
        layer, index = self._layers[self._layer_of[wall]], self._index_of[wall]
        name = os.path.basename(layer.name) if short else layer.name
        choice = "leave outlines and rooms out"
        if layer.origin:
            choice = f"choose the walls alone with {_selector(layer, index)}"
        return (
            f"A polygon is a solid wall, and polygon {layer.labels[index]} of {name} is "
            f"{self.shapes[wall].area:,.0f} m\u00b2; {choice}, or give their edges as lines."
        )

    def _note_closed_lines(self, area: Shape) -> None:
        """A drawing has closed lines for rooms and for pillars alike, and only its owner knows."""
        lines = self.shapes[~self._is_solid]
        rings = lines[shapely.is_closed(lines) & (shapely.get_num_coordinates(lines) > 3)]
        insides = shapely.make_valid([shapely.Polygon(ring.coords) for ring in rings])
        if not len(insides):
            return
        # The outer wall of a floor encloses the field itself, which needs no remark.
        areas = shapely.area(shapely.intersection(insides, area))
        inner = insides[(areas > 1e-9 * area.area) & (areas < _DOUBTFUL * area.area)]
        if len(inner):
            enclosed = (shapely.union_all(inner) & area).area
            self._notes.append(
                f"Closed lines among the walls: {len(inner):,}. The {enclosed:,.1f} m\u00b2 inside "
                "them are still to be covered, as rooms are. If they are pillars or buildings, "
                "give them to --obstacles too."
            )


def _entries(value: Any) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, str | Mapping) or not np.iterable(value):
        return [value]
    entries = list(value)
    first = entries[0] if entries else None
    is_corner = isinstance(first, list | tuple | np.ndarray) and all(map(np.isscalar, first))
    return [entries] if is_corner else entries


def _form_of(entry: Any, what: str) -> tuple[str, Any, Any]:
    """One of `_FORMS`, its value, and any selector."""
    if not isinstance(entry, Mapping):
        return "file" if isinstance(entry, str | os.PathLike) else "line", entry, None
    for key in entry:
        checks.choice("key for a wall", key, (*_FORMS, "feature"))
    forms = [form for form in _FORMS if form in entry]
    is_file = forms == ["file"] and isinstance(entry["file"], str | os.PathLike)
    if len(forms) != 1 or (not is_file and entry.keys() & {"file", "feature"}):
        raise ValueError(
            f"{what} is {entry!r:.60}; give one of line, polygon and file. Only a file takes a "
            "feature."
        )
    return forms[0], entry[forms[0]], entry.get("feature")


def _typed(form: str, source: Any, what: str) -> list[Any]:
    if not isinstance(source, shapely.Geometry):
        corners, fewest = checks.points(what, source), 3 if form == "polygon" else 2
        if (count := len(np.unique(corners, axis=0))) < fewest:
            raise ValueError(
                f"{what} has {counted(count, 'different corner')}; give a {form} at least {fewest}."
            )
        source = (shapely.Polygon if form == "polygon" else shapely.LineString)(corners)
    parts = parts_of(shapely.force_2d(source))
    if any(isinstance(part, shapely.Point) for part in parts):
        raise ValueError(f"{what} is a point; give a line or a polygon.")
    return parts


def _repaired(layer: AreaLayer, projection: Projection | None, notes: list[str]) -> Any:
    """Among many footprints a few are always invalid, and all of their ground is still wall."""
    shapes = np.array(projected_shapes(layer, projection, notes), dtype=object)
    faulty = np.flatnonzero(~shapely.is_valid(shapes))
    if len(faulty):
        shapes[faulty] = shapely.make_valid(shapes[faulty], method="structure", keep_collapsed=True)
        notes.append(
            f"Repaired in {os.path.basename(layer.name)}, as they cross themselves or have no "
            f"area: {listed((layer.labels[index] for index in faulty), 8)}."
        )
    return shapes


def _selector(layer: AreaLayer, index: int) -> str:
    """How the file's other shapes could be chosen without this one, for a message."""
    for key, own in layer.attributes[index].items():
        texts = [value for one in layer.attributes if isinstance(value := one.get(key), str)]
        others = [value for value in dict.fromkeys(texts) if value and value != own]
        if isinstance(own, str) and others:
            walls = [value for value in others if "wall" in value.lower()]
            return f"--walls FILE#{key}={(walls or others)[0]} or the like"
    return "--walls FILE#NAME or FILE#ATTRIBUTE=VALUE"
