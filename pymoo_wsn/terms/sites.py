"""The objectives and constraints of a choice of sites."""

import dataclasses
import math
from collections.abc import Callable
from typing import cast

import numpy as np

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.metrics.sites import SiteCoverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sites import SiteEncoding
from pymoo_wsn.terms.base import Term
from pymoo_wsn.terms.connectivity import ConnectivityTerm
from pymoo_wsn.terms.coverage import CoverageTerm
from pymoo_wsn.terms.energy import EnergyTerm

_DIGITS = 13  # of the total cost that are kept, so that equal sums are equal in any order
_MOST_TYPICAL = 100  # sensors, by which a term's scale is set


class SiteCoverageTerm(Term):
    """The objective "coverage"."""

    name, quantity, offset = CoverageTerm.name, CoverageTerm.quantity, CoverageTerm.offset

    def __init__(self, metric: SiteCoverage) -> None:
        self._metric = metric

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self._metric.values(rows.astype(bool, copy=False), exact)


class CostTerm(Term):
    """The sum of the chosen sites' costs. Its scale is the cost of all sites."""

    name = "cost"
    quantity = Quantity("Cost")

    def __init__(self, encoding: SiteEncoding) -> None:
        self._costs, self.scale = encoding.costs, float(encoding.costs.sum()) or 1.0
        self._decimals = _DIGITS - math.ceil(math.log10(self.scale))

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.rounded(np.array([self._costs[np.flatnonzero(x)].sum() for x in rows]))

    def rounded(self, sums: Floats) -> Floats:
        """Sums of costs as `values` gives them."""
        return np.round(sums, self._decimals)


class ConflictTerm(Term):
    """The pairs of standing sensors that share a site, or are nearer than `min_spacing`."""

    name = "conflicts"
    quantity = Quantity("Sensors that are too near each other")

    def __init__(self, encoding: SiteEncoding) -> None:
        self._encoding = encoding

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        pairs = ((self._encoding.conflicts @ rows.T).T * rows).sum(axis=1) / 2
        return pairs + (rows * self._encoding.is_barred).sum(axis=1)


class PlacedTerm(Term):
    """A term of deployments that depends on positions alone, taken at the chosen sites."""

    def __init__(
        self, bind: Callable[[Scenario], Term], scenario: Scenario, encoding: SiteEncoding
    ) -> None:
        """`bind` makes the term for a scenario, which has a new sensor for each chosen site."""
        candidates = encoding.candidates
        headings = None if candidates.encoding.layout([]).headings is None else np.zeros(())
        sensing = scenario.sensing.posed(np.array(np.median(candidates.radii)), headings)
        self._plain = dataclasses.replace(scenario, sensing=sensing, k=1, demand=None)
        self.bind, self._sites, self._terms = bind, encoding.sites, dict[int, Term]()
        typical = self._term(min(encoding.n_var, _MOST_TYPICAL))
        self.name, self.quantity, self.scale = typical.name, typical.quantity, typical.scale
        self.offset = typical.offset  # type: ignore[misc]

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        counts, values = np.count_nonzero(rows, axis=1), np.empty(len(rows))
        for count in np.unique(counts).tolist():
            alike = counts == count
            places = self._sites[rows[alike].nonzero()[1]].reshape(alike.sum(), 2 * count)
            values[alike] = self._of_places(count, places, exact)
        return values

    def _of_places(self, count: int, places: Floats, exact: bool) -> Floats:
        return self._term(count).values(places, exact)

    def _term(self, count: int) -> Term:
        if count not in self._terms:
            self._terms[count] = self.bind(dataclasses.replace(self._plain, new=count))
        return self._terms[count]


class NetworkTerm(PlacedTerm):
    """A `PlacedTerm` of the radio network, which is 0 where there is no sensor."""

    def _of_places(self, count: int, places: Floats, exact: bool) -> Floats:
        if count + len(self._plain.stationary) == 0:
            return np.zeros(len(places))
        values = super()._of_places(count, places, exact)
        if self.quantity.needs_paths and not self.quantity.maximize and can_cut_off(self._plain):
            # The term's own penalty would let a few cut-off sensors beat many connected ones.
            network = cast(EnergyTerm, self._term(count)).network
            most = len(self._plain.stationary) + len(self._sites)
            worst = most**2 * network.radio.hop_cost(network.reach)
            values = values + worst * (network.gap(places) > 0)
        return values


def connectivity_of(scenario: Scenario, degree: int) -> Term:
    return ConnectivityTerm(Network(scenario), degree)
