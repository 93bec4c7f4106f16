"""FrontTracer: follow the front by its gradients."""

import math
from typing import Any

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.front_tracer import layouts, moves, steering
from pymoo_wsn.algorithms.front_tracer.aim import Aim
from pymoo_wsn.algorithms.front_tracer.descent import Descent, Spent
from pymoo_wsn.algorithms.front_tracer.effort import default_evaluations
from pymoo_wsn.algorithms.front_tracer.landscape import ENERGY, MOVE, Landscape
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import Matcher

_TILE = 160  # sensors matched at a time
_ROUGH, _FINE, _FINEST = 3e-3, 2e-4, 1e-5  # the relative progress at which a descent ends


class FrontTracer(ArchiveAlgorithm):
    """Gradient descent on the exact area and on energy, with matching, continuation and jumps.

    It opens by tracing the front from the start layout to free movement and back, and then
    improves it for as long as the budget lasts. It has nothing to tune.

    Args:
        archive_size: The most solutions in the returned front.

    Example:
        >>> res = minimize(get_problem("relocation"), FrontTracer(), seed=1)
    """

    def __init__(self, archive_size: int = 200, **kwargs: Any) -> None:
        super().__init__(archive_size, **kwargs)

    def _default_termination(self) -> Termination:
        return MaximumFunctionCallTermination(default_evaluations(self.problem))

    def _start(self) -> None:
        problem, rng = self.problem, self.random_state
        self.landscape = landscape = Landscape(problem)
        self.matcher = Matcher(problem, _TILE)
        self._first = layouts.first_layout(problem, rng)
        self._evaluate(self._first[None])
        self._walker: Floats | None = None  # where the continuation, or a lone search, stands
        self._failures = 0
        left, bottom, right, top = problem.scenario.field.bounds
        farthest = min(problem.placement.reach, math.hypot(right - left, top - bottom))
        leashes = steering.leashes(landscape, farthest)
        # Each leg: its first layout (None goes on), energy's share of the drive, and a leash.
        self._opening: list[tuple[str | None, float, float]] = []
        shares = [0.0] if landscape.coverage else []
        if landscape.routes:
            shares += [1.0, 0.5, 0.2, 0.8] if landscape.coverage else [1.0]
        for share in shares:
            self._opening += [(None if i else "start", share, s) for i, s in enumerate(leashes)]
            if share == 0:
                back = leashes[::-1]
                self._opening += [(None if i else "fresh", share, s) for i, s in enumerate(back)]

    def _step(self) -> None:
        descent = Descent(self)
        try:
            if self._opening:
                self._trace(descent, *self._opening.pop(0))
            elif self.problem.n_obj == 1:
                self._search(descent)
            else:
                self._improve(descent)
        except Spent:
            pass
        descent.offer()
        perfect = self.front.violation == 0 and not self.front.values.any()
        if perfect and not self.landscape.has_own_objectives:
            self._finish()

    def _trace(self, descent: Descent, begin: str | None, share: float, leash: float) -> None:
        """One leg of a continuation."""
        landscape, rng = self.landscape, self.random_state
        if begin == "start":
            self._walker = self._first
        elif begin == "fresh":
            self._walker = descent.matched(layouts.fresh_layout(self.problem, rng))
        assert self._walker is not None
        if begin and landscape.routes:
            pulls = np.abs(descent.sample(self._first).gradients[ENERGY])
            self._energy_price = landscape.pull / (3 * pulls.mean() or 1 / landscape.radius)
        aim = steering.on_a_leash(
            landscape, (1 - share, share and share * self._energy_price), leash
        )
        # Sensors at one point have no gradient, and a hair's distance gives them one.
        x = self._walker + rng.normal(0, 1e-4 * landscape.radius, len(self._walker))
        if landscape.links or self.problem.min_coverage is not None:
            descent.constrain(aim, descent.sample(x), with_floor=share > 0)
        self._walker = descent.settle(x, aim, _ROUGH).x

    def _improve(self, descent: Descent) -> None:
        """Work on one part of a front."""
        F, rng, landscape = self.front.values, self.random_state, self.landscape
        # Under a coverage floor, the end of the front that rests on it is what was asked for.
        at_end = rng.random() < (0.4 if self.problem.min_coverage else 0.15) or len(F) < 3
        if at_end:
            heading = steering.to_an_end(F, self._draw_end())
        elif rng.random() < 0.25:
            heading = steering.into_a_gap(F, rng)
        else:
            heading = steering.along_the_front(F, rng)
        x, f = self.front.entries[heading.member].x, F[heading.member]
        if self._polishes():
            moves.polish(self, x, heading.weights)
            return
        aim = steering.aim_of(heading, f, landscape, rng)
        if self.front.violation > 0 and self.problem.min_coverage is not None:
            aim = steering.on_a_leash(landscape, (1.0, 0.0), 1e6 * landscape.radius)
        elif at_end and heading.weights.argmax() != landscape.columns[MOVE]:
            aim.reach *= 1.3
        parent = descent.sample(x)
        descent.constrain(aim, parent)
        if heading.target is not None or rng.random() < 0.25:
            descent.settle(x, aim, _FINE)
        else:
            x = descent.matched(self._jolted(descent, aim, x))
            descent.settle(x, aim, _FINE, aim.merit(parent))

    def _draw_end(self) -> int:
        """The objective to push as far as it goes."""
        problem, (coverage, movement, _) = self.problem, self.landscape.columns
        odds = np.ones(problem.n_obj)
        if problem.min_coverage and coverage is not None:
            odds[coverage] = 0.3
        # Without a constraint to meet, least movement is just the start layout.
        constrained = problem.min_coverage or problem.connected
        if movement is not None and not (constrained and self.front.violation == 0):
            odds[movement] = 0
        return int(self.random_state.choice(problem.n_obj, p=odds / odds.sum()))

    def _search(self, descent: Descent) -> None:
        """One step of an iterated local search on a single objective."""
        rng, landscape, best = self.random_state, self.landscape, self.front.entries[0].x
        if self._polishes():
            moves.polish(self, best, np.ones(1))
            return
        aim = steering.aim_of(steering.Heading(0, np.ones(1)), self.front.values[0], landscape, rng)
        if landscape.kind == "max" or (self.front.violation > 0 and landscape.coverage):
            # Ask only for coverage: within a shorter reach, or to become feasible at all.
            aim.weights = [1.0, 0.0, 0.0, 0.0]
            aim.reach = aim.reach * 0.95 if self.front.violation == 0 else math.inf
            self._walker = descent.allowed(best, aim)
        # Among lattices a new start pays sooner than more jolts; among routes it does not.
        patience = 10 + self.problem.scenario.n_free * (8 if landscape.routes else 1)
        if self._failures > patience or self._walker is None:
            self._failures = 0
            self._walker = best if rng.random() < 0.3 else layouts.fresh_layout(self.problem, rng)
            descent.constrain(aim, descent.sample(best))
            self._walker = descent.settle(descent.matched(self._walker), aim, _FINE).x
            return
        parent = descent.sample(self._walker)
        descent.constrain(aim, parent)
        x = descent.matched(self._jolted(descent, aim, parent.x))
        child = descent.settle(x, aim, _FINE, aim.merit(parent))
        self._failures += 1
        if aim.merit(child) < aim.merit(parent):
            if aim.merit(child) < aim.merit(parent) * (1 - _FINE):
                self._failures = 0
            self._walker = descent.settle(child.x, aim, _FINEST).x

    def _polishes(self) -> bool:
        """Whether to make one-sensor moves on the true objectives, which a stand-in cannot see."""
        landscape = self.landscape
        if landscape.is_exact:
            return False
        if not (landscape.coverage or landscape.routes):
            return True
        return self.random_state.random() < (0.5 if landscape.has_own_objectives else 0.1)

    def _jolted(self, descent: Descent, aim: Aim, x: Floats) -> Floats:
        problem, rng, draw = self.problem, self.random_state, self.random_state.random()
        radii = problem.scenario.radii[len(problem.scenario.stationary) :]
        if draw < 0.04:
            return layouts.fresh_layout(problem, rng)
        if draw < 0.2 and np.ptp(radii) > 0:
            return layouts.swapped(x, radii, rng)
        if aim.weights[ENERGY] > 0 and rng.random() < 0.5:
            return moves.relayed(descent, aim, x)
        if draw < 0.7 and self.landscape.coverage:
            return moves.jumped(self, x)
        centre = layouts.holes(problem, x, problem.random_points(8, rng), 1)[0]
        return layouts.shaken(x, centre, self.landscape.radius, rng)
