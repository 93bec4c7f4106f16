"""A table from an xlsx, xls or ods workbook."""

import io
from pathlib import Path
from typing import Any, NamedTuple

from pymoo_wsn.io import text
from pymoo_wsn.io.names import name_key
from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.io.tabular.shaping import shaped_table
from pymoo_wsn.io.tabular.sheet_details import Details, sheet_details
from pymoo_wsn.io.tabular.tables import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    Table,
    is_data,
    is_header,
    plain_cell,
)


class _Sheet(NamedTuple):
    title: str
    visible: bool
    rows: list[list[Any]]
    notes: list[str]


def workbook_kind(path: Path) -> str | None:
    """One of xlsx, xls and ods, by the file's content; None for any other file."""
    text.check_file(path)
    head = text.head(path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if not head.startswith(b"PK\x03\x04"):
        return None
    with text.open_archive(path) as archive:
        names = archive.namelist()
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    return "ods" if "content.xml" in names else None


def workbook_table(path: Path, kind: str, wanted: str | int | None, flag: str) -> Table:
    """A table from the sheet that `flag` named, or from the one sheet that holds positions."""
    sheets = _sheets(path, kind)
    sheet = _chosen(path, sheets, wanted, flag)
    table = shaped_table(f"{path}, sheet {sheet.title!r}", enumerate(sheet.rows, 1), "row", "")
    table.notes += sheet.notes
    if others := [repr(one.title) for one in sheets if one is not sheet and any(one.rows)]:
        table.notes.append(f"Sheets not read here: {listed(others)}.")
    return table


def _sheets(path: Path, kind: str) -> list[_Sheet]:
    try:
        import python_calamine as calamine

        details = sheet_details(path, kind)
        # calamine fills the whole rectangle, and ends the process if memory runs out.
        if sum(sheet.rows * sheet.columns for sheet in details.values()) > MAX_CELLS:
            raise ValueError(f"its sheets span more than the limit of {MAX_CELLS:,} cells")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(text.read_bytes(path)))
        return [
            _Sheet(
                about.name,
                about.visible == calamine.SheetVisibleEnum.Visible,
                *_rows(book.get_sheet_by_name(about.name), details[about.name]),
            )
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    except ImportError as error:
        raise text.missing_extra(path, str(error.name).replace("_", "-")) from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Any parser's error, or a panic in calamine's Rust.
        raise ValueError(
            f"{path} is not a readable workbook ({error}); save the site's sheet again as xlsx or "
            "CSV, with no password."
        ) from None


def _rows(sheet: Any, details: Details) -> tuple[list[list[Any]], list[str]]:
    """The cells as the user sees them, and notes on that."""
    stored = sheet.to_python(skip_empty_area=False) if sheet.height else []
    rows = [[plain_cell(value) for value in row] for row in stored]
    rows += [[] for _ in range(details.rows - len(rows))]
    for row in rows:
        row += [""] * (details.columns - len(row))
    for (number, column), shown in details.shown.items():
        rows[number][column] = shown
    filled = [any(cell != "" for cell in row) for row in rows]
    spread = 0
    # A merged cell holds for each of its rows. Across columns it is still one value.
    for (top, column), (bottom, _) in details.merged or sheet.merged_cell_ranges or []:
        below = [row for row in range(top + 1, min(bottom + 1, len(rows))) if filled[row]]
        if below and column < len(rows[top]):
            spread += 1
            for number in below:
                rows[number][column] = rows[top][column]
    notes = [f"Took each merged cell for all of its rows ({counted(spread, 'cell')})."] * (
        spread > 0
    )
    if silent := sorted(row + 1 for row in details.silent if not filled[row]):
        notes.append(f"Passed over, as their formulas give no value: row {listed(silent)}.")
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    return rows, notes


def _chosen(path: Path, sheets: list[_Sheet], wanted: str | int | None, flag: str) -> _Sheet:
    if wanted is not None:
        matches = [sheet for sheet in sheets if sheet.title == wanted]
        matches += [sheet for sheet in sheets if name_key(sheet.title) == name_key(wanted)]
        matches += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not matches:
            titles = [sheet.title for sheet in sheets]
            raise ValueError(f"{path} has no sheet {wanted!r}; give {flag} one of {titles}.")
        return matches[0]
    ranks = []
    for sheet in sheets:
        top = sheet.rows[:MAX_TITLE_ROWS]
        ranks.append((any(map(is_header, top)), any(map(is_data, top)), sheet.visible))
    best = [sheet for sheet, rank in zip(sheets, ranks, strict=True) if rank == max(ranks)]
    if len(best) != 1 and (not best or any(max(ranks)[:2])):
        raise ValueError(
            f"{path} has {len(best)} sheets that could hold the positions: "
            f"{[sheet.title for sheet in best]}; choose one with {flag}."
        )
    return best[0]
