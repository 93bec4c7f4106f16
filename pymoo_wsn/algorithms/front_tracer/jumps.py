"""A descent's use of the table of poses, with movement priced as its goal prices it."""

import numpy as np

from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.poses import PoseSearch
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model.checks import Floats

_POSED, _POSED_SPREAD = (2, 9), 0.3  # sensors, and the noise in the logarithm of their distance
_FROM_AFAR = 0.5  # the chance that one more sensor, from anywhere, joins those
_SWEEPS, _SWEEPS_OF_ALL = 80, 100
_SWEEPS_DRAWN_IN, _TIGHTEST = 25, 0.1  # and radii
_STEEPNESS = 2  # the power of the distance from a sink
_MOST_COSTS = 10_000_000  # sensors times places
_NO_WAY = 1e30  # the cost of a place that a sensor cannot get to: more than any move's
_FAINTEST = 1e-9  # weight of coverage, as a share of that of movement


def around_a_gap(descent: Descent, poses: PoseSearch, goal: Scalarisation, x: Floats) -> Floats:
    """`x` with the sensors around a gap, and perhaps one from afar, posed from the table."""
    scenario, rng = descent.problem.scenario, descent.rng
    descent.ledger.spend()
    gap, points = poses.gap(x, rng), scenario.positions(x)
    distances = np.hypot(*(points[poses.changeable] - gap).T)
    order = np.argsort(distances * rng.lognormal(0, _POSED_SPREAD, len(distances)))
    chosen = order[: int(np.exp(rng.uniform(*np.log(_POSED))))]
    if rng.random() < _FROM_AFAR:
        chosen = np.union1d(chosen, rng.choice(order, 1))
    chosen = rng.permutation(poses.changeable[chosen])
    descent.ledger.spend()
    near, costs = np.vstack([gap, points[chosen]]), _costs(descent, poses, goal, chosen)
    return poses.placed_anew(x, chosen, _SWEEPS, rng, near, scenario.typical_radius, costs)


def all_anew(descent: Descent, poses: PoseSearch, goal: Scalarisation, x: Floats) -> Floats:
    """`x` with every sensor posed from the table, or as it is if moves cannot be priced."""
    chosen = descent.rng.permutation(poses.changeable)
    if (costs := _costs(descent, poses, goal, chosen)) is None:
        return x
    descent.ledger.spend()
    return poses.placed_anew(x, chosen, _SWEEPS_OF_ALL, descent.rng, costs=costs)


def can_draw_in(descent: Descent) -> bool:
    """Whether routes to a sink are an objective, on ground too rough for a descent."""
    problem, landscape = descent.problem, descent.landscape
    is_routed = any(term.builds_tree for term in problem.terms)
    is_rough = landscape.is_flat or landscape.sightlines
    return bool(is_rough and descent.poses and is_routed and problem.scenario.n_free)


def drawn_in(descent: Descent, goal: Scalarisation, x: Floats, pull: float) -> Floats:
    """`x` with every sensor posed from the table, at a price for its distance from a sink.

    At a `pull` of 0 the sensors fill the field, and at 1 they crowd around the sinks.
    """
    scenario, poses = descent.problem.scenario, descent.poses
    assert poses is not None
    chosen = descent.rng.permutation(poses.changeable)
    if len(chosen) * len(poses.places) > _MOST_COSTS:
        return x
    descent.ledger.spend()
    metres = poses.to_sinks
    if poses.wall_stretches is not None:  # Relays may lead round a wall, so it counts in part.
        metres = metres * poses.wall_stretches ** descent.rng.random()
    metres = metres.min(axis=1)
    reach = (1 - pull) * metres.max() + _TIGHTEST * scenario.typical_radius
    costs = np.tile((metres / reach) ** _STEEPNESS / scenario.n_sensors, (len(chosen), 1))
    if pull < 1 and (moves := _costs(descent, poses, goal, chosen)) is not None:
        costs += moves
    return poses.placed_anew(x, chosen, _SWEEPS_DRAWN_IN, descent.rng, costs=costs)


def _costs(descent: Descent, poses: PoseSearch, goal: Scalarisation, chosen: Ints) -> Floats | None:
    """(chosen, places) what each move is worth in coverage; above 1 if it is out of reach."""
    landscape, placement = descent.landscape, descent.problem.placement
    sensors = chosen - len(descent.problem.scenario.stationary)
    is_mobile = (sensors >= 0) & (sensors < len(placement.homes))
    if not is_mobile.any() or len(chosen) * len(poses.places) > _MOST_COSTS:
        return None
    metres = poses.moves_to_places(sensors[is_mobile])
    no_way = np.isinf(metres)
    metres[no_way] = 0
    reach = min(goal.reach, placement.reach)
    costs = np.zeros((len(chosen), len(poses.places)))
    costs[is_mobile] = np.where(metres > reach, metres / reach, _NO_WAY * no_way)
    if (moves := landscape.moves) and not moves.is_limit:
        assert landscape.movement is not None and landscape.coverage is not None
        price = goal.weights[landscape.movement]
        price /= max(goal.weights[landscape.coverage], _FAINTEST * price, 1e-300)
        # The pull is the slope of the cost, which is a square or a straight line.
        costs[is_mobile] += (
            price * moves.pull(1.0) * (metres**2 / 2 if moves.is_squared else metres)
        )
    return costs
