"""Long edges bend when they are projected, so they get points between their corners."""

from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.projection import Projection, is_geographic
from pymoo_wsn.model.checks import MAX_VERTICES, Floats

# Half of the 0.1 m that is promised, since the gap is measured at three places only.
TOLERANCE = 0.05
# A shape with a shorter outline, in metres, cannot bend that much, even 10 km from a pole.
ALWAYS_STRAIGHT = 40.0
_MAX_HALVINGS = 20


def projected(shape: Any, crs: str, projection: Projection, geodesic: bool) -> Any:
    """A line or an area in the site's plane, within 0.1 m of its true course.

    Args:
        geodesic: Whether an edge is the shortest way on the ground. Otherwise it is straight in
            the coordinates of `crs`.
    """
    if hasattr(shape, "geoms"):
        return type(shape)([projected(part, crs, projection, geodesic) for part in shape.geoms])
    is_area = isinstance(shape, shapely.Polygon)
    lines = shapely.get_rings(shape) if is_area else [shape]
    paths = [_path(shapely.get_coordinates(line), crs, projection, geodesic) for line in lines]
    return shapely.Polygon(paths[0], paths[1:]) if is_area else shapely.LineString(paths[0])


def _path(xy: Floats, crs: str, projection: Projection, geodesic: bool) -> Floats:
    metres = projection.from_input(xy, crs)
    edges = np.arange(len(xy) - 1)
    for _ in range(_MAX_HALVINGS):
        starts, ends = xy[edges], xy[edges + 1]
        middles = _halfway(starts, ends, crs, geodesic)
        # The quarters matter too: an edge across the equator bends both ways.
        quarters = [_halfway(middles, corners, crs, geodesic) for corners in (starts, ends)]
        places = projection.from_input(np.stack([middles, *quarters]), crs)
        chords = shapely.linestrings(np.stack([metres[edges], metres[edges + 1]], axis=1))
        bent = shapely.distance(chords, shapely.points(places)).max(axis=0) > TOLERANCE
        if not bent.any():
            break
        after = edges[bent] + 1
        xy = np.insert(xy, after, middles[bent], axis=0)
        metres = np.insert(metres, after, places[0, bent], axis=0)
        if len(xy) > MAX_VERTICES:
            raise ValueError(f"Long edges need over {MAX_VERTICES:,} vertices; split the site.")
        added = after + np.arange(len(after))
        edges = np.column_stack([added - 1, added]).ravel()
    return metres


def _halfway(starts: Floats, ends: Floats, crs: str, geodesic: bool) -> Floats:
    if geodesic:
        import pyproj

        earth = pyproj.Geod(ellps="WGS84")
        lons, lats = starts.T.tolist()
        azimuths, _, lengths = earth.inv(lons, lats, *ends.T.tolist())
        halves = [length / 2 for length in lengths]
        return np.transpose(earth.fwd(lons, lats, azimuths, halves)[:2])
    middles = (starts + ends) / 2
    if is_geographic(crs):
        # An edge takes the short way round, also across the antimeridian.
        across = np.abs(starts[:, 0] - ends[:, 0]) > 180
        middles[across, 0] = middles[across, 0] % 360 - 180
    return middles
