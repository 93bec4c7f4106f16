"""Coverage over a terrain, counted on the centres of cells."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels import raster, tally
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.horizon import HEIGHT, Lattice
from pymoo_wsn.metrics.cells import CellCoverage, allowed_miss, credit
from pymoo_wsn.metrics.lookouts import Lookouts
from pymoo_wsn.metrics.viewsheds import Masts, Viewshed, Viewsheds
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import STEPS
from pymoo_wsn.model.scenario import Scenario

_BATCH = 256  # viewsheds that are held at one time
_ROUNDING = 1e-9  # of a cell, or of a step in a table of chances


def terrain_coverage(scenario: Scenario, grid: float | None = None) -> "TerrainCoverage":
    """Coverage on cell centres `grid` apart if that is given, and else on the terrain's own."""
    return (SeenCoverage if scenario.sensing.is_binary else SeenByChance)(scenario, grid)


class TerrainCoverage(CellCoverage):
    """Viewsheds, added up in planes whose meaning is up to the subclass."""

    def __init__(self, scenario: Scenario, grid: float | None) -> None:
        terrain = scenario.field.terrain
        assert terrain is not None
        if grid is None:
            first, cell = np.array(terrain.bounds[:2]), terrain.cell
            corner = first + cell * np.floor((scenario.field.bounds[:2] - first) / cell + _ROUNDING)
            super().__init__(scenario, math.sqrt(math.prod(cell)), (*corner.tolist(), *cell))
        else:
            super().__init__(scenario, grid)
        centre = np.add(self.corner, np.divide(self.cell, 2)).tolist()
        self.masts = Masts(scenario)
        lattice = Lattice(self.layers[0], *centre, *self.cell, self.columns)  # type: ignore[call-arg]
        self.viewsheds = Viewsheds(scenario, lattice)
        self._changing = scenario.encoding.changing
        self._settled = self._blank()
        masts = self.masts.of(np.zeros(scenario.encoding.n_var))
        self._settled = self._planes(masts, scenario.encoding.settled)

    def targets(self, rng: np.random.Generator) -> Lookouts:
        return Lookouts(self, self.viewsheds, rng)

    def _totals(self, rows: Floats) -> Floats:
        planes = (self._planes(self.masts.of(x), self._changing) for x in rows)
        return np.array([self._total(one) for one in planes])

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        masts = self.masts.of(x)
        others = self._planes(masts, self._changing[self._changing != who])
        moved = masts[np.full(len(spots), who)]
        moved[:, :HEIGHT] = spots
        return np.array([self._gain(others, who, *pair) for pair in self._seen_from(moved)])

    def _planes_of(self, x: ArrayLike) -> NDArray[Any]:
        return self._planes(self.masts.of(self.scenario.encoding.rows(x)[0]), self._changing)

    def _planes(self, masts: Floats, sensors: Ints) -> NDArray[Any]:
        planes = self._settled.copy()
        for sensor, pair in zip(sensors.tolist(), self._seen_from(masts[sensors]), strict=True):
            self._add(planes, sensor, *pair)
        return planes

    def _seen_from(self, masts: Floats) -> Iterator[tuple[Floats, Viewshed]]:
        for first in range(0, len(masts), _BATCH):
            batch = masts[first : first + _BATCH]
            yield from zip(batch, self.viewsheds.of(batch), strict=True)

    @abstractmethod
    def _blank(self) -> NDArray[Any]:
        """The planes with no sensor. This also sets `whole`."""

    @abstractmethod
    def _add(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> None:
        """Add one sensor to `planes`."""

    @abstractmethod
    def _gain(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> float:
        """By how much `_add` would raise the total."""

    @abstractmethod
    def _total(self, planes: NDArray[Any]) -> float:
        """The weighted count of the covered cells."""


class SeenCoverage(TerrainCoverage):
    """Discs, squares or sectors. Plane p has a cell's bit set if more than p sensors see it."""

    def covered(self, x: ArrayLike) -> NDArray[np.bool_]:
        return self.unpack(self._planes_of(x)[-1])

    def _blank(self) -> NDArray[Any]:
        planes = np.zeros((self.scenario.k, *self.layers.shape[1:]), np.uint64)
        self._raster = raster.Raster(planes, self.layers, self.layer_weights, self.spacing, False)
        self.whole = raster.weigh(self._raster, self.layers[0])
        return planes

    def _add(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> None:
        tally.add_bits(planes, *viewshed)

    def _gain(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> float:
        return tally.gained_bits(self._raster, planes, *viewshed)

    def _total(self, planes: NDArray[Any]) -> float:
        return raster.weigh(self._raster, planes[-1])


class SeenByChance(TerrainCoverage):
    """Plane j holds, for each cell, the chance that exactly j sensors detect it (j < k)."""

    def covered(self, x: ArrayLike) -> Floats | NDArray[np.bool_]:
        return self._credit(self._planes_of(x).sum(axis=0)).reshape(self.rows, self.columns)

    def _blank(self) -> NDArray[Any]:
        self._weights = self.cell_weights().ravel()
        self.whole = float(self._weights.sum())
        planes = np.zeros((self.scenario.k, len(self._weights)))
        planes[0] = 1
        return planes

    def _add(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> None:
        cells, chances = self._chances(sensor, mast, viewshed)
        planes[:, cells] -= chances * np.diff(planes[:, cells], axis=0, prepend=0)

    def _gain(self, planes: NDArray[Any], sensor: int, mast: Floats, viewshed: Viewshed) -> float:
        cells, chances = self._chances(sensor, mast, viewshed)
        misses, weights = planes[:, cells].sum(axis=0), self._weights[cells]
        after = self._credit(misses - chances * planes[-1, cells])
        return float(np.sum(weights * after) - np.sum(weights * self._credit(misses)))

    def _total(self, planes: NDArray[Any]) -> float:
        return float(np.sum(self._weights * self._credit(planes.sum(axis=0))))

    def _credit(self, misses: Floats) -> Floats | NDArray[np.bool_]:
        return credit(misses, allowed_miss(self.scenario))

    def _chances(self, sensor: int, mast: Floats, viewshed: Viewshed) -> tuple[Ints, Floats]:
        tables, table_of, inner, outer = self.scenario.profile
        cells = self.viewsheds.cells(viewshed).astype(np.int64)
        metres = tally.distances_to(self.viewsheds.lattice, cells, mast)
        steps = (metres - inner[sensor]) * (STEPS / (outer[sensor] - inner[sensor] or 1))
        steps[steps < _ROUNDING] = 0
        return cells, np.interp(steps, np.arange(STEPS + 1.0), tables[table_of[sensor]])
