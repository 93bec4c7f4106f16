"""The weighted share of the field that at least k sensors cover."""

from typing import Any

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
from pymoo_wsn.model.scenario import Scenario

CELLS_PER_RADIUS = 8
REFERENCE_FINER = 4


def coverage_metric(scenario: Scenario, grid: float | None = None) -> Coverage:
    """On cell centres `grid` apart if that is given, and else exact where the model allows."""
    if grid is not None:
        return _on_cells(scenario, checks.positive("grid", grid))
    exact = scenario.sensing.exact_coverage(scenario)
    return exact or _on_cells(scenario, fitted_spacing(scenario, CELLS_PER_RADIUS))


def reference_metric(scenario: Scenario, grid: float | None = None) -> Coverage:
    """Exact where the model allows; else on a raster well finer than the default and `grid`."""
    if exact := scenario.sensing.exact_coverage(scenario):
        return exact
    asked = 0.0 if grid is None else finest_radius(scenario) / grid
    return _on_cells(
        scenario, fitted_spacing(scenario, REFERENCE_FINER * max(CELLS_PER_RADIUS, asked))
    )


def surrogate_metric(scenario: Scenario) -> Coverage | SoftCoverage:
    """Coverage with a gradient, to descend on where the problem's own is counted on a raster."""
    if exact := scenario.sensing.exact_coverage(scenario):
        return exact
    if not is_shaded(scenario):
        return SoftCoverage(scenario)
    # Shadows matter more than the shape of the footprint.
    from pymoo_wsn.metrics.sight import SightCoverage

    return SightCoverage(scenario, scenario.sensing.covering_radii(scenario.radii))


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


def _on_cells(scenario: Scenario, spacing: float) -> CellCoverage:
    if is_shaded(scenario):
        from pymoo_wsn.metrics.shade import ShadedCoverage

        return ShadedCoverage(scenario, spacing)
    return (RasterCoverage if scenario.sensing.is_binary else DetectedCoverage)(scenario, spacing)
