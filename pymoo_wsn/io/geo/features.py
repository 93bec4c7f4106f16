"""Geometries and their attributes from GeoJSON and WKT."""

import csv
import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from pymoo_wsn.io.geo.layers import FEATURE_ID, MAX_NESTING, MAX_VALUES, Feature, too_many
from pymoo_wsn.io.geo.projection import LONLAT, known_crs
from pymoo_wsn.io.reading import listed
from pymoo_wsn.model.checks import MAX_VERTICES

WKT_START = re.compile(
    r"(?:SRID=(\d+); ?)?\b((?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)\s*Z?M?\s*\(",
    re.IGNORECASE,
)
_ROW_REACH = 10_000
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError)


def geojson_features(path: Path, content: str) -> list[Feature]:
    """GeoJSON's features. A plain JSON list of records gives features without a geometry."""
    if content.count(",") > MAX_VALUES or sum(map(content.count, "[{")) > MAX_VALUES / 2:
        raise too_many(path, f"{MAX_VALUES:,} values")
    positions = re.finditer(r"\[\s*[-\d]", content)
    if next(itertools.islice(positions, MAX_VERTICES, None), None):
        raise too_many(path, f"{MAX_VERTICES:,} vertices")
    _check_nesting(path, content, "[{", "]}", quoted=True)
    decoder, documents, place = json.JSONDecoder(strict=False), [], 0
    try:
        # Several in a row make a GeoJSON sequence.
        while start := re.compile(r"[^\s\x1e]").search(content, place):
            document, place = decoder.raw_decode(content, start.start())
            documents.append(document)
    except ValueError as error:
        raise ValueError(f"{path} is not valid JSON: {error}.") from None
    features = []
    for number, (member, crs) in enumerate(_members(documents, None), 1):
        try:
            features.append(_feature(member, crs))
        except (shapely.errors.ShapelyError, *_MALFORMED) as error:
            raise ValueError(
                f"{path}, feature {number}: not valid GeoJSON ({error}); mend or remove it."
            ) from None
    return features


def wkt_features(path: Path, content: str, notes: list[str]) -> list[Feature]:
    """Every WKT geometry in a text, such as a CSV with a geometry column."""
    if content.count(",") > MAX_VERTICES:
        raise too_many(path, f"{MAX_VERTICES:,} vertices")
    depth = _check_nesting(path, content, "(", ")")
    closings = np.flatnonzero(np.diff(depth, prepend=0) < 0)
    closings = closings[depth[closings] == 0]
    features, end, rest = [], 0, []
    while match := WKT_START.search(content, end):
        rest.append(content[end : match.start()])
        after = np.searchsorted(closings, match.end())
        end = int(closings[after]) + 1 if after < len(closings) else len(content)
        try:
            with np.errstate(invalid="ignore", over="ignore"):
                wkt = content[match.start(2) : end]
                geometry = shapely.from_wkt(wkt, on_invalid="fix") or shapely.from_wkt(wkt)
        except shapely.errors.ShapelyError as error:
            line = content.count("\n", 0, match.start()) + 1
            raise ValueError(f"{path}, line {line}: not valid WKT ({error}); mend it.") from None
        attributes = _row_around(content, match.start(), end)
        features.append(Feature(geometry, attributes, crs=match[1] and known_crs(match[1])))
        rest.append("\0" + "\n\0" * wkt.count("\n"))
    lines = "".join([*rest, content[end:]]).split("\n")
    bare = [number for number, line in enumerate(lines, 1) if line.strip() and "\0" not in line]
    if bare := bare[any(one.properties for one in features) :]:
        notes.append(f"Passed over, as they hold no geometry: line {listed(bare)}.")
    return features


def _row_around(content: str, start: int, end: int) -> dict[str, Any]:
    """The cells on either side of a geometry, by the headings on the first line."""
    heading = content[:_ROW_REACH].partition("\n")[0]
    if start <= len(heading):
        return {}
    before = content[max(start - _ROW_REACH, 0) : start].rpartition("\n")[2]
    after = content[end : end + _ROW_REACH].partition("\n")[0]
    separator = max("\t;,|", key=heading.count)
    names, cells = (
        next(csv.reader([line], delimiter=separator), []) for line in (heading, before + after)
    )
    return dict(zip(map(str.strip, names), cells, strict=True)) if len(names) == len(cells) else {}


def _members(value: Any, crs: str | None) -> Iterator[tuple[Any, str | None]]:
    if isinstance(value, dict) and isinstance(value.get("crs"), dict):
        named = value["crs"].get("properties")
        name = (named.get("name") or named.get("code")) if isinstance(named, dict) else None
        crs = known_crs(name) if name else crs
    if isinstance(value, dict) and isinstance(value.get("features"), list):
        value = value["features"]
    if isinstance(value, list):
        for member in value:
            yield from _members(member, crs)
    else:
        yield value, crs


def _feature(member: Any, crs: str | None) -> Feature:
    if not isinstance(member, dict):
        raise TypeError("not an object")
    if "geometry" in member or member.get("type") == "Feature":
        geometry, properties = member.get("geometry"), dict(member.get("properties") or {})
        if "id" in member and not any(key.lower() == "id" for key in properties):
            properties[FEATURE_ID] = member["id"]
    elif "coordinates" in member or "geometries" in member:
        geometry, properties = member, {}
    else:
        geometry, properties = None, member
    with np.errstate(invalid="ignore"):
        geometry = None if geometry is None else shape(_flattened(geometry))
    return Feature(geometry, properties, crs=crs or LONLAT, presumed=crs is None)


def _flattened(geometry: dict[str, Any]) -> dict[str, Any]:
    """Without the heights of corners, which some have and others not."""

    def flat(value: Any) -> Any:
        if not isinstance(value, list):
            raise TypeError(f"{value!r:.40} is no list of coordinates")
        if not value or isinstance(value[0], list):
            return [flat(item) for item in value]
        if len(value) < 2 or any(item is None or isinstance(item, bool) for item in value[:2]):
            raise TypeError(f"{value!r:.40} is no position")
        return float(value[0]), float(value[1])

    if "geometries" in geometry:
        return geometry | {"geometries": [_flattened(part) for part in geometry["geometries"]]}
    given = geometry["coordinates"]
    corners = flat(given)
    if isinstance(corners, tuple) and len(given) > 2 and isinstance(given[2], int | float):
        corners = (*corners, given[2])
    return geometry | {"coordinates": corners}


def _check_nesting(path: Path, content: str, opens: str, closes: str, quoted: bool = False) -> Any:
    """The depth after each character; deep nesting would overflow a parser's stack."""
    if quoted:
        content = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^"\[\]{}]++', "", content)
    codes = np.frombuffer(content.encode("ascii", "replace"), dtype=np.uint8)
    steps = np.zeros(256, dtype=np.int8)
    steps[list(opens.encode())], steps[list(closes.encode())] = 1, -1
    # It passes the limit before it can wrap round.
    depth = np.cumsum(steps[codes], dtype=np.int8)
    if depth.max(initial=0) > MAX_NESTING:
        raise too_many(path, f"{MAX_NESTING} levels of nesting")
    return depth
