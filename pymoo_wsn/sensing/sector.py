"""A directional sensor, such as a camera."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN, SensingModel


@dataclass(frozen=True, eq=False)
class Sector(SensingModel):
    """Detects everything within `radius` and half of `angle` to either side of its heading.

    Except on terrain, its coverage is exact. Turning a sensor costs no movement.

    Args:
        radius: In metres. Give one number, or one for each sensor in the order stationary,
            mobile, new.
        angle: The full width in degrees, above 0 and at most 360.
        heading: Degrees clockwise from north (+y). Give one number, or one for each sensor. None,
            or NaN for one sensor, lets the optimiser aim it, even if it is stationary. Those
            headings follow the positions in `X`, in sensor order, from 0 to 360.

    Raises:
        ValueError: If a radius is not a positive number, `angle` is outside (0, 360], or a
            heading is not a finite number.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Sector(10, 90), [(0, 0)])
        >>> wsn.DeploymentProblem(scenario).measure([[45], [90]]).coverage.round(3).tolist()
        [0.785, 0.393]
    """

    radius: ArrayLike
    angle: float
    heading: ArrayLike | None = None

    is_binary = True
    is_directional = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < checks.number("angle", self.angle) <= FULL_TURN:
            raise ValueError(
                f"angle is {self.angle:g}; give the full width in degrees, above 0 and at most 360."
            )
        self._store(angle=float(self.angle), heading=_checked_heading(self.heading))

    @property
    def field_of_view(self) -> float:
        return self.angle

    def headings(self, count: int) -> Floats:
        given = math.nan if self.heading is None else self.heading
        return checks.per_sensor("heading", given, count, " NaN lets the optimiser choose.")

    def footprint(self, radius: float, segments: int = 32) -> shapely.Polygon:
        if self.angle == FULL_TURN:
            return super().footprint(radius, segments)
        turns = np.radians(np.linspace(-0.5, 0.5, math.ceil(segments * self.angle / 90) + 1))
        arc = radius * np.column_stack([np.sin(turns * self.angle), np.cos(turns * self.angle)])
        return shapely.Polygon([(0, 0), *arc])

    def footprint_areas(self, radii: Floats) -> Floats:
        return math.radians(self.angle) / 2 * radii**2

    def exact_coverage(self, scenario: Scenario) -> Any:
        from pymoo_wsn.metrics.sight import SightCoverage

        return SightCoverage(scenario) if scenario.field.terrain is None else None

    def _details(self) -> list[str]:
        return [f"{self.angle:g} degrees wide"]


def _checked_heading(heading: Any) -> float | Floats | None:
    if heading is None:
        return None
    degrees = checks.floats("heading", heading)
    if degrees.ndim > 1 or np.isinf(degrees).any():
        raise ValueError(
            f"heading is {heading!r:.60}; give degrees clockwise from north: one number, or one "
            "for each sensor."
        )
    if degrees.ndim == 0:
        return None if np.isnan(degrees) else float(degrees % FULL_TURN)
    return checks.floats("heading", degrees % FULL_TURN)
