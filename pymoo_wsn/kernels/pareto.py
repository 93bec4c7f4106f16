"""Dominance, and thinning a front to the points that matter most."""

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.jit import inner, kernel

Flags = NDArray[np.bool_]

_FIRST, _SECOND = range(2)  # objectives


@inner
def _no_worse(A: Floats, a: int, B: Floats, b: int) -> bool:
    no_worse = True
    for column in range(A.shape[1]):
        no_worse &= A[a, column] <= B[b, column]
    return no_worse


@kernel
def merge(front: Floats, F: Floats, CV: Floats) -> tuple[int, Flags, Flags]:
    """Offer the feasible rows of `F` to a non-dominated `front`; of equal points the older stays.

    Returns how many rows enter, which members of the front stay, and which rows enter.
    """
    stays, enters = np.empty(len(front), np.bool_), np.empty(len(F), np.bool_)
    for old in range(len(front)):
        stays[old] = True
    count = 0
    for new in range(len(F)):
        good = CV[new] <= 0 and _no_worse(F, new, F, new)  # The latter is false for a NaN.
        old = 0
        while good and old < len(front):
            good, old = not _no_worse(front, old, F, new), old + 1
        for other in range(new):
            good = good and not (enters[other] and _no_worse(F, other, F, new))
        enters[new] = good
        if good:
            count += 1
            for old in range(len(front)):
                stays[old] = stays[old] and not _no_worse(F, new, front, old)
            for other in range(new):
                if enters[other] and _no_worse(F, new, F, other):
                    enters[other], count = False, count - 1
    return count, stays, enters


@inner
def _least(worth: Floats, kept: Flags) -> int:
    least = -1
    for i in range(len(worth)):
        if kept[i] and (least < 0 or worth[i] < worth[least]):
            least = i
    return least


@kernel
def thin_by_hypervolume(F: Floats, size: int, kept: Flags) -> None:
    """Clear all but `size` of `kept`, for two objectives sorted by the first. The ends stay."""
    n = len(F)
    before, after, worth = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n)
    for i in range(n):
        before[i], after[i], worth[i] = i - 1, i + 1, np.inf
        if 0 < i < n - 1:
            worth[i] = (F[i + 1, _FIRST] - F[i, _FIRST]) * (F[i - 1, _SECOND] - F[i, _SECOND])
    for _ in range(n - size):
        gone = _least(worth, kept)
        kept[gone], left, right = False, before[gone], after[gone]
        if left >= 0:
            after[left] = right
        if right < n:
            before[right] = left
        for i in (left, right):
            if 0 <= i < n and before[i] >= 0 and after[i] < n:
                worth[i] = (F[after[i], _FIRST] - F[i, _FIRST]) * (
                    F[before[i], _SECOND] - F[i, _SECOND]
                )
