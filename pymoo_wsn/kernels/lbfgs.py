"""Projected L-BFGS for sensors' positions and headings, one evaluation at a time.

The caller scores each trial and hands it back, so it can count, record and stop as it likes.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.jit import inner, kernel
from pymoo_wsn.kernels.placement import Region, allowed_for

# When a descent ends, whether it runs in Python or in a kernel.
ROUGH, FINE, FINEST = 3e-3, 2e-4, 1e-5  # the relative progress
WINDOW = 4  # steps over which progress is judged
PATIENCE = 6  # windows at the present pace in which a descent must be able to pass its rival
MOST_STEPS = 300

_MEMORY = 8
_SUFFICIENT_DECREASE = 1e-4  # Armijo's constant
_LEAST_CURVATURE = 1e-3  # the cosine between a step and its change of gradient
_SPEED_UP = 3
_FIRST_STEP = 0.25  # of the stride
_PROBE = 1e-5  # of the stride: how far to look for an edge in the way
_BACKTRACK = (0.1, 0.5)  # the least and the most of a rejected step that is tried next
_MISSES_TO_FORGET, _STEP_AFTER_FORGETTING, _MOST_MISSES = 3, 0.3, 5
_X, _GRADIENT, _DIRECTION, _NORMAL, _NEW = range(5)  # rows of `vectors`
_VALUE, _STEP, _SCALE, _PAIRS, _MISSES = range(5)  # places in `numbers`
_CURVATURE, _ALPHA = range(2)  # rows of `products`


class Search(NamedTuple):
    vectors: Floats
    steps: Floats  # (memory, n) changes of x
    changes: Floats  # and of the gradient
    products: Floats  # for each pair: step . change, and its coefficient in the two loops
    numbers: Floats
    stride: float  # the farthest that one sensor goes in a step


def new_search(n: int, stride: float) -> Search:
    pairs = np.empty((2, _MEMORY, n))
    numbers = np.array([np.inf, 1.0, 0.0, 0.0, 0.0])
    return Search(np.zeros((5, n)), pairs[0], pairs[1], np.empty((2, _MEMORY)), numbers, stride)


@inner
def restart(search: Search) -> None:
    """Make `search` as good as new."""
    numbers = search.numbers
    numbers[_VALUE], numbers[_STEP] = np.inf, 1.0
    numbers[_SCALE] = numbers[_PAIRS] = numbers[_MISSES] = 0.0


@inner
def aim_at_zero(search: Search, value: float, gradient: Floats) -> None:
    """Shorten the first step to the one that takes a parabola from `value` down to 0."""
    steepest = 0.0
    for slope in gradient:
        steepest = max(steepest, abs(slope))
    scale = 2 * value / max(_dot(gradient, gradient), 1e-300)
    if 0 < scale * steepest < _FIRST_STEP * search.stride:
        search.numbers[_SCALE] = scale


def best_point(search: Search) -> Floats:
    """The last trial that was accepted."""
    return search.vectors[_X]


def rebase(search: Search) -> None:
    """Accept the next trial whatever its value, since the function has changed."""
    search.numbers[_VALUE] = np.inf


@inner
def _dot(a: Floats, b: Floats) -> float:
    # Two sums, for x and y, halve the wait on each addition.
    even = odd = 0.0
    for i in range(len(a) // 2):
        even += a[2 * i] * b[2 * i]
        odd += a[2 * i + 1] * b[2 * i + 1]
    return even + odd + (a[-1] * b[-1] if len(a) & 1 else 0.0)


@inner
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@inner
def _along_edges(
    region: Region, homes: Floats, reach: float, search: Search, x: Floats, gradient: Floats
) -> None:
    """Split the gradient into what a sensor can follow, and what an edge or its reach blocks."""
    free, blocked, probe = search.vectors[_NEW], search.vectors[_NORMAL], _PROBE * search.stride
    for at in range(2 * region.sensors, len(x)):
        free[at] = gradient[at]
    for i in range(region.sensors):
        gx, gy = gradient[2 * i], gradient[2 * i + 1]
        if gx != 0 or gy != 0:
            scale = probe / math.sqrt(gx * gx + gy * gy)
            px, py = x[2 * i] - scale * gx, x[2 * i + 1] - scale * gy
            qx, qy = allowed_for(region, homes, reach, i, px, py)
            if qx != px or qy != py:
                gx, gy = (x[2 * i] - qx) / scale, (x[2 * i + 1] - qy) / scale
        free[2 * i], free[2 * i + 1] = gx, gy
        blocked[2 * i], blocked[2 * i + 1] = gradient[2 * i] - gx, gradient[2 * i + 1] - gy


@inner
def _remember(search: Search, x: Floats) -> None:
    vectors, numbers = search.vectors, search.numbers
    step, change = vectors[_X], vectors[_GRADIENT]  # Both are about to be replaced.
    for i in range(len(x)):
        step[i], change[i] = x[i] - step[i], vectors[_NEW, i] - change[i]
    curvature, size = _dot(step, change), _dot(change, change)
    if curvature > _LEAST_CURVATURE * math.sqrt(size * _dot(step, step)):
        slot = int(numbers[_PAIRS]) % _MEMORY
        for i in range(len(x)):
            search.steps[slot, i], search.changes[slot, i] = step[i], change[i]
        search.products[_CURVATURE, slot] = curvature
        numbers[_PAIRS] += 1
        numbers[_SCALE] = curvature / size
    elif numbers[_MISSES] == 0:  # The slope is not easing, so go faster.
        numbers[_SCALE] *= _SPEED_UP


@inner
def _choose_direction(search: Search, sensors: int) -> bool:
    """The two-loop recursion, kept along edges and within the stride. False if it leads uphill."""
    numbers, products = search.numbers, search.products
    gradient, direction = search.vectors[_GRADIENT], search.vectors[_DIRECTION]
    pairs, steepest = int(numbers[_PAIRS]), 0.0
    for i in range(len(gradient)):
        direction[i], steepest = -gradient[i], max(steepest, abs(gradient[i]))
    if steepest == 0:
        return False
    if numbers[_SCALE] == 0:
        numbers[_SCALE] = _FIRST_STEP * search.stride / steepest
    for pair in range(pairs - 1, max(pairs - _MEMORY, 0) - 1, -1):
        slot = pair % _MEMORY
        products[_ALPHA, slot] = _dot(search.steps[slot], direction) / products[_CURVATURE, slot]
        _add(direction, -products[_ALPHA, slot], search.changes[slot])
    for i in range(len(direction)):
        direction[i] *= numbers[_SCALE]
    for pair in range(max(pairs - _MEMORY, 0), pairs):
        slot = pair % _MEMORY
        back = _dot(search.changes[slot], direction) / products[_CURVATURE, slot]
        _add(direction, products[_ALPHA, slot] - back, search.steps[slot])
    for at in range(2 * sensors, len(direction)):
        direction[at] = min(max(direction[at], -search.stride), search.stride)
    for i in range(sensors):
        dx, dy = direction[2 * i], direction[2 * i + 1]
        nx, ny = search.vectors[_NORMAL, 2 * i], search.vectors[_NORMAL, 2 * i + 1]
        if nx != 0 or ny != 0:
            into = (dx * nx + dy * ny) / (nx * nx + ny * ny)
            dx, dy = dx - into * nx, dy - into * ny
        if dx * dx + dy * dy > search.stride**2:
            shrink = search.stride / math.sqrt(dx * dx + dy * dy)
            dx, dy = dx * shrink, dy * shrink
        direction[2 * i], direction[2 * i + 1] = dx, dy
    return _dot(direction, gradient) < 0


@kernel
def advance(
    region: Region,
    homes: Floats,
    reach: float,
    search: Search,
    x: Floats,
    value: float,
    gradient: Floats,
) -> tuple[bool, Floats]:
    """Take in the trial `x`. Returns whether the search is stuck, and the next trial."""
    vectors, numbers = search.vectors, search.numbers
    slope = 0.0
    for i in range(len(x)):
        slope += vectors[_GRADIENT, i] * (x[i] - vectors[_X, i])
    if value < numbers[_VALUE] + _SUFFICIENT_DECREASE * min(slope, 0.0):
        _along_edges(region, homes, reach, search, x, gradient)
        if numbers[_VALUE] < np.inf:
            _remember(search, x)
        for i in range(len(x)):
            vectors[_X, i], vectors[_GRADIENT, i] = x[i], vectors[_NEW, i]
        numbers[_VALUE], numbers[_STEP], numbers[_MISSES] = value, 1.0, 0
        if not _choose_direction(search, region.sensors):
            numbers[_PAIRS] = 0
            if not _choose_direction(search, region.sensors):
                return True, x
    else:
        numbers[_MISSES] += 1
        parabola = -slope / (2 * (value - numbers[_VALUE] - slope))
        numbers[_STEP] *= (
            min(parabola, _BACKTRACK[1]) if parabola > _BACKTRACK[0] else _BACKTRACK[0]
        )
        if numbers[_MISSES] > _MOST_MISSES:
            return True, x
        if numbers[_MISSES] == _MISSES_TO_FORGET and numbers[_PAIRS] > 0:
            # The memory misleads at a kink.
            numbers[_PAIRS], numbers[_STEP] = 0, _STEP_AFTER_FORGETTING
            _choose_direction(search, region.sensors)
    trial, step = np.empty(len(x)), numbers[_STEP]
    for at in range(2 * region.sensors, len(x)):
        trial[at] = vectors[_X, at] + step * vectors[_DIRECTION, at]
    for i in range(region.sensors):
        px = vectors[_X, 2 * i] + step * vectors[_DIRECTION, 2 * i]
        py = vectors[_X, 2 * i + 1] + step * vectors[_DIRECTION, 2 * i + 1]
        trial[2 * i], trial[2 * i + 1] = allowed_for(region, homes, reach, i, px, py)
    return False, trial
