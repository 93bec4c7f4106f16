"""Which column of a table has which role, and notes on the others."""

import re
from collections import Counter
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.layers import FEATURE_ID
from pymoo_wsn.io.names import folded, text_of
from pymoo_wsn.io.reading import MOST_COLUMNS, Reading, listed
from pymoo_wsn.io.tabular import amounts, headers, values
from pymoo_wsn.io.tabular.columns import ROLES, Chosen
from pymoo_wsn.io.tabular.headings import is_heading
from pymoo_wsn.io.tabular.lengths import read_lengths
from pymoo_wsn.io.tabular.plan_tables import is_plan
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.model.checks import Floats

_FLAT = "Coverage and radio links are worked out as if all nodes stood on one level."
_KEYS = values.vocabulary("fid ogc_fid objectid")
# Spreadsheets keep text from being read as a number or a formula with ="007" and '=.
_GUARDED = re.compile(r"""^(?:="(.*)"|'(\s*[=+\-@].*))$""", re.DOTALL)


def ignored_heights(where: str, heights: Any, on_terrain: bool) -> list[str]:
    """A note if the heights, in metres, differ, or if they could be taken for masts."""
    known = np.asarray(heights)[np.isfinite(heights)]
    if on_terrain:
        return [
            f"The heights in {where} are not taken for masts: the terrain gives the ground, and "
            "--sensor-height or a height column the metres above it."
        ] * bool(known.any())
    if len(known) == 0 or np.ptp(known) == 0:
        return []
    return [f"Heights are ignored: those in {where} are up to {np.ptp(known):g} m apart. {_FLAT}"]


def _note_heights(table: Table, columns: list[int], on_terrain: bool) -> None:
    """Nodes on different floors would otherwise seem to be neighbours, with no word said."""
    for column in columns:
        label, cells = table.label(column), table.column(column)
        words = set(headers.words(label))
        if words & headers.HEIGHTS:
            numbers = [
                values.length(cell, ".", headers.unit(label) or 1)
                for cell in cells
                if values.is_length(cell)
            ]
            table.notes += ignored_heights(label, numbers, on_terrain)
        elif words & headers.STOREYS and len(set(cells)) > 1:
            table.notes.append(
                f"Floors are ignored: {label} has {len(set(cells))} values, of which --where picks "
                f"one.{f' {_FLAT}' * (not on_terrain)}"
            )


def role_columns(table: Table, chosen: Chosen, used: set[int], reading: Reading) -> Chosen:
    """The column, or None, for the id and each of `reading.roles`.

    A node table may also be given a heading column by name, which `read_nodes` hands on.
    """
    wanted = [*reading.roles, *["heading"] * ("heading" in chosen and "mobile" in reading.roles)]
    if idle := [r for r in ROLES[5:] if chosen.get(r) is not None and r not in wanted]:
        table.notes.append(f"Of --columns, these have no use here: {', '.join(idle)}.")
        chosen = {role: column for role, column in chosen.items() if role not in idle}
    free = [c for c in range(table.width) if c not in used and c not in chosen.values()]
    free = [c for c in free if any(row[c] != "" for row in table.rows)]
    named = {column: headers.role(table.label(column)) for column in free if table.header}
    labels = [label.lower() for label in table.header or ()]
    for column, role in named.items():
        if labels[column : column + 3] == ["r", "g", "b"]:
            named[column] = None
        if "heading" in reading.roles and is_heading(table.label(column)):
            named[column] = "heading"
        if (amount := amounts.role(table.label(column))) in wanted:
            named[column] = amount
        if role == "kind":
            kinds = {folded(str(cell)) for cell in table.column(column)}
            known = values.MOVES | values.STAYS
            telling = kinds & values.MOVES or kinds <= known or is_plan(table)
            named[column] = "mobile" if telling else None
    roles: Chosen = {"id": chosen["id"] if "id" in chosen else _id_column(table, free, named)}
    for role in wanted:
        names = (role, "fixed") if role == "mobile" else (role,)
        matches = [column for column, name in named.items() if name in names]
        if role not in chosen and len({tuple(table.column(c)) for c in matches}) > 1:
            raise ValueError(
                f"{table.name} has several {role} columns: {[table.label(c) for c in matches]}; "
                f"choose with --columns {role}={matches[0] + 1}."
            )
        roles[role] = chosen.get(role, matches[0] if matches else None)
    unused = [column for column in free if column not in roles.values()]
    if unused:
        table.notes.append(f"Columns not used: {listed(map(table.label, unused), MOST_COLUMNS)}.")
    if "radius" in wanted:
        _note_heights(table, unused, reading.on_terrain)
    return roles


def taken(table: Table, roles: Chosen) -> list[str]:
    """A note on the column that each role was read from, if any was."""
    read = ", ".join(f"{role} from {table.label(c)}" for role, c in roles.items() if c is not None)
    return [f"Took {read}."] * bool(read)


def _id_column(table: Table, free: list[int], named: dict[int, str | None]) -> int | None:
    """A column called id; else a name, another sort of id or the first, if it tells nodes apart."""
    ids = [column for column, role in named.items() if role == "id"]
    if ids or (table.header is None and free[:1] == [0] and table.width == 3):
        return (ids or free)[0]
    labels = [column for column, role in named.items() if role == "label"]
    labels += [column for column in named if "id" in headers.words(table.label(column))]
    labels += [c for c in free[:1] if named.get(c) is None and (c == 0 or table.header is None)]
    labels += [c for c in free if table.unit == "feature" and table.label(c).lower() in _KEYS]
    # A GeoJSON feature's own id comes first, unless it only counts rows.
    labels.sort(key=lambda c: table.label(c) != FEATURE_ID or str(table.rows[0][c]) == "0")
    for column in labels:
        texts = [text_of(cell) for cell in table.column(column)]
        measured = named.get(column) is None and any(
            re.fullmatch(r"-?\d+[.,]\d+", t) for t in texts
        )
        if all(texts) and len(set(texts)) == len(texts) and not measured:
            return column
    if labels and table.header:
        table.notes.append(f"{table.label(labels[0])} does not tell the nodes apart, so is no id.")
    return None


def id_text(cell: Any) -> str:
    """An id as it was typed."""
    return _GUARDED.sub(r"\1\2", text_of(cell))


def read_ids(table: Table, column: int | None) -> tuple[str, ...] | None:
    """The ids as typed, which must all differ."""
    if column is None:
        return None
    ids = tuple(map(id_text, table.column(column)))
    for blank in ("", values.UNCALCULATED):
        if blank in ids:
            fault = table.fault(ids.index(blank), column, "is empty")
            raise ValueError(f"{fault} --columns id=none numbers the nodes instead.")
    name, count = Counter(ids).most_common(1)[0]
    if count > 1:
        first = ids.index(name)
        raise ValueError(
            f"{table.name}: the id {name!r} is at {table.unit} {table.lines[first]} and again at "
            f"{table.unit} {table.lines[ids.index(name, first + 1)]}; give each node its own, "
            "choose another column with --columns id=NAME, or number the nodes with --columns "
            "id=none."
        )
    return ids


def read_radii(table: Table, column: int | None, decimal: str | None) -> Floats:
    """(n,) metres; NaN where there is none."""
    if column is None:
        return np.full(len(table.rows), np.nan)
    radii = read_lengths(table, (column,), decimal, optional=True)[:, 0]
    for row in np.flatnonzero(radii <= 0).tolist():
        raise table.fault(row, column, "is not above 0")
    return radii


def read_mobility(table: Table, column: int | None) -> Any:
    """(n,) booleans, or None without a column."""
    if column is None:
        return None
    yes_moves = headers.role(table.label(column)) != "fixed"
    meanings = dict.fromkeys(values.YES, yes_moves) | dict.fromkeys(values.NO, not yes_moves)
    meanings |= dict.fromkeys(values.MOVES, True) | dict.fromkeys(values.STAYS, False)
    if is_plan(table):
        meanings["new"] = True
    answers = [folded(text_of(cell)) for cell in table.column(column)]
    # A column of ticks leaves its noes empty.
    if "" in answers and set(answers) <= values.YES | {""}:
        meanings[""] = not yes_moves
        table.notes.append(f"An empty cell under {table.label(column)} is taken as no.")
    for row, answer in enumerate(answers):
        if answer not in meanings:
            mend = "write yes or no, pass over the column with --columns mobile=none"
            raise table.fault(row, column, "is neither yes nor no", mend)
    return np.array([meanings[answer] for answer in answers])
