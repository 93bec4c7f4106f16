"""The formulas of an xls workbook that were never calculated, from the records of the file.

The format cannot say that a formula has no result, so libraries store a placeholder. xlrd and
calamine hand that on as if it were a value.
"""

import io
import struct
from collections.abc import Iterator

_FORMULA, _END, _WRITER, _SHEET = 0x06, 0x0A, 0x5C, 0x85  # kinds of record
_CALCULATE_ON_LOAD = 2  # a flag of a formula
_WORKSHEET = 0  # a kind of sheet
_ZERO, _FOUR = struct.pack("<d", 0), struct.pack("<d", 4)


def uncalculated_cells(data: bytes) -> list[list[tuple[int, int]]]:
    """For each worksheet of the file, the (row, column) of every such formula, from 0."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, io.StringIO())
    stream = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    writer, starts = b"", []
    for kind, body in _records(stream, 0):
        if kind == _WRITER:
            writer = body
        elif kind == _SHEET and body[5] == _WORKSHEET:
            starts.append(int.from_bytes(body[:4], "little"))
    return [_uncalculated(stream, start, writer) for start in starts]


def _uncalculated(stream: bytes, start: int, writer: bytes) -> list[tuple[int, int]]:
    formulas = [
        struct.unpack_from("<HH2x8sH", body)
        for kind, body in _records(stream, start)
        if kind == _FORMULA
    ]
    # One result of 0 may be true. If there is no other, and each asks to be calculated, none is.
    placeholder = _FOUR if writer.startswith(b"Java Excel API") else _ZERO
    is_stale = writer.startswith(b"None ") or all(  # xlwt signs so, and never calculates.
        result == placeholder and flags & _CALCULATE_ON_LOAD for _, _, result, flags in formulas
    )
    return [(row, column) for row, column, _, _ in formulas] if is_stale else []


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record, from `place` to the end of that part."""
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        if kind == _END:
            return
        yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size
