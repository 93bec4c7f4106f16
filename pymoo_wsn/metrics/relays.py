"""Few relays that join a broken network.

The least number is NP-hard to find (Lin and Xue 1999). This starts from relays along the minimum
spanning tree or, where those cannot stand or hear each other, along paths over possible places.
It then takes out one relay at a time, and lets the hops pull the others into the gap.
"""

import itertools
import math

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from pymoo_wsn.kernels import trees
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.columns import NUMBER, PARENT
from pymoo_wsn.kernels.obstacles import Obstacles
from pymoo_wsn.metrics.network import SPANNING, Network, node_table, settled, solution_or_start
from pymoo_wsn.metrics.obstacles import can_cut_off, hop_lengths, renumbered
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_PLACES_PER_HOP, _PLACES = 5, (600, 60_000)  # along a hop of full range, and in the whole grid
_MOST_PAIRS, _SHRINK = 3_000_000, 0.8
_SLACK, _STEP, _INERTIA = 0.02, 0.1, 0.85  # of a hop, of the gradient, and of the last step
_MOST_STEPS, _PATIENCE, _PROGRESS = 400, 15, 0.97  # of the pull after one relay is taken out
_TRIES, _SHAKEN = 6, 6  # for each relay; and a bound on the relays that one try places afresh
_WORK = 2e7  # nodes in all the trees of those pulls together


def fewest_relays(scenario: Scenario, x: ArrayLike | None = None) -> Floats:
    """Places for new nodes, as few as can be found, that join every sensor to a sink.

    If relays spaced along the minimum spanning tree would work, the result has no more than
    those. Relays stand where new sensors may, and their hops go round walls. Without a sink they
    join the sensors to one another.

    Args:
        scenario: Its radio needs a range, or walls that stop it.
        x: One solution. By default the sensors stay where they are, and new ones are left out.

    Returns:
        (r, 2) positions in metres. There are no rows if the network is connected already.

    Raises:
        ValueError: If nothing limits a hop, `x` has the wrong length, or no chain of relays is
            found that reaches some sensor or keeps `min_spacing`.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 5), range=30)
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(90, 5)], radio=radio)
        >>> sorted(wsn.fewest_relays(scenario).round(6).tolist())
        [[30.0, 5.0], [60.0, 5.0]]
    """
    if x is None and isinstance(scenario, Scenario):
        sensors = np.concatenate([scenario.stationary, scenario.mobile])
    else:
        x = solution_or_start(scenario, x)
        sensors = scenario.positions(x)
    if not can_cut_off(scenario):
        raise ValueError(
            "Relays need a radio range; give Radio(sink, range=METRES) (--radio-range)."
        )
    if not len(sensors):
        return np.empty((0, 2))
    site = _Site(scenario, sensors)
    if site.gap(none := np.empty((0, 2))) == 0:
        return none
    relays = site.allowed(_along_the_tree(site))
    if site.gap(relays) > 0:
        relays = _over_places(site, np.concatenate([relays, site.places()]))
    relays = _thinned(site, relays)
    if not site.keeps_spacing(relays):
        raise ValueError(
            f"The relays that join the network stand nearer than min_spacing "
            f"({scenario.min_spacing:g} m) to a sensor; lower min_spacing, or leave it out."
        )
    return relays


class _Site:
    """The sensors that stand. Nodes are numbered sensors, relays, then roots."""

    def __init__(self, scenario: Scenario, sensors: Floats) -> None:
        self.scenario, self.sensors, self.network = scenario, sensors, Network(scenario)
        self.roots = self.network.radio.sinks if self.network.radio.sink else sensors[:1]
        self.reach, self._placement = self.network.reach, Placement(scenario)
        self.hop = min(self.reach, scenario.field.ground.diagonal / 4)

    def nodes(self, relays: Floats) -> Floats:
        return np.concatenate([self.sensors, relays, self.roots])

    def walls(self, relays: Floats) -> Obstacles | None:
        """A relay's mast is that of the scenario's last sensor."""
        n = self.scenario.n_sensors
        numbers = [range(len(self.sensors)), [n - 1] * len(relays), range(n, n + len(self.roots))]
        return renumbered(self.network.walls, np.concatenate(numbers).astype(int))

    def lengths(self, relays: Floats, starts: Ints, ends: Ints) -> Floats:
        local = self.nodes(relays) - self.network.origin
        return hop_lengths(self.walls(relays), local, starts, ends)

    def tree(self, relays: Floats, walls: Obstacles | None) -> Floats:
        nodes = node_table(np.concatenate([self.sensors, relays]), self.network.origin)
        return settled(SPANNING, nodes, self.roots - self.network.origin, walls)

    def pull(self, relays: Floats) -> tuple[float, float, Floats]:
        """The gap, the tension in the hops, and its (r, 2) gradient."""
        walls, roots = self.walls(relays), self.roots - self.network.origin
        gap, tension, gradient = trees.overstretch(
            self.tree(relays, walls), roots, walls, self.reach, _SLACK * self.hop
        )
        return gap, tension, gradient[len(self.sensors) : -len(roots)]

    def gap(self, relays: Floats) -> float:
        return self.pull(relays)[0]

    def groups(self) -> Ints:
        """For the sensors and the roots, the connected group of each."""
        none, n = np.empty((0, 2)), len(self.sensors)
        starts, ends = self.tree(none, self.walls(none))[[NUMBER, PARENT]].astype(int)
        heard = self.lengths(none, starts, ends) <= self.reach
        links = (np.ones(heard.sum()), (starts[heard], np.minimum(ends[heard], n)))
        groups = csgraph.connected_components(sparse.coo_array(links, (n + 1, n + 1)))[1]
        return np.append(groups[:n], [groups[n]] * len(self.roots))

    def allowed(self, points: Floats) -> Floats:
        """Each point at the nearest place where a new sensor may stand."""
        return self._placement.repair_points(len(self.scenario.mobile), points)

    def keeps_spacing(self, relays: Floats) -> bool:
        if not (spacing := self.scenario.min_spacing):
            return True
        nearest = KDTree(np.concatenate([self.sensors, relays])).query(relays, [2])[0]
        return bool((nearest >= spacing).all())

    def places(self) -> Floats:
        """Where a relay might stand: a grid, and the edges and corners of the standing area."""
        area = self.scenario.standing_area
        low, high = np.reshape(area.bounds, (2, 2))
        extent = max(np.prod(high - low), area.length * self.hop / _PLACES_PER_HOP)
        step = math.sqrt(extent / np.clip(extent * (_PLACES_PER_HOP / self.reach) ** 2, *_PLACES))
        grid = np.mgrid[low[0] : high[0] : step, low[1] : high[1] : step].reshape(2, -1).T
        grid = grid[shapely.contains_xy(self.scenario.standing.area, *(grid + step / 2).T)]
        edges = shapely.get_coordinates(shapely.segmentize(area, step))
        return self.allowed(np.unique(np.concatenate([grid + step / 2, edges]), axis=0))


def _along_the_tree(site: _Site) -> Floats:
    """Relays spaced evenly along the hops of the minimum spanning tree, as on open ground."""
    none = np.empty((0, 2))
    starts, ends = site.nodes(none)[site.tree(none, None)[[NUMBER, PARENT]].astype(int)]
    hops = np.ceil(np.hypot(*(ends - starts).T) / site.reach)
    if (count := np.maximum(hops - 1, 0).sum()) > checks.MAX_SENSORS:
        raise ValueError(
            f"About {count:,.0f} relays are needed, past the limit of {checks.MAX_SENSORS:,} "
            "sensors; check the units of the radio range."
        )
    chains = (np.linspace(starts[i], ends[i], int(hops[i]) + 1) for i in np.flatnonzero(hops > 1))
    return np.concatenate([none, *(chain[1:-1] for chain in chains)])


def _over_places(site: _Site, places: Floats) -> Floats:
    """Those of `places` on the paths of fewest hops that span all groups (Mehlhorn 1988)."""
    nodes, n = site.nodes(places), len(site.sensors)
    index, near, radius = KDTree(nodes), KDTree(places), site.reach
    while near.count_neighbors(index, radius) > _MOST_PAIRS:
        radius *= _SHRINK
    pairs = near.sparse_distance_matrix(index, radius, output_type="ndarray")
    pairs = pairs[(pairs["j"] < n) | (pairs["j"] > pairs["i"] + n)]
    heard = site.lengths(places, pairs["i"] + n, pairs["j"]) <= site.reach
    starts, ends = pairs["i"][heard] + n, pairs["j"][heard]
    weights = 1 + pairs["v"][heard] / (site.reach * len(nodes))  # Length only breaks ties.
    standing = np.r_[:n, n + len(places) : len(nodes)]
    costs, before, sources = csgraph.dijkstra(
        sparse.csr_array(
            (weights, (starts.astype(np.int32), ends.astype(np.int32))), (len(nodes),) * 2
        ),
        directed=False,
        indices=standing,
        return_predecessors=True,
        min_only=True,
    )
    group = np.full(len(nodes), -1)
    group[standing] = site.groups()
    group = np.where(sources >= 0, group[np.maximum(sources, 0)], -1)
    bridges = np.flatnonzero(group[starts] != group[ends])
    joined, chosen = DisjointSet(np.unique(group[standing]).tolist()), set()
    for bridge in bridges[np.argsort((costs[starts] + weights + costs[ends])[bridges])]:
        if joined.merge(group[starts[bridge]], group[ends[bridge]]):
            for node in (starts[bridge], ends[bridge]):
                while before[node] >= 0:
                    chosen.add(node)
                    node = before[node]
            if joined.n_subsets == 1:
                return nodes[sorted(chosen)]
    lost = next(s for s in range(n) if not joined.connected(group[s], group[-1]))
    raise ValueError(
        f"No chain of relays was found that reaches sensor {lost} at "
        f"({nodes[lost, 0]:.8g}, {nodes[lost, 1]:.8g}): walls, hills or ground where no sensor may "
        "stand lie between. Raise the range, give a finite wall_loss, or add a sink there."
    )


def _thinned(site: _Site, relays: Floats) -> Floats:
    """`relays` without those that the others can stand in for."""
    steps, failures = int(_WORK / len(site.nodes(relays))), 0
    rng = np.random.default_rng(0)
    for turn in itertools.count():
        if failures >= _TRIES * len(relays) or len(relays) < 2 or steps <= 0:
            break
        start = np.delete(relays, turn % len(relays), axis=0)
        if failures >= len(relays):  # The tree needs another shape, so near relays start afresh.
            spot = relays[turn % len(relays)]
            near = np.argsort(np.hypot(*(start - spot).T))[: rng.integers(1, _SHAKEN)]
            start[near] = (start[near] + spot) / 2 + rng.normal(0, site.hop / 2, (len(near), 2))
        fewer, used = _pulled_together(site, site.allowed(start))
        steps, failures = steps - used, failures + 1
        if fewer is not None and site.keeps_spacing(fewer):
            relays, failures = fewer, 0
    return relays


def _pulled_together(site: _Site, relays: Floats) -> tuple[Floats | None, int]:
    """`relays` moved until the network is connected, or None; and the steps that it took."""
    least, stalled, last = math.inf, 0, relays
    for step in range(1, _MOST_STEPS):
        gap, tension, gradient = site.pull(relays)
        if gap == 0:
            return relays, step
        least, stalled = (tension, 0) if tension < _PROGRESS * least else (least, stalled + 1)
        if stalled > _PATIENCE:
            break
        moves = _INERTIA * (relays - last) - _STEP * gradient
        moves /= np.maximum(np.hypot(*moves.T) / (site.hop / 4), 1)[:, None]
        last, relays = relays, site.allowed(relays + moves)
    return None, step
