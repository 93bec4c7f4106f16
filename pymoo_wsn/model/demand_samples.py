"""A demand as weighted points, for what cannot be computed on lines and polygons."""

import math

import numpy as np
import shapely

from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Demand, Parts
from pymoo_wsn.model.scenario import Scenario

MAX_SAMPLES = 10_000_000
_SAMPLES_PER_RADIUS, _FEWEST_SAMPLES, _MOST_SAMPLES = 8, 2500, 250_000
_ROUGH_SAMPLES = 50_000


def samples(demand: Demand, spacing: float, corner: tuple[float, ...]) -> Parts:
    """The demand's own points, then points about `spacing` metres apart for all the rest.

    A polygon gets the centres of the square cells that are counted from `corner`.
    """
    if spacing < (least := least_spacing(demand, MAX_SAMPLES)):
        raise ValueError(
            f"grid is {spacing:g} m, which cuts the demand into more than the limit of "
            f"{MAX_SAMPLES:,} points; give {1.05 * least:.3g} m or more."
        )
    polygons = zip(*demand.polygons[:2], strict=True)
    cells = [_on_polygon(shape, item, spacing, np.array(corner[:2])) for shape, item in polygons]
    parts = [demand.points, _on_lines(demand.segments, spacing), *cells]
    return Parts(*map(np.concatenate, zip(*parts, strict=True)))


def least_spacing(demand: Demand, most: float) -> float:
    """The metres at which the lines and polygons become about `most` points."""
    length = np.hypot(*np.diff(demand.segments.shapes, axis=1)[:, 0].T).sum()
    boxes = shapely.envelope(shapely.get_parts(demand.polygons.shapes))
    length += shapely.length(boxes).sum() / 2
    return (length + math.sqrt(length**2 + 4 * most * shapely.area(boxes).sum())) / (2 * most)


def thinned(points: Floats, weights: Floats, cell: float) -> tuple[Floats, Floats]:
    """One point for each square of `cell` metres, at the centre of the weight in it."""
    low = points.min(axis=0)
    column, row = np.floor((points - low) / cell).T
    group = np.unique(column * (row.max() + 1) + row, return_inverse=True)[1]
    totals = np.bincount(group, weights).astype(float)
    moments = [np.bincount(group, weights * offsets) for offsets in (points - low).T]
    return low + np.column_stack(moments) / totals[:, None], totals


def effective_area(demand: Demand, radius: float) -> float:
    """The square metres that the demand would fill at the density that a typical part of it has."""
    parts = samples(demand, max(radius / 2, least_spacing(demand, _ROUGH_SAMPLES)), (0, 0))
    weights = demand.weights_of(parts)
    totals = thinned(parts.shapes[weights > 0], weights[weights > 0], 2 * radius)[1]
    return (2 * radius) ** 2 / np.square(totals / totals.sum()).sum()


def _on_lines(segments: Parts, spacing: float) -> Parts:
    starts, along = segments.shapes[:, 0], np.diff(segments.shapes, axis=1)[:, 0]
    counts = np.ceil(np.hypot(*along.T) / spacing).astype(np.intp)
    owner = np.arange(len(counts)).repeat(counts)
    steps = (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]
    points = starts[owner] + steps[:, None] * along[owner]
    return Parts(points, segments.items[owner], (segments.shares / counts)[owner])


def _on_polygon(shape: shapely.Geometry, item: int, spacing: float, corner: Floats) -> Parts:
    found = []
    for part in shapely.get_parts(shape):
        low, high = (np.reshape(part.bounds, (2, 2)) - corner) / spacing
        axes = (np.arange(math.floor(a), math.ceil(b)) for a, b in zip(low, high, strict=True))
        centres = corner + (np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) + 0.5) * spacing
        shapely.prepare(part)
        found.append(centres[shapely.contains_xy(part, *centres.T)])
    points = np.concatenate(found)
    if not len(points):  # It is smaller than a cell, and its weight must not be lost.
        points = shapely.get_coordinates(shape.representative_point())
    return Parts(points, np.full(len(points), item), np.full(len(points), 1 / len(points)))


def sample_spacing(scenario: Scenario, most: float = _MOST_SAMPLES) -> float:
    """The default metres between the points that stand for lines and polygons."""
    demand = scenario.demand
    assert demand is not None
    wanted = scenario.sensing.typical_radii(scenario.radii).min() / _SAMPLES_PER_RADIUS
    if demand.dimensions.any():
        wanted = min(wanted, least_spacing(demand, _FEWEST_SAMPLES))
    return max(float(wanted), least_spacing(demand, most))
