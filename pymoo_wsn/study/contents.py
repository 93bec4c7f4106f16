"""contents.json: what a folder's tables mean, and which run file belongs to which row.

The file is listed in study.json like a table. So a release that does not know it removes it when
it rewrites the tables, and it never describes other tables than those beside it.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.study.outcome import Facts, ProblemFacts

NAME = "contents.json"


@dataclass(frozen=True)
class Contents:
    """The content of contents.json.

    Attributes:
        rows: For each row of runs.csv, its problem, algorithm, budget and seed, and its run's key.
        grids: The grid columns of runs.csv, whose types a CSV file does not keep.
        figures: For each figure's file, a digest of the data that it shows.
    """

    facts: Facts
    rows: Sequence[Sequence[Any]]
    grids: Mapping[str, list[Any]]
    notes: Sequence[str]
    figures: Mapping[str, str]

    def text(self) -> str:
        return json.dumps(asdict(self), default=_plain) + "\n"

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            stored = json.loads(path.read_bytes())
            facts = stored["facts"]
            problems = {
                label: ProblemFacts(
                    tuple(problem["objectives"]),
                    {name: Quantity(**fields) for name, fields in problem["quantities"].items()},
                    problem["follows_seed"],
                )
                for label, problem in facts["problems"].items()
            }
            return cls(
                Facts(problems, tuple(facts["featured"]), facts["control"]),
                [(p, a, b, seed, str(key)) for p, a, b, seed, key in stored["rows"]],
                dict(stored["grids"]),
                tuple(stored["notes"]),
                dict(stored["figures"]),
            )
        except (OSError, AttributeError, KeyError, TypeError, ValueError):
            raise ValueError(
                f"{path} is missing or damaged; repeat the study, which writes it again."
            ) from None


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)
