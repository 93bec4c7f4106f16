"""The reference for event coverage: who goes where as a minimum-cost assignment."""

from collections.abc import Iterator
from typing import Unpack

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.events import EventCoverageProblem

STAYS = -1


class OptimalDispatch(ArchiveAlgorithm):
    """The cheapest way to meet each amount of the demand, one amount per generation.

    A sensor goes straight to the nearest point from which it detects its event. The front is exact
    when no point is in range of two events. Otherwise it is feasible, but a sensor placed between
    two events may do better. `reported` meets the most demand.

    Args:
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("kcoverage", seed=1)
        >>> res = minimize(problem, wsn.OptimalDispatch(), seed=1)
        >>> res.algorithm.statistics()["unmet"]
        0
    """

    problem_type = EventCoverageProblem
    no_warm_start = "it computes its plans directly, with no search to start; leave sampling out."

    def __init__(self, archive_size: int = 200, **options: Unpack[RunOptions]) -> None:
        super().__init__(archive_size, **options)

    def statistics(self) -> dict[str, float]:
        """Sensors moved, their paths, and sensors lacking, for the `reported` layout."""
        return self.problem.travel_statistics(self._fullest)

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(self.archive_size)

    def _start(self) -> None:
        problem = self.problem
        home = problem.start.reshape(-1, 2)
        posts, metres = zip(*map(problem.approach, range(len(problem.events))), strict=True)
        self._posts = np.array(posts)
        # A sensor that starts outside the field pays its way in wherever it goes.
        costs = np.array(metres) - np.hypot(*(home - problem.scenario.mobile).T)

        # An assignment credits a sensor to one event, so those that detect several stay put.
        detects = problem.detects(home)
        shared = detects.sum(axis=1) > 1
        costs[:, shared] = np.inf
        wanted = problem.demand - problem.stationary_degree - detects[shared].sum(axis=0)

        plans = list(cheapest_plans(costs, wanted.clip(0)))
        kept = np.linspace(len(plans) - 1, 0, min(len(plans), self.archive_size)).round()
        # The fullest comes first and the start next, so that a small budget still spans the front.
        fullest, *self._plans = (plans[int(index)] for index in kept)
        self._fullest = self._dispatch(fullest)

    def _step(self) -> None:
        if self._plans:
            self._dispatch(self._plans.pop())
        else:  # A finished run that was given a longer termination.
            self._finish()

    def _reported_x(self) -> Floats:
        return self._fullest

    def _dispatch(self, plan: Ints) -> Floats:
        layout = self.problem.start.reshape(-1, 2)
        sent = np.flatnonzero(plan != STAYS)
        layout[sent] = self._posts[plan[sent], sent]
        x = self.problem.repair(layout.ravel())
        self._evaluate(x[None])
        if not self._plans:
            self._finish()
        return x


def cheapest_plans(costs: Floats, wanted: Ints) -> Iterator[Ints]:
    """Each sensor's event or `STAYS`: the plan that costs nothing, then the cheapest with one more.

    Successive shortest paths pass through the optimum of every size, where a library's assignment
    solver would have to start again for each.

    Args:
        costs: (e, m), inf where a sensor cannot serve an event.
        wanted: (e,) the most sensors that each event can use.
    """
    plan = np.full(costs.shape[1], STAYS)
    for event, count in enumerate(wanted):
        plan[np.flatnonzero((costs[event] <= 0) & (plan == STAYS))[:count]] = event
    rounding = 1e-12 * costs[np.isfinite(costs)].max(initial=0)
    while True:
        yield plan.copy()
        price, source = _cheapest_additions(costs, plan, rounding)
        price[np.bincount(plan[plan != STAYS], minlength=len(wanted)) >= wanted] = np.inf
        event = int(price.argmin())
        if price[event] == np.inf:
            return
        for _ in wanted:
            sensor = source[event]
            plan[sensor], event = event, plan[sensor]
            if event == STAYS:
                break


def _cheapest_additions(costs: Floats, plan: Ints, rounding: float) -> tuple[Floats, Ints]:
    """What one more sensor costs each event, and which it takes, by Bellman-Ford.

    The sensor may be taken from another event, which then needs one more in turn.
    """
    idle = np.where(plan == STAYS, costs, np.inf)
    price, source = idle.min(axis=1), idle.argmin(axis=1)
    sent = np.flatnonzero(plan != STAYS)
    detours = costs[:, sent] - costs[plan[sent], sent]
    for _ in range(min(len(costs), len(sent))):
        offers = detours + price[plan[sent]]
        better = offers.min(axis=1) < price - rounding
        if not better.any():
            break
        price[better] = offers[better].min(axis=1)
        source[better] = sent[offers[better].argmin(axis=1)]
    return price, source
