"""A site's walls as the faces that kernels take, and the shape that each sensor sees."""

import math

import numpy as np
import shapely
from shapely import affinity

from pymoo_wsn.kernels import visibility
from pymoo_wsn.kernels.outline import build_outline
from pymoo_wsn.kernels.visibility import ARC, FROM, KEY, OWNER, TO, UX, UY, Walls
from pymoo_wsn.metrics.arrays import edges_of
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import Shape, polygons_of

_SNAP = 2.0**-30  # of the site's size: walls that are nearer to each other are merged
_SHIFT = np.array([0.7548776662, 0.5698402910])  # of that, for the field's edges
_PROBE = 8  # times that, to either side of a wall
_CELL = 0.4  # of the median reach


class Sightlines(checks.Immutable):
    """The walls that matter to a scenario, merged and cut so that they cross nowhere.

    Attributes:
        origin: The point from which kernels measure.
        reaches: (n_sensors,) the distance past which a sensor's sight does not matter.
        walls: What the kernels take. A face's weight is that of the field in front of it.
        outline: The field's weighted edges, solid walls included. They are shifted by a billionth
            of the site, so that none lies on a wall.
        precision: The metres by which a wall or an edge may be out of place.
    """

    def __init__(self, scenario: Scenario) -> None:
        field, sensing = scenario.field, scenario.sensing
        self.scenario, ground = scenario, field.ground
        self.reaches = sensing.reaches(scenario.radii)
        # A line of sight runs from a sensor to the field, so walls beyond both are of no account.
        corners = np.concatenate([np.reshape(ground.outline.bounds, (2, 2)), scenario.stationary])
        allowed = shapely.get_coordinates(scenario.allowed)
        corners = np.concatenate([corners, scenario.mobile, allowed])
        low, high = np.reshape(ground.outline.bounds, (2, 2))
        farthest, margin = self.reaches.max(), 0.01 * ground.diagonal
        if scenario.demand is not None:
            corners = np.concatenate([corners, _demand_corners(scenario, corners, farthest)])
            low, high = corners.min(axis=0), corners.max(axis=0)
        low = np.maximum(corners.min(axis=0), low - farthest) - margin
        high = np.minimum(corners.max(axis=0), high + farthest) + margin
        self.origin, window = (float(low[0]), float(low[1])), shapely.box(0, 0, *high - low)
        self.precision = _SNAP * 2.0 ** math.ceil(math.log2((high - low).max()))

        solid = polygons_of(self._local(ground.solid) & window)
        whole = self._local(ground.outline)
        # Holes that are filled by walls would only cost time.
        whole = min(whole, whole | solid, key=shapely.get_num_coordinates)
        layers = [(whole, 1.0), *((self._local(s), w) for s, w in field.layers[1:])]
        if scenario.surface is not field:
            layers = [(self._local(shape), weight) for shape, weight in scenario.surface.layers]
        layers = [(affinity.translate(s, *self.precision * _SHIFT), w) for s, w in layers]
        edges = np.concatenate([edges_of(shape, (0, 0), weight) for shape, weight in layers])
        self.outline = build_outline(edges)

        cell = _CELL * float(np.median(self.reaches))
        faces = _faces(solid, self._local(ground.lines) & window, self.precision)
        blocks = np.empty((0, 5)) if solid.is_empty else edges_of(solid, (0, 0))
        self.walls = Walls(
            build_outline(_weighted(faces, edges, layers), cell),
            build_outline(blocks, 0.0 if len(blocks) else cell),
            self.precision,
        )

    def seen_shapes(self, layout: Layout, segments: int = 32) -> list[Shape]:
        """What each sensor has a clear line to, within its reach and its field of view.

        A quarter turn of an arc has `segments` sides. The shapes are not cut to the field.
        """
        view = self.scenario.sensing.field_of_view
        shapes = []
        for point, reach, heading in zip(
            layout.positions, self.reaches, layout.facing, strict=True
        ):
            pieces = visibility.star_of(self.walls, (*(point - self.origin), reach, heading, view))
            ring = _ring(pieces, segments) + point
            valid = shapely.make_valid(shapely.Polygon(ring)) if len(ring) > 2 else shapely.Point()
            shapes.append(polygons_of(valid))
        return shapes

    def slid(self, points: Floats, steps: Floats) -> Floats:
        """(n, 2) `steps` from `points`, each turned to slide along the walls in its way."""
        from pymoo_wsn.kernels.sliding import slide

        clearance = self.scenario.field.ground.clearance
        return slide(self.walls.faces, clearance, points - self.origin, steps.copy())

    def _local(self, geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda xy: xy - self.origin)


def _demand_corners(scenario: Scenario, stands: Floats, farthest: float) -> Floats:
    """Corners of a box round the demand. Points that are far from all `stands` may lie outside."""
    demand = scenario.demand
    assert demand is not None
    stands = np.concatenate([stands, np.reshape(scenario.standing_area.bounds, (2, 2))])
    within = stands.min(axis=0) - farthest, stands.max(axis=0) + farthest
    near = np.reshape(demand.bounds, (2, 2)).clip(*within)
    extended = demand.segments.shapes.reshape(-1, 2), np.reshape(scenario.surface.bounds, (2, 2))
    return np.concatenate([stands, near, *extended])


def _faces(solid: Shape, lines: shapely.Geometry, precision: float) -> Floats:
    """(f, 2, 2) the sides of the walls that can be seen, each with the open ground on its left."""
    linework = shapely.get_parts(shapely.union_all([solid.boundary, lines], grid_size=precision))
    corners, line = shapely.get_coordinates(linework, return_index=True)
    sides = np.stack([corners[:-1], corners[1:]], axis=1)[line[:-1] == line[1:]]
    faces = np.concatenate([sides, sides[:, ::-1]])
    along = faces[:, 1] - faces[:, 0]
    left = along[:, ::-1] * (-1, 1) / np.hypot(*along.T)[:, None]
    shapely.prepare(solid)
    buried = shapely.contains_xy(solid, *(faces.mean(axis=1) + _PROBE * precision * left).T)
    return faces[~buried | np.roll(buried, len(sides))]


def _weighted(faces: Floats, edges: Floats, layers: list[tuple[Shape, float]]) -> Floats:
    """(f, 5) `faces`, cut where they cross the field's `edges`, with the field's weight at each."""
    borders = edges[:, :4].reshape(-1, 2, 2)
    face, border = shapely.STRtree(shapely.linestrings(borders)).query(
        shapely.linestrings(faces), "intersects"
    )
    start, along = borders[border, :1], borders[border, 1:] - borders[border, :1]
    offsets = faces[face] - start
    before, after = (along[..., 0] * offsets[..., 1] - along[..., 1] * offsets[..., 0]).T
    with np.errstate(invalid="ignore", divide="ignore"):
        shares = np.nan_to_num(before / (before - after)).clip(0, 1)
    every = np.arange(len(faces))
    face = np.concatenate([face, every, every])
    shares = np.concatenate([shares, np.zeros(len(faces)), np.ones(len(faces))])
    order = np.lexsort((shares, face))
    face, shares = face[order], shares[order, None]
    points = (1 - shares) * faces[face, 0] + shares * faces[face, 1]
    kept = (face[:-1] == face[1:]) & (points[:-1] != points[1:]).any(axis=1)
    starts, ends = points[:-1][kept], points[1:][kept]
    weights = np.zeros(len(starts))
    for shape, weight in layers:
        shapely.prepare(shape)
        weights += weight * shapely.contains_xy(shape, *((starts + ends) / 2).T)
    return np.column_stack([starts, ends, weights])


def _ring(pieces: Floats, segments: int) -> Floats:
    """The corners of a star around its sensor."""
    angles = np.arctan2(pieces[:, UY], pieces[:, UX]) % math.tau
    angles[pieces[:, KEY] == visibility.LAST_KEY] = math.tau
    corners = []
    for piece, first, last in zip(pieces, angles, angles[1:], strict=False):
        sides = math.ceil(4 * segments * (last - first) / math.tau) if piece[OWNER] == ARC else 1
        turns = np.linspace(first, last, max(sides, 1) + 1)
        distances = np.linspace(piece[FROM], piece[TO], len(turns))
        corners.append(distances[:, None] * np.column_stack([np.cos(turns), np.sin(turns)]))
    ring = np.concatenate(corners)
    steps = np.hypot(*(ring - np.roll(ring, 1, axis=0)).T)
    return ring[steps > 1e-9 * pieces[:-1, FROM].max()]
