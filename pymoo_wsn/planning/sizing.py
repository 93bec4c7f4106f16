"""How many new sensors a required coverage takes."""

import bisect
import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pymoo_wsn.io.results import own_terms
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.bound import coverage_bound
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.search import Control, Search
from pymoo_wsn.report.labels import percent_bound
from pymoo_wsn.terms.measures import measure

MAX_NEW = 20_000
_GROWTH = 1.25
_ROUNDING = 1e-12
_CURVE_SHARES = (0, 0.25, 0.5, 0.75)


@dataclass(frozen=True)
class Trial:
    """The best layout found for one count of new sensors."""

    x: Floats
    coverage: float
    bound: float
    feasible: bool
    enough: bool


@dataclass(repr=False)
class Sizing:
    """The counts that were tried.

    Attributes:
        target: The coverage to reach, or None if the network only has to be connected.
        lower_bound: Fewer new sensors than this provably cannot do.
        exact: Whether coverage is exact, and not counted on a raster.
    """

    target: float | None
    lower_bound: int
    exact: bool
    trials: dict[int, Trial] = field(default_factory=dict)

    @property
    def count(self) -> int:
        """The smallest count that was enough or, if none was, the largest tried."""
        enough = [count for count, trial in self.trials.items() if trial.enough]
        return min(enough, default=max(self.trials))

    @property
    def met(self) -> bool:
        """Whether any count was enough."""
        return self.trials[self.count].enough

    @property
    def x(self) -> Floats:
        """The solution that was found for `count` new sensors."""
        return self.trials[self.count].x

    @property
    def coverage(self) -> float:
        """What that solution covers, from 0 to 1."""
        return self.trials[self.count].coverage

    def __repr__(self) -> str:
        return f"Sizing(count={self.count}, lower_bound={self.lower_bound}, met={self.met})"

    @property
    def curve(self) -> pd.DataFrame:
        """One row per count: `new`, `coverage`, `bound`, and whether it was `enough`."""
        rows = [(count, t.coverage, t.bound, t.enough) for count, t in sorted(self.trials.items())]
        return pd.DataFrame(rows, columns=["new", "coverage", "bound", "enough"])


class NothingToPlace(ValueError):
    """A sizing ended with no new sensor, and the site has no mobile ones."""

    def __init__(self, sizing: Sizing) -> None:
        super().__init__(sizing)
        self.sizing = sizing

    def __str__(self) -> str:
        if not self.sizing.met:
            return "The search was stopped before a new sensor was tried."
        return (
            "No new sensor is needed and none is mobile, so there is nothing to optimise; "
            "fewest_sensors gives the coverage of those in place."
        )


def size_network(site: Site, search: Search, control: Control) -> Sizing:
    """Search upwards from the proven lower bound, then bisect, then fill in the curve below."""
    exact = site.problem().coverage_is_exact  # First, as it refuses a site that takes no new ones.
    if site.options.get("min_coverage") is None:
        raise ValueError(
            "Finding the fewest sensors needs the coverage to reach; give min_coverage "
            "(--min-coverage), such as 0.95, or ask only that the network be --connected."
        )
    target = checks.number("min_coverage", site.options["min_coverage"], 0, 1)
    scenario = site.scenario
    fewest = max(scenario.k - (scenario.n_sensors - scenario.new), 0)
    sizing = Sizing(target, _lower_bound(site, target, fewest), exact)
    is_enough = trying(site, sizing, search, control)
    too_few, count = grow(site, sizing.lower_bound, is_enough)
    if is_enough(count):
        bisect.bisect_left(range(too_few + 1, count), True, key=is_enough)
        # The answer should not hang on a short run, so one fewer gets the whole budget.
        while (fewer := sizing.count - 1) >= sizing.lower_bound and not control.stopped:
            tries = [_try_count(site, fewer, search, control), sizing.trials.get(fewer)]
            sizing.trials[fewer] = max(filter(None, tries), key=lambda t: (t.feasible, t.coverage))
            if not sizing.trials[fewer].enough:
                break
    for share in _CURVE_SHARES:
        # These only fill in the picture, and a user's constraint may have no value for so few.
        with contextlib.suppress(ValueError):
            is_enough(max(round(share * sizing.count), fewest))
    return sizing


def trying(site: Site, sizing: Sizing, search: Search, control: Control) -> Callable[[int], bool]:
    """A test of whether a count is enough, which adds a short run to `sizing` if need be."""

    def is_enough(count: int) -> bool:
        if count not in sizing.trials and not (control.stopped and sizing.trials):
            sizing.trials[count] = _try_count(site, count, search.trial(), control)
        return count in sizing.trials and sizing.trials[count].enough

    return is_enough


def grow(site: Site, count: int, is_enough: Callable[[int], bool]) -> tuple[int, int]:
    """Raise `count` until it is enough or hopeless; returns the count before it, and that one."""
    # Enough for any sound algorithm, and an end for one that cannot get there.
    too_few, ceiling = count - 1, min(4 * count + 50, MAX_NEW)
    while not is_enough(count) and count < ceiling:
        steps = range(count + 1, min(max(math.ceil(count * _GROWTH), count + 1), ceiling) + 1)
        fitting = bisect.bisect_left(steps, True, key=lambda n: _is_crowded(site, n))
        if not fitting:
            break
        too_few, count = count, steps[fitting - 1]
    return too_few, count


def _is_crowded(site: Site, count: int) -> bool:
    """Whether this many new sensors provably cannot keep the least spacing."""
    if site.scenario.min_spacing is None:
        return False
    from pymoo_wsn.metrics.packing import spacing_obstacle

    return spacing_obstacle(site.with_new(count).scenario) is not None


def _bound(site: Site, count: int) -> float:
    return coverage_bound(site.with_new(count).scenario, site.options.get("grid"))


def _lower_bound(site: Site, target: float, fewest: int) -> int:
    most = max(fewest, 1)
    before = -1.0
    while (bound := _bound(site, most)) < target - _ROUNDING:
        if most == MAX_NEW and bound <= before:
            what = "field" if site.scenario.demand is None else "demand"
            raise ValueError(
                f"No number of sensors reaches a coverage of {target:g}: at most "
                f"{percent_bound(bound)} of the {what} is in range of where they may stand; lower "
                "--min-coverage, or raise --radius."
            )
        if most == MAX_NEW:
            raise ValueError(
                f"A coverage of {target:g} takes more than {MAX_NEW:,} new sensors, the limit of "
                "--add auto; check --radius and the size of the field, or give --add a number."
            )
        before, most = bound, min(2 * most, MAX_NEW)
    least = target - _ROUNDING
    return bisect.bisect_left(range(most), least, lo=fewest, key=lambda n: _bound(site, n))


def _try_count(site: Site, count: int, search: Search, control: Control) -> Trial:
    """Search for the most coverage with `count` new sensors."""
    sized = site.with_new(count)
    if not sized.scenario.encoding.n_var:
        return trial_of(sized, np.empty((1, 0)), None)
    problem = sized.problem(objectives=["coverage"], min_coverage=None)
    found = search.run(problem, control, f"Trying {count} new")
    return trial_of(sized, found.X, found.feasible)


def trial_of(site: Site, X: Floats, feasible: bool | None) -> Trial:
    """The best of the solutions `X`. `feasible` is None where no sensor is free."""
    scenario, options = site.scenario, site.options
    if feasible is None:
        degree = options.get("connected")
        feasible = not degree or not Network(scenario).gap(X, degree)[0]
        for constraint in own_terms.entries(options, "constraints"):
            feasible = feasible and constraint._bound_to(scenario).value(X[0]) <= 0
    coverages = measure(scenario, X, grid=options.get("grid"))["coverage"]
    coverage, bound = float(coverages.max()), _bound(site, scenario.new)
    enough = feasible and coverage >= (options.get("min_coverage") or 0)
    return Trial(X[coverages.argmax()], coverage, bound, feasible, enough)
