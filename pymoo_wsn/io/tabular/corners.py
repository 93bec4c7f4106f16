"""Polygons or lines from a table with one row per corner."""

import itertools
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.coordinate_systems import continuous
from pymoo_wsn.io.geo.layers import Feature, Layer
from pymoo_wsn.io.geo.selectors import Labelled, choose, labelled, not_chosen
from pymoo_wsn.io.reading import MOST_COLUMNS, Reading, counted, listed
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.positions import read_positions
from pymoo_wsn.io.tabular.tables import Table

_RING_COLUMNS = values.vocabulary("part ring polygon hole")
_LINE_COLUMNS = _RING_COLUMNS | values.vocabulary("line wall")


def table_shapes(
    table: Table, wanted: list[Any], reading: Reading, keep_lines: bool
) -> tuple[Layer, Labelled, str]:
    """The chosen rings or lines, and the reason to doubt that an open ring is meant as an area."""
    layer, pair = read_positions(table, {}, reading, skippable=False)
    parting = _LINE_COLUMNS if keep_lines else _RING_COLUMNS
    marks = [c for c in range(table.width) if parting & set(headers.words(table.label(c)))]
    free = [c for c in range(table.width) if c not in (*marks, *pair[:2])]
    unused = [table.label(c) for c in free if any(cell != "" for cell in table.column(c))]
    runs = _runs(table, layer.xy, marks, 2 if keep_lines else 3)
    unclosed = [bool((layer.xy[run[0]] != layer.xy[run[-1]]).any()) for run in runs]
    if keep_lines:
        shapes = {index: shapely.LineString(layer.xy[run]) for index, run in enumerate(runs)}
    else:
        shapes = _nested(runs, layer.xy, continuous(layer, reading.crs))
    found = labelled(
        [
            Feature(
                shape,
                {table.label(column): table.rows[runs[index][0]][column] for column in marks},
                unclosed=unclosed[index] and bool(unused) and not keep_lines,
            )
            for index, shape in shapes.items()
        ]
    )
    kept = choose(table.name, found, list(found), wanted)
    layer.origin = f"{counted(len(table.rows), 'corner')} at {layer.origin}"
    layer.notes += not_chosen({key: one for key, one in found.items() if key not in kept}, wanted)
    if unused:
        layer.notes.append(f"Columns not used: {listed(unused, MOST_COLUMNS)}.")
    if keep_lines and unused and not marks:
        layer.notes.append(
            f"Warning: the rows of {table.name} are joined in their order. If a column tells "
            'separate lines apart, head it "part".'
        )
    doubt = f"may list places, not corners (it has {listed(unused, 8)}), yet its rows are joined"
    return layer, kept, doubt


def shapes_by_part(
    table: Table, layer: Layer, crs: Any
) -> tuple[list[int], list[Any], set[int]] | None:
    """For a table with a part or ring column: each shape's first row, the shapes, and such columns.

    Corners that come back to the first make a polygon, and others a line.
    """
    marks = [c for c in range(table.width) if table.label(c).lower() in ("part", "ring")]
    if not marks:
        return None
    xy, runs = layer.xy, _runs(table, layer.xy, marks, 2)
    rings = [run for run in runs if len(run) > 3 and (xy[run[0]] == xy[run[-1]]).all()]
    shapes = {run[0]: shapely.LineString(xy[run]) for run in runs}
    for run in rings:
        del shapes[run[0]]
    if rings:
        shapes |= {
            rings[i][0]: one for i, one in _nested(rings, xy, continuous(layer, crs)).items()
        }
    return sorted(shapes), [shapes[row] for row in sorted(shapes)], set(marks)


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
