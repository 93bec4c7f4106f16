"""Rows that the user asks to leave out. Each is listed in the notes."""

import re
from collections.abc import Mapping
from typing import Any

from pymoo_wsn.io.names import name_key, text_of
from pymoo_wsn.io.reading import counted, listed
from pymoo_wsn.io.tabular import values
from pymoo_wsn.io.tabular.columns import find_column, no_such_column
from pymoo_wsn.io.tabular.tables import Table


def keep_matching(table: Table, where: Any) -> list[int]:
    """Keep the rows that have one of the values in each column of `where`; give their indices."""
    kept = list(range(len(table.rows)))
    terms = []
    for column, wanted in _conditions(table, where).items():
        cells = [_key(cell) for cell in table.column(column)]
        for value in wanted:
            if _key(value) not in cells:
                seen = dict.fromkeys(repr(text_of(cell)) for cell in table.column(column))
                raise ValueError(
                    f"{table.name} has no {table.unit} where {table.label(column)} is {value!r}; "
                    f"give --where one of: {listed(seen)}."
                )
        keys = set(map(_key, wanted))
        kept = [row for row in kept if cells[row] in keys]
        terms.append(f"{table.label(column)} is {' or '.join(map(repr, wanted))}")
    if not kept:
        raise ValueError(
            f"{table.name} has no {table.unit} where {' and '.join(terms)}; give fewer --where."
        )
    _keep(table, kept, f"as --where keeps those where {' and '.join(terms)}")
    return kept


def keep_complete(table: Table, complete: list[bool], skip: bool, fault: str) -> list[int]:
    """Keep the `complete` rows and give their indices, or refuse with `fault` unless `skip`."""
    kept = [row for row, whole in enumerate(complete) if whole]
    if not kept:
        raise ValueError(f"{fault} No {table.unit} has a position.")
    gaps = [line for line, whole in zip(table.lines, complete, strict=True) if not whole]
    if gaps and not skip:
        raise ValueError(
            f"{fault} --skip-incomplete leaves out the {counted(len(gaps), table.unit)} with no "
            f"position: {listed(gaps)}."
        )
    _keep(table, kept, "for want of a position")
    return kept


def _keep(table: Table, kept: list[int], why: str) -> None:
    dropped = sorted(set(range(len(table.rows))).difference(kept))
    if dropped:
        # A leading name tells a row more quickly than its number.
        firsts = [str(table.rows[row][0]) if table.width else "" for row in dropped]
        names = [
            f" ({name[:30]})" * (name != "" and not values.is_numeric(name)) for name in firsts
        ]
        shown = listed(f"{table.lines[r]}{name}" for r, name in zip(dropped, names, strict=True))
        table.notes.append(f"Left out {counted(len(dropped), table.unit)}, {why}: {shown}.")
        table.rows, table.lines = [table.rows[r] for r in kept], [table.lines[r] for r in kept]


def conditions_of(where: Any) -> list[str]:
    """Any form of `where` as a list of COLUMN=VALUE."""
    if not isinstance(where, Mapping):
        return [] if where is None else list(where) if isinstance(where, list | tuple) else [where]
    return [
        f"{name}={text_of(value)}"
        for name, wanted in where.items()
        for value in (wanted if isinstance(wanted, list | tuple | set) else [wanted])
    ]


def _conditions(table: Table, where: Any) -> dict[int, list[Any]]:
    conditions: dict[int, list[Any]] = {}
    for entry in conditions_of(where):
        name, equals, value = str(entry).partition("=")
        if not (name and equals):
            raise ValueError(f"--where is {entry!r}; give COLUMN=VALUE, such as site=North.")
        column = find_column(table, name)
        if column is None:
            raise no_such_column(table, "--where", name)
        conditions.setdefault(column, []).append(value)
    return conditions


def _key(cell: Any) -> str:
    """A column with gaps is often saved as 2.0 where 2 was meant."""
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", name_key(cell))
