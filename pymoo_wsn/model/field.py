"""The area to cover."""

import dataclasses
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from pymoo_wsn.model import checks
from pymoo_wsn.model.ground import Ground
from pymoo_wsn.model.shapes import Shape, polygons_of, valid_shape
from pymoo_wsn.model.terrain import Terrain

_WEIGHTS = (1e-6, 1e6)  # Layers add and subtract, so a wider spread would be lost in rounding.


@dataclass(frozen=True)
class Field(checks.Immutable):
    """A site outline in metres.

    Args:
        polygon: A Shapely Polygon or MultiPolygon. Holes are obstacles: no sensor stands in one
            and it is no area to cover, but it does not block sensing.
        preferred: Pairs of (polygon, weight). A square metre there counts `weight` times in
            coverage; where two overlap, the larger weight holds.
        walls: Shapely lines or polygons, one or a list. They block sight, radio and moves, and
            may touch or overlap. A polygon is also cut out of the field.
        terrain: The heights of the ground under the whole field. Hills block sight and radio.

    Attributes:
        polygon: The area to cover: the outline without its holes and solid walls.
        walls: A tuple of single lines and polygons, or None.
        ground: What blocks sight, a hop or a move. Its `outline` is the polygon as it was given.

    Raises:
        ValueError: If a shape is not valid or has too many vertices, a preferred area lies outside
            the field, the walls miss the field or fill it, or the field is off the terrain.

    Example:
        >>> import shapely
        >>> wsn.Field.rectangle(100, 50, walls=shapely.box(10, 10, 30, 20)).area
        4800.0
    """

    polygon: Shape
    preferred: Sequence[tuple[Shape, float]] = ()
    _: KW_ONLY
    walls: Any = None
    terrain: Terrain | None = None

    def __post_init__(self) -> None:
        ground = Ground(valid_shape("The field's outline", self.polygon), self.walls, self.terrain)
        polygon = ground.area
        if not np.iterable(self.preferred):
            raise ValueError(
                f"preferred is a {type(self.preferred).__name__}; give a list of "
                "(polygon, weight) pairs."
            )
        preferred = []
        for index, entry in enumerate(self.preferred):
            name = f"preferred[{index}]"
            if not isinstance(entry, tuple | list) or len(entry) != 2:
                raise ValueError(f"{name} is {entry!r:.60}; give a (polygon, weight) pair.")
            shape = valid_shape(name, entry[0])
            if shape.intersection(polygon).area == 0:
                raise ValueError(f"{name} lies outside the field; move it inside or remove it.")
            preferred.append((shape, checks.number(f"The weight of {name}", entry[1], *_WEIGHTS)))
        self._store(polygon=polygon, preferred=tuple(preferred), walls=ground.walls or None)
        self._store(ground=ground)

    @classmethod
    def rectangle(
        cls,
        width: float,
        height: float,
        preferred: Sequence[tuple[Shape, float]] = (),
        *,
        walls: Any = None,
        terrain: Terrain | None = None,
    ) -> Self:
        """A rectangle with its corner at the origin.

        Args:
            width: Metres along x.
            height: Metres along y.
            preferred: As for `Field`.
            walls: As for `Field`.
            terrain: As for `Field`.
        """
        width, height = checks.positive("width", width), checks.positive("height", height)
        return cls(shapely.box(0, 0, width, height), preferred, walls=walls, terrain=terrain)

    def with_preferred(self, preferred: Sequence[tuple[Shape, float]]) -> Self:
        """The same ground with other preferred areas."""
        return dataclasses.replace(self, polygon=self.ground.outline, preferred=preferred)

    @cached_property
    def ground(self) -> Ground:
        """What blocks sight, a hop or a move."""
        return Ground(self.polygon, self.walls, self.terrain)

    @cached_property
    def area(self) -> float:
        """Square metres, without the holes and solid walls."""
        return float(self.polygon.area)

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """(min x, min y, max x, max y)."""
        return self.polygon.bounds

    @cached_property
    def is_rectangle(self) -> bool:
        """Whether the field fills its bounding box."""
        return bool(self.polygon.equals(self.polygon.envelope))

    @cached_property
    def layers(self) -> tuple[tuple[Shape, float], ...]:
        """(shape, weight) pairs whose weights add up, at each point, to that point's weight."""
        layers = [(self.polygon, 1.0)]
        free = self.polygon
        for weight in sorted({weight for _, weight in self.preferred}, reverse=True):
            shape = shapely.union_all([s for s, w in self.preferred if w == weight])
            part = polygons_of(free.intersection(shape))
            free = polygons_of(free.difference(shape))
            if weight != 1 and not part.is_empty:
                layers.append((part, weight - 1.0))
        return tuple(layers)

    @cached_property
    def weighted_area(self) -> float:
        """The area with each square metre counted at its weight."""
        return sum(shape.area * weight for shape, weight in self.layers)
