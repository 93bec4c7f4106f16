"""From a site and a search to a result."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_wsn.io.results.result_files import NUMBER_COLUMN
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.search import Control, Found, Search
from pymoo_wsn.planning.sizing import NothingToPlace, Sizing, size_network
from pymoo_wsn.problems.base import SensorProblem

_INTERRUPTED = "The run was interrupted; this is what it had found."
_RETRIES = 3
_MARGIN = 0.001


def make_plan(
    site: Site, search: Search, control: Control, auto: bool = False, title: str = ""
) -> Result:
    """Optimise `site`; with `auto`, after finding the fewest new sensors for its `min_coverage`."""
    problem = site.problem()  # Now, so that a bad option is refused before any sizing.
    if NUMBER_COLUMN in problem.objectives:
        raise ValueError(
            f"The name {NUMBER_COLUMN!r} is taken by a column of front.csv; give your objective "
            "another."
        )
    sizing = find_count(site, search, control) if auto else None
    if sizing is not None:
        site = site.with_new(sizing.count)
        if site.scenario.encoding.n_var == 0:
            raise NothingToPlace(sizing)
        problem = site.problem()
    # A fresh search seldom finds a chain of relays that has none to spare.
    is_chain = sizing is not None and sizing.target is None
    first = search.warmed(sizing.x) if sizing is not None and is_chain else search
    found = first.run(problem, control, search.name)
    wanted = site.options.get("min_coverage")
    if wanted is not None and found.feasible:
        found = _with_margin(site, found, search, control)
    if sizing is not None and sizing.trials[sizing.count].feasible:
        found = _joined(found, sizing.x)

    X, met = found.X, found.feasible
    if wanted is not None:
        coverage = problem.measure(X, exact=True)["coverage"].to_numpy()
        # The full scoring decides, also where the search's raster counted too little.
        others = np.delete(problem.score(X)[1], problem.constraints.index("min_coverage"), axis=1)
        met = (met or (others <= 0).all()) and coverage.max() >= wanted
        X = X[coverage >= wanted] if met else X[[coverage.argmax()]]
    details, notes = dict[str, Any](), list[str]()
    if (bound := problem.coverage_bound()) is not None:
        details["coverage_bound"] = bound
    if met and found.gap is not None:
        details["gap"] = found.gap
    if not met and problem.is_binary:
        from pymoo_wsn.planning.site_shortfall import explain_sites

        notes += explain_sites(site, X[0], search, control)
    elif not met:
        from pymoo_wsn.planning.shortfall import explain

        notes += explain(site, X[0], bound, search, control, auto)
    if problem.must_cover and problem.measure(X)["coverage"].max() < 1:
        notes.append("No solution meets all of the demand: too few mobile sensors reached it.")
    found = found._replace(X=X, feasible=bool(met))
    result = result_of(site, problem, found, search, control, title, details, notes)
    return result._with(sizing=sizing)


def result_of(
    site: Site,
    problem: SensorProblem,
    found: Found,
    search: Search,
    control: Control,
    title: str,
    details: Mapping[str, Any],
    notes: Sequence[str] = (),
) -> Result:
    """What was `found` as a result, with the record of its search before any further `details`."""
    usual = {
        "evaluations": int(found.evaluations),
        "seconds": found.seconds,
        "interrupted": control.stopped,
        "request_met": found.feasible,
    }
    return Result.of(
        site,
        problem,
        found.X,
        algorithm=search.name,
        parameters=search.parameters,
        seed=search.seed,
        details={**usual, **details},
        title=title,
        notes=[*[_INTERRUPTED] * control.stopped, *notes],
    )


def find_count(site: Site, search: Search, control: Control) -> Sizing:
    """The fewest new sensors for the site's `min_coverage` or, with none, for its `connected`."""
    if site.options.get("min_coverage") is None and site.options.get("connected"):
        from pymoo_wsn.planning.relays import size_relays

        return size_relays(site, search, control)
    return size_network(site, search, control)


def _with_margin(site: Site, found: Found, search: Search, control: Control) -> Found:
    """A coarse raster may pass what the full scoring fails; then ask it for more, in short runs."""
    problem = site.problem()
    asked = wanted = site.options["min_coverage"]
    for _ in range(_RETRIES):
        missing = wanted - problem.measure(found.X, exact=True)["coverage"].max()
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
