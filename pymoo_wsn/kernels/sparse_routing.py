"""The trees of `routing` for large networks: as exact, without looking at all pairs.

Nodes are grouped in the leaves of a k-d tree. A leaf makes offers only to the leaves it is linked
to, and a link waits in the queue at the least that a hop across it could cost. By the time most
links come up, relays have settled the far side, and they are dropped unread. Walls only make
hops longer, so these bounds hold among them too.
"""

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import (
    BOTTOM,
    COST,
    LEFT,
    NODE_ROWS,
    NUMBER,
    PARENT,
    RIGHT,
    START,
    STOP,
    TOP,
    X,
    Y,
)
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.kd_tree import ROOT, build_kd_tree
from pymoo_wsn.kernels.obstacles import Obstacles
from pymoo_wsn.kernels.routing import LANES, Hops, hop_cost, offer_among_walls, relax, settle

_TARGET, _PREVIOUS_LINK = range(2)  # a link: the leaf it leads to, and the link made before it
_HEAD = 1  # the place of the least key in the heap


@inlined
def _squared_gap(boxes: Floats, a: int, others: Floats, b: int) -> float:
    dx = max(boxes[a, LEFT] - others[b, RIGHT], others[b, LEFT] - boxes[a, RIGHT], 0.0)
    dy = max(boxes[a, BOTTOM] - others[b, TOP], others[b, BOTTOM] - boxes[a, TOP], 0.0)
    return dx * dx + dy * dy


@inner
def _close(open_boxes: Floats, leaf: int) -> None:
    """Shrink every box around `leaf` to the leaves that still have open nodes."""
    for axis in range(2):
        low, high = LEFT + axis, RIGHT + axis
        open_boxes[leaf, low], open_boxes[leaf, high] = np.inf, -np.inf
        box = leaf // 2
        while box > 0:
            open_boxes[box, low] = min(open_boxes[2 * box, low], open_boxes[2 * box + 1, low])
            open_boxes[box, high] = max(open_boxes[2 * box, high], open_boxes[2 * box + 1, high])
            box //= 2


@inner
def _push(keys: Floats, pairs: Ints, size: int, key: float, pair: int) -> None:
    """Add to a binary heap that starts at place 1, and will then end at `size`."""
    at = np.uint64(size)
    while at > 1 and keys[at >> np.uint64(1)] > key:
        keys[at], pairs[at] = keys[at >> np.uint64(1)], pairs[at >> np.uint64(1)]
        at >>= np.uint64(1)
    keys[at], pairs[at] = key, pair


@inner
def _pop(keys: Floats, pairs: Ints, size: int) -> None:
    """Drop the top of a heap that ends at `size`."""
    key, pair, at = keys[size], pairs[size], np.uint64(1)
    keys[size] = np.inf
    while 2 * at < size:
        child = at << np.uint64(1)
        child += np.uint64(keys[child + np.uint64(1)] < keys[child])
        keys[at], pairs[at], at = keys[child], pairs[child], child
    if size > 1:
        _push(keys, pairs, np.int64(at), key, pair)


@inlined
def _post(least: Floats, holder: Ints, leaf: int, cost: float) -> None:
    """Keep, for each box, the least cost of its open nodes and the leaf that holds that node."""
    least[leaf], box = cost, np.uint64(leaf)
    while box > 1:
        pair = box & ~np.uint64(1)
        cheaper, box = (
            pair + np.uint64(least[pair + np.uint64(1)] < least[pair]),
            box >> np.uint64(1),
        )
        if least[box] == least[cheaper] and holder[box] == holder[cheaper]:
            break
        least[box], holder[box] = least[cheaper], holder[cheaper]


@inlined
def _offer(
    hops: Hops,
    walls: Obstacles | None,
    source: tuple[float, float, float, int],
    nodes: Floats,
    first: int,
    stop: int,
) -> int:
    """`relax`, also among walls."""
    x, y, paid, number = source
    if walls is None:
        return relax(hops, x, y, paid, number, nodes, first, stop)
    cheapest = first
    for i in range(first, stop):
        ends = (nodes[X, i], nodes[Y, i], x, y, nodes[NUMBER, i], float(number))
        offer = offer_among_walls(hops, walls, ends, hops.carry * paid, nodes[COST, i])
        if offer < nodes[COST, i]:
            nodes[COST, i], nodes[PARENT, i] = offer, number
        if nodes[COST, i] < nodes[COST, cheapest]:
            cheapest = i
    return cheapest


@kernel
def _grow(
    hops: Hops, nodes: Floats, sinks: Floats, walls: Obstacles | None, capacity: int
) -> Floats:
    """`sparse_tree` with a workspace for so many links; no nodes come back if that is too few."""
    spans, boxes = build_kd_tree(nodes)
    n, leaves = nodes.shape[1] - LANES, len(spans) // 2
    least, holder, open_boxes = np.empty(2 * leaves), np.empty(2 * leaves, np.int64), boxes.copy()
    n_open, cheapest = np.empty_like(holder), np.empty_like(holder)  # Leaves keep open nodes first.
    floor, latest_link = np.empty_like(least), np.empty_like(holder)
    for box in range(2 * leaves):
        least[box], holder[box], n_open[box] = np.inf, box, spans[box, STOP] - spans[box, START]
    for leaf in range(leaves, 2 * leaves):
        if n_open[leaf] > 0:
            first, stop = spans[leaf, START], spans[leaf, STOP]
            for sink in range(len(sinks)):
                source = (sinks[sink, X], sinks[sink, Y], 0.0, n + sink)
                cheapest[leaf] = _offer(hops, walls, source, nodes, first, stop)
            _post(least, holder, leaf, nodes[COST, cheapest[leaf]])
    links, n_links = np.empty((capacity, 2), np.int64), 0
    keys, pairs, queued = (
        np.empty(capacity),
        np.empty(capacity, np.int64),
        0,
    )  # pairs: leaf << 32 | box
    tree, slots, left = np.empty((NODE_ROWS, n)), np.empty(n, np.int64), n
    while left > 0:
        if max(n_links, queued) + 64 > capacity:
            return np.empty((NODE_ROWS, 0))
        if queued == 0 or least[ROOT] <= keys[_HEAD]:
            leaf, box, left = holder[ROOT], 0, left - 1
            if n_open[leaf] == spans[leaf, STOP] - spans[leaf, START]:
                floor[leaf] = hops.carry * least[ROOT]  # No later node of the leaf carries less.
                links[n_links, _TARGET], links[n_links, _PREVIOUS_LINK], latest_link[leaf] = (
                    leaf,
                    -1,
                    n_links,
                )
                n_links, around = n_links + 1, leaf
                while around > 1:
                    if least[around ^ 1] < np.inf:
                        hop = hop_cost(hops, _squared_gap(boxes, leaf, open_boxes, around ^ 1))
                        queued += 1
                        _push(keys, pairs, queued, floor[leaf] + hop, leaf << 32 | around ^ 1)
                    around //= 2
            n_open[leaf] -= 1
            settled = spans[leaf, START] + n_open[leaf]
            settle(nodes, cheapest[leaf], settled, tree, left)
            slots[settled], link, stop = left, latest_link[leaf], settled + 1
            if n_open[leaf] == 0:
                _post(least, holder, leaf, np.inf)
                _close(open_boxes, leaf)
        else:
            key, leaf, box = keys[_HEAD], pairs[_HEAD] >> 32, pairs[_HEAD] & 0xFFFFFFFF
            _pop(keys, pairs, queued)
            queued -= 1
            if least[box] == np.inf:
                continue
            if box < leaves:
                # What is still open of the box may have drawn back; else its halves take its place.
                later = floor[leaf] + hop_cost(hops, _squared_gap(boxes, leaf, open_boxes, box))
                first, stop = (box, box + 1) if later > key else (2 * box, 2 * box + 2)
                for part in range(first, stop):
                    if least[part] < np.inf:
                        hop = hop_cost(hops, _squared_gap(boxes, leaf, open_boxes, part))
                        queued += 1
                        _push(keys, pairs, queued, floor[leaf] + hop, leaf << 32 | part)
                continue
            links[n_links, _TARGET], links[n_links, _PREVIOUS_LINK] = box, latest_link[leaf]
            link = latest_link[leaf] = n_links
            settled, stop, n_links = (
                spans[leaf, START] + n_open[leaf],
                spans[leaf, STOP],
                n_links + 1,
            )
        # A node just settled offers across every link; a new link takes every settled node's offer.
        while link >= 0:
            target, link = links[link, _TARGET], links[link, _PREVIOUS_LINK] if box == 0 else -1
            first, count = spans[target, START], n_open[target]
            if count == 0:
                continue
            for place in range(settled, stop):
                at = slots[place]
                source = (tree[X, at], tree[Y, at], tree[COST, at], int(tree[NUMBER, at]))
                cheapest[target] = _offer(hops, walls, source, nodes, first, first + count)
            _post(least, holder, target, nodes[COST, cheapest[target]])
    return tree


def sparse_tree(hops: Hops, nodes: Floats, sinks: Floats, walls: Obstacles | None) -> Floats:
    """Settle all `nodes`, and return them with children before their parents."""
    capacity = 2 * nodes.shape[1] + 256
    while not (tree := _grow(hops, nodes.copy(), sinks, walls, capacity)).size:
        capacity *= 4
    return tree
