"""Drawing one deployment as a map. Each layer is one artist, however many sensors there are."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import AffineDeltaTransform
from shapely.affinity import translate

from pymoo_wsn.io.results.measuring import start_layout, unaimed, without_new
from pymoo_wsn.io.results.plan import move_paths
from pymoo_wsn.io.scenarios.site import with_new
from pymoo_wsn.metrics.cells import is_shaded
from pymoo_wsn.metrics.coverage import covered_cells
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Field, Shape
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import polygons_of
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report import geometry, labels, style

# About one per pixel of deployment.png.
_CELLS_ACROSS = 1000
# The sides of a quarter circle, for a map of a few sensors and for a crowded one.
_FINE_SEGMENTS, _COARSE_SEGMENTS = 48, 8
_CROWDED = 1000  # sensors


def draw(
    ax: Axes,
    scenario: Scenario,
    layout: Layout | None,
    problem: SensorProblem | None = None,
    ids: Sequence[object] | None = None,
    routes: bool = True,
    legend: bool = True,
) -> None:
    """Draw `layout`, or the sensors as they stand. A `problem` adds its demand points."""
    standing: Scenario | None = scenario
    unknown: Any = ()  # the sensors whose headings are still to be chosen
    if layout is None:
        standing, layout, unknown = without_new(scenario), start_layout(scenario), unaimed(scenario)
    # Marks and lines thin out as the sensors crowd.
    size = float(np.clip((100 / max(len(layout.positions), 1)) ** 0.35, 0.2, 1))
    x0, x1, y0, y1 = geometry.view(scenario, layout)
    ax.set_aspect("equal")
    ax.grid(False)

    covers_area = problem is None or problem.demand_points is None
    keys = _field(ax, scenario.field)
    if covers_area and not len(unknown):
        keys = _coverage(ax, scenario, standing, layout) + keys
    _ranges(ax, scenario, layout, size, not covers_area, unknown)
    if len(geometry.sinks(scenario)):
        if routes and standing is not None:
            keys += _routes(ax, standing, layout, size)
        keys += _marks(ax, geometry.sinks(scenario), "sink", "*", 17, style.PURPLE, 8)
    keys += _headings(ax, layout, size * max(x1 - x0, y1 - y0) / 30, unknown)
    keys += _sensors(ax, scenario, layout, size)
    if problem is not None:
        keys += _demand_points(ax, problem, layout)
    if ids is not None:
        look: dict[str, Any] = {"fontsize": 6, "color": style.INK, "parse_math": False, "zorder": 9}
        for name, point in zip(ids, layout.positions, strict=False):
            ax.annotate(str(name), point, (3, 3), textcoords="offset points", **look)

    ax.set(xlim=(x0, x1), ylim=(y0, y1), xlabel="x (m)", ylabel="y (m)")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins="auto" if max(abs(x0), abs(x1)) < 1e4 else 5, axis="x")
    if legend:
        ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def footprints(scenario: Scenario, layout: Layout) -> list[Path]:
    """The outline of what each sensor senses, around the origin. One may stand for them all."""
    radii = scenario.radii[: len(layout.positions)]
    segments = _FINE_SEGMENTS if len(radii) < _CROWDED else _COARSE_SEGMENTS
    unit = geometry.unit_footprint(scenario, segments)
    if is_shaded(scenario):
        return [_outline(shape) for shape in _seen(scenario, layout, unit, segments)]
    distinct = radii[:1] if len(np.unique(radii)) == 1 else radii
    return [Path(unit * radius, closed=True) for radius in distinct]


def _seen(scenario: Scenario, layout: Layout, unit: Floats, segments: int) -> list[Shape]:
    """Each footprint, turned to its heading and without its shadows, around the origin."""
    from pymoo_wsn.metrics.walls import Sightlines

    if not len(layout.positions):
        return []
    if len(layout.positions) < scenario.n_sensors:
        scenario = with_new(replace(scenario, k=1), 0)
    stars = Sightlines(scenario).seen_shapes(layout, segments)
    shapes = [translate(star, *-at) for star, at in zip(stars, layout.positions, strict=True)]
    if scenario.sensing.is_binary and scenario.sensing.is_round:
        return shapes
    # Sight goes as far as the reach, which is past the outline that these models draw.
    rims = shapely.polygons(unit * scenario.radii[:, None, None])
    return [polygons_of(shape) for shape in shapely.intersection(shapely.make_valid(shapes), rims)]


def _outline(shape: Shape) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in geometry.rings(shape)))


def _patch(ax: Axes, shape: Shape, **look: Any) -> Artist:
    # add_patch would walk every vertex in Python to find limits that are set anyway.
    return ax.add_artist(PathPatch(_outline(shape), **look))


def _field(ax: Axes, field: Field) -> list[Artist]:
    keys, ground = [], field.ground
    obstacles = geometry.obstacles(ground.outline)
    if not obstacles.is_empty:
        keys.append(_patch(ax, obstacles, facecolor=style.OBSTACLE, linewidth=0, label="obstacle"))
    _patch(ax, ground.outline, fill=False, edgecolor=style.INK, linewidth=1.2, zorder=3)
    if ground.walls:
        _patch(ax, ground.solid, color=style.WALL, linewidth=0.4, zorder=3)
        _lines(ax, geometry.lines(ground.lines), color=style.WALL, linewidth=2, zorder=3)
        keys.append(Patch(color=style.WALL, label="wall"))
    look: dict[str, Any] = {"fill": False, "edgecolor": style.GOLD, "linestyle": "--"}
    for shape, weight in field.preferred:
        _patch(ax, shape, linewidth=1.5, zorder=3, **look)
        corners = np.concatenate(geometry.rings(shape))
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


def _coverage(
    ax: Axes, scenario: Scenario, standing: Scenario | None, layout: Layout
) -> list[Artist]:
    field = scenario.field
    if standing is None:
        _patch(ax, field.polygon, facecolor=style.UNCOVERED, linewidth=0, zorder=0)
    else:
        # A box round the field, cut to its outline: a thin field may hold no cell's centre.
        x0, y0, x1, y1 = field.ground.outline.bounds
        spacing = max(x1 - x0, y1 - y0) / _CELLS_ACROSS
        if not scenario.sensing.is_binary:
            spacing *= 1.5 * scenario.k**0.25  # each cell holds k chances
        elif is_shaded(scenario):
            spacing *= scenario.k**0.25
        box = Field(shapely.box(x0, y0, x1 + spacing, y1 + spacing), walls=field.walls)
        boxed = replace(standing, field=box, max_move=None, radio=None, travel="straight")
        x = standing.encoding.solution(layout)
        covered, _, extent = covered_cells(boxed, x, spacing)
        # With no threshold a cell holds its chance, and gets a colour between the two.
        colours = LinearSegmentedColormap.from_list("", [style.UNCOVERED, style.COVERED])
        pixels = colours(covered.astype(np.float32), bytes=True)
        image = ax.imshow(pixels, origin="lower", extent=extent, interpolation="bilinear", zorder=0)
        image.set_clip_path(_outline(field.polygon), ax.transData)
    keys = zip((style.COVERED, style.UNCOVERED), labels.coverage_keys(scenario), strict=True)
    return [Patch(facecolor=colour, label=label) for colour, label in keys]


def _ranges(
    ax: Axes, scenario: Scenario, layout: Layout, size: float, filled: bool, hidden: Any
) -> None:
    outlines = footprints(scenario, layout)
    for sensor in hidden:
        outlines[sensor] = Path(np.empty((0, 2)))
    ranges = PathCollection(
        outlines,
        offsets=layout.positions,
        offset_transform=ax.transData,
        transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
        facecolors=[(style.BLUE, 0.035)] if filled else "none",
        edgecolors=[(style.BLUE, 0.3 if layout.headings is None else 0.6)],
        linewidths=0.6 * size,
        zorder=2,
    )
    ax.add_collection(ranges, autolim=False)
    if not filled:
        ranges.set_clip_path(_outline(scenario.field.polygon), ax.transData)


def _lines(ax: Axes, paths: Floats | Sequence[Floats], **look: Any) -> list[Artist]:
    """Paths, each of (p, 2) corners, as one line with breaks in it."""
    if len(paths) == 0:
        return []
    gap = np.full((1, 2), np.nan)
    points = np.concatenate([part for path in paths for part in (path, gap)])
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


def _routes(ax: Axes, scenario: Scenario, layout: Layout, size: float) -> list[Artist]:
    nodes = np.concatenate([layout.positions, geometry.sinks(scenario)])
    parent = Network(scenario).paths(scenario.encoding.solution(layout))[1]
    children = np.flatnonzero(parent >= 0)
    starts, ends = nodes[children], nodes[parent[children]]
    # Hundreds of long hops would hide the map, so they fade with the ink they take.
    ink = np.hypot(*(ends - starts).T).sum() / np.sqrt(scenario.field.area)
    look = {"color": style.PURPLE, "linewidth": size, "zorder": 4, "label": "route"}
    alpha = np.clip(5 / np.sqrt(ink + 1), 0.2, 0.75)
    keys = _lines(ax, np.stack([starts, ends], axis=1), alpha=alpha, **look)
    return keys + _marks(ax, layout.positions[parent < 0], "cut off", "x", 9 * size, style.ALARM, 8)


def _headings(ax: Axes, layout: Layout, metres: float, hidden: Any) -> list[Artist]:
    """A short stroke from each sensor, which also shows on which side of a wall it is."""
    if layout.headings is None:
        return []
    turns = np.radians(layout.headings)
    tips = layout.positions + metres * np.column_stack([np.sin(turns), np.cos(turns)])
    strokes = np.delete(np.stack([layout.positions, tips], axis=1), list(hidden), axis=0)
    return _lines(ax, strokes, color=style.BLUE, linewidth=1.6, zorder=6, label="heading")


def _sensors(ax: Axes, scenario: Scenario, layout: Layout, size: float) -> list[Artist]:
    counts = np.cumsum([len(scenario.stationary), len(scenario.mobile)])
    fixed, mobile, new = np.split(layout.positions, counts)
    moved = (mobile != scenario.mobile).any(axis=1)
    moves = list(itertools.compress(move_paths(scenario, layout), moved))
    return [
        *_marks(ax, fixed, "stationary", "s", 5 * size, style.INK),
        *_marks(ax, new, "new", "D", 6 * size, style.GREEN),
        *_marks(ax, mobile, "mobile", "o", 6.5 * size, style.BLUE),
        *_marks(ax, scenario.mobile[moved], "start", "o", 3.5 * size, "white", 6),
        *_lines(ax, moves, color=style.INK, linewidth=size, zorder=5, label="move"),
    ]


def _demand_points(ax: Axes, problem: SensorProblem, layout: Layout) -> list[Artist]:
    if problem.demand_points is None:
        return []
    noun, points = problem.demand_points.noun, problem.demand_points.positions
    met = problem.demand_met(problem.encoding.solution(layout))
    return [
        *_marks(ax, points[met], f"{noun}, met", "^", 12, style.GREEN, 8),
        *_marks(ax, points[~met], f"{noun}, unmet", "v", 12, style.ALARM, 8),
    ]
