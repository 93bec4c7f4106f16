"""Detection on a raster, where a sensor detects only the cells that it has a clear line to."""

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import X, Y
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
    pieces, zero = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS)), np.int64(0)
    for i in range(len(numbers)):
        sensor, at = numbers[i], poses[i]
        pose = (at[X], at[Y], grid.outer[sensor] * grid.spacing, at[HEADING], angle)
        stop, _, _ = look_around(walls, sweep, pose, zero + 1, pieces, zero)
        x, y = (at[X] - first_centre[X]) / grid.spacing, (at[Y] - first_centre[Y]) / grid.spacing
        bottom, top = between(y, grid.outer[sensor], rows)
        for row in range(bottom, top):
            first, last = row_chances(grid, x, row - y, sensor, columns, chances)
            for column in range(first, last):
                dx, dy = (column - x) * grid.spacing, (row - y) * grid.spacing
                if max(abs(dx), abs(dy)) > at[HALF_SIDE] or not sees(pieces, zero, stop, dx, dy):
                    continue
                chance = chances[column - first]
                for plane in range(k - 1, 0, -1):
                    lower = planes[plane - 1, row, column]
                    planes[plane, row, column] += chance * (lower - planes[plane, row, column])
                planes[0, row, column] *= 1 - chance
