"""The Elfes model: certain nearby, and decaying exponentially beyond."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import SensingModel


@dataclass(frozen=True, eq=False)
class Elfes(SensingModel):
    """The chance is 1 up to `certain`, and ``exp(-decay * (d - certain)**beta)`` up to `radius`.

    Args:
        radius: The distance in metres past which nothing is detected. Give one number, or one
            for each sensor in the order stationary, mobile, new.
        certain: The distance in metres up to which detection is certain, at most the smallest
            radius.
        decay: How fast the chance falls, 0 or more.
        beta: The power of the distance past `certain`, above 0 and at most 16.
        threshold: A point is covered when the chance that at least k sensors detect it reaches
            this value. With None, coverage is the mean of that chance over the field.

    Raises:
        ValueError: If a value is outside its range.

    Example:
        >>> model = wsn.Elfes(radius=10, certain=4, decay=0.5)
        >>> model.probability(np.array([4.0, 6.0, 11.0]), 10).round(3).tolist()
        [1.0, 0.368, 0.0]
    """

    radius: ArrayLike
    certain: float
    decay: float
    beta: float = 1.0
    threshold: float | None = 0.9

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(
            certain=checks.number("certain", self.certain, 0, float(np.min(self.radius))),
            decay=checks.number("decay", self.decay, 0),
            beta=checks.positive("beta", self.beta, 16),
        )

    def probability(self, distance: Floats, radius: Floats) -> Floats:
        beyond = np.maximum(distance - self.certain, 0)
        return np.where(distance <= radius, np.exp(-self.decay * beyond**self.beta), 0.0)

    def _details(self) -> list[str]:
        return [f"certain to {self.certain:g} m", f"decay {self.decay:g}", *super()._details()]
