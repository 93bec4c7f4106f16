"""What the picture and the page of a deployment both need to know."""

import numpy as np
import shapely

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.scenario import Scenario


def view(scenario: Scenario, layout: Layout) -> tuple[float, float, float, float]:
    """(x0, x1, y0, y1) of the field and what stands near it; a far stray would dwarf it."""
    corners = np.reshape(scenario.field.ground.outline.bounds, (2, 2))
    span = np.ptp(corners, axis=0).max()
    points = np.concatenate([corners, scenario.mobile, layout.positions, sinks(scenario)])
    near = points[((points >= corners[0] - span) & (points <= corners[1] + span)).all(axis=1)]
    (x0, y0), (x1, y1) = near.min(axis=0) - span / 40, near.max(axis=0) + span / 40
    return float(x0), float(x1), float(y0), float(y1)


def sinks(scenario: Scenario) -> Floats:
    """(s, 2) positions of the sinks, if any."""
    return scenario.radio.sinks if scenario.radio else np.empty((0, 2))


def rings(shape: Shape) -> list[Floats]:
    """Closed outlines, anticlockwise, and holes, clockwise."""
    parts = shapely.get_parts(shapely.orient_polygons(shape))
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(parts)]


def obstacles(shape: Shape) -> Shape:
    """The holes of a field, less any part of it that lies inside one."""
    filled = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(shape)))
    return shapely.union_all(filled).difference(shape)


def lines(geometry: shapely.Geometry) -> list[Floats]:
    """The corners of each line of `geometry`."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [shapely.get_coordinates(part) for part in parts if part.length > 0]


def unit_footprint(scenario: Scenario, segments: int) -> Floats:
    """The closed outline of a sensor of radius 1 at the origin; `segments` to a quarter circle."""
    return rings(scenario.sensing.footprint(1.0, segments))[0]
