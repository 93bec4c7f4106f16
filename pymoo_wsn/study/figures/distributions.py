"""How runs end: box plots, dot plots, and the critical-difference diagram."""

import math

import numpy as np
import pandas as pd
from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.report import style
from pymoo_wsn.study import statistics
from pymoo_wsn.study.figures import canvas
from pymoo_wsn.study.outcome import Axis

_HALF_BOX = 0.3  # of a row's height


def box_plot(title: str, table: pd.DataFrame, axis: Axis) -> Figure:
    """Tukey's box for each algorithm. `table` has the columns algorithm, and the measure."""
    figure, ax, samples = _rows(title, table, axis)
    lines: list[list[tuple[float, float]]] = []
    boxes, medians, means, outliers = [], [], [], []
    # Axes.boxplot makes seven artists for each box, which takes three times as long to save.
    for row, values in enumerate(samples):
        if len(values):
            box = cbook.boxplot_stats(values)[0]
            low, high = row - _HALF_BOX, row + _HALF_BOX
            boxes.append([(box["q1"], low), (box["q3"], low), (box["q3"], high), (box["q1"], high)])
            lines.append([(box["whislo"], row), (box["whishi"], row)])
            lines += [[(box[e], row - 0.15), (box[e], row + 0.15)] for e in ("whislo", "whishi")]
            medians.append([(box["med"], low), (box["med"], high)])
            means.append((box["mean"], row))
            outliers += [(value, row) for value in box["fliers"]]
    ax.add_collection(LineCollection(lines, colors="black", linewidths=0.6, zorder=1))
    ax.add_collection(PolyCollection(boxes, fc="#cfe0f0", ec="black", linewidths=0.6, zorder=2))
    ax.add_collection(LineCollection(medians, colors="black", linewidths=1.3, zorder=3))
    for points, marker in ((outliers, "o"), (means, "D")):
        xy = np.reshape(points, (-1, 2)).T
        ax.plot(*xy, marker, color="black", mfc="white", mew=0.5, markersize=2.4, zorder=4)
    return figure


def dot_plot(title: str, table: pd.DataFrame, axis: Axis) -> Figure:
    """A dot for each run. `table` is as for `box_plot`."""
    figure, ax, samples = _rows(title, table, axis)
    rows = np.repeat(np.arange(len(samples)), [len(values) for values in samples])
    ax.plot(np.concatenate(samples), rows, "o", color=style.BLUE, alpha=0.4, ms=3.5, mew=0)
    medians = [np.median(values) if len(values) else np.nan for values in samples]
    ax.plot(medians, range(len(samples)), "|", color="black", markersize=10, mew=1.3)
    return figure


def rank_diagram(title: str, ranks: pd.DataFrame) -> Figure:
    """Demšar's (2006) diagram of rows of the ranks table, which are sorted by mean rank."""
    means, count = ranks["mean_rank"].to_numpy(), len(ranks)
    blocks, p = ranks["blocks"].iloc[0], ranks["friedman_p"].iloc[0]
    difference = statistics.critical_difference(count, blocks)
    # Nemenyi's test is only read once Friedman's has found a difference.
    groups = [(0, count - 1)] if p >= statistics.SIGNIFICANCE else cliques(means, difference)
    labels, width, lines = canvas.wrapped(ranks["algorithm"], 14)
    row_height, half = canvas.LINE * lines + 0.05, math.ceil(count / 2)
    first_row = 0.16 + 0.06 * len(groups) + row_height / 2
    depth = first_row + (half - 0.5) * row_height
    about = f"{title} over {blocks} blocks. A bar joins ranks that do not differ significantly."
    figure = canvas.new_figure(about, depth + 0.45)
    ax = canvas.add_axes(figure, width + 0.2, 0, canvas.WIDTH - 2 * width - 0.4, depth)
    ax.set(xlim=(1, count), ylim=(depth, 0), yticks=[], xticks=range(1, count + 1, 1 + count // 9))
    ax.spines[["left", "bottom"]].set_visible(False)
    ax.spines["top"].set_visible(True)
    ax.xaxis.tick_top()
    overhang = 0.08 * (count - 1)
    for place, (label, mean) in enumerate(zip(labels, means, strict=True)):
        left = place < half
        y = first_row + row_height * (place if left else count - 1 - place)
        edge = 1 - overhang if left else count + overhang
        ax.plot([mean, mean, edge], [0, y, y], color="black", linewidth=0.6, clip_on=False)
        shown = f"{label} " if left else f" {label}"
        ax.text(edge, y, shown, ha="right" if left else "left", va="center")
    for level, (first, last) in enumerate(groups):
        ends = means[[first, last]] + np.array([-1, 1]) * overhang / 5
        ax.plot(ends, [0.09 + 0.06 * level] * 2, color="black", linewidth=2.2, clip_on=False)
    ruler = [1, min(1 + difference, count)]
    ax.plot(ruler, [-0.25] * 2, "|-", color="black", linewidth=0.8, markersize=4, clip_on=False)
    ax.text(1, -0.3, f"CD = {difference:.2f}", va="bottom")
    return figure


def cliques(means: Floats, difference: float) -> list[tuple[int, int]]:
    """The first and last index of each longest stretch of sorted `means` within `difference`."""
    found: list[tuple[int, int]] = []
    for first, last in enumerate(np.searchsorted(means, means + difference).tolist()):
        if last - 1 > max(first, found[-1][1] if found else 0):
            found.append((first, last - 1))
    return found


def _rows(title: str, table: pd.DataFrame, axis: Axis) -> tuple[Figure, Axes, list[Floats]]:
    """Axes with a row for each algorithm, and each row's finite values."""
    names, samples = [], []
    for algorithm, own in table.groupby("algorithm", sort=False):
        values = own.iloc[:, 1].to_numpy(float) * axis.scale
        infinite = np.isinf(values).sum()
        names.append(f"{algorithm} ({infinite} infinite)" if infinite else algorithm)
        samples.append(values[np.isfinite(values)])
    labels, width, lines = canvas.wrapped(names, 22)
    height = len(labels) * (canvas.LINE * lines + 0.07) + 0.05
    figure = canvas.new_figure(title, height + 0.37)
    ax = canvas.add_axes(figure, width + 0.15, 0.35, canvas.WIDTH - width - 0.33, height)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.5, -0.5)
    ax.grid(axis="x", color=style.GRID)
    canvas.label_axes(ax, axis.label)
    return figure, ax, samples
