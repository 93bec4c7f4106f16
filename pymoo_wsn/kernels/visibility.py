"""What one sensor sees among walls: a star-shaped region, found by an angular sweep.

A star is a list of pieces in the order of their angles, from +x anticlockwise. A piece is bounded
by an arc of the sensor's circle, or by a wall, or it is dark because the sensor faces elsewhere.
Angles are kept as keys from 0 to 4, which need no trigonometry.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, sort_pairs
from pymoo_wsn.kernels.columns import FULL_TURN, X0, X1, Y0, Y1
from pymoo_wsn.kernels.intervals import ENTER, LEAVE, index_of, step_of, tag_of
from pymoo_wsn.kernels.jit import inlined, inner, kernel, nested
from pymoo_wsn.kernels.outline import Outline, cells_around, weight_at

# A piece begins at KEY, in the direction (UX, UY). Its bound is FROM metres away there and TO at
# its end. OWNER is the number of a wall's face, ARC or DARK. On a face, it runs from the share
# FACE_FROM to FACE_TO, and an offset d is before the face if d . (NX, NY) < OFFSET.
KEY, UX, UY, FROM, TO, OWNER, FACE_FROM, FACE_TO, NX, NY, OFFSET = range(11)
PIECE_COLUMNS = OFFSET + 1
ARC, DARK = -1, -2
LAST_KEY = 4.0
NO_SPACE = -1

_AX, _AY, _EX, _EY, _LOW, _HIGH = range(6)  # a face: its start, its vector, its part in the disc
_JITTER = 1e-9  # of the radius, and in radians
_JITTER_BY_A_WALL = 1e-6  # of the distance to the nearest wall, where that is less
_JITTER_STEPS = (0.8191725134, 0.6710436067, 0.5497004779)  # Roberts' even sequence


class Walls(NamedTuple):
    """Faces that cross nowhere, each with its open side on the left, and the solid walls."""

    faces: Outline
    solid: Outline
    precision: float  # metres by which a face may be out of place


class Sweep(NamedTuple):
    """Working memory for one star at a time."""

    visited: Ints  # for each face, the last star that met it; and one more place, which counts
    numbers: Ints  # of the faces near by
    near: Floats  # one row for each of those
    active: Ints
    keys: Floats
    tags: Ints


@nested
def new_sweep(walls: Walls) -> Sweep:
    n = len(walls.faces.edges) + 1
    return Sweep(
        np.zeros(n, np.int64),
        np.empty(n, np.int64),
        np.empty((n, _HIGH + 1)),
        np.empty(n, np.int64),
        np.empty(2 * n + 1),
        np.empty(2 * n + 1, np.int64),
    )


@inlined
def key_of(dx: float, dy: float) -> float:
    return 2 - math.copysign(1 + dx / (abs(dx) + abs(dy) + 1e-300), dy)


@inlined
def along_key(key: float) -> tuple[float, float]:
    """A vector in the direction of `key`, between 0.7 and 1 long."""
    dx = abs(key - 2) - 1
    return dx, math.copysign(1 - abs(dx), 2 - key)


@inlined
def unit_at(key: float) -> tuple[float, float]:
    dx, dy = along_key(key)
    scale = 1 / math.sqrt(dx * dx + dy * dy)
    return dx * scale, dy * scale


@inlined
def sees(pieces: Floats, first: int, stop: int, dx: float, dy: float) -> bool:
    """Whether the star has a clear line to an offset from its sensor that is within its radius."""
    key, count = key_of(dx, dy), stop - first
    while count > 1:
        half = count >> 1
        first += half * (pieces[np.uint64(first + half), KEY] <= key)
        count -= half
    at = np.uint64(first)
    return pieces[at, NX] * dx + pieces[at, NY] * dy < pieces[at, OFFSET]


@inner
def _gather(walls: Walls, sweep: Sweep, x: float, y: float, radius: float) -> tuple[int, float]:
    """List the faces that may face the disc. Returns their count and the nearest one's distance."""
    index, edges, visited = walls.faces, walls.faces.edges, sweep.visited
    visited[-1] += 1
    star, count, nearest = visited[-1], 0, radius * radius
    slack = 1e-5 * radius
    first, last, bottom, top = cells_around(index, x, y, radius + slack)
    for row in range(bottom, top + 1):
        cell = row * index.columns
        for slot in range(index.cell_start[cell + first], index.cell_start[cell + last + 1]):
            e = np.uint64(index.cell_edges[np.uint64(slot)])
            if visited[e] == star:
                continue
            visited[e] = star
            ax, ay = edges[e, X0] - x, edges[e, Y0] - y
            ex, ey = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
            along = min(max(-(ax * ex + ay * ey) / (ex * ex + ey * ey), 0.0), 1.0)
            squared = (ax + along * ex) ** 2 + (ay + along * ey) ** 2
            nearest = min(nearest, squared)
            sweep.numbers[np.uint64(count)] = e
            facing = ax * ey - ay * ex > -slack * (abs(ex) + abs(ey))
            count += facing & (squared < (radius + slack) ** 2)
    return count, math.sqrt(nearest)


@inner
def _events(
    edges: Floats,
    sweep: Sweep,
    count: int,
    x: float,
    y: float,
    radius: float,
    on: float,
    off: float,
) -> tuple[int, int]:
    """Where the sweep meets and leaves each face, for a sensor that sees from key `on` to `off`.

    Returns the number of those events, and of the faces that the sweep starts on.
    """
    events = active = 0
    for i in range(count):
        e = sweep.numbers[i]
        ax, ay, bx, by = edges[e, X0] - x, edges[e, Y0] - y, edges[e, X1] - x, edges[e, Y1] - y
        ex, ey = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
        aside, inverse = ax * ey - ay * ex, 1 / (ex * ex + ey * ey)
        spread = (radius * radius - aside * aside * inverse) * inverse
        if aside <= 0 or spread <= 0:
            continue
        middle, half = -(ax * ex + ay * ey) * inverse, math.sqrt(spread)
        low, high = max(middle - half, 0.0), min(middle + half, 1.0)
        if high < 1:  # Otherwise the corner keeps the very key that the next face gives it.
            bx, by = ax + high * ex, ay + high * ey
        enter, leave = key_of(ax + low * ex, ay + low * ey), key_of(bx, by)
        wraps = enter - leave > 1
        # Rounding can turn round a face that is seen edge on.
        if low >= high or not (wraps or 0 < leave - enter < 3):
            continue
        if not wraps and (leave < on or enter > off if on < off else off < enter and leave < on):
            continue
        near = sweep.near[i]
        near[_AX], near[_AY], near[_EX], near[_EY] = ax, ay, ex, ey
        near[_LOW], near[_HIGH] = low, high
        sweep.keys[events], sweep.keys[events + 1] = enter, leave
        sweep.tags[events], sweep.tags[events + 1] = tag_of(i, ENTER), tag_of(i, LEAVE)
        sweep.active[active] = i
        events, active = events + 2, active + wraps
    return events, active


@inlined
def _nearest_face(sweep: Sweep, active: int, key: float) -> int:
    if active == 1:
        return sweep.active[0]
    dx, dy = along_key(key)
    best, best_closeness = ARC, -np.inf
    for slot in range(active):
        i = sweep.active[slot]
        near = sweep.near[np.uint64(i)]
        ex, ey = near[_EX], near[_EY]
        closeness = (dx * ey - dy * ex) / (near[_AX] * ey - near[_AY] * ex)
        if closeness > best_closeness:
            best, best_closeness = i, closeness
    return best


@inlined
def _hit(near: Floats, ux: float, uy: float) -> tuple[float, float]:
    """The share of a face at which a ray meets it, and the distance of that point."""
    share = (near[_AX] * uy - near[_AY] * ux) / (ux * near[_EY] - uy * near[_EX])
    share = min(share, near[_HIGH]) if share > near[_LOW] else near[_LOW]
    return share, (near[_AX] + share * near[_EX]) * ux + (near[_AY] + share * near[_EY]) * uy


@inner
def _complete(sweep: Sweep, pieces: Floats, first: int, stop: int, radius: float) -> None:
    """Fill in the pieces, of which the keys and the places in `sweep.near` are known."""
    pieces[stop, KEY] = LAST_KEY
    for at in range(first, stop + 1):
        pieces[at, UX], pieces[at, UY] = unit_at(pieces[at, KEY])
    for at in range(first, stop):
        piece, i = pieces[at], int(pieces[at, OWNER])
        if i < 0:
            piece[FROM] = piece[TO] = radius if i == ARC else 0.0
            piece[NX], piece[NY], piece[OFFSET] = 0.0, 0.0, piece[FROM]
            continue
        near = sweep.near[i]
        piece[OWNER] = sweep.numbers[i]
        piece[FACE_FROM], piece[FROM] = _hit(near, piece[UX], piece[UY])
        piece[FACE_TO], piece[TO] = _hit(near, pieces[at + 1, UX], pieces[at + 1, UY])
        piece[NX], piece[NY] = near[_EY], -near[_EX]
        piece[OFFSET] = near[_AX] * near[_EY] - near[_AY] * near[_EX]


@inner
def look_around(
    walls: Walls,
    sweep: Sweep,
    pose: tuple[float, float, float, float, float],
    draw: int,
    pieces: Floats,
    first: int,
) -> tuple[int, float, float]:
    """Write the star of a sensor into `pieces`, from the row `first`.

    `pose` is its x, y, radius, heading and field of view. It is moved by a billionth of its
    radius, in a direction that `draw` picks, so that no two lines or circles of a layout coincide.
    A sensor in or on a wall sees nothing.

    Returns the row after the last piece, which is filled too, or `NO_SPACE`; and the moved x and y.
    """
    x, y, radius, heading, view = pose
    count, nearest = _gather(walls, sweep, x, y, radius)
    if first + 2 * count + 5 > len(pieces):
        return NO_SPACE, x, y
    pieces[first, KEY], pieces[first, OWNER] = 0.0, DARK
    if nearest < min(2 * walls.precision, radius / 2) or weight_at(walls.solid, x, y) > 0.5:
        _complete(sweep, pieces, first, first + 1, radius)
        return first + 1, x, y
    jitter = min(_JITTER * radius, _JITTER_BY_A_WALL * nearest)
    x += jitter * ((draw * _JITTER_STEPS[0]) % 1 - 0.5)
    y += jitter * ((draw * _JITTER_STEPS[1]) % 1 - 0.5)
    on, off = 0.0, LAST_KEY
    if view < FULL_TURN - _JITTER:
        left = math.radians(heading - view / 2) + _JITTER * ((draw * _JITTER_STEPS[2]) % 1 - 0.5)
        right = left + math.radians(max(view, _JITTER))
        on, off = key_of(math.sin(right), math.cos(right)), key_of(math.sin(left), math.cos(left))
    events, active = _events(walls.faces.edges, sweep, count, x, y, radius, on, off)
    keys, tags = sweep.keys, sweep.tags
    keys[events], keys[events + 1], keys[events + 2] = on, off, LAST_KEY
    tags[events] = tags[events + 1] = tags[events + 2] = tag_of(0, 0)
    sort_pairs(keys, tags, events + 3)
    stop, before, last_owner = first, 0.0, DARK - 1
    for slot in range(events + 3):
        if keys[slot] > before:
            is_lit = on <= before < off if on < off else not off <= before < on
            owner = _nearest_face(sweep, active, (before + keys[slot]) / 2) if is_lit else DARK
            pieces[stop, KEY], pieces[stop, OWNER] = before, owner
            stop += owner != last_owner
            before, last_owner = keys[slot], owner
        face, step = index_of(tags[slot]), step_of(tags[slot])
        if step == ENTER:
            sweep.active[active] = face
        elif step == LEAVE:
            for place in range(active - 1):
                if sweep.active[place] == face:
                    sweep.active[place] = sweep.active[active - 1]
        active += step
    _complete(sweep, pieces, first, stop, radius)
    return stop, x, y


@kernel
def star_of(walls: Walls, pose: tuple[float, float, float, float, float]) -> Floats:
    """The pieces of one star, and a last row that holds the direction in which they end."""
    pieces = np.empty((2 * len(walls.faces.edges) + 5, PIECE_COLUMNS))
    stop, _, _ = look_around(walls, new_sweep(walls), pose, 1, pieces, 0)
    return pieces[: stop + 1]
