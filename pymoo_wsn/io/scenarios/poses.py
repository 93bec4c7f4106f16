"""Where the sensors of a site's files stand among its walls, and which way they face."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.io.scenarios import sensing_keys
from pymoo_wsn.io.scenarios.layout import Layout, Sensors
from pymoo_wsn.io.tabular import headings, values
from pymoo_wsn.model.checks import Floats


def set_outside(
    layout: Layout, xy: Floats, ids: tuple[str, ...], noun: str, noted: Any = True
) -> Floats:
    """`xy` with each point that is in or on a wall set just outside it.

    A note names those that moved, if they are among the `noted`.
    """
    cleared = layout.field.ground.set_outside(xy)
    shifts = np.hypot(*(cleared - xy).T) * noted
    if moved := [row for row in np.argsort(-shifts, kind="stable") if shifts[row] > 0]:
        distances = listed(f"{ids[row]} by {shifts[row]:.3g} m" for row in moved)
        layout.notes.append(
            f"Set {counted(len(moved), noun)} that stood in or on a wall just outside the "
            f"nearest face: {distances}."
        )
    return cleared


def headings_of(
    settings: Mapping[str, Any], layout: Layout, sensors: Sensors, new: int
) -> Floats | None:
    """Degrees from the plane's +y for each sensor, new ones included; None for a round model.

    A node file's own heading goes before the setting. NaN is left to the optimiser.
    """
    own = np.append(sensors.heading, np.full(new, np.nan))
    if not sensing_keys.is_directional(settings):
        if not np.isnan(own).all():
            layout.notes.append("The headings are not used, as the sensors have no --angle.")
        return None
    degrees = np.where(np.isnan(own), _stated(settings.get("heading"), len(own)), own)
    middle = shapely.get_coordinates(shapely.centroid(layout.field.polygon))
    return _on_the_map(layout, np.concatenate([sensors.xy, middle.repeat(new, axis=0)]), degrees)


def site_headings(settings: Mapping[str, Any], layout: Layout, xy: Floats, own: Floats) -> Floats:
    """The same for candidate sites, to which the setting applies only if it is one value."""
    stated: Any = settings.get("heading")
    usual = np.nan if np.ndim(stated) else _stated(stated, 1)
    return _on_the_map(layout, xy, np.where(np.isnan(own), usual, own))


def _on_the_map(layout: Layout, xy: Floats, degrees: Floats) -> Floats:
    if layout.projection is None or np.isnan(degrees).all():
        return degrees
    north = layout.projection.north(xy)
    if (turn := np.abs(north).max()) >= 0.05:
        layout.notes.append(
            f"Headings are from true north, which is up to {turn:.2f} degrees off the map's own."
        )
    return degrees + north


def _stated(value: Any, count: int) -> Floats:
    value = value.tolist() if hasattr(value, "tolist") else value
    is_list = isinstance(value, list | tuple)
    if is_list and len(value) != count:
        raise ValueError(
            f"heading has {len(value)} values for {count} sensors; give one value, or one for each "
            'sensor in the order stationary, mobile, new, with "none" for a sensor to be aimed.'
        )
    degrees = []
    for index, entry in enumerate(value if is_list else [value]):
        try:
            degrees.append(headings.heading(entry))
        except values.CellError:
            name = f"heading[{index}]" if is_list else "heading"
            raise ValueError(f"{name} is {entry!r:.60}; give {headings.FORMS}.") from None
    return np.array(degrees)
