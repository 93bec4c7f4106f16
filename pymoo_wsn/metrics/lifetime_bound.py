"""The lifetime under the best split of the traffic (Chang and Tassiulas 2004).

The linear programme starts with few arcs. Its dual gives each battery a price, and under any prices
the cheapest paths over all arcs prove a bound. Their arcs join the programme until the two meet.
"""

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.lifetime import MOST_ROUNDS, Batteries
from pymoo_wsn.metrics.network import node_table, solution_or_start
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_NEIGHBOURS = 8  # of each sensor, in the first programme
_TOLERANCE = 1e-7  # of the lifetime
_MOST_ROUNDS_OF_ARCS = 200
_STEADY = 0.8  # the share of the best prices so far in a second try; raw prices swing widely


def lifetime_bound(scenario: Scenario, x: ArrayLike | None = None) -> float:
    """The rounds that one layout could last if its sensors split their traffic in the best way.

    No routing lasts longer, so the distance to the objective "lifetime" is what better routing
    could gain. The time grows a little faster than the square of the number of sensors.

    Args:
        scenario: It needs a radio with a sink.
        x: One solution, such as a row of `res.X`. The default is the start layout.

    Returns:
        The rounds until the first sensor is empty, or 0 if a sensor is cut off.

    Raises:
        ValueError: If there is no sink, `x` has the wrong length, or new sensors have no `x`.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 0))
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(40, 0), (80, 0)], radio=radio)
        >>> round(wsn.network_lifetime(scenario).rounds), round(wsn.lifetime_bound(scenario))
        (266, 330)
    """
    from pymoo_wsn.kernels.flows import priced_paths

    x = solution_or_start(scenario, x)
    batteries = Batteries(scenario)
    network, plain = batteries.network, float(batteries.lifetime(x)[0])
    if plain <= 1 / MOST_ROUNDS or plain >= MOST_ROUNDS / 2:
        return plain
    n, points = scenario.n_sensors, network.nodes(x)
    nodes = node_table(points, network.origin)[:, : len(points)].copy()
    arcs = _first_arcs(points, network.paths(x)[1])
    # Drains are measured as shares of a battery in `plain` rounds, so the worst is at most 1.
    per_joule, proven, best = plain / batteries.charges, 0.0, np.zeros(n)
    for _ in range(_MOST_ROUNDS_OF_ARCS):
        lengths = network.hop_lengths(points, *arcs.T)
        heard = np.isfinite(lengths) & (lengths <= network.reach)
        arcs, sending = arcs[heard], network.radio.hop_cost(lengths[heard])
        worst, weights = _best_split(arcs, sending, network.radio.electronics, per_joule)
        known = len(arcs)
        for tried in (weights, _STEADY * best + (1 - _STEADY) * weights):
            tried = tried / tried.sum()
            costs, parents = priced_paths(network.hops, nodes, network.walls, tried * per_joule)
            arcs = np.unique(np.vstack([arcs, np.column_stack([np.arange(n), parents])]), axis=0)
            if costs.sum() > proven:
                proven, best = float(costs.sum()), tried
        if proven >= worst * (1 - _TOLERANCE) or len(arcs) == known:
            break
    return max(plain / proven, plain)


def _first_arcs(points: Floats, next_hops: Ints) -> Ints:
    """(a, 2) senders and receivers: the cheapest paths, near neighbours and the nearest sink."""
    from scipy.spatial import KDTree

    n = len(next_hops)
    near = KDTree(points).query(points[:n], range(1, min(_NEIGHBOURS + 1, len(points)) + 1))[1]
    ends = np.column_stack([next_hops, near, n + KDTree(points[n:]).query(points[:n])[1]])
    arcs = np.column_stack([np.repeat(np.arange(n), ends.shape[1]), ends.ravel()])
    return np.unique(arcs[arcs[:, 0] != arcs[:, 1]], axis=0)


def _best_split(
    arcs: Ints, sending: Floats, receiving: float, per_joule: Floats
) -> tuple[float, Floats]:
    """The least worst drain over `arcs`, and the (n,) weight that the dual gives each sensor."""
    from scipy import sparse
    from scipy.optimize import linprog

    n, relayed = len(per_joule), np.flatnonzero(arcs[:, 1] < len(per_joule))
    rows = np.concatenate([arcs[:, 0], arcs[relayed, 1]])
    columns = np.concatenate([np.arange(len(arcs)), relayed])

    def matrix(of_senders: Floats, of_receivers: float, scale: Floats, last: float) -> object:
        values = np.append(of_senders, np.full(len(relayed), of_receivers)) * scale[rows]
        flows = sparse.coo_array((values, (rows, columns)), (n, len(arcs)))
        return sparse.hstack([flows, sparse.coo_array(np.full((n, 1), last))])

    solved = linprog(
        np.append(np.zeros(len(arcs)), 1),
        A_ub=matrix(sending, receiving, per_joule, -1),
        b_ub=np.zeros(n),
        A_eq=matrix(np.ones(len(arcs)), -1, np.ones(n), 0),
        b_eq=np.ones(n),
        method="highs-ipm",
    )
    if not solved.success:  # Any weights prove a bound, if a looser one.
        return 0.0, np.ones(n)
    return solved.fun, np.maximum(-solved.ineqlin.marginals, 0)
