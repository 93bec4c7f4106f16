"""Which cells, or sampled points, a sensor has a clear line to."""

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import FULL_TURN, RADIUS, X, Y
from pymoo_wsn.kernels.detection import Detection, between, row_chances
from pymoo_wsn.kernels.jit import kernel
from pymoo_wsn.kernels.visibility import PIECE_COLUMNS, Walls, look_around, new_sweep, sees

HEADING, HALF_SIDE = 2, 3  # follow X and Y in a table of poses; the last is infinite if round


@kernel
def add_seen(
    grid: Detection,
    walls: Walls,
    first_centre: Floats,
    angle: float,
    numbers: Ints,
    poses: Floats,
    planes: Floats,
) -> None:
    """Add the sensors with these `numbers` and `poses` to `planes`.

    The poses and the centre of the first cell are measured from the walls' origin.
    """
    k, rows, columns = planes.shape
    sweep, chances = new_sweep(walls), np.empty(columns)
    pieces = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS))
    for i in range(len(numbers)):
        sensor, at = numbers[i], poses[i]
        pose = (at[X], at[Y], grid.outer[sensor] * grid.spacing, at[HEADING], angle)
        stop, _, _ = look_around(walls, sweep, pose, 1, pieces, 0)
        x, y = (at[X] - first_centre[X]) / grid.spacing, (at[Y] - first_centre[Y]) / grid.spacing
        bottom, top = between(y, grid.outer[sensor], rows)
        for row in range(bottom, top):
            first, last = row_chances(grid, x, row - y, sensor, columns, chances)
            for column in range(first, last):
                dx, dy = (column - x) * grid.spacing, (row - y) * grid.spacing
                if max(abs(dx), abs(dy)) > at[HALF_SIDE] or not sees(pieces, 0, stop, dx, dy):
                    continue
                chance = chances[column - first]
                for plane in range(k - 1, 0, -1):
                    lower = planes[plane - 1, row, column]
                    planes[plane, row, column] += chance * (lower - planes[plane, row, column])
                planes[0, row, column] *= 1 - chance


@kernel
def seen_targets(
    walls: Walls, numbers: Ints, spacing: float, targets: Floats, discs: Floats
) -> tuple[Ints, NDArray[np.uint32]]:
    """For each of the (n, 3) `discs`, the `targets` that it sees, as the rows of a sparse matrix.

    `numbers` (rows, columns) names the target in each cell from the walls' origin, or is -1.
    """
    sweep, most = new_sweep(walls), 0
    pieces = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS))
    for i in range(len(discs)):
        most += min(int(2 * discs[i, RADIUS] / spacing + 3) ** 2, len(targets) + 1)
    starts, seen = np.zeros(len(discs) + 1, np.int64), np.empty(most, np.uint32)
    for i in range(len(discs)):
        x, y, radius, count = discs[i, X], discs[i, Y], discs[i, RADIUS], starts[i]
        stop, _, _ = look_around(walls, sweep, (x, y, radius, 0.0, FULL_TURN), 1, pieces, 0)
        bottom, top = between(y / spacing - 0.5, radius / spacing + 0.5, numbers.shape[0])
        first, last = between(x / spacing - 0.5, radius / spacing + 0.5, numbers.shape[1])
        for row in range(bottom, top):
            for column in range(first, last):
                target = numbers[row, column]
                if target >= 0:
                    dx, dy = targets[target, X] - x, targets[target, Y] - y
                    if dx * dx + dy * dy <= radius * radius:
                        seen[count] = target
                        count += sees(pieces, 0, stop, dx, dy)
        starts[i + 1] = count
    return starts, seen[: starts[-1]]
