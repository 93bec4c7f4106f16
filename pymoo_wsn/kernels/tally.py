"""Adding viewsheds up. Each is a window of bits that starts at a `word` and a `bottom` row."""

import math

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.horizon import Bits, Lattice, X, Y
from pymoo_wsn.kernels.jit import inlined, kernel
from pymoo_wsn.kernels.raster import Raster, _popcount

_ONE = np.uint64(1)


@inlined
def lowest_bit(bits: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    return _popcount(~bits & (bits - _ONE))


@kernel
def add_bits(planes: Bits, word: int, bottom: int, bits: Bits) -> None:
    """Add a viewshed to `planes`, of which plane p marks the cells that more than p masts see."""
    words, rows = bits.shape
    for i in range(word, word + words):
        for plane in range(len(planes) - 1, -1, -1):
            for row in range(bottom, bottom + rows):
                below = planes[plane - 1, i, row] if plane else ~np.uint64(0)
                planes[plane, i, row] |= below & bits[i - word, row - bottom]


@kernel
def gained_bits(raster: Raster, planes: Bits, word: int, bottom: int, bits: Bits) -> float:
    """The weighted count of the cells that a viewshed would bring to k."""
    (words, rows), k, total = bits.shape, len(planes), 0.0
    for layer in range(len(raster.weights)):
        count = 0
        for i in range(word, word + words):
            for row in range(bottom, bottom + rows):
                gained = bits[i - word, row - bottom] & raster.layers[layer, i, row]
                if k > 1:
                    gained &= planes[k - 2, i, row]
                count += _popcount(gained & ~planes[k - 1, i, row])
        total += raster.weights[layer] * count
    return total


@kernel
def cells_of(lattice: Lattice, word: int, bottom: int, bits: Bits) -> NDArray[np.uint32]:
    """The cells of a viewshed, each as ``row * columns + column``."""
    count = 0
    for some in bits.ravel():
        count += _popcount(some)
    cells, count = np.empty(count, np.uint32), 0
    for row in range(bits.shape[1]):
        for i in range(bits.shape[0]):
            rest = bits[i, row]
            while rest:
                cells[count] = (bottom + row) * lattice.columns + 64 * (word + i) + lowest_bit(rest)
                rest, count = rest & (rest - _ONE), count + 1
    return cells


@kernel
def distances_to(lattice: Lattice, cells: Ints, mast: Floats) -> Floats:
    """The metres from a mast to each of `cells`."""
    metres = np.empty(len(cells))
    for i in range(len(cells)):
        row, column = divmod(np.int64(cells[i]), lattice.columns)
        dx = lattice.west + column * lattice.width - mast[X]
        dy = lattice.south + row * lattice.height - mast[Y]
        metres[i] = math.sqrt(dx * dx + dy * dy)
    return metres
