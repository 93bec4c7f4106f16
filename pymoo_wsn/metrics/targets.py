"""Coverage reduced to weighted points, for searches that choose among sampled poses."""

import math
from abc import ABC, abstractmethod

import numpy as np
import shapely
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.placement import Placement, points_along
from pymoo_wsn.metrics.walls import Sightlines
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import segments_of

MOST_SIZES = 4  # of sensors that places are scored for. Other radii go by the nearest of these.

_PER_FOOTPRINT = 200  # targets
_FEWEST, _MOST = 6000, 400_000  # in the field
_MOST_CELLS = 8_000_000
_ON_EDGES, _IN_CORNERS = 0.3, 0.15  # of the places


class Targets(checks.Immutable, ABC):
    """Points that stand for what is to be covered.

    Attributes:
        points: (t, 2) metres.
        weights: (t,) each one's share of the whole.
        is_stepped: Whether coverage jumps as a rim passes them, so that a layout from the table
            is worth scoring before a descent on a surrogate moves it.
    """

    is_stepped = False
    points: Floats
    weights: Floats

    @abstractmethod
    def seen(self, places: Floats, sensors: Ints) -> tuple[Ints, NDArray[np.uint32]]:
        """What each of `sensors` would cover from its row of `places`, if it faced every way.

        Place i covers the targets ``numbers[starts[i]:starts[i + 1]]``; returns both arrays.
        """

    def places(self, placement: Placement, count: int, rng: np.random.Generator) -> Floats:
        """(count, 2) places that are worth a try."""
        return placement.random_points(count, rng)


class SightTargets(Targets):
    """One random point in each cell of a raster over the field, seen or hidden by walls."""

    def __init__(self, lines: Sightlines, radii: Floats, rng: np.random.Generator) -> None:
        self._lines, self._radii = lines, radii
        field, sensing = lines.scenario.field, lines.scenario.sensing
        size = np.subtract(field.bounds[2:], lines.origin)
        share = np.median(sensing.footprint_areas(radii)) / _PER_FOOTPRINT
        cell = max(min(share, field.area / _FEWEST), field.area / _MOST, size.prod() / _MOST_CELLS)
        self._spacing = math.sqrt(cell)
        columns, rows = np.ceil(size / self._spacing).astype(int)
        corners = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1)
        local = (corners + rng.random(corners.shape)) * self._spacing
        weights = np.zeros((rows, columns))
        for shape, weight in field.layers:
            shapely.prepare(shape)
            weights += weight * shapely.contains_xy(
                shape, *np.moveaxis(local + lines.origin, -1, 0)
            )
        inside = weights > 0
        self._numbers = np.where(inside, inside.cumsum().reshape(rows, columns) - 1, -1)
        self._local, self.points = local[inside], local[inside] + lines.origin
        self.weights = weights[inside] / weights.sum()

    def seen(self, places: Floats, sensors: Ints) -> tuple[Ints, NDArray[np.uint32]]:
        from pymoo_wsn.kernels.shade import seen_targets

        discs = np.column_stack([places - self._lines.origin, self._radii[sensors]])
        return seen_targets(self._lines.walls, self._numbers, self._spacing, self._local, discs)

    def places(self, placement: Placement, count: int, rng: np.random.Generator) -> Floats:
        """Good layouts often press sensors against walls and into corners."""
        edges = segments_of(placement.area)
        on_edges = points_along(edges, int(_ON_EDGES * count), rng)
        corners = rng.permutation(edges[:, 0])[: int(_IN_CORNERS * count)]
        inside = placement.random_points(count - len(on_edges) - len(corners), rng)
        return np.concatenate([inside, on_edges, corners])
