"""Coverage of cell centres by discs or squares, with one bit per cell.

Plane p has a cell's bit set when more than p sensors cover it. Planes are stored as
(plane, word, row): the rows under one sensor are then side by side, and its loop vectorises.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Sensors, index_below
from pymoo_wsn.kernels.columns import X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inner, kernel

Bits = NDArray[np.uint64]

_ALL = np.uint64(0xFFFFFFFFFFFFFFFF)
_INCLUSIVE = 1 + 1e-12  # A centre on the rim counts, whichever way it rounds.


class Raster(NamedTuple):
    """A field as cells, with what the stationary sensors cover."""

    planes: Bits  # (k, words, rows)
    layers: Bits  # (layers, words, rows): the cells of each weighted layer of the field
    weights: Floats
    spacing: float
    square: bool


@inner
def _from_bit(first: int) -> np.uint64:
    """A word with the bits from `first` up set."""
    return _ALL << np.uint64(max(first, 0) & 63) if first < 64 else np.uint64(0)


@inner
def _popcount(word: np.uint64) -> int:
    # LLVM knows this form, and makes one instruction of it.
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]


@kernel
def fill_polygon(edges: Floats, spacing: float, cells: Bits) -> None:
    """Set the `cells` (words, rows) whose centres lie inside `edges`, by the even-odd rule."""
    words, rows = cells.shape
    for e in range(len(edges)):
        x0, y0 = edges[e, X0] / spacing - 0.5, edges[e, Y0] / spacing - 0.5
        x1, y1 = edges[e, X1] / spacing - 0.5, edges[e, Y1] / spacing - 0.5
        for row in range(max(math.ceil(min(y0, y1)), 0), min(math.ceil(max(y0, y1)), rows)):
            first = max(math.ceil(x0 + (x1 - x0) * (row - y0) / (y1 - y0)), 0)
            for word in range(first // 64, words):
                cells[word, row] ^= _from_bit(first - 64 * word)


@inner
def _in_cells(
    raster: Raster, sensors: Sensors, x: float, y: float, sensor: int
) -> tuple[float, float, float]:
    """A sensor's x, y and radius in cells, with the first cell's centre at zero."""
    scale = 1 / raster.spacing
    return (
        (x - sensors.origin_x) * scale - 0.5,
        (y - sensors.origin_y) * scale - 0.5,
        sensors.radii[sensor] * scale * _INCLUSIVE,
    )


@inner
def _box(planes: Bits, x: float, y: float, radius: float) -> tuple[int, int, int, int]:
    """The first word, the word past the last, and likewise the rows, under a sensor."""
    words, rows = planes.shape[1], planes.shape[2]
    return (
        index_below((x - radius) / 64, words),
        index_below((x + radius) / 64, words) + 1,
        index_below(np.ceil(y - radius), rows + 1),
        index_below(y + radius + 1, rows + 1),
    )


@inner
def _spans(x: float, y: float, radius: float, square: bool, count: int, masks: Bits) -> None:
    """The covered bits of `count` rows; x and y are measured from their first cell."""
    curved = 0.0 if square else 1.0
    # Whole vectors only: a scalar tail would cost more than the rows to spare.
    for row in range((count + 15) & -16):
        half = math.sqrt(abs(radius * radius - curved * (row - y) * (row - y)))
        first, stop = np.ceil(x - half), np.floor(x + half) + 1
        masks[row] = _from_bit(int(first)) & ~_from_bit(int(stop))


@inner
def _stamp(planes: Bits, x: float, y: float, radius: float, square: bool, masks: Bits) -> None:
    first, stop, bottom, top = _box(planes, x, y, radius)
    for word in range(first, stop):
        _spans(x - 64 * word, y - bottom, radius, square, top - bottom, masks)
        for plane in range(len(planes) - 1, 0, -1):
            upper, lower = planes[plane, word, bottom:top], planes[plane - 1, word, bottom:top]
            for row in range(top - bottom):
                upper[row] |= lower[row] & masks[row]
        lowest = planes[0, word, bottom:top]
        for row in range(top - bottom):
            lowest[row] |= masks[row]


@kernel
def stamp_all(raster: Raster, sensors: Sensors, first: int, x: Floats, planes: Bits) -> None:
    """Add to `planes` the sensors at `x`, the first of which has the number `first`."""
    masks = np.empty(planes.shape[2] + 16, np.uint64)
    for i in range(len(x) // 2):
        px, py, radius = _in_cells(raster, sensors, x[2 * i + X], x[2 * i + Y], first + i)
        _stamp(planes, px, py, radius, raster.square, masks)


@kernel
def weigh(raster: Raster, cells: Bits) -> float:
    """The weighted count of the `cells` (words, rows) that are set and in the field."""
    flat, total = cells.reshape(-1), 0.0
    for layer in range(len(raster.weights)):
        inside, count = raster.layers[layer].reshape(-1), 0
        for at in range(len(flat)):
            count += _popcount(flat[at] & inside[at])
        total += raster.weights[layer] * count
    return total


@kernel
def raster_rows(raster: Raster, sensors: Sensors, population: Floats) -> Floats:
    """Each row's weighted count of k-covered cells."""
    planes = np.empty_like(raster.planes)
    source, target = raster.planes.reshape(-1), planes.reshape(-1)
    out = np.empty(len(population))
    for row in range(len(population)):
        for at in range(len(source)):
            target[at] = source[at]
        stamp_all(raster, sensors, len(sensors.fixed), population[row], planes)
        out[row] = weigh(raster, planes[-1])
    return out


@kernel
def marginal_cells(raster: Raster, sensors: Sensors, x: Floats, who: int, spots: Floats) -> Floats:
    """The marginal gain of sensor `who` at each spot: the weighted cells it would bring to k."""
    k, fixed = len(raster.planes), len(sensors.fixed)
    first, stop, bottom, top = raster.planes.shape[1], 0, raster.planes.shape[2], 0
    for i in range(len(spots)):
        px, py, radius = _in_cells(raster, sensors, spots[i, X], spots[i, Y], who)
        word_from, word_to, low, high = _box(raster.planes, px, py, radius)
        first, stop = min(first, word_from), max(stop, word_to)
        bottom, top = min(bottom, low), max(top, high)
    # Only the window under the spots is redrawn.
    planes = raster.planes[:, first:stop, bottom:top].copy()
    masks = np.empty(top - bottom + 16, np.uint64)
    for i in range(len(x) // 2):
        px, py, radius = _in_cells(raster, sensors, x[2 * i + X], x[2 * i + Y], fixed + i)
        if fixed + i != who and 64 * first - radius <= px <= 64 * stop + radius:
            _stamp(planes, px - 64 * first, py - bottom, radius, raster.square, masks)
    out = np.zeros(len(spots))
    for i in range(len(spots)):
        px, py, radius = _in_cells(raster, sensors, spots[i, X], spots[i, Y], who)
        word_from, word_to, low, high = _box(raster.planes, px, py, radius)
        for word in range(word_from, word_to):
            _spans(px - 64 * word, py - low, radius, raster.square, high - low, masks)
            for row in range(low, high):
                gained = masks[row - low] & ~planes[k - 1, word - first, row - bottom]
                if k > 1:
                    gained &= planes[k - 2, word - first, row - bottom]
                for layer in range(len(raster.weights)):
                    inside = raster.layers[layer, word, row]
                    out[i] += raster.weights[layer] * _popcount(gained & inside)
    return out
