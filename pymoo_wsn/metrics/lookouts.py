"""Targets on a terrain, and the places from which they are seen best."""

import heapq
import math

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.horizon import Lattice
from pymoo_wsn.metrics.cells import CellCoverage
from pymoo_wsn.metrics.peaks import peaks
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.metrics.targets import Targets
from pymoo_wsn.metrics.viewsheds import Masts, Viewsheds
from pymoo_wsn.model.checks import Floats

PER_FOOTPRINT = 2500  # the most targets under one sensor
_MOST = 500_000  # in the field's box
_PEAKS = 0.85  # of the places
_AROUND, _SPREAD = 4, 0.02  # new places around each of the best, and how far, in radii
_NEARLY = 0.9  # of the best gain is good enough for a greedy choice
_SEEN_AGAIN = 0.6  # what a target is still worth, each time that a better place has seen it


class Lookouts(Targets):
    """The cells that are counted, or every few of them each way if a sensor spans very many."""

    def __init__(self, cells: CellCoverage, own: Viewsheds, rng: np.random.Generator) -> None:
        scenario, lattice = cells.scenario, own.lattice
        radii = scenario.sensing.covering_radii(scenario.radii)
        self._scenario = scenario
        self._masts = Masts(scenario, None if scenario.sensing.is_binary else radii)
        footprint = min(np.median(scenario.sensing.footprint_areas(radii)), scenario.field.area)
        excess = max(
            footprint / cells.spacing**2 / PER_FOOTPRINT, cells.rows * cells.columns / _MOST
        )
        step = math.ceil(math.sqrt(excess))
        weights, lattice = _thinned(cells, lattice, step, rng)
        self._viewsheds = own if lattice is own.lattice else Viewsheds(scenario, lattice)
        rows, columns = np.nonzero(weights)
        self.points = np.column_stack(
            [lattice.west + columns * lattice.width, lattice.south + rows * lattice.height]
        )
        self.weights = weights[rows, columns] / weights.sum()
        self._numbers = (np.cumsum(weights != 0) - 1).astype(np.uint32)

    def seen(self, places: Floats, sensors: Ints) -> tuple[Ints, NDArray[np.uint32]]:
        rows = self._rows(places, sensors)
        return np.cumsum([0, *map(len, rows)]), np.concatenate([self._numbers[:0], *rows])

    def places(self, placement: Placement, count: int, rng: np.random.Generator) -> Floats:
        """Peaks first, and then places around those that see most of what others do not.

        Each place that is scored here is returned, and its viewshed is remembered for the table.
        """
        scenario = self._scenario
        assert scenario.field.terrain is not None
        if not count:
            return np.empty((0, 2))
        places = peaks(scenario.field.terrain, placement, math.ceil(_PEAKS * count), rng)
        if not (more := count - len(places)):
            return places
        rows = self._rows(places, np.full(len(places), scenario.n_sensors - 1))
        best = places[_most_useful(rows, self.weights, math.ceil(more / _AROUND))]
        spreads = _SPREAD * scenario.typical_radius * rng.random((more, 1))
        around = np.resize(best, (more, 2)) + spreads * rng.normal(size=(more, 2))
        return np.concatenate([places, placement.repair_points(scenario.n_free, around)])

    def _rows(self, places: Floats, sensors: Ints) -> list[NDArray[np.uint32]]:
        viewsheds = self._viewsheds.of(self._masts.at(places, sensors))
        return [self._numbers[self._viewsheds.cells(viewshed)] for viewshed in viewsheds]


def _most_useful(rows: list[NDArray[np.uint32]], weights: Floats, count: int) -> list[int]:
    """`count` of the `rows`, chosen greedily. Gains only fall, so most need no second look."""
    worth, chosen = weights.copy(), list[int]()
    heap = sorted((-worth[row].sum(), index) for index, row in enumerate(rows))
    while heap and len(chosen) < count:
        index = heapq.heappop(heap)[1]
        gain = worth[rows[index]].sum()
        if heap and gain < -heap[0][0] * _NEARLY:
            heapq.heappush(heap, (-gain, index))
        else:
            chosen.append(index)
            worth[rows[index]] *= _SEEN_AGAIN
    return chosen


def _thinned(
    cells: CellCoverage, lattice: Lattice, step: int, rng: np.random.Generator
) -> tuple[Floats, Lattice]:
    """The (rows, columns) weights and the lattice of every `step`th cell each way."""
    word, row = np.nonzero(lattice.inside)
    drawn = rng.integers(len(row))  # The lattice runs through a cell of the field, however thin.
    bit = int(lattice.inside[word[drawn], row[drawn]]).bit_length() - 1
    bottom, left = int(row[drawn]) % step, (64 * int(word[drawn]) + bit) % step
    masks = [cells.unpack(layer[:, bottom::step])[:, left::step] for layer in cells.layers]
    weights = np.tensordot(cells.layer_weights, masks, 1)
    if step == 1:
        return weights, lattice
    padded = np.pad(masks[0], ((0, 0), (0, -masks[0].shape[1] % 64)))
    inside = np.packbits(padded, axis=1, bitorder="little").view("<u8").T.copy()
    west, south = lattice.west + left * lattice.width, lattice.south + bottom * lattice.height
    size = step * lattice.width, step * lattice.height
    return weights, Lattice(inside, west, south, *size, weights.shape[1])
