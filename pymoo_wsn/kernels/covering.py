"""Sets of points as the rows of a sparse matrix: row i is ``numbers[starts[i]:starts[i + 1]]``."""

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.jit import kernel
from pymoo_wsn.kernels.points import Numbers

Flags = NDArray[np.bool_]


@kernel
def transposed(starts: Ints, numbers: Numbers, count: int) -> tuple[Ints, Numbers]:
    """For each of `count` points, the rows that hold it, in rising order."""
    ends = np.zeros(count + 2, np.int64)
    for number in numbers:
        ends[number + 2] += 1
    for point in range(count):
        ends[point + 2] += ends[point + 1]
    rows = np.empty(len(numbers), np.uint32)
    for row in range(len(starts) - 1):
        for number in numbers[starts[row] : starts[row + 1]]:
            rows[ends[number + 1]] = row
            ends[number + 1] += 1
    return ends[:-1], rows


@kernel
def surpassed(
    starts: Ints, numbers: Numbers, row_starts: Ints, rows: Numbers, costs: Floats, groups: Ints
) -> Flags:
    """Whether a row is empty, or another holds all its points at no more cost.

    Of equal rows the first stays. A row whose group is not -1 can only replace one of that group.
    """
    sizes, dropped = starts[1:] - starts[:-1], np.zeros(len(costs), np.bool_)
    rivals = np.empty(len(costs), np.int64)
    # Large rows come first, since a dropped row need not be a rival: the row that replaced it is.
    for row in np.argsort(-sizes):
        own, count = numbers[starts[row] : starts[row + 1]], 0
        if len(own):
            for other in rows[row_starts[own[0]] : row_starts[own[0] + 1]]:
                if dropped[other]:
                    continue
                is_no_worse = sizes[other] >= sizes[row] and costs[other] <= costs[row]
                is_better = sizes[other] > sizes[row] or costs[other] < costs[row] or other < row
                rivals[count] = other
                count += is_no_worse and is_better and groups[other] in (-1, groups[row])
        # From both ends by turns, since the points that rule out most rivals lie far apart.
        for step in range(1, len(own)):
            if count == 0:
                break
            point = own[len(own) - 1 - step // 2 if step % 2 else step // 2]
            at, stop, kept = row_starts[point], row_starts[point + 1], 0
            for rival in rivals[:count]:
                high = stop
                while at < high:
                    middle = (at + high) // 2
                    at, high = (middle + 1, high) if rows[middle] < rival else (at, middle)
                rivals[kept] = rival
                kept += at < stop and rows[at] == rival
            count = kept
        dropped[row] = count > 0 or len(own) == 0
    return dropped


@kernel
def row_sums(starts: Ints, numbers: Numbers, values: Floats) -> Floats:
    """For each row, the sum of the `values` of its points."""
    sums = np.empty(len(starts) - 1)
    for row in range(len(sums)):
        at, stop, even, odd = starts[row], starts[row + 1], 0.0, 0.0
        while at + 1 < stop:  # Two sums halve the wait on each addition.
            even += values[numbers[np.uint64(at)]]
            odd += values[numbers[np.uint64(at + 1)]]
            at += 2
        sums[row] = even + odd + (values[numbers[at]] if at < stop else 0.0)
    return sums


@kernel
def selected(starts: Ints, numbers: Numbers, rows: Ints, renumbered: Ints) -> tuple[Ints, Numbers]:
    """Some `rows`, with their points `renumbered`, and without those whose new number is -1."""
    ends, most = np.zeros(len(rows) + 1, np.int64), 1
    for row in rows:
        most += starts[row + 1] - starts[row]
    kept, count = np.empty(most, np.uint32), 0
    for i in range(len(rows)):
        for number in numbers[starts[rows[i]] : starts[rows[i] + 1]]:
            kept[count] = renumbered[number]
            count += renumbered[number] >= 0
        ends[i + 1] = count
    return ends, kept[:count]


@kernel
def signatures(starts: Ints, numbers: Numbers, keys: Ints, count: int) -> Ints:
    """(count, 2) for each point, the (rows, 2) random `keys` of its rows, combined."""
    combined = np.zeros((count, 2), np.int64)
    for row in range(len(starts) - 1):
        for number in numbers[starts[row] : starts[row + 1]]:
            combined[number, 0] ^= keys[row, 0]
            combined[number, 1] ^= keys[row, 1]
    return combined
