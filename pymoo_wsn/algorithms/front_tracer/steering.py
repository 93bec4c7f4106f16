"""Which trade-off to work on next."""

from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer.landscape import Landscape
from pymoo_wsn.algorithms.front_tracer.scalarisation import Penalty, Scalarisation
from pymoo_wsn.model.checks import Floats

FEWEST_MEMBERS = 3  # A smaller front has no slope to steer by.

_NEIGHBOURS = 12  # points that give the front's slope
_FAINT = 1e-5  # the least weight: an objective that hardly counts still breaks ties
_WEIGHT_SPREAD = 0.25  # of the logarithm of each weight
_FROM_THE_BEST = 0.5  # the chance of starting at the member that is best under the weights
_PAIRS_TRIED = 32  # in the search for a gap among three or more objectives
_MIDDLE = (0.3, 0.7)  # of a gap
_GIVE = 0.05  # of a gap's width: how near a descent is held to its middle
_SHORTEST_MOVE = 0.01  # of a radius
_REACH_SPREAD = 0.08  # of the logarithm of a limit on moves
_NEGLIGIBLE = 1e-12


class Preference(NamedTuple):
    """A member of the front to start from, and weights on the columns of `F`."""

    member: int
    weights: Floats
    target: Floats | None = None  # a point of `F` to stay near
    give: float = 0.0  # how near, in weighted units


def along_the_front(F: Floats, rng: np.random.Generator) -> Preference:
    """A random member, with about the weights at which it is the best of its neighbours."""
    member = int(rng.integers(len(F)))
    weights = _normal_at(F, F[member]) * rng.lognormal(0, _WEIGHT_SPREAD, F.shape[1])
    best = int((F @ weights).argmin())
    return Preference(best if rng.random() < _FROM_THE_BEST else member, weights)


def to_an_end(F: Floats, column: int) -> Preference:
    """The member that is best in one objective, and weights that push it further."""
    weights = _FAINT / _ranges(F)
    weights[column] /= _FAINT
    return Preference(int((F @ weights).argmin()), weights)


def into_a_gap(F: Floats, rng: np.random.Generator) -> Preference:
    """The middle of two members that nothing found so far comes near.

    Weights alone would slide off it where the front is concave.
    """
    scaled = F / _ranges(F)
    if F.shape[1] == 2:
        order = np.argsort(F[:, 0])
        pairs = np.column_stack([order[:-1], order[1:]])
        worth = np.abs(scaled[pairs[:, 0]] - scaled[pairs[:, 1]]).prod(axis=1)
    else:
        pairs = rng.integers(len(F), size=(_PAIRS_TRIED, 2))
        worth = (scaled[:, None] - scaled[pairs].mean(axis=1)).max(axis=2).min(axis=0)
    pair = pairs[(worth * rng.exponential(size=len(worth))).argmax()]
    share = rng.uniform(*_MIDDLE)
    target = share * F[pair[0]] + (1 - share) * F[pair[1]]
    span = np.abs(F[pair[0]] - F[pair[1]])
    weights = 1 / np.maximum(span, _NEGLIGIBLE) if F.shape[1] == 2 else _normal_at(F, target)
    give = _GIVE * float(span @ weights) + _NEGLIGIBLE
    return Preference(int(rng.choice(pair)), weights, target, give)


def scalarised(
    preference: Preference, f: Floats, landscape: Landscape, rng: np.random.Generator
) -> Scalarisation:
    """`preference` in the landscape's terms, for a descent that starts at the objectives `f`."""
    goal, target = Scalarisation([0.0] * len(landscape.forms)), preference.target
    point, moves = f if target is None else target, landscape.moves
    for term in range(landscape.n_objectives):
        weight, level = float(preference.weights[term]), float(point[term])
        if moves and term == landscape.movement:
            least = _SHORTEST_MOVE * landscape.radius / moves.reference
            if moves.is_limit:
                spread = _REACH_SPREAD if target is None else 0.0
                goal.reach = max(level, least) * moves.reference * rng.lognormal(0, spread)
                continue
            if moves.is_squared:
                weight, level = weight / (2 * max(level, least)), level**2
        goal.weights[term] = weight
        if target is not None:
            goal.penalties.append(Penalty(term, level, weight**2 / preference.give))
    return goal


def _ranges(F: Floats) -> Floats:
    ranges = np.ptp(F, axis=0)
    return np.where(ranges > _NEGLIGIBLE, ranges, 1.0)


def _normal_at(F: Floats, point: Floats) -> Floats:
    """Positive weights at right angles to the front near `point`."""
    ranges = _ranges(F)
    if len(F) <= F.shape[1]:
        return 1 / ranges
    offsets = (F - point) / ranges
    near = offsets[np.argsort((offsets**2).sum(axis=1))[:_NEIGHBOURS]]
    normal = np.linalg.svd(near - near.mean(axis=0), full_matrices=False)[2][-1]
    return np.maximum(np.abs(normal), _FAINT) / ranges
