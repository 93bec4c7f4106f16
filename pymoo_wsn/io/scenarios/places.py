"""Demand and sites in the site's plane, checked against its field."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import AreaLayer, NodeLayer
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.geo.shapes import shapes_in_metres
from pymoo_wsn.io.reading import listed
from pymoo_wsn.model.field import Field

if TYPE_CHECKING:
    from pymoo_wsn.io.items import Items


def as_nodes(items: "Items", noun: str) -> NodeLayer:
    """Single points, in the form that the checks of `proximity` take."""
    ids, radius = items.names and tuple(items.names), np.full(len(items.rows), np.nan)
    return NodeLayer(**vars(items.layer), ids=ids or None, radius=radius, mobile=None, noun=noun)


def placed(
    items: "Items",
    noun: str,
    field: Field,
    projection: Projection | None,
    radius: float,
    inside_only: bool,
    notes: list[str],
) -> tuple[Any, Any]:
    """The (n, 2) points or (n,) shapes in metres, and the indices of those that are kept."""
    layer, name = items.layer, os.path.basename(items.layer.name)
    if isinstance(layer, AreaLayer):
        geometry = np.array(shapes_in_metres(layer, projection, notes), dtype=object)
        gaps = shapely.distance(field.ground.outline, geometry)
    else:
        geometry = coordinate_systems.in_metres(layer, projection)
        gaps = proximity.gaps_to(field, geometry)
    outside = np.flatnonzero(gaps > proximity.ON_EDGE)
    labels = listed(map(items.label, outside.tolist()), 8)
    if inside_only and len(outside) < len(gaps):
        left = f"Left out of {name}, as they are outside the field or in an obstacle: {labels}."
        notes += [left] * bool(len(outside))
        return geometry, np.flatnonzero(gaps <= proximity.ON_EDGE)
    if inside_only:
        raise ValueError(f"Nothing of {layer.name} is in the field, so --inside-only leaves none.")
    if not isinstance(layer, AreaLayer):
        notes += proximity.check_near(as_nodes(items, noun), field, projection, radius, True)
    elif gaps.min() > field.ground.diagonal + radius:
        raise ValueError(
            f"The shapes of {layer.name} lie nowhere near the field: the nearest is "
            f"{gaps.min():,.0f} m from it. Check that both are of the same site, and --crs."
        )
    elif len(outside):
        notes.append(f"Outside the field, in {name}: {labels}. --inside-only leaves them out.")
    return geometry, np.arange(len(gaps))
