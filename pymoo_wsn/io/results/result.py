"""A finished run: its site, its front and the chosen solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import TYPE_CHECKING, Any, Self

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pymoo_wsn.io.results import choosing
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    from pymoo_wsn.io.scenarios.site import Site
    from pymoo_wsn.problems.base import SensorProblem

_PACKAGES = ("pymoo-wsn", "pymoo", "numpy", "numba", "scipy", "shapely", "pyproj")


@dataclass(frozen=True, eq=False)
class Result:
    """What a result folder holds. A solution's number is its row in `X` and `front`, from 0.

    Attributes:
        front: The judged measures, in physical units.
        objectives: The columns of `front` that were optimised.
        start: The measures before any sensor is moved or added; empty if there is no such layout.
        movement: What the movement column is: "rms", "mean", "total" or "max".
        run: algorithm, parameters, seed, versions and details, as in run.json.
        title: Heads the page.
        notes: Remarks for the reader of the page, such as a limit that was not met.
    """

    site: "Site"
    X: Floats
    front: pd.DataFrame
    objectives: tuple[str, ...]
    start: Mapping[str, float]
    chosen: int
    movement: str = "rms"
    run: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        site: "Site",
        problem: "SensorProblem",
        X: ArrayLike,
        *,
        algorithm: str,
        parameters: Mapping[str, Any] | None = None,
        seed: int | None = None,
        details: Mapping[str, Any] | None = None,
        title: str = "",
        notes: Sequence[str] = (),
    ) -> Self:
        """Judge `X`, keep what is still non-dominated, sort it by coverage and choose a plan."""
        X = np.atleast_2d(np.asarray(X, dtype=float))
        front = problem.measure(X, exact=True)
        objectives = tuple(problem.objectives)
        # Ranks, because a cut-off network has infinite energy.
        ranks = pd.DataFrame(choosing.costs(front, objectives)).rank(na_option="bottom").to_numpy()
        rows = np.flatnonzero(moocore.is_nondominated(ranks))
        order = sorted(objectives, key=lambda name: name != "coverage")
        rows = rows[np.lexsort(front[order].to_numpy(float)[rows].T[::-1])]
        front = front.iloc[rows].reset_index(drop=True)
        start = start_measures(problem)
        run = {
            "algorithm": algorithm,
            "parameters": dict(parameters or {}),
            "seed": seed,
            "versions": {name: metadata.version(name) for name in _PACKAGES},
            "details": dict(details or {}),
        }
        return cls(
            site=site,
            X=X[rows],
            front=front,
            objectives=objectives,
            start=start,
            chosen=choosing.default(front, objectives, start, site.events is not None),
            movement=getattr(problem, "movement", "rms"),
            run=run,
            title=title,
            notes=tuple(notes),
        )

    @property
    def x(self) -> Floats:
        """The chosen solution."""
        return self.X[self.chosen]

    def choose(
        self,
        solution: int | None = None,
        *,
        min_coverage: float | None = None,
        max_movement: float | None = None,
        max_energy: float | None = None,
    ) -> Self:
        """This result with another solution chosen: by number, by limits, or else the default."""
        limits = {}
        if min_coverage is not None:
            limits["coverage"] = checks.number("min_coverage", min_coverage, 0, 1)
        if max_movement is not None:
            limits["movement"] = checks.number("max_movement", max_movement, 0)
        if max_energy is not None:
            limits["energy"] = checks.number("max_energy", max_energy, 0)
        if solution is not None and limits:
            raise ValueError("A solution's number and a limit were both given; give one of them.")
        if solution is not None:
            chosen = checks.whole("solution", solution, 0, len(self.X) - 1)
        elif limits:
            chosen = choosing.within_limits(self.front, self.objectives, limits)
        else:
            events = self.site.events is not None
            chosen = choosing.default(self.front, self.objectives, self.start, events)
        return replace(self, chosen=chosen)


def start_measures(problem: "SensorProblem") -> dict[str, float]:
    """The judged measures of the sensors as they stand, without the new ones."""
    from pymoo_wsn.metrics.measures import measure

    standing = without_new(problem.scenario)
    now = problem.scenario.mobile.reshape(1, -1)
    if standing is problem.scenario:
        table = problem.measure(now, exact=True)
    elif standing is None:
        return {}
    else:
        table = measure(standing, now)
    return {name: float(value) for name, value in table.iloc[0].items()}


def without_new(scenario: Scenario) -> Scenario | None:
    """The scenario as it stands; None if it has fewer than k sensors, and so covers nothing."""
    placed = scenario.n_sensors - scenario.new
    if scenario.new == 0:
        return scenario
    if placed < scenario.k:
        return None
    sensing = replace(scenario.sensing, radius=scenario.radii[:placed])
    return replace(scenario, sensing=sensing, new=0)
