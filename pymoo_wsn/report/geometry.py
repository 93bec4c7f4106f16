"""What the picture and the page of a deployment both need to know."""

import numpy as np
import shapely

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.scenario import Scenario

Extent = tuple[float, float, float, float]  # x0, x1, y0, y1
MOST_RINGED_SITES = 60  # The ranges of more candidates than these would hide the map.


def view(scenario: Scenario, layout: Layout) -> Extent:
    """The field and what stands or is to be covered near it; a far stray would dwarf it."""
    corners = np.reshape(scenario.field.ground.outline.bounds, (2, 2))
    span = np.ptp(corners, axis=0).max()
    parts = [corners, scenario.stationary, scenario.mobile, layout.positions, sinks(scenario)]
    parts.append(shapely.get_coordinates(scenario.allowed))
    if (demand := scenario.demand) is not None:
        # The field only says where sensors stand, and may be much smaller than what they cover.
        shapes = demand.geometry
        xy = shapes if shapes.ndim == 2 else shapely.get_coordinates(shapes)
        bulk = np.concatenate([corners, np.quantile(xy, (0.05, 0.95), axis=0, method="nearest")])
        corners = np.array([bulk.min(axis=0), bulk.max(axis=0)])
        span = np.ptp(corners, axis=0).max()
        parts.append(xy)
    points = np.concatenate(parts)
    near = points[((points >= corners[0] - span) & (points <= corners[1] + span)).all(axis=1)]
    (x0, y0), (x1, y1) = near.min(axis=0) - span / 40, near.max(axis=0) + span / 40
    return float(x0), float(x1), float(y0), float(y1)


def sinks(scenario: Scenario) -> Floats:
    """(s, 2) positions of the sinks, if any."""
    return scenario.radio.sinks if scenario.radio else np.empty((0, 2))


def rings(shape: Shape | np.ndarray) -> list[Floats]:
    """Closed outlines, anticlockwise, and holes, clockwise."""
    parts = shapely.get_parts(shapely.orient_polygons(shape))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def obstacles(shape: Shape) -> Shape:
    """The holes of a field, less any part of it that lies inside one."""
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape)))
    return shapely.union_all(filled).difference(shape)


def lines(geometry: shapely.Geometry | np.ndarray) -> list[Floats]:
    """The corners of each line of `geometry`."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [shapely.get_coordinates(part) for part in parts if part.length > 0]


def unit_footprint(scenario: Scenario, segments: int) -> Floats:
    """The closed outline of a sensor of radius 1 at the origin; `segments` to a quarter circle."""
    return rings(scenario.sensing.footprint(1.0, segments))[0]
