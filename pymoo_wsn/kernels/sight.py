"""The exact weighted area that at least k sensors see among walls, with its gradient.

Green's theorem sums over the boundary of that region. It is made of the arcs and the rays of the
sensors' stars where k - 1 others see them, and of the stretches of walls and of the field's edges
that k sensors see. A ray is the edge of a shadow, or the side of a sector.

The boundary must close. Where it does not, two curves coincided despite the jitter of
`look_around`, and the layout is scored again with another jitter.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, Sensors, place, sort_pairs
from pymoo_wsn.kernels.columns import (
    BOTTOM,
    HIGH,
    LEFT,
    LOW,
    PREVIOUS,
    RADIUS,
    RIGHT,
    START,
    STOP,
    TOP,
    WEIGHT,
    X0,
    X1,
    Y0,
    Y1,
    X,
    Y,
)
from pymoo_wsn.kernels.crossings import Curve, Star, cross_lines, parts_in_star, point_on
from pymoo_wsn.kernels.intervals import (
    ENTER,
    LEAVE,
    PRUNE_FROM,
    covered_share,
    prune,
    step_of,
    tag_of,
)
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.neighbours import MAX_RUNS, runs_around, sort_into_cells
from pymoo_wsn.kernels.outline import Outline, cells_around, weight_at
from pymoo_wsn.kernels.stars import (
    FIRST_FACE,
    FIRST_LINE,
    FIRST_PIECE,
    STOP_LINE,
    STOP_PIECE,
    Stars,
    fill_stars,
    new_stars,
    ray_before,
)
from pymoo_wsn.kernels.visibility import (
    ARC,
    FACE_FROM,
    FACE_TO,
    KEY,
    OWNER,
    UX,
    UY,
    Walls,
    new_sweep,
    unit_at,
)

HEADING = 2  # follows X and Y in a gradient

_AREA, _GAP_X, _GAP_Y = range(3)  # twice Green's integral, and the sum of the boundary's vectors
_ATTEMPTS = 4


class Site(NamedTuple):
    """What does not move."""

    outline: Outline  # the field's weights; none of its edges lies on a wall
    walls: Walls
    angle: float  # the sensors' field of view, in degrees
    k: int
    tolerance: float  # metres by which the boundary may fail to close


class _Workspace(NamedTuple):
    gradient: Floats  # (n, 3)
    sums: Floats
    order: Ints
    starts: Ints
    runs: Ints
    neighbours: Ints
    near_edges: Floats  # the field's edges by one sensor
    visited: Ints  # for each of the field's edges, the last sensor that met it
    latest: Ints  # the latest chord of each face, then of each edge; the last place counts them
    chords: Floats
    found: Floats
    keys: Floats
    tags: Ints


@inlined
def _star(stars: Stars, j: int, with_faces: bool) -> Star:
    rows = stars.rows[np.uint64(j)]
    x, y, radius = stars.discs[X, j], stars.discs[Y, j], stars.discs[RADIUS, j]
    stop_line = rows[STOP_LINE] if with_faces else rows[FIRST_FACE]
    return x, y, radius, rows[FIRST_PIECE], rows[STOP_PIECE], rows[FIRST_LINE], stop_line


@inlined
def _meets(box: Floats, left: float, bottom: float, right: float, top: float) -> bool:
    return (box[LEFT] <= right) & (left <= box[RIGHT]) & (box[BOTTOM] <= top) & (bottom <= box[TOP])


@inlined
def _add_chord(work: _Workspace, edge: int, low: float, high: float) -> None:
    at = work.latest[-1] + 1
    work.latest[-1] = at
    if at < len(work.chords):
        work.chords[at, LOW], work.chords[at, HIGH] = low, high
        work.chords[at, PREVIOUS], work.latest[edge] = work.latest[edge], at


@inlined
def _see_edges(site: Site, stars: Stars, work: _Workspace, i: int) -> int:
    """List the field's edges near sensor `i`, add the chords that it sees, and count the edges."""
    outline, star, count = site.outline, _star(stars, i, True), 0
    first, last, bottom, top = cells_around(outline, star[X], star[Y], star[RADIUS])
    for row in range(bottom, top + 1):
        cell = row * outline.columns
        for slot in range(outline.cell_start[cell + first], outline.cell_start[cell + last + 1]):
            e = outline.cell_edges[slot]
            if work.visited[e] == i:
                continue
            work.visited[e], edge = i, outline.edges[e]
            x0, y0, x1, y1 = edge[X0], edge[Y0], edge[X1], edge[Y1]
            if not _meets(stars.boxes[i], min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)):
                continue
            near = work.near_edges[count]
            near[X0], near[Y0], near[X1], near[Y1], count = x0, y0, x1, y1, count + 1
            length = math.sqrt((x1 - x0) ** 2 + (y1 - y0) ** 2)
            curve = (x0, y0, (x1 - x0) / length, (y1 - y0) / length, 0.0, 0.0, length)
            found = work.found
            for at in range(0, parts_in_star(curve, star, stars.pieces, stars.lines, found), 2):
                number = len(site.walls.faces.edges) + e
                _add_chord(work, number, found[at] / length, found[at + 1] / length)
    return count


@inlined
def _cut(
    stars: Stars, work: _Workspace, curve: Curve, k: int, n_neighbours: int, n_edges: int
) -> tuple[int, int]:
    """Sort the places where the depth or the weight may change along a curve, and its end.

    Returns their count, which is 0 for a curve that k others see, and the depth at its start.
    """
    radius, low, high = curve[4], curve[5], curve[6]
    (x0, y0), (x1, y1) = point_on(curve, low), point_on(curve, high)
    bulge = 0.0 if radius == 0 else radius * min(high - low, 2.0) ** 2 / 2
    left, right = min(x0, x1) - bulge, max(x0, x1) + bulge
    bottom, top = min(y0, y1) - bulge, max(y0, y1) + bulge
    keys, tags, found = work.keys, work.tags, work.found
    count, depth, prune_at = 0, 0, 2 * k
    for slot in range(n_neighbours):
        j = work.neighbours[slot]
        if not _meets(stars.boxes[np.uint64(j)], left, bottom, right, top):
            continue
        for at in range(
            parts_in_star(curve, _star(stars, j, False), stars.pieces, stars.lines, found)
        ):
            keys[count], tags[count] = found[at], tag_of(0, LEAVE if at & 1 else ENTER)
            if found[at] == low:
                depth += step_of(tags[count])
            else:
                count += found[at] < high
        if count > prune_at + PRUNE_FROM or (depth >= k and count):
            count, depth = prune(keys, tags, count, depth, k)
            prune_at = 2 * count
        if count == 0 and depth >= k:
            return 0, depth
    for at in range(cross_lines(curve, work.near_edges, 0, n_edges, found, 0)):
        keys[count], tags[count], count = found[at], tag_of(0, 0), count + 1
    sort_pairs(keys, tags, count)
    keys[count], tags[count] = high, tag_of(0, 0)
    return count + 1, depth


@inlined
def _add_arc(
    work: _Workspace, i: int, curve: Curve, low: float, high: float, weight: float
) -> None:
    x, y, radius = curve[X], curve[Y], curve[4]
    (ax, ay), (bx, by) = unit_at(low), unit_at(high)
    sine = ax * by - ay * bx
    angle = math.atan2(sine, ax * bx + ay * by)
    if angle < (high - low) * (math.pi / 2) - 1.5:
        angle += 2 * math.pi
    nx, ny = weight * radius * (by - ay), weight * radius * (ax - bx)
    segment = weight * radius * radius * (angle - sine)
    work.sums[_AREA] += (x + radius * ax) * nx + (y + radius * ay) * ny + segment
    work.sums[_GAP_X] -= ny
    work.sums[_GAP_Y] += nx
    work.gradient[i, X] += nx
    work.gradient[i, Y] += ny


@inlined
def _add_ray(
    work: _Workspace, i: int, curve: Curve, low: float, high: float, weight: float
) -> None:
    """`weight` is negative for a ray that has the star on its right."""
    x, y, ux, uy, _, corner, _ = curve
    length = weight * (high - low)
    work.sums[_AREA] += length * (x * uy - y * ux)
    work.sums[_GAP_X] += length * ux
    work.sums[_GAP_Y] += length * uy
    if corner > 0:  # A shadow's edge pivots on its corner, against the sensor's move.
        length *= -((low + high) / 2 - corner) / corner
    else:  # A sector's side moves and turns with the sensor.
        work.gradient[i, HEADING] += length * math.radians((low + high) / 2)
    work.gradient[i, X] += length * uy
    work.gradient[i, Y] -= length * ux


@inner
def _add_star(site: Site, stars: Stars, work: _Workspace, i: int, n_neighbours: int) -> None:
    x, y, radius, first, stop, _, _ = _star(stars, i, False)
    pieces, n_edges = stars.pieces, _see_edges(site, stars, work, i)
    box = stars.boxes[i]
    weight = 0.0
    if n_edges == 0:
        weight = weight_at(site.outline, (box[LEFT] + box[RIGHT]) / 2, (box[BOTTOM] + box[TOP]) / 2)
    for twice in range(2 * first, 2 * stop):
        at, sign = twice >> 1, 1.0
        piece = pieces[at]
        if not twice & 1:
            before, after = ray_before(pieces, first, stop, at)
            if after == before:
                continue
            sign = 1.0 if after > before else -1.0
            curve = (x, y, piece[UX], piece[UY], 0.0, min(before, after), max(before, after))
        elif piece[OWNER] == ARC:
            curve = (x, y, 0.0, 0.0, radius, piece[KEY], pieces[at + 1, KEY])
        else:
            if piece[OWNER] >= 0 and piece[FACE_TO] > piece[FACE_FROM]:
                _add_chord(work, int(piece[OWNER]), piece[FACE_FROM], piece[FACE_TO])
            continue
        count, depth = _cut(stars, work, curve, site.k, n_neighbours, n_edges)
        low = curve[5]
        for slot in range(count):
            high = work.keys[slot]
            if depth == site.k - 1:
                if n_edges:
                    px, py = point_on(curve, (low + high) / 2)
                    weight = weight_at(site.outline, px, py)
                if twice & 1:
                    _add_arc(work, i, curve, low, high, weight)
                else:
                    _add_ray(work, i, curve, low, high, sign * weight)
            low, depth = high, depth + step_of(work.tags[slot])


@inner
def _sum_boundary(site: Site, stars: Stars, work: _Workspace) -> None:
    discs, boxes, n = stars.discs, stars.boxes, len(stars.boxes)
    for at in range(len(work.latest)):
        work.latest[at] = 0
    for at in range(len(work.visited)):
        work.visited[at] = -1
    work.sums[_AREA] = work.sums[_GAP_X] = work.sums[_GAP_Y] = 0.0
    cells = sort_into_cells(discs, n, work.order, work.starts)
    for i in range(n):
        x, y, radius, box, count = discs[X, i], discs[Y, i], discs[RADIUS, i], boxes[i], 0
        for run in range(runs_around(cells, work.starts, n, x, y, radius, work.runs)):
            for slot in range(work.runs[run, START], work.runs[run, STOP]):
                j = work.neighbours[count] = work.order[slot]
                count += _meets(boxes[j], box[LEFT], box[BOTTOM], box[RIGHT], box[TOP]) & (j != i)
        work.gradient[i, X] = work.gradient[i, Y] = work.gradient[i, HEADING] = 0.0
        _add_star(site, stars, work, i, count)
    faces = site.walls.faces.edges
    for e in range(len(work.latest) - 1):
        if work.latest[e]:
            edge = faces[e] if e < len(faces) else site.outline.edges[e - len(faces)]
            share = covered_share(work.chords, work.latest[e], site.k, work.keys, work.tags)
            dx, dy = (edge[X1] - edge[X0]) * edge[WEIGHT], (edge[Y1] - edge[Y0]) * edge[WEIGHT]
            work.sums[_AREA] += share * (edge[X0] * dy - edge[Y0] * dx)
            work.sums[_GAP_X] += share * dx
            work.sums[_GAP_Y] += share * dy


@kernel
def seen_areas(
    site: Site, sensors: Sensors, population: Floats, headings: Floats, capacity: int
) -> tuple[Floats, Floats]:
    """Each row's area, and the last row's gradient (n, 3) by x, y and degrees of heading.

    `headings` has one for every sensor of every row. An area is infinite if a workspace for
    `capacity` pieces was too small.
    """
    n, n_edges = len(sensors.radii), len(site.outline.edges)
    cuts = 4 * capacity + 4 * n + 2 * n_edges + 8
    work = _Workspace(
        np.empty((n, 3)),
        np.empty(3),
        np.empty(n, np.int64),
        np.empty(4 * n + 20, np.int64),
        np.empty((MAX_RUNS, 2), np.int64),
        np.empty(n + 1, np.int64),
        np.empty((n_edges, 4)),
        np.empty(n_edges, np.int64),
        np.empty(len(site.walls.faces.edges) + n_edges + 1, np.int64),
        np.empty((capacity, 3)),
        np.empty(cuts),
        np.empty(cuts),
        np.empty(cuts, np.int64),
    )
    stars, sweep = new_stars(sensors.radii, capacity), new_sweep(site.walls)
    out = np.empty(len(population))
    for row in range(len(population)):
        least_gap, out[row] = np.inf, np.inf
        for attempt in range(_ATTEMPTS):
            place(sensors, population[row], stars.discs[X], stars.discs[Y])
            if not fill_stars(site.walls, sweep, headings[row], site.angle, attempt * n + 1, stars):
                break
            _sum_boundary(site, stars, work)
            if work.latest[-1] >= capacity:
                break
            gap = abs(work.sums[_GAP_X]) + abs(work.sums[_GAP_Y])
            if attempt == 0 or gap < least_gap:
                least_gap, out[row] = gap, work.sums[_AREA] / 2
            if gap <= site.tolerance:
                break
    return out, work.gradient
