"""From a layout down to the nearest optimum of a scalarisation, within the constraints."""

import math

import numpy as np

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.front_tracer.constraints import Constraints, length
from pymoo_wsn.algorithms.front_tracer.landscape import Landscape, Sample
from pymoo_wsn.algorithms.front_tracer.ledger import Ledger
from pymoo_wsn.algorithms.front_tracer.momentum import Momentum, Schedule
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.algorithms.front_tracer.starts import Starts
from pymoo_wsn.algorithms.front_tracer.stepper import Stepper
from pymoo_wsn.kernels.lbfgs import FINE, FINEST, MOST_STEPS, PATIENCE, ROUGH, WINDOW
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.matching import Matcher
from pymoo_wsn.problems.deployment import DeploymentProblem

_SCHEDULES = {
    ROUGH: Schedule(30, 0.03, 0.003),
    FINE: Schedule(50, 0.04, 0.001),
    FINEST: Schedule(120, 0.02, 0.0002),
}
_ROUNDS = 5  # of re-matching and tightening
_NEWTON_STEPS = 12
_NEWTON_OVERSHOOT, _NEWTON_GROWTH = 1.02, 0.25  # of the first step, and added for each later one
_RESCORED = (1, 2, 4, 7, 12, 20, 33, 54)  # steps from the end of a descent on a surrogate
_RESERVE = 2  # evaluations kept back to score what a surrogate found


class Descent:
    """One generation's work. It counts every sample, and offers its steps to the front.

    Attributes:
        matcher: Assigns targets to starts; None where that makes no difference.
        starts: Draws fresh layouts.
        poses: Makes the jumps that a descent cannot; None on open ground.
    """

    def __init__(
        self,
        problem: DeploymentProblem,
        landscape: Landscape,
        matcher: Matcher | None,
        starts: Starts,
        ledger: Ledger,
        rng: np.random.Generator,
    ) -> None:
        self.problem, self.landscape, self.matcher = problem, landscape, matcher
        self.starts, self.poses, self.ledger, self.rng = starts, starts.poses, ledger, rng
        self._constraints = Constraints(landscape)
        self._trail: list[tuple[Floats, list[float]]] = []  # layouts, and their costs

    def sample(self, x: Floats) -> Sample:
        """The landscape at `x`, for one evaluation."""
        self._spend()
        return self.landscape.sample(x)

    def survey(self, x: Floats) -> Sample:
        """A sample whose estimated gradients are fresh enough to take prices from."""
        sample = self.sample(x)
        self.landscape.refine(sample, [1.0] * len(sample.values), True, self._spend, self.rng)
        return sample

    def constrain(self, goal: Scalarisation, near: Sample, with_coverage: bool = True) -> None:
        """Add the problem's constraints to `goal`, priced by the forces at work at `near`."""
        landscape = self.landscape
        for term, level in landscape.bounds:
            if not landscape.forms[term].slack and (with_coverage or term != landscape.coverage):
                self._constraints.hold_bound(goal, near, term, level - self._bias(near, term))
        self._constraints.hold_springs(goal, near)

    def settle(
        self, x: Floats, goal: Scalarisation, tolerance: float, rival: float = math.inf
    ) -> Sample:
        """Descend, re-match, and tighten the constraints until they hold.

        It gives up early where it cannot pass the merit `rival`.
        """
        landscape = self.landscape
        if self.poses and self.poses.targets.is_stepped:
            self.ledger.evaluate(self.allowed(x, goal)[None])
        prices_moves = landscape.movement is not None and goal.weights[landscape.movement]
        at = self.sample(self.allowed(x, goal))
        if landscape.sightlines:
            at = self._roll(at, goal, landscape.sightlines, _SCHEDULES[tolerance])
        at = self._descend(at, goal, tolerance, rival)
        for _ in range(_ROUNDS):
            before, x = goal.merit(at), self.matched(at.x)
            changed = (x != at.x).any()
            if changed:
                at = self._keep(self.sample(self.allowed(x, goal)))
            # Where movement has no price, a better matching shows only as freedom to move.
            if not changed or (prices_moves and not self.gains(goal, at, before, tolerance)):
                if goal.merit(at) > rival or not self._constraints.tighten(goal, at):
                    break
                rival = math.inf
            at = self._descend(at, goal, tolerance, rival)
        if goal.merit(at) <= rival:
            if landscape.moves and (snapped := landscape.moves.snapped(at.x)) is not None:
                self._keep(self.sample(self.allowed(snapped, goal)))
            self._restore(at, goal)
        elif not landscape.is_exact:
            # On a coarser raster than the surrogate's, a loser could only win by luck.
            is_truer = self.problem.n_obj == 1 and landscape.forms[0].is_truer
            del self._trail[: None if is_truer and rival < math.inf else -1]
        return at

    def gains(self, goal: Scalarisation, at: Sample, before: float, tolerance: float) -> bool:
        """Whether the merit of `at` is below `before` by more than the relative `tolerance`."""
        return before - goal.merit(at) >= tolerance * (before - self.landscape.floor(goal.weights))

    def allowed(self, x: Floats, goal: Scalarisation) -> Floats:
        return self.problem.placement.repair(x[None], goal.reach)[0]

    def matched(self, x: Floats) -> Floats:
        return self.matcher(x) if self.matcher else x

    def offer(self) -> None:
        """Hand the steps to the front: all of them or, from a surrogate, a few, truly scored."""
        trail, self._trail = self._trail, []
        if not trail:
            return
        if self.landscape.is_exact:
            layouts, costs = zip(*trail, strict=True)
            self.ledger.offer(layouts, Scores(*self.landscape.scores(np.array(costs))))  # type: ignore[arg-type]
        else:
            steps = [trail[-back][0] for back in _RESCORED if back <= len(trail)]
            self.ledger.evaluate(np.array(steps))

    def _spend(self) -> None:
        self.ledger.spend(0 if self.landscape.is_exact or not self._trail else _RESERVE)

    def _roll(
        self, at: Sample, goal: Scalarisation, lines: Sightlines, schedule: Schedule
    ) -> Sample:
        """The best layout on a run of steps that go on through kinks."""
        momentum, trial = Momentum(self.problem, lines, goal.reach), at
        least, gradient = goal.merit_and_gradient(at)
        for size in np.geomspace(schedule.first, schedule.last, schedule.steps).tolist():
            if (x := momentum.step(trial.x, gradient, size * self.landscape.radius)) is None:
                break
            merit, gradient = goal.merit_and_gradient(trial := self.sample(x))
            if merit < least:
                at, least = self._keep(trial), merit
        return at

    def _descend(self, at: Sample, goal: Scalarisation, tolerance: float, rival: float) -> Sample:
        landscape = self.landscape
        stepper = Stepper(self.problem, goal.reach, landscape.radius)
        trial, floor, revision = at, 0.0, landscape.revision
        merits: list[float] = []
        for _ in range(MOST_STEPS):
            if landscape.learned:
                merit, prices = goal.priced(trial)
                accepted = not merits or merit < merits[-1]
                landscape.refine(trial, prices, accepted, self._spend, self.rng)
                floor = landscape.floor(goal.weights)
                if landscape.revision != revision and merits:
                    # The model has changed under the search, so it goes on from the better point.
                    landscape.remodel(at)
                    shift = goal.merit(at) - merits[-1]
                    merits = [merit + shift for merit in merits]
                    if goal.merit(trial) >= merits[-1]:
                        self._keep(trial)
                        trial = at
                    stepper.rebase()
                revision = landscape.revision
            merit, gradient = goal.merit_and_gradient(trial)
            stuck, x = stepper.advance(trial.x, merit, gradient)
            if not merits or (merit < merits[-1] and trial is not at):
                at = self._keep(trial)
                merits.append(merit)
                if len(merits) > WINDOW:
                    pace = merits[-1 - WINDOW] - merit
                    if pace < tolerance * (merit - floor) or merit - PATIENCE * pace > rival:
                        break
            if stuck:
                break
            trial = self.sample(x)
        return at

    def _keep(self, sample: Sample) -> Sample:
        self._trail.append((sample.x, sample.costs))
        return sample

    def _restore(self, at: Sample, goal: Scalarisation) -> None:
        """Newton steps on one missed bound at a time, over the last short way to it."""
        landscape, held = self.landscape, {h.penalty.term for h in self._constraints.held}
        levels = {t: level - self._bias(at, t) for t, level in landscape.bounds if t in held}
        for attempt in range(_NEWTON_STEPS):
            missed = [term for term, level in levels.items() if at.costs[term] > level]
            if not missed:
                return
            term = missed[attempt % len(missed)]
            prices = [float(index == term) for index in range(len(at.costs))]
            landscape.refine(at, prices, True, self._spend, self.rng)
            excess, slope = at.costs[term] - levels[term], length(at.gradients[term])
            if excess >= slope * landscape.radius:
                return
            step = (_NEWTON_OVERSHOOT + _NEWTON_GROWTH * attempt) * (excess + 1e-12) / slope**2
            at = self._keep(self.sample(self.allowed(at.x - step * at.gradients[term], goal)))

    def _bias(self, at: Sample, term: int) -> float:
        """How much higher the true cost of a term is than its surrogate says."""
        if self.landscape.forms[term].is_exact or not self.ledger.charge(1):
            return 0.0
        true = self.landscape.terms[term]
        return float(true.costs(true.values(at.x[None]))[0]) - at.costs[term]
