"""GeoPackages and Shapefiles, through GDAL."""

import warnings
from pathlib import Path
from typing import Any

import shapely

from pymoo_wsn.io import text
from pymoo_wsn.io.geo.layers import Feature, too_many
from pymoo_wsn.io.geo.projection import known_crs
from pymoo_wsn.io.reading import listed
from pymoo_wsn.model.checks import MAX_SENSORS

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def shapefile_features(path: Path, file: Path, notes: list[str]) -> list[Feature]:
    """The features of the Shapefile `file`, which the user knows as `path`."""
    if text.head(file)[:4] != b"\x00\x00\x27\x0a":
        raise ValueError(f"{path} is not a Shapefile; export it again.")
    siblings = {one.suffix.lower(): one for one in file.parent.iterdir() if one.stem == file.stem}
    for suffix in SHAPEFILE_PARTS:
        if suffix in siblings:
            text.check_file(siblings[suffix])
        elif suffix in (".shx", ".dbf"):
            raise ValueError(f"{path} lacks its {suffix} file; keep a Shapefile's parts together.")
    return gdal_features(path, file, notes)


def gdal_features(
    path: Path, file: Path, notes: list[str], options: dict[str, str] | None = None
) -> list[Feature]:
    """The features of every layer of `file`, which the user knows as `path`.

    Args:
        options: GDAL's configuration, for this file only.
    """
    try:
        import pyogrio
    except ImportError:
        raise text.missing_extra(path, "pyogrio") from None
    features: list[Feature] = []
    usual = {name: pyogrio.get_gdal_config_option(name) for name in options or {}}
    try:
        pyogrio.set_gdal_config_options(options or {})
        with warnings.catch_warnings():
            # GDAL remarks on measures and attribute types, which are not used.
            warnings.simplefilter("ignore")
            layers = pyogrio.list_layers(file.resolve())
            for index, (layer, kind) in enumerate(layers):
                if kind is None:
                    continue
                about = pyogrio.read_info(file.resolve(), layer=index)
                if about["features"] > MAX_SENSORS - len(features):
                    raise too_many(path, f"{MAX_SENSORS:,} features")
                content = pyogrio.raw.read(file.resolve(), layer=index, return_fids=True)
                features += _layer(layer, about["fid_column"], *content)
    except (RuntimeError, UnicodeError, shapely.errors.ShapelyError) as error:
        reason = str(error).replace(str(file.resolve()), path.name).split(";")[0]
        raise ValueError(f"{path} cannot be read ({reason}); export it again.") from None
    finally:
        pyogrio.set_gdal_config_options(usual)
    if tables := [repr(str(layer)) for layer, kind in layers if kind is None]:
        notes.append(f"Passed over its tables that have no geometry: {listed(tables)}.")
    return features


def _layer(
    name: str, key: str, meta: Any, keys: Any, geometries: Any, columns: Any
) -> list[Feature]:
    crs = None if not meta["crs"] or "Undefined" in meta["crs"] else known_crs(meta["crs"])
    fields = {field: cells.tolist() for field, cells in zip(meta["fields"], columns, strict=True)}
    # GDAL keeps a table's primary key apart. It says something unless it only counts the rows.
    if key and keys.tolist() != list(range(1, len(keys) + 1)):
        fields.setdefault(key, keys.tolist())
    return [
        Feature(geometry, {field: values[row] for field, values in fields.items()}, name, crs)
        for row, geometry in enumerate(shapely.from_wkb(geometries, on_invalid="fix"))
    ]
