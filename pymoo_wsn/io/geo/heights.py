"""A raster of heights as a terrain in the site's plane."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import ndimage
from scipy.interpolate import RectBivariateSpline

from pymoo_wsn.io.geo import raster_files
from pymoo_wsn.io.geo.projection import PLAIN, Projection, grid_unit, is_geographic
from pymoo_wsn.io.geo.rasters import Placing, RasterLayer
from pymoo_wsn.io.reading import counted
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.terrain import HIGHEST, LOWEST, Terrain

UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}  # metres

_UNIT_NAMES = {
    "m": r"m|met(er|re)s?",
    "ft": r"ft|(international)?f(oo|ee)t",
    "us-ft": r"us(survey)?(ft|f(oo|ee)t)|(ft|foot)us",
}
_USUAL_VOID = -9999  # Many files use it, and do not say so.
_OVERHANG, _EDGE_METRES = 0.01, 0.2  # cells and metres by which a site may pass the raster's edge
_NODES = 33  # each way, at which the projection is computed; a spline does the rest
_MOST_DRIFT = 0.05  # cells by which that spline may miss
_CHUNK = 1_000_000  # cells


def terrain_of(
    layer: RasterLayer,
    projection: Projection | None,
    site: shapely.Geometry,
    notes: list[str],
    unit: str | None = None,
    **masts: Any,
) -> Terrain:
    """The part of a settled raster that a site needs, with cells of the raster's own size.

    Args:
        site: In metres, all that must have ground under it: the field and, in a collection with
            it, any sensors, sinks, demand and allowed places outside it.
        unit: One of `UNITS`, in place of what the file says.
        masts: The heights above the ground that `Terrain` takes.
    """
    placing, name = Placing(layer, projection), os.path.basename(layer.name)
    unit, reason = _unit(layer, unit)
    shape = placing.shape_in_cells(site)
    _require_whole_site(placing, shape)
    if placing.is_aligned:
        rows, columns = placing.window(
            np.subtract(shape.bounds[:2], 1), np.add(shape.bounds[2:], 1)
        )
        heights = _heights(placing, rows, columns, UNITS[unit], shape, notes)
        corners = np.array([(columns.start, rows.stop), (columns.stop, rows.start)])
        bounds = placing.to_metres(corners).ravel()
        # A site that passes the edge by a hair gets the edge's heights.
        short = np.append(bounds[:2] - site.bounds[:2], site.bounds[2:] - bounds[2:])
        cell = np.abs(layer.to_map.diagonal())
        west, south, east, north = extra = np.ceil(short / np.tile(cell, 2) - 1e-7).clip(0)
        heights = np.pad(heights, np.array([(north, south), (west, east)], int), mode="edge")
        bounds += extra * np.append(-cell, cell)
    else:
        bounds, x, y = _cells_in_plane(placing, site)
        heights = _resampled(placing, x, y, UNITS[unit], shape, notes)
    terrain = Terrain(heights, bounds, **masts)
    how = "read" if placing.is_aligned else "resampled to"
    notes.append(f"{name}: {how} {terrain.describe()}. Its values are in {unit}, {reason}.")
    return terrain


def _unit(layer: RasterLayer, given: str | None) -> tuple[str, str]:
    """The unit of the heights, and how it is known."""
    if given is not None:
        return checks.choice("unit of height", given, UNITS), "as given"
    mend = f"give --height-unit {' or '.join(UNITS)}"
    if layer.unit:
        word = re.sub(r"[^a-z]", "", layer.unit.lower())
        for unit, pattern in _UNIT_NAMES.items():
            if re.fullmatch(pattern, word):
                return unit, "as it states"
        raise ValueError(
            f"The values of {layer.name} are in {layer.unit!r:.40}, which is no known unit of "
            f"height; give an elevation model, or if it is one, {mend}."
        )
    if layer.is_bytes:
        raise ValueError(
            f"{layer.name} holds only 0 to 255, as a shaded picture does; give the elevation "
            f"model itself, or if these are heights, {mend}."
        )
    crs = str(layer.crs)
    if crs != PLAIN and not is_geographic(crs) and grid_unit(crs) != 1:
        raise ValueError(
            f"The coordinates of {layer.name} are not in metres, and it does not say what its "
            f"heights are in; {mend}."
        )
    return "m", "presumably; if not, give --height-unit"


def _require_whole_site(placing: Placing, shape: shapely.Geometry) -> None:
    corners = shapely.get_coordinates(shape)
    nearest = corners.clip(0, placing.layer.size)
    outside = np.abs(corners - nearest).max(axis=1) > _OVERHANG
    if outside.any():
        places = placing.to_metres(corners[outside])
        gaps = np.hypot(*(places - placing.to_metres(nearest[outside])).T)
        if gaps.max() > _EDGE_METRES:
            raise ValueError(
                f"The site reaches {gaps.max():,.1f} m past the edge of {placing.layer.name}, "
                f"{placing.extent},{placing.whereabouts(shapely.Point(places[gaps.argmax()]))}; "
                "join the raster with its neighbour (gdalwarp), or give a smaller --field."
            )


def _cells_in_plane(placing: Placing, site: shapely.Geometry) -> tuple[Floats, Floats, Floats]:
    """The bounds of north-up cells that match the raster's own in the middle of the site, and the
    x and y of their centres, from the north-west."""
    low, high = np.reshape(site.bounds, (2, 2))
    middle = np.floor(placing.to_cells((low + high) / 2)) + 0.5
    around = placing.to_metres(
        middle + np.array([(0, 0), (0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)])
    )
    steps = around[1:3] - around[3:]
    cell = np.hypot(*steps.T)[:: 1 if abs(steps[0, 0]) >= abs(steps[0, 1]) else -1]
    first, last = np.floor((low - around[0]) / cell), np.ceil((high - around[0]) / cell)
    placing.require_within_limit(*(int(count) for count in last - first + 1))
    x, y = (around[0, i] + cell[i] * np.arange(first[i], last[i] + 1) for i in range(2))
    bounds = around[0] + cell * np.array([first - 0.5, last + 0.5])
    return bounds.ravel(), x, y[::-1]


def _resampled(
    placing: Placing, x: Floats, y: Floats, metres: float, shape: shapely.Geometry, notes: list[str]
) -> Floats:
    """(len(y), len(x)) heights of the raster's bilinear ground."""
    east, south = (np.linspace(v[0], v[-1] + 1e-3, 2 * _NODES - 1) for v in (x, -y))
    cells = placing.to_cells(np.stack(np.meshgrid(east, -south), axis=-1))
    by_axis = np.moveaxis(cells, -1, 0)[::-1]
    splines = [RectBivariateSpline(south[::2], east[::2], v[::2, ::2]) for v in by_axis]
    if np.abs([spline(south, east) for spline in splines] - by_axis).max() > _MOST_DRIFT:
        raise ValueError(
            f"The site lies across a pole or a seam of {placing.layer.name}; project the raster "
            "to a local grid first (gdalwarp -t_srs)."
        )
    rows, columns = placing.window(cells.min(axis=(0, 1)) - 1, cells.max(axis=(0, 1)) + 1)
    source = _heights(placing, rows, columns, metres, shape, notes)
    heights, step = np.empty((len(y), len(x))), _CHUNK // len(x) + 1
    for first in range(0, len(y), step):
        part = slice(first, first + step)
        at = [
            spline(-y[part], x) - window.start - 0.5
            for spline, window in zip(splines, (rows, columns), strict=True)
        ]
        ndimage.map_coordinates(source, at, heights[part], order=1, mode="nearest")
    return heights


def _heights(
    placing: Placing,
    rows: slice,
    columns: slice,
    metres: float,
    shape: shapely.Geometry,
    notes: list[str],
) -> Floats:
    """A window in metres. No data is refused under `shape`, and filled in beside it."""
    name = placing.layer.name
    heights = raster_files.read_window(Path(name), rows, columns)
    voids = heights == _USUAL_VOID
    heights *= metres
    voids |= ~((heights >= LOWEST) & (heights <= HIGHEST))
    if not voids.any():
        return heights
    corner = np.array([columns.start, rows.start])
    parts = shapely.get_parts(shapely.get_parts(shape))
    marks = [*parts, *shapely.point_on_surface(parts)]  # A small field may hold no centre.
    if (needed := voids & raster_files.cells_under(marks, rows, columns)).any():
        first = placing.to_metres(corner + divmod(int(needed.argmax()), voids.shape[1])[::-1] + 0.5)
        raise ValueError(
            f"{name} has no height for {counted(int(needed.sum()), 'cell')} of the site, such "
            f"as the one{placing.whereabouts(shapely.Point(first))}; fill them "
            "(gdal_fillnodata), or give a --field that leaves them out."
        )
    notes.append(
        f"{os.path.basename(name)} has no height for {counted(int(voids.sum()), 'cell')} beside "
        "the site; the nearest known height stands in."
    )
    nearest = ndimage.distance_transform_edt(voids, return_distances=False, return_indices=True)
    return heights[tuple(nearest)]
