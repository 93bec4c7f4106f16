"""A field on the ground of an elevation model."""

import contextlib
import os

import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.io.fields import LocatedField
from pymoo_wsn.io.geo import coordinate_systems
from pymoo_wsn.io.geo.heights import terrain_of
from pymoo_wsn.io.geo.projection import PLAIN, Projection, is_geographic, known_crs
from pymoo_wsn.io.geo.rasters import RasterLayer, raster_layer
from pymoo_wsn.io.geo.shapes import shapes_in_metres
from pymoo_wsn.model.field import Field


def read_terrain(
    source: str | os.PathLike[str],
    field: Field | None = None,
    *,
    crs: str | None = None,
    height_unit: str | None = None,
    sensor_height: ArrayLike = 2,
    target_height: float = 0,
    sink_height: float | None = None,
) -> LocatedField:
    """Read the heights under a field. A message that names a flag means that keyword.

    Args:
        source: A GeoTIFF, ESRI ASCII or SRTM .hgt file. Reading it needs the gis extra.
        field: A field from `read_field`, or any field in the plain metres of the raster. Only the
            cells under it are read. By default the raster's extent is the field.
        crs: The coordinate system of a file that does not state its own; "local" for metres.
        height_unit: "m", "ft" or "us-ft", in place of what the file says.
        sensor_height: As for `Terrain`.
        target_height: As for `Terrain`.
        sink_height: As for `Terrain`.

    Returns:
        The field with its `terrain`. It also has the `projection` which made its metres, and
        `notes` that list what was read and what was left out.

    Raises:
        ValueError: If the file is faulty, holds no heights, lacks some under the field, or can be
            read in two ways, or if the field needs more than 40 million cells.

    Example:
        >>> import pathlib, tempfile
        >>> header = "ncols 3\\nnrows 1\\nxllcorner 0\\nyllcorner 0\\ncellsize 100\\n"
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     file = pathlib.Path(folder, "ridge.asc")
        ...     _ = file.write_text(header + "10 40 10")
        ...     wsn.read_terrain(file).terrain
        Terrain(3 x 1 cells of 100 x 100 m, with heights from 10 to 40 m)
    """
    if not isinstance(field, Field | None):
        raise ValueError(f"field is a {type(field).__name__}; give a Field, as read_field does.")
    layer, located = raster_layer(source, crs), getattr(field, "projection", None)
    if field is not None and located is None:
        located = _own_grid(field, layer, crs)
    projection = coordinate_systems.settle([], [layer], crs, onto=located)
    notes = [*getattr(field, "notes", ()), *layer.notes]
    if field is None:
        field = Field(shapes_in_metres(layer, projection, notes)[0])
        notes += projection.distortion(shapely.get_coordinates(field.polygon)) if projection else []
    outline = field.ground.outline
    masts = {"sensor_height": sensor_height, "target_height": target_height}
    terrain = terrain_of(
        layer, projection, outline, notes, height_unit, sink_height=sink_height, **masts
    )
    return LocatedField(
        outline, field.preferred, projection, tuple(notes), walls=field.walls, terrain=terrain
    )


def _own_grid(field: Field, layer: RasterLayer, crs: str | None) -> Projection | None:
    """The raster's map grid, for a field that has no projection; None if both are plain metres."""
    system = layer.crs or known_crs(crs or PLAIN)
    if system == PLAIN:
        return None
    with contextlib.suppress(ValueError):
        projection = Projection.around(shapely.get_coordinates(field.polygon.envelope), system)
        if not is_geographic(system) and projection.plane == system:
            return projection
    raise ValueError(
        f"There is no telling where on {layer.name} the field is, since it is in plain metres; "
        "read the field with read_field from a file in map coordinates."
    )
