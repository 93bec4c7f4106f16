"""The geometry of a scenario's settings, brought into one plane of metres."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.fields import FieldSources
from pymoo_wsn.io.geo import coordinate_systems, proximity
from pymoo_wsn.io.geo.layers import NodeLayer
from pymoo_wsn.io.reading import Reading, switch
from pymoo_wsn.io.scenarios import sensing_keys
from pymoo_wsn.io.scenarios.scenario_file import TABLE_OPTIONS
from pymoo_wsn.io.scenarios.site import unused_ids
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field, Shape

_SENSOR_SETTINGS = ("nodes", "stationary", "mobile")


@dataclass(frozen=True)
class Sensors:
    """Placed sensors in metres, the stationary first. What no file gave is NaN."""

    ids: tuple[str, ...]
    xy: Floats
    radius: Floats
    mobile: Any
    heading: Floats  # degrees from true north


class Layout:
    """Reads the files that the settings name, and settles their coordinate systems together."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        layers = {name: self._layer(name) for name in (*_SENSOR_SETTINGS, "events")}
        self._layers = {name: layer for name, layer in layers.items() if layer}
        areas = FieldSources(settings)
        # Results come back in the coordinates of the first, so a file goes before typed points.
        nodes = sorted(self._layers.values(), key=lambda layer: not layer.origin)
        self._radius = self._largest_radius()
        self.projection = coordinate_systems.settle(
            nodes, areas.layers, settings.get("crs"), self._radius
        )
        # Notes go into reports that people send on, so they leave out the files' folders.
        self.notes = [
            note.replace(layer.name, os.path.basename(layer.name))
            for layer in (*nodes, *areas.layers)
            for note in layer.notes
        ]
        if self.projection:
            self.notes.append(self.projection.describe())
        self.field: Field = areas.field(self.projection, self.notes, self._around_nodes)
        self._place_nodes(has_outline=areas.outline is not None)
        if self.projection:
            points = [coordinate_systems.in_metres(layer, self.projection) for layer in nodes]
            points.append(shapely.get_coordinates(self.field.polygon))
            self.notes += self.projection.distortion(np.concatenate(points))

    def sensors(self, rng: np.random.Generator, default_mobile: bool) -> Sensors:
        """All placed sensors; random ones are drawn stationary first."""
        ids: list[str | None] = []
        xy, radius, mobile = [np.empty((0, 2))], [np.empty(0)], [np.empty(0, dtype=bool)]
        heading = [np.empty(0)]
        for name in _SENSOR_SETTINGS:
            points = self._points(name, rng)
            layer = self._layers.get(name)
            count = len(points)
            xy.append(points)
            ids += layer.ids if layer and layer.ids else [None] * count
            radius.append(layer.radius if layer else np.full(count, np.nan))
            mobile.append(np.broadcast_to(self._mobility(name, default_mobile), count))
            faces = layer.heading if layer else None
            heading.append(np.full(count, np.nan) if faces is None else faces)
        names = _completed(ids)
        order = np.argsort(np.concatenate(mobile), kind="stable")
        columns = (np.concatenate(column)[order] for column in (xy, radius, mobile, heading))
        return Sensors(tuple(names[index] for index in order), *columns)

    def events(self, rng: np.random.Generator) -> Floats | None:
        """The events' positions, if there are any."""
        return self._points("events", rng) if "events" in self._settings else None

    def sink(self, value: Any) -> tuple[float, float]:
        """The sink in metres, from "centre", "X,Y" or a pair in the input's coordinates."""
        if isinstance(value, str) and value.strip().lower() in ("centre", "center"):
            given = shapely.centroid(self.field.polygon).coords[0]
        else:
            given = proximity.place_sink(value, self.field, self.projection, self.notes)
        x, y = self.field.ground.set_outside(np.array([given]))[0].tolist()
        if shift := math.dist(given, (x, y)):
            self.notes.append(
                f"The sink was in or on a wall, and was set {shift:.3g} m away, just outside the "
                "nearest face."
            )
        return x, y

    def gaps(self, xy: Floats) -> Floats:
        """How far each point is outside the field."""
        return proximity.gaps_to(self.field, xy)

    def _layer(self, name: str) -> NodeLayer | None:
        """The points of a file or a list; None where they are to be drawn or laid out."""
        value = self._settings.get(name)
        if isinstance(value, str | os.PathLike) or hasattr(value, "columns"):
            from pymoo_wsn.io.nodes import node_layer

            options = {key: self._settings.get(key) for key in (*TABLE_OPTIONS, "crs")}
            where = self._settings.get("where") if name in _SENSOR_SETTINGS else None
            skip = switch("skip_incomplete", self._settings.get("skip_incomplete"))
            faces = name in _SENSOR_SETTINGS and sensing_keys.is_directional(self._settings)
            reading = Reading(**options, where=where, skip_incomplete=skip, headings=faces)
            return node_layer(value, reading)
        if name == "nodes" and value is not None:
            raise ValueError(f"The nodes are a {type(value).__name__}; give a file or a DataFrame.")
        if np.isscalar(value) or isinstance(value, Mapping):
            return None
        xy = checks.points(name, value)
        radius = np.full(len(xy), np.nan)
        layer = NodeLayer(name=f"the {name} list", xy=xy, ids=None, radius=radius, mobile=None)
        return layer if len(xy) else None

    def _largest_radius(self) -> float:
        """0 if none is given, which is refused later."""
        given = checks.floats("radius", self._settings.get("radius", 0)).ravel()
        radii = np.concatenate([given, *(layer.radius for layer in self._layers.values())])
        return float(radii[np.isfinite(radii)].max(initial=0))

    def _mobility(self, name: str, default_mobile: bool) -> Any:
        layer = self._layers.get(name)
        if name != "nodes" or layer is None:
            return name == "mobile"
        if layer.mobile is not None:
            return layer.mobile
        kind = "mobile" if default_mobile else "stationary, as sensors are being added"
        self.notes.append(f"There is no mobile column, so all nodes are {kind}.")
        return default_mobile

    def _points(self, name: str, rng: np.random.Generator) -> Floats:
        if name in self._layers:
            return coordinate_systems.in_metres(self._layers[name], self.projection)
        value = self._settings.get(name, 0)
        if isinstance(value, Mapping):
            return _grid_points(name, value, self.field.polygon)
        count = checks.whole(name, value, 0, checks.MAX_SENSORS) if np.isscalar(value) else 0
        return _random_points(count, self.field, rng)

    def _around_nodes(self, hull: Shape | None) -> Shape | None:
        """A box around the nodes, unless there are none or the walls' `hull` holds most of them."""
        given = [
            coordinate_systems.in_metres(layer, self.projection) for layer in self._layers.values()
        ]
        if not given or (hull and np.mean(_is_within(hull, np.concatenate(given))) >= 0.5):
            return None
        if self._radius <= 0:
            checks.positive("radius", self._settings.get("radius", 1))
            raise ValueError("No sensing radius is given; give --radius in metres.")
        for layer, xy in zip(self._layers.values(), given, strict=True):
            proximity.check_together(layer, xy, self._radius)
        xy = np.concatenate(given)
        low, high = xy.min(axis=0) - self._radius, xy.max(axis=0) + self._radius
        width, height = high - low
        self.notes.append(
            f"No field was given, so it is the nodes' bounding box with {self._radius:g} m (the "
            f"sensing radius) added all round: {width:,.1f} x {height:,.1f} m. --field sets "
            "another."
        )
        return shapely.box(*low, *high)

    def _place_nodes(self, has_outline: bool) -> None:
        """Leave out or report the nodes that are outside the field."""
        inside_only = switch("inside_only", self._settings.get("inside_only"))
        if inside_only and not has_outline:
            raise ValueError("--inside-only needs an outline; give one with --field.")
        files = [name for name, layer in self._layers.items() if layer.origin]
        if self._settings.get("where") and not set(files) & set(_SENSOR_SETTINGS):
            raise ValueError(
                "--where picks rows of a node file, but none is given; to pick polygons of the "
                "field, give --feature ATTRIBUTE=VALUE."
            )
        idle = [f"--{key}" for key in ("columns", "sheet", "encoding") if key in self._settings]
        if idle and not files:
            self.notes.append(f"Not used, as there is no node file: {', '.join(idle)}.")
        for name, layer in self._layers.items():
            sensors = name in _SENSOR_SETTINGS
            if inside_only and sensors:
                self.notes += proximity.keep_inside(layer, self.field, self.projection)
            self.notes += proximity.check_near(
                layer, self.field, self.projection, self._radius, sensors
            )


def _is_within(shape: Shape, xy: Floats) -> Any:
    return shapely.dwithin(shape, shapely.points(xy), proximity.ON_EDGE)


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
