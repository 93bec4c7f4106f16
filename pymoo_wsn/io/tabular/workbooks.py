"""A table from an xlsx workbook."""

import itertools
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pymoo_wsn.io.tabular.tables import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    Row,
    Table,
    is_data,
    is_header,
    plain_cell,
    shaped_table,
)
from pymoo_wsn.io.text import missing_extra


def workbook_table(path: Path, sheet: str | int | None, flag: str) -> Table:
    """A table from the sheet that `flag` named, or from the one sheet that holds positions."""
    try:
        import openpyxl
    except ImportError:
        raise missing_extra(path, "openpyxl") from None
    with path.open("rb") as file, warnings.catch_warnings():
        # openpyxl warns of styles and extensions that it drops, none of which hold data.
        warnings.simplefilter("ignore")
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        except Exception as error:  # A damaged workbook raises whatever its parsers do.
            raise _damaged(path, error) from None
        chosen = _sheet(path, book.worksheets, sheet, flag)
        return shaped_table(f"{path}, sheet {chosen.title!r}", _sheet_rows(path, chosen), "row", "")


def _sheet(path: Path, sheets: list[Any], wanted: str | int | None, flag: str) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        matches = [s for s in sheets if s.title.strip().lower() == str(wanted).strip().lower()]
        matches += [s for number, s in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not matches:
            raise ValueError(f"{path} has no sheet {wanted!r}; give {flag} one of {titles}.")
        return matches[0]
    ranks = []
    for sheet in sheets:
        top = [row for _, row in itertools.islice(_sheet_rows(path, sheet), MAX_TITLE_ROWS)]
        shown = sheet.sheet_state == "visible"
        ranks.append((any(map(is_header, top)), any(map(is_data, top)), shown))
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) != 1 and (not best or any(max(ranks)[:2])):
        raise ValueError(
            f"{path} has {len(best)} sheets that could hold the positions: "
            f"{[sheet.title for sheet in best]}; choose one with {flag}."
        )
    return best[0]


def _sheet_rows(path: Path, sheet: Any) -> Iterator[Row]:
    # The stored dimensions are often wrong, and openpyxl would cut the table to them.
    sheet.reset_dimensions()
    try:
        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > 2**20:
                raise ValueError("a row number beyond any spreadsheet's")
            cells = [_sheet_cell(cell) for cell in row[:MAX_COLUMNS]]
            # Formatting makes empty cells far to the right.
            while cells and cells[-1] == "":
                cells.pop()
            yield number, cells
    except Exception as error:  # As on opening: the sheet is parsed only now.
        raise _damaged(path, error) from None


def _sheet_cell(cell: Any) -> Any:
    value = plain_cell(cell.value)
    # An id that shows as 007 is stored as 7.
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return value


def _damaged(path: Path, error: Exception) -> ValueError:
    return ValueError(f"{path} is not a readable workbook ({error}); save it again as xlsx or CSV.")
