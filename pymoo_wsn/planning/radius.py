"""The least radius at which a site's sensors reach a coverage."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pymoo_wsn.algorithms.front_tracer.effort import default_evaluations
from pymoo_wsn.algorithms.front_tracer.tracer import FrontTracer
from pymoo_wsn.io.scenarios.keywords import with_settings
from pymoo_wsn.io.scenarios.open_radius import TO_BE_FOUND, NoRadius
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.bound import coverage_bound
from pymoo_wsn.metrics.coverage import reference_metric
from pymoo_wsn.metrics.covering import covering_radius
from pymoo_wsn.metrics.exact import ExactCoverage
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.planning.questions import as_site
from pymoo_wsn.planning.search import FRONT_TRACER, Control, Progress, Search

_FIRST_TRY = 1.03  # times the lower bound
_CUTS = (0.002, 0.0003)  # of the radius: a full search tries these in turn, while it gains
_MOST_SEARCHES = 6
_DESCENTS, _DESCENT_EVALUATIONS = 10, 250
_PRECISION, _RASTER_PRECISION = 1e-7, 2e-3  # of the radius
_SMALLEST = 1e-6  # of the site's diagonal
_ROUNDING = 1e-12


class SmallestRadius(NamedTuple):
    """A radius in metres, a solution and its coverage, and a radius that is provably too small."""

    radius: float
    x: Floats
    coverage: float
    lower_bound: float


@with_settings(default=None)
def smallest_radius(
    site: Any = None,
    min_coverage: float | None = None,
    *,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> SmallestRadius:
    """Find the least radius, the same for all sensors, at which FrontTracer reaches a coverage.

    It searches with a radius just below the smallest so far, and repeats this until it fails. Short
    descents shrink the radius of each layout that it finds. The site's own radius is ignored. The
    keywords after `progress` are those of `load_site`, for a site that is loaded here.

    Args:
        site: What `load_site` returns, or its `source`, or a `Scenario`.
        min_coverage: The coverage to reach, above 0 and at most 1. By default it is that of the
            scenario file, or else 1.
        evaluations: The budget of each search, of which there are at most six.
        seconds: The same budget as a time.
        seed: Seeds the search (0 by default), and the random layout of a site that is loaded here.
        progress: A function that is called after each generation, with a label for the current
            run and the share of it that is done.
        {settings}

    Returns:
        A named tuple of the `radius` in metres, the solution `x`, its `coverage`, and a
        `lower_bound`: no smaller radius can reach the coverage.

    Raises:
        ValueError: If the site cannot be read or has sensors of different radii, or if no radius
            reaches the coverage, as when walls hide too much.

    Example:
        >>> found = wsn.smallest_radius(field="10x10", add=4, evaluations=500)
        >>> round(found.radius, 4)  # half the diagonal of a quarter
        3.5355
    """
    if not isinstance(site, Site | Scenario):
        settings["seed"] = seed
    search = Search(FrontTracer(), seed=seed or 0, seconds=seconds, evaluations=evaluations)
    return find_radius(_at_any_radius(site, settings), min_coverage, search, Control.of(progress))


def _at_any_radius(source: Any, settings: dict[str, Any]) -> Site:
    """The site of `source`, which need not have a radius."""
    try:
        return as_site(source, **settings)
    except NoRadius:
        return as_site(source, **settings | {"radius": TO_BE_FOUND})


def find_radius(
    site: Site, min_coverage: float | None, search: Search, control: Control
) -> SmallestRadius:
    """`smallest_radius` with any algorithm for the full searches."""
    if site.n_candidates:
        raise ValueError("--radius auto does not apply to candidate sites; give a radius.")
    if site.options.get("connected") and not site.scenario.encoding.n_var:
        raise ValueError(
            "No sensor is free, so no radius can change whether the network is connected; leave "
            "out --connected and --survive-failure, or add relays with --add N."
        )
    wanted = site.options.get("min_coverage") if min_coverage is None else min_coverage
    shrinking = _Shrinking(
        site, checks.positive("min_coverage", 1 if wanted is None else wanted, 1)
    )
    lower = shrinking.least(lambda r: shrinking.bound(r) >= shrinking.target)
    if lower == math.inf:
        raise ValueError(
            f"No radius reaches a coverage of {shrinking.target:g}: at most "
            f"{shrinking.bound(shrinking.largest):.4g} can be seen; lower it, or add sensors."
        )
    best, x, cuts, radius = math.inf, np.empty(0), list(_CUTS), _FIRST_TRY * lower
    for _ in range(_MOST_SEARCHES):
        found = shrinking.search(radius, search, control)
        tight, found = shrinking.shrunk(found, lower, control)
        if tight > best * (1 - cuts[0] / 2):
            cuts.pop(0)
        if tight < best:
            best, x = tight, found
        if not cuts or control.stopped or not len(found) or best <= lower * (1 + _CUTS[-1]):
            break
        radius = min(2 * radius, shrinking.largest) if best == math.inf else best * (1 - cuts[0])
    if best == math.inf:
        raise ValueError(
            f"No layout was found that reaches a coverage of {shrinking.target:g} at any radius; "
            "lower it, add sensors, or give a longer budget."
        )
    return SmallestRadius(best, x, shrinking.coverage(best, x), min(lower, best))


def with_radius(site: Site, radius: float) -> Site:
    """`site` with this radius for every sensor."""
    scenario = dataclasses.replace(site.scenario, sensing=site.scenario.sensing.with_radius(radius))
    return dataclasses.replace(site, scenario=scenario)


class _Shrinking:
    """One site at any radius."""

    def __init__(self, site: Site, target: float) -> None:
        scenario, self._site, self.target = site.scenario, site, target
        if (
            np.ptp(scenario.radii)
            or not scenario.sensing.is_binary
            or site.measurer().coverage_bound(None) is None
        ):
            raise ValueError(
                "The smallest radius is found for discs, squares or sectors of one radius, and "
                "not for events; leave out the other radii, the sensing model or the events."
            )
        left, bottom, right, top = scenario.field.bounds
        corners = np.vstack([(left, bottom), (right, top), scenario.stationary, scenario.mobile])
        self.largest = 2 * float(np.hypot(*np.ptp(corners, axis=0)))
        reference = reference_metric(scenario)
        self._precision = _PRECISION if reference.is_exact else _RASTER_PRECISION
        self._is_covering = type(reference) is ExactCoverage and target == 1 and scenario.k == 1

    def bound(self, radius: float) -> float:
        return coverage_bound(with_radius(self._site, radius).scenario)

    def coverage(self, radius: float, x: Floats) -> float:
        return float(reference_metric(with_radius(self._site, radius).scenario).values(x)[0])

    def least(self, holds: Callable[[float], bool], low: float = 0.0) -> float:
        """The least radius at which something `holds` that then goes on holding; or infinity."""
        low, high = max(low, _SMALLEST * self.largest), self.largest
        if not holds(high):
            return math.inf
        while high > low * (1 + self._precision):
            middle = max(math.sqrt(low * high), high / 4)
            low, high = (low, middle) if holds(middle) else (middle, high)
        return high

    def search(self, radius: float, search: Search, control: Control) -> Floats | None:
        """The best solution at this radius, or None if none meets the site's constraints."""
        site = with_radius(self._site, radius)
        if not site.scenario.encoding.n_var:
            return np.empty(0)
        problem = site.problem(objectives=["coverage"], min_coverage=None, grid=None)
        if search.name in (FRONT_TRACER, "FrontTracer") and not (
            search.seconds or search.evaluations
        ):
            # These searches fail by a hair on purpose, and a default run would then go on for long.
            search = dataclasses.replace(search, evaluations=default_evaluations(problem))
        found = search.run(problem, control, f"Trying {radius:.6g} m")
        return found.X[0] if found.feasible else None

    def shrunk(self, x: Floats | None, lower: float, control: Control) -> tuple[float, Floats]:
        """The least radius that descents from `x` reach, and the solution there."""
        if x is None:
            return math.inf, np.zeros(1)
        best, failed = self._tight(x, lower), lower
        for _ in range(_DESCENTS if len(x) and best < math.inf else 0):
            if control.stopped or best <= failed * (1 + self._precision):
                break
            # Just below the least radius, the least uncovered area is at the best layout.
            radius = best - (best - failed) / 3
            descent = Search(FrontTracer(sampling=x), evaluations=_DESCENT_EVALUATIONS)
            found = self.search(radius, descent, control)
            tight = math.inf if found is None else self._tight(found, lower)
            failed = radius if tight > radius else failed
            if found is not None and tight < best:
                best, x = tight, found
        return best, x

    def _tight(self, x: Floats, lower: float) -> float:
        scenario = self._site.scenario
        if self._is_covering:
            return covering_radius(scenario.field.polygon, scenario.positions(x)) * (1 + _ROUNDING)
        return self.least(lambda radius: self.coverage(radius, x) >= self.target, lower)
