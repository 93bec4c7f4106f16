"""Geometries and their attributes from GeoJSON, WKT and, through GDAL, the other GIS formats."""

import csv
import itertools
import json
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from pymoo_wsn.io import text
from pymoo_wsn.io.geo.layers import FEATURE_ID, Feature
from pymoo_wsn.io.geo.projection import LONLAT, known_crs
from pymoo_wsn.model.checks import MAX_SENSORS, MAX_VERTICES

MAX_NESTING = 64
MAX_VALUES = 10_000_000
WKT_START = re.compile(
    r"(?:SRID=(\d+); ?)?\b((?:MULTI)?(?:POINT|POLYGON|LINESTRING)|GEOMETRYCOLLECTION)\s*Z?M?\s*\(",
    re.IGNORECASE,
)
_ROW_REACH = 10_000
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError)
_KML_DRAWING = ("tessellate", "extrude", "visibility", "drawOrder", "altitudeMode")
_GPX_POINTS = ("waypoints", "route_points", "track_points")


def geojson_features(path: Path, content: str) -> list[Feature]:
    """GeoJSON's features. A plain JSON list of records gives features without a geometry."""
    if content.count(",") > MAX_VALUES or sum(map(content.count, "[{")) > MAX_VALUES / 2:
        raise _too_many(path, f"{MAX_VALUES:,} values")
    positions = re.finditer(r"\[\s*[-\d]", content)
    if next(itertools.islice(positions, MAX_VERTICES, None), None):
        raise _too_many(path, f"{MAX_VERTICES:,} vertices")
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


def wkt_features(path: Path, content: str) -> list[Feature]:
    """Every WKT geometry in a text, such as a CSV with a geometry column."""
    if content.count(",") > MAX_VERTICES:
        raise _too_many(path, f"{MAX_VERTICES:,} vertices")
    depth = _check_nesting(path, content, "(", ")")
    closings = np.flatnonzero(np.diff(depth, prepend=0) < 0)
    closings = closings[depth[closings] == 0]
    features, end = [], 0
    while match := WKT_START.search(content, end):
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


def xml_features(path: Path, data: bytes) -> list[Feature]:
    """The placemarks of KML, or the waypoints and tracks of GPX."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.IGNORECASE)
    content = text.decode(data, str(path), declared[1].decode() if declared else None).content
    root = re.search(r"<(?:\w+:)?(kml|gpx)\b", content[:100_000])
    if not root or "<!ENTITY" in content:
        raise ValueError(f"{path} is not plain KML or GPX; save it as one of those, or as CSV.")
    if content.count("<") > MAX_VALUES / 2 or content.count(",") > 2 * MAX_VERTICES:
        raise _too_many(path, f"{MAX_VERTICES:,} vertices or {MAX_VALUES // 2:,} tags")
    content = "\n" * content.count("\n", 0, root.start()) + content[root.start() :]
    _check_xml(path, content)
    # A placemark's id is a program's, and GDAL would pass it off as the user's id column.
    content = re.sub(r"<Placemark\s+id=(\"[^\"<]*\"|'[^'<]*')", "<Placemark", content)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{root[1]}.{root[1]}")
        copy.write_text(f'<?xml version="1.0" encoding="UTF-8"?>{content}', encoding="utf-8")
        features = gdal_features(path, copy)
    if root[1] == "kml":
        return features
    # A GPX track comes both as a line and as its points, which are nodes only if nothing else is.
    groups = {feature.group for feature in features}
    unwanted = [name for name in _GPX_POINTS if name in groups][1:]
    return [feature for feature in features if feature.group not in unwanted]


def archive_features(path: Path) -> list[Feature]:
    """The features of a KMZ or of zipped Shapefiles."""
    with text.open_archive(path) as archive, tempfile.TemporaryDirectory() as folder:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        documents = [name for name in names if name.lower().endswith(".kml")]
        try:
            if documents:
                return [f for name in documents for f in xml_features(path, archive.read(name))]
            for name in names:
                if name.lower().endswith((".shp", ".shx", ".dbf", ".prj", ".cpg")):
                    archive.extract(name, folder)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            raise ValueError(f"{path} cannot be unpacked ({error}); save it again.") from None
        shapefiles = sorted(Path(folder).rglob("*.[sS][hH][pP]"))
        if not shapefiles:
            raise ValueError(
                f"{path} holds no KML, Shapefile or xlsx workbook; unpack it, or save it as one "
                "of those or as CSV."
            )
        return [feature for file in shapefiles for feature in shapefile_features(path, file)]


def shapefile_features(path: Path, file: Path) -> list[Feature]:
    """The features of the Shapefile `file`, which the user knows as `path`."""
    if text.head(file)[:4] != b"\x00\x00\x27\x0a":
        raise ValueError(f"{path} is not a Shapefile; export it again.")
    siblings = {one.suffix.lower(): one for one in file.parent.iterdir() if one.stem == file.stem}
    for suffix in (".shx", ".dbf"):
        if suffix not in siblings:
            raise ValueError(f"{path} lacks its {suffix} file; keep a Shapefile's parts together.")
    for suffix in siblings.keys() & {".shx", ".dbf", ".prj", ".cpg"}:
        text.check_file(siblings[suffix])
    return gdal_features(path, file)


def gdal_features(path: Path, file: Path) -> list[Feature]:
    """The features of every layer of `file`, which the user knows as `path`."""
    try:
        import pyogrio
    except ImportError:
        raise text.missing_extra(path, "pyogrio") from None
    features: list[Feature] = []
    try:
        with warnings.catch_warnings():
            # GDAL remarks on measures and attribute types, which are not used.
            warnings.simplefilter("ignore")
            for index, (layer, kind) in enumerate(pyogrio.list_layers(file.resolve())):
                if kind is None:
                    continue
                room = MAX_SENSORS - len(features)
                if pyogrio.read_info(file.resolve(), layer=index)["features"] > room:
                    raise _too_many(path, f"{MAX_SENSORS:,} features")
                features += _layer(layer, *pyogrio.raw.read(file.resolve(), layer=index))
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        reason = str(error).replace(str(file.resolve()), path.name).split(";")[0]
        raise ValueError(f"{path} cannot be read ({reason}); export it again.") from None
    return features


def _layer(name: str, meta: Any, _: Any, geometries: Any, columns: Any) -> list[Feature]:
    crs = None if not meta["crs"] or "Undefined" in meta["crs"] else known_crs(meta["crs"])
    named = zip(meta["fields"], columns, strict=True)
    fields = {field: column.tolist() for field, column in named if field not in _KML_DRAWING}
    return [
        Feature(geometry, {field: values[row] for field, values in fields.items()}, name, crs)
        for row, geometry in enumerate(shapely.from_wkb(geometries, on_invalid="fix"))
    ]


def _check_xml(path: Path, content: str) -> None:
    """GDAL reads a mistyped coordinate as 0 or passes over it, so look first."""
    from xml.parsers import expat

    number = r"\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*"
    parser, depth, pieces = expat.ParserCreate(), 0, list[str]()

    def refuse(what: str) -> ValueError:
        return ValueError(f"{path}, near line {parser.CurrentLineNumber}: {what}; mend it.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        pieces.clear()
        if depth > MAX_NESTING:
            raise _too_many(path, f"{MAX_NESTING} levels of nesting")
        for name in ("lat", "lon") if tag in ("wpt", "trkpt", "rtept") else ():
            if not re.fullmatch(number, attributes.get(name, "")):
                raise refuse(f"{name} {attributes.get(name, '')!r:.40} is not a number")

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        if tag.split(":")[-1] == "coordinates":
            for corner in re.sub(r"\s*,\s*", ",", " ".join("".join(pieces).split())).split():
                if not re.fullmatch(f"{number},{number}(?:,{number})?", corner):
                    raise refuse(f"{corner!r:.60} is not longitude,latitude")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise ValueError(f"{path} is not valid XML: {error}; export it again.") from None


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
    """Without heights, which some positions have and others not."""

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
    return geometry | {"coordinates": flat(geometry["coordinates"])}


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
        raise _too_many(path, f"{MAX_NESTING} levels of nesting")
    return depth


def _too_many(path: Path, limit: str) -> ValueError:
    return ValueError(f"{path} is past the limit of {limit}; export only the site, simplified.")
