"""A landscape made from a seed, for examples and benchmarks."""

import math

import numpy as np

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.terrain import HIGHEST, MAX_CELLS, Terrain

_CELLS_PER_HILL = 40  # by default
_FINEST = 2  # cells across the smallest bump
_PERSISTENCE = 0.45  # the height of a bump over that of one twice as wide
_RIDGED = 2  # of the widest layers


def generated_terrain(
    width: float,
    height: float,
    cell: float,
    relief: float,
    seed: int = 0,
    hill_width: float | None = None,
) -> Terrain:
    """Ridges and valleys over a rectangle with its corner at the origin.

    It is a sum of ever finer layers of smooth noise. Use `dataclasses.replace` to give the result
    other heights for its sensors and targets.

    Args:
        width: Metres along x.
        height: Metres along y.
        cell: The approximate width of a cell in metres.
        relief: The metres from the lowest cell, which is at 0, to the highest.
        seed: The same seed gives the same landscape.
        hill_width: About the metres from one ridge to the next; by default 40 cells.
    """
    width, height = checks.positive("width", width), checks.positive("height", height)
    cell, relief = checks.positive("cell", cell), checks.number("relief", relief, 0, HIGHEST)
    if max(height / cell, 1) * max(width / cell, 1) > MAX_CELLS:
        raise ValueError(
            f"cell is {cell:g} m, which makes more than {MAX_CELLS:,} cells; give a larger one."
        )
    rows, columns = max(round(height / cell), 1), max(round(width / cell), 1)
    span = (
        _CELLS_PER_HILL if hill_width is None else checks.positive("hill_width", hill_width) / cell
    )
    span, rng = max(span, _FINEST), np.random.default_rng(checks.whole("seed", seed))
    heights = np.zeros((rows, columns))
    for layer in range(int(math.log2(span / _FINEST)) + 1):
        noise = _noise(rows, columns, span / 2**layer, rng)
        heights += _PERSISTENCE**layer * (-np.abs(noise) if layer < _RIDGED else noise / 2)
    heights -= heights.min()
    heights *= relief / (heights.max() or 1)
    return Terrain(heights, (0, 0, width, height))


def _noise(rows: int, columns: int, span: float, rng: np.random.Generator) -> Floats:
    """Random values from -1 to 1 that are `span` cells apart, with a cubic B-spline between."""
    values = 2 * rng.random((int(rows / span) + 5, int(columns / span) + 5)) - 1
    for count in (rows, columns):
        knots, t = np.divmod(np.arange(count)[:, None] / span + rng.random(), 1)
        shares = ((1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, 3 * (t + t**2 - t**3) + 1, t**3)
        first = knots[:, 0].astype(int)
        values = np.transpose(sum(share / 6 * values[first + i] for i, share in enumerate(shares)))
    return values
