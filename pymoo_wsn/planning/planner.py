"""The public functions that take a site and a request, and search."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pymoo.core.algorithm import Algorithm

from pymoo_wsn.io.scenarios.keywords import with_settings
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.scenario import MAX_DEGREE, Scenario
from pymoo_wsn.planning.plan_making import find_count, make_plan
from pymoo_wsn.planning.questions import as_site
from pymoo_wsn.planning.result import Result
from pymoo_wsn.planning.search import FRONT_TRACER, Control, Progress, Search
from pymoo_wsn.planning.sizing import Sizing


@with_settings(default=None)
def optimize_site(
    site: Any = None,
    algorithm: str | Algorithm | None = None,
    *,
    add: int | str | None = None,
    objectives: Any = None,
    constraints: Sequence[Any] | None = None,
    movement: str | None = None,
    min_coverage: float | None = None,
    max_cost: float | None = None,
    connected: bool | int | None = None,
    grid: float | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    title: str | None = None,
    **settings: Any,
) -> Result:
    """Find the front for a site and choose a plan from it, as ``pymoo-wsn optimize`` does.

    An argument that is None keeps what the site or its scenario file says. No file is written.
    The keywords after `title` are those of `load_site`, for a site that is loaded here.

    Args:
        site: What `load_site` returns, or its `source`, or a `Scenario`.
        algorithm: A name that `get_algorithm` knows, or a pymoo algorithm, which is copied. The
            default is the problem's: "front-tracer", or "optimal-dispatch" for events, or
            "optimal-cover" or "seeded-nsga2" for candidate sites.
        add: How many new sensors to place, or "auto" for the fewest that reach `min_coverage`.
            With `connected` and no `min_coverage`, "auto" is the fewest that join the network.
        objectives: Names of built-in objectives and any `Objective` of yours, as in
            `DeploymentProblem`. By default all the built-in ones that apply.
        constraints: A list of your own `Constraint` objects.
        movement: How distances are combined: "rms", "mean", "total" or "max".
        min_coverage: The least coverage of a solution, from 0 to 1.
        max_cost: The most that the chosen candidate sites may cost together.
        connected: Whether every sensor must stay linked within the radio's range. With 2, it must
            still be so after any one other sensor has failed.
        grid: Search on a raster with this spacing in metres. Results are still scored in full.
        evaluations: The most evaluations that the search may use.
        seconds: The most time that it may use. With neither budget it stops by its own rule.
        seed: Seeds the search (0 by default), and the random layout of a site that is loaded here.
        parameters: Keywords for an algorithm that is given by name, such as ``{"pop_size": 50}``.
        progress: A function that is called after each generation, with a label for the current
            run and the share of it that is done.
        title: The heading of the page. By default it is the name of the source.
        {settings}

    Returns:
        A `Result`. If no solution keeps the constraints, it holds the nearest miss, its `met` is
        False, and its `notes` name the limit that binds.

    Raises:
        ValueError: If the site cannot be read, if an argument is not valid, if the algorithm
            cannot take the problem, or if there is no sensor to move, place or aim. The last can
            follow from ``add="auto"`` when the stationary sensors suffice.

    Example:
        >>> result = wsn.optimize_site(field="30x20", radius=6, add=4, evaluations=300)
        >>> result.plan["id"].tolist()
        ['new-1', 'new-2', 'new-3', 'new-4']
        >>> bool(result.front["coverage"].max() > 0.6)
        True
    """
    auto = isinstance(add, str)
    if auto and add != "auto":
        raise ValueError(f"add is {add!r}; give a whole number, or 'auto'.")
    if title is None:
        title = Path(site).name if isinstance(site, str | os.PathLike) else ""
    site = _prepared(
        site,
        add,
        seed,
        settings,
        objectives=objectives,
        constraints=constraints,
        movement=movement,
        min_coverage=min_coverage,
        max_cost=max_cost,
        connected=connected,
        grid=grid,
    )
    search = search_for(site, algorithm, parameters, seed, seconds, evaluations)
    return make_plan(site, search, Control.of(progress), auto, str(title))


@with_settings(default=None)
def fewest_sensors(
    site: Any = None,
    min_coverage: float | None = None,
    algorithm: str | Algorithm | None = None,
    *,
    constraints: Sequence[Any] | None = None,
    connected: bool | int | None = None,
    grid: float | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Sizing:
    """Find the fewest new sensors with which an algorithm reaches a coverage.

    The search starts at the smallest count that `coverage_bound` allows, grows it until it is
    enough, and bisects. Any new sensors that the site has already are replaced. The keywords
    after `progress` are those of `load_site`, for a site that is loaded here.

    Args:
        site: What `load_site` returns, or its `source`, or a `Scenario`.
        min_coverage: The coverage to reach, from 0 to 1. By default that of the scenario file.
        algorithm: A name that `get_algorithm` knows, or a pymoo algorithm, which is copied for
            each run. The default is "front-tracer".
        constraints: A list of your own `Constraint` objects, which must hold too.
        connected: Whether every sensor must also be linked within the radio's range, or 2 to
            survive a failure. With no `min_coverage`, this finds the fewest that join the network.
        grid: Search on a raster with this spacing in metres. Results are still scored in full.
        evaluations: The budget for the count just below the answer. Other counts get a quarter of
            it, or 8,000 evaluations if no budget is given.
        seconds: The same budget as a time.
        seed: Seeds the search (0 by default), and the random layout of a site that is loaded here.
        parameters: Keywords for an algorithm that is given by name.
        progress: A function that is called after each generation, with a label for the current
            run and the share of it that is done.
        {settings}

    Returns:
        An object with these attributes:

        - `count`: the fewest new sensors that were enough or, if `met` is False, the most tried.
        - `lower_bound`: fewer new sensors than this provably cannot reach the coverage.
        - `x` and `coverage`: the solution that was found for `count`, and what it covers.
        - `curve`: a DataFrame with `new`, `coverage`, `bound` and `enough` for each count tried.

    Raises:
        ValueError: If the site cannot be read or has events, if there is neither `min_coverage`
            nor `connected`, or if more than 20,000 new sensors are needed.

    Example:
        >>> sizing = wsn.fewest_sensors(None, 0.999, field="10x10", radius=3.7, evaluations=2000)
        >>> sizing.count, sizing.lower_bound
        (4, 3)
    """
    options = {"constraints": constraints, "connected": connected, "grid": grid}
    site = _prepared(site, "auto", seed, settings, min_coverage=min_coverage, **options)
    search = search_for(site, algorithm, parameters, seed, seconds, evaluations)
    return find_count(site, search, Control.of(progress))


def _prepared(
    source: Any, add: Any, seed: int | None, settings: dict[str, Any], **options: Any
) -> Site:
    """The site of `source`, with `add` new sensors and the problem's `options` that are given."""
    # Until the count is known, there are enough for any k.
    count = MAX_DEGREE if isinstance(add, str) else add
    if isinstance(source, Site | Scenario):
        site = as_site(source, **settings)
        if site.n_candidates and count:
            raise ValueError(
                "The chosen sites are the new sensors, so --add does not apply; give "
                "--min-coverage for the cheapest sites that reach it, or --max-cost for a budget."
            )
        site = site if count is None else site.with_new(count)
    else:
        site = as_site(source, add=count, seed=seed, **settings)
    if isinstance(options.get("objectives"), str):
        options["objectives"] = [name.strip() for name in options["objectives"].split(",")]
    # The problem is made more than once, which would use up a generator.
    given = {
        name: list(value) if isinstance(value, Iterator) else value
        for name, value in options.items()
        if value is not None
    }
    return replace(site, options={**site.options, **given}) if given else site


def search_for(
    site: Site,
    algorithm: str | Algorithm | None,
    parameters: Mapping[str, Any] | None,
    seed: int | None,
    seconds: float | None,
    evaluations: int | None,
) -> Search:
    """The search with these settings, and the problem's own algorithm if none is given."""
    if algorithm is None:
        is_empty = not (site.scenario.encoding.n_var or site.n_candidates)
        algorithm = FRONT_TRACER if is_empty else site.problem().default_algorithm
    if seed is None:
        seed = getattr(algorithm, "seed", None) or 0
    return Search(algorithm, {} if parameters is None else parameters, seed, seconds, evaluations)
