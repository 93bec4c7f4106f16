"""Drawing a table of measures as a front."""

from collections.abc import Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import blended_transform_factory

from pymoo_wsn.report import style
from pymoo_wsn.report.labels import Display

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
) -> None:
    """Draw the columns that `displays` names, as y, x and colour.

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
    defined = np.isfinite(front.to_numpy(float)).all(axis=1)
    name = style.literal(label or "front")
    if len(shown) == 3 and ax.name != "3d" and label is None and color is None:
        if defined.any():
            _coloured_dots(ax, points[defined], values[defined, 2], shown[2])
    else:
        line = "-" if len(shown) == 2 else ""
        ordered = points[defined][np.argsort(points[defined, 0], kind="stable")]
        ax.plot(*ordered.T, f"o{line}", markersize=3.5, linewidth=0.9, color=color, label=name)
    if not defined.all():
        _mark(ax, points[~defined], _CUT_OFF_LABEL, _CUT_OFF)
    if np.isfinite(before[columns]).all():
        _mark(ax, before[None, columns], "start", _START)
    if chosen is not None:
        _mark(ax, points[[chosen]], "chosen", _CHOSEN)
    for letter, column in zip("xyz", columns, strict=False):
        ax.set(**{f"{letter}label": style.literal(shown[column].axis_label)})
    ax.ticklabel_format(useOffset=False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize=9, edgecolor=style.GRID, labelspacing=0.8, borderpad=0.7)


def _coloured_dots(ax: Axes, points: np.ndarray, third: np.ndarray, display: Display) -> None:
    x, y = points.T
    dots = ax.scatter(x, y, c=third, s=30, cmap="viridis", edgecolors="white", linewidths=0.4)
    bar = ax.figure.colorbar(dots, ax=ax, fraction=0.05, pad=0.03, aspect=28)
    bar.set_label(style.literal(display.axis_label), color=style.INK)
    bar.ax.spines["outline"].set_visible(False)
    bar.ax.tick_params(color=style.RULE, labelcolor=style.MUTED, labelsize=9)
    bar.ax.ticklabel_format(useOffset=False)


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
