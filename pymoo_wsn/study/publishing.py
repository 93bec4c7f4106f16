"""Writes a study's tables and figures to its folder."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from pymoo_wsn.study import contents, latex
from pymoo_wsn.study.contents import Contents
from pymoo_wsn.study.loading import GRID_COLUMN
from pymoo_wsn.study.outcome import Tables
from pymoo_wsn.study.plan import Run
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.store import Store
from pymoo_wsn.study.tables import table_files
from pymoo_wsn.study.task import Record

_REPORTED_TABLES = ("comparison", "summary", "tests", "ranks")


def publish(
    store: Store,
    tables: Tables,
    runs: Sequence[Run],
    records: Mapping[str, Record],
    notes: Sequence[str],
    figures: bool,
) -> StudyResult:
    """Without `figures`, those in the folder stay for as long as they are up to date."""
    files: dict[str, str | bytes] = {**table_files(tables), **_failures(runs, records)}
    notes = list(notes)
    if figures:
        drawn, digests = _drawn(tables)
        files |= drawn
    else:
        earlier = [name for name in store.written if name.startswith("figures/")]
        digests = _up_to_date(store, tables) if earlier else {}
        if stale := sum(name not in digests and (store.folder / name).exists() for name in earlier):
            notes.append(f"Files of figures that were out of date, and are removed: {stale}.")
    files["tables/report.tex"] = latex.document(
        [f"{name}.tex" for name in _REPORTED_TABLES],
        [f"../{name}" for name in digests if name.endswith(".pdf")],
    )
    rows = [(*run.labels, run.task.key) for run in runs]
    grids = {name: tables.runs[name].tolist() for name in tables.runs if GRID_COLUMN.match(name)}
    files[contents.NAME] = Contents(tables._facts, rows, grids, notes, digests).text()
    store.publish(files, kept=digests.keys() - files.keys())
    keys = tuple(run.task.key for run in runs)
    return StudyResult(**vars(tables), notes=tuple(notes), _store=store, _keys=keys)


def _drawn(tables: Tables) -> tuple[dict[str, bytes], dict[str, str]]:
    """The content and the digest of each figure's files."""
    from pymoo_wsn.study.figures.canvas import files_of
    from pymoo_wsn.study.figures.plans import figure_plans

    files: dict[str, bytes] = {}
    digests: dict[str, str] = {}
    for name, plan in figure_plans(tables).items():
        own = {f"figures/{name}.{suffix}": data for suffix, data in files_of(plan.draw()).items()}
        files |= own
        digests |= dict.fromkeys(own, plan.digest)
    return files, digests


def _up_to_date(store: Store, tables: Tables) -> dict[str, str]:
    """The digests of the figure files that would be drawn from the same data today."""
    from pymoo_wsn.study.figures.plans import figure_plans

    stored: Mapping[str, str] = {}
    with suppress(ValueError):
        stored = Contents.read(store.folder / contents.NAME).figures
    now = {f"figures/{name}": plan.digest for name, plan in figure_plans(tables).items()}
    return {
        name: digest
        for name, digest in stored.items()
        if now.get(name.rpartition(".")[0]) == digest and (store.folder / name).is_file()
    }


def _failures(runs: Sequence[Run], records: Mapping[str, Record]) -> dict[str, str]:
    reports = [
        f"{run.algorithm.label} on {run.instance.variant.label}, {run.budget}, "
        f"seed {run.task.seed}\n{record.details or record.error}\n"
        for run in runs
        if (record := records[run.task.key]).error
    ]
    return {"failures.txt": "\n".join(reports)} if reports else {}
