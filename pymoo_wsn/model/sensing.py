"""The interface of a sensing model. The built-in models are in `pymoo_wsn.sensing`."""

import inspect
from typing import Any, ClassVar, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.columns import FULL_TURN
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import Profile, tabulate

_SMALLEST_RADIUS = 1e-9


class SensingModel(checks.FrozenArrays):
    """What a sensor detects. For a model of your own, subclass this and write `probability`.

    The package reads your function into a table once, so it runs as fast as a built-in model.

    Args:
        radius: The distance in metres past which nothing is detected. Give one number, or one
            for each sensor in the order stationary, mobile, new.
        threshold: A point is covered when the chance that at least k sensors detect it reaches
            this value. With None, coverage is the mean of that chance over the field.

    Raises:
        ValueError: If a radius is not a positive number, or `threshold` is outside (0, 1].

    Example:
        >>> class Fading(wsn.SensingModel):
        ...     def probability(self, distance, radius):
        ...         return 1 - distance / radius
        >>> field = wsn.Field.rectangle(20, 20)
        >>> scenario = wsn.Scenario(field, Fading(radius=10, threshold=0.5), new=1)
        >>> round(float(wsn.DeploymentProblem(scenario).measure([10, 10]).coverage[0]), 1)
        0.2
    """

    radius: Any
    threshold: float | None = 0.9

    is_binary: ClassVar[bool] = False  # A point in the footprint is detected, and no other.
    is_round: ClassVar[bool] = True  # Its distance is the Euclidean one.
    is_directional: ClassVar[bool] = False  # Each sensor has a heading.

    def __init__(self, radius: ArrayLike, threshold: float | None = 0.9) -> None:
        self._store(radius=radius, threshold=threshold)
        SensingModel.__post_init__(self)

    def __post_init__(self) -> None:
        self._store(radius=checked_radius(self.radius))
        if self.threshold is not None and not self.is_binary:
            self._store(threshold=checks.positive("threshold", self.threshold, 1))

    def __repr__(self) -> str:
        return f"{self.name}(radius={self.radius!r}, threshold={self.threshold!r})"

    def probability(self, distance: Floats, radius: Floats) -> ArrayLike:
        """The chance that one sensor detects a point.

        Args:
            distance: (n,) metres from the sensor, from 0 to its radius.
            radius: (n,) the radius of that sensor in metres.

        Returns:
            (n,) chances from 0 to 1.
        """
        raise NotImplementedError("write the method probability(self, distance, radius)")

    # The rest is what the package asks of a model. The defaults suit any round one.

    @property
    def name(self) -> str:
        """What messages and figures call the model."""
        return type(self).__name__

    @property
    def parameters(self) -> dict[str, Any]:
        """The constructor's arguments, other than the radius, that are kept as attributes."""
        names = inspect.signature(type(self)).parameters
        return {name: vars(self)[name] for name in names if name != "radius" and name in vars(self)}

    @property
    def field_of_view(self) -> float:
        """The degrees around its heading within which a sensor detects."""
        return FULL_TURN

    def headings(self, count: int) -> Floats | None:
        """(count,) degrees, NaN where the optimiser chooses; None for a model without any."""
        return None

    def describe(self) -> str:
        """Such as "disc radius 5 to 8 m", with the parameters that a reader needs."""
        low, high = np.min(self.radius), np.max(self.radius)
        upper = f" to {high:g}" if high > low else ""
        return ", ".join([f"{self.name.lower()} radius {low:g}{upper} m", *self._details()])

    def with_radius(self, radius: ArrayLike) -> Self:
        """The same model with other radii."""
        twin = self._twin(radius=radius)
        twin.__post_init__()
        return twin

    def posed(self, radii: Floats, headings: Floats | None) -> Self:
        """The same model for other sensors, which have these radii and headings."""
        return (self if headings is None else self._twin(heading=headings)).with_radius(radii)

    def band(self, radii: Floats) -> tuple[Floats, Floats]:
        """For each radius, the distance up to which the chance is constant, and the reach."""
        return np.zeros_like(radii), radii

    def reaches(self, radii: Floats) -> Floats:
        """For each radius, the distance to the farthest point that may be detected."""
        return self.band(radii)[1]

    def profile(self, radii: Floats) -> Profile:
        """The chance of detection by distance, as tables, for sensors with these radii."""
        distinct, table_of = np.unique(radii, return_inverse=True)
        tables = tabulate(self.name, self.probability, distinct, *self.band(distinct))
        return Profile(tables, table_of, *self.band(radii))

    def covering_radii(self, radii: Floats) -> Floats:
        """How far each sensor covers on its own, or its typical radius if it covers nothing."""
        if self.is_binary:
            return radii
        farthest = self.profile(radii).farthest(self.threshold or np.inf)
        return np.where(farthest > 0, farthest, self.typical_radii(radii))

    def typical_radii(self, radii: Floats) -> Floats:
        """The length that rasters and steps should resolve; a long, faint tail adds little."""
        return radii if self.is_binary else self.profile(radii).equivalent_radii()

    def distance(self, dx: Floats, dy: Floats) -> Floats:
        """The distance of an offset from the sensor, in the norm that the radius refers to."""
        return np.hypot(dx, dy)

    def footprint(self, radius: float, segments: int = 32) -> shapely.Polygon:
        """The outline of a sensor at the origin that faces north; a quarter turn has `segments`."""
        return shapely.Point(0, 0).buffer(radius, quad_segs=segments)

    def footprint_areas(self, radii: Floats) -> Floats:
        """The square metres inside each footprint."""
        return np.pi * radii**2

    def exact_coverage(self, scenario: Any) -> Any:
        """A `metrics.Coverage` of `scenario` that needs no raster, or None if there is none."""
        return None

    def _details(self) -> list[str]:
        if self.is_binary:
            return []
        mean = self.threshold is None
        return ["mean chance of detection" if mean else f"threshold {self.threshold:g}"]


def checked_radius(radius: Any) -> float | Floats:
    """One radius as a float, or one for each sensor as a read-only array."""
    radii = checks.floats("radius", radius)
    if radii.ndim == 0:
        return _radius("radius", radius.item() if isinstance(radius, np.ndarray) else radius)
    if radii.ndim != 1 or len(radii) == 0:
        raise ValueError(f"radius has shape {radii.shape}; give a number, or one per sensor.")
    for index in np.flatnonzero(~((radii >= _SMALLEST_RADIUS) & (radii <= checks.MAX_METRES))):
        _radius(f"radius[{index}]", radii[index])
    return radii


def require_complete(sensing: SensingModel) -> None:
    """Refuse a subclass that skipped the constructor, or whose `probability` would go unread."""
    if not hasattr(sensing, "radius"):
        raise ValueError(
            f"The sensing model {sensing.name} has no radius; call "
            "super().__init__(radius, threshold) in its constructor."
        )
    checked_radius(sensing.radius)
    if sensing.is_binary and type(sensing).probability is not SensingModel.probability:
        raise ValueError(
            f"The sensing model {sensing.name} has a probability, but derives from a model that "
            "detects for certain; derive it from pymoo_wsn.SensingModel."
        )


def _radius(name: str, value: Any) -> float:
    checks.positive(name, value)
    return checks.number(name, value, _SMALLEST_RADIUS, checks.MAX_METRES)
