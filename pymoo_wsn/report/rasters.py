"""The rasters under a map: what is covered, and the shading of hills. Row 0 is the southern one."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from pymoo_wsn.metrics.coverage import covered_cells
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.terrain import Terrain
from pymoo_wsn.report.geometry import Extent
from pymoo_wsn.report.scene import Scene

_FEWEST_SHADES = 100  # across a terrain of a few large cells
_GENTLEST = 0.03  # A slope that may get the full shade; a plain must not look like mountains.
_DARKEST = 0.34  # the opacity of that shade


class Raster(NamedTuple):
    """(rows, columns) values, and the outer edges of their cells."""

    values: NDArray[Any]
    extent: Extent


class Painter:
    """Works out what is covered within the field or, with a demand, within the whole `view`.

    Attributes:
        spacing: The metres across a cell.
        shape: The rows and the columns of cells.
        extent: Their outer edges.
    """

    def __init__(self, scenario: Scenario, view: Extent, cells_across: float) -> None:
        field, terrain = scenario.field, scenario.field.terrain
        x0, y0, x1, y1 = field.ground.outline.bounds
        if scenario.demand is not None:
            x0, x1, y0, y1 = view if terrain is None else _on_terrain(terrain, view)
        self.spacing = max(x1 - x0, y1 - y0) / cells_across
        # A box, and not the outline: a thin field may hold no cell's centre.
        extent = x0, x1 + self.spacing, y0, y1 + self.spacing
        if terrain is not None:
            extent = _on_terrain(terrain, extent)
            self.spacing = min(self.spacing, extent[1] - x0, extent[3] - y0)
        box = shapely.box(x0, y0, extent[1], extent[3])
        self._field = Field(box, walls=field.walls, terrain=terrain)
        sides = extent[3] - y0, extent[1] - x0
        rows, columns = self.shape = tuple(math.ceil(s / self.spacing - 1e-9) for s in sides)
        self.extent = x0, x0 + columns * self.spacing, y0, y0 + rows * self.spacing

    def covered(self, scene: Scene) -> Raster:
        """Whether each cell is covered or, for a model with no threshold, its chance."""
        if scene.standing is None or scene.standing.n_sensors < scene.scenario.k:
            return Raster(np.zeros(self.shape, bool), self.extent)
        field = self._field
        if (terrain := scene.standing.field.terrain) is not field.terrain:  # It has other masts.
            field = replace(field, polygon=field.ground.outline, terrain=terrain)
        unused: dict[str, Any] = dict.fromkeys(("max_move", "radio", "demand", "min_spacing"))
        boxed = replace(scene.standing, field=field, travel="straight", **unused)
        covered, inside, extent = covered_cells(boxed, scene.x, self.spacing)
        # The centres of the last cells may be off the terrain. Those take after their neighbours.
        for cells, counted in ((covered, inside), (covered.T, inside.T)):
            if len(cells) > 1 and not counted[-1].any():
                cells[-1] = cells[-2]
        return Raster(covered, extent)


def hill_shade(terrain: Terrain, view: Extent, cells_across: int) -> Raster:
    """The opacity of the shade, from 0 to 255, under a light from the north-west."""
    x0, x1, y0, y1 = extent = _on_terrain(terrain, view)
    span = max(x1 - x0, y1 - y0)
    step = np.clip(min(terrain.cell), span / cells_across, span / _FEWEST_SHADES)
    x, y = (_centres(low, high, step) for low, high in ((x0, x1), (y0, y1)))
    heights = terrain.height_at(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    north, east = np.gradient(heights.reshape(len(y), len(x)), y, x)
    away = (north - east) / math.sqrt(2)  # Ground that rises to the north-west faces away.
    steepest = max(np.quantile(np.abs(away), 0.97), _GENTLEST)
    shade = np.clip(0.35 + 0.65 * away / steepest, 0, 1)
    return Raster(np.rint(255 * _DARKEST * shade).astype(np.uint8), extent)


def _centres(low: float, high: float, step: float) -> NDArray[Any]:
    count = max(round((high - low) / step), 2)
    return low + (np.arange(count) + 0.5) * (high - low) / count


def _on_terrain(terrain: Terrain, extent: Extent) -> Extent:
    (left, bottom, right, top), (x0, x1, y0, y1) = terrain.bounds, extent
    return max(x0, left), min(x1, right), max(y0, bottom), min(y1, top)
