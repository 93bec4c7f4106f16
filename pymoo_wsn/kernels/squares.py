"""The exact weighted area that at least k axis-parallel squares cover in a polygon.

By Green's theorem the area is the integral of -y dx along the region's boundary. Only two kinds
of line count: the stretches of the squares' top and bottom sides that exactly k - 1 other squares
cover, and the stretches of the field's edges that lie in k squares. The weighted lengths of those
sides are also the derivatives by y. For the derivatives by x, mirror the input in the diagonal.

No comparison has a tolerance. Ties are broken as if each square were larger by a vanishing amount,
and an earlier square by more than a later one. Abutting squares therefore leave no seam, and a side
that lies on an edge of the field is just beyond that edge.
"""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, Sensors, place, sort_pairs
from pymoo_wsn.kernels.columns import (
    BOTTOM,
    HIGH,
    LAST_SEEN,
    LATEST_CHORD,
    LEFT,
    LOW,
    PREVIOUS,
    RADIUS,
    RIGHT,
    START,
    STOP,
    TOP,
    WEIGHT,
    WHOLE,
    X0,
    X1,
    Y0,
    Y1,
    X,
    Y,
)
from pymoo_wsn.kernels.intervals import BATCH, ENTER, LEAVE, PRUNE_FROM, prune, step_of, tag_of
from pymoo_wsn.kernels.jit import inlined, inner, kernel, nested
from pymoo_wsn.kernels.neighbours import MAX_RUNS, runs_around, sort_into_cells
from pymoo_wsn.kernels.outline import Outline, cells_around

# The cell list takes each square as slightly larger, so that rounding hides no abutting neighbour.
_SIZE_MARGIN, _POSITION_MARGIN = 1e-6, 1e-15


class _Workspace(NamedTuple):
    """Working memory, made once for a whole population."""

    squares: Floats  # rows X, Y and RADIUS, which is half the side
    padded: Floats  # the same with a margin, for the cell list
    boxes: Floats  # rows LEFT, BOTTOM, RIGHT and TOP, in `order`
    by_y: Floats  # the area's derivative by each square's y
    order: Ints
    starts: Ints
    runs: Ints
    keys: Floats  # the cuts of one side or edge
    tags: Ints
    edge_state: Ints  # one row per edge: LAST_SEEN, WHOLE, LATEST_CHORD
    touched: Ints  # the edges that have a state
    chords: Floats  # one row per chord: LOW, HIGH (as values of x), PREVIOUS


@nested
def _workspace(n: int, n_edges: int, n_chords: int) -> _Workspace:
    return _Workspace(
        np.empty((3, n)),
        np.empty((3, n)),
        np.empty((4, n)),
        np.empty(n),
        np.empty(n, np.int64),
        np.empty(4 * n + 20, np.int64),
        np.empty((MAX_RUNS, 2), np.int64),
        np.empty(2 * n + 2),
        np.empty(2 * n + 2, np.int64),
        np.zeros((n_edges, 3), np.int64),
        np.empty(n_edges, np.int64),
        np.empty((n_chords + 1, 3)),
    )


@inlined
def _is_below(y: float, level: float, side: int) -> bool:
    """Whether `y` is below a square's TOP or BOTTOM side at `level`; a tie is inside the square."""
    return y <= level if side == TOP else y < level


@inlined
def _crossing(edges: Floats, e: int, level: float) -> float:
    """The x at which an edge reaches `level`. Sides and edges must be cut at the very same x."""
    along = (level - edges[e, Y0]) / (edges[e, Y1] - edges[e, Y0])
    return edges[e, X0] + along * (edges[e, X1] - edges[e, X0])


@inlined
def _weighted_length(outline: Outline, low: float, high: float, level: float, side: int) -> float:
    """The integral of the ground's weight along a side, from x = `low` to x = `high`."""
    if not -outline.cell < level < (outline.rows + 1) * outline.cell:
        return 0.0
    first, _, row, _ = cells_around(outline, low, level, 0.0)
    _, last, _, _ = cells_around(outline, high, level, 0.0)
    cell = row * outline.columns
    if outline.cell_start[cell + first] == outline.cell_start[cell + last + 1]:
        return outline.cell_weight[cell + first] * (high - low)
    edges, length = outline.edges, 0.0
    for slot in range(outline.row_start[row], outline.row_start[row + 1]):
        e = outline.row_edges[slot]
        falls = _is_below(edges[e, Y1], level, side)
        if falls != _is_below(edges[e, Y0], level, side):
            beyond = high - min(max(_crossing(edges, e, level), low), high)
            length += edges[e, WEIGHT] * (beyond if falls else -beyond)
    return length


@inlined
def _cut_side(work: _Workspace, i: int, side: int, k: int, n_runs: int) -> tuple[int, int]:
    """Cut a side of square `i` by its neighbours. Returns (cuts, depth at the side's left end)."""
    boxes, runs, keys, tags = work.boxes, work.runs, work.keys, work.tags
    left, right, level = boxes[LEFT, i], boxes[RIGHT, i], boxes[side, i]
    total = 0
    for run in range(n_runs):
        total += runs[run, STOP] - runs[run, START]
    # In a crowd, an even sample of the neighbours buries most sides, and the rest go unread.
    stride = 1 + total // BATCH
    count, depth, prune_at = 0, 0, PRUNE_FROM + 2 * k
    for offset in range(stride):
        for run in range(n_runs):
            at, stop = runs[run, START] + offset, runs[run, STOP]
            while at < stop:
                j, earlier = np.uint64(at), at < i
                at += stride
                low, high = boxes[LEFT, j], boxes[RIGHT, j]
                holds = (boxes[BOTTOM, j] <= level) & (level <= boxes[TOP, j])
                if holds & (low < right) & (high > left) & (earlier | (boxes[side, j] != level)):
                    keys[np.uint64(count)], tags[np.uint64(count)] = low, tag_of(0, ENTER)
                    count, depth = count + (low > left), depth + (low <= left)
                    keys[np.uint64(count)], tags[np.uint64(count)] = high, tag_of(0, LEAVE)
                    count += high < right
        if count >= prune_at:
            count, depth = prune(keys, tags, count, depth, k)
            prune_at = 2 * count + PRUNE_FROM
        if count == 0 and depth >= k:
            break
    return count, depth


@inner
def _exposed(outline: Outline, work: _Workspace, i: int, side: int, k: int, n_runs: int) -> float:
    """The weighted length of a side of square `i` that exactly k - 1 other squares cover."""
    count, depth = _cut_side(work, i, side, k, n_runs)
    sort_pairs(work.keys, work.tags, count)
    length, low = 0.0, work.boxes[LEFT, i]
    for slot in range(count + 1):
        high = work.keys[slot] if slot < count else work.boxes[RIGHT, i]
        if depth == k - 1 and high > low:
            length += _weighted_length(outline, low, high, work.boxes[side, i], side)
        if slot < count:
            low, depth = high, depth + step_of(work.tags[slot])
    return length


@inlined
def _chord(edges: Floats, e: int, boxes: Floats, i: int) -> tuple[float, float]:
    """The range of x in which square `i` holds edge `e`; it is empty unless low < high."""
    x0, y0, x1, y1 = edges[e, X0], edges[e, Y0], edges[e, X1], edges[e, Y1]
    bottom, top = boxes[BOTTOM, i], boxes[TOP, i]
    if max(y0, y1) < bottom or min(y0, y1) > top:
        return 0.0, 0.0
    if not bottom <= y0 <= top:
        x0 = _crossing(edges, e, min(max(y0, bottom), top))
    if not bottom <= y1 <= top:
        x1 = _crossing(edges, e, min(max(y1, bottom), top))
    return max(min(x0, x1), boxes[LEFT, i]), min(max(x0, x1), boxes[RIGHT, i])


@inlined
def _edge_integral(edges: Floats, e: int, low: float, high: float) -> float:
    """The weighted integral of -y dx along an edge, between two values of x."""
    dx, dy = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
    along = min(max(((low + high) / 2 - edges[e, X0]) / dx, 0.0), 1.0)
    return edges[e, WEIGHT] * (edges[e, Y0] + along * dy) * (low - high if dx > 0 else high - low)


@inlined
def _covered_integral(edges: Floats, e: int, work: _Workspace, k: int) -> float:
    """`_edge_integral` over the stretches of an edge that lie in k squares."""
    needed, latest = k - work.edge_state[e, WHOLE], work.edge_state[e, LATEST_CHORD]
    if needed <= 0:
        x0, x1 = edges[e, X0], edges[e, X1]
        return _edge_integral(edges, e, min(x0, x1), max(x0, x1))
    keys, steps, count = work.keys, work.tags, 0
    while latest > 0:
        keys[count], keys[count + 1] = work.chords[latest, LOW], work.chords[latest, HIGH]
        steps[count], steps[count + 1] = ENTER, LEAVE
        count, latest = count + 2, int(work.chords[latest, PREVIOUS])
    sort_pairs(keys, steps, count)
    integral, depth = 0.0, 0
    for slot in range(count - 1):
        depth += steps[slot]
        if depth >= needed:
            integral += _edge_integral(edges, e, keys[slot], keys[slot + 1])
    return integral


@inner
def _along_edges(outline: Outline, work: _Workspace, n: int, k: int) -> float:
    """The part that the field's edges have in the area; infinite if `work.chords` is too short."""
    edges, state, boxes, chords = outline.edges, work.edge_state, work.boxes, work.chords
    n_touched = n_chords = 0
    for i in range(n):
        first, _, bottom, _ = cells_around(outline, boxes[LEFT, i], boxes[BOTTOM, i], 0.0)
        _, last, _, top = cells_around(outline, boxes[RIGHT, i], boxes[TOP, i], 0.0)
        for row in range(bottom, top + 1):
            cell = row * outline.columns
            for slot in range(
                outline.cell_start[cell + first], outline.cell_start[cell + last + 1]
            ):
                e = outline.cell_edges[slot]
                x0, x1 = edges[e, X0], edges[e, X1]
                if state[e, LAST_SEEN] == i + 1 or state[e, WHOLE] >= k or x0 == x1:
                    continue
                if state[e, LAST_SEEN] == 0:
                    work.touched[n_touched] = e
                    n_touched += 1
                state[e, LAST_SEEN] = i + 1
                low, high = _chord(edges, e, boxes, i)
                if low <= min(x0, x1) and high >= max(x0, x1):
                    state[e, WHOLE] += 1
                elif low < high:
                    n_chords += 1
                    if n_chords < len(chords):
                        chords[n_chords, LOW], chords[n_chords, HIGH] = low, high
                        chords[n_chords, PREVIOUS] = state[e, LATEST_CHORD]
                        state[e, LATEST_CHORD] = n_chords
    integral = 0.0
    for slot in range(n_touched):
        e = work.touched[slot]
        integral += _covered_integral(edges, e, work, k)
        state[e, LAST_SEEN] = state[e, WHOLE] = state[e, LATEST_CHORD] = 0
    return integral if n_chords < len(chords) else np.inf


@inner
def _area(outline: Outline, work: _Workspace, n: int, k: int) -> float:
    """The area under the first `n` of `work.squares`; infinite if `work.chords` is too short."""
    squares, padded, boxes = work.squares, work.padded, work.boxes
    for j in range(n):
        x, y, half = squares[X, j], squares[Y, j], squares[RADIUS, j]
        padded[X, j], padded[Y, j] = x, y
        padded[RADIUS, j] = half + _SIZE_MARGIN * half + _POSITION_MARGIN * (abs(x) + abs(y))
    cells = sort_into_cells(padded, n, work.order, work.starts)
    # A vast square is trimmed to near the field, or the lengths along it would lose digits.
    nearest, farthest = -outline.cell, (outline.columns + 1) * outline.cell
    for i in range(n):
        j = work.order[i]
        x, y, half = squares[X, j], squares[Y, j], squares[RADIUS, j]
        boxes[LEFT, i] = min(max(x - half, nearest), farthest)
        boxes[RIGHT, i] = min(max(x + half, nearest), farthest)
        boxes[BOTTOM, i], boxes[TOP, i] = y - half, y + half
    area = _along_edges(outline, work, n, k)
    for i in range(n):
        j = work.order[i]
        x, y, reach = padded[X, j], padded[Y, j], padded[RADIUS, j]
        n_runs = runs_around(cells, work.starts, n, x, y, reach, work.runs)
        top = _exposed(outline, work, i, TOP, k, n_runs)
        bottom = _exposed(outline, work, i, BOTTOM, k, n_runs)
        area += boxes[TOP, i] * top - boxes[BOTTOM, i] * bottom
        work.by_y[j] = top - bottom
    return area


@kernel
def square_areas(
    outline: Outline, sensors: Sensors, k: int, population: Floats, n_chords: int
) -> tuple[Floats, Floats]:
    """Each row's area, and the last row's derivative by the y of each sensor.

    An area is infinite if a workspace for `n_chords` chords was too small.
    """
    n = len(sensors.radii)
    work = _workspace(n, len(outline.edges), n_chords)
    for i in range(n):
        work.squares[RADIUS, i] = sensors.radii[i]
    out = np.empty(len(population))
    for row in range(len(population)):
        place(sensors, population[row], work.squares[X], work.squares[Y])
        out[row] = _area(outline, work, n, k)
    return out, work.by_y


@kernel
def square_gains(
    outline: Outline, sensors: Sensors, k: int, x: Floats, who: int, spots: Floats, n_chords: int
) -> Floats:
    """The marginal gain of sensor `who` at each spot: the area that it would bring to k.

    A gain is infinite if a workspace for `n_chords` chords was too small.
    """
    n, radii = len(sensors.radii), sensors.radii
    work = _workspace(n, len(outline.edges), n_chords)
    xs, ys, near = np.empty(n), np.empty(n), work.squares
    place(sensors, x, xs, ys)
    out = np.empty(len(spots))
    for i in range(len(spots)):
        px, py = spots[i, X] - sensors.origin_x, spots[i, Y] - sensors.origin_y
        count = 0
        for j in range(n):
            if max(abs(xs[j] - px), abs(ys[j] - py)) < radii[j] + radii[who] and j != who:
                near[X, count], near[Y, count], near[RADIUS, count] = xs[j], ys[j], radii[j]
                count += 1
        near[X, count], near[Y, count], near[RADIUS, count] = px, py, radii[who]
        out[i] = _area(outline, work, count + 1, k)
        if out[i] < np.inf:
            out[i] -= _area(outline, work, count, k)
    return out
