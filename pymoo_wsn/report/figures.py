"""The front and the deployment, as functions that take and return matplotlib axes."""

from collections.abc import Sequence
from typing import Literal, cast

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from pymoo_wsn.io.results import choosing, measuring
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.model import checks
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report import front_figure, labels, map_figure, style
from pymoo_wsn.report.scene import scene_of


def plot_front(
    problem: SensorProblem | ResultData,
    X: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    chosen: int | Literal["knee"] | None = "knee",
    start: bool = True,
    label: str | None = None,
    color: str | None = None,
    objectives: Sequence[str] | None = None,
) -> Axes:
    """Draw solutions in physical units, as ``problem.measure(X, exact=True)`` scores them.

    One objective gives bars and two a curve. A third is the colour, or the height on 3D axes, and
    a fourth is the size of the dots.

    Args:
        problem: The problem that `X` solves, or a `Result`, whose stored figures are drawn.
        X: (n, n_var) solutions, such as ``res.X``. Leave it out for a `Result`.
        ax: Where to draw; by default a new pyplot figure. Fronts on the same axes share units.
        chosen: The row to mark, or None for no mark. The default is the knee or, for a `Result`,
            its chosen solution.
        start: Whether to mark the sensors as they stand.
        label: This front's name in the legend.
        color: One colour for this front; by default the next of the axes' cycle.
        objectives: One to four columns of `measure`, to draw as y, x, colour and size. By default
            they are the first four objectives.

    Returns:
        The axes.

    Raises:
        ValueError: If `X` is empty or has the wrong width, if `chosen` is not one of its rows, if
            `objectives` names no such column, or if 3D axes are given for fewer than three.

    Example:
        >>> from matplotlib.figure import Figure
        >>> result = wsn.optimize_site("relocation", evaluations=300)
        >>> wsn.plot_front(result, ax=Figure().add_subplot()).get_xlabel()
        'RMS move (m)'
    """
    if isinstance(problem, ResultData):
        if X is not None:
            raise ValueError("A Result has its own solutions; leave out X, and give axes as ax=.")
        result = cast(ResultData, problem)
        front, before, exact, default = result.front, result.start, result.exact, result.chosen
    else:
        rows = _solutions(problem, X)
        front, exact = measuring.reported_measures(problem, rows), problem.coverage_is_exact
        before = measuring.reported_start(problem)
        default = choosing.default(front, problem.quantities, problem.objectives, before)
    if chosen == "knee":
        chosen = default
    row = None if chosen is None else checks.whole("chosen", chosen, 0, len(front) - 1)
    names = labels.axis_order(problem.quantities, problem.objectives)[: front_figure.MOST_SHOWN]
    if objectives is not None:
        names = _columns(objectives, list(front))
    solved = problem.problem if isinstance(problem, ResultData) else problem
    basis = labels.basis(solved.scenario, exact)
    displays = {
        name: labels.display(problem.quantities[name], [*front[name], before.get(name, 0)], basis)
        for name in names
    }
    line = front_figure.line_style(solved.is_binary, displays)
    if ax is None:
        ax = style.pyplot_axes((7, 4.5))
    front_figure.draw(ax, front, displays, before if start else {}, row, label, color, line)
    return ax


def plot_deployment(
    scenario: Scenario | SensorProblem | ResultData,
    x: ArrayLike | None = None,
    ax: Axes | None = None,
    *,
    ids: Sequence[object] | None = None,
    routes: bool = True,
    legend: bool = True,
) -> Axes:
    """Draw the field, the sensors with their ranges, what they cover, moves and routes.

    Args:
        scenario: A scenario, a problem or a `Result`. The last two also show any events or
            candidate sites, and each sensor's drain if they measure lifetime.
        x: One solution, a row of ``res.X``. By default the sensors are drawn as they stand or,
            for a `Result`, as in its chosen solution.
        ax: Where to draw; by default a new pyplot figure.
        ids: A name to write beside each sensor, in the order stationary, mobile, new. With
            sites, give one for every site after those of the stationary sensors.
        routes: Whether to draw the cheapest paths, where there is a sink.
        legend: Whether to put a legend beside the axes.

    Returns:
        The axes.

    Raises:
        ValueError: If `x` or `ids` has the wrong length, or `x` has a value that is not finite.

    Example:
        >>> from matplotlib.figure import Figure
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(30, 20), wsn.Disc(6), new=1)
        >>> ax = wsn.plot_deployment(scenario, [10, 10], Figure().add_subplot())
        >>> [text.get_text() for text in ax.get_legend().get_texts()]
        ['covered', 'not covered', 'new']
    """
    if isinstance(scenario, ResultData):
        scenario, x = scenario.problem, scenario.x if x is None else x
    problem = None
    if isinstance(scenario, SensorProblem):
        problem, scenario = scenario, scenario.scenario
    if not isinstance(scenario, Scenario):
        raise ValueError(
            f"scenario is a {type(scenario).__name__}; give a Scenario, a problem or a Result."
        )
    if x is not None:
        x = checks.floats("x", x).flatten()
        positions = (problem or scenario).encoding.layout(x).positions
        checks.points("x", positions[len(scenario.stationary) :])
    scene = scene_of(problem or scenario, x)
    if ids is not None and len(ids) != scene.roster.n_sensors:
        what = "sensors and sites" if scene.has_sites else "sensors"
        raise ValueError(
            f"There are {len(ids)} ids for {scene.roster.n_sensors} {what}; give one each."
        )
    if ax is None:
        ax = style.pyplot_axes((8, 6))
    map_figure.draw(ax, scene, problem, ids, routes, legend)
    return ax


def _columns(wanted: Sequence[str], known: list[str]) -> list[str]:
    names = [wanted] if isinstance(wanted, str) or not np.iterable(wanted) else wanted
    names = [checks.choice("An entry of objectives", name, known) for name in names]
    if not 0 < len(set(names)) == len(names) <= front_figure.MOST_SHOWN:
        raise ValueError(
            f"objectives is {names}; give one to four different names, for y, x, colour and size."
        )
    return names


def _solutions(problem: SensorProblem, X: ArrayLike | None) -> checks.Floats:
    if not isinstance(problem, SensorProblem):
        raise ValueError(
            f"problem is a {type(problem).__name__}; give the problem that X solves, or the "
            "Result of optimize_site."
        )
    if X is None or np.size(X) == 0:
        raise ValueError("X holds no solution; pymoo's res.X is None when none is feasible.")
    return np.atleast_2d(checks.floats("X", X))
