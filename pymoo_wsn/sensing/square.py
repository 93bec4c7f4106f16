"""The axis-parallel square."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import SensingModel


@dataclass(frozen=True, eq=False)
class Square(SensingModel):
    """Detects everything in an axis-parallel square. On open ground, its coverage is exact.

    Args:
        radius: Half the square's side, in metres. Give one number, or one for each sensor in the
            order stationary, mobile, new.

    Raises:
        ValueError: If a radius is not a positive number.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Square(2.5), new=1)
        >>> float(wsn.DeploymentProblem(scenario).measure([5, 5]).coverage[0])
        0.25
    """

    radius: ArrayLike

    is_binary = True
    is_round = False

    def distance(self, dx: Floats, dy: Floats) -> Floats:
        return np.maximum(np.abs(dx), np.abs(dy))

    def reaches(self, radii: Floats) -> Floats:
        return np.sqrt(2) * radii

    def footprint(self, radius: float, segments: int = 32) -> shapely.Polygon:
        return shapely.box(-radius, -radius, radius, radius)

    def footprint_areas(self, radii: Floats) -> Floats:
        return 4 * radii**2

    def exact_coverage(self, scenario: Scenario) -> Any:
        from pymoo_wsn.metrics.squares import SquareCoverage

        return SquareCoverage(scenario) if scenario.field.ground.is_open else None
