"""solutions.csv: the layouts of a front, with every digit."""

import csv
import hashlib
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io.results.record import damaged
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.io.results.spreadsheet import csv_cell
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario


def solutions_csv(result: ResultData) -> bytes:
    """One row for each sensor that a solution places or aims, in the scenario's own plane."""
    if result.site.n_candidates:
        return _choices_csv(result)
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


def _choices_csv(result: ResultData) -> bytes:
    """One row for each site that a solution chooses, with its number among the candidates."""
    fixed, lines = result.site.scenario.n_sensors, ["solution,id,x,y,site\n"]
    for row in range(len(result.X)):
        layout = result.layout(row)
        assert layout.numbers is not None
        chosen = zip(
            layout.numbers[fixed:].tolist(), layout.positions[fixed:].tolist(), strict=True
        )
        for number, (x, y) in chosen:
            lines.append(
                f"{row},{csv_cell(result.site.ids[number])},{x!r},{y!r},{number - fixed}\n"
            )
    return "".join(lines).encode()


def read_solutions(path: Path, site: Site, count: int, expected_digest: str) -> Floats:
    """(count, n_var) the inverse of `solutions_csv`."""
    try:
        # Not pandas, whose default parser may miss the last bit.
        with path.open(encoding="utf-8", newline="") as stream:
            rows = itertools.islice(csv.reader(stream), 1, None)
            X = (_choices if site.n_candidates else _poses)(rows, site, count)
    except FileNotFoundError:
        raise damaged(path, "it is missing") from None
    except (OSError, ValueError, IndexError, csv.Error) as error:
        raise damaged(path, str(error)) from None
    if X is None or digest(X) != expected_digest:
        raise damaged(path, "its positions are not those of the run in run.json")
    return X


def _poses(rows: Iterable[list[str]], site: Site, count: int) -> Floats | None:
    scenario = site.scenario
    values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    sensors, width = _listed_sensors(scenario), 2 + scenario.sensing.is_directional
    if len(values) != count * len(sensors) * width:
        return None
    poses = np.zeros((count, scenario.n_sensors, width))
    poses[:, sensors] = values.reshape(count, -1, width)
    layouts = (Layout(pose[:, :2], *pose[:, 2:].T) for pose in poses)
    return np.array([scenario.encoding.solution(layout) for layout in layouts])


def _choices(rows: Iterable[list[str]], site: Site, count: int) -> NDArray[Any]:
    X = np.zeros((count, site.n_candidates), bool)
    for row in filter(None, rows):
        X[int(row[0]), int(row[4])] = True
    return X


def _listed_sensors(scenario: Scenario) -> NDArray[np.intp]:
    free = np.arange(len(scenario.stationary), scenario.n_sensors)
    return np.union1d(scenario.encoding.aimed, free)


def digest(X: Floats) -> str:
    """What run.json holds in place of the solutions."""
    return hashlib.sha256(np.ascontiguousarray(X, "<f8").tobytes()).hexdigest()
