"""Runs what a study's folder still lacks, and writes its tables and figures."""

import os
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from pymoo_wsn.model import checks
from pymoo_wsn.study.cluster import run_on_cluster
from pymoo_wsn.study.local import core_count, run_locally
from pymoo_wsn.study.plan import plan_runs
from pymoo_wsn.study.publishing import publish
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.scoring import tabulate
from pymoo_wsn.study.store import Store
from pymoo_wsn.study.study_file import StudySource, read_study


def run_study(
    study: StudySource,
    out: str | os.PathLike[str],
    jobs: int | None = None,
    scheduler: str | None = None,
    *,
    figures: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> StudyResult:
    """Run a study, or the part of it that `out` does not hold yet.

    A run that fails has its reason in `runs["error"]`, and is tried again by the next call.

    Args:
        study: A study file, or a dict of the same form; docs/studies.md lists the keys.
        out: The folder for runs, tables and figures.
        jobs: How many worker processes to start on this machine; by default one per core.
        scheduler: Instead of `jobs`, the address of a dask.distributed scheduler.
        figures: Whether to draw the figures. If not, those that are still up to date are kept.
        progress: Called with (runs done, all runs), before the first run and after each.

    Returns:
        The study's tables as DataFrames, with the solutions of each run.

    Raises:
        ValueError: Before any run, if the study is malformed or `out` holds someone else's
            files. Later, if the scheduler is lost.

    Example:
        >>> import tempfile
        >>> study = {"version": 1, "seeds": 2, "budgets": [{"evaluations": 5}]}
        >>> study |= {"problems": [{"source": "relocation"}], "algorithms": [{"name": "vf"}]}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     wsn.run_study(study, folder, jobs=1, figures=False).runs["evaluations"].tolist()
        [5, 5]
    """
    if jobs is not None and scheduler is not None:
        raise ValueError("Both jobs and a scheduler are given; keep one.")
    jobs = core_count() if jobs is None else checks.whole("jobs", jobs, 1)
    definition = read_study(study)
    store = Store(Path(out).absolute())
    runs = plan_runs(definition)
    store.claim()

    # Seed by seed, so that the time per run is even and the estimate of what is left holds.
    tasks = {run.task.key: run.task for run in sorted(runs, key=lambda run: run.task.seed)}
    records = {key: record for key in tasks if (record := store.load(key)) and not record.error}
    missing = [task for key, task in tasks.items() if key not in records]
    notes = [f"{len(tasks)} runs: {len(records)} already stored, {len(missing)} run now."]
    if others := len(store.keys() - tasks.keys()):
        notes.append(
            f"Stored runs of other definitions, kept but left out of the tables: {others}."
        )
    if jobs > core_count() and any(task.budget.unit == "seconds" for task in missing):
        jobs = core_count()
        notes.append(f"The jobs were cut to {jobs}, so that each timed run had a core.")

    progress = progress or (lambda done, total: None)
    progress(len(records), len(tasks))
    if missing:
        work = (
            run_locally(missing, jobs) if scheduler is None else run_on_cluster(missing, scheduler)
        )
        with closing(work):
            for task, record in work:
                store.save(task, record)
                records[task.key] = replace(record, X=record.X[:0].copy())  # X stays on disk.
                progress(len(records), len(tasks))

    return publish(store, tabulate(definition, runs, records), runs, records, notes, figures)
