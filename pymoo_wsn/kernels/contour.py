"""A smooth count of the cells that are covered under uncertain detection, with its gradient.

The chance of a miss is interpolated linearly on triangles between the centres of the cells, and
the area on the covered side of its contour line is summed exactly.
"""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Sensors
from pymoo_wsn.kernels.detection import MEAN, Detection, between, detect_all, in_cells
from pymoo_wsn.kernels.jit import inlined, inner, kernel

_CERTAIN = 0.999  # Past this chance, taking a sensor back out of the planes is unstable.


@inlined
def _corner_share(a: float, b: float, c: float) -> tuple[float, float, float, float]:
    """The share of a triangle that has the sign of corner `a` alone, and its three slopes."""
    along_b, along_c = a / (a - b), a / (a - c)
    by_b, by_c = along_b * along_c / (a - b), along_b * along_c / (a - c)
    return along_b * along_c, along_c / (a - b) + along_b / (a - c) - by_b - by_c, by_b, by_c


@inner
def _share_above(a: float, b: float, c: float) -> tuple[float, float, float, float]:
    """The share of a triangle above 0, and its slopes by the heights of the three corners."""
    above = (a > 0) + (b > 0) + (c > 0)
    if above == 0 or above == 3:
        return above / 3, 0.0, 0.0, 0.0
    if (b > 0) == (c > 0):
        share, by_a, by_b, by_c = _corner_share(a, b, c)
    elif (a > 0) == (c > 0):
        share, by_b, by_a, by_c = _corner_share(b, a, c)
    else:
        share, by_c, by_a, by_b = _corner_share(c, a, b)
    return (share, by_a, by_b, by_c) if above == 1 else (1 - share, -by_a, -by_b, -by_c)


@inner
def _area_above(heights: Floats, weights: Floats, slopes: Floats) -> float:
    """Adds each height's slope to `slopes`. The outermost cells repeat beyond the raster."""
    (rows, columns), total = heights.shape, 0.0
    for row in range(rows + 1):
        low, high = max(row - 1, 0), min(row, rows - 1)
        for column in range(columns + 1):
            left, right = max(column - 1, 0), min(column, columns - 1)
            a, b = heights[low, left], heights[low, right]
            c, d = heights[high, left], heights[high, right]
            if max(max(a, b), max(c, d)) <= 0:
                continue
            weight = weights[low, left] + weights[low, right]
            weight += weights[high, left] + weights[high, right]
            weight /= 8 * (1 + (low == high)) * (1 + (left == right))
            if min(min(a, b), min(c, d)) > 0:
                total += 2 * weight
                continue
            lower, a_lower, by_b, d_lower = _share_above(a, b, d)
            upper, a_upper, by_c, d_upper = _share_above(a, c, d)
            total += weight * (lower + upper)
            slopes[low, left] += weight * (a_lower + a_upper)
            slopes[low, right] += weight * by_b
            slopes[high, left] += weight * by_c
            slopes[high, right] += weight * (d_lower + d_upper)
    return total


@kernel
def _sharpened(values: Floats) -> Floats:
    """`values` less a twelfth of their Laplacian, which linear interpolation adds on average.

    Without this it would flatten the small gaps between three sensors, and they would go unseen.
    """
    (rows, columns), out = values.shape, np.empty_like(values)
    for row in range(rows):
        here, below, above = values[row], values[max(row - 1, 0)], values[min(row + 1, rows - 1)]
        for column in range(columns):
            beside = here[max(column - 1, 0)] + here[min(column + 1, columns - 1)]
            laplacian = beside + below[column] + above[column] - 4 * here[column]
            out[row, column] = here[column] - laplacian / 12
    return out


@kernel
def soft_coverage(
    grid: Detection, sensors: Sensors, allowed_miss: float, x: Floats
) -> tuple[float, Floats]:
    """The weighted area in cells, and its gradient by `x`. For `MEAN`, cells count by chance."""
    fixed, (rows, columns) = len(sensors.fixed), grid.weights.shape
    planes = detect_all(grid, sensors, fixed, x)
    margins, slopes, total = np.empty((rows, columns)), np.zeros((rows, columns)), 0.0
    for row in range(rows):
        for column in range(columns):
            miss = 0.0
            for plane in range(len(planes)):
                miss += planes[plane, row, column]
            margins[row, column] = allowed_miss - miss
            if allowed_miss == MEAN:
                slopes[row, column] = grid.weights[row, column]
                total += grid.weights[row, column] * (1 - miss)
    if allowed_miss != MEAN:
        total = _area_above(_sharpened(margins), grid.weights, slopes)
        slopes = _sharpened(slopes)  # The filter is its own transpose.
    gradient = np.zeros(len(x))
    for i in range(len(x) // 2):
        px, py = in_cells(grid, sensors, x[2 * i], x[2 * i + 1])
        near, far = grid.inner[fixed + i], grid.outer[fixed + i]
        table = grid.tables[grid.table_of[fixed + i]]
        bottom, top = between(py, far, rows)
        first, stop = between(px, far, columns)
        for row in range(bottom, top):
            for column in range(first, stop):
                if slopes[row, column] == 0:
                    continue
                chance, gx, gy = _chance_and_pull(table, near, far, column - px, row - py)
                if 0 < chance < _CERTAIN:
                    others = 0.0  # becomes the chance that exactly k - 1 others detect the cell
                    for plane in range(len(planes)):
                        others = (planes[plane, row, column] - chance * others) / (1 - chance)
                    pull = slopes[row, column] * min(max(others, 0.0), 1.0) / grid.spacing
                    gradient[2 * i] += pull * gx
                    gradient[2 * i + 1] += pull * gy
    return total, gradient


@inner
def _chance_and_pull(
    table: Floats, near: float, far: float, dx: float, dy: float
) -> tuple[float, float, float]:
    """The chance at (dx, dy) cells from a sensor, and its gradient by the sensor's position."""
    distance, steps = math.sqrt(dx * dx + dy * dy), len(table) - 2
    along = (distance - near) * steps / (far - near)
    if not 0 < along < steps or distance == 0:
        return 0.0, 0.0, 0.0
    here, drop = table[int(along)], table[int(along)] - table[int(along) + 1]
    pull = drop * steps / ((far - near) * distance)
    return here - (along - int(along)) * drop, pull * dx, pull * dy
