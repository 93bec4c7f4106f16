"""Exact coverage of lines, by discs, squares or sectors, among walls or not."""

import numpy as np

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.outline import build_outline
from pymoo_wsn.kernels.seen_demand import AT, BY_HEADING, BY_X, SEGMENT, SENSOR, seen_stretches
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout


class LineCoverage(checks.Immutable):
    """The (s, 2, 2) `segments`, each with a weight, bound to a scenario's sensors and walls."""

    def __init__(self, sightlines: Sightlines, segments: Floats, weights: Floats) -> None:
        self._sightlines, self._scenario = sightlines, sightlines.scenario
        local = (segments - sightlines.origin).reshape(-1, 4)
        cell = float(np.median(sightlines.reaches))
        self._index = build_outline(np.column_stack([local, np.zeros(len(local))]), cell)
        self.lengths = np.hypot(*(local[:, 2:] - local[:, :2]).T)
        self.densities = weights / self.lengths
        self._rows = 4 * (len(segments) + self._scenario.n_sensors)

    def ends(self, layout: Layout, radii: Floats) -> tuple[Floats, Ints]:
        """The ends of what each sensor sees, in order along the segments, as the kernel's rows;
        and 1 for each that begins a stretch, -1 for each that ends one."""
        sensing, lines = self._scenario.sensing, self._sightlines
        poses = np.column_stack([layout.positions - lines.origin, radii, layout.facing])
        while True:
            ends = np.empty((self._rows, BY_HEADING + 1))
            count = seen_stretches(
                lines.walls, self._index, poses, sensing.is_round, sensing.field_of_view, ends
            )
            if count <= len(ends):
                order = np.lexsort((ends[:count, AT], ends[:count, SEGMENT]))
                return ends[order], 1 - 2 * (order % 2)
            self._rows = 2 * count

    def covered(self, layout: Layout, radii: Floats) -> Floats:
        """(s,) the metres of each segment that k sensors see."""
        ends, signs = self._bounding(layout, radii)
        segments = ends[:, SEGMENT].astype(np.intp)
        return np.bincount(segments, signs * ends[:, AT], len(self.lengths)).astype(float)

    def with_gradient(self, layout: Layout, radii: Floats) -> tuple[float, Floats]:
        """The covered weight, and its (n_sensors, 3) slopes by x, y and heading."""
        ends, signs = self._bounding(layout, radii)
        worth = signs * self.densities[ends[:, SEGMENT].astype(np.intp)]
        slopes = np.zeros((len(radii), 3))
        np.add.at(slopes, ends[:, SENSOR].astype(np.intp), worth[:, None] * ends[:, BY_X:])
        return float(worth @ ends[:, AT]), slopes

    def _bounding(self, layout: Layout, radii: Floats) -> tuple[Floats, Ints]:
        """The ends of the stretches that k sensors see; -1 for a start and 1 for an end."""
        ends, steps = self.ends(layout, radii)
        bounds = steps.cumsum() + (steps < 0) == self._scenario.k
        return ends[bounds], -steps[bounds]
