"""The data files of a result folder, and reading them back."""

import csv
import hashlib
import itertools
import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results import measuring
from pymoo_wsn.io.results.plan import in_input_coordinates
from pymoo_wsn.io.results.record import check_record, damaged, number, plain, read_record, require
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell, csv_text
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model import checks

SIZING_FILES = ("sizing.csv", "sizing.png")
_RUN_KEYS = ("algorithm", "parameters", "seed", "versions", "details")
# The first release stored this note with the penalties that it warns of.
_PENALTY_NOTE = "whose energy is a penalty and no real cost"


def front_csv(front: pd.DataFrame) -> str:
    """One row per solution, with its measures."""
    return csv_text(front.rename_axis("solution").reset_index())


def solutions_csv(result: ResultData) -> bytes:
    """A row for each mobile and new sensor of each solution, in the scenario's metres."""
    ids = [csv_cell(name) for name in result.site.ids[len(result.site.scenario.stationary) :]]
    blocks = [b"solution,id,x,y\n"]
    for row, solution in enumerate(result.X):
        rows = zip(ids, solution[0::2].tolist(), solution[1::2].tolist(), strict=True)
        blocks.append("".join([f"{row},{name},{x!r},{y!r}\n" for name, x, y in rows]).encode())
    return b"".join(blocks)


def run_json(result: ResultData, files: Iterable[str], warnings: Iterable[str] = ()) -> str:
    """All of a result but its positions, of which it has a digest; `files` are the run's own."""
    record = {
        "format_version": 1,
        "chosen": result.chosen,
        "title": result.title,
        **{key: result.run.get(key) for key in _RUN_KEYS},
        "notes": result.run_notes,
        "warnings": list(warnings),
        "objectives": result.objectives,
        "movement": result.movement,
        "coverage_exact": result.exact,
        "start": result.start,
        "files": sorted(files),
        "solutions_sha256": _digest(result.X),
        # People sort front.csv and save it from a spreadsheet, so it is not read back.
        "front": result.front.to_dict("list"),
    }
    record = plain(record) | {"scenario": result.site.to_dict()}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_result_data(folder: str | os.PathLike[str]) -> ResultData:
    """The result in `folder`, from its run.json and solutions.csv alone."""
    folder = Path(folder)
    record = read_record(folder)
    try:
        result, routed = _decoded(record)
    # Shapely, pyproj and NumPy each have errors of their own for what is not a geometry or a code.
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise damaged(folder / "run.json", cause) from None
    scenario, digest = result.site.scenario, record["solutions_sha256"]
    X = _read_solutions(folder / "solutions.csv", len(result.front), scenario.n_free, digest)
    attached = own_files(folder).intersection(SIZING_FILES)
    return replace(
        result,
        X=X,
        # The first release stored a penalty as the energy of a network that is cut off.
        front=measuring.without_penalties(result.front, routed, scenario, X),
        start=measuring.start_without_penalties(dict(result.start), routed, scenario),
        folder=folder,
        attachments={name: (folder / name).read_bytes() for name in sorted(attached)},
    )


def corrected_front_csv(result: ResultData, folder: Path) -> str | None:
    """front.csv anew, if the one in `folder` holds penalties and has not been edited."""
    stored, path = front_csv(_front(read_record(folder))), folder / "front.csv"
    corrected = front_csv(result.front)
    outdated = corrected != stored and path.is_file() and path.read_bytes() == stored.encode()
    return corrected if outdated else None


def holds(folder: Path, result: ResultData) -> bool:
    """Whether `folder` holds the solutions of `result`."""
    return read_record(folder).get("solutions_sha256") == _digest(result.X)


def own_files(folder: Path) -> set[str]:
    """The names of the files in `folder` that its run.json says the run wrote."""
    try:
        listed = read_record(folder).get("files")
    except ValueError:
        return set()
    names = listed if isinstance(listed, list) else []
    return {path.name for path in folder.iterdir() if path.name in names and path.is_file()}


def _decoded(record: dict[str, Any]) -> tuple[ResultData, list[str]]:
    """A result without its solutions, and its measures that need paths to the sink."""
    check_record(record)
    site = Site.from_dict(record["scenario"])
    problem = site.problem()
    # Fails here, and not in the middle of writing, if the projection is of no use.
    corners = in_input_coordinates(site, np.reshape(site.scenario.field.bounds, (2, 2)))
    checks.points("the field", corners)
    front = _front(record)
    if not front["coverage"].between(-1e-6, 1 + 1e-6).all():
        raise ValueError("a coverage is not from 0 to 1")
    # The first release counted every model but discs on a raster, and did not say so.
    was_exact = record["scenario"]["sensing"]["model"] == "disc" or site.events is not None
    result = ResultData(
        site=site,
        X=np.empty(0),
        front=front,
        objectives=tuple(record["objectives"]),
        start={name: number(f"the start's {name}", v) for name, v in record["start"].items()},
        chosen=checks.whole("chosen", record["chosen"], 0, len(front) - 1),
        movement=checks.choice("movement", record["movement"], ("rms", "mean", "total", "max")),
        exact=require("coverage_exact", record.get("coverage_exact", was_exact), bool),
        run={key: record[key] for key in _RUN_KEYS},
        title=record["title"],
        run_notes=tuple(note for note in record["notes"] if _PENALTY_NOTE not in note),
    )
    if result.start and "coverage" not in result.start:
        raise ValueError("the start has no coverage")
    return result, measuring.routed_measures(problem)


def _front(record: dict[str, Any]) -> pd.DataFrame:
    columns = record["front"].items()
    return pd.DataFrame({n: [number(f"a value of {n}", v) for v in cells] for n, cells in columns})


def _read_solutions(path: Path, count: int, n_free: int, digest: str) -> checks.Floats:
    try:
        # Not pandas, whose default parser may miss the last bit.
        with path.open(encoding="utf-8", newline="") as stream:
            rows = itertools.islice(csv.reader(stream), 1, None)
            values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    except FileNotFoundError:
        raise damaged(path, "it is missing") from None
    except (OSError, ValueError, csv.Error) as error:
        raise damaged(path, str(error)) from None
    if len(values) != 2 * count * n_free or _digest(values) != digest:
        raise damaged(path, "its positions are not those of the run in run.json")
    return values.reshape(count, 2 * n_free)


def _digest(positions: checks.Floats) -> str:
    return hashlib.sha256(np.ascontiguousarray(positions, "<f8").tobytes()).hexdigest()
