"""solutions.csv: the layouts of a front, with every digit."""

import csv
import hashlib
import itertools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io.results.record import damaged
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario


def solutions_csv(result: ResultData) -> bytes:
    """One row for each sensor that a solution places or aims, in the scenario's own plane."""
    scenario = result.site.scenario
    encoding, sensors = scenario.encoding, _listed_sensors(scenario)
    ids = [csv_cell(result.site.ids[sensor]) for sensor in sensors]
    blocks = [b"solution,id,x,y" + b",heading" * scenario.sensing.is_directional + b"\n"]
    for row, x in enumerate(result.X):
        positions, headings = encoding.layout(x)[:2]
        columns = list(positions.T)
        if headings is not None:
            headings[encoding.aimed] = encoding.angles(x)  # as they are, for the digest
            columns.append(headings)
        cells = zip(ids, *(map(repr, column[sensors].tolist()) for column in columns), strict=True)
        blocks.append("".join([f"{row},{','.join(line)}\n" for line in cells]).encode())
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
    sensors, width = _listed_sensors(scenario), 2 + scenario.sensing.is_directional
    if len(values) == count * len(sensors) * width:
        poses = np.zeros((count, scenario.n_sensors, width))
        poses[:, sensors] = values.reshape(count, -1, width)
        layouts = (Layout(pose[:, :2], *pose[:, 2:].T) for pose in poses)
        X = np.array([scenario.encoding.solution(layout) for layout in layouts])
        if digest(X) == expected_digest:
            return X
    raise damaged(path, "its positions are not those of the run in run.json")


def _listed_sensors(scenario: Scenario) -> NDArray[np.intp]:
    free = np.arange(len(scenario.stationary), scenario.n_sensors)
    return np.union1d(scenario.encoding.aimed, free)


def digest(X: Floats) -> str:
    """What run.json holds in place of the solutions."""
    return hashlib.sha256(np.ascontiguousarray(X, "<f8").tobytes()).hexdigest()
