"""GeoTIFF, ESRI ASCII and SRTM files, through rasterio.

GDAL is shown the one file alone, with the one driver that its content calls for. So nothing in a
file, or beside it, can make GDAL open a URL or another file.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.io import text
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.terrain import MAX_CELLS

MAX_TEXT_BYTES = 1_000_000_000
_MAX_BYTES = 10**13  # Only a window is read of a binary file.
_MAX_PRJ_BYTES = 100_000
_CHUNK = 4_000_000  # bytes

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PICTURE = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"BM", b"RIFF")
_KEYWORDS = rb"ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
_HEADER = re.compile(rb"(?:(?:%b)[ \t]+\S+\s+)+" % _KEYWORDS, re.IGNORECASE)
_GRID = re.compile(_KEYWORDS, re.IGNORECASE)
_NUMERALS = b"0123456789+-.,e \t\r\n\x1a"
_TILE_NAME = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|grids\s*=(?!@null[\s\"])|\b(init|file|model)\s*=", re.IGNORECASE
)
_OPTIONS: dict[str, dict[str, str]] = {
    "GTiff": {"GEOREF_SOURCES": "INTERNAL"},
    "AAIGrid": {"DATATYPE": "Float64"},
    "SRTMHGT": {},
}
_ALONE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}


def is_raster(path: Path) -> bool:
    """Whether a file is in one of the formats that `opened` reads."""
    head = text.head(path)
    return head.startswith(_TIFF) or bool(_GRID.match(head)) or path.suffix.lower() == ".hgt"


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """The file as a rasterio dataset. GDAL's errors become a ValueError."""
    driver, name = _driver(path)
    try:
        import rasterio
    except ImportError:
        raise text.missing_extra(path, "rasterio") from None

    def only_this_file(wanted: str, mode: str = "rb") -> BinaryIO:
        if wanted != name:
            raise FileNotFoundError(wanted)
        return path.open("rb")

    try:
        with warnings.catch_warnings(), rasterio.Env(GTIFF_REPORT_COMPD_CS="YES", **_ALONE):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(
                name, driver=driver, opener=only_this_file, **_OPTIONS[driver]
            ) as one:
                yield one
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        reason = re.sub(rf"(/vsi\S*/)?{re.escape(name)}", "the file", str(error.__cause__ or error))
        raise ValueError(
            f"{path} cannot be read ({reason.rstrip('.'):.200}); export or fetch it again."
        ) from None


def read_window(path: Path, rows: slice, columns: slice) -> Floats:
    """The first band's values in a window, scaled and offset, with NaN for no data."""
    with opened(path) as dataset:
        if np.prod(dataset.block_shapes[0], dtype=float) * dataset.count > 4 * MAX_CELLS:
            raise ValueError(
                f"{path} is stored in blocks that are too large to read a part of; save it in "
                "tiles (gdal_translate -co TILED=YES)."
            )
        if dataset.driver == "AAIGrid":
            _check_numbers(path, dataset.height * dataset.width)
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        # Never at another size: that would make GDAL look for overviews.
        values = dataset.read(1, window=window, out_dtype="float64")
        values[(dataset.read_masks(1, window=window) == 0) | ~np.isfinite(values)] = np.nan
        values *= dataset.scales[0]
        values += dataset.offsets[0]
    return values


def cells_under(shapes: list[Any], rows: slice, columns: slice) -> NDArray[np.bool_]:
    """Whether each cell of a window is centred in one of the polygons among `shapes`, or lies under
    one of its points or lines. They are measured in cells."""
    from rasterio import Affine, features

    size = rows.stop - rows.start, columns.stop - columns.start
    corner = Affine.translation(columns.start, rows.start)
    return features.geometry_mask(shapes, size, corner, invert=True)


def stated_system(path: Path, dataset: Any, notes: list[str]) -> Any:
    """The pyproj CRS that a raster states, or that of an ESRI ASCII file's .prj; else None."""
    import pyproj

    wkt, source = dataset.crs and dataset.crs.to_wkt(version="WKT2_2019"), path
    if dataset.driver == "AAIGrid":
        for beside in filter(Path.is_file, (path.with_suffix(".PRJ"), path.with_suffix(".prj"))):
            source = beside
            wkt = text.read_bytes(source, _MAX_PRJ_BYTES).decode("utf-8-sig", "replace").strip()
    if not wkt:
        return None
    if _NAMES_A_FILE.search(wkt):
        reason = "refers to another file"
    else:
        try:
            system = pyproj.CRS.from_wkt(wkt)
        except pyproj.exceptions.CRSError:
            reason = "is not in well-known text"
        else:
            notes += [f"Took the coordinate system from {source.name}."] * (source != path)
            return system
    raise UnusableSystem(f"The coordinate system in {source} {reason}")


class UnusableSystem(ValueError):
    """A file states a coordinate system, but only one that the user names can be used."""


def _driver(path: Path) -> tuple[str, str]:
    """GDAL's driver for a file, and the name under which it is shown."""
    text.check_file(path, _MAX_BYTES)
    head = text.head(path)
    if head.startswith(_TIFF):
        return "GTiff", "raster.tif"
    if _GRID.match(head):
        text.check_file(path, MAX_TEXT_BYTES)
        return "AAIGrid", "raster.asc"
    if path.suffix.lower() == ".hgt" and head:
        if not (corner := _TILE_NAME.match(path.name)):
            raise ValueError(
                f"{path} does not say where it is: an SRTM tile is named after its south-west "
                "corner. Give it back its name, such as N40W106.hgt."
            )
        return "SRTMHGT", f"{corner[0].upper()}.hgt"
    found = "a picture, which holds colours" if head.startswith(_PICTURE) else "no known raster"
    if head.startswith((b"PK\3\4", b"\x1f\x8b")):
        raise ValueError(f"{path} is an archive; unpack it, and give the raster in it.")
    raise ValueError(
        f"{path} is {found}; give a GeoTIFF, an ESRI ASCII grid or an SRTM .hgt file of numbers."
    )


def _check_numbers(path: Path, cells: int) -> None:
    """GDAL reads a word as 0, and a wrong number of columns as slanted ground, without a sign."""
    count = 0
    with path.open("rb") as file:
        header = _HEADER.match(file.read(_CHUNK))
        file.seek(header.end() if header else 0)
        while chunk := file.read(_CHUNK) + file.readline(_CHUNK):
            chunk = chunk.lower().replace(b"nan", b"0")
            if odd := chunk.translate(None, _NUMERALS):
                word = chunk[chunk.index(odd[:1]) :][:20].split(b" ")[0].strip().decode("latin-1")
                raise ValueError(
                    f"{path} holds {word!r} among its numbers; write the NODATA_value of its "
                    "header there."
                )
            is_numeral = np.frombuffer(b" " + chunk, np.uint8) > ord(" ")
            count += int(np.count_nonzero(is_numeral[1:] & ~is_numeral[:-1]))
    if count != cells:
        raise ValueError(
            f"{path} holds {count:,} numbers, but its header promises {cells:,}; check ncols and "
            "nrows, or export it again."
        )
