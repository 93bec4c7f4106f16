"""Exact coverage by discs."""

import numpy as np

from pymoo_wsn.kernels.area import area_rows, marginal_areas
from pymoo_wsn.metrics.arrays import sensors_of, weighted_outline
from pymoo_wsn.metrics.base import ROUNDING, Coverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario


class ExactCoverage(Coverage):
    """Discs, with no grid."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.sensors = sensors_of(scenario, scenario.surface.bounds)
        self.outline = weighted_outline(scenario.surface)
        self.whole = scenario.surface.weighted_area
        # Kernels answer infinity where this workspace is too small, and are asked again.
        self._chords = 4 * scenario.n_sensors + 2 * len(self.outline.edges)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`."""
        areas, gradient = self._areas(x[None])
        share = areas[0] / self.whole
        free = gradient[len(self.sensors.fixed) :].ravel()
        return 1.0 if share > 1 - ROUNDING else max(share, 0.0), free / self.whole

    def _totals(self, rows: Floats) -> Floats:
        return self._areas(rows)[0]

    def _areas(self, rows: Floats) -> tuple[Floats, Floats]:
        while True:
            areas, gradient = area_rows(
                self.outline, self.sensors, self.scenario.k, rows, self._chords
            )
            if np.inf not in areas.tolist():
                return areas, gradient
            self._chords *= 4

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        while True:
            areas = marginal_areas(
                self.outline, self.sensors, self.scenario.k, x, who, spots, self._chords
            )
            if np.inf not in areas.tolist():
                return areas
            self._chords *= 4
