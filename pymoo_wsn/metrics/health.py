"""Whether the network holds together, and which sensors it depends on."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels.links import NO_LINK, essential_links
from pymoo_wsn.kernels.obstacles import Obstacles
from pymoo_wsn.metrics.network import Network, node_table, solution_or_start
from pymoo_wsn.metrics.obstacles import can_cut_off, obstacles_of, renumbered
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_PAST_ANY_RANGE = 1e10  # metres


@dataclass(frozen=True)
class Health:
    """The weak points of one layout. Sensors go by their number in the scenario.

    Attributes:
        isolated: Sensors with no path to a sink or, without a sink, to the largest group.
        cut_nodes: For each sensor whose failure would isolate others, how many; worst first.
        busiest_relay: The sensor that forwards for the most others, and for how many. None when
            there is no sink or nothing is forwarded.
    """

    isolated: tuple[int, ...]
    cut_nodes: dict[int, int]
    busiest_relay: tuple[int, int] | None


def network_health(scenario: Scenario, x: ArrayLike) -> Health:
    """The health of solution `x` under the scenario's radio."""
    network = Network(scenario)
    sink = relay = None
    if network.radio.sink is not None:
        sink = scenario.n_sensors  # All sinks are this one node.
        _, next_hops = network.paths(x)
        relay = _busiest_relay(np.minimum(next_hops, sink))
    if not can_cut_off(scenario):
        return Health((), {}, relay)
    graph = _link_graph(network.nodes(x) - network.origin, network.reach, network.walls)
    others = range(scenario.n_sensors + 1, len(graph))
    graph.add_edges_from([(sink, node) for _, node in graph.edges(others) if node != sink])
    graph.remove_nodes_from(others)
    if sink is None:
        main = max(nx.connected_components(graph), key=len)
    else:
        main = nx.node_connected_component(graph, sink)
    isolated = tuple(node for node in graph if node not in main)
    graph.remove_nodes_from(isolated)
    return Health(isolated, _cut_nodes(graph, sink), relay)


def longest_needed_hop(scenario: Scenario, x: ArrayLike) -> float:
    """The shortest radio range, in metres, at which solution `x` is connected; inf if walls cut
    a sensor off at any range."""
    network = Network(scenario)
    network.walls = obstacles_of(scenario, network.origin, _PAST_ANY_RANGE)
    return float(network.spanning_hops(solution_or_start(scenario, x))[1].max())


def _link_graph(points: Floats, reach: float, walls: Obstacles | None = None) -> nx.Graph:
    """At most two links per node, which stay as connected as all links when any one node fails."""
    spots = (
        np.column_stack([points, walls.masts[: len(points)]])
        if walls and len(walls.masts)
        else points
    )
    order = np.lexsort(spots.T)
    # Two nodes on one spot back each other up, so the search can leave out any more there.
    repeats = 2 + np.flatnonzero((spots[order[2:]] == spots[order[:-2]]).all(axis=1))
    searched = np.delete(order, repeats)
    nodes = node_table(points[searched], np.zeros(2))
    parents, earliest, _ = essential_links(nodes, reach, renumbered(walls, searched))
    linked = parents != NO_LINK
    graph = nx.empty_graph(len(points))
    for first, second in [
        (searched[linked], searched[parents[linked]]),
        (searched[linked], searched[earliest[linked]]),
        (order[repeats], order[repeats - 1]),
        (order[repeats], order[repeats - 2]),
    ]:
        graph.add_edges_from(zip(first.tolist(), second.tolist(), strict=True))
    return graph


def _cut_nodes(graph: nx.Graph, sink: int | None) -> dict[int, int]:
    """How many sensors each cut node of a connected graph holds on, from its tree of blocks."""
    root = next(iter(graph)) if sink is None else sink
    tree = nx.empty_graph([root])
    for block in map(frozenset, nx.biconnected_components(graph)):
        tree.add_edges_from((block, node) for node in block)
    below = {member: int(member in graph) for member in tree}
    branches: dict[int, list[int]] = {}
    for parent, child in reversed(list(nx.bfs_edges(tree, root))):
        below[parent] += below[child]
        if parent in graph and parent != sink:
            branches.setdefault(parent, []).append(below[child])
    stranded = {}
    for node, sizes in branches.items():
        above = len(graph) - below[node]
        kept = max(above, *sizes) if sink is None else above
        stranded[node] = len(graph) - 1 - kept
    worst_first = sorted(stranded, key=lambda node: (-stranded[node], node))
    return {node: stranded[node] for node in worst_first if stranded[node]}


def _busiest_relay(parent: NDArray[np.integer]) -> tuple[int, int] | None:
    sink = len(parent)
    tree = nx.empty_graph([sink], nx.DiGraph)
    tree.add_edges_from((up, node) for node, up in enumerate(parent.tolist()) if up >= 0)
    forwarded = np.zeros(sink + 1, dtype=int)
    for up, node in reversed(list(nx.bfs_edges(tree, sink))):
        forwarded[up] += forwarded[node] + 1
    busiest = int(forwarded[:sink].argmax())
    return (busiest, int(forwarded[busiest])) if forwarded[busiest] else None
