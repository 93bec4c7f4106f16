"""What goes to a worker, and what comes back."""

from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from typing import Any, Self

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.study.definition import Budget


@dataclass(frozen=True)
class Task:
    """All that a worker needs for one run; it reads no file.

    Attributes:
        key: A digest of everything that decides the outcome. The record is stored under it.
        problem: The pickled problem.
        algorithm: A pickled function that returns a new algorithm.
    """

    key: str
    problem: bytes
    algorithm: bytes
    budget: Budget
    seed: int
    trace: bool
    versions: dict[str, str]


@dataclass(frozen=True)
class Record:
    """One run, with its solutions rescored.

    Attributes:
        values: Its columns of runs.csv that do not depend on other runs.
        statistics: The algorithm's own figures.
        X, F: Its feasible, non-dominated solutions and their objectives by the reference scoring.
            Energy is infinite where a sensor is cut off.
        measures: The reference measures of `X`, in physical units.
        reported: The solution that the algorithm puts forward, as one row, or no row.
        by_weight: For a weight sweep, columns of the weights and of their solutions' measures.
        moments: A row (generations, evaluations, seconds) for each front in `history`.
        convergence: With one objective, columns of the evaluations and of its value by then.
        error, details: Why it failed, in one line and as a traceback.
    """

    values: dict[str, Any] = field(default_factory=dict)
    statistics: dict[str, float] = field(default_factory=dict)
    X: Floats = field(default_factory=lambda: np.empty((0, 0)))
    F: Floats = field(default_factory=lambda: np.empty((0, 0)))
    measures: dict[str, list[float]] = field(default_factory=dict)
    reported: Floats = field(default_factory=lambda: np.empty((0, 0)))
    by_weight: dict[str, list[float]] = field(default_factory=dict)
    moments: list[tuple[int, int, float]] = field(default_factory=list)
    history: list[Floats] = field(default_factory=list)
    convergence: dict[str, list[float]] = field(default_factory=dict)
    error: str = ""
    details: str = ""

    @classmethod
    def failure(cls, error: str, details: str = "") -> Self:
        return cls(error=" ".join(error.split()), details=details)


@cache
def package_versions() -> dict[str, str]:
    """Runs of other versions are other runs."""
    return {name: metadata.version(name) for name in ("pymoo-wsn", "pymoo")}
