"""Coverage counted on the centres of square cells."""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.kernels import detection, raster
from pymoo_wsn.metrics.arrays import edges_of
from pymoo_wsn.metrics.base import Coverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import Profile
from pymoo_wsn.model.scenario import Scenario

MAX_BITS = 2_000_000_000  # cells times k, where a cell is detected or not
MAX_CHANCES = 40_000_000  # the same where it has a chance, at eight bytes each
_FEWEST_CELLS = 2500  # in the field, however large the sensors
_INCLUSIVE = 1 + 1e-12  # A chance of just the threshold counts, whichever way it rounds.


def is_shaded(scenario: Scenario) -> bool:
    """Whether what a sensor detects depends on the direction too, and not only on the distance."""
    return scenario.sensing.is_directional or not scenario.field.ground.is_open


def finest_radius(scenario: Scenario) -> float:
    """The smallest length that a raster must resolve, in metres."""
    return float(scenario.sensing.typical_radii(scenario.radii).min())


def fitted_spacing(scenario: Scenario, per_radius: float, most: float | None = None) -> float:
    """About `per_radius` cells to the smallest radius, within the limit on cells."""
    width, height = _size(scenario)
    cells = 0.5 * (most or _cell_limit(scenario)) / scenario.k
    field = scenario.field
    # Cells wider than a thin field could miss it altogether.
    coarsest = min(math.sqrt(field.area / _FEWEST_CELLS), 2 * field.area / field.polygon.length)
    wanted = min(finest_radius(scenario), 8 * coarsest)
    spacing = max(
        wanted / per_radius, math.sqrt(width * height / cells), 64 * (width + height) / cells
    )
    # Whole cells across the field leave no half-counted column.
    return width / math.ceil(width / spacing - 1e-9)


def allowed_miss(scenario: Scenario) -> float:
    """The highest chance of a miss at which a point is covered; `MEAN` if there is no threshold."""
    threshold = scenario.sensing.threshold
    return detection.MEAN if threshold is None else (1 - threshold) * _INCLUSIVE


def credit(misses: Floats, allowed: float) -> Floats | NDArray[np.bool_]:
    """Whether each point is covered or, with no threshold, its chance. See `allowed_miss`."""
    return 1 - misses if allowed == detection.MEAN else misses <= allowed


class CellCoverage(Coverage):
    """Cells `spacing` wide from the field's lower left corner; one counts if its centre does.

    Attributes:
        corner: The lower left corner of the first cell.
        cell: Its width and its height. Only a terrain's own cells may differ from `spacing`.
    """

    is_exact = has_gradient = False

    def __init__(self, scenario: Scenario, spacing: float, first: tuple[float, ...] = ()) -> None:
        """`first` holds the corner and the size of the first cell, for the cells of a terrain."""
        super().__init__(scenario)
        self.spacing, bounds = float(spacing), scenario.field.bounds
        self.corner, self.cell = first[:2] or bounds[:2], first[2:] or (self.spacing,) * 2
        across, up = (np.subtract(bounds[2:], self.corner) / self.cell).tolist()
        cells = max(across, 64) * max(up, 1) * scenario.k
        grid = f"grid is {spacing:g} m"
        if first:
            grid = f"grid is by default the terrain's cell, {spacing:.3g} m"
        if cells > (limit := _cell_limit(scenario)):
            raise ValueError(
                f"{grid}, which makes {cells:.3g} cells (times k), past the limit "
                f"of {limit:,}; give {1.05 * fitted_spacing(scenario, math.inf):.3g} m or more."
            )
        self.columns, self.rows = (max(math.ceil(s - 1e-9), 1) for s in (across, up))
        layers = scenario.field.layers
        self.layers = np.zeros((len(layers), -(-self.columns // 64), self.rows), np.uint64)
        self.layer_weights = np.array([weight for _, weight in layers])
        for cells_of_layer, (shape, _) in zip(self.layers, layers, strict=True):
            edges = edges_of(shape, self.corner)
            edges[:, :4] /= np.tile(self.cell, 2)
            raster.fill_polygon(edges, 1.0, cells_of_layer)
        self.layers[1:] &= self.layers[0]
        if not self.layers[0].any():
            raise ValueError(f"{grid}, so no cell's centre is in the field; give a smaller one.")

    def unpack(self, bits: raster.Bits) -> NDArray[np.bool_]:
        """(words, rows) of bits as (rows, columns) of booleans."""
        by_row = np.ascontiguousarray(bits.T, dtype="<u8").view(np.uint8)
        return np.unpackbits(by_row, axis=1, count=self.columns, bitorder="little").view(bool)

    @abstractmethod
    def covered(self, x: ArrayLike) -> Floats | NDArray[np.bool_]:
        """(rows, columns): whether each cell is covered or, with no threshold, its chance."""

    def cell_weights(self) -> Floats:
        """(rows, columns): each cell's weight, which is 0 outside the field."""
        weights = np.zeros((self.rows, self.columns))
        for bits, weight in zip(self.layers, self.layer_weights, strict=True):
            weights[self.unpack(bits)] += weight
        return weights


class RasterCoverage(CellCoverage):
    """Discs or squares."""

    def __init__(self, scenario: Scenario, spacing: float) -> None:
        super().__init__(scenario, spacing)
        planes = np.zeros((scenario.k, *self.layers.shape[1:]), np.uint64)
        square = not scenario.sensing.is_round
        self.raster = raster.Raster(planes, self.layers, self.layer_weights, self.spacing, square)
        raster.stamp_all(self.raster, self.sensors, 0, self.sensors.fixed.ravel(), planes)
        self.whole = raster.weigh(self.raster, self.layers[0])

    def covered(self, x: ArrayLike) -> NDArray[np.bool_]:
        planes, fixed = self.raster.planes.copy(), len(self.sensors.fixed)
        raster.stamp_all(
            self.raster, self.sensors, fixed, self.scenario.encoding.rows(x)[0], planes
        )
        return self.unpack(planes[-1])

    def _totals(self, rows: Floats) -> Floats:
        return raster.raster_rows(self.raster, self.sensors, rows)

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        return raster.marginal_cells(self.raster, self.sensors, x, who, spots)


class DetectedCoverage(CellCoverage):
    """Detection by chance, read from the tables of the scenario's profile or of another."""

    def __init__(self, scenario: Scenario, spacing: float, profile: Profile | None = None) -> None:
        super().__init__(scenario, spacing)
        tables, table_of, inner, outer = profile or scenario.profile
        planes = np.zeros((scenario.k, self.rows, self.columns))
        planes[0] = 1
        self.grid = detection.Detection(
            planes,
            self.cell_weights(),
            np.column_stack([tables, tables[:, -1]]),
            table_of.astype(np.int64),
            inner / self.spacing,
            outer / self.spacing,
            self.spacing,
        )
        self.grid = self.grid._replace(planes=self._stationary_planes())
        self.allowed_miss = allowed_miss(scenario)
        self.whole = float(self.grid.weights.sum())

    def covered(self, x: ArrayLike) -> Floats | NDArray[np.bool_]:
        x, fixed = self.scenario.encoding.rows(x)[0], len(self.sensors.fixed)
        return self._credit(detection.detect_all(self.grid, self.sensors, fixed, x))

    def _stationary_planes(self) -> Floats:
        return detection.detect_all(self.grid, self.sensors, 0, self.sensors.fixed.ravel())

    def _credit(self, planes: Floats) -> Floats | NDArray[np.bool_]:
        return credit(planes.sum(axis=0), self.allowed_miss)

    def _totals(self, rows: Floats) -> Floats:
        return detection.detection_rows(self.grid, self.sensors, self.allowed_miss, rows)

    def _marginal(self, x: Floats, who: int, spots: Floats) -> Floats:
        return detection.detection_gains(self.grid, self.sensors, self.allowed_miss, x, who, spots)


def _size(scenario: Scenario) -> tuple[float, float]:
    left, bottom, right, top = scenario.field.bounds
    return right - left, top - bottom


def _cell_limit(scenario: Scenario) -> int:
    has_bits = scenario.field.terrain is not None or not is_shaded(scenario)
    return MAX_BITS if scenario.sensing.is_binary and has_bits else MAX_CHANCES
