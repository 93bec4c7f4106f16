"""The size, look and files of a study's figures.

Margins are set in inches, because a layout engine would draw each figure again for each format.
"""

import io
import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pymoo_wsn.report import style

FORMATS = ("png", "pdf", "svg")
WIDTH = 3.4  # inches: one column of a two-column journal
LINE = 0.125  # inches: the height of a line of text
CHARACTER = 0.062  # inches: a generous mean width

STYLE: Any = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.labelsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # A fixed place saves measuring the axes at each drawing.
    "axes.titlepad": 3,
    "xtick.major.size": 2,
    "ytick.major.size": 2,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
# Journals refuse Type 3 fonts. With no date and a fixed salt, equal data give equal files.
_SAVING: Any = {
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "pymoo-wsn",
    "savefig.bbox": None,
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"dpi": 250, "pil_kwargs": {"compress_level": 2}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


def new_figure(title: str, height: float) -> Figure:
    """A figure with `height` inches of room below its title."""
    lines = textwrap.wrap(title, int(WIDTH / CHARACTER))
    total = height + LINE * len(lines) + 0.08
    figure = Figure(figsize=(WIDTH, total), dpi=150, facecolor="white")
    figure.text(0.5, 1 - 0.03 / total, style.literal("\n".join(lines)), ha="center", va="top")
    return figure


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """Axes with few ticks, placed in inches from the figure's lower left corner."""
    across, up = figure.get_size_inches()
    ax = figure.add_axes((left / across, bottom / up, width / across, height / up))
    for axis, inches in ((ax.xaxis, width / 0.42), (ax.yaxis, height / 0.27)):
        axis.set_major_locator(MaxNLocator(max(round(inches), 3), steps=[1, 2, 5, 10]))
    return ax


def label_axes(ax: Axes, x: str = "", y: str = "") -> None:
    """Labels at fixed distances from the axes, with room for six digits beside them."""
    width, height = ax.get_position().size * ax.figure.get_size_inches()  # type: ignore[union-attr]
    ax.set_xlabel(style.literal(x))
    ax.set_ylabel(style.literal(y))
    ax.xaxis.set_label_coords(0.5, -0.19 / height)
    ax.yaxis.set_label_coords(-0.41 / width, 0.5)


def wrapped(labels: Iterable[str], characters: int) -> tuple[list[str], float, int]:
    """The labels in lines of at most `characters`, their width in inches and their most lines."""
    parts = [textwrap.wrap(label, characters) for label in labels]
    width = CHARACTER * max(len(line) for lines in parts for line in lines)
    return [style.literal("\n".join(lines)) for lines in parts], width, max(map(len, parts))


def files_of(figure: Figure) -> dict[str, bytes]:
    """The figure in each format, by suffix."""
    files = {}
    with matplotlib.rc_context(STYLE | _SAVING):
        for suffix in FORMATS:
            stream = io.BytesIO()
            figure.savefig(stream, format=suffix, **_OPTIONS[suffix])
            files[suffix] = stream.getvalue()
    return files
