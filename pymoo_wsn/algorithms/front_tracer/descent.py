"""From a layout down to the nearest optimum of an aim, within the problem's constraints."""

import math
from typing import TYPE_CHECKING

import numpy as np

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.front_tracer.aim import Aim, Cap
from pymoo_wsn.algorithms.front_tracer.landscape import ENERGY, LOSS, MOVE, STRETCH, Sample
from pymoo_wsn.kernels import lbfgs
from pymoo_wsn.kernels.placement import repair_rows
from pymoo_wsn.model.checks import Floats

if TYPE_CHECKING:
    from pymoo_wsn.algorithms.front_tracer.tracer import FrontTracer

_WINDOW = 4  # steps over which progress is judged
_PATIENCE = 6  # windows at the present pace in which a descent must be able to pass its rival
_MOST_STEPS = 300
_ROUNDS = 5  # of re-matching and tightening


class Spent(Exception):
    """The budget ran out."""


class Descent:
    """One generation's work: it counts every sample, and offers its steps to the front."""

    def __init__(self, tracer: "FrontTracer") -> None:
        self.tracer, self.problem, self.landscape = tracer, tracer.problem, tracer.landscape
        self.seen: list[tuple[Floats, tuple[float, ...]]] = []  # layouts, and their true values
        self.floor: Cap | None = None  # the cap that holds min_coverage
        self.allowed_loss = math.inf

    def sample(self, x: Floats) -> Sample:
        # What a stand-in found is lost unless the budget still covers scoring it.
        reserve = 0 if self.landscape.is_exact or not self.seen else 2
        if self.tracer._spent or self.tracer._remaining <= reserve:
            raise Spent
        self.tracer._charge(1)
        return self.landscape.sample(x)

    def constrain(self, aim: Aim, near: Sample, with_floor: bool = True) -> None:
        """Add the problem's constraints to `aim`, priced by the forces at work at `near`."""
        landscape, weights = self.landscape, aim.weights
        if with_floor and self.problem.min_coverage is not None:
            self.allowed_loss = 1 - self.problem.min_coverage - self._bias(near)
            others = _norm(
                weights[MOVE] * near.gradients[MOVE] + weights[ENERGY] * near.gradients[ENERGY]
            )
            # At an optimum the two pulls balance, which gives the multiplier.
            price = others / max(_norm(near.gradients[LOSS]), 0.02 * landscape.pull)
            if price > 0:
                give = min(0.004, max(0.3 * self.allowed_loss, 1e-5))
                multiplier = max(price - weights[LOSS], 0.0)
                self.floor = Cap(LOSS, self.allowed_loss - give * multiplier / price, price / give)
                aim.caps.append(self.floor)
        if self.problem.connected or (landscape.links and weights[ENERGY] > 0):
            pull = (
                weights[LOSS] * landscape.pull
                + weights[ENERGY] * np.abs(near.gradients[ENERGY]).max()
            )
            if weights[MOVE]:
                pull += weights[MOVE] * landscape.movement_pull(landscape.radius)
            weights[STRETCH] = 0.3 * (pull or landscape.pull) / landscape.slack

    def settle(self, x: Floats, aim: Aim, tolerance: float, rival: float = math.inf) -> Sample:
        """Descend, re-match, and tighten the constraints until they hold.

        It gives up early where it cannot pass the merit `rival`.
        """
        at = self._descend(self.sample(self.allowed(x, aim)), aim, tolerance, rival)
        for _ in range(_ROUNDS):
            before, x = aim.merit(at), self.matched(at.x)
            changed = (x != at.x).any()
            if changed:
                at = self._keep(self.sample(self.allowed(x, aim)))
            # Where movement has no price, a better matching shows only as room to move.
            if not changed or (aim.weights[MOVE] and aim.merit(at) > before * (1 - tolerance)):
                if aim.merit(at) > rival or not self._tighten(aim, at):
                    break
                rival = math.inf
            at = self._descend(at, aim, tolerance, rival)
        if aim.merit(at) <= rival:
            if self.landscape.kind in ("mean", "total"):
                self._keep(self.sample(self.allowed(self.landscape.snapped(at.x), aim)))
            if self.floor:
                self._restore_coverage(at, aim)
        elif not self.landscape.is_exact:
            del self.seen[:-1]
        return at

    def allowed(self, x: Floats, aim: Aim) -> Floats:
        placement = self.problem.placement
        reach = min(aim.reach, placement.reach)
        return repair_rows(placement.ground, placement.homes, reach, x[None])[0]

    def matched(self, x: Floats) -> Floats:
        if self.landscape.movement or "max_move" in self.problem.constraints:
            return self.tracer.matcher(x)
        return x

    def offer(self) -> None:
        """Hand what was seen to the front: all of it, or from a stand-in a few, truly scored."""
        seen, self.seen, problem = self.seen, [], self.problem
        if not seen:
            return
        if not self.landscape.is_exact:
            back = [steps for steps in (1, 2, 4, 7, 12, 20, 33, 54) if steps <= len(seen)]
            self.tracer._evaluate(np.array([seen[-steps][0] for steps in back]))
            return
        values = np.array([row for _, row in seen])
        F, CV = np.empty((len(seen), problem.n_obj)), np.zeros(len(seen))
        for term, column in enumerate(self.landscape.columns):
            if column is not None:
                F[:, column] = values[:, term]
        if problem.min_coverage is not None:
            CV += np.maximum(problem.min_coverage - (1 - values[:, LOSS]), 0)
        if problem.connected:
            CV += values[:, 3] / problem.metrics.network.reach
        self.tracer._offer([x for x, _ in seen], Scores(F, CV))  # type: ignore[arg-type]

    def _descend(self, at: Sample, aim: Aim, tolerance: float, rival: float) -> Sample:
        placement = self.problem.placement
        where = placement.ground, placement.homes, min(aim.reach, placement.reach)
        search = lbfgs.new_search(len(at.x), self.landscape.radius)
        trial = at
        merits: list[float] = []
        for _ in range(_MOST_STEPS):
            merit, gradient = aim.merit_and_gradient(trial)
            stuck, x = lbfgs.advance(*where, search, trial.x, merit, gradient)
            if not merits or merit < merits[-1]:
                at = self._keep(trial)
                merits.append(merit)
                if len(merits) > _WINDOW:
                    pace = merits[-1 - _WINDOW] - merit
                    if pace < tolerance * merit or merit - _PATIENCE * pace > rival:
                        break
            if stuck:
                break
            trial = self.sample(x)
        return at

    def _keep(self, sample: Sample) -> Sample:
        x, terms, _, movement, gap = sample
        self.seen.append((x, (terms[LOSS], movement, terms[ENERGY], gap)))
        return sample

    def _tighten(self, aim: Aim, at: Sample) -> bool:
        """Raise the price of each constraint that is off its mark; False if none is."""
        changed = False
        if at.gap > 0 and aim.weights[STRETCH]:
            aim.weights[STRETCH] *= 5
            changed = True
        if self.floor and at.terms[LOSS] > self.floor.level:
            # The method of multipliers: the cap moves by what it missed.
            miss = at.terms[LOSS] - self.allowed_loss
            if abs(miss) > 0.05 * (at.terms[LOSS] - self.floor.level):
                self.floor.level = min(self.floor.level - miss, self.allowed_loss)
                self.floor.stiffness *= 2 if miss > 0 else 1
                changed = True
        return changed

    def _restore_coverage(self, at: Sample, aim: Aim) -> None:
        """Newton steps on coverage alone, over the last hair's breadth to min_coverage."""
        allowed = 1 - self.problem.min_coverage - self._bias(at)
        for attempt in range(12):
            excess, slope = at.terms[LOSS] - allowed, _norm(at.gradients[LOSS])
            if excess <= 0 or not 0 < excess < slope * self.landscape.radius:
                return
            step = (1.02 + 0.25 * attempt) * (excess + 1e-12) / slope**2
            at = self._keep(self.sample(self.allowed(at.x - step * at.gradients[LOSS], aim)))

    def _bias(self, at: Sample) -> float:
        """How much more is truly uncovered than the stand-in says."""
        if self.landscape.coverage is self.problem.metrics.coverage or not self.tracer._charge(1):
            return 0.0
        return 1 - self.problem.metrics.coverage.values(at.x)[0] - at.terms[LOSS]


def _norm(vector: Floats) -> float:
    return math.sqrt(np.einsum("i,i", vector, vector))
