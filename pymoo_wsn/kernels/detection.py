"""Coverage of cell centres under uncertain detection.

Plane j holds, for each cell, the chance that exactly j sensors detect it (j < k). Their sum is
the chance of a miss.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, Sensors, index_below
from pymoo_wsn.kernels.jit import inlined, inner, kernel

MEAN = -1.0  # in place of a miss chance: every cell counts by its chance, with no threshold

_ROUNDING = 1e-9  # of a table's step
_STRIP_CELLS = 50_000
_FEWEST_STRIP_ROWS = 32


class Detection(NamedTuple):
    """A field as cells, with what the stationary sensors detect."""

    planes: Floats  # (k, rows, columns)
    weights: Floats  # (rows, columns); 0 outside the field
    tables: Floats  # chances at even steps from `inner` to `outer`, with the last one repeated
    table_of: Ints  # for each sensor
    inner: Floats  # for each sensor, in cells
    outer: Floats
    spacing: float


@inlined
def in_cells(grid: Detection, sensors: Sensors, x: float, y: float) -> tuple[float, float]:
    scale = 1 / grid.spacing
    return (x - sensors.origin_x) * scale - 0.5, (y - sensors.origin_y) * scale - 0.5


@inner
def between(centre: float, reach: float, count: int) -> tuple[int, int]:
    """The first cell within `reach` of `centre`, and the one past the last."""
    reach += _ROUNDING  # A centre on the rim counts, whichever way it rounds.
    return index_below(centre - reach + 1, count + 1), index_below(centre + reach + 1, count + 1)


@inlined
def _credit(miss: float, allowed_miss: float) -> float:
    """How much a cell with this chance of a miss counts, from 0 to 1."""
    return 1 - miss if allowed_miss == MEAN else 1.0 * (miss <= allowed_miss)


@inlined
def row_chances(
    grid: Detection, x: float, dy: float, sensor: int, columns: int, chances: Floats
) -> tuple[int, int]:
    """Fill `chances` for the cells of one row under a sensor, and return their range."""
    near, far, table = grid.inner[sensor], grid.outer[sensor], grid.tables[grid.table_of[sensor]]
    first, stop = between(x, math.sqrt(max(far * far - dy * dy, 0.0)), columns)
    steps = len(table) - 2
    scale = steps / (far - near)
    for at in range(stop - first):
        dx = first + at - x
        chances[at] = (math.sqrt(dx * dx + dy * dy) - near) * scale
    for at in range(stop - first):
        along = min(chances[at], steps) if chances[at] > _ROUNDING else 0.0
        step = np.uint64(np.int64(along))
        here = table[step]
        chances[at] = here + (along - np.int64(step)) * (table[step + np.uint64(1)] - here)
    return first, stop


@inner
def _stamp(
    grid: Detection, planes: Floats, x: float, y: float, sensor: int, chances: Floats
) -> None:
    bottom, top = between(y, grid.outer[sensor], planes.shape[1])
    for row in range(bottom, top):
        first, stop = row_chances(grid, x, row - y, sensor, planes.shape[2], chances)
        for plane in range(len(planes) - 1, 0, -1):
            upper, lower = planes[plane, row, first:stop], planes[plane - 1, row, first:stop]
            for at in range(stop - first):
                upper[at] += chances[at] * (lower[at] - upper[at])
        lowest = planes[0, row, first:stop]
        for at in range(stop - first):
            lowest[at] *= 1 - chances[at]


@kernel
def detect_all(grid: Detection, sensors: Sensors, first: int, x: Floats) -> Floats:
    """The planes with the sensors at `x` added, the first of which has the number `first`."""
    planes, chances = grid.planes.copy(), np.empty(grid.planes.shape[2])
    for i in range(len(x) // 2):
        px, py = in_cells(grid, sensors, x[2 * i], x[2 * i + 1])
        _stamp(grid, planes, px, py, first + i, chances)
    return planes


@inner
def _row_misses(planes: Floats, row: int, misses: Floats) -> None:
    for column in range(planes.shape[2]):
        misses[column] = planes[0, row, column]
    for plane in range(1, len(planes)):
        for column in range(planes.shape[2]):
            misses[column] += planes[plane, row, column]


@kernel
def detection_rows(grid: Detection, sensors: Sensors, allowed_miss: float, X: Floats) -> Floats:
    """Each row's weighted count of the cells whose chance of a miss is at most `allowed_miss`."""
    k, rows, columns = grid.planes.shape
    fixed, out = len(sensors.fixed), np.empty(len(X))
    # A strip at a time, so that a large field stays in the processor's cache.
    height = min(max(_STRIP_CELLS // (k * columns), _FEWEST_STRIP_ROWS), rows)
    strip, scratch = np.empty((k, height, columns)), np.empty(columns)
    for solution in range(len(X)):
        x, sums = X[solution], np.zeros(columns)
        for bottom in range(0, rows, height):
            for plane in range(k):
                for row in range(bottom, min(bottom + height, rows)):
                    source, target = grid.planes[plane, row], strip[plane, row - bottom]
                    for column in range(columns):
                        target[column] = source[column]
            for i in range(len(x) // 2):
                px, py = in_cells(grid, sensors, x[2 * i], x[2 * i + 1])
                if -1 - grid.outer[fixed + i] < py - bottom < height + grid.outer[fixed + i]:
                    _stamp(grid, strip, px, py - bottom, fixed + i, scratch)
            for row in range(bottom, min(bottom + height, rows)):
                _row_misses(strip, row - bottom, scratch)
                for column in range(columns):
                    sums[column] += grid.weights[row, column] * _credit(
                        scratch[column], allowed_miss
                    )
        out[solution] = sums.sum()
    return out


@kernel
def detection_gains(
    grid: Detection, sensors: Sensors, allowed_miss: float, x: Floats, who: int, spots: Floats
) -> Floats:
    """For each spot, the weighted cells that are covered only if sensor `who` stands there."""
    k, rows, columns = grid.planes.shape
    left, right, bottom, top = columns, 0, rows, 0
    for i in range(len(spots)):
        px, py = in_cells(grid, sensors, spots[i, 0], spots[i, 1])
        across, up = between(px, grid.outer[who], columns), between(py, grid.outer[who], rows)
        left, right = min(left, across[0]), max(right, across[1])
        bottom, top = min(bottom, up[0]), max(top, up[1])
    # Only the window under the spots is redrawn.
    planes, chances = grid.planes[:, bottom:top, left:right].copy(), np.empty(columns)
    fixed = len(sensors.fixed)
    for i in range(len(x) // 2):
        px, py = in_cells(grid, sensors, x[2 * i], x[2 * i + 1])
        reach = grid.outer[fixed + i]
        if fixed + i != who and left - 1 - reach <= px <= right + reach:
            _stamp(grid, planes, px - left, py - bottom, fixed + i, chances)
    out = np.zeros(len(spots))
    for i in range(len(spots)):
        px, py = in_cells(grid, sensors, spots[i, 0], spots[i, 1])
        px, py, gained = px - left, py - bottom, 0.0
        low, high = between(py, grid.outer[who], top - bottom)
        for row in range(low, high):
            first, stop = row_chances(grid, px, row - py, who, right - left, chances)
            last, weights = (
                planes[k - 1, row, first:stop],
                grid.weights[bottom + row, left + first :],
            )
            for at in range(stop - first):
                miss = last[at]
                for plane in range(k - 1):
                    miss += planes[plane, row, first + at]
                after = _credit(miss - chances[at] * last[at], allowed_miss)
                gained += weights[at] * (after - _credit(miss, allowed_miss))
        out[i] = gained
    return out
