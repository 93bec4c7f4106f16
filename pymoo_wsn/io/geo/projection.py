"""Between a file's coordinate system and the planar metres of the model."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.model.checks import Floats

LONLAT = "EPSG:4326"
PLAIN = "local"
# A map grid whose metres are this close to the ground's is used as it stands.
GRID_TOLERANCE = 0.002
MAX_REACH = 3_000_000.0
_USE_MARGIN = 3.0  # degrees
_NORTH_STEP = 1e-3  # degrees of latitude


@dataclass(frozen=True)
class Projection:
    """Converts (n, 2) arrays or single points; x is always east or longitude.

    Args:
        crs: The input's coordinate system.
        centre: (longitude, latitude) of the origin of an azimuthal equidistant plane, or None
            where the input's own grid is in true metres.
    """

    crs: str
    centre: tuple[float, float] | None = None

    @classmethod
    def around(cls, xy: ArrayLike, crs: str, whole_degrees: bool = False) -> Self:
        """The projection for a site with the points `xy`, which are in `crs`.

        With `whole_degrees` the centre is rounded, so files read one by one share a plane.
        """
        lonlat = convert(xy, crs, LONLAT).reshape(-1, 2)
        turns = np.radians(lonlat[:, 0])
        # A circular mean, so that a site may straddle the antimeridian.
        longitude = np.degrees(np.arctan2(np.sin(turns).mean(), np.cos(turns).mean()))
        latitude = lonlat[:, 1].mean()
        digits = 0 if whole_degrees else 6
        centre = round(float(longitude), digits) + 0.0, round(float(latitude), digits) + 0.0
        local = cls(crs, centre)
        reach = np.hypot(*convert(lonlat, LONLAT, local.plane).T)
        if reach.max() > MAX_REACH:
            east, north = lonlat[reach.argmax()]
            raise ValueError(
                f"Longitude {east:.8g}, latitude {north:.8g} is {reach.max() / 1000:,.0f} km from "
                f"the site's middle, past the limit of {MAX_REACH / 1000:,.0f} km for one flat "
                "map; look there for a lost sign or swapped coordinates, or split the site."
            )
        if is_geographic(crs) or abs(_scale_error(crs, [(longitude, latitude)])) > GRID_TOLERANCE:
            return local
        return cls(crs)

    @property
    def geographic(self) -> bool:
        """Whether the input is in degrees."""
        return is_geographic(self.crs)

    @property
    def plane(self) -> str:
        """The coordinate system of the model's metres."""
        if self.centre is None:
            return self.crs
        return f"+proj=aeqd +lon_0={self.centre[0]} +lat_0={self.centre[1]} +datum=WGS84 +units=m"

    def from_input(self, xy: ArrayLike, crs: str | None = None) -> Floats:
        """Metres, from the input's coordinates or those of another `crs`."""
        return convert(xy, crs or self.crs, self.plane)

    def to_input(self, xy: ArrayLike) -> Floats:
        """The input's coordinates, from metres. NaN stays NaN."""
        return convert(xy, self.plane, self.crs)

    def to_lonlat(self, xy: ArrayLike) -> Floats:
        """WGS 84 longitude and latitude, from metres. NaN stays NaN."""
        return convert(xy, self.plane, LONLAT)

    def north(self, xy: Floats) -> Floats:
        """(n,) the direction of true north at (n, 2) metres, in degrees clockwise from +y."""
        lonlat, step = self.to_lonlat(xy), np.array([0, _NORTH_STEP])
        ends = np.stack([lonlat - step, lonlat + step]).clip((-np.inf, -90), (np.inf, 90))
        south, north = convert(ends, LONLAT, self.plane)
        return np.degrees(np.arctan2(*(north - south).T))

    def distortion(self, xy: ArrayLike) -> list[str]:
        """A note if distances about the points `xy`, in metres, are over 0.2 % off the ground's."""
        rim = shapely.get_coordinates(shapely.convex_hull(shapely.multipoints(xy)))
        error = _scale_error(self.plane, self.to_lonlat(rim))
        note = (
            f"The site is large for one flat map: at its rim, distances are up to {abs(error):.2%} "
            f"too {'long' if error > 0 else 'short'} (the scale error). Split it for less."
        )
        return [note.replace("%", " %")] * (abs(error) > GRID_TOLERANCE)

    def describe(self) -> str:
        """One line for the user."""
        if self.centre is None:
            return f"Distances are the metres of {crs_name(self.crs)}."
        return (
            f"Projected from {crs_name(self.crs)} to metres around longitude "
            f"{self.centre[0]:.5f}, latitude {self.centre[1]:.5f}."
        )


def known_crs(crs: Any) -> str:
    """`crs` as a short string: PLAIN, an authority's code where it has one, or its definition."""
    text = str(crs).strip()
    if text.lower() in (PLAIN, "metres", "meters", "m"):
        return PLAIN
    if text.lower() in ("degrees", "wgs84", "epsg:4326"):
        return LONLAT
    system = _system(f"EPSG:{text}" if text.isdecimal() else text).to_2d()
    if system.is_engineering and system.axis_info[0].unit_conversion_factor == 1:
        return PLAIN
    if not (system.is_geographic or system.is_projected):
        raise ValueError(
            f"The coordinate system {system.name!r} is not one of a map; give a geographic or "
            "projected one with --crs, such as EPSG:32631."
        )
    authority = system.to_authority(min_confidence=90)
    if authority == ("OGC", "CRS84"):
        return LONLAT
    return ":".join(authority) if authority else system.to_wkt()


def is_geographic(crs: str | None) -> bool:
    """Whether coordinates in `crs` are degrees."""
    return crs == LONLAT or (crs not in (None, PLAIN) and _system(crs).is_geographic)


def named_grid(crs: Any) -> str | None:
    """The projected system that the user named; None for any other, or for none."""
    given = None if crs is None else known_crs(crs)
    return None if given in (None, PLAIN) or is_geographic(given) else given


def grid_unit(crs: str) -> float:
    """The metres in one unit of a projected system."""
    return _system(crs).axis_info[0].unit_conversion_factor


def is_within_use(point: ArrayLike, crs: str) -> bool:
    """Whether a point lies about the region that its coordinate system is meant for."""
    region = _system(crs).area_of_use
    try:
        longitude, latitude = convert(point, crs, LONLAT)
    except ValueError:
        return False
    if region is None:
        return True
    width = (region.east - region.west) % 360 or 360
    between = (longitude - region.west + _USE_MARGIN) % 360 <= width + 2 * _USE_MARGIN
    return bool(between and region.south - _USE_MARGIN <= latitude <= region.north + _USE_MARGIN)


def crs_name(crs: str) -> str:
    """A short name for messages."""
    if crs == PLAIN:
        return "plain metres"
    name = _system(crs).name
    return f"{name} ({crs})" if len(crs) < 20 else name


def convert(xy: ArrayLike, source: str, target: str) -> Floats:
    """A copy of `xy`, taken from one coordinate system to another."""
    points = np.array(xy, dtype=float)
    if source == target:
        return points
    rows = points.reshape(-1, 2)
    known = ~np.isnan(rows).any(axis=1)
    moved = np.full(rows.shape, np.nan)
    # Lists, because pyproj takes an array of one number for a scalar.
    moved[known] = np.transpose(_transformer(source, target).transform(*rows[known].T.tolist()))
    bad = known & ~np.isfinite(moved).all(axis=1)
    if bad.any():
        raise ValueError(
            f"{tuple(rows[bad][0].tolist())} is no position in {crs_name(source)}; check the "
            "order of the coordinates, and --crs."
        )
    return moved.reshape(points.shape)


def _scale_error(plane: str, lonlat: ArrayLike) -> float:
    """The worst share by which a short step at any of the points is too long in `plane`.

    It is measured, because feet and Web Mercator's stretched metres both pass for a map grid.
    """
    import pyproj

    step, azimuths = 10.0, list(range(0, 180, 15))
    starts = np.repeat(np.asarray(lonlat, dtype=float), len(azimuths), axis=0)
    headings = azimuths * (len(starts) // len(azimuths))
    lons, lats = starts.T.tolist()
    ends = pyproj.Geod(ellps="WGS84").fwd(lons, lats, headings, [step] * len(starts))
    offsets = convert(np.transpose(ends[:2]), LONLAT, plane) - convert(starts, LONLAT, plane)
    errors = np.hypot(*offsets.T) / step - 1
    return float(errors[np.abs(errors).argmax()])


@cache
def _system(crs: str) -> Any:
    import pyproj

    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise ValueError(
            f"{crs!r:.80} is no known coordinate system; give --crs a code such as EPSG:32631, "
            f"EPSG:4326 for degrees, or {PLAIN} for plain metres."
        ) from None


@cache
def _transformer(source: str, target: str) -> Any:
    import pyproj

    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"There is no way from {crs_name(source)} to {crs_name(target)}; check --crs."
        ) from None
