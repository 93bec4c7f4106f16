"""The coverage degree, the radio and the problem's keywords that settings give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_wsn.io.reading import flag_of
from pymoo_wsn.io.scenarios.layout import Sensors
from pymoo_wsn.io.scenarios.per_sensor import batteries_of
from pymoo_wsn.io.scenarios.scenario_file import (
    EVENT_OPTIONS,
    LIFETIME,
    OF_SINKS,
    PROBLEM_OPTIONS,
    RADIO_COSTS,
    RELIABILITIES,
)
from pymoo_wsn.io.scenarios.sources import is_demand
from pymoo_wsn.model import checks
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.radio import Radio
from pymoo_wsn.model.reliability import coverage_degree

Settings = Mapping[str, Any]


def degree_of(settings: Settings) -> int:
    """How many sensors must cover a point."""
    given = [settings[name] for name in RELIABILITIES if name in settings]
    if not given:
        return settings.get("k", 1)
    if len(given) == 1 or "k" in settings:
        raise ValueError("Give either k, or both sensor_reliability and required_reliability.")
    return coverage_degree(*given)


def radio_of(
    settings: Settings,
    field: Field,
    sinks: Any,
    sensors: Sensors,
    working: Any,
    notes: list[str],
) -> Radio | None:
    """The radio for the (s, 2) `sinks`, or for None, with the batteries of the working sensors."""
    for name in sorted(settings.keys() & OF_SINKS) if sinks is None else ():
        named = name if name == "packet_bits" else flag_of(name)  # Only a file gives that one.
        raise ValueError(f"{named} needs a sink; give --sink too, or leave it out.")
    if "sink" not in settings and "radio_range" not in settings:
        if "wall_loss" in settings:
            raise ValueError("--wall-loss needs a radio; give --sink or --radio-range too.")
        return None
    if "wall_loss" in settings and field.ground.is_open:
        notes.append("Not used, as there are no walls: --wall-loss.")
    given = {name: settings[name] for name in (*RADIO_COSTS, *LIFETIME) if name in settings}
    if (joules := batteries_of(settings, sensors, working, notes)) is not None:
        given["initial_energy"] = joules
    return Radio(sinks, range=settings.get("radio_range"), **given)


def options_of(settings: Settings, n_mobile: int, rng: np.random.Generator) -> dict[str, Any]:
    """The keywords for the problem."""
    has_events = "events" in settings
    if is_demand(settings.get("demand")):
        settings = {name: value for name, value in settings.items() if name != "demand"}
    for name in PROBLEM_OPTIONS if has_events else EVENT_OPTIONS:
        if name in settings:
            raise ValueError(
                f"{flag_of(name)} does not apply to a scenario with events; leave it out."
                if has_events
                else f"{name} does not apply to a scenario without events; leave it out."
            )
    options = {name: settings[name] for name in PROBLEM_OPTIONS + EVENT_OPTIONS if name in settings}
    if isinstance(options.get("objectives"), str):
        options["objectives"] = [name.strip() for name in options["objectives"].split(",")]
    connected = options.get("connected", False)
    if not isinstance(connected, bool) and (type(connected) is not int or connected not in (1, 2)):
        raise ValueError(
            f"connected is {connected!r}; give true or false, or 2 for a network that survives the "
            "failure of any one sensor."
        )
    battery = options.get("battery")
    if isinstance(battery, Mapping):
        if set(battery) != {"low", "high"}:
            raise ValueError(f"battery is {battery!r}; give joules, or {{low = ..., high = ...}}.")
        low = checks.number("battery's low", battery["low"], 0)
        high = checks.number("battery's high", battery["high"], low)
        options["battery"] = rng.uniform(low, high, n_mobile).tolist()
    return options
