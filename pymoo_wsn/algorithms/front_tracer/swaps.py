"""The table of poses where coverage has no gradient, so that the table must do most of the work.

A few short runs of greedy choice and swaps search all places. The places that they chose then
form a small pool, on which a long run is cheap.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from pymoo_wsn.algorithms.front_tracer.poses import PoseSearch
from pymoo_wsn.kernels.annealing import BASE, PLACE
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.swaps import Sights, row_gains, swap
from pymoo_wsn.model.checks import Floats

_SHORT, _LONG = (0.05, 0.013), (0.06, 0.015)  # temperatures, in what one sensor covers
_SHORT_SWEEPS = 4
_SWEEPS_PER_SHORT_RUN, _SWEEPS_PER_LONG_SWEEP = 30, 2  # of those that are asked for
_LONG_RUN = 250  # sweeps


class SwapSearch(PoseSearch):
    """For sensors that face every way."""

    def _anneal(
        self,
        x: Floats,
        chosen: Ints,
        sensors: Ints,
        places: Ints,
        costs: Floats | None,
        sweeps: int,
        rng: np.random.Generator,
    ) -> None:
        depths, count, bases = self.depths(x, chosen), len(self.places), sensors[:, BASE].copy()
        costs = np.zeros((1, count)) if costs is None else costs
        gains, cooling = row_gains(self._all, depths), self._cooling(_SHORT, _SHORT_SWEEPS)
        found = [
            swap(self._all, depths, gains, bases, costs, cooling, rng)
            for _ in range(1 + sweeps // _SWEEPS_PER_SHORT_RUN)
        ]
        pool = np.union1d([at for _, at in found], sensors[:, PLACE])
        rows = (np.arange(0, len(gains), count)[:, None] + pool).ravel()
        pooled = (self._sights(rows), depths, gains[rows], bases // count * len(pool))
        runs = 1 + sweeps // _SWEEPS_PER_LONG_SWEEP // _LONG_RUN
        cooling = self._cooling(_LONG, sweeps // _SWEEPS_PER_LONG_SWEEP // runs)
        for _ in range(runs):
            total, at = swap(*pooled, costs.take(pool, axis=1), cooling, rng)
            found.append((total, pool[at]))
        sensors[:, PLACE] = max(found, key=lambda pair: pair[0])[1]

    def _cooling(self, ends: tuple[float, float], sweeps: int) -> Floats:
        return self._unit * np.append(np.geomspace(*ends, sweeps), [0, 0])

    @cached_property
    def _all(self) -> Sights:
        return self._sights(np.arange(len(self._table.starts)))

    def _sights(self, rows: Ints) -> Sights:
        """Some `rows` of the table."""
        table = self._table
        firsts, stops = table.starts[rows, 0], table.stops[rows, 0]
        seen = np.concatenate([table.seen[a:b] for a, b in zip(firsts, stops, strict=True)])
        starts, shape = np.append(0, np.cumsum(stops - firsts)), (len(rows), len(table.weights))
        seers = csr_array((np.ones(len(seen), bool), seen, starts), shape).tocsc()
        by_target = seers.indptr.astype(np.int64), seers.indices.astype(np.uint32)
        return Sights(starts, seen, *by_target, table.weights, table.credits)
