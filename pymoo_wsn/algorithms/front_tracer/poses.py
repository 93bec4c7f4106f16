"""Jumps that a descent cannot make, such as into another room.

Sampled places are each scored once, for the targets that a sensor would cover from there. Sensors
are then given poses from that table: greedily, and by swaps under simulated annealing.
"""

import math
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from pymoo_wsn.kernels.annealing import BASE, FACING, MOVES, PLACE, TURNS, PoseTable, anneal
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import is_obstructed
from pymoo_wsn.metrics.targets import MOST_SIZES, Targets
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.deployment import DeploymentProblem

_MAST_POWER = 0.2
_MOST_MOVES = 20_000_000  # sensors times places, whose ways round walls are kept
_NEIGHBOURS, _NEARBY = 16, 400  # places
_HEADINGS_PER_VIEW, _HEADINGS = 8, (12, 72)
_HOT, _COLD = 0.03, 0.006  # of what one sensor covers
_MOST_STRETCH = 8  # of a hop by walls, which is also that of a hop that they stop
_CREDIT_POWER = 2  # A target at depth d earns (d / k) to this power, so that k can be climbed to.


class PoseSearch(checks.Immutable):
    """The table of poses of one problem.

    Attributes:
        places: (p, 2) where free sensors may be put.
        evaluations: How many places were scored for the table.
    """

    def __init__(
        self, problem: DeploymentProblem, targets: Targets, rows: int, rng: np.random.Generator
    ) -> None:
        """About `rows` places are scored, counting each once for each size of sensor."""
        scenario, self.targets, self._encoding = problem.scenario, targets, problem.encoding
        self._scenario = scenario
        fixed, aimed, n = len(scenario.stationary), problem.encoding.aimed, scenario.n_sensors
        self._view, self._k = scenario.sensing.field_of_view, scenario.k
        models, size_of = _sizes(_extents(scenario)[fixed:])
        count = max(rows // len(models), 1) if len(models) else 0
        # Staying put is a pose too.
        homes = problem.encoding.points(problem.start)[: min(len(scenario.mobile), count // 2)]
        self.places = np.vstack([homes, targets.places(problem.placement, count - len(homes), rng)])
        self._travel, self._moves, mobile = problem.placement.travel, None, len(scenario.mobile)
        if goes_around(scenario) and mobile * count <= _MOST_MOVES:
            self._moves = self._travel.between(np.arange(mobile), self.places)
        posts = aimed[aimed < fixed]
        points = np.concatenate([*[self.places] * len(models), scenario.stationary[posts]])
        owners = np.append((fixed + models).repeat(count), posts)
        self.evaluations = len(points)

        wanted = _HEADINGS_PER_VIEW * FULL_TURN / self._view
        turns = 1 if self._view == FULL_TURN else int(np.clip(wanted, *_HEADINGS))
        self._step = FULL_TURN / turns
        headings = np.tile(self._step * np.arange(turns), (len(points), 1))
        self._tree = cKDTree(self.places)
        near = self._tree.query(self.places, range(1, min(_NEIGHBOURS, max(count, 1)) + 1))[1]
        credits = np.diff((np.arange(self._k + 2).clip(max=self._k) / self._k) ** _CREDIT_POWER)
        self._table = PoseTable(
            *self._views(points, owners, headings), near, targets.weights, credits
        )
        self._sensors = np.zeros((n, TURNS + 1), np.int64)
        self._sensors[fixed:, BASE], self._sensors[fixed:, MOVES] = count * size_of, 1
        self._sensors[posts, BASE] = count * len(models) + np.arange(len(posts))
        self._sensors[aimed, TURNS] = 1
        self.changeable = np.flatnonzero(self._sensors[:, [MOVES, TURNS]].any(axis=1))
        seen = (self._table.stops - self._table.starts).max(axis=1).mean()
        self._unit = min(seen / len(targets.weights), self._k / n) / self._k

    def moves_to_places(self, mobile: Ints) -> Floats:
        """(m, p) metres from these sensors' homes to the places; infinite if there is no way."""
        if self._moves is None:
            return self._travel.between(mobile, self.places)
        return self._moves[mobile]

    @cached_property
    def to_sinks(self) -> Floats:
        """(p, s) metres from the places to the sinks."""
        assert self._scenario.radio is not None
        return cdist(self.places, self._scenario.radio.sinks)

    @cached_property
    def wall_stretches(self) -> Floats | None:
        """(p, s) how many times its length each of those hops counts among walls on flat ground."""
        scenario, metres = self._scenario, self.to_sinks
        if scenario.field.terrain is not None or not is_obstructed(scenario):
            return None
        network, (places, sinks) = Network(scenario), np.indices(metres.shape).reshape(2, -1)
        nodes = np.vstack([self.places, network.radio.sinks])
        counted = network.hop_lengths(nodes, places, len(self.places) + sinks).reshape(metres.shape)
        return np.minimum(counted / np.maximum(metres, 1e-300), _MOST_STRETCH)

    def depths(self, x: Floats, without: Ints | None = None) -> Ints:
        """(t,) how many sensors of the layout `x` cover each target, `without` some."""
        layout = self._encoding.layout(x)
        others = np.setdiff1d(np.arange(len(layout.positions)), () if without is None else without)
        headings = np.zeros(len(others)) if layout.headings is None else layout.headings[others]
        seen, starts, stops = self._views(layout.positions[others], others, headings[:, None])
        held = [seen[a:b] for a, b in zip(starts[:, 0], stops[:, 0], strict=True)]
        return np.bincount(np.concatenate([seen[:0], *held]), minlength=len(self.targets.weights))

    def nearby(self, point: Floats, count: int, rng: np.random.Generator) -> Floats:
        """(count, 2) places near a point; the nearer, the likelier."""
        ranks = min(_NEARBY, len(self.places)) ** rng.random(count)
        return self.places[self._tree.query(point, np.ceil(ranks).astype(int).tolist())[1]]

    def gap(self, x: Floats, rng: np.random.Generator) -> Floats:
        """(2,) a target that is not covered, drawn by its weight; any, if all are."""
        lacking = self.targets.weights * ((self.depths(x) < self._k) + 1e-9)
        return self.targets.points[rng.choice(len(lacking), p=lacking / lacking.sum())]

    def placed_anew(
        self,
        x: Floats,
        chosen: Ints,
        sweeps: int,
        rng: np.random.Generator,
        near: Floats | None = None,
        within: float = math.inf,
        costs: Floats | None = None,
    ) -> Floats:
        """`x` with new poses for the `chosen` sensors.

        Args:
            near: (m, 2) points, `within` some metres of which places are tried first.
            costs: (c, p) in shares of coverage, what the first `chosen` pay for each place.
        """
        layout, sensors = self._encoding.layout(x), self._sensors[chosen]
        moves, turns = sensors[:, MOVES] == 1, sensors[:, TURNS] == 1
        places = np.arange(len(self.places))
        if moves.any():
            sensors[moves, PLACE] = self._tree.query(layout.positions[chosen[moves]])[1]
            if near is not None:
                found = self._tree.query_ball_point(near, within)
                places = np.unique(np.concatenate([*found, sensors[moves, PLACE]])).astype(np.int64)
        if layout.headings is not None:
            sensors[:, FACING] = np.rint(layout.headings[chosen] / self._step)
            sensors[:, FACING] %= self._table.starts.shape[1]
        self._anneal(x, chosen, sensors, places, costs, sweeps, rng)
        layout.positions[chosen[moves]] = self.places[sensors[moves, PLACE]]
        if layout.headings is not None:
            layout.headings[chosen[turns]] = self._step * sensors[turns, FACING]
        return self._encoding.solution(layout)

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
        """Write new poses into `sensors`, which are the rows of the `chosen` ones of `x`."""
        temperatures = self._unit * np.append(np.geomspace(_HOT, _COLD, sweeps), [0, 0])
        costs = np.empty((0, 0)) if costs is None else costs
        anneal(self._table, self.depths(x, chosen), sensors, places, costs, temperatures, rng)

    def _views(
        self, points: Floats, sensors: Ints, headings: Floats
    ) -> tuple[np.ndarray, Ints, Ints]:
        """The `seen`, `starts` and `stops` of a table with (n, h) `headings` at (n, 2) `points`."""
        bounds, seen = self.targets.seen(points, sensors)
        if self._view == FULL_TURN:
            return seen, bounds[:-1, None].copy(), bounds[1:, None].copy()
        # Each row is sorted by bearing and goes on past a full turn, so that a view is a slice.
        row = np.arange(len(points)).repeat(np.diff(bounds))
        bearings = np.degrees(np.arctan2(*(self.targets.points[seen] - points[row]).T)) % FULL_TURN
        again = bearings < self._view
        keys = 2 * FULL_TURN * row + bearings
        keys = np.append(keys, keys[again] + FULL_TURN)
        order = keys.argsort()
        left = 2 * FULL_TURN * np.arange(len(points))[:, None]
        left = left + (headings - self._view / 2) % FULL_TURN
        starts, stops = np.searchsorted(keys[order], [left, left + self._view])
        return np.append(seen, seen[again])[order], starts, stops


def _extents(scenario: Scenario) -> Floats:
    """Each sensor's radius, made a little larger for a higher mast."""
    return scenario.radii * (1 if scenario.masts is None else scenario.masts**_MAST_POWER)


def _sizes(radii: Floats) -> tuple[Ints, Ints]:
    """A few sensors that stand for all sizes, and for each sensor the nearest of them."""
    models = np.unique(radii, return_index=True)[1]
    if len(models) > MOST_SIZES:
        middles = (np.arange(MOST_SIZES) + 0.5) * len(radii) / MOST_SIZES
        models = np.unique(radii.argsort()[middles.astype(int)])
    if not len(models):
        return models, models
    return models, np.abs(np.log(radii[:, None] / radii[models])).argmin(axis=1)
