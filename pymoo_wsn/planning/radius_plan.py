"""The least radius as a result like any other."""

from typing import Any

from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.operators.matching import match_targets
from pymoo_wsn.planning.plan_making import result_of
from pymoo_wsn.planning.radius import find_radius, with_radius
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.search import Control, Found, Search


def plan_radius(
    site: Site, search: Search, control: Control, title: str = ""
) -> tuple[dict[str, Any], Result | None]:
    """The facts of the least radius for the site's `min_coverage`, and a result with its layout.

    There is no result if no sensor is free.
    """
    if site.options.get("grid") is not None:
        raise ValueError("--radius auto scores every layout in full; leave out --grid.")
    if site.scenario.encoding.n_var:
        site.problem()  # Now, so that a bad option is refused before the search.
    found = find_radius(site, None, search, control)
    site = with_radius(site, found.radius)
    facts = {"radius": found.radius, "radius_at_least": found.lower_bound}
    if not site.scenario.encoding.n_var:
        return facts | {"best_coverage": found.coverage, "request_met": True, "notes": []}, None
    problem = site.problem()
    # The search has no reason to care which mobile sensor takes which place.
    x, matched = found.x, match_targets(problem, found.x)
    if (problem.score(matched)[1] <= problem.score(x)[1].clip(0)).all():
        x = matched
    details = {"coverage_bound": problem.coverage_bound(), **facts}
    whole = Found(x, True, control.evaluations, control.seconds)
    return facts, result_of(site, problem, whole, search, control, title, details)
