"""One solution from a front."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pymoo_wsn.algorithms.core.knee import knee_row
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity

Quantities = Mapping[str, Quantity]

# Lets an area summed to 0.9999999999999998 count as full coverage.
_MARGIN = 1e-12


def costs(front: pd.DataFrame, quantities: Quantities, columns: Sequence[str]) -> Floats:
    """(n, len(columns)) values to minimise. One that is undefined is the worst."""
    values = front[list(columns)].to_numpy(float)
    signs = [-1.0 if quantities[name].maximize else 1.0 for name in columns]
    return np.where(np.isfinite(values), values * signs, np.inf)


def is_defined(front: pd.DataFrame) -> NDArray[np.bool_]:
    """(n,) whether a row has every measure. It lacks some where a sensor is cut off."""
    return np.isfinite(front.to_numpy(float)).all(axis=1)


def shares_first(quantities: Quantities, objectives: Sequence[str]) -> list[str]:
    """The objectives in their order, but with the covered share in front."""
    return sorted(objectives, key=lambda name: not quantities[name].is_share)


def default(
    front: pd.DataFrame,
    quantities: Quantities,
    objectives: Sequence[str],
    start: Mapping[str, float],
    must_cover: bool = False,
) -> int:
    """The knee or, with `must_cover`, the best of the rows that cover most.

    The knee is the row nearest the ideal point, of those that cover no less than the start. A row
    with an undefined measure, as when a sensor is cut off, is taken only if all are such.
    """
    rows = _eligible(front)
    front = front.iloc[rows]
    first, gains = shares_first(quantities, objectives)[0], None
    if quantities[first].is_share:
        if must_cover:
            most = {first: front[first].max()}
            return int(rows[within_limits(front, quantities, objectives, most)])
        gains = front[first].to_numpy() - start.get(first, 0)
    return int(rows[knee_row(costs(front, quantities, objectives), gains)])


def among_sites(
    front: pd.DataFrame,
    quantities: Quantities,
    objectives: Sequence[str],
    asked: Mapping[str, float | None],
) -> int:
    """The best row within the limits that the run was `asked` to keep, or with none the knee.

    The knee is never the row that covers least, which is to build nothing, unless it is alone.
    """
    limits = {name: limit for name, limit in asked.items() if limit is not None}
    rows = _eligible(front)
    if limits and len(front) > 1:
        return int(rows[within_limits(front.iloc[rows], quantities, objectives, limits)])
    knee = int(rows[default(front.iloc[rows], quantities, objectives, {})])
    coverage = front["coverage"].to_numpy()
    better = rows[coverage[rows] > coverage.min()]
    if knee in better or not len(better):
        return knee
    return int(better[default(front.iloc[better], quantities, objectives, {})])


def within_limits(
    front: pd.DataFrame,
    quantities: Quantities,
    objectives: Sequence[str],
    limits: dict[str, float],
) -> int:
    """Of the rows that meet `limits`, the best in the first objective that has no limit.

    A limit is the least value of a maximised measure, and the greatest value of any other.
    """
    for name in limits:
        if name not in front:
            raise ValueError(
                f"This result has no {name}, only {', '.join(front)}; drop the limit on {name}."
            )
    bounds = costs(pd.DataFrame([limits]), quantities, list(limits))
    met = costs(front, quantities, list(limits)) <= bounds + _MARGIN * np.abs(bounds)
    rows = np.flatnonzero(met.all(axis=1))
    if len(rows) == 0:
        raise ValueError(_what_binds(front, quantities, limits, met))
    order = sorted(shares_first(quantities, objectives), key=lambda name: name in limits)
    return int(rows[np.lexsort(costs(front, quantities, order)[rows].T[::-1])[0]])


def _eligible(front: pd.DataFrame) -> NDArray[np.intp]:
    """The rows that have every measure or, if none has, all of them."""
    defined = is_defined(front)
    return np.flatnonzero(defined | ~defined.any())


def _what_binds(
    front: pd.DataFrame, quantities: Quantities, limits: dict[str, float], met: np.ndarray
) -> str:
    names = list(limits)
    asked = [
        f"{name} of at {'least' if quantities[name].maximize else 'most'} {limits[name]:.12g}"
        for name in names
    ]

    def best(index: int, rows: Any) -> str:
        name = names[index]
        row = np.flatnonzero(rows)[costs(front, quantities, [name])[rows].argmin()]
        if not np.isfinite(front[name].iloc[row]):
            return f"the {name} is undefined, because sensors are cut off from the sink"
        # Rounded so that the figure, given as the limit, is met.
        digits = Context(6, ROUND_FLOOR if quantities[name].maximize else ROUND_CEILING)
        value = float(digits.create_decimal(f"{front[name].iloc[row]:.13g}"))
        return f"the best {name} is {value:g} (solution {row})"

    everywhere = np.ones(len(front), bool)
    offers = [best(i, everywhere) for i in range(len(names)) if not met[:, i].any()]
    if not offers:
        for index in range(len(names)):
            others = np.delete(met, index, axis=1).all(axis=1)
            rest = " and ".join(asked[:index] + asked[index + 1 :])
            if others.any():
                offers.append(f"with {rest}, {best(index, others)}")
    reason = "; ".join(offers) or "no two of these limits hold together"
    return f"No solution has {' and '.join(asked)}: {reason}. Ease the limit."
