"""A raster of counts, such as people in each cell, as weighted points."""

import math
import os
from pathlib import Path

import numpy as np
import shapely

from pymoo_wsn.io.geo import raster_files
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.geo.rasters import Placing, RasterLayer
from pymoo_wsn.io.reading import counted
from pymoo_wsn.model.checks import Floats

MOST_POINTS = 100_000


def weighted_points(
    layer: RasterLayer,
    projection: Projection | None,
    field: shapely.Geometry | None,
    notes: list[str],
    most: int = MOST_POINTS,
) -> tuple[Floats, Floats]:
    """(n, 2) metres and (n,) weights, whose total is that of the cells centred in `field`.

    Past `most` points, each block of cells becomes one point at its centre of weight. With no
    `field`, the whole raster counts.
    """
    placing, name = Placing(layer, projection), os.path.basename(layer.name)
    extent = shapely.box(0, 0, *layer.size)
    shape = extent if field is None else placing.shape_in_cells(field)
    rows, columns = placing.window(*np.reshape(shape.bounds, (2, 2)))
    values = raster_files.read_window(Path(layer.name), rows, columns)
    inside = raster_files.cells_under([shape], rows, columns)
    voids = int(np.count_nonzero(inside & np.isnan(values)))
    values[~inside | np.isnan(values)] = 0
    if values.min() < 0:
        raise ValueError(
            f"{layer.name} holds {values.min():g}, but a demand cannot be negative; if that marks "
            "missing data, declare it (gdal_translate -a_nodata)."
        )
    if not values.any():
        raise ValueError(
            f"{layer.name} holds nothing above 0 at the centre of any cell in the field; give the "
            "raster of this site, or one with finer cells."
        )
    side = max(int(math.sqrt(np.count_nonzero(values) / most)), 1)
    while np.count_nonzero(totals := _summed(values, side)) > most:
        side += 1 + side // 4
    centres = np.arange(columns.start, columns.stop), np.arange(rows.start, rows.stop)[:, None]
    weights, kept = totals[totals > 0], totals > 0
    cells = np.column_stack([_summed(values * (at + 0.5), side)[kept] / weights for at in centres])
    merged = f", each for a block of {side} x {side} cells" * (side > 1)
    notes.append(
        f"{name}: {counted(len(weights), 'point')}{merged}, with a total of {weights.sum():,.6g}. "
        "Each value is taken as the amount in its cell."
    )
    if voids:
        notes.append(f"{name} has no data for {counted(voids, 'cell')}, which count as 0.")
    if not extent.buffer(0.5).contains(shape):
        notes.append(f"The field reaches past the edge of {name}, where there is no demand.")
    return placing.to_metres(cells), weights


def _summed(values: Floats, side: int) -> Floats:
    """The sums of blocks of `side` x `side` cells."""
    for axis in range(2):
        values = np.add.reduceat(values, np.arange(0, values.shape[axis], side), axis)
    return values
