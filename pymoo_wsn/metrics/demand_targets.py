"""What FrontTracer searches by on a demand: points that stand for it, and places to try."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.points import Numbers
from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.metrics.detector import Detector
from pymoo_wsn.metrics.peaks import peaks
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.metrics.targets import MOST_SIZES, Targets
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand_samples import sample_spacing, samples, thinned

_FEW_POINTS, _MOST_POINTS = 1000, 5000  # Between these, points are merged if that halves them.
_CELL = 1 / 8  # radii, for merging
_MOST_SAMPLES = 100_000
_INSIDE = 1e-7  # of a radius: points stay this far inside the rim, so that rounding keeps them
_TRIED = 8  # the most crossings for each place that is kept
_PEAKS = 0.65  # of the places, on a terrain
_FOR_MOVES = 0.25  # of the places: the nearest to a start from which a point is covered


class DemandTargets(Targets):
    """The demand's own points, or fewer that stand for it."""

    def __init__(self, metric: Coverage, detector_of: Callable[[Floats], Detector]) -> None:
        self._scenario = scenario = metric.scenario
        demand = scenario.demand
        assert demand is not None
        parts = samples(demand, sample_spacing(scenario, _MOST_SAMPLES), scenario.field.bounds)
        self.points, weights = fewer(parts.shapes, demand.weights_of(parts), metric)
        self.weights, self._detector = weights / metric.whole, detector_of(self.points)
        self._radii = scenario.sensing.covering_radii(scenario.radii)
        self.is_stepped = not metric.has_gradient and scenario.sensing.is_binary

    def seen(self, places: Floats, sensors: Ints) -> tuple[Ints, Numbers]:
        return self._detector.within(places, sensors, self._radii[sensors])[:2]

    def places(self, placement: Placement, count: int, rng: np.random.Generator) -> Floats:
        """A footprint that covers some points can be slid until two of them are on its rim."""
        scenario = self._scenario
        if not count:
            return np.empty((0, 2))
        sizes = np.unique(self._radii[len(scenario.stationary) :])
        sizes = rng.permutation(sizes)[:MOST_SIZES]
        found = [self._approaches(int(_FOR_MOVES * count), rng)]
        if scenario.field.terrain is not None:
            found.append(peaks(scenario.field.terrain, placement, int(_PEAKS * count), rng))
        share = (count - sum(map(len, found))) // len(sizes)
        # A place counts as one evaluation, which has a footprint for each sensor to spend.
        tried = int(np.clip(scenario.n_sensors - 1, 1, _TRIED))
        for radius in sizes:
            places = self._crossings(radius, tried * share, rng)
            places = placement.repair_points(scenario.n_free, places)
            if tried > 1 and not (scenario.sensing.is_directional or len(scenario.mobile)):
                places = places[self._unsurpassed(places, radius)]
            found.append(rng.permutation(places)[:share])
        lacking = count - sum(map(len, found))
        near = self.points[rng.choice(len(self.points), lacking, p=self._odds)]
        found.append(near + sizes.mean() * rng.uniform(-1, 1, near.shape))
        return placement.repair_points(scenario.n_free, np.concatenate(found))

    @cached_property
    def _odds(self) -> Floats:
        return self.weights / self.weights.sum()

    def _crossings(self, radius: float, most: int, rng: np.random.Generator) -> Floats:
        """Up to about `most` places from which two points lie on the rim, or one in the middle."""
        is_round, tree = self._scenario.sensing.is_round, cKDTree(self.points)
        norm, inner = 2 if is_round else np.inf, radius * (1 - _INSIDE)
        firsts = rng.choice(len(self.points), min(len(self.points), 1 + most // _TRIED), False)
        pairs = []
        for first in firsts:
            near = tree.query_ball_point(self.points[first], 2 * radius, norm)
            seconds = rng.permutation(near)[: 1 + 4 * most // len(firsts)]
            pairs.append(np.column_stack([np.full(len(seconds), first), seconds]))
        a, b = self.points[rng.permutation(np.concatenate(pairs))[:most].T]
        if not is_round:
            return np.column_stack([a[:, 0], b[:, 1]]) + inner
        apart = np.maximum(np.hypot(*(b - a).T), 1e-300)[:, None]
        across = (b - a)[:, ::-1] * (-1, 1) / apart
        return (a + b) / 2 + across * np.sqrt(np.maximum(inner**2 - apart**2 / 4, 0))

    def _approaches(self, most: int, rng: np.random.Generator) -> Floats:
        """For mobile sensors, the shortest moves that bring a point into the footprint."""
        scenario, homes = self._scenario, self._scenario.mobile
        if not len(homes) or not most:
            return np.empty((0, 2))
        radii = self._radii[len(scenario.stationary) :][: len(homes), None, None] * (1 - _INSIDE)
        ranks = range(1, min(2 * most // len(homes) + 1, len(self.points)) + 1)
        goals = self.points[cKDTree(self.points).query(homes, ranks)[1]]
        offsets = homes[:, None] - goals
        lengths = scenario.sensing.distance(*np.moveaxis(offsets, -1, 0))[..., None]
        if scenario.sensing.is_round:
            places = goals + offsets * radii / np.maximum(lengths, radii)
        else:
            places = goals + np.clip(offsets, -radii, radii)
        return rng.permutation(places[(lengths > radii)[..., 0]])[:most]

    def _unsurpassed(self, places: Floats, radius: float) -> Ints:
        """The places whose points no other place covers too."""
        from pymoo_wsn.kernels.covering import surpassed, transposed

        sensor = np.flatnonzero(self._radii == radius)[-1]
        starts, numbers = self.seen(places, np.full(len(places), sensor))
        by_point = transposed(starts, numbers, len(self.points))
        rivals = np.full(len(places), -1)
        return np.flatnonzero(~surpassed(starts, numbers, *by_point, np.ones(len(places)), rivals))


def fewer(points: Floats, weights: Floats, metric: Coverage) -> tuple[Floats, Floats]:
    """The points that have weight, merged by small cells if they are many."""
    points, weights = points[weights > 0], weights[weights > 0]
    if len(points) <= _FEW_POINTS:
        return points, weights
    merged = thinned(points, weights, _CELL * metric.scenario.typical_radius)
    return merged if len(points) > min(2 * len(merged[0]), _MOST_POINTS) else (points, weights)
