"""What every coverage metric offers."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.arrays import sensors_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    from pymoo_wsn.metrics.targets import Targets
    from pymoo_wsn.metrics.walls import Sightlines

ROUNDING = 1e-12  # A field covered but for this share is covered.


class Coverage(checks.Immutable, ABC):
    """A scenario bound to a coverage kernel."""

    whole: float  # the kernel's figure for a fully covered field
    is_exact = True  # if not, it counts cells
    has_gradient = True  # if not, FrontTracer goes by its `targets` and by one-sensor moves
    sightlines: "Sightlines | None" = None  # where shadows put kinks in the gradient

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.sensors = sensors_of(scenario, scenario.field.bounds)

    def values(self, X: ArrayLike) -> Floats:
        """(n,) coverage of each solution, 0 to 1."""
        rows = self.scenario.encoding.rows(X)
        shares = map_rows(self._totals, rows, self.scenario.n_sensors) / self.whole
        return np.where(shares > 1 - ROUNDING, 1.0, np.maximum(shares, 0.0))

    def gains(self, x: Floats, sensor: int, candidates: Floats) -> Floats:
        """(c,) change in coverage if free sensor `sensor` went to each of `candidates` (c, 2)."""
        x = np.ascontiguousarray(x, dtype=float)
        spots = np.concatenate([x[None, 2 * sensor : 2 * sensor + 2], candidates])
        added = self._marginal(x, len(self.sensors.fixed) + int(sensor), spots)
        return (added[1:] - added[0]) / self.whole

    def with_gradient(self, x: Floats) -> tuple[float, Floats]:
        """The coverage of one solution, and its gradient by `x`. See `has_gradient`."""
        raise NotImplementedError

    def of_some(self, sensors: Ints) -> float:
        """The exact coverage by just these `sensors`, in a scenario where nothing is free."""
        twin = self._twin()
        twin._keep_only(sensors)
        return float(twin._totals(np.empty((1, 0)))[0] / self.whole)

    def _keep_only(self, sensors: Ints) -> None:
        fixed, radii = self.sensors.fixed[sensors], self.sensors.radii[sensors]
        self.sensors = self.sensors._replace(fixed=fixed, radii=radii)

    def targets(self, rng: np.random.Generator) -> "Targets | None":
        """Points that stand for this coverage, where a descent alone would be trapped."""
        return None

    @abstractmethod
    def _totals(self, rows: Floats) -> Floats:
        """Each row's covered part, in the unit of `whole`."""

    @abstractmethod
    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        """What sensor `who` would add to the others from each spot, in the unit of `whole`."""
