"""A family of scenarios in one file: `[[cases]]`, of which parameters choose one."""

import os
import re
from collections.abc import Mapping
from typing import Any

from pymoo_wsn.model import checks

Settings = Mapping[str, Any]

_WITH_PARAMETERS = re.compile(r"(.+):(\w+=[^,=/\\]+(?:,\s*\w+=[^,=/\\]+)*)")
_FORM = "give each [[cases]] table `parameters = { name = value }` and `settings = { key = value }`"


def split_source(source: Any) -> tuple[Any, dict[str, str]]:
    """The name and the parameters of a source such as "yoon-kim:r=12,tightness=0.8"."""
    found = isinstance(source, str) and _WITH_PARAMETERS.fullmatch(source)
    if not found or os.path.exists(source):
        return source, {}
    pairs = [pair.strip().split("=") for pair in found[2].split(",")]
    if len(dict(pairs)) < len(pairs):
        raise ValueError(f"{source!r} gives a parameter twice; give each one once.")
    return found[1], dict(pairs)


def chosen_case(
    cases: Any, typed: Mapping[str, str], overrides: Settings
) -> tuple[Settings, dict[str, Any]]:
    """The settings of the case that the parameters choose, and the overrides that remain.

    Parameters come from `typed` and from `overrides`. The first case gives their defaults.
    """
    if cases is None:
        if typed:
            raise ValueError(f"The scenario has no parameters; leave out {', '.join(typed)}.")
        return {}, dict(overrides)
    _check_form(cases)
    defaults = cases[0]["parameters"]
    for name in typed:
        checks.choice("parameter", name, defaults)
        if name in overrides:
            raise ValueError(f"The parameter {name} is given twice; give it once.")
    given = {**typed, **{name: value for name, value in overrides.items() if value is not None}}
    wanted = {name: given.get(name, default) for name, default in defaults.items()}
    for name, value in wanted.items():
        offered = dict.fromkeys(str(case["parameters"][name]) for case in cases)
        cases = [case for case in cases if _same(case["parameters"][name], value)]
        if not cases:
            raise ValueError(f"There is no case with {name}={value}; choose {', '.join(offered)}.")
    if len(cases) > 1:
        raise ValueError(f"{len(cases)} cases have the parameters {wanted}; keep one.")
    return cases[0]["settings"], {k: v for k, v in overrides.items() if k not in defaults}


def with_kinds_spread(settings: Settings) -> Settings:
    """Turns `new = [5, 7]` with `radius = [14, 9]` into 12 new sensors, each with its radius."""
    counts, radii = settings.get("new"), settings.get("radius")
    if not isinstance(counts, list | tuple):
        return settings
    others = any(name in settings for name in ("nodes", "stationary", "mobile"))
    if others or not isinstance(radii, list | tuple) or len(radii) != len(counts):
        raise ValueError(
            f"new lists {len(counts)} kinds of sensor; give a list of as many radii, and no "
            "other sensors."
        )
    counts = [checks.whole("A count in new", count, 0, checks.MAX_SENSORS) for count in counts]
    each = [radius for radius, count in zip(radii, counts, strict=True) for _ in range(count)]
    return {**settings, "new": len(each), "radius": each}


def _same(offered: Any, wanted: Any) -> bool:
    if isinstance(wanted, str) and not isinstance(offered, str):
        try:
            return float(wanted) == offered
        except ValueError:
            return wanted == str(offered).lower()
    return bool(offered == wanted)


def _check_form(cases: Any) -> None:
    if not isinstance(cases, list) or not cases:
        raise ValueError(f"cases is {cases!r:.60}; {_FORM}.")
    for number, case in enumerate(cases, 1):
        whole = isinstance(case, dict) and set(case) == {"parameters", "settings"}
        if not whole or not all(isinstance(part, dict) for part in case.values()):
            raise ValueError(f"Case {number} is {case!r:.60}; {_FORM}.")
        if case["parameters"].keys() != cases[0]["parameters"].keys():
            raise ValueError(f"Case {number} has other parameters than case 1; name the same.")
