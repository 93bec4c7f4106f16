"""The built-in terms of one scenario, and their table in physical units."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, cast

from numpy.typing import ArrayLike

from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.metrics.coverage import exact_metric
from pymoo_wsn.metrics.movement import Movement
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import Options, Term
from pymoo_wsn.terms.coverage import CoverageTerm
from pymoo_wsn.terms.registry import OBJECTIVES, objective_for

if TYPE_CHECKING:
    import pandas as pd


class Metrics(checks.Immutable):
    """Binds each built-in objective to a scenario when it is first asked for.

    Attributes:
        defaults: The names of the objectives that a problem on this scenario has by default.
    """

    def __init__(
        self, scenario: Scenario, movement: str = "rms", grid: float | None = None
    ) -> None:
        scenario.require_sensors()
        self.scenario, self._options = scenario, Options(movement, grid)
        self._terms: dict[str, Term] = {}
        self.coverage_term = cast(CoverageTerm, self.term(CoverageTerm.name))
        self.coverage = self.coverage_term.metric
        self.movement = Movement(scenario, movement)
        kinds = OBJECTIVES.values()
        self.defaults = tuple(k.name for k in kinds if k.is_default and k.applies(scenario))

    @cached_property
    def network(self) -> Network:
        return Network(self.scenario)

    @property
    def reference(self) -> Coverage:
        """Coverage that an optimiser cannot have overfitted."""
        return self.coverage_term.reference

    def term(self, name: str) -> Term:
        """The built-in objective `name`; one that is unknown or does not apply is refused."""
        if name not in self._terms:
            self._terms[name] = objective_for(self.scenario, name)(self.scenario, self._options)
        return self._terms[name]

    def values(self, name: str, X: ArrayLike, exact: bool = False) -> Floats:
        """(n,) values of one built-in objective, in physical units."""
        return self.term(name).values(self.scenario.encoding.rows(X), exact)

    # The rest mirrors `SensorProblem`, for a scenario that may have nothing to optimise.

    @property
    def quantities(self) -> dict[str, Quantity]:
        """What each column of `measure` means."""
        return {name: self.term(name).quantity for name in self.defaults}

    def measure(self, X: ArrayLike, exact: bool = False) -> "pd.DataFrame":
        """One row per solution, with each default objective."""
        return table_of(map(self.term, self.defaults), self.scenario.encoding.rows(X), exact)

    @cached_property
    def coverage_is_exact(self) -> bool:
        """Whether ``measure(X, exact=True)`` needs no raster."""
        return self.coverage.is_exact or exact_metric(self.scenario) is not None

    def coverage_bound(self, grid: float | None = None) -> float:
        """A coverage that no layout can pass, under `grid` or else the options' own."""
        from pymoo_wsn.metrics.bound import coverage_bound

        return coverage_bound(self.scenario, self._options.grid if grid is None else grid)


def table_of(terms: Iterable[Term], rows: Floats, exact: bool) -> "pd.DataFrame":
    """One row per solution, and one column per term."""
    import pandas as pd

    return pd.DataFrame({term.name: term.values(rows, exact) for term in terms})


def measure(
    scenario: Scenario,
    X: ArrayLike,
    movement: str = "rms",
    grid: float | None = None,
    exact: bool = True,
) -> "pd.DataFrame":
    """One row per solution with each default objective, also where no sensor is free."""
    return Metrics(scenario, movement, grid).measure(X, exact)
