"""The scenario TOML format, read into the flat settings that also serve as overrides."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pymoo_wsn.io.fields import SIZE
from pymoo_wsn.io.reading import did_you_mean
from pymoo_wsn.io.scenarios import sensing_keys, sinks
from pymoo_wsn.io.text import read_text

VERSION = 1

RELIABILITIES = ("sensor_reliability", "required_reliability")
RADIO_COSTS = ("electronics", "amplifier", "exponent", "wall_loss")
LIFETIME = ("initial_energy", "packet_bits")
HEIGHTS = ("sensor_height", "target_height", "sink_height")
OF_SINKS = (*LIFETIME, "sink_height")  # what has no meaning without a sink
PROBLEM_OPTIONS = ("objectives", "movement", "min_coverage", "connected", "grid", "max_cost")
EVENT_OPTIONS = ("demand", "battery", "move_cost")
TABLE_OPTIONS = ("columns", "sheet", "encoding", "decimal")
ROW_OPTIONS = ("where", "skip_incomplete", "inside_only")


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


# For each table of the file, its keys and the setting that each one gives.
_TABLES = {
    "": _same(
        "description", "seed", "k", "max_move", "travel", "min_spacing", "crs", *RELIABILITIES
    ),
    "field": {"polygon": "field", "file": "field"}
    | _same("size", "width", "height", "feature", "union", "obstacles", "preferred", "walls"),
    "sensing": {"model": "sensing"} | _same("radius"),
    "sensors": {"file": "nodes"}
    | _same("stationary", "mobile", "new", "failed", *TABLE_OPTIONS, *ROW_OPTIONS),
    "radio": {"range": "radio_range"} | _same("sink", *RADIO_COSTS, *LIFETIME),
    "terrain": {"file": "terrain", "generated": "terrain"} | _same(*HEIGHTS, "height_unit"),
    "demand": {"file": "demand", "places": "demand", "weights": "demand_weights"},
    "sites": {"file": "sites", "places": "sites", "cost": "site_cost", "radius": "site_radius"},
    "problem": _same(*PROBLEM_OPTIONS),
    "events": {"positions": "events"} | _same(*EVENT_OPTIONS),
}
# What describes the file of a setting, and so goes when that is overridden.
_FOLLOWERS = {
    "demand": ["demand_weights"],
    "sites": ["site_cost", "site_radius"],
    "terrain": ["height_unit"],
}
_FILE_SETTINGS = (
    "field",
    "obstacles",
    "preferred",
    "walls",
    "nodes",
    "stationary",
    "mobile",
    "events",
    "terrain",
    "demand",
    "sites",
)


def _tables() -> dict[str, dict[str, str]]:
    return _TABLES | {"sensing": _TABLES["sensing"] | _same(*sensing_keys.owners())}


def setting_names() -> tuple[str, ...]:
    """The name of every setting, those of the registered sensing models included."""
    return tuple(dict.fromkeys(name for keys in _tables().values() for name in keys.values()))


def read_scenario_file(path: Path) -> dict[str, Any]:
    """The flat settings of a scenario file, whose file names are relative to it."""
    try:
        document = tomllib.loads(read_text(path, max_bytes=10_000_000).content)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path} is not valid TOML: {error}.") from None
    except RecursionError:
        raise ValueError(f"{path} nests too deeply to be a scenario file.") from None
    try:
        _check_version(document.pop("version", None))
        cases = document.pop("cases", None)
        settings = _flatten(document)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    for case in cases if isinstance(cases, list) else ():
        if isinstance(case, dict) and isinstance(case.get("settings"), dict):
            case["settings"] = anchored(case["settings"], path.parent)
    return anchored(settings, path.parent) | ({} if cases is None else {"cases": cases})


def anchored(settings: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """`settings` with their file names taken as relative to `folder`."""
    found = {
        name: _beside(folder, value) if name in _FILE_SETTINGS else value
        for name, value in settings.items()
    }
    return found | ({"sink": _sinks_beside(folder, found["sink"])} if "sink" in found else {})


def overridden(settings: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`settings` with `overrides`, less what those displace; None takes a setting away."""
    known = setting_names()
    for name in overrides:
        if name not in known:
            raise ValueError(
                f"Unknown setting {name!r}.{did_you_mean(name, known)} "
                f"Choose from: {', '.join(known)}."
            )
    merged, overrides = dict(settings), sensing_keys.with_implied_model(overrides)
    given = {name for name, value in overrides.items() if value is not None}
    displaced: list[str] = []
    if given & {"width", "height"} and "size" in merged:
        merged["width"] = merged["height"] = merged.pop("size")
    if given & {"width", "height", "size"}:
        displaced += ["field", "feature"]
    if given & {"field", "size"}:
        displaced += ["size", "width", "height", "feature"]
    displaced += [name for key in _FOLLOWERS.keys() & overrides.keys() for name in _FOLLOWERS[key]]
    if "terrain" in overrides.keys() - given:
        displaced += HEIGHTS
    if "sink" in overrides.keys() - given:
        displaced += OF_SINKS
    if "k" in given:
        displaced += RELIABILITIES
    if given & set(RELIABILITIES):
        displaced += ["k"]
    if "sensing" in given:
        displaced += sensing_keys.foreign_to(overrides["sensing"])
    merged = {name: value for name, value in merged.items() if name not in displaced}
    return {name: value for name, value in {**merged, **overrides}.items() if value is not None}


def _check_version(version: Any) -> None:
    if version is None:
        raise ValueError(f"there is no version; begin the file with: version = {VERSION}")
    if type(version) is not int or version < 1:
        raise ValueError(f"version is {version!r}; write: version = {VERSION}")
    if version > VERSION:
        raise ValueError(
            f"the format is version {version}, and this release reads up to {VERSION}; "
            "upgrade pymoo-wsn."
        )


def _flatten(document: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if {"demand", "events"} <= document.keys() and isinstance(document["demand"], dict):
        raise ValueError("[events] take the place of [demand]; keep one of the two tables.")
    for name, content in document.items():
        if not name or name not in _TABLES:
            settings[_setting("", name)] = content
            continue
        if not isinstance(content, dict):
            raise ValueError(
                f"{name} must be a table; write [{name}] and under it its keys: "
                f"{', '.join(_tables()[name])}."
                + " The sensors that an event needs belong under [events]."
                * (name == "demand")
            )
        for key, value in content.items():
            setting = _setting(name, key)
            if setting in settings:
                rivals = [one for one, same in _tables()[name].items() if same == setting]
                raise ValueError(f"[{name}] has both {' and '.join(rivals)}; keep one.")
            settings[setting] = value
    return settings


def _setting(table: str, key: str) -> str:
    tables = _tables()
    known = list(tables[table]) + ([] if table else [name for name in tables if name])
    if key in tables[table]:
        return tables[table][key]
    homes = [name for name, keys in tables.items() if key in keys]
    if key == "version" or homes == [""]:
        hint = " It belongs at the top, before any [table]."
    else:
        hint = f" It belongs under [{homes[0]}]." if homes else did_you_mean(key, known)
    place = f" in [{table}]" if table else ""
    raise ValueError(f"unknown key {key!r}{place}.{hint} Known here: {', '.join(known)}.")


def _sinks_beside(folder: Path, value: Any) -> Any:
    if isinstance(value, list):
        return [_sinks_beside(folder, entry) for entry in value]
    return _beside(folder, value) if sinks.names_a_file(value, folder) else value


def _beside(folder: Path, value: Any) -> Any:
    if isinstance(value, str) and not SIZE.fullmatch(value):
        return str(folder / value.replace("\\", "/"))
    if isinstance(value, dict) and isinstance(value.get("file"), str):
        return value | {"file": _beside(folder, value["file"])}
    if isinstance(value, list):
        return [item if isinstance(item, list) else _beside(folder, item) for item in value]
    return value
