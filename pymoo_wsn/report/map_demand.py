"""The demand on a map: pale where it is covered and dark where it is not, so that grey shows it."""

import math
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report import geometry, labels, style
from pymoo_wsn.report.demand_view import DemandView
from pymoo_wsn.report.map_layers import marks, patch, path_of
from pymoo_wsn.report.rasters import Raster
from pymoo_wsn.report.scene import Scene

_NARROWEST = 1 / 500  # of the map's side, so that the lightest point still shows
_OUTLINED_UP_TO = 5000  # points
_POINTS_PER_INCH = 72


def draw_demand(
    ax: Axes, scene: Scene, view: geometry.Extent, covered: Raster | None
) -> list[Artist]:
    """`covered` cuts lines and polygons. Without it the coverage is unknown, and all is grey."""
    demand = DemandView(scene.roster, view)
    states = ["unknown"] if covered is None else ["met", "unmet"]
    keys: list[Artist] = []
    for state in states:
        if demand.lines or demand.areas:
            region = None if covered is None else _region(covered, state == "met")
            _shapes(ax, demand, state, region)
        fill = style.DEMAND[state][1 if len(demand.points) or demand.lines else 2]
        keys.append(Patch(facecolor=fill, label=labels.DEMAND[state]))
    if len(demand.points):
        met = demand.met(scene) if covered is not None else np.zeros(len(demand.points), bool)
        for state in states:
            _points(ax, demand, view, met == (state == "met"), state)
    return keys + _weight_keys(ax, demand, view, states[-1])


def draw_events(ax: Axes, problem: SensorProblem, scene: Scene) -> list[Artist]:
    """The points that a problem asks for itself, in place of the scenario's area or demand."""
    assert problem.demand_points is not None
    noun, points = problem.demand_points.noun, problem.demand_points.positions
    met = problem.demand_met(problem.encoding.solution(scene.layout))
    return [
        *marks(ax, points[met], f"{noun}, met", "^", 12, style.GREEN, 8),
        *marks(ax, points[~met], f"{noun}, unmet", "v", 12, style.ALARM, 8),
    ]


def _region(covered: Raster, is_met: bool) -> Path:
    """The outline of the cells that are covered, or of those that are not."""
    (rows, columns), (x0, x1, y0, y1) = covered.values.shape, covered.extent
    # One more cell all round, so that the outline reaches the raster's edge.
    x = x0 + (np.arange(-1, columns + 1) + 0.5) * (x1 - x0) / columns
    y = y0 + (np.arange(-1, rows + 1) + 0.5) * (y1 - y0) / rows
    cells = np.pad((covered.values >= 0.5) == is_met, 1, "edge")
    contours = contour_generator(x, y, cells, fill_type="ChunkCombinedCode")
    (corners,), (codes,) = contours.filled(0.5, 2)  # type: ignore[misc]
    return Path(np.empty((0, 2))) if corners is None else Path(corners, codes)


def _shapes(ax: Axes, demand: DemandView, state: str, region: Path | None) -> None:
    if region is not None and not len(region):
        return
    look: dict[str, Any] = {"label": labels.DEMAND[state]}
    if region is not None:
        look["clip_path"] = (region, ax.transData)
    for level, rings, _ in demand.areas:
        fill = style.demand_fill(state, level)
        patch(ax, path_of(rings), facecolor=fill, edgecolor="white", lw=0.3, zorder=1, **look)
    look |= {"fill": False, "edgecolor": style.DEMAND[state][1], "joinstyle": "round"}
    for level, corners, _ in demand.lines:
        patch(ax, path_of(corners, False), lw=style.demand_width(level), zorder=3.2, **look)


def _points(ax: Axes, demand: DemandView, view: geometry.Extent, which: Any, state: str) -> None:
    side = math.sqrt((view[1] - view[0]) * (view[3] - view[2]))
    rows = np.flatnonzero(which)[np.argsort(-demand.widths[which], kind="stable")]
    metres = side * np.maximum(demand.widths[rows], _NARROWEST)
    dots = EllipseCollection(
        metres,
        metres,
        0,
        units="xy",
        offsets=demand.points[rows],
        offset_transform=ax.transData,
        facecolors=style.DEMAND[state][1],
        edgecolors="white",
        linewidths=0.4 * (len(demand.points) <= _OUTLINED_UP_TO) * (metres > 4 * side * _NARROWEST),
        zorder=3.3,
        label=labels.DEMAND[state],
    )
    ax.add_collection(dots, autolim=False)


def _weight_keys(ax: Axes, demand: DemandView, view: geometry.Extent, state: str) -> list[Artist]:
    width, height = view[1] - view[0], view[3] - view[2]
    room = np.array(ax.get_window_extent().size) * _POINTS_PER_INCH / ax.figure.dpi
    side = min(room / (width, height)) * math.sqrt(width * height)
    dot: dict[str, Any] = {"marker": "o", "linestyle": "", "color": style.MUTED, "mew": 0}
    keys: list[Artist] = [
        Line2D([], [], markersize=max(share, _NARROWEST) * side, label=label, **dot)
        for label, share in demand.point_keys
    ]
    for level, _, label in reversed(demand.lines):
        keys.append(Line2D([], [], color=style.MUTED, lw=style.demand_width(level), label=label))
    for level, _, label in reversed(demand.areas):
        keys.append(Patch(facecolor=style.demand_fill(state, level), label=label))
    return [key for key in keys if key.get_label() and not str(key.get_label()).startswith("_")]
