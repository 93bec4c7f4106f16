"""A sheet is read as its user sees it, in xlsx, xls and ods alike."""

import struct
import zipfile

import openpyxl
import pytest
import xlwt

import pymoo_wsn as wsn


def xlsx(path, sheets, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for top, bottom, left, right in merged:
        book.worksheets[0].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def xls(path, sheets, merged):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                is_formula = str(cell).startswith("=")
                sheet.write(number, column, xlwt.Formula(cell[1:]) if is_formula else cell)
    for block in merged:
        book.get_sheet(0).merge(*block)
    book.save(path)


def ods(path, sheets, merged):
    spans = {
        (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
        f' table:number-columns-spanned="{right - left + 1}"'
        for top, bottom, left, right in merged
    }

    def cell(place, value):
        start = f"<table:table-cell{spans.pop(place, '')}"
        if value is None or str(value).startswith("="):
            return start + f' table:formula="of:{value}"' * bool(value) + "/>"
        kind = "string" if isinstance(value, str) else f'float" office:value="{value}'
        return f'{start} office:value-type="{kind}"><text:p>{value}</text:p></table:table-cell>'

    body = ""
    for title, rows in sheets.items():
        lines = ("".join(cell((r, c), v) for c, v in enumerate(row)) for r, row in enumerate(rows))
        content = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        body += f'<table:table table:name="{title}">{content}</table:table>'
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {names}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>{body}"
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, tmp_path):
    """Writes rows, with merged blocks of (top, bottom, left, right) counted from 0."""

    def write(rows, *merged, **sheets):
        path = tmp_path / f"nodes.{request.param.__name__}"
        request.param(path, {"Nodes": rows, **sheets}, merged)
        return path

    return write


def test_a_plain_table_and_what_is_left_of_its_workbook(book):
    rows = [["Survey of May"], ["id", "x", "y", "owner"], ["007", 1.5, 20, "Ann"], [8, 30, 4, "Bo"]]
    nodes = wsn.read_nodes(book(rows, Costs=[["mast", "dear"]]))
    assert (nodes.ids, nodes.xy.tolist()) == (("007", "8"), [[1.5, 20], [30, 4]])
    notes = " ".join(nodes.notes)
    assert all(part in notes for part in ("row 1 ", "not used: owner", "not read here: 'Costs'"))


def test_a_merged_cell_holds_for_all_its_rows(book):
    rows = [["id", "x", "y", "radius"], ["a", 1, 2, 20], ["b", 3, 4], ["c", 5, 6], ["d", 7, 8]]
    site = wsn.load_site(book(rows, (1, 3, 3, 3)), field="100x60", radius=5)
    assert site.scenario.radii.tolist() == [20, 20, 20, 5]


@pytest.mark.parametrize("merged", [[], [(0, 1, 0, 0), (0, 0, 1, 2), (0, 1, 3, 3), (0, 1, 4, 4)]])
@pytest.mark.parametrize(("heading", "metres"), [("Position", 1), ("Position (ft)", 0.3048)])
def test_a_header_of_two_rows(book, merged, heading, metres):
    header = [["id", heading, None, "radius", "mobile"], [None, "x", "y"]]
    nodes = wsn.read_nodes(
        book([*header, ["a", 10, 20, 20, "no"], ["b", 30, 40, 7, "yes"]], *merged)
    )
    assert (nodes.ids, nodes.radius.tolist()) == (("a", "b"), [20, 7])
    assert nodes.mobile.tolist() == [False, True]
    assert nodes.xy[1] == pytest.approx([30 * metres, 40 * metres])


@pytest.mark.parametrize(
    ("upper", "lower", "radius"),
    [
        (["id", "Position", None, "Sensing"], [None, "x", "y", "range (m)"], [9]),
        (["id", "x", "y", "Sensing"], [None, None, None, "range (m)"], [9]),
        (["id", "Position", None, "Radio"], [None, "x", "y", "radius"], None),
    ],
)
def test_both_rows_of_a_header_say_what_a_column_is(book, upper, lower, radius):
    nodes = wsn.read_nodes(book([upper, lower, ["a", 10, 20, 9]]))
    assert (nodes.ids, None if nodes.radius is None else nodes.radius.tolist()) == (("a",), radius)


def test_degrees_minutes_and_seconds_under_merged_headings(book):
    header = [["id", "Latitude", None, None, "Longitude"], [None, *["deg", "min", "sec"] * 2]]
    nodes = wsn.read_nodes(book([*header, ["a", 52, 6, 36, 5, 30, 18]], (0, 0, 1, 3), (0, 0, 4, 6)))
    assert nodes.projection.to_input(nodes.xy[0]) == pytest.approx([5.505, 52.11])


@pytest.mark.parametrize("row", [["=A2+1", "=B2+9", "=C2", "=D2"], [2, 5, 6, "=D2"]])
@pytest.mark.parametrize("skip", [False, True])
def test_a_formula_with_no_stored_value_is_refused(book, row, skip):
    path = book([["id", "x", "y", "radius"], [1, 10, 20, 5], row])
    with pytest.raises(ValueError, match="row 3: .* is a formula with no stored value"):
        wsn.read_nodes(path, skip_incomplete=skip)


def xls_with_results(path, results, flags, writer):
    """Two sheets of nodes, each with a formula for every x, whose stored `results` are given."""
    rows = [["x", "y"], ["=B2-20", 20], ["=B3+5", 7]]
    xls(path, {"Old": rows, "New": rows}, [])
    data = path.read_bytes().replace(b"None".ljust(112), writer.ljust(112))
    first, *rest = data.split(struct.pack("<Q", 0xFFFF000000000003) + bytes(2))
    stored = (struct.pack("<dH", result, flags) for result in results)
    path.write_bytes(first + b"".join(a + b for a, b in zip(stored, rest, strict=True)))
    return path


@pytest.mark.parametrize(
    ("placeholder", "flags", "writer"),
    [(0, 2, b"ann"), (0, 3, b"ann"), (4, 2, b"Java Excel API v2.6.12")],
    ids=["Apache POI", "Spreadsheet::WriteExcel", "JExcelApi"],
)
def test_the_placeholder_of_an_xls_writer_is_no_value(tmp_path, placeholder, flags, writer):
    path = xls_with_results(tmp_path / "n.xls", [0, 12, placeholder, placeholder], flags, writer)
    assert wsn.read_nodes(path, sheet="Old").xy.tolist() == [[0, 20], [12, 7]]
    with pytest.raises(ValueError, match="row 2: x is a formula with no stored value"):
        wsn.read_nodes(path, sheet="New")


def test_calculated_zeros_of_an_xls_are_read(tmp_path):
    path = xls_with_results(tmp_path / "n.xls", [0] * 4, 0, b"ann")
    assert wsn.read_nodes(path, sheet="New").xy.tolist() == [[0, 20], [0, 7]]


def test_nodes_and_outline_from_two_sheets(book):
    edge = [["x", "y"], [0, 0], [50, 0], [50, 30], [0, 30]]
    path = book([["x", "y"], [10, 20]], Edge=edge)
    site = wsn.load_site(f"{path}#Nodes", field=f"{path}#Edge", radius=5)
    assert (site.scenario.field.area, site.scenario.mobile.tolist()) == (1500, [[10, 20]])
