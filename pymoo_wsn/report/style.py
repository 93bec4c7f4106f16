"""The look that all figures share."""

import io
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

if TYPE_CHECKING:
    from pymoo_wsn.model.scenario import Scenario

INK = "#1f2a37"
MUTED = "#667085"
RULE = "#c9cfd8"
GRID = "#eceff3"
BLUE = "#1f6fb5"
ORANGE = "#e2601a"
GREEN = "#12805c"
PURPLE = "#8a63c9"
ALARM = "#c4281b"
GOLD = "#b07d00"
COVERED = "#e0eefa"
UNCOVERED = "#f6a994"
OBSTACLE = "#d5d9df"
WALL = "#6b7482"
GAP_ON_HILLS = "#ec7f62"  # Darker than covered ground in full shade, so that grey tells them apart.
BLANK = "#ffffff"
SHADOW = "#162c4a"  # Of hills; a black one would turn covered ground grey.
SHADE = "#b0b7c1"  # that over white, for the legend
# For each state: the fill of the lightest polygons, points and lines, and the heaviest polygons.
DEMAND = {
    "met": ("#c4def2", "#74b3e3", "#7db7e3"),
    "unmet": ("#ea8068", "#b3200f", "#8f1508"),
    "unknown": ("#dcdfe4", "#8a93a1", "#8a93a1"),
}
DRAINS = ("#fff7bc", "#fdbb4a", "#e2601a", "#8c1d3f", "#2b0a3d")

DPI = 150


def ground_colours(scenario: "Scenario") -> tuple[str, str]:
    """The names of the colours of ground that is covered, and of ground that is not."""
    if scenario.demand is not None:
        return "covered", "blank"
    return "covered", "uncovered" if scenario.field.terrain is None else "gap_on_hills"


def demand_fill(state: str, level: float) -> str:
    """The colour of a polygon of the demand, at a `level` of density from 0 to 1."""
    lightest, _, heaviest = map(to_rgb, DEMAND[state])
    red, green, blue = (a + level * (b - a) for a, b in zip(lightest, heaviest, strict=True))
    return to_hex((red, green, blue))


def demand_width(level: float) -> float:
    """The points across a line of the demand."""
    return 1.2 + 3.3 * level


def new_axes(
    size: tuple[float, float] = (7, 4.5),
    margins: tuple[float, float, float, float] = (0.85, 0.65, 0.3, 0.55),
) -> Axes:
    """Axes on a figure that pyplot does not know; inches, margins as left, bottom, right, top.

    Fixed margins, because a layout engine draws the figure twice.
    """
    (width, height), (left, bottom, right, top) = size, margins
    figure = Figure(figsize=size, dpi=DPI, facecolor="white")
    figure.set_layout_engine("none")
    FigureCanvasAgg(figure)
    figure.subplots_adjust(left / width, bottom / height, 1 - right / width, 1 - top / height)
    return style_axes(figure.add_subplot())


def pyplot_axes(size: tuple[float, float]) -> Axes:
    """Axes on a new pyplot figure, which `plt.show()` and notebooks display."""
    from matplotlib import pyplot

    return style_axes(pyplot.subplots(figsize=size, layout="constrained")[1])


def style_axes(ax: Axes) -> Axes:
    """Two quiet spines and a light grid."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(RULE)
    ax.tick_params(color=RULE, labelcolor=MUTED, labelsize=9)
    ax.xaxis.label.set_color(INK)
    ax.yaxis.label.set_color(INK)
    ax.grid(color=GRID)
    ax.set_axisbelow(True)
    return ax


def png(drawing: Axes | Figure) -> bytes:
    """The whole figure as a PNG file."""
    figure: Any = drawing.figure
    stream = io.BytesIO()
    FigureCanvasAgg(figure).print_png(stream, pil_kwargs={"compress_level": 3})
    return stream.getvalue()


def literal(text: object) -> str:
    """`text` so that matplotlib does not read formulas between its dollar signs."""
    return str(text).replace("$", r"\$")
