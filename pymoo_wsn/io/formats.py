"""Tells a file's format by its content, since names mislead, and hands it to the right reader."""

import re
from pathlib import Path

from pymoo_wsn.io import text
from pymoo_wsn.io.geo import features
from pymoo_wsn.io.geo.layers import Feature
from pymoo_wsn.io.tabular import tables, workbooks

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj")
_WKT_POLYGON = re.compile(r"POLYGON\s*Z?M?\s*\(", re.IGNORECASE)


def read_file(
    path: Path, sheet: str | int | None = None, encoding: str | None = None, areas: bool = False
) -> tables.Table | list[Feature]:
    """A table or features. With `areas`, polygons in a table's WKT column count as features."""
    text.check_file(path)
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        raise ValueError(f"{path} is one part of a Shapefile; give the .shp file.")
    head = text.head(path)
    if head.startswith(b"PK\x03\x04"):
        if is_workbook(path):
            return workbooks.workbook_table(path, sheet, "FILE#SHEET" if areas else "--sheet")
        return features.archive_features(path)
    if head.startswith(b"SQLite format 3"):
        return features.gdal_features(path, path)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path} is an old or password-locked workbook; save it as xlsx or CSV.")
    if path.suffix.lower() == ".shp":
        return features.shapefile_features(path, path)
    data = text.read_bytes(path)
    decoded = text.decode(data, str(path), encoding)
    start = decoded.content[:10_000].lstrip()
    if re.match(r"<([?!]|(\w+:)?(kml|gpx)\b)", start):
        return features.xml_features(path, data)
    if path.suffix.lower() in (".json", ".geojson") or re.match(r"\x1e?(\{|\[\s*[{\[\]])", start):
        return features.geojson_features(path, decoded.content)
    if features.WKT_START.match(start) or (areas and _WKT_POLYGON.search(start)):
        return features.wkt_features(path, decoded.content)
    return tables.text_table(str(path), decoded)


def is_workbook(path: Path) -> bool:
    """Whether a file is an xlsx workbook."""
    text.check_file(path)
    if not text.head(path).startswith(b"PK\x03\x04"):
        return False
    with text.open_archive(path) as archive:
        return any(name.startswith("xl/") for name in archive.namelist())
