"""Whole columns of lengths and other numbers, with the decimal mark that their table uses."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

_DECIMAL = {"point": ".", "comma": ",", ".": ".", ",": ","}


def read_lengths(
    table: Table, columns: tuple[int, ...], decimal: str | None, optional: bool = False
) -> Floats:
    """(rows, columns) metres; where `optional`, an empty cell is NaN."""
    mark = decimal_mark(table, columns, decimal)
    units = [headers.unit(table.label(column)) for column in columns]
    shared = next(filter(None, units), 1.0)
    readers = [partial(values.length, decimal=mark, unit=unit or shared) for unit in units]
    return np.transpose(
        [read_numbers(table, c, read, optional) for c, read in zip(columns, readers, strict=True)]
    )


def read_numbers(table: Table, column: int, read: Callable[[Any], float], optional: bool) -> Floats:
    """(rows,) what `read` makes of each cell. A refusal lists the rows that it cannot read."""
    numbers = np.full(len(table.rows), np.nan)
    faults = []
    for number, row in enumerate(table.rows):
        try:
            if not (optional and values.is_missing(row[column])):
                numbers[number] = read(row[column])
        except values.CellError as error:
            faults.append((number, str(error)))
    if faults:
        later = ", ".join(str(table.lines[number]) for number, _ in faults[1:11])
        more = f" So too {table.unit} {later}{', ...' * (len(faults) > 11)}." if later else ""
        raise ValueError(f"{table.fault(faults[0][0], column, faults[0][1])}{more}")
    for number in np.flatnonzero(np.abs(numbers) > checks.MAX_METRES).tolist():
        raise table.fault(number, column, f"is past the limit of {checks.MAX_METRES:g}")
    return numbers


def decimal_mark(table: Table, columns: tuple[int, ...], decimal: str | None) -> str:
    """What the mark in 1,234 or 1.234 is, going by the rest of the table."""
    if decimal is not None:
        return _DECIMAL[checks.choice("--decimal", decimal, _DECIMAL)]
    column_cells = [cell for column in columns for cell in table.column(column)]
    proven, doubtful = values.decimal_marks(column_cells)
    if not doubtful or (doubtful == {"."} and table.separator == "," and "," not in proven):
        return "."
    if not proven:
        others = (cell for row in table.rows[:200] for cell in row if values.is_numeric(cell))
        proven = values.decimal_marks(others)[0]
    semicolons = table.separator == ";"
    if len(proven) == 1 and doubtful == proven:
        return proven.pop()
    if not proven and doubtful == {"," if semicolons else "."}:
        return doubtful.pop()
    # Grouped thousands prove themselves in a cell with both marks, or with one mark twice.
    grouped = any(str(cell).count(".") + str(cell).count(",") > 1 for cell in column_cells)
    if len(proven) == 1 and (grouped or (proven == {"."} and table.separator == ",")):
        return proven.pop()
    if not proven and doubtful == {"."} and all("." in str(cell) for cell in column_cells):
        return "."
    suspects = doubtful - proven or doubtful
    row, column = next(
        (row, column)
        for row in range(len(table.rows))
        for column in columns
        if values.decimal_marks([table.rows[row][column]])[1] & suspects
    )
    raise ValueError(
        f"{table.name}, {table.unit} {table.lines[row]}: the mark in {table.label(column)} "
        f"{table.rows[row][column]!r} could be decimal or part thousands; give --decimal point "
        "or --decimal comma."
    )
