"""The direction that a sensor faces, from a cell or a column."""

import math
import re
from typing import Any

import numpy as np

from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN

FORMS = "degrees clockwise from north, 0 to 360, or a compass point such as NNE"

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {name: place * FULL_TURN / 16 for place, name in enumerate(_POINTS.split())}
_DEGREES = re.compile(r"\+?(\d+[.,]?\d*|[.,]\d+)(e-\d+)? ?(°|deg|degrees)?")
# A bare "direction" is left out: beside a coordinate, its N or W is a hemisphere.
_LABEL = re.compile(
    r"(camera|sensor|view|compass)?(heading|bearing|azimuth|facing)|(camera|sensor|view)direction"
)
_RADIANS = values.vocabulary("rad radian radians")


def is_heading(label: Any) -> bool:
    """Whether a column's name says that it holds headings in degrees from true north."""
    dropped = {*headers.DEGREES, "in", "from", "true", "north"}
    return bool(_LABEL.fullmatch("".join(w for w in headers.words(label) if w not in dropped)))


def heading(cell: Any) -> float:
    """Degrees clockwise from north; NaN for a cell that is empty."""
    if isinstance(cell, str):
        text = cell.strip().lower().replace("\u00ba", "°")
        if values.is_missing(text):
            return math.nan
        point = re.sub(r"(?<=n)orth|(?<=s)outh|(?<=e)ast|(?<=w)est|[ -]", "", text)
        if point in _COMPASS:
            return _COMPASS[point]
        number = _DEGREES.fullmatch(text)
        cell = float(number[1].replace(",", ".") + (number[2] or "")) if number else -1
    if cell is None or cell != cell:
        return math.nan
    # Loggers write -1 or 999 for a heading that they do not know.
    if isinstance(cell, bool) or not isinstance(cell, int | float) or not 0 <= cell <= FULL_TURN:
        raise values.CellError("is no heading")
    return float(cell)


def read_headings(table: Table, column: int | None) -> Floats | None:
    """(n,) degrees, NaN where a cell is empty; None without a column."""
    if column is None:
        return None
    if _RADIANS.intersection(headers.words(table.label(column))):
        raise ValueError(f"{table.name} has {table.label(column)} in radians; give {FORMS}.")
    degrees = np.empty(len(table.rows))
    for row, cell in enumerate(table.column(column)):
        try:
            degrees[row] = heading(cell)
        except values.CellError as error:
            mend = f"write {FORMS}, leave it empty to have the sensor aimed"
            raise table.fault(row, column, str(error), mend) from None
    return degrees
