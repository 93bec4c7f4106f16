"""The nodes of a TSPLIB file, the format of many routing and placement benchmarks."""

import math
import re
from typing import Any

from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.tabular import values
from pymoo_wsn.io.tabular.tables import Table, check_size

TSPLIB_MARK = re.compile(r"(?m)^ *(NODE_COORD|DISPLAY_DATA|EDGE_WEIGHT)_SECTION *:?\s*$")
_POSITIONS = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")


def tsplib_table(name: str, content: str) -> Table:
    """A table of id and position. Planar coordinates count as metres."""
    check_size(name, content.count("\n"), 0)
    keys: dict[str, str] = {}
    sections: dict[str, list[tuple[int, list[Any]]]] = {}
    rows: list[tuple[int, list[Any]]] = []
    for number, line in enumerate(map(str.strip, content.split("\n")), 1):
        key, colon, value = (part.strip() for part in line.partition(":"))
        if key.endswith("_SECTION") or key == "EOF":
            rows = sections.setdefault(key, [])
        elif colon:
            keys[key] = value
        elif line:
            rows.append((number, line.split()))
    section = next((section for section in _POSITIONS if sections.get(section)), None)
    if section is None:
        raise ValueError(f"{name} is a TSPLIB file without positions; give one that has them.")
    rows = sections.pop(section)
    if keys.get("DIMENSION", str(len(rows))) != str(len(rows)):
        raise ValueError(
            f"{name} lists {len(rows)} nodes, but its DIMENSION is {keys['DIMENSION']}; check that "
            "the file is whole."
        )
    kind = keys.get("EDGE_WEIGHT_TYPE", "")
    header = ["id", "lat", "lon"] if kind in ("GEO", "GEOM") else ["id", "x (m)", "y (m)"]
    header += ["z"] * (len(rows[0][1]) == 4)
    for number, cells in rows:
        try:
            if len(cells) != len(header):
                raise ValueError
            numbers = [values.length(cell, ".") for cell in cells[1:]]
        except ValueError:
            raise ValueError(
                f"{name}, line {number}: {' '.join(cells)!r:.60} is not a node's number and its "
                "coordinates; mend it."
            ) from None
        cells[1:] = map(_degrees, numbers) if kind == "GEO" else numbers
    table = Table(name, header, [cells for _, cells in rows], [number for number, _ in rows])
    how = "; its numbers are degrees and minutes, DDD.MM" * (kind == "GEO")
    table.notes.append(f"Read the {section} of a TSPLIB file{how}.")
    if others := [other for other, lines in sections.items() if lines]:
        table.notes.append(f"Passed over the lines after {listed(others)}.")
    return table


def _degrees(number: float) -> float:
    minutes, degrees = math.modf(number)
    return degrees + minutes * 100 / 60
