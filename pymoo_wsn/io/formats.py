"""Tells a file's format by its content, since names mislead, and hands it to the right reader."""

import re
import tempfile
import zipfile
import zlib
from pathlib import Path

from pymoo_wsn.io import text
from pymoo_wsn.io.geo import drawings, features, gdal, markup
from pymoo_wsn.io.geo.layers import Feature
from pymoo_wsn.io.reading import Reading, listed
from pymoo_wsn.io.tabular import delimited, tables, tsplib, workbooks

_WKT_SHAPE = re.compile(r"(POLYGON|LINESTRING)\s*Z?M?\s*\(", re.IGNORECASE)
_BINARY_DRAWING = re.compile(rb"AutoCAD Binary|AC10\d\d\x00")


def read_file(
    path: Path, reading: Reading, notes: list[str], areas: bool = False
) -> tables.Table | list[Feature]:
    """A table, which has notes of its own, or features, with what was passed over in `notes`.

    With `areas`, the shapes in a table's WKT column count as features.
    """
    if kind := workbooks.workbook_kind(path):
        flag = "FILE#SHEET" if areas else "--sheet"
        return workbooks.workbook_table(path, kind, reading.sheet, flag)
    if path.suffix.lower() in gdal.SHAPEFILE_PARTS:
        raise ValueError(f"{path} is one part of a Shapefile; give the .shp file.")
    head = text.head(path)
    if head.startswith(b"PK\x03\x04"):
        return _archive_features(path, notes)
    if head.startswith(b"SQLite format 3"):
        return gdal.gdal_features(path, path, notes)
    if _BINARY_DRAWING.match(head):
        raise ValueError(f"{path} is a DWG or binary DXF drawing; save it as ASCII DXF.")
    if path.suffix.lower() == ".shp":
        return gdal.shapefile_features(path, path, notes)
    data = text.read_bytes(path)
    decoded = text.decode(data, str(path), reading.encoding)
    start = decoded.content[:10_000].lstrip()
    if re.match(r"<([?!]|(\w+:)?(kml|gpx)\b)", start):
        return markup.xml_features(path, data, notes)
    if drawings.DXF_START.match(start):
        return drawings.dxf_features(path, data, decoded.content, reading.crs, notes)
    if path.suffix.lower() in (".json", ".geojson") or re.match(r"\x1e?(\{|\[\s*[{\[\]])", start):
        return features.geojson_features(path, decoded.content)
    if features.WKT_START.match(start) or (areas and _WKT_SHAPE.search(start)):
        return features.wkt_features(path, decoded.content, notes)
    if tsplib.TSPLIB_MARK.search(start):
        table = tsplib.tsplib_table(str(path), decoded.content)
    else:
        table = delimited.text_table(str(path), decoded)
    if reading.sheet is not None:
        table.notes.append(f"{path} has no sheets, so --sheet does not apply to it.")
    return table


def _archive_features(path: Path, notes: list[str]) -> list[Feature]:
    """The features of a KMZ or of zipped Shapefiles."""
    with text.open_archive(path) as archive, tempfile.TemporaryDirectory() as folder:
        names = [n for n in archive.namelist() if not n.startswith("__MACOSX") and n[-1:] != "/"]
        documents = [name for name in names if name.lower().endswith(".kml")]
        parts = [name for name in names if name.lower().endswith((".shp", *gdal.SHAPEFILE_PARTS))]
        if others := sorted(set(names).difference(documents or parts)):
            notes.append(f"Passed over in the archive: {listed(others, 8)}.")
        try:
            contents = [archive.read(name) for name in documents]
            archive.extractall(folder, [] if documents else parts)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
            raise ValueError(f"{path} cannot be unpacked ({error}); save it again.") from None
        if documents:
            return [one for data in contents for one in markup.xml_features(path, data, notes)]
        shapefiles = sorted(Path(folder).rglob("*.[sS][hH][pP]"))
        if not shapefiles:
            raise ValueError(
                f"{path} holds no KML, Shapefile or workbook; unpack it, or save it as one of "
                "those or as CSV."
            )
        return [one for file in shapefiles for one in gdal.shapefile_features(path, file, notes)]
