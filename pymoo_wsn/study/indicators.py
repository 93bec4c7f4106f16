"""Hypervolume and IGD+ on one scale for each problem instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np

from pymoo_wsn.model.checks import Floats

REFERENCE_POINT = 1.1
# F is of order 1, so a smaller extent is rounding noise.
_NO_EXTENT = 1e-9


@dataclass(frozen=True)
class Scale:
    """Maps `ideal` to 0 and `nadir` to 1. `best` is the front of all runs together, unscaled."""

    ideal: Floats
    nadir: Floats
    best: Floats

    @classmethod
    def pooled(
        cls,
        fronts: Sequence[Floats],
        ideal: Sequence[float] | None = None,
        nadir: Sequence[float] | None = None,
    ) -> Self:
        """From all runs' (n, n_obj) fronts. Corners that are not given are the best front's."""
        points = _finite(np.concatenate(fronts))
        best = points[non_dominated(points)]
        if ideal is not None:
            return cls(np.array(ideal), np.array(nadir), best)
        if len(best) == 0:
            unknown = np.full(points.shape[1], np.nan)
            return cls(unknown, unknown, best)
        low, high = best.min(axis=0), best.max(axis=0)
        # With one objective, or one point that beats all, the best front has no extent.
        for wider in (points.max(axis=0), low + 1):
            high = np.where(high - low > _NO_EXTENT, high, wider)
        return cls(low, high, best)

    @property
    def reference_point(self) -> Floats:
        """The hypervolume's reference point in the units of F."""
        return self.ideal + REFERENCE_POINT * (self.nadir - self.ideal)

    def hypervolume(self, F: Floats) -> float:
        """The share of the box from the ideal to the reference point that F dominates."""
        if len(F := _finite(F)) == 0:
            return 0.0
        corner = np.full(F.shape[1], REFERENCE_POINT)
        return float(moocore.hypervolume(self._scaled(F), ref=corner) / corner.prod())

    def igd_plus(self, F: Floats) -> float:
        """How far F falls short of a point of the best front, on average."""
        if len(F := _finite(F)) == 0:
            return np.inf
        F, best = self._scaled(F), self._scaled(self.best)
        if F.shape[1] == 1:
            return float(max(F.min() - best.min(), 0.0))
        return float(moocore.igd_plus(F, ref=best))

    def _scaled(self, F: Floats) -> Floats:
        return (F - self.ideal) / (self.nadir - self.ideal)


def non_dominated(F: Floats) -> np.ndarray:
    """Indices of the rows that no other beats, one of each set of equal rows."""
    if len(F) == 0:
        return np.empty(0, dtype=int)
    if F.shape[1] == 1:
        return np.array([F.argmin()])
    return np.flatnonzero(moocore.is_nondominated(F))


def _finite(F: Floats) -> Floats:
    """A point with an infinite objective lies outside every box, and near no other point."""
    return F[np.isfinite(F).all(axis=1)]
