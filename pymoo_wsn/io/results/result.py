"""A finished run: its site, its front and the chosen solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import moocore
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.io.results import choosing, measuring
from pymoo_wsn.io.results.uncovered import uncovered_table
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.quantity import Quantity

if TYPE_CHECKING:
    from pymoo_wsn.io.scenarios.site import Site
    from pymoo_wsn.problems.base import SensorProblem

_PACKAGES = ("pymoo-wsn", "pymoo", "numpy", "numba", "scipy", "shapely", "pyproj")


@dataclass(frozen=True, eq=False)
class ResultData:
    """What a result folder holds. A solution's number is its row in `X` and `front`, from 0.

    Attributes:
        front: The measures in physical units, as `measuring.reported_measures` gives them.
        quantities: What each column of `front` means: its label, unit and direction.
        objectives: The columns of `front` that were optimised.
        start: The measures before any sensor is moved or added; empty if there is no such layout.
        movement: What the movement column is: "rms", "mean", "total" or "max".
        exact: Whether coverage is exact, and not counted on a raster.
        run: algorithm, parameters, seed, versions and details, as in run.json.
        title: Heads the page.
        run_notes: Remarks on the run, such as a limit that was not met.
        limits: The limits by which the solution was chosen, if any.
        folder: Where the result was read from.
        attachments: That folder's further files, such as sizing.csv, by name.
    """

    site: "Site"
    X: Floats
    front: pd.DataFrame
    quantities: Mapping[str, Quantity]
    objectives: tuple[str, ...]
    start: Mapping[str, float]
    chosen: int
    movement: str = "rms"
    exact: bool = True
    run: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    run_notes: tuple[str, ...] = ()
    limits: Mapping[str, float] = field(default_factory=dict)
    folder: Path | None = None
    attachments: Mapping[str, bytes] = field(default_factory=dict)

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
        """Measure `X`, keep what is still non-dominated, sort it and choose a plan."""
        X = problem.encoding.rows(X)
        front = measuring.reported_measures(problem, X)
        objectives, quantities = tuple(problem.objectives), dict(problem.quantities)
        # Ranks, because a cut-off network has an infinite cost.
        ranks = pd.DataFrame(choosing.costs(front, quantities, objectives)).rank().to_numpy()
        rows = np.flatnonzero(moocore.is_nondominated(ranks))
        order = choosing.shares_first(quantities, objectives)
        rows = rows[np.lexsort(front[order].to_numpy(float)[rows].T[::-1])]
        run = {
            "algorithm": algorithm,
            "parameters": dict(parameters or {}),
            "seed": seed,
            "versions": {name: metadata.version(name) for name in _PACKAGES},
            "details": dict(details or {}),
        }
        result = cls(
            site=site,
            X=X[rows],
            front=front.iloc[rows].reset_index(drop=True),
            quantities=quantities,
            objectives=objectives,
            start=measuring.reported_start(problem),
            chosen=0,
            movement=problem.movement,
            exact=problem.coverage_is_exact,
            run=run,
            title=title,
            run_notes=tuple(notes),
        )
        vars(result)["problem"] = problem
        return result._with(chosen=result.default_choice())

    def _with(self, **changes: Any) -> Self:
        """A copy for the same site. It keeps the problem, which can be costly to make."""
        twin = replace(self, **changes)
        vars(twin)["problem"] = self.problem
        return twin

    @property
    def x(self) -> Floats:
        """The chosen solution."""
        return self.X[self.chosen]

    @cached_property
    def problem(self) -> "SensorProblem":
        """The pymoo problem of the site."""
        return self.site.problem()

    def layout(self, solution: int | None = None) -> Layout:
        """Where the sensors stand in a solution, by default the chosen one.

        Args:
            solution: A row number of `front`.

        Returns:
            A layout, whose `positions` are (n_sensors, 2) metres in the order of `site.ids`.
            For sectors, its `headings` are (n_sensors,) degrees clockwise from +y. With candidate
            sites it has only the sensors that stand: `numbers` are their places in `site.ids`,
            and `radii` their radii.

        Raises:
            ValueError: If there is no such solution.

        Example:
            >>> result = wsn.optimize_site(field="9x9", radius=2, add=3, evaluations=9)
            >>> result.layout().positions.shape
            (3, 2)
        """
        row = self.chosen if solution is None else solution
        x = self.X[checks.whole("solution", row, 0, len(self.X) - 1)]
        return self.problem.encoding.layout(x)

    def _deployed(self) -> tuple["Site", Floats]:
        """A site that has just the sensors of the chosen solution, and their solution in it."""
        return measuring.deployed_site(self.site, self.problem, self.x)

    @property
    def move_measure(self) -> str | None:
        """The column of `front` that combines the lengths of the moves, if there is one."""
        return next((n for n, q in self.quantities.items() if q.of_moves and q.unit == "m"), None)

    @property
    def met(self) -> bool:
        """Whether the solutions keep every constraint; if not, there is only the nearest miss."""
        return self.run.get("details", {}).get("request_met", True)

    @cached_property
    def cut_off(self) -> NDArray[np.bool_]:
        """(n,) whether a solution lacks a measure because a sensor has no path to the sink."""
        return ~choosing.is_defined(self.front)

    @cached_property
    def uncovered(self) -> pd.DataFrame:
        """The table of uncovered.csv: the items of the demand that the chosen solution does not
        wholly cover, with the most missing weight first. Without a demand it has no rows."""
        problem = self.problem
        return uncovered_table(
            self.site, problem.demand_covered(self.x), problem.demand_reachable()
        )

    def default_choice(self) -> int:
        """The solution to take when nobody says which."""
        problem, front = self.problem, self.front
        if problem.is_binary:
            asked = {"coverage": "min_coverage", "cost": "max_cost"}
            limits = {name: self.site.options.get(option) for name, option in asked.items()}
            return choosing.among_sites(front, self.quantities, self.objectives, limits)
        return choosing.default(
            front, self.quantities, self.objectives, self.start, problem.must_cover
        )
