"""What each sensor sees of a lattice of cells over the terrain. Recent answers are kept."""

from collections import OrderedDict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels import tally
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.horizon import ANGLE, HEADING, HEIGHT, Bits, Lattice, seen_cells
from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.relief import relief_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN

_MEMORY = 100_000_000  # bytes of viewsheds that are kept
_ENTRY = 500  # bytes that Python adds to each


class Viewshed(NamedTuple):
    """A window of a lattice, with a bit set for each cell that is seen."""

    word: int
    bottom: int
    bits: Bits  # (words, rows)


class Masts(checks.Immutable):
    """A scenario's sensors as the rows that `kernels.horizon` takes."""

    def __init__(self, scenario: Scenario, radii: Floats | None = None) -> None:
        """`radii` take the place of the sensors' own."""
        sensing, terrain = scenario.sensing, scenario.field.terrain
        assert terrain is not None
        self.reaches = sensing.reaches(scenario.radii) if radii is None else radii
        half_sides = np.inf if sensing.is_round else scenario.radii
        columns = (0, 0, terrain.masts(len(self.reaches)), self.reaches, half_sides, 0, FULL_TURN)
        self._rows = np.column_stack(np.broadcast_arrays(*columns, terrain.target_height))
        self._encoding, self._angle = scenario.encoding, sensing.field_of_view

    def of(self, x: Floats) -> Floats:
        """(n_sensors, 8) the masts of one solution."""
        layout = self._encoding.layout(x)
        masts = self.at(layout.positions, np.arange(len(self._rows)))
        if layout.headings is not None:
            masts[:, HEADING], masts[:, ANGLE] = layout.headings, self._angle
        return masts

    def at(self, places: Floats, sensors: Ints) -> Floats:
        """(n, 8) each of `sensors` at its row of `places`, facing every way."""
        masts = self._rows[sensors]
        masts[:, :HEIGHT] = places
        return masts


class Viewsheds(checks.Immutable):
    """The viewsheds of masts, behind hills and walls.

    A layout that differs from a recent one in one sensor costs one viewshed.
    """

    def __init__(self, scenario: Scenario, lattice: Lattice) -> None:
        self.lattice, self._terrain, self._count = lattice, scenario.field.terrain, 0
        self._walls = None
        if scenario.field.walls:
            from pymoo_wsn.metrics.walls import Sightlines

            self._walls = Sightlines(scenario)
        reach, (words, rows) = scenario.sensing.reaches(scenario.radii).max(), lattice.inside.shape
        rows = min(2 * reach / lattice.height + 1, rows)
        columns = min(2 * reach / lattice.width + 1, 64 * words)
        self._cells = int(rows * columns)
        self._capacity = int(_MEMORY / (rows * (columns + 128) / 8 + _ENTRY)) + 1
        self._recent: OrderedDict[bytes, Viewshed] = OrderedDict()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_recent": OrderedDict()}

    @property
    def computed(self) -> int:
        """How many viewsheds were computed, rather than remembered.

        It is no public attribute, since a study knows a problem by those.
        """
        return self._count

    def of(self, masts: Floats) -> list[Viewshed]:
        """The viewshed of each of the (n, 8) `masts`."""
        keys, recent = (
            masts.view(f"V{masts.itemsize * masts.shape[1]}").ravel().tolist(),
            self._recent,
        )
        found: dict[bytes, Any] = {key: recent.pop(key, None) for key in dict.fromkeys(keys)}
        if new := [key for key, viewshed in found.items() if viewshed is None]:
            rows = np.frombuffer(bytearray().join(new)).reshape(len(new), -1)
            found.update(zip(new, map_rows(self._computed, rows, self._cells), strict=True))
            self._count += len(new)
        recent.update(found)
        for _ in range(len(recent) - self._capacity):
            recent.popitem(last=False)
        return [found[key] for key in keys]

    def cells(self, viewshed: Viewshed) -> NDArray[np.uint32]:
        """The cells that are seen, each as ``row * columns + column``."""
        return tally.cells_of(self.lattice, *viewshed)

    def _computed(self, masts: Floats) -> NDArray[Any]:
        viewsheds, relief = np.empty(len(masts), object), relief_of(self._terrain)
        for index, mast in enumerate(masts):
            viewsheds[index] = viewshed = Viewshed(*seen_cells(relief, self.lattice, mast))
            if self._walls is not None:
                from pymoo_wsn.kernels.screening import hide_behind_walls

                lines = self._walls
                hide_behind_walls(lines.walls, lines.origin, self.lattice, mast, *viewshed)
        return viewsheds
