"""A study as its file defines it, with the grids spread out."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymoo_wsn.problems.base import SensorProblem

MODULE_AND_NAME = re.compile(r"[\w.]+:[\w.]+(?<!\.toml)")


@dataclass(frozen=True)
class Budget:
    """When a run ends: after `amount` evaluations, seconds or generations, or by default."""

    unit: str = "default"
    amount: float = 0

    def __str__(self) -> str:
        return self.unit if self.unit == "default" else f"{self.amount:.15g} {self.unit}"


@dataclass(frozen=True)
class Variant:
    """One point of a table's grid. `parameters` includes the point's own values."""

    label: str
    table_label: str
    parameters: dict[str, Any]
    grid_point: dict[str, Any]


@dataclass(frozen=True)
class ProblemVariant(Variant):
    """`source` is a catalog name, a file, "module:callable", a callable or a problem."""

    source: Any
    layout_seed: int | str | None
    ideal: tuple[float, ...] | None
    nadir: tuple[float, ...] | None

    @property
    def is_own_code(self) -> bool:
        """Whether `source` is, or names, a function that makes the problem."""
        if isinstance(self.source, str):
            return bool(MODULE_AND_NAME.fullmatch(self.source))
        return not isinstance(self.source, SensorProblem)

    @property
    def follows_seed(self) -> bool:
        """Whether each seed has a layout of its own."""
        return self.layout_seed == "run"


@dataclass(frozen=True)
class AlgorithmVariant(Variant):
    """`kind` is the key that gave `target`: "name", "class" or "function"."""

    kind: str
    target: Any
    problems: tuple[str, ...] | None
    default_budget: Budget

    def runs_on(self, problem: ProblemVariant) -> bool:
        return self.problems is None or bool(
            {problem.label, problem.table_label} & {*self.problems}
        )


@dataclass(frozen=True)
class Study:
    """A study with its grids spread out. Relative paths start at `folder`."""

    folder: Path
    problems: tuple[ProblemVariant, ...]
    algorithms: tuple[AlgorithmVariant, ...]
    budgets: tuple[Budget, ...]
    seeds: tuple[int, ...]
    compare: tuple[str, ...]
    control: str | None
    trace: bool
    compares_by_default: bool


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts `place` before the message of a refusal."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def shown(value: Any) -> str:
    """A grid value as it appears in a label."""
    if isinstance(value, Mapping):
        return ",".join(f"{key}:{shown(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"[{','.join(map(shown, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value)
