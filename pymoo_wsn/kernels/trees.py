"""What a settled tree of `routing` costs, and how that changes as its nodes move.

Gradients have a row for each sensor, and then for each sink.
"""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import COST, NUMBER, PARENT, X, Y
from pymoo_wsn.kernels.jit import inlined, kernel
from pymoo_wsn.kernels.obstacles import Ends, Measured, Obstacles, measure
from pymoo_wsn.kernels.routing import Hops, hop_cost

SPENDING = 2  # follows X and Y in what `hop_spending` returns


@kernel
def places(tree: Floats) -> Ints:
    """Each sensor's column in the tree."""
    place_of = np.empty(tree.shape[1], np.int64)
    for at in range(tree.shape[1]):
        place_of[int(tree[NUMBER, at])] = at
    return place_of


@inlined
def hop_of(tree: Floats, sinks: Floats, place_of: Ints, at: int) -> tuple[int, int, Ends]:
    """The sensor in column `at`, its next hop, and where the two stand."""
    node, parent, n = int(tree[NUMBER, at]), int(tree[PARENT, at]), tree.shape[1]
    if parent >= n:
        return node, parent, (tree[X, at], tree[Y, at], sinks[parent - n, X], sinks[parent - n, Y])
    above = place_of[parent]
    return node, parent, (tree[X, at], tree[Y, at], tree[X, above], tree[Y, above])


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
        x, y, next_x, next_y = ends
        out[at, X], out[at, Y] = x - (x - next_x) / 2, y - (y - next_y) / 2
        out[at, SPENDING] = loads[node] * (hop_cost(hops, measure(walls, ends)[0]) - hops.base)
    return out


@kernel
def overstretch(
    tree: Floats, sinks: Floats, walls: Obstacles | None, reach: float, slack: float
) -> tuple[float, float, Floats]:
    """How far the hops pass `reach`.

    Returns the summed excess, the summed squared excess over ``reach - slack``, and the gradient
    of that.
    """
    n, place_of = tree.shape[1], places(tree)
    excess, squared, gradient = 0.0, 0.0, np.zeros((n + len(sinks), 2))
    for at in range(n):
        node, parent, ends = hop_of(tree, sinks, place_of, at)
        hop = measure(walls, ends)
        length = math.sqrt(hop[0])
        over = length - reach + slack
        if over > 0:
            excess += max(length - reach, 0.0)
            squared += over * over
            add_pull(gradient, node, parent, hop, 2 * over, length)
    return excess, squared, gradient
