"""A terrain as kernels take it, and sight from point to point."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels.viewshed import Relief, pairs_in_sight
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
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
    one, other = np.broadcast_arrays(_masts(starts, start_heights), _masts(ends, end_heights))
    tables = (np.array(masts.reshape(-1, 3), order="C") for masts in (one, other))
    return pairs_in_sight(relief_of(terrain), *tables).reshape(one.shape[:-1])


def _masts(points: ArrayLike, heights: ArrayLike) -> Floats:
    x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
    return np.stack(np.broadcast_arrays(x, y, heights), axis=-1)
