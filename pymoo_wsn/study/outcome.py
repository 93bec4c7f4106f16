"""A study's tables, and the plain data that explains them without the study's code."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pymoo_wsn.model.quantity import Quantity

RUN = ["problem", "algorithm", "budget", "seed"]

STUDY_QUANTITIES = {
    "hypervolume": Quantity("Hypervolume", maximize=True),
    "igd_plus": Quantity("IGD+"),
    "evaluations": Quantity("Evaluations"),
    "generations": Quantity("Generations"),
    "seconds": Quantity("Time", "s"),
}
# Before a share's name: its value on the algorithm's raster, and not by the reference scoring.
SCORED = "scored_"

_PREFIXES = ((1e6, "M"), (1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))


def scored_quantities(quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """The columns that repeat a problem's shares as the algorithm scored them."""
    return {
        SCORED + name: replace(quantity, label=f"Scored {quantity.label.lower()}")
        for name, quantity in quantities.items()
        if quantity.is_share
    }


class Axis(NamedTuple):
    """How to show a measure: its values times `scale` are in the unit that `label` names."""

    label: str
    scale: float
    maximize: bool


@dataclass(frozen=True)
class ProblemFacts:
    """What the tables and figures need to know of a problem.

    Attributes:
        quantities: The meaning of each of its measures, the scored ones included.
        follows_seed: Whether each seed has a layout of its own.
    """

    objectives: tuple[str, ...]
    quantities: Mapping[str, Quantity]
    follows_seed: bool


@dataclass(frozen=True)
class Facts:
    """What the tables and figures need to know of a study.

    Attributes:
        problems: By label.
        featured: The measures of the comparison table, the box plots and the rank diagrams.
    """

    problems: Mapping[str, ProblemFacts]
    featured: tuple[str, ...]
    control: str | None

    @property
    def paired(self) -> list[str]:
        """The problems on which runs are compared seed by seed."""
        return [label for label, problem in self.problems.items() if problem.follows_seed]

    @property
    def maximized(self) -> set[tuple[str, str]]:
        """Each (problem, measure) for which more is better."""
        return {
            (label, measure)
            for label, problem in self.problems.items()
            for measure in (*STUDY_QUANTITIES, *problem.quantities)
            if self.quantity(label, measure).maximize
        }

    def quantity(self, problem: str, measure: str) -> Quantity:
        """The meaning of a column of runs.csv on one problem; for any other label, on all."""
        if measure in STUDY_QUANTITIES:
            return STUDY_QUANTITIES[measure]
        among = [self.problems[problem]] if problem in self.problems else self.problems.values()
        found = {facts.quantities[measure] for facts in among if measure in facts.quantities}
        return found.pop() if len(found) == 1 else Quantity(measure)

    def axis(self, problem: str, measure: str, values: ArrayLike) -> Axis:
        """How to show a measure, in a unit that suits `values`."""
        quantity = self.quantity(problem, measure)
        unit, scale = ("%", 100.0) if quantity.is_share else (quantity.unit, 1.0)
        if quantity.takes_prefix:
            sizes = np.abs(np.asarray(values, dtype=float))
            largest = sizes[np.isfinite(sizes)].max(initial=0) or 1.0
            size, prefix = next((p for p in _PREFIXES if largest >= p[0]), _PREFIXES[-1])
            unit, scale = prefix + unit, 1 / size
        label = f"{quantity.label} ({unit})" if unit else quantity.label
        return Axis(label, scale, quantity.maximize)


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    """A study's tables, as `StudyResult` describes them."""

    runs: pd.DataFrame
    fronts: pd.DataFrame
    trace: pd.DataFrame
    normalisation: pd.DataFrame
    weights: pd.DataFrame
    summary: pd.DataFrame
    tests: pd.DataFrame
    ranks: pd.DataFrame
    convergence: pd.DataFrame
    comparison: pd.DataFrame
    _facts: Facts


# Each table's CSV file in a study's folder.
CSV_FILES = {
    **{name: f"{name}.csv" for name in ("runs", "fronts", "trace", "normalisation", "weights")},
    **{name: f"tables/{name}.csv" for name in ("summary", "tests", "ranks", "comparison")},
    "convergence": "convergence.csv",
}
