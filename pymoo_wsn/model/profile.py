"""The chance of detection by distance, as tables that kernels and pictures read."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

STEPS = 2048
MAX_TABLES = 10_000
_ROUNDING = 1e-9


class Profile(NamedTuple):
    """A sensor's table holds its chance at even steps from `inner` to `outer` metres.

    Nearer than `inner` the table's first value holds, and past `outer` the chance is 0.
    """

    tables: Floats  # (t, STEPS + 1)
    table_of: NDArray[np.intp]  # (n,) each sensor's row of `tables`
    inner: Floats  # (n,)
    outer: Floats  # (n,)

    def farthest(self, chance: float) -> Floats:
        """(n,) metres to the last point that is detected with this chance; 0 if there is none."""
        reached = self.tables >= chance
        last = STEPS - reached[:, ::-1].argmax(axis=1)
        metres = self.inner + (self.outer - self.inner) * last[self.table_of] / STEPS
        return np.where(self.tables.max(axis=1)[self.table_of] >= chance, metres, 0.0)

    def equivalent_radii(self) -> Floats:
        """(n,) radii of discs that detect as much in all, at the sensor's highest chance."""
        shares = self.tables / np.maximum(self.tables.max(axis=1, keepdims=True), 1e-300)
        mean, moment = shares.mean(axis=1), (shares * np.linspace(0, 1, STEPS + 1)).mean(axis=1)
        width = self.outer - self.inner
        rings = 2 * width * (self.inner * mean[self.table_of] + width * moment[self.table_of])
        radii = np.sqrt(self.inner**2 * shares[self.table_of, 0] + rings)
        return np.where(radii > 0, radii, self.outer)

    def blurred(self, width: float) -> Self:
        """The mean over `width` metres around each distance, which turns a jump into a slope."""
        owners = np.unique(self.table_of, return_index=True)[1]
        inner, outer = self.inner - width / 2, self.outer + width / 2
        tables = np.empty_like(self.tables)
        for table, old, sensor in zip(tables, self.tables, owners, strict=True):
            nodes = np.linspace(self.inner[sensor], self.outer[sensor], STEPS + 1)
            integral = np.append(0, np.cumsum((old[1:] + old[:-1]) / 2 * np.diff(nodes)))
            nodes, integral = (
                np.append(nodes[0] - width, nodes),
                np.append(-width * old[0], integral),
            )
            at = np.linspace(inner[sensor], outer[sensor], STEPS + 1)
            ends = (np.interp(at + side * width / 2, nodes, integral) for side in (1, -1))
            table[:] = np.clip(np.subtract(*ends) / width, 0, 1)
        return self._replace(tables=tables, inner=inner, outer=outer)


def tabulate(
    name: str,
    probability: Callable[[Floats, Floats], ArrayLike],
    radii: Floats,
    inner: Floats,
    outer: Floats,
) -> Floats:
    """(len(radii), STEPS + 1) checked values of a model's `probability`."""
    if len(radii) > MAX_TABLES:
        raise ValueError(
            f"The sensing model {name} has {len(radii):,} different radii, past the limit of "
            f"{MAX_TABLES:,}; round them."
        )
    distances = np.linspace(inner, outer, STEPS + 1, axis=1).ravel()
    owner = f"The sensing model {name}"
    with np.errstate(all="ignore"):  # What is not finite is refused below, with its distance.
        returned = checks.called(owner, probability, distances.copy(), radii.repeat(STEPS + 1))
    chances = checks.floats(f"What the sensing model {name} returned", returned)
    if chances.shape != distances.shape:
        raise ValueError(
            f"{owner} returned shape {chances.shape} for distances of shape {distances.shape}; "
            "return one chance per distance."
        )
    for at in np.flatnonzero(~((chances >= -_ROUNDING) & (chances <= 1 + _ROUNDING))):
        raise ValueError(
            f"{owner} returned {chances[at]:g} at a distance of {distances[at]:g} m; return "
            "chances from 0 to 1."
        )
    return chances.clip(0, 1).reshape(len(radii), STEPS + 1)
