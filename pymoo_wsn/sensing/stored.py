"""A sensing model as plain data. A user's own model is stored as its tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import STEPS, Profile
from pymoo_wsn.model.sensing import SensingModel
from pymoo_wsn.sensing import registry

TABLE = "table"


class Tabulated(SensingModel):
    """Stands for a model whose code is not at hand, and scores every layout as that model did.

    Args:
        label: The name of that model.
        radii: (t,) the radii for which it was tabulated, in rising order.
        bands: (2, t) where each table begins and ends, in metres.
        tables: (t, STEPS + 1) chances.
    """

    def __init__(
        self,
        radius: ArrayLike,
        threshold: float | None,
        label: str,
        radii: ArrayLike,
        bands: ArrayLike,
        tables: ArrayLike,
    ) -> None:
        super().__init__(radius, threshold)
        self.label, self.radii = str(label), checks.floats("radii", radii)
        self.bands, self.tables = checks.floats("bands", bands), checks.floats("tables", tables)
        count = len(self.radii)
        if (self.bands.shape, self.tables.shape) != ((2, count), (count, STEPS + 1)) or not (
            np.all((self.tables >= 0) & (self.tables <= 1)) and np.all(np.diff(self.bands.T) > 0)
        ):
            raise ValueError(f"The stored tables of the sensing model {label} are damaged.")

    @property
    def name(self) -> str:
        return self.label

    def band(self, radii: Floats) -> tuple[Floats, Floats]:
        inner, outer = self.bands[:, self._rows(radii)]
        return inner, outer

    def profile(self, radii: Floats) -> Profile:
        used, table_of = np.unique(self._rows(radii), return_inverse=True)
        return Profile(self.tables[used], table_of, *self.band(radii))

    def _rows(self, radii: Floats) -> Any:
        for radius in np.setdiff1d(radii, self.radii):
            raise ValueError(
                f"The sensing model {self.label} was stored without a radius of {radius:g} m; "
                "build the scenario with the model's own class."
            )
        return np.searchsorted(self.radii, radii)


def to_dict(sensing: SensingModel) -> dict[str, Any]:
    """Plain JSON values from which `from_dict` makes a model that scores the same."""
    name = registry.name_of(sensing)
    if name is not None:
        values = {key: getattr(sensing, key) for key in registry.parameters_of(name)}
    else:
        radii = np.unique(sensing.radius)
        profile = sensing.profile(radii)
        values = {
            "threshold": sensing.threshold,
            "label": sensing.name,
            "radii": radii,
            "bands": np.array([profile.inner, profile.outer]),
            "tables": profile.tables[profile.table_of],
        }
    values = {"model": name or TABLE, "radius": sensing.radius, **values}
    return {key: _listed(v) if isinstance(v, np.ndarray) else v for key, v in values.items()}


def _listed(values: Floats) -> Any:
    """JSON has no NaN, so a heading that is left to the optimiser is null."""
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def from_dict(stored: Mapping[str, Any]) -> SensingModel:
    """The inverse of `to_dict`."""
    values = dict(stored)
    name = values.pop("model")
    return (Tabulated if name == TABLE else registry.model_class(name))(**values)
