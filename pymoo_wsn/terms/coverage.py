"""The objective "coverage"."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.metrics.coverage import coverage_metric, reference_metric, surrogate_metric
from pymoo_wsn.metrics.soft import SoftCoverage
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import BuiltIn, Options, Smooth

if TYPE_CHECKING:
    from pymoo_wsn.metrics.soft_demand import SoftDemand
    from pymoo_wsn.metrics.targets import Targets
    from pymoo_wsn.metrics.walls import Sightlines


class CoverageTerm(BuiltIn):
    """The weighted share of the field that at least k sensors cover. Its cost is the rest."""

    name = "coverage"
    quantity = Quantity("Coverage", maximize=True, is_share=True)
    offset = 1.0

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.scenario, self.grid = scenario, options.grid
        self.metric = coverage_metric(scenario, options.grid)

    @cached_property
    def reference(self) -> Coverage:
        """Coverage that an optimiser cannot have overfitted."""
        return self.metric if self.metric.is_exact else reference_metric(self.scenario, self.grid)

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return (self.reference if exact else self.metric).values(rows)

    def smooth(self) -> Smooth:
        if not self.surrogate.has_gradient:
            return _FlatCoverage(self.metric)
        is_truer = self.grid is None and isinstance(self.surrogate, SoftCoverage)
        return _SmoothCoverage(self.surrogate, self.surrogate is self.metric, is_truer)

    def targets(self, rng: np.random.Generator) -> "Targets | None":
        """Points that stand for the coverage, where a descent alone would be trapped."""
        return self.surrogate.targets(rng)

    @property
    def sightlines(self) -> "Sightlines | None":
        """The walls and fields of view that put kinks in the gradient, if there are any."""
        return self.surrogate.sightlines if self.surrogate.has_gradient else None

    @cached_property
    def surrogate(self) -> "Coverage | SoftCoverage | SoftDemand":
        """What a descent follows: the metric itself, where that has a gradient."""
        if self.metric.has_gradient or self.scenario.field.terrain is not None:
            return self.metric  # Nothing smooth resembles a viewshed.
        return surrogate_metric(self.scenario)


class _SmoothCoverage(checks.Immutable, Smooth):
    def __init__(
        self, metric: "Coverage | SoftCoverage | SoftDemand", is_exact: bool, is_truer: bool
    ) -> None:
        self._metric, self.is_exact, self.is_truer = metric, is_exact, is_truer

    def finer(self) -> Smooth:
        if not isinstance(self._metric, SoftCoverage):
            return self
        return _SmoothCoverage(self._metric.finer(), False, self.is_truer)

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        covered, slopes = self._metric.with_gradient(x)
        np.negative(slopes, out=gradient)
        return 1 - covered, 1 - covered


class _FlatCoverage(checks.Immutable, Smooth):
    is_flat = True

    def __init__(self, metric: Coverage) -> None:
        self._metric = metric

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        uncovered = 1 - float(self._metric.values(x)[0])
        return uncovered, uncovered
