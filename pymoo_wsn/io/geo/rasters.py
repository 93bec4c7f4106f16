"""Where a raster lies, and which of its cells a site needs."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import raster_files
from pymoo_wsn.io.geo.coordinate_systems import fits_degrees
from pymoo_wsn.io.geo.layers import AreaLayer
from pymoo_wsn.io.geo.projection import PLAIN, Projection, convert, is_geographic, known_crs
from pymoo_wsn.model.checks import MAX_METRES, Floats
from pymoo_wsn.model.terrain import MAX_CELLS

_COLOURS = {"red", "green", "blue", "palette", "cyan", "hue", "Y"}
_FINEST_METRES = 0.05  # A smaller cell is more likely in degrees.
_EDGE_PIECES = 200  # into which a site's diagonal is cut, since a straight edge bends on the way
_BESIDE = (".tfw", ".aux.xml", ".ovr", ".msk")


@dataclass(kw_only=True)
class RasterLayer(AreaLayer):
    """A raster whose cells are not read yet. Its one shape is its extent, which can be a field.

    Args:
        size: Its columns and rows.
        to_map: (2, 3) takes (column, row, 1), from the raster's outer corner, to its coordinates.
        unit: What the file calls the unit of its values; empty if it names none.
        is_bytes: Whether it holds 0 to 255 with no scale, as a grey picture does.
        may_be_degrees: Whether it looks like degrees, and nobody has said that it is metres.
    """

    size: tuple[int, int]
    to_map: Floats
    unit: str
    is_bytes: bool
    may_be_degrees: bool

    def swap(self) -> None:
        raise ValueError(
            f"{self.name} lies at the site only with its coordinates exchanged; check that both "
            "are of the same place, or export it with the longitude as x."
        )


def raster_layer(source: str | os.PathLike[str], crs: Any = None) -> RasterLayer:
    """The header of a GeoTIFF, ESRI ASCII or SRTM file, for `coordinate_systems.settle`.

    Args:
        crs: What the user named. `settle` applies it, if the file states none of its own.
    """
    path, notes = Path(source), list[str]()
    with raster_files.opened(path) as dataset:
        _require_numbers_on_a_map(path, dataset)
        try:
            system = raster_files.stated_system(path, dataset, notes)
        except raster_files.UnusableSystem as error:
            if crs is None:
                raise ValueError(f"{error}; name it with --crs, such as EPSG:32631.") from None
            system, notes = None, [f"{error}, so --crs holds."]
        size, to_map = (dataset.width, dataset.height), np.reshape(dataset.transform[:6], (2, 3))
        vertical = [axis.unit_name for axis in system.axis_info[2:]] if system else []
        unit = (dataset.units[0] or "".join(vertical)).strip()
        scale, offset = dataset.scales[0], dataset.offsets[0]
        is_bytes = dataset.dtypes[0] == "uint8" and (scale, offset) == (1, 0)
        if (scale, offset) != (1, 0):
            notes.append(f"Multiplied the values of {path.name} by {scale:g} and added {offset:g}.")
        if dataset.count > 1:
            notes.append(f"Read the first of the {dataset.count} bands of {path.name}.")
    corners = np.array([(0, 0, 1), (0, size[1], 1), (*size, 1), (size[0], 0, 1)]) @ to_map.T
    if not (np.abs(corners).max() <= MAX_METRES and np.linalg.det(to_map[:, :2])):
        raise ValueError(f"{path} has a corner or a cell size that is no place; export it again.")
    beside = (one for end in _BESIDE for one in (path.with_suffix(end), Path(f"{path}{end}")))
    notes += [f"Passed over {one.name}." for one in beside if os.path.isfile(one)]
    extent, is_fine = shapely.Polygon(corners), np.abs(to_map[:, :2]).max() < _FINEST_METRES
    return RasterLayer(
        name=str(path),
        xy=shapely.get_coordinates(extent),
        crs=system and known_crs(system.to_wkt()),
        notes=notes,
        shapes=[extent],
        labels=[""],
        weights=[None],
        size=size,
        to_map=to_map,
        unit=unit,
        is_bytes=is_bytes,
        may_be_degrees=bool(system is None and crs is None and is_fine and fits_degrees(corners)),
    )


class Placing:
    """Between the site's metres and a settled raster's (column, row), from its outer corner."""

    def __init__(self, layer: RasterLayer, projection: Projection | None) -> None:
        if layer.crs == PLAIN and layer.may_be_degrees:
            raise ValueError(
                f"{layer.name} does not state its coordinate system, and its cells could be "
                "degrees or metres. For degrees, give --crs EPSG:4326; for metres, --crs local."
            )
        self.layer, self._crs = layer, str(layer.crs)
        self._plane = projection.plane if projection else self._crs
        (across, skew), (shear, down) = layer.to_map[:, :2]
        self.is_aligned = self._plane == self._crs and not (skew or shear) and across > 0 > down

    def to_cells(self, metres: Floats) -> Floats:
        xy, to_map = convert(metres, self._plane, self._crs), self.layer.to_map
        if is_geographic(self._crs):  # Some rasters count longitude from 0 to 360.
            xy[..., 0] -= 360 * np.round((xy[..., 0] - self.layer.xy[:4, 0].mean()) / 360)
        return (xy - to_map[:, 2]) @ np.linalg.inv(to_map[:, :2]).T

    def to_metres(self, cells: Floats) -> Floats:
        to_map = self.layer.to_map
        return convert(cells @ to_map[:, :2].T + to_map[:, 2], self._crs, self._plane)

    def shape_in_cells(self, site: shapely.Geometry) -> shapely.Geometry:
        """`site` among the raster's cells. One that misses the raster is refused."""
        diagonal = math.dist(site.bounds[:2], site.bounds[2:])
        try:
            pieces = shapely.segmentize(site, diagonal / _EDGE_PIECES or 1)
            shape = shapely.transform(pieces, self.to_cells)
        except ValueError:
            shape = shapely.Point()
        if not shapely.box(0, 0, *self.layer.size).intersects(shape):
            raise ValueError(
                f"{self.layer.name}, {self.extent}, misses the field{self.whereabouts(site)}; give "
                "the raster of this site, and check --crs."
            )
        return shape

    @property
    def extent(self) -> str:
        """For a message."""
        return f"within ({', '.join(f'{v:.8g}' for v in self.layer.shapes[0].bounds)})"

    def whereabouts(self, site: shapely.Geometry) -> str:
        """For a message: where something is, in the raster's own coordinates."""
        try:
            x, y = convert(site.representative_point().coords[0], self._plane, self._crs)
        except ValueError:
            return ""
        return f" at ({x:.8g}, {y:.8g})"

    def window(self, low: Floats, high: Floats) -> tuple[slice, slice]:
        """The rows and the columns that reach from one (column, row) to another."""
        size = np.array(self.layer.size)
        first = np.clip(np.floor(low), 0, size - 1).astype(int)
        stop = np.clip(np.ceil(high), first + 1, size).astype(int)
        self.require_within_limit(*(stop - first).tolist())
        return slice(int(first[1]), int(stop[1])), slice(int(first[0]), int(stop[0]))

    def require_within_limit(self, columns: int, rows: int) -> None:
        if columns * rows > MAX_CELLS:
            raise ValueError(
                f"The site needs {columns:,} x {rows:,} cells of {self.layer.name}, past the limit "
                f"of {MAX_CELLS:,}; give a smaller --field, or make the cells larger "
                "(gdalwarp -tr)."
            )


def _require_numbers_on_a_map(path: Path, dataset: Any) -> None:
    if not dataset.count or "complex" in dataset.dtypes[0]:
        raise ValueError(f"{path} holds no band of real numbers; give a raster that has one.")
    if _COLOURS.intersection(band.name for band in dataset.colorinterp):
        raise ValueError(
            f"{path} is a picture, which holds colours; give the raster of numbers that it was "
            "drawn from."
        )
    if dataset.transform.is_identity:
        raise ValueError(
            f"{path} does not say where it lies, and a world file beside it is not read; export "
            "it as a GeoTIFF (gdal_translate puts the world file's numbers in)."
        )
