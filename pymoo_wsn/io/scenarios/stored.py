"""A scenario as plain JSON values that refer to no file."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from shapely.geometry import mapping, shape

from pymoo_wsn.io.scenarios.packing import pack_numbers, pack_shapes, unpack_numbers, unpack_shapes
from pymoo_wsn.model.demand import Demand
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.radio import Radio, arguments_of
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.terrain import Terrain
from pymoo_wsn.sensing import stored as stored_sensing

_AS_THEY_ARE = ("stationary", "mobile", "new", "k")


def to_dict(scenario: Scenario) -> dict[str, Any]:
    """What the first release does not know is stored only where it is in use."""
    ground, later = scenario.field.ground, dict[str, Any]()
    if ground.walls:
        later["walls"] = [mapping(wall) for wall in ground.walls]
    if ground.walls or scenario.travel != "straight":
        later["travel"] = scenario.travel
    if (terrain := ground.terrain) is not None:
        given = {one.name: getattr(terrain, one.name) for one in dataclasses.fields(terrain)}
        later["terrain"] = given | {"heights": pack_numbers(terrain.heights)}
    if (demand := scenario.demand) is not None:
        later["demand"] = {"weights": pack_numbers(demand.weights)} | (
            {"points": pack_numbers(demand.geometry.T)}
            if demand.geometry.ndim == 2
            else {"shapes": pack_shapes(demand.geometry.copy())}
        )
    if scenario.allowed is not None:
        later["allowed"] = pack_shapes(scenario.allowed)
    if scenario.min_spacing is not None:
        later["min_spacing"] = scenario.min_spacing
    return {
        "field": mapping(ground.outline),
        **later,
        "preferred": [[mapping(area), weight] for area, weight in scenario.field.preferred],
        "sensing": stored_sensing.to_dict(scenario.sensing),
        **{key: getattr(scenario, key) for key in _AS_THEY_ARE},
        "radio": scenario.radio and arguments_of(scenario.radio),
        "max_move": scenario.max_move,
    }


def from_dict(stored: Mapping[str, Any]) -> Scenario:
    """The inverse of `to_dict`."""
    preferred = [(shape(area), weight) for area, weight in stored["preferred"]]
    walls = [shape(wall) for wall in stored.get("walls", ())]
    if (terrain := stored.get("terrain")) is not None:
        terrain = Terrain(**terrain | {"heights": unpack_numbers(terrain["heights"])})
    return Scenario(
        Field(shape(stored["field"]), preferred, walls=walls, terrain=terrain),
        stored_sensing.from_dict(stored["sensing"]),
        radio=stored["radio"] and Radio(**stored["radio"]),
        **{key: stored[key] for key in (*_AS_THEY_ARE, "max_move")},
        travel=stored.get("travel"),
        demand=_demand(stored["demand"]) if "demand" in stored else None,
        allowed=unpack_shapes(stored["allowed"]) if "allowed" in stored else None,
        min_spacing=stored.get("min_spacing"),
    )


def _demand(stored: Mapping[str, Any]) -> Demand:
    weights = unpack_numbers(stored["weights"])
    if "points" in stored:
        return Demand(unpack_numbers(stored["points"]).T.copy(), weights)
    return Demand(unpack_shapes(stored["shapes"]), weights)
