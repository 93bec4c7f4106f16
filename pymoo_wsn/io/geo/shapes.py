"""A settled layer's shapes in the site's plane."""

import os
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import coordinate_systems, edges
from pymoo_wsn.io.geo.layers import AreaLayer
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.reading import counted


def projected_shapes(
    layer: AreaLayer, projection: Projection | None, notes: list[str]
) -> list[Any]:
    """The shapes in metres, with edges true to their format. They may be invalid."""
    shapes = layer.at(coordinate_systems.in_metres(layer, projection))
    if projection and layer.crs != projection.plane:
        given, crs = layer.at(layer.xy), str(layer.crs)
        for index in np.flatnonzero(shapely.length(shapes) > edges.ALWAYS_STRAIGHT).tolist():
            shapes[index] = edges.projected(given[index], crs, projection, index in layer.geodesic)
        if added := int(shapely.get_num_coordinates(shapes).sum()) - len(layer.xy):
            course = (
                "the shortest way on the ground"
                if layer.geodesic
                else "straight in its coordinates"
            )
            notes.append(
                f"The long edges of {os.path.basename(layer.name)} run {course}; they are kept "
                f"within 0.1 m of that by {counted(added, 'added point')}."
            )
    return shapes


def shapes_in_metres(
    layer: AreaLayer, projection: Projection | None, notes: list[str]
) -> list[Any]:
    """`projected_shapes`, each repaired if that keeps its area, and else refused."""
    shapes = projected_shapes(layer, projection, notes)
    for index, shape in enumerate(shapes):
        if shape.is_valid:
            continue
        # Drawing tools leave spikes and rings that touch. A repair that keeps the area is safe.
        shapes[index] = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        if not 0 < shape.area * 0.999 <= shapes[index].area <= shape.area * 1.001:
            label = f" ({layer.labels[index]})" if len(shapes) > 1 else ""
            raise ValueError(
                f"The outline of {layer.name}{label} is not a valid polygon: "
                f"{shapely.is_valid_reason(layer.at(layer.xy)[index])}. List its corners in order "
                "around the edge, so that it encloses an area and does not cross itself."
            )
    return shapes
