"""Points, lines and polygons with the numbers beside them, as demand and sites are given."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.layers import AreaLayer, Feature, Layer, parts_of
from pymoo_wsn.io.geo.projection import known_crs
from pymoo_wsn.io.geo.selectors import Labelled
from pymoo_wsn.io.nodes import read_rows, row_layer, selected
from pymoo_wsn.io.outlines import feature_shapes
from pymoo_wsn.io.reading import Reading, counted, split_selector
from pymoo_wsn.io.tabular import amounts, corners, roles
from pymoo_wsn.io.tabular.columns import Chosen, chosen_columns, find_column
from pymoo_wsn.io.tabular.headings import read_headings
from pymoo_wsn.io.tabular.rows import keep_matching
from pymoo_wsn.io.tabular.tables import Table, frame_table, record_table
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import POINTS

KINDS = ("point", "line", "polygon")


@dataclass
class Items:
    """What one file or list holds, still in its own coordinates.

    Args:
        layer: An `AreaLayer`, unless each item is a single point.
        rows: Where each item is in its source, counted in `unit`.
        names: As typed; None without such a column.
        columns: (n,) numbers for each role that has a column.
        may_be_elevations: Whether nothing says that the heights are above the ground.
    """

    layer: Layer
    rows: Sequence[int]
    unit: str = "row"
    names: list[str] | None = None
    columns: dict[str, Floats] = dataclasses.field(default_factory=dict)
    may_be_elevations: bool = False

    def label(self, item: int) -> str:
        """For a message, such as "Mill (line 7)"."""
        place = f"{self.unit} {self.rows[item]}"
        return f"{self.names[item]} ({place})" if self.names else place


def split_column(source: str) -> tuple[str, str | None]:
    """The file, with any #SELECTOR, and the column of FILE:COLUMN. Each may hold a colon."""
    colons = [place for place, letter in enumerate(source) if letter == ":" and place > 1]
    colons = [place for place in colons if not set(source[place:]) & set("=\\")]
    if not colons or os.path.exists(source):
        return source, None
    place = next((place for place in colons if os.path.isfile(source[:place])), colons[-1])
    return source[:place], source[place + 1 :]


def read_items(source: Any, reading: Reading, named: Mapping[str, str]) -> Items:
    """The items of FILE, FILE#SELECTOR or a DataFrame, with the columns of `reading.roles`.

    Args:
        named: The column that the user has named for a role.
    """
    notes: list[str] = []
    name, content, reading, wanted = _content(source, reading, notes)
    if isinstance(content, Table):
        table, (layer, chosen, used) = content, row_layer(content, reading)
        if parts := corners.shapes_by_part(table, layer, reading.crs):
            firsts, shapes, marks = parts
            table.rows = [table.rows[row] for row in firsts]
            table.lines = [table.lines[row] for row in firsts]
            layer, used = _with_shapes(layer, shapes, list(map(str, table.lines))), used | marks
        layer.origin = f"at {layer.origin}"
    else:
        table, layer = _features(name, content, wanted, reading)
        chosen, used = chosen_columns(table, reading.columns), set()
    chosen |= {role: _column(table, role, column) for role, column in named.items()}
    if dimensions(layer).any() and "cost" in reading.roles:
        reading = dataclasses.replace(reading, roles=())
    found = roles.role_columns(table, chosen, used, reading)
    layer.origin = f"{described(layer)} {layer.origin}".strip()
    layer.notes[:0] = roles.taken(table, found)
    layer.notes += notes
    names, columns = _cells(table, found, reading.decimal)
    doubt = amounts.may_be_elevations(table, found, chosen)
    return Items(layer, table.lines, table.unit, names, columns, doubt)


def typed_items(what: str, given: Any) -> Items:
    """Items from (n, 2) points, Shapely geometries, or tables with a point, a line or a polygon."""
    is_one = isinstance(given, shapely.Geometry | Mapping) or not np.iterable(given)
    entries = [given] if is_one else list(given)
    name, rows = f"the list of {what}", range(1, len(entries) + 1)
    if not entries:
        raise ValueError(f"The list of {what} is empty; give points, lines or polygons.")
    if not any(isinstance(entry, shapely.Geometry | Mapping) for entry in entries):
        return Items(Layer(name=name, xy=checks.points(what, given)), rows)
    shapes = [_shape(f"{what}[{index}]", entry) for index, entry in enumerate(entries)]
    layer = Layer(name=name, xy=np.empty((0, 2)))
    return Items(_with_shapes(layer, shapes, list(map(str, rows))), rows)


def dimensions(layer: Layer) -> Any:
    """(n,) 0 for each item of points, 1 for lines and 2 for polygons."""
    if isinstance(layer, AreaLayer):
        return shapely.get_dimensions(layer.shapes)
    return np.zeros(len(layer.xy), int)


def described(layer: Layer) -> str:
    """Such as "3 points and 1 line"."""
    counts = np.bincount(dimensions(layer), minlength=len(KINDS)).tolist()
    return " and ".join(counted(n, kind) for n, kind in zip(counts, KINDS, strict=True) if n)


def _content(
    source: Any, reading: Reading, notes: list[str]
) -> tuple[str, Table | list[Feature], Reading, list[Any]]:
    """The name, the table or the features, and the selectors, which a table has in `Reading`."""
    if hasattr(source, "columns"):
        if "geometry" not in source.columns or not isinstance(
            next(iter(source["geometry"]), None), shapely.Geometry
        ):
            return "The DataFrame", frame_table(source), reading, []
        crs = source.crs if "crs" not in source.columns and hasattr(source, "crs") else None
        records = source.rename(columns=str).to_dict("records")
        features = [
            Feature(one.pop("geometry"), one, crs=crs and known_crs(crs)) for one in records
        ]
        return "The DataFrame", features, reading, []
    name, wanted = split_selector(os.fspath(source))
    by_rows = selected(os.fspath(source), reading)[1]
    content = read_rows(name, by_rows, notes, areas=True)
    if isinstance(content, Table):
        return name, content, by_rows, []
    return name, content, reading, wanted or [reading.sheet] * (reading.sheet is not None)


def _features(
    name: str, features: list[Feature], wanted: list[Any], reading: Reading
) -> tuple[Table, Layer]:
    kind = next((kind for kind in KINDS if wanted == [f"{kind}s"]), None)
    layer, kept = feature_shapes(name, features, [] if kind else wanted, POINTS)
    if kind:
        kept = _of_kind(name, kept, kind, layer.notes)
    if "weight" not in reading.roles:  # Each point of a MultiPoint is a site of its own.
        kept = {
            f"{label} {index}" if index else label: one._replace(geometry=part)
            for label, one in kept.items()
            for index, part in enumerate(
                parts_of(one.geometry) if one.geometry.geom_type == "MultiPoint" else [one.geometry]
            )
        }
    labels, found = list(kept), list(kept.values())
    numbers = {id(one.properties): number for number, one in enumerate(features, 1)}
    lines = [numbers[id(one.properties)] for one in found]
    table = record_table(name, [one.properties for one in found], lines)
    rows = keep_matching(table, reading.where)
    layer.origin, layer.notes = "", [*layer.notes, *table.notes]
    table.notes = layer.notes
    shapes = [shapely.force_2d(found[row].geometry) for row in rows]
    layer = _with_shapes(layer, shapes, [labels[row] for row in rows])
    if isinstance(layer, AreaLayer):
        layer.geodesic = {index for index, row in enumerate(rows) if found[row].geodesic}
    return table, layer


def _of_kind(name: str, found: Labelled, kind: str, notes: list[str]) -> Labelled:
    size = KINDS.index(kind)
    kept = {key: one for key, one in found.items() if shapely.get_dimensions(one.geometry) == size}
    if not kept:
        raise ValueError(f"{name} holds no {kind}s; leave out #{kind}s.")
    if left := len(found) - len(kept):
        notes.append(f"Not chosen: {counted(left, 'shape')} of another kind than {kind}s.")
    return kept


def _with_shapes(layer: Layer, shapes: list[Any], labels: list[str]) -> Layer:
    layer.xy = checks.points(layer.name, shapely.get_coordinates(shapes))
    if all(isinstance(shape, shapely.Point) for shape in shapes):
        return layer
    return AreaLayer(**vars(layer), shapes=shapes, labels=labels, weights=[None] * len(shapes))


def _column(table: Table, role: str, name: str) -> int | None:
    column = find_column(table, name) if table.width else None
    if column is None and name.lower() != "none":
        offer = f"give one of {table.labels()}" if table.header else "give its number, from 1"
        raise ValueError(
            f"{table.name} has no one column {name!r} for the {role}s; "
            f"{offer if table.width else 'it has no attributes'}."
        )
    return column


def _cells(
    table: Table, found: Chosen, decimal: str | None
) -> tuple[list[str] | None, dict[str, Floats]]:
    names, columns = None, dict[str, Any]()
    for role, column in found.items():
        if column is None:
            continue
        if role == "id":
            texts = zip(table.column(column), table.lines, strict=True)
            names = [roles.id_text(cell) or f"{table.unit} {line}" for cell, line in texts]
        elif role == "radius":
            columns[role] = roles.read_radii(table, column, decimal)
        elif role == "heading":
            columns[role] = read_headings(table, column)
        else:
            columns[role] = amounts.read_amounts(table, column, role, decimal)
    return names, columns


def _shape(name: str, entry: Any) -> Any:
    if isinstance(entry, shapely.Geometry):
        if entry.is_empty or isinstance(entry, shapely.GeometryCollection):
            raise ValueError(f"{name} is empty or a collection; give a point, line or polygon.")
        return shapely.force_2d(entry)
    entry = entry if isinstance(entry, Mapping) else {"point": entry}
    if len(entry) != 1 or (kind := next(iter(entry))) not in KINDS:
        raise ValueError(f"{name} is {entry!r:.60}; give one of point, line and polygon.")
    xy, size = (
        checks.points(name, [entry[kind]] if kind == "point" else entry[kind]),
        KINDS.index(kind),
    )
    if len(np.unique(xy, axis=0)) <= size:
        raise ValueError(f"{name} has too few corners; give a {kind} at least {size + 1}.")
    return (shapely.Point, shapely.LineString, shapely.Polygon)[size](xy)
