"""The exact weighted area that at least k discs cover in a polygon, with its gradient.

Green's theorem turns the area into an integral along the region's boundary: arcs of the circles
(see `arcs`), and the stretches of the field's edges that lie in k discs.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.arcs import Cuts, add_cut, cut_by_discs, sweep
from pymoo_wsn.kernels.basics import Floats, Ints, Sensors, place
from pymoo_wsn.kernels.columns import (
    HIGH,
    LAST_SEEN,
    LATEST_CHORD,
    LOW,
    PREVIOUS,
    RADIUS,
    WEIGHT,
    WHOLE,
    X0,
    X1,
    Y0,
    Y1,
    X,
    Y,
)
from pymoo_wsn.kernels.intervals import BATCH, covered_share
from pymoo_wsn.kernels.jit import inner, kernel, nested
from pymoo_wsn.kernels.neighbours import MAX_RUNS, runs_around, sort_into_cells
from pymoo_wsn.kernels.outline import Outline, cells_around, chord

AREA = 2  # follows X and Y, the gradient, in a circle's part of the result
_BLOCK_BITS = 6  # Threads take turns at blocks of 64 circles.


class _Workspace(NamedTuple):
    """Working memory, made once for a whole population."""

    discs: Floats  # rows X, Y and RADIUS
    by_cell: Floats  # the same in `order`
    parts: Floats  # one row per circle: X, Y, AREA
    order: Ints
    starts: Ints
    runs: Ints
    cuts: Cuts
    edge_state: Ints  # one row per edge: LAST_SEEN, WHOLE, LATEST_CHORD
    touched: Ints
    chords: Floats  # one row per chord: LOW, HIGH (as shares of the edge), PREVIOUS


@nested
def _workspace(n: int, n_edges: int, n_chords: int) -> _Workspace:
    size = 2 * n + 2 * n_edges + 4
    cuts = Cuts(
        np.empty(size),
        np.empty(size, np.int64),
        np.empty(size),
        np.empty(size),
        np.empty(2 * BATCH, np.int64),
    )
    # Each further way to make an array, such as np.zeros, would have to be compiled.
    parts, edge_state = np.empty((n, 3)), np.empty((n_edges, 3), np.int64)
    for i in range(n):
        parts[i, X] = parts[i, Y] = parts[i, AREA] = 0.0
    for e in range(n_edges):
        edge_state[e, LAST_SEEN] = edge_state[e, WHOLE] = edge_state[e, LATEST_CHORD] = 0
    return _Workspace(
        np.empty((3, n)),
        np.empty((3, n)),
        parts,
        np.empty(n, np.int64),
        np.empty(4 * n + 20, np.int64),
        np.empty((MAX_RUNS, 2), np.int64),
        cuts,
        edge_state,
        np.empty(n_edges, np.int64),
        np.empty((n_chords + 1, 3)),
    )


@inner
def _area(outline: Outline, work: _Workspace, n: int, k: int, share: int, shares: int) -> float:
    """The area under the first `n` of `work.discs`; infinite if `work.chords` is too short.

    With `shares` above 0 it is only the part of the field's edges, and only one share of the
    circles get their `work.parts`.
    """
    cells = sort_into_cells(work.discs, n, work.order, work.starts)
    xs, ys, radii = work.by_cell[X], work.by_cell[Y], work.by_cell[RADIUS]
    for i in range(n):
        j = work.order[i]
        xs[i], ys[i], radii[i] = work.discs[X, j], work.discs[Y, j], work.discs[RADIUS, j]
    edges, state, cuts = outline.edges, work.edge_state, work.cuts
    area, n_touched, n_chords = 0.0, 0, 0
    for i in range(n):
        x, y, radius = xs[i], ys[i], radii[i]
        count, places, depth = 0, 0, k
        if shares < 2 or (i >> _BLOCK_BITS) % shares == share:
            n_runs = runs_around(cells, work.starts, n, x, y, radius, work.runs)
            count, places, depth = cut_by_discs(xs, ys, radii, i, k, work.runs, n_runs, cuts)
        elif share > 0:  # The first share follows the edges through every disc.
            continue
        is_buried = count == 0 and depth >= k
        near_edge = False
        first, last, bottom, top = cells_around(outline, x, y, radius * (1 + 1e-9))
        for row in range(bottom, top + 1):
            cell = row * outline.columns
            for slot in range(
                outline.cell_start[cell + first], outline.cell_start[cell + last + 1]
            ):
                e = outline.cell_edges[slot]
                if state[e, LAST_SEEN] == i + 1:
                    continue
                if state[e, LAST_SEEN] == 0:
                    work.touched[n_touched] = e
                    n_touched += 1
                state[e, LAST_SEEN] = i + 1
                dx, dy = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
                middle, spread = chord(edges, e, x, y, radius)
                # A touch cuts too, or an arc might be weighed at the very point that touches.
                if spread * (dx * dx + dy * dy) < -1e-9 * radius * radius:
                    continue
                half = math.sqrt(max(spread, 0.0))
                low, high = middle - half, middle + half
                if high < -1e-7 or low > 1 + 1e-7:
                    continue
                near_edge = True
                for along in (low, high):
                    if -1e-7 <= along <= 1 + 1e-7:
                        ux, uy = edges[e, X0] - x + along * dx, edges[e, Y0] - y + along * dy
                        shrink = 1 / (radius if half > 0 else math.sqrt(ux * ux + uy * uy))
                        add_cut(cuts, count, places, ux * shrink, uy * shrink, 0)
                        count, places = count + 1, places + 1
                if low <= 0 and high >= 1:
                    state[e, WHOLE] += 1
                elif state[e, WHOLE] < k:
                    n_chords += 1
                    if n_chords < len(work.chords):
                        work.chords[n_chords, LOW] = min(max(low, 0.0), 1.0)
                        work.chords[n_chords, HIGH] = min(max(high, 0.0), 1.0)
                        work.chords[n_chords, PREVIOUS] = state[e, LATEST_CHORD]
                        state[e, LATEST_CHORD] = n_chords
        part = gx = gy = 0.0
        if not is_buried:
            part, gx, gy = sweep(outline, x, y, radius, cuts, count, depth, k, near_edge)
        area += 0.0 if shares else part
        j = work.order[i]
        work.parts[j, X], work.parts[j, Y], work.parts[j, AREA] = gx, gy, part
    for slot in range(n_touched):
        e = work.touched[slot]
        needed = k - state[e, WHOLE]
        covered = covered_share(work.chords, state[e, LATEST_CHORD], needed, cuts.keys, cuts.tags)
        area += (
            0.5
            * covered
            * edges[e, WEIGHT]
            * (edges[e, X0] * edges[e, Y1] - edges[e, Y0] * edges[e, X1])
        )
        state[e, LAST_SEEN] = state[e, WHOLE] = state[e, LATEST_CHORD] = 0
    return area if n_chords < len(work.chords) else np.inf


@kernel
def area_rows(
    outline: Outline,
    sensors: Sensors,
    k: int,
    population: Floats,
    n_chords: int,
    share: int,
    shares: int,
) -> tuple[Floats, Floats]:
    """Each row's area, and each circle's part (n, 3) in the last row: X, Y and AREA.

    An area is infinite if a workspace for `n_chords` chords was too small. With `shares` above 0,
    the parts of all shares add up to the whole, and the area of share 0 is what the edges add.
    """
    n = len(sensors.radii)
    work = _workspace(n, len(outline.edges), n_chords)
    for i in range(n):
        work.discs[RADIUS, i] = sensors.radii[i]
    out = np.empty(len(population))
    for row in range(len(population)):
        place(sensors, population[row], work.discs[X], work.discs[Y])
        out[row] = _area(outline, work, n, k, share, shares)
    return out, work.parts


@kernel
def marginal_areas(
    outline: Outline, sensors: Sensors, k: int, x: Floats, who: int, spots: Floats, n_chords: int
) -> Floats:
    """The marginal gain of sensor `who` at each spot: the area that it would bring to k."""
    n, radii = len(sensors.radii), sensors.radii
    work = _workspace(n, len(outline.edges), n_chords)
    xs, ys, discs = np.empty(n), np.empty(n), work.discs
    place(sensors, x, xs, ys)
    out = np.empty(len(spots))
    for i in range(len(spots)):
        px, py = spots[i, X] - sensors.origin_x, spots[i, Y] - sensors.origin_y
        radius, count = radii[who], 0
        for j in range(n):
            if (xs[j] - px) ** 2 + (ys[j] - py) ** 2 < (radii[j] + radius) ** 2 and j != who:
                discs[X, count], discs[Y, count], discs[RADIUS, count] = xs[j], ys[j], radii[j]
                count += 1
        discs[X, count], discs[Y, count], discs[RADIUS, count] = px, py, radius
        out[i] = _area(outline, work, count + 1, k, 0, 0)
        if out[i] < np.inf:
            out[i] -= _area(outline, work, count, k, 0, 0)
    return out
