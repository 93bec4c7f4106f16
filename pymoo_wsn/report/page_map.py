"""What the scripts of report.html get to know of the map, as plain JSON values."""

import math
from typing import Any

import numpy as np
import shapely

from pymoo_wsn.io.results import plan
from pymoo_wsn.io.results.measuring import start_layout
from pymoo_wsn.io.results.result import ResultData
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.encoding import Layout
from pymoo_wsn.model.field import Shape
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario, has_sink
from pymoo_wsn.model.shapes import polygons_of
from pymoo_wsn.report import geometry, labels, network_view, rasters, style
from pymoo_wsn.report.page_demand import demand_data
from pymoo_wsn.report.page_tables import Tables, packed
from pymoo_wsn.report.scene import Scene, scene_of

# Sides per quarter circle, and the radius in pixels up to which they stay within 0.2 pixels of it.
_OUTLINES = ((6, 20), (16, 160), (64, 2600), (256, 40_000))
# Past this many values, the tables of detection chances are thinned.
_MOST_CHANCES = 400_000
# Over a terrain, the cells along the longer side. Fewer where each holds a chance, and not a bit.
_CELLS_ACROSS, _CHANCES_ACROSS = 600, 300


def map_data(result: ResultData, rows: Any, tables: Tables) -> dict[str, Any]:
    """The map for the solutions `rows`. With sites, it numbers every sensor that could stand."""
    scenario, problem = result.site.scenario, result.problem
    scenes = [scene_of(problem, result.X[row]) for row in rows]
    field, roster = scenario.field, scenes[0].roster
    obstacles = geometry.obstacles(field.ground.outline)
    names = dict(zip(("covered", "uncovered"), labels.coverage_keys(scenario), strict=False))
    view = geometry.view(roster, result.layout())
    data: dict[str, Any] = {
        "view": view,
        "field": _rings(field.ground.outline),
        "obstacles": [] if obstacles.is_empty else _rings(obstacles),
        "preferred": [{"rings": _rings(shape), "weight": w} for shape, w in field.preferred],
        "ids": result.site.ids,
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "starts": packed(start_layout(scenario).positions),
        "layouts": _poses(scenes, tables),
        "sensing": _sensing(roster),
        "colours": style.ground_colours(scenario),
        "names": names,
    }
    if scenes[0].has_sites:
        names["new"] = "site, chosen"
        data["ringsVacant"] = roster.n_sensors - scenario.n_sensors <= geometry.MOST_RINGED_SITES
    if field.walls:
        data["walls"] = _walls(roster, view)
    if scenario.allowed is not None:
        places = scenario.standing
        paths = [packed(line) for line in geometry.lines(places.lines)]
        data["allowed"] = {"rings": _rings(places.area), "lines": paths}
    if field.terrain is not None:
        names["hills"] = labels.HILLS
        data["hills"] = _raster(rasters.hill_shade(field.terrain, view, _CELLS_ACROSS))
        data["sensing"]["seen"] = _seen(scenes, view, tables)
    if goes_around(scenario):
        data["bends"] = _bends(scenario, [scene.layout for scene in scenes], tables)
    if has_sink(scenario):
        data["network"] = _network(scenes, tables)
        data["network"]["mindsDrain"] = network_view.minds_drain(problem)
    if scenario.demand is not None:
        names |= {f"{state} demand": labels.DEMAND[state] for state in ("met", "unmet")}
        data["demand"] = demand_data(result, rows, scenes, view, tables)
    elif (events := problem.demand_points) is not None:
        names |= {state: f"{events.noun}, {state}" for state in ("met", "unmet")}
        data["marked"] = events.positions.tolist()
        data["met"] = tables.add([problem.demand_met(result.X[row]) for row in rows], "u1")
    return data


def painter_of(scenario: Scenario, view: geometry.Extent) -> rasters.Painter:
    """What works out the cells that the page holds for each solution over a terrain."""
    has_chances = _has_chances(scenario)
    return rasters.Painter(scenario, view, _CHANCES_ACROSS if has_chances else _CELLS_ACROSS)


def seen_bytes(scenario: Scenario, view: geometry.Extent) -> float:
    """The space that those cells take."""
    return math.prod(painter_of(scenario, view).shape) / (1 if _has_chances(scenario) else 8)


def _has_chances(scenario: Scenario) -> bool:
    return not scenario.sensing.is_binary and scenario.sensing.threshold is None


def _poses(scenes: list[Scene], tables: Tables) -> dict[str, int]:
    roster, layouts, poses = scenes[0].roster, [scene.layout for scene in scenes], {}
    if scenes[0].has_sites:
        layouts, every = [roster.encoding.layout(())], np.arange(roster.n_sensors)
        poses["stands"] = tables.add_bits([np.isin(every, scene.numbers) for scene in scenes])
    x, y = np.array([layout.positions for layout in layouts]).transpose(2, 0, 1)
    poses |= {"x": tables.add(x), "y": tables.add(y)}
    if roster.sensing.is_directional:
        poses["heading"] = tables.add([plan.rounded_headings(one.headings) for one in layouts])
    return poses


def _raster(raster: rasters.Raster) -> dict[str, Any]:
    values, extent = raster
    return {"shape": values.shape, "extent": extent, "values": packed(values, "u1")}


def _seen(scenes: list[Scene], view: geometry.Extent, tables: Tables) -> dict[str, Any]:
    """The covered cells of each solution. The page cannot work out what hills hide."""
    scenario = scenes[0].scenario
    painter, has_chances = painter_of(scenario, view), _has_chances(scenario)
    cells = (painter.covered(scene).values.ravel() for scene in scenes)
    if has_chances:
        table = tables.add([np.rint(255 * one).astype(np.uint8) for one in cells], "u1")
    else:
        table = tables.add_bits(list(cells))
    return {
        "shape": painter.shape,
        "extent": painter.extent,
        "table": table,
        "bits": not has_chances,
    }


def _network(scenes: list[Scene], tables: Tables) -> dict[str, Any]:
    """Routes and drains. A sensor that does not stand has the next hop -2."""
    roster = scenes[0].roster
    sinks, shape = geometry.sinks(roster), (len(scenes), roster.n_sensors)
    parents, drains, lives = np.full(shape, -2), np.full(shape, np.nan), []
    for row, scene in enumerate(scenes):
        nodes = np.concatenate([scene.numbers, roster.n_sensors + np.arange(len(sinks)), [-1]])
        parents[row, scene.numbers] = nodes[network_view.next_hops(scene)]
        life = network_view.batteries(scene)
        drains[row, scene.numbers] = life.drain
        first = int(nodes[life.first_to_die]) if life.rounds > 0 else -1
        lives.append((first, labels.describe(Quantity("", "rounds"), life.rounds)))
    display = labels.display(network_view.DRAIN, [np.nanmax(drains, initial=0)])
    return {
        "sinks": sinks.tolist(),
        "parents": tables.add(parents, "<i4"),
        "drains": tables.add(drains * display.scale, "<f4"),
        "unit": display.unit,
        "ramp": style.DRAINS,
        "firstToDie": lives,
    }


def _walls(scenario: Scenario, view: Any) -> dict[str, Any]:
    """The walls that are in view, or between a sensor and the field."""
    ground = scenario.field.ground
    corners = np.concatenate([np.reshape(view, (2, 2)).T, start_layout(scenario).positions])
    window = shapely.multipoints(corners).envelope.buffer(ground.diagonal, join_style="mitre")
    solid, lines = polygons_of(ground.solid & window), ground.lines & window
    # The page needs sides that cross nowhere, and the outlines of the solids are that already.
    faces = [] if lines.is_empty else geometry.lines(shapely.union_all([solid.boundary, lines]))
    return {
        "solid": _rings(solid),
        "lines": [packed(line) for line in geometry.lines(lines)],
        "faces": [packed(line) for line in faces],
    }


def _bends(scenario: Scenario, layouts: list[Layout], tables: Tables) -> dict[str, Any]:
    """How often each path bends, and where. Offsets from its start need only half the digits."""
    counts, offsets = [], []
    for layout in layouts:
        bends = [path[1:-1] - path[0] for path in plan.move_paths(scenario, layout)]
        counts.append([len(corners) for corners in bends])
        offsets.append(packed(np.concatenate(bends), "<f4"))
    return {"counts": tables.add(counts, "<i4"), "offsets": offsets}


def _sensing(scenario: Scenario) -> dict[str, Any]:
    """Any model as its footprint and, if its detection is a matter of chance, as its profile."""
    data = {
        "radii": packed(scenario.radii),
        "k": scenario.k,
        "outlines": [
            {"corners": packed(geometry.unit_footprint(scenario, segments)), "upTo": pixels}
            for segments, pixels in _OUTLINES
        ],
    }
    if not scenario.sensing.is_binary:
        profile = scenario.profile
        chances = profile.tables
        while chances.size > _MOST_CHANCES:
            chances = chances[:, ::2]  # The steps are a power of two, so both ends stay.
        data["profile"] = {
            "chances": packed(chances, "<f4"),
            "steps": chances.shape[1] - 1,
            "tableOf": packed(profile.table_of, "<i4"),
            "inner": packed(profile.inner),
            "outer": packed(profile.outer),
            "threshold": scenario.sensing.threshold,
        }
    return data


def _rings(shape: Shape) -> list[str]:
    return [packed(ring) for ring in geometry.rings(shape)]
