"""The columns of weights, costs, batteries and masts."""

import re
from typing import Any

import numpy as np

from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.columns import Chosen
from pymoo_wsn.io.tabular.lengths import decimal_mark, read_lengths
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.model.checks import MAX_AMOUNT, Floats

_JOULES = "(in)?(j|joules?)"
_MAST = r"(mast|antenna|sensor|pole|tower|mounting)height|height(aboveground|agl)|agl"
# An elevation, an altitude or a z is measured from the sea, and so is no mast.
_LABELS = {
    "weight": re.compile(r"weights?"),
    "cost": re.compile(r"(site|total|unit|install|installation)?(cost|price)(in)?(eur|usd|gbp)?"),
    "initial_energy": re.compile(rf"initialenergy({_JOULES})?|(battery|energy){_JOULES}"),
    "height": re.compile(rf"height|{_MAST}"),
}
ROLES = tuple(_LABELS)
_NOT_JOULES = values.vocabulary("mah ah wh mwh kwh kj mj v mv volt volts percent pct")


def role(label: Any) -> str | None:
    """The one of `ROLES` that a column's name stands for, if any."""
    name = _name(label)
    found = (role for role, pattern in _LABELS.items() if pattern.fullmatch(name))
    return next((one for one in found if one != "initial_energy" or "%" not in str(label)), None)


def may_be_elevations(table: Table, found: Chosen, chosen: Chosen) -> bool:
    """Whether there is a height column, and nothing says that it is measured from the ground."""
    if (column := found.get("height")) is None or "height" in chosen:
        return False
    return not re.fullmatch(_MAST, _name(table.label(column)))


def read_amounts(table: Table, column: int, role: str, decimal: str | None) -> Floats:
    """(n,) numbers. A missing mast or battery is NaN, and a missing weight or cost is refused."""
    if role == "height":
        masts = read_lengths(table, (column,), decimal, optional=True)[:, 0]
        for row in np.flatnonzero(masts <= 0).tolist():
            raise table.fault(row, column, "is not above 0", "give the height above the ground")
        return masts
    label, is_battery = table.label(column), role == "initial_energy"
    if is_battery and ("%" in label or _NOT_JOULES.intersection(headers.words(label))):
        raise ValueError(f"{label} of {table.name} is not in joules; convert that column.")
    mark, numbers = decimal_mark(table, (column,), decimal), np.full(len(table.rows), np.nan)
    for row, cell in enumerate(table.column(column)):
        if is_battery and values.is_missing(cell):
            continue
        try:
            numbers[row] = values.number(cell, mark)
        except values.CellError as error:
            raise table.fault(row, column, str(error), f"write its {role}") from None
        if not 0 <= numbers[row] <= MAX_AMOUNT:
            why = "is negative" if numbers[row] < 0 else f"is past the limit of {MAX_AMOUNT:g}"
            raise table.fault(row, column, why, f"write its {role}, 0 or more")
    return numbers


def _name(label: Any) -> str:
    words = [word for word in headers.words(label) if word not in values.METRES]
    return "".join(words).removesuffix("in")
