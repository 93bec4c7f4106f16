"""What every coverage metric offers, and the exact one for discs."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.area import area_rows, sole_areas
from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.arrays import rows_of, sensors_of, weighted_outline
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_ROUNDING = 1e-12  # A field covered but for this share is covered.


class Coverage(checks.Immutable, ABC):
    """A scenario bound to a coverage kernel."""

    whole: float  # the kernel's figure for a fully covered field
    is_exact = True  # if not, it counts cells

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.sensors = sensors_of(scenario, scenario.field.bounds)

    def values(self, X: ArrayLike) -> Floats:
        """(n,) coverage of each solution, 0 to 1."""
        rows = rows_of(X, self.scenario)
        shares = map_rows(self._totals, rows, self.scenario.n_sensors) / self.whole
        return np.where(shares > 1 - _ROUNDING, 1.0, np.maximum(shares, 0.0))

    def gains(self, x: Floats, sensor: int, candidates: Floats) -> Floats:
        """(c,) change in coverage if free sensor `sensor` went to each of `candidates` (c, 2)."""
        x = np.ascontiguousarray(x, dtype=float)
        spots = np.concatenate([x[None, 2 * sensor : 2 * sensor + 2], candidates])
        sole = self._sole(x, len(self.sensors.fixed) + int(sensor), spots)
        return (sole[1:] - sole[0]) / self.whole

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`. Only an exact metric has it."""
        raise NotImplementedError

    @abstractmethod
    def _totals(self, rows: Floats) -> Floats:
        """Each row's covered part, in the unit of `whole`."""

    @abstractmethod
    def _sole(self, x: Floats, who: int, spots: Floats) -> Floats:
        """What sensor `who` would add to the others from each spot, in the unit of `whole`."""


class ExactCoverage(Coverage):
    """Discs, with no grid."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.outline = weighted_outline(scenario.field)
        self.whole = scenario.field.weighted_area
        # Kernels answer infinity where this is too little room, and are asked again with more.
        self._chords = 4 * scenario.n_sensors + 2 * len(self.outline.edges)

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`."""
        areas, gradient = self._areas(x[None])
        share = areas[0] / self.whole
        free = gradient[len(self.sensors.fixed) :].ravel()
        return 1.0 if share > 1 - _ROUNDING else max(share, 0.0), free / self.whole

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

    def _sole(self, x: Floats, who: int, spots: Floats) -> Floats:
        while True:
            areas = sole_areas(
                self.outline, self.sensors, self.scenario.k, x, who, spots, self._chords
            )
            if np.inf not in areas.tolist():
                return areas
            self._chords *= 4
