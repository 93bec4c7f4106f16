"""Holds a descent to the problem's constraints.

A bound on a term is an augmented Lagrangian. A constraint whose smooth form is a squared excess
already, such as connectivity, is a spring that is stiffened until it holds.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer.landscape import Landscape, Sample
from pymoo_wsn.algorithms.front_tracer.scalarisation import Penalty, Scalarisation
from pymoo_wsn.model.checks import Floats

_FAINTEST_PULL = 0.02  # of the strongest: no term's gradient is taken to be shorter
_COVERAGE_GIVE = (1e-5, 0.3, 0.004)  # the least, a share of what may be uncovered, and the most
_GIVE = 0.02  # of a radius: how far a sensor passes any other bound under full pull
_SPRING_SHARE = 0.3  # of the strongest pull that a spring gives when stretched by its slack
_SPRING_GROWTH = 5
_PENALTY_GROWTH = 2
_ON_THE_MARK = 0.05  # of a penalty's excess: a smaller miss is left to the Newton steps


class Held(NamedTuple):
    """A bound of the problem, and the penalty that stands for it."""

    level: float
    penalty: Penalty


class Constraints:
    """The constraints of one descent, which it adds to a scalarisation and then tightens."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self.held: list[Held] = []
        self._springs: list[int] = []

    def hold_bound(self, goal: Scalarisation, near: Sample, term: int, level: float) -> None:
        """Add a penalty for one bound, priced by the forces at work at `near`."""
        landscape, weights = self._landscape, goal.weights
        objectives = [index for index in range(landscape.n_objectives) if index != term]
        others = length(near.gradients[objectives].T.dot([weights[i] for i in objectives]))
        slope = length(near.gradients[term])
        # At an optimum the two pulls balance, which gives the multiplier.
        if term == landscape.coverage:
            least, share, most = _COVERAGE_GIVE
            price = others / max(slope, _FAINTEST_PULL * landscape.pull)
            give = min(most, max(share * level, least))
        else:
            slope = slope or _FAINTEST_PULL / landscape.radius
            price = max(others, self._strongest_pull(goal, near)) / slope
            give = _GIVE * landscape.radius * slope
        if price > 0:
            multiplier = max(price - weights[term], 0.0)
            penalty = Penalty(term, level - give * multiplier / price, price / give)
            goal.penalties.append(penalty)
            self.held.append(Held(level, penalty))

    def hold_springs(self, goal: Scalarisation, near: Sample) -> None:
        """Give a weight to each spring that the problem, or a surrogate in use, calls for."""
        forms, companions = self._landscape.forms, self._landscape.companions
        terms = [term for term, _ in self._landscape.bounds]
        terms += [term for owner in companions if goal.weights[owner] for term in companions[owner]]
        for term in terms:
            if slack := forms[term].slack:
                goal.weights[term] = _SPRING_SHARE * self._strongest_pull(goal, near) / slack
                self._springs.append(term)

    def tighten(self, goal: Scalarisation, at: Sample) -> bool:
        """Raise the price of each constraint that is off its mark; False if none is."""
        stretched = [term for term in self._springs if at.costs[term] > 0]
        for term in stretched:
            goal.weights[term] *= _SPRING_GROWTH
        changed = bool(stretched)
        for level, penalty in self.held:
            # The method of multipliers: the penalty's level moves by what the bound was missed.
            value, cost = at.values[penalty.term], at.costs[penalty.term]
            miss, excess = cost - level, value - penalty.level
            if excess > 0 and abs(miss) > _ON_THE_MARK * excess:
                penalty.level = min(penalty.level - miss, level + (value - cost))
                penalty.stiffness *= _PENALTY_GROWTH if miss > 0 else 1
                changed = True
        return changed

    def _strongest_pull(self, goal: Scalarisation, near: Sample) -> float:
        return sum(self._pulls(goal.weights, near)) or self._landscape.pull

    def _pulls(self, weights: list[float], near: Sample) -> Iterator[float]:
        landscape = self._landscape
        if landscape.coverage is not None:
            yield weights[landscape.coverage] * landscape.pull
        for term in landscape.drivers:
            yield weights[term] * np.abs(near.gradients[term]).max()
        if landscape.moves and landscape.movement is not None:
            yield weights[landscape.movement] * landscape.moves.pull(landscape.radius)


def length(vector: Floats) -> float:
    return math.sqrt(np.einsum("i,i", vector, vector))
