"""Equal discs: the radius at which they cover a field, and the most that they can cover."""

import math

import numpy as np
import shapely

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import Shape

_SIDES = 6
_STRAIGHT = 1e-12  # of the area


def covering_radius(area: Shape, centres: Floats) -> float:
    """The distance from the point of `area` that is farthest from its nearest centre."""
    origin = np.array(area.bounds[:2])
    area, centres = (
        shapely.transform(area, lambda xy: xy - origin),
        np.unique(centres - origin, axis=0),
    )
    cells = [area]
    if len(centres) > 1:
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(centres), extend_to=area, ordered=True
        )
        cells = shapely.intersection(shapely.make_valid(shapely.get_parts(diagram)), area)
    corners, cell = shapely.get_coordinates(cells, return_index=True)
    return float(np.hypot(*(corners - centres[cell]).T).max())


def hexagon_bound(area: Shape, count: int, radius: float) -> float:
    """The largest share of `area` that `count` discs cover, or 1 where the theorem does not hold.

    In a convex polygon of at most six sides, a disc covers on average no more than it does of a
    concentric regular hexagon whose area is one `count`-th of the polygon's (Fejes Tóth 1953).
    """
    hull = area.convex_hull
    if hull.area > area.area * (1 + _STRAIGHT) or len(hull.exterior.coords) > _SIDES + 1:
        return 1.0
    cell = hull.area / count
    apothem = math.sqrt(cell / (2 * math.sqrt(3)))
    half_angle = math.acos(min(apothem / radius, 1.0))
    if half_angle >= math.pi / _SIDES:
        return 1.0
    beyond = half_angle - math.sin(half_angle) * math.cos(half_angle)
    return radius**2 * (math.pi - _SIDES * beyond) / cell * hull.area / area.area
