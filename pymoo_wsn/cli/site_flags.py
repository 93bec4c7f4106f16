"""The flags that describe a site, which `optimize` and `evaluate` share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pymoo_wsn.sensing import registry

if TYPE_CHECKING:
    from pymoo_wsn.io.scenarios.site import Site


def flag(section: str, metavar: str | None, text: str, *names: str) -> Any:
    """An option under a heading of the help."""
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=section)


_field = functools.partial(flag, "Field")
_cover = functools.partial(flag, "What to cover")
_sight = functools.partial(flag, "Walls and terrain")
_sensors = functools.partial(flag, "Sensors")
_sensing = functools.partial(flag, "Sensing")
_radio = functools.partial(flag, "Radio")
_reading = functools.partial(flag, "Reading files")


@dataclass(frozen=True)
class SiteFlags:
    """Each is named as the setting of `load_site` that it gives; None or False is not given."""

    field: Annotated[
        str | None, _field("FILE[#NAME]|WxH", "The outline, or a rectangle in metres: 41x32.")
    ] = None
    feature: Annotated[
        list[str] | None,
        _field("NAME", "Polygons to use, by name, number, layer or KEY=VALUE. Repeatable."),
    ] = None
    union: Annotated[
        bool, _field(None, "Join polygons that lie on top of each other.", "--union")
    ] = False
    obstacles: Annotated[
        list[str] | None, _field("FILE[#NAME]", "Areas to cut out of the field. Repeatable.")
    ] = None
    preferred: Annotated[
        list[str] | None,
        _cover("FILE[#NAME][:WEIGHT]", "Areas that count WEIGHT times. Repeatable."),
    ] = None
    demand: Annotated[
        str | None,
        _cover("FILE[#NAME][:COLUMN]", "Points, lines, polygons or a raster, with their weights."),
    ] = None
    k: Annotated[
        int | None, _cover("N", "How many sensors must cover a point; 1 by default.", "--k")
    ] = None
    walls: Annotated[
        list[str] | None,
        _sight("FILE[#NAME]", "Lines and solids that block sight, radio and moves. Repeatable."),
    ] = None
    terrain: Annotated[
        str | None, _sight("FILE", "Heights of the ground: GeoTIFF, ESRI ASCII or .hgt.")
    ] = None
    sensor_height: Annotated[
        float | None, _sight("METRES", "The sensors' height above the terrain; 2 by default.")
    ] = None
    target_height: Annotated[
        float | None, _sight("METRES", "The height of what is to be seen; 0 by default.")
    ] = None
    sink_height: Annotated[
        float | None, _sight("METRES", "The sinks' height; by default that of the highest sensor.")
    ] = None
    add: Annotated[
        str | None, _sensors("N|auto", "New sensors to place; auto finds the fewest that suffice.")
    ] = None
    sites: Annotated[
        str | None,
        _sensors(
            "FILE[#NAME][:COLUMN]", "Candidate sites with their costs, or shapes to stand on."
        ),
    ] = None
    failed: Annotated[
        list[str] | None, _sensors("ID,ID", "Nodes that have failed, and are left out. Repeatable.")
    ] = None
    min_spacing: Annotated[
        float | None, _sensors("METRES", "The smallest distance between two sensors.")
    ] = None
    max_move: Annotated[
        float | None, _sensors("METRES", "The farthest that a mobile sensor may go.")
    ] = None
    travel: Annotated[
        str | None, _sensors("WAY", "around (the default with walls), or straight for what flies.")
    ] = None
    radius: Annotated[
        str | None,
        _sensing("METRES|auto", "The sensing radius; auto finds the smallest that suffices."),
    ] = None
    sensing: Annotated[
        str | None, _sensing("MODEL", f"One of {', '.join(registry.NAMES)}; by default the first.")
    ] = None
    # One flag for each of its entries; the registry of sensing models says which there are.
    model_parameters: Mapping[str, str | None] | None = None
    sink: Annotated[
        list[str] | None,
        _radio("X,Y|FILE", "A base station in the input's coordinates, or centre. Repeatable."),
    ] = None
    radio_range: Annotated[float | None, _radio("METRES", "The longest possible hop.")] = None
    wall_loss: Annotated[
        float | None, _radio("DB", "The loss in each wall; by default a wall stops a hop.")
    ] = None
    initial_energy: Annotated[
        float | None, _radio("JOULES", "The energy in a battery; 0.5 by default.")
    ] = None
    crs: Annotated[
        str | None, _reading("CODE", "A coordinate system, as EPSG:32631, or local for metres.")
    ] = None
    columns: Annotated[
        str | None, _reading("ROLES", "Which column is which: lat=2,lon=3,id=Name or id,x,y.")
    ] = None
    sheet: Annotated[str | None, _reading("NAME", "A sheet, layer or KML folder.")] = None
    encoding: Annotated[str | None, _reading("NAME", "The text encoding, such as cp1252.")] = None
    decimal: Annotated[str | None, _reading("MARK", "The decimal mark: point or comma.")] = None
    height_unit: Annotated[
        str | None, _reading("UNIT", "The unit of the terrain's heights: m, ft or us-ft.")
    ] = None
    where: Annotated[
        list[str] | None, _reading("COLUMN=VALUE", "Keep only these nodes. Repeatable.")
    ] = None
    skip_incomplete: Annotated[
        bool, _reading(None, "Leave out rows that have no position.", "--skip-incomplete")
    ] = False
    inside_only: Annotated[
        bool, _reading(None, "Leave out what is outside the field.", "--inside-only")
    ] = False

    @property
    def auto(self) -> bool:
        """Whether the number of new sensors is to be found."""
        return self.add is not None and self.add.lower() == "auto"

    @property
    def auto_radius(self) -> bool:
        """Whether the radius is to be found."""
        return self.radius is not None and self.radius.lower() == "auto"

    def load(self, source: str | None, **options: Any) -> "Site":
        """The site of `source` with these flags and the problem's `options`."""
        from pymoo_wsn.io.scenarios.loading import load_site
        from pymoo_wsn.io.scenarios.open_radius import TO_BE_FOUND
        from pymoo_wsn.model.scenario import MAX_DEGREE

        if self.auto and self.auto_radius:
            raise ValueError(
                "--radius auto and --add auto cannot both be found; give one a number."
            )
        settings = {
            name: None if value is False or value == [] else value
            for name, value in asdict(self).items()
        }
        for name, text in (settings.pop("model_parameters") or {}).items():
            settings[name] = None if text is None else _number_or_text(text)
        settings["failed"] = ",".join(self.failed) if self.failed else None
        # Each in a list of its own, so that two lone numbers do not make a point.
        settings["sink"] = [[one] for one in self.sink] if self.sink else None
        if self.auto:
            settings["add"] = MAX_DEGREE  # Enough for any k, until the count is known.
        elif self.add is not None:
            if not self.add.isdecimal():
                raise ValueError(f"--add is {self.add!r}; give a whole number, or auto.")
            settings["add"] = int(self.add)
        if self.auto_radius:
            settings["radius"] = TO_BE_FOUND
        elif self.radius is not None:
            settings["radius"] = _number_or_text(self.radius)
            if isinstance(settings["radius"], str):
                raise ValueError(f"--radius is {self.radius!r}; give a number of metres, or auto.")
        return load_site(source, **settings, **options)


def _number_or_text(text: str) -> float | str:
    """The model itself judges a text, such as "none"."""
    try:
        return float(text)
    except ValueError:
        return text


def with_site_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the fields of `SiteFlags` in place of the command's parameter `flags`."""
    of_models = {
        name: inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, _sensing(*described, f"--{name.replace('_', '-')}")],
        )
        for name, described in registry.flags().items()
    }
    fields: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(SiteFlags).parameters.items():
        fields |= of_models if name == "model_parameters" else {name: parameter}

    @functools.wraps(command)
    def collect(**given: Any) -> None:
        values = {name: given.pop(name) for name in fields}
        model_parameters = {name: values.pop(name) for name in of_models}
        command(flags=SiteFlags(**values, model_parameters=model_parameters), **given)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for own in inspect.signature(command).parameters.values()
        for parameter in (fields.values() if own.name == "flags" else [own])
    ]
    collect.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    collect.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return collect
