"""Settles whether coordinates are degrees or metres and which comes first, or says what would."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pymoo_wsn.io.geo.layers import AreaLayer, Layer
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
from pymoo_wsn.model.checks import Floats


def settle(
    nodes: Sequence[Layer],
    areas: Sequence[AreaLayer],
    crs: Any = None,
    radius: float = 0.0,
    onto: Projection | None = None,
    whole_degrees: bool = False,
    others: Sequence[Layer] = (),
) -> Projection | None:
    """Give every layer a coordinate system, and return the projection that they share.

    Args:
        crs: What the user named, for the layers that do not state their own.
        radius: The sensing radius: one wider than the whole network hints at degrees.
        onto: A projection to use rather than make.
        others: Layers, such as a raster of a whole region, that decide only if they are alone.
    """
    given = None if crs is None else known_crs(crs)
    layers: list[Layer] = [*areas, *nodes, *others]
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
    mapped = [layer for layer in (*nodes, *areas, *others) if layer.crs != PLAIN]
    if plain and (mapped or onto or given not in (None, PLAIN)):
        raise ValueError(
            f"There is no telling where on the map {plain[0].name} is: it is in plain metres, but "
            f"{mapped[0].name if mapped else 'the rest'} has map coordinates. Give --field an "
            "outline file, or leave it out for a box around the nodes."
        )
    if onto or not mapped:
        return onto
    main, anchor = mapped[0], layers[0]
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


def continuous(layer: Layer, crs: Any) -> Floats:
    """An unsettled layer's coordinates, with no jump at the antimeridian if they are degrees."""
    xy, given = layer.xy, layer.crs or (crs and known_crs(crs))
    if is_geographic(given) if given else _resembles_degrees(xy, 0, strongly=True):
        return xy - 360 * np.round((xy - xy[0]) / 360)
    return xy


def _question_default(layer: Layer, given: str | None) -> None:
    """GeoJSON is in degrees by its standard, but people keep metres in it too."""
    xy = _unwrapped(layer.xy)
    drawn = span_of(xy) >= 1 and (offset_of(xy) < span_of(xy) / 2 or not _is_fine(xy))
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
                f"{layer.name} holds {sample(layer)}, which looks like degrees, not "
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
            f"{layer.name} does not say what its coordinates, such as {sample(layer)}, are, and "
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
            f"{layer.name} holds {sample(layer)}, which lies in {crs_name(grid)} only with the "
            "northing first; head the columns northing and easting, or check --crs."
        )


def _identify_alone(layer: Layer, plain: Layer | None, radius: float) -> None:
    xy = layer.xy
    strongly = _resembles_degrees(xy, 0, strongly=True)
    if layer.metric or (plain and not layer.origin):
        doubtful = False
    elif plain and _is_near(xy, PLAIN, plain):
        # A country's degrees also fit in the corner of a field of many kilometres.
        doubtful = strongly or (span_of(plain.xy) > 5000 and _resembles_degrees(xy, 0))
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
            f"{layer.name} holds {sample(layer, int(np.abs(layer.xy).max(axis=1).argmax()))}, "
            "which is not degrees; mend it, or give --crs the system it is in."
        )
    if reference and len(possible) == 2:
        possible = [swap for swap in orders if _is_near(orders[swap], crs, reference)] or possible
    if len(possible) == 2 and not layer.ordered:
        raise ValueError(
            f"{layer.name} does not say which of {sample(layer)} is the latitude; {_order(layer)}."
        )
    layer.crs = crs
    if possible[0]:
        layer.swap()
    layer.origin += layer.origin and f" ({'latitude' if possible[0] else 'longitude'} first)"


def _resembles_degrees(xy: Floats, radius: float, strongly: bool = False) -> bool:
    """Degrees are a small patch of finely given numbers away from (0, 0); site metres are not."""
    if not (fits_degrees(xy) or fits_degrees(xy[:, ::-1])):
        return False
    span, offset = span_of(_unwrapped(xy)), offset_of(_unwrapped(xy))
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
    return offset_of(offsets) <= max(span_of(offsets), slack)


def _unit_question(layer: Layer) -> ValueError:
    degrees = "give --crs EPSG:4326" if layer.ordered else _order(layer)
    first = " with the longitude first" if layer.ordered else ""
    return ValueError(
        f"The coordinates of {layer.name}, such as {sample(layer)}, could be degrees or metres. "
        f"For degrees{first}, {degrees}; for metres, give --crs local."
    )


def _order(layer: Layer) -> str:
    if "[1] and " in layer.origin:
        return 'head the column "lat lon" or "lon lat"'
    if not isinstance(layer, AreaLayer):
        return "name the columns with --columns, such as lat=2,lon=3"
    return "add a header such as lat,lon"


def sample(layer: Layer, row: int = 0) -> str:
    """One position, for a message."""
    return str(tuple(layer.xy[row].tolist()))


def _unwrapped(xy: Floats) -> Floats:
    """Longitudes either side of the antimeridian, made to run on past 180."""
    return np.where(np.abs(xy).min(axis=0) > 150, xy % 360, xy)


def span_of(xy: Floats) -> float:
    """The longer side of the points' bounding box."""
    return float(np.ptp(xy, axis=0).max())


def offset_of(xy: Floats) -> float:
    """How far the points' bounding box is from (0, 0)."""
    return float(np.hypot(*np.clip(0, xy.min(axis=0), xy.max(axis=0))))
