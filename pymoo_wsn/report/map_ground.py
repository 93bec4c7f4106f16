"""The ground of a map: the field, the allowed places, the hills, and what is covered."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.patches import Patch
from scipy.ndimage import binary_erosion

from pymoo_wsn.metrics.cells import is_shaded
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.report import geometry, labels, rasters, style
from pymoo_wsn.report.map_layers import lines, outline, patch
from pymoo_wsn.report.scene import Scene

# About one per pixel of deployment.png.
_CELLS_ACROSS = 1000


def draw_field(ax: Axes, field: Field) -> list[Artist]:
    """The outline, obstacles, walls and preferred areas."""
    keys, ground = [], field.ground
    obstacles = geometry.obstacles(ground.outline)
    if not obstacles.is_empty:
        keys.append(patch(ax, obstacles, facecolor=style.OBSTACLE, linewidth=0, label="obstacle"))
    patch(ax, ground.outline, fill=False, edgecolor=style.INK, linewidth=1.2, zorder=3)
    if ground.walls:
        patch(ax, ground.solid, color=style.WALL, linewidth=0.4, zorder=3)
        lines(ax, geometry.lines(ground.lines), color=style.WALL, linewidth=2, zorder=3)
        keys.append(Patch(color=style.WALL, label="wall"))
    look: dict[str, Any] = {"fill": False, "edgecolor": style.GOLD, "linestyle": "--"}
    for shape, weight in field.preferred:
        patch(ax, shape, linewidth=1.5, zorder=3, **look)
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


def draw_allowed(ax: Axes, scenario: Scenario) -> list[Artist]:
    """The places where free sensors may stand, if those are not the field."""
    if scenario.allowed is None:
        return []
    places, keys = scenario.standing, []
    if not places.area.is_empty:
        look: dict[str, Any] = {"fill": False, "edgecolor": (style.GREEN, 0.55), "hatch": "///"}
        keys.append(patch(ax, places.area, label="allowed area", zorder=3, **look))
    look = {"color": style.GREEN, "linewidth": 2, "linestyle": (0, (2, 1)), "zorder": 3.5}
    return keys + lines(ax, geometry.lines(places.lines), label="allowed line", **look)


def covered_raster(scene: Scene, view: geometry.Extent) -> rasters.Raster:
    """What is covered, on as many cells as a picture can show."""
    scenario, across = scene.scenario, float(_CELLS_ACROSS)
    if not scenario.sensing.is_binary:
        across /= 1.5 * scenario.k**0.25  # each cell holds k chances
    elif is_shaded(scenario):
        across /= scenario.k**0.25
    return rasters.Painter(scenario, view, across).covered(scene)


def draw_coverage(ax: Axes, scenario: Scenario, covered: rasters.Raster) -> list[Artist]:
    """With a demand, ground that is not covered is no loss, and stays blank."""
    names = labels.coverage_keys(scenario)
    fills = [getattr(style, name.upper()) for name in style.ground_colours(scenario)]
    # With no threshold a cell holds its chance, and gets a colour between the two.
    colours = LinearSegmentedColormap.from_list("", fills[::-1])
    pixels = colours(covered.values.astype(np.float32), bytes=True)
    if scenario.demand is not None and scenario.field.terrain is not None:
        # Under the shade of hills, pale blue and blank ground need a line between them.
        seen = covered.values >= 0.5
        pixels[seen & ~binary_erosion(seen, border_value=1)] = np.multiply(to_rgba(style.BLUE), 255)
    image = _image(ax, pixels, covered.extent, 0)
    if scenario.demand is None:
        image.set_clip_path(outline(scenario.field.polygon), ax.transData)
    return [Patch(facecolor=fill, label=name) for fill, name in zip(fills, names, strict=False)]


def draw_hills(ax: Axes, scenario: Scenario, view: geometry.Extent) -> list[Artist]:
    """A veil of shade, which lies over the colours of the ground and darkens them."""
    if (terrain := scenario.field.terrain) is None:
        return []
    shade, extent = rasters.hill_shade(terrain, view, _CELLS_ACROSS)
    pixels = np.full((*shade.shape, 4), np.multiply(to_rgba(style.SHADOW), 255), np.uint8)
    pixels[..., 3] = shade
    image = _image(ax, pixels, extent, 1.5)
    if scenario.demand is None:
        image.set_clip_path(outline(scenario.field.ground.outline), ax.transData)
    return [Patch(facecolor=style.SHADE, label=labels.HILLS)]


def _image(ax: Axes, pixels: Any, extent: geometry.Extent, zorder: float) -> Artist:
    return ax.imshow(pixels, origin="lower", extent=extent, interpolation="bilinear", zorder=zorder)
