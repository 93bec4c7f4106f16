"""Who goes where: the cheapest assignment of sensors to a layout's positions."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem

EXACT_UP_TO = 1024
_BARRED = 1e4  # against costs of at most 1


def match_targets(problem: SensorProblem, x: ArrayLike) -> Floats:
    """The same layout as `x`, with the targets assigned so that movement is least.

    Only sensors of equal radius swap, so coverage and energy stay as they are, and no swap
    takes a sensor past `max_move`, or where it has no way to, if that can be avoided. Past 1,024
    sensors the matching is made within neighbourhoods, and is no longer sure to be the best.

    Args:
        problem: The problem, whose `movement` says how the distances are combined.
        x: (n_var,) one solution, in metres.

    Returns:
        (n_var,) a new solution with the same positions in another order.

    Raises:
        ValueError: If `x` is not one solution of `problem`.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(2), mobile=[(1, 1), (8, 8)])
        >>> wsn.match_targets(wsn.DeploymentProblem(scenario), [7, 7, 2, 2]).tolist()
        [2.0, 2.0, 7.0, 7.0]
    """
    if len(rows := problem.encoding.rows(x)) != 1:
        raise ValueError(f"x holds {len(rows)} solutions; give one, such as res.X[0].")
    return Matcher(problem, EXACT_UP_TO)(rows[0])


class Matcher(checks.Immutable):
    """`match_targets` for one problem, among at most `tile` sensors at a time."""

    def __init__(self, problem: SensorProblem, tile: int) -> None:
        scenario, placement = problem.scenario, problem.placement
        self.homes, self.tile, self.reach = scenario.mobile, tile, placement.allowed_reach
        self._travel = placement.travel
        self.kind = getattr(problem, "movement", "total")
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
                for part in _tiles(group, points[order] @ np.array(axes), self.tile):
                    self._assign(points, order, part)
        return self.encoding.permuted(x, order)

    def _assign(self, points: Floats, order: Ints, part: Ints) -> None:
        """Match the sensors in `part`; sensor i has the target ``points[order[i]]``."""
        mobile = part[: part.searchsorted(len(self.homes))]
        if len(mobile):
            taken = order[part]
            distances = self._travel.between(mobile, points[taken])
            order[part] = taken[_assignment(distances, self.kind, self.reach)]


def _tiles(group: Ints, points: Floats, size: int) -> Iterator[Ints]:
    """Halve `group` across its longer side until the parts are small; each comes sorted."""
    if len(group) <= size:
        yield np.sort(group)
        return
    along = points[group, np.ptp(points[group], axis=0).argmax()]
    for half in np.array_split(group[np.argsort(along, kind="stable")], 2):
        yield from _tiles(half, points, size)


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
