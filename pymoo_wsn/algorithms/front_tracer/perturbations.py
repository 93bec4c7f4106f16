"""Changes that take a layout out of its local optimum."""

import numpy as np
from scipy.spatial import cKDTree

from pymoo_wsn.algorithms.front_tracer import jumps, layouts
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.kernels.hopping import SHAKE, SHAKE_FALLOFF
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.deployment import DeploymentProblem

# One draw is compared with these in turn; what is left over shakes a neighbourhood.
_RESTART_BELOW, _SWAP_BELOW, _JUMP_BELOW = 0.04, 0.2, 0.7
_FROM_THE_TABLE = 0.8  # the chance, where there is a table of poses
_DRAWN_IN = 0.5  # the chance, where that is possible
_TO_A_HOT_SPOT = 0.5  # the chance, where a term has any
_BY_A_SHORTCUT, _NUDGE = 0.3, 1e-3  # the chance, where a constraint offers one; and radii
_GAP_SPOTS = (8, 128)  # random points, of which the least covered is the gap
_TOURNAMENT = 6  # sensors tried for one gap
_RELAYS = 3  # sensors tried for one hot spot
_SHAKEN = (2, 32)  # sensors
_EXTRA_NEIGHBOURS = 2  # looked at where radii differ, since the nearest may not reach farthest


def perturbed(descent: Descent, goal: Scalarisation, x: Floats) -> Floats:
    """`x` after one perturbation, drawn among those that suit the problem."""
    problem, landscape, rng = descent.problem, descent.landscape, descent.rng
    draw = rng.random()
    for term, _ in landscape.bounds:
        for shortcut in landscape.forms[term].shortcuts(x):
            if rng.random() < _BY_A_SHORTCUT:
                return shortcut + rng.normal(0, _NUDGE * landscape.radius, len(x))
    if draw < _RESTART_BELOW and not (landscape.is_flat and descent.poses):
        return descent.starts.fresh(rng)
    if jumps.can_draw_in(descent) and rng.random() < _DRAWN_IN:
        return jumps.drawn_in(descent, goal, x, rng.random())
    if descent.poses and (rng.random() < _FROM_THE_TABLE or not problem.scenario.n_free):
        return jumps.around_a_gap(descent, descent.poses, goal, x)
    if not problem.scenario.n_free:
        return _turned(problem, x, rng)
    if draw < _SWAP_BELOW and problem.encoding.kinds.any():
        return _swapped(problem, x, rng)
    for term in landscape.drivers:
        form = landscape.forms[term]
        if form.has_hot_spots and goal.weights[term] > 0 and rng.random() < _TO_A_HOT_SPOT:
            return _to_a_hot_spot(descent, goal, x, *form.hot_spots(x))
    for term, _ in landscape.bounds:
        form = landscape.forms[term]
        if form.has_hot_spots and rng.random() < _TO_A_HOT_SPOT:
            spots, worth = form.hot_spots(x)
            if len(spots):
                return _to_a_hot_spot(descent, goal, x, spots, worth)
    if draw < _JUMP_BELOW and landscape.coverage is not None:
        return _into_a_gap(descent, x)
    centre = _gap(problem, x, problem.random_points(_GAP_SPOTS[0], rng))[0]
    return _shaken(problem, x, centre, rng)


def _turned(problem: DeploymentProblem, x: Floats, rng: np.random.Generator) -> Floats:
    """`x` with one sensor facing another way."""
    turned = x.copy()
    angles = problem.encoding.angles(turned)
    angles[rng.integers(len(angles))] = rng.uniform(0, FULL_TURN)
    return turned


def _into_a_gap(descent: Descent, x: Floats) -> Floats:
    """`x` with a sensor that is of little use where it stands moved into a gap in coverage."""
    problem, rng, moved = descent.problem, descent.rng, x.copy()
    spots = problem.random_points(_log_uniform(*_GAP_SPOTS, rng), rng)
    gap, points = _gap(problem, x, spots), problem.encoding.points(moved)
    order = rng.random(len(points))
    if descent.matcher:
        order *= ((points - gap) ** 2).sum(axis=1)  # A long way is costly, even in relays.
    sensors = np.argsort(order)[: descent.ledger.charge(min(_TOURNAMENT, len(points)))]
    if len(sensors):
        gains = [problem.metrics.coverage.gains(x, sensor, gap)[0] for sensor in sensors]
        points[sensors[np.argmax(gains)]] = gap[0]
    return moved


def _to_a_hot_spot(
    descent: Descent, goal: Scalarisation, x: Floats, spots: Floats, worth: Floats
) -> Floats:
    """`x` with the sensor that is missed least moved to one of `spots`, drawn by its worth."""
    problem, rng = descent.problem, descent.rng
    spot = spots[(worth * rng.exponential(size=len(worth))).argmax()]
    trials = []
    for sensor in rng.permutation(problem.scenario.n_free)[:_RELAYS]:
        moved = x.copy()
        problem.encoding.points(moved)[sensor] = spot
        trials.append(descent.sample(descent.allowed(descent.matched(moved), goal)))
    return min(trials, key=goal.merit).x


def _gap(problem: DeploymentProblem, x: Floats, spots: Floats) -> Floats:
    """(1, 2): of `spots`, the one farthest from being covered."""
    scenario = problem.scenario
    positions, radii = scenario.positions(x), scenario.radii
    count = min(scenario.k + (_EXTRA_NEIGHBOURS if np.ptp(radii) else 0), len(radii))
    distances, sensors = cKDTree(positions).query(spots, range(1, count + 1))
    depth = np.sort(distances - radii[sensors], axis=1)[:, scenario.k - 1]
    return layouts.best_of_each(spots, depth, 1)


def _shaken(
    problem: DeploymentProblem, x: Floats, centre: Floats, rng: np.random.Generator
) -> Floats:
    """`x` with the sensors nearest `centre` pushed about: a few of them hard, or many gently."""
    moved = x.copy()
    points = problem.encoding.points(moved)
    count = min(len(points), _log_uniform(*_SHAKEN, rng))
    nearest = np.argsort(((points - centre) ** 2).sum(axis=1))[:count]
    spread = problem.scenario.typical_radius * rng.uniform(*SHAKE) / count**SHAKE_FALLOFF
    points[nearest] += rng.normal(0, spread, (count, 2))
    return moved


def _swapped(problem: DeploymentProblem, x: Floats, rng: np.random.Generator) -> Floats:
    """`x` with two nearby sensors of different kinds in each other's place."""
    kinds, points = problem.encoding.kinds, problem.encoding.points(x)
    one, moved = rng.integers(len(kinds)), x.copy()
    distances = ((points - points[one]) ** 2).sum(axis=1) * rng.exponential(size=len(kinds))
    other = np.where(kinds == kinds[one], np.inf, distances).argmin()
    problem.encoding.points(moved)[[one, other]] = points[[other, one]]
    return moved


def _log_uniform(low: int, high: int, rng: np.random.Generator) -> int:
    return int(low * (high / low) ** rng.random())
