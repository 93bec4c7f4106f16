"""The uncertain detection of Wang, Wang and Ma (2007), eq. 1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import STEPS, Profile
from pymoo_wsn.model.sensing import SensingModel

_STEEPEST = 16  # Higher powers of a length could overflow.


@dataclass(frozen=True, eq=False)
class Probabilistic(SensingModel):
    """Detection that fades from ``radius - uncertainty`` to ``radius + uncertainty``.

    In that band the chance is ``exp(-alpha1 * l1**beta1 / l2**beta2 + alpha2)``, where `l1` and
    `l2` are the distances to its inner and outer edge (Wang, Wang and Ma 2007, eq. 1).

    Args:
        radius: The middle of the band, in metres. Give one number, or one for each sensor in the
            order stationary, mobile, new.
        uncertainty: Half the band's width in metres, at most the smallest radius.
        threshold: A point is covered when the chance that at least k sensors detect it reaches
            this value. With None, coverage is the mean of that chance over the field.
        alpha1: The formula's factor, above 0.
        alpha2: The formula's offset. The chance is capped at 1.
        beta1: The power of `l1`, from 0 to 16.
        beta2: The power of `l2`, from 0 to 16.

    Raises:
        ValueError: If a value is outside its range.

    Example:
        >>> wsn.Probabilistic(7, 3.5).probability(np.array([3.0, 7.0, 11.0]), 7).round(3).tolist()
        [1.0, 0.154, 0.0]
    """

    radius: ArrayLike
    uncertainty: float
    threshold: float | None = 0.9
    alpha1: float = 1.0
    alpha2: float = 0.0
    beta1: float = 1.0
    beta2: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        smallest = float(np.min(self.radius))
        if checks.positive("uncertainty", self.uncertainty) > smallest:
            raise ValueError(
                f"uncertainty is {self.uncertainty:g}, more than the radius {smallest:g}; "
                "give at most the smallest radius."
            )
        self._store(
            uncertainty=float(self.uncertainty),
            alpha1=checks.positive("alpha1", self.alpha1),
            alpha2=checks.number("alpha2", self.alpha2),
            beta1=checks.number("beta1", self.beta1, 0, _STEEPEST),
            beta2=checks.number("beta2", self.beta2, 0, _STEEPEST),
        )

    def probability(self, distance: Floats, radius: Floats) -> Floats:
        beyond = np.clip(distance - radius, -self.uncertainty, self.uncertainty)
        inside = np.where(beyond > -self.uncertainty, self.fade(beyond), 1.0)
        return np.where(beyond < self.uncertainty, inside, 0.0)

    def fade(self, beyond: Floats) -> Floats:
        """The chance of detection at `beyond` metres past the radius, inside the band."""
        inner, outer = self.uncertainty + beyond, self.uncertainty - beyond
        with np.errstate(divide="ignore"):
            exponent = -self.alpha1 * inner**self.beta1 / outer**self.beta2 + self.alpha2
        return np.exp(np.minimum(exponent, 0.0))

    def band(self, radii: Floats) -> tuple[Floats, Floats]:
        return radii - self.uncertainty, radii + self.uncertainty

    def profile(self, radii: Floats) -> Profile:
        if type(self).probability is not Probabilistic.probability:
            return super().profile(radii)
        # The band has one shape whatever the radius, so one table serves every sensor.
        beyond = np.linspace(-self.uncertainty, self.uncertainty, STEPS + 1)
        table = self.probability(beyond, np.zeros(1))
        return Profile(table[None], np.zeros(len(radii), np.intp), *self.band(radii))

    def typical_radii(self, radii: Floats) -> Floats:
        return radii

    def _details(self) -> list[str]:
        return [f"uncertainty {self.uncertainty:g} m", *super()._details()]
