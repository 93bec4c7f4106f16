"""A table from delimited text."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.shaping import shaped_table
from pymoo_wsn.io.tabular.tables import (
    MAX_LINE,
    MAX_TITLE_ROWS,
    SPACES,
    Row,
    Table,
    check_size,
    is_data,
    is_header,
    is_position,
)
from pymoo_wsn.io.text import Text

_SEPARATORS = ("\t", ";", ",", "|", *SPACES)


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


def _split(content: str, separator: str, name: str) -> Iterator[Row]:
    if separator in SPACES:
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
        len(above) == len(row) > 1 and not is_data(above) and any(map(is_position, row))
        for above, row in itertools.pairwise(filter(any, rows))
    )
    share = sum(map(values.is_numeric, filled)) / (len(filled) or 1)
    return fitting, len(data), bool(named), whole, share
