"""How long a radio hop is among walls and hills. Every kernel that routes or links asks here.

Walls come as closed rings of faces, so a hop that passes through one crosses two faces. The faces
sit, ring by ring, in the leaves of a binary tree of boxes.

A wall that stops a hop makes it longer than the range, by the way round the wall. That shrinks to
nothing as the hop nears a corner, and so tells an optimiser where to go. A hop whose
ends cannot see each other over the terrain meets one wall more, with no way round it.

Where a function takes None for `walls`, numba compiles it without them, at no cost.
"""

import math
from typing import NamedTuple

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import BOTTOM, LEFT, RIGHT, TOP, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.viewshed import Relief, in_sight

# These follow a face's ends: its ring's number, the metres along the ring to its start, the ring's
# length, how many corners before it are out of the sensors' reach, and how many the ring has.
RING, ALONG, PERIMETER, BARRED, ALL_BARRED = range(4, 9)
LEAF = 4  # faces

_NO_FACE = -1
_MOST_STRETCH = 1e30  # of a squared length, so that no cost overflows

# The x and y of a hop's start, those of its end, and the numbers of the two nodes.
Ends = tuple[float, float, float, float, float, float]
# A squared length, half its gradient by the hop's start, and minus half that by the hop's end.
Measured = tuple[float, float, float, float, float]


class Obstacles(NamedTuple):
    faces: Floats
    boxes: Floats  # Box b has the halves 2b and 2b + 1. The second half of all boxes are leaves.
    stretch: float  # what one wall multiplies a squared length by; infinite if it stops the hop
    reach: float  # A stopped hop is longer than this,
    least: float  # by at least so many metres,
    sealed: float  # and by so many and its own length if there is no way round.
    relief: Relief
    masts: Floats  # for each node, its metres above the terrain; empty where there is none


@inner
def _next_face(walls: Obstacles, ends: Ends, first: int) -> int:
    """The first face from `first` on that the hop crosses."""
    faces, boxes, (ax, ay, bx, by, _, _) = walls.faces, walls.boxes, ends
    if first >= len(faces):
        return _NO_FACE
    dx, dy, leaves = bx - ax, by - ay, len(boxes) // 2
    left, right, bottom, top = min(ax, bx), max(ax, bx), min(ay, by), max(ay, by)
    box = leaves + first // LEAF if first else 1
    while True:
        x0, y0, x1, y1 = boxes[box, LEFT], boxes[box, BOTTOM], boxes[box, RIGHT], boxes[box, TOP]
        if (x0 <= right) & (x1 >= left) & (y0 <= top) & (y1 >= bottom) and abs(
            dx * (y0 + y1 - 2 * ay) - dy * (x0 + x1 - 2 * ax)
        ) <= abs(dx) * (y1 - y0) + abs(dy) * (x1 - x0):
            if box < leaves:
                box *= 2
                continue
            start = (box - leaves) * LEAF
            for face in range(max(start, first), min(start + LEAF, len(faces))):
                px, py = faces[face, X0] - ax, faces[face, Y0] - ay
                qx, qy = faces[face, X1] - ax, faces[face, Y1] - ay
                # A corner is on the same side for both of its faces, so no hop slips between them.
                before, after = dx * py - dy * px, dx * qy - dy * qx
                if (before > 0) != (after > 0) and 0 <= (px * qy - py * qx) / (after - before) <= 1:
                    return face
        while box & 1:
            box >>= 1
        if box == 0:
            return _NO_FACE
        box += 1


@inner
def _crossing(faces: Floats, ends: Ends, face: int) -> tuple[float, float, float, float]:
    """The share of the hop at which it crosses `face`, the metres along the ring to there, and
    the sine and cosine of the angle between the two."""
    ax, ay, bx, by, _, _ = ends
    dx, dy, px, py = bx - ax, by - ay, faces[face, X0] - ax, faces[face, Y0] - ay
    ex, ey = faces[face, X1] - faces[face, X0], faces[face, Y1] - faces[face, Y0]
    cross, side = dx * ey - dy * ex, math.sqrt(ex * ex + ey * ey)
    both = side * math.sqrt(dx * dx + dy * dy)
    cross = math.copysign(max(abs(cross), 1e-12 * both), cross)
    along = faces[face, ALONG] + side * (px * dy - py * dx) / cross
    return (px * ey - py * ex) / cross, along, cross / both, (dx * ex + dy * ey) / both


@inner
def _way_round(faces: Floats, ends: Ends, entry: int, leave: int) -> tuple[float, float, float]:
    """How much longer it is to follow a ring from one crossing to another than to go straight,
    and the slopes of that as the hop's start and its end move to the left. It is infinite where
    both ways round are barred."""
    near, start, sine_in, cosine_in = _crossing(faces, ends, entry)
    far, stop, sine_out, cosine_out = _crossing(faces, ends, leave)
    way, turn = abs(stop - start), 1.0 if stop > start else -1.0
    barred = abs(faces[leave, BARRED] - faces[entry, BARRED])
    other_way = faces[entry, PERIMETER] - way if barred == faces[entry, ALL_BARRED] else math.inf
    way = math.inf if barred else way
    if other_way < way:
        way, turn = other_way, -turn
    chord = (far - near) * math.sqrt((ends[2] - ends[0]) ** 2 + (ends[3] - ends[1]) ** 2)
    at_entry, at_exit = (cosine_in - turn) / sine_in, (turn - cosine_out) / sine_out
    by_end = near * at_entry + far * at_exit
    return max(way - chord, 0.0), at_entry + at_exit - by_end, by_end


@inner
def _stopped(walls: Obstacles, ends: Ends, face: int) -> Measured:
    """`measure` for a hop that is stopped, first by `face` or else by the terrain."""
    faces, dx, dy = walls.faces, ends[0] - ends[2], ends[1] - ends[3]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-300)
    detour, by_start, by_end = math.inf if face == _NO_FACE else 0.0, 0.0, 0.0
    while face != _NO_FACE and detour < math.inf:
        ring, entry, leave, near, far, count = faces[face, RING], face, face, math.inf, -1.0, 0
        while face != _NO_FACE and faces[face, RING] == ring:
            share = _crossing(faces, ends, face)[0]
            if share < near:
                entry, near = face, share
            if share >= far:
                leave, far = face, share
            face, count = _next_face(walls, ends, face + 1), count + 1
        way, start, end = _way_round(faces, ends, entry, leave)
        detour += math.inf if count % 2 else way
        by_start, by_end = by_start + start, by_end + end
    outward = 1.0 if length > walls.reach else 0.0
    if not detour < math.inf:
        detour, by_start, by_end, outward = walls.sealed + length, 0.0, 0.0, outward + 1
    total = max(length, walls.reach) + walls.least + detour
    ux, uy = total * dx / length, total * dy / length
    return (
        total * total,
        outward * ux + by_start * uy,
        outward * uy - by_start * ux,
        outward * ux - by_end * uy,
        outward * uy + by_end * ux,
    )


@inner
def _is_hidden(walls: Obstacles, ends: Ends) -> bool:
    if len(walls.masts) == 0:
        return False
    ax, ay, bx, by, start, end = ends
    return not in_sight(
        walls.relief, ax, ay, walls.masts[int(start)], bx, by, walls.masts[int(end)]
    )


@inner
def _among_walls(walls: Obstacles, ends: Ends, graded: bool) -> Measured:
    dx, dy = ends[0] - ends[2], ends[1] - ends[3]
    face, crossed = _next_face(walls, ends, 0), 0
    if walls.stretch < math.inf:
        crossed = 2 * _is_hidden(walls, ends)
    elif face != _NO_FACE or _is_hidden(walls, ends):
        return _stopped(walls, ends, face) if graded else (math.inf, 0.0, 0.0, 0.0, 0.0)
    while face != _NO_FACE:
        face, crossed = _next_face(walls, ends, face + 1), crossed + 1
    factor = min(walls.stretch ** float((crossed + 1) // 2), _MOST_STRETCH) if crossed else 1.0
    return factor * (dx * dx + dy * dy), factor * dx, factor * dy, factor * dx, factor * dy


@inlined
def measure(walls: Obstacles | None, ends: Ends) -> Measured:
    """A hop's squared length as the radio meets it, which is never less than on open ground."""
    if walls is None:
        dx, dy = ends[0] - ends[2], ends[1] - ends[3]
        return dx * dx + dy * dy, dx, dy, dx, dy
    return _among_walls(walls, ends, True)


@inlined
def squared_length(walls: Obstacles | None, ends: Ends) -> float:
    """As `measure`, but infinite for a stopped hop, which is much quicker to find."""
    if walls is None:
        return (ends[0] - ends[2]) ** 2 + (ends[1] - ends[3]) ** 2
    return _among_walls(walls, ends, False)[0]


@kernel
def fill_lengths(walls: Obstacles, nodes: Floats, hops: Ints, out: Floats) -> None:
    """The lengths of (h, 2) `hops` between (n, 2) `nodes`; infinite where one is stopped."""
    for i in range(len(hops)):
        a, b = hops[i, 0], hops[i, 1]
        ends = (nodes[a, X], nodes[a, Y], nodes[b, X], nodes[b, Y], float(a), float(b))
        out[i] = math.sqrt(squared_length(walls, ends))
