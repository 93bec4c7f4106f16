"""A finished study, as its user holds it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.study.outcome import Tables
from pymoo_wsn.study.store import Store
from pymoo_wsn.study.task import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Tables):
    """What `run_study` and `load_study` return. Each table is also a CSV file in the folder.

    Attributes:
        runs: One row per run.
        fronts: One row for each point of each run's front, in physical units.
        trace: Hypervolume against generations, evaluations and seconds within each run.
        normalisation: The ideal, nadir and reference point of each problem, in the units of F.
        weights: For each weight of each weight sweep, the solution that it led to.
        summary: Median and spread over the seeds.
        tests: Rank tests between algorithms, with Holm's correction and effect sizes.
        ranks: Mean ranks, with Friedman's test.
        convergence: On problems with one objective, its value within each run.
        comparison: Best, worst, mean and standard deviation, with a verdict against the control.
        notes: What was run, reused or left out.
    """

    notes: tuple[str, ...]
    _store: Store
    _keys: tuple[str | None, ...]  # Each row's run file, or None if it is not known.

    def __repr__(self) -> str:
        return f"<StudyResult of {len(self.runs)} runs in {self._store.folder}>"

    def solutions(self, row: int) -> Floats:
        """The front of one run.

        Args:
            row: The run's index in `runs`.

        Returns:
            (points, n_var) solutions, in the order of `fronts`. A failed run has none.

        Raises:
            ValueError: If the run's file is missing or damaged.
            IndexError: If there is no such row.
        """
        return self._record(row).X

    def reported(self, row: int) -> Floats | None:
        """The one solution that a run's algorithm puts forward.

        Args:
            row: The run's index in `runs`.

        Returns:
            (n_var,) the solution, or None if the algorithm reports none or the run failed.

        Raises:
            ValueError: If the run's file is missing or damaged.
            IndexError: If there is no such row.
        """
        reported = self._record(row).reported
        return reported[0] if len(reported) else None

    def figure(self, name: str) -> "Figure":
        """Draw one of the study's figures from its tables.

        Args:
            name: One of `figure_names`.

        Returns:
            A matplotlib figure, to be changed, or saved with `savefig`.

        Raises:
            ValueError: If the study has no such figure.
        """
        from pymoo_wsn.study.figures.plans import figure_plans

        plans = figure_plans(self)
        return plans[checks.choice("figure", name, plans)].draw()

    @property
    def figure_names(self) -> tuple[str, ...]:
        """The names of the figures, which are those of their files without the suffix."""
        from pymoo_wsn.study.figures.plans import figure_plans

        return tuple(figure_plans(self))

    def _record(self, row: int) -> Record:
        key = self._keys[row]
        if self.runs["error"].get(row % len(self._keys)):
            return Record()
        record = key and self._store.load(key, solutions=True)
        if not record or record.error:
            raise ValueError(f"Run {row} is no longer in {self._store.folder}; repeat the study.")
        return record
