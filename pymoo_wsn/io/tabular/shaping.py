"""Finds the header and the data among titles, units and remarks."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

from pymoo_wsn.io.names import text_of
from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.tables import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    SPACES,
    Row,
    Table,
    check_size,
    is_data,
    is_header,
)


def _is_units(row: list[Any]) -> bool:
    known = headers.DEGREES.union(values.METRES, ("unit", "units"))
    names = [word for cell in row for word in headers.words(cell)]
    return not is_data(row) and sum(word in known for word in names) >= 2


def _is_subheading(header: list[str], row: list[Any]) -> bool:
    """Whether the row under a header holds units, or more headings beside the coordinates."""
    beside = [
        cell for pair in headers.pairs(header) for cell in row[min(pair[:2]) : max(pair[:2]) + 1]
    ]
    whole = headers.joined(header, [text_of(cell) for cell in row])
    lower = [label for label, cell in zip(whole, row, strict=False) if cell != ""]
    named = not any(beside) and "radius" in map(headers.role, lower)
    return _is_units(row) or (named and not any(map(values.is_numeric, row)))


def _continues(upper: Row, header: Row) -> bool:
    """Whether the row above a header is its first half. A title is one text, at the left."""
    filled, named = ([c for c, cell in enumerate(row) if cell != ""] for _, row in (upper, header))
    adjacent = upper[0] + 1 == header[0] and not any(map(values.is_numeric, upper[1]))
    remark = str(upper[1][0]).startswith(("#", "//"))
    return adjacent and not remark and (len(filled) > 1 or filled[0] > named[0])


def _header_place(rows: list[Row], spaced: bool) -> tuple[int | None, int]:
    """The index of the header, if there is one, and that of the first row of data."""
    top = [row for _, row in rows[:MAX_TITLE_ROWS]]
    first = next((index for index, row in enumerate(top) if is_data(row)), 0)
    named = [index for index, row in enumerate(top) if is_header(row) and not is_data(row)]
    named = named or [index for index, row in enumerate(top[: first + 1]) if is_header(row)]
    if named:
        place = max((index for index in named if index < first), default=named[0])
        # Rows of data above a header belong to a table, not to a title.
        above = [row for row in top[:place] if is_data(row) and len(row) == len(top[place])]
        if len(above) < 3:
            return place, place + 1
    width = sum(cell != "" for cell in top[first])
    # A faulty first row is data too, to be reported rather than passed over as a title.
    while first and len(top[first - 1]) >= width and any(map(values.is_numeric, top[first - 1])):
        first -= 1
    if first and sum(cell != "" for cell in top[first - 1]) >= max(width - (not spaced), 2):
        return first - 1, first
    # pandas heads unnamed columns 0 and 1, which would pass for a node.
    fractional = all(re.search("[.,]", "".join(map(str, row))) for row in top[1:])
    if top[0] == ["", "0", "1"] or (top[0] == ["0", "1"] and top[2:] and fractional):
        return None, 1
    return None, first


def shaped_table(name: str, source: Iterable[Row], unit: str, separator: str) -> Table:
    """The table in numbered rows, less its titles, blank rows and remarks."""
    rows: list[Row] = []
    count = 0
    for line, row in source:
        if len(row) > MAX_COLUMNS:
            raise ValueError(f"{name}, {unit} {line} is past the limit of {MAX_COLUMNS:,} columns.")
        count += len(row)
        check_size(name, len(rows), count)
        # Blank rows, and rules of dashes under a heading.
        if any(not isinstance(cell, str) or cell.strip("-=:+") for cell in row):
            rows.append((line, row))
    if not rows:
        raise ValueError(f"{name} is empty; check that it was saved.")
    spaced = separator in SPACES
    place, first = _header_place(rows, spaced)
    header = None if place is None else [text_of(cell) for cell in rows[place][1]]
    skipped = [line for line, _ in rows[: first if place is None else place]]
    notes = []
    if header and place and not spaced and _continues(rows[place - 1], rows[place]):
        upper = [text_of(cell) for cell in rows[place - 1][1]]
        if (whole := headers.joined(upper, header)[: len(header) if separator else None]) != header:
            header = whole
        if header is whole or set(upper) & set(header) - {""}:
            notes.append(f"Read {unit}s {skipped.pop()} and {rows[place][0]} as one header.")
    if header and first < len(rows) and _is_subheading(header, rows[first][1]):
        lower = [text_of(cell) for cell in rows[first][1]]
        if _is_units(lower):
            both = itertools.zip_longest(
                header, lower[: len(header) if separator else None], fillvalue=""
            )
            header = [" ".join(dict.fromkeys(pair)).strip() for pair in both]
        else:
            header = headers.joined(header, lower)
        notes.append(f"Read {unit} {rows[first][0]} as part of the header.")
        first += 1
    repeated = None if place is None else rows[place][1]
    body = _without_remarks(rows[first:], repeated, spaced, skipped)
    if not body:
        raise ValueError(f"{name} has no rows under its header; give one row per point.")
    # R's write.table heads every column but its row numbers.
    numbered = (
        len(row) == len(header or ()) + 1 and row[0] == str(number)
        for number, (_, row) in enumerate(body, 1)
    )
    if header and separator in (*SPACES, "\t") and all(numbered) and all(r[-1] for _, r in body):
        header = ["", *header]
    table = Table(name, header, [row for _, row in body], [n for n, _ in body], unit, separator)
    _square(table)
    table.notes += notes
    hashed = [line for line, row in body if str(row[0]).startswith("#")]
    if 0 < len(hashed) < len(body):
        table.notes.append(f"{name}, {unit} {hashed[0]} begins with # but is read as data.")
    if skipped:
        table.notes.append(f"Passed over as a title or remark: {unit} {listed(skipped)} of {name}.")
    return table


def _without_remarks(rows: list[Row], header: Any, spaced: bool, skipped: list[int]) -> list[Row]:
    """Less comments, repeats of the header, and closing sentences after a gap."""

    def commented(row: list[Any]) -> bool:
        # "#7" with a position is an id, and "#N/A" a spreadsheet's error.
        marked = re.match(r"(?!#N/A|#\S+[!?]$)(#|//)( ?)", str(row[0]))
        return marked is not None and bool(spaced or marked[2] or not is_data(row))

    def sentence(row: list[Any]) -> bool:
        filled = [text_of(cell) for cell in row if cell != ""]
        return len(filled) == 1 and len(filled[0].split()) > 1 and not is_data(row)

    end = len(rows)
    while end and sentence(rows[end - 1][1]):
        end -= 1
    if not 0 < end < len(rows) or rows[end][0] == rows[end - 1][0] + 1:
        end = len(rows)
    # Where every row of data begins with #, that is how the ids are written.
    hashed_ids = all(commented(row) for _, row in rows if is_data(row))
    body = []
    for index, (line, row) in enumerate(rows):
        if index >= end or row == header or (commented(row) and not (hashed_ids and is_data(row))):
            skipped.append(line)
        else:
            body.append((line, row))
    return body


def _square(table: Table) -> None:
    """Pad short rows; refuse one whose cells may have slipped sideways."""
    lengths = [len(row) for row in table.rows]
    if not table.separator:
        width = max(*lengths, len(table.header or ()))
    else:
        width = len(table.header) if table.header else max(set(lengths), key=lengths.count)
    check_size(table.name, 0, width * len(lengths))
    spaced = table.separator in SPACES
    for line, row in zip(table.lines, table.rows, strict=True):
        if any(cell != "" for cell in row[width:]) or (spaced and len(row) < width):
            shown = table.separator.join(row)[:80]
            raise ValueError(
                f"{table.name}, line {line}: {shown!r} has {len(row)} cells where "
                f"{'the header has' if table.header else 'most rows have'} {width}; give each "
                "column one cell, with quotation marks around any that holds the separator."
            )
        row[:] = row[:width] + [""] * (width - len(row))
    if table.header:
        table.header += [""] * (width - len(table.header))
