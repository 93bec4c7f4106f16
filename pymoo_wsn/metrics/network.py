"""Communication: cheapest paths to the sink, their energy, and connectivity."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels import columns, routing, trees
from pymoo_wsn.kernels.basics import Ints, Sensors
from pymoo_wsn.kernels.columns import COST, NUMBER, PARENT
from pymoo_wsn.kernels.obstacles import Obstacles
from pymoo_wsn.kernels.sparse_routing import sparse_tree
from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.arrays import sensors_of
from pymoo_wsn.metrics.obstacles import can_cut_off, hop_lengths, obstacles_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario, require_scenario

if TYPE_CHECKING:
    import networkx as nx

DENSE_UP_TO = routing.INDEX_MASK + 1
_XY = slice(columns.X, columns.Y + 1)
SPANNING = routing.Hops(0.0, 1.0, 1.0, math.inf, 0.0, 0.0)
_INCLUSIVE = 1 + 1e-12  # A hop of exactly the range is in range, whichever way it rounds.


class Network(checks.Immutable):
    """A scenario's radio bound to the routing kernels.

    A node that is cut off still gets a finite cost, so that optimisers can compare such layouts:
    each hop past the range is charged as one full-range hop for every sensor, more than any path
    within range. A hop that a wall stops counts as past the range.

    Attributes:
        origin: The point from which kernels measure.
        sinks: (s, 2) relative to `origin`.
        reach: The longest hop. If only walls cut sensors off, it is longer than any straight one.
        walls: What kernels take for the ground; None where it is open.
        free: The rows of the free sensors in a kernel's gradient.
    """

    def __init__(self, scenario: Scenario) -> None:
        if scenario.radio is None:
            raise ValueError("The scenario has no radio; give it radio=Radio(sink=(x, y)).")
        self.scenario, self.radio = scenario, scenario.radio
        radio = self.radio
        self.origin = np.array(radio.sinks[0] if radio.sink else scenario.field.bounds[:2])
        self.sensors = sensors_of(scenario, tuple(self.origin))
        self.sinks = radio.sinks - self.origin
        self.free = slice(len(scenario.stationary), scenario.n_sensors)
        self.reach, surcharge = math.inf, 0.0
        if can_cut_off(scenario):
            self.reach = (radio.range or _longest_hop(scenario, radio.sinks)) * _INCLUSIVE
            surcharge = (scenario.n_sensors + 1) * radio.hop_cost(self.reach)
        self.walls = obstacles_of(scenario, self.origin, self.reach)
        self.hops = routing.Hops(
            radio.electronics,
            radio.amplifier,
            radio.exponent / 2,
            self.reach**2,
            float(surcharge),
            1.0,
        )

    @cached_property
    def reference(self) -> float:
        """J/bit that make energy dimensionless: E0 of Wang, Ma, Wang and Bi (2007, eq. 39).

        That is the stationary nodes' own path costs, and the costliest of them for each other
        sensor. With no stationary nodes it is the cost of the start layout, with new sensors
        strewn evenly over the field's bounding box. The range and walls play no part.
        """
        scenario, hops = self.scenario, self.hops._replace(limit=math.inf)
        known = scenario.stationary
        if not len(known):
            low, high = np.reshape(scenario.field.bounds, (2, 2))
            # Roberts' sequence: even, and the same on every machine.
            strewn = np.outer(np.arange(1, scenario.new + 1), [0.7548776662, 0.5698402910]) % 1
            known = np.concatenate([scenario.mobile, low + strewn * (high - low)])
        sensors = self.sensors._replace(fixed=known.copy(), radii=np.ones(len(known)))
        costs = settled(hops, routing.open_nodes(sensors, np.empty(0)), self.sinks, None)[COST]
        total = costs.sum() + costs.max() * (scenario.n_sensors - len(known))
        return float(total or scenario.n_sensors * self.radio.hop_cost(scenario.radii.mean()))

    def energy(self, X: ArrayLike) -> Floats:
        """(n,) J/bit: the sum of every node's cheapest path to the sink."""
        self.require_sink()
        return map_rows(self._energies, self.scenario.encoding.rows(X), self.scenario.n_sensors)

    def energy_with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The energy of one solution, and its gradient by `x` with the routes held fixed."""
        total, gradient = trees.energy_gradient(self.hops, self.routes(x), self.sinks, self.walls)
        return total, gradient[self.free].ravel()

    def hop_spending(self, x: Floats) -> tuple[Floats, Floats]:
        """The middle (n, 2) of each sensor's hop, and what all paths spend on its length."""
        hops = trees.hop_spending(self.hops, self.routes(x), self.sinks, self.walls)
        return hops[:, _XY] + self.origin, hops[:, trees.SPENDING]

    def routes(self, x: Floats) -> Floats:
        """The tree of cheapest paths, as kernels take it."""
        return settled(self.hops, routing.open_nodes(self.sensors, x), self.sinks, self.walls)

    def paths(self, x: ArrayLike) -> tuple[Floats, Ints]:
        """Each sensor's path cost and next hop. Sink s is n_sensors + s; cut off is (inf, -1)."""
        self.require_sink()
        tree = self.routes(self.scenario.encoding.rows(x)[0])
        costs, parents = tree[COST : PARENT + 1, np.argsort(tree[NUMBER])]
        cut_off = costs >= (self.hops.surcharge or math.inf)
        return np.where(cut_off, np.inf, costs), np.where(cut_off, -1, parents.astype(np.int64))

    def nodes(self, x: ArrayLike) -> Floats:
        """(n_sensors + sinks, 2) where the sensors stand, and then the sinks."""
        return np.concatenate([self.scenario.positions(x), self.radio.sinks])

    def hop_lengths(self, nodes: Floats, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """(h,) metres that hops between numbered `nodes` count for; inf where one is stopped."""
        local = nodes if self.walls is None else nodes - self.origin
        return hop_lengths(self.walls, local, starts, ends)

    def spanning_tree(self, x: Floats) -> tuple[Floats, Floats]:
        """The shortest tree that joins every sensor to a sink, as kernels take it, and its roots.

        Without a sink the root sits on the first sensor, where it adds no relay.
        """
        nodes = routing.open_nodes(self.sensors, x)
        if len(self.sinks):
            roots = self.sinks
        elif self.walls is None:
            nodes[_XY] -= nodes[_XY, :1].copy()
            roots = np.zeros((1, 2))
        else:
            roots = nodes[_XY, :1].T.copy()
        return settled(SPANNING, nodes, roots, self.walls), roots

    def gap(self, X: ArrayLike, degree: int = 1) -> Floats:
        """(n,) metres by which the shortest spanning tree's hops pass the range; 0 if connected.

        With `degree` 2 it adds, for each sensor, the same for the hops that mend its failure.
        """

        def gaps(rows: Floats) -> Floats:
            return np.array([self.gap_with_penalty(x, 0.0, degree)[0] for x in rows])

        return map_rows(gaps, self.scenario.encoding.rows(X), self.scenario.n_sensors)

    def gap_with_penalty(
        self, x: Floats, slack: float, degree: int = 1
    ) -> tuple[float, float, Floats]:
        """One solution's gap, and its squared excess over ``range - slack`` with gradient."""
        tree, roots = self.spanning_tree(x)
        gap, squared, gradient = trees.overstretch(tree, roots, self.walls, self.reach, slack)
        if degree > 1:
            _, failures, excess, slopes = self._spare_hops(tree, roots, slack)
            gap += failures @ np.maximum(excess, 0)
            squared, gradient = squared + failures @ (excess + slack) ** 2, gradient + slopes
        if not len(self.sinks):
            gradient[0] += gradient[-1]  # The root moves with that sensor.
        return gap, squared, gradient[self.free].ravel()

    def spanning_hops(self, x: Floats) -> tuple[Ints, Floats]:
        """The (n, 2) senders and receivers of the shortest spanning tree, children first, and the
        (n,) lengths of those hops."""
        hops, nodes = self.spanning_tree(x)[0][[NUMBER, PARENT]].T.astype(np.int64), self.nodes(x)
        hops %= len(nodes)  # Without a sink, the root is the first sensor.
        return hops, self.hop_lengths(nodes, *hops.T)

    def missing_hops(self, x: Floats, degree: int = 1) -> Ints:
        """(h, 2) the nodes at the ends of the hops that make up the gap."""
        hops, lengths = self.spanning_hops(x)
        spare = [self._spare_hops(*self.spanning_tree(x), 0.0)[0]] if degree > 1 else []
        return np.vstack([hops[lengths > self.reach], *spare])

    def require_sink(self) -> None:
        if self.radio.sink is None:
            raise ValueError("The radio has no sink to route to; give Radio(sink=(x, y)).")

    def _energies(self, rows: Floats) -> Floats:
        if self.scenario.n_sensors <= DENSE_UP_TO and self.walls is None:
            return routing.dense_totals(self.hops, self.sensors, self.sinks, rows)
        return np.array([self.routes(x)[COST].sum() for x in rows])

    def _spare_hops(
        self, tree: Floats, roots: Floats, slack: float
    ) -> tuple[Ints, Floats, Floats, Floats]:
        """Their ends, the failures that each mends, their excess over the range, and a gradient."""
        from pymoo_wsn.kernels.redundancy import FAILURES, LENGTH, spare_hops

        hops, slopes = spare_hops(tree, roots, len(self.sinks) > 0, self.walls, self.reach, slack)
        ends = hops[:, :FAILURES].astype(np.int64)
        return ends, hops[:, FAILURES], hops[:, LENGTH] - self.reach, slopes


def routing_graph(scenario: Scenario, x: ArrayLike | None = None) -> "nx.DiGraph":
    """The tree of cheapest paths to the sinks.

    Args:
        scenario: It needs a radio with a sink.
        x: One solution, such as a row of `res.X`. The default is the start layout.

    Returns:
        A graph whose nodes are the sensors' numbers and ``"sink"``, each with a `pos` in metres.
        Several sinks are ``"sink 0"``, ``"sink 1"`` and so on. An edge leads from a sensor to its
        next hop, and has a `length` (m), a `cost` (J/bit, with the loss in walls) and a `load`
        (the paths that it carries). A sensor that is cut off has no edge.

    Raises:
        ValueError: If there is no sink, `x` has the wrong length, or new sensors have no `x`.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 0))
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(40, 0), (80, 0)], radio=radio)
        >>> list(wsn.routing_graph(scenario).edges(data="load"))
        [(0, 'sink', 2), (1, 0, 1)]
    """
    import networkx as nx

    x = solution_or_start(scenario, x)
    network = Network(scenario)
    costs, parents = network.paths(x)
    count, places = len(network.sinks), network.nodes(x)
    sinks = ["sink"] if count == 1 else [f"sink {index}" for index in range(count)]
    names = [*range(scenario.n_sensors), *sinks]
    graph = nx.DiGraph()
    for name, pos in zip(names, places.tolist(), strict=True):
        graph.add_node(name, pos=tuple(pos))
    routed = np.flatnonzero(np.isfinite(costs))
    counted = network.hop_lengths(places, routed, parents[routed])
    for sensor, among_walls in zip(routed.tolist(), counted.tolist(), strict=True):
        length = math.dist(places[sensor], places[parents[sensor]])
        cost = network.radio.hop_cost(length if network.walls is None else among_walls)
        graph.add_edge(sensor, names[parents[sensor]], length=length, cost=cost)
    for sensor in nx.topological_sort(graph):
        for _, _, hop in graph.out_edges(sensor, data=True):
            hop["load"] = 1 + sum(load for _, _, load in graph.in_edges(sensor, data="load"))
    return graph


def solution_or_start(scenario: Scenario, x: ArrayLike | None) -> Floats:
    """`x` as one checked solution; for None, the sensors as they stand."""
    require_scenario(scenario)
    if x is None and scenario.new:
        raise ValueError("The new sensors have no positions yet; give x, a solution.")
    if x is None:
        x = np.append(scenario.mobile, np.zeros(len(scenario.encoding.aimed)))
    scenario.positions(x)  # It refuses several solutions.
    return scenario.encoding.rows(np.ravel(x))[0]


def node_table(points: Floats, origin: Floats) -> Floats:
    """(n, 2) `points` as the open nodes that kernels take, relative to `origin`."""
    origin_x, origin_y = origin.tolist()
    sensors = Sensors(points.copy(), np.ones(len(points)), origin_x, origin_y)
    return routing.open_nodes(sensors, np.empty(0))


def settled(hops: routing.Hops, nodes: Floats, sinks: Floats, walls: Obstacles | None) -> Floats:
    """The tree over open `nodes`, by the kernel that suits their number and the ground."""
    if nodes.shape[1] - routing.LANES > DENSE_UP_TO:
        return sparse_tree(hops, nodes, sinks, walls)
    if walls is None:
        return routing.dense_tree(hops, nodes, sinks)
    return routing.walled_tree(hops, nodes, sinks, walls)


def _longest_hop(scenario: Scenario, sinks: Floats) -> float:
    """A length that no straight hop in the scenario comes near."""
    corners = np.reshape([scenario.field.bounds, scenario.standing.bounds], (4, 2))
    points = np.concatenate([corners, scenario.stationary, scenario.mobile, sinks])
    return 2 * math.hypot(*np.ptp(points, axis=0))
