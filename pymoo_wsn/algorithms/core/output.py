"""What ``verbose=True`` prints."""

from typing import Any

from pymoo.util.display.column import Column
from pymoo.util.display.output import Output


class FrontOutput(Output):
    """The size of the front, its violation, and the least of each objective."""

    def initialize(self, algorithm: Any) -> None:
        names = ["n_nds", "cv", *(f"f_{name}"[:13] for name in algorithm.problem.objectives)]
        self.figures = [Column(name, width=6 if name == "n_nds" else 13) for name in names]
        self.columns += self.figures

    def update(self, algorithm: Any) -> None:
        super().update(algorithm)
        front = algorithm.front
        if len(front):
            values = [len(front), front.CV.min(), *front.F.min(axis=0)]
            for column, value in zip(self.figures, values, strict=True):
                column.set(value)
