"""Swaps that keep a network connected, so that it grows as chains of repeaters over the ridges.

A sensor goes to a place from which it joins as many parts of the remaining network as it can, and
only among those does its gain in coverage count.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from pymoo_wsn.algorithms.front_tracer.swaps import SwapSearch
from pymoo_wsn.kernels.annealing import BASE, PLACE
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.swaps import drawn_place, row_gains, stamp
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import hop_lengths, renumbered
from pymoo_wsn.metrics.targets import Targets
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

MOST_NODES = 300  # Links are kept for all pairs.

_TEMPERATURES = (0.1, 0.01)  # in what one sensor covers
_SWEEPS_PER_SWEEP = 20  # of those that are asked for
_PER_PART = 2.0  # what it is worth to join one more part: more than all coverage


class ChainSearch(SwapSearch):
    """For a problem whose network must be connected."""

    def __init__(
        self, problem: DeploymentProblem, targets: Targets, rows: int, rng: np.random.Generator
    ) -> None:
        super().__init__(problem, targets, rows, rng)
        self._network = problem.metrics.network

    def _anneal(
        self,
        x: Floats,
        chosen: Ints,
        sensors: Ints,
        places: Ints,
        costs: Floats | None,
        sweeps: int,
        rng: np.random.Generator,
    ) -> None:
        sights, depths, count = self._all, self.depths(x, chosen), len(self.places)
        graph, gains = _Graph(self._network, x, chosen, self.places), row_gains(sights, depths)
        costs = np.zeros((len(chosen), count)) if costs is None else costs
        at, total, best = sensors[:, PLACE].copy(), 0.0, (-np.inf, 0.0)
        for sweep, temperature in enumerate(
            self._cooling(_TEMPERATURES, sweeps // _SWEEPS_PER_SWEEP)
        ):
            for i, (node, base) in enumerate(zip(chosen, sensors[:, BASE], strict=True)):
                if sweep:
                    stamp(sights, depths, gains, base + at[i], -1)
                    total -= gains[base + at[i]] - costs[i, at[i]]
                parts, joined = graph.parts_without(node)
                at[i] = drawn_place(gains[base:], costs[i] - _PER_PART * joined, temperature, rng)
                total += gains[base + at[i]] - costs[i, at[i]]
                stamp(sights, depths, gains, base + at[i], 1)
                graph.put(node, at[i])
                rank = (joined[at[i]] - parts, total)
                if rank > best and (sweep or i == len(chosen) - 1):
                    best, sensors[:, PLACE] = rank, at


class _Graph:
    """The links among the nodes of one layout, and from each node to each place."""

    def __init__(self, network: Network, x: Floats, absent: Ints, places: Floats) -> None:
        self._network, self._mast = network, absent[0]
        self._nodes, self._places = network.nodes(x) - network.origin, places - network.origin
        self._numbers = np.arange(len(self._nodes))
        self._present = ~np.isin(self._numbers, absent)
        self._links = np.zeros((len(self._nodes),) * 2, bool)
        self._to_places = np.zeros((len(self._nodes), len(places)), bool)
        for node in np.flatnonzero(self._present).tolist():
            self._link(node)
        sinks = slice(network.scenario.n_sensors, None)
        self._links[sinks, sinks] = True

    def parts_without(self, node: int) -> tuple[int, Ints]:
        """Into how many parts the others fall, and (p,) how many of them each place would join."""
        self._present[node] = False
        others = np.flatnonzero(self._present)
        parts, labels = connected_components(self._links[np.ix_(others, others)])
        joined = np.zeros(len(self._places), np.int64)
        for part in range(parts):
            joined += self._to_places[others[labels == part]].any(axis=0)
        return parts, joined

    def put(self, node: int, place: int) -> None:
        self._present[node] = True
        if (self._nodes[node] != self._places[place]).any() or not self._links[node, node]:
            self._nodes[node] = self._places[place]
            self._link(node)

    def _link(self, node: int) -> None:
        """Links to places are those of one sensor's mast. Those among nodes are exact."""
        self._links[node] = self._links[:, node] = self._reaches(node, self._nodes, self._numbers)
        masts = np.full(len(self._places), self._mast)
        self._to_places[node] = self._reaches(node, self._places, masts)

    def _reaches(self, node: int, points: Floats, masts: Ints) -> NDArray[np.bool_]:
        """Whether a hop leads to each of `points`, which are as high as the nodes `masts`."""
        network, start = self._network, self._nodes[node]
        dx, dy = (points - start).T
        reached = dx * dx + dy * dy <= network.reach**2
        walls = renumbered(network.walls, np.append(node, masts[reached]))
        ends = np.vstack([start, points[reached]])
        reached[reached] = hop_lengths(walls, ends, 0, np.arange(1, len(ends))) <= network.reach
        return reached
