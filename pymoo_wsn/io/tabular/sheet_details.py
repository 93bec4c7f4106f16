"""What calamine does not tell about a sheet: errors, formulas with no value, leading zeros."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from pymoo_wsn.io import text
from pymoo_wsn.io.tabular.values import UNCALCULATED
from pymoo_wsn.io.tabular.xls_formulas import uncalculated_cells

Cell = tuple[int, int]
_ZEROS = re.compile("00+")


@dataclass
class Details:
    """Cells are (row, column), from 0.

    Args:
        shown: The text that a cell shows, where its stored value would mislead.
        merged: The first and last cell of merged ranges that calamine does not give.
        silent: The rows with a formula that gave an empty text, or was never calculated.
    """

    shown: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    silent: set[int] = field(default_factory=set)
    rows: int = 0
    columns: int = 0

    def reach(self, row: int, column: int) -> None:
        """Count a cell that holds something."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)


def sheet_details(path: Path, kind: str) -> dict[str, Details]:
    """By sheet name, for a workbook of the `kind` xlsx, ods or xls."""
    details: dict[str, Details] = defaultdict(Details)
    if kind == "xls":
        _xls(path, details)
        return details
    with text.open_archive(path) as archive:
        (_ods if kind == "ods" else _xlsx)(archive, details)
    return details


def _elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[Element]:
    """Each element with one of the tags, as it ends. Names lose their namespaces."""
    with archive.open(member) as file:
        if b"<!DOCTYPE" in file.read(4096).replace(b"\x00", b""):
            raise ValueError("it declares a document type")
        file.seek(0)
        for _, element in iterparse(file):
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: v for key, v in element.attrib.items()}
            if element.tag in tags:
                yield element
                element.clear()


def _xlsx(archive: zipfile.ZipFile, details: dict[str, Details]) -> None:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    members = {link.get("Id"): posixpath.join("/xl", link.attrib["Target"]) for link in links}
    sheets, stale = {}, False
    for element in _elements(archive, "xl/workbook.xml", "sheet", "calcPr"):
        stale |= element.get("fullCalcOnLoad") in ("1", "true")
        if element.get("id") in members:
            sheets[element.attrib["name"]] = posixpath.normpath(members[element.get("id")])[1:]
    widths = _xlsx_widths(archive)
    for name, member in sheets.items():
        sheet, results = details[name], {}
        for place, cell in _xlsx_cells(archive, member):
            value, kind = cell.findtext("v") or "", cell.get("t", "n")
            if len(cell):
                sheet.reach(*place)
            if cell.find("f") is not None:
                results[place] = value
                if not value and (kind != "str" or cell.find("v") is None):
                    sheet.shown[place] = UNCALCULATED
                elif not value:
                    sheet.silent.add(place[0])
            if kind == "e" and value:
                sheet.shown[place] = value
            elif kind == "n" and value.isdecimal() and cell.get("s", "0") in widths:
                sheet.shown[place] = value.zfill(widths[cell.get("s", "0")])
        # Some libraries store 0 for every formula, and ask the spreadsheet to calculate them.
        if stale and set(results.values()) <= {"0", ""}:
            sheet.shown |= dict.fromkeys(results, UNCALCULATED)


def _xlsx_widths(archive: zipfile.ZipFile) -> dict[str, int]:
    """For each style that shows 7 as 007, the number of digits."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    codes, styles = {}, []
    for element in _elements(archive, "xl/styles.xml", "numFmts", "cellXfs"):
        if element.tag == "numFmts":
            codes = {one.get("numFmtId"): one.get("formatCode", "") for one in element}
        else:
            styles = [codes.get(one.get("numFmtId"), "") for one in element]
    return {str(style): len(code) for style, code in enumerate(styles) if _ZEROS.fullmatch(code)}


def _xlsx_cells(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[Cell, Element]]:
    row = -1
    for element in _elements(archive, member, "row"):
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column += 1
            if address := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
                digits = enumerate(reversed(address[1]))
                column = sum((ord(letter) - ord("@")) * 26**power for power, letter in digits) - 1
                row = int(address[2]) - 1
            yield (row, column), cell


def _ods(archive: zipfile.ZipFile, details: dict[str, Details]) -> None:
    sheet, row = Details(), 0
    for element in _elements(archive, "content.xml", "table-row", "table"):
        if element.tag == "table":
            details[element.get("name", "")] = sheet
            sheet, row = Details(), 0
            continue
        height, column = int(element.get("number-rows-repeated", 1)), 0
        for cell in element:
            width = int(cell.get("number-columns-repeated", 1))
            shown = "".join(word for line in cell.findall("p") for word in line.itertext())
            kind = cell.get("value-type")
            if kind or shown or cell.get("formula"):
                sheet.reach(row + height - 1, column + width - 1)
            if (down := int(cell.get("number-rows-spanned", 1))) > 1:
                sheet.merged.append(((row, column), (row + down - 1, column)))
            if cell.get("formula") and not shown and not cell.get("value"):
                if len(cell):
                    sheet.silent.add(row)
                else:
                    sheet.shown[row, column] = UNCALCULATED
            elif kind == "error" or (kind == "float" and re.fullmatch(r"0\d+", shown)):
                sheet.shown[row, column] = shown
            column += width
        row += height


def _xls(path: Path, details: dict[str, Details]) -> None:
    import xlrd

    book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True, ragged_rows=True)
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    codes = [getattr(one, "format_str", None) or "" for one in formats]
    for source, stale in zip(book.sheets(), uncalculated_cells(text.read_bytes(path)), strict=True):
        sheet = details[source.name]
        for row in range(source.nrows):
            for column, cell in enumerate(source.row(row)):
                if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    sheet.reach(row, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    sheet.shown[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    sheet.silent.add(row)
                elif cell.ctype == xlrd.XL_CELL_NUMBER and cell.value % 1 == 0:
                    code = codes[cell.xf_index]
                    if _ZEROS.fullmatch(code):
                        sheet.shown[row, column] = str(int(cell.value)).zfill(len(code))
        sheet.shown |= dict.fromkeys(stale, UNCALCULATED)
