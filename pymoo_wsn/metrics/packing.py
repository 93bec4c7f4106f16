"""Proofs that a least spacing cannot be met."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy.spatial import cKDTree

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.travel import goes_around, travel_of
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import lines_of, polygons_of

_MOST_DISCS = 5000  # Past this the proofs do without them: weaker, and still valid.
_ROUNDING = 1e-6  # of the spacing
_SEGMENTS = 16
_ENCLOSING = 1.02 / math.cos(math.pi / (4 * _SEGMENTS))  # A buffer may fall 1 % short, too.


def spacing_obstacle(scenario: Scenario) -> str | None:
    """Why no layout can keep `min_spacing`, as a clause that ends with the mend.

    None means that no proof was found, and not that the spacing can be met.
    """
    spacing, count = scenario.min_spacing, scenario.n_free
    if spacing is None or count == 0:
        return None
    room, least = scenario.standing.shape, spacing * (1 - _ROUNDING)
    if 0 < len(scenario.stationary) <= _MOST_DISCS:
        discs = shapely.buffer(shapely.points(scenario.stationary), least, quad_segs=_SEGMENTS)
        room = _overlay(shapely.difference, room, shapely.union_all(discs))
    apart = f"{spacing:g} m apart" + " and from the stationary ones" * bool(
        len(scenario.stationary)
    )
    if (most := capacity(room, least)) < count:
        where = "the field" if scenario.allowed is None else "the allowed places"
        return (
            f"at most {most:,} of the {count:,} free sensors fit in {where}, {apart}; lower the "
            "spacing, or use fewer sensors"
        )
    for sensors, within, limit, mend in _confined(scenario):
        most = capacity(_overlay(shapely.intersection, room, within), least)
        if most == 0:
            return (
                f"mobile[{sensors[0]}] cannot get {spacing:g} m from the stationary sensors within "
                f"{limit}; lower the spacing, or {mend}"
            )
        if most < len(sensors):
            return (
                f"at most {most:,} of the {len(sensors):,} mobile sensors at and around "
                f"mobile[{sensors[0]}] fit within {limit}, {apart}; lower the spacing, or {mend}"
            )
    return None


def capacity(room: Any, spacing: float) -> int:
    """No more points than this fit in `room`, polygons and lines, if they are `spacing` apart."""
    if room.is_empty:
        return 0
    lines = shapely.get_parts(shapely.line_merge(lines_of(room)))
    by_part = sum(_in_hull(part, spacing) for part in polygons_of(room).geoms)
    by_part += sum(min(_in_hull(line, spacing), int(line.length / spacing) + 1) for line in lines)
    # Discs of half the spacing round the points do not overlap.
    grown = room.buffer(_ENCLOSING * spacing / 2, quad_segs=_SEGMENTS)
    return min(by_part, _in_hull(room, spacing), int(grown.area / (math.pi * spacing**2 / 4)))


def _in_hull(shape: Any, spacing: float) -> int:
    """Oler's inequality for a convex set, from its area and perimeter."""
    hull = shape.convex_hull
    if 2 * shapely.minimum_bounding_radius(hull) < spacing:
        return 1
    perimeter = hull.length * (1 if isinstance(hull, shapely.Polygon) else 2)
    return int(2 / math.sqrt(3) * hull.area / spacing**2 + perimeter / (2 * spacing) + 1)


def _overlay(operation: Any, room: Any, other: Any) -> Any:
    parts = [operation(kind(room), other) for kind in (polygons_of, lines_of)]
    return shapely.GeometryCollection([*polygons_of(parts[0]).geoms, *lines_of(parts[1]).geoms])


def _confined(scenario: Scenario) -> Iterator[tuple[Ints, Any, str, str]]:
    """Groups of mobile sensors, a shape that they cannot leave, its name, and the mend."""
    homes, reach = scenario.mobile, scenario.max_move
    if reach is not None and 0 < len(homes) <= _MOST_DISCS:
        limit = f"max_move ({reach:g} m)", "raise max_move"
        discs = shapely.buffer(shapely.points(homes), _ENCLOSING * reach, quad_segs=_SEGMENTS)
        for sensor in range(len(homes) * bool(len(scenario.stationary))):
            yield np.array([sensor]), discs[sensor], *limit
        if len(homes) > 1:
            gaps, nearest = cKDTree(homes).query(homes, 2)
            pair = np.sort(nearest[gaps[:, 1].argmin()])
            yield pair, shapely.union_all(discs[pair]), *limit
        tree = shapely.STRtree(shapely.points(homes))
        for heap in shapely.get_parts(shapely.union_all(discs)):
            yield np.sort(tree.query(heap, "intersects")), heap, *limit
    if goes_around(scenario):
        for sensors, part in travel_of(scenario).enclosures():
            yield sensors, part, "the ground that can be reached", "give travel='straight'"
