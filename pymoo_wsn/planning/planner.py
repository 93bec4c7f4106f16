"""From a site and a request to a written result."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pymoo_wsn.algorithms.registry import canonical_name
from pymoo_wsn.io.results.result import Result
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.bound import coverage_bound
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning import sizing_files
from pymoo_wsn.planning.search import FRONT_TRACER, Control, Found, Search
from pymoo_wsn.planning.sizing import Sizing, size_network
from pymoo_wsn.report import folder

_RETRIES = 3
_MARGIN = 0.001


@dataclass(frozen=True)
class Outcome:
    """What came of a request.

    Attributes:
        result: None when the stationary sensors already do what was asked.
        met: Whether the result keeps every limit; if not, its notes say why.
    """

    result: Result | None
    met: bool = True
    sizing: Sizing | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings for the user."""
        return () if self.result is None else self.result.notes

    def write(self, out: Path, force: bool) -> list[Path]:
        """Write the result folder; returns the paths of its files."""
        if self.result is None:
            return []
        extra = sizing_files.sizing_files(self.sizing) if self.sizing else None
        return folder.write_result(self.result, out, force, extra)


def algorithm_for(site: Site, name: str | None) -> str:
    """The registry's name for `name` or, with none, of the algorithm that suits the site."""
    if name is not None:
        return canonical_name(name)
    return FRONT_TRACER if site.events is None else "optimal-dispatch"


def check_destination(out: Path, force: bool, auto: bool, inputs: Iterable[str]) -> None:
    """Refuse, before the run, a folder where writing would fail or would replace an input."""
    for name in inputs:
        for target in (out / file for file in folder.FILES + sizing_files.NAMES):
            if os.path.exists(name) and os.path.exists(target) and target.samefile(name):
                raise ValueError(f"The result would replace its input {name}; give another --out.")
    folder.check_destination(out, force, sizing_files.NAMES if auto else ())


def make_plan(
    site: Site, search: Search, control: Control, auto: bool = False, title: str = ""
) -> Outcome:
    """Optimise `site`; with `auto`, after finding the fewest new sensors for its `min_coverage`."""
    problem = site.problem()  # Now, so that a bad option is refused before any sizing.
    sizing = size_network(site, search, control) if auto else None
    if sizing is not None:
        site = site.with_new(sizing.count)
        if site.scenario.n_free == 0:
            return Outcome(None, sizing.trials[0].enough, sizing)
        problem = site.problem()
    found = search.run(problem, control, search.algorithm)
    wanted = site.options.get("min_coverage")
    if wanted is not None and found.feasible:
        found = _past_the_judge(site, found, search, control)
    if sizing is not None and (trial := sizing.trials[sizing.count]).feasible:
        found = _joined(found, trial.x)

    X, met = found.X, found.feasible
    if wanted is not None:
        coverage = problem.measure(X, exact=True)["coverage"].to_numpy()
        met = met and coverage.max() >= wanted
        X = X[coverage >= wanted] if met else X[[coverage.argmax()]]
    details = {
        "evaluations": int(found.evaluations),
        "seconds": found.seconds,
        "interrupted": control.stopped,
        "request_met": bool(met),
    }
    notes = ["The run was interrupted; this is what it had found."] if control.stopped else []
    if site.events is None:
        details["coverage_bound"] = bound = coverage_bound(site.scenario, problem.grid)
        if not met:
            from pymoo_wsn.planning.shortfall import explain

            notes += explain(site, X[0], bound, search, control)
    elif not met:
        notes.append("No layout was found that every sensor's battery and --max-move allow.")
    result = Result.of(
        site,
        problem,
        X,
        algorithm=search.algorithm,
        parameters=search.parameters,
        seed=search.seed,
        details=details,
        title=title,
    )
    result = replace(result, notes=(*notes, *_warnings(result)))
    return Outcome(result, bool(met), sizing)


def _past_the_judge(site: Site, found: Found, search: Search, control: Control) -> Found:
    """A raster may pass what the judge fails; then ask the raster for more, in short runs."""
    judge = site.problem().metrics.judge
    asked = wanted = site.options["min_coverage"]
    for _ in range(_RETRIES):
        missing = wanted - judge.values(found.X).max()
        if missing <= 0 or asked == 1 or control.stopped:
            break
        asked = min(asked + 2 * missing + _MARGIN, 1)
        again = search.trial().run(site.problem(min_coverage=asked), control, "Adding a margin")
        found = Found(
            np.vstack([found.X, again.X]) if again.feasible else found.X,
            True,
            found.evaluations + again.evaluations,
            found.seconds + again.seconds,
        )
        if not again.feasible:
            break
    return found


def _joined(found: Found, x: Floats) -> Found:
    """`found` with the layout that settled the count, which a fresh run may not find again."""
    X = np.vstack([found.X, x]) if found.feasible else x[None]
    return found._replace(X=X, feasible=True)


def _warnings(result: Result) -> list[str]:
    scenario = result.site.scenario
    if result.site.events is not None:
        unmet = "No solution meets all of the events' demand: too few mobile sensors reached them."
        return [unmet] if result.front["coverage"].max() < 1 else []
    if "energy" not in result.front or scenario.radio is None or scenario.radio.range is None:
        return []
    broken = np.count_nonzero(Network(scenario).gap(result.X))
    warning = (
        f"Sensors are cut off from the sink in {broken} of {len(result.X)} solutions, whose energy "
        "is a penalty and no real cost. --connected rules such solutions out."
    )
    return [warning] if broken else []
