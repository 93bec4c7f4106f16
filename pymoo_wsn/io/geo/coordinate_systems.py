"""Settles whether coordinates are degrees or metres and which comes first, or says what would."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.layers import AreaLayer, Layer, NodeLayer
from pymoo_wsn.io.geo.projection import (
    LONLAT,
    PLAIN,
    Projection,
    convert,
    crs_name,
    is_geographic,
    is_within_use,
    known_crs,
)
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field

# Farther from the field than this many of its diagonals is a mistake, not a depot.
FAR = 10


def settle(
    nodes: Sequence[NodeLayer],
    areas: Sequence[AreaLayer],
    crs: Any = None,
    radius: float = 0.0,
    onto: Projection | None = None,
    whole_degrees: bool = False,
) -> Projection | None:
    """Give every layer a coordinate system, and return the projection that they share.

    Args:
        crs: What the user named, for the layers that do not state their own.
        radius: The sensing radius: one wider than the whole network hints at degrees.
        onto: A projection to use rather than make.
    """
    given = None if crs is None else known_crs(crs)
    layers: list[Layer] = [*areas, *nodes]
    for layer in layers:
        if layer.presumed:
            _question_default(layer, given)
    reference = next((layer for layer in layers if layer.crs), None)
    for layer in layers:
        if layer.crs is None:
            _identify(layer, given or (onto and onto.crs), reference, radius)
        reference = reference or layer
        if layer.origin:
            unit = "degrees" if layer.crs == LONLAT else crs_name(str(layer.crs))
            layer.notes.insert(0, f"{layer.name}: {layer.origin}, in {unit}.")
    plain = [layer for layer in layers if layer.crs == PLAIN]
    mapped = [layer for layer in (*nodes, *areas) if layer.crs != PLAIN]
    if plain and (mapped or onto or given not in (None, PLAIN)):
        raise ValueError(
            f"There is no telling where on the map {plain[0].name} is: it is in plain metres, but "
            f"{mapped[0].name if mapped else 'the rest'} has map coordinates. Give --field an "
            "outline file, or leave it out for a box around the nodes."
        )
    if onto or not mapped:
        return onto
    main, anchor = mapped[0], (areas or nodes)[0]
    try:
        xy = convert(anchor.xy, str(anchor.crs), str(main.crs))
        return Projection.around(xy, str(main.crs), whole_degrees)
    except ValueError as error:
        hint = " If it holds plain metres, give --crs local." if anchor.presumed else ""
        raise ValueError(f"{anchor.name}: {error}{hint}") from None


def in_metres(layer: Layer, projection: Projection | None) -> Floats:
    """A settled layer's coordinates in the site's plane."""
    try:
        return projection.from_input(layer.xy, layer.crs) if projection else layer.xy
    except ValueError as error:
        raise ValueError(f"{layer.name}: {error}") from None


def fits_degrees(xy: Floats) -> bool:
    """Whether the points could be (longitude, latitude)."""
    return bool((xy[:, 0] >= -180).all() and (np.abs(xy) <= (360, 90)).all())


def check_near(
    layer: NodeLayer,
    gaps: Floats,
    field: Field,
    projection: Projection | None,
    radius: float,
    notes: list[str],
) -> None:
    """Refuse nodes that are nowhere near the field, with the likely cause; count those outside."""
    size = _diagonal(field.bounds) + radius
    if gaps.min() > size or np.median(gaps) > FAR * size:
        raise ValueError(
            f"The nodes of {layer.name} lie nowhere near the field: most are "
            f"{_distance(np.median(gaps))} from it. {_cause(layer, field, projection)}"
        )
    worst = int(gaps.argmax())
    if gaps[worst] > FAR * size:
        raise _stray(layer, worst, f"{_distance(gaps[worst])} from the field")
    outside = int((gaps > 1e-3).sum())
    if outside:
        notes.append(
            f"Outside the field or in an obstacle: {outside} of {len(gaps)} nodes, the farthest "
            f"({layer.id_of(worst)}) by {_distance(gaps[worst])}."
            + (f" {_cause(layer, field, projection)}" if outside > 0.9 * len(gaps) else "")
        )


def check_together(layer: NodeLayer, xy: Floats, radius: float) -> None:
    """Refuse a node so far from the rest that it would stretch a field drawn around them."""
    gaps = np.hypot(*(xy - np.median(xy, axis=0)).T)
    if gaps.max() > FAR**2 * (np.quantile(gaps, 0.8, method="lower") + radius):
        where = f"{_distance(gaps.max())} from the others (if that is right, give --field)"
        raise _stray(layer, int(gaps.argmax()), where)


def place_sink(
    value: Any, field: Field, projection: Projection | None, notes: list[str]
) -> tuple[float, float]:
    """A sink given in the input's coordinates, in metres. Degrees may come in either order."""
    try:
        parts = re.split(r"[,;\s]+", value.strip(" ()[]")) if isinstance(value, str) else value
        x, y = (float(part) for part in parts)
    except (TypeError, ValueError):
        raise ValueError(f'--sink is {value!r}; give X,Y, such as 20,16, or "centre".') from None
    point = checks.points("sink", [(x, y)])
    # With no centre, a projection changes nothing.
    projection = projection or Projection(PLAIN)
    readings = [point, point[:, ::-1]] if projection.geographic else [point]
    readings = [one for one in readings if fits_degrees(one) or not projection.geographic]
    gaps = [
        shapely.distance(field.polygon, shapely.Point(*projection.from_input(one)))
        for one in readings
    ]
    if min(gaps, default=np.inf) > max(FAR * _diagonal(field.bounds), 20_000):
        middle = projection.to_input(shapely.centroid(field.polygon).coords[0])
        raise ValueError(
            f"The sink at {x:.10g},{y:.10g} is nowhere near the field; give --sink in the "
            f"coordinates of the input, where the field's middle is {middle[0]:.8g},"
            f"{middle[1]:.8g}."
        )
    # The stated order holds wherever it is plausible.
    best = readings[0 if gaps[0] <= _diagonal(field.bounds) else int(np.argmin(gaps))][0]
    if projection.geographic:
        notes.append(f"The sink is at longitude {best[0]:.10g}, latitude {best[1]:.10g}.")
    east, north = projection.from_input(best)
    return float(east), float(north)


def _question_default(layer: Layer, given: str | None) -> None:
    """GeoJSON is in degrees by its standard, but people keep metres in it too."""
    xy = _unwrapped(layer.xy)
    drawn = _span(xy) >= 1 and (_offset(xy) < _span(xy) / 2 or not _is_fine(xy))
    if given == PLAIN or not fits_degrees(layer.xy):
        layer.crs = None
    elif drawn and not is_geographic(given):
        raise _unit_question(layer)


def _identify(layer: Layer, given: Any, reference: Layer | None, radius: float) -> None:
    mapped = reference if reference and reference.crs != PLAIN else None
    if is_geographic(given):
        _take_as_degrees(layer, given, mapped)
    elif given:
        if given != PLAIN and _resembles_degrees(layer.xy, 0, strongly=True):
            raise ValueError(
                f"{layer.name} holds {_sample(layer)}, which looks like degrees, not "
                f"{crs_name(given)}; give --crs EPSG:4326."
            )
        if given != PLAIN:
            _check_axes(layer, given)
        layer.crs = given
    elif mapped and _is_near(layer.xy, str(mapped.crs), mapped):
        if is_geographic(mapped.crs):
            _take_as_degrees(layer, str(mapped.crs), mapped)
        layer.crs = mapped.crs
    elif mapped and any(_is_near(xy, LONLAT, mapped) for xy in (layer.xy, layer.xy[:, ::-1])):
        _take_as_degrees(layer, LONLAT, mapped)
    elif mapped:
        raise ValueError(
            f"{layer.name} does not say what its coordinates, such as {_sample(layer)}, are, and "
            f"in {crs_name(str(mapped.crs))} they lie nowhere near {mapped.name}. Name their "
            "system with --crs, such as EPSG:32631, and check that both are of the same site."
        )
    else:
        _identify_alone(layer, reference, radius)


def _check_axes(layer: Layer, grid: str) -> None:
    """Surveyors in many countries call the northing X."""
    middle = np.median(layer.xy, axis=0)
    if not is_within_use(middle, grid) and is_within_use(middle[::-1], grid):
        raise ValueError(
            f"{layer.name} holds {_sample(layer)}, which lies in {crs_name(grid)} only with the "
            "northing first; head the columns northing and easting, or check --crs."
        )


def _identify_alone(layer: Layer, plain: Layer | None, radius: float) -> None:
    xy = layer.xy
    strongly = _resembles_degrees(xy, 0, strongly=True)
    if layer.metric or (plain and not layer.origin):
        doubtful = False
    elif plain and _is_near(xy, PLAIN, plain):
        # A country's degrees also fit in the corner of a field of many kilometres.
        doubtful = strongly or (_span(plain.xy) > 5000 and _resembles_degrees(xy, 0))
    elif strongly and layer.origin and np.abs(xy).max() > 90:
        _take_as_degrees(layer, LONLAT, None)
        layer.notes.append("The numbers look like degrees; if they are metres, give --crs local.")
        return
    else:
        doubtful = _resembles_degrees(xy, radius) if layer.origin else strongly
    if doubtful:
        raise _unit_question(layer)
    layer.crs = PLAIN


def _take_as_degrees(layer: Layer, crs: str, reference: Layer | None) -> None:
    orders = {False: layer.xy, True: layer.xy[:, ::-1]}
    possible = [swap for swap, xy in orders.items() if fits_degrees(xy)]
    if not possible:
        raise ValueError(
            f"{layer.name} holds {_sample(layer, int(np.abs(layer.xy).max(axis=1).argmax()))}, "
            "which is not degrees; mend it, or give --crs the system it is in."
        )
    if reference and len(possible) == 2:
        possible = [swap for swap in orders if _is_near(orders[swap], crs, reference)] or possible
    if len(possible) == 2 and not layer.ordered:
        raise ValueError(
            f"{layer.name} does not say which of {_sample(layer)} is the latitude; {_order(layer)}."
        )
    layer.crs = crs
    if possible[0]:
        layer.swap()
    layer.origin += layer.origin and f" ({'latitude' if possible[0] else 'longitude'} first)"


def _resembles_degrees(xy: Floats, radius: float, strongly: bool = False) -> bool:
    """Degrees are a small patch of finely given numbers away from (0, 0); site metres are not."""
    if not (fits_degrees(xy) or fits_degrees(xy[:, ::-1])):
        return False
    span, offset = _span(_unwrapped(xy)), _offset(_unwrapped(xy))
    if strongly:
        return _is_fine(xy) and 0 < span < 2 and offset > max(5 * span, 2)
    if (0 < span < 1 and offset > 20 * span) or radius > 500:
        return True
    return _is_fine(xy) and (offset > span or radius > max(span, 10))


def _is_fine(xy: Floats) -> bool:
    """Whether a fair share of the numbers has more than one decimal."""
    return bool(np.mean(np.abs(xy * 10 - np.round(xy * 10)) > 1e-6) > 0.3)


def _is_near(xy: Floats, crs: str, reference: Layer) -> bool:
    """Whether the points, taken to be in `crs`, have their middle about the reference."""
    if is_geographic(crs) and not fits_degrees(xy):
        return False
    try:
        middle = convert(xy[np.argsort(xy[:, 0])[len(xy) // 2]], crs, str(reference.crs))
    except ValueError:
        return False
    offsets = reference.xy - middle
    if is_geographic(reference.crs):
        offsets[:, 0] = (offsets[:, 0] + 180) % 360 - 180
    slack = {True: 0.05, False: 0 if crs == PLAIN else 5000}[is_geographic(reference.crs)]
    return _offset(offsets) <= max(_span(offsets), slack)


def _cause(layer: NodeLayer, field: Field, projection: Projection | None) -> str:
    def lands(xy: Floats) -> bool:
        try:
            metres = projection.from_input(xy, layer.crs) if projection else xy
        except ValueError:
            return False
        return bool(shapely.intersects_xy(shapely.box(*field.bounds), *metres.T).mean() > 0.5)

    if lands(layer.xy[:, ::-1]):
        return "They fit with the two coordinates swapped; name the right ones with --columns."
    if lands(layer.xy * (-1, 1)) or lands(layer.xy * (1, -1)) or lands(-layer.xy):
        return "They fit with a sign changed; west and south are negative."
    if projection:
        return "Check that both files are of the same site, and --crs."
    if _offset(layer.xy) > 20 * _span(layer.xy):
        return (
            "They look like map coordinates, while the field does not (a WIDTHxHEIGHT field "
            "starts at 0,0); give --field an outline in their coordinates, or leave it out."
        )
    return "Check that both are in metres, from the same origin."


def _stray(layer: NodeLayer, row: int, where: str) -> ValueError:
    return ValueError(
        f"Node {layer.id_of(row)!r} of {layer.name}, at {_sample(layer, row)}, is {where}; look "
        "for a lost sign or decimal mark, swapped coordinates or a missing GPS fix, and mend or "
        "remove that row."
    )


def _unit_question(layer: Layer) -> ValueError:
    degrees = "give --crs EPSG:4326" if layer.ordered else _order(layer)
    first = " with the longitude first" if layer.ordered else ""
    return ValueError(
        f"The coordinates of {layer.name}, such as {_sample(layer)}, could be degrees or metres. "
        f"For degrees{first}, {degrees}; for metres, give --crs local."
    )


def _order(layer: Layer) -> str:
    if "[1] and " in layer.origin:
        return 'head the column "lat lon" or "lon lat"'
    if isinstance(layer, NodeLayer):
        return "name the columns with --columns, such as lat=2,lon=3"
    return "add a header such as lat,lon"


def _sample(layer: Layer, row: int = 0) -> str:
    return str(tuple(layer.xy[row].tolist()))


def _unwrapped(xy: Floats) -> Floats:
    """Longitudes either side of the antimeridian, made to run on past 180."""
    return np.where(np.abs(xy).min(axis=0) > 150, xy % 360, xy)


def _span(xy: Floats) -> float:
    return float(np.ptp(xy, axis=0).max())


def _offset(xy: Floats) -> float:
    """How far the points' bounding box is from (0, 0)."""
    return float(np.hypot(*np.clip(0, xy.min(axis=0), xy.max(axis=0))))


def _diagonal(bounds: tuple[float, float, float, float]) -> float:
    return float(np.hypot(bounds[2] - bounds[0], bounds[3] - bounds[1]))


def _distance(metres: Any) -> str:
    return f"{metres / 1000:,.0f} km" if metres >= 10_000 else f"{metres:,.1f} m"
