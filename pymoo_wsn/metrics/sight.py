"""Exact coverage by line of sight, for discs among walls and for sectors."""

import numpy as np

from pymoo_wsn.kernels.basics import Ints, Sensors
from pymoo_wsn.kernels.sight import HEADING, Site, seen_areas
from pymoo_wsn.metrics.arrays import sensors_of
from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.metrics.targets import SightTargets, Targets
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_OPEN_BOUNDARY = 2e-7  # the error in coverage that a boundary which does not close may cause
_MOST_ROUNDING = 1e-6  # of the field, that may be put down to the precision of the walls
_PIECES_PER_SENSOR = 24


class SightCoverage(Coverage):
    """Discs or sectors that walls may block, with no grid."""

    sightlines: Sightlines

    def __init__(self, scenario: Scenario, radii: Floats | None = None) -> None:
        """`radii` take the place of the scenario's own, and are no longer than their reaches."""
        super().__init__(scenario)
        field, self._encoding = scenario.field, scenario.encoding
        self.sightlines = lines = Sightlines(scenario)
        self.sensors, self.whole = (
            sensors_of(scenario, lines.origin),
            scenario.surface.weighted_area,
        )
        if radii is not None:
            self.sensors = self.sensors._replace(radii=np.array(radii))
        tolerance = _OPEN_BOUNDARY * self.whole / field.ground.diagonal
        view = scenario.sensing.field_of_view
        self.site = Site(lines.outline, lines.walls, view, scenario.k, tolerance)
        strip = 4 * lines.precision * (field.polygon.length + field.ground.lines.length)
        self._full = self.whole * (1 - min(strip / field.area, _MOST_ROUNDING))
        given = scenario.sensing.headings(scenario.n_sensors)
        self._headings = np.zeros((1, scenario.n_sensors)) if given is None else given[None]
        # Kernels answer infinity where this workspace is too small, and are asked again.
        self._capacity = _PIECES_PER_SENSOR * scenario.n_sensors

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        areas, gradient = self._areas(self.sensors, x[None], self._headings_of(x[None]))
        moves = gradient[len(self.sensors.fixed) :, :HEADING]
        slopes = np.append(moves, gradient[self._encoding.aimed, HEADING]) / self.whole
        return 1.0 if areas[0] > self._full else max(areas[0] / self.whole, 0.0), slopes

    def targets(self, rng: np.random.Generator) -> Targets:
        return SightTargets(self.sightlines, self.sensors.radii, rng)

    def _keep_only(self, sensors: Ints) -> None:
        super()._keep_only(sensors)
        self._headings, self._capacity = (
            self._headings[:, sensors],
            _PIECES_PER_SENSOR * len(sensors),
        )

    def _totals(self, rows: Floats) -> Floats:
        areas = self._areas(self.sensors, rows, self._headings_of(rows))[0]
        return np.where(areas > self._full, self.whole, areas)

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        """Off by what the others see without it, which is the same for every spot."""
        points, radii = self._encoding.layout(x).positions, self.sensors.radii
        gaps = np.hypot(*(points[:, None] - spots).T).min(axis=0)
        near = np.flatnonzero((gaps < radii + radii[who]) & (np.arange(len(radii)) != who))
        chosen = np.append(near, who)
        sensors = self.sensors._replace(fixed=points[near], radii=radii[chosen])
        headings = self._headings_of(x[None])[:, chosen].repeat(len(spots), axis=0)
        return self._areas(sensors, spots, np.ascontiguousarray(headings))[0]

    def _headings_of(self, rows: Floats) -> Floats:
        headings = self._headings.repeat(len(rows), axis=0)
        headings[:, self._encoding.aimed] = self._encoding.angles(rows)
        return headings

    def _areas(self, sensors: Sensors, rows: Floats, headings: Floats) -> tuple[Floats, Floats]:
        while True:
            areas, gradient = seen_areas(self.site, sensors, rows, headings, self._capacity)
            if np.inf not in areas.tolist():
                return areas, gradient
            self._capacity = 2 * self._capacity + 64
