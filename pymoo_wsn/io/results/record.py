"""run.json as plain values: reading it, and checking that each key holds what it should."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from types import NoneType
from typing import Any

import numpy as np

from pymoo_wsn.io.results.versions import LATEST_VERSION
from pymoo_wsn.model import checks
from pymoo_wsn.model.quantity import Quantity

_NOT_FINITE = ("inf", "-inf", "nan")
_KINDS = {
    dict: "an object",
    list: "a list",
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    NoneType: "null",
}
_KEYS: dict[str, tuple[type, ...]] = {
    "chosen": (int,),
    "title": (str,),
    "algorithm": (str,),
    "parameters": (dict,),
    "seed": (int, NoneType),
    "versions": (dict,),
    "details": (dict,),
    "notes": (list,),
    "objectives": (list,),
    "movement": (str,),
    "start": (dict,),
    "files": (list,),
    "solutions_sha256": (str,),
    "front": (dict,),
    "scenario": (dict,),
}
DETAILS: dict[str, tuple[type, ...]] = {
    "evaluations": (int,),
    "seconds": (float, int),
    "interrupted": (bool,),
    "request_met": (bool,),
    "coverage_bound": (float, int),
    "gap": (float, int),
    "radius": (float, int),
    "radius_at_least": (float, int),
}


def read_record(folder: Path) -> dict[str, Any]:
    """The run.json of `folder`, of which only the format version has been checked."""
    path = folder / "run.json"
    if not path.is_file():
        raise ValueError(
            f"{folder} is not a result folder: it has no run.json. Give the folder that "
            "optimize wrote (its --out)."
        )
    try:
        record = json.loads(path.read_bytes(), parse_float=_finite, parse_constant=_finite)
        # Half of a surrogate pair is valid JSON, but no file could be written with it.
        json.dumps(record, ensure_ascii=False).encode()
    except (OSError, RecursionError, ValueError) as error:
        raise damaged(path, str(error)) from None
    version = record.get("format_version") if isinstance(record, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(path, "it has no format_version")
    if version > LATEST_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this pymoo-wsn reads up to "
            f"{LATEST_VERSION}; upgrade pymoo-wsn."
        )
    return record


def check_record(record: dict[str, Any]) -> None:
    """Raise a KeyError for a key that is missing, and a ValueError for one of the wrong kind."""
    for key, kinds in _KEYS.items():
        require(key, record[key], *kinds)
    for key in DETAILS.keys() & record["details"].keys():
        require(key, record["details"][key], *DETAILS[key])
    texts = {key: record[key] for key in ("notes", "objectives", "files")}
    texts["versions"] = list(record["versions"].values())
    texts |= {f"the scenario's {key}": record["scenario"][key] for key in ("ids", "notes")}
    for name, entries in texts.items():
        for entry in require(name, entries, list):
            require(f"an entry of {name}", entry, str)
    columns = [require(f"the front's {n}", values, list) for n, values in record["front"].items()]
    if len({len(values) for values in columns}) != 1 or not columns[0]:
        raise ValueError("the front does not have one value per solution in each column")
    if not record["objectives"]:
        raise ValueError("it has no objectives")
    for name in (*record["objectives"], *record["start"]):
        checks.choice("measure", name, record["front"])


def quantity(name: str, stored: Any) -> Quantity:
    """The stored meaning of the column `name`. A flag that a later release added is passed over."""
    require(f"the quantity {name}", stored, dict)
    values = {key: stored[key] for key in ("label", "unit", "maximize")} | stored
    kinds: dict[str, Any] = {f.name: f.type for f in fields(Quantity) if f.name in values}
    return Quantity(**{k: require(f"the {k} of {name}", values[k], kinds[k]) for k in kinds})


def require(name: str, value: Any, *kinds: type) -> Any:
    """`value`, if it is of one of these JSON types."""
    if type(value) not in kinds:
        raise ValueError(f"{name} is {_KINDS[type(value)]}, not {_KINDS[kinds[0]]}")
    return value


def number(name: str, value: Any) -> float:
    """A stored measure as a float."""
    return float(value if value in _NOT_FINITE else require(name, value, float, int))


def damaged(path: Path, cause: str) -> ValueError:
    """The error for a file of a result that cannot be read."""
    cause = " ".join(cause.split()).rstrip(".")
    return ValueError(f"{path} cannot be used ({cause}); restore it, or run optimize again.")


def plain(value: Any) -> Any:
    """`value` in strict JSON's types, which have no infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if isinstance(value, str | int | None) else str(value)


def _finite(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(f"{text} is not a JSON number")
    return value
