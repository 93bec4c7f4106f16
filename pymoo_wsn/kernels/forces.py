"""The virtual forces of Wang, Wang and Ma (2007), eqs. 4-9.

A scalar force is signed: positive pulls a sensor toward the source, negative pushes it away.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import BOTTOM, LEFT, RIGHT, TOP, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inner, kernel

# Eqs. 5 and 6 are infinite at distance zero. At this distance the step is already a full one.
TOUCHING = 1e-9
# Nearer to an edge than this, rounding decides the side, so the edge's normal is the direction.
ON_EDGE = 1e-6
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Law(NamedTuple):
    """The constants of eqs. 5-9; `threshold`, `cutoff` and `max_step` are in sensing radii."""

    threshold: float
    cutoff: float
    max_step: float
    attraction: float
    repulsion: float
    obstacle: float
    preferred: float
    uncertainty: float


class Areas(NamedTuple):
    """Polygons, with one row of `boxes` and of `importance` per polygon.

    Polygon `a` has the rows `starts[a]:starts[a + 1]` of `edges` (X0, Y0, X1, Y1), with its inside
    on their left. An importance of 0 marks an obstacle.
    """

    edges: Floats
    starts: Ints
    boxes: Floats
    importance: Floats


@kernel
def sensor_force(
    distance: float, threshold: float, cutoff: float, attraction: float, repulsion: float
) -> float:
    """Eq. 5: the force of a sensor `distance` away."""
    if distance >= cutoff:
        return 0.0
    if distance >= threshold:
        return attraction * (distance - threshold)
    return -repulsion * (1 / max(distance, TOUCHING) - 1 / threshold)


@kernel
def obstacle_force(gap: float, outer: float, weight: float) -> float:
    """Eq. 6: the force of an obstacle whose edge is `gap` away; `outer` is r + r_e."""
    return -weight / max(gap, TOUCHING) if gap < outer else 0.0


@kernel
def preferred_force(gap: float, near: float, outer: float, cutoff: float, weight: float) -> float:
    """Eq. 7: the force of a preferred area whose edge is `gap` away; `near` is r - r_e."""
    if gap >= cutoff or gap <= near:
        return 0.0
    return weight if gap >= outer else weight * gap


@kernel
def force_step(fx: float, fy: float, max_step: float) -> tuple[float, float]:
    """Eqs. 8-9: the move that a total force suggests."""
    size = math.sqrt(fx * fx + fy * fy)
    if size == 0:
        return 0.0, 0.0
    length = max_step * math.exp(-1 / size)
    return fx / size * length, fy / size * length


@kernel
def virtual_steps(
    layout: Floats,
    by_x: Ints,
    radii: Floats,
    sensors: Ints,
    points: Floats,
    areas: Areas,
    law: Law,
    turn: float,
) -> Floats:
    """Eqs. 4, 8 and 9: the step of `sensors[q]` if it stood at `points[l, q]` in `layout[l]`.

    `layout` is (layouts, n, 2) and `by_x` sorts each by x. Sensors on one spot have no direction
    between them, so each leaves along an angle of its own, offset by `turn`.
    """
    steps = np.empty_like(points)
    widest = 0.0
    for radius in radii:
        widest = max(widest, radius)
    for row in range(len(layout)):
        for query in range(len(sensors)):
            i = sensors[query]
            x, y = points[row, query, X], points[row, query, Y]
            fx, fy = _force_of_areas(x, y, radii[i], areas, law)
            reach = law.cutoff * (radii[i] + widest) / 2
            low, high = 0, len(radii)
            while low < high:
                middle = (low + high) // 2
                if layout[row, by_x[row, middle], X] < x - reach:
                    low = middle + 1
                else:
                    high = middle
            for rank in range(low, len(radii)):
                j = by_x[row, rank]
                dx, dy = layout[row, j, X] - x, layout[row, j, Y] - y
                if dx > reach:
                    break
                if j == i or abs(dy) > reach:
                    continue
                distance, r = math.sqrt(dx * dx + dy * dy), (radii[i] + radii[j]) / 2
                force = sensor_force(
                    distance, law.threshold * r, law.cutoff * r, law.attraction, law.repulsion
                )
                if distance < TOUCHING:
                    angle = turn + GOLDEN_ANGLE * i
                    dx, dy, distance = math.cos(angle), math.sin(angle), 1.0
                fx += force * dx / distance
                fy += force * dy / distance
            steps[row, query, X], steps[row, query, Y] = force_step(fx, fy, law.max_step * radii[i])
    return steps


@inner
def _force_of_areas(x: float, y: float, r: float, areas: Areas, law: Law) -> tuple[float, float]:
    """The second and third sum of eq. 4."""
    fx = fy = 0.0
    near, outer, cutoff = r - law.uncertainty, r + law.uncertainty, law.cutoff * r
    for area in range(len(areas.importance)):
        box = areas.boxes[area]
        if max(box[LEFT] - x, box[BOTTOM] - y, x - box[RIGHT], y - box[TOP]) > max(outer, cutoff):
            continue
        edges = areas.edges[areas.starts[area] : areas.starts[area + 1]]
        gap, ux, uy, inside = _nearest_edge(x, y, edges)
        if areas.importance[area] == 0:
            # A sensor is inside an obstacle's outline only on an island, which nothing pushes on.
            force = 0.0 if inside else obstacle_force(gap, outer, law.obstacle)
        else:
            weight = law.preferred * areas.importance[area]
            force = 0.0 if inside else preferred_force(gap, near, outer, cutoff, weight)
        fx += force * ux
        fy += force * uy
    return fx, fy


@inner
def _nearest_edge(x: float, y: float, edges: Floats) -> tuple[float, float, float, bool]:
    """The distance to a polygon's outline, the unit vector to it, and whether (x, y) is inside."""
    gap, ux, uy, inside = math.inf, 0.0, 0.0, False
    for edge in range(len(edges)):
        ax, ay = edges[edge, X0] - x, edges[edge, Y0] - y
        bx, by = edges[edge, X1] - x, edges[edge, Y1] - y
        ex, ey = bx - ax, by - ay
        if (ay > 0) != (by > 0) and ax - ay * ex / ey > 0:
            inside = not inside
        squared = ex * ex + ey * ey
        if squared == 0:
            continue
        along = min(max(-(ax * ex + ay * ey) / squared, 0.0), 1.0)
        dx, dy = ax + along * ex, ay + along * ey
        distance = math.sqrt(dx * dx + dy * dy)
        if distance < ON_EDGE:
            return 0.0, -ey / math.sqrt(squared), ex / math.sqrt(squared), False
        if distance < gap:
            gap, ux, uy = distance, dx / distance, dy / distance
    return gap, ux, uy, inside
