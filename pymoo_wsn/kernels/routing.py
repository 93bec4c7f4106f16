"""Trees over points in the plane: cheapest paths to a sink, or the shortest spanning tree.

Both grow by settling the cheapest open node. They differ in whether a node carries its own cost
into the offers it makes (Dijkstra) or not (Prim). All sinks are roots. After n sensors, sink s has
the number n + s.
"""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Sensors, place
from pymoo_wsn.kernels.columns import COST, NODE_ROWS, NUMBER, PARENT, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.obstacles import Ends, Obstacles, measure, squared_length

INDEX_MASK = 511  # The most nodes that `relax` takes at once, less one.
LANES = 16  # `relax` reads whole vectors, as a scalar tail would cost more than all the rest.
_ROUNDING = 1 + 1e-14  # `relax` adds up an offer in another order than `hop_cost` does.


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
    """The rows X, Y, COST, PARENT and NUMBER for every sensor, and `LANES` vacant places."""
    n = len(sensors.radii)
    nodes = np.empty((NODE_ROWS, n + LANES))
    for i in range(n + LANES):
        nodes[X, i], nodes[Y, i] = np.inf, 0
        nodes[COST, i], nodes[PARENT, i], nodes[NUMBER, i] = np.inf, n, i
    place(sensors, x, nodes[X], nodes[Y])
    return nodes


@inner
def offer_among_walls(hops: Hops, walls: Obstacles, ends: Ends, paid: float, best: float) -> float:
    """`paid` and the hop's cost. Where that cannot be below `best`, it is only a bound."""
    offer = paid + hop_cost(hops, (ends[0] - ends[2]) ** 2 + (ends[1] - ends[3]) ** 2)
    if offer >= best:
        return offer
    if paid + hop_cost(hops, (walls.reach + walls.least) ** 2) < best:
        return paid + hop_cost(hops, measure(walls, ends)[0])
    return paid + hop_cost(hops, squared_length(walls, ends))


@kernel
def dense_tree(hops: Hops, nodes: Floats, sinks: Floats) -> Floats:
    """Settle all `nodes`, by all pairs, and return them with children before their parents."""
    n = nodes.shape[1] - LANES
    tree = np.empty((NODE_ROWS, n))
    last = len(sinks) - 1
    for sink in range(last):
        relax(hops, sinks[sink, X], sinks[sink, Y], 0.0, n + sink, nodes, 0, n)
    x, y, paid, source = sinks[last, X], sinks[last, Y], 0.0, n + last
    for stop in range(n, 0, -1):
        at = relax(hops, x, y, paid, source, nodes, 0, stop)
        x, y, paid, source = nodes[X, at], nodes[Y, at], nodes[COST, at], int(nodes[NUMBER, at])
        settle(nodes, at, stop - 1, tree, stop - 1)
    return tree


@kernel
def dense_totals(hops: Hops, sensors: Sensors, sinks: Floats, population: Floats) -> Floats:
    """Each row's sum of node costs."""
    out = np.empty(len(population))
    for row in range(len(population)):
        tree, total = dense_tree(hops, open_nodes(sensors, population[row]), sinks), 0.0
        for at in range(tree.shape[1]):  # `sum` is slow to compile.
            total += tree[COST, at]
        out[row] = total
    return out


@kernel
def walled_tree(hops: Hops, nodes: Floats, sinks: Floats, walls: Obstacles) -> Floats:
    """`dense_tree` among walls.

    Offers are made as on open ground, and a node's offers are tested only once it is the cheapest.
    """
    n = nodes.shape[1] - LANES
    settled = np.zeros((NODE_ROWS, n + len(sinks)))  # filled from the end, where the sinks are
    for sink in range(len(sinks)):
        x, y = sinks[sink, X], sinks[sink, Y]
        settled[X, n + sink], settled[Y, n + sink], settled[NUMBER, n + sink] = x, y, n + sink
        at = relax(hops, x, y, 0.0, n + sink, nodes, 0, n)
    slots = np.arange(n + len(sinks))
    # For each node: its best tested offer, who made it, and the slot from which all are tested.
    best, parents, tested = np.full(n, np.inf), np.full(n, n), np.full(n, n + len(sinks))
    stop = n
    while stop > 0:
        node, hoped, hopeful = int(nodes[NUMBER, at]), nodes[COST, at], int(nodes[PARENT, at])
        x, y = nodes[X, at], nodes[Y, at]
        for turn in range(stop - 1, tested[node]):
            slot = slots[hopeful] if turn < stop else turn
            ends = (x, y, settled[X, slot], settled[Y, slot], float(node), settled[NUMBER, slot])
            paid = hops.carry * settled[COST, slot]
            offer = offer_among_walls(hops, walls, ends, paid, best[node])
            if offer < best[node]:
                best[node], parents[node] = offer, int(settled[NUMBER, slot])
            if best[node] <= hoped * _ROUNDING:
                break
        nodes[COST, at], nodes[PARENT, at], tested[node] = best[node], parents[node], stop
        if best[node] > hoped * _ROUNDING:
            x = np.inf  # The node waits its turn again, and an offer from afar changes nothing.
        else:
            stop -= 1
            settle(nodes, at, stop, settled, stop)
            slots[node] = stop
        at = relax(hops, x, y, best[node], node, nodes, 0, stop)
    return settled[:, :n].copy()
