"""Everything that one mast sees, at a nearly constant cost for each point.

The ground around the mast is cut into wedges. Bilinear ground has no peak inside a cell, so the
steepest angle within a wedge is met on one of its two rays or at a cell's centre. That bound only
says which strips need no test, so the answer is that of `viewshed.in_sight`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, index_below
from pymoo_wsn.kernels.columns import FULL_TURN
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.viewshed import (
    EAST,
    GRAZE,
    NORTH,
    SOUTH,
    WEST,
    Relief,
    View,
    centre_height,
    direction,
    ground_at,
    in_cells,
    is_on,
    last_strip,
    over_strip,
    tangent_to,
    view_from,
)

Bits = NDArray[np.uint64]

# A mast's columns. Its half side is infinite if its footprint is round, and angles are degrees.
X, Y, HEIGHT, REACH, HALF_SIDE, HEADING, ANGLE, TARGET_HEIGHT = range(8)

# For each wedge and strip: the bound in that strip, the bound so far, and the strip that set it.
# Last, the tangent below which all is hidden before that strip begins.
_OWN, _SO_FAR, _CREST, _HIDDEN = range(4)
_WEDGES = 0.3  # on each side, over the square root of the number of points
_MOST_ENTRIES = 1_000_000  # wedges times strips, on each side
_INCLUSIVE = 1 + 1e-12  # A point on the footprint's edge counts, whichever way it rounds.
_SLACK = 1e-6  # cells


class Lattice(NamedTuple):
    """The centres of cells, from the south-west. A row's cells are the bits of its words."""

    inside: Bits  # (words, rows): the cells that matter
    west: float
    south: float
    width: float
    height: float
    columns: int


@inlined
def _wedge_length(
    relief: Relief, side: int, box: Floats, reach: float, low: float, high: float
) -> float:
    """How many cells ahead a point may lie, in the wedge between two slopes.

    `box` holds how many cells the points extend to each side of the mast.
    """
    along, across, before, after = relief.width, relief.height, box[NORTH], box[SOUTH]
    if side >= SOUTH:
        along, across, before, after = across, along, box[WEST], box[EAST]
    least = max(low, -high, 0.0)
    length = min(reach / math.hypot(along, least * across), box[side])
    return min(length, (after if low > 0 else before) / least) if least > 0 else length


@inlined
def _at_far_edge(heights: Floats, view: View, eye: float, slope: float, strip: int) -> float:
    """The tangent to the ground where a ray leaves a strip."""
    cell = math.floor(view.ahead) + strip + 1
    ahead = cell - view.ahead
    lane = math.floor(view.aside + slope * ahead)
    share = view.aside + slope * ahead - lane
    base = centre_height(heights, view, cell, lane)
    rise = base + share * (centre_height(heights, view, cell, lane + 1) - base) - eye
    return tangent_to(view, rise, ahead, slope * ahead)


@inner
def _fill_side(
    relief: Relief, view: View, side: int, box: Floats, reach: float, eye: float, table: Floats
) -> None:
    """Fill the (wedges + 1, strips, 4) `table`, whose last row is workspace."""
    wedges, strips, heights = len(table) - 1, table.shape[1], relief.heights
    step, start, needed = 2 / wedges, math.floor(view.ahead), 0
    # The earth's curve does give a cell a peak, though one of less than a millimetre.
    eye, margin = eye - view.ahead_drop - view.aside_drop, view.ahead_drop + view.aside_drop + GRAZE
    for ray in range(wedges + 1):
        slope, earlier = ray * step - 1, needed
        length = _wedge_length(relief, side, box, reach, slope, slope + step)
        needed = min(last_strip(view, length + _SLACK) + 1, strips) if length >= 0 else 0
        for strip in range(max(earlier, needed * (ray < wedges))):
            table[ray, strip, _OWN] = over_strip(heights, view, eye, slope, strip, np.inf)
            table[ray, strip, _HIDDEN] = _at_far_edge(heights, view, eye, slope, strip)
        if ray == 0:
            continue
        wedge, so_far, crest, behind, hidden = ray - 1, -np.inf, 0, -np.inf, -np.inf
        for strip in range(earlier):
            ahead, centres = start + strip + 1 - view.ahead, -np.inf
            lowest = min(table[wedge, strip, _HIDDEN], table[ray, strip, _HIDDEN])
            first = math.ceil(view.aside + (slope - step) * ahead)
            for lane in range(first, math.floor(view.aside + slope * ahead) + 1):
                rise = centre_height(heights, view, start + strip + 1, lane) - eye
                tangent = tangent_to(view, rise, ahead, lane - view.aside)
                centres, lowest = max(centres, tangent), min(lowest, tangent)
            own = max(table[wedge, strip, _OWN], table[ray, strip, _OWN], centres, behind)
            crest, so_far, behind = strip if own > so_far else crest, max(so_far, own), centres
            table[wedge, strip, _OWN], table[wedge, strip, _SO_FAR] = own, so_far
            table[wedge, strip, _CREST], table[wedge, strip, _HIDDEN] = crest, hidden
            hidden = max(hidden, lowest - margin / ahead)
        for strip in range(earlier, strips):
            table[wedge, strip, _OWN] = table[wedge, strip, _SO_FAR] = np.inf
            table[wedge, strip, _CREST], table[wedge, strip, _HIDDEN] = 0, hidden


@kernel
def _horizon(relief: Relief, mast: Floats, corners: tuple[float, ...], count: int) -> Floats:
    """(4, wedges + 1, strips, 4) bounds, for `count` points within (left, bottom, right, top)."""
    column, row = in_cells(relief, mast[X], mast[Y])
    left, low = in_cells(relief, corners[0], corners[1])
    right, high = in_cells(relief, corners[2], corners[3])
    box, longest = np.empty(4), 0.0
    box[EAST], box[WEST] = right - column + _SLACK, column - left + _SLACK
    box[SOUTH], box[NORTH] = low - row + _SLACK, row - high + _SLACK
    for side in range(4):
        longest = max(longest, _wedge_length(relief, side, box, mast[REACH], 0.0, 0.0))
    strips = int(longest) + 3
    wedges = max(min(int(_WEDGES * math.sqrt(count)), _MOST_ENTRIES // strips), 1)
    table = np.empty((4, wedges + 1, strips, 4))
    eye = ground_at(relief, column, row) + mast[HEIGHT]
    for side in range(4):
        view = view_from(relief, column, row, side)
        _fill_side(relief, view, side, box, mast[REACH], eye, table[side])
    return table


@inlined
def _lookout(relief: Relief, mast: Floats) -> tuple[float, ...]:
    """The mast's column, row and eye; its heading as a vector, and the least cosine in view."""
    column, row = in_cells(relief, mast[X], mast[Y])
    turn, half = math.radians(mast[HEADING]), math.radians(mast[ANGLE] / 2)
    least = math.cos(half) - (_INCLUSIVE - 1) if mast[ANGLE] < FULL_TURN else -np.inf
    eye = ground_at(relief, column, row) + mast[HEIGHT]
    return column, row, eye, math.sin(turn), math.cos(turn), least


@inlined
def _sees(
    relief: Relief, table: Floats, mast: Floats, lookout: tuple[float, ...], x: float, y: float
) -> bool:
    """Whether a point is in the mast's footprint and in its sight."""
    column, row, eye, east, north, least = lookout
    dx, dy = x - mast[X], y - mast[Y]
    squared = dx * dx + dy * dy
    if squared > (mast[REACH] * _INCLUSIVE) ** 2:
        return False
    if max(abs(dx), abs(dy)) > mast[HALF_SIDE] * _INCLUSIVE:
        return False
    if least > -np.inf and dx * east + dy * north < least * math.sqrt(squared):
        return False
    columns, rows = dx * (1 / relief.width), -dy * (1 / relief.height)
    side, ahead, aside = direction(columns, rows)
    if ahead < GRAZE:
        return True
    view, slope = view_from(relief, column, row, side), aside / ahead
    rise = ground_at(relief, column + columns, row + rows) + mast[TARGET_HEIGHT] - eye
    tangent, wedges = tangent_to(view, rise, ahead, aside), table.shape[1] - 1
    wedge = index_below(0.5 * (slope + 1) * wedges, wedges)
    last = min(last_strip(view, ahead), table.shape[2] - 1)
    if tangent < table[side, wedge, last, _HIDDEN]:
        return False
    # The wedge's crest is the likeliest to block, and after it the strips nearest the point.
    strip = int(table[side, wedge, max(last - 1, 0), _CREST])
    untested = last + 1
    while untested >= 0 and table[side, wedge, min(untested, last), _SO_FAR] > tangent:
        may_block = table[side, wedge, strip, _OWN] > tangent
        if (
            may_block
            and over_strip(relief.heights, view, eye + GRAZE, slope, strip, ahead) > tangent
        ):
            return False
        strip = untested = untested - 1
    return True


@kernel
def seen_cells(relief: Relief, lattice: Lattice, mast: Floats) -> tuple[int, int, Bits]:
    """The first word and the first row of a window of `lattice`, and the bits seen in it."""
    x, y = (mast[X] - lattice.west) / lattice.width, (mast[Y] - lattice.south) / lattice.height
    wide, tall = mast[REACH] / lattice.width + _SLACK, mast[REACH] / lattice.height + _SLACK
    columns, rows = lattice.columns + 1, lattice.inside.shape[1] + 1
    first, stop = index_below(x - wide + 1, columns), index_below(x + wide + 1, columns)
    bottom, top = index_below(y - tall + 1, rows), index_below(y + tall + 1, rows)
    column, row = in_cells(relief, mast[X], mast[Y])
    if first >= stop or bottom >= top or not is_on(relief, column, row):
        return 0, 0, np.zeros((0, 0), np.uint64)
    corners = (
        lattice.west + first * lattice.width,
        lattice.south + bottom * lattice.height,
        lattice.west + (stop - 1) * lattice.width,
        lattice.south + (top - 1) * lattice.height,
    )
    table = _horizon(relief, mast, corners, (stop - first) * (top - bottom))
    lookout, word = _lookout(relief, mast), first >> 6
    bits = np.zeros((((stop - 1) >> 6) + 1 - word, top - bottom), np.uint64)
    for j in range(bottom, top):
        north = lattice.south + j * lattice.height
        for i in range(first, stop):
            bit = lattice.inside[i >> 6, j] & (np.uint64(1) << np.uint64(i & 63))
            if bit and _sees(relief, table, mast, lookout, lattice.west + i * lattice.width, north):
                bits[(i >> 6) - word, j - bottom] |= bit
    return word, bottom, bits
