"""What a settled tree of `routing` costs, and how that changes as its nodes move.

Gradients have a row for each sensor, and then for each sink.
"""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import COST, NODE_ROWS, NUMBER, PARENT, X, Y
from pymoo_wsn.kernels.jit import inlined, kernel, nested
from pymoo_wsn.kernels.obstacles import Ends, Measured, Obstacles, measure, squared_length
from pymoo_wsn.kernels.routing import Hops, hop_cost

SPENDING = 2  # follows X and Y in what `hop_spending` returns


@nested
def places(tree: Floats) -> Ints:
    """Each sensor's column in the tree."""
    place_of = np.empty(tree.shape[1], np.int64)
    for at in range(tree.shape[1]):
        place_of[int(tree[NUMBER, at])] = at
    return place_of


@inlined
def between(nodes: Floats, a: int, b: int) -> Ends:
    """The hop from one column of a table of nodes to another."""
    return nodes[X, a], nodes[Y, a], nodes[X, b], nodes[Y, b], nodes[NUMBER, a], nodes[NUMBER, b]


@inlined
def hop_of(tree: Floats, sinks: Floats, place_of: Ints, at: int) -> tuple[int, int, Ends]:
    """The sensor in column `at`, its next hop, and where the two stand."""
    node, parent, n = int(tree[NUMBER, at]), int(tree[PARENT, at]), tree.shape[1]
    if parent < n:
        return node, parent, between(tree, at, place_of[parent])
    x, y = sinks[parent - n, X], sinks[parent - n, Y]
    return node, parent, (tree[X, at], tree[Y, at], x, y, float(node), float(parent))


@nested
def with_sinks(tree: Floats, sinks: Floats) -> tuple[Floats, Ints]:
    """The tree with a column for each sink at its end, and the column of each sensor's parent."""
    n, place_of = tree.shape[1], places(tree)
    nodes, parents = np.zeros((NODE_ROWS, n + len(sinks))), np.empty(n, np.int64)
    for at in range(n):
        for row in range(NODE_ROWS):
            nodes[row, at] = tree[row, at]
        parent = int(tree[PARENT, at])
        parents[at] = place_of[parent] if parent < n else parent
    for at in range(n, n + len(sinks)):
        nodes[X, at], nodes[Y, at], nodes[NUMBER, at] = sinks[at - n, X], sinks[at - n, Y], at
    return nodes, parents


@inlined
def add_pull(
    gradient: Floats, start: int, end: int, hop: Measured, pull: float, over: float
) -> None:
    """Add the gradient of half a hop's squared length, times `pull` and divided by `over`."""
    gradient[start, X] += pull * hop[1] / over
    gradient[start, Y] += pull * hop[2] / over
    gradient[end, X] -= pull * hop[3] / over
    gradient[end, Y] -= pull * hop[4] / over


@inlined
def cost_slope(hops: Hops, squared: float, load: float) -> float:
    """The slope of `load` times a hop's cost, by half its squared length."""
    pull = 2 * hops.power * hops.gain * load
    return pull * squared ** (hops.power - 1) if hops.power != 1 and squared > 0 else pull


@kernel
def energy_gradient(
    hops: Hops, tree: Floats, sinks: Floats, walls: Obstacles | None
) -> tuple[float, Floats]:
    """The summed path cost, and its gradient."""
    n, place_of = tree.shape[1], places(tree)
    total, gradient, loads = 0.0, np.zeros((n + len(sinks), 2)), np.ones(n + len(sinks))
    for at in range(n):
        node, parent, ends = hop_of(tree, sinks, place_of, at)
        hop = measure(walls, ends)
        total += tree[COST, at]
        loads[parent] += loads[node]
        add_pull(gradient, node, parent, hop, cost_slope(hops, hop[0], loads[node]), 1.0)
    return total, gradient


@kernel
def hop_spending(hops: Hops, tree: Floats, sinks: Floats, walls: Obstacles | None) -> Floats:
    """For each hop: the x and y of its middle, and its load times the part of its cost that grows
    with length."""
    n, place_of = tree.shape[1], places(tree)
    out, loads = np.empty((n, 3)), np.ones(n + len(sinks))
    for at in range(n):
        node, parent, ends = hop_of(tree, sinks, place_of, at)
        loads[parent] += loads[node]
        x, y, next_x, next_y, _, _ = ends
        out[at, X], out[at, Y] = x - (x - next_x) / 2, y - (y - next_y) / 2
        out[at, SPENDING] = loads[node] * (hop_cost(hops, measure(walls, ends)[0]) - hops.base)
    return out


@kernel
def overstretch(
    tree: Floats, sinks: Floats, walls: Obstacles | None, reach: float, slack: float
) -> tuple[float, float, Floats]:
    """How far the hops pass `reach`.

    Returns the summed excess, the summed squared excess over ``reach - slack``, and the gradient
    of that. A stopped hop counts once for each sensor behind it, so that it pays to take them out
    of a closed room one by one.
    """
    n, place_of = tree.shape[1], places(tree)
    excess, squared, gradient = 0.0, 0.0, np.zeros((n + len(sinks), 2))
    loads = np.ones(n + len(sinks))
    for at in range(n):
        node, parent, ends = hop_of(tree, sinks, place_of, at)
        hop = measure(walls, ends)
        length = math.sqrt(hop[0])
        over = length - reach + slack
        loads[parent] += loads[node]
        if over > 0:
            count = loads[node] if squared_length(walls, ends) == np.inf else 1.0
            excess += count * max(length - reach, 0.0)
            squared += count * over * over
            add_pull(gradient, node, parent, hop, 2 * count * over, length)
    return excess, squared, gradient
