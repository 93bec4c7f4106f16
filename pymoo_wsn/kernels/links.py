"""At most two radio links per node that hold the network together just as all links do.

A depth-first search has every link join a node to one of its ancestors. The search tree, and each
node's link to its earliest ancestor in range, therefore have the same connected groups and cut
nodes as all links (Hopcroft and Tarjan's low points). Neighbours are looked up in a k-d tree, so
the other links are never listed.
"""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import BOTTOM, LEFT, NUMBER, RIGHT, START, STOP, TOP, X, Y
from pymoo_wsn.kernels.jit import inner, kernel, nested
from pymoo_wsn.kernels.kd_tree import ROOT, build_kd_tree
from pymoo_wsn.kernels.obstacles import Obstacles, squared_length
from pymoo_wsn.kernels.routing import LANES
from pymoo_wsn.kernels.trees import between

NO_LINK = -1
_NEVER = 1 << 62  # a rank that no search accepts
_DEEPEST = 64  # levels of the k-d tree


class _Search(NamedTuple):
    """A k-d tree in which to find the node of least rank within range of another."""

    nodes: Floats
    spans: Ints
    boxes: Floats
    limit: float  # the squared range
    leaf_of: Ints
    pending: Ints  # workspace: the boxes still to open


class _Ranks(NamedTuple):
    of_node: Ints
    of_box: Ints  # the least of its nodes' ranks


@inner
def _set_rank(search: _Search, ranks: _Ranks, node: int, rank: int) -> None:
    ranks.of_node[node], box = rank, search.leaf_of[node]
    for other in range(search.spans[box, START], search.spans[box, STOP]):
        rank = min(rank, ranks.of_node[other])
    while box >= ROOT and ranks.of_box[box] != rank:
        ranks.of_box[box] = rank
        rank, box = min(rank, ranks.of_box[box ^ 1]), box // 2


@inner
def _least_in_range(
    search: _Search, walls: Obstacles | None, ranks: _Ranks, node: int
) -> tuple[int, int]:
    """The node of least rank in range of `node`, or NO_LINK; and the count of distances taken."""
    nodes, boxes, pending = search.nodes, search.boxes, search.pending
    x, y = nodes[X, node], nodes[Y, node]
    found, least, distances = NO_LINK, _NEVER, 0
    size, box = 0, ROOT
    while True:
        if ranks.of_box[box] < least:
            dx = max(boxes[box, LEFT] - x, x - boxes[box, RIGHT], 0.0)
            dy = max(boxes[box, BOTTOM] - y, y - boxes[box, TOP], 0.0)
            near, distances = dx * dx + dy * dy <= search.limit, distances + 1
            if near and 2 * box < len(boxes):
                box = 2 * box + (ranks.of_box[2 * box + 1] < ranks.of_box[2 * box])
                pending[size], size = box ^ 1, size + 1
                continue
            if near:
                for other in range(search.spans[box, START], search.spans[box, STOP]):
                    dx, dy = nodes[X, other] - x, nodes[Y, other] - y
                    if (
                        ranks.of_node[other] < least
                        and dx * dx + dy * dy <= search.limit
                        and squared_length(walls, between(nodes, node, other)) <= search.limit
                    ):
                        found, least = other, ranks.of_node[other]
                    distances += 1
        if size == 0:
            return found, distances
        size -= 1
        box = pending[size]


@nested
def _no_ranks(n: int, n_boxes: int) -> _Ranks:
    return _Ranks(np.full(n, _NEVER), np.full(n_boxes, _NEVER))


@kernel
def essential_links(
    nodes: Floats, reach: float, walls: Obstacles | None = None
) -> tuple[Ints, Ints, int]:
    """Each node's parent in the search, and its earliest ancestor within `reach`, or NO_LINK.

    `nodes` come from `routing.open_nodes`, and are reordered. Both results go by the nodes'
    numbers. The third result is the work done, as the count of distances taken.
    """
    spans, boxes = build_kd_tree(nodes)
    n = nodes.shape[1] - LANES
    leaf_of = np.empty(n, np.int64)
    search = _Search(nodes, spans, boxes, reach * reach, leaf_of, np.empty(_DEEPEST, np.int64))
    # Unvisited nodes all rank alike, so a search for one ends at the first that it finds.
    unvisited, visited = _no_ranks(n, len(boxes)), _no_ranks(n, len(boxes))
    for leaf in range(len(boxes) // 2, len(boxes)):
        for node in range(spans[leaf, START], spans[leaf, STOP]):
            leaf_of[node] = leaf
            _set_rank(search, unvisited, node, 0)
    parents, earliest = np.full(n, NO_LINK), np.full(n, NO_LINK)
    path, n_visited, work = np.empty(n, np.int64), 0, 0
    for root in range(n):
        node, depth = root if unvisited.of_node[root] < _NEVER else NO_LINK, 0
        while node != NO_LINK or depth > 0:
            if node == NO_LINK:
                depth -= 1
            else:
                if depth > 0:
                    ancestor, distances = _least_in_range(search, walls, visited, node)
                    number, work = int(nodes[NUMBER, node]), work + distances
                    parents[number] = int(nodes[NUMBER, path[depth - 1]])
                    earliest[number] = int(nodes[NUMBER, ancestor])
                _set_rank(search, unvisited, node, _NEVER)
                _set_rank(search, visited, node, n_visited)
                path[depth], depth, n_visited = node, depth + 1, n_visited + 1
            if depth > 0:
                node, distances = _least_in_range(search, walls, unvisited, path[depth - 1])
                work += distances
    return parents, earliest, work
