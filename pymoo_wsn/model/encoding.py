"""Between a solution, which is one row of `X`, and the layout that it stands for."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN

_FARTHEST = 1000 * checks.MAX_METRES


class Layout(NamedTuple):
    """Every sensor of a scenario, in its order: stationary, mobile, then new."""

    positions: Floats  # (n_sensors, 2) metres
    headings: Floats | None = None  # (n_sensors,) degrees clockwise from north, for sectors
    # Only where a solution chooses which sensors stand: their radii in metres, and their numbers
    # among all that could stand. Elsewhere those are the scenario's own.
    radii: Floats | None = None
    numbers: NDArray[np.intp] | None = None

    @property
    def facing(self) -> Floats:
        """(n_sensors,) `headings`, with 0 for sensors that have none."""
        return np.zeros(len(self.positions)) if self.headings is None else self.headings

    def headings_of(self, sensors: NDArray[np.intp]) -> Floats | None:
        return None if self.headings is None else self.headings[sensors]


class Encoding(checks.Immutable):
    """A solution is ``[x1, y1, x2, y2, ..., h1, h2, ...]``.

    The positions are those of the free sensors: mobile, then new. The headings are those that the
    optimiser chooses, in sensor order; most scenarios have none.

    Attributes:
        n_var: The length of a solution.
        aimed: The numbers of the sensors whose headings are in a solution.
        changing: The numbers of the sensors that a solution moves or turns.
        settled: The numbers of the others.
        kinds: (n_free,) a number for each free sensor. Sensors of one kind can swap places
            without changing coverage or energy.
    """

    def __init__(
        self,
        stationary: Floats,
        free_radii: Floats,
        headings: Floats | None = None,
        masts: Floats | None = None,
    ) -> None:
        """`headings` has one for every sensor, and NaN where the optimiser chooses. `masts` has
        the height of every sensor, on terrain."""
        self._stationary, self._headings = stationary, headings
        self.n_free = len(free_radii)
        self.aimed = np.flatnonzero(() if headings is None else np.isnan(headings))
        self.n_var = 2 * self.n_free + len(self.aimed)
        self.settled = np.setdiff1d(np.arange(len(stationary)), self.aimed)
        self.changing = np.union1d(self.aimed, len(stationary) + np.arange(self.n_free))
        self.kinds: NDArray[np.intp] = np.unique(free_radii, return_inverse=True)[1]
        if headings is not None:
            facing = np.nan_to_num(headings[len(stationary) :], nan=-1)
            pairs = np.column_stack([free_radii, facing])
            self.kinds = np.unique(pairs, axis=0, return_inverse=True)[1].ravel()
        if masts is not None:
            pairs = np.column_stack([self.kinds, masts[len(stationary) :]])
            self.kinds = np.unique(pairs, axis=0, return_inverse=True)[1].ravel()
        # For each entry of a solution, its sensor's number among the free ones; below 0 if none.
        self.owners = np.append(np.arange(self.n_free).repeat(2), self.aimed - len(stationary))

    def rows(self, X: ArrayLike) -> Floats:
        """One solution or several as a checked (n, n_var) array that a kernel can take."""
        rows = np.asarray(X, dtype=float)
        if rows.ndim == 1:
            rows = rows[None]
        if rows.ndim != 2 or rows.shape[1] != self.n_var:
            require_solutions(X)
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
        values = values.ravel()
        positions = np.concatenate([self._stationary, self.points(values)])
        if self._headings is None:
            return Layout(positions)
        headings = self._headings.copy()
        headings[self.aimed] = self.angles(values) % FULL_TURN
        return Layout(positions, headings)

    def solution(self, layout: Layout) -> Floats:
        """The inverse of `layout`."""
        angles = () if layout.headings is None else layout.headings[self.aimed]
        return np.append(layout.positions[len(self._stationary) :], angles)

    def points(self, X: Floats) -> Floats:
        """(..., n_free, 2) positions of the free sensors, as a view of `X`, (..., n_var)."""
        return X[..., : 2 * self.n_free].reshape(*X.shape[:-1], self.n_free, 2)

    def angles(self, X: Floats) -> Floats:
        """(..., len(aimed)) the chosen headings, as a view of `X`, (..., n_var)."""
        return X[..., 2 * self.n_free :]

    def permuted(self, x: Floats, order: NDArray[np.intp]) -> Floats:
        """`x` with free sensor i in the place and heading of ``order[i]``, which is of its kind."""
        out, fixed = x.copy(), len(self._stationary)
        self.points(out)[:] = self.points(x)[order]
        if len(self.aimed):
            sources = np.append(np.arange(fixed), fixed + order)[self.aimed]
            self.angles(out)[:] = self.angles(x)[self.aimed.searchsorted(sources)]
        return out

    @property
    def _contents(self) -> str:
        parts = ["an x and a y for each mobile and new sensor"] * bool(
            self.n_free or not self.n_var
        )
        parts += ["a heading for each sensor that has none"] * bool(len(self.aimed))
        return ", and then ".join(parts)


def require_solutions(X: ArrayLike | None) -> None:
    """Refuse the `res.X` of a run that found nothing."""
    if X is None:
        raise ValueError(
            "X is None, as res.X is when no solution was feasible; pass "
            "return_least_infeasible=True to minimize() for the nearest miss."
        )
