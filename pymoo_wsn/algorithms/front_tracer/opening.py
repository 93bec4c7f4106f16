"""The opening: continuations that trace the whole front once."""

import math
from typing import Literal, NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer import jumps
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.landscape import Landscape
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.kernels.lbfgs import ROUGH
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

_SHARES = (1.0, 0.5, 0.2, 0.8)  # of a driver against coverage, each in a continuation of its own
_RISING_SHARES = (0.05, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0)  # one continuation across them
_LEGS = 9  # from the shortest move to the longest
_LEG, _RUGGED_LEG = 25, 70  # evaluations
_STARTS = 8  # for coverage alone among walls, where they end far apart
_MOST_STRIDE = 4  # Of so many legs, one is always kept.
_SHORTEST_LIMIT, _SHORTEST_MOVE, _LONGEST_MOVE = 0.1, 0.15, 30  # radii
_FAR = 3  # radii: moves are priced as if none needed to be longer
_ALL_BUT_FREE = (10, 1000)  # times the longest move
_PULL_SPREAD = 3  # the strongest pull of a driver over its mean one
_JITTER = 1e-4  # of a radius: sensors at one point have no gradient, and this gives them one


class Leg(NamedTuple):
    """One descent of a continuation.

    Attributes:
        begin: Its first layout; None goes on from the leg before.
        driver: The objective that pulls against coverage, if any.
        share: That objective's share of the pull.
        distance: About how far a sensor under full pull goes, in metres.
    """

    begin: Literal["first", "fresh", "covering"] | None
    driver: int | None
    share: float
    distance: float


class Opening:
    """The legs still to run, and where the continuation stands."""

    def __init__(
        self, problem: DeploymentProblem, landscape: Landscape, first: Floats, evaluations: float
    ) -> None:
        """A budget of few `evaluations` gets fewer legs, so that it still spans the front."""
        self.first = self.x = self._covering = first
        distances = _distances(problem, landscape)
        needed = len(_plan(landscape, distances)) * (_RUGGED_LEG if landscape.sightlines else _LEG)
        stride = min(math.ceil(needed / evaluations), _MOST_STRIDE)
        self.legs = _plan(landscape, distances[::-stride][::-1])
        self._price = 0.0

    def advance(self, descent: Descent) -> None:
        """Run the next leg."""
        (begin, driver, share, distance), landscape = self.legs.pop(0), descent.landscape
        if begin == "fresh":
            self.x = descent.matched(descent.starts.sweep(landscape, descent.sample, descent.rng))
            for x in descent.starts.near_the_peak(descent.rng):
                descent.ledger.evaluate(descent.problem.repair(descent.matched(x))[None])
        elif begin:
            self.x = self.first if begin == "first" else self._covering
        pulls = {} if landscape.coverage is None else {landscape.coverage: 1 - share}
        if driver is not None:
            if begin and share == 1:
                for x in landscape.forms[driver].shortcuts(self._covering):
                    descent.ledger.evaluate(descent.problem.repair(descent.matched(x))[None])
            if begin:
                mean = np.abs(descent.survey(self.x).gradients[driver]).mean()
                self._price = landscape.pull / (_PULL_SPREAD * mean or 1 / landscape.radius)
            pulls[driver] = share * self._price
        goal = within_distance(landscape, pulls, distance)
        if descent.poses and driver is None and begin != "fresh":
            self.x = descent.matched(jumps.all_anew(descent, descent.poses, goal, self.x))
        elif begin and driver is not None and jumps.can_draw_in(descent):
            self.x = descent.matched(jumps.drawn_in(descent, goal, self.x, share))
        jitter = 0 if landscape.is_flat else _JITTER * landscape.radius
        x = self.x + descent.rng.normal(0, jitter, len(self.x))
        if landscape.bounds or landscape.companions:
            near = descent.survey(descent.allowed(x, goal))
            descent.constrain(goal, near, with_coverage=driver is not None)
        self.x = descent.settle(x, goal, ROUGH).x
        if driver is None:
            self._covering = self.x


def within_distance(
    landscape: Landscape, pulls: dict[int, float], distance: float
) -> Scalarisation:
    """The terms in `pulls` at those weights, with movement priced so that a sensor under full
    pull goes about `distance` metres."""
    goal = Scalarisation([pulls.get(index, 0.0) for index in range(len(landscape.forms))])
    moves = landscape.moves
    if moves and moves.is_limit:
        goal.reach = distance
    elif moves and landscape.movement is not None:
        easing = 1 if moves.is_squared else 1 + distance / landscape.radius
        goal.weights[landscape.movement] = landscape.pull / (moves.pull(distance) * easing)
    return goal


def _plan(landscape: Landscape, distances: list[float]) -> list[Leg]:
    covers = landscape.coverage is not None
    legs: list[Leg] = []
    if covers:
        legs += _continuation("first", None, 0.0, distances)
        is_rugged = landscape.sightlines and landscape.n_objectives == len(distances) == 1
        legs += _continuation("fresh", None, 0.0, distances[::-1]) * (_STARTS if is_rugged else 1)
    for driver in landscape.drivers:
        # Nothing is known of a user's term, so the price that matters is found by raising it.
        if covers and driver in landscape.learned:
            legs += [
                Leg(None if index else "covering", driver, share, distances[-1])
                for index, share in enumerate(_RISING_SHARES)
            ]
            if landscape.moves is None:
                continue
        for share in _SHARES if covers else _SHARES[:1]:
            legs += _continuation("first", driver, share, distances)
    return legs


def _continuation(
    begin: Literal["first", "fresh"], driver: int | None, share: float, distances: list[float]
) -> list[Leg]:
    return [Leg(None if i else begin, driver, share, far) for i, far in enumerate(distances)]


def _distances(problem: DeploymentProblem, landscape: Landscape) -> list[float]:
    """From the start layout to all but free movement."""
    if landscape.moves is None:
        return [math.inf]
    left, bottom, right, top = problem.scenario.field.bounds
    farthest = min(problem.placement.reach, math.hypot(right - left, top - bottom))
    radius = landscape.radius
    if landscape.moves.is_limit:
        return np.geomspace(min(_SHORTEST_LIMIT * radius, farthest / 4), farthest, _LEGS).tolist()
    shortest = min(_SHORTEST_MOVE * radius, farthest / 2)
    longest = _LONGEST_MOVE * max(radius, min(farthest, _FAR * radius))
    free = [factor * longest for factor in _ALL_BUT_FREE]
    return [*np.geomspace(shortest, longest, _LEGS).tolist(), *free]
