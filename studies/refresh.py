"""Runs a study of this folder and replaces its summary."""

import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pymoo_wsn import run_study
from pymoo_wsn.io.results.atomic import write_together
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.tables import markdown

HERE = Path(__file__).parent


def run(name: str, figures: bool = False, study: Mapping[str, Any] | None = None) -> StudyResult:
    """Runs `study`, by default <name>.toml.

    Raw runs go to results/<name>/, where they are reused; delete it after a change of code.
    """

    def show(done: int, total: int) -> None:
        print(f"\r{name}: {done}/{total} runs", end="\n" if done == total else "", file=sys.stderr)

    out = HERE.parent / "results" / name
    result = run_study(study or HERE / f"{name}.toml", out, figures=figures, progress=show)
    print(*result.notes, sep="\n")
    if result.runs["error"].ne("").any():
        sys.exit(f"Some runs failed, so the summary is unchanged; see {out / 'failures.txt'}.")
    print(f"The runs and their full tables are in {out}.")
    return result


def refresh(
    name: str, summarize: Callable[[StudyResult], Mapping[str, str | bytes]], figures: bool = False
) -> None:
    """Runs <name>.toml, and writes the files that `summarize` returns to summary/<name>/."""
    write_summary(name, summarize(run(name, figures)))


def write_summary(name: str, files: Mapping[str, str | bytes]) -> None:
    summary = HERE / "summary" / name
    write_together({summary / file: content for file, content in files.items()})
    print(f"The summary is in {summary}.")


def sections(tables: Mapping[str, pd.DataFrame]) -> str:
    """Markdown with each table under its title."""
    return "".join(f"\n## {title}\n\n{markdown(table)}" for title, table in tables.items())
