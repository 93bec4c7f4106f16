"""Delimited text, workbooks and DataFrames as one kind of table, with its header found."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from pymoo_wsn.io.reading import listed
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.text import Text
from pymoo_wsn.model.checks import MAX_SENSORS

MAX_CELLS = 10_000_000
MAX_COLUMNS = 2_000
MAX_LINE = 1_000_000
MAX_TITLE_ROWS = 100
# A position in one cell: POINT (4 52), "52.1, 4.3", or 52°06'N 4°18'E.
_NUMBER = r"([+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)"
POINT = re.compile(
    rf"(?:SRID=\d+; ?)?(?:MULTI)?POINT ?Z?M? ?\(\(? ?{_NUMBER} {_NUMBER}[-\d. ]*\)\)?",
    re.IGNORECASE,
)
_ANGLE = r"\d+(?:[^\w;/|]|\u00ba)(?:[^\w;/|]|[\d\u00ba]){0,24}?"
LETTERED = re.compile(
    rf"([NS] ?{_ANGLE}(?=[,;/ ]+[EW])|{_ANGLE}[NS])[,;/ ]+([EW] ?{_ANGLE}|{_ANGLE}[EW])"
)
COUPLE = re.compile(r"[(\[]?([+-]?\d+\.\d+)(?:[,;] ?| )([+-]?\d+\.\d+)[)\]]?")
_SPACES = (" ", "  ")
_SEPARATORS = ("\t", ";", ",", "|", *_SPACES)

Row = tuple[int, list[Any]]


@dataclass
class Table:
    """Rows of equal width. A cell is trimmed text, or the number or truth that its source held.

    Args:
        lines: Where each row is in the source, counted in `unit`.
    """

    name: str
    header: list[str] | None
    rows: list[list[Any]]
    lines: Sequence[int]
    unit: str = "line"
    separator: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.rows[0])

    def column(self, index: int) -> list[Any]:
        """One column's cells."""
        return [row[index] for row in self.rows]

    def first(self, index: int) -> Any:
        """A column's first cell that holds a number, which shows how all are written."""
        cells = (row[index] for row in self.rows)
        return next(itertools.filterfalse(values.lacks_number, cells), "")

    def label(self, index: int) -> str:
        """A column's name, or its number."""
        return (self.header and self.header[index][:60]) or f"column {index + 1}"

    def labels(self) -> str:
        """The columns, for a message."""
        shown = self.header or [values.text_of(cell) for cell in self.rows[0]]
        return ", ".join(repr(label[:30]) for label in shown[:30])

    def fault(self, row: int, column: int, why: str, mend: str = "mend it") -> ValueError:
        """The refusal of one cell."""
        cell = self.rows[row][column]
        if cell == values.UNCALCULATED:
            return ValueError(
                f"{self.name}, {self.unit} {self.lines[row]}: {self.label(column)} is a formula "
                "with no stored value; open the workbook in a spreadsheet and save it again."
            )
        what = "is empty" if cell == "" else f"{values.text_of(cell)[:60]!r} {why}"
        return ValueError(
            f"{self.name}, {self.unit} {self.lines[row]}: {self.label(column)} {what}; "
            f"{'fill it in' if cell == '' else mend}, or remove that {self.unit}."
        )


def text_table(name: str, text: Text) -> Table:
    """A table from delimited text, whose separator is the one that makes most sense of it."""
    content = text.content
    check_size(name, content.count("\n"), max(map(content.count, "\t;,|")))
    if re.search(f"(?m)^.{{{MAX_LINE + 1}}}", content):
        raise ValueError(f"{name} has a line past the limit of {MAX_LINE:,} characters; mend it.")
    declared = re.match(r'"?sep=(.)"?[,;]*\n', content)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _sense(content, s))
    rows = _split(content, separator, name)
    table = shaped_table(name, itertools.islice(rows, bool(declared), None), "line", separator)
    if text.guessed:
        table.notes.append(f"{name} is not UTF-8; read as {text.guessed} (--encoding sets it).")
    return table


def frame_table(frame: Any) -> Table:
    """A table from a DataFrame; a named index counts as a column."""
    check_size("The DataFrame", len(frame), frame.size)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("The DataFrame has no rows; give one a node.")
    matrix = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[plain_cell(value) for value in row] for row in matrix]
    numbered = list(frame.columns) == list(range(frame.shape[1]))
    header = None if numbered else [str(label).strip() for label in frame.columns]
    return Table("The DataFrame", header, rows, range(1, len(rows) + 1), "row")


def record_table(name: str, records: Sequence[dict[str, Any]], lines: Sequence[int]) -> Table:
    """A table from the attributes of features."""
    header = list(dict.fromkeys(key for record in records for key in record))
    check_size(name, len(records), len(header) * len(records))
    rows = [[plain_cell(record.get(key)) for key in header] for record in records]
    return Table(name, [key.strip() for key in header], rows, lines, "feature")


def plain_cell(value: Any) -> Any:
    """A value as a table holds it; None and NaN are empty."""
    if isinstance(value, int | float):
        return value if value == value else ""
    return "" if value is None else str(value).strip()


def check_size(name: str, rows: int, count: int) -> None:
    """Refuse a table of too many rows, or of too large a `count` of cells."""
    if rows > MAX_SENSORS + MAX_TITLE_ROWS or count > MAX_CELLS:
        raise ValueError(
            f"{name} is past the limit of {MAX_SENSORS:,} rows or {MAX_CELLS:,} cells; keep only "
            "the rows and columns of the site."
        )


def _split(content: str, separator: str, name: str) -> Iterator[Row]:
    if separator in _SPACES:
        # "x (m)" is one heading, and a wide gap parts columns whose cells have spaces.
        content = re.sub(r"(?<=\w) (?=[(\[]\S{1,10}[)\]])", "\u00a0", content).replace("\t", "  ")
        content = re.sub(r"(?m)^ *[#%] +", "#", content)
        if separator == "  ":
            content = re.sub(r"  +", "\t", content)
        content = "\n".join(line.strip(" \t") for line in content.split("\n"))
    delimiter = "\t" if separator == "  " else separator
    reader = csv.reader(io.StringIO(content), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(_swallowed(cell, delimiter) for cell in row):
                raise csv.Error("a quotation mark opens and takes in the rows below")
            yield line, [cell.strip() for cell in row]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{name}, line {line}: {error}; mend that line.") from None


def _swallowed(cell: str, delimiter: str) -> bool:
    return any(is_data(line.split(delimiter)) for line in cell.split("\n")[1:])


def _sense(content: str, separator: str) -> tuple[bool, int, bool, bool, float]:
    """Best if numbers stand under a header; then by rows of data, headings, and numeric share."""
    rows: list[list[Any]] = []
    with contextlib.suppress(ValueError):
        for _, row in itertools.islice(_split(content[:100_000], separator, ""), 200):
            rows.append(row)
    data = [row for row in rows if is_data(row)]
    named = [row for row in rows[:MAX_TITLE_ROWS] if is_header(row)]
    # Any sentence with an x and a y in it would pass for a header.
    fitting = any(
        is_data([row[column] for column in headers.pairs(header)[0][:2]])
        for header in named
        for row in data[:5]
        if len(row) == len(header)
    )
    filled = [cell for row in data[:20] for cell in row if cell != ""]
    # A position in one cell has spaces and marks of its own, at which it must not be cut.
    whole = any(
        len(above) == len(row) > 1 and not is_data(above) and any(map(_is_position, row))
        for above, row in itertools.pairwise(filter(any, rows))
    )
    share = sum(map(values.is_numeric, filled)) / (len(filled) or 1)
    return fitting, len(data), bool(named), whole, share


def is_data(row: list[Any]) -> bool:
    """Whether a row could hold a position."""
    numbers = itertools.islice(filter(values.is_numeric, filter(lambda c: c != "", row)), 2)
    return len(list(numbers)) == 2 or any(map(_is_position, row))


def _is_position(cell: Any) -> bool:
    return isinstance(cell, str) and any(one.fullmatch(cell) for one in (POINT, COUPLE, LETTERED))


def is_header(row: list[Any]) -> bool:
    """Whether a row names a pair of coordinates."""
    found = headers.pairs(row)
    return bool(found) and not any(values.is_numeric(row[column]) for column in found[0][:2])


def _is_units(row: list[Any]) -> bool:
    known = headers.DEGREES.union(values.METRES, ("unit", "units"))
    names = [word for cell in row for word in headers.words(cell)]
    return not is_data(row) and sum(word in known for word in names) >= 2


def _is_subheading(header: list[str], row: list[Any]) -> bool:
    """Whether the row under a header holds units, or more headings beside the coordinates."""
    beside = [
        cell for pair in headers.pairs(header) for cell in row[min(pair[:2]) : max(pair[:2]) + 1]
    ]
    named = not any(beside) and any(headers.role(cell) == "radius" for cell in row)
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
    spaced = separator in _SPACES
    place, first = _header_place(rows, spaced)
    header = None if place is None else [values.text_of(cell) for cell in rows[place][1]]
    skipped = [line for line, _ in rows[: first if place is None else place]]
    notes = []
    if header and place and not spaced and _continues(rows[place - 1], rows[place]):
        upper = [values.text_of(cell) for cell in rows[place - 1][1]]
        if (whole := headers.joined(upper, header)[: len(header) if separator else None]) != header:
            header = whole
        if header is whole or set(upper) & set(header) - {""}:
            notes.append(f"Read {unit}s {skipped.pop()} and {rows[place][0]} as one header.")
    if header and first < len(rows) and _is_subheading(header, rows[first][1]):
        lower = [values.text_of(cell) for cell in rows[first][1]]
        if _is_units(lower):
            both = itertools.zip_longest(header, lower[: len(header)], fillvalue="")
            header = [" ".join(dict.fromkeys(pair)).strip() for pair in both]
        else:
            header = headers.joined(header, lower)
        notes.append(f"Read {unit} {rows[first][0]} as part of the header.")
        first += 1
    repeated = None if place is None else rows[place][1]
    body = _without_remarks(rows[first:], repeated, spaced, skipped)
    if not body:
        raise ValueError(f"{name} has no rows under its header; give one a point.")
    # R's write.table heads every column but its row numbers.
    numbered = (
        len(row) == len(header or ()) + 1 and row[0] == str(number)
        for number, (_, row) in enumerate(body, 1)
    )
    if header and separator in (*_SPACES, "\t") and all(numbered) and all(r[-1] for _, r in body):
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
        filled = [values.text_of(cell) for cell in row if cell != ""]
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
    spaced = table.separator in _SPACES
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
