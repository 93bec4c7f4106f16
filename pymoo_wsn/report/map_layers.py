"""Shapes, lines and marks on a map. Each call adds one artist, and returns its legend keys."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Shape
from pymoo_wsn.report import geometry, style


def path_of(rings: Sequence[Floats], closed: bool = True) -> Path:
    """One path through all `rings`, each of (p, 2) corners."""
    return Path.make_compound_path(*(Path(ring, closed=closed) for ring in rings))


def outline(shape: Shape) -> Path:
    return path_of(geometry.rings(shape))


def patch(ax: Axes, shape: Shape | Path, **look: Any) -> Artist:
    # add_patch would walk every vertex in Python to find limits that are set anyway.
    return ax.add_artist(PathPatch(shape if isinstance(shape, Path) else outline(shape), **look))


def lines(ax: Axes, paths: Floats | Sequence[Floats], **look: Any) -> list[Artist]:
    """Paths, each of (p, 2) corners, as one line with breaks in it."""
    if len(paths) == 0:
        return []
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([part for path in paths for part in (path, gap)])
    ax.plot(*points.T, **look)
    look.update(linewidth=1.2, alpha=1)
    return [Line2D([], [], **look)]


def marks(
    ax: Axes, points: Floats, label: str, marker: str, size: float, color: str, zorder: int = 7
) -> list[Artist]:
    if len(points) == 0:
        return []
    look: dict[str, Any] = {"marker": marker, "color": color, "linestyle": "", "label": label}
    edge = style.INK if color == "white" else color if marker == "x" else "white"
    width = 1.5 if marker == "x" else 0.7
    look["markeredgecolor"] = edge
    thinned = width * min(size / 5, 1)
    ax.plot(*points.T, markersize=size, markeredgewidth=thinned, zorder=zorder, **look)
    return [Line2D([], [], markersize=min(max(size, 6), 13), markeredgewidth=width, **look)]
