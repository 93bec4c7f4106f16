"""Shortest ways round walls and holes, from homes whose distances to all corners are known.

A shortest way bends only at corners that jut into the ground, and it grazes each of them. So the
way to a point ends with a straight leg from the corner, among those in view, that gives the least
sum. Points are relative to the origin of the `Ways`, except in a population.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints, index_below
from pymoo_wsn.kernels.columns import X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.outline import Outline, weight_at
from pymoo_wsn.kernels.placement import ANY_PART, PART, nearest_on_edges

# After X and Y, a corner has its part of the ground, and the inward normals of its two edges.
IN_PART, NX0, NY0, NX1, NY1 = range(2, 7)
# A gate is where a sensor enters the ground: X, Y and IN_PART, the metres to it, and the home.
LEAD, HOME_X, HOME_Y = range(3, 6)
GATE = -1  # in place of a corner's number

_FIRST_DETOUR, _DETOUR_GROWTH = 0.02, 4  # of the straight distance


class Ways(NamedTuple):
    """The ground that sensors can cross, and the shortest ways from their homes."""

    ground: Outline  # An edge's weight is the number of its part. It keeps `gap` from barriers.
    barriers: Outline  # No leg meets one.
    corners: Floats
    gates: Floats  # one row for each mobile sensor
    metres: Floats  # (sensors, corners) from the home; infinite in another part
    previous: NDArray[np.int32]  # (sensors, corners) the corner before, or GATE
    origin_x: float
    origin_y: float
    gap: float


@inlined
def distance(ax: float, ay: float, bx: float, by: float) -> float:
    return math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)


@inlined
def _meets(edges: Floats, e: int, ax: float, ay: float, bx: float, by: float) -> bool:
    x0, y0, x1, y1 = edges[e, X0], edges[e, Y0], edges[e, X1], edges[e, Y1]
    dx, dy, ex, ey = bx - ax, by - ay, x1 - x0, y1 - y0
    if (dx * (y0 - ay) - dy * (x0 - ax)) * (dx * (y1 - ay) - dy * (x1 - ax)) > 0:
        return False
    if (ex * (ay - y0) - ey * (ax - x0)) * (ex * (by - y0) - ey * (bx - x0)) > 0:
        return False
    # The two may be in line, and yet apart.
    first, second = dx * (x0 - ax) + dy * (y0 - ay), dx * (x1 - ax) + dy * (y1 - ay)
    squared = dx * dx + dy * dy
    return squared > 0 and max(first, second) >= 0 and min(first, second) <= squared


@inner
def is_clear(barriers: Outline, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether the leg from a to b meets no barrier. It walks the cells from a on."""
    cell = barriers.cell
    column, row = index_below(ax / cell, barriers.columns), index_below(ay / cell, barriers.rows)
    columns_left = abs(index_below(bx / cell, barriers.columns) - column)
    rows_left = abs(index_below(by / cell, barriers.rows) - row)
    right, up = bx > ax, by > ay
    per_column, per_row = cell / abs(bx - ax), cell / abs(by - ay)
    next_column = abs(column + right - ax / cell) * per_column
    next_row = abs(row + up - ay / cell) * per_row
    while True:
        at = row * barriers.columns + column
        for slot in range(barriers.cell_start[at], barriers.cell_start[at + 1]):
            if _meets(barriers.edges, barriers.cell_edges[slot], ax, ay, bx, by):
                return False
        if columns_left and (not rows_left or next_column < next_row):
            column, columns_left = column + 2 * right - 1, columns_left - 1
            next_column += per_column
        elif rows_left:
            row, rows_left = row + 2 * up - 1, rows_left - 1
            next_row += per_row
        else:
            return True


@inlined
def _grazes(corners: Floats, corner: int, x: float, y: float, gap: float) -> bool:
    """Whether the line from a point to a corner passes it by, and does not run into it."""
    dx, dy = x - corners[corner, X], y - corners[corner, Y]
    first = dx * corners[corner, NX0] + dy * corners[corner, NY0]
    second = dx * corners[corner, NX1] + dy * corners[corner, NY1]
    return (min(first, second) <= gap) & (max(first, second) >= -gap)


@inner
def on_ground(ground: Outline, x: float, y: float, part: int) -> tuple[float, float, int]:
    """The nearest point of one part of the ground, or of any; and the number of its part."""
    here = round(weight_at(ground, x, y))
    if here > 0 and part in (ANY_PART, here):
        return x, y, here
    _, x, y, edge = nearest_on_edges(ground, x, y, x, y, np.inf, part)
    return x, y, int(ground.edges[edge, PART])


@inlined
def bend(ways: Ways, sensor: int, corner: int) -> tuple[float, float, float]:
    """Where a corner or the sensor's gate is, and the metres from the home to it."""
    if corner == GATE:
        return ways.gates[sensor, X], ways.gates[sensor, Y], ways.gates[sensor, LEAD]
    return ways.corners[corner, X], ways.corners[corner, Y], ways.metres[sensor, corner]


@inner
def _last_corner(ways: Ways, sensor: int, x: float, y: float, sums: Floats) -> int:
    """Where the way to a point of the sensor's own part last bends. `sums` is working memory."""
    gate_x, gate_y, lead = bend(ways, sensor, GATE)
    if is_clear(ways.barriers, x, y, gate_x, gate_y):
        return GATE
    corners, metres, longest = ways.corners, ways.metres, 0.0
    for c in range(len(corners)):
        total = metres[sensor, c] + distance(x, y, corners[c, X], corners[c, Y])
        sums[c] = total if _grazes(corners, c, x, y, ways.gap) else np.inf
        longest = max(longest, sums[c] if sums[c] < np.inf else 0.0)
    # Short detours come first, since a look along a leg costs far more than a comparison.
    straight = lead + distance(x, y, gate_x, gate_y)
    tried, detour, found = -1.0, _FIRST_DETOUR * straight + ways.gap, GATE
    while found == GATE:
        if tried > longest:
            raise RuntimeError("No way was found within one part of the ground.")
        best = straight + detour
        for c in range(len(corners)):
            if tried <= sums[c] < best and is_clear(
                ways.barriers, x, y, corners[c, X], corners[c, Y]
            ):
                best, found = sums[c], c
        tried, detour = best, detour * _DETOUR_GROWTH
    return found


@inner
def way_to(
    ways: Ways, sensor: int, x: float, y: float, sums: Floats
) -> tuple[float, int, float, float]:
    """The length of the way to a point, its last corner, and where it leaves the ground.

    To a point that the sensor cannot reach, it goes straight on from the nearest that it can.
    """
    gates = ways.gates
    if x == gates[sensor, HOME_X] and y == gates[sensor, HOME_Y]:
        return 0.0, GATE, x, y
    end_x, end_y, _ = on_ground(ways.ground, x, y, int(gates[sensor, IN_PART]))
    corner = _last_corner(ways, sensor, end_x, end_y, sums)
    from_x, from_y, metres = bend(ways, sensor, corner)
    metres += distance(from_x, from_y, end_x, end_y) + distance(end_x, end_y, x, y)
    return metres, corner, end_x, end_y


@kernel
def ways_to(ways: Ways, population: Floats) -> tuple[Floats, Ints, Floats]:
    """`way_to` for the m mobile sensors of n solutions: (n, m), (n, m) and (n, m, 2)."""
    n, m = len(population), len(ways.gates)
    metres, last, ends = np.empty((n, m)), np.empty((n, m), np.int64), np.empty((n, m, 2))
    sums = np.empty(len(ways.corners))
    for row in range(n):
        for i in range(m):
            x, y = (
                population[row, 2 * i] - ways.origin_x,
                population[row, 2 * i + 1] - ways.origin_y,
            )
            metres[row, i], last[row, i], ends[row, i, X], ends[row, i, Y] = way_to(
                ways, i, x, y, sums
            )
    return metres, last, ends


@kernel
def unrolled_homes(ways: Ways, solution: Floats) -> Floats:
    """(m, 2) where the homes would be if each way were pulled straight along its last leg."""
    homes, sums = np.empty((len(ways.gates), 2)), np.empty(len(ways.corners))
    for i in range(len(homes)):
        x, y = solution[2 * i], solution[2 * i + 1]
        metres, corner, end_x, end_y = way_to(ways, i, x - ways.origin_x, y - ways.origin_y, sums)
        from_x, from_y, _ = bend(ways, i, corner)
        dx, dy = end_x - from_x, end_y - from_y
        if dx == 0 and dy == 0:
            dx = 1.0
        scale = metres / math.sqrt(dx * dx + dy * dy)
        homes[i, X], homes[i, Y] = x - scale * dx, y - scale * dy
    return homes


@kernel
def lengths_between(ways: Ways, sensors: Ints, targets: Floats) -> Floats:
    """(sensors, targets) metres; infinite where a target is in another part of the ground."""
    out = np.full((len(sensors), len(targets)), np.inf)
    corners, gates, barriers = ways.corners, ways.gates, ways.barriers
    seen, legs = np.empty(len(corners), np.int64), np.empty(len(corners))
    for t in range(len(targets)):
        x, y, part = on_ground(ways.ground, targets[t, X], targets[t, Y], ANY_PART)
        rest, count = distance(x, y, targets[t, X], targets[t, Y]), 0
        for c in range(len(corners)):
            if corners[c, IN_PART] == part and _grazes(corners, c, x, y, ways.gap):
                seen[count], legs[count] = c, distance(x, y, corners[c, X], corners[c, Y])
                count += is_clear(barriers, x, y, corners[c, X], corners[c, Y])
        for row in range(len(sensors)):
            i, best = sensors[row], np.inf
            if targets[t, X] == gates[i, HOME_X] and targets[t, Y] == gates[i, HOME_Y]:
                out[row, t] = 0.0
            elif gates[i, IN_PART] == part:
                if is_clear(barriers, x, y, gates[i, X], gates[i, Y]):
                    best = gates[i, LEAD] + distance(x, y, gates[i, X], gates[i, Y])
                for slot in range(count):
                    best = min(best, ways.metres[i, seen[slot]] + legs[slot])
                out[row, t] = best + rest
    return out


@kernel
def legs_from(barriers: Outline, corners: Floats, points: Floats, gap: float) -> NDArray[np.bool_]:
    """(points, corners) whether a shortest way can have that leg.

    `points` has the columns of `corners`, with normals of zero where it is not one.
    """
    out = np.zeros((len(points), len(corners)), np.bool_)
    for p in range(len(points)):
        x, y = points[p, X], points[p, Y]
        for c in range(len(corners)):
            out[p, c] = (
                points[p, IN_PART] == corners[c, IN_PART]
                and _grazes(corners, c, x, y, gap)
                and _grazes(points, p, corners[c, X], corners[c, Y], gap)
                and is_clear(barriers, x, y, corners[c, X], corners[c, Y])
            )
    return out
