"""Exact coverage by discs."""

from typing import Any

import numpy as np

from pymoo_wsn.kernels.area import AREA, area_rows, marginal_areas
from pymoo_wsn.kernels.threads import map_tasks, thread_count
from pymoo_wsn.metrics.base import ROUNDING
from pymoo_wsn.metrics.outline import OutlineCoverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_SENSORS_PER_THREAD = 1000


class ExactCoverage(OutlineCoverage):
    """Discs, with no grid."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._most_threads = scenario.n_sensors // _SENSORS_PER_THREAD

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`."""
        areas, parts = self._areas(x[None])
        share = areas[0] / self.whole
        free = parts[len(self.sensors.fixed) :, :AREA]
        return 1.0 if share > 1 - ROUNDING else max(share, 0.0), (free / self.whole).ravel()

    def _totals(self, rows: Floats) -> Floats:
        if self._most_threads < 2 or len(rows) < 2:
            return self._areas(rows)[0]
        # A population is shared among the threads by rows already.
        return np.concatenate([self._areas(row[None], threads=1)[0] for row in rows])

    def _areas(self, rows: Floats, threads: int | None = None) -> tuple[Floats, Floats]:
        while True:
            task = self.outline, self.sensors, self.scenario.k, rows, self._chords
            if self._most_threads < 2:
                areas, parts = area_rows(*task, 0, 0)
            else:
                areas, parts = _in_shares(task, threads or min(thread_count(), self._most_threads))
            if not self._outgrown(areas):
                return areas, parts

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        return self._gains_by(marginal_areas, x, who, spots)


def _in_shares(task: tuple[Any, ...], shares: int) -> tuple[Floats, Floats]:
    """`area_rows` of one layout on several threads.

    Each circle's part comes from one share and is 0 in the others, so no sum depends on the split.
    """
    tasks = [(*task, share, shares) for share in range(shares)]
    (along_edges, parts), *others = map_tasks(area_rows, tasks)
    for _, more in others:
        parts += more
    return along_edges + parts[:, AREA].sum(), parts
