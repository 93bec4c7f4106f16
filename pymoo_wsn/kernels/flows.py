"""Cheapest paths when each battery has its own price, for the bound on lifetime."""

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.jit import kernel
from pymoo_wsn.kernels.obstacles import Obstacles, squared_length
from pymoo_wsn.kernels.routing import Hops, hop_cost
from pymoo_wsn.kernels.trees import between


@kernel
def priced_paths(
    hops: Hops, nodes: Floats, walls: Obstacles | None, prices: Floats
) -> tuple[Floats, Ints]:
    """Each sensor's least path cost and next hop, over all hops within range.

    `nodes` has the sensors and then the sinks, and `prices` has a value for each sensor. A hop
    costs the sender's price for sending and the receiver's for receiving.
    """
    n, size = len(prices), nodes.shape[1]
    costs, parents, waiting, left = np.full(n, np.inf), np.full(n, n), np.arange(n), n
    cheapest = 0
    for turn in range(size):
        source, paid = n + turn, 0.0
        if source >= size:
            source, left = waiting[cheapest], left - 1
            waiting[cheapest], paid = waiting[left], costs[source] + prices[source] * hops.base
        cheapest = 0
        for at in range(left):
            node = waiting[at]
            ends = between(nodes, node, source)
            squared = squared_length(None, ends)
            if (
                squared <= hops.limit
                and paid + prices[node] * hop_cost(hops, squared) < costs[node]
            ):
                squared = squared_length(walls, ends)
                offer = paid + prices[node] * hop_cost(hops, squared)
                if squared <= hops.limit and offer < costs[node]:
                    costs[node], parents[node] = offer, source
            if costs[node] < costs[waiting[cheapest]]:
                cheapest = at
    return costs, parents
