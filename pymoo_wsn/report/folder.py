"""The result folder: which files it has, and when they may be replaced."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pymoo_wsn.io.results import result_files, solutions
from pymoo_wsn.io.results.atomic import write_together
from pymoo_wsn.io.results.plan import plan_csv, plan_geojson, waypoints_csv
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_text, marked
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.report import notes

FILES = (
    "front.csv",
    "solutions.csv",
    "plan.csv",
    "plan.geojson",
    "front.png",
    "deployment.png",
    "report.html",
    "run.json",
)
WAYPOINTS, UNCOVERED = "waypoints.csv", "uncovered.csv"

_Drawn = Callable[[], dict[str, str | bytes] | None]
_drawn: ContextVar[_Drawn] = ContextVar("drawn", default=lambda: None)


def further_files(scenario: Scenario) -> tuple[str, ...]:
    """The names that a result of `scenario` takes besides `FILES`."""
    return (WAYPOINTS,) * goes_around(scenario) + (UNCOVERED,) * (scenario.demand is not None)


def check_destination(
    out: str | os.PathLike[str],
    force: bool = False,
    extra: Iterable[str] = (),
    inputs: Iterable[Path] = (),
) -> None:
    """Refuse a folder that cannot take a result. Call it before a run, so that none is wasted.

    `extra` names further files to be written. No file of `inputs` may be replaced or removed.
    """
    out, extra = Path(out), tuple(extra)
    nearest = next(path for path in (out, *out.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file, not a folder; give another --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(f"{nearest} cannot be written to; give another --out.")
    present = [name for name in (*FILES, *extra) if os.path.lexists(out / name)]
    for name in present:
        if (out / name).is_dir():
            raise ValueError(f"{out / name} is a folder; move it, or give another --out.")
    # What is left of an earlier result would be removed, which loses an input just the same.
    at_risk = [out / name for name in {*present, *result_files.own_files(out)}]
    for path in inputs:
        if path.exists() and any(other.exists() and other.samefile(path) for other in at_risk):
            raise ValueError(f"The result would replace its input {path}; give another --out.")
    if present and not force:
        what = "a result" if result_files.own_files(out) else ", ".join(present)
        raise ValueError(
            f"{out} already holds {what}; give another --out, or --force to replace it."
        )


def write_result(
    result: ResultData,
    out: str | os.PathLike[str],
    force: bool = False,
    extra: Mapping[str, str | bytes] | None = None,
) -> list[Path]:
    """Write every file of a result, and `extra` ones by name; returns their paths.

    `force` replaces files of the same names and removes what is left of an earlier result.
    """
    out = Path(out)
    names = (*further_files(result.site.scenario), *(extra or ()))
    check_destination(out, force, names, result.site.inputs)
    files = {
        "front.csv": result_files.front_csv(result.front),
        "solutions.csv": solutions.solutions_csv(result),
        **_choice_files(result),
        **(extra or {}),
    }
    # Again, because drawing takes long enough for another run to finish.
    check_destination(out, force, files, result.site.inputs)
    stale = result_files.own_files(out) - {*files, "run.json"} if force else set()
    paths = _write(result, out, files, listed=files)
    for name in stale:
        (out / name).unlink(missing_ok=True)
    return paths


def write_choice(result: ResultData, folder: str | os.PathLike[str]) -> list[Path]:
    """Rewrite the files that show the chosen solution in the folder `result` was read from."""
    folder = Path(folder)
    check_destination(folder, force=True)
    files = _choice_files(result)
    if not result_files.holds(folder, result):
        raise ValueError(f"{folder} now holds another result; read it again, or save elsewhere.")
    if corrected := result_files.corrected_front_csv(result, folder):
        files = {"front.csv": corrected, **files}
    return _write(result, folder, files, listed={*files, *result_files.own_files(folder)})


def drawings(result: ResultData) -> dict[str, str | bytes]:
    """The pictures and the page, by file name."""
    # Not at the top: a refusal should not wait for matplotlib.
    from pymoo_wsn.report import page, pictures

    return {
        "front.png": pictures.front_png(result),
        "deployment.png": pictures.deployment_png(result),
        "report.html": page.report_html(result),
    }


@contextmanager
def drawn_elsewhere(wait_for: _Drawn) -> Iterator[None]:
    """Within this block the `drawings` come from `wait_for`, unless that returns None."""
    token = _drawn.set(wait_for)
    try:
        yield
    finally:
        _drawn.reset(token)


def _choice_files(result: ResultData) -> dict[str, str | bytes]:
    site, layout = result.site, result.layout()
    further = further_files(site.scenario)
    files: dict[str, str | bytes] = {"plan.csv": plan_csv(site, layout)}
    if site.projection is not None:
        files["plan.geojson"] = plan_geojson(site, layout)
    if WAYPOINTS in further:
        files[WAYPOINTS] = waypoints_csv(site, layout)
    if UNCOVERED in further:
        files[UNCOVERED] = marked(csv_text(result.uncovered))
    return files | (_drawn.get()() or drawings(result))


def _write(
    result: ResultData, folder: Path, files: Mapping[str, str | bytes], listed: Iterable[str]
) -> list[Path]:
    record = result_files.run_json(result, {*listed, "run.json"}, notes.warnings(result))
    # run.json goes last: it is what makes the folder a result.
    named = {**files, "run.json": record}
    contents = {folder / name: content for name, content in named.items()}
    try:
        write_together(contents)
    except OSError as error:
        raise ValueError(
            f"The result cannot be written to {folder} ({error.strerror}); close its files in "
            "other programs, free some space, or use another folder."
        ) from None
    return list(contents)
