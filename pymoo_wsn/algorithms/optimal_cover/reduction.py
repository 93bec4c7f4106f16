"""A choice of sites as a covering problem, made as small as it can be without loss."""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.cover_search import Cover
from pymoo_wsn.kernels.covering import selected, signatures, surpassed, transposed
from pymoo_wsn.kernels.points import Numbers, add_depths
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sites import Choices
from pymoo_wsn.problems.sites import SiteSelectionProblem

_ROUNDS = 2  # A second finds what the first has laid bare, and a third finds nothing.
_MOST_DECIMALS = 6
_COST_RESOLUTION = 1e-7  # of the highest cost, where costs are no multiples of a larger step
_WEIGHT_RESOLUTION = 1e-9  # of the whole, likewise


class Reduced(checks.Immutable):
    """The sites that no other surpasses, and one point for each set of sites that covers any.

    Costs and weights are in units that suit a solver: their steps, or else their means.

    Attributes:
        cover: What the kernels take.
        sites: The number of each site in the problem.
        posts: A number for each site, which is the same for sites at one position.
        budget: The most that a choice may cost.
        cost_step: The least difference between two costs.
        weight_step: The same between two covered weights.
        floor: The least weight that a choice must cover.
    """

    def __init__(self, problem: SiteSelectionProblem) -> None:
        encoding, scenario = problem.encoding, problem.scenario
        hits, weights, whole = problem.metrics.table
        fixed, self._n_var = len(scenario.stationary), problem.n_var
        needs = scenario.k - _depths(hits.starts, hits.numbers, np.arange(fixed), len(weights))
        settled = weights[needs <= 0].sum()
        limit = math.inf if problem.max_cost is None else problem.max_cost
        sites = np.flatnonzero(~encoding.is_barred & (problem.cost <= limit))
        starts, numbers, rows = hits.starts, hits.numbers, fixed + sites
        for _ in range(_ROUNDS):
            starts, numbers, weights, needs = _merged(starts, numbers, rows, weights, needs)
            # One site can take another's place only if nothing else is lost by that.
            is_free = np.diff(encoding.conflicts[sites][:, sites].indptr) == 0
            groups = np.where(is_free & (needs.max(initial=1) == 1), -1, encoding.posts[sites])
            by_point = transposed(starts, numbers, len(weights))
            rows = np.flatnonzero(
                ~surpassed(starts, numbers, *by_point, problem.cost[sites], groups)
            )
            if not (any_dropped := len(rows) < len(sites)):
                break
            sites = sites[rows]
        if any_dropped:
            starts, numbers, weights, needs = _merged(starts, numbers, rows, weights, needs)
            by_point = transposed(starts, numbers, len(weights))
        self.sites, self.posts, costs = sites, encoding.posts[sites], problem.cost[sites]
        costs, self._cost_unit, self.cost_step = _scaled(
            costs, _COST_RESOLUTION * costs.max(initial=0)
        )
        weights, unit, self.weight_step = _scaled(weights, _WEIGHT_RESOLUTION * whole)
        self._settled, self._per_weight = settled / whole, unit / whole
        conflicts = encoding.conflicts[sites][:, sites]
        rivals = conflicts.indptr.astype(np.int64), conflicts.indices.astype(np.uint32)
        self.cover = Cover(
            starts, numbers, by_point[0], by_point[1], *rivals, weights, needs, costs
        )
        self.budget = min(limit / self._cost_unit * (1 + 1e-12), costs.sum() * (1 + 1e-12))
        if self.cost_step == 1:
            self.budget = math.floor(self.budget)
        wanted = (problem.min_coverage or 0.0) - self._settled
        self.floor = wanted / self._per_weight - 1e-3 * self.weight_step

    def solutions(self, choices: list[Choices]) -> Choices:
        """(n, n_var) the problem's own solutions for some choices among `sites`."""
        X = np.zeros((len(choices), self._n_var), bool)
        for x, chosen in zip(X, choices, strict=True):
            x[self.sites[chosen]] = True
        return X

    def figures(self, chosen: Choices) -> tuple[float, float]:
        """The cost of a choice among `sites`, and the weight that it covers."""
        cover = self.cover
        depths = _depths(cover.starts, cover.numbers, np.flatnonzero(chosen), len(cover.weights))
        return float(cover.costs[chosen].sum()), float(
            (cover.weights * (depths >= cover.needs)).sum()
        )

    def in_units(self, costs: Floats, coverages: Floats) -> tuple[Floats, Floats]:
        """The problem's own figures as costs and weights of this model."""
        return costs / self._cost_unit, (coverages - self._settled) / self._per_weight

    def as_share(self, weight: float) -> float:
        """A difference in weight as one in coverage."""
        return weight * self._per_weight


def _depths(starts: Ints, numbers: Numbers, rows: Ints, count: int) -> Ints:
    depths = np.zeros(count, np.uint32)
    add_depths(depths, starts, numbers, rows)
    return depths.astype(np.int64)


def _merged(
    starts: Ints, numbers: Numbers, rows: Ints, weights: Floats, needs: Ints
) -> tuple[Ints, Numbers, Floats, Ints]:
    """Only `rows`, and only the points that they can cover; points in the same rows become one."""
    depths = _depths(starts, numbers, rows, len(weights))
    points = np.flatnonzero((weights > 0) & (needs > 0) & (needs <= depths))
    keys = np.zeros((len(starts) - 1, 2), np.int64)
    keys[rows] = np.random.default_rng(0).integers(2**63, size=(len(rows), 2))
    # Two sets of rows share their 126 random bits by a chance of less than 1e-24 in all.
    marks = np.column_stack([signatures(starts, numbers, keys, len(weights)), needs])[points]
    order = np.lexsort(marks.T)
    is_first = np.append(True, np.diff(marks[order], axis=0).any(axis=1))[: len(points)]
    firsts, renumbered = points[order][is_first], np.full(len(weights), -1)
    renumbered[firsts] = np.arange(len(firsts))
    merged = np.bincount(is_first.cumsum() - 1, weights[points[order]], len(firsts)).astype(float)
    starts, numbers = selected(starts, numbers, rows, renumbered)
    return starts, numbers, merged, needs[firsts]


def _scaled(values: Floats, resolution: float) -> tuple[Floats, float, float]:
    """`values` in a new unit, that unit, and the least difference that counts between sums."""
    if not values.any():
        return values.copy(), 1.0, 1.0
    least = values[values > 0].min()
    for unit in (least, *10.0 ** -np.arange(_MOST_DECIMALS + 1)):
        whole = np.rint(values / unit)
        if whole.max() < 2**52 and np.allclose(whole * unit, values, rtol=1e-12, atol=0):
            step = int(np.gcd.reduce(whole.astype(np.int64)))
            if step * unit >= resolution:
                return whole / step, step * unit, 1.0
    mean = values.mean()
    return values / mean, mean, min(resolution / mean, 0.5)
