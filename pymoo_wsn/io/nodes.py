"""Nodes from a table or a GIS file."""

import os
import re
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.formats import read_file
from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import (
    FEATURE_ID,
    Feature,
    Layer,
    NodeLayer,
    feature_layer,
    parts_of,
    passed_over,
)
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.reading import Reading, counted, listed, split_selector, switch
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.columns import Chosen, chosen_columns
from pymoo_wsn.io.tabular.plan_tables import is_plan
from pymoo_wsn.io.tabular.positions import read_lengths, read_positions
from pymoo_wsn.io.tabular.rows import conditions_of, keep_complete, keep_matching
from pymoo_wsn.io.tabular.tables import Table, frame_table, is_data, record_table
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field

_FLAT = "Coverage and radio links are worked out as if all nodes stood on one level."
_KEYS = values.vocabulary("fid ogc_fid objectid")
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
    """

    ids: tuple[str, ...]
    xy: Floats
    radius: Floats | None
    mobile: Any
    projection: Projection | None
    notes: tuple[str, ...]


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
            dict. The roles are x, y, lon, lat, id, radius and mobile.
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
        what was read and what was left out.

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
    return Nodes(
        tuple(map(layer.id_of, range(len(xy)))),
        xy,
        None if np.isnan(layer.radius).all() else layer.radius,
        layer.mobile,
        projection,
        (*layer.notes, *(projection.distortion(xy) if projection else ())),
    )


def node_layer(source: Any, reading: Reading) -> NodeLayer:
    """The nodes of `source`, still in its own coordinates. See `read_nodes`."""
    content: Table | list[Feature]
    notes: list[str] = []
    if hasattr(source, "columns"):
        content = frame_table(source)
    elif isinstance(source, str | os.PathLike):
        source, reading = _selected(os.fspath(source), reading)
        content = read_file(Path(source), reading, notes)
    else:
        raise ValueError(f"The nodes are a {type(source).__name__}; give a file or a DataFrame.")
    if isinstance(content, list) and content and all(one.geometry is None for one in content):
        records = [feature.properties for feature in content]
        content = record_table(str(source), records, range(1, len(records) + 1))
    if isinstance(content, Table):
        table, chosen = content, chosen_columns(content, reading.columns)
        keep_matching(table, reading.where)
        last = table.rows[-1]
        is_summary = bool(last) and str(last[0]).lower().rstrip(":") in _SUMMARIES
        if is_summary and (is_data(last) or not reading.skip_incomplete):
            raise table.fault(-1, 0, "looks like a summary, not a node", "rename it")
        layer, pair = read_positions(table, chosen, reading)
        used = set(pair[:2])
    else:
        table, layer = _points(str(source), content, reading)
        chosen, used = chosen_columns(table, reading.columns), set()
        if set(chosen) - {"id", "radius", "mobile"}:
            raise ValueError(f"{source} has positions of its own; leave them out of --columns.")
    roles = _roles(table, chosen, used)
    read = ", ".join(f"{role} from {table.label(c)}" for role, c in roles.items() if c is not None)
    layer.origin = f"{counted(len(table.rows), 'node')} at {layer.origin}"
    layer.notes.insert(0, f"Took {read}." if read else "The nodes are numbered in their order.")
    layer.notes += notes
    return NodeLayer(
        **vars(layer),
        ids=_ids(table, roles["id"]),
        radius=_radii(table, roles["radius"], reading.decimal),
        mobile=_mobility(table, roles["mobile"]),
    )


def _selected(source: str, reading: Reading) -> tuple[str, Reading]:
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
        if sheet is not None and values.name_key(sheet) not in map(values.name_key, feature.groups):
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
    layer.notes += _ignored_heights("its points", heights)
    return table, layer


def _ignored_heights(where: str, heights: Any) -> list[str]:
    known = np.asarray(heights)[np.isfinite(heights)]
    if len(known) == 0 or np.ptp(known) == 0:
        return []
    return [f"Heights are ignored: those in {where} are up to {np.ptp(known):g} m apart. {_FLAT}"]


def _note_heights(table: Table, columns: list[int]) -> None:
    """Nodes on different floors would otherwise seem to be neighbours, with no word said."""
    for column in columns:
        label, cells = table.label(column), table.column(column)
        words = set(headers.words(label))
        if words & headers.HEIGHTS:
            numbers = [
                values.length(cell, ".", headers.unit(label) or 1)
                for cell in cells
                if values.is_length(cell)
            ]
            table.notes += _ignored_heights(label, numbers)
        elif words & headers.STOREYS and len(set(cells)) > 1:
            table.notes.append(
                f"Floors are ignored: {label} has {len(set(cells))} values, of which --where picks "
                f"one. {_FLAT}"
            )


def _roles(table: Table, chosen: Chosen, used: set[int]) -> Chosen:
    """The column, or None, for each of id, radius and mobile."""
    free = [c for c in range(table.width) if c not in used and c not in chosen.values()]
    free = [c for c in free if any(row[c] != "" for row in table.rows)]
    named = {column: headers.role(table.label(column)) for column in free if table.header}
    labels = [label.lower() for label in table.header or ()]
    for column, role in named.items():
        if labels[column : column + 3] == ["r", "g", "b"]:
            named[column] = None
        if role == "kind":
            kinds = {values.folded(str(cell)) for cell in table.column(column)}
            known = values.MOVES | values.STAYS
            telling = kinds & values.MOVES or kinds <= known or is_plan(table)
            named[column] = "mobile" if telling else None
    roles: Chosen = {"id": chosen["id"] if "id" in chosen else _id_column(table, free, named)}
    for role, names in (("radius", ("radius",)), ("mobile", ("mobile", "fixed"))):
        matches = [column for column, name in named.items() if name in names]
        if role not in chosen and len({tuple(table.column(c)) for c in matches}) > 1:
            raise ValueError(
                f"{table.name} has several {role} columns: {[table.label(c) for c in matches]}; "
                f"choose with --columns {role}={matches[0] + 1}."
            )
        roles[role] = chosen.get(role, matches[0] if matches else None)
    unused = [column for column in free if column not in roles.values()]
    if unused:
        table.notes.append(f"Columns not used: {listed(map(table.label, unused))}.")
    _note_heights(table, unused)
    return roles


def _id_column(table: Table, free: list[int], named: dict[int, str | None]) -> int | None:
    """A column called id; else a name, another sort of id or the first, if it tells nodes apart."""
    ids = [column for column, role in named.items() if role == "id"]
    if ids or (table.header is None and free[:1] == [0] and table.width == 3):
        return (ids or free)[0]
    labels = [column for column, role in named.items() if role == "label"]
    labels += [column for column in named if "id" in headers.words(table.label(column))]
    labels += [c for c in free[:1] if named.get(c) is None and (c == 0 or table.header is None)]
    labels += [c for c in free if table.unit == "feature" and table.label(c).lower() in _KEYS]
    # A GeoJSON feature's own id comes first, unless it only counts rows.
    labels.sort(key=lambda c: table.label(c) != FEATURE_ID or str(table.rows[0][c]) == "0")
    for column in labels:
        texts = [values.text_of(cell) for cell in table.column(column)]
        measured = named.get(column) is None and any(
            re.fullmatch(r"-?\d+[.,]\d+", t) for t in texts
        )
        if all(texts) and len(set(texts)) == len(texts) and not measured:
            return column
    if labels and table.header:
        table.notes.append(f"{table.label(labels[0])} does not tell the nodes apart, so is no id.")
    return None


def _ids(table: Table, column: int | None) -> tuple[str, ...] | None:
    if column is None:
        return None
    # Spreadsheets keep text from being read as a number or a formula with ="007" and '=.
    plain = re.compile(r"""^(?:="(.*)"|'(\s*[=+\-@].*))$""", re.DOTALL)
    ids = tuple(plain.sub(r"\1\2", values.text_of(cell)) for cell in table.column(column))
    for blank in ("", values.UNCALCULATED):
        if blank in ids:
            fault = table.fault(ids.index(blank), column, "is empty")
            raise ValueError(f"{fault} --columns id=none numbers the nodes instead.")
    name, count = Counter(ids).most_common(1)[0]
    if count > 1:
        first = ids.index(name)
        raise ValueError(
            f"{table.name}: the id {name!r} is at {table.unit} {table.lines[first]} and again at "
            f"{table.unit} {table.lines[ids.index(name, first + 1)]}; give each node its own, "
            "choose another column with --columns id=NAME, or number the nodes with --columns "
            "id=none."
        )
    return ids


def _radii(table: Table, column: int | None, decimal: str | None) -> Floats:
    if column is None:
        return np.full(len(table.rows), np.nan)
    radii = read_lengths(table, (column,), decimal, optional=True)[:, 0]
    for row in np.flatnonzero(radii <= 0).tolist():
        raise table.fault(row, column, "is not above 0")
    return radii


def _mobility(table: Table, column: int | None) -> Any:
    if column is None:
        return None
    yes_moves = headers.role(table.label(column)) != "fixed"
    meanings = dict.fromkeys(values.YES, yes_moves) | dict.fromkeys(values.NO, not yes_moves)
    meanings |= dict.fromkeys(values.MOVES, True) | dict.fromkeys(values.STAYS, False)
    if is_plan(table):
        meanings["new"] = True
    answers = [values.folded(values.text_of(cell)) for cell in table.column(column)]
    # A column of ticks leaves its noes empty.
    if "" in answers and set(answers) <= values.YES | {""}:
        meanings[""] = not yes_moves
        table.notes.append(f"An empty cell under {table.label(column)} is taken as no.")
    for row, answer in enumerate(answers):
        if answer not in meanings:
            mend = "write yes or no, pass over the column with --columns mobile=none"
            raise table.fault(row, column, "is neither yes nor no", mend)
    return np.array([meanings[answer] for answer in answers])
