"""Areas and lines from a GIS file, a drawing or a table, chosen by FILE#NAME."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.formats import read_file
from pymoo_wsn.io.geo.layers import (
    TITLES,
    AreaLayer,
    Feature,
    Layer,
    feature_layer,
    parts_of,
    passed_over,
)
from pymoo_wsn.io.geo.markup import PATH_POINTS
from pymoo_wsn.io.geo.selectors import Labelled, attributes_of, choose, labelled, not_chosen
from pymoo_wsn.io.names import name_key
from pymoo_wsn.io.reading import MOST_COLUMNS, Reading, listed, split_selector
from pymoo_wsn.io.tabular import values
from pymoo_wsn.io.tabular.corners import table_shapes
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.io.tabular.workbooks import workbook_kind
from pymoo_wsn.model.demand import LINES, POINTS, POLYGONS

# By the lowest dimension that is kept: what is looked for, and what is said if there is none.
_WORDS = {
    POINTS: ("points, lines or polygons", "no point, line or polygon; give a file that does"),
    LINES: ("lines or polygons", "no line and no polygon; give a file that does"),
    POLYGONS: ("polygons", "no polygon; draw the outline as one, or list its corners"),
}


def area_layer(source: Any, feature: Any, reading: Reading, keep_lines: bool = False) -> AreaLayer:
    """The shapes of FILE or FILE#SELECTOR with their attributes, still in its own coordinates.

    `coordinate_systems.settle` and then `shapes.shapes_in_metres` bring them into a site's plane.

    Args:
        feature: A selector, or a list of them, in place of the one after the #. A selector is a
            name, a number from 1, `attribute=value`, a layer or a folder; of a workbook, a sheet.
        keep_lines: Whether lines stay lines, beside the polygons. Otherwise lines are read only
            where no polygon is chosen, and each is closed into an area.
    """
    name, suffix = split_selector(os.fspath(source))
    notes: list[str] = []
    wanted = (
        list(feature) if isinstance(feature, list | tuple) else [feature] * (feature is not None)
    )
    if wanted and suffix:
        notes.append(f"--feature takes the place of #{suffix[0]}.")
    wanted = wanted or suffix
    if workbook_kind(Path(name)) and (sheets := [one for one in wanted if "=" not in str(one)]):
        if len(sheets) > 1:
            raise ValueError(f"{name} is a workbook, whose outline is on one sheet; choose one.")
        reading = dataclasses.replace(reading, sheet=sheets[0])
        wanted.remove(sheets[0])
    content = read_file(Path(name), reading, notes, areas=True)
    doubt = "is a line, not an area, so its path is closed"
    if isinstance(content, Table):
        layer, kept, doubt = table_shapes(content, wanted, reading, keep_lines)
    else:
        layer, kept = feature_shapes(name, content, wanted, LINES if keep_lines else POLYGONS)
        used = [*TITLES, *["weight"] * (not keep_lines), *attributes_of(wanted)]
        layer.notes += _unused_attributes(kept, used)
    layer.notes += notes
    shapes = [shapely.force_2d(one.geometry) for one in kept.values()]
    unclosed = [one.unclosed for one in kept.values()]
    layer.xy = shapely.get_coordinates(shapes)
    return AreaLayer(
        **vars(layer),
        shapes=shapes,
        labels=list(kept),
        weights=[_weight(one) for one in kept.values()],
        attributes=[one.properties for one in kept.values()],
        geodesic={index for index, one in enumerate(kept.values()) if one.geodesic},
        unclosed=dict.fromkeys(np.flatnonzero(unclosed).tolist(), doubt),
    )


def feature_shapes(
    name: str, features: list[Feature], wanted: list[Any], lowest: int
) -> tuple[Layer, Labelled]:
    """The coordinates of the chosen features, and those features by their labels.

    Args:
        lowest: The lowest dimension that is kept: POINTS, LINES or POLYGONS.
    """
    shapes, closable, others = _sorted_by_use(features, lowest)
    noun = "polygon" if lowest == POLYGONS else "shape"
    kinds, lack = _WORDS[lowest]
    if not shapes and not (closable and lowest == POLYGONS):
        raise ValueError(f"{name} holds {lack}.")
    found = labelled(shapes + closable)
    labels = list(found)
    usual = labels[: len(shapes)] or labels
    kept = choose(name, found, usual, wanted, noun)
    origin = f"{noun}{'s' * (len(kept) > 1)} {listed(kept, 5)} of {len(found):,}"
    layer = feature_layer(name, list(kept.values()), origin if len(found) > 1 else f"one {noun}")
    if not shapes:
        layer.notes.append(f"{name} has no polygon, so its path is closed into one.")
    layer.notes += not_chosen({key: found[key] for key in usual if key not in kept}, wanted)
    others += [found[label] for label in labels[len(usual) :] if label not in kept]
    layer.notes += passed_over(others, kinds)
    return layer, kept


def _sorted_by_use(
    features: list[Feature], lowest: int
) -> tuple[list[Feature], list[Feature], list[Feature]]:
    """The shapes of the kinds to keep, the lines that could be closed into areas, and the rest."""
    # A drawing's closed line is an area, except where lines are what is looked for.
    rings = () if lowest == LINES else (shapely.LinearRing,)
    shapes, closable, others = [], [], []
    for feature in (one for one in features if one.group not in PATH_POINTS or one.folders):
        parts = parts_of(feature.geometry)
        polygons = [shapely.Polygon(p) for p in parts if isinstance(p, (shapely.Polygon, *rings))]
        points = [part for part in parts if isinstance(part, shapely.Point)]
        lines = [
            shapely.LineString(part.coords)
            for part in parts
            if part.length > 0 and not isinstance(part, (shapely.Polygon, *rings))
        ]
        kinds = {
            shapely.MultiPolygon: polygons,
            shapely.MultiLineString: lines * (lowest <= LINES),
            shapely.MultiPoint: points * (lowest == POINTS),
        }
        wholes = [kind(some) if some[1:] else some[0] for kind, some in kinds.items() if some]
        shapes += [feature._replace(geometry=whole) for whole in wholes]
        if not wholes and len(corners := shapely.get_coordinates(lines)) >= 3:
            unclosed = bool((corners[0] != corners[-1]).any())
            area = shapely.Polygon(corners)
            if len(lines) > 1 and all(line.is_ring for line in lines):
                area, unclosed = shapely.build_area(shapely.union_all(lines)), False
            closable.append(feature._replace(geometry=area, unclosed=unclosed))
        elif not wholes or sum(map(len, kinds.values())) < len(parts):
            others.append(feature)
    return shapes, closable, others


def _unused_attributes(kept: Labelled, used: list[str]) -> list[str]:
    known = {"", *map(name_key, used)}
    filled = dict.fromkeys(
        key
        for one in kept.values()
        for key, value in one.properties.items()
        if value not in (None, "") and value == value
    )
    unused = [key for key in filled if name_key(key) not in known]
    return [f"Attributes not used: {listed(unused, MOST_COLUMNS)}."] * bool(unused)


def _weight(feature: Feature) -> Any:
    value = next((v for key, v in feature.properties.items() if key.lower() == "weight"), None)
    if value is None or value != value or value == "":
        return None
    # Text that is no number is kept, to be refused only if the polygon is a preferred area.
    return values.length(value, ".") if values.is_length(value) else value
