"""A smooth surrogate, with a gradient, for coverage under uncertain detection."""

import numpy as np

from pymoo_wsn.kernels.detection import MEAN, soft_coverage
from pymoo_wsn.metrics.cells import DetectedCoverage, fitted_spacing
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import STEPS, Profile
from pymoo_wsn.model.scenario import Scenario

_CELLS_PER_RADIUS = 6
_JUMP = 0.05  # A profile that changes by this much in one step of its table has no gradient there.
_NARROWEST = 1e-3  # between the miss chances at which a cell counts fully and not at all


class SoftCoverage(checks.Immutable):
    """A raster whose cells ease from covered to uncovered over about one cell of distance."""

    has_gradient, sightlines = True, None

    def __init__(self, scenario: Scenario) -> None:
        spacing, profile = fitted_spacing(scenario, _CELLS_PER_RADIUS), scenario.profile
        if np.abs(np.diff(profile.tables, append=0)).max() > _JUMP:
            profile = profile.blurred(spacing)
        detected = DetectedCoverage(scenario, spacing, profile)
        self.sensors, self.grid, self.whole = detected.sensors, detected.grid, detected.whole
        threshold = scenario.sensing.threshold
        self.low, self.high = MEAN, 0.0
        if threshold is not None:
            self.low, self.high = _ramp(profile, threshold, spacing)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        total, gradient = soft_coverage(self.grid, self.sensors, self.low, self.high, x)
        return total / self.whole, gradient / self.whole

    def targets(self, rng: np.random.Generator) -> None:
        """On open ground a descent can go anywhere."""


def _ramp(profile: Profile, threshold: float, spacing: float) -> tuple[float, float]:
    """The miss chances half a cell to either side of where the last sensor meets the threshold."""
    misses = 1 - profile.tables[profile.table_of[-1]]
    covering = np.flatnonzero(misses < 1 - threshold)
    if len(covering) == 0 and misses.min() > 0:  # Only several sensors together can meet it.
        margin = max(min(threshold, 1 - threshold), _NARROWEST)
        return max(1 - threshold - margin, 0.0), 1 - threshold + margin
    at = covering.max(initial=-1) + 1
    half_cell = int(np.ceil((STEPS + 2) * spacing / (2 * (profile.outer[-1] - profile.inner[-1]))))
    low = float(misses[at - half_cell]) if at > half_cell else 0.0
    high = float(misses[at + half_cell]) if at + half_cell <= STEPS else 1.0
    return low, max(high, low + _NARROWEST)
