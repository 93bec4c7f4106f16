"""The front of coverage against cost, as the first population of a genetic algorithm."""

import time

import numpy as np

from pymoo_wsn.algorithms.optimal_cover import heuristic
from pymoo_wsn.algorithms.optimal_cover.reduction import Reduced
from pymoo_wsn.algorithms.optimal_cover.staircase import Staircase
from pymoo_wsn.model.sites import Choices
from pymoo_wsn.problems.sites import SiteSelectionProblem


def covering_choices(
    problem: SiteSelectionProblem, most: int, rng: np.random.Generator, deadline: float
) -> Choices:
    """Up to `most` solutions, evenly along that front, by the local search and without a proof."""
    stairs = Staircase(Reduced(problem), ("coverage", "cost"))
    heuristic.search(stairs, rng, lambda: time.time() >= deadline)
    steps = stairs.wanted_steps()
    picked = np.linspace(len(steps) - 1, 0, min(most, len(steps))).astype(int)
    return stairs.model.solutions([steps[at].chosen for at in picked])
