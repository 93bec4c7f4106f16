"""The Boolean disc."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import SensingModel


@dataclass(frozen=True, eq=False)
class Disc(SensingModel):
    """Detects everything within `radius`. Except on terrain, its coverage is exact.

    Args:
        radius: In metres. Give one number, or one for each sensor in the order stationary,
            mobile, new.

    Raises:
        ValueError: If a radius is not a positive number.

    Example:
        >>> wsn.Disc(10).radius
        10.0
    """

    radius: ArrayLike

    is_binary = True

    def exact_coverage(self, scenario: Scenario) -> Any:
        if scenario.field.terrain is not None:
            return None
        if scenario.field.ground.is_open:
            from pymoo_wsn.metrics.exact import ExactCoverage

            return ExactCoverage(scenario)
        from pymoo_wsn.metrics.sight import SightCoverage

        return SightCoverage(scenario)
