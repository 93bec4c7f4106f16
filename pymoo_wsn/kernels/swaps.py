"""Annealing in which a sensor chooses among all places at once, by their exact gains.

Each place's gain is kept up to date as sensors come and go. That suits a table whose good places
are few and far apart, such as the peaks of a terrain, which random proposals would seldom hit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.jit import inner, kernel

_HOPELESS = 8  # temperatures below the best gain


class Sights(NamedTuple):
    """Row r covers ``seen[starts[r]:starts[r + 1]]``; the next two arrays are its transpose."""

    starts: Ints
    seen: NDArray[np.uint32]
    seer_starts: Ints
    seers: NDArray[np.uint32]
    weights: Floats  # of the targets
    credits: Floats  # the share of its weight that a target pays for one more sensor, by depth


@kernel
def row_gains(sights: Sights, depths: Ints) -> Floats:
    """What each row would earn, beside sensors that cover the targets to these `depths`."""
    gains, last = np.zeros(len(sights.starts) - 1), len(sights.credits) - 1
    for target in range(len(depths)):
        _credit(sights, gains, target, sights.credits[min(depths[target], last)])
    return gains


@inner
def _credit(sights: Sights, gains: Floats, target: int, share: float) -> None:
    if share:
        worth = share * sights.weights[target]
        for at in range(sights.seer_starts[target], sights.seer_starts[target + 1]):
            gains[sights.seers[np.uint64(at)]] += worth


@kernel
def stamp(sights: Sights, depths: Ints, gains: Floats, row: int, step: int) -> None:
    """Add a sensor with this `row` if `step` is 1, or take it away if that is -1."""
    credits, last = sights.credits, len(sights.credits) - 1
    for at in range(sights.starts[row], sights.starts[row + 1]):
        target = np.int64(sights.seen[np.uint64(at)])
        before = credits[min(depths[target], last)]
        depths[target] += step
        _credit(sights, gains, target, credits[min(depths[target], last)] - before)


@kernel
def drawn_place(gains: Floats, costs: Floats, temperature: float, rng: np.random.Generator) -> int:
    """A place, with odds that grow exponentially with its gain less its cost."""
    most = best = -np.inf
    for place in range(len(costs)):
        most = max(most, gains[place] - costs[place])
    chosen = 0
    for place in range(len(costs)):
        score = gains[place] - costs[place]
        if score >= most - _HOPELESS * temperature:
            score -= temperature * math.log(-math.log(max(rng.random(), 1e-300)))
            if score > best:
                best, chosen = score, place
    return chosen


@kernel
def swap(
    sights: Sights,
    depths: Ints,
    gains: Floats,
    bases: Ints,
    costs: Floats,
    temperatures: Floats,
    rng: np.random.Generator,
) -> tuple[float, Ints]:
    """Place sensors greedily, then each anew in one sweep for each further temperature.

    Sensor i at place p has the row ``bases[i] + p`` and pays ``costs[i, p]``; the last row of
    `costs` serves all further sensors. Returns the best total that was met, and its places.
    """
    depths, gains = depths.copy(), gains.copy()
    places, best_places = np.zeros(len(bases), np.int64), np.zeros(len(bases), np.int64)
    total, best = 0.0, -np.inf
    for sweep in range(len(temperatures)):
        for i in range(len(bases)):
            own, prices = gains[bases[i] :], costs[min(i, len(costs) - 1)]
            if sweep:
                stamp(sights, depths, gains, bases[i] + places[i], np.int64(-1))
                total -= own[places[i]] - prices[places[i]]
            places[i] = drawn_place(own, prices, temperatures[sweep], rng)
            total += own[places[i]] - prices[places[i]]
            stamp(sights, depths, gains, bases[i] + places[i], np.int64(1))
            if total > best and (sweep or i == len(bases) - 1):
                best, best_places = total, places.copy()
    return best, best_places
