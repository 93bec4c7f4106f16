"""Drawing a table of measures as a front."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import blended_transform_factory

from pymoo_wsn.io.results.choosing import is_defined
from pymoo_wsn.report import style
from pymoo_wsn.report.labels import Display

MOST_SHOWN = 4  # as y, x, colour and size
_DOT_AREAS = (10.0, 110.0)  # square points, for the least and the greatest value
_START = {"marker": "s", "markersize": 7, "color": style.INK, "markerfacecolor": "white"}
_CHOSEN = {"marker": "o", "markersize": 13, "color": style.ORANGE, "markerfacecolor": "none"}
_CUT_OFF = {"marker": "x", "markersize": 5, "color": style.ALARM, "markeredgewidth": 1.1}
_CUT_OFF_LABEL = "cut off from the sink"

# So that a second front on the same axes is not drawn in nJ beside a first in µJ.
_units_in_use: WeakKeyDictionary[Axes, dict[str, Display]] = WeakKeyDictionary()


def draw(
    ax: Axes,
    front: pd.DataFrame,
    displays: dict[str, Display],
    start: Mapping[str, float],
    chosen: int | None,
    label: str | None = None,
    color: str | None = None,
    line: str | None = "default",
) -> None:
    """Draw the columns that `displays` names, as y, x, colour and size.

    Two columns are joined by a `line` of that matplotlib draw style, or by none.
    A solution with an undefined measure is a cross, on the edge of the axis that has no value.
    """
    earlier = _units_in_use.get(ax, {}) if ax.has_data() else {}
    displays = _units_in_use[ax] = {name: earlier.get(name, d) for name, d in displays.items()}
    shown = list(displays.values())
    scales = np.array([display.scale for display in shown])
    values = front[list(displays)].to_numpy(float) * scales
    before = np.array([start.get(name, np.nan) for name in displays]) * scales
    if ax.name == "3d" and len(shown) < 3:
        raise ValueError(f"3D axes need three objectives, not {len(shown)}; give ordinary axes.")
    if len(shown) == 1:
        _bars(ax, values[:, 0], before[0], shown[0], chosen, label, color)
        return

    columns = [1, 0] if ax.name != "3d" else [1, 2, 0]
    points = values[:, columns]
    defined = is_defined(front)
    name = style.literal(label or "front")
    sizes: list[Line2D] = []
    if len(shown) > 2 and ax.name != "3d" and label is None and color is None:
        if defined.any():
            sizes = _coloured_dots(ax, values[defined], shown)
    else:
        ordered = points[defined][np.argsort(points[defined, 0], kind="stable")]
        look: dict[str, Any] = {"markersize": 3.5, "linewidth": 0.9, "color": color, "label": name}
        if line and len(shown) == 2:
            look |= {"linestyle": "-", "drawstyle": line}
        ax.plot(*ordered.T, **{"marker": "o", "linestyle": "", **look})
    if not defined.all():
        _mark(ax, points[~defined], _CUT_OFF_LABEL, _CUT_OFF)
    if np.isfinite(before[columns]).all():
        _mark(ax, before[None, columns], "start", _START)
    if chosen is not None:
        _mark(ax, points[[chosen]], "chosen", _CHOSEN)
    for letter, column in zip("xyz", columns, strict=False):
        ax.set(**{f"{letter}label": style.literal(shown[column].axis_label)})
    ax.ticklabel_format(useOffset=False)
    across = values[defined, 1]
    if len(set(across)) > 1 and (across % 1 == 0).all():
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    if keys := [*ax.get_legend_handles_labels()[0], *sizes]:
        ax.legend(handles=keys, fontsize=9, edgecolor=style.GRID, labelspacing=0.8, borderpad=0.7)


def line_style(is_discrete: bool, displays: Mapping[str, Display]) -> str:
    """Steps where nothing lies between two solutions: a value holds until the next is reached."""
    if not is_discrete or len(displays) < 2:
        return "default"
    return "steps-pre" if [*displays.values()][1].quantity.maximize else "steps-post"


def _coloured_dots(ax: Axes, values: np.ndarray, shown: list[Display]) -> list[Line2D]:
    """Returns the legend's keys to the sizes, if there is a fourth column."""
    areas, keys, display = np.full(len(values), 30.0), [], shown[2]
    if len(shown) > 3:
        values = values[np.argsort(-values[:, 3], kind="stable")]  # Small dots lie on top.
        ends, fourth = np.unique(values[[0, -1], 3]), shown[3]
        areas = np.interp(values[:, 3], ends, _DOT_AREAS[: len(ends)])
        for value, area in zip(ends, _DOT_AREAS, strict=False):
            label = style.literal(f"{fourth.label} {fourth.text(value / fourth.scale)}")
            label = " " * label.startswith("_") + label  # A legend would skip it.
            look: dict[str, Any] = {"marker": "o", "linestyle": "", "color": style.MUTED}
            keys.append(Line2D([], [], markersize=area**0.5, label=label, **look))
    y, x, third = values.T[:3]
    dots = ax.scatter(x, y, c=third, s=areas, cmap="viridis", edgecolors="white", linewidths=0.4)
    bar = ax.figure.colorbar(dots, ax=ax, fraction=0.05, pad=0.03, aspect=28)
    bar.set_label(style.literal(display.axis_label), color=style.INK)
    bar.ax.spines["outline"].set_visible(False)
    bar.ax.tick_params(color=style.RULE, labelcolor=style.MUTED, labelsize=9)
    bar.ax.ticklabel_format(useOffset=False)
    return keys


def _mark(ax: Axes, points: np.ndarray, name: str, look: dict[str, Any]) -> None:
    listed = any(line.get_label() == name for line in ax.lines)
    look = {"linestyle": "", "markeredgewidth": 1.8, "zorder": 4, **look}
    missing = ~np.isfinite(points).all(axis=0)
    if ax.name == "3d":
        points = points[np.isfinite(points).all(axis=1)]
    elif missing.any():
        by_axis = (ax.transAxes if on_edge else ax.transData for on_edge in missing)
        look |= {"transform": blended_transform_factory(*by_axis), "clip_on": False}
        points = np.where(missing, 1.0, points)
    ax.plot(*points.T, label=None if listed else name, **look)


def _bars(
    ax: Axes,
    values: np.ndarray,
    before: float,
    display: Display,
    chosen: int | None,
    label: str | None,
    color: str | None,
) -> None:
    best = values.max() if display.quantity.maximize else values.min()
    after = best if chosen is None else values[chosen]
    for name, value, fill in (("start", before, style.RULE), (label or "chosen", after, color)):
        if not np.isnan(value):
            width = value if np.isfinite(value) else 0
            bar = ax.barh([style.literal(name)], [width], height=0.55, color=fill)
            ax.bar_label(bar, [display.text(value / display.scale)], padding=5, color=style.INK)
    ax.set_xlabel(style.literal(display.axis_label))
    ax.margins(x=0.14, y=0.25)
    ax.yaxis.set_inverted(True)
    ax.grid(False, axis="y")
    if display.quantity.is_share:
        ax.set(xlim=(0, 112), xticks=range(0, 101, 20))
