"""Areas and lines from a GIS file, a drawing or a table of corners, chosen by FILE#NAME."""

import dataclasses
import itertools
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.formats import read_file
from pymoo_wsn.io.geo.coordinate_systems import continuous
from pymoo_wsn.io.geo.layers import AreaLayer, Feature, Layer, feature_layer, parts_of, passed_over
from pymoo_wsn.io.reading import Reading, counted, listed, split_selector
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.positions import read_positions
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.io.tabular.workbooks import workbook_kind

_RING_COLUMNS = values.vocabulary("part ring polygon hole")
_OWN_ATTRIBUTES = ("name", "title", "label", "weight")

Labelled = dict[str, Feature]


def area_layer(source: Any, feature: Any, reading: Reading, keep_lines: bool = False) -> AreaLayer:
    """The shapes of FILE or FILE#SELECTOR, still in its own coordinates.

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
    if workbook_kind(Path(name)) and wanted:
        if len(wanted) > 1:
            raise ValueError(f"{name} is a workbook, whose outline is on one sheet; choose one.")
        reading = dataclasses.replace(reading, sheet=wanted.pop())
    content = read_file(Path(name), reading, notes, areas=True)
    if isinstance(content, Table):
        layer, kept, doubt = _table_shapes(content, wanted, reading, keep_lines)
    else:
        layer, kept = _feature_shapes(name, content, wanted, keep_lines)
        doubt = "is a line, not an area, so its path is closed"
    layer.notes += notes
    shapes = [shapely.force_2d(one.geometry) for one in kept.values()]
    unclosed = [one.unclosed for one in kept.values()]
    layer.xy = shapely.get_coordinates(shapes)
    return AreaLayer(
        **vars(layer),
        shapes=shapes,
        labels=list(kept),
        weights=[_weight(one) for one in kept.values()],
        geodesic={index for index, one in enumerate(kept.values()) if one.geodesic},
        unclosed=dict.fromkeys(np.flatnonzero(unclosed).tolist(), doubt),
    )


def _feature_shapes(
    name: str, features: list[Feature], wanted: list[Any], keep_lines: bool
) -> tuple[Layer, Labelled]:
    areas, lines, others = [], [], []
    for feature in features:
        parts = parts_of(feature.geometry)
        kinds = shapely.Polygon if keep_lines else shapely.Polygon | shapely.LinearRing
        polygons = [shapely.Polygon(part) for part in parts if isinstance(part, kinds)]
        paths = [part for part in parts if part.length > 0 and not isinstance(part, kinds)]
        corners = shapely.get_coordinates(paths)
        if polygons:
            areas.append(feature._replace(geometry=_whole(polygons, shapely.MultiPolygon)))
        if keep_lines and paths:
            paths = [shapely.LineString(path.coords) for path in paths]
            areas.append(feature._replace(geometry=_whole(paths, shapely.MultiLineString)))
        elif not polygons and len(corners) >= 3:
            unclosed = bool((corners[0] != corners[-1]).any())
            lines.append(feature._replace(geometry=shapely.Polygon(corners), unclosed=unclosed))
        elif not polygons:
            others.append(feature)
        elif len(polygons) < len(parts):
            others.append(feature._replace(geometry=None))
    if not areas and not lines:
        raise ValueError(f"{name} holds no polygon; draw the outline as one, or list its corners.")
    found = _labelled(areas + lines)
    labels = list(found)
    kept = _choose(name, found, labels[: len(areas)] or labels, wanted)
    origin = f"{'shape' if keep_lines else 'polygon'}{'s' * (len(kept) > 1)} {listed(kept, 5)}"
    origin = f"{origin} of {len(areas or lines)}" if len(found) > 1 else "one polygon"
    layer = feature_layer(name, list(kept.values()), origin)
    if not areas:
        layer.notes.append(f"{name} has no polygon, so its path is closed into one.")
    if left := [label for label in labels[: len(areas)] or labels if label not in kept]:
        layer.notes.append(f"Not chosen: {listed(left, 8)}.")
    others += [found[label] for label in labels[len(areas) :] if areas and label not in kept]
    layer.notes += passed_over(others, "polygons")
    keys = (
        key for one in kept.values() for key, v in one.properties.items() if v not in (None, "")
    )
    chosen_by = {values.name_key(str(selector).partition("=")[0]) for selector in wanted}
    unused = [
        k
        for k in dict.fromkeys(keys)
        if values.name_key(k) not in {*_OWN_ATTRIBUTES, *chosen_by, ""}
    ]
    if unused:
        layer.notes.append(f"Attributes not used: {listed(unused, 8)}.")
    return layer, kept


def _whole(parts: list[Any], collection: Any) -> Any:
    return parts[0] if len(parts) == 1 else collection(parts)


def _labelled(features: list[Feature]) -> Labelled:
    return {
        f"{number}" + (f" {one.title!r}" if one.title else ""): one
        for number, one in enumerate(features, 1)
    }


def _choose(name: str, found: Labelled, usual: list[str], wanted: list[Any]) -> Labelled:
    """The `usual` shapes, or all that any selector picks: among those if it can, else among all."""
    labels = set() if wanted else set(usual)
    for selector in wanted:
        picked = _picked({label: found[label] for label in usual}, selector)
        picked = picked or _picked(found, selector)
        if not picked:
            groups = list(dict.fromkeys(repr(one.group) for one in found.values() if one.group))
            keys = list(dict.fromkeys(key for one in found.values() for key in one.properties))
            raise ValueError(
                f"{name} has no polygon {selector!r}; after --feature or FILE#, give a number or "
                f"a name from: {listed(found)}."
                + f" Its layers are {listed(groups)}." * bool(groups)
                + f" ATTRIBUTE=VALUE chooses by {listed(keys)}." * bool(keys)
            )
        labels.update(picked)
    return {label: one for label, one in found.items() if label in labels}


def _picked(found: Labelled, selector: Any) -> list[str]:
    key = values.name_key(selector)
    attribute, equals, value = str(selector).partition("=")
    pair = values.name_key(attribute), values.name_key(value)

    def pairs(one: Feature) -> list[tuple[str, str]]:
        return [(values.name_key(k), values.name_key(v)) for k, v in one.properties.items()]

    for matches in (
        lambda label, one: isinstance(selector, str) and values.name_key(one.title) == key,
        lambda label, one: label.split()[0] == key,
        lambda label, one: equals and pair in pairs(one),
        lambda label, one: key in map(values.name_key, (*one.groups, *one.properties.values())),
    ):
        if picked := [label for label, one in found.items() if matches(label, one)]:
            return picked
    return []


def _weight(feature: Feature) -> Any:
    value = next((v for key, v in feature.properties.items() if key.lower() == "weight"), None)
    if value is None or value != value or value == "":
        return None
    # Text that is no number is kept, to be refused only if the polygon is a preferred area.
    return values.length(value, ".") if values.is_length(value) else value


def _table_shapes(
    table: Table, wanted: list[Any], reading: Reading, keep_lines: bool
) -> tuple[Layer, Labelled, str]:
    """Also gives the reason to doubt that a ring which is left open was meant as an area."""
    layer, pair = read_positions(table, {}, reading, skippable=False)
    marks = [c for c in range(table.width) if _RING_COLUMNS & set(headers.words(table.label(c)))]
    free = [c for c in range(table.width) if c not in (*marks, *pair[:2])]
    unused = [table.label(c) for c in free if any(cell != "" for cell in table.column(c))]
    runs = _runs(table, layer.xy, marks, 2 if keep_lines else 3)
    unclosed = [bool((layer.xy[run[0]] != layer.xy[run[-1]]).any()) for run in runs]
    if keep_lines:
        shapes = {index: shapely.LineString(layer.xy[run]) for index, run in enumerate(runs)}
    else:
        shapes = _nested(runs, layer.xy, continuous(layer, reading.crs))
    found = _labelled(
        [
            Feature(
                shape,
                {table.label(column): table.rows[runs[index][0]][column] for column in marks},
                unclosed=unclosed[index] and bool(unused) and not keep_lines,
            )
            for index, shape in shapes.items()
        ]
    )
    kept = _choose(table.name, found, list(found), wanted)
    layer.origin = f"{counted(len(table.rows), 'corner')} at {layer.origin}"
    if left := [label for label in found if label not in kept]:
        layer.notes.append(f"Not chosen: {listed(left, 8)}.")
    if unused:
        layer.notes.append(f"Columns not used: {listed(unused)}.")
    doubt = f"may list places, not corners (it has {listed(unused, 8)}), yet its rows are joined"
    return layer, kept, doubt


def _runs(table: Table, xy: Any, marks: list[int], fewest: int) -> list[list[int]]:
    """A ring ends where a part or ring column changes, or where its first corner comes again."""
    runs: list[list[int]] = []
    corners = [tuple(corner) for corner in xy.tolist()]
    for _, rows in itertools.groupby(range(len(xy)), lambda r: [table.rows[r][c] for c in marks]):
        closed = True
        for row in rows:
            if closed:
                runs.append([])
            runs[-1].append(row)
            closed = len(runs[-1]) > 3 and corners[row] == corners[runs[-1][0]]
    for run in runs:
        if len(run) < fewest:
            raise ValueError(
                f"{table.name}: the ring from {table.unit} {table.lines[run[0]]} has "
                f"{counted(len(run), 'corner')}; give at least {fewest}."
            )
    return runs


def _nested(runs: list[list[int]], xy: Any, planar: Any) -> dict[int, shapely.Polygon]:
    """By outer ring. A ring inside another is its hole, and one inside a hole is an island."""
    rings = [shapely.Polygon(planar[run]) for run in runs]
    inner, outer = shapely.STRtree(rings).query(shapely.make_valid(rings), predicate="within")
    smaller = shapely.area(rings)[inner] < shapely.area(rings)[outer] * (1 - 1e-9)
    inner, outer = inner[smaller], outer[smaller]
    depth = np.bincount(inner, minlength=len(rings))
    return {
        i: shapely.Polygon(
            xy[run], [xy[runs[hole]] for hole in inner[outer == i] if depth[hole] == depth[i] + 1]
        )
        for i, run in enumerate(runs)
        if depth[i] % 2 == 0
    }
