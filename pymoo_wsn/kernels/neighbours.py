"""A cell list of discs, for finding those that may overlap one."""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, index_below
from pymoo_wsn.kernels.columns import RADIUS, START, STOP, X, Y
from pymoo_wsn.kernels.jit import inlined, inner

Cells = tuple[float, float, float, int, int, int, int]

MAX_RUNS = 7
_ALL_PAIRS_UP_TO = 72
_OUTSIZED = 3.0  # times the mean radius


@inner
def sort_into_cells(discs: Floats, count: int, order: Ints, starts: Ints) -> Cells:
    """Order the first `count` columns of `discs` (rows X, Y, RADIUS) by cell.

    Cell c holds order[starts[c]:starts[c + 1]]; `starts` needs 4 * count + 20 places. A sparse
    layout is folded over itself to fit them, and outsized discs go in one last cell of their own.
    Returns (left, bottom, side, columns, rows, folded columns, folded rows).
    """
    if count <= _ALL_PAIRS_UP_TO:
        for i in range(count):
            order[i] = i
        return 0.0, 0.0, 0.0, 0, 0, 0, 0
    left, right, bottom, top, total = np.inf, -np.inf, np.inf, -np.inf, 0.0
    for i in range(count):
        left, right = min(left, discs[X, i]), max(right, discs[X, i])
        bottom, top = min(bottom, discs[Y, i]), max(top, discs[Y, i])
        total += discs[RADIUS, i]
    side = 0.0
    for i in range(count):
        if discs[RADIUS, i] <= _OUTSIZED * total / count:
            side = max(side, 2 * discs[RADIUS, i])
    columns = index_below((right - left) / side, 1 << 30) + 1
    rows = index_below((top - bottom) / side, 1 << 30) + 1
    width, height = columns, rows
    while width * height > 4 * count + 16:
        if width > height:
            width = (width + 1) // 2
        else:
            height = (height + 1) // 2
    cells = (left, bottom, side, columns, rows, width, height)
    for cell in range(width * height + 3):
        starts[cell] = 0
    for i in range(count):
        starts[_cell_of(cells, discs[X, i], discs[Y, i], discs[RADIUS, i]) + 2] += 1
    for cell in range(width * height + 2):
        starts[cell + 1] += starts[cell]
    for i in range(count):
        slot = _cell_of(cells, discs[X, i], discs[Y, i], discs[RADIUS, i]) + 1
        order[starts[slot]] = i
        starts[slot] += 1
    return cells


@inner
def _fold(index: int, size: int) -> int:
    return index if index < size else index % size


@inner
def _cell_of(cells: Cells, x: float, y: float, radius: float) -> int:
    left, bottom, side, columns, rows, width, height = cells
    if 2 * radius > side:
        return width * height
    row = _fold(index_below((y - bottom) / side, rows), height)
    return row * width + _fold(index_below((x - left) / side, columns), width)


@inlined
def runs_around(
    cells: Cells, starts: Ints, count: int, x: float, y: float, radius: float, runs: Ints
) -> int:
    """Fill `runs` with (start, stop) pairs of places in `order`, and return how many."""
    left, bottom, side, columns, rows, width, height = cells
    if 2 * radius > side or not math.isfinite(side):
        runs[0, START], runs[0, STOP] = 0, count
        return 1
    column = index_below((x - left) / side, columns)
    row = index_below((y - bottom) / side, rows)
    first, last = _fold(max(column - 1, 0), width), _fold(min(column + 1, columns - 1), width)
    runs[0, START], runs[0, STOP] = starts[width * height], count
    found = 1 if runs[0, START] < count else 0
    for near in range(max(row - 1, 0), min(row + 2, rows)):
        cell = _fold(near, height) * width
        runs[found, START], runs[found, STOP] = starts[cell + first], starts[cell + last + 1]
        if last < first:
            runs[found + 1, START], runs[found + 1, STOP] = starts[cell], runs[found, STOP]
            runs[found, STOP] = starts[cell + width]
            found += 1
        found += 1
    return found
