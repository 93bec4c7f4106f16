"""Which of some candidate sites get a sensor, as a binary pymoo problem."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.metrics.sites import SiteCoverage
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario, has_sink
from pymoo_wsn.model.sites import Choices, SiteEncoding
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.terms import sites as terms
from pymoo_wsn.terms.arguments import Function, checked_objectives
from pymoo_wsn.terms.base import Limit, Options, Term
from pymoo_wsn.terms.connectivity import checked_connected
from pymoo_wsn.terms.measures import table_of
from pymoo_wsn.terms.own import Objective
from pymoo_wsn.terms.registry import OBJECTIVES, objective_for

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_NETWORK = [name for name in OBJECTIVES if name not in ("coverage", "movement")]


class SiteSelectionProblem(SensorProblem):
    """Which candidate sites should get a sensor, as a binary pymoo problem.

    A solution is a 0 or a 1 for each site. Rows of `sites` at one position are the kinds of sensor
    on offer there, and a feasible solution chooses at most one of them.

    Args:
        scenario: The field, the sensing model and any demand. Its stationary sensors stay, and
            cost nothing. It has no mobile or new ones. Its `min_spacing` holds for the sites.
        sites: (c, 2) positions in metres, or a DataFrame with x and y. They may be outside the
            field.
        cost: What a site costs, 0 or more: one number, or one for each site.
        radius: In metres: one number, or one for each site. The default is the sensing model's.
        objectives: Any of "coverage" and "cost", with a sink "energy" and "lifetime", and your own
            `Objective`s. `F` holds ``1 - coverage``, and the others divided by their `scales`.
        min_coverage: The least coverage, 0 to 1, of a feasible solution.
        connected: Whether every sensor that stands must reach a sink, or without one the others.
            With 2, that must still hold after any one sensor fails.
        max_cost: The most that a feasible solution may cost.
        heading: For a `Sector`, degrees clockwise from north: one number, or one for each site.
            The default is the sector's own.

    Attributes:
        sites: (c, 2) their positions. One that was given in a wall is set just outside it.
        cost: (c,) their costs.
        radius: (c,) their radii.

    Raises:
        ValueError: If a cost is negative or missing, a heading is free, the scenario has sensors
            to move, an objective needs what it lacks, or sites times demand points pass 2 billion.

    Example:
        >>> demand = wsn.Demand([(10, 10), (20, 10), (90, 10)], weights=[1, 2, 1])
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(100, 20), wsn.Disc(8), demand=demand)
        >>> problem = wsn.SiteSelectionProblem(scenario, [(15, 10), (85, 10)], cost=[30, 20])
        >>> problem.measure([[1, 0], [1, 1]]).to_numpy().tolist()
        [[0.75, 30.0], [1.0, 50.0]]
    """

    encoding: SiteEncoding  # type: ignore[assignment]
    is_binary = True
    repaired = ("one_per_site", "min_spacing", "max_cost")

    def __init__(
        self,
        scenario: Scenario,
        sites: ArrayLike,
        cost: ArrayLike = 1,
        radius: ArrayLike | None = None,
        objectives: Sequence[str | Objective | Function] | str = ("coverage", "cost"),
        min_coverage: float | None = None,
        connected: bool | int = False,
        *,
        max_cost: float | None = None,
        heading: ArrayLike | None = None,
    ) -> None:
        self.scenario = scenario
        self.encoding = encoding = SiteEncoding(scenario, sites, cost, radius, heading)
        self.sites, self.cost = encoding.sites, encoding.costs
        self.radius = checks.floats("radius", encoding.candidates.radii[len(scenario.stationary) :])
        self.min_coverage, self.max_cost = (
            value if value is None else checks.number(name, value, 0, most)
            for name, value, most in [
                ("min_coverage", min_coverage, 1),
                ("max_cost", max_cost, np.inf),
            ]
        )
        self.connected = checked_connected(connected, scenario)
        wanted = checked_objectives(objectives, ("coverage", "cost", "energy"))
        self.metrics = SiteCoverage(encoding)
        self._coverage, self._cost = terms.SiteCoverageTerm(self.metrics), terms.CostTerm(encoding)
        self.terms = tuple(map(self._term, wanted))
        self.objectives = tuple(term.name for term in self.terms)
        self.limits = tuple(self._limits())
        self.constraints = tuple(limit.name for limit in self.limits)
        measured: dict[str, Term] = {term.name: term for term in (self._coverage, self._cost)}
        if has_sink(scenario) and "energy" not in self.objectives:
            measured["energy"] = self._term("energy")
        self._measured = tuple(
            (measured | dict(zip(self.objectives, self.terms, strict=True))).values()
        )
        self.scales = {term.name: term.scale for term in self.terms}
        self.quantities = {term.name: term.quantity for term in self._measured}
        sizes = {"n_obj": len(self.terms), "n_ieq_constr": len(self.limits)}
        Problem.__init__(self, n_var=encoding.n_var, xl=0, xu=1, vtype=bool, **sizes)

    @property
    def default_algorithm(self) -> str:  # type: ignore[override]
        return "seeded-nsga2" if self.beyond_proof else "optimal-cover"

    @property
    def beyond_proof(self) -> str | None:
        """What keeps this from being a plain covering problem, for a message; None if nothing."""
        if others := [name for name in self.objectives if name not in ("coverage", "cost")]:
            return f"the objective {others[0]!r}"
        if self.connected:
            return "the constraint 'connected'"
        if not self.scenario.sensing.is_binary:
            return "detection by chance"
        return (
            None if self.metrics.is_discrete else "the coverage of an area, or of lines on terrain"
        )

    @property
    def start(self) -> Choices:  # type: ignore[override]
        """The solution that chooses no site."""
        return np.zeros(self.n_var, bool)

    def repair(self, X: ArrayLike) -> Choices:  # type: ignore[override]
        """Give up sites that conflict with others, and then sites until `max_cost` holds.

        Those that cover the least for their cost go first.

        Args:
            X: One solution, or (n, n_var) of them.

        Returns:
            A repaired copy of the same shape.
        """
        rows, conflicts = self.encoding.rows(X) & ~self.encoding.is_barred, self.encoding.conflicts
        for x in rows if conflicts.nnz or self.max_cost is not None else ():
            chosen = self._ranking[x[self._ranking]]
            for site in chosen[(conflicts @ x)[chosen] > 0]:
                if x[site]:
                    x[self.encoding.rivals(site)] = False
            if self.max_cost is not None:
                chosen = chosen[x[chosen]]
                x[chosen] = self._cost.rounded(self.cost[chosen].cumsum()) <= self.max_cost
        return rows.reshape(np.shape(X))

    def measure(self, X: ArrayLike, exact: bool = False) -> "pd.DataFrame":
        """Solutions in physical units.

        Args:
            X: One solution, or (n, n_var) of them.
            exact: Whether to use much finer samples where `F` counts coverage on samples.

        Returns:
            One row per solution. The columns are `coverage` (0 to 1), `cost`, with a sink `energy`
            (J/bit), and then any other objectives.

        Raises:
            ValueError: If `X` has the wrong width, or a value that is not 0 or 1.
        """
        return table_of(self._measured, self._rows(X), exact)

    def judge(self, X: ArrayLike) -> Floats:
        rows = self._rows(X)
        return np.column_stack([term.costs(term.values(rows, True)) for term in self.terms])

    def deployed(self, x: ArrayLike) -> tuple[Scenario, Floats]:
        return self.encoding.deployed(x), np.zeros(0)

    def cut_off(self, X: ArrayLike) -> NDArray[np.bool_]:
        rows = self._rows(X)
        if not (has_sink(self.scenario) and can_cut_off(self.scenario)):
            return np.zeros(len(rows), bool)
        return self._paths.values(rows) > 0

    @property
    def coverage_is_exact(self) -> bool:
        return self.metrics.is_exact

    def coverage_bound(self, grid: float | None = None) -> float:
        """The coverage with a sensor at every site."""
        return float(self._coverage.values(self._rows(~self.encoding.is_barred), True)[0])

    def demand_covered(self, x: ArrayLike) -> Floats:
        if self.scenario.demand is None:
            return super().demand_covered(x)
        return self.metrics.item_shares(self._one_solution(x))

    def demand_reachable(self) -> Floats:
        return self.demand_covered(~self.encoding.is_barred)

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        rows, used = self._rows(X), (*self.terms, *(limit.term for limit in self.limits))
        values = {term: term.values(rows) for term in dict.fromkeys(used)}
        out["F"] = np.column_stack([term.costs(values[term]) for term in self.terms])
        if self.limits:
            out["G"] = np.column_stack([each.violations(values[each.term]) for each in self.limits])

    def _rows(self, X: ArrayLike) -> Any:
        return self.encoding.rows(X)

    def _term(self, wanted: str | Objective) -> Term:
        if not isinstance(wanted, str):
            return terms.PlacedTerm(wanted._bound_to, self.scenario, self.encoding)
        name = checks.choice("objective for sites", wanted, ["coverage", "cost", *_OF_THE_NETWORK])
        if name not in _OF_THE_NETWORK:
            return self._cost if name == "cost" else self._coverage
        kind = objective_for(self.scenario, name)
        return terms.NetworkTerm(partial(kind, options=Options()), self.scenario, self.encoding)

    def _limits(self) -> list[Limit]:
        limits, encoding = [], self.encoding
        if encoding.conflicts.nnz or encoding.is_barred.any():
            name = "one_per_site" if self.scenario.min_spacing is None else "min_spacing"
            limits.append(Limit(name, terms.ConflictTerm(encoding)))
        if self.max_cost is not None:
            limits.append(Limit("max_cost", self._cost, self.max_cost))
        if self.min_coverage is not None:
            limits.append(Limit("min_coverage", self._coverage, self.min_coverage))
        if self.connected:
            limits.append(Limit("connected", self._connectivity(self.connected)))
        return limits

    def _connectivity(self, degree: int) -> Term:
        bind = partial(terms.connectivity_of, degree=degree)
        return terms.NetworkTerm(bind, self.scenario, self.encoding)

    @cached_property
    def _paths(self) -> Term:
        return self._connectivity(1)

    @cached_property
    def _ranking(self) -> NDArray[np.intp]:
        """The sites, from the one that covers the most for its cost."""
        from pymoo_wsn.kernels.covering import row_sums

        hits, weights, _ = self.metrics.table
        worth = row_sums(hits.starts, hits.numbers, weights)[len(self.scenario.stationary) :]
        return np.lexsort((-worth, self.cost / np.maximum(worth, 1e-200)))
