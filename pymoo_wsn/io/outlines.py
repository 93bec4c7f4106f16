"""Polygons from a GIS file or a table of corners."""

import itertools
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.formats import is_workbook, read_file
from pymoo_wsn.io.geo.layers import AreaLayer, Feature, feature_layer, parts_of
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.positions import read_positions
from pymoo_wsn.io.tabular.tables import Table

_RING_COLUMNS = values.vocabulary("part ring polygon hole")


def area_layer(source: Any, feature: Any, crs: Any, decimal: str | None) -> AreaLayer:
    """The polygons of FILE or FILE#FEATURE, still in its own coordinates."""
    name = os.fspath(source)
    if "#" in name and not os.path.exists(name):
        name, _, suffix = name.rpartition("#")
        feature = suffix if feature is None else feature
    sheet, feature = (feature, None) if is_workbook(Path(name)) else (None, feature)
    content = read_file(Path(name), sheet, areas=True)
    if isinstance(content, Table):
        corners, _ = read_positions(content, {}, crs, decimal)
        shapes = _nested(_rings(content, corners.xy))
        found = [Feature(shape, {}, crs=corners.crs) for shape in shapes]
        kept = _choose(name, found, feature)
        corners.xy = shapely.get_coordinates([one.geometry for one in kept.values()])
        corners.origin = f"{len(content.rows)} corners at {corners.origin}"
        layer = corners
    else:
        found, notes = _polygons(name, content)
        kept = _choose(name, found, feature)
        shown = ", ".join(list(kept)[:5]) + ", ..." * (len(kept) > 5)
        origin = f"polygon{'s' * (len(kept) > 1)} {shown} of {len(found)}"
        layer = feature_layer(name, list(kept.values()), origin if found[1:] else "one polygon")
        layer.notes += notes
    return AreaLayer(
        **vars(layer),
        shapes=[shapely.force_2d(one.geometry) for one in kept.values()],
        labels=list(kept),
        weights=[_weight(one) for one in kept.values()],
    )


def _polygons(name: str, features: list[Feature]) -> tuple[list[Feature], list[str]]:
    """The features that are areas; failing those, paths, which are how a boundary is walked."""
    found = []
    for feature in features:
        parts = [part for part in parts_of(feature.geometry) if isinstance(part, shapely.Polygon)]
        if parts:
            whole = parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)
            found.append(feature._replace(geometry=whole))
    if found:
        others = len(features) - len(found)
        return found, [f"Passed over {others} of its features, which are not polygons."] * (
            others > 0
        )
    for feature in features:
        lines = [part for part in parts_of(feature.geometry) if part.length > 0]
        corners = shapely.get_coordinates(lines)
        if len(corners) >= 3:
            found.append(feature._replace(geometry=shapely.Polygon(corners)))
    if not found:
        raise ValueError(f"{name} holds no polygon; draw the outline as one, or list its corners.")
    return found, [f"{name} has no polygon, so its path is closed into one."]


def _choose(name: str, found: list[Feature], wanted: Any) -> dict[str, Feature]:
    """By label: all of them, or those that have the name, attribute, layer or number wanted."""
    labelled = {
        f"{number}" + (f" {one.title!r}" if one.title else ""): one
        for number, one in enumerate(found, 1)
    }
    if wanted is None:
        return labelled

    def same(value: Any) -> bool:
        return values.folded(values.text_of(value).strip()) == values.folded(str(wanted).strip())

    for matches in (
        lambda label, one: isinstance(wanted, str) and same(one.title),
        lambda label, one: same(label.split()[0]),
        lambda label, one: any(same(f"{k}={values.text_of(v)}") for k, v in one.properties.items()),
        lambda label, one: same(one.group) or any(map(same, one.properties.values())),
    ):
        if kept := {label: one for label, one in labelled.items() if matches(label, one)}:
            return kept
    raise ValueError(
        f"{name} has no polygon {wanted!r}; give --feature a number or a name from: "
        f"{', '.join(list(labelled)[:20])}{', ...' * (len(labelled) > 20)}."
    )


def _weight(feature: Feature) -> Any:
    value = next((v for key, v in feature.properties.items() if key.lower() == "weight"), None)
    if value is None or value != value or value == "":
        return None
    # Text that is no number is kept, to be refused only if the polygon is a preferred area.
    return values.length(value, ".") if values.is_length(value) else value


def _rings(table: Table, xy: Any) -> list[shapely.Polygon]:
    """A ring ends where a part or ring column changes, or where its first corner comes again."""
    marks = [c for c in range(table.width) if _RING_COLUMNS & set(headers.words(table.label(c)))]
    rings: list[list[int]] = []
    corners = [tuple(corner) for corner in xy.tolist()]
    for _, rows in itertools.groupby(range(len(xy)), lambda r: [table.rows[r][c] for c in marks]):
        closed = True
        for row in rows:
            if closed:
                rings.append([])
            rings[-1].append(row)
            closed = len(rings[-1]) > 3 and corners[row] == corners[rings[-1][0]]
    for ring in rings:
        if len(ring) < 3:
            raise ValueError(
                f"{table.name}: the ring from {table.unit} {table.lines[ring[0]]} has "
                f"{len(ring)} corners; give at least three."
            )
    return [shapely.Polygon(xy[ring]) for ring in rings]


def _nested(rings: list[shapely.Polygon]) -> list[shapely.Polygon]:
    """A ring inside another is its hole, and one inside a hole is an island."""
    inner, outer = shapely.STRtree(rings).query(shapely.make_valid(rings), predicate="within")
    smaller = shapely.area(rings)[inner] < shapely.area(rings)[outer] * (1 - 1e-9)
    inner, outer = inner[smaller], outer[smaller]
    depth = np.bincount(inner, minlength=len(rings))
    return [
        shapely.Polygon(
            ring.exterior,
            [rings[hole].exterior for hole in inner[outer == i] if depth[hole] == depth[i] + 1],
        )
        for i, ring in enumerate(rings)
        if depth[i] % 2 == 0
    ]
