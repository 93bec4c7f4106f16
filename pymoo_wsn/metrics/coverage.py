"""The weighted share of the field, or of the demand, that at least k sensors cover."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.metrics.cells import (
    CellCoverage,
    DetectedCoverage,
    RasterCoverage,
    finest_radius,
    fitted_spacing,
    is_shaded,
)
from pymoo_wsn.metrics.soft import SoftCoverage
from pymoo_wsn.model import checks
from pymoo_wsn.model.demand_samples import effective_area
from pymoo_wsn.model.scenario import Scenario

if TYPE_CHECKING:
    from pymoo_wsn.metrics.demand import DemandCoverage
    from pymoo_wsn.metrics.soft_demand import SoftDemand

CELLS_PER_RADIUS = 8
REFERENCE_FINER = 4


def coverage_metric(scenario: Scenario, grid: float | None = None) -> Coverage:
    """On cell centres `grid` apart if that is given, and else exact where the model allows."""
    if scenario.demand is not None:
        return _on_demand(scenario, grid if grid is None else checks.positive("grid", grid))
    if grid is not None:
        return _on_cells(scenario, checks.positive("grid", grid))
    if scenario.field.terrain is not None:
        return _on_terrain(scenario, None)
    exact = scenario.sensing.exact_coverage(scenario)
    return exact or _on_cells(scenario, fitted_spacing(scenario, CELLS_PER_RADIUS))


def reference_metric(scenario: Scenario, grid: float | None = None) -> Coverage:
    """Exact where the model allows; else on a raster well finer than the default and `grid`.

    A terrain is known no better than its cells, so those are counted unless `grid` is finer.
    """
    if scenario.demand is not None:
        return _on_demand(scenario, grid, is_reference=True)
    if (terrain := scenario.field.terrain) is not None:
        is_finer = grid is not None and grid**2 < terrain.cell[0] * terrain.cell[1]
        return _on_terrain(scenario, grid if is_finer else None)
    if exact := scenario.sensing.exact_coverage(scenario):
        return exact
    asked = 0.0 if grid is None else finest_radius(scenario) / grid
    return _on_cells(
        scenario, fitted_spacing(scenario, REFERENCE_FINER * max(CELLS_PER_RADIUS, asked))
    )


def exact_metric(scenario: Scenario) -> Coverage | None:
    """Coverage that needs neither a raster nor samples, or None if there is none."""
    if scenario.demand is None:
        return scenario.sensing.exact_coverage(scenario)
    from pymoo_wsn.metrics.demand import has_exact_coverage

    return _on_demand(scenario, None) if has_exact_coverage(scenario) else None


def surrogate_metric(scenario: Scenario) -> "Coverage | SoftCoverage | SoftDemand":
    """Coverage with a gradient, to descend on where the problem's own is counted on a raster."""
    if scenario.demand is not None:
        from pymoo_wsn.metrics.soft_demand import SoftDemand

        metric = _on_demand(scenario, None)
        return metric if metric.has_gradient else SoftDemand(metric)
    if exact := scenario.sensing.exact_coverage(scenario):
        return exact
    if not is_shaded(scenario):
        return SoftCoverage(scenario)
    # Shadows matter more than the shape of the footprint.
    from pymoo_wsn.metrics.sight import SightCoverage

    sensing, radii = scenario.sensing, scenario.radii
    if sensing.is_binary:
        return SightCoverage(scenario, np.sqrt(sensing.footprint_areas(radii) / np.pi))
    return SightCoverage(scenario, sensing.covering_radii(radii))


def covered_area(scenario: Scenario) -> float:
    """The square metres of plain field that would weigh as much as what is to be covered."""
    if scenario.demand is None:
        return scenario.field.weighted_area
    return effective_area(scenario.demand, scenario.typical_radius)


def covered_cells(
    scenario: Scenario, x: ArrayLike, spacing: float
) -> tuple[NDArray[Any], NDArray[np.bool_], tuple[float, float, float, float]]:
    """Which cells are covered, which are in the field, and their (left, right, bottom, top).

    For a model with no threshold, the first holds each cell's chance of detection.
    """
    metric = _on_cells(scenario, spacing)
    left, bottom = scenario.field.bounds[:2]
    extent = (left, left + metric.columns * spacing, bottom, bottom + metric.rows * spacing)
    return metric.covered(x), metric.unpack(metric.layers[0]), extent


def _on_demand(
    scenario: Scenario, grid: float | None, is_reference: bool = False
) -> "DemandCoverage":
    from pymoo_wsn.metrics.demand import demand_metric

    return demand_metric(scenario, grid, is_reference)


def _on_terrain(scenario: Scenario, spacing: float | None) -> CellCoverage:
    from pymoo_wsn.metrics.terrain import terrain_coverage

    return terrain_coverage(scenario, spacing)


def _on_cells(scenario: Scenario, spacing: float) -> CellCoverage:
    if scenario.field.terrain is not None:
        return _on_terrain(scenario, spacing)
    if is_shaded(scenario):
        from pymoo_wsn.metrics.shade import ShadedCoverage

        return ShadedCoverage(scenario, spacing)
    return (RasterCoverage if scenario.sensing.is_binary else DetectedCoverage)(scenario, spacing)
