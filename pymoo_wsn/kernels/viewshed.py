"""Line of sight over bilinear ground on a curved earth. It is exact, and takes no samples.

A line is followed along the axis on which it crosses more cells, one strip of cells at a time.
Within a cell the ground under it is a parabola, so the steepest angle from the eye to that ground
has a closed form. Angles are kept as tangents: metres of rise for each cell along the axis.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.jit import inlined, inner, kernel

EARTH_RADIUS = 6_371_000.0  # metres
GRAZE = 1e-6  # Metres added at both ends, so that a line may end on the ground.

EAST, WEST, SOUTH, NORTH = range(4)

_AT_THE_EYE, _ROUNDING = 1e-12, 1e-9  # cells


class Relief(NamedTuple):
    """A terrain's heights. With no cells it stands for open ground."""

    heights: Floats  # (rows * columns,) row by row from the north
    rows: int
    columns: int
    west: float  # x and y of the first cell's centre
    north: float
    width: float  # of a cell
    height: float


class View(NamedTuple):
    """The raster as seen from one point, turned so that the first axis leads away from it."""

    first: int  # the index in `heights` of the turned raster's first cell
    ahead_stride: int
    aside_stride: int
    ahead_last: int  # the last cell on each axis
    aside_last: int
    ahead: float  # the point, in cells
    aside: float
    ahead_drop: float  # the metres by which the earth falls away over one cell
    aside_drop: float


@inlined
def in_cells(relief: Relief, x: float, y: float) -> tuple[float, float]:
    """The column and the row of a point, with the first cell's centre at zero."""
    return (x - relief.west) / relief.width, (relief.north - y) / relief.height


@inlined
def is_on(relief: Relief, column: float, row: float) -> bool:
    """Whether a point is on the raster, or at most half a cell past its edge."""
    return -1 <= column <= relief.columns and -1 <= row <= relief.rows


@inlined
def view_from(relief: Relief, column: float, row: float, side: int) -> View:
    """The view to one `side`: EAST, WEST, SOUTH or NORTH."""
    across, down = relief.width**2 / (2 * EARTH_RADIUS), relief.height**2 / (2 * EARTH_RADIUS)
    stride, right, low = relief.columns, relief.columns - 1, relief.rows - 1
    if side == EAST:
        return View(0, 1, stride, right, low, column, row, across, down)
    if side == WEST:
        return View(right, -1, stride, right, low, right - column, row, across, down)
    if side == SOUTH:
        return View(0, stride, 1, low, right, row, column, down, across)
    return View(low * stride, -stride, 1, low, right, low - row, column, down, across)


@inlined
def direction(columns: float, rows: float) -> tuple[int, float, float]:
    """The side to which an offset leads, and the cells that it goes ahead and aside."""
    if abs(columns) >= abs(rows):
        return (EAST if columns >= 0 else WEST), abs(columns), rows
    return (SOUTH if rows >= 0 else NORTH), abs(rows), columns


@inlined
def centre_height(heights: Floats, view: View, ahead: int, aside: int) -> float:
    """The height of one cell. The outermost cells go on past the edge."""
    ahead, aside = min(max(ahead, 0), view.ahead_last), min(max(aside, 0), view.aside_last)
    return heights[np.uint64(view.first + ahead * view.ahead_stride + aside * view.aside_stride)]


@inlined
def _patch(
    heights: Floats, view: View, ahead: int, aside: int
) -> tuple[float, float, float, float]:
    """The ground between four centres: its height at the first, two slopes and its twist."""
    base, beside = (
        centre_height(heights, view, ahead, aside),
        centre_height(heights, view, ahead, aside + 1),
    )
    rise = centre_height(heights, view, ahead + 1, aside) - base
    twist = centre_height(heights, view, ahead + 1, aside + 1) - beside - rise
    return base, rise, beside - base, twist


@inlined
def ground_at(relief: Relief, column: float, row: float) -> float:
    """The height of the ground at a point."""
    view, left, top = view_from(relief, column, row, EAST), math.floor(column), math.floor(row)
    base, rise, tilt, twist = _patch(relief.heights, view, left, top)
    return base + (column - left) * rise + (row - top) * (tilt + (column - left) * twist)


@inlined
def tangent_to(view: View, rise: float, ahead: float, aside: float) -> float:
    """The tangent to a point `rise` metres above the eye, less the earth's curve."""
    return (rise - view.ahead_drop * ahead * ahead - view.aside_drop * aside * aside) / ahead


@inlined
def _over_patch(
    heights: Floats, view: View, eye: float, slope: float, cell: int, near: float, far: float
) -> float:
    """The largest tangent to the ground from `near` to `far` cells ahead, within one patch."""
    lane = math.floor(view.aside + slope * 0.5 * (near + far))
    base, rise, tilt, twist = _patch(heights, view, cell, lane)
    ahead, aside = view.ahead - cell, view.aside - lane
    # At u cells ahead, the tangent is constant / u + linear + square * u.
    constant = base - eye + ahead * rise + aside * (tilt + ahead * twist)
    linear = rise + slope * tilt + twist * (aside + slope * ahead)
    square = twist * slope - view.ahead_drop - view.aside_drop * slope * slope
    if square * far * far < constant < square * near * near:
        return linear - 2 * math.sqrt(constant * square)
    return linear + max(constant / near + square * near, constant / far + square * far)


@inlined
def over_strip(
    heights: Floats, view: View, eye: float, slope: float, strip: int, end: float
) -> float:
    """The largest tangent to the ground in one strip, along a line that stops `end` cells ahead.

    The eye is in strip 0, and the line goes `slope` cells aside for each cell ahead.
    """
    cell = math.floor(view.ahead) + strip
    near = max(cell - view.ahead, _AT_THE_EYE)
    far = max(min(cell + 1 - view.ahead, end), near)
    start, stop = view.aside + slope * near, view.aside + slope * far
    border = math.floor(min(start, stop)) + 1
    if border >= max(start, stop):
        return _over_patch(heights, view, eye, slope, cell, near, far)
    between = min(max((border - view.aside) / slope, near), far)
    return max(
        _over_patch(heights, view, eye, slope, cell, near, between),
        _over_patch(heights, view, eye, slope, cell, between, far),
    )


@inlined
def last_strip(view: View, ahead: float) -> int:
    """The strip in which a line ends that goes `ahead` cells."""
    return max(math.ceil(view.ahead + ahead - _ROUNDING) - 1 - math.floor(view.ahead), 0)


@inner
def in_sight(
    relief: Relief, x0: float, y0: float, mast0: float, x1: float, y1: float, mast1: float
) -> bool:
    """Whether the tops of two masts see each other. Positions are in the field's own metres.

    It is always true on open ground, and never for a mast that is off the raster.
    """
    if relief.rows == 0:
        return True
    if x1 < x0 or (x1 == x0 and y1 < y0):  # Both directions then round alike.
        x0, y0, mast0, x1, y1, mast1 = x1, y1, mast1, x0, y0, mast0
    (column, row), (to_column, to_row) = in_cells(relief, x0, y0), in_cells(relief, x1, y1)
    if not (is_on(relief, column, row) and is_on(relief, to_column, to_row)):
        return False
    side, ahead, aside = direction(to_column - column, to_row - row)
    if ahead < GRAZE:
        return True
    view, eye = view_from(relief, column, row, side), ground_at(relief, column, row) + mast0
    tangent = tangent_to(view, ground_at(relief, to_column, to_row) + mast1 - eye, ahead, aside)
    for strip in range(last_strip(view, ahead) + 1):
        if over_strip(relief.heights, view, eye + GRAZE, aside / ahead, strip, ahead) > tangent:
            return False
    return True


@kernel
def pairs_in_sight(relief: Relief, starts: Floats, ends: Floats) -> NDArray[np.bool_]:
    """(n,) `in_sight` for the rows of two (n, 3) tables of x, y and metres above the ground."""
    seen = np.empty(len(starts), np.bool_)
    for i in range(len(starts)):
        one, other = starts[i], ends[i]
        seen[i] = in_sight(relief, one[0], one[1], one[2], other[0], other[1], other[2])
    return seen
