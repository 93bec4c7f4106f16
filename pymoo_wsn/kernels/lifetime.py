"""What each sensor spends in a round, and a smooth form of the worst of that.

Loads jump when a sensor changes its next hop. In the smooth form a sensor shares its packets among
the next hops that are nearly the cheapest, so a gradient sees how to lead traffic off a relay.
"""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints, Sensors
from pymoo_wsn.kernels.columns import COST, NUMBER, X, Y
from pymoo_wsn.kernels.jit import kernel
from pymoo_wsn.kernels.obstacles import Obstacles, measure, squared_length
from pymoo_wsn.kernels.routing import Hops, dense_tree, hop_cost, open_nodes
from pymoo_wsn.kernels.trees import add_pull, between, cost_slope, hop_of, places, with_sinks

_CHOICES = 8  # the most next hops of one sensor


class Softness(NamedTuple):
    regret: float  # J/bit: a path that costs this much more than the cheapest gets no packets
    power: float  # of the norm that stands for the greatest drain


class _Choices(NamedTuple):
    """Each sensor's next hops, with the cheapest first. Nodes go by their column in the tree."""

    counts: Ints
    targets: Ints
    costs: Floats
    appeals: Floats  # from 1 for the cheapest to 0; a hop's share goes with the square


@kernel
def drains(hops: Hops, tree: Floats, sinks: Floats, walls: Obstacles | None) -> Floats:
    """The J/bit that each sensor spends in a round; infinite for one that is cut off."""
    n, place_of = tree.shape[1], places(tree)
    out, loads = np.empty(n), np.ones(n + len(sinks))
    for at in range(n):
        node, parent, ends = hop_of(tree, sinks, place_of, at)
        if 0 < hops.surcharge <= tree[COST, at]:
            out[node] = np.inf
            continue
        loads[parent] += loads[node]
        sending = hop_cost(hops, squared_length(walls, ends))
        out[node] = loads[node] * sending + (loads[node] - 1) * hops.base
    return out


@kernel
def dense_worst(
    hops: Hops, sensors: Sensors, sinks: Floats, batteries: Floats, population: Floats
) -> Floats:
    """Each row's greatest share of a battery that a bit a round takes, on open ground."""
    out = np.zeros(len(population))
    for row in range(len(population)):
        tree = dense_tree(hops, open_nodes(sensors, population[row]), sinks)
        spent = drains(hops, tree, sinks, None)
        for node in range(len(spent)):
            out[row] = max(out[row], spent[node] / batteries[node])
    return out


@kernel
def _choices(
    hops: Hops, nodes: Floats, parents: Ints, walls: Obstacles | None, regret: float
) -> _Choices:
    n, unlimited = len(parents), Hops(hops.base, hops.gain, hops.power, np.inf, 0.0, 1.0)
    counts, targets = np.ones(n, np.int64), np.empty((n, _CHOICES), np.int64)
    costs, appeals = np.empty((n, _CHOICES)), np.ones((n, _CHOICES))
    xs, ys, paid = nodes[X], nodes[Y], nodes[COST]
    for at in range(n):
        targets[at, 0] = parents[at]
        costs[at, 0] = hop_cost(unlimited, measure(walls, between(nodes, at, parents[at]))[0])
        x, y, dearest = xs[at], ys[at], paid[at] + regret
        for other in range(at + 1, len(paid) if regret > 0 else 0):
            if paid[other] + hop_cost(hops, (xs[other] - x) ** 2 + (ys[other] - y) ** 2) < dearest:
                squared, choice = squared_length(walls, between(nodes, at, other)), counts[at]
                appeal = (dearest - paid[other] - hop_cost(hops, squared)) / regret
                if appeal > 0 and other != parents[at] and choice < _CHOICES:
                    targets[at, choice], appeals[at, choice] = other, appeal
                    costs[at, choice], counts[at] = hop_cost(unlimited, squared), choice + 1
    return _Choices(counts, targets, costs, appeals)


@kernel
def soft_worst(
    hops: Hops,
    tree: Floats,
    sinks: Floats,
    walls: Obstacles | None,
    batteries: Floats,
    softness: Softness,
) -> tuple[float, Floats]:
    """The norm of the shares of their batteries that the sensors spend on a bit a round, and its
    gradient. A hop past the range costs its own price here, without the surcharge."""
    n, size, (nodes, parents) = tree.shape[1], tree.shape[1] + len(sinks), with_sinks(tree, sinks)
    counts, targets, costs, appeals = _choices(hops, nodes, parents, walls, softness.regret)

    loads, totals, sending, rates = np.ones(size), np.zeros(n), np.zeros(n), np.empty(n)
    worst = 0.0
    for at in range(n):
        for choice in range(counts[at]):
            totals[at] += appeals[at, choice] ** 2
        for choice in range(counts[at]):
            share = appeals[at, choice] ** 2 / totals[at]
            loads[targets[at, choice]] += share * loads[at]
            sending[at] += share * costs[at, choice]
        spent = loads[at] * sending[at] + (loads[at] - 1) * hops.base
        rates[at] = spent / batteries[int(nodes[NUMBER, at])]
        worst = max(worst, rates[at])
    gradient, weights, summed = np.zeros((size, 2)), np.empty(n), 0.0
    if worst == 0:
        return 0.0, gradient
    for at in range(n):
        weights[at] = (rates[at] / worst) ** (softness.power - 1)
        summed += weights[at] * rates[at] / worst
    norm = worst * summed ** (1 / softness.power)

    # Backwards: what the norm gains from a packet more at each node, and from its path's cost.
    by_load, by_path, by_hop = np.zeros(size), np.zeros(size), np.empty((n, _CHOICES))
    for at in range(n - 1, -1, -1):
        by_spent = weights[at] * norm / (worst * summed * batteries[int(nodes[NUMBER, at])])
        mean = by_spent * sending[at]
        for choice in range(counts[at]):
            mean += appeals[at, choice] ** 2 / totals[at] * by_load[targets[at, choice]]
        by_load[at] = mean + by_spent * hops.base
        for choice in range(counts[at]):
            target, appeal = targets[at, choice], appeals[at, choice]
            by_hop[at, choice] = by_spent * loads[at] * appeal**2 / totals[at]
            if choice > 0:
                by_share = loads[at] * (by_spent * costs[at, choice] + by_load[target] - mean)
                by_regret = -2 * appeal * by_share / (totals[at] * softness.regret)
                by_hop[at, choice] += by_regret
                by_path[target] += by_regret
                by_path[at] -= by_regret
    for at in range(n):
        by_hop[at, 0] += by_path[at]
        by_path[parents[at]] += by_path[at]
        for choice in range(counts[at]):
            target = targets[at, choice]
            hop = measure(walls, between(nodes, at, target))
            pull = cost_slope(hops, hop[0], by_hop[at, choice])
            add_pull(gradient, int(nodes[NUMBER, at]), int(nodes[NUMBER, target]), hop, pull, 1.0)
    return norm, gradient
