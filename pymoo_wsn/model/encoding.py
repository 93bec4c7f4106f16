"""Between a solution, which is one row of `X`, and the layout that it stands for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

_FARTHEST = 1000 * checks.MAX_METRES


class Layout(NamedTuple):
    """Every sensor of a scenario, in its order: stationary, mobile, then new."""

    positions: Floats  # (n_sensors, 2) metres


class Encoding(checks.Immutable):
    """A solution is ``[x1, y1, x2, y2, ...]`` for the free sensors: mobile, then new.

    Attributes:
        n_var: The length of a solution.
        kinds: (n_free,) a number for each free sensor. Sensors of one kind can swap places
            without changing anything but movement.
    """

    def __init__(self, stationary: Floats, free_radii: Floats) -> None:
        self._stationary = stationary
        self.n_free = len(free_radii)
        self.n_var = 2 * self.n_free
        self.kinds: NDArray[np.intp] = np.unique(free_radii, return_inverse=True)[1]

    def rows(self, X: ArrayLike) -> Floats:
        """One solution or several as a checked (n, n_var) array that a kernel can take."""
        rows = np.asarray(X, dtype=float)
        if rows.ndim == 1:
            rows = rows[None]
        if rows.ndim != 2 or rows.shape[1] != self.n_var:
            if X is None:
                raise ValueError(
                    "X is None, as res.X is when no solution was feasible; pass "
                    "return_least_infeasible=True to minimize() for the nearest miss."
                )
            raise ValueError(
                f"X has shape {np.shape(X)}; give rows of {self.n_var} numbers, {self._contents}."
            )
        if rows.size and not -_FARTHEST <= rows.min() <= rows.max() <= _FARTHEST:
            row, column = np.argwhere(~(np.abs(rows) <= _FARTHEST))[0]
            raise ValueError(f"X[{row}, {column}] is {rows[row, column]}; give finite metres.")
        return rows if rows.flags.c_contiguous and rows.flags.writeable else rows.copy()

    def layout(self, x: ArrayLike) -> Layout:
        """The layout of one solution."""
        values = np.asarray(x, dtype=float)
        if values.size != self.n_var:
            raise ValueError(
                f"The solution has {values.size} numbers; give {self.n_var}, {self._contents} "
                "(one row of res.X)."
            )
        if values.ndim > 1 and values.shape[-1] not in (2, values.size):
            raise ValueError(
                f"The solution has shape {values.shape}; give [x1, y1, x2, y2, ...], or one "
                "(x, y) row per sensor."
            )
        return Layout(np.concatenate([self._stationary, self.points(values.ravel())]))

    def solution(self, layout: Layout) -> Floats:
        """The inverse of `layout`."""
        return layout.positions[len(self._stationary) :].ravel()

    def points(self, X: Floats) -> Floats:
        """(..., n_free, 2) positions of the free sensors, as a view of `X`, (..., n_var)."""
        return X[..., : 2 * self.n_free].reshape(*X.shape[:-1], self.n_free, 2)

    @property
    def _contents(self) -> str:
        return "an x and a y for each mobile and new sensor"
