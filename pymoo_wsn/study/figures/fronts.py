"""Fronts and attainment, with a panel for each algorithm."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import moocore
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.report import style
from pymoo_wsn.study.figures import canvas
from pymoo_wsn.study.indicators import non_dominated
from pymoo_wsn.study.outcome import Axis

_RESOLUTION = 300  # Steps across a panel; finer detail would only swell the vector files.
_COLOUR_BAR = 0.45  # inches
_PATHS_HEIGHT = 0.75  # inches
_MOST_PATHS = 300


def fronts(
    title: str, points: pd.DataFrame, seeds: Mapping[str, int], axes: Mapping[str, Axis]
) -> Figure:
    """The front of each algorithm's run with the seed in `seeds`, over the best of `points`."""
    points, shown = _finite(points, axes)
    coloured = len(axes) == 3
    figure, panels = _panels(title, seeds, axes, _COLOUR_BAR * coloured)
    if not len(shown):
        return figure
    best = shown[non_dominated(shown * _signs(axes)), :2]
    cells = (best - best.min(axis=0)) / np.maximum(np.ptp(best, axis=0), 1e-300)
    best = best[np.unique((cells * _RESOLUTION / 4).round(), axis=0, return_index=True)[1]]
    scale = Normalize(*np.quantile(shown[:, -1], (0, 0.95)))
    for algorithm, ax in panels.items():
        own = shown[(points["algorithm"] == algorithm) & (points["seed"] == seeds[algorithm])]
        ax.plot(best[:, 1], best[:, 0], "o", markersize=1.4, color=style.RULE, mew=0)
        if coloured:
            dots = ax.scatter(own[:, 1], own[:, 0], s=6, c=own[:, 2], norm=scale, zorder=3)
            dots.set(edgecolor="black", linewidth=0.25)  # In grey, a light dot still stands out.
        else:
            ax.plot(own[:, 1], own[:, 0], "o", markersize=1.8, color=style.BLUE, mew=0)
    if coloured:
        bar = canvas.add_axes(figure, 0.8, 0.33, canvas.WIDTH - 1.2, 0.07)
        label = style.literal([*axes.values()][2].label)
        figure.colorbar(dots, cax=bar, label=label, extend="max", orientation="horizontal")
    _share_limits(panels.values())
    return figure


def parallel_coordinates(
    title: str, points: pd.DataFrame, seeds: Mapping[str, int], axes: Mapping[str, Axis]
) -> Figure:
    """An upright axis for each objective, best on top. All panels have the same scales."""
    points, shown = _finite(points, axes)
    is_drawn = (points["seed"] == points["algorithm"].map(seeds)).to_numpy()
    owners, costs = points["algorithm"].to_numpy()[is_drawn], shown[is_drawn] * _signs(axes)
    letters = max(int(canvas.WIDTH / len(axes) / canvas.CHARACTER) - 1, 1)
    labels, _, lines = canvas.wrapped((axis.label for axis in axes.values()), letters)
    names, _, name_lines = canvas.wrapped(seeds, int(canvas.WIDTH / canvas.CHARACTER))
    floor, pitch = lines * canvas.LINE + 0.05, _PATHS_HEIGHT + (name_lines + 2) * canvas.LINE + 0.1
    figure = canvas.new_figure(title, floor + len(seeds) * pitch)
    if not len(costs):
        return figure
    best, worst, places = costs.min(axis=0), costs.max(axis=0), np.arange(len(axes))
    heights = 1 - (costs - best) / np.where(worst > best, worst - best, 1)
    for row, (algorithm, name) in enumerate(zip(reversed([*seeds]), reversed(names), strict=True)):
        bottom = floor + row * pitch + canvas.LINE + 0.03
        ax = canvas.add_axes(figure, 0, bottom, canvas.WIDTH, _PATHS_HEIGHT)
        ax.set(xlim=(-0.5, len(axes) - 0.5), ylim=(-0.02, 1.02))
        ax.set_axis_off()
        ax.set_title(name, pad=12, weight="bold")
        own = heights[owners == algorithm]
        own = own[:: math.ceil(len(own) / _MOST_PATHS) or 1]
        paths = np.stack(np.broadcast_arrays(places, own), axis=-1)
        alpha = min(4 / math.sqrt(len(own) + 1), 0.9)
        ax.add_collection(LineCollection(list(paths), color=style.BLUE, lw=0.4, alpha=alpha))
        ax.vlines(places, 0, 1, color="black", linewidth=0.6)
        for place, label, sign in zip(places.tolist(), labels, _signs(axes), strict=True):
            ax.text(place, 1.03, _short(sign * best[place]), ha="center", va="bottom")
            foot = _short(sign * worst[place]) + f"\n{label}" * (row == 0)
            ax.text(place, -0.05, foot, ha="center", va="top")
    return figure


def _short(value: float) -> str:
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e7 else f"{value + 0.0:.3g}"


def attainment_bands(
    title: str, runs: pd.DataFrame, points: pd.DataFrame, axes: Mapping[str, Axis]
) -> Figure:
    """With more than two objectives, that of the fronts' projection on the first two."""
    figure, panels = _panels(title, runs["algorithm"].unique(), axes, 0)
    plane = dict(reversed([*axes.items()][:2]))
    points, shown = _finite(points, plane)
    if not len(shown):
        return figure
    signs = _signs(plane)
    costs = shown * signs
    last, worst = costs.max(axis=0)
    rows_of = points.groupby(["algorithm", "seed"]).indices
    for algorithm, ax in panels.items():
        seeds = runs.loc[runs["algorithm"] == algorithm, "seed"]
        own = [costs[rows_of.get((algorithm, seed), slice(0))] for seed in seeds]
        surfaces = attainment(own, (100 / len(own), 50, 100))
        steps = np.unique(np.concatenate([*(surface[:, 0] for surface in surfaces), [last]]))
        even = np.linspace(steps[0], steps[-1], _RESOLUTION)
        steps = steps[np.unique(np.searchsorted(steps, even))]
        one, half, every = (_held(surface, steps) for surface in surfaces)
        every = np.nan_to_num(every, nan=worst)
        x, top, bottom = steps * signs[0], one * signs[1], every * signs[1]
        ax.fill_between(x, top, bottom, step="post", color=style.BLUE, alpha=0.25, linewidth=0)
        ax.step(x, half * signs[1], where="post", color=style.BLUE, linewidth=0.9)
    _share_limits(panels.values())
    return figure


def attainment(fronts: Sequence[Floats], percentiles: Sequence[float]) -> list[Floats]:
    """For each percentile, the corners of what that share of the (n, 2) minimised fronts attain."""
    # A point beyond all others makes a run with an empty front count as a run.
    nothing = np.concatenate(fronts).max(axis=0, initial=0.0) + 1
    padded = [front if len(front) else nothing[None] for front in fronts]
    sets = np.repeat(np.arange(len(padded)), [len(front) for front in padded])
    points = np.concatenate(padded)
    surfaces = [moocore.eaf(points, sets, percentiles=[share])[:, :2] for share in percentiles]
    surfaces = [surface[surface[:, 0] < nothing[0]] for surface in surfaces]
    return [surface[np.argsort(surface[:, 0])] for surface in surfaces]


def _held(surface: Floats, steps: Floats) -> Floats:
    """An attainment surface's height at `steps`; NaN before it begins."""
    return np.append(np.nan, surface[:, 1])[np.searchsorted(surface[:, 0], steps, side="right")]


def _signs(axes: Mapping[str, Axis]) -> Floats:
    return np.array([-1.0 if axis.maximize else 1.0 for axis in axes.values()])


def _finite(points: pd.DataFrame, axes: Mapping[str, Axis]) -> tuple[pd.DataFrame, Floats]:
    """The points that can be drawn, and their values in the shown units."""
    shown = points[list(axes)].to_numpy(float) * [axis.scale for axis in axes.values()]
    finite = np.isfinite(shown).all(axis=1)
    return points[finite], shown[finite]


def _panels(
    title: str, algorithms: Iterable[str], axes: Mapping[str, Axis], floor: float
) -> tuple[Figure, dict[str, Axes]]:
    """A panel for each algorithm, above `floor` inches of free room."""
    names, left, gap = list(algorithms), 0.53, 0.1
    columns = len(names) if len(names) < 3 else 2 + (len(names) > 6)
    rows = math.ceil(len(names) / columns)
    width = (canvas.WIDTH - left) / columns - gap
    labels, _, lines = canvas.wrapped(names, int((width + gap) / canvas.CHARACTER))
    height = 0.75 * width
    pitch = height + lines * canvas.LINE + 0.1
    figure = canvas.new_figure(title, floor + 0.35 + rows * pitch)
    panels = {}
    for place, (name, label) in enumerate(zip(names, labels, strict=True)):
        row, column = divmod(place, columns)
        corner = (left + column * (width + gap), floor + 0.35 + (rows - 1 - row) * pitch)
        ax = panels[name] = canvas.add_axes(figure, *corner, width, height)
        ax.set_title(label)
        # Ticks take most of the time to draw, so only the outer panels have them.
        ax.xaxis.set_visible(place + columns >= len(names))
        ax.yaxis.set_visible(column == 0)
    y, x = (style.literal(axis.label) for axis in [*axes.values()][:2])
    inches: Any = {"transform": figure.dpi_scale_trans}
    figure.text((canvas.WIDTH + left) / 2, floor + 0.05, x, ha="center", **inches)
    figure.text(0.03, floor + 0.25 + rows * pitch / 2, y, va="center", rotation=90, **inches)
    return figure, panels


def _share_limits(panels: Iterable[Axes]) -> None:
    drawn = [ax.dataLim.get_points() for ax in panels if np.isfinite(ax.dataLim.extents).all()]
    for ax in panels:
        ax.update_datalim(np.concatenate(drawn))
        ax.autoscale_view()
