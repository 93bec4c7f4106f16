"""Points on a hexagonal lattice, fitted to a field."""

import math

import numpy as np
import shapely

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import Shape

ROW_HEIGHT = math.sqrt(3) / 2  # of the spacing
SYMMETRIC = [0j, 0.5 + 0j, 0.5 + ROW_HEIGHT / 3 * 1j]  # a lattice's point, edge and triangle
THINNEST = 50  # the most that a field's envelope counts over its area

_STRETCH = (0.95, 1.05)  # of the spacing that fills the field
_ASPECT = 0.035  # the spread in the logarithm of a stretch along the rows
_ALONG_AN_EDGE, _CENTRED = 0.5, 0.5  # chances
_ON_THE_RIM = (0.9, 1.1)  # sensors to one spacing
_MOSTLY_OUTSIDE, _FEW_POINTS = 10, 2000  # points for each sensor, and in all
_FEW_CORNERS, _DETAIL = 200, 0.15  # and of the spacing


def hexagons(rings: int) -> Floats:
    """A hexagonal lattice of spacing 1 around the origin, as complex numbers."""
    along, up = np.mgrid[-rings : rings + 1, -rings : rings + 1].reshape(2, -1)
    return along + up % 2 / 2 + 1j * ROW_HEIGHT * up


def filling_spacing(area: Shape, count: int) -> float:
    return math.sqrt(area.area / count / ROW_HEIGHT)


def without_detail(area: Shape, count: int) -> Shape:
    """`area` as a lattice of `count` points meets it. A coast would take seconds to shrink."""
    if shapely.get_num_coordinates(area) <= _FEW_CORNERS:
        return area
    return area.simplify(_DETAIL * filling_spacing(area, count))


def turned(area: Shape, count: int, rng: np.random.Generator) -> Floats:
    """Up to `count` points that lie deepest in `area`, of a lattice at some angle.

    Some may lie just outside. A field that is too thin for a lattice gets none.
    """
    spacing, centre = filling_spacing(area, count), shapely.get_coordinates(area.centroid)[0]
    spacing *= rng.uniform(*_STRETCH)
    corners = shapely.get_coordinates(area.convex_hull)
    rings = math.ceil(np.hypot(*(corners - centre).T).max() / spacing / ROW_HEIGHT) + 1
    if rings**2 > THINNEST * count:
        return np.empty((0, 2))
    # The best coverings of a symmetric field often share one of its symmetries.
    shift = rng.choice(SYMMETRIC) if rng.random() < _CENTRED else complex(*rng.random(2))
    turn = np.exp(1j * math.tau * rng.random())
    if rng.random() < _ALONG_AN_EDGE:
        edges = np.diff(corners, axis=0) @ (1, 1j)
        edge = rng.choice(edges, p=np.abs(edges) / np.abs(edges).sum())
        turn = edge / abs(edge) * 1j ** rng.integers(2)
    offsets, aspect = hexagons(rings) + shift, rng.lognormal(0, _ASPECT)
    offsets = spacing * turn * (offsets.real * aspect + 1j * offsets.imag / aspect)
    points = centre + np.column_stack([offsets.real, offsets.imag])
    if len(points) > max(_MOSTLY_OUTSIDE * count, _FEW_POINTS):
        points = points[shapely.intersects_xy(area.buffer(spacing), *points.T)]
    depths = shapely.distance(area.boundary, shapely.points(points))
    depths[~shapely.intersects_xy(area, *points.T)] *= -1
    return points[np.argsort(-depths)[:count]]


def rimmed(area: Shape, count: int, rng: np.random.Generator) -> Floats:
    """Up to `count` points: one row that follows the edges, and a lattice within it."""
    spacing = filling_spacing(area, count)
    rim, core = shapely.buffer(area, -ROW_HEIGHT * spacing * np.array([0.5, 1]), join_style="mitre")
    row = round(rim.length / spacing * rng.uniform(*_ON_THE_RIM))
    if core.is_empty or not 0 < row < count:
        return turned(area, count, rng)
    shift = rng.integers(2) / 2 if rng.random() < _CENTRED else rng.random()
    along = shapely.line_interpolate_point(
        rim.boundary, (np.arange(row) + shift) / row, normalized=True
    )
    return np.vstack([shapely.get_coordinates(along), turned(core, count - row, rng)])
