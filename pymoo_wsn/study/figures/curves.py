"""How runs proceed: the objective, and the hypervolume."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator, StrMethodFormatter

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.study.figures import canvas
from pymoo_wsn.study.outcome import Axis
from pymoo_wsn.study.statistics import quantiles

CURVE_POINTS = 200
_QUARTILES = (0.25, 0.5, 0.75)
# The three lists have no common period, and marker and dashes tell lines apart without colour.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#aa4499", "#b07d00", "#666666")
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)))
_MARKERS = "os^vDxP*<>+"
_LEFT = 0.56
_PLOT_WIDTH = canvas.WIDTH - _LEFT - 0.18


def convergence(title: str, table: pd.DataFrame, axis: Axis, looks: Mapping[str, int]) -> Figure:
    """`table` has the columns algorithm, seed, evaluations, and the objective."""
    figure, floor = _with_legend(title, 2.05, looks)
    ax = canvas.add_axes(figure, _LEFT, floor + 0.35, _PLOT_WIDTH, 1.67)
    for algorithm, own in table.groupby("algorithm", sort=False):
        steps, quartiles = held_quartiles(own)
        _band(ax, steps, quartiles * axis.scale, looks[algorithm])
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    canvas.label_axes(ax, "Evaluations", axis.label)
    return figure


def held_quartiles(table: pd.DataFrame) -> tuple[Floats, Floats]:
    """Evaluations (n,) and quartiles (3, n) over the seeds, from when all of them have a value.

    A run keeps its value until its next checkpoint, and after its end.
    """
    runs = [run.iloc[:, -2:].to_numpy(float).T for _, run in table.groupby("seed")]
    steps = np.unique(np.concatenate([at for at, _ in runs]))
    steps = steps[steps >= max(at[0] for at, _ in runs)]
    steps = steps[np.unique(np.linspace(0, len(steps) - 1, 2 * CURVE_POINTS).round().astype(int))]
    values = [found[np.searchsorted(at, steps, side="right") - 1] for at, found in runs]
    return steps, quantiles(np.array(values), _QUARTILES)


def progress(title: str, trace: pd.DataFrame, looks: Mapping[str, int]) -> Figure:
    """Hypervolume against evaluations and against time."""
    figure, floor = _with_legend(title, 1.75, looks)
    width = (_PLOT_WIDTH - 0.15) / 2
    runs = {
        algorithm: [run for _, run in own.groupby("seed")]
        for algorithm, own in trace.groupby("algorithm", sort=False)
    }
    for column, (spent, least) in enumerate((("evaluations", 1), ("seconds", 1e-4))):
        ax = canvas.add_axes(figure, _LEFT + column * (width + 0.15), floor + 0.35, width, 1.37)
        for algorithm, own in runs.items():
            _band(ax, *_interpolated_quartiles(own, spent, least), looks[algorithm])
        ax.set_xscale("log")
        ax.set_xticks(_log_ticks(*ax.get_xlim()))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.8g}"))
        canvas.label_axes(ax, spent.capitalize(), "" if column else "Hypervolume")
        if column:
            ax.set_ylim(figure.axes[0].get_ylim())
            ax.tick_params(labelleft=False)
    return figure


def _interpolated_quartiles(
    runs: list[pd.DataFrame], spent: str, least: float
) -> tuple[Floats, Floats]:
    """Over the seeds, from when most have a front, so that one slow start cannot hide the rest."""
    moments = [np.log(np.maximum(run[spent].to_numpy(), least)) for run in runs]
    start = np.quantile([at[0] for at in moments], _QUARTILES[-1], method="higher")
    steps = np.linspace(start, max(at[-1] for at in moments), CURVE_POINTS // 2)
    values = [
        np.interp(steps, at, run["hypervolume"], left=0)
        for at, run in zip(moments, runs, strict=True)
    ]
    return np.exp(steps), np.quantile(values, _QUARTILES, axis=0)


def _log_ticks(low: float, high: float) -> list[float]:
    """Two to four round numbers, where the range holds as many."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1,), (1, 3), (1, 2, 5), range(1, 10)):
        ticks = [d * 10.0**n for n in powers for d in digits if low <= d * 10.0**n <= high]
        if len(ticks) > 1:
            break
    return ticks[:: math.ceil(len(ticks) / 4) or 1]


def _look(number: int) -> dict[str, Any]:
    return {
        "color": _COLOURS[number % len(_COLOURS)],
        "linestyle": _DASHES[number % len(_DASHES)],
        "marker": _MARKERS[number % len(_MARKERS)],
        "markersize": 3.2,
        "markerfacecolor": "white",
        "markeredgewidth": 0.7,
        "linewidth": 0.9,
    }


def _band(ax: Axes, steps: Floats, quartiles: Floats, number: int) -> None:
    look, (low, median, high) = _look(number), np.where(np.isinf(quartiles), np.nan, quartiles)
    ax.fill_between(steps, low, high, color=look["color"], alpha=0.15, linewidth=0)
    # Staggered, so that the markers of lines that coincide all show.
    shares = (np.arange(4) + (0.5 + 0.38 * number) % 1) / 4
    ax.plot(steps, median, markevery=(shares * len(steps)).astype(int).tolist(), **look)


def _with_legend(title: str, height: float, looks: Mapping[str, int]) -> tuple[Figure, float]:
    """A figure with a legend at its foot, and the legend's height."""
    labels, width, lines = canvas.wrapped(looks, 44)
    columns = max(1, min(int(canvas.WIDTH / (width + 0.45)), len(labels)))
    rows = math.ceil(len(labels) / columns)
    floor = rows * (lines * canvas.LINE + 0.01) + 0.06
    figure = canvas.new_figure(title, height + floor)
    figure.legend(
        [Line2D([], [], **_look(number)) for number in looks.values()],
        [" " + label for label in labels],  # A legend skips a label that starts with "_".
        loc="lower center",
        ncols=math.ceil(len(labels) / rows),
        frameon=False,
        handlelength=2.8,
        handletextpad=0.2,
        columnspacing=0.8,
        labelspacing=0.25,
        borderaxespad=0,
    )
    return figure, floor
