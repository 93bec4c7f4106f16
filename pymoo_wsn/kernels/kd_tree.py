"""A balanced k-d tree over a table of network nodes."""

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import BOTTOM, LEFT, NUMBER, RIGHT, START, STOP, TOP, X, Y
from pymoo_wsn.kernels.jit import inner, kernel
from pymoo_wsn.kernels.routing import LANES

ROOT = 1  # the box that holds all nodes
_LEAF = 3 * LANES  # nodes


@inner
def _split(nodes: Floats, axis: int, first: int, stop: int, middle: int) -> None:
    """Hoare's selection: move the lower nodes along `axis` to before `middle`."""
    low, high = first, stop - 1
    while low < high:
        pivot, i, j = nodes[axis, middle], low, high
        while i <= j:
            while nodes[axis, i] < pivot:
                i += 1
            while nodes[axis, j] > pivot:
                j -= 1
            if i <= j:
                for row in (X, Y, NUMBER):
                    nodes[row, i], nodes[row, j] = nodes[row, j], nodes[row, i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@inner
def _build(nodes: Floats, spans: Ints, boxes: Floats) -> None:
    spans[ROOT, START], spans[ROOT, STOP] = 0, nodes.shape[1] - LANES
    for box in range(ROOT, len(spans)):
        first, stop = spans[box, START], spans[box, STOP]
        for axis in range(2):
            low, high = np.inf, -np.inf
            for i in range(first, stop):
                low, high = min(low, nodes[axis, i]), max(high, nodes[axis, i])
            boxes[box, LEFT + axis], boxes[box, RIGHT + axis] = low, high
        if 2 * box < len(spans):
            # Every leaf but the last is full, or else empty.
            middle = min(first + (stop - first + 2 * _LEAF - 1) // (2 * _LEAF) * _LEAF, stop)
            axis = int(boxes[box, TOP] - boxes[box, BOTTOM] > boxes[box, RIGHT] - boxes[box, LEFT])
            if middle < stop:
                _split(nodes, axis, first, stop, middle)
            spans[2 * box, START], spans[2 * box, STOP] = first, middle
            spans[2 * box + 1, START], spans[2 * box + 1, STOP] = middle, stop


@kernel
def build_kd_tree(nodes: Floats) -> tuple[Ints, Floats]:
    """Reorder open `nodes` (see `routing.open_nodes`) by leaf, and return (spans, boxes).

    Box b holds the nodes from spans[b, START] up to spans[b, STOP], and its halves are 2b and
    2b + 1. The second half of all boxes are the leaves.
    """
    leaves = 1
    while leaves * _LEAF < nodes.shape[1] - LANES:
        leaves *= 2
    spans, boxes = np.zeros((2 * leaves, 2), np.int64), np.zeros((2 * leaves, 4))
    _build(nodes, spans, boxes)
    return spans, boxes
