"""Coverage of cell centres by line of sight, for any sensing model."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.shade import HEADING, add_seen
from pymoo_wsn.metrics.cells import DetectedCoverage
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import Profile
from pymoo_wsn.model.scenario import Scenario

_INCLUSIVE = 1 + 1e-12  # A centre on a square's side counts, whichever way it rounds.


class ShadedCoverage(DetectedCoverage):
    """A raster on which walls cast shadows, and sensors may face one way."""

    def __init__(self, scenario: Scenario, spacing: float) -> None:
        self._lines = Sightlines(scenario)
        self._first_centre = (
            np.subtract(scenario.field.bounds[:2], self._lines.origin) + spacing / 2
        )
        self._half_sides = scenario.radii * (
            _INCLUSIVE + (np.inf if scenario.sensing.is_round else 0)
        )
        self._changing = scenario.encoding.changing
        profile = None
        if scenario.sensing.is_binary:
            zeros = np.zeros(scenario.n_sensors)
            profile = Profile(np.ones((1, 2)), zeros.astype(np.intp), zeros, self._lines.reaches)
        super().__init__(scenario, spacing, profile)

    def covered(self, x: ArrayLike) -> Floats | NDArray[np.bool_]:
        poses = self._poses(self.scenario.encoding.rows(x)[0])
        return self._credit(self._added(self.grid.planes, self._changing, poses))

    def _stationary_planes(self) -> Floats:
        encoding = self.scenario.encoding
        poses = self._poses(np.zeros(encoding.n_var))
        return self._added(self.grid.planes, encoding.settled, poses)

    def _totals(self, rows: Floats) -> Floats:
        return np.array([(self.grid.weights * self.covered(x)).sum() for x in rows])

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        """Off by what the others see without it, which is the same for every spot."""
        poses, totals = self._poses(x), []
        others = self._added(self.grid.planes, self._changing[self._changing != who], poses)
        for spot in spots:
            poses[who, :HEADING] = spot - self._lines.origin
            planes = self._added(others, np.array([who]), poses)
            totals.append((self.grid.weights * self._credit(planes)).sum())
        return np.array(totals)

    def _poses(self, x: Floats) -> Floats:
        layout = self.scenario.encoding.layout(x)
        local = layout.positions - self._lines.origin
        return np.column_stack([local, layout.facing, self._half_sides])

    def _added(self, planes: Floats, numbers: Ints, poses: Floats) -> Floats:
        planes, angle = planes.copy(), self.scenario.sensing.field_of_view
        walls = self._lines.walls
        add_seen(self.grid, walls, self._first_centre, angle, numbers, poses[numbers], planes)
        return planes
