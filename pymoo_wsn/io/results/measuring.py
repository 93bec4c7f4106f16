"""The measures of solutions as they are shown to people, with no penalty among them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.io.scenarios.site import Site, with_new
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.base import cut_off
from pymoo_wsn.terms.measures import measure

if TYPE_CHECKING:
    from pymoo_wsn.problems.base import SensorProblem


def without_penalties(
    table: pd.DataFrame, quantities: Mapping[str, Quantity], is_cut_off: ArrayLike
) -> pd.DataFrame:
    """`table` with infinity in the columns that need paths, in the rows where a sensor is cut off.

    Optimisers get a finite penalty there, so that they can compare such layouts.
    """
    table = table.copy()
    for name in table:
        if quantities[name].needs_paths:
            table.loc[is_cut_off, name] = np.inf
    return table


def reported_measures(problem: "SensorProblem", X: ArrayLike) -> pd.DataFrame:
    """One row per solution, scored as exactly as the problem can."""
    return without_penalties(problem.measure(X, exact=True), problem.quantities, problem.cut_off(X))


def ids_of(site: Site, layout: Layout) -> tuple[str, ...]:
    """The ids of the sensors that stand in `layout`."""
    if layout.numbers is None:
        return site.ids[: len(layout.positions)]
    return tuple(site.ids[number] for number in layout.numbers)


def deployed_site(site: Site, problem: "SensorProblem", x: ArrayLike) -> tuple[Site, Floats]:
    """A site that has just the sensors of the solution `x`, and their solution in it."""
    scenario, solution = problem.deployed(x)
    if site.candidates is None:
        return site, solution
    ids = ids_of(site, problem.encoding.layout(x))
    return replace(site, scenario=scenario, ids=ids, candidates=None, options={}), solution


def reported_start(problem: "SensorProblem") -> dict[str, float]:
    """`start_measures` with no penalty among them."""
    return start_without_penalties(start_measures(problem), problem.quantities, problem.scenario)


def start_without_penalties(
    start: dict[str, float], quantities: Mapping[str, Quantity], scenario: Scenario
) -> dict[str, float]:
    """`without_penalties` for the measures of the sensors as they stand."""
    standing = without_new(scenario)
    if standing is None or not start:
        return start
    is_cut_off = cut_off(standing, start_solution(standing))
    table = without_penalties(pd.DataFrame([start]), quantities, is_cut_off)
    return {name: float(table[name].iloc[0]) for name in start}


def start_measures(problem: "SensorProblem") -> dict[str, float]:
    """The measures of the sensors as they stand, without the new ones.

    There are none if a sensor has no heading yet. A user's objective is left out if there are
    new sensors: it may count on all of them.
    """
    standing = without_new(problem.scenario)
    if standing is None or len(unaimed(standing)):
        return {}
    if standing is problem.scenario:
        table = problem.measure(problem.encoding.solution(start_layout(standing)), exact=True)
    else:
        table = measure(standing, start_solution(standing), problem.movement)
    return {name: float(value) for name, value in table.iloc[0].items()}


def start_layout(scenario: Scenario) -> Layout:
    """The stationary and mobile sensors as they stand.

    A sensor that has no heading faces north here. Ask `unaimed` before coverage is taken from it.
    """
    positions = np.concatenate([scenario.stationary, scenario.mobile])
    headings = scenario.sensing.headings(scenario.n_sensors)
    return Layout(
        positions, None if headings is None else np.nan_to_num(headings[: len(positions)])
    )


def unaimed(scenario: Scenario) -> NDArray[np.intp]:
    """The stationary and mobile sensors whose coverage is unknown, since they have no heading."""
    aimed, placed = scenario.encoding.aimed, scenario.n_sensors - scenario.new
    return aimed[(aimed < placed) & (scenario.sensing.field_of_view < FULL_TURN)]


def start_solution(standing: Scenario) -> Floats:
    """The solution that changes nothing, for a scenario with no new sensors."""
    return standing.encoding.solution(start_layout(standing))


def without_new(scenario: Scenario) -> Scenario | None:
    """The scenario as it stands; None if it has fewer than k sensors, and so covers nothing."""
    placed = scenario.n_sensors - scenario.new
    if placed < scenario.k:
        return None
    return with_new(scenario, 0) if scenario.new else scenario
