"""The radius, battery and mast of each sensor: a node file's own, else the setting."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_wsn.io.reading import counted, flag_of
from pymoo_wsn.io.scenarios.layout import Sensors
from pymoo_wsn.io.scenarios.open_radius import NoRadius, is_to_be_found
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import SensingModel
from pymoo_wsn.model.terrain import Terrain

Settings = Mapping[str, Any]


def radii_of(settings: Settings, sensors: Sensors, new: int, notes: list[str]) -> Floats:
    """One radius per sensor, new ones included: a node file's own, else the setting."""
    radii = _padded(sensors.radius, len(sensors.ids) + new)
    own = ~np.isnan(radii)
    if len(radii) == 0:
        return radii
    if own.any() and is_to_be_found(settings):
        raise ValueError("--radius auto finds one radius for all; take the radii out of the file.")
    if "radius" in settings:
        given = SensingModel(settings["radius"]).radius
        if np.ndim(given) and np.size(given) != len(radii):
            raise ValueError(
                f"radius has {np.size(given)} values for {len(radii)} sensors; give one number, "
                "or one per sensor in the order stationary, mobile, new."
            )
        if own.any():
            notes.append(
                f"{own.sum()} sensors keep the radius that their file gives; --radius applies only "
                "to any others."
            )
        return np.where(own, radii, given)
    if not own.any():
        raise NoRadius
    if not own[: len(sensors.ids)].all():
        raise ValueError(
            f"Node {sensors.ids[np.argmin(own)]!r} has no radius; fill it in, or give --radius "
            "for all that have none."
        )
    if new and np.ptp(radii[own]) > 0:
        raise ValueError("The nodes' radii differ; give that of the new sensors with --radius.")
    return np.where(own, radii, radii[0])


def batteries_of(settings: Settings, sensors: Sensors, working: Any, notes: list[str]) -> Any:
    """The joules of the working sensors, as one number if they are alike; None if none is given."""
    own = _padded(sensors.initial_energy, len(working))
    for sensor in np.flatnonzero(working & (own == 0)):
        raise ValueError(
            f"Node {sensors.ids[sensor]!r} has an empty battery; give it joules above 0, or leave "
            f"it out with --failed {sensors.ids[sensor]}."
        )
    given, lacking = settings.get("initial_energy"), np.isnan(own) & working
    if given is None and (lacking == working).all():
        return None
    if given is None:
        for sensor in np.flatnonzero(lacking[: len(sensors.ids)]):
            raise ValueError(
                f"Node {sensors.ids[sensor]!r} has no initial_energy; fill it in, or give "
                "--initial-energy for all that have none."
            )
        given = float(np.nanmax(own))
        if lacking.any():
            notes.append(
                f"New sensors get the fullest battery of the file, {given:g} J; --initial-energy "
                "sets another."
            )
    return _completed("initial_energy", own, given, working, notes)


def masts_of(
    settings: Settings, sensors: Sensors, working: Any, of_sites: Floats | None, notes: list[str]
) -> Any:
    """The metres above the terrain of the working sensors, as one number if they are alike."""
    terrain = settings["terrain"]
    usual = (terrain if isinstance(terrain, Terrain) else Terrain).sensor_height
    given = settings.get("sensor_height", usual)
    own = _padded(sensors.height, len(working))
    if of_sites is None:
        return _completed("sensor_height", own, given, working, notes)
    own, working = np.append(own, of_sites), np.append(working, np.ones(len(of_sites), bool))
    masts = _completed("sensor_height", own, given, working, notes)
    if np.ndim(masts):
        raise ValueError(
            f"Choosing sites takes one height for all sensors, but these are {masts.min():g} to "
            f"{masts.max():g} m high; give --sensor-height, and pass over the height column with "
            "--columns height=none or another heading."
        )
    return masts


def _padded(own: Floats, count: int) -> Floats:
    return np.append(own, np.full(count - len(own), np.nan))


def _completed(name: str, own: Floats, given: Any, working: Any, notes: list[str]) -> Any:
    is_own = ~np.isnan(own)
    if np.ndim(given) == 0:
        given = checks.number(name, given)
    elif (given := checks.floats(name, given)).shape != own.shape:
        raise ValueError(
            f"{name} has {given.size} values for {len(own)} sensors; give one number, or one for "
            "each sensor in the order stationary, mobile, new."
        )
    if is_own.any():
        words = name.replace("_", " ")
        notes.append(
            f"The file gives the {words} of {counted(int(is_own.sum()), 'sensor')}; "
            f"{flag_of(name)} applies only to any others."
        )
    values = np.where(is_own, own, given)[working]
    if not len(values):
        return given
    return values if np.ptp(values) else float(values[0])
