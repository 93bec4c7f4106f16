"""The covered share of a demand's weight."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.base import ROUNDING, Coverage
from pymoo_wsn.metrics.cells import is_shaded
from pymoo_wsn.metrics.detector import Detector
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Demand
from pymoo_wsn.model.demand_samples import least_spacing, sample_spacing, samples
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    from pymoo_wsn.metrics.lines import LineCoverage
    from pymoo_wsn.metrics.walls import Sightlines

_REFERENCE_FINER, _MOST_REFERENCE_SAMPLES = 4, 4_000_000
_WHOLLY = 1 - 1e-9  # of a line or a polygon


class DemandCoverage(Coverage):
    """Exact, or with a `spacing` on points that stand for the lines and polygons.

    Attributes:
        points: The points that are counted: the demand's own, then any samples.
        weights: Their weights.
        lines: The exact coverage of the lines, if there is any to compute.
        areas: The same for the polygons. Its values are shares of `area_weight`.
    """

    def __init__(self, scenario: Scenario, spacing: float | None = None) -> None:
        super().__init__(scenario)
        assert scenario.demand is not None
        self.demand = demand = scenario.demand
        self.is_exact = spacing is None or not demand.dimensions.any()
        self._is_sampled = spacing is not None
        self.whole = float(demand.weights.sum())
        self.points = demand.points
        self.lines: LineCoverage | None = None
        self.areas: Coverage | None = None
        self.area_weight = float(demand.weights_of(demand.polygons).sum())
        if spacing is not None:
            self.points = samples(demand, spacing, scenario.field.bounds)
        else:
            if len(demand.segments.items):
                self.lines = self._line_coverage()
            if demand.areas is not None:
                self.areas = scenario.sensing.exact_coverage(scenario)
        self.weights = demand.weights_of(self.points)
        self.has_gradient = not self.weights.any()
        if self.has_gradient and is_shaded(scenario):
            self.sightlines = self._walls
        self.detector = self.detector_of(self.points.shapes)
        self._changing = scenario.encoding.changing

    @cached_property
    def _walls(self) -> "Sightlines":
        from pymoo_wsn.metrics.walls import Sightlines

        return Sightlines(self.scenario)

    def detector_of(self, points: Floats) -> Detector:
        return Detector(self.scenario, points, self._walls if self.scenario.field.walls else None)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The share of the demand that is covered on its lines and polygons, and its gradient."""
        total, gradient = 0.0, np.zeros(len(x))
        if self.lines is not None:
            layout = self.scenario.encoding.layout(x)
            total, slopes = self.lines.with_gradient(layout, self.sensors.radii)
            gradient += self.by_solution(slopes)
        if self.areas is not None:
            share, slopes = self.areas.with_gradient(x)
            total, gradient = total + self.area_weight * share, gradient + self.area_weight * slopes
        share = total / self.whole
        return 1.0 if share > 1 - ROUNDING else share, gradient / self.whole

    def by_solution(self, slopes: Floats) -> Floats:
        """(n_sensors, 3) slopes by x, y and heading, in the order of a solution."""
        moves = slopes[len(self.sensors.fixed) :, :2]
        return np.append(moves, slopes[self.scenario.encoding.aimed, 2])

    def targets(self, rng: np.random.Generator) -> Any:
        from pymoo_wsn.metrics.demand_targets import DemandTargets

        return DemandTargets(self, self.detector_of)

    def item_shares(self, x: Floats) -> Floats:
        """(n,) the covered share of each item of the demand, from 0 to 1."""
        demand, layout = self.demand, self.scenario.encoding.layout(x)
        credits = self.detector.credits(self._tally(layout, self._changing))
        shares = np.bincount(self.points.items, self.points.shares * credits, len(demand)) * 1.0
        if self.lines is not None:
            covered = self.lines.covered(layout, self.sensors.radii) / self.lines.lengths
            np.add.at(shares, demand.segments.items, demand.segments.shares * covered)
        if not self._is_sampled:
            for shape, item in zip(*demand.polygons[:2], strict=True):
                shares[item] = self._share_of(shape, layout)
        return np.where(shares > _WHOLLY, 1.0, np.maximum(shares, 0))

    def _totals(self, rows: Floats) -> Floats:
        totals = np.zeros(len(rows))
        for row, layout in enumerate(map(self.scenario.encoding.layout, rows)):
            if len(self.weights):
                totals[row] = self._weigh(self._tally(layout, self._changing))
            if self.lines is not None:
                totals[row] += self.lines.densities @ self.lines.covered(layout, self.sensors.radii)
        return totals if self.areas is None else totals + self.area_weight * self.areas.values(rows)

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        """Off by what the others cover without it, which is the same for every spot."""
        layout, detector = self.scenario.encoding.layout(x), self.detector
        others = self._tally(layout, self._changing[self._changing != who])
        sensors = np.full(len(spots), who)
        hits = detector.detect(spots, sensors, layout.headings_of(sensors))
        totals = np.empty(len(spots))
        for row, spot in enumerate(spots):
            totals[row] = self._weigh(detector.added(others, hits, np.array([row])))
            if self.lines is not None:
                layout.positions[who] = spot
                totals[row] += self.lines.densities @ self.lines.covered(layout, self.sensors.radii)
        if self.areas is not None:
            totals += self.area_weight / self.areas.whole * self.areas._marginal(x, who, spots)
        return totals

    def _weigh(self, tally: NDArray[Any]) -> float:
        return (self.weights * self.detector.credits(tally)).sum()

    def _tally(self, layout: Layout, sensors: Ints) -> NDArray[Any]:
        """What the sensors that never change detect, together with `sensors`."""
        hits = self.detector.detect(layout.positions[sensors], sensors, layout.headings_of(sensors))
        return self.detector.added(self._settled, hits)

    @cached_property
    def _settled(self) -> NDArray[Any]:
        scenario, detector = self.scenario, self.detector
        sensors = scenario.encoding.settled
        layout = scenario.encoding.layout(np.zeros(scenario.encoding.n_var))
        hits = detector.detect(layout.positions[sensors], sensors, layout.headings_of(sensors))
        return detector.added(detector.empty_tally(), hits)

    def _line_coverage(self) -> "LineCoverage":
        from pymoo_wsn.metrics.lines import LineCoverage

        segments = self.demand.segments
        return LineCoverage(self._walls, segments.shapes, self.demand.weights_of(segments))

    def _share_of(self, polygon: shapely.Geometry, layout: Layout) -> float:
        scenario, radii = self.scenario, self.sensors.radii
        gaps = shapely.distance(polygon, shapely.points(layout.positions))
        near = np.flatnonzero(gaps < scenario.sensing.reaches(radii))
        if len(near) < scenario.k:
            return 0.0
        sensing = scenario.sensing.posed(radii[near], layout.headings_of(near))
        alone = Scenario(
            scenario.field, sensing, new=len(near), k=scenario.k, demand=Demand(polygon)
        )
        return sensing.exact_coverage(alone).values(layout.positions[near].ravel())[0]


def has_exact_coverage(scenario: Scenario) -> bool:
    """Whether the scenario's demand needs no samples."""
    demand, sensing = scenario.demand, scenario.sensing
    assert demand is not None
    if not demand.dimensions.any():
        return True
    if not sensing.is_binary or scenario.field.terrain is not None:
        return False
    return sensing.is_round or not (scenario.field.walls and len(demand.polygons.items))


def demand_metric(
    scenario: Scenario, grid: float | None = None, is_reference: bool = False
) -> DemandCoverage:
    """On samples `grid` apart if that is given, and else exact where the model allows.

    The reference is exact where it can be, and else well finer than the default and `grid`.
    """
    if (grid is None or is_reference) and has_exact_coverage(scenario):
        return DemandCoverage(scenario)
    spacing = grid or sample_spacing(scenario)
    if is_reference:
        assert scenario.demand is not None
        finest = least_spacing(scenario.demand, _MOST_REFERENCE_SAMPLES)
        spacing = max(min(spacing, sample_spacing(scenario)) / _REFERENCE_FINER, finest)
    return DemandCoverage(scenario, spacing)
