"""One circle's part in the boundary of the k-covered region.

The circle is cut where other discs and the field's edges cross it. A cut is a direction from the
centre, and a step in depth: +1 entering a disc, -1 leaving one, 0 at an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, sort_pairs
from pymoo_wsn.kernels.columns import START, STOP
from pymoo_wsn.kernels.intervals import (
    BATCH,
    ENTER,
    LEAVE,
    PRUNE_FROM,
    index_of,
    step_of,
    tag_of,
)
from pymoo_wsn.kernels.jit import inlined, inner
from pymoo_wsn.kernels.outline import Outline, weight_at

# A circle has 64 sectors, one for each bit of an integer.
_SECTORS_PER_KEY, _LAST_SECTOR, _ALL_SECTORS = 16, 63, -1
_KEPT = 1 << 62  # marks a tag
_CROWD = 8  # neighbours; with fewer, keeping track of sectors costs more than it saves


class Cuts(NamedTuple):
    """Workspace for the cuts of one circle."""

    keys: Floats  # rise with the angle; sorted
    tags: Ints  # beside the keys: the place in ux and uy, and the step (see `intervals`)
    ux: Floats
    uy: Floats
    near: Ints


@inlined
def add_cut(cuts: Cuts, count: int, place: int, ux: float, uy: float, step: int) -> float:
    """Store a cut, and return its key: a pseudo-angle from 0 to 4, which needs no atan2."""
    key = 2 - math.copysign(1 + ux / (abs(ux) + abs(uy)), uy)
    cuts.keys[np.uint64(count)] = key
    cuts.tags[np.uint64(count)] = tag_of(place, step)
    cuts.ux[np.uint64(place)], cuts.uy[np.uint64(place)] = ux, uy
    return key


@inlined
def _sector(key: float) -> int:
    sector = int(key * _SECTORS_PER_KEY)
    return sector if sector < _LAST_SECTOR else _LAST_SECTOR


@inner
def _prune(keys: Floats, tags: Ints, count: int, depth: int, k: int, buried: int) -> int:
    """Drop the cuts that lie k deep on both sides, as all do in the `buried` sectors.

    `depth` is the depth at angle 0. Counting the steps before a cut is faster than sorting.
    """
    for slot in range(count):
        key, before = keys[np.uint64(slot)], depth
        if buried >> _sector(key) & 1:
            continue
        for other in range(count):
            its = keys[np.uint64(other)]
            is_earlier = (its < key) | ((its == key) & (other < slot))
            before += step_of(tags[np.uint64(other)]) * is_earlier
        tag = tags[np.uint64(slot)]
        tags[np.uint64(slot)] = tag | _KEPT * ((before < k) | (before + step_of(tag) < k))
    kept = 0
    for slot in range(count):
        tag = tags[np.uint64(slot)]
        keys[np.uint64(kept)], tags[np.uint64(kept)] = keys[np.uint64(slot)], tag & ~_KEPT
        kept += tag >= _KEPT
    return kept


@inlined
def cut_by_discs(
    xs: Floats, ys: Floats, radii: Floats, i: int, k: int, runs: Ints, n_runs: int, cuts: Cuts
) -> tuple[int, int, int]:
    """Cut circle `i` by the discs in `runs`. Returns (cuts, places used, depth at angle 0).

    No cuts and a depth of k or more mean that it is buried.
    """
    x, y, radius = xs[i], ys[i], radii[i]
    total, per_diameter = 0, 0.5 / radius
    for run in range(n_runs):
        total += runs[run, STOP] - runs[run, START]
    # In a crowd, an even sample of the neighbours buries most circles, and the rest go unread.
    stride = 1 + total // (BATCH + 16)
    count = places = depth = buried = 0
    prune_at = 2 * BATCH if k == 1 else PRUNE_FROM + 4 * k
    for offset in range(stride):
        found = 0
        for run in range(n_runs):
            at, stop = runs[run, START] + offset, runs[run, STOP]
            while at < stop:
                j = np.uint64(at)
                cuts.near[np.uint64(found)] = at
                dx, dy, reach = xs[j] - x, ys[j] - y, radii[j] + radius
                found += (dx * dx + dy * dy < reach * reach) & (at != i)
                at += stride
        is_crowded = k == 1 and found >= _CROWD
        for slot in range(found):
            at = cuts.near[slot]
            j = np.uint64(at)
            dx, dy, other = xs[j] - x, ys[j] - y, radii[j]
            squared = dx * dx + dy * dy
            if squared < 1e-200:  # Of equal circles, the earlier covers the later.
                depth += other > radius or (other == radius and at < i)
                continue
            inverse = 1 / math.sqrt(squared)
            cos = (squared + (radius - other) * (radius + other)) * inverse * per_diameter
            if not -1 < cos < 1:
                depth += cos < 0
                continue
            sin = math.sqrt((1 - cos) * (1 + cos))
            dx, dy = dx * inverse, dy * inverse
            enter = add_cut(cuts, count, places, dx * cos + dy * sin, dy * cos - dx * sin, ENTER)
            leave = add_cut(
                cuts, count + 1, places + 1, dx * cos - dy * sin, dy * cos + dx * sin, LEAVE
            )
            depth += enter > leave
            count, places = count + 2, places + 2
            if is_crowded:
                after, before = -2 << _sector(enter), ~(-1 << _sector(leave))
                buried |= after | before if enter > leave else after & before
                if buried == _ALL_SECTORS:
                    return 0, 0, k
            if count >= prune_at:
                count = _prune(cuts.keys, cuts.tags, count, depth, k, buried)
                depth, prune_at = depth if depth < k else k, 2 * count + PRUNE_FROM
                if count == 0 and depth >= k:
                    return 0, 0, depth
        if count == 0 and depth >= k:
            break
    if buried:
        count, depth = _prune(cuts.keys, cuts.tags, count, depth, k, buried), min(depth, k)
    return count, places, depth


@inlined
def sweep(
    outline: Outline,
    x: float,
    y: float,
    radius: float,
    cuts: Cuts,
    count: int,
    depth: int,
    k: int,
    near_edge: bool,
) -> tuple[float, float, float]:
    """Green's integral, and the area's gradient, over the arcs that k - 1 other discs cover."""
    if count == 0:
        if depth != k - 1:
            return 0.0, 0.0, 0.0
        return weight_at(outline, x + radius, y) * math.pi * radius * radius, 0.0, 0.0
    sort_pairs(cuts.keys, cuts.tags, count)
    weight = 0.0 if near_edge else weight_at(outline, x, y)
    area = normal_x = normal_y = 0.0
    key_a, a = cuts.keys[count - 1] - 4, np.uint64(index_of(cuts.tags[count - 1]))
    for slot in range(count):
        key_b, b = cuts.keys[slot], np.uint64(index_of(cuts.tags[slot]))
        if depth == k - 1:
            ax, ay, bx, by = cuts.ux[a], cuts.uy[a], cuts.ux[b], cuts.uy[b]
            sine = ax * by - ay * bx
            angle = math.atan2(sine, ax * bx + ay * by)
            if angle < (key_b - key_a) * (math.pi / 2) - 1.5:
                angle += 2 * math.pi
            nx, ny = by - ay, ax - bx
            if near_edge:
                # The arc is weighed at its middle, since its ends may lie on an edge.
                mx, my = nx, ny
                if nx * nx + ny * ny < 1e-6:
                    mx, my = (ax + bx, ay + by) if angle < math.pi else (-ax - bx, -ay - by)
                stretch = radius / math.sqrt(mx * mx + my * my)
                weight = weight_at(outline, x + stretch * mx, y + stretch * my)
            # The chord and the segment beyond it: a sector would cancel badly on a large circle.
            area += weight * (
                (x + radius * ax) * nx + (y + radius * ay) * ny + radius * (angle - sine)
            )
            normal_x += weight * nx
            normal_y += weight * ny
        depth += step_of(cuts.tags[slot])
        key_a, a = key_b, b
    return 0.5 * radius * area, radius * normal_x, radius * normal_y
