"""CSV cells that a spreadsheet shows as they are."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@]")
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")
# Spreadsheets of many countries split at a semicolon, which would start a new cell.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def as_text(cell: Any) -> Any:
    """`cell`, behind an apostrophe if it is a string that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def csv_cell(text: str) -> str:
    """`text` as one cell of a CSV line."""
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_text(table: "pd.DataFrame") -> str:
    """`table` without its index as CSV, in which headings and strings stay text."""
    safe = table.rename(columns=as_text)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        safe[column] = safe[column].astype(object).map(as_text)
    return safe.to_csv(index=False, lineterminator="\n")


def marked(text: str) -> str:
    """`text` with a byte-order mark if need be: Excel would take it for a legacy code page."""
    return text if text.isascii() else "\ufeff" + text
