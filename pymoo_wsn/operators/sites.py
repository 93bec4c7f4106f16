"""Sampling, crossover and mutation for a choice of sites, which know where the sites are."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling
from scipy.spatial import cKDTree

from pymoo_wsn.model.sites import Choices
from pymoo_wsn.problems.sites import SiteSelectionProblem

_OVERLAP = 2  # times the sites that would do if no two overlapped: the most in a first solution
_CROSSING = 0.6  # the chance
_NEIGHBOURS = 12
_MOVE_BELOW, _DROP_BELOW, _GROW_BELOW = 0.5, 0.7, 0.8  # What is left over adds a site anywhere.
_ONLY_ONCE = 0.7  # the chance that a change is the last


class SiteSampling(Sampling):
    """From no site to enough for everything. Where they must be connected, they stand together."""

    def _do(
        self,
        problem: SiteSelectionProblem,
        n_samples: int,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Choices:
        hits, weights, _ = problem.metrics.table
        share = max(len(hits.numbers), 1) / (len(hits.starts) - 1) / max(len(weights), 1)
        most = min(_OVERLAP * problem.scenario.k / share + 1, problem.n_var)
        if problem.max_cost is not None and problem.cost.any():
            most = min(most, problem.max_cost / problem.cost.mean() + 1)
        keys = random_state.random((n_samples, problem.n_var))
        radio = problem.scenario.radio
        if problem.connected and radio is not None:
            centre = radio.sinks[0] if len(radio.sinks) else problem.sites.mean(axis=0)
            keys = (1 + keys) * np.hypot(*(problem.sites - centre).T)
        counts = np.linspace(0, most, n_samples).round()
        return keys.argsort(axis=1).argsort(axis=1) < counts[:, None]


class SiteCrossover(Crossover):
    """The parents exchange their choices within a random circle."""

    def __init__(self, n_offsprings: int = 2) -> None:
        super().__init__(2, n_offsprings, prob=_CROSSING)

    def _do(
        self,
        problem: SiteSelectionProblem,
        X: Choices,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Choices:
        sites, matings = problem.sites, X.shape[1]
        centres, rims = sites[random_state.integers(len(sites), size=(2, matings))]
        radii = np.hypot(*(rims - centres).T) * random_state.random(matings)
        inside = np.hypot(*(sites[:, None] - centres).T) <= radii[:, None]
        return np.where(inside, X[::-1], X)[: self.n_offsprings]


class SiteMutation(Mutation):
    """Moves a sensor to a site near by, drops one, or adds one; at times more than once."""

    def __init__(self, problem: SiteSelectionProblem) -> None:
        super().__init__()
        ranks = range(
            1, min(_NEIGHBOURS + np.bincount(problem.encoding.posts).max(), problem.n_var) + 1
        )
        self._near = cKDTree(problem.sites).query(problem.sites, ranks)[1]

    def _do(
        self,
        problem: SiteSelectionProblem,
        X: Choices,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Choices:
        X, rng = X.astype(bool), random_state
        for x in X:
            for draw in rng.random(rng.geometric(_ONLY_ONCE)):
                chosen, added = np.flatnonzero(x), rng.integers(len(x))
                if len(chosen) and draw < _GROW_BELOW:
                    site = chosen[rng.integers(len(chosen))]
                    x[site] = draw >= _DROP_BELOW
                    if _MOVE_BELOW <= draw < _DROP_BELOW:
                        continue
                    added = self._near[site, rng.integers(self._near.shape[1])]
                x[problem.encoding.rivals(added)] = False
                x[added] = True
        return X
