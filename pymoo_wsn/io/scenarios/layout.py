"""The geometry of a scenario's settings, brought into one plane of metres."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from pymoo_wsn.io.fields import FieldSources
from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.reading import switch
from pymoo_wsn.io.scenarios import places, sinks
from pymoo_wsn.io.scenarios.default_field import default_outline
from pymoo_wsn.io.scenarios.site import unused_ids
from pymoo_wsn.io.scenarios.sources import SENSOR_SETTINGS, Sources
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field, Shape

if TYPE_CHECKING:
    from pymoo_wsn.io.items import Items


@dataclass(frozen=True)
class Sensors:
    """Placed sensors in metres, the stationary first. What no file gave is NaN."""

    ids: tuple[str, ...]
    xy: Floats
    radius: Floats
    mobile: Any
    heading: Floats  # degrees from true north
    height: Floats
    initial_energy: Floats


class Layout:
    """Reads the files that the settings name, and settles their coordinate systems together."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        self.sources = sources = Sources(settings)
        nodes, areas = sources.places, FieldSources(settings)
        self._radius, self.has_outline = sources.largest_radius(), areas.outline is not None
        self.projection = coordinate_systems.settle(
            nodes, areas.layers, settings.get("crs"), self._radius, others=sources.others
        )
        # Notes go into reports that people send on, so they leave out the files' folders.
        self.notes = [
            note.replace(layer.name, os.path.basename(layer.name))
            for layer in (*nodes, *areas.layers, *sources.others)
            for note in layer.notes
        ]
        if self.projection:
            self.notes.append(self.projection.describe())
        default = partial(default_outline, settings, sources, self.projection, self.notes)
        self.field: Field = areas.field(self.projection, self.notes, default)
        self._inside_only = switch("inside_only", settings.get("inside_only"))
        self._place_nodes()
        if self.projection:
            points = [coordinate_systems.in_metres(layer, self.projection) for layer in nodes]
            points.append(shapely.get_coordinates(self.field.polygon))
            self.notes += self.projection.distortion(np.concatenate(points))

    def sensors(self, rng: np.random.Generator, default_mobile: bool) -> Sensors:
        """All placed sensors; random ones are drawn stationary first."""
        ids: list[str | None] = []
        xy, radius, mobile = [np.empty((0, 2))], [np.empty(0)], [np.empty(0, dtype=bool)]
        heading, masts, joules = [np.empty(0)], [np.empty(0)], [np.empty(0)]
        for name in SENSOR_SETTINGS:
            points = self.points(name, rng)
            layer = self.sources.nodes.get(name)
            count = len(points)
            xy.append(points)
            ids += layer.ids if layer and layer.ids else [None] * count
            radius.append(layer.radius if layer else np.full(count, np.nan))
            mobile.append(np.broadcast_to(self._mobility(name, default_mobile), count))
            faces = layer.heading if layer else None
            heading.append(np.full(count, np.nan) if faces is None else faces)
            for role, column in (("height", masts), ("initial_energy", joules)):
                column.append((layer.amounts if layer else {}).get(role, np.full(count, np.nan)))
        names = _completed(ids)
        order = np.argsort(np.concatenate(mobile), kind="stable")
        parts = (xy, radius, mobile, heading, masts, joules)
        columns = (np.concatenate(column)[order] for column in parts)
        return Sensors(tuple(names[index] for index in order), *columns)

    def sinks(self) -> Floats | None:
        """(s, 2) metres, if there are any sinks."""
        given = self.sources.sinks
        return sinks.placed_sinks(given, self.field, self.projection, self.notes) if given else None

    def placed(self, items: "Items", noun: str) -> tuple[Any, Any]:
        """Demand or sites in metres, and the indices of those that are kept."""
        field, radius, inside_only = self.field, self._radius, self._inside_only
        return places.placed(items, noun, field, self.projection, radius, inside_only, self.notes)

    def _mobility(self, name: str, default_mobile: bool) -> Any:
        layer = self.sources.nodes.get(name)
        if name != "nodes" or layer is None:
            return name == "mobile"
        if layer.mobile is not None:
            return layer.mobile
        kind = "mobile" if default_mobile else "stationary, as sensors are being added"
        self.notes.append(f"There is no mobile column, so all nodes are {kind}.")
        return default_mobile

    def points(self, name: str, rng: np.random.Generator) -> Floats:
        """The positions of a setting, as they are listed, laid out on a grid or drawn."""
        if name in self.sources.nodes:
            return coordinate_systems.in_metres(self.sources.nodes[name], self.projection)
        value = self._settings.get(name, 0)
        if isinstance(value, Mapping):
            return _grid_points(name, value, self.field.polygon)
        count = checks.whole(name, value, 0, checks.MAX_SENSORS) if np.isscalar(value) else 0
        return _random_points(count, self.field, rng)

    def _place_nodes(self) -> None:
        """Leave out or report the nodes that are outside the field."""
        if self._inside_only and not self.has_outline:
            raise ValueError("--inside-only needs an outline; give one with --field.")
        if self._settings.get("where") and self.sources.picked in (None, "events"):
            raise ValueError(
                "--where picks rows of a node file, but none is given; to pick polygons of the "
                "field, give --feature ATTRIBUTE=VALUE."
            )
        idle = [f"--{key}" for key in ("columns", "sheet", "encoding") if key in self._settings]
        if idle and not self.sources.picked:
            self.notes.append(f"Not used, as there is no node file: {', '.join(idle)}.")
        for name, layer in self.sources.nodes.items():
            sensors = name in SENSOR_SETTINGS
            if self._inside_only and sensors:
                self.notes += proximity.keep_inside(layer, self.field, self.projection)
            self.notes += proximity.check_near(
                layer, self.field, self.projection, self._radius, sensors
            )


def _completed(ids: list[str | None]) -> list[str]:
    """Sensors without an id are numbered by their place, unless that number is another's id."""
    taken: set[str] = set()
    for name in filter(None, ids):
        if name in taken:
            raise ValueError(f"The id {name!r} is in two node files; give each node its own.")
        taken.add(name)
    spare = iter(unused_ids("node", ids.count(None) if taken else 0, tuple(taken)))
    return [
        name or (next(spare) if str(place) in taken else str(place))
        for place, name in enumerate(ids, 1)
    ]


def _random_points(count: int, field: Field, rng: np.random.Generator) -> Floats:
    low, high = np.reshape(field.bounds, (2, 2))
    if field.is_rectangle:
        return low + rng.random((count, 2)) * (high - low)
    share = field.area / np.prod(high - low)
    if count / share > 1e8:
        raise ValueError(
            f"The field fills only {share:.1e} of its bounding box, too little to draw {count:,} "
            "random positions in; list the positions."
        )
    found = np.empty((0, 2))
    while len(found) < count:
        batch = low + rng.random((min(int(count / share) + 16, 1_000_000), 2)) * (high - low)
        found = np.concatenate([found, batch[shapely.contains_xy(field.polygon, *batch.T)]])
    return found[:count]


def _grid_points(name: str, value: Mapping[str, Any], polygon: Shape) -> Floats:
    if (
        set(value) != {"grid"}
        or not isinstance(value["grid"], list | tuple)
        or len(value["grid"]) != 2
    ):
        raise ValueError(
            f"{name} is {value!r:.60}; give a count, a list of [x, y], a file name or "
            "{grid = [columns, rows]}."
        )
    columns = checks.whole("The grid's columns", value["grid"][0], 1, checks.MAX_SENSORS)
    rows = checks.whole("The grid's rows", value["grid"][1], 1, checks.MAX_SENSORS // columns)
    low, high = np.reshape(polygon.bounds, (2, 2))
    cells = np.stack(np.meshgrid(np.arange(columns), np.arange(rows)), axis=-1).reshape(-1, 2)
    centres = low + (cells + 0.5) * (high - low) / (columns, rows)
    return centres[shapely.intersects_xy(polygon, *centres.T)]
