"""A plan that is read back as nodes. Its columns name no unit, so that is found elsewhere."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.projection import GRID_TOLERANCE, LONLAT, PLAIN, is_geographic, known_crs
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.io.text import read_bytes
from pymoo_wsn.model.checks import Floats

MOVE_COLUMNS = ("x", "y", "target_x", "target_y", "distance")
# What a missing or damaged run.json raises. The plan is then read by itself.
UNUSABLE = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def is_plan(table: Table) -> bool:
    """Whether a table has the columns of plan.csv."""
    return set(table.header or ()) >= {"id", *MOVE_COLUMNS}


def move_columns(table: Table) -> tuple[int, ...]:
    """Where a plan has MOVE_COLUMNS. Of paths that bend, it is the straight distance."""
    header = table.header or []
    names = {"distance": "straight_distance"} if "straight_distance" in header else {}
    return tuple(header.index(names.get(name, name)) for name in MOVE_COLUMNS)


def plan_crs(table: Table, moves: Floats, given: str | None) -> str | None:
    """The coordinate system of a plan with `moves` in MOVE_COLUMNS; None leaves it to `given`."""
    if given is None and (recorded := _recorded_crs(table)):
        table.notes.append(f"The coordinate system of {table.name} is that of its run.json.")
        return recorded
    # Distances are metres, so they show how long the coordinates' unit is.
    x, y, target_x, target_y, distance = moves[moves[:, -1] > 0.1].T
    if len(distance) == 0:
        return None
    unit = np.median(distance / np.hypot(target_x - x, target_y - y).clip(1e-12))
    if 1000 < unit < 120_000:
        return given if is_geographic(given) else LONLAT
    # Moves of a metre or less may have been rounded in a spreadsheet.
    if given is None and abs(unit - 1) > GRID_TOLERANCE + 0.02 / np.median(distance):
        raise ValueError(
            f"By its distances, {table.name} is a plan in units of {unit:.3g} m; give --crs the "
            "system that it was made in, or --crs local to take its coordinates as metres."
        )
    return None


def recorded_site(name: str, ids: Iterable[str]) -> dict[str, Any] | None:
    """The stored site of the run.json beside the file `name`, if that is the plan of this run."""
    path = Path(name)
    if path.name not in ("plan.csv", "plan.geojson"):
        return None
    try:
        site = json.loads(read_bytes(path.with_name("run.json")))["scenario"]
        # Rows may have been taken out, but a plan with other ids is of another run.
        return site if set(bare_ids(ids)) <= set(bare_ids(site["ids"])) else None
    except UNUSABLE:
        return None


def bare_ids(ids: Iterable[str]) -> list[str]:
    """`ids` without the apostrophe that a plan puts before one which looks like a formula."""
    return [name.lstrip("'") for name in ids]


def _recorded_crs(table: Table) -> str | None:
    site = recorded_site(table.name, table.column((table.header or []).index("id")))
    if site is None:
        return None
    try:
        return known_crs(site["projection"]["crs"]) if site["projection"] else PLAIN
    except UNUSABLE:
        return None
