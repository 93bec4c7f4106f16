"""Communication: cheapest paths to the sink, their energy, and connectivity."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels import columns, routing
from pymoo_wsn.kernels.basics import Ints, Sensors
from pymoo_wsn.kernels.columns import COST, NUMBER, PARENT
from pymoo_wsn.kernels.sparse_routing import sparse_tree
from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.arrays import rows_of, sensors_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    import networkx as nx

_DENSE_UP_TO = routing.INDEX_MASK + 1
_XY = slice(columns.X, columns.Y + 1)
_SPANNING = routing.Hops(0.0, 1.0, 1.0, math.inf, 0.0, 0.0)
_INCLUSIVE = 1 + 1e-12  # A hop of exactly the range is in range, whichever way it rounds.


class Network(checks.Immutable):
    """A scenario's radio bound to the routing kernels.

    A node that the range cuts off still gets a finite cost, so that optimisers can compare such
    layouts: each hop past the range is charged as one full-range hop for every sensor, more than
    any path within range.
    """

    def __init__(self, scenario: Scenario) -> None:
        if scenario.radio is None:
            raise ValueError("The scenario has no radio; give it radio=Radio(sink=(x, y)).")
        self.scenario, self.radio = scenario, scenario.radio
        radio = self.radio
        self.sensors = sensors_of(scenario, radio.sink or scenario.field.bounds)
        self.reach = math.inf if radio.range is None else radio.range * _INCLUSIVE
        surcharge = (
            0 if radio.range is None else (scenario.n_sensors + 1) * radio.hop_cost(self.reach)
        )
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
        strewn evenly over the field's bounding box. The range plays no part.
        """
        scenario, hops = self.scenario, self.hops._replace(limit=math.inf)
        known = scenario.stationary
        if not len(known):
            low, high = np.reshape(scenario.field.bounds, (2, 2))
            # Roberts' sequence: even, and the same on every machine.
            strewn = np.outer(np.arange(1, scenario.new + 1), [0.7548776662, 0.5698402910]) % 1
            known = np.concatenate([scenario.mobile, low + strewn * (high - low)])
        sensors = self.sensors._replace(fixed=known.copy(), radii=np.ones(len(known)))
        costs = _tree(hops, sensors, np.empty(0))[COST]
        total = costs.sum() + costs.max() * (scenario.n_sensors - len(known))
        return float(total or scenario.n_sensors * self.radio.hop_cost(scenario.radii.mean()))

    def energy(self, X: ArrayLike) -> Floats:
        """(n,) J/bit: the sum of every node's cheapest path to the sink."""
        self._require_sink()
        return map_rows(self._energies, rows_of(X, self.scenario), self.scenario.n_sensors)

    def energy_with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The energy of one solution, and its gradient by `x` with the routes held fixed."""
        total, gradient = routing.energy_gradient(self.hops, _tree(self.hops, self.sensors, x))
        return total, gradient[len(self.sensors.fixed) : -1].ravel()

    def hop_spending(self, x: Floats) -> tuple[Floats, Floats]:
        """The middle (n, 2) of each sensor's hop, and what all paths spend on its length."""
        hops = routing.hop_spending(self.hops, _tree(self.hops, self.sensors, x))
        return hops[:, _XY] + self.radio.sink, hops[:, routing.SPENDING]

    def paths(self, x: ArrayLike) -> tuple[Floats, Ints]:
        """Each sensor's path cost and next hop: n_sensors is the sink; cut off is (inf, -1)."""
        self._require_sink()
        tree = _tree(self.hops, self.sensors, rows_of(x, self.scenario)[0])
        costs, parents = tree[COST : PARENT + 1, np.argsort(tree[NUMBER])]
        cut_off = costs >= (self.hops.surcharge or math.inf)
        return np.where(cut_off, np.inf, costs), np.where(cut_off, -1, parents.astype(np.int64))

    def gap(self, X: ArrayLike) -> Floats:
        """(n,) metres by which the shortest spanning tree's hops pass the range; 0 if connected."""
        return map_rows(self._gaps, rows_of(X, self.scenario), self.scenario.n_sensors)

    def gap_with_penalty(self, x: Floats, slack: float) -> tuple[float, float, Floats]:
        """One solution's gap, and its squared excess over ``range - slack`` with gradient."""
        nodes = routing.open_nodes(self.sensors, x)
        if self.radio.sink is None:
            # The root then sits on the first sensor, and adds no relay.
            nodes[_XY] -= nodes[_XY, :1].copy()
        tree = _settled(_SPANNING, nodes)
        gap, squared, gradient = routing.overstretch(tree, self.reach, slack)
        if self.radio.sink is None:
            gradient[0] += gradient[-1]  # The root moves with that sensor.
        return gap, squared, gradient[len(self.sensors.fixed) : -1].ravel()

    def _energies(self, rows: Floats) -> Floats:
        if self.scenario.n_sensors <= _DENSE_UP_TO:
            return routing.dense_totals(self.hops, self.sensors, rows)
        return np.array([_tree(self.hops, self.sensors, x)[COST].sum() for x in rows])

    def _gaps(self, rows: Floats) -> Floats:
        return np.array([self.gap_with_penalty(x, 0.0)[0] for x in rows])

    def _require_sink(self) -> None:
        if self.radio.sink is None:
            raise ValueError("The radio has no sink to route to; give Radio(sink=(x, y)).")


def routing_graph(scenario: Scenario, x: ArrayLike | None = None) -> "nx.DiGraph":
    """The tree of cheapest paths to the sink.

    Args:
        scenario: It needs a radio with a sink.
        x: One solution, such as a row of `res.X`. The default is the start layout.

    Returns:
        A graph whose nodes are the sensors' numbers and ``"sink"``, each with a `pos` in metres.
        An edge leads from a sensor to its next hop, and has a `length` (m), a `cost` (J/bit) and a
        `load` (the paths that it carries). A sensor that is cut off has no edge.

    Raises:
        ValueError: If there is no sink, `x` has the wrong length, or new sensors have no `x`.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 0))
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(40, 0), (80, 0)], radio=radio)
        >>> list(wsn.routing_graph(scenario).edges(data="load"))
        [(0, 'sink', 2), (1, 0, 1)]
    """
    import networkx as nx

    if x is None and scenario.new:
        raise ValueError("The new sensors have no positions yet; give x, a solution.")
    x = scenario.mobile.ravel() if x is None else x
    network = Network(scenario)
    costs, parents = network.paths(x)
    names: list[int | str] = [*range(scenario.n_sensors), "sink"]
    places = [*map(tuple, scenario.positions(x).tolist()), network.radio.sink]
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {"pos": pos}) for name, pos in zip(names, places, strict=True))
    for sensor in np.flatnonzero(np.isfinite(costs)).tolist():
        length = math.dist(places[sensor], places[parents[sensor]])  # type: ignore[arg-type]
        cost = network.radio.hop_cost(length)
        graph.add_edge(sensor, names[parents[sensor]], length=length, cost=cost)
    for sensor in nx.topological_sort(graph):
        for _, _, hop in graph.out_edges(sensor, data=True):
            hop["load"] = 1 + sum(load for _, _, load in graph.in_edges(sensor, data="load"))
    return graph


def node_table(points: Floats, origin: Floats) -> Floats:
    """(n, 2) `points` as the open nodes that kernels take, relative to `origin`."""
    origin_x, origin_y = origin.tolist()
    sensors = Sensors(points.copy(), np.ones(len(points)), origin_x, origin_y)
    return routing.open_nodes(sensors, np.empty(0))


def spanning_hops(points: Floats) -> Floats:
    """(n,) the lengths of the hops in the shortest tree over (n, 2) `points`; one of them is 0."""
    tree = _settled(_SPANNING, node_table(points, origin=points[0]))
    numbers, parents = tree[[NUMBER, PARENT]].astype(np.int64)
    return np.hypot(*(points[numbers] - points[parents % len(points)]).T)  # The root is point 0.


def _tree(hops: routing.Hops, sensors: Sensors, x: Floats) -> Floats:
    return _settled(hops, routing.open_nodes(sensors, x))


def _settled(hops: routing.Hops, nodes: Floats) -> Floats:
    grow = routing.dense_tree if nodes.shape[1] - routing.LANES <= _DENSE_UP_TO else sparse_tree
    return grow(hops, nodes)
