"""Places that stand above the ground around them."""

import math

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.terrain import Terrain

_BLOCKS_PER_PEAK = 3
_MOST_BLOCKS = 1_000_000
_ANYWHERE = 0.1  # of the places, so that a plain beside mountains has some too


def peaks(terrain: Terrain, placement: Placement, count: int, rng: np.random.Generator) -> Floats:
    """(count, 2) places where sensors may stand, most of them on summits and ridges.

    The raster is cut into blocks, and the highest cell of each competes by how far it stands
    above those of its neighbours. Random places make up what is lacking.
    """
    area, found = placement.standing.area, np.empty((0, 2))
    if count and not area.is_empty:
        points, prominence = _summits(terrain, area, _BLOCKS_PER_PEAK * count)
        shapely.prepare(area)
        inside = np.flatnonzero(shapely.contains_xy(area, *points.T) & (prominence > 0))
        order = np.argsort(-prominence[inside], kind="stable")
        found = points[inside[order[: int((1 - _ANYWHERE) * count)]]]
    return np.concatenate([found, placement.random_points(count - len(found), rng)])


def _summits(terrain: Terrain, area: shapely.Geometry, fewest: int) -> tuple[Floats, Floats]:
    """The highest cell of each block around `area`, which holds `fewest` if its cells allow."""
    (width, height), (left, _, _, top) = terrain.cell, terrain.bounds
    x0, y0, x1, y1 = area.bounds
    north, west = max(int((top - y1) / height), 0), max(int((x0 - left) / width), 0)
    window = terrain.heights[
        north : int((top - y0) / height) + 1, west : int((x1 - left) / width) + 1
    ]
    side = int(math.sqrt(area.area / (width * height) / fewest))
    side = max(side, math.ceil(math.sqrt(window.size / _MOST_BLOCKS)), 1)
    padded = np.pad(window, [(0, -size % side) for size in window.shape], constant_values=-np.inf)
    rows, columns = (size // side for size in padded.shape)
    blocks = padded.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)
    highest, (down, across) = blocks.max(axis=2), np.divmod(blocks.argmax(axis=2), side)
    x = left + width * (west + side * np.arange(columns) + across + 0.5)
    y = top - height * (north + side * np.arange(rows)[:, None] + down + 0.5)
    prominence = highest - gaussian_filter(highest, 1, mode="nearest")
    return np.column_stack([x.ravel(), y.ravel()]), prominence.ravel()
