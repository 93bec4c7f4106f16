"""A smooth surrogate, with a gradient, for coverage under uncertain detection."""

import numpy as np

from pymoo_wsn.kernels.contour import soft_coverage
from pymoo_wsn.kernels.detection import MEAN
from pymoo_wsn.metrics.cells import DetectedCoverage, fitted_spacing
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_CELLS_PER_RADIUS, _FINER = 6, 10
_JUMP = 0.05  # A profile that changes by this much in one step of its table has no gradient there.
_LEAST_MISS = 0.02  # Certainty is a plateau, whose edge no interpolation finds.


class SoftCoverage(checks.Immutable):
    """The area within the contour line of the threshold, between the centres of a raster."""

    has_gradient, sightlines = True, None

    def __init__(self, scenario: Scenario, per_radius: float = _CELLS_PER_RADIUS) -> None:
        self._scenario = scenario
        spacing, profile = fitted_spacing(scenario, per_radius), scenario.profile
        is_narrow = (profile.outer - profile.inner).min() < spacing
        if is_narrow or np.abs(np.diff(profile.tables, append=0)).max() > _JUMP:
            profile = profile.blurred(spacing)
        detected = DetectedCoverage(scenario, spacing, profile)
        self.sensors, self.grid, self.whole = detected.sensors, detected.grid, detected.whole
        threshold = scenario.sensing.threshold
        self._allowed_miss = MEAN if threshold is None else max(1 - threshold, _LEAST_MISS)

    def finer(self) -> "SoftCoverage":
        return SoftCoverage(self._scenario, _FINER)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        total, gradient = soft_coverage(self.grid, self.sensors, self._allowed_miss, x)
        return total / self.whole, gradient / self.whole

    def targets(self, rng: np.random.Generator) -> None:
        """On open ground a descent can go anywhere."""
