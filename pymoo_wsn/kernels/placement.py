"""Where a sensor may stand: in the field, and within reach of its start."""

import math
from typing import NamedTuple

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.columns import FULL_TURN, WEIGHT, X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inlined, inner, kernel
from pymoo_wsn.kernels.outline import Outline, cells_around, chord, weight_at

# Where the ground has parts with no way between them, an edge has the number of its part, from 1,
# in one more column. That number is also its weight, unless it is a line.
PART, ANY_PART = WEIGHT + 1, 0


class Region(NamedTuple):
    """Where sensors may stand: within the edges that have a weight, and on those that have none."""

    outline: Outline
    margin: float  # A point is put back this far inside, so that rounding leaves it there.
    is_box: bool
    left: float
    bottom: float
    right: float
    top: float
    sensors: int  # Their positions open a solution, and headings follow.


@inner
def nearest_on_edges(
    outline: Outline, x: float, y: float, home_x: float, home_y: float, reach: float, part: int
) -> tuple[float, float, float, int]:
    """(distance, x, y, edge) of the nearest edge point within `reach` of home; edge -1 if none."""
    edges = outline.edges
    best, best_x, best_y, best_edge = np.inf, x, y, -1
    search = outline.cell
    while True:
        first, last, bottom, top = cells_around(outline, x, y, search)
        for row in range(bottom, top + 1):
            cell = row * outline.columns
            for slot in range(
                outline.cell_start[cell + first], outline.cell_start[cell + last + 1]
            ):
                e = outline.cell_edges[slot]
                if part != ANY_PART and edges[e, PART] != part:
                    continue
                low, high = 0.0, 1.0
                if reach < np.inf:
                    middle, spread = chord(edges, e, home_x, home_y, reach)
                    if spread < 0:
                        continue
                    low = max(low, middle - math.sqrt(spread))
                    high = min(high, middle + math.sqrt(spread))
                    if low > high:
                        continue
                foot, _ = chord(edges, e, x, y, 0.0)
                along = min(max(foot, low), high)
                px = edges[e, X0] + along * (edges[e, X1] - edges[e, X0])
                py = edges[e, Y0] + along * (edges[e, Y1] - edges[e, Y0])
                distance = math.sqrt((px - x) ** 2 + (py - y) ** 2)
                if distance < best:
                    best, best_x, best_y, best_edge = distance, px, py, e
        everywhere = (last - first + 1) * (top - bottom + 1) == outline.columns * outline.rows
        if best <= search or everywhere or not search < np.inf:
            return best, best_x, best_y, best_edge
        search = min(best, 4 * search)


@inlined
def distance_outside(region: Region, x: float, y: float, part: int) -> float:
    if region.is_box:
        dx = max(region.left - x, x - region.right, 0.0)
        dy = max(region.bottom - y, y - region.top, 0.0)
        return math.sqrt(dx * dx + dy * dy)
    x, y = x - region.left, y - region.bottom
    weight = weight_at(region.outline, x, y)
    if weight > 0.5 and (part == ANY_PART or weight == part):
        return 0.0
    distance, _, _, _ = nearest_on_edges(region.outline, x, y, x, y, np.inf, part)
    return distance


@inner
def _step_inside(region: Region, x: float, y: float, edge: int) -> tuple[float, float]:
    """A point just inside the field, beside (x, y) on `edge`; infinite if the field is too thin."""
    edges = region.outline.edges
    if edges[edge, WEIGHT] == 0:
        return np.inf, np.inf
    along = math.atan2(edges[edge, Y1] - edges[edge, Y0], edges[edge, X1] - edges[edge, X0])
    # Square to the edge first; in a sharp corner, ever closer to either way along it.
    for attempt in range(24):
        turn = math.pi / 2 ** (attempt // 2 + 1)
        angle = along + (turn if attempt % 2 else math.pi - turn)
        step = region.margin / math.sin(turn)
        px, py = x + step * math.cos(angle), y + step * math.sin(angle)
        if weight_at(region.outline, px, py) > 0.5:
            clearance, _, _, _ = nearest_on_edges(region.outline, px, py, px, py, np.inf, ANY_PART)
            if clearance > region.margin / 2:
                return px, py
    return np.inf, np.inf


@inner
def nearest_allowed(
    region: Region, x: float, y: float, home_x: float, home_y: float, reach: float, part: int
) -> tuple[float, float]:
    """The point nearest (x, y) that is in the field and within `reach` of home.

    If there is none, it is the field's nearest point to home.
    """
    px, py = x, y
    if region.is_box:
        px, py = min(max(x, region.left), region.right), min(max(y, region.bottom), region.top)
    safe_reach = max(reach - 4 * region.margin, 0.0)
    if (px - home_x) ** 2 + (py - home_y) ** 2 > reach * reach:
        shrink = safe_reach / math.sqrt((x - home_x) ** 2 + (y - home_y) ** 2)
        px, py = home_x + shrink * (x - home_x), home_y + shrink * (y - home_y)
    if distance_outside(region, px, py, part) == 0:
        return px, py
    outline, left, bottom = region.outline, region.left, region.bottom
    from_x, from_y = home_x - left, home_y - bottom
    _, px, py, edge = nearest_on_edges(
        outline, x - left, y - bottom, from_x, from_y, safe_reach, part
    )
    if edge < 0:  # The field is only just within reach, or not at all.
        _, px, py, edge = nearest_on_edges(outline, from_x, from_y, from_x, from_y, np.inf, part)
    inside_x, inside_y = (px, py) if region.is_box else _step_inside(region, px, py, edge)
    out_of_reach = (px - from_x) ** 2 + (py - from_y) ** 2 > (reach + region.margin / 2) ** 2
    px, py = px + left, py + bottom
    limit = np.inf if out_of_reach else reach * reach
    if (inside_x - from_x) ** 2 + (inside_y - from_y) ** 2 < limit:
        px, py = inside_x + left, inside_y + bottom
    elif (px - x) ** 2 + (py - y) ** 2 < (region.margin / 2) ** 2:
        px, py = x, y  # It has to stay on the edge, and is there already.
    if not out_of_reach:  # Rounding must not take it past the problem's bounds.
        px = min(max(px, home_x - reach), home_x + reach)
        py = min(max(py, home_y - reach), home_y + reach)
    return min(max(px, region.left), region.right), min(max(py, region.bottom), region.top)


@inlined
def allowed_for(
    region: Region, homes: Floats, reach: float, sensor: int, x: float, y: float
) -> tuple[float, float]:
    """The nearest point to (x, y) that a sensor may take. Only the first sensors have homes."""
    if sensor < len(homes):
        return nearest_allowed(region, x, y, homes[sensor, X], homes[sensor, Y], reach, ANY_PART)
    return nearest_allowed(region, x, y, x, y, np.inf, ANY_PART)


@kernel
def repair_rows(region: Region, homes: Floats, reach: float, population: Floats) -> Floats:
    """The population with each sensor at its nearest allowed point."""
    out = np.empty(population.shape)
    for row in range(len(population)):
        for i in range(region.sensors):
            x, y = allowed_for(
                region, homes, reach, i, population[row, 2 * i + X], population[row, 2 * i + Y]
            )
            out[row, 2 * i + X], out[row, 2 * i + Y] = x, y
        for at in range(2 * region.sensors, population.shape[1]):
            out[row, at] = population[row, at] % FULL_TURN
    return out


@kernel
def outside_rows(region: Region, population: Floats) -> Floats:
    """For each row, the summed distance by which its sensors miss the field."""
    out = np.empty(len(population))
    for row in range(len(population)):
        out[row] = 0.0
        for i in range(region.sensors):
            x, y = population[row, 2 * i + X], population[row, 2 * i + Y]
            distance = distance_outside(region, x, y, ANY_PART)
            out[row] += max(distance - region.margin, 0.0)
    return out
