"""The cheapest assignment of sensors to targets, from one that is nearly the cheapest.

It is the method of shortest augmenting paths (Jonker and Volgenant, 1987). The targets' prices are
first fitted to the given assignment, so that most sensors keep their targets and need no path.
"""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.columns import X, Y
from pymoo_wsn.kernels.jit import inner, kernel

_BARRED = 1e4  # times the dearest move
_FITTING_PASSES = 6
_ROUNDING = 1e-12
_NONE = -1
_PRICE, _DISTANCE, _CLOSED, _LAST_PRICE = range(4)  # rows of `numbers`
_OWNER, _TARGET, _VIA = range(3)  # rows of `links`


@inner
def _fit_prices(costs: Floats, n: int, prices: Floats, fitted: Floats) -> None:
    """Raise prices until sensor i likes target i best, as far as a few passes get."""
    for j in range(n):
        prices[j], fitted[j] = 0.0, -1.0
    for turn in range(_FITTING_PASSES):
        for step in range(n):
            i = n - 1 - step if turn & 1 else step
            if prices[i] != fitted[i]:
                fitted[i], row, own = prices[i], costs[i], costs[i, i] + prices[i]
                for j in range(n):
                    prices[j] = max(prices[j], own - row[j])


@inner
def _augment(costs: Floats, n: int, sensor: int, numbers: Floats, links: Ints) -> None:
    """Give `sensor` a target, along the cheapest chain of sensors that give up theirs."""
    prices, distances, closed = numbers[_PRICE], numbers[_DISTANCE], numbers[_CLOSED]
    owners, targets, via = links[_OWNER], links[_TARGET], links[_VIA]
    for j in range(n):
        distances[j], closed[j] = np.inf, 0.0
    i, so_far, nearest, least = sensor, 0.0, 0, 0.0
    while i != _NONE:
        row = costs[i]
        for j in range(n):
            distance = so_far + row[j] + prices[j] + closed[j]
            is_shorter = distance < distances[j]
            via[j] = i if is_shorter else via[j]
            distances[j] = distance if is_shorter else distances[j]
        least = np.inf
        for j in range(n):
            if distances[j] + closed[j] < least:
                nearest, least = j, distances[j]
        closed[nearest], i = np.inf, owners[nearest]
        if i != _NONE:
            so_far = least - costs[i, nearest] - prices[nearest]
    for j in range(n):
        if closed[j]:
            prices[j] += least - distances[j]
    while nearest != _NONE:
        i = via[nearest]
        owners[nearest] = i
        targets[i], nearest = nearest, targets[i]


@inner
def _assign(costs: Floats, n: int, numbers: Floats, links: Ints) -> bool:
    """Fill `links[_TARGET]`. Returns whether that is cheaper than target i for each sensor i."""
    prices = numbers[_PRICE]
    _fit_prices(costs, n, prices, numbers[_LAST_PRICE])
    for i in range(n):
        row, better = costs[i], 0
        own = (row[i] + prices[i]) * (1 - _ROUNDING)
        for j in range(n):
            better += row[j] + prices[j] < own
        links[_OWNER, i] = links[_TARGET, i] = _NONE if better else i
    for i in range(n):
        if links[_TARGET, i] == _NONE:
            _augment(costs, n, i, numbers, links)
    given = found = 0.0
    for i in range(n):
        given, found = given + costs[i, i], found + costs[i, links[_TARGET, i]]
    return found < given * (1 - _ROUNDING)


@inner
def _fill_costs(
    costs: Floats, homes: Floats, tile: Ints, xs: Floats, ys: Floats, is_squared: bool, reach: float
) -> bool:
    """False if a position is not finite. A sensor without a home goes anywhere at no cost."""
    n, span = len(tile), 0.0  # No move is longer than twice the span.
    for i in range(n):
        far = abs(xs[i] - xs[0]) + abs(ys[i] - ys[0])
        if not far < np.inf:
            return False
        if tile[i] < len(homes):
            far = max(far, abs(homes[tile[i], X] - xs[0]) + abs(homes[tile[i], Y] - ys[0]))
        span = max(span, far)
    barred = _BARRED * (4 * span * span if is_squared else 2 * span)
    for i in range(n):
        row = costs[i]
        if tile[i] >= len(homes):
            for j in range(n):
                row[j] = 0.0
            continue
        x, y = homes[tile[i], X], homes[tile[i], Y]
        for j in range(n):
            squared = (xs[j] - x) * (xs[j] - x) + (ys[j] - y) * (ys[j] - y)
            cost = squared if is_squared else math.sqrt(squared)
            row[j] = cost if squared <= reach * reach else barred
    return barred * n < np.inf


@kernel
def assign_tiles(
    homes: Floats,
    points: Floats,
    is_squared: bool,
    reach: float,
    order: Ints,
    members: Ints,
    starts: Ints,
) -> None:
    """Rearrange `order` within each tile, where sensor i has the target ``points[order[i]]``.

    Tile t is ``members[starts[t]:starts[t + 1]]``. Moves past `reach` are avoided first, and then
    the sum of the distances, or of their squares, is least. Of equal matchings the given one stays.
    """
    for t in range(len(starts) - 1):
        tile = members[starts[t] : starts[t + 1]]
        n = len(tile)
        costs, numbers, links = np.empty((n, n)), np.empty((4, n)), np.empty((3, n), np.int64)
        xs, ys, taken = np.empty(n), np.empty(n), np.empty(n, np.int64)
        for i in range(n):
            taken[i] = order[tile[i]]
            xs[i], ys[i] = points[taken[i], X], points[taken[i], Y]
        is_finite = _fill_costs(costs, homes, tile, xs, ys, is_squared, reach)
        if is_finite and _assign(costs, n, numbers, links):
            for i in range(n):
                order[tile[i]] = taken[links[_TARGET, i]]
