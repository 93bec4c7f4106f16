"""`pymoo-wsn study`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from pymoo_wsn.cli.terminal import INTERRUPTED, say

_RUNS_FAILED = 1
_FAILURES_SHOWN = 5


def study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study, a TOML file.")],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="The folder for results. Runs that it holds are reused."),
    ] = Path("results"),
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Worker processes; by default one per core.")
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address instead."),
    ] = None,
    figures: Annotated[bool, typer.Option(help="Draw the figures.")] = True,
) -> None:
    """Compare algorithms across problems and seeds.

    The results come with statistics and figures.
    """
    from pymoo_wsn.study.runner import run_study
    from pymoo_wsn.study.tables import plain_text, sections

    try:
        with _progress() as show:
            result = run_study(file, out, jobs, scheduler, figures=figures, progress=show)
    except KeyboardInterrupt:
        say(["Stopped. The finished runs are stored; repeat the command to go on."], err=True)
        raise typer.Exit(INTERRUPTED) from None

    summary = result.summary.drop(columns=["mean", "std"])
    if len(summary):
        for title, part in sections(summary[summary["measure"] == summary["measure"].iloc[0]]):
            say([title, plain_text(part)])
    say([*result.notes, f"The results are in {out}; start with runs.csv."])
    failed = result.runs[result.runs["error"] != ""]
    if len(failed):
        lines = [f"{len(failed)} of {len(result.runs)} runs failed; see {out / 'failures.txt'}."]
        for run in failed.head(_FAILURES_SHOWN).itertuples():
            lines.append(f"  {run.algorithm} on {run.problem}, seed {run.seed}: {run.error}")
        say(lines, err=True)
        raise typer.Exit(_RUNS_FAILED)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar with the time left on a terminal; in a log, a line at each tenth."""
    from rich import progress as bars
    from rich.console import Console

    bar = bars.Progress(
        bars.TextColumn("Runs"),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        bars.TimeRemainingColumn(),
        bars.TextColumn("left"),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
        refresh_per_second=2,
        # Runs differ widely in length, so the estimate uses all of them.
        speed_estimate_period=float("inf"),
    )

    def show(done: int, total: int) -> None:
        if not bar.tasks:
            bar.add_task("", total=total, completed=done)
            return
        bar.update(bar.task_ids[0], completed=done)
        if bar.disable and 10 * done // total > 10 * (done - 1) // total:
            left = bar.tasks[0].time_remaining
            say([f"{done}/{total} runs" + (f", {left:.0f} s left" if left else "")], err=True)

    with bar:
        yield show
