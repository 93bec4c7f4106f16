"""A local search for the sites that cover the most weight within a budget."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats, Ints
from pymoo_wsn.kernels.covering import Flags
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.points import Numbers

COST, COVERED, CREDIT, WORK = range(4)  # the totals of a choice

_TOURNAMENT = 3  # sites, of which the best is forced in
_ROUNDING = 1e-9


class Cover(NamedTuple):
    """Site i covers the points ``numbers[starts[i]:starts[i + 1]]``, and so on."""

    starts: Ints
    numbers: Numbers
    site_starts: Ints  # by point
    sites: Numbers
    rival_starts: Ints  # by site: those that cannot be chosen with it
    rivals: Numbers
    weights: Floats
    needs: Ints  # how many sites each point needs
    costs: Floats


class Choice(NamedTuple):
    """A choice of sites, with what a search needs to change it quickly."""

    chosen: Flags
    depths: Ints  # by point
    gains: Floats  # the credit that each site would add, if it is not chosen
    losses: Floats  # the credit that would go with it, if it is
    blocked: Ints  # how many of its rivals are chosen
    totals: Floats


@inlined
def _credit(depth: int, need: int) -> float:
    """What one more sensor earns at `depth`. The sum is a square, so that k can be climbed to."""
    return (2 * depth + 1) / (need * need) if 0 <= depth < need else 0.0


@inner
def _flip(cover: Cover, choice: Choice, site: int) -> None:
    step, totals = -1 if choice.chosen[site] else 1, choice.totals
    choice.chosen[site] = step > 0
    totals[COST] += step * cover.costs[site]
    for at in range(cover.rival_starts[site], cover.rival_starts[site + 1]):
        choice.blocked[cover.rivals[at]] += step
    work = cover.starts[site + 1] - cover.starts[site]
    for at in range(cover.starts[site], cover.starts[site + 1]):
        point = cover.numbers[np.uint64(at)]
        lower, need = choice.depths[point] + min(step, 0), cover.needs[point]
        choice.depths[point] += step
        if lower > need:
            continue
        weight, credit = step * cover.weights[point], _credit(lower, need)
        totals[CREDIT] += weight * credit
        totals[COVERED] += weight * (lower + 1 == need)
        gain = weight * (_credit(lower + 1, need) - credit)
        loss = weight * (credit - _credit(lower - 1, need))
        first, stop = cover.site_starts[point], cover.site_starts[point + 1]
        for slot in range(first, stop):
            other = cover.sites[np.uint64(slot)]
            choice.gains[other] += gain
            choice.losses[other] += loss
        work += stop - first
    totals[WORK] += work


@inner
def _best_addition(cover: Cover, choice: Choice, budget: float) -> int:
    """The site that adds most for its cost and fits the budget, or -1."""
    best, most, spare = -1, 0.0, budget - choice.totals[COST]
    for site in range(len(cover.costs)):
        gain, cost = choice.gains[site], cover.costs[site] + _ROUNDING
        fits = cover.costs[site] <= spare and not (choice.chosen[site] or choice.blocked[site])
        if gain > most * cost and gain > _ROUNDING and fits:
            best, most = site, gain / cost
    choice.totals[WORK] += len(cover.costs)
    return best


@inner
def _best_removal(cover: Cover, choice: Choice, spared: int) -> int:
    """The site that is missed least for its cost."""
    best, least = spared, np.inf
    for site in range(len(cover.costs)):
        if (
            choice.chosen[site]
            and site != spared
            and choice.losses[site] < least * cover.costs[site]
        ):
            best, least = site, choice.losses[site] / cover.costs[site]
    choice.totals[WORK] += len(cover.costs)
    return best


@kernel
def move_to(cover: Cover, choice: Choice, wanted: Flags) -> None:
    for site in range(len(wanted)):
        if wanted[site] != choice.chosen[site]:
            _flip(cover, choice, site)


@kernel
def grow(cover: Cover, choice: Choice, budget: float) -> bool:
    """Add the best site, in place of its rivals if no other helps. False if nothing is gained."""
    site = _best_addition(cover, choice, budget)
    if site >= 0:
        _flip(cover, choice, site)
        return True
    flipped, before = np.empty(len(cover.costs) + 1, np.int64), choice.totals[CREDIT]
    for site in np.argsort(-choice.gains):
        if choice.gains[site] > _ROUNDING and choice.blocked[site]:
            count = _force_in(cover, choice, site, flipped)
            if choice.totals[CREDIT] > before + _ROUNDING and choice.totals[COST] <= budget:
                return True
            for at in range(count):
                _flip(cover, choice, flipped[at])
    return False


@inner
def _force_in(cover: Cover, choice: Choice, site: int, flipped: Ints) -> int:
    """Choose `site` and give up its rivals. Lists them all in `flipped`, and returns the count."""
    flipped[0], count = site, 1
    for at in range(cover.rival_starts[site], cover.rival_starts[site + 1]):
        flipped[count] = cover.rivals[at]
        count += choice.chosen[cover.rivals[at]]
    for at in range(count):
        _flip(cover, choice, flipped[at])
    return count


@kernel
def anneal_choice(
    cover: Cover, choice: Choice, budget: float, work: float, heat: float, rng: np.random.Generator
) -> None:
    """Force sites in and the least useful out, for some `work`, and end at the best choice seen.

    The choice must be within the budget. The temperature falls from `heat` to 0.
    """
    totals, count, cheapest = choice.totals, len(cover.costs), cover.costs.min()
    flipped, best = np.empty(3 * count + 2, np.int64), choice.chosen.copy()
    most, least, end = totals[COVERED], totals[COST], totals[WORK] + work
    while totals[WORK] < end:
        site, highest = -1, -1.0
        for _ in range(_TOURNAMENT):
            other = int(rng.random() * count)
            worth = choice.gains[other] / (cover.costs[other] + _ROUNDING)
            if worth > highest and not choice.chosen[other] and cover.costs[other] <= budget:
                site, highest = other, worth
        totals[WORK] += 8 * _TOURNAMENT
        if site < 0:
            continue
        before = totals[CREDIT]
        flips = _force_in(cover, choice, site, flipped)
        while totals[COST] > budget and choice.chosen[site]:
            flipped[flips] = _best_removal(cover, choice, site)
            _flip(cover, choice, flipped[flips])
            flips += 1
        while totals[COST] + cheapest <= budget:
            flipped[flips] = _best_addition(cover, choice, budget)
            if flipped[flips] < 0:
                break
            _flip(cover, choice, flipped[flips])
            flips += 1
        is_cheaper = totals[COVERED] > most - _ROUNDING and totals[COST] < least - _ROUNDING
        if totals[COVERED] > most + _ROUNDING or is_cheaper:
            most, least = totals[COVERED], totals[COST]
            for other in range(count):
                best[other] = choice.chosen[other]
        temperature = heat * max(end - totals[WORK], 0.0) / work
        if totals[CREDIT] < before + temperature * math.log(rng.random()) - _ROUNDING:
            for at in range(flips):
                _flip(cover, choice, flipped[at])
    move_to(cover, choice, best)
