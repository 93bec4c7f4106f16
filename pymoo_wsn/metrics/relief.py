"""A terrain as kernels take it, and sight from point to point."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels.viewshed import Relief, pairs_in_sight
from pymoo_wsn.model import checks
from pymoo_wsn.model.terrain import Terrain


def relief_of(terrain: Terrain | None) -> Relief:
    """What `kernels.viewshed.in_sight` takes. With no terrain, everything is in sight."""
    if terrain is None:
        return Relief(checks.floats("heights", ()), 0, 0, 0.0, 0.0, 1.0, 1.0)
    (left, _, _, top), (width, height) = terrain.bounds, terrain.cell
    (rows, columns), flat = terrain.heights.shape, terrain.heights.ravel()
    return Relief(flat, rows, columns, left + width / 2, top - height / 2, width, height)


def see_each_other(
    terrain: Terrain | None,
    starts: ArrayLike,
    start_heights: ArrayLike,
    ends: ArrayLike,
    end_heights: ArrayLike,
) -> NDArray[np.bool_]:
    """Whether the ground leaves each line clear. Walls and range play no part.

    `starts` and `ends` are (..., 2) points, and the heights (...) metres above the ground. All
    four are broadcast against each other.
    """
    starts, ends = np.asarray(starts), np.asarray(ends)
    shape = np.broadcast(starts[..., 0], start_heights, ends[..., 0], end_heights).shape
    one, other = masts = np.empty((2, *shape, 3))
    one[..., :2], one[..., 2] = starts, start_heights
    other[..., :2], other[..., 2] = ends, end_heights
    return pairs_in_sight(relief_of(terrain), *masts.reshape(2, -1, 3)).reshape(shape)
