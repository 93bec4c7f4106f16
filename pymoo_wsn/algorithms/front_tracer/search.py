"""After the opening: improving a front, or searching on with a single objective."""

import math

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.front_tracer import steering
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.effort import WHOLE_UP_TO, can_hop
from pymoo_wsn.algorithms.front_tracer.landscape import Sample
from pymoo_wsn.algorithms.front_tracer.opening import within_distance
from pymoo_wsn.algorithms.front_tracer.perturbations import perturbed
from pymoo_wsn.algorithms.front_tracer.polish import polish
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.kernels.lbfgs import FINE, FINEST
from pymoo_wsn.model.checks import Floats

# Chances of what a generation does.
_AT_AN_END = 0.15
_AT_AN_END_UNDER_A_FLOOR = 0.4  # The end that rests on min_coverage is what was asked for.
_INTO_A_GAP = 0.25
_UNPERTURBED = 0.25
_POLISH_SURROGATE, _POLISH_ESTIMATE, _POLISH_UNKNOWN = 0.1, 0.15, 0.75
_POLISH_STUCK = 0.5
_RESTART_AT_THE_BEST = 0.3

_COVERAGE_END_ODDS = 0.3  # under min_coverage, against 1 for the other objectives
_LATTICE_WORK, _LATTICES = 60_000, (2, 30)  # sensors in all the lattices, and their number
_ANOTHER_LATTICE = 0.6  # the chance of one more, later on
_WINDOWS_FROM = 10_000  # evaluations left, for a front
_REACH_GROWTH, _REACH_SHRINKAGE = 1.3, 0.95
_UNLIMITED = 1e6  # radii
_PATIENCE = 10  # failed perturbations before a restart, and one more for each sensor
_ROUTE_PATIENCE = 8  # for each sensor, where a term has hot spots: restarts pay less there


def improve_front(descent: Descent, front: Archive) -> None:
    """Work on one part of a front."""
    F, rng, landscape = front.values, descent.rng, descent.landscape
    has_floor = bool(descent.problem.min_coverage)
    at_end = rng.random() < (_AT_AN_END_UNDER_A_FLOOR if has_floor else _AT_AN_END)
    at_end = at_end or len(F) < steering.FEWEST_MEMBERS
    if at_end:
        preference = steering.to_an_end(F, _draw_end(descent, front))
    elif rng.random() < _INTO_A_GAP:
        preference = steering.into_a_gap(F, rng)
    else:
        preference = steering.along_the_front(F, rng)
    x, f = front.entries[preference.member].x, F[preference.member]
    if _polished(descent, x, preference.weights):
        return
    goal = steering.scalarised(preference, f, landscape, rng)
    if front.violation > 0 and has_floor and landscape.coverage is not None:
        goal = within_distance(landscape, {landscape.coverage: 1.0}, _UNLIMITED * landscape.radius)
    elif at_end and preference.weights.argmax() != landscape.movement:
        goal.reach *= _REACH_GROWTH
    parent = descent.survey(x) if landscape.bounds else descent.sample(x)
    descent.constrain(goal, parent)
    if preference.target is not None or rng.random() < _UNPERTURBED:
        descent.settle(x, goal, FINE)
    elif _in_windows(descent, goal):
        _improved_in_windows(descent, goal, parent)
    else:
        x = descent.matched(perturbed(descent, goal, x))
        descent.settle(x, goal, FINE, goal.merit(parent))


class IteratedSearch:
    """Perturb, descend and keep the better layout; start afresh when that has long failed."""

    def __init__(self, x: Floats | None, is_settled: bool = True) -> None:
        self._x, self._failures, self._is_settled = x, 0, is_settled
        self._lattices = 0

    def advance(self, descent: Descent, front: Archive) -> None:
        rng, landscape, best = descent.rng, descent.landscape, front.entries[0].x
        weights = np.ones(1)
        if _polished(descent, best, weights):
            return
        goal = steering.scalarised(steering.Preference(0, weights), front.values[0], landscape, rng)
        limits_moves = landscape.moves and landscape.moves.is_limit
        if limits_moves or (front.violation > 0 and landscape.coverage is not None):
            # Ask only for coverage: within a shorter reach, or to become feasible at all.
            goal.weights = [float(term == landscape.coverage) for term in range(len(goal.weights))]
            goal.reach = goal.reach * _REACH_SHRINKAGE if front.violation == 0 else math.inf
            self._x = descent.allowed(best, goal)
        has_routes = any(landscape.forms[term].has_hot_spots for term in landscape.drivers)
        patience = descent.problem.n_var // 2 * (_ROUTE_PATIENCE if has_routes else 1)
        if self._failures > _PATIENCE + patience or self._x is None:
            self._failures = 0
            at_best = rng.random() < _RESTART_AT_THE_BEST
            self._x = best if at_best else descent.starts.fresh(rng)
            descent.constrain(goal, descent.survey(best))
            self._x = descent.settle(descent.matched(self._x), goal, FINE).x
            return
        parent = descent.survey(self._x)
        descent.constrain(goal, parent)
        if not self._is_settled:
            self._is_settled, self._x = True, descent.settle(parent.x, goal, FINE).x
            return
        if _in_windows(descent, goal):
            self._x = self._at_size(descent, goal, parent).x
            return
        x = descent.matched(perturbed(descent, goal, parent.x))
        child = descent.settle(x, goal, FINE, goal.merit(parent))
        self._failures += 1
        if goal.merit(child) < goal.merit(parent):
            if descent.gains(goal, child, goal.merit(parent), FINE):
                self._failures = 0
            self._x = descent.settle(child.x, goal, FINEST).x

    def _at_size(self, descent: Descent, goal: Scalarisation, parent: Sample) -> Sample:
        """Windows cannot change the rows of a lattice, so other lattices are tried too."""
        self._lattices += 1
        first = np.clip(_LATTICE_WORK / descent.problem.scenario.n_free, *_LATTICES)
        if self._lattices > first and descent.rng.random() > _ANOTHER_LATTICE:
            return _improved_in_windows(descent, goal, parent)
        x = descent.matched(descent.starts.varied(descent.rng))
        return min(parent, descent.settle(x, goal, FINE, goal.merit(parent)), key=goal.merit)


def _in_windows(descent: Descent, goal: Scalarisation) -> bool:
    """Whether the layout is so large, and the budget so long, that local searches pay most."""
    count, coverage = descent.problem.scenario.n_free, descent.landscape.coverage
    if count <= WHOLE_UP_TO or not can_hop(descent.problem) or coverage is None:
        return False
    is_affordable = descent.problem.n_obj == 1 or descent.ledger.remaining() > _WINDOWS_FROM
    return is_affordable and goal.weights[coverage] > 0


def _improved_in_windows(descent: Descent, goal: Scalarisation, parent: Sample) -> Sample:
    from pymoo_wsn.algorithms.front_tracer import windows

    return windows.improved(descent, goal, parent)


def _draw_end(descent: Descent, front: Archive) -> int:
    """The objective to push as far as it goes."""
    problem, landscape = descent.problem, descent.landscape
    odds = np.ones(problem.n_obj)
    if problem.min_coverage and landscape.coverage in range(problem.n_obj):
        odds[landscape.coverage] = _COVERAGE_END_ODDS
    # Without a constraint to meet, the least movement is just the start layout.
    if landscape.movement is not None and not (landscape.bounds and front.violation == 0):
        odds[landscape.movement] = 0
    return int(descent.rng.choice(problem.n_obj, p=odds / odds.sum()))


def _polished(descent: Descent, x: Floats, weights: Floats) -> bool:
    """Make this generation one of one-sensor moves, as often as descents may miss something."""
    landscape, is_plain = descent.landscape, descent.problem.is_plain
    estimates = any(form.is_estimated for form in landscape.learned.values())
    # Steps on a raster that nobody asked for would only overfit it.
    is_faithful = all(form.is_exact or form.is_truer for form in landscape.forms)
    # Behind a wall, a constraint has no slope that leads out of the room.
    is_stuck = landscape.is_flat or bool(landscape.sightlines and landscape.bounds)
    if is_plain and is_faithful and not (estimates or is_stuck):
        return False
    is_blind = not is_plain or any(form.is_blind for form in landscape.learned.values())
    chance = _POLISH_UNKNOWN if is_blind else _POLISH_ESTIMATE if estimates else _POLISH_SURROGATE
    if descent.rng.random() >= max(chance, _POLISH_STUCK * is_stuck):
        return False
    polish(descent, x, weights, jumps=estimates or not is_plain or bool(landscape.bounds))
    return True
