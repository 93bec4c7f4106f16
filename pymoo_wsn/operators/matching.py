"""Who goes where: the cheapest assignment of sensors to a layout's positions."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.threads import map_tasks
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem, require_positions

EXACT_UP_TO = 1024
_COMPILED_FROM = 500  # sensors: for fewer, a kernel saves less than it takes to compile
_TILES_PER_TASK = 8
_BARRED = 1e4  # against costs of at most 1


def match_targets(problem: SensorProblem, x: ArrayLike) -> Floats:
    """The same layout as `x`, with the targets assigned so that movement is least.

    Only sensors of equal radius swap, so coverage and energy do not change. Where it can be
    avoided, no sensor gets a target that is beyond `max_move` or that it has no path to. Above
    1,024 sensors the matching is made within neighbourhoods, and may not be the best one.

    Args:
        problem: The problem, whose `movement` says how the distances are combined.
        x: (n_var,) one solution, in metres.

    Returns:
        (n_var,) a new solution with the same positions in another order.

    Raises:
        ValueError: If `x` is not one solution of `problem`, or the problem chooses sites.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(2), mobile=[(1, 1), (8, 8)])
        >>> wsn.match_targets(wsn.DeploymentProblem(scenario), [7, 7, 2, 2]).tolist()
        [2.0, 2.0, 7.0, 7.0]
    """
    require_positions("match_targets", problem)
    return Matcher(problem, EXACT_UP_TO)(problem._one_solution(x))


class Matcher(checks.Immutable):
    """`match_targets` for one problem, among at most `tile` sensors at a time."""

    def __init__(self, problem: SensorProblem, tile: int) -> None:
        scenario, placement = problem.scenario, problem.placement
        self.homes, self.tile, self.reach = scenario.mobile, tile, placement.allowed_reach
        self._travel = placement.travel
        self.kind = getattr(problem, "movement", "total")
        self._is_plain = self.kind != "max" and not goes_around(scenario)
        self.encoding, kinds = problem.encoding, problem.encoding.kinds
        shared = np.intersect1d(np.flatnonzero(np.bincount(kinds) > 1), kinds[: len(self.homes)])
        self.groups = [np.flatnonzero(kinds == kind) for kind in shared]

    def __call__(self, x: Floats) -> Floats:
        x = x.ravel()
        points, order = self.encoding.points(x), np.arange(self.encoding.n_free)
        for group in self.groups:
            if len(group) <= self.tile:
                self._assign(points, order, group)
                continue
            # A second pass on a slant mends what the first pass's borders cut through.
            for axes in ([(1, 0), (0, 1)], [(1, 1), (1, -1)]):
                xs, ys = points[order[group]].T
                along, across = (a * xs + b * ys for a, b in axes)
                tiles = list(_tiles(group, along, across, self.tile))
                if self._is_plain and len(group) >= _COMPILED_FROM:
                    self._assign_on_threads(points, order, tiles)
                    continue
                for part in tiles:
                    self._assign(points, order, part)
        return self.encoding.permuted(x, order)

    def _assign_on_threads(self, points: Floats, order: Ints, tiles: list[Ints]) -> None:
        """`_assign` for each of `tiles`. They have no sensor in common, so their order is free."""
        from pymoo_wsn.kernels.assignment import assign_tiles

        members, starts = np.concatenate(tiles), np.cumsum([0, *map(len, tiles)])
        moves = self._travel.homes, points.copy(), self.kind not in ("mean", "total"), self.reach
        firsts = range(0, len(tiles), _TILES_PER_TASK)
        batches = (starts[first : first + _TILES_PER_TASK + 1] for first in firsts)
        map_tasks(assign_tiles, [(*moves, order, members, batch) for batch in batches])

    def _assign(self, points: Floats, order: Ints, part: Ints) -> None:
        """Match the sensors in `part`; sensor i has the target ``points[order[i]]``."""
        mobile = part[: part.searchsorted(len(self.homes))]
        if len(mobile):
            taken = order[part]
            distances = self._travel.between(mobile, points[taken])
            order[part] = taken[_assignment(distances, self.kind, self.reach)]


def _tiles(group: Ints, xs: Floats, ys: Floats, size: int) -> Iterator[Ints]:
    """Halve `group`, at `xs` and `ys`, across its longer side until the parts are small."""
    if len(group) <= size:
        yield group
        return
    along, count = xs if xs.max() - xs.min() >= ys.max() - ys.min() else ys, (len(group) + 1) // 2
    middle = np.partition(along, count)[count]
    is_low = along < middle
    if missing := count - np.count_nonzero(is_low):
        is_low[np.flatnonzero(along == middle)[:missing]] = True
    for half in (is_low.nonzero()[0], (~is_low).nonzero()[0]):
        yield from _tiles(group[half], xs[half], ys[half], size)


def _assignment(distances: Floats, kind: str, reach: float) -> Ints:
    """Each sensor's target. The sensors without a row are new, and take what is left."""
    (mobile, targets), longest = distances.shape, distances.max()
    if has_no_way := longest == np.inf:
        longest = distances[distances < np.inf].max(initial=0)
    costs = distances / max(longest, 1e-300)
    if kind not in ("mean", "total"):
        costs *= costs
    costs[distances > reach] = _BARRED
    if has_no_way:  # That is worse than any number of moves that are too long.
        costs[distances == np.inf] = _BARRED * (mobile + 1)
    rows, chosen = linear_sum_assignment(costs)
    if kind == "max":
        chosen = _bottleneck(distances, costs, chosen)
    elif costs[rows, chosen].sum() >= costs.trace() * (1 - 1e-12):
        chosen = rows  # Of equal matchings, the given one stays.
    if mobile == targets:
        return chosen
    return np.concatenate([chosen, np.delete(np.arange(targets), chosen)])


def _bottleneck(distances: Floats, costs: Floats, chosen: Ints) -> Ints:
    """The matching whose longest move is shortest, by bisection from that of `chosen`."""
    rows = np.arange(len(distances))
    floor = distances.min(axis=1).max()
    limits = np.unique(
        distances[(distances >= floor) & (distances < distances[rows, chosen].max())]
    )
    while len(limits):
        limit = limits[len(limits) // 2]
        trial = linear_sum_assignment(np.where(distances > limit, _BARRED, costs))[1]
        if (longest := distances[rows, trial].max()) <= limit:
            chosen, limits = trial, limits[limits < longest]
        else:
            limits = limits[limits > limit]
    return chosen
