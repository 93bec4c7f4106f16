"""Where a sensor may stand if it has to get there round walls and holes."""

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.columns import X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inner, kernel
from pymoo_wsn.kernels.outline import chord
from pymoo_wsn.kernels.placement import ANY_PART, PART, Region, distance_outside, nearest_allowed
from pymoo_wsn.kernels.ways import (
    GATE,
    HOME_X,
    HOME_Y,
    IN_PART,
    LEAD,
    Ways,
    bend,
    distance,
    is_clear,
    on_ground,
    way_to,
)

_FIRST_RETREAT, _RETREAT_GROWTH = 4, 4  # gaps


@inner
def _reachable(
    ways: Ways,
    region: Region,
    starts: Floats,
    sensor: int,
    point: tuple[float, float],
    reach: float,
    sums: Floats,
) -> tuple[float, float]:
    """The nearest point of the sensor's part or, past `reach`, where it has to stop on the way."""
    (x, y), left, bottom = point, ways.origin_x, ways.origin_y
    if x - left == ways.gates[sensor, HOME_X] and y - bottom == ways.gates[sensor, HOME_Y]:
        return starts[sensor, X], starts[sensor, Y]
    part = int(ways.gates[sensor, IN_PART])
    x, y = nearest_allowed(region, x, y, x, y, np.inf, part)
    if reach == np.inf:
        return x, y
    metres, corner, to_x, to_y = way_to(ways, sensor, x - left, y - bottom, sums)
    if metres <= reach:
        return x, y
    # A way hugs walls, where no sensor may stand, so the stop may have to come earlier.
    retreat = 0.0
    while reach - retreat > ways.gates[sensor, LEAD]:
        from_x, from_y, spent = bend(ways, sensor, corner)
        if spent >= reach - retreat:
            to_x, to_y, corner = from_x, from_y, ways.previous[sensor, corner]
            continue
        rest = reach - retreat - spent
        share = rest / max(distance(from_x, from_y, to_x, to_y), rest)
        x, y = left + from_x + share * (to_x - from_x), bottom + from_y + share * (to_y - from_y)
        x, y = nearest_allowed(region, x, y, left + from_x, bottom + from_y, rest, part)
        if way_to(ways, sensor, x - left, y - bottom, sums)[0] <= reach:
            return x, y
        retreat = max(_RETREAT_GROWTH * retreat, _FIRST_RETREAT * ways.gap)
    return starts[sensor, X], starts[sensor, Y]


@kernel
def bring_within_reach(
    ways: Ways, region: Region, starts: Floats, first: int, reach: float, points: Floats
) -> None:
    """Repair (n, s, 2) `points` in place. They are those of the s mobile sensors from `first`."""
    sums = np.empty(len(ways.corners))
    for row in range(points.shape[0]):
        for i in range(points.shape[1]):
            point = points[row, i, X], points[row, i, Y]
            points[row, i, X], points[row, i, Y] = _reachable(
                ways, region, starts, first + i, point, reach, sums
            )


@kernel
def outside_parts(ways: Ways, region: Region, population: Floats) -> Floats:
    """For each row, the summed distance by which its sensors miss the places they can reach."""
    out = np.zeros(len(population))
    for row in range(len(population)):
        for i in range(region.sensors):
            part = int(ways.gates[i, IN_PART]) if i < len(ways.gates) else ANY_PART
            x, y = population[row, 2 * i + X], population[row, 2 * i + Y]
            out[row] += max(distance_outside(region, x, y, part) - region.margin, 0.0)
    return out


@inner
def _first_stand(ways: Ways, region: Region, sensor: int) -> tuple[float, float]:
    """The point of the region's edges that has the shortest way: straight on from some corner."""
    edges, part = region.outline.edges, int(ways.gates[sensor, IN_PART])
    dx, dy = region.left - ways.origin_x, region.bottom - ways.origin_y
    best, best_x, best_y = np.inf, ways.gates[sensor, X], ways.gates[sensor, Y]
    for corner in range(GATE, len(ways.corners)):
        from_x, from_y, spent = bend(ways, sensor, corner)
        for e in range(len(edges) if spent < best else 0):
            along = min(max(chord(edges, e, from_x - dx, from_y - dy, 0.0)[0], 0.0), 1.0)
            x = dx + edges[e, X0] + along * (edges[e, X1] - edges[e, X0])
            y = dy + edges[e, Y0] + along * (edges[e, Y1] - edges[e, Y0])
            metres = spent + distance(from_x, from_y, x, y)
            if edges[e, PART] == part and metres < best:
                end_x, end_y, _ = on_ground(ways.ground, x, y, part)
                if is_clear(ways.barriers, from_x, from_y, end_x, end_y):
                    best, best_x, best_y = metres, x, y
    return best_x + ways.origin_x, best_y + ways.origin_y


@kernel
def first_stands(ways: Ways, region: Region, homes: Floats) -> Floats:
    """(m, 2) for each mobile sensor, the point that it may take after the shortest move."""
    starts = np.empty_like(homes)
    for i in range(len(homes)):
        x, y, part = homes[i, X], homes[i, Y], int(ways.gates[i, IN_PART])
        if distance_outside(region, x, y, part) > region.margin:
            x, y = ways.gates[i, X] + ways.origin_x, ways.gates[i, Y] + ways.origin_y
            if distance_outside(region, x, y, part) > region.margin:
                x, y = _first_stand(ways, region, i)
        starts[i, X], starts[i, Y] = nearest_allowed(region, x, y, x, y, np.inf, part)
    return starts
