"""The positions in a table, read strictly and checked against its other coordinate pairs."""

import re
from functools import partial
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.coordinate_systems import fits_degrees
from pymoo_wsn.io.geo.layers import Layer
from pymoo_wsn.io.geo.projection import (
    LONLAT,
    PLAIN,
    Projection,
    grid_unit,
    is_geographic,
    known_crs,
    named_grid,
)
from pymoo_wsn.io.names import text_of
from pymoo_wsn.io.reading import Reading
from pymoo_wsn.io.tabular import headers, values
from pymoo_wsn.io.tabular.columns import Chosen, coordinate_pairs, join_split_angles
from pymoo_wsn.io.tabular.headers import Pair
from pymoo_wsn.io.tabular.lengths import read_lengths, read_numbers
from pymoo_wsn.io.tabular.plan_tables import is_plan, move_columns, plan_crs
from pymoo_wsn.io.tabular.rows import keep_complete
from pymoo_wsn.io.tabular.tables import Table
from pymoo_wsn.model.checks import Floats

_WEB_MERCATOR = "EPSG:3857"
_SIGN_WORDS = values.vocabulary("ref dir direction hem hemi hemisphere ns ew")
_ZONE_WORDS = values.vocabulary("zone zona utmzone fuseau huso fuso")
_ZONE = re.compile(r"(\d\d?) ?([A-Za-z]?)")
_NO_FIX = "with a longitude of 0 is what a GPS writes when it has no fix"


def read_positions(
    table: Table, chosen: Chosen, reading: Reading, skippable: bool = True
) -> tuple[Layer, Pair]:
    """A table's positions, and the columns that they came from.

    Args:
        skippable: Whether --skip-incomplete may take rows out. An outline needs every corner.
    """
    given = None if reading.crs is None else known_crs(reading.crs)
    grid, decimal = named_grid(given), reading.decimal
    join_split_angles(table)
    found = [_marked(table, pair) for pair in coordinate_pairs(table, chosen)]
    if is_plan(table) and len(found) > 1:
        found = [pair for pair in found if table.label(pair.east) == "target_x"]
        table.notes.append(
            f"{table.name} is a plan, so its nodes stand at their targets; --columns x,y reads "
            "where they started."
        )
    # Degrees need no --crs, so they come first unless it names a grid; decimals before d m s.
    pair, *others = sorted(found, key=lambda p: (p.degrees == bool(grid), _has_minutes(table, p)))
    if skippable:
        _drop_incomplete(table, pair, reading.skip_incomplete)
    xy = _read(table, pair, decimal, strict=True)
    _check_one_zone(table, xy, grid)
    for other in others:
        try:
            other_xy = _read(table, other, decimal, strict=False)
        except ValueError as error:
            raise ValueError(f"{error} --columns {_flag(table, pair)} passes over it.") from None
        _check_agreement(table, (pair, xy), (other, other_xy), grid)
    if others:
        names = "; ".join(_names(table, other) for other in others)
        table.notes.append(f"Other coordinate columns agree with these: {names}.")
    unit = headers.unit(table.label(pair.east))
    if unit and grid and not pair.degrees:
        # State plane "feet" may be survey feet: the system's own unit is meant.
        xy /= unit if np.isclose(unit, grid_unit(grid), rtol=1e-5) else grid_unit(grid)
    elif unit not in (None, 1.0):
        table.notes.append(
            f"Converted {_names(table, pair)} to metres; --sink and results are in metres too."
        )
    stated = (given if is_geographic(given) else LONLAT) if pair.degrees else None
    if is_plan(table) and not pair.degrees:
        moves = read_lengths(table, move_columns(table), decimal, optional=True)
        stated = plan_crs(table, moves, given)
    # Plain metres may yet prove to be those of the field's map grid.
    layer = Layer(name=table.name, xy=xy, crs=None if stated == PLAIN else stated)
    layer.ordered, layer.metric = pair.ordered, unit is not None or stated == PLAIN
    layer.origin, layer.notes = _names(table, pair), table.notes
    return layer, pair


def _marked(table: Table, pair: Pair) -> Pair:
    """`pair`, as degrees if its cells say so whatever its header does."""
    cell = table.first(pair.east)
    in_degrees = values.hemisphere(cell) or any(mark in str(cell) for mark in "°\u00ba")
    if in_degrees and not pair.degrees and not pair.ordered:
        raise ValueError(
            f"{table.name} does not say which of {_names(table, pair)} is the latitude; name them "
            "with --columns, such as lat=2,lon=3."
        )
    return pair._replace(degrees=True) if in_degrees else pair


def _read(table: Table, pair: Pair, decimal: str | None, strict: bool) -> Floats:
    if not pair.degrees:
        return read_lengths(table, pair[:2], decimal, optional=not strict)
    xy = np.transpose(
        [_angles(table, pair.east, "EW", strict), _angles(table, pair.north, "NS", strict)]
    )
    for row, axis in np.argwhere((np.abs(xy) > (360, 90)) | (xy < -180)):
        mend = "mend it"
        if np.nanmin(np.abs(xy).max(axis=1)) > 360:
            mend = f"for a map grid give --columns x={pair.east + 1},y={pair.north + 1} and --crs"
        elif axis == 1 and np.nanmax(np.abs(xy[:, 0])) <= 90:
            mend = f"if the two are swapped give --columns lat={pair.east + 1},lon={pair.north + 1}"
        raise table.fault(row, pair[axis], f"is no {('longitude', 'latitude')[axis]}", mend)
    unset = _without_fix(xy)
    if strict and unset.any():
        raise table.fault(int(unset.argmax()), pair.north, _NO_FIX)
    xy[unset] = np.nan
    return xy


def _without_fix(lonlat: Floats) -> Any:
    """Which rows are at 0, 0 while all others are far from there."""
    unset = ~lonlat.any(axis=1)
    others = np.abs(lonlat[~unset]).max(axis=1)
    return unset & bool((others > 1).any() and not (others < 1).any())


def _drop_incomplete(table: Table, pair: Pair, skip: bool) -> None:
    faults = {
        row: (column, "is not a number")
        for column in (pair.north, pair.east)
        for row, cell in enumerate(table.column(column))
        if values.lacks_number(cell)
    }
    if pair.degrees:
        rough = np.array([[_size(row[column]) for column in pair[:2]] for row in table.rows])
        faults |= dict.fromkeys(np.flatnonzero(_without_fix(rough)).tolist(), (pair.north, _NO_FIX))
    if faults:
        complete = [row not in faults for row in range(len(table.rows))]
        keep_complete(table, complete, skip, str(table.fault(min(faults), *faults[min(faults)])))


def _size(cell: Any) -> float:
    try:
        return values.angle(cell)
    except values.CellError:
        return np.nan


def _angles(table: Table, column: int, hemispheres: str, strict: bool) -> Floats:
    words = set(headers.words(table.label(column)))
    letter_o = "W" if words & {"longitud", "longitudine"} else ""
    letter_o = "E" if words & {"lange", "laenge", "langengrad", "lengtegraad"} else letter_o
    read = partial(values.angle, hemispheres=hemispheres, letter_o=letter_o)
    numbers = read_numbers(table, column, read, optional=not strict)
    # The sign may be in the heading, "Longitude (W)", or in a column of letters, as loggers write.
    negative = {"EW": {"w", "west"}, "NS": {"s", "south"}}[hemispheres]
    positive = {"EW": {"e", "east"}, "NS": {"n", "north"}}[hemispheres]
    if words & negative and not words & positive and not (numbers < 0).any():
        table.notes.append(f"{table.label(column)} is taken as negative, as its heading says.")
        return -numbers
    after = next((c for c in range(column + 1, table.width) if table.rows[0][c] != ""), None)
    for other in range(table.width):
        named = set(headers.words(table.label(other)))
        beside = other == after and (not table.header or named <= _SIGN_WORDS)
        belongs = (
            beside
            or named >= set(hemispheres.lower())
            or bool(named & words and named & _SIGN_WORDS)
        )
        letters = [str(cell).lower() for cell in table.column(other)] if belongs else [""]
        if set(letters) <= negative | positive:
            table.notes.append(f"{table.label(other)} gives the sign of {table.label(column)}.")
            return np.where(np.isin(letters, list(negative)), -np.abs(numbers), numbers)
    return numbers


def _has_minutes(table: Table, pair: Pair) -> bool:
    return pair.degrees and any(mark in str(table.first(pair.east)) for mark in "'\u2032\u2019: ")


def _check_agreement(
    table: Table, one: tuple[Pair, Floats], other: tuple[Pair, Floats], grid: str | None
) -> None:
    (first, a), (second, b) = sorted((one, other), key=lambda read: not read[0].degrees)
    rows = np.flatnonzero(np.isfinite(a + b).all(axis=1))
    if len(rows) == 0:
        return
    a, b = a[rows], b[rows]
    readings, slack = [b], 0.0
    if first.degrees:
        plane = Projection.around(a, LONLAT)
        a = plane.from_input(a)
        readings = _readings(b, LONLAT if second.degrees else grid, plane, a)
        # Whole seconds of arc are 31 m apart.
        slack = 25.0 if _has_minutes(table, first) or _has_minutes(table, second) else 3.0
    gaps = min((np.hypot(*(a - reading).T) for reading in readings), key=np.max)
    if gaps.max() > max(slack, 0.002 * np.ptp(a, axis=0).max()):
        choices = " or ".join(f"--columns {_flag(table, pair)}" for pair in (first, second))
        raise ValueError(
            f"{table.name} has coordinate pairs that disagree: {_names(table, first)} against "
            f"{_names(table, second)}, by {gaps.max():,.1f} m at {table.unit} "
            f"{table.lines[rows[gaps.argmax()]]}. Choose with {choices}."
        )


def _readings(xy: Floats, crs: str | None, plane: Projection, target: Floats) -> list[Floats]:
    """Where `xy` lies in `plane`: by its `crs`, else by each system that it is likely to be in."""
    if crs:
        return [plane.from_input(xy, crs)]
    readings = [plane.from_input(xy, _WEB_MERCATOR)]
    for points in (xy, xy[:, ::-1]):
        if fits_degrees(points):
            readings.append(plane.from_input(points))
        # An unnamed grid in metres or feet is the same figure, shifted and turned.
        figure, goal = (points - points.mean(axis=0)) @ (1, 1j), target @ (1, 1j)
        turn = np.exp(1j * np.angle(np.vdot(figure, goal - goal.mean())))
        for unit in (1.0, values.METRES["ft"]):
            laid = goal.mean() + figure * turn * unit
            readings.append(np.column_stack([laid.real, laid.imag]))
    return readings


def _check_one_zone(table: Table, xy: Floats, grid: str | None) -> None:
    """Eastings start afresh in each UTM zone, so neighbours across a border seem far apart."""
    if not (xy[:, 0].min() > 1e5 and xy[:, 0].max() < 9e5 and np.ptp(xy[:, 0]) > 1.5e5):
        return
    for column in range(table.width):
        words = set(headers.words(table.label(column)))
        if not words & _ZONE_WORDS:
            continue
        zones = [_ZONE.fullmatch(text_of(cell)) for cell in table.column(column)]
        numbers = [int(zone[1]) for zone in zones if zone]
        is_utm = grid is None or "utm" in words or all(zone and zone[2] for zone in zones)
        if is_utm and len(numbers) == len(zones) and len(set(numbers)) > 1:
            row = next(row for row, number in enumerate(numbers) if number != numbers[0])
            why = "is another UTM zone than that of the first row"
            raise table.fault(row, column, why, "export all in one zone or in degrees")


def _names(table: Table, pair: Pair) -> str:
    return f"{table.label(pair.east)} and {table.label(pair.north)}"


def _flag(table: Table, pair: Pair) -> str:
    def name(column: int) -> str:
        label = table.label(column)
        unique = label.isidentifier() and (table.header or []).count(label) == 1
        return label if unique else str(column + 1)

    east, north = ("lon", "lat") if pair.degrees else "xy"
    return f"{east}={name(pair.east)},{north}={name(pair.north)}"
