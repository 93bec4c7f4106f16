"""Trees over points in the plane: cheapest paths to a sink, or the shortest spanning tree.

Both grow by settling the cheapest open node. They differ in whether a node carries its own cost
into the offers it makes (Dijkstra) or not (Prim).
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, Sensors, place
from pymoo_wsn.kernels.columns import (
    COST,
    NODE_ROWS,
    NUMBER,
    PARENT,
    X,
    Y,
)
from pymoo_wsn.kernels.jit import inlined, inner, kernel

INDEX_MASK = 511  # The most nodes that `relax` takes at once, less one.
LANES = 16  # `relax` reads whole vectors, as a scalar tail would cost more than all the rest.
SPENDING = 2  # follows X and Y in what `hop_spending` returns


class Hops(NamedTuple):
    """A hop of squared length s costs ``base + gain * s**power``, and `surcharge` past `limit`."""

    base: float
    gain: float
    power: float
    limit: float
    surcharge: float
    carry: float  # 1 for cheapest paths, 0 for a spanning tree


@inner
def hop_cost(hops: Hops, squared: float) -> float:
    if hops.power in (1.0, 2.0, 3.0):  # A general power is twenty times as costly.
        grown = squared * (squared if hops.power > 1 else 1) * (squared if hops.power > 2 else 1)
    else:
        grown = squared**hops.power
    cost = hops.base + hops.gain * grown
    return cost + hops.surcharge if squared > hops.limit else cost


@inlined
def relax(
    hops: Hops, x: float, y: float, paid: float, source: int, nodes: Floats, first: int, stop: int
) -> int:
    """Offer a hop from `source` to the open nodes first .. stop, and return the cheapest of them.

    The rows of `nodes` are X, Y, COST, PARENT and the node's own NUMBER. Places past `stop`, up to
    a whole vector, must be vacant.
    """
    stop = first + ((stop - first + LANES - 1) & -LANES)
    xs, ys = nodes[X, first:stop], nodes[Y, first:stop]
    costs, parents = nodes[COST, first:stop], nodes[PARENT, first:stop]
    paid *= hops.carry
    if hops.power != 1:
        for i in range(stop - first):
            offer = paid + hop_cost(hops, (xs[i] - x) ** 2 + (ys[i] - y) ** 2)
            if offer < costs[i]:
                costs[i], parents[i] = offer, source
        paid = np.inf  # What is left for the loop below is to find the cheapest.
    paid += hops.base
    gain, limit, surcharge, parent = hops.gain, hops.limit, hops.surcharge, float(source)
    best = np.int64(0x7FFFFFFFFFFFFFFF)
    for i in range(stop - first):
        squared = (xs[i] - x) * (xs[i] - x) + (ys[i] - y) * (ys[i] - y)
        offer = paid + gain * squared + (surcharge if squared > limit else 0.0)
        cost, old_parent = costs[i], parents[i]  # A load inside the choice would stay scalar.
        parents[i] = parent if offer < cost else old_parent
        costs[i] = cost = offer if offer < cost else cost
        # Positive floats order as their bits do, and an integer minimum vectorises.
        best = min(best, np.float64(cost).view(np.int64) & ~INDEX_MASK | i)
    return first + int(best & INDEX_MASK)


@inlined
def settle(nodes: Floats, at: int, last: int, tree: Floats, slot: int) -> None:
    """Move an open node into `tree`. The `last` open one fills its place, and leaves a vacancy."""
    for row in range(NODE_ROWS):
        tree[row, np.uint64(slot)] = nodes[row, np.uint64(at)]
        nodes[row, np.uint64(at)] = nodes[row, np.uint64(last)]
    nodes[X, np.uint64(last)] = nodes[COST, np.uint64(last)] = np.inf


@kernel
def open_nodes(sensors: Sensors, x: Floats) -> Floats:
    """The rows X, Y, COST, PARENT and NUMBER for every sensor, and `LANES` vacant places.

    The root is at the origin.
    """
    n = len(sensors.radii)
    nodes = np.empty((NODE_ROWS, n + LANES))
    for i in range(n + LANES):
        nodes[X, i], nodes[Y, i] = np.inf, 0
        nodes[COST, i], nodes[PARENT, i], nodes[NUMBER, i] = np.inf, n, i
    place(sensors, x, nodes[X], nodes[Y])
    return nodes


@kernel
def dense_tree(hops: Hops, nodes: Floats) -> Floats:
    """Settle all `nodes`, by all pairs, and return them with children before their parents."""
    n = nodes.shape[1] - LANES
    tree = np.empty((NODE_ROWS, n))
    x, y, paid, source = 0.0, 0.0, 0.0, n
    for stop in range(n, 0, -1):
        at = relax(hops, x, y, paid, source, nodes, np.int64(0), stop)
        x, y, paid, source = nodes[X, at], nodes[Y, at], nodes[COST, at], int(nodes[NUMBER, at])
        settle(nodes, at, stop - 1, tree, stop - 1)
    return tree


@kernel
def dense_totals(hops: Hops, sensors: Sensors, population: Floats) -> Floats:
    """Each row's sum of node costs."""
    out = np.empty(len(population))
    for row in range(len(population)):
        out[row] = dense_tree(hops, open_nodes(sensors, population[row]))[COST].sum()
    return out


@inner
def _hop_vector(tree: Floats, place_of: Ints, at: int) -> tuple[int, int, float, float]:
    node, parent = int(tree[NUMBER, at]), int(tree[PARENT, at])
    if parent == tree.shape[1]:
        return node, parent, tree[X, at], tree[Y, at]
    above = place_of[parent]
    return node, parent, tree[X, at] - tree[X, above], tree[Y, at] - tree[Y, above]


@kernel
def _places(tree: Floats) -> Ints:
    place_of = np.empty(tree.shape[1], np.int64)
    for at in range(tree.shape[1]):
        place_of[int(tree[NUMBER, at])] = at
    return place_of


@kernel
def energy_gradient(hops: Hops, tree: Floats) -> tuple[float, Floats]:
    """The summed path cost of a settled tree, and its gradient (n + 1, 2)."""
    n, place_of = tree.shape[1], _places(tree)
    total, gradient, loads = 0.0, np.zeros((n + 1, 2)), np.ones(n + 1)
    for at in range(n):
        node, parent, dx, dy = _hop_vector(tree, place_of, at)
        total += tree[COST, at]
        loads[parent] += loads[node]
        pull = 2 * hops.power * hops.gain * loads[node]
        if hops.power != 1 and dx * dx + dy * dy > 0:
            pull *= (dx * dx + dy * dy) ** (hops.power - 1)
        gradient[node, X] += pull * dx
        gradient[node, Y] += pull * dy
        gradient[parent, X] -= pull * dx
        gradient[parent, Y] -= pull * dy
    return total, gradient


@kernel
def hop_spending(hops: Hops, tree: Floats) -> Floats:
    """For each hop of a settled tree: the x and y of its middle, and its load times the part of
    its cost that grows with length."""
    n, place_of = tree.shape[1], _places(tree)
    out, loads = np.empty((n, 3)), np.ones(n + 1)
    for at in range(n):
        node, parent, dx, dy = _hop_vector(tree, place_of, at)
        loads[parent] += loads[node]
        out[at, X], out[at, Y] = tree[X, at] - dx / 2, tree[Y, at] - dy / 2
        out[at, SPENDING] = loads[node] * (hop_cost(hops, dx * dx + dy * dy) - hops.base)
    return out


@kernel
def overstretch(tree: Floats, reach: float, slack: float) -> tuple[float, float, Floats]:
    """How far the hops of a settled tree pass `reach`.

    Returns the summed excess, the summed squared excess over ``reach - slack``, and the gradient
    (n + 1, 2) of that.
    """
    n, place_of = tree.shape[1], _places(tree)
    excess, squared, gradient = 0.0, 0.0, np.zeros((n + 1, 2))
    for at in range(n):
        node, parent, dx, dy = _hop_vector(tree, place_of, at)
        length = math.sqrt(dx * dx + dy * dy)
        over = length - reach + slack
        if over > 0:
            excess += max(length - reach, 0.0)
            squared += over * over
            gradient[node, X] += 2 * over * dx / length
            gradient[node, Y] += 2 * over * dy / length
            gradient[parent, X] -= 2 * over * dx / length
            gradient[parent, Y] -= 2 * over * dy / length
    return excess, squared, gradient
