"""DCC: each sensor evolves its own next position from what its neighbours tell it.

X. Jiang, Y. P. Chen and T. Yu, "Dynamic Cooperative Coevolutionary Sensor Deployment via Localized
Fitness Evaluation", PPSN 2008. Section numbers are the paper's. Its lengths, given there for
R_s = 20 m, are in sensing radii here.
"""

import math
import time
from typing import Any, Unpack

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination
from scipy.spatial import KDTree

from pymoo_wsn.algorithms.core.parameters import RunOptions, flag
from pymoo_wsn.algorithms.core.redeployment import cost_of_a_metre, covering_radii, first_layout
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.jiang2008 import species
from pymoo_wsn.kernels import coevolution
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.cells import RasterCoverage, fitted_spacing
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import is_obstructed
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.operators.sampling import WarmStart

CELLS_PER_RADIUS = 20
MAX_CELLS = 50_000_000
CELL_WEIGHT = 1000  # An ordinary cell's weight; whole numbers add up exactly and fast.


class FieldMap(checks.Immutable):
    """The field as every sensor knows it: square cells with weights, for the local fitness."""

    def __init__(self, scenario: Scenario, spacing: float | None) -> None:
        finest = fitted_spacing(scenario, math.inf, MAX_CELLS)
        self.spacing = max(spacing or fitted_spacing(scenario, CELLS_PER_RADIUS), finest)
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
        self.k, self.square = scenario.k, not scenario.sensing.is_round

    def raster(self) -> coevolution.Raster:
        """The kernels' view, with a scratch count of its own."""
        return self.weight, np.zeros(self.weight.shape, np.int32), self.k, self.square

    def in_cells(self, points: Floats) -> Floats:
        """`points` in the kernels' coordinates."""
        return (points - self.origin) / self.spacing


class DCC(WeightedAlgorithm):
    """Jiang, Chen and Yu's dynamic cooperative coevolution. A generation is an ecosystem cycle.

    `reported` is the last layout.

    Args:
        modes: "I+D", or "I" for the independent mode only.
        mode_i_cycles: The cycles of mode I before each possible cycle of mode D.
        radio_range: R_c in sensing radii, where the scenario's radio has no range.
        end_in_mode_i: Whether to skip a cycle of mode D that no cycle of mode I could follow.
            Mode D gives up coverage, which mode I wins back. False keeps the paper's schedule.
        pop_size, n_offspring, generations: P, Q and g of each sensor's population.
        move_price: w in sensing radii (1 m at R_s = 20 m): the area that a metre moved must gain.
        weights: A weight on movement adds to that price. A sensor cannot see other objectives.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("dcc-small")
        >>> res = minimize(problem, wsn.DCC(), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = 1
    steers_by_area = True

    def __init__(
        self,
        modes: str = "I+D",
        mode_i_cycles: int = 5,
        radio_range: float = 3.0,
        *,
        end_in_mode_i: bool = True,
        pop_size: int = 10,
        n_offspring: int = 5,
        generations: int = 5,
        move_price: float = 0.05,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        sizes = species.checked_sizes(pop_size, n_offspring, generations)
        self.pop_size, self.n_offspring, self.generations = sizes
        self.move_price = checks.number("move_price", move_price, 0)
        self.end_in_mode_i = flag("end_in_mode_i", end_in_mode_i)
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
        self._network = Network(scenario) if is_obstructed(scenario) else None
        self._cycle = self._last_move_cycle = self._mode_d_runs = 0
        self._path_length = 0.0

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + species.CYCLES)

    def _reported_x(self) -> Floats:
        return self._x

    def _start(self) -> None:
        scenario = self.problem.scenario
        self._radii = scenario.free_radii
        self._prices = species.move_prices(scenario, self.move_price)
        self._prices[: len(scenario.mobile)] += self._price_of_weights()
        self._x = first_layout(self.problem, self._warm_layouts(1), self.random_state)
        self._evaluate(self._x[None])

    @property
    def _fitnesses(self) -> int:
        """The evaluations of one sensor in one cycle."""
        return self.pop_size + self.generations * self.n_offspring

    def _another_cycle_can_follow(self) -> bool:
        """Whether the run has the generations, evaluations and time for a cycle after this one."""
        per_cycle = len(self._radii) * self._fitnesses + 1
        elapsed = time.time() - self.start_time
        # A cycle's time is not known beforehand, and mode D is the slower: allow a whole period.
        period = elapsed / self._cycle * (self.mode_i_cycles + 1)
        return (
            self.n_iter < self._limits.generations
            and self._remaining >= 2 * per_cycle
            and elapsed + period < self._limits.seconds
        )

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
        if d_is_due and self.end_in_mode_i:
            d_is_due = self._another_cycle_can_follow()
        scenario, here = self.problem.scenario, self._x.reshape(-1, 2)
        first_free = len(scenario.stationary)

        # Planning (4.1): search spaces and neighbours, from where all stand now.
        candidates = self._map.in_cells(
            species.candidates(self.problem, self._x, self.pop_size, self.random_state)
        )
        positions = scenario.positions(here)
        in_range = KDTree(positions).query_ball_point(here, self._range)
        self._points, raster = self._map.in_cells(positions), self._map.raster()

        # Computing (4.2)
        fitnesses = self._fitnesses
        affordable = int(min(len(here), max(self._remaining - 1, 0) / fitnesses))  # 1 for the move
        steps = np.zeros_like(here)
        for sensor in range(affordable):
            me = first_free + sensor
            neighbours = np.array([i for i in in_range[sensor] if i != me], dtype=np.intp)
            if self._network:
                hops = self._network.hop_lengths(positions, me, neighbours)
                neighbours = neighbours[hops <= self._range]
            mode_d = d_is_due and self._sees_coverage_hole(raster, me, neighbours)
            self._mode_d_runs += mode_d
            target = self._target(raster, me, neighbours, candidates[:, sensor], mode_d)
            steps[sensor] = (target - self._points[me]) * self._map.spacing
        self._charge(affordable * fitnesses)

        # Moving (4.3): all at once.
        self._x = self.problem.repair((here + steps).ravel())
        self._evaluate(self._x[None])
        if steps.any():
            self._last_move_cycle = self._cycle
            self._path_length += float(np.hypot(*(self._x.reshape(-1, 2) - here).T).mean())
        if affordable < len(here):
            self._finish()

    def _sees_coverage_hole(self, raster: coevolution.Raster, me: int, neighbours: Ints) -> bool:
        """Section 5.2. It looks as far as it could cover next, and only neighbours can reach."""
        radii, known = self._map.radii, np.append(me, neighbours)
        reach = radii[known].max() * (math.sqrt(2) if self._map.square else 1)
        sight = min(2 * radii[me], self._range / self._map.spacing - reach)
        return coevolution.has_hole(raster, self._points[known], radii[known], sight)

    def _target(
        self, raster: coevolution.Raster, me: int, neighbours: Ints, own: Floats, mode_d: bool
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
            imagined = species.points_in_discs(
                points[others], circles, self.pop_size, self.random_state
            )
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
