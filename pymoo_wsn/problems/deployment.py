"""Coverage, movement and energy of a deployment, as a pymoo problem."""

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem, require_free_sensors
from pymoo_wsn.terms.arguments import Function, checked_constraints, checked_objectives
from pymoo_wsn.terms.base import Limit, Term
from pymoo_wsn.terms.connectivity import ConnectivityTerm, checked_connected
from pymoo_wsn.terms.measures import Metrics, table_of
from pymoo_wsn.terms.own import Constraint, Objective

if TYPE_CHECKING:
    import pandas as pd

    from pymoo_wsn.metrics.demand import DemandCoverage

# A user's term may not take these names. It may take that of any later built-in, and replaces it.
_RESERVED = ("coverage", "movement", "energy")
_BUILT_IN_CONSTRAINTS = ("field", "max_move", "min_coverage", "connected", "battery")


class DeploymentProblem(SensorProblem):
    """Where the mobile and new sensors of a scenario should go, as a pymoo problem.

    A solution is ``[x1, y1, x2, y2, ...]`` in metres: the mobile sensors, then the new ones.
    The headings that a `Sector` leaves free follow, in degrees.

    Args:
        scenario: The field and its sensors, of which at least one can be moved or aimed.
        objectives: Any of "coverage", "movement", "energy", "lifetime", or your own `Objective`.
            The default is each of the first three that the scenario supports. `F` holds
            ``1 - coverage``, and the others divided by their `scales`, negated if maximised.
        movement: How distances are combined: "rms", "mean", "total" or "max".
        min_coverage: The least coverage, 0 to 1, of a feasible solution.
        connected: Whether every sensor must reach a sink, or without one the other sensors,
            within the radio's range. With 2, it must still do so after any one other has failed.
        grid: Count coverage on cell centres this many metres apart. Without it, discs and
            squares are exact.
        constraints: Your own `Constraint` objects. In `G` they follow the built-in ones.

    Raises:
        ValueError: If no sensor is free, a name is unknown or taken, or an objective or a
            constraint needs something that the scenario lacks.

    Example:
        >>> field = wsn.Field.rectangle(10, 10)
        >>> scenario = wsn.Scenario(field, wsn.Disc(2), mobile=[(1, 1), (2, 2)])
        >>> wsn.DeploymentProblem(scenario).objectives
        ('coverage', 'movement')
    """

    def __init__(
        self,
        scenario: Scenario,
        objectives: Sequence[str | Objective | Function] | str | Objective | Function | None = None,
        movement: str = "rms",
        min_coverage: float | None = None,
        connected: bool | int = False,
        grid: float | None = None,
        constraints: Sequence[Constraint | Function] | Constraint | Function | None = None,
    ) -> None:
        require_free_sensors(scenario)
        if min_coverage is not None:
            min_coverage = checks.number("min_coverage", min_coverage, 0, 1)
        self.scenario, self.movement = scenario, movement
        self.min_coverage, self.connected = min_coverage, checked_connected(connected, scenario)
        self._wanted = None if objectives is None else checked_objectives(objectives, _RESERVED)
        spacing = ("min_spacing",) if scenario.min_spacing else ()
        self._own_constraints = checked_constraints(constraints, _BUILT_IN_CONSTRAINTS + spacing)
        self._bind(grid)
        names = (tuple(entry.name for entry in part) for part in (self.terms, self.limits))
        super().__init__(scenario, *names)
        self.scales = {term.name: term.scale for term in self.terms}
        self.quantities = {term.name: term.quantity for term in self._measured}

    def measure(self, X: ArrayLike, exact: bool = False) -> "pd.DataFrame":
        """Solutions in physical units.

        Args:
            X: One solution, or (n, n_var) of them.
            exact: Whether to give the reference value of coverage where `F` counts it on a raster.
                That value is exact if the model has an exact area, and is otherwise counted on a
                much finer raster. Optimisers overfit a raster.

        Returns:
            One row per solution. The columns are `coverage` (0 to 1), `movement` (m) and `energy`
            (J/bit), as far as the scenario has them, and then any other objectives.

        Raises:
            ValueError: If `X` has the wrong width, or a value that is not finite.
        """
        return table_of(self._measured, self.encoding.rows(X), exact)

    def judge(self, X: ArrayLike) -> Floats:
        rows = self.encoding.rows(X)
        return np.column_stack([term.costs(term.values(rows, True)) for term in self.terms])

    @property
    def coverage_is_exact(self) -> bool:
        return self.metrics.coverage_is_exact

    def coverage_bound(self, grid: float | None = None) -> float:
        return self.metrics.coverage_bound(grid)

    def demand_covered(self, x: ArrayLike) -> Floats:
        if self.scenario.demand is None:
            return super().demand_covered(x)
        reference = cast("DemandCoverage", self.metrics.reference)
        return reference.item_shares(self._one_solution(x))

    def demand_reachable(self) -> Floats:
        from pymoo_wsn.metrics.demand_bound import reachable_shares

        return np.zeros(0) if self.scenario.demand is None else reachable_shares(self.scenario)

    def regridded(self, grid: float | None) -> Self:
        """The same problem with coverage counted on another raster."""
        twin = copy.copy(self)
        twin._bind(grid)
        return twin

    @property
    def is_plain(self) -> bool:
        """Whether `F` and `G` are those of `score_given`: no subclass alters them."""
        return type(self)._evaluate is DeploymentProblem._evaluate

    @property
    def needs_coverage(self) -> bool:
        """Whether coverage is an objective or has a limit."""
        return self.metrics.coverage_term in (*self.terms, *(limit.term for limit in self.limits))

    def score_given(self, rows: Floats, coverage: Floats | None) -> tuple[Floats, Floats]:
        """F and G of `rows`, whose `coverage` may be known already."""
        known: dict[Term, Floats] = {}
        if coverage is not None:
            known[self.metrics.coverage_term] = coverage

        def values(term: Term) -> Floats:
            if term not in known:
                known[term] = term.values(rows)
            return known[term]

        F = np.empty((len(rows), len(self.terms)))
        for column, term in enumerate(self.terms):
            F[:, column] = term.costs(values(term))
        violations = self.placement_violations(rows)
        violations += [limit.violations(values(limit.term)) for limit in self.limits]
        return F, np.array(violations).reshape(len(violations), len(rows)).T

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], G = self.score_given(self.encoding.rows(X), None)
        if self.constraints:
            out["G"] = G

    def _bind(self, grid: float | None) -> None:
        """Make `terms`, the columns of `F`, and `limits`, those of `G` that no repair meets."""
        scenario = self.scenario
        self.grid, self.metrics = grid, Metrics(scenario, self.movement, grid)
        metrics = self.metrics
        self.terms: tuple[Term, ...] = tuple(
            metrics.term(entry) if isinstance(entry, str) else entry._bound_to(scenario)
            for entry in self._wanted or metrics.defaults
        )
        limits = []
        if self.min_coverage is not None:
            limits.append(Limit("min_coverage", metrics.coverage_term, self.min_coverage))
        if self.connected:
            limits.append(Limit("connected", ConnectivityTerm(metrics.network, self.connected)))
        if scenario.min_spacing is not None:
            from pymoo_wsn.terms.spacing import SpacingTerm

            limits.append(Limit("min_spacing", SpacingTerm(scenario, scenario.min_spacing)))
        limits += [Limit(own.name, own._bound_to(scenario)) for own in self._own_constraints]
        self.limits = tuple(limits)
        self._measured = tuple(dict.fromkeys((*map(metrics.term, metrics.defaults), *self.terms)))
