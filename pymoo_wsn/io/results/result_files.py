"""The data files of a result folder, and reading them back."""

import csv
import hashlib
import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results.result import Result
from pymoo_wsn.io.results.spreadsheet import csv_cell, csv_text
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model import checks

FORMAT_VERSION = 1
_RUN_KEYS = ("algorithm", "parameters", "seed", "versions", "details")


def front_csv(result: Result) -> str:
    """A row a solution, with its measures."""
    return csv_text(result.front.rename_axis("solution").reset_index())


def solutions_csv(result: Result) -> bytes:
    """A row for each mobile and new sensor of each solution, in the scenario's metres."""
    ids = [csv_cell(name) for name in result.site.ids[len(result.site.scenario.stationary) :]]
    blocks = [b"solution,id,x,y\n"]
    for number, solution in enumerate(result.X):
        rows = zip(ids, solution[0::2].tolist(), solution[1::2].tolist(), strict=True)
        blocks.append("".join([f"{number},{name},{x!r},{y!r}\n" for name, x, y in rows]).encode())
    return b"".join(blocks)


def run_json(result: Result, files: Iterable[str]) -> str:
    """All of a result but its positions, of which it has a digest; `files` are the run's own."""
    record = {
        "format_version": FORMAT_VERSION,
        "chosen": result.chosen,
        "title": result.title,
        **{key: result.run.get(key) for key in _RUN_KEYS},
        "notes": result.notes,
        "objectives": result.objectives,
        "movement": result.movement,
        "start": result.start,
        "files": sorted(files),
        "solutions_sha256": _digest(result.X),
        # People sort front.csv and save it from a spreadsheet, so it is not read back.
        "front": result.front.to_dict("list"),
    }
    record = _plain(record) | {"scenario": result.site.to_dict()}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_result(folder: str | os.PathLike[str]) -> Result:
    """The result in `folder`, from its run.json and solutions.csv alone."""
    folder = Path(folder)
    record = _read_record(folder)
    try:
        site = Site.from_dict(record["scenario"])
        front = pd.DataFrame({name: list(map(_number, v)) for name, v in record["front"].items()})
        fields: dict[str, Any] = {
            "objectives": tuple(checks.choice("objective", o, front) for o in record["objectives"]),
            "start": {name: float(value) for name, value in record["start"].items()},
            "chosen": checks.whole("chosen", record["chosen"], 0, len(front) - 1),
            "movement": str(record["movement"]),
            "run": {key: record[key] for key in _RUN_KEYS},
            "title": str(record["title"]),
            "notes": tuple(map(str, record["notes"])),
        }
        digest = record["solutions_sha256"]
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise _damaged(folder / "run.json", cause) from None
    X = _read_solutions(folder / "solutions.csv", len(front), site.scenario.n_free, digest)
    return Result(site, X, front, **fields)


def own_files(folder: Path) -> set[str]:
    """The names of the files in `folder` that its run.json says the run wrote."""
    try:
        listed = _read_record(folder).get("files")
    except ValueError:
        return set()
    names = listed if isinstance(listed, list) else []
    return {path.name for path in folder.iterdir() if path.name in names and path.is_file()}


def _read_record(folder: Path) -> dict[str, Any]:
    path = folder / "run.json"
    if not path.is_file():
        raise ValueError(
            f"{folder} is not a result folder: it has no run.json. Give the folder that "
            "optimize wrote (its --out)."
        )
    try:
        record = json.loads(path.read_bytes())
    except (OSError, RecursionError, ValueError) as error:
        raise _damaged(path, str(error)) from None
    version = record.get("format_version") if isinstance(record, dict) else None
    if type(version) is not int or version < 1:
        raise _damaged(path, "it has no format_version")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this pymoo-wsn reads up to "
            f"{FORMAT_VERSION}; upgrade pymoo-wsn."
        )
    return record


def _read_solutions(path: Path, count: int, n_free: int, digest: str) -> checks.Floats:
    try:
        # Not pandas, whose default parser may miss the last bit.
        with path.open(encoding="utf-8", newline="") as stream:
            rows = itertools.islice(csv.reader(stream), 1, None)
            values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    except FileNotFoundError:
        raise _damaged(path, "it is missing") from None
    except (OSError, ValueError, csv.Error) as error:
        raise _damaged(path, str(error)) from None
    if len(values) != 2 * count * n_free or _digest(values) != digest:
        raise _damaged(path, "its positions are not those of the run in run.json")
    return values.reshape(count, 2 * n_free)


def _damaged(path: Path, cause: str) -> ValueError:
    return ValueError(f"{path} cannot be used ({cause}); restore it, or run optimize again.")


def _digest(positions: checks.Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(positions, "<f8").tobytes()).hexdigest()


def _number(value: Any) -> float:
    return value if isinstance(value, int) else float(value)


def _plain(value: Any) -> Any:
    """`value` in strict JSON's types, which have no infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    return value if isinstance(value, str | int | None) else str(value)
