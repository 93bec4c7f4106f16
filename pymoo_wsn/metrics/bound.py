"""A coverage that no layout can pass.

Each part of the field lacks some share of the sensing it needs, and each free sensor has only so
much to give. Spending that supply where it buys the most weight, as if sensors could be cut up,
is a fractional knapsack. What is out of reach within `max_move` cannot be bought at all.
Walls count where a sensor cannot move; elsewhere they are left out, which can only add coverage.
Hills are left out too.
"""

import dataclasses
import math

import numpy as np
import shapely
from shapely.affinity import translate

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.cells import CellCoverage, is_shaded
from pymoo_wsn.metrics.coverage import reference_metric
from pymoo_wsn.metrics.covering import hexagon_bound
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.profile import STEPS
from pymoo_wsn.model.scenario import Scenario, require_scenario
from pymoo_wsn.model.sensing import FULL_TURN

_ROUNDING, _SIGHT_ROUNDING = 1e-9, 2e-6
# Past these the work grows too large, and the bound does without: looser, and still valid.
_MOST_OVERLAP = 100
_MOST_CELLS = 10_000_000
_MOST_POLYGONS = 2000
_ARC_SEGMENTS = 16
_BUFFER_SLACK = 1.015  # Shapely simplifies a shape by 1 % of the distance, and its arcs are chords.
_OUTLINE_SLACK = 1.001  # A polygon is a little shorter than the arc that it stands for.
# Divides the steps of the reference's own table, so each step here lies above that table.
_FADE_STEPS = 256


def coverage_bound(scenario: Scenario, grid: float | None = None) -> float:
    """A coverage that no layout of a scenario can pass.

    Args:
        scenario: Its mobile and new sensors may stand anywhere that it allows.
        grid: The `grid` of the problem, in metres. It matters only for a sensing model whose
            coverage is counted on a raster.

    Returns:
        An upper bound, from 0 to 1, on what ``measure(X, exact=True)`` can report.

    Raises:
        ValueError: If `scenario` is not a `Scenario`, or `grid` is not a usable spacing.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=10)
        >>> round(wsn.coverage_bound(scenario), 3)
        0.314
    """
    require_scenario(scenario)
    scenario.require_sensors()
    reference = reference_metric(scenario, grid if grid is None else checks.positive("grid", grid))
    if scenario.demand is not None:
        from pymoo_wsn.metrics.demand_bound import demand_bound

        bound = demand_bound(reference)  # type: ignore[arg-type]
    elif not isinstance(reference, CellCoverage):
        bound = min(_area_bound(scenario), _packing_bound(scenario))
    else:
        bound = (_count_bound if scenario.sensing.is_binary else _cell_bound)(reference)
    return min(float(bound) + (_SIGHT_ROUNDING if is_shaded(scenario) else _ROUNDING), 1.0)


def _knapsack(worth: Floats, cost: Floats, supply: float) -> float:
    """The most worth that `supply` buys, if parts of an item may be bought."""
    free = cost <= 0
    order = np.argsort(cost[~free] / worth[~free])
    spent, gained = (np.append(0, np.cumsum(values[~free][order])) for values in (cost, worth))
    return worth[free].sum() + np.interp(supply, spent, gained)


def _tethered(scenario: Scenario) -> int:
    """How many sensors, from the first, are taken to stay within reach of where they are."""
    fixed, mobile = len(scenario.stationary), len(scenario.mobile)
    if scenario.max_move is None:
        return fixed
    reach = np.pi * (scenario.radii[fixed : fixed + mobile] + scenario.max_move) ** 2
    overlap = np.minimum(reach / scenario.field.area, 1).sum()
    return fixed + mobile if overlap <= _MOST_OVERLAP else fixed


def _moves(scenario: Scenario, count: int) -> tuple[Floats, Floats]:
    """Where the first `count` sensors are, and how far each may go."""
    points = np.concatenate([scenario.stationary, scenario.mobile])[:count]
    return points, np.where(
        np.arange(count) < len(scenario.stationary), 0, scenario.max_move or 0.0
    )


def _packing_bound(scenario: Scenario) -> float:
    """Discs do not tile, so near full coverage they must overlap."""
    if scenario.field.preferred or not scenario.sensing.is_round:
        return 1.0
    return hexagon_bound(scenario.field.polygon, scenario.n_sensors, float(scenario.radii.max()))


def _area_bound(scenario: Scenario) -> float:
    field, k, radii, sensing = scenario.field, scenario.k, scenario.radii, scenario.sensing
    settled = scenario.encoding.settled
    # Areas by layer and by how many more sensors they need; then the base layer less the others.
    areas = np.empty((len(field.layers), k + 1))
    for layer, (shape, _) in enumerate(field.layers):
        # The walls stay, so a layer is measured as what counting it twice adds.
        part = field.with_preferred([(shape, 2)] if layer else [])
        shares = [_share(scenario, part, settled, k - n) for n in range(k + 1)]
        areas[layer] = np.diff(shares, prepend=0) * part.weighted_area - (areas[0] if layer else 0)
    areas[0] -= areas[1:].sum(axis=0)
    weights = np.array([1.0] + [1 + extra for _, extra in field.layers[1:]])
    lacking = np.arange(k + 1)
    possible = (areas > 0) & (lacking <= scenario.n_sensors - len(settled))
    worth, cost = (areas * weights[:, None])[possible], (areas * lacking)[possible]
    supplies = np.minimum(sensing.footprint_areas(radii), field.area)
    bought = _knapsack(worth, cost, np.delete(supplies, settled).sum()) / field.weighted_area

    count = _tethered(scenario)
    points, moves = _moves(scenario, count)
    roaming = scenario.n_sensors - count
    # Ground that the tethered cannot cover by themselves needs some of a roaming sensor's area.
    added = weights.max() * supplies[count:].sum() / field.weighted_area
    alone, helped = (_reachable_share(scenario, points, moves, n) for n in (k, k - roaming))
    return min(bought, alone + added, helped, _share_near_allowed(scenario))


def _share_near_allowed(scenario: Scenario) -> float:
    """The weighted share of the field within reach of an allowed place or a stationary sensor."""
    field, fixed = scenario.field, len(scenario.stationary)
    if scenario.allowed is None or fixed > _MOST_POLYGONS or not scenario.n_free:
        return 1.0
    reaches = _BUFFER_SLACK * scenario.sensing.reaches(scenario.radii)
    places = [*shapely.points(scenario.stationary), scenario.standing.shape]
    grown = shapely.buffer(
        places, [*reaches[:fixed], reaches[fixed:].max()], quad_segs=_ARC_SEGMENTS
    )
    return _share_within(field, shapely.union_all(grown))


def _share_within(field: Field, zone: shapely.Geometry) -> float:
    return sum(weight * (shape & zone).area for shape, weight in field.layers) / field.weighted_area


def _reachable_share(scenario: Scenario, points: Floats, moves: Floats, k: int) -> float:
    """The weighted share of the field that `k` of the first sensors can reach by their `moves`."""
    field, sensing, radii = scenario.field, scenario.sensing, scenario.radii[: len(points)]
    if sensing.is_round or k != 1 or not moves.any() or len(points) > _MOST_POLYGONS:
        return _share(scenario, field, np.arange(len(points)), k, moves)
    # A larger square would overstate the reach at its corners.
    squares = [translate(sensing.footprint(r), *at) for r, at in zip(radii, points, strict=True)]
    enclosing = moves / np.cos(np.pi / (4 * _ARC_SEGMENTS))
    reach = shapely.union_all(shapely.buffer(squares, enclosing, quad_segs=_ARC_SEGMENTS))
    return _share_within(field, reach)


def _share(
    scenario: Scenario, field: Field, sensors: Ints, k: int, moves: Floats | float = 0.0
) -> float:
    """The weighted share of `field` that `k` of these sensors reach, by any turn and `moves`."""
    if k <= 0 or k > len(sensors):
        return float(k <= 0)
    points = np.concatenate([scenario.stationary, scenario.mobile])[sensors]
    sensing = scenario.sensing.with_radius(scenario.radii[sensors] + moves)
    if (headings := scenario.sensing.headings(scenario.n_sensors)) is not None:
        is_still = not (np.any(moves) or np.isnan(headings[sensors]).any())
        view = {"heading": headings[sensors]} if is_still else {"heading": 0, "angle": FULL_TURN}
        sensing = dataclasses.replace(sensing, **view)  # type: ignore[type-var]
    if np.any(moves):
        field = Field(field.polygon, field.preferred)
    return reference_metric(Scenario(field, sensing, stationary=points, k=k)).values([])[0]


def _count_bound(reference: CellCoverage) -> float:
    """The share of the cells that would fit under the sensors, each cell counted k times."""
    scenario, half_diagonal = reference.scenario, math.hypot(*reference.cell) / 2
    sensing, radii = scenario.sensing, scenario.radii
    perimeters = _OUTLINE_SLACK * sensing.footprint(1.0).length * radii
    grown = sensing.footprint_areas(radii) + half_diagonal * (perimeters + np.pi * half_diagonal)
    heaviest = 1 + max([0, *reference.layer_weights[1:]])
    return heaviest * grown.sum() / reference.spacing**2 / scenario.k / reference.whole


def _cell_bound(reference: CellCoverage) -> float:
    """The same reckoning on the reference's cells, where a covered cell's shares add up to 1."""
    scenario, spacing = reference.scenario, reference.spacing
    fixed, (_, table_of, inner, outer) = len(scenario.stationary), scenario.profile
    shares, along = _share_steps(scenario), np.linspace(0, 1, _FADE_STEPS + 1)
    supplies = np.zeros(scenario.n_sensors)
    for step, drops in zip(along, -np.diff(shares).T, strict=True):
        # The cells whose centres lie in a disc fit in one that is half a diagonal larger.
        edges = inner + step * (outer - inner) + math.hypot(*reference.cell) / 2
        supplies += drops[table_of] * np.pi * (edges / spacing) ** 2
    if reference.rows * reference.columns > _MOST_CELLS:
        heaviest = 1 + max([0, *reference.layer_weights[1:]])
        return heaviest * np.sum(supplies) / reference.whole

    count = _tethered(scenario)
    has = np.zeros((reference.rows, reference.columns))
    may_get = np.zeros_like(has)
    points, moves = _moves(scenario, count)
    for sensor, point in enumerate(points - reference.corner):
        extent = outer[sensor] + moves[sensor]
        columns, dx = _window(point[0], extent, reference.cell[0], reference.columns)
        rows, dy = _window(point[1], extent, reference.cell[1], reference.rows)
        nearest = np.hypot(dx, dy[:, None]) - moves[sensor] - _ROUNDING * extent
        steps = np.searchsorted(inner[sensor] + along * (outer[sensor] - inner[sensor]), nearest)
        (has if sensor < fixed else may_get)[rows, columns] += shares[table_of[sensor], steps]
    weights = reference.cell_weights()
    lacking = 1 - _ROUNDING - has
    within_reach = may_get + (scenario.n_sensors - count) * shares.max()
    if scenario.sensing.threshold is None:  # A part of what a cell lacks counts too.
        gainable = np.clip(lacking, 0, within_reach)
        worth = weights * gainable
        bought = _knapsack(worth[worth > 0], gainable[worth > 0], supplies[fixed:].sum())
        return (np.sum(weights * np.minimum(has, 1)) + bought) / reference.whole
    possible = (weights > 0) & (lacking <= within_reach)
    # Paid for by all free sensors; and by the roaming alone, with the tethered's reach for free.
    purses = ((lacking, supplies[fixed:]), (lacking - may_get, supplies[count:]))
    bounds = (_knapsack(weights[possible], cost[possible], purse.sum()) for cost, purse in purses)
    return min(bounds) / reference.whole


def _share_steps(scenario: Scenario) -> Floats:
    """For each table, the most that one sensor gives of what a point needs, up to each step.

    For k = 1 the logarithms of the chances to miss add up. For more, Markov's inequality asks
    that the chances, each capped at the threshold, add up to k times the threshold.
    """
    threshold, k = scenario.sensing.threshold or 1.0, scenario.k
    falling = np.maximum.accumulate(scenario.profile.tables[:, ::-1], axis=1)[:, ::-1]
    chances = np.pad(falling[:, : -1 : STEPS // _FADE_STEPS], ((0, 0), (1, 1)))
    chances[:, 0] = falling[:, 0]
    capped = np.minimum(chances, threshold)
    if k == 1 and threshold < 1:
        return np.log1p(-capped) / np.log1p(-threshold)
    return capped / (k * threshold)


def _window(centre: float, extent: float, spacing: float, cells: int) -> tuple[slice, Floats]:
    """The cells of one axis within `extent` of `centre`, and their distances from it."""
    ends = np.floor(np.array([centre - extent, centre + extent + spacing]) / spacing)
    first, last = np.clip(ends, 0, cells).astype(int)
    return slice(first, last), np.abs((np.arange(first, last) + 0.5) * spacing - centre)
