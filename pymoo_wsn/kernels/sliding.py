"""Steps that slide along walls in place of passing through them."""

import math

import numpy as np

from pymoo_wsn.kernels.basics import Floats
from pymoo_wsn.kernels.columns import X0, X1, Y0, Y1, X, Y
from pymoo_wsn.kernels.jit import inner, kernel
from pymoo_wsn.kernels.outline import Outline, cells_around

_SLIDES = 3


@inner
def _first_face(faces: Outline, x: float, y: float, dx: float, dy: float) -> int:
    """The first face that a step enters from its open side, or -1."""
    best, earliest, edges = -1, 1.0, faces.edges
    reach = (abs(dx) + abs(dy)) / 2
    first, last, bottom, top = cells_around(faces, x + dx / 2, y + dy / 2, reach)
    for row in range(bottom, top + 1):
        cell = row * faces.columns
        for slot in range(faces.cell_start[cell + first], faces.cell_start[cell + last + 1]):
            e = faces.cell_edges[slot]
            ax, ay = edges[e, X0] - x, edges[e, Y0] - y
            ex, ey = edges[e, X1] - edges[e, X0], edges[e, Y1] - edges[e, Y0]
            gap, closing = ax * ey - ay * ex, dx * ey - dy * ex
            if 0 <= gap < earliest * closing and 0 <= ax * dy - ay * dx <= closing:
                best, earliest = e, gap / closing
    return best


@kernel
def slide(faces: Outline, clearance: float, points: Floats, steps: Floats) -> Floats:
    """(n, 2) `steps` from `points`, each turned to end `clearance` before the walls in its way."""
    out = np.zeros_like(steps)
    for i in range(len(points)):
        x, y, dx, dy = points[i, X], points[i, Y], steps[i, X], steps[i, Y]
        for _ in range(_SLIDES):
            e = _first_face(faces, x, y, dx, dy)
            if e < 0:
                out[i, X], out[i, Y] = dx, dy
                break
            edge = faces.edges[e]
            nx, ny = edge[Y0] - edge[Y1], edge[X1] - edge[X0]
            length = math.sqrt(nx * nx + ny * ny)
            depth = clearance - ((x + dx - edge[X0]) * nx + (y + dy - edge[Y0]) * ny) / length
            dx, dy = dx + depth * nx / length, dy + depth * ny / length
    return out
