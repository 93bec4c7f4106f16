"""Weighted polygon edges with a cell list: what is inside, and which edges are near."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, index_below
from pymoo_wsn.kernels.columns import WEIGHT, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel


class Outline(NamedTuple):
    """Edges relative to the corner of their bounding box, with the inside on their left."""

    edges: Floats  # (e, 5): X0, Y0, X1, Y1, WEIGHT
    cell_start: Ints  # cell_edges[cell_start[c]:cell_start[c + 1]] may touch cell c
    cell_edges: Ints
    row_start: Ints  # the same for whole rows of cells
    row_edges: Ints
    cell_weight: Floats  # the weight at each cell's centre
    columns: int
    rows: int
    cell: float


def build_outline(edges: Floats, least_cell: float = 0.0) -> Outline:
    """Index `edges`, whose coordinates start at zero, in cells of at least `least_cell` metres."""
    low = np.minimum(edges[:, [X0, Y0]], edges[:, [X1, Y1]])
    high = np.maximum(edges[:, [X0, Y0]], edges[:, [X1, Y1]])
    size = high.max(axis=0, initial=0)
    cells = 4 * len(edges) + 64
    cell = max(math.sqrt(size.prod() / cells), size.max() / cells, least_cell)
    while True:
        columns, rows = (int(count) + 1 for count in size / cell)
        first, last = (
            np.clip(corner / cell, 0, [columns - 1, rows - 1]).astype(np.int64)
            for corner in (low - 1e-9 * cell, high + 1e-9 * cell)
        )
        # Many long slanted edges would fill most cells' lists.
        if (last - first + 1).prod(axis=1).sum() <= 8 * cells:
            break
        cell *= 2
    in_cells = _cell_lists(first, last, columns, rows)
    first[:, X] = last[:, X] = 0
    in_rows = _cell_lists(first, last, 1, rows)
    outline = Outline(edges, *in_cells, *in_rows, np.zeros(columns * rows), columns, rows, cell)
    _weigh_cells(outline)
    return outline


def _cell_lists(first: Ints, last: Ints, columns: int, rows: int) -> tuple[Ints, Ints]:
    spans = last - first + 1
    counts = spans.prod(axis=1)
    edge = np.repeat(np.arange(len(first)), counts)
    up, along = np.divmod(np.arange(len(edge)) - (counts.cumsum() - counts)[edge], spans[edge, X])
    cell = (first[edge, Y] + up) * columns + first[edge, X] + along
    order = np.argsort(cell, kind="stable")
    return np.searchsorted(cell[order], np.arange(columns * rows + 1)), edge[order]


@kernel
def _weigh_cells(outline: Outline) -> None:
    weight = 0.0
    for cell in range(outline.columns * outline.rows):
        row, column = cell // outline.columns, cell % outline.columns
        # The weight can only change across a cell that holds an edge.
        if column == 0 or outline.cell_start[cell + 1] > outline.cell_start[cell - 1]:
            weight = _cast_ray(outline, (column + 0.5) * outline.cell, (row + 0.5) * outline.cell)
        outline.cell_weight[cell] = weight


@inner
def _cast_ray(outline: Outline, x: float, y: float) -> float:
    """The winding number of the point, with each edge at its weight."""
    row = index_below(y / outline.cell, outline.rows)
    edges, weight = outline.edges, 0.0
    for slot in range(outline.row_start[row], outline.row_start[row + 1]):
        e = outline.row_edges[slot]
        x0, y0, x1, y1 = edges[e, X0], edges[e, Y0], edges[e, X1], edges[e, Y1]
        if (y0 <= y) != (y1 <= y):
            left = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            if y1 > y0 and left > 0:
                weight += edges[e, WEIGHT]
            elif y1 < y0 and left < 0:
                weight -= edges[e, WEIGHT]
    return weight


@inlined
def weight_at(outline: Outline, x: float, y: float) -> float:
    """The weight of the ground at a point: 0 outside, 1 on plain ground."""
    column, row = x / outline.cell, y / outline.cell
    if not (0 <= column < outline.columns and 0 <= row < outline.rows):
        return 0.0
    cell = int(row) * outline.columns + int(column)
    if outline.cell_start[cell] == outline.cell_start[cell + 1]:
        return outline.cell_weight[cell]
    return _cast_ray(outline, x, y)


@inlined
def cells_around(outline: Outline, x: float, y: float, reach: float) -> tuple[int, int, int, int]:
    """First and last column, first and last row, of the cells within `reach` of a point."""
    scale = 1 / outline.cell
    return (
        index_below((x - reach) * scale, outline.columns),
        index_below((x + reach) * scale, outline.columns),
        index_below((y - reach) * scale, outline.rows),
        index_below((y + reach) * scale, outline.rows),
    )


@inlined
def chord(edges: Floats, e: int, x: float, y: float, radius: float) -> tuple[float, float]:
    """Where the line of edge `e` meets a circle: at ``middle ± sqrt(spread)`` of its length.

    Returns (middle, spread); the spread is negative if they miss.
    """
    dx, dy = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
    px, py = x - edges[e, X0], y - edges[e, Y0]
    inverse = 1 / (dx * dx + dy * dy)
    aside = dx * py - dy * px
    return (dx * px + dy * py) * inverse, (radius * radius - aside * aside * inverse) * inverse
