"""The network on a map: sinks, routes, and what each sensor spends."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D

from pymoo_wsn.report import geometry, labels, network_view, style
from pymoo_wsn.report.map_layers import lines, marks
from pymoo_wsn.report.scene import Scene


def draw_sinks(ax: Axes, scene: Scene) -> list[Artist]:
    sinks = geometry.sinks(scene.scenario)
    size = np.clip((10 / len(sinks)) ** 0.35, 0.3, 1)
    return marks(ax, sinks, "sink", "*", 17 * size, style.PURPLE, 8)


def draw_routes(ax: Axes, scene: Scene, size: float) -> list[Artist]:
    positions, parent = scene.layout.positions, network_view.next_hops(scene)
    nodes = np.concatenate([positions, geometry.sinks(scene.scenario)])
    children = np.flatnonzero(parent >= 0)
    starts, ends = nodes[children], nodes[parent[children]]
    # Hundreds of long hops would hide the map, so they fade with the ink they take.
    ink = np.hypot(*(ends - starts).T).sum() / np.sqrt(scene.scenario.field.area)
    look = {"color": style.PURPLE, "linewidth": size, "zorder": 4, "label": "route"}
    alpha = np.clip(5 / np.sqrt(ink + 1), 0.2, 0.75)
    keys = lines(ax, np.stack([starts, ends], axis=1), alpha=alpha, **look)
    cut_off = positions[np.flatnonzero(parent < 0)]
    return keys + marks(ax, cut_off, "cut off", "x", 9 * size, style.ALARM, 8)


def draw_drains(ax: Axes, scene: Scene, size: float) -> list[Artist]:
    """A disc under each sensor's mark, which is darker the more the sensor spends."""
    life = network_view.batteries(scene)
    routed = np.flatnonzero(np.isfinite(life.drain))
    if not len(routed):
        return []
    routed = routed[np.argsort(life.drain[routed])]
    drains, positions = life.drain[routed], scene.layout.positions
    colours = LinearSegmentedColormap.from_list("", style.DRAINS)
    shades = colours(Normalize()(drains))
    look: dict[str, Any] = {"edgecolors": style.INK, "linewidths": 0.4 * size, "zorder": 6.5}
    x, y = positions[routed].T
    ax.scatter(x, y, s=(14 * size) ** 2, c=shades, label="drain", **look)
    display, keys = labels.display(network_view.DRAIN, drains), list[Artist]()
    look = {"marker": "o", "linestyle": "", "markeredgecolor": style.INK}
    for end in (-1, 0)[: 1 + (drains[0] < drains[-1])]:
        label = f"drains {display.text(drains[end])} per round"
        keys.append(Line2D([], [], color=shades[end], markersize=10, mew=0.4, label=label, **look))
    if life.rounds > 0:
        look |= {"markerfacecolor": "none", "markeredgewidth": 1.5, "label": "first empty battery"}
        ax.plot(*positions[life.first_to_die], markersize=10 + 11 * size, zorder=8, **look)
        keys.append(Line2D([], [], markersize=11, **look))
    return keys
