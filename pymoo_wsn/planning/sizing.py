"""How many new sensors a required coverage takes."""

import bisect
import contextlib
import math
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
from pymoo_wsn.terms.measures import measure

MAX_NEW = 20_000
_GROWTH = 1.25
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
        lower_bound: The coverage bound proves that fewer new sensors than this cannot do.
        exact: Whether coverage is exact, and not counted on a raster.
    """

    target: float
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
            "(--min-coverage), such as 0.95."
        )
    target = checks.number("min_coverage", site.options["min_coverage"], 0, 1)
    scenario = site.scenario
    fewest = max(scenario.k - (scenario.n_sensors - scenario.new), 0)
    sizing = Sizing(target, _lower_bound(site, target, fewest), exact)

    def is_enough(count: int) -> bool:
        if count not in sizing.trials and not (control.stopped and sizing.trials):
            sizing.trials[count] = _try(site, count, search.trial(), control)
        return count in sizing.trials and sizing.trials[count].enough

    # Enough for any sound algorithm, and an end for one that cannot get there.
    ceiling = min(4 * sizing.lower_bound + 50, MAX_NEW)
    too_few, count = sizing.lower_bound - 1, sizing.lower_bound
    while not is_enough(count) and count < ceiling:
        too_few, count = count, min(max(math.ceil(count * _GROWTH), count + 1), ceiling)
    if is_enough(count):
        bisect.bisect_left(range(too_few + 1, count), True, key=is_enough)
        # The answer should not hang on a short run, so one fewer gets the whole budget.
        while (fewer := sizing.count - 1) >= sizing.lower_bound and not control.stopped:
            tries = [_try(site, fewer, search, control), sizing.trials.get(fewer)]
            sizing.trials[fewer] = max(filter(None, tries), key=lambda t: (t.feasible, t.coverage))
            if not sizing.trials[fewer].enough:
                break
    for share in _CURVE_SHARES:
        # These only fill in the picture, and a user's constraint may have no value for so few.
        with contextlib.suppress(ValueError):
            is_enough(max(round(share * sizing.count), fewest))
    return sizing


def _bound(site: Site, count: int) -> float:
    return coverage_bound(site.with_new(count).scenario, site.options.get("grid"))


def _lower_bound(site: Site, target: float, fewest: int) -> int:
    most = max(fewest, 1)
    while _bound(site, most) < target:
        if most == MAX_NEW:
            raise ValueError(
                f"A coverage of {target:g} takes more than {MAX_NEW:,} new sensors, the limit of "
                "--add auto; check --radius and the size of the field, or give --add a number."
            )
        most = min(2 * most, MAX_NEW)
    return bisect.bisect_left(range(most), target, lo=fewest, key=lambda n: _bound(site, n))


def _try(site: Site, count: int, search: Search, control: Control) -> Trial:
    sized = site.with_new(count)
    scenario, options = sized.scenario, site.options
    if scenario.encoding.n_var:
        problem = sized.problem(objectives=["coverage"], min_coverage=None)
        found = search.run(problem, control, f"Trying {count} new")
        X, feasible = found.X, found.feasible
    else:
        X = np.empty((1, 0))
        feasible = (
            not (degree := options.get("connected")) or not Network(scenario).gap(X, degree)[0]
        )
        for constraint in own_terms.entries(options, "constraints"):
            feasible = feasible and constraint._bound_to(scenario).value(X[0]) <= 0
    coverages = measure(scenario, X, grid=options.get("grid"))["coverage"]
    coverage = float(coverages.max())
    enough = feasible and coverage >= options["min_coverage"]
    return Trial(X[coverages.argmax()], coverage, _bound(site, count), feasible, enough)
