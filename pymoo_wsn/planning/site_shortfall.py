"""When no choice of sites meets a request: how near it came, and which limit binds."""

from dataclasses import replace

from pymoo_wsn.io.results.measuring import deployed_site
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.health import network_health
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.search import Control, Search
from pymoo_wsn.report.labels import percent_bound, percent_for


def explain_sites(site: Site, x: Floats, search: Search, control: Control) -> list[str]:
    """Sentences on the nearest miss `x`, from side runs that each lift one limit."""
    problem, wanted = site.problem(), site.options.get("min_coverage")
    measures, lines = problem.measure(x, exact=True).iloc[0], []
    if wanted is not None and measures["coverage"] < wanted:
        lines.append(
            f"--min-coverage {wanted:g} is not met: the nearest choice covers "
            f"{percent_for(problem, measures['coverage'])}."
        )
    if problem.max_cost is not None and measures["cost"] > problem.max_cost:
        lines.append(
            f"--max-cost {problem.max_cost:g} is not met: the nearest choice costs "
            f"{measures['cost']:.12g}."
        )
    standing, at = deployed_site(site, problem, x)
    if problem.connected and standing.ids:
        isolated = len(network_health(standing.scenario, at).isolated)
        lines += [
            f"--connected is not met: the nearest choice leaves {isolated} of "
            f"{len(standing.ids)} sensors isolated."
        ] * bool(isolated)
    if wanted is not None and (bound := problem.coverage_bound()) < wanted:
        return [
            *lines,
            f"The sites bind: all of them together cover at most {percent_bound(bound)}. Lower "
            "--min-coverage, raise --radius, or offer more sites.",
        ]
    for flag, eased in _eased(site).items():
        if control.stopped:
            return lines
        if (cost := _least_cost(eased, search, control)) is not None:
            return [
                *lines,
                f"{flag} binds: without it the request is met, at a cost of {cost:.12g}.",
            ]
    mend = "Ease more than one limit, offer more sites, or give a larger budget."
    return [*lines, f"No choice of sites was found that meets the request. {mend}"]


def _eased(site: Site) -> dict[str, Site]:
    """The site without each of its limits in turn, by the limit's flag."""
    eased = {}
    for flag, name, off in [("--max-cost", "max_cost", None), ("--connected", "connected", False)]:
        if site.options.get(name, off) is not off and site.options.get("min_coverage") is not None:
            eased[flag] = replace(site, options={**site.options, name: off})
    if site.scenario.min_spacing is not None:
        eased["--min-spacing"] = replace(site, scenario=replace(site.scenario, min_spacing=None))
    return eased


def _least_cost(site: Site, search: Search, control: Control) -> float | None:
    problem = site.problem(objectives=["coverage", "cost"])
    probe = replace(search.trial(), algorithm=problem.default_algorithm, parameters={})
    found = probe.run(problem, control, "Finding which limit binds")
    return float(problem.measure(found.X)["cost"].min()) if found.feasible else None
