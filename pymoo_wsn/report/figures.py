"""The front and the deployment, as functions that take and return matplotlib axes."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from pymoo_wsn.io.results import measuring
from pymoo_wsn.io.results.choosing import knee
from pymoo_wsn.model import checks
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report import front_figure, labels, map_figure, style


def plot_front(
    problem: SensorProblem,
    X: ArrayLike,
    ax: Axes | None = None,
    *,
    chosen: int | Literal["knee"] | None = "knee",
    start: bool = True,
    label: str | None = None,
    color: str | None = None,
) -> Axes:
    """Draw solutions in physical units, as ``problem.measure(X, exact=True)`` judges them.

    One objective gives bars and two a curve. A third is the colour, or the height on 3D axes.

    Args:
        X: (n, 2 * n_free) solutions, such as ``res.X``.
        ax: Where to draw; by default a new pyplot figure. Fronts on the same axes share units.
        chosen: The row of `X` to mark, or None for no mark.
        start: Whether to mark the sensors as they stand.
        label: This front's name in the legend.
        color: One colour for this front; by default the next of the axes' cycle.
    """
    if not isinstance(problem, SensorProblem):
        raise ValueError(f"problem is a {type(problem).__name__}; give the problem that X solves.")
    if X is None or np.size(X) == 0:
        raise ValueError("X holds no solution; pymoo's res.X is None when none is feasible.")
    front = measuring.reported_measures(problem, np.atleast_2d(checks.floats("X", X)))
    before = measuring.reported_start(problem)
    if chosen == "knee":
        chosen = knee(front, problem.objectives, before)
    row = None if chosen is None else checks.whole("chosen", chosen, 0, len(front) - 1)
    movement, events = getattr(problem, "movement", "rms"), hasattr(problem, "events")
    exact = measuring.is_exact(problem)
    quantities = {
        name: labels.quantity(name, [*front[name], before.get(name, 0)], movement, events, exact)
        for name in labels.axis_order(problem.objectives)
    }
    if ax is None:
        ax = style.pyplot_axes((7, 4.5))
    front_figure.draw(ax, front, quantities, before if start else {}, row, label, color)
    return ax


def plot_deployment(
    scenario: Scenario | SensorProblem,
    x: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    ids: Sequence[object] | None = None,
    routes: bool = True,
    legend: bool = True,
) -> Axes:
    """Draw the field, the sensors with their ranges, the holes in coverage, moves and routes.

    Args:
        scenario: A scenario, or a problem; an `EventCoverageProblem` also shows its events.
        x: One solution, a row of ``res.X``; by default the sensors as they stand.
        ax: Where to draw; by default a new pyplot figure.
        ids: A name to write beside each sensor, in the order stationary, mobile, new.
        routes: Whether to draw the cheapest paths, where there is a sink.
        legend: Whether to put a legend beside the axes.
    """
    events = scenario if hasattr(scenario, "events") else None
    if isinstance(scenario, SensorProblem):
        scenario = scenario.scenario
    if not isinstance(scenario, Scenario):
        raise ValueError(f"scenario is a {type(scenario).__name__}; give a Scenario or a problem.")
    if ids is not None and len(ids) != scenario.n_sensors:
        raise ValueError(
            f"There are {len(ids)} ids for {scenario.n_sensors} sensors; give one each."
        )
    solution = None if x is None else checks.floats("x", x).flatten()
    if solution is not None:
        checks.points("x", scenario.positions(solution)[len(scenario.stationary) :])
    if ax is None:
        ax = style.pyplot_axes((8, 6))
    map_figure.draw(ax, scenario, solution, events, ids, routes, legend)
    return ax
