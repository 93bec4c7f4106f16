"""The one solution to take from a front when nobody says which."""

import numpy as np

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem

_MARGIN = 1e-12


def knee_row(costs: Floats, gains: Floats | None) -> int:
    """The row of `costs` nearest the ideal point, with each column scaled to its range.

    `gains` is each row's coverage less the start's. Rows that lose coverage are passed over if
    there are others: energy is least with every sensor at the sink, and that end of a front would
    drag the knee below the start.
    """
    rows = np.arange(len(costs))
    if gains is not None and gains.max() >= -_MARGIN:
        rows = rows[gains >= -_MARGIN]
    scaled = np.zeros_like(costs[rows])
    for column, scaled_column in zip(costs[rows].T, scaled.T, strict=True):
        finite = np.isfinite(column)
        if finite.any():
            known = column[finite]
            scaled_column[finite] = (known - known.min()) / (np.ptp(known) or 1.0)
            # Farther than any row whose values are all finite.
            scaled_column[~finite] = costs.shape[1] + 1
    return int(rows[np.lexsort((costs[rows, 0], np.square(scaled).sum(axis=1)))[0]])


def knee_of(problem: SensorProblem, F: Floats) -> int:
    """`knee_row` for a front of `problem`."""
    if "coverage" not in problem.objectives or len(F) == 1:
        return knee_row(F, None)
    column = problem.objectives.index("coverage")
    return knee_row(F, problem.score(problem.start)[0][0, column] - F[:, column])
