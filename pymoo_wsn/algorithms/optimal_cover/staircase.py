"""What is known of the front: the best choices so far, and bounds above them."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.optimal_cover.reduction import Reduced
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sites import Choices

_ROUNDING = 1e-3  # of a step


class Step(NamedTuple):
    """A choice that nothing known beats, in the units of `Reduced`."""

    cost: float
    weight: float
    chosen: Choices


class Question(NamedTuple):
    """Whether any choice within `budget` covers `wanted` or more. One may cover up to `bound`."""

    budget: float
    wanted: float
    bound: float
    step: Step  # the best that is known within the budget


class Staircase:
    """The known front, by rising cost.

    Between two steps, the front is proven if no choice that is just cheaper than the upper one
    covers more than the lower one.
    """

    def __init__(self, model: Reduced, objectives: Sequence[str]) -> None:
        self.model, self._objectives = model, objectives
        self._nothing = Step(0.0, 0.0, np.zeros(len(model.sites), bool))
        self.steps = [self._nothing]
        self._curves: list[tuple[Floats, Floats]] = []
        self._caps: dict[float, float] = {np.inf: float(model.cover.weights.sum())}

    def add(self, chosen: Choices) -> bool:
        """Keep a copy of a choice if it is within the budget and no step is as good."""
        cost, weight = self.model.figures(chosen)
        near_cost, near_weight = (
            _ROUNDING * self.model.cost_step,
            _ROUNDING * self.model.weight_step,
        )
        rival = self.within(cost + near_cost)
        is_cheaper = weight > rival.weight - near_weight and cost < rival.cost - near_cost
        if cost > self.model.budget or not (weight > rival.weight + near_weight or is_cheaper):
            return False
        first = bisect.bisect_left(self.steps, cost - near_cost, key=lambda step: step.cost)
        stop = bisect.bisect_right(self.steps, weight + near_weight, key=lambda step: step.weight)
        self.steps[first:stop] = [Step(cost, weight, chosen.copy())]
        return True

    def within(self, budget: float) -> Step:
        """The best step that costs no more than `budget`."""
        return self.steps[bisect.bisect_right(self.steps, budget, key=lambda step: step.cost) - 1]

    def cap(self, budget: float, bound: float) -> None:
        """Note that no choice within `budget` covers more than `bound`."""
        self._caps[budget] = min(bound, self._caps.get(budget, np.inf))

    def add_curve(self, budgets: Floats, bounds: Floats) -> None:
        """Note a bound for every budget, with straight lines between these."""
        self._curves.append((budgets, bounds))

    def wanted_steps(self) -> list[Step]:
        """The steps that answer the problem, or the nearest miss."""
        steps = [step for step in self.steps if step.weight >= self.model.floor] or self.steps[-1:]
        if "coverage" not in self._objectives:
            return steps[:1]
        return steps if "cost" in self._objectives else steps[-1:]

    def questions(self, returned: list[Step] | None = None) -> list[Question]:
        """What is not yet proven of the known front, or of the `returned` part of it."""
        model, steps = self.model, self.steps
        if returned is not None:
            short = [step for step in steps if step.weight < model.floor]
            steps = sorted([self._nothing, *short, *returned], key=lambda step: step[:2])
        costs, weights = np.array([step[:2] for step in steps]).T
        budgets = np.append(costs[1:] - model.cost_step, model.budget)
        wanted = np.maximum(weights + model.weight_step, model.floor)
        bounds = self._bounds(budgets)
        is_open = bounds >= wanted - _ROUNDING * model.weight_step
        is_open &= budgets >= costs - _ROUNDING * model.cost_step
        if "coverage" not in self._objectives:
            is_open &= weights < model.floor
        elif "cost" not in self._objectives:
            is_open[:-1] = False
        return [
            Question(budgets[i], wanted[i], bounds[i], steps[i]) for i in np.flatnonzero(is_open)
        ]

    def _bounds(self, budgets: Floats) -> Floats:
        limits, caps = np.array(sorted(self._caps.items())).T
        reached = limits.searchsorted(budgets - _ROUNDING * self.model.cost_step)
        bounds = np.minimum.accumulate(caps[::-1])[::-1][reached]
        for curve in self._curves:
            bounds = np.minimum(bounds, np.interp(budgets, *curve))
        return np.floor(bounds + _ROUNDING) if self.model.weight_step == 1 else bounds
