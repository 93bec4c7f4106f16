"""The points, and the stretches of lines, that sensors see among walls.

What lies on a wall, such as a door or a fence, is seen from either side.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints, sort_pairs
from pymoo_wsn.kernels.columns import FULL_TURN, RADIUS, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.outline import Outline, cells_around
from pymoo_wsn.kernels.points import HEADING, Numbers
from pymoo_wsn.kernels.visibility import (
    DARK,
    FROM,
    KEY,
    NX,
    NY,
    OFFSET,
    OWNER,
    PIECE_COLUMNS,
    TO,
    UX,
    UY,
    Walls,
    key_of,
    look_around,
    new_sweep,
)

# A stretch of a segment begins or ends AT some metres along it. That end moves along the segment
# by BY_X, BY_Y and BY_HEADING for each metre or degree of its sensor.
SEGMENT, SENSOR, AT, BY_X, BY_Y, BY_HEADING = range(6)

_ON_A_WALL = 4  # times the walls' precision
_GRAZING = 1e-3  # the least sine of a crossing that a gradient allows for
_FIXED, _RIM, _SIDE_X, _SIDE_Y = -4, -3, -2, -1  # what makes a cut; from 0 on, that piece's ray


@inlined
def _sees(pieces: Floats, stop: int, dx: float, dy: float, slack: float) -> bool:
    key, first, count = key_of(dx, dy), 0, stop
    while count > 1:
        half = count >> 1
        first += half * (pieces[np.uint64(first + half), KEY] <= key)
        count -= half
    nx, ny = pieces[first, NX], pieces[first, NY]
    return nx * dx + ny * dy < pieces[first, OFFSET] + slack * (abs(nx) + abs(ny))


@kernel
def clear_of_walls(
    walls: Walls, poses: Floats, starts: Ints, numbers: Numbers, points: Floats
) -> NDArray[np.bool_]:
    """For each of `numbers`, whether its row of `poses` has a clear line to that point."""
    sweep, clear = new_sweep(walls), np.empty(len(numbers), np.bool_)
    pieces = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS))
    slack = _ON_A_WALL * walls.precision
    for i in range(len(poses)):
        if starts[i] < starts[i + 1]:
            pose = (poses[i, X], poses[i, Y], poses[i, RADIUS], 0.0, FULL_TURN)
            stop, x, y = look_around(walls, sweep, pose, 1, pieces, 0)
            for at in range(starts[i], starts[i + 1]):
                point = points[numbers[at]]
                clear[at] = _sees(pieces, stop, point[X] - x, point[Y] - y, slack)
    return clear


@inlined
def _cut(cuts: Floats, causes: Ints, count: int, at: float, length: float, cause: int) -> int:
    cuts[count], causes[count] = at, cause
    return count + ((at > 0) & (at < length))


@inner
def _cuts(
    line: tuple[float, float, float, float, float],
    radius: float,
    is_round: bool,
    pieces: Floats,
    stop: int,
    cuts: Floats,
    causes: Ints,
) -> int:
    """List in order where `line`, measured from the sensor, may enter or leave what it sees."""
    x, y, ux, uy, length = line
    cuts[0], cuts[1], causes[0], causes[1], count = 0.0, length, _FIXED, _FIXED, 2
    half = math.sqrt(max(radius * radius - (x * uy - y * ux) ** 2, 0.0))
    for side in (-1.0, 1.0):
        if is_round:
            count = _cut(cuts, causes, count, side * half - x * ux - y * uy, length, _RIM)
        else:
            count = _cut(cuts, causes, count, (side * radius - x) / ux, length, _SIDE_X)
            count = _cut(cuts, causes, count, (side * radius - y) / uy, length, _SIDE_Y)
    for i in range(stop):
        wx, wy, nx, ny = pieces[i, UX], pieces[i, UY], pieces[i, NX], pieces[i, NY]
        at = (x * wy - y * wx) / (uy * wx - ux * wy)
        if (x + at * ux) * wx + (y + at * uy) * wy >= 0:
            count = _cut(cuts, causes, count, at, length, i)
        if pieces[i, OWNER] >= 0:
            at = (pieces[i, OFFSET] - nx * x - ny * y) / (nx * ux + ny * uy)
            if pieces[i, KEY] <= key_of(x + at * ux, y + at * uy) <= pieces[i + 1, KEY]:
                count = _cut(cuts, causes, count, at, length, _FIXED)
    sort_pairs(cuts, causes, count)
    return count


@inner
def _slopes(
    line: tuple[float, float, float, float, float],
    cause: int,
    pieces: Floats,
    stop: int,
    end: Floats,
) -> None:
    """Fill in how the `end` of a stretch moves with its sensor."""
    x, y, ux, uy, _ = line
    x, y = x + end[AT] * ux, y + end[AT] * uy
    distance = math.hypot(x, y)
    nx, ny, shift, turn = 1.0 * (cause == _SIDE_X), 1.0 * (cause == _SIDE_Y), 1.0, 0.0
    if cause == _RIM:
        nx, ny = x / distance, y / distance
    elif cause >= 0:
        piece, before = pieces[cause], pieces[cause - 1 if cause else stop - 1]
        nx, ny = -piece[UY], piece[UX]
        if piece[OWNER] == DARK or before[OWNER] == DARK:
            turn = -math.radians(distance)
        else:  # A shadow's edge pivots on the corner that casts it.
            shift = 1 - distance / min(piece[FROM], before[TO])
    sine = nx * ux + ny * uy
    sine = math.copysign(max(abs(sine), _GRAZING), sine)
    end[BY_X], end[BY_Y], end[BY_HEADING] = shift * nx / sine, shift * ny / sine, turn / sine


@kernel
def seen_stretches(
    walls: Walls, lines: Outline, poses: Floats, is_round: bool, view: float, ends: Floats
) -> int:
    """Write the start and then the end of each stretch that a sensor sees into the rows of `ends`.

    Returns the number of rows that this takes, which may be more than there are.
    """
    sweep, size = new_sweep(walls), 2 * len(walls.faces.edges) + 5
    pieces, visited = np.empty((size, PIECE_COLUMNS)), np.full(len(lines.edges), -1)
    cuts, causes, count = np.empty(2 * size + 8), np.empty(2 * size + 8, np.int64), 0
    slack = _ON_A_WALL * walls.precision
    for i in range(len(poses)):
        x, y, radius, stop = poses[i, X], poses[i, Y], poses[i, RADIUS], 0
        reach = radius if is_round else math.sqrt(2) * radius
        first, last, bottom, top = cells_around(lines, x, y, radius)
        for row in range(bottom * lines.columns, (top + 1) * lines.columns, lines.columns):
            for e in lines.cell_edges[
                lines.cell_start[row + first] : lines.cell_start[row + last + 1]
            ]:
                if visited[e] == i:
                    continue
                visited[e], edge = i, lines.edges[e]
                length = math.hypot(edge[X1] - edge[X0], edge[Y1] - edge[Y0])
                ux, uy = (edge[X1] - edge[X0]) / length, (edge[Y1] - edge[Y0]) / length
                px, py = edge[X0] - x, edge[Y0] - y
                foot = min(max(-px * ux - py * uy, 0.0), length)
                if not (px + foot * ux) ** 2 + (py + foot * uy) ** 2 < reach * reach:
                    continue
                if stop == 0:
                    pose = (x, y, reach, poses[i, HEADING], view)
                    stop = look_around(walls, sweep, pose, 1, pieces, 0)[0]
                line = (px, py, ux, uy, length)
                found, was_in = _cuts(line, radius, is_round, pieces, stop, cuts, causes), False
                for cut in range(found):
                    is_in = False
                    if cut + 1 < found:
                        middle = (cuts[cut] + cuts[cut + 1]) / 2
                        dx, dy = px + middle * ux, py + middle * uy
                        squared = dx * dx + dy * dy if is_round else max(dx * dx, dy * dy)
                        is_in = squared <= radius * radius and _sees(pieces, stop, dx, dy, slack)
                    if is_in != was_in and count < len(ends):
                        ends[count, SEGMENT], ends[count, SENSOR], ends[count, AT] = e, i, cuts[cut]
                        _slopes(line, causes[cut], pieces, stop, ends[count])
                    count, was_in = count + (is_in != was_in), is_in
    return count
