"""A result as users hold it: one that can choose a plan, and save itself."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Self

import pandas as pd

from pymoo_wsn.io.results import choosing, result_files
from pymoo_wsn.io.results.plan import plan_table, waypoints_table
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.model import checks
from pymoo_wsn.planning.sizing import Sizing
from pymoo_wsn.planning.sizing_files import sizing_files
from pymoo_wsn.report import folder as result_folder
from pymoo_wsn.report.notes import all_notes


@dataclass(frozen=True, eq=False, repr=False)
class Result(ResultData):
    """A front of solutions for a site, one of which is chosen as the plan.

    `optimize_site` and `read_result` return one. A solution's number is its row in `X` and in
    `front`, from 0. A result never changes: `pick` returns another.

    Attributes:
        site: The site that was optimised, with its `scenario` and `ids`.
        problem: Its pymoo problem. After `read_result` your own terms in it have no code, and
            refuse to be evaluated.
        X: (n, n_var) the solutions, in the scenario's metres, or True for each chosen site.
        front: A DataFrame with one row per solution, in physical units. Energy is infinite where
            a sensor has no path to the sink.
        quantities: For each column of `front`, its `label`, its `unit` and whether to `maximize`.
        exact: Whether coverage is exact. If not, it was counted on a fine raster or on samples.
        objectives: The names of the columns of `front` that were optimised.
        start: The measures before any sensor is moved or added. It is empty if fewer than k
            sensors are in place, or if one of them has no heading.
        chosen: The number of the chosen solution.
        x: (n_var,) the chosen solution.
        plan: A DataFrame that says where each sensor goes in the chosen solution.
        waypoints: A DataFrame with the corners of each path in the chosen solution.
        uncovered: A DataFrame with the items of a demand that the chosen solution misses.
        met: Whether the solutions keep every constraint. If not, there is one solution, the
            nearest miss, and `notes` says why.
        notes: Warnings about the front and the chosen solution, as sentences.
        run: The `algorithm`, its `parameters`, the `seed`, package `versions` and `details`.
        sizing: After ``optimize_site(add="auto")``, what `fewest_sensors` returns.

    Example:
        >>> result = wsn.optimize_site("relocation", evaluations=300)
        >>> result.objectives
        ('coverage', 'movement')
        >>> list(result.plan.columns)
        ['id', 'x', 'y', 'target_x', 'target_y', 'distance']
    """

    sizing: Sizing | None = None

    @property
    def plan(self) -> pd.DataFrame:
        """The table of plan.csv, with one row per sensor.

        `x`, `y`, `target_x` and `target_y` are in the coordinates of the input, and `x` and `y`
        are NaN for a new sensor. `distance` is the length of the path in metres. Sectors have a
        `heading`, in degrees clockwise from true north. With candidate sites the rows are the
        stationary sensors and the chosen sites, each with its `cost` and `radius`.
        """
        return plan_table(self.site, self.layout())

    @property
    def waypoints(self) -> pd.DataFrame:
        """The table of waypoints.csv: the start, each bend and the target of every move.

        `waypoint` counts from 0 along each path, `x` and `y` are in the coordinates of the input,
        and `distance` is the metres gone so far.
        """
        return waypoints_table(self.site, self.layout())

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the front and the chosen solution, as sentences."""
        return all_notes(self)

    def pick(
        self,
        solution: int | None = None,
        *,
        min_coverage: float | None = None,
        max_movement: float | None = None,
        max_energy: float | None = None,
        max_cost: float | None = None,
        limits: Mapping[str, float] | None = None,
    ) -> Self:
        """Choose another solution, by its number or by limits. No file is written.

        The solutions within the limits are ranked by the first objective on which you set no limit,
        and the best is taken. So `min_coverage` gives the least movement that reaches it. With no
        argument, this takes the solution that `optimize_site` chooses.

        Args:
            solution: A row number of `front`.
            min_coverage: The least coverage, from 0 to 1.
            max_movement: The most movement in metres, as `front` counts it (by default the rms).
            max_energy: The most energy, in the unit of `front`.
            max_cost: The most that the chosen sites may cost together.
            limits: The worst value allowed for any column of `front`, by name. That is the least
                value of a maximised measure, and the greatest value of any other.

        Returns:
            The same result with that solution chosen.

        Raises:
            ValueError: If no solution is within the limits. The message gives the best on offer.

        Example:
            >>> result = wsn.optimize_site("relocation", evaluations=300)
            >>> float(result.pick(max_movement=0).plan["distance"].max())
            0.0
        """
        asked = {}
        if min_coverage is not None:
            asked["coverage"] = checks.number("min_coverage", min_coverage, 0, 1)
        if max_movement is not None:
            asked["movement"] = checks.number("max_movement", max_movement, 0)
        if max_energy is not None:
            asked["energy"] = checks.number("max_energy", max_energy, 0)
        if max_cost is not None:
            asked["cost"] = checks.number("max_cost", max_cost, 0)
        if not isinstance(limits, Mapping | None):
            raise ValueError(f"limits is {limits!r}; give a dict, such as {{'coverage': 0.9}}.")
        for name, value in (limits or {}).items():
            if name in asked:
                raise ValueError(f"There are two limits on {name}; give one of them.")
            asked[name] = checks.number(f"The limit on {name}", value)
        if solution is not None and asked:
            raise ValueError("A solution's number and a limit were both given; give one of them.")
        if solution is not None:
            chosen = checks.whole("solution", solution, 0, len(self.X) - 1)
        elif asked:
            chosen = choosing.within_limits(self.front, self.quantities, self.objectives, asked)
        else:
            chosen = self.default_choice()
        return self._with(chosen=chosen, limits=asked)

    def save(self, out: str | os.PathLike[str] | None = None, force: bool = False) -> list[Path]:
        """Write the result folder: tables, the plan, pictures, the page and run.json.

        Args:
            out: The folder, which is made if need be. Leave it out for a result from
                `read_result`, to show the chosen solution in the folder that it was read from.
            force: Whether to replace a result that `out` holds already.

        Returns:
            The paths of the files that were written.

        Raises:
            ValueError: If `out` holds a result and `force` is not given, if a file that the site
                was read from would be replaced, or if writing fails. Nothing is changed then.

        Example:
            >>> import tempfile
            >>> result = wsn.optimize_site("relocation", evaluations=300)
            >>> with tempfile.TemporaryDirectory() as out:
            ...     "plan.csv" in [path.name for path in result.save(out)]
            True
        """
        if out is None:
            if self.folder is None:
                raise ValueError("This result was not read from a folder; give one to save it in.")
            return result_folder.write_choice(self, self.folder)
        extra = sizing_files(self.sizing, self.site.scenario) if self.sizing else self.attachments
        return result_folder.write_result(self, out, force, extra)

    def __repr__(self) -> str:
        return (
            f"<Result: {len(self.X)} solutions of {', '.join(self.objectives)}; "
            f"solution {self.chosen} is chosen>"
        )


def read_result(folder: str | os.PathLike[str]) -> Result:
    """Open a result folder. Neither the input files nor the code of your own terms is needed.

    Args:
        folder: What ``pymoo-wsn optimize`` or `Result.save` wrote.

    Returns:
        The `Result`, with the solution chosen that the folder's plan.csv shows.

    Raises:
        ValueError: If the folder holds no result, a damaged one, or one of a later format.

    Example:
        >>> import tempfile
        >>> result = wsn.optimize_site("relocation", evaluations=300)
        >>> with tempfile.TemporaryDirectory() as out:
        ...     paths = result.save(out)
        ...     wsn.read_result(out).front.equals(result.front)
        True
    """
    data = result_files.read_result_data(folder)
    result = Result(**{field.name: getattr(data, field.name) for field in fields(data)})
    vars(result)["problem"] = data.problem
    return result
