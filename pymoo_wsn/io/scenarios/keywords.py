"""Shows the flat settings as the keywords that they are, in a signature and in its docstring."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from pymoo_wsn.io.scenarios import sensing_keys
from pymoo_wsn.io.scenarios.scenario_file import setting_names
from pymoo_wsn.sensing import registry

Function = TypeVar("Function", bound=Callable[..., Any])

_POSITIONS = "a count to draw at random, (n, 2) positions, a node file or {'grid': [columns, rows]}"
MEANINGS = {
    "description": "One line about the scenario.",
    "seed": "Draws the random positions; 0 by default.",
    "k": "How many sensors must cover a point; 1 by default.",
    "max_move": "The farthest that a mobile sensor may go, in metres.",
    "travel": 'How sensors move: "around" walls and holes (the default with walls), or "straight".',
    "crs": 'The coordinate system of files that do not state one; "local" for plain metres.',
    "sensor_reliability": "The chance that one sensor works; with the next, it sets k.",
    "required_reliability": "The chance with which each point must be watched.",
    "field": 'An outline file (or FILE#NAME), "WIDTHxHEIGHT", (n, 2) corners or a Shapely polygon.',
    "size": "The side of a square field, in metres.",
    "width": "The width of a rectangular field, in metres.",
    "height": "The height of a rectangular field, in metres.",
    "feature": "The polygons to take from the field's file, as in `read_field`.",
    "union": "Whether polygons that lie on top of each other are joined into one field.",
    "obstacles": "Files or polygons to cut out of the field.",
    "preferred": "Areas that count more: files, or pairs of (file or polygon, weight).",
    "walls": "What blocks sight: files, Shapely lines or polygons, or the corners of lines.",
    "heading": (
        "Degrees clockwise from true north, or a compass point such as 'NE': one value, or one per "
        "sensor. A sensor that has none is aimed by the optimiser."
    ),
    "angle": "The full width of a sector in degrees. It implies that sensing model.",
    "sensing": f"The sensing model, one of {', '.join(registry.NAMES)}. The first is the default.",
    "radius": "The sensing radius in metres: one number, or one per sensor.",
    "nodes": "A node file or a DataFrame.",
    "stationary": f"The sensors that stay: {_POSITIONS}.",
    "mobile": "The sensors that may move, in the same forms.",
    "new": "How many new sensors to place.",
    "failed": "The ids of nodes to leave out.",
    "columns": "Which column of a node table has which role, as in `read_nodes`.",
    "sheet": "The sheet, layer or folder that holds the nodes.",
    "encoding": "The code page of a node table.",
    "decimal": 'The decimal mark, "point" or "comma".',
    "where": 'The rows of a node file to keep, as "COLUMN=VALUE", a list of those, or a dict.',
    "skip_incomplete": "Whether rows with no position are left out, rather than refused.",
    "inside_only": "Whether nodes, sites and demand outside the field are left out.",
    "radio_range": "The longest hop, in metres.",
    "sink": (
        'The base station: (x, y) in the coordinates of the input, "centre" or a node file; or a '
        "list of these."
    ),
    "initial_energy": "The joules in a battery whose file gives none: a number, or one per sensor.",
    "packet_bits": "The size of the packet that each sensor sends in a round.",
    "min_spacing": "The least distance from a free sensor to any other, in metres.",
    "terrain": "A raster file, a `Terrain`, or a dict of `cell` and `relief` to generate one.",
    "sensor_height": "Metres above the terrain: one number, or one per sensor; 2 by default.",
    "target_height": "Metres above the terrain of what is to be seen; 0 by default.",
    "sink_height": "Metres above the terrain; by default as high as the highest sensor.",
    "height_unit": 'The unit of the heights in the raster file: "m", "ft" or "us-ft".',
    "demand_weights": "The column that holds the weights of the demand, or one number per item.",
    "sites": (
        f"Where sensors may stand. Points are chosen among: {_POSITIONS}. Lines and polygons, from "
        "a file or Shapely, are the `allowed` places of a `Scenario`."
    ),
    "site_cost": "The column that holds the sites' costs, one number, or one per site.",
    "site_radius": "The radius at a site whose file gives none: one number, or one per site.",
    "max_cost": "The most that the chosen sites may cost.",
    **dict.fromkeys(("electronics", "amplifier", "exponent"), "The cost of a hop, as in `Radio`."),
    "wall_loss": "The decibels that a hop loses in each wall. By default a wall stops it.",
    "objectives": "The objectives, as in `DeploymentProblem`.",
    "movement": 'How moves add up: "rms", "mean", "total" or "max".',
    "min_coverage": "The least coverage, from 0 to 1.",
    "connected": "Whether every sensor must stay linked; 2 if also after any one has failed.",
    "grid": "The spacing of a raster on which to count coverage, in metres.",
    "events": "The positions of events, in the forms of `stationary`.",
    "demand": (
        'What is to be covered: a file or "FILE:COLUMN", a DataFrame, (n, 2) points, Shapely '
        "geometries or a `Demand`. With events, how many sensors an event needs: one number, or "
        "one per event."
    ),
    "battery": "The joules for moving: one number, one per mobile sensor, or {'low': , 'high': }.",
    "move_cost": "The joules that one metre of movement costs.",
}


class _Unchanged:
    def __repr__(self) -> str:
        return "<as in the scenario>"


UNCHANGED: Any = _Unchanged()


def _meaning(name: str) -> str:
    if name not in MEANINGS and (models := sensing_keys.owners().get(name)):
        classes = " and ".join(f"`{registry.model_class(model).__name__}`" for model in models)
        parameter = inspect.signature(registry.model_class(models[0])).parameters[name]
        optional = "None" in str(parameter.annotation)
        return f"As in {classes}." + ' The text "none" stands for its value None.' * optional
    return MEANINGS.get(name, "See docs/scenario-files.md.")


def with_settings(default: Any) -> Callable[[Function], Function]:
    """Lists each setting in place of ``**overrides``, and of ``{settings}`` in the docstring."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [one for one in signature.parameters.values() if one.kind is not one.VAR_KEYWORD]
        names = [name for name in setting_names() if name not in signature.parameters]
        kind = inspect.Parameter.KEYWORD_ONLY
        own += [inspect.Parameter(name, kind, default=default) for name in names]
        function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        lines = (f"{name}: {_meaning(name)}" for name in names)
        arguments = "\n".join(textwrap.fill(line, 92, subsequent_indent="    ") for line in lines)
        function.__doc__ = (inspect.getdoc(function) or "").replace(
            "    {settings}", textwrap.indent(arguments, "    ")
        )
        return function

    return decorate
