"""Drawing one deployment as a map. Each layer is one artist, however many sensors there are."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, AffineDeltaTransform

from pymoo_wsn.io.results.measuring import without_new
from pymoo_wsn.metrics.coverage import covered_cells
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field, Shape
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.report import layout, style
from pymoo_wsn.sensing.probabilistic import Probabilistic
from pymoo_wsn.sensing.square import Square

# About one a pixel of deployment.png.
_CELLS_ACROSS = 1000


def draw(
    ax: Axes,
    scenario: Scenario,
    x: Floats | None,
    events: Any = None,
    ids: Sequence[object] | None = None,
    routes: bool = True,
    legend: bool = True,
) -> None:
    """Draw the solution `x`, or the sensors as they stand; `events` is an event problem."""
    standing: Scenario | None = scenario
    if x is None:
        standing, x = without_new(scenario), scenario.mobile.flatten()
    positions = np.concatenate([scenario.stationary, x.reshape(-1, 2)])
    # Marks and lines thin out as the sensors crowd.
    size = float(np.clip((100 / max(len(positions), 1)) ** 0.35, 0.2, 1))
    x0, x1, y0, y1 = layout.view(scenario, positions)
    ax.set_aspect("equal")
    ax.grid(False)

    keys = _field(ax, scenario.field)
    if events is None:
        keys = _coverage(ax, scenario, standing, x) + keys
    _ranges(ax, scenario, positions, size, filled=events is not None)
    if layout.sink(scenario):
        if routes and standing is not None:
            keys += _routes(ax, standing, x, size)
        keys += _marks(ax, np.array([layout.sink(scenario)]), "sink", "*", 17, style.PURPLE, 8)
    keys += _sensors(ax, scenario, positions, size)
    if events is not None:
        keys += _events(ax, events, x)
    if ids is not None:
        look: dict[str, Any] = {"fontsize": 6, "color": style.INK, "parse_math": False, "zorder": 9}
        for name, point in zip(ids, positions, strict=False):
            ax.annotate(str(name), point, (3, 3), textcoords="offset points", **look)

    ax.set(xlim=(x0, x1), ylim=(y0, y1), xlabel="x (m)", ylabel="y (m)")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins="auto" if max(abs(x0), abs(x1)) < 1e4 else 5, axis="x")
    if legend:
        ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _outline(shape: Shape) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in layout.rings(shape)))


def _patch(ax: Axes, shape: Shape, **look: Any) -> Artist:
    # add_patch would walk every vertex in Python to find limits that are set anyway.
    return ax.add_artist(PathPatch(_outline(shape), **look))


def _field(ax: Axes, field: Field) -> list[Artist]:
    keys = []
    holes = layout.obstacles(field.polygon)
    if not holes.is_empty:
        keys.append(_patch(ax, holes, facecolor=style.OBSTACLE, linewidth=0, label="obstacle"))
    _patch(ax, field.polygon, fill=False, edgecolor=style.INK, linewidth=1.2, zorder=3)
    look: dict[str, Any] = {"fill": False, "edgecolor": style.GOLD, "linestyle": "--"}
    for shape, weight in field.preferred:
        _patch(ax, shape, linewidth=1.5, zorder=3, **look)
        corners = np.concatenate(layout.rings(shape))
        ax.annotate(
            f"\N{MULTIPLICATION SIGN}{weight:g}",
            corners[np.argmax(corners[:, 1] - corners[:, 0])],
            ha="center",
            va="center",
            fontsize=8,
            color="white",
            bbox={"boxstyle": "round,pad=0.2", "facecolor": style.GOLD, "linewidth": 0},
            zorder=9,
        )
    if field.preferred:
        keys.append(Patch(label="preferred", **look))
    return keys


def _coverage(ax: Axes, scenario: Scenario, standing: Scenario | None, x: Floats) -> list[Artist]:
    field = scenario.field
    if standing is None:
        _patch(ax, field.polygon, facecolor=style.HOLE, linewidth=0, zorder=0)
    else:
        # A box round the field, cut to its outline: a thin field may hold no cell's centre.
        x0, y0, x1, y1 = field.bounds
        spacing = max(x1 - x0, y1 - y0) / _CELLS_ACROSS
        if isinstance(scenario.sensing, Probabilistic):
            spacing *= 1.5 * scenario.k**0.25  # each cell holds k chances
        box = Field(shapely.box(x0, y0, x1 + spacing, y1 + spacing))
        covered, _, extent = covered_cells(replace(standing, field=box, max_move=None), x, spacing)
        pixels = ListedColormap([style.HOLE, style.COVERED])(covered.astype(np.uint8), bytes=True)
        image = ax.imshow(pixels, origin="lower", extent=extent, interpolation="bilinear", zorder=0)
        image.set_clip_path(_outline(field.polygon), ax.transData)
    return [
        Patch(facecolor=style.COVERED, label="covered"),
        Patch(facecolor=style.HOLE, label=layout.hole_label(scenario)),
    ]


def _ranges(ax: Axes, scenario: Scenario, positions: Floats, size: float, filled: bool) -> None:
    square = Path.unit_rectangle().transformed(Affine2D().scale(2).translate(-1, -1))
    unit = square if isinstance(scenario.sensing, Square) else Path.unit_circle()
    radii = scenario.radii[: len(positions)]
    # A collection repeats its paths, so equal radii need only one.
    distinct = radii[:1] if len(np.unique(radii)) == 1 else radii
    ranges = PathCollection(
        [Path(unit.vertices * radius, unit.codes) for radius in distinct],
        offsets=positions,
        offset_transform=ax.transData,
        transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
        facecolors=[(style.BLUE, 0.035)] if filled else "none",
        edgecolors=[(style.BLUE, 0.3)],
        linewidths=0.6 * size,
        zorder=2,
    )
    ax.add_collection(ranges, autolim=False)
    if not filled:
        ranges.set_clip_path(_outline(scenario.field.polygon), ax.transData)


def _segments(ax: Axes, starts: Floats, ends: Floats, **look: Any) -> list[Artist]:
    """One line with breaks in it."""
    if len(starts) == 0:
        return []
    points = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1).reshape(-1, 2)
    ax.plot(*points.T, **look)
    look.update(linewidth=1.2, alpha=1)
    return [Line2D([], [], **look)]


def _marks(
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


def _routes(ax: Axes, scenario: Scenario, x: Floats, size: float) -> list[Artist]:
    nodes = np.concatenate([scenario.positions(x), [layout.sink(scenario)]])
    parent = Network(scenario).paths(x)[1]
    children = np.flatnonzero(parent >= 0)
    starts, ends = nodes[children], nodes[parent[children]]
    # Hundreds of long hops would hide the map, so they fade with the ink they take.
    ink = np.hypot(*(ends - starts).T).sum() / np.sqrt(scenario.field.area)
    look = {"color": style.PURPLE, "linewidth": size, "zorder": 4, "label": "route"}
    keys = _segments(ax, starts, ends, alpha=np.clip(5 / np.sqrt(ink + 1), 0.2, 0.75), **look)
    return keys + _marks(ax, nodes[:-1][parent < 0], "cut off", "x", 9 * size, style.ALARM, 8)


def _sensors(ax: Axes, scenario: Scenario, positions: Floats, size: float) -> list[Artist]:
    fixed, mobile, new = np.split(
        positions, np.cumsum([len(scenario.stationary), len(scenario.mobile)])
    )
    moved = (mobile != scenario.mobile).any(axis=1)
    starts = scenario.mobile[moved]
    return [
        *_marks(ax, fixed, "stationary", "s", 5 * size, style.INK),
        *_marks(ax, new, "new", "D", 6 * size, style.GREEN),
        *_marks(ax, mobile, "mobile", "o", 6.5 * size, style.BLUE),
        *_marks(ax, starts, "start", "o", 3.5 * size, "white", 6),
        *_segments(
            ax, starts, mobile[moved], color=style.INK, linewidth=size, zorder=5, label="move"
        ),
    ]


def _events(ax: Axes, problem: Any, x: Floats) -> list[Artist]:
    met = problem.shortfall(x) == 0
    return [
        *_marks(ax, problem.events[met], "event, met", "^", 12, style.GREEN, 8),
        *_marks(ax, problem.events[~met], "event, unmet", "v", 12, style.ALARM, 8),
    ]
