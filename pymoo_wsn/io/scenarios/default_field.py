"""The field of a site that was given none."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import AreaLayer
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.geo.shapes import shapes_in_metres
from pymoo_wsn.io.scenarios.open_radius import NoRadius, is_to_be_found
from pymoo_wsn.io.scenarios.places import as_nodes
from pymoo_wsn.io.scenarios.sources import Sources
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.terrain import Terrain


def default_outline(
    settings: Mapping[str, Any],
    sources: Sources,
    projection: Projection | None,
    notes: list[str],
    hull: Shape | None,
) -> Shape | None:
    """A raster's extent, or a box around all places. None leaves the field to the walls' `hull`."""
    ground, name = None, "the terrain"
    if sources.terrain is not None:
        ground = shapes_in_metres(sources.terrain, projection, notes)[0]
        name = os.path.basename(sources.terrain.name)
    elif isinstance(settings.get("terrain"), Terrain):
        ground = shapely.box(*settings["terrain"].bounds)
    if sources.density is not None:
        outline = shapes_in_metres(sources.density, projection, notes)[0]
        what = f"the extent of {os.path.basename(sources.density.name)}"
    elif ground is not None and sources.demand is None:
        outline, ground, what = ground, None, f"the extent of {name}"
    else:
        outline, what = _box(settings, sources, projection, None if sources.demand else hull)
    if outline is None:
        return None
    if ground is not None and not ground.covers(outline):
        outline, what = outline & ground, f"{what}, as far as {name} reaches"
        if not outline.area:
            raise ValueError(f"The demand lies off {name}; give the terrain of this site.")
    use = " It only says where sensors may stand." * bool(sources.demand or sources.density)
    use *= "sites" not in settings
    notes.append(f"No field was given, so it is {what}.{use} --field sets another.")
    return outline


def _box(
    settings: Mapping[str, Any], sources: Sources, projection: Projection | None, hull: Shape | None
) -> tuple[Shape | None, str]:
    """None if there are no places, or if the walls' `hull` holds most of them."""
    layers = [("nodes", layer) for layer in sources.nodes.values()]
    for noun, items in (("site", sources.sites), ("demand point", sources.demand)):
        if items is not None:
            layer = items.layer if isinstance(items.layer, AreaLayer) else as_nodes(items, noun)
            layers.append(("sites" if noun == "site" else "demand", layer))  # type: ignore[arg-type]
    given = [coordinate_systems.in_metres(layer, projection) for _, layer in layers]
    if not given:
        return None, ""
    xy, radius = np.concatenate(given), sources.largest_radius()
    if hull and np.mean(shapely.dwithin(hull, shapely.points(xy), proximity.ON_EDGE)) >= 0.5:
        return None, ""
    if radius <= 0:
        checks.positive("radius", settings.get("radius", 1))
        raise NoRadius
    if is_to_be_found(settings) and sources.demand is None:
        raise ValueError("The default field grows with the radius; give --radius auto a --field.")
    for (_, layer), points in zip(layers, given, strict=True):
        if not isinstance(layer, AreaLayer):
            proximity.check_together(layer, points, radius)
    low, high = xy.min(axis=0) - radius, xy.max(axis=0) + radius
    nouns, (width, height) = list(dict.fromkeys(noun for noun, _ in layers)), high - low
    box = (
        "nodes' bounding box"
        if nouns == ["nodes"]
        else f"bounding box of the {' and '.join(nouns)}"
    )
    margin = "a narrow margin" if is_to_be_found(settings) else f"{radius:g} m (the sensing radius)"
    what = f"the {box} with {margin} added all round: {width:,.1f} x {height:,.1f} m"
    return shapely.box(*low, *high), what
