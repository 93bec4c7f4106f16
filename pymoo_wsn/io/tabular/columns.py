"""Which columns of a table hold the positions."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pymoo_wsn.io.names import name_key, text_of
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.headers import Pair
from pymoo_wsn.io.tabular.tables import COUPLE, LETTERED, POINT, Table
from pymoo_wsn.model import checks

ROLES = (
    *("x", "y", "lon", "lat", "id", "radius", "mobile", "heading"),
    *("height", "initial_energy", "weight", "cost"),
)
Chosen = dict[str, int | None]
_MINUTES = values.vocabulary("m mm min mins minute minutes minuten minutos")
_SECONDS = values.vocabulary("s ss sec secs second seconds sek sekunden segundos secondes")


def chosen_columns(table: Table, columns: Any) -> Chosen:
    """The user's choice, as the index for each role; None turns a role off."""
    if columns is None:
        return {}
    if isinstance(columns, str):
        columns = [entry.strip() for entry in columns.split(",")]
    if not isinstance(columns, Mapping | list | tuple):
        raise ValueError(f"--columns is {columns!r}; give such as lat=2,lon=3,id=Name.")
    chosen: Chosen = {}
    if not isinstance(columns, Mapping):
        entries = [str(entry) for entry in columns]
        named = [e for e in entries if "=" in e and find_column(table, e) is None]
        if bare := [entry for entry in entries if entry not in named]:
            chosen = _listed(table, bare)
        columns = dict(entry.split("=", 1) for entry in named)
    return chosen | {_role(role): _index(table, name) for role, name in columns.items()}


def coordinate_pairs(table: Table, chosen: Chosen) -> list[Pair]:
    """The pair that was chosen, else those that the header names, else the only one possible."""
    axes = {role: index for role, index in chosen.items() if role in ROLES[:4]}
    if axes:
        east, north = ("x", "y") if "x" in axes else ("lon", "lat")
        first, second = axes.get(east), axes.get(north)
        if first is None or second is None or first == second or len(axes) != 2:
            raise ValueError("--columns must name two coordinates: x and y, or lat and lon.")
        named = headers.pairs([table.label(first), table.label(second)])
        # x=Longitude is still degrees, unless its numbers cannot be.
        degrees = named == [Pair(0, 1, True)] and _within_a_turn(table.first(first))
        return [Pair(first, second, east == "lon" or degrees)]
    found = headers.pairs(table.header or ())
    filled = [pair for pair in found if any(map(values.is_numeric, table.column(pair.east)))]
    return filled or found or [_split_column(table) or _unnamed_pair(table, chosen)]


def join_split_angles(table: Table) -> None:
    """Move minutes and seconds that have columns of their own into the cell of their degrees."""

    def holds(column: int, names: frozenset[str]) -> bool:
        # "Min", "LatM" and "Longitude minutes", but not "Height (m)".
        label = "".join(headers.words(table.label(column))) if column < table.width else ""
        return re.sub(r"^.*?(latitude?|longitude?|lat|long?|lng)|\d+$", "", label) in names

    header = table.header or []
    for column, label in enumerate(header):
        named = headers.axis(label)
        if not (named and named[0] in ("lat", "lon") and holds(column + 1, _MINUTES)):
            continue
        degrees = [text_of(cell) for cell in table.column(column)]
        if "max" in named[1] or any(re.search(r"[.,]\d*[1-9]", text) for text in degrees):
            continue
        parts = range(column + 1, column + 2 + holds(column + 2, _SECONDS))
        for row, whole in zip(table.rows, degrees, strict=True):
            rest = [text_of(row[c]) + mark for c, mark in zip(parts, "'\"", strict=False)]
            row[column] = whole and f"{whole.rstrip('°')}° {' '.join(rest)}"
            row[parts.start : parts.stop] = [""] * len(parts)
        table.notes.append(f"Added {' and '.join(header[c] for c in parts)} to {label}.")
        header[parts.start : parts.stop] = [""] * len(parts)


def _role(name: Any) -> str:
    named = headers.axis(name)
    role = named[0] if named and not named[1] else str(name).strip().lower()
    return checks.choice("role in --columns", role, ROLES)


def find_column(table: Table, name: Any) -> int | None:
    """The index of the one column that has this heading, or this number from 1."""
    text = str(name).strip()
    labels = table.header or []
    for same in (str, name_key, headers.words):
        matches = [index for index, label in enumerate(labels) if same(label) == same(text)]
        if len(matches) == 1:
            return matches[0]
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= table.width else None


def no_such_column(table: Table, flag: str, name: Any) -> ValueError:
    """The refusal of a `name` that `find_column` does not find."""
    return ValueError(
        f"{flag} names {name!r}, but {table.name} has no one such column; give a number "
        f"from 1 to {table.width}{' or one of ' + table.labels() if table.header else ''}."
    )


def _index(table: Table, name: Any) -> int | None:
    index = find_column(table, name)
    if index is None and str(name).strip().lower() not in ("none", ""):
        raise no_such_column(table, "--columns", name)
    return index


def _listed(table: Table, entries: list[str]) -> Chosen:
    """A list without roles: the file's own names for [id,] x, y, or a role for each column."""
    found = [find_column(table, entry) for entry in entries]
    if None not in found and len(found) in (2, 3):
        labels = [table.label(index or 0) for index in found]
        named = headers.pairs(labels)
        east, north, degrees, _ = named[0] if named else Pair(len(found) - 2, len(found) - 1, False)
        roles = dict(zip((east, north), ("lon", "lat") if degrees else "xy", strict=True))
        return {
            roles.get(place) or _role_by_name(label): index
            for place, (label, index) in enumerate(zip(labels, found, strict=True))
        }
    if len(entries) > table.width or (table.header and headers.pairs(table.header)):
        raise ValueError(
            f"--columns {','.join(entries)} does not fit {table.name}, which has "
            f"{table.labels()}; give ROLE=COLUMN, such as lat=2,lon=3."
        )
    return {_role(role): index for index, role in enumerate(entries) if role not in ("", "-", "_")}


def _role_by_name(label: str) -> str:
    role = headers.role(label)
    return role if role in ("radius", "mobile") else "id"


def _within_a_turn(cell: Any) -> bool:
    try:
        return abs(values.angle(cell)) <= 360
    except values.CellError:
        return False


def _split_column(table: Table) -> Pair | None:
    """Two more columns from one that holds whole positions."""
    for pattern in (POINT, LETTERED, COUPLE):
        for index in range(table.width):
            if not (first := pattern.fullmatch(str(table.first(index)))):
                continue
            width, label = table.width, table.label(index)
            for number, row in enumerate(table.rows):
                match = pattern.fullmatch(str(row[index]))
                if values.lacks_number(row[index]):
                    row += [row[index]] * 2
                    continue
                if not match:
                    raise table.fault(number, index, "is not a position like those above it")
                row += [part if pattern is LETTERED else float(part) for part in match.groups()]
                row[index] = ""
            table.header = [*(table.header or [""] * width), f"{label}[1]", f"{label}[2]"]
            lat_first = pattern is COUPLE and re.search("lat.*(lon|lng)", label.lower())
            if lat_first or pattern is LETTERED:
                return Pair(width + 1, width, True)
            lon_first = bool(re.search("(lon|lng).*lat|srid=4326;", (label + first[0]).lower()))
            return Pair(width, width + 1, lon_first, lon_first or pattern is POINT)
    return None


def _unnamed_pair(table: Table, chosen: Chosen) -> Pair:
    top = table.rows[:200]
    numeric = [
        index
        for index in range(table.width)
        if index not in chosen.values()
        and sum(values.is_numeric(row[index]) for row in top) >= len(top) / 2
    ]
    if len(numeric) == 3 and _is_numbering(*([row[index] for row in top] for index in numeric)):
        numeric = numeric[1:]
    if len(numeric) != 2 or table.header:
        state = "names no coordinates that are known" if table.header else "has no header"
        raise ValueError(
            f"{table.name} {state}, and begins {table.labels()}; say which columns hold the "
            "position with --columns, such as x=2,y=3 or lat=2,lon=3, or head them x,y or lat,lon."
        )
    first, second = numeric
    letters = [values.hemisphere(table.first(index)) for index in numeric]
    if all(letters):
        return Pair(second, first, True) if letters[0] in "NS" else Pair(first, second, True)
    return Pair(first, second, False, ordered=False)


def _is_numbering(first: list[Any], *others: list[Any]) -> bool:
    """Whether the first of three numeric columns is ids, rather than the x of x, y, z."""
    texts = [text_of(cell) for cell in first]
    if not all(text.isalnum() and len(text) < 100 for text in texts):
        return False
    if not all(text.isdecimal() and text == str(int(text)) for text in texts):
        return True
    steps = np.diff([float(text) for text in texts])
    counts_up = len(steps) > 0 and np.mean(steps == 1) > 0.5
    return counts_up or all(
        any(re.search(r"[.,]\d*[1-9]", text_of(cell)) for cell in column) for column in others
    )
