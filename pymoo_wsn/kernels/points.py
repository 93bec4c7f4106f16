"""Which of many points lie in each sensor's footprint, and how often each point is covered."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints, index_below
from pymoo_wsn.kernels.columns import RADIUS, X, Y
from pymoo_wsn.kernels.jit import inlined, kernel

Numbers = NDArray[np.uint32]

HEADING = 3  # follows X, Y and RADIUS in a table of poses
_ANGLE_ROUNDING = 1e-12  # A point on a sector's side counts, whichever way it rounds.


class PointCells(NamedTuple):
    """Points sorted into square cells, row by row, and measured from the first cell's corner."""

    points: Floats  # (p, 2)
    numbers: Numbers  # their numbers before the sorting
    starts: Ints  # points[starts[c]:starts[c + 1]] are in cell c
    columns: int
    rows: int
    cell: float


def sort_points(points: Floats, reach: float) -> PointCells:
    """Index `points`, whose coordinates start at zero, for footprints of about `reach` metres."""
    size, most = points.max(axis=0, initial=0), 4 * len(points) + 64
    cell = max(reach / 4, math.sqrt(size.prod() / most), size.max() / most)
    columns, rows = (int(count) + 1 for count in size / cell)
    cells = (points / cell).astype(np.int64) @ (1, columns)
    order = cells.argsort(kind="stable")
    starts = np.searchsorted(cells[order], np.arange(columns * rows + 1))
    return PointCells(points[order], order.astype(np.uint32), starts, columns, rows, float(cell))


@inlined
def _span(centre: float, reach: float, cell: float, count: int) -> tuple[int, int]:
    low, high = (centre - reach) / cell - 1e-9, (centre + reach) / cell + 1e-9
    return index_below(low, count), index_below(high, count) + 1


@kernel
def in_footprints(
    cells: PointCells, poses: Floats, is_round: bool, view: float
) -> tuple[Ints, Numbers]:
    """The points in each footprint: pose i has ``numbers[starts[i]:starts[i + 1]]``.

    `view` is a sector's full width in degrees.
    """
    most, points = 1, cells.points
    for pose in poses:
        first, stop = _span(pose[X], pose[RADIUS], cells.cell, cells.columns)
        bottom, top = _span(pose[Y], pose[RADIUS], cells.cell, cells.rows)
        for at in range(bottom * cells.columns, top * cells.columns, cells.columns):
            most += cells.starts[at + stop] - cells.starts[at + first]
    starts, numbers = np.zeros(len(poses) + 1, np.int64), np.empty(most, np.uint32)
    cosine, count = math.cos(math.radians(view / 2)) - _ANGLE_ROUNDING, 0
    for i in range(len(poses)):
        x, y, radius = poses[i, X], poses[i, Y], poses[i, RADIUS]
        heading = math.radians(poses[i, HEADING])
        east, north = math.sin(heading), math.cos(heading)
        first, stop = _span(x, radius, cells.cell, cells.columns)
        bottom, top = _span(y, radius, cells.cell, cells.rows)
        for at in range(bottom * cells.columns, top * cells.columns, cells.columns):
            for slot in range(cells.starts[at + first], cells.starts[at + stop]):
                dx, dy = points[np.uint64(slot), X] - x, points[np.uint64(slot), Y] - y
                squared = dx * dx + dy * dy if is_round else max(dx * dx, dy * dy)
                inside = squared <= radius * radius
                if cosine > -1:
                    inside &= dx * east + dy * north >= cosine * math.sqrt(squared)
                numbers[np.uint64(count)] = cells.numbers[np.uint64(slot)]
                count += inside
        starts[i + 1] = count
    return starts, numbers[:count]


@kernel
def add_depths(depths: Numbers, starts: Ints, numbers: Numbers, sensors: Ints) -> None:
    """Count, for each point, those of `sensors` that cover it."""
    for sensor in sensors:
        for at in range(starts[sensor], starts[sensor + 1]):
            depths[numbers[np.uint64(at)]] += 1


@kernel
def add_chances(
    planes: Floats, starts: Ints, numbers: Numbers, chances: Floats, sensors: Ints
) -> None:
    """Add `sensors` to `planes` (k, p), where row j is the chance that exactly j detect a point."""
    for sensor in sensors:
        for at in range(starts[sensor], starts[sensor + 1]):
            point, chance = numbers[at], chances[at]
            for plane in range(len(planes) - 1, 0, -1):
                planes[plane, point] += chance * (planes[plane - 1, point] - planes[plane, point])
            planes[0, point] *= 1 - chance


@kernel
def strongest(numbers: Numbers, strengths: Floats, count: int, k: int) -> Ints:
    """(count, k) for each point, where its `k` greatest `strengths` are; -1 for each it lacks."""
    best = np.full((count, k), -1, np.int64)
    for entry in range(len(numbers)):
        point, at = numbers[entry], np.int64(entry)
        for rank in range(k):
            held = best[point, rank]
            if held < 0 or strengths[at] > strengths[held]:
                best[point, rank], at = at, held
                if at < 0:
                    break
    return best
