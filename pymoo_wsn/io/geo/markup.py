"""KML and GPX, read without GDAL, whose drivers differ in what they keep."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import shapely

from pymoo_wsn.io import text
from pymoo_wsn.io.geo.layers import MAX_NESTING, MAX_VALUES, Feature, too_many
from pymoo_wsn.io.geo.projection import LONLAT
from pymoo_wsn.io.reading import listed
from pymoo_wsn.model.checks import MAX_VERTICES

_NUMBER = re.compile(r"\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\s*")
_LINE = "line number"  # No attribute of a file can have this name.
_COLLECTIONS = ("MultiGeometry", "MultiTrack", "MultiPoint", "MultiLineString", "MultiPolygon")
_GEOMETRIES = ("Point", "LineString", "LinearRing", "Polygon", "Track", *_COLLECTIONS)
_NOT_PLACES = ("GroundOverlay", "PhotoOverlay", "ScreenOverlay", "NetworkLink", "Tour", "Update")
# The layers of GPX whose points are also the corners of its paths.
PATH_POINTS = ("route_points", "track_points")
_DRAWING = ("name", "styleUrl", "visibility", "open", "Snippet", "snippet", "balloonVisibility")


def xml_features(path: Path, data: bytes, notes: list[str]) -> list[Feature]:
    """The placemarks of KML, or the waypoints, routes and tracks of GPX."""
    root = _parse(path, data)
    try:
        if root.tag == "gpx":
            return list(_gpx_features(root))
        others: list[str] = []
        features = list(_placemarks(root, (), others))
    except ValueError as error:
        raise ValueError(f"{path}, near line {error}; mend it.") from None
    if others and not features:
        raise ValueError(
            f"{path} holds no placemark, only {listed(others)}; open it in Google Earth and save "
            "the places themselves."
        )
    if others:
        notes.append(f"Passed over, as they are not places: {listed(others)}.")
    return features


def _parse(path: Path, data: bytes) -> Element:
    """The tree, with no prefixes. The prologue is cut off, so no entity can be declared."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w-]+)", data, re.IGNORECASE)
    content = text.decode(data, str(path), declared[1].decode() if declared else None).content
    prologue = re.sub(r"(?s)<!--.*?(-->|\Z)", lambda c: " " * len(c[0]), content[:100_000])
    root = re.search(r"<(?:\w+:)?(kml|gpx)\b", prologue)
    if not root or "<!ENTITY" in content:
        raise ValueError(f"{path} is not plain KML or GPX; save it as one of those, or as CSV.")
    if content.count("<") > MAX_VALUES / 2 or content.count(",") > 2 * MAX_VERTICES:
        raise too_many(path, f"{MAX_VERTICES:,} vertices or {MAX_VALUES // 2:,} tags")
    parser, builder, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_NESTING:
            raise too_many(path, f"{MAX_NESTING} levels of nesting")
        builder.start(tag.rpartition(":")[2], attributes | {_LINE: str(parser.CurrentLineNumber)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse("\n" * content.count("\n", 0, root.start()) + content[root.start() :], True)
    except expat.ExpatError as error:
        raise ValueError(f"{path} is not valid XML: {error}; export it again.") from None
    return builder.close()


def _text(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _placemarks(parent: Element, folders: tuple[str, ...], others: list[str]) -> Iterator[Feature]:
    for element in parent:
        name = _text(element.find("name"))
        shapes = [child for child in element if child.tag in _GEOMETRIES]
        is_model = (
            not shapes and element.tag == "Placemark" and element.find(".//Model") is not None
        )
        if element.tag in _NOT_PLACES or is_model:
            others.append(f"{'Model' if is_model else element.tag}{f' {name!r}' * bool(name)}")
        # KML 2.0 let a Schema give placemarks another tag.
        elif element.tag == "Placemark" or shapes:
            yield Feature(
                _collected([_geometry(shape) for shape in shapes]),
                _attributes(element, name),
                folders[-1] if folders else "",
                LONLAT,
                folders=folders,
                geodesic=not _has_polygon_on_ground(element),
            )
        else:
            named = name and element.tag in ("Folder", "Document")
            yield from _placemarks(element, (*folders, name) if named else folders, others)


def _has_polygon_on_ground(placemark: Element) -> bool:
    """KML joins the corners of such a polygon in the plane of longitude and latitude."""
    modes = [_text(polygon.find("altitudeMode")) for polygon in placemark.iter("Polygon")]
    return any(mode == "" or mode.startswith("clamp") for mode in modes)


def _attributes(placemark: Element, name: str) -> dict[str, Any]:
    """Values carry their own names, so it does not matter where a Schema is, or if there is one."""
    pairs = [("Name", name)]
    pairs += [(c.tag, _text(c)) for c in placemark if len(c) == 0 and c.tag not in _DRAWING]
    pairs += [pair for c in placemark if c.tag in ("TimeStamp", "TimeSpan") for pair in _leaves(c)]
    for element in placemark.iterfind("ExtendedData/*"):
        if element.tag == "Data":
            key = element.get("name") or _text(element.find("displayName"))
            value = element.find("value")
            pairs.append((key, (element.text or "").strip() if value is None else _text(value)))
        else:
            pairs += _leaves(element)
    return _by_name(pairs)


def _leaves(element: Element) -> list[tuple[str, str]]:
    return [(one.get("name", one.tag), _text(one)) for one in element.iter() if len(one) == 0]


def _by_name(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    """A name that comes again with another value gets a column of its own."""
    attributes: dict[str, Any] = {}
    for key, value in pairs:
        if value:
            taken = attributes.get(key, value) != value
            attributes[f"{key} ({len(attributes) + 1})" if taken else key] = value
    return attributes


def _collected(shapes: list[Any]) -> Any:
    shapes = [shape for shape in shapes if shape is not None]
    return shapely.GeometryCollection(shapes) if len(shapes) > 1 else next(iter(shapes), None)


def _geometry(element: Element) -> Any:
    if element.tag in _COLLECTIONS:
        return _collected([_geometry(child) for child in element if child.tag in _GEOMETRIES])
    if element.tag == "Polygon":
        outer, inner = (
            [_positions(ring) for ring in element.iterfind(f"{side}BoundaryIs/LinearRing")]
            for side in ("outer", "inner")
        )
        rings = [[corner[:2] for corner in ring] for ring in outer + inner]
        if len(outer) != 1 or min(map(len, rings)) < 3:
            raise ValueError(
                f"{element.get(_LINE)}: a Polygon needs one outer ring, and each ring three corners"
            )
        return shapely.Polygon(rings[0], rings[1:])
    positions = _positions(element)
    if element.tag == "Point":
        return _collected([shapely.Point(position) for position in positions])
    return _path(positions + positions[:1] * (element.tag == "LinearRing"))


def _path(positions: list[list[float]]) -> Any:
    """A path of one position is still a path, and must not pass for a node."""
    corners = [position[:2] for position in positions]
    return shapely.LineString(corners * (1 + (len(corners) == 1))) if corners else None


def _positions(geometry: Element) -> list[list[float]]:
    positions = []
    for element in geometry:
        words = " ".join(_text(element).split())
        tuples = {"coordinates": re.sub(" ?, ?", ",", words), "coord": words.replace(" ", ",")}
        for corner in tuples.get(element.tag, "").split():
            numbers = corner.split(",")
            if len(numbers) not in (2, 3) or not all(map(_NUMBER.fullmatch, numbers)):
                raise ValueError(f"{element.get(_LINE)}: {corner!r:.60} is not longitude,latitude")
            positions.append([float(number) for number in numbers])
    return positions


def _gpx_features(root: Element) -> Iterator[Feature]:
    def feature(geometry: Any, element: Element, group: str) -> Feature:
        own = [child for child in element if child.tag not in ("rtept", "trkseg")]
        attributes = _by_name([pair for child in own for pair in _leaves(child)])
        return Feature(geometry, attributes, group, LONLAT, geodesic=True)

    # The points of a route or a track are nodes only if nothing else is.
    for tag, group in zip(("wpt", "rtept", "trkpt"), ("waypoints", *PATH_POINTS), strict=True):
        points = list(root.iter(tag))
        yield from (feature(shapely.Point(_lonlat(point)), point, group) for point in points)
        if points:
            break
    for tag, step, group in (("rte", "rtept", "routes"), ("trk", "trkpt", "tracks")):
        for element in root.iter(tag):
            runs = element.findall("trkseg") or [element]
            paths = _collected([_path(list(map(_lonlat, run.iter(step)))) for run in runs])
            yield feature(paths or shapely.LineString(), element, group)


def _lonlat(point: Element) -> list[float]:
    for name in ("lat", "lon"):
        if not _NUMBER.fullmatch(value := point.get(name, "")):
            raise ValueError(f"{point.get(_LINE)}: {name} {value!r:.40} is not a number")
    return [float(point.attrib["lon"]), float(point.attrib["lat"])]
