"""From a catalog name, a scenario file or a node file, with overrides, to a `Site`."""

import dataclasses
import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.proximity import gaps_to
from pymoo_wsn.io.reading import did_you_mean, flag_of, split_selector
from pymoo_wsn.io.scenarios import cases, catalog, ground, per_sensor, poses
from pymoo_wsn.io.scenarios.demand import demand_of, unreachable
from pymoo_wsn.io.scenarios.keywords import UNCHANGED, with_settings
from pymoo_wsn.io.scenarios.layout import Layout, Sensors
from pymoo_wsn.io.scenarios.open_radius import is_to_be_found
from pymoo_wsn.io.scenarios.options import degree_of, options_of, radio_of
from pymoo_wsn.io.scenarios.scenario_file import overridden, read_scenario_file
from pymoo_wsn.io.scenarios.sensing_keys import sensing_model
from pymoo_wsn.io.scenarios.site import Candidates, Site, unused_ids
from pymoo_wsn.io.scenarios.sources import is_demand
from pymoo_wsn.io.scenarios.standing import standing_of
from pymoo_wsn.io.text import recording
from pymoo_wsn.model import checks
from pymoo_wsn.model.demand import Demand
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import SensingModel

Settings = Mapping[str, Any]
_OF_MOVES = ("max_move", "movement", "travel")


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
        A `DeploymentProblem`; with candidate sites a `SiteSelectionProblem`, and with events an
        `EventCoverageProblem`.

    Raises:
        ValueError: If the name or a keyword is unknown, or a file or a value is faulty.

    Example:
        >>> wsn.get_problem("relocation", seed=1, mobile=50, max_move=None).n_var
        100
    """
    overrides = {key: value for key, value in overrides.items() if value is not UNCHANGED}
    overrides |= {} if seed is None else {"seed": seed}
    return site_of(name, overrides, note_reach=False).problem()


def site_of(source: Any, overrides: Settings, note_reach: bool = True) -> Site:
    """As `load_site`, but an override of None takes that setting away.

    Without `note_reach`, no time is spent on finding the demand that is out of reach.
    """
    source, parameters = cases.split_source(source)
    with recording() as opened:
        stated = _settings_of(source)
        case, overrides = cases.chosen_case(stated.pop("cases", None), parameters, overrides)
        settings = cases.with_kinds_spread(overridden(overridden(stated, case), overrides))
        if isinstance(demand := settings.get("demand"), Demand):
            settings = {"demand_weights": demand.weights, **settings, "demand": demand.geometry}
        site = _site(settings, note_reach)
    # What was unpacked from an archive is gone by now.
    return dataclasses.replace(site, inputs=tuple(path for path in opened if path.exists()))


def _site(settings: Settings, note_reach: bool) -> Site:
    seed = checks.whole("seed", settings.get("seed", 0))
    new = checks.whole("The number of new sensors", settings.get("new", 0), 0, checks.MAX_SENSORS)
    _check_events(settings)
    layout = Layout(settings)
    notes, selects = layout.notes, layout.sources.selects
    sensors = layout.sensors(np.random.default_rng(seed), default_mobile=not (new or selects))
    if not (sensors.ids or new or selects):
        raise ValueError("There are no sensors; give a node file, or new sensors with --add N.")
    radii = per_sensor.radii_of(settings, sensors, new, notes)
    working = _working(settings.get("failed", ()), sensors.ids, new, notes)
    placed = working[: len(sensors.ids)]
    ids = sensors.ids + unused_ids("new", new, sensors.ids)
    cleared = poses.set_outside(layout, sensors.xy, sensors.ids, "sensor", placed)
    sensors = dataclasses.replace(sensors, xy=cleared)
    # Streams of their own, so that more sensors do not move the sites and the events.
    standing = standing_of(settings, layout, ids, np.random.default_rng([seed, 3]))
    wanted, sinks = demand_of(settings, layout), layout.sinks()
    if (headings := poses.headings_of(settings, layout, sensors, new)) is not None:
        is_free = np.isnan(headings[working]).all()
        settings = {**settings, "heading": None if is_free else headings[working]}
    if standing.allowed is None:
        _check_reach(layout, sensors, placed, settings.get("max_move"))
    if "terrain" in settings:
        masts = per_sensor.masts_of(settings, sensors, working, standing.masts, notes)
        settings = {**settings, "sensor_height": masts}
    beside = [sensors.xy[placed], sinks, standing.allowed, wanted.demand and wanted.demand.geometry]
    field = ground.with_terrain(settings, layout, [*beside, standing.sites])
    ground.check_masts(field, layout, sensors, standing)
    scenario = Scenario(
        field,
        _sensing(settings, radii[working], standing.candidates),
        stationary=sensors.xy[placed & ~sensors.mobile],
        mobile=sensors.xy[placed & sensors.mobile],
        new=new,
        k=degree_of(settings),
        radio=radio_of(settings, field, sinks, sensors, working, notes),
        max_move=settings.get("max_move"),
        travel=settings.get("travel"),
        demand=wanted.demand,
        allowed=standing.allowed,
        min_spacing=settings.get("min_spacing"),
    )
    if not selects:
        scenario.require_sensors()
    if not len(scenario.mobile) and (idle := [one for one in _OF_MOVES if one in settings]):
        notes.append(f"Not used, as no sensor is mobile: {', '.join(map(flag_of, idle))}.")
    events = None
    if "events" in settings:
        events = layout.points("events", np.random.default_rng([seed, 1]))
    site = Site(
        scenario,
        tuple(name for name, works in zip(ids, working, strict=True) if works) + standing.ids,
        layout.projection,
        options=options_of(settings, len(scenario.mobile), np.random.default_rng([seed, 2])),
        events=events,
        demand_names=wanted.names,
        candidates=standing.candidates,
    )
    if note_reach and not is_to_be_found(settings):
        notes += unreachable(site, wanted.label)
    return dataclasses.replace(site, notes=tuple(notes))


def _check_events(settings: Settings) -> None:
    if "events" not in settings:
        return
    given = [name for name in ("sites", "min_spacing", "terrain") if name in settings]
    for name in given + ["demand"] * is_demand(settings.get("demand")):
        raise ValueError(f"A scenario with events takes no {flag_of(name)}; leave one of them out.")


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
        hint = did_you_mean(path.name, entries)
        raise ValueError(
            f"{path.name!r} is neither a file nor a catalog name.{hint} "
            "`pymoo-wsn list` shows the catalog."
        )
    return {"nodes": source}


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
    gaps = gaps_to(layout.field, sensors.xy[moving])
    if gaps.max() > checks.positive("max_move", max_move):
        raise ValueError(
            f"Node {sensors.ids[moving[gaps.argmax()]]!r} is {gaps.max():,.1f} m outside the "
            f"field, farther than it may move ({max_move:g} m); raise --max-move, or make that "
            "node stationary."
        )


def _sensing(settings: Settings, radii: checks.Floats, sites: Candidates | None) -> SensingModel:
    if len(radii) == 0:
        if sites is None:
            raise ValueError("Every sensor has failed; give new ones with --add N.")
        return sensing_model(settings, float(sites.radius.max()))
    return sensing_model(settings, radii if np.ptp(radii) else float(radii[0]))
