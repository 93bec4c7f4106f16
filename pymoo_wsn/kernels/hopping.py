"""Basin hopping for discs: perturb some sensors, descend, and keep the better layout.

It runs whole in one kernel, without the GIL, on a window of a layout or on all of a small one.
"""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels import lbfgs
from pymoo_wsn.kernels.area import area_rows
from pymoo_wsn.kernels.basics import Floats, Sensors
from pymoo_wsn.kernels.columns import X, Y
from pymoo_wsn.kernels.jit import inner, kernel, nested
from pymoo_wsn.kernels.lbfgs import FINE, FINEST, MOST_STEPS, PATIENCE, WINDOW
from pymoo_wsn.kernels.outline import Outline
from pymoo_wsn.kernels.placement import Region, allowed_for

_SWAP_BELOW, _JUMP_BELOW = 0.35, 0.65  # one draw is compared with these; the rest shakes
_GAP_SPOTS = (4, 128)  # random points, of which the least covered is the gap
_TOURNAMENT = 4  # sensors tried for one gap
_SHAKEN = (2, 48)  # sensors
SHAKE = (0.6, 1.6)  # radii, for one sensor
SHAKE_FALLOFF = 0.3  # the power of their number by which more sensors are shaken less
_COVERED = 1e-12  # of the merit of no coverage


class Window(NamedTuple):
    """The sensors that may move, with those around them as the fixed ones of `sensors`."""

    outline: Outline
    sensors: Sensors
    k: int
    region: Region
    homes: Floats  # of the first sensors
    reach: float
    bounds: tuple[float, float, float, float]  # where gaps are looked for


class Merit(NamedTuple):
    """``(top - area) + price * sum(d**2 / 2)``; with a width, of ``hypot(d, width)`` instead."""

    top: float
    price: float
    width: float
    least_scale: float  # Progress is judged against the merit, but no less than this.
    tolerance: float  # the share by which a worse layout may be gone on from


@inner
def _move_cost(merit: Merit, window: Window, sensor: int, x: float, y: float) -> float:
    if sensor >= len(window.homes):
        return 0.0
    squared = (x - window.homes[sensor, X]) ** 2 + (y - window.homes[sensor, Y]) ** 2
    if squared > window.reach**2 * (1 + 1e-9):
        return 1e3 * merit.top * squared / window.reach**2
    if merit.width == 0:
        return merit.price * squared / 2
    return merit.price * (math.sqrt(squared + merit.width**2) - merit.width)


@kernel
def merit_at(window: Window, merit: Merit, x: Floats) -> tuple[float, Floats]:
    """The merit, and its gradient."""
    sensors, chords = window.sensors, 16 * len(window.sensors.radii) + 2 * len(window.outline.edges)
    areas, slopes = area_rows(window.outline, sensors, window.k, x.reshape(1, -1), chords, 0, 0)
    value, gradient = merit.top - areas[0] if areas[0] < np.inf else np.inf, np.empty(len(x))
    for i in range(len(x) // 2):
        gx, gy = -slopes[len(sensors.fixed) + i, X], -slopes[len(sensors.fixed) + i, Y]
        if i < len(window.homes) and merit.price > 0:
            dx, dy = x[2 * i] - window.homes[i, X], x[2 * i + 1] - window.homes[i, Y]
            value += _move_cost(merit, window, i, x[2 * i], x[2 * i + 1])
            pull = merit.price / (
                math.sqrt(dx * dx + dy * dy + merit.width**2) if merit.width else 1
            )
            gx, gy = gx + pull * dx, gy + pull * dy
        gradient[2 * i], gradient[2 * i + 1] = gx, gy
    return value, gradient


@nested
def _descend(
    window: Window,
    merit: Merit,
    search: lbfgs.Search,
    x: Floats,
    tolerance: float,
    rival: float,
    most: int,
) -> tuple[Floats, float, int]:
    """The layout at the bottom, its merit, and the evaluations that it took, at least one."""
    lbfgs.restart(search)
    best, recent, kept, least = x, np.empty(WINDOW), 0, np.inf
    for step in range(1, min(most, MOST_STEPS) + 1):
        value, gradient = merit_at(window, merit, x)
        if step == 1 and merit.least_scale == 0:  # The last gaps are far smaller than a stride.
            lbfgs.aim_at_zero(search, value, gradient)
        if value < least:
            pace = recent[kept % WINDOW] - value if kept >= WINDOW else np.inf
            best, least, recent[kept % WINDOW], kept = x, value, value, kept + 1
            is_slow = pace < tolerance * max(value, merit.least_scale)
            if is_slow or value - PATIENCE * pace > rival or _is_covered(merit, value):
                return best, least, step
        stuck, x = lbfgs.advance(
            window.region, window.homes, window.reach, search, x, value, gradient
        )
        if stuck:
            return best, least, step
    return best, least, min(most, MOST_STEPS)


@inner
def _is_covered(merit: Merit, value: float) -> bool:
    return merit.least_scale == 0 and value < _COVERED * merit.top


@inner
def _log_uniform(limits: tuple[int, int], rng: np.random.Generator) -> int:
    return int(limits[0] * (limits[1] / limits[0]) ** rng.random())


@inner
def _gap(window: Window, x: Floats, spots: int, rng: np.random.Generator) -> tuple[float, float]:
    """Of some random points, the one that lies least deep in the discs."""
    left, bottom, right, top = window.bounds
    fixed, radii = window.sensors.fixed, window.sensors.radii
    best_x, best_y, least = 0.0, 0.0, np.inf
    for _ in range(spots):
        px, py = left + rng.random() * (right - left), bottom + rng.random() * (top - bottom)
        px, py = allowed_for(window.region, window.homes, np.inf, len(window.homes), px, py)
        depth = 0.0
        for j in range(len(radii)):
            i = j - len(fixed)
            cx, cy = (fixed[j, X], fixed[j, Y]) if i < 0 else (x[2 * i], x[2 * i + 1])
            depth += max(1 - ((cx - px) ** 2 + (cy - py) ** 2) / (2 * radii[j] ** 2), 0.0) ** 2
        if depth < least:
            best_x, best_y, least = px, py, depth
    return best_x, best_y


@inner
def _exchange(x: Floats, i: int, j: int) -> None:
    x[2 * i], x[2 * i + 1], x[2 * j], x[2 * j + 1] = x[2 * j], x[2 * j + 1], x[2 * i], x[2 * i + 1]


@inner
def _swap(window: Window, x: Floats, rng: np.random.Generator) -> bool:
    """Put two nearby sensors of different radii in each other's place; False if there are none."""
    first, radii = len(window.sensors.fixed), window.sensors.radii
    one, other, least = int(rng.random() * (len(x) // 2)), -1, np.inf
    for i in range(len(x) // 2):
        if radii[first + i] != radii[first + one]:
            squared = (x[2 * i] - x[2 * one]) ** 2 + (x[2 * i + 1] - x[2 * one + 1]) ** 2
            squared *= -math.log(1 - rng.random())
            if squared < least:
                other, least = i, squared
    if other >= 0:
        _exchange(x, one, other)
    return other >= 0


@inner
def _shake(window: Window, x: Floats, radius: float, rng: np.random.Generator) -> None:
    """Push the sensors near a gap about: a few of them hard, or many gently."""
    cx, cy = _gap(window, x, _GAP_SPOTS[0], rng)
    count = min(_log_uniform(_SHAKEN, rng), len(x) // 2)
    spread = radius * (SHAKE[0] + rng.random() * (SHAKE[1] - SHAKE[0])) / count**SHAKE_FALLOFF
    for i in range(len(x) // 2):
        if (x[2 * i] - cx) ** 2 + (x[2 * i + 1] - cy) ** 2 < (count + 1) * radius**2:
            length, angle = spread * math.sqrt(-2 * math.log(1 - rng.random())), rng.random()
            x[2 * i] += length * math.cos(math.tau * angle)
            x[2 * i + 1] += length * math.sin(math.tau * angle)


@inner
def _rematch(window: Window, merit: Merit, x: Floats) -> None:
    """Exchange the targets of equal sensors while that makes their moves cheaper; then repair."""
    first, radii, changed = len(window.sensors.fixed), window.sensors.radii, True
    while changed:
        changed = False
        for i in range(len(window.homes)):
            for j in range(i + 1, len(x) // 2):
                ax, ay, bx, by = x[2 * i], x[2 * i + 1], x[2 * j], x[2 * j + 1]
                now = _move_cost(merit, window, i, ax, ay) + _move_cost(merit, window, j, bx, by)
                then = _move_cost(merit, window, i, bx, by) + _move_cost(merit, window, j, ax, ay)
                if then < now * (1 - 1e-9) and radii[first + i] == radii[first + j]:
                    _exchange(x, i, j)
                    changed = True
    for i in range(len(x) // 2):
        x[2 * i], x[2 * i + 1] = allowed_for(
            window.region, window.homes, window.reach, i, x[2 * i], x[2 * i + 1]
        )


@kernel
def hop(
    window: Window,
    merit: Merit,
    search: lbfgs.Search,
    x: Floats,
    evaluations: int,
    rng: np.random.Generator,
) -> tuple[Floats, float, int]:
    """The best layout found from `x`, its merit, and how many of the `evaluations` it took."""
    x, value, used = _descend(window, merit, search, x, FINE, np.inf, evaluations)
    best, least = x, value
    while used + _TOURNAMENT + 2 * WINDOW < evaluations and not _is_covered(merit, least):
        trial, draw = x.copy(), rng.random()
        if draw < _SWAP_BELOW and _swap(window, trial, rng):
            pass
        elif _SWAP_BELOW <= draw < _JUMP_BELOW:
            gap_x, gap_y = _gap(window, x, _log_uniform(_GAP_SPOTS, rng), rng)
            lowest = np.inf
            for _ in range(_TOURNAMENT):
                moved, sensor = x.copy(), int(rng.random() * (len(x) // 2))
                moved[2 * sensor], moved[2 * sensor + 1] = gap_x, gap_y
                _rematch(window, merit, moved)
                score, _ = merit_at(window, merit, moved)
                if score < lowest:
                    trial, lowest = moved, score
            used += _TOURNAMENT
        else:
            _shake(window, trial, search.stride, rng)
        _rematch(window, merit, trial)
        rival = value - merit.tolerance * abs(value) * math.log(1 - rng.random())
        trial, score, took = _descend(window, merit, search, trial, FINE, rival, evaluations - used)
        used += took
        if score < least and used < evaluations:
            left = evaluations - used
            trial, score, took = _descend(window, merit, search, trial, FINEST, np.inf, left)
            best, least, used = trial, score, used + took
        if score < rival:
            x, value = trial, score
    return best, least, used
