"""From the model to the plain arrays that kernels take."""

import numpy as np
import shapely

from pymoo_wsn.kernels.basics import Sensors
from pymoo_wsn.kernels.outline import Outline, build_outline
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Areas
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import Shape


def sensors_of(scenario: Scenario, origin: tuple[float, ...]) -> Sensors:
    return Sensors(scenario.stationary.copy(), scenario.radii, float(origin[0]), float(origin[1]))


def edges_of(shape: Shape, origin: tuple[float, ...], weight: float = 1.0) -> Floats:
    """(e, 5) rows x0, y0, x1, y1, weight, relative to `origin` and with the inside on the left."""
    local = shapely.transform(shape, lambda xy: xy - origin[:2])
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(local)))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    edges = np.column_stack([corners[:-1], corners[1:], np.full(len(ring) - 1, weight)])
    return edges[(ring[:-1] == ring[1:]) & (((corners[1:] - corners[:-1]) ** 2).sum(axis=1) > 0)]


def weighted_outline(field: Field | Areas) -> Outline:
    layers = [edges_of(shape, field.bounds, weight) for shape, weight in field.layers]
    return build_outline(np.concatenate(layers))
