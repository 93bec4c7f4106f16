"""Drawing one deployment as a map. Each layer is one artist, however many sensors there are."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import AffineDeltaTransform
from shapely.affinity import translate

from pymoo_wsn.io.results.plan import move_paths
from pymoo_wsn.metrics.cells import is_shaded
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.scenario import Scenario, has_sink
from pymoo_wsn.model.shapes import polygons_of
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report import geometry, map_ground, map_network, network_view, style
from pymoo_wsn.report.map_demand import draw_demand, draw_events
from pymoo_wsn.report.map_layers import lines, marks, outline
from pymoo_wsn.report.scene import Scene

# The sides of a quarter circle, for a map of a few sensors and for a crowded one.
_FINE_SEGMENTS, _COARSE_SEGMENTS = 48, 8
_CROWDED = 1000  # sensors


def draw(
    ax: Axes,
    scene: Scene,
    problem: SensorProblem | None = None,
    ids: Sequence[object] | None = None,
    routes: bool = True,
    legend: bool = True,
) -> None:
    """Draw `scene`. A `problem` adds its events, and the drains if it measures lifetime."""
    scenario, layout = scene.scenario, scene.layout
    size = _mark_size(len(layout.positions))
    x0, x1, y0, y1 = view = geometry.view(scene.roster, layout)
    ax.set_aspect("equal")
    ax.grid(False)

    has_events = problem is not None and problem.demand_points is not None
    keys, covered = [], None
    if not (has_events or scene.unknown):
        covered = map_ground.covered_raster(scene, view)
        keys += map_ground.draw_coverage(ax, scenario, covered)
    _ranges(ax, scene, size, has_events)
    if scenario.demand is not None:
        keys = draw_demand(ax, scene, view, covered) + keys
    keys += map_ground.draw_hills(ax, scenario, view)
    keys += map_ground.draw_field(ax, scenario.field) + map_ground.draw_allowed(ax, scenario)
    if has_sink(scenario):
        keys += map_network.draw_routes(ax, scene, size) if routes else []
        keys += map_network.draw_sinks(ax, scene)
    keys += _headings(ax, layout, size * max(x1 - x0, y1 - y0) / 30, scene.unknown)
    keys += _sensors(ax, scene, size) + _vacant_sites(ax, scene)
    if network_view.minds_drain(problem):
        keys += map_network.draw_drains(ax, scene, size)
    if problem is not None and has_events:
        keys += draw_events(ax, problem, scene)
    if ids is not None:
        look: dict[str, Any] = {"fontsize": 6, "color": style.INK, "parse_math": False, "zorder": 9}
        names = list(ids)
        for number, point in zip(scene.numbers, layout.positions, strict=True):
            ax.annotate(str(names[number]), point, (3, 3), textcoords="offset points", **look)

    ax.set(xlim=(x0, x1), ylim=(y0, y1), xlabel="x (m)", ylabel="y (m)")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins="auto" if max(abs(x0), abs(x1)) < 1e4 else 5, axis="x")
    if legend:
        ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _mark_size(count: int) -> float:
    """Marks and lines thin out as they crowd."""
    return float(np.clip((100 / max(count, 1)) ** 0.35, 0.2, 1))


def footprints(scenario: Scenario, layout: Layout) -> list[Path]:
    """The outline of what each sensor senses, around the origin. One may stand for them all."""
    radii = scenario.radii[: len(layout.positions)]
    segments = _FINE_SEGMENTS if len(radii) < _CROWDED else _COARSE_SEGMENTS
    unit = geometry.unit_footprint(scenario, segments)
    if is_shaded(scenario):
        return [outline(shape) for shape in _seen(scenario, layout, unit, segments)]
    distinct = radii[:1] if len(np.unique(radii)) == 1 else radii
    return [Path(unit * radius, closed=True) for radius in distinct]


def _seen(scenario: Scenario, layout: Layout, unit: Floats, segments: int) -> list[Shape]:
    """Each footprint, turned to its heading and without its shadows, around the origin."""
    from pymoo_wsn.metrics.walls import Sightlines

    stars = Sightlines(scenario).seen_shapes(layout, segments)
    shapes = [translate(star, *-at) for star, at in zip(stars, layout.positions, strict=True)]
    if scenario.sensing.is_binary and scenario.sensing.is_round:
        return shapes
    # Sight goes as far as the reach, which is past the outline that these models draw.
    rims = shapely.polygons(unit * scenario.radii[:, None, None])
    return [polygons_of(shape) for shape in shapely.intersection(shapely.make_valid(shapes), rims)]


def _ranges(ax: Axes, scene: Scene, size: float, filled: bool) -> None:
    scenario, layout = scene.scenario, scene.layout
    outlines = footprints(scene.standing, layout) if scene.standing else []
    for sensor in scene.unknown:
        outlines[sensor] = Path(np.empty((0, 2)))
    is_faint = layout.headings is None and scenario.demand is None and not scenario.field.terrain
    ranges = _outlines(
        ax,
        outlines,
        layout.positions,
        facecolors=[(style.BLUE, 0.035)] if filled else "none",
        edgecolors=[(style.BLUE, 0.3 if is_faint else 0.6)],
        linewidths=0.6 * size,
    )
    if not filled and scenario.demand is None:
        ranges.set_clip_path(outline(scenario.field.polygon), ax.transData)


def _outlines(ax: Axes, outlines: list[Path], positions: Floats, **look: Any) -> Artist:
    collection = PathCollection(
        outlines,
        offsets=positions,
        offset_transform=ax.transData,
        transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
        zorder=2,
        **look,
    )
    return ax.add_collection(collection, autolim=False)


def _vacant_sites(ax: Axes, scene: Scene) -> list[Artist]:
    """The sites that are not chosen and, while they are few, what each would sense."""
    roster, vacant = scene.roster, scene.vacant
    if not len(vacant):
        return []
    every = roster.encoding.layout(())
    positions = every.positions[vacant]
    keys = marks(ax, positions, "site, not chosen", "D", 4.5 * _mark_size(len(vacant)), "white", 6)
    if roster.n_sensors - scene.scenario.n_sensors <= geometry.MOST_RINGED_SITES:
        shapes = footprints(roster, every)
        look: dict[str, Any] = {"linestyle": ":", "linewidth": 0.7}
        shapes = [shapes[site % len(shapes)] for site in vacant]
        _outlines(ax, shapes, positions, facecolors="none", edgecolors=style.MUTED, **look)
        keys.append(Line2D([], [], color=style.MUTED, label="its range", **look))
    return keys


def _headings(ax: Axes, layout: Layout, metres: float, hidden: Any) -> list[Artist]:
    """A short stroke from each sensor, which also shows on which side of a wall it is."""
    if layout.headings is None:
        return []
    turns = np.radians(layout.headings)
    tips = layout.positions + metres * np.column_stack([np.sin(turns), np.cos(turns)])
    strokes = np.delete(np.stack([layout.positions, tips], axis=1), list(hidden), axis=0)
    return lines(ax, strokes, color=style.BLUE, linewidth=1.6, zorder=6, label="heading")


def _sensors(ax: Axes, scene: Scene, size: float) -> list[Artist]:
    scenario, layout = scene.scenario, scene.layout
    counts = np.cumsum([len(scenario.stationary), len(scenario.mobile)])
    fixed, mobile, new = np.split(layout.positions, counts)
    size *= 1 if scenario.demand is None else 1.25  # to stand out among its dots
    moved = (mobile != scenario.mobile).any(axis=1)
    moves = list(itertools.compress(move_paths(scenario, layout), moved)) if moved.any() else []
    return [
        *marks(ax, fixed, "stationary", "s", 5 * size, style.INK),
        *marks(ax, new, "site, chosen" if scene.has_sites else "new", "D", 6 * size, style.GREEN),
        *marks(ax, mobile, "mobile", "o", 6.5 * size, style.BLUE),
        *marks(ax, scenario.mobile[moved], "start", "o", 3.5 * size, "white", 6),
        *lines(ax, moves, color=style.INK, linewidth=size, zorder=5, label="move"),
    ]
