"""Where a straight line or an arc crosses other lines, and which parts of it a star holds."""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.columns import X0, X1, Y0, Y1
from pymoo_wsn.kernels.jit import inlined, inner
from pymoo_wsn.kernels.visibility import key_of, sees, unit_at

# (x, y, ux, uy, radius, low, high). With a radius of 0, it is the straight line from `low` to
# `high` metres along the unit vector. Otherwise it is the arc between those keys.
Curve = tuple[float, float, float, float, float, float, float]
# (x, y, radius, its first piece, the one after its last, and likewise its straight lines)
Star = tuple[float, float, float, int, int, int, int]


@inlined
def point_on(curve: Curve, at: float) -> tuple[float, float]:
    x, y, ux, uy, radius, _, _ = curve
    if radius > 0:
        (ux, uy), at = unit_at(at), radius
    return x + at * ux, y + at * uy


@inlined
def _kept(curve: Curve, at: float, found: Floats, count: int) -> int:
    found[np.uint64(count)] = at
    return count + ((curve[5] < at) & (at < curve[6]))


@inlined
def cross_lines(
    curve: Curve, lines: Floats, first: int, stop: int, found: Floats, count: int
) -> int:
    """Add to `found` where `curve` crosses some rows of `lines`, and return the new count."""
    x, y, ux, uy, radius, _, _ = curve
    for row in range(first, stop):
        line = lines[np.uint64(row)]
        ax, ay, bx, by = line[X0] - x, line[Y0] - y, line[X1] - x, line[Y1] - y
        ex, ey = bx - ax, by - ay
        if radius == 0:
            before, after = ux * ay - uy * ax, ux * by - uy * bx
            if (before < 0) != (after < 0):
                share = before / (before - after)
                at = ux * (ax + share * ex) + uy * (ay + share * ey)
                count = _kept(curve, at, found, count)
            continue
        squared, towards = ex * ex + ey * ey, -(ax * ex + ay * ey)
        starts_in, ends_in = ax * ax + ay * ay < radius**2, bx * bx + by * by < radius**2
        if starts_in == ends_in and (starts_in or not 0 < towards < squared):
            continue
        spread = radius * radius * squared - (ax * ey - ay * ex) ** 2
        if spread > 0:
            for is_in, side in ((starts_in, -1.0), (ends_in, 1.0)):
                if not is_in:
                    share = (towards + side * math.sqrt(spread)) / squared
                    count = _kept(curve, key_of(ax + share * ex, ay + share * ey), found, count)
    return count


@inlined
def _cross_circle(curve: Curve, cx: float, cy: float, other: float, found: Floats) -> int:
    x, y, ux, uy, radius, _, _ = curve
    dx, dy = cx - x, cy - y
    if radius == 0:
        foot, spread = ux * dx + uy * dy, other * other - (ux * dy - uy * dx) ** 2
        if spread <= 0:
            return 0
        low, high = foot - math.sqrt(spread), foot + math.sqrt(spread)
    else:
        squared = dx * dx + dy * dy
        cos = (squared + (radius - other) * (radius + other)) / (2 * radius * math.sqrt(squared))
        if not -1 < cos < 1:
            return 0
        sin = math.sqrt((1 - cos) * (1 + cos))
        low = key_of(dx * cos + dy * sin, dy * cos - dx * sin)
        high = key_of(dx * cos - dy * sin, dy * cos + dx * sin)
    return _kept(curve, high, found, _kept(curve, low, found, 0))


@inner
def parts_in_star(curve: Curve, star: Star, pieces: Floats, lines: Floats, found: Floats) -> int:
    """Fill `found` with the start and end of each part of `curve` in `star`; returns their count.

    Between two crossings, the middle decides.
    """
    x, y, radius, first, stop, first_line, stop_line = star
    count = _cross_circle(curve, x, y, radius, found)
    if count == 0:
        px, py = point_on(curve, (curve[5] + curve[6]) / 2)
        if (px - x) ** 2 + (py - y) ** 2 >= radius * radius:
            return 0
    count = cross_lines(curve, lines, first_line, stop_line, found, count)
    for i in range(1, count):
        while i > 0 and found[i - 1] > found[i]:
            found[i - 1], found[i] = found[i], found[i - 1]
            i -= 1
    found[count] = curve[6]
    kept, before, was_in = 0, curve[5], False
    for i in range(count + 1):
        after = found[i]
        px, py = point_on(curve, (before + after) / 2)
        dx, dy = px - x, py - y
        is_in = dx * dx + dy * dy < radius * radius and sees(pieces, first, stop, dx, dy)
        found[kept] = before
        kept += is_in != was_in
        before, was_in = after, is_in
    found[kept] = before
    return kept + was_in
