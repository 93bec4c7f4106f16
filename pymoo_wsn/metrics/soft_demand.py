"""A smooth surrogate, with a gradient, for the coverage of demand points."""

import math

import numpy as np
from scipy.spatial import cKDTree

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.points import strongest
from pymoo_wsn.metrics.demand import DemandCoverage
from pymoo_wsn.metrics.demand_targets import fewer
from pymoo_wsn.metrics.detector import Hits, read
from pymoo_wsn.metrics.targets import Targets
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN

_RAMP = (0.15, 0.5)  # radii over which a point fades, at the least and the most
_BEYOND = 1.1  # times what a point needs, from where the surrogate counts it in full
_CERTAIN = 0.999


class SoftDemand(checks.Immutable):
    """A surrogate with a gradient: lines and polygons as they are, and points that fade out."""

    has_gradient, sightlines = True, None

    def __init__(self, metric: DemandCoverage) -> None:
        self._metric, self._scenario = metric, metric.scenario
        scenario = self._scenario
        points, self._weights = fewer(metric.points.shapes, metric.weights / metric.whole, metric)
        self._detector, radius = metric.detector_of(points), scenario.typical_radius
        apart = np.median(cKDTree(points).query(points, [2])[0])
        self._width = float(np.clip(apart / radius, *_RAMP))
        self._profile = None
        self._reaches = self._detector.radii * (1 + self._width / 2)
        if not scenario.sensing.is_binary:
            self._profile = scenario.profile.blurred(self._width * radius)
            self._reaches = self._profile.outer

    def targets(self, rng: np.random.Generator) -> Targets:
        return self._metric.targets(rng)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        layout = self._scenario.encoding.layout(x)
        hits = self._detector.within(layout.positions, np.arange(len(self._reaches)), self._reaches)
        sensors = hits.sensors
        offsets = self._detector.points[hits.numbers] - layout.positions[sensors]
        if self._profile is None:
            credits, pulls = self._footprints(hits, sensors, offsets, layout.headings)
        else:
            credits, pulls = self._chances(hits, sensors, offsets)
        worth, count = self._weights[hits.numbers], len(layout.positions)
        sums = [np.bincount(sensors, worth * pull, count) for pull in pulls]
        slopes = np.column_stack(sums).astype(float)
        share, gradient = self._metric.with_gradient(x)
        return share + float(self._weights @ credits), gradient + self._metric.by_solution(slopes)

    def _footprints(
        self, hits: Hits, sensors: Ints, offsets: Floats, headings: Floats | None
    ) -> tuple[Floats, list[Floats]]:
        """Each point's credit, from the k sensors that hold it best, and each hit's slopes."""
        sensing, k, (dx, dy) = self._scenario.sensing, self._scenario.k, offsets.T
        radii = self._detector.radii[sensors]
        distances = np.maximum(sensing.distance(dx, dy), 1e-9 * radii)
        held, slope = _eased(radii - distances, self._width * radii)
        ux, uy = dx / distances, dy / distances
        if not sensing.is_round:
            ux, uy = np.trunc(ux), np.trunc(uy)
        pulls = [slope * ux, slope * uy, np.zeros(len(held))]
        if headings is not None and sensing.field_of_view < FULL_TURN:
            half = math.radians(sensing.field_of_view / 2)
            aside = (np.arctan2(dx, dy) - np.radians(headings[sensors]) + np.pi) % math.tau - np.pi
            faced, turn = _eased(half - np.abs(aside), min(self._width, 2 * half))
            turn *= held * np.sign(aside)
            by_x, by_y = turn * uy / distances, -turn * ux / distances
            pulls = [pulls[0] * faced + by_x, pulls[1] * faced + by_y, np.radians(turn)]
            held = held * faced
        best = strongest(hits.numbers, held, len(self._weights), k)
        depths, factors = np.append(held, 0)[best].mean(axis=1), np.zeros(len(held) + 1)
        power = min(k, 2)  # Squared, so that a point which is nearly covered pulls hardest.
        factors[best] = power / k * depths[:, None] ** (power - 1)
        return depths**power, [factors[:-1] * pull for pull in pulls]

    def _chances(self, hits: Hits, sensors: Ints, offsets: Floats) -> tuple[Floats, list[Floats]]:
        """The same under detection by chance. For k = 1 the logarithms of the misses add up."""
        assert self._profile is not None
        k, threshold = self._scenario.k, self._scenario.sensing.threshold
        distances = np.maximum(np.hypot(*offsets.T), 1e-300)
        shares, slopes = read(self._profile, sensors, distances)
        needed = k * min(threshold or 1.0, _CERTAIN)
        if k == 1:
            misses = 1 - _CERTAIN * shares
            shares, slopes, needed = -np.log(misses), _CERTAIN * slopes / misses, -np.log1p(-needed)
        sums = np.bincount(hits.numbers, shares, len(self._weights))
        if k == 1 and threshold is None:
            credits, factors = -np.expm1(-sums), np.exp(-sums)
        else:
            reached = np.minimum(sums / (_BEYOND * needed), 1)
            credits = reached**3 * (4 - 3 * reached)
            factors = 12 * reached**2 * (1 - reached) / (_BEYOND * needed)
        pull = -factors[hits.numbers] * slopes / distances
        return credits, [pull * offsets[:, 0], pull * offsets[:, 1], np.zeros(len(pull))]


def _eased(margins: Floats, width: Floats | float) -> tuple[Floats, Floats]:
    """A smooth step from 0 to 1 over `width`, centred on a margin of 0, and its slope."""
    along = np.clip(margins / width + 0.5, 0, 1)
    return along * along * (3 - 2 * along), 6 * along * (1 - along) / width
