"""Delimited text, workbooks and DataFrames as one kind of table."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pymoo_wsn.io.names import text_of
from pymoo_wsn.io.tabular import headers, values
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
SPACES = (" ", "  ")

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
        shown = self.header or [text_of(cell) for cell in self.rows[0]]
        return ", ".join(repr(label[:30]) for label in shown[:30])

    def fault(self, row: int, column: int, why: str, mend: str = "mend it") -> ValueError:
        """The refusal of one cell."""
        cell = self.rows[row][column]
        if cell == values.UNCALCULATED:
            return ValueError(
                f"{self.name}, {self.unit} {self.lines[row]}: {self.label(column)} is a formula "
                "with no stored value; open the workbook in a spreadsheet and save it as xlsx."
            )
        what = "is empty" if cell == "" else f"{text_of(cell)[:60]!r} {why}"
        return ValueError(
            f"{self.name}, {self.unit} {self.lines[row]}: {self.label(column)} {what}; "
            f"{'fill it in' if cell == '' else mend}, or remove that {self.unit}."
        )


def frame_table(frame: Any) -> Table:
    """A table from a DataFrame; a named index counts as a column."""
    check_size("The DataFrame", len(frame), frame.size)
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if frame.empty:
        raise ValueError("The DataFrame has no rows; give one row per node.")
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


def is_data(row: list[Any]) -> bool:
    """Whether a row could hold a position."""
    numbers = itertools.islice(filter(values.is_numeric, filter(lambda c: c != "", row)), 2)
    return len(list(numbers)) == 2 or any(map(is_position, row))


def is_position(cell: Any) -> bool:
    """Whether one cell holds both coordinates."""
    return isinstance(cell, str) and any(one.fullmatch(cell) for one in (POINT, COUPLE, LETTERED))


def is_header(row: list[Any]) -> bool:
    """Whether a row names a pair of coordinates."""
    found = headers.pairs(row)
    return bool(found) and not any(values.is_numeric(row[column]) for column in found[0][:2])
