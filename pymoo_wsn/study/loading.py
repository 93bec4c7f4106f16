"""Opens a study's folder with no run, no study file and none of the user's code."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.io.results.spreadsheet import as_text
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.study import contents
from pymoo_wsn.study.comparison import compare
from pymoo_wsn.study.contents import Contents
from pymoo_wsn.study.outcome import CSV_FILES, RUN, Facts, ProblemFacts, scored_quantities
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.store import Store
from pymoo_wsn.study.task import Record

GRID_COLUMN = re.compile(r"(problem|algorithm)\.")

_LABELS = ("problem", "algorithm", "budget")
_TEXT = {
    "runs": ("error",),
    "normalisation": ("objective",),
    "summary": ("measure",),
    "tests": ("measure", "against", "test", "better"),
    "ranks": ("measure",),
    "comparison": ("measure", "verdict"),
}
_TRUTH = ("FALSE", "TRUE")
_SINCE_CONTENTS = ("convergence", "comparison")
_SPENT = ("seconds", "evaluations", "generations", "points")
_NEEDED = {
    "runs": (*RUN, *_SPENT, "hypervolume"),
    "normalisation": ("seed",),
    **dict.fromkeys(("fronts", "trace", "convergence"), RUN),
}
# Folders with no contents.json do not describe their measures; all others were minimised.
_FIRST_QUANTITIES = {
    "coverage": Quantity("Coverage", maximize=True, is_share=True),
    "movement": Quantity("Movement", "m"),
    "energy": Quantity("Energy", "J/bit", takes_prefix=True),
}


def load_study(folder: str | os.PathLike[str]) -> StudyResult:
    """Open the folder of a finished study, of this version or an earlier one.

    Nothing is run or written, and neither the study file nor your own code is needed.

    Args:
        folder: The `out` folder of `run_study` or `pymoo-wsn study`.

    Returns:
        The tables, solutions and figures that `run_study` returned.

    Raises:
        ValueError: If the folder holds no finished study, a table is missing or damaged, or a
            newer format is used.

    Example:
        >>> import tempfile
        >>> study = {"version": 1, "seeds": 1, "budgets": [{"evaluations": 5}]}
        >>> study |= {"problems": [{"source": "relocation"}], "algorithms": [{"name": "vf"}]}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = wsn.run_study(study, folder, figures=False)
        ...     wsn.load_study(folder).reported(0).shape
        (80,)
    """
    path = Path(folder).absolute()
    if not (path / "study.json").is_file():
        raise ValueError(f"{path} holds no study.json; give the folder that a study wrote.")
    store = Store(path)
    if CSV_FILES["runs"] not in store.written:
        raise ValueError(f"The study in {path} has no tables yet; repeat its command to finish it.")
    if contents.NAME in store.written:
        return _described(store, Contents.read(path / contents.NAME))
    return _undescribed(store)


def _described(store: Store, stored: Contents) -> StudyResult:
    labels = {as_text(label): label for row in stored.rows for label in row[:3]}
    tables = {name: _read(store, name, labels) for name in CSV_FILES}
    runs = tables["runs"]
    # By its labels, since a spreadsheet may have sorted the file.
    places = {tuple(row[:4]): place for place, row in enumerate(stored.rows)}
    try:
        order = [places[labels] for labels in runs[RUN].itertuples(index=False, name=None)]
    except KeyError as error:
        raise _damaged(store, "runs", f"the study has no run {error}") from None
    for column, values in stored.grids.items():
        runs[column] = [values[place] for place in order]
    keys = tuple(stored.rows[place][4] for place in order)
    notes = tuple(stored.notes)
    return StudyResult(**tables, _facts=stored.facts, notes=notes, _store=store, _keys=keys)


def _undescribed(store: Store) -> StudyResult:
    tables = {name: _read(store, name, {}) for name in CSV_FILES if name not in _SINCE_CONTENTS}
    runs, facts = tables["runs"], _inferred_facts(tables)
    keys = _matched_keys(store, runs, tables["fronts"])
    notes = [f"{len(runs)} runs, read from {store.folder}."]
    if lost := sum(key is None and not error for key, error in zip(keys, runs.error, strict=True)):
        notes.append(f"Runs whose solutions are no longer in the folder: {lost}.")
    if "energy" in tables["fronts"]:
        notes.append(
            "An earlier version wrote this folder. If a radio has a range, the energy of a layout "
            "with a sensor cut off is a penalty; repeat the study to have those marked."
        )
    return StudyResult(
        **tables,
        convergence=pd.DataFrame([], columns=RUN),
        comparison=compare(runs, facts),
        _facts=facts,
        notes=tuple(notes),
        _store=store,
        _keys=keys,
    )


def _read(store: Store, name: str, labels: Mapping[str, str]) -> pd.DataFrame:
    """A table with the types that it had when it was written."""
    try:
        # As text, since pandas would read "NA" as missing, and round a number's last digit.
        table = pd.read_csv(store.folder / CSV_FILES[name], dtype=object, na_filter=False)
    except (OSError, ValueError) as error:
        raise _damaged(store, name, getattr(error, "strerror", None) or error) from None
    if missing := {"problem", *_NEEDED.get(name, ()), *_TEXT.get(name, ())} - {*table}:
        raise _damaged(store, name, f"it has no column {min(missing)!r}")
    for column, cells in table.items() if len(table) else ():
        if column in (*_LABELS, *_TEXT.get(name, ())):
            known = {cell: labels.get(cell) or _unescaped(cell) for cell in cells.unique()}
            table[column] = [known[cell] for cell in cells]
        elif name == "runs" and GRID_COLUMN.match(column):
            table[column] = [_grid_value(cell) for cell in cells]
        else:
            try:
                table[column] = _numbers(cells)
            except ValueError:
                raise _damaged(store, name, f"its column {column!r} holds text") from None
    if name == "normalisation":
        table = table.astype({"seed": "Int64"})
    return table.rename(columns=_unescaped)


def _numbers(cells: pd.Series) -> Any:
    """Truth values, integers or floats; an empty cell is NaN."""
    if cells.iloc[cells.ne("").argmax()].upper() in _TRUTH:
        return [np.nan if cell == "" else bool(_TRUTH.index(cell.upper())) for cell in cells]
    try:
        return cells.to_numpy().astype(np.int64)
    except (ValueError, OverflowError):
        return np.where(cells == "", "nan", cells).astype(float)


def _unescaped(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def _grid_value(cell: str) -> Any:
    if cell in ("", "True", "False"):
        return cell == "True" if cell else np.nan
    for kind in (int, float):
        try:
            if str(kind(cell)) == cell:
                return kind(cell)
        except ValueError:
            continue
    return _unescaped(cell)


def _damaged(store: Store, name: str, reason: Any) -> ValueError:
    return ValueError(
        f"{store.folder / CSV_FILES[name]} cannot be read ({str(reason).strip()}); repeat the "
        "study, which writes it again."
    )


def _inferred_facts(tables: Mapping[str, pd.DataFrame]) -> Facts:
    problems = {}
    for label, rows in tables["normalisation"].groupby("problem", sort=False):
        objectives = tuple(rows["objective"].unique())
        quantities = _FIRST_QUANTITIES | scored_quantities(_FIRST_QUANTITIES)
        if "energy" not in objectives:  # Then it may be the joules of an event problem.
            del quantities["energy"]
        problems[label] = ProblemFacts(objectives, quantities, bool(rows["seed"].notna().any()))
    # A control is first in every test, which among three algorithms or more is no accident.
    tests = tables["tests"]
    first = tests["algorithm"].unique()
    control = first[0] if len(first) == 1 and tests["against"].nunique() > 1 else None
    return Facts(problems, tuple(tables["summary"]["measure"].unique()), control)


def _matched_keys(store: Store, runs: pd.DataFrame, fronts: pd.DataFrame) -> tuple[str | None, ...]:
    """Each row's run file, found by what it holds. The exact time nearly settles it."""
    candidates: dict[tuple[Any, ...], list[tuple[str, Record]]] = defaultdict(list)
    for key in sorted(store.keys()):
        if (record := store.load(key)) and not record.error:
            candidates[tuple(record.values.get(name) for name in _SPENT)].append((key, record))
    points = dict(iter(fronts.groupby(RUN)))
    keys = []
    for row in runs.to_dict("records"):
        front = points.get(tuple(row[name] for name in RUN), fronts[:0])
        alike = [
            key
            for key, record in candidates[tuple(row[name] for name in _SPENT)]
            if _agree(record.values, row) and _agree(record.measures, front)
        ]
        keys.append(alike[0] if alike and _same_solutions(store, alike) else None)
    return tuple(keys)


def _agree(stored: Mapping[str, Any], shown: Any) -> bool:
    return all(
        name in shown and np.array_equal(np.float64(value), np.float64(shown[name]), equal_nan=True)
        for name, value in stored.items()
    )


def _same_solutions(store: Store, keys: list[str]) -> bool:
    if len(keys) == 1:
        return True
    records: Iterable[Any] = (store.load(key, solutions=True) for key in keys)
    return len({r and (r.X.tobytes(), r.reported.tobytes()) for r in records}) == 1
