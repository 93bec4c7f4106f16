"""The height of the ground, and of the masts on it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

MAX_CELLS = 40_000_000
LOWEST, HIGHEST = -12_000.0, 12_000.0  # metres; what lies beyond is a mark for missing data

_MASTS = (1e-3, 100_000.0)  # metres
_OVERHANG = 1e-6  # of a cell, by which rounding may put a point past the raster's edge


@dataclass(frozen=True, eq=False, repr=False)
class Terrain(checks.FrozenArrays):
    """A raster of ground heights. Hills block sight and radio, but moves stay planar.

    A point is seen when the line from the sensor's height to the target's height stays above the
    ground, which follows the earth's curve. A sensor's range is measured horizontally.

    Args:
        heights: (rows, columns) metres at the centres of the cells, with bilinear ground between
            them. ``heights[0]`` is the northern row. Cells need not be square.
        bounds: The raster's outer (left, bottom, right, top), in the metres of the field.
        sensor_height: Metres above the ground. Give one number, or one for each sensor in the
            order stationary, mobile, new.
        target_height: Metres above the ground of what is to be seen.
        sink_height: Metres above the ground. By default a sink is as high as the highest sensor.

    Raises:
        ValueError: If a height is missing or out of range, the raster has more than 40 million
            cells, or `bounds` encloses no area.

    Example:
        >>> ridge = wsn.Terrain([[0, 0, 30, 0, 0]], bounds=(0, 0, 500, 100))
        >>> ridge.height_at([(200, 50), (250, 50)]).tolist()
        [15.0, 30.0]
    """

    heights: Any
    bounds: Any
    sensor_height: Any = 2
    target_height: float = 0
    _: KW_ONLY
    sink_height: float | None = None

    def __post_init__(self) -> None:
        self._store(
            heights=_checked_heights(self.heights),
            bounds=_checked_bounds(self.bounds),
            sensor_height=_checked_masts(self.sensor_height),
            target_height=checks.number("target_height", self.target_height, 0, _MASTS[1]),
        )
        if self.sink_height is not None:
            self._store(sink_height=checks.number("sink_height", self.sink_height, *_MASTS))

    def __repr__(self) -> str:
        return f"Terrain({self.describe()})"

    @property
    def cell(self) -> tuple[float, float]:
        """The metres across one cell, along x and along y."""
        left, bottom, right, top = self.bounds
        return (right - left) / self.heights.shape[1], (top - bottom) / self.heights.shape[0]

    @property
    def sink_mast(self) -> float:
        """The metres above the ground at which a sink stands."""
        return self.sink_height or float(np.max(self.sensor_height))

    def masts(self, count: int) -> Floats:
        """(count,) metres above the ground, for a scenario with `count` sensors."""
        return checks.per_sensor("sensor_height", self.sensor_height, count)

    def height_at(self, points: ArrayLike) -> Floats:
        """(n,) heights of the ground at (n, 2) `points`. It is level past the outermost centres."""
        from scipy.ndimage import map_coordinates

        (x, y), (left, _, _, top) = checks.points("points", points).T, self.bounds
        at = np.array([(top - y) / self.cell[1], (x - left) / self.cell[0]]) - 0.5
        return map_coordinates(self.heights, at, order=1, mode="nearest")

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        """(n,) whether each of the (n, 2) `points` is on the raster."""
        (low, high), slack = np.reshape(self.bounds, (2, 2)), _OVERHANG * np.array(self.cell)
        return ((points >= low - slack) & (points <= high + slack)).all(axis=1)

    def require_under(self, name: str, points: Floats) -> None:
        """Refuse (n, 2) `points` that are off the raster, where the ground is not known."""
        for x, y in points[~self.holds(points)]:
            within = ", ".join(f"{value:.8g}" for value in self.bounds)
            raise ValueError(
                f"{name} reaches ({x:.8g}, {y:.8g}), which is off the terrain, within ({within}); "
                "give heights for the whole site, in the same coordinates and units."
            )

    def describe(self) -> str:
        """The raster's size and its range of heights, for a message."""
        (rows, columns), (width, height) = self.heights.shape, self.cell
        return (
            f"{columns:,} x {rows:,} cells of {width:.4g} x {height:.4g} m, with heights from "
            f"{self.heights.min():,.0f} to {self.heights.max():,.0f} m"
        )


def _checked_heights(given: Any) -> Floats:
    if getattr(given, "size", 0) > MAX_CELLS:
        raise ValueError(
            f"heights has {given.size:,} cells, past the limit of {MAX_CELLS:,}; cut the raster to "
            "the field, or make its cells larger."
        )
    if np.ma.is_masked(given):
        given = given.astype(float).filled(np.nan)
    heights = checks.floats("heights", given)
    if heights.ndim != 2 or not heights.size:
        raise ValueError(
            f"heights has shape {heights.shape}; give (rows, columns) metres, northern row first."
        )
    if not LOWEST <= heights.min() <= heights.max() <= HIGHEST:
        usable = (heights >= LOWEST) & (heights <= HIGHEST)
        row, column = divmod(int(usable.argmin()), heights.shape[1])
        raise ValueError(
            f"heights[{row}, {column}] is {heights[row, column]:g}; give metres from {LOWEST:g} to "
            f"{HIGHEST:g}, and fill the cells that have no data."
        )
    return heights


def _checked_bounds(given: Any) -> tuple[float, ...]:
    bounds = checks.floats("bounds", given)
    is_box = bounds.shape == (4,) and (np.abs(bounds) <= checks.MAX_METRES).all()
    if not (is_box and (bounds[:2] < bounds[2:]).all()):
        raise ValueError(
            f"bounds is {given!r:.80}; give the raster's (left, bottom, right, top) in metres, "
            "with left below right and bottom below top."
        )
    return tuple(bounds.tolist())


def _checked_masts(given: Any) -> float | Floats:
    if not np.iterable(given) or isinstance(given, str):
        return checks.number("sensor_height", given, *_MASTS)
    masts = checks.floats("sensor_height", given)
    if masts.ndim != 1 or not len(masts):
        raise ValueError(
            f"sensor_height has shape {masts.shape}; give a number, or one per sensor."
        )
    for index in np.flatnonzero(~((masts >= _MASTS[0]) & (masts <= _MASTS[1]))):
        checks.number(f"sensor_height[{index}]", masts[index], *_MASTS)
    return masts
