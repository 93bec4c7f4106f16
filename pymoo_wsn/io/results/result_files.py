"""The data files of a result folder, and reading them back."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results import measuring, own_terms, solutions, versions
from pymoo_wsn.io.results.plan import in_input_coordinates
from pymoo_wsn.io.results.record import (
    check_record,
    damaged,
    number,
    plain,
    quantity,
    read_record,
    require,
)
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model import checks
from pymoo_wsn.model.quantity import Quantity

NUMBER_COLUMN = "solution"
SIZING_FILES = ("sizing.csv", "sizing.png")
_RUN_KEYS = ("algorithm", "parameters", "seed", "versions", "details")
# The first release stored this note with the penalties that it warns of.
_PENALTY_NOTE = "whose energy is a penalty and no real cost"


def front_csv(front: pd.DataFrame) -> str:
    """One row per solution, with its measures."""
    return csv_text(front.rename_axis(NUMBER_COLUMN).reset_index())


def run_json(result: ResultData, files: Iterable[str], warnings: Iterable[str] = ()) -> str:
    """All of a result but its positions, of which it has a digest; `files` are the run's own."""
    record = {
        "chosen": result.chosen,
        "title": result.title,
        **{key: result.run.get(key) for key in _RUN_KEYS},
        "notes": result.run_notes,
        "warnings": list(warnings),
        "objectives": result.objectives,
        "quantities": {name: asdict(meaning) for name, meaning in result.quantities.items()},
        "movement": result.movement,
        "coverage_exact": result.exact,
        "start": result.start,
        "files": sorted(files),
        "solutions_sha256": solutions.digest(result.X),
        # People sort front.csv and save it from a spreadsheet, so it is not read back.
        "front": result.front.to_dict("list"),
    }
    site = replace(result.site, options=own_terms.described(result.site.options))
    record = plain(record) | {"scenario": site.to_dict()}
    record = {"format_version": versions.format_version(record), **record}
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def read_result_data(folder: str | os.PathLike[str]) -> ResultData:
    """The result in `folder`, from its run.json and solutions.csv alone."""
    folder = Path(folder)
    record = read_record(folder)
    try:
        result = _decoded(record)
    # Shapely, pyproj and NumPy each have errors of their own for what is not a geometry or a code.
    except Exception as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise damaged(folder / "run.json", cause) from None
    scenario, quantities = result.site.scenario, result.quantities
    count, digest = len(result.front), record["solutions_sha256"]
    X = solutions.read_solutions(folder / "solutions.csv", result.site, count, digest)
    attached = own_files(folder).intersection(SIZING_FILES)
    return result._with(
        X=X,
        # The first release stored a penalty as the energy of a network that is cut off.
        front=measuring.without_penalties(result.front, quantities, result.problem.cut_off(X)),
        start=measuring.start_without_penalties(dict(result.start), quantities, scenario),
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
    return read_record(folder).get("solutions_sha256") == solutions.digest(result.X)


def own_files(folder: Path) -> set[str]:
    """The names of the files in `folder` that its run.json says the run wrote."""
    try:
        listed = read_record(folder).get("files")
    except ValueError:
        return set()
    names = listed if isinstance(listed, list) else []
    return {path.name for path in folder.iterdir() if path.name in names and path.is_file()}


def _decoded(record: dict[str, Any]) -> ResultData:
    """A result without its solutions."""
    check_record(record)
    site = Site.from_dict(record["scenario"])
    site = replace(site, options=own_terms.restored(site.options))
    problem = site.problem()
    quantities = _quantities(record, problem.quantities)
    # Fails here, and not in the middle of writing, if the projection is of no use.
    corners = in_input_coordinates(site, np.reshape(site.scenario.field.bounds, (2, 2)))
    checks.points("the field", corners)
    front = _front(record)
    if not front["coverage"].between(-1e-6, 1 + 1e-6).all():
        raise ValueError("a coverage is not from 0 to 1")
    exact = record["coverage_exact"] if "coverage_exact" in record else versions.was_exact(record)
    result = ResultData(
        site=site,
        X=np.empty(0),
        front=front,
        quantities=quantities,
        objectives=tuple(record["objectives"]),
        start={name: number(f"the start's {name}", v) for name, v in record["start"].items()},
        chosen=checks.whole("chosen", record["chosen"], 0, len(front) - 1),
        movement=checks.choice("movement", record["movement"], ("rms", "mean", "total", "max")),
        exact=require("coverage_exact", exact, bool),
        run={key: record[key] for key in _RUN_KEYS},
        title=record["title"],
        run_notes=tuple(note for note in record["notes"] if _PENALTY_NOTE not in note),
    )
    if result.start and "coverage" not in result.start:
        raise ValueError("the start has no coverage")
    vars(result)["problem"] = problem
    return result


def _front(record: dict[str, Any]) -> pd.DataFrame:
    columns = record["front"].items()
    return pd.DataFrame({n: [number(f"a value of {n}", v) for v in cells] for n, cells in columns})


def _quantities(record: dict[str, Any], of_problem: dict[str, Quantity]) -> dict[str, Quantity]:
    """The stored meaning of each column. The first release stored none, so ask its problem."""
    if "quantities" not in record:
        return {name: of_problem.get(name, Quantity(name)) for name in record["front"]}
    stored = require("quantities", record["quantities"], dict)
    return {name: quantity(name, stored[name]) for name in record["front"]}
