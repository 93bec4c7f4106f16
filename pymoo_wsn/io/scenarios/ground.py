"""The terrain that a site's settings name, with the masts on it."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.reading import flag_of
from pymoo_wsn.io.scenarios.layout import Layout, Sensors
from pymoo_wsn.io.scenarios.scenario_file import HEIGHTS
from pymoo_wsn.io.scenarios.standing import Standing
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.terrain import Terrain

_GENERATED = ("cell", "relief", "seed", "hill_width")
_LARGE = 100_000  # cells, past which heights are kept to the millimetre, to be stored compactly
_TALL, _NEAR_THE_GROUND = 30.0, 0.25  # metres, and a share of the mast


def with_terrain(settings: Mapping[str, Any], layout: Layout, beside: list[Any]) -> Field:
    """The layout's field on its terrain, if it has one.

    Args:
        beside: The (n, 2) points and lists of shapes that need ground too; None is passed over.
    """
    field, given = layout.field, settings.get("terrain")
    if given is None:
        for name in sorted(settings.keys() & {*HEIGHTS, "height_unit"}):
            raise ValueError(f"{flag_of(name)} needs a terrain; give --terrain FILE.")
        return field
    if layout.sources.terrain is not None:
        from pymoo_wsn.io.geo.heights import terrain_of

        beside = [one for one in beside if one is not None and len(one)]
        parts = [shapely.multipoints(one) if np.ndim(one) == 2 else one for one in beside]
        site = shapely.GeometryCollection(list(np.hstack([field.ground.outline, *parts])))
        layer, unit = layout.sources.terrain, settings.get("height_unit")
        terrain = terrain_of(layer, layout.projection, site, layout.notes, unit)
    elif "height_unit" in settings:
        raise ValueError("--height-unit is for a file of heights; leave it out.")
    else:
        terrain = given if isinstance(given, Terrain) else _generated(given, field, layout.notes)
    changes = {name: settings[name] for name in HEIGHTS if name in settings}
    if terrain is not given and terrain.heights.size > _LARGE:
        changes["heights"] = terrain.heights.round(3)
    terrain = dataclasses.replace(terrain, **changes)
    masts, sink = np.unique(terrain.sensor_height), f", sinks {terrain.sink_mast:g} m"
    layout.notes.append(
        f"Above the ground, sensors are {masts[0]:g}{f' to {masts[-1]:g}' * (len(masts) > 1)} m "
        f"high{sink * ('sink' in settings)} and targets {terrain.target_height:g} m."
    )
    return dataclasses.replace(field, polygon=field.ground.outline, terrain=terrain)


def check_masts(field: Field, layout: Layout, sensors: Sensors, standing: Standing) -> None:
    """Refuse a column headed just "height" that follows the ground, as elevations do."""
    if field.terrain is None:
        return
    if any(layer.may_be_elevations for layer in layout.sources.nodes.values()):
        _refuse_elevations(field.terrain, sensors.xy, sensors.height)
    if (sites := layout.sources.sites) and sites.may_be_elevations:
        _refuse_elevations(field.terrain, standing.sites, standing.masts)


def _refuse_elevations(terrain: Terrain, xy: Any, masts: Any) -> None:
    known = ~np.isnan(masts)
    if not known.any() or np.median(masts[known]) < _TALL:
        return
    masts, ground = masts[known], terrain.height_at(xy[known])
    if np.median(np.abs(masts - ground) / masts) < _NEAR_THE_GROUND:
        raise ValueError(
            f"The height column looks like elevations: it has {masts[0]:g} m where the ground is "
            f"at {ground[0]:,.0f} m. Pass over it with --columns height=none, or if these are "
            'heights above the ground, head it "mast height".'
        )


def _generated(given: Any, field: Field, notes: list[str]) -> Terrain:
    from pymoo_wsn.model.hills import generated_terrain

    if not isinstance(given, Mapping) or not {"cell", "relief"} <= given.keys():
        raise ValueError(
            f"terrain is {given!r:.60}; give a file of heights, a Terrain, or for a generated "
            "landscape { cell = METRES, relief = METRES }."
        )
    for key in given:
        checks.choice("key for a generated terrain", key, _GENERATED)
    left, bottom, right, top = bounds = field.ground.outline.bounds
    terrain = Terrain(generated_terrain(right - left, top - bottom, **given).heights, bounds)
    notes.append(f"The terrain is generated: {terrain.describe()}.")
    return terrain
