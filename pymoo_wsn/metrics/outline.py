"""What the exact coverage by discs and by squares share."""

from collections.abc import Callable

import numpy as np

from pymoo_wsn.metrics.arrays import sensors_of, weighted_outline
from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario


class OutlineCoverage(Coverage):
    """Exact coverage on open ground, by kernels that cut the footprints with an outline."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.sensors = sensors_of(scenario, scenario.surface.bounds)
        self.outline = weighted_outline(scenario.surface)
        self.whole = scenario.surface.weighted_area
        self._chords = 4 * scenario.n_sensors + 2 * len(self.outline.edges)

    def _outgrown(self, areas: Floats) -> bool:
        """Whether a kernel answered infinity, for want of workspace. It then gets more."""
        if np.inf not in areas.tolist():
            return False
        self._chords *= 4
        return True

    def _gains_by(
        self, kernel: Callable[..., Floats], x: Floats, who: int, spots: Floats
    ) -> Floats:
        while True:
            areas = kernel(self.outline, self.sensors, self.scenario.k, x, who, spots, self._chords)
            if not self._outgrown(areas):
                return areas
