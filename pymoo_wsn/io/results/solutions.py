"""solutions.csv: the layouts of a front, with every digit."""

import csv
import hashlib
import itertools
from pathlib import Path

import numpy as np

from pymoo_wsn.io.results.record import damaged
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario


def solutions_csv(result: ResultData) -> bytes:
    """One row for each mobile and new sensor of each solution, in the scenario's metres."""
    first = len(result.site.scenario.stationary)
    ids = [csv_cell(name) for name in result.site.ids[first:]]
    blocks = [b"solution,id,x,y\n"]
    for row in range(len(result.X)):
        cells = zip(ids, *result.layout(row).positions[first:].T.tolist(), strict=True)
        blocks.append("".join([f"{row},{name},{x!r},{y!r}\n" for name, x, y in cells]).encode())
    return b"".join(blocks)


def read_solutions(path: Path, scenario: Scenario, count: int, expected_digest: str) -> Floats:
    """(count, n_var) the inverse of `solutions_csv`."""
    try:
        # Not pandas, whose default parser may miss the last bit.
        with path.open(encoding="utf-8", newline="") as stream:
            rows = itertools.islice(csv.reader(stream), 1, None)
            values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    except FileNotFoundError:
        raise damaged(path, "it is missing") from None
    except (OSError, ValueError, csv.Error) as error:
        raise damaged(path, str(error)) from None
    if len(values) == 2 * count * scenario.n_free:
        blocks = values.reshape(count, -1, 2)
        layouts = (Layout(np.concatenate([scenario.stationary, free])) for free in blocks)
        X = np.array([scenario.encoding.solution(layout) for layout in layouts])
        if digest(X) == expected_digest:
            return X
    raise damaged(path, "its positions are not those of the run in run.json")


def digest(X: Floats) -> str:
    """What run.json holds in place of the solutions."""
    return hashlib.sha256(np.ascontiguousarray(X, "<f8").tobytes()).hexdigest()
