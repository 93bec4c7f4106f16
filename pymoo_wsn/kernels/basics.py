"""Array types and small steps that several kernels share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.columns import X, Y
from pymoo_wsn.kernels.jit import inlined, inner

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_SHORT = 26


class Sensors(NamedTuple):
    """What stays the same from one solution to the next."""

    fixed: Floats  # (s, 2) stationary positions
    radii: Floats  # stationary first, then free
    origin_x: float  # Kernels work relative to this point, so map coordinates lose no digits.
    origin_y: float


@inner
def place(sensors: Sensors, x: Floats, xs: Floats, ys: Floats) -> None:
    """Fill `xs` and `ys` with every sensor's position relative to the origin."""
    fixed = len(sensors.fixed)
    for i in range(fixed):
        xs[i] = sensors.fixed[i, X] - sensors.origin_x
        ys[i] = sensors.fixed[i, Y] - sensors.origin_y
    for i in range(len(sensors.radii) - fixed):
        xs[fixed + i] = x[2 * i + X] - sensors.origin_x
        ys[fixed + i] = x[2 * i + Y] - sensors.origin_y


@inner
def index_below(value: float, count: int) -> int:
    """`value` rounded down into 0 .. count - 1; NaN gives 0, so no index leaves its array."""
    if value >= count:
        return count - 1
    return int(value) if value > 0 else 0


@inlined
def sort_pairs(keys: Floats, payload: Ints, count: int) -> None:
    """Sort the first `count` keys, and their payload with them."""
    if count <= _SHORT:
        # An insertion sort with no branch on the keys, each of which would be a coin toss.
        for i in range(1, count):
            key, carried = keys[np.uint64(i)], payload[np.uint64(i)]
            for j in range(i):
                other, its = keys[np.uint64(j)], payload[np.uint64(j)]
                swap = (carried ^ its) & -np.int64(key < other)
                keys[np.uint64(j)], payload[np.uint64(j)] = min(key, other), its ^ swap
                key, carried = max(key, other), carried ^ swap
            keys[np.uint64(i)], payload[np.uint64(i)] = key, carried
    else:
        _shell_sort(keys, payload, count)


@inner
def _shell_sort(keys: Floats, payload: Ints, count: int) -> None:
    gap = 1
    while gap * 24 < count:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            key, carried = keys[np.uint64(i)], payload[np.uint64(i)]
            j = i
            # Unsigned indices spare the test for a negative one.
            while j >= gap and keys[np.uint64(j - gap)] > key:
                keys[np.uint64(j)] = keys[np.uint64(j - gap)]
                payload[np.uint64(j)] = payload[np.uint64(j - gap)]
                j -= gap
            keys[np.uint64(j)], payload[np.uint64(j)] = key, carried
        gap //= 3
