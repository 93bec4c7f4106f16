"""Good choices for every budget, and bounds on the best, without a solver."""

from collections.abc import Callable

import numpy as np

from pymoo_wsn.algorithms.optimal_cover.staircase import Question, Staircase
from pymoo_wsn.kernels import cover_search
from pymoo_wsn.kernels.cover_search import COST, COVERED, WORK, Choice, Cover
from pymoo_wsn.kernels.covering import row_sums
from pymoo_wsn.kernels.points import add_depths
from pymoo_wsn.model.checks import Floats

# Work is counted in entries of the table that are visited, about a nanosecond or two each.
_SWEEPS, _DEEP_SWEEPS = 8, 300  # for each budget, times the work of choosing each site once
_MOST_SEARCH, _MOST_DEEP = 2.5e9, 2e8  # work for all budgets, and for one that is still open
_MOST_BUDGETS = 200  # that are searched; greedy steps fill the gaps
_MOST_STEPS = 2000  # that one pass keeps
_HEAT, _DEEP_HEAT = 0.02, 0.08  # of what one chosen site covers
_MOST_BOUNDING, _BOUNDED_BUDGETS, _ITERATIONS = 6e9, (4, 24), (25, 150)
_PER_POINT = 8  # work, in one iteration
_MOMENTUM, _FIRST_STEP, _SHRINKAGE, _GROWTH = 0.7, 1.0, 0.7, 1.1

IsSpent = Callable[[], bool]


def search(stairs: Staircase, rng: np.random.Generator, is_spent: IsSpent) -> None:
    """Add sites greedily; then do so again, and improve the choice by swaps as it grows."""
    model, cover = stairs.model, stairs.model.cover
    if not len(model.sites):
        return
    stairs.add_curve(*curve(cover, cover.weights / cover.needs)[:2])
    choice, count = _empty(cover), 0
    thinning = 1 + len(model.sites) // (5 * _MOST_STEPS)
    while cover_search.grow(cover, choice, model.budget):
        count += 1
        if count < _MOST_STEPS or count % thinning == 0:
            stairs.add(choice.chosen)
    stairs.add(choice.chosen)
    stride, each_site = 1 + count // _MOST_BUDGETS, choice.totals[WORK] / max(count, 1)
    work = min(_SWEEPS * each_site * len(model.sites), _MOST_SEARCH * stride / max(count, 1))
    choice, count = _empty(cover), 0
    while not is_spent() and cover_search.grow(cover, choice, model.budget):
        count += 1
        if count % stride == 0:
            _improve(stairs, choice, min(choice.totals[COST], model.budget), work, rng)
        elif count % thinning == 0:
            stairs.add(choice.chosen)
    if not is_spent():
        _improve(stairs, choice, model.budget, work, rng)


def deepen(stairs: Staircase, question: Question, rng: np.random.Generator) -> None:
    """Search much longer at one budget: a solver proves an optimum sooner than it finds it."""
    cover, chosen = stairs.model.cover, question.step.chosen
    choice = _empty(cover)
    cover_search.move_to(cover, choice, chosen)
    each_site = choice.totals[WORK] / max(chosen.sum(), 1) + len(chosen)
    work = min(_DEEP_SWEEPS * each_site * len(chosen), _MOST_DEEP)
    _improve(stairs, choice, max(question.budget, choice.totals[COST]), work, rng, _DEEP_HEAT)


def _empty(cover: Cover) -> Choice:
    gains = row_sums(cover.starts, cover.numbers, cover.weights / cover.needs**2)
    counts, depths = np.zeros(len(gains), np.int64), np.zeros(len(cover.needs), np.int64)
    return Choice(counts > 0, depths, gains, np.zeros(len(gains)), counts, np.zeros(WORK + 1))


def _improve(
    stairs: Staircase,
    choice: Choice,
    budget: float,
    work: float,
    rng: np.random.Generator,
    heat: float = _HEAT,
) -> None:
    heat *= choice.totals[COVERED] / max(choice.chosen.sum(), 1)
    cover_search.anneal_choice(stairs.model.cover, choice, float(budget), float(work), heat, rng)
    stairs.add(choice.chosen)


def bound(stairs: Staircase, is_spent: IsSpent) -> None:
    """Lagrange's bound for budgets along the front, each tightened by subgradient steps.

    Each point pays a price to every chosen site that covers it, and keeps the rest of its weight.
    Whatever the prices, no choice covers more than what is kept, plus what the sites that earn most
    for their cost earn.
    """
    cover, questions = stairs.model.cover, stairs.questions()
    full = cover.weights / cover.needs
    affordable = _MOST_BOUNDING / (1 + len(cover.numbers) + _PER_POINT * len(full))
    count = int(np.clip(affordable / _ITERATIONS[0], *_BOUNDED_BUDGETS))
    iterations, prices = int(min(affordable / count, _ITERATIONS[1])), full
    # The gap is widest in the middle of the front, where footprints begin to overlap.
    picked = np.unique(((np.arange(count) + 1) / (count + 1) * len(questions)).astype(int))
    for question in (questions[index] for index in picked if questions):
        least, best, direction, step = np.inf, prices, np.zeros(len(full)), _FIRST_STEP
        for _ in range(iterations):
            if is_spent():
                break
            budgets, bounds, order = curve(cover, prices)
            value = np.interp(question.budget, budgets, bounds)
            step *= _GROWTH if value < least else _SHRINKAGE
            if value < least:
                least, best = value, prices
            depths = np.zeros(len(full), np.uint32)
            taken = order[: budgets[1:].searchsorted(question.budget, "right")]
            add_depths(depths, cover.starts, cover.numbers, taken)
            slopes = cover.needs - depths
            slopes[((slopes > 0) & (prices >= full)) | ((slopes < 0) & (prices <= 0))] = 0
            direction = _MOMENTUM * direction + slopes
            excess, norm = value - question.step.weight, (full * direction**2).sum()
            if norm == 0 or value < question.wanted:
                break
            prices = np.clip(prices + step * excess / norm * full * direction, 0, full)
        prices = best
        stairs.add_curve(*curve(cover, prices)[:2])


def curve(cover: Cover, prices: Floats) -> tuple[Floats, Floats, np.ndarray]:
    """The budgets at which the bound for these prices bends, its values there, and the sites in
    the order in which they are bought. Sites that cost nothing are bought at a budget of 0."""
    earned = row_sums(cover.starts, cover.numbers, prices)
    order = np.argsort(
        np.where(cover.costs > 0, -earned / np.maximum(cover.costs, 1e-300), -np.inf)
    )
    kept = np.maximum(cover.weights - cover.needs * prices, 0).sum()
    budgets, bounds = (
        np.append(0, cover.costs[order].cumsum()),
        kept + np.append(0, earned[order].cumsum()),
    )
    bounds[budgets == 0] = bounds[budgets == 0].max()
    return budgets, bounds, order
