"""What is to be covered, where that is not the field itself."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import Shape, valid_coordinates, valid_shape

MAX_ITEMS = 5_000_000
POINTS, LINES, POLYGONS = range(3)  # the dimension of an item


class Parts(NamedTuple):
    """The points, the straight segments or the polygons of a demand."""

    shapes: NDArray[Any]  # (p, 2) points, (p, 2, 2) segments or (p,) Shapely polygons
    items: NDArray[np.intp]  # (p,) the item that each belongs to
    shares: Floats  # (p,) each one's share of its item


class Areas(NamedTuple):
    """Weighted polygons in the form in which a `Field` offers its own area to the metrics."""

    layers: tuple[tuple[Shape, float], ...]
    bounds: tuple[float, float, float, float]
    weighted_area: float


@dataclass(frozen=True, eq=False, init=False)
class Demand(checks.FrozenArrays):
    """Points, lines and polygons that are to be covered in place of the field.

    Coverage is then the covered share of their weight. They may overlap, and may lie outside
    the field, which only says where sensors stand.

    Args:
        geometry: (n, 2) points in metres, a DataFrame with x and y, or Shapely points, lines and
            polygons, one or a list. Each row or geometry is one item, even if it has many parts.
        weights: (n,) each item's total, 0 or more, which is spread evenly over it. Without them,
            points count alike, lines by length and polygons by area.

    Attributes:
        geometry: The (n, 2) points if they were given as numbers, or else (n,) Shapely geometries.
        weights: (n,) each item's total.

    Raises:
        ValueError: If an item is empty or not valid, a weight is negative or missing, or all
            weights are 0. The message names the row.

    Example:
        >>> demand = wsn.Demand([(10, 10), (90, 10)], weights=[3, 1])
        >>> field = wsn.Field.rectangle(100, 20)
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), new=1, demand=demand)
        >>> float(wsn.DeploymentProblem(scenario).measure([12, 10]).coverage[0])
        0.75
    """

    geometry: NDArray[Any]
    weights: Floats

    def __init__(self, geometry: Any, weights: ArrayLike | None = None) -> None:
        self._store(geometry=_checked_geometry(geometry))
        if weights is not None:
            given = checks.amounts("weights", weights, len(self), "item of the demand")
        else:
            given = checks.floats("weights", self._sizes)
            if np.ptp(self.dimensions):
                checks.warn(
                    "The demand mixes points, lines or polygons and has no weights, so one point "
                    "counts as much as one metre of line or one square metre; give weights."
                )
        if not given.any():
            raise ValueError("All weights are 0, so there is nothing to cover; give one above 0.")
        self._store(weights=given)

    def __len__(self) -> int:
        return len(self.geometry)

    @cached_property
    def shapes(self) -> NDArray[Any]:
        """(n,) each item as a Shapely geometry."""
        return shapely.points(self.geometry) if self.geometry.ndim == 2 else self.geometry

    @cached_property
    def dimensions(self) -> NDArray[np.intp]:
        """(n,) 0 for an item of points, 1 for lines and 2 for polygons."""
        if self.geometry.ndim == 2:
            return np.zeros(len(self), np.intp)
        return shapely.get_dimensions(self.geometry).astype(np.intp)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """(min x, min y, max x, max y)."""
        xy = self.geometry if self.geometry.ndim == 2 else shapely.get_coordinates(self.geometry)
        return tuple(np.append(xy.min(axis=0), xy.max(axis=0)).tolist())

    @cached_property
    def points(self) -> Parts:
        if self.geometry.ndim == 2:
            return Parts(self.geometry, np.arange(len(self)), np.ones(len(self)))
        items = np.flatnonzero(self.dimensions == POINTS)
        xy, owner = shapely.get_coordinates(self.geometry[items], return_index=True)
        return Parts(xy, items[owner], 1 / self._sizes[items[owner]])

    @cached_property
    def segments(self) -> Parts:
        items = np.flatnonzero(self.dimensions == LINES)
        lines, owner = shapely.get_parts(self._shapes_of(items), return_index=True)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        ends, lengths = np.stack([xy[:-1], xy[1:]], axis=1), np.hypot(*np.diff(xy, axis=0).T)
        kept = (line[:-1] == line[1:]) & (lengths > 0)
        items = items[owner[line[:-1][kept]]]
        return Parts(ends[kept], items, lengths[kept] / self._sizes[items])

    @cached_property
    def polygons(self) -> Parts:
        items = np.flatnonzero(self.dimensions == POLYGONS)
        return Parts(self._shapes_of(items), items, np.ones(len(items)))

    @cached_property
    def areas(self) -> Areas | None:
        """The polygons that have weight, with a mean of 1 per square metre; None without any."""
        shapes, weights = self.polygons.shapes, self.weights_of(self.polygons)
        if not weights.any():
            return None
        shapes, weights = shapes[weights > 0], weights[weights > 0]
        sizes = shapely.area(shapes)
        densities = weights / weights.sum() * sizes.sum() / sizes
        layers = tuple(zip(shapes, densities.tolist(), strict=True))
        return Areas(layers, tuple(shapely.total_bounds(shapes).tolist()), float(sizes.sum()))

    def weights_of(self, parts: Parts) -> Floats:
        """(p,) the weight of each part."""
        return self.weights[parts.items] * parts.shares

    def _shapes_of(self, items: NDArray[np.intp]) -> NDArray[Any]:
        return self.geometry[items] if len(items) else np.empty(0, object)

    @cached_property
    def _sizes(self) -> Floats:
        """(n,) each item's count of points, its length or its area."""
        if self.geometry.ndim == 2:
            return np.ones(len(self))
        measures = shapely.get_num_coordinates, shapely.length, shapely.area
        return np.choose(self.dimensions, [measure(self.geometry) for measure in measures])


def _checked_geometry(given: Any) -> NDArray[Any]:
    if hasattr(given, "columns") and "geometry" in given.columns:
        given = given["geometry"]
    if isinstance(given, shapely.Geometry):
        given = [given]
    if isinstance(given, str) or not np.iterable(given):
        raise ValueError(
            f"geometry is a {type(given).__name__}; give (n, 2) points, or Shapely points, lines "
            "or polygons."
        )
    is_numbers = hasattr(given, "columns") or (
        isinstance(given, np.ndarray) and given.dtype != object
    )
    entries: Any = given if is_numbers else list(given)
    if not 0 < len(entries) <= MAX_ITEMS:
        raise ValueError(f"The demand has {len(entries):,} items; give from 1 to {MAX_ITEMS:,}.")
    if is_numbers or not any(isinstance(entry, shapely.Geometry) for entry in entries):
        return checks.points("geometry", entries)
    shapes = np.fromiter(entries, np.object_, len(entries))
    # Single, finite points are the many, and need no more checking.
    is_plain = np.fromiter((type(s) is shapely.Point for s in shapes), bool, len(shapes))
    is_plain[is_plain] = (np.abs(shapely.bounds(shapes[is_plain])) <= checks.MAX_METRES).all(axis=1)
    for row in np.flatnonzero(~is_plain):
        _check_item(f"geometry[{row}]", shapes[row])
    shapes = shapely.force_2d(shapes)
    shapes.flags.writeable = False
    return shapes


def _check_item(name: str, shape: Any) -> None:
    if not isinstance(shape, shapely.Geometry):
        raise ValueError(
            f"{name} is a {type(shape).__name__} among Shapely geometries; give a Shapely point, "
            "line or polygon, or remove that row."
        )
    if isinstance(shape, shapely.GeometryCollection):
        raise ValueError(f"{name} is a GeometryCollection; give its parts as items of their own.")
    if shape.is_empty:
        raise ValueError(f"{name} is empty; remove that row.")
    valid_coordinates(name, shape)
    dimension = shapely.get_dimensions(shape)
    if dimension == POLYGONS:
        valid_shape(name, shape)
    elif dimension == LINES and shape.length == 0:
        raise ValueError(f"{name} is a line with no length; give it as a point, or remove it.")
