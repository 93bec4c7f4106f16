"""front.png and deployment.png."""

import itertools
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes

from pymoo_wsn.io.reading import counted
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.report import front_figure, geometry, labels, map_figure, style
from pymoo_wsn.report.network_view import minds_drain
from pymoo_wsn.report.scene import scene_of

_MOST_PAIRED = 6  # objectives, which make 15 panels
# A matplotlibrc that asks for LaTeX or a dark theme must not spoil, or lose, a result.
_DEFAULTS: Any = {
    key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"
}


@matplotlib.rc_context(_DEFAULTS)
def front_png(result: ResultData) -> bytes:
    """The front, with the start and the chosen solution."""
    known = labels.displays(result)
    shown = {name: known[name] for name in labels.axis_order(result.quantities, result.objectives)}
    count = len(result.X)
    title = f"A front of {count} solutions" if count > 1 else "The best solution found"
    if len(shown) > 3:
        ax = _pairs(result, dict(itertools.islice(shown.items(), _MOST_PAIRED)))
        which = f"the first {_MOST_PAIRED} of " * (len(shown) > _MOST_PAIRED)
        title += f", in each pair of {which}its {len(shown)} objectives"
    else:
        height = 4.8 if len(shown) > 1 else 2.8
        ax = style.new_axes((7.5, height), (0.85, 0.65, 0.95 if len(shown) == 3 else 0.35, 0.85))
        line = front_figure.line_style(result.problem.is_binary, shown)
        front_figure.draw(ax, result.front, shown, result.start, result.chosen, line=line)
    _head(ax, title, _figures(result))
    return style.png(ax)


def _pairs(result: ResultData, shown: dict[str, labels.Display]) -> Axes:
    """A triangle of panels, with one for each two objectives. Returns the first."""
    names, count = list(shown), len(shown) - 1
    blank = style.new_axes((1.2 + 2.6 * count, 1.3 + 2.1 * count), (0.95, 0.65, 0.3, 0.85))
    figure = blank.figure
    blank.remove()
    grid = figure.add_gridspec(count, count, wspace=0.08, hspace=0.1)
    panels: dict[tuple[int, int], Axes] = {}
    for row, column in itertools.combinations_with_replacement(range(count), 2):
        ax = style.style_axes(figure.add_subplot(grid[row, count - 1 - column]))
        if row:
            ax.sharex(panels[0, column])
        if column > row:
            ax.sharey(panels[row, row])
        panels[row, column] = ax
        pair = {name: shown[name] for name in (names[row], names[column + 1])}
        front_figure.draw(ax, result.front, pair, result.start, result.chosen, line=None)
        if legend := ax.get_legend():
            legend.remove()
        ax.locator_params(nbins=5)
        if column != row:
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        if column != count - 1:
            ax.set_ylabel("")
            ax.tick_params(labelleft=False)
    keys = {str(line.get_label()): line for ax in figure.axes for line in ax.lines}
    figure.legend(keys.values(), keys, loc=(0.72, 0.14), frameon=False, labelspacing=1)
    return panels[0, count - 1]


@matplotlib.rc_context(_DEFAULTS)
def deployment_png(result: ResultData) -> bytes:
    """The chosen solution as a map."""
    site, scenario = result.site, result.site.scenario
    scene = scene_of(result.problem, result.x)
    x0, x1, y0, y1 = geometry.view(scene.roster, scene.layout)
    height = float(np.clip(6.2 * (y1 - y0) / (x1 - x0), 2.6, 6.2))
    width = float(np.clip(height * (x1 - x0) / (y1 - y0), 4.6, 9))
    left = 0.8 if max(abs(y0), abs(y1)) < 1e4 else 1.1
    has_long_keys = scenario.demand is not None or minds_drain(result.problem)
    right = 2.4 if has_long_keys or len(result.objectives) > 3 else 1.6
    ax = style.new_axes((left + width + right, height + 1.5), (left, 0.65, right, 0.85))
    ax.set_anchor("NW")
    map_figure.draw(ax, scene, result.problem)
    _make_room_for_legend(ax)
    if site.projection is not None:
        ax.set(xlabel="East (m)", ylabel="North (m)")
    chosen = len(scene.numbers) - scenario.n_sensors
    sites = f"{chosen:,} of {counted(site.n_candidates, 'site')}" * scene.has_sites
    _head(ax, labels.sensors_and(scenario, sites), _figures(result))
    return style.png(ax)


def _make_room_for_legend(ax: Axes) -> None:
    """Lengthen the figure downwards if the legend is taller than a flat map."""
    figure: Any = ax.figure
    legend: Any = ax.get_legend()
    (width, height), margins = figure.get_size_inches(), figure.subplotpars
    missing = 0.21 * len(legend.get_texts()) + 0.2 - margins.top * height
    if missing > 0:
        total = height + missing
        figure.set_size_inches(width, total)
        bottom, top = ((edge * height + missing) / total for edge in (margins.bottom, margins.top))
        figure.subplots_adjust(bottom=bottom, top=top)


def _figures(result: ResultData) -> str:
    row = result.front.iloc[result.chosen]
    known = labels.displays(result)
    shown = sorted(known, key=lambda name: name not in result.objectives)
    shown = shown[: min(max(len(result.objectives), 3), 4)]
    figures = [f"{known[n].label} {known[n].text(row[n])}" for n in known if n in shown]
    return "  ·  ".join([f"Solution {result.chosen}", *figures])


def _head(ax: Axes, title: str, subtitle: str) -> None:
    ax.set_title(title, loc="left", y=1, pad=32, size=13, weight="bold", color=style.INK)
    above: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    ax.annotate(style.literal(subtitle), (0, 1), (0, 14), size=9.5, color=style.MUTED, **above)
