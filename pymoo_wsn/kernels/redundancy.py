"""The hops that keep a network together when any one sensor fails.

They are the shortest spanning tree, and the shortest hops that join its parts again once a sensor
is taken out. One pass of Kruskal's method finds these for all sensors at once: a hop puts all tree
hops on the cycle that it closes into one block, and each pair of blocks that it joins stands for
one sensor's failure. Hops are listed in rounds of growing length, and only between blocks.

Nodes go by their column in the tree, where a parent follows its children. The sinks are one root.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import NUMBER, X
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.obstacles import Obstacles, measure, squared_length
from pymoo_wsn.kernels.trees import add_pull, between, with_sinks

START, END, FAILURES, LENGTH = range(4)  # a spare hop

_GROWTH = 1.5  # of the longest hop, from one round to the next


class _Blocks(NamedTuple):
    """Disjoint sets of tree hops. A hop goes by the node that it leads up from."""

    leaders: Ints
    tops: Ints  # for a leader, the node of its block that is nearest to the root


@inlined
def _block(blocks: _Blocks, node: int) -> int:
    leaders = blocks.leaders
    while leaders[node] != node:
        leaders[node] = leaders[leaders[node]]
        node = leaders[node]
    return node


@inlined
def _share_a_block(blocks: _Blocks, one: int, other: int) -> bool:
    first, second = _block(blocks, one), _block(blocks, other)
    return first == second or blocks.tops[first] == other or blocks.tops[second] == one


@inner
def _close_cycle(blocks: _Blocks, one: int, other: int) -> int:
    """Join the blocks on the tree's path between two nodes, and count the joins."""
    joins, joined = 0, -1
    while one != other:
        one, other = min(one, other), max(one, other)
        block = _block(blocks, one)
        one = blocks.tops[block]
        if joined < 0:
            joined = block
        elif block != joined:
            blocks.leaders[block], joins = joined, joins + 1
            blocks.tops[joined] = max(blocks.tops[joined], one)
    return joins


@kernel
def _between_blocks(
    nodes: Floats, order: Ints, blocks: _Blocks, walls: Obstacles | None, longest: float
) -> list[tuple[float, int, int]]:
    """The hops up to `longest` that join blocks, shortest first. `order` sorts nodes by x."""
    root, found = len(blocks.tops) - 1, [(0.0, 0, 0) for _ in range(0)]
    for rank in range(len(order)):
        one = order[rank]
        for other in order[rank + 1 :]:
            if nodes[X, other] - nodes[X, one] > longest:
                break
            ends = between(nodes, one, other)
            if squared_length(None, ends) <= longest**2 and not _share_a_block(
                blocks, min(one, root), min(other, root)
            ):
                squared = squared_length(walls, ends)
                if walls is not None and squared == np.inf and longest > walls.reach:
                    squared = measure(walls, ends)[0]
                if squared <= longest**2:
                    found.append((math.sqrt(squared), one, other))
    found.sort()
    return found


@kernel
def spare_hops(
    tree: Floats,
    roots: Floats,
    has_sinks: bool,
    walls: Obstacles | None,
    reach: float,
    slack: float,
) -> tuple[Floats, Floats]:
    """The (h, 4) spare hops that pass ``reach - slack``, with their ends by number, and the
    gradient of their squared excess over that, which counts once for each failure they mend.

    Without sinks, the tree's root is only a mark on the first sensor.
    """
    n, (nodes, parents) = tree.shape[1], with_sinks(tree, roots)
    blocks = _Blocks(np.arange(n + 1), np.full(n + 1, n))
    first, missing, spacing = np.argmin(nodes[NUMBER]), 0, 0.0
    for at in range(n):
        blocks.tops[at] = min(parents[at], n)
        spacing += math.sqrt(squared_length(None, between(nodes, at, parents[at]))) / n
        if not has_sinks and parents[at] == first:
            blocks.tops[at] = n
        if has_sinks and parents[at] >= n:
            blocks.leaders[at] = n
        else:
            missing += 1
    order = np.argsort(nodes[X])
    if not has_sinks:  # The root takes the place of the sensor that it marks.
        order, missing, nodes[NUMBER, n] = order[order != first], missing - 2, 0
    hops, count, gradient = np.empty((n, 4)), 0, np.zeros((nodes.shape[1], 2))
    longest = min(2 * spacing, reach) or reach
    while missing > 0 and longest < np.inf:
        for length, one, other in _between_blocks(nodes, order, blocks, walls, longest):
            joins, over = _close_cycle(blocks, min(one, n), min(other, n)), length - reach + slack
            missing -= joins
            if joins and over > 0:
                start, end = int(nodes[NUMBER, one]), int(nodes[NUMBER, other])
                hop = measure(walls, between(nodes, one, other))
                add_pull(gradient, start, end, hop, 2 * joins * over, length)
                hops[count, START], hops[count, END] = start, end
                hops[count, FAILURES], hops[count, LENGTH], count = joins, length, count + 1
        longest *= _GROWTH
    return hops[:count], gradient
