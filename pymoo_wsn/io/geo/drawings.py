"""The points and lines of a DXF drawing, in metres."""

import re
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.geo.gdal import gdal_features
from pymoo_wsn.io.geo.layers import Feature, parts_of
from pymoo_wsn.io.geo.projection import grid_unit, named_grid
from pymoo_wsn.io.reading import listed

DXF_START = re.compile(r"(999\n.*\n\s*)*0\s*\n\s*SECTION\s*\n")
# By the value of $INSUNITS: the unit's name, and the metres in it.
_UNITS = {
    1: ("inches", 0.0254),
    2: ("feet", 0.3048),
    3: ("miles", 1609.344),
    4: ("millimetres", 0.001),
    5: ("centimetres", 0.01),
    6: ("metres", 1.0),
    7: ("kilometres", 1000.0),
    10: ("yards", 0.9144),
    14: ("decimetres", 0.1),
    15: ("decametres", 10.0),
    16: ("hectometres", 100.0),
    21: ("US survey feet", 1200 / 3937),
}
# Arcs in steps of one degree lose 0.005 % of a circle's area.
_GDAL_OPTIONS = {
    "OGR_ARC_STEPSIZE": "1",
    "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE",
    "DXF_CLOSED_LINE_AS_POLYGON": "FALSE",
}
_JOIN_DIGITS = 6  # Ends that agree to a micrometre meet.


def dxf_features(
    path: Path, data: bytes, content: str, crs: Any, notes: list[str]
) -> list[Feature]:
    """Features grouped by their DXF layer. A closed line is a LinearRing, and so can be an area."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "drawing.dxf")
        copy.write_bytes(data)
        entities = gdal_features(path, copy, notes, _GDAL_OPTIONS)
    scale, has_unit = _scale(path, content, named_grid(crs), notes)
    shapes: list[tuple[Any, dict[str, Any]]] = []
    loose, others = defaultdict(list), Counter[str]()
    for entity in entities:
        if kind := _decoration(entity):
            others[kind] += 1
            continue
        layer = entity.properties.get("Layer") or "0"
        attributes = {"layer": layer, "linetype": entity.properties.get("Linetype")}
        for part in parts_of(entity.geometry):
            if isinstance(part, shapely.Point):
                shapes.append(
                    (shapely.transform(part, lambda p: p * scale, part.has_z), attributes)
                )
                continue
            line = shapely.transform(part, lambda xy: np.round(xy * scale, _JOIN_DIGITS))
            if line.is_closed:
                shapes.append((line, attributes))
            else:
                loose[tuple(attributes.items())].append(line)
    # An outline is often drawn as separate lines and arcs.
    for key, lines in loose.items():
        chains = parts_of(shapely.line_merge(shapely.MultiLineString(lines)))
        shapes += [(chain, dict(key)) for chain in chains]
    if others:
        counts = listed(f"{kind} ({count})" for kind, count in others.items())
        notes.append(f"Passed over in the drawing: {counts}.")
    return [
        Feature(_ring_if_closed(shape), attributes, attributes["layer"], metric=has_unit)
        for shape, attributes in shapes
    ]


def _ring_if_closed(shape: Any) -> Any:
    closed = shape.length > 0 and shape.is_closed and len(shape.coords) > 3
    return shapely.LinearRing(shape.coords) if closed else shape


def _decoration(entity: Feature) -> str:
    """The kind of an entity that is no part of the site; else an empty text."""
    classes = entity.properties.get("SubClasses") or ""
    parts = parts_of(entity.geometry)
    kinds = {
        "paper space": entity.properties.get("PaperSpace") == 1,
        "dimensions": "Dimension" in classes or "Leader" in classes,
        "hatches and solids": any(isinstance(part, shapely.Polygon) for part in parts),
        "texts": entity.properties.get("Text") or "Text" in classes,
        "entities without a shape": not parts,
    }
    return next((kind for kind, holds in kinds.items() if holds), "")


def _scale(path: Path, content: str, grid: str | None, notes: list[str]) -> tuple[float, bool]:
    """The factor to metres, or to the unit of `grid`, and whether the drawing states its unit."""
    stated = re.search(r"\$INSUNITS\s+70\s+(\d+)", content)
    code = int(stated[1]) if stated else 0
    if code == 0:
        notes.append(
            "The drawing states no unit ($INSUNITS), so its numbers are taken as they are."
        )
        return 1.0, False
    if code not in _UNITS:
        raise ValueError(f"{path} has $INSUNITS {code}, which is no unit for a site; set metres.")
    name, metres = _UNITS[code]
    notes.append(f"The drawing is in {name}{', which are converted' * (metres != 1)}.")
    scale = metres / grid_unit(grid) if grid else metres
    # A state plane's "feet" may be survey feet: the system's own unit is meant.
    return 1.0 if np.isclose(scale, 1, rtol=1e-5) else scale, True
