"""DCC: each sensor evolves its own next position from what its neighbours tell it.

X. Jiang, Y. P. Chen and T. Yu, "Dynamic Cooperative Coevolutionary Sensor Deployment via Localized
Fitness Evaluation", PPSN 2008. Section numbers are the paper's. Its lengths, given there for
R_s = 20 m, are in sensing radii here.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.termination.max_gen import MaximumGenerationTermination
from scipy.spatial import KDTree

from pymoo_wsn.algorithms.core.redeployment import Redeployment, cost_of_a_metre, covering_radii
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm
from pymoo_wsn.kernels import coevolution
from pymoo_wsn.metrics.cells import RasterCoverage, fitted_spacing
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.sensing.square import Square

Indices = NDArray[np.intp]

CYCLES = 30  # g_e of Table 1
CELLS_A_RADIUS = 20
MAX_CELLS = 50_000_000
CELL_WEIGHT = 1000  # An ordinary cell's weight; whole numbers add up exactly and fast.


def points_in_discs(centres: Floats, radii: Floats, n: int, rng: np.random.Generator) -> Floats:
    """(n, m, 2): the m centres themselves, then points uniform in the disc around each."""
    length = radii * np.sqrt(rng.random((n, len(centres))))
    angle = rng.uniform(0, 2 * np.pi, length.shape)
    length[0] = 0
    return centres + length[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)


class Coevolution(Redeployment, WeightedAlgorithm):
    """What DCC and CCEA share: a small population a sensor, with the settings of Table 1."""

    def __init__(
        self,
        pop_size: int = 10,
        n_offspring: int = 5,
        generations: int = 5,
        move_price: float = 0.05,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.pop_size = checks.whole("pop_size", pop_size, 2)
        self.n_offspring = checks.whole("n_offspring", n_offspring, 2, self.pop_size)
        self.generations = checks.whole("generations", generations, 1)
        self.move_price = checks.number("move_price", move_price, 0)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + CYCLES)

    def _start(self) -> None:
        scenario = self.problem.scenario
        self._radii = scenario.radii[len(scenario.stationary) :]
        # The paper's w, in square metres a metre. A new sensor is not yet placed, so moves free.
        self._prices = self.move_price * self._radii
        self._prices[len(scenario.mobile) :] = 0
        super()._start()

    def _candidates(self) -> Floats:
        """Section 4.1: (pop_size, n_free, 2) feasible points in each sensor's sensing circle."""
        here = self._x.reshape(-1, 2)
        drawn = points_in_discs(here, self._radii, self.pop_size, self.random_state)
        points = self.problem.repair(drawn.reshape(self.pop_size, -1)).reshape(drawn.shape)
        too_far = np.linalg.norm(points - here, axis=-1) > self._radii
        return np.where(too_far[..., None], here, points)


class FieldMap(checks.Immutable):
    """The field as every sensor knows it: square cells with weights, for the local fitness."""

    def __init__(self, scenario: Scenario, spacing: float | None) -> None:
        finest = fitted_spacing(scenario, math.inf, MAX_CELLS)
        self.spacing = max(spacing or fitted_spacing(scenario, CELLS_A_RADIUS), finest)
        radius = float(np.median(scenario.radii))
        if finest > max(spacing or 0, radius / 2):
            raise ValueError(
                f"The finest map that DCC can keep of this field has cells of {finest:.3g} m, too "
                f"coarse for a sensing radius of {radius:g} m; split the site, or use FrontTracer."
            )
        cells = RasterCoverage(scenario, self.spacing)
        self.origin = np.array(scenario.field.bounds[:2]) + self.spacing / 2
        weight = np.zeros((cells.rows, cells.columns), dtype=np.float32)
        for layer, share in zip(cells.layers, cells.layer_weights, strict=True):
            weight[cells.unpack(layer)] += share
        self.unit = min(CELL_WEIGHT, 2**30 / max(float(weight.max()), 1.0))
        self.weight = np.rint(weight * self.unit).astype(np.int32)
        self.radii = covering_radii(scenario) / self.spacing
        self.k, self.square = scenario.k, isinstance(scenario.sensing, Square)

    def raster(self) -> coevolution.Raster:
        """The kernels' view, with a scratch count of its own."""
        return self.weight, np.zeros(self.weight.shape, np.int32), self.k, self.square

    def in_cells(self, points: Floats) -> Floats:
        """`points` in the kernels' coordinates."""
        return (points - self.origin) / self.spacing


class DCC(Coevolution):
    """Jiang, Chen and Yu's dynamic cooperative coevolution. A generation is an ecosystem cycle.

    Args:
        modes: "I+D", or "I" for the independent mode only.
        mode_i_cycles: The cycles of mode I before each possible cycle of mode D.
        radio_range: R_c in sensing radii, where the scenario's radio has no range.
        pop_size, n_offspring, generations: |P|, |Q| and g of each sensor's population.
        move_price: w in sensing radii (1 m at R_s = 20 m): the area that a metre moved must gain.
        weights: A weight on movement adds to that price. A sensor cannot see other objectives.

    Example:
        ``minimize(get_problem("dcc"), DCC(), seed=1).algorithm.reported``
    """

    def __init__(
        self, modes: str = "I+D", mode_i_cycles: int = 5, radio_range: float = 3.0, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.modes = checks.choice("modes", modes, ("I+D", "I"))
        self.mode_i_cycles = checks.whole("mode_i_cycles", mode_i_cycles, 1)
        self.radio_range = checks.positive("radio_range", radio_range)

    def statistics(self) -> dict[str, float]:
        """The last cycle in which a sensor moved, the mean metres travelled, and mode D's runs."""
        return {
            "last_move_cycle": self._last_move_cycle,
            "mean_path_length": self._path_length,
            "mode_d_runs": self._mode_d_runs,
        }

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        scenario = problem.scenario
        self._map = FieldMap(scenario, problem.grid)
        given = scenario.radio and scenario.radio.range
        self._range = given or self.radio_range * float(scenario.radii.max())
        self._cycle = self._last_move_cycle = self._mode_d_runs = 0
        self._path_length = 0.0

    def _start(self) -> None:
        super()._start()
        self._prices[: len(self.problem.scenario.mobile)] += self._price_of_weights()

    def _price_of_weights(self) -> float:
        """The area at which `weights` value a metre, with movement taken as the mean distance."""
        weights = dict(zip(self.problem.objectives, self._weights, strict=True))
        if self.weights is None or not weights.get("movement"):
            return 0.0
        scenario = self.problem.scenario
        ratio = weights["movement"] / max(weights.get("coverage", 0.0), 1e-12)
        one_sensor = cost_of_a_metre(self.problem) / len(scenario.mobile)
        return ratio * one_sensor * scenario.field.weighted_area

    def _step(self) -> None:
        """Section 4: one ecosystem cycle."""
        self._cycle += 1
        d_is_due = self.modes == "I+D" and self._cycle % (self.mode_i_cycles + 1) == 0
        # Mode D gives up coverage to leave a local optimum, so the last cycle is no time for it.
        d_is_due &= self._progress() != 1
        scenario, here = self.problem.scenario, self._x.reshape(-1, 2)
        first_free = len(scenario.stationary)

        # Planning (4.1): search spaces and neighbours, from where all stand now.
        candidates = self._map.in_cells(self._candidates())
        positions = scenario.positions(here)
        in_range = KDTree(positions).query_ball_point(here, self._range)
        self._points, raster = self._map.in_cells(positions), self._map.raster()

        # Computing (4.2)
        fitnesses = self.pop_size + self.generations * self.n_offspring
        affordable = int(min(len(here), max(self._remaining - 1, 0) / fitnesses))  # 1 for the move
        steps = np.zeros_like(here)
        for sensor in range(affordable):
            me = first_free + sensor
            neighbours = np.array([i for i in in_range[sensor] if i != me], dtype=np.intp)
            mode_d = d_is_due and self._sees_hole(raster, me, neighbours)
            self._mode_d_runs += mode_d
            target = self._target(raster, me, neighbours, candidates[:, sensor], mode_d)
            steps[sensor] = (target - self._points[me]) * self._map.spacing
        self._charge(affordable * fitnesses)

        # Moving (4.3): all at once.
        self._move_to(self.problem.repair((here + steps).ravel()))
        if steps.any():
            self._last_move_cycle = self._cycle
            self._path_length += float(np.hypot(*(self._x.reshape(-1, 2) - here).T).mean())
        if affordable < len(here):
            self._finish()

    def _sees_hole(self, raster: coevolution.Raster, me: int, neighbours: Indices) -> bool:
        """Section 5.2. It looks as far as it could cover next, and only neighbours can reach."""
        radii, known = self._map.radii, np.append(me, neighbours)
        reach = radii[known].max() * (math.sqrt(2) if self._map.square else 1)
        sight = min(2 * radii[me], self._range / self._map.spacing - reach)
        return coevolution.has_hole(raster, self._points[known], radii[known], sight)

    def _target(
        self, raster: coevolution.Raster, me: int, neighbours: Indices, own: Floats, mode_d: bool
    ) -> Floats:
        """Where sensor `me` goes, given its `own` candidates. It is told of `neighbours` only."""
        first_free = len(self.problem.scenario.stationary)
        radii, points = self._map.radii, self._points
        population, genes, fixed = own[:, None], [me], neighbours
        if mode_d:  # The neighbours that can move evolve too, though only in this sensor's mind.
            others, fixed = (
                neighbours[neighbours >= first_free],
                neighbours[neighbours < first_free],
            )
            circles = self._radii[others - first_free] / self._map.spacing
            imagined = points_in_discs(points[others], circles, self.pop_size, self.random_state)
            population, genes = np.concatenate([population, imagined], axis=1), [me, *others]
        price = self._prices[me - first_free] / self._map.spacing * self._map.unit
        best, _ = coevolution.evolve(
            raster,
            np.ascontiguousarray(population),
            radii[genes],
            points[fixed],
            radii[fixed],
            price,
            self.n_offspring,
            self.generations,
        )
        return best[0]
