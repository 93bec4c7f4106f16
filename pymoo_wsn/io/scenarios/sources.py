"""Reads the files and lists that settings name, each still in its own coordinates."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pymoo_wsn.io.geo.layers import AreaLayer, Layer, NodeLayer
from pymoo_wsn.io.reading import Reading, switch
from pymoo_wsn.io.scenarios import sensing_keys, sinks
from pymoo_wsn.model import checks

if TYPE_CHECKING:
    from pymoo_wsn.io.geo.rasters import RasterLayer
    from pymoo_wsn.io.items import Items

SENSOR_SETTINGS = ("nodes", "stationary", "mobile")
_FOR_ONE_FILE = ("columns", "sheet", "where")


class Sources:
    """All of a site's input but its field.

    Attributes:
        nodes: By setting, the sensors and events that are listed, and not drawn or laid out.
        sites: Likewise the places where sensors may stand, if any.
        demand: What is to be covered, unless that is the raster `density`.
        terrain: The header of a file of heights, if any.
        sinks: A layer for each file, and the other sinks as they were given.
        picked: The setting of the file to which --columns, --sheet and --where apply.
    """

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._settings = settings
        tables = (*SENSOR_SETTINGS, "events", "sites", "demand", "sink")
        self.picked = next((name for name in tables if _is_file(name, settings.get(name))), None)
        layers = {name: self._nodes(name) for name in (*SENSOR_SETTINGS, "events")}
        self.nodes = {name: layer for name, layer in layers.items() if layer}
        self.sites = self._sites()
        self.density: RasterLayer | None = None
        self.demand = self._demand()
        self.terrain: RasterLayer | None = None
        if isinstance(terrain := settings.get("terrain"), str | os.PathLike):
            from pymoo_wsn.io.geo.rasters import raster_layer

            self.terrain = raster_layer(terrain, settings.get("crs"))
        with self._own_reading("sink", ()) as reading:
            self.sinks = sinks.read_sinks(settings["sink"], reading) if "sink" in settings else []

    @property
    def selects(self) -> bool:
        """Whether the sites are points to choose among."""
        return "sites" in self._settings and not (
            self.sites and isinstance(self.sites.layer, AreaLayer)
        )

    @property
    def places(self) -> list[Layer]:
        """Results come back in the coordinates of the first, so a file goes before typed points."""
        items = [one.layer for one in (self.sites, self.demand) if one]
        return sorted([*self.nodes.values(), *items], key=lambda layer: not layer.origin)

    @property
    def others(self) -> list[Layer]:
        """The layers that have the last say in the site's coordinates."""
        files = [sink for sink in self.sinks if isinstance(sink, Layer)]
        return [*filter(None, [self.terrain, self.density]), *files]

    def largest_radius(self) -> float:
        """0 if none is given, which is refused later."""
        names = ("radius", "site_radius")
        given = [checks.floats(name, self._settings.get(name, 0)).ravel() for name in names]
        given += [layer.radius for layer in self.nodes.values()]
        given += [self.sites.columns.get("radius", np.empty(0))] if self.sites else []
        radii = np.concatenate(given)
        return float(radii[np.isfinite(radii)].max(initial=0))

    def _reading(self, name: str, roles: tuple[str, ...]) -> Reading:
        settings = self._settings
        keys = ("crs", "encoding", "decimal", *_FOR_ONE_FILE * self._takes_columns(name))
        options = {key: settings.get(key) for key in keys if (key, name) != ("where", "events")}
        skip = switch("skip_incomplete", settings.get("skip_incomplete"))
        return Reading(
            **options, skip_incomplete=skip, roles=roles, on_terrain="terrain" in settings
        )

    def _takes_columns(self, name: str) -> bool:
        return name in (*SENSOR_SETTINGS, "events", self.picked)

    @contextmanager
    def _own_reading(self, name: str, roles: tuple[str, ...]) -> Iterator[Reading]:
        """A reader's advice to give --columns would reach another file, so that is said."""
        try:
            yield self._reading(name, roles)
        except ValueError as error:
            if self._takes_columns(name) or not any(f"--{k}" in str(error) for k in _FOR_ONE_FILE):
                raise
            raise ValueError(
                f"{error} Here --columns, --sheet and --where apply to the file of {self.picked} "
                "alone, so change this file's headings, or give FILE#SHEET or FILE#COLUMN=VALUE."
            ) from None

    def _sensor_roles(self) -> tuple[str, ...]:
        """A column is looked for only where it has a use, since others may mean anything by it."""
        settings = self._settings
        uses = {"heading": sensing_keys.is_directional(settings), "height": "terrain" in settings}
        return ("radius", *(role for role, is_used in uses.items() if is_used))

    def _nodes(self, name: str) -> NodeLayer | None:
        value = self._settings.get(name)
        if _is_file(name, value):
            from pymoo_wsn.io.nodes import node_layer
            from pymoo_wsn.io.scenarios.recorded import add_recorded

            battery = ("initial_energy",) * ("sink" in self._settings)
            roles = (*self._sensor_roles(), *battery) if name != "events" else ("radius",)
            layer = node_layer(value, self._reading(name, (*roles, "mobile")))
            add_recorded(layer, roles if name != "events" else (), self._settings)
            return layer
        if name == "nodes" and value is not None:
            raise ValueError(f"The nodes are a {type(value).__name__}; give a file or a DataFrame.")
        if np.isscalar(value) or isinstance(value, Mapping):
            return None
        xy = checks.points(name, value)
        radius = np.full(len(xy), np.nan)
        layer = NodeLayer(name=f"the {name} list", xy=xy, ids=None, radius=radius, mobile=None)
        return layer if len(xy) else None

    def _sites(self) -> "Items | None":
        value = self._settings.get("sites")
        is_laid_out = isinstance(value, Mapping) and "grid" in value
        if value is None or is_laid_out or isinstance(value, int | np.integer):
            return None
        from pymoo_wsn.io.items import described, dimensions

        items = self._items("sites", ("cost", *self._sensor_roles()), "site_cost")
        if isinstance(items.layer, AreaLayer) and not dimensions(items.layer).all():
            raise ValueError(
                f"The sites of {items.layer.name} are {described(items.layer)}. Points are chosen "
                "among, while sensors move freely on lines and polygons; give one sort, as with "
                "FILE#points, FILE#lines, FILE#polygons or FILE#NAME."
            )
        return items

    def _demand(self) -> "Items | None":
        value = self._settings.get("demand")
        if not is_demand(value):
            return None
        if isinstance(value, str | os.PathLike):
            from pymoo_wsn.io.geo import raster_files, rasters
            from pymoo_wsn.io.items import split_column

            name, column = split_column(os.fspath(value))
            if os.path.isfile(name) and raster_files.is_raster(Path(name)):
                if column is not None or "demand_weights" in self._settings:
                    raise ValueError(
                        f"{name} is a raster, whose values are the weights; name none."
                    )
                self.density = rasters.raster_layer(name, self._settings.get("crs"))
                return None
        return self._items("demand", ("weight",), "demand_weights")

    def _items(self, name: str, roles: tuple[str, ...], amounts: str) -> "Items":
        """The first role is that of FILE:COLUMN, and of a column that `amounts` names."""
        from pymoo_wsn.io import items

        value, column = self._settings[name], self._settings.get(amounts)
        if not _is_file(name, value):
            return items.typed_items(name, value)
        if not hasattr(value, "columns"):
            value, suffix = items.split_column(os.fspath(value))
            column = column if suffix is None else suffix
        named = {roles[0]: column} if isinstance(column, str) else {}
        with self._own_reading(name, roles) as reading:
            return items.read_items(value, reading, named)


def is_demand(value: Any) -> bool:
    """Whether the setting `demand` holds places to cover, and not the counts that events need."""
    is_list = isinstance(value, list | tuple) or (hasattr(value, "ndim") and value.ndim == 1)
    counts = value if is_list and len(value) else [value]
    return value is not None and not all(isinstance(count, Real) for count in counts)


def _is_file(name: str, value: Any) -> bool:
    if name == "sink" and isinstance(value, list | tuple):
        return any(_is_file(name, entry) for entry in value)
    is_name = sinks.names_a_file(value) if name == "sink" else isinstance(value, str | os.PathLike)
    return is_name or hasattr(value, "columns")
