"""The stars of all sensors of a layout, with their straight lines and their bounding boxes."""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import BOTTOM, LEFT, RADIUS, RIGHT, TOP, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, nested
from pymoo_wsn.kernels.visibility import (
    ARC,
    FROM,
    KEY,
    NO_SPACE,
    OWNER,
    PIECE_COLUMNS,
    TO,
    UX,
    UY,
    Sweep,
    Walls,
    along_key,
    look_around,
)

# A star's rows in `pieces` and in `lines`, where its rays come before its stretches of wall.
FIRST_PIECE, STOP_PIECE, FIRST_LINE, FIRST_FACE, STOP_LINE = range(5)

_SHORTEST_RAY = 1e-12  # of the radius: a shorter one is the rounding of a corner
_MARGIN = 1e-7  # of the radius, around a box


class Stars(NamedTuple):
    discs: Floats  # rows X, Y and RADIUS
    boxes: Floats  # (n, 4)
    rows: Ints  # (n, 5)
    pieces: Floats
    lines: Floats  # X0, Y0, X1, Y1


@nested
def new_stars(radii: Floats, capacity: int) -> Stars:
    n = len(radii)
    discs = np.empty((3, n))
    for i in range(n):
        discs[RADIUS, i] = radii[i]
    rows = np.empty((n, STOP_LINE + 1), np.int64)
    pieces = np.empty((capacity, PIECE_COLUMNS))
    return Stars(discs, np.empty((n, 4)), rows, pieces, np.empty((2 * capacity, 4)))


@inlined
def ray_before(pieces: Floats, first: int, stop: int, at: int) -> tuple[float, float]:
    """How far the star reaches just before the piece `at`, and at its start."""
    return pieces[at - 1 if at > first else stop - 1, TO], pieces[at, FROM]


@inlined
def _widen(box: Floats, x: float, y: float, margin: float) -> None:
    box[LEFT], box[RIGHT] = min(box[LEFT], x - margin), max(box[RIGHT], x + margin)
    box[BOTTOM], box[TOP] = min(box[BOTTOM], y - margin), max(box[TOP], y + margin)


@inner
def fill_stars(
    walls: Walls, sweep: Sweep, headings: Floats, view: float, first_draw: int, stars: Stars
) -> bool:
    """Find the stars of `stars.discs`, which get their jitter. False if there is no space."""
    discs, pieces, lines = stars.discs, stars.pieces, stars.lines
    first, count = 0, 0
    for i in range(len(stars.rows)):
        radius, rows, box = discs[RADIUS, i], stars.rows[i], stars.boxes[i]
        pose = (discs[X, i], discs[Y, i], radius, headings[i], view)
        stop, x, y = look_around(walls, sweep, pose, first_draw + i, pieces, first)
        if stop == NO_SPACE:
            return False
        discs[X, i], discs[Y, i] = x, y
        rows[FIRST_PIECE], rows[STOP_PIECE], rows[FIRST_LINE] = first, stop, count
        box[LEFT], box[BOTTOM], box[RIGHT], box[TOP] = x, y, x, y
        for at in range(first, stop):
            before, after = ray_before(pieces, first, stop, at)
            if abs(after - before) <= _SHORTEST_RAY * radius:
                # An edge of the field must not slip between two lines that rounding has parted.
                after = pieces[at, FROM] = before
            ux, uy, line = pieces[at, UX], pieces[at, UY], lines[count]
            line[X0], line[Y0] = x + before * ux, y + before * uy
            line[X1], line[Y1] = x + after * ux, y + after * uy
            count += after != before
            far = max(before, after)
            _widen(box, x + far * ux, y + far * uy, _MARGIN * radius)
            if pieces[at, OWNER] == ARC:
                for axis in range(int(pieces[at, KEY]) + 1, int(pieces[at + 1, KEY]) + 1):
                    ux, uy = along_key(float(axis))
                    _widen(box, x + radius * ux, y + radius * uy, _MARGIN * radius)
        rows[FIRST_FACE] = count
        for at in range(first, stop):
            piece, following, line = pieces[at], pieces[at + 1], lines[count]
            line[X0], line[Y0] = x + piece[FROM] * piece[UX], y + piece[FROM] * piece[UY]
            line[X1], line[Y1] = x + piece[TO] * following[UX], y + piece[TO] * following[UY]
            count += piece[OWNER] >= 0
        rows[STOP_LINE], first = count, stop + 1
    return True
