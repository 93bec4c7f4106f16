"""Nodes from a table or a GIS file."""

import os
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.formats import read_file
from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import (
    Feature,
    Layer,
    NodeLayer,
    feature_layer,
    parts_of,
    passed_over,
)
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.names import name_key
from pymoo_wsn.io.reading import Reading, counted, listed, split_selector, switch
from pymoo_wsn.io.tabular import amounts, values
from pymoo_wsn.io.tabular.columns import ROLES, Chosen, chosen_columns
from pymoo_wsn.io.tabular.headings import read_headings
from pymoo_wsn.io.tabular.positions import read_positions
from pymoo_wsn.io.tabular.roles import (
    ignored_heights,
    read_ids,
    read_mobility,
    read_radii,
    role_columns,
    taken,
)
from pymoo_wsn.io.tabular.rows import conditions_of, keep_complete, keep_matching
from pymoo_wsn.io.tabular.tables import Table, frame_table, is_data, record_table
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field

_SUMMARIES = values.vocabulary("total totals sum subtotal average mean summe gesamt")


@dataclass(frozen=True, eq=False)
class Nodes:
    """What `read_nodes` found, in the file's order.

    Args:
        ids: As typed; 1, 2, 3... where the file has none.
        xy: (n, 2) positions in metres.
        radius: (n,) metres, NaN where a cell is empty; None without such a column.
        mobile: (n,) booleans; None without such a column.
        projection: The way back to the file's coordinates; None for plain metres.
        notes: Lines that say how the file was read.
        heading: (n,) degrees clockwise from the plane's +y, as `Sector` takes them, and NaN where
            a cell is empty; None unless `columns` names such a column.
    """

    ids: tuple[str, ...]
    xy: Floats
    radius: Floats | None
    mobile: Any
    projection: Projection | None
    notes: tuple[str, ...]
    heading: Floats | None = None


def read_nodes(
    source: Any,
    *,
    columns: Any = None,
    crs: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    projection: Projection | None = None,
    where: Any = None,
    skip_incomplete: bool = False,
    inside_only: Field | None = None,
) -> Nodes:
    """Read nodes, in metres. A message that names a flag, such as --crs, means that keyword.

    Args:
        source: A DataFrame, or a file: delimited text, xlsx, xls, ods, TSPLIB, GeoJSON, WKT, KML,
            KMZ, GPX, GeoPackage, Shapefile or DXF. "FILE#NAME" gives `sheet`, and
            "FILE#COLUMN=VALUE" adds to `where`.
        columns: A column's name or number for each role that needs one, as "lat=2,lon=3" or a
            dict. The roles are x, y, lon, lat, id, radius, mobile and heading.
        crs: The coordinate system of a file that does not state its own; "local" for metres.
        sheet: A workbook's sheet, a GIS file's layer, or a KML folder with its subfolders.
        encoding: A text file's code page.
        decimal: "point" or "comma".
        projection: That of the field, so that both lie in the same plane.
        where: The rows to keep, as "COLUMN=VALUE", a list of those, or a dict. A row must have,
            in every column that is named, one of the values given for it.
        skip_incomplete: Whether rows with no position are left out, rather than refused.
        inside_only: A field, from `read_field` or in plain metres. Nodes outside it are left
            out, and its projection is used.

    Returns:
        The nodes in the file's order: `ids`, (n, 2) `xy` in metres, (n,) `radius` in metres and
        (n,) `mobile` (each None without such a column), the `projection`, and `notes` that list
        what was read and what was left out. With a heading in `columns`, (n,) `heading` is in
        degrees, turned from true north to the plane's +y.

    Raises:
        ValueError: If the file is faulty or can be read in two ways. The message names the mend.

    Example:
        >>> import pandas as pd
        >>> table = pd.DataFrame({"id": ["a", "b"], "x": [5, None], "y": [8, None]})
        >>> nodes = wsn.read_nodes(table, skip_incomplete=True)
        >>> nodes.ids, nodes.xy.tolist()
        (('a',), [[5.0, 8.0]])
    """
    if not isinstance(inside_only, Field | None):
        raise ValueError("inside_only needs the field itself here; give one from read_field.")
    skip = switch("skip_incomplete", skip_incomplete)
    layer = node_layer(source, Reading(columns, crs, sheet, encoding, decimal, where, skip))
    onto = projection or getattr(inside_only, "projection", None)
    projection = coordinate_systems.settle([layer], [], crs, onto=onto, whole_degrees=True)
    if inside_only is not None:
        if projection and not onto:
            raise ValueError(
                f"{layer.name} has map coordinates, but the field of inside_only is in plain "
                "metres; read both from files on the map, or give their projection."
            )
        layer.notes += proximity.keep_inside(layer, inside_only, projection)
    xy = coordinate_systems.in_metres(layer, projection)
    if projection and layer.heading is not None:
        layer.heading = (layer.heading + projection.north(xy)) % 360
    return Nodes(
        tuple(map(layer.id_of, range(len(xy)))),
        xy,
        None if np.isnan(layer.radius).all() else layer.radius,
        layer.mobile,
        projection,
        (*layer.notes, *(projection.distortion(xy) if projection else ())),
        layer.heading,
    )


def node_layer(source: Any, reading: Reading, noun: str = "node") -> NodeLayer:
    """The nodes of `source`, still in its own coordinates. See `read_nodes`."""
    content: Table | list[Feature]
    notes: list[str] = []
    if hasattr(source, "columns"):
        content = frame_table(source)
    elif isinstance(source, str | os.PathLike):
        source, reading = selected(os.fspath(source), reading)
        content = read_rows(source, reading, notes)
    else:
        raise ValueError(f"The nodes are a {type(source).__name__}; give a file or a DataFrame.")
    if isinstance(content, Table):
        table, (layer, chosen, used) = content, row_layer(content, reading)
    else:
        table, layer = _points(str(source), content, reading)
        chosen, used = chosen_columns(table, reading.columns), set()
        if set(chosen) & set(ROLES[:4]):
            raise ValueError(f"{source} has positions of its own; leave them out of --columns.")
    roles = role_columns(table, chosen, used, reading)
    layer.origin = f"{counted(len(table.rows), noun)} at {layer.origin}"
    layer.notes[:0] = taken(table, roles) or [f"The {noun}s are numbered in their order."]
    layer.notes += notes
    return NodeLayer(
        **vars(layer),
        ids=read_ids(table, roles["id"]),
        radius=read_radii(table, roles.get("radius"), reading.decimal),
        mobile=read_mobility(table, roles.get("mobile")),
        heading=read_headings(table, roles.get("heading")),
        amounts={
            role: amounts.read_amounts(table, column, role, reading.decimal)
            for role, column in roles.items()
            if role in amounts.ROLES and column is not None
        },
        may_be_elevations=amounts.may_be_elevations(table, roles, chosen),
        noun=noun,
    )


def read_rows(
    name: str, reading: Reading, notes: list[str], areas: bool = False
) -> Table | list[Feature]:
    """`read_file`, but records that have no geometry, as in plain JSON, make a table."""
    content = read_file(Path(name), reading, notes, areas)
    if isinstance(content, list) and content and all(one.geometry is None for one in content):
        return record_table(name, [one.properties for one in content], range(1, len(content) + 1))
    return content


def row_layer(table: Table, reading: Reading) -> tuple[Layer, Chosen, set[int]]:
    """The position of each row that is kept, the user's choice of columns, and those it took."""
    chosen = chosen_columns(table, reading.columns)
    keep_matching(table, reading.where)
    last = table.rows[-1]
    is_summary = bool(last) and str(last[0]).lower().rstrip(":") in _SUMMARIES
    if is_summary and (is_data(last) or not reading.skip_incomplete):
        raise table.fault(-1, 0, "looks like a summary, not a node", "rename it")
    layer, pair = read_positions(table, chosen, reading)
    return layer, chosen, set(pair[:2])


def selected(source: str, reading: Reading) -> tuple[str, Reading]:
    """FILE#NAME stands for --sheet NAME, and FILE#COLUMN=VALUE for one more --where."""
    name, selectors = split_selector(source)
    for selector in selectors:
        if "=" in selector:
            reading = replace(reading, where=[*conditions_of(reading.where), selector])
        else:
            reading = replace(reading, sheet=selector)
    return name, reading


def _points(name: str, features: list[Feature], reading: Reading) -> tuple[Table, Layer]:
    """The attributes and the positions of the point features."""
    sheet, found, others, elsewhere = reading.sheet, [], [], Counter[str]()
    for number, feature in enumerate(features, 1):
        parts = parts_of(feature.geometry)
        points = [part for part in parts if isinstance(part, shapely.Point)]
        if sheet is not None and name_key(sheet) not in map(name_key, feature.groups):
            elsewhere[feature.group] += 1
            continue
        if len(points) < len(parts):
            others.append(feature)
        found += [(number, feature._replace(geometry=p)) for p in (points if parts else [None])]
    if not found:
        layers = sorted({name for one in features for name in (*one.folders, one.group) if name})
        mend = f"give --sheet one of {layers}" if sheet and layers else "an outline goes in --field"
        raise ValueError(f"{name} holds no points{f' in {sheet!r}' if sheet else ''}; {mend}.")
    table = record_table(name, [one.properties for _, one in found], [n for n, _ in found])
    kept = [found[row][1] for row in keep_matching(table, reading.where)]
    placed = [one.geometry is not None for one in kept]
    if not all(placed):
        row = placed.index(False)
        fault = (
            f"{name}, feature {table.lines[row]} ({kept[row].title or 'unnamed'}) has no position; "
            "give it one, or remove it."
        )
        kept = [kept[row] for row in keep_complete(table, placed, reading.skip_incomplete, fault)]
    groups = list(dict.fromkeys(feature.group for feature in kept))
    if len(groups) > 1 and not any(feature.folders for feature in kept):
        raise ValueError(f"{name} has points in the layers {groups}; choose one with --sheet.")
    layer = feature_layer(name, kept, "its points")
    layer.notes = table.notes
    if len(groups) > 1:
        layer.notes.append(f"Took the points of the folders {groups}; --sheet chooses one.")
    if elsewhere:
        shown = listed(f"{group!r} ({counted(n, 'feature')})" for group, n in elsewhere.items())
        layer.notes.append(f"Passed over, as --sheet chose {sheet!r}: {shown}.")
    layer.notes += passed_over(others, "points")
    heights = shapely.get_coordinates([one.geometry for one in kept], include_z=True)[:, 2]
    layer.notes += ignored_heights("its points", heights, reading.on_terrain)
    return table, layer
