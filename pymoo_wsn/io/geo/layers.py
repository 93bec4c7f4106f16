"""What one file holds, still in its own coordinates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from pymoo_wsn.io.reading import listed
from pymoo_wsn.model.checks import MAX_METRES, MAX_VERTICES, Floats

FEATURE_ID = "feature id"
TITLES = ("name", "title", "label")  # the attributes that name a feature
MAX_NESTING = 64
MAX_VALUES = 10_000_000


@dataclass(kw_only=True)
class Layer:
    """Coordinates and what their file says about them.

    Args:
        name: The file, for messages.
        xy: (n, 2) coordinates, east first as far as the file tells.
        crs: None until the file, the user or `coordinate_systems.settle` has settled it.
        ordered: Whether the file tells which coordinate is which.
        presumed: Whether `crs` is only the format's default, which the user may overrule.
        metric: Whether the file names a unit of length.
        origin: Where in the file the coordinates are, for messages.
    """

    name: str
    xy: Floats
    crs: str | None = None
    ordered: bool = True
    presumed: bool = False
    metric: bool = False
    origin: str = ""
    notes: list[str] = field(default_factory=list)

    def swap(self) -> None:
        """Exchange the two coordinates."""
        self.xy = self.xy[:, ::-1].copy()


@dataclass(kw_only=True)
class NodeLayer(Layer):
    """Nodes. `ids` is None without an id column, and so are `mobile` and `heading` without theirs.

    A missing radius, heading or amount is NaN.

    Args:
        amounts: (n,) numbers for each further role that has a column, such as "height".
        may_be_elevations: Whether nothing says that the heights are above the ground.
        noun: What one of them is called in messages.
    """

    ids: tuple[str, ...] | None
    radius: Floats
    mobile: Any
    heading: Floats | None = None
    amounts: dict[str, Floats] = field(default_factory=dict)
    may_be_elevations: bool = False
    noun: str = "node"

    def id_of(self, row: int) -> str:
        """A node's id, else its number."""
        return self.ids[row] if self.ids else str(row + 1)

    def keep(self, rows: Any) -> None:
        """Drop all nodes but those at the indices `rows`."""
        self.xy, self.radius = self.xy[rows], self.radius[rows]
        self.ids = self.ids and tuple(self.ids[row] for row in rows)
        self.mobile = None if self.mobile is None else self.mobile[rows]
        self.heading = None if self.heading is None else self.heading[rows]
        self.amounts = {role: numbers[rows] for role, numbers in self.amounts.items()}


@dataclass(kw_only=True)
class AreaLayer(Layer):
    """Shapes whose corners are the rows of `xy`, each with a label and maybe a weight.

    Args:
        attributes: For each shape from a file, its attributes as the file has them.
        geodesic: The shapes whose edges are the shortest way on the ground, by index.
        unclosed: For each shape that may not be meant as an area, the reason to doubt it.
    """

    shapes: list[Any]
    labels: list[str]
    weights: list[Any]
    attributes: list[dict[str, Any]] = field(default_factory=list)
    geodesic: set[int] = field(default_factory=set)
    unclosed: dict[int, str] = field(default_factory=dict)

    def at(self, xy: Floats) -> list[Any]:
        """The polygons with `xy` for their corners."""
        return list(shapely.set_coordinates(np.array(self.shapes, dtype=object), xy))


class Feature(NamedTuple):
    """A Shapely geometry or None, its attributes, and the layer or folder that it is in.

    Args:
        folders: Where groups nest, as in KML, all that hold it, the outermost first.
        geodesic: Whether its format joins corners by the shortest way on the ground.
        unclosed: Whether it was open, and is closed here to make an area.
    """

    geometry: Any
    properties: dict[str, Any]
    group: str = ""
    crs: str | None = None
    presumed: bool = False
    metric: bool = False
    folders: tuple[str, ...] = ()
    geodesic: bool = False
    unclosed: bool = False

    @property
    def groups(self) -> list[str]:
        """Each name that chooses it: its layer, its folders, and paths such as Sensors/North."""
        depth = range(len(self.folders))
        paths = ["/".join(self.folders[i : j + 1]) for j in depth for i in range(j + 1)]
        return paths or [self.group] * bool(self.group)

    @property
    def title(self) -> str:
        """Its name, if it has one."""
        named = {key.lower(): value for key, value in self.properties.items()}
        return str(next(filter(None, map(named.get, TITLES)), ""))[:80]


def parts_of(geometry: Any) -> list[Any]:
    """The points, lines and polygons in a geometry, however they are collected."""
    if geometry is None or geometry.is_empty:
        return []
    if not hasattr(geometry, "geoms"):
        return [geometry]
    return [part for member in geometry.geoms for part in parts_of(member)]


def feature_layer(name: str, features: Sequence[Feature], origin: str) -> Layer:
    """The coordinates of features, which must share a coordinate system."""
    if len({feature.crs for feature in features}) > 1:
        raise ValueError(f"{name} mixes coordinate systems; choose one layer with --feature.")
    geometries = [feature.geometry for feature in features]
    if shapely.get_num_coordinates(geometries).sum() > MAX_VERTICES:
        raise ValueError(f"{name} is past the limit of {MAX_VERTICES:,} vertices; simplify it.")
    xy, owners = shapely.get_coordinates(geometries, return_index=True)
    for row in np.flatnonzero(~(np.abs(xy) <= MAX_METRES).all(axis=1)):
        label = features[owners[row]].title or owners[row] + 1
        raise ValueError(f"{name}, feature {label}: {tuple(xy[row].tolist())} is no position.")
    first = features[0]
    return Layer(
        name=name, xy=xy, crs=first.crs, presumed=first.presumed, metric=first.metric, origin=origin
    )


def passed_over(features: Sequence[Feature], wanted: str) -> list[str]:
    """A note that names the features, or their other parts, that are not of the kind wanted."""
    names = Counter(
        repr(one.title) if one.title else f"unnamed{f' in {one.group!r}' * bool(one.group)}"
        for one in features
    )
    shown = listed((name + f" ({count})" * (count > 1) for name, count in names.items()), 8)
    note = f"Passed over what is not {wanted} in {len(features):,} of its features: {shown}."
    return [note] * bool(features)


def too_many(path: Path, limit: str) -> ValueError:
    """The refusal of a file that is past a limit."""
    return ValueError(f"{path} is past the limit of {limit}; export only the site, simplified.")
