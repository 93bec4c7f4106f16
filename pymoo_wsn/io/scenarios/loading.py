"""From a catalog name, a scenario file or a node file, with overrides, to a `Site`."""

import dataclasses
import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_wsn.io.reading import split_selector
from pymoo_wsn.io.scenarios import cases, catalog, poses
from pymoo_wsn.io.scenarios.keywords import UNCHANGED, with_settings
from pymoo_wsn.io.scenarios.layout import Layout, Sensors
from pymoo_wsn.io.scenarios.scenario_file import (
    EVENT_OPTIONS,
    PROBLEM_OPTIONS,
    RADIO_COSTS,
    RELIABILITIES,
    overridden,
    read_scenario_file,
)
from pymoo_wsn.io.scenarios.sensing_keys import sensing_model
from pymoo_wsn.io.scenarios.site import Site, unused_ids
from pymoo_wsn.io.text import recording
from pymoo_wsn.model import checks
from pymoo_wsn.model.radio import Radio
from pymoo_wsn.model.reliability import coverage_degree
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import SensingModel

Settings = Mapping[str, Any]


@with_settings(default=None)
def load_site(source: Any = None, *, add: int | None = None, **overrides: Any) -> Site:
    """Read a site as the command line does.

    The keywords override the settings of a scenario. One that is None counts as not given. A
    message that names a flag, such as --skip-incomplete, means the keyword of that name. A file
    with `[[cases]]` also takes the names of its own parameters.

    Args:
        source: A catalog name, a scenario TOML file, a node file, a DataFrame of nodes, or None.
        add: How many new sensors to place; another name for `new`.
        {settings}

    Returns:
        A `Site`: its `scenario` in metres, the sensors' `ids`, the `projection` back to the input's
        coordinates, the `inputs` that were read, and `notes` on what was understood and left out.
        Its `problem()` is the pymoo problem.

    Raises:
        ValueError: If a keyword is unknown, or a file or a value is faulty or can be read in two
            ways. The message names the mend.

    Example:
        >>> site = wsn.load_site(field="40x30", add=3, radius=8)
        >>> site.ids, site.scenario.field.area
        (('new-1', 'new-2', 'new-3'), 1200.0)
    """
    given = {"new": add} | overrides
    return site_of(source, {name: value for name, value in given.items() if value is not None})


@with_settings(default=UNCHANGED)
def get_problem(name: str | os.PathLike[str], seed: int | None = None, **overrides: Any) -> Any:
    """The pymoo problem of a catalog entry or a scenario file.

    The keywords override the settings of the scenario, and None takes a setting away. A file with
    `[[cases]]` also takes the names of its own parameters, such as `r` for "yoon-kim".

    Args:
        name: A catalog name, or the path of a scenario TOML file.
        seed: Draws the random layout; by default the file's own seed, else 0.
        {settings}

    Returns:
        A `DeploymentProblem`, or an `EventCoverageProblem` if the scenario has events.

    Raises:
        ValueError: If the name or a keyword is unknown, or a file or a value is faulty.

    Example:
        >>> wsn.get_problem("relocation", seed=1, mobile=50, max_move=None).n_var
        100
    """
    overrides = {key: value for key, value in overrides.items() if value is not UNCHANGED}
    return site_of(name, overrides if seed is None else {**overrides, "seed": seed}).problem()


def site_of(source: Any, overrides: Settings) -> Site:
    """As `load_site`, but an override of None takes that setting away."""
    source, parameters = cases.split_source(source)
    with recording() as opened:
        stated = _settings_of(source)
        case, overrides = cases.chosen_case(stated.pop("cases", None), parameters, overrides)
        site = _site(cases.with_kinds_spread(overridden(overridden(stated, case), overrides)))
    # What was unpacked from an archive is gone by now.
    return dataclasses.replace(site, inputs=tuple(path for path in opened if path.exists()))


def _site(settings: Settings) -> Site:
    seed = checks.whole("seed", settings.get("seed", 0))
    new = checks.whole("The number of new sensors", settings.get("new", 0), 0, checks.MAX_SENSORS)
    layout = Layout(settings)
    rng = np.random.default_rng(seed)
    sensors = layout.sensors(rng, default_mobile=new == 0)
    sensors = dataclasses.replace(sensors, radius=_radii(settings, sensors, new, layout.notes))
    ids = sensors.ids + unused_ids("new", new, sensors.ids)
    working = _working(settings.get("failed", ()), sensors.ids, new, layout.notes)
    placed = working[: len(sensors.ids)]
    sensors = dataclasses.replace(sensors, xy=poses.clear_of_walls(layout, sensors, placed))
    if (headings := poses.headings_of(settings, layout, sensors, new)) is not None:
        settings = {**settings, "heading": None if np.isnan(headings).all() else headings[working]}
    _check_reach(layout, sensors, placed, settings.get("max_move"))
    scenario = Scenario(
        layout.field,
        _sensing(settings, sensors.radius[working]),
        stationary=sensors.xy[placed & ~sensors.mobile],
        mobile=sensors.xy[placed & sensors.mobile],
        new=new,
        k=_degree(settings),
        radio=_radio(settings, layout),
        max_move=settings.get("max_move"),
        travel=settings.get("travel"),
    )
    scenario.require_sensors()
    # Streams of their own, so that more sensors do not move the events.
    events = layout.events(np.random.default_rng([seed, 1]))
    options = _options(settings, len(scenario.mobile), np.random.default_rng([seed, 2]))
    kept = tuple(name for name, works in zip(ids, working, strict=True) if works)
    return Site(scenario, kept, layout.projection, tuple(layout.notes), options, events)


def _settings_of(source: Any) -> dict[str, Any]:
    if source is None:
        return {}
    if not isinstance(source, str | os.PathLike):
        return {"nodes": source}
    entries = catalog.paths()
    path = Path(source)
    if isinstance(source, str) and source in entries and not os.path.isfile(path):
        path = entries[source]
    if path.suffix.lower() == ".toml":
        return read_scenario_file(path)
    if (
        not os.path.exists(split_selector(str(path))[0])
        and path.name == str(source)
        and not path.suffix[1:].isalpha()
    ):
        nearest = difflib.get_close_matches(path.name.lower(), entries, n=1)
        hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
        raise ValueError(
            f"{path.name!r} is neither a file nor a catalog name.{hint} "
            "`pymoo-wsn list` shows the catalog."
        )
    return {"nodes": source}


def _radii(settings: Settings, sensors: Sensors, new: int, notes: list[str]) -> checks.Floats:
    """One radius a sensor, new ones included: a node file's own, else the setting."""
    radii = np.append(sensors.radius, np.full(new, np.nan))
    own = ~np.isnan(radii)
    if len(radii) == 0:
        raise ValueError("There are no sensors; give a node file, or new sensors with --add N.")
    if "radius" in settings:
        given = SensingModel(settings["radius"]).radius
        if np.ndim(given) and np.size(given) != len(radii):
            raise ValueError(
                f"radius has {np.size(given)} values for {len(radii)} sensors; give one number, "
                "or one a sensor in the order stationary, mobile, new."
            )
        if own.any():
            notes.append(
                f"{own.sum()} sensors keep the radius that their file gives; --radius applies only "
                "to any others."
            )
        return np.where(own, radii, given)
    if not own.any():
        raise ValueError("No sensing radius is given; give --radius in metres.")
    if not own[: len(sensors.ids)].all():
        raise ValueError(
            f"Node {sensors.ids[np.argmin(own)]!r} has no radius; fill it in, or give --radius "
            "for all that have none."
        )
    if new and np.ptp(radii[own]) > 0:
        raise ValueError("The nodes' radii differ; give that of the new sensors with --radius.")
    return np.where(own, radii, radii[0])


def _working(failed: Any, ids: tuple[str, ...], new: int, notes: list[str]) -> Any:
    """For each sensor, whether it is not among the failed."""
    if not isinstance(failed, list | tuple | set):
        failed = [failed] if failed in ids else str(failed).split(",")
    names = dict.fromkeys(str(name).strip() for name in failed if str(name).strip())
    known = set(ids)
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches(name, ids[:10_000], n=3) or ids[:3]
            raise ValueError(
                f"--failed names {name!r}, which is no node's id; ids are matched as typed, "
                f"such as {', '.join(map(repr, nearest))}."
            )
    if names:
        notes.append(f"Left out as failed: {', '.join(names)}.")
    return np.array([name not in names for name in ids] + [True] * new, dtype=bool)


def _check_reach(layout: Layout, sensors: Sensors, working: Any, max_move: Any) -> None:
    """The scenario's own check, but by id rather than by index."""
    moving = np.flatnonzero(sensors.mobile & working)
    if max_move is None or len(moving) == 0:
        return
    gaps = layout.gaps(sensors.xy[moving])
    if gaps.max() > checks.positive("max_move", max_move):
        raise ValueError(
            f"Node {sensors.ids[moving[gaps.argmax()]]!r} is {gaps.max():,.1f} m outside the "
            f"field, farther than it may move ({max_move:g} m); raise --max-move, or make that "
            "node stationary."
        )


def _sensing(settings: Settings, radii: checks.Floats) -> SensingModel:
    if len(radii) == 0:
        raise ValueError("Every sensor has failed; give new ones with --add N.")
    return sensing_model(settings, radii if np.ptp(radii) else float(radii[0]))


def _degree(settings: Settings) -> int:
    given = [settings[name] for name in RELIABILITIES if name in settings]
    if not given:
        return settings.get("k", 1)
    if len(given) == 1 or "k" in settings:
        raise ValueError("Give either k, or both sensor_reliability and required_reliability.")
    return coverage_degree(*given)


def _radio(settings: Settings, layout: Layout) -> Radio | None:
    if "sink" not in settings and "radio_range" not in settings:
        if "wall_loss" in settings:
            raise ValueError("--wall-loss needs a radio; give --sink or --radio-range too.")
        return None
    if "wall_loss" in settings and layout.field.ground.is_open:
        layout.notes.append("Not used, as there are no walls: --wall-loss.")
    costs = {name: settings[name] for name in RADIO_COSTS if name in settings}
    sink = layout.sink(settings["sink"]) if "sink" in settings else None
    return Radio(sink, range=settings.get("radio_range"), **costs)


def _options(settings: Settings, n_mobile: int, rng: np.random.Generator) -> dict[str, Any]:
    has_events = "events" in settings
    for name in PROBLEM_OPTIONS if has_events else EVENT_OPTIONS:
        if name in settings:
            raise ValueError(
                f"{name} does not apply to a scenario {'with' if has_events else 'without'} "
                "events; leave it out."
            )
    options = {name: settings[name] for name in PROBLEM_OPTIONS + EVENT_OPTIONS if name in settings}
    if isinstance(options.get("objectives"), str):
        options["objectives"] = [name.strip() for name in options["objectives"].split(",")]
    if not isinstance(options.get("connected", False), bool):
        raise ValueError(f"connected is {options['connected']!r}; give true or false.")
    battery = options.get("battery")
    if isinstance(battery, Mapping):
        if set(battery) != {"low", "high"}:
            raise ValueError(f"battery is {battery!r}; give joules, or {{low = ..., high = ...}}.")
        low = checks.number("battery's low", battery["low"], 0)
        high = checks.number("battery's high", battery["high"], low)
        options["battery"] = rng.uniform(low, high, n_mobile).tolist()
    return options
