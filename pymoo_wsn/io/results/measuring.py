"""The measures of solutions as they are shown to people, with no penalty among them."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    from pymoo_wsn.problems.base import SensorProblem


def routed_measures(problem: "SensorProblem") -> list[str]:
    """The measures that have a value only while every sensor has a path to the sink."""
    return [] if hasattr(problem, "events") else ["energy"]


def is_exact(problem: "SensorProblem") -> bool:
    """Whether the coverage that is reported is exact, and not counted on a raster."""
    from pymoo_wsn.metrics.cells import CellCoverage

    return hasattr(problem, "events") or not isinstance(problem.metrics.reference, CellCoverage)


def cut_off(scenario: Scenario, X: ArrayLike) -> NDArray[np.bool_]:
    """(n,) whether some sensor has no path to the sink in each of the solutions `X`."""
    rows, radio = np.atleast_2d(X), scenario.radio
    if radio is None or radio.sink is None or radio.range is None:
        return np.zeros(len(rows), bool)
    return Network(scenario).gap(rows) > 0


def without_penalties(
    table: pd.DataFrame, routed: list[str], scenario: Scenario, X: ArrayLike
) -> pd.DataFrame:
    """`table` with infinity in the `routed` columns wherever a sensor is cut off.

    Optimisers get a finite penalty there, so that they can compare such layouts.
    """
    routed = [name for name in routed if name in table]
    if routed:
        table = table.copy()
        table.loc[cut_off(scenario, X), routed] = np.inf
    return table


def reported_measures(problem: "SensorProblem", X: ArrayLike) -> pd.DataFrame:
    """One row per solution, scored as exactly as the problem can."""
    table = problem.measure(X, exact=True)
    return without_penalties(table, routed_measures(problem), problem.scenario, X)


def reported_start(problem: "SensorProblem") -> dict[str, float]:
    """`start_measures` with no penalty among them."""
    return start_without_penalties(
        start_measures(problem), routed_measures(problem), problem.scenario
    )


def start_without_penalties(
    start: dict[str, float], routed: list[str], scenario: Scenario
) -> dict[str, float]:
    """`without_penalties` for the measures of the sensors as they stand."""
    standing = without_new(scenario)
    if standing is None or not start:
        return start
    table = without_penalties(pd.DataFrame([start]), routed, standing, scenario.mobile.ravel())
    return {name: float(table[name].iloc[0]) for name in start}


def start_measures(problem: "SensorProblem") -> dict[str, float]:
    """The measures of the sensors as they stand, without the new ones."""
    from pymoo_wsn.terms.measures import measure

    standing = without_new(problem.scenario)
    now = problem.scenario.mobile.reshape(1, -1)
    if standing is problem.scenario:
        table = problem.measure(now, exact=True)
    elif standing is None:
        return {}
    else:
        table = measure(standing, now, getattr(problem, "movement", "rms"))
    return {name: float(value) for name, value in table.iloc[0].items()}


def without_new(scenario: Scenario) -> Scenario | None:
    """The scenario as it stands; None if it has fewer than k sensors, and so covers nothing."""
    placed = scenario.n_sensors - scenario.new
    if scenario.new == 0:
        return scenario
    if placed < scenario.k:
        return None
    sensing = scenario.sensing.with_radius(scenario.radii[:placed])
    return replace(scenario, sensing=sensing, new=0)
