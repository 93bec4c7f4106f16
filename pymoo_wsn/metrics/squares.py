"""Exact coverage by axis-parallel squares."""

from functools import cached_property

import numpy as np

from pymoo_wsn.kernels.basics import Sensors
from pymoo_wsn.kernels.columns import WEIGHT, X0, X1, Y0, Y1
from pymoo_wsn.kernels.outline import Outline, build_outline
from pymoo_wsn.kernels.squares import square_areas, square_gains
from pymoo_wsn.metrics.outline import OutlineCoverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_SEAM_SHARES = (1e-12, 1e-7)  # the least and the most of a field that is put down to rounding


class SquareCoverage(OutlineCoverage):
    """Axis-parallel squares, with no grid. A sensor's radius is half the side of its square."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        # Map coordinates are a nanometre apart, so the best tiling they can express has seams.
        seam = 2 * np.spacing(np.abs(scenario.field.bounds).max())
        self._full = self.whole * (1 - np.clip(seam / scenario.radii.min(), *_SEAM_SHARES))

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`.

        Where sides coincide, coverage has a kink. The gradient there is that of slightly larger
        squares, so it is zero for a tiling.
        """
        areas, by_y = self._areas(self.outline, self.sensors, x[None])
        _, by_x = self._areas(*self._mirrored, x.reshape(-1, 2)[:, ::-1].flatten()[None])
        free = np.column_stack([by_x, by_y])[len(self.sensors.fixed) :].ravel()
        return max(areas[0] / self.whole, 0.0), free / self.whole

    @cached_property
    def _mirrored(self) -> tuple[Outline, Sensors]:
        """The field and sensors with x and y swapped. Edges turn round to keep the inside left."""
        edges = np.ascontiguousarray(self.outline.edges[:, [Y1, X1, Y0, X0, WEIGHT]])
        fixed, radii, origin_x, origin_y = self.sensors
        return build_outline(edges), Sensors(fixed[:, ::-1].copy(), radii, origin_y, origin_x)

    def _totals(self, rows: Floats) -> Floats:
        return self._areas(self.outline, self.sensors, rows)[0]

    def _areas(self, outline: Outline, sensors: Sensors, rows: Floats) -> tuple[Floats, Floats]:
        while True:
            areas, by_y = square_areas(outline, sensors, self.scenario.k, rows, self._chords)
            if not self._outgrown(areas):
                return np.where(areas > self._full, self.whole, areas), by_y

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        return self._gains_by(square_gains, x, who, spots)
