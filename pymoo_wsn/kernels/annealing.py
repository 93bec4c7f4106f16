"""Choosing a pose for each sensor from a table, so that together they cover most targets."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.jit import inlined, kernel

# A sensor's columns: its first row in the table, then its place and its heading there, and
# whether each of those may change.
BASE, PLACE, FACING, MOVES, TURNS = range(5)

_LOCAL, _ANYWHERE = 10, 10  # proposals in one step
_FIRST_STEP = 8  # times as many proposals for a sensor that has no place yet
_TURN = 2  # the most headings by which a local proposal turns


class PoseTable(NamedTuple):
    """Row r with heading h covers the targets ``seen[starts[r, h]:stops[r, h]]``."""

    seen: NDArray[np.uint32]
    starts: Ints
    stops: Ints
    neighbours: Ints  # (places, m): the nearest places to each, and itself
    weights: Floats  # of the targets
    credits: Floats  # the share of its weight that a target pays for one more sensor, by depth


@inlined
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@inlined
def _gain(table: PoseTable, worth: Floats, row: int, facing: int) -> float:
    at, stop, seen = table.starts[row, facing], table.stops[row, facing], table.seen
    even = odd = 0.0  # Two sums halve the wait on each addition.
    while at + 1 < stop:
        even += worth[seen[np.uint64(at)]]
        odd += worth[seen[np.uint64(at + 1)]]
        at += 2
    return even + odd + (worth[seen[at]] if at < stop else 0.0)


@inlined
def _stamp(table: PoseTable, depths: Ints, worth: Floats, sensor: Ints, step: int) -> None:
    row, facing, last = sensor[BASE] + sensor[PLACE], sensor[FACING], len(table.credits) - 1
    for at in range(table.starts[row, facing], table.stops[row, facing]):
        target = table.seen[np.uint64(at)]
        depths[target] += step
        worth[target] = table.weights[target] * table.credits[np.uint64(min(depths[target], last))]


@kernel
def anneal(
    table: PoseTable,
    depths: Ints,
    sensors: Ints,
    places: Ints,
    costs: Floats,
    temperatures: Floats,
    rng: np.random.Generator,
) -> None:
    """Give `sensors` poses greedily, and then swap poses in one sweep for each temperature.

    `depths` counts the other sensors that cover each target. Proposals come from the
    neighbourhood and from `places`. The first sensors pay `costs` (sensors, all places).
    """
    worth, last = np.empty(len(depths)), len(table.credits) - 1
    for target in range(len(depths)):
        worth[target] = table.weights[target] * table.credits[min(depths[target], last)]
    n_headings = table.starts.shape[1]
    for sweep in range(len(temperatures)):
        temperature = temperatures[sweep]
        for i in range(len(sensors)):
            sensor, proposals = sensors[i], _LOCAL + _ANYWHERE
            if sweep:
                _stamp(table, depths, worth, sensor, -1)
            else:
                proposals *= _FIRST_STEP
            best = -np.inf
            for proposal in range(proposals + 1):
                place, facing = sensor[PLACE], sensor[FACING]
                if proposal > proposals - _LOCAL:
                    if sensor[MOVES]:
                        place = table.neighbours[place, _below(rng, table.neighbours.shape[1])]
                    if sensor[TURNS]:
                        facing = (facing + _below(rng, 2 * _TURN + 1) - _TURN) % n_headings
                elif proposal:
                    place = places[_below(rng, len(places))] if sensor[MOVES] else place
                    facing = _below(rng, n_headings) if sensor[TURNS] else facing
                score = _gain(table, worth, sensor[BASE] + place, facing)
                if i < len(costs):
                    score -= costs[i, place]
                # Metropolis' rule; the logarithm is spared where the answer is all but sure.
                if score > best or (
                    score > best - 10 * temperature
                    and score > best + temperature * math.log(rng.random())
                ):
                    best, sensor[PLACE], sensor[FACING] = score, place, facing
            _stamp(table, depths, worth, sensor, 1)
