"""One solution from a front."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np
import pandas as pd

from pymoo_wsn.algorithms.core.knee import knee_row
from pymoo_wsn.model.checks import Floats

# Lets an area summed to 0.9999999999999998 count as full coverage.
_MARGIN = 1e-12


def costs(front: pd.DataFrame, columns: Sequence[str]) -> Floats:
    """(n, len(columns)) values to minimise; of the measures, only coverage is better when high."""
    signs = [-1.0 if name == "coverage" else 1.0 for name in columns]
    return front[list(columns)].to_numpy(float) * signs


def knee(front: pd.DataFrame, objectives: Sequence[str], start: Mapping[str, float]) -> int:
    """The row nearest the ideal point, of those that cover no less than the start.

    A row with an undefined measure, as when a sensor is cut off, is taken only if all are such.
    """
    defined = np.isfinite(front.to_numpy(float)).all(axis=1)
    rows = np.flatnonzero(defined | ~defined.any())
    front = front.iloc[rows]
    counts = "coverage" in objectives
    gains = front["coverage"].to_numpy() - start.get("coverage", 0) if counts else None
    return int(rows[knee_row(costs(front, objectives), gains)])


def default(
    front: pd.DataFrame, objectives: Sequence[str], start: Mapping[str, float], events: bool
) -> int:
    """The knee; but events are there to be covered, so for them the most demand met."""
    if events:
        return within_limits(front, objectives, {"coverage": front["coverage"].max()})
    return knee(front, objectives, start)


def within_limits(front: pd.DataFrame, objectives: Sequence[str], limits: dict[str, float]) -> int:
    """Of the rows that meet `limits`, the best in the first objective that has no limit.

    A limit is the least coverage, or the most of any other measure.
    """
    for name in limits:
        if name not in front:
            raise ValueError(
                f"This result has no {name}, only {', '.join(front)}; drop the limit on {name}."
            )
    bounds = costs(pd.DataFrame([limits]), list(limits))
    met = costs(front, list(limits)) <= bounds + _MARGIN * np.abs(bounds)
    rows = np.flatnonzero(met.all(axis=1))
    if len(rows) == 0:
        raise ValueError(_what_binds(front, limits, met))
    order = sorted(objectives, key=lambda name: (name in limits, name != "coverage"))
    return int(rows[np.lexsort(costs(front, order)[rows].T[::-1])[0]])


def _what_binds(front: pd.DataFrame, limits: dict[str, float], met: np.ndarray) -> str:
    names = list(limits)
    asked = [f"{n} of at {'least' if n == 'coverage' else 'most'} {limits[n]:.12g}" for n in names]

    def best(index: int, rows: Any) -> str:
        name = names[index]
        row = np.flatnonzero(rows)[costs(front, [name])[rows].argmin()]
        if not np.isfinite(front[name].iloc[row]):
            return f"the {name} is undefined, because sensors are cut off from the sink"
        # Rounded so that the figure, given as the limit, is met.
        digits = Context(6, ROUND_FLOOR if name == "coverage" else ROUND_CEILING)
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
