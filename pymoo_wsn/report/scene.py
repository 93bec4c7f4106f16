"""What one map shows, in the same terms for every kind of problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.io.results.measuring import start_layout, unaimed
from pymoo_wsn.io.scenarios.site import with_new
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem


class Scene(NamedTuple):
    """One solution, or the sensors as they stand.

    Attributes:
        scenario: The site as it was given.
        roster: A scenario with every sensor that could stand, which `numbers` refers to.
        layout: The sensors that do stand.
        standing: A scenario with just those, or None if they are too few to make one.
        x: Their solution in `standing`.
        unknown: The sensors whose headings are still to be chosen.
    """

    scenario: Scenario
    roster: Scenario
    layout: Layout
    standing: Scenario | None
    x: Floats
    unknown: tuple[int, ...] = ()

    @property
    def numbers(self) -> NDArray[np.intp]:
        """The number in `roster` of each sensor of `layout`."""
        numbers = self.layout.numbers
        return np.arange(len(self.layout.positions)) if numbers is None else numbers

    @property
    def has_sites(self) -> bool:
        """Whether a solution chooses among candidate sites."""
        return self.roster is not self.scenario

    @property
    def vacant(self) -> NDArray[np.intp]:
        """The numbers of the sites that are not chosen."""
        every = np.arange(self.roster.n_sensors if self.has_sites else 0)
        return np.setdiff1d(every, self.numbers)


def scene_of(subject: Scenario | SensorProblem, x: ArrayLike | None = None) -> Scene:
    """The scene of the solution `x` or, without one, of the sensors as they stand."""
    scenario = subject if isinstance(subject, Scenario) else subject.scenario
    roster = getattr(subject.encoding, "candidates", scenario)
    if x is None:
        layout = start_layout(scenario)
        standing = None
        if len(layout.positions):
            standing = with_new(scenario, 0) if scenario.new else scenario
        x = standing.encoding.solution(layout) if standing else np.zeros(0)
        return Scene(scenario, roster, layout, standing, x, tuple(unaimed(scenario).tolist()))
    layout = subject.encoding.layout(x)
    standing, x = (scenario, x) if isinstance(subject, Scenario) else subject.deployed(x)
    x = np.asarray(x, dtype=float)
    return Scene(scenario, roster, layout, standing if len(layout.positions) else None, x)
