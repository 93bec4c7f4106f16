"""BVFPSO: a swarm with mutation and a virtual-force local search, under limited mobility.

V. Kiani and M. Imanparast, "A Bi-objective Virtual-force Local Search PSO Algorithm for Improving
Sensing Deployment in Wireless Sensor Network", Journal of AI and Data Mining, 2023. Equation and
section numbers are the paper's. Its lengths, given there for r = 0.4, are in sensing radii here.
"""

import math
from typing import ClassVar, Unpack

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination
from scipy.spatial import KDTree

from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.swarm import Swarm, velocity
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.kiani2023.mobility import LimitedMobility
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.operators.sampling import WarmStart

ITERATIONS = 100  # M of Table 1
D_TH, FORCE_RANGE, W_A, W_R = math.sqrt(3), 3.0, 0.01, 0.625  # the constants of eq. 12
SEARCH_SENSORS = 10  # Section 3.4: a local search moves 10 random sensors in 10 iterations.
SEARCH_ITERATIONS = 10
COINCIDENT = 1e-9  # Radii; nearer than this, two sensors have no direction between them.


def mutate(X: Floats, chance: float, radii: Floats, rng: np.random.Generator) -> Floats:
    """Eqs. 10-11: with `chance`, one sensor of a layout shifts up to r/2 along each axis."""
    layouts = X.reshape(len(X), -1, 2).copy()
    rows = np.flatnonzero(rng.random(len(X)) < chance)
    j = rng.integers(len(radii), size=len(rows))
    layouts[rows, j] += rng.uniform(-1, 1, (len(rows), 2)) * radii[j, None] / 2
    return layouts.reshape(X.shape)


class ForceLaw:
    """Eq. 12, with d_th and R in radii and w_R in square radii; a pair uses its mean radius."""

    def __init__(
        self,
        optimal_distance: float = D_TH,
        force_range: float = FORCE_RANGE,
        attraction: float = W_A,
        repulsion: float = W_R,
    ) -> None:
        self.d_th = checks.positive("optimal_distance", optimal_distance)
        self.R = checks.number("force_range", force_range, self.d_th)
        self.w_A = checks.number("attraction", attraction, 0)
        self.w_R = checks.number("repulsion", repulsion, 0)

    def on_free_sensors(self, scenario: Scenario, x: Floats, rng: np.random.Generator) -> Floats:
        """(n_free, 2) forces on the sensors that can move; the stationary ones push too."""
        forces = self.mean_forces(scenario.positions(x), scenario.radii, rng)
        return forces[len(scenario.stationary) :]

    def mean_forces(self, points: Floats, radii: Floats, rng: np.random.Generator) -> Floats:
        """(n, 2): the force on each of `points`, averaged over its neighbours within R."""
        i, j = KDTree(points).query_pairs(self.R * radii.max(), output_type="ndarray").T
        r = (radii[i] + radii[j]) / 2
        offset = points[j] - points[i]
        d = np.hypot(*offset.T) / r
        alpha = np.arctan2(offset[:, 1], offset[:, 0])

        # Eq. 12 divides by zero here. They part as if one radius apart, in a random direction.
        together = d < COINCIDENT
        alpha[together] = rng.uniform(0, 2 * np.pi, together.sum())
        d[together] = 1.0

        neighbours = together | (d < self.R)
        repel = together | (d < self.d_th)
        pull = np.where(repel, -self.w_R / d, self.w_A * (d - self.d_th)) * r * neighbours
        force = pull[:, None] * np.column_stack([np.cos(alpha), np.sin(alpha)])

        total = np.zeros_like(points)
        np.add.at(total, i, force)
        np.add.at(total, j, -force)
        count = np.bincount(np.r_[i[neighbours], j[neighbours]], minlength=len(points))
        return total / np.maximum(count, 1)[:, None]


class BVFPSO(WeightedAlgorithm):
    """Kiani and Imanparast's bi-objective virtual-force local search PSO; defaults of Table 1.

    Args:
        pop_size: N, the number of particles.
        inertia, c1, c2: w, c1 and c2 of eq. 9.
        max_speed: The limit on each velocity component, in sensing radii.
        mutation: P_mute, the chance that a particle is mutated in an iteration.
        local_search: P_LS, the chance of a local search from the global best.
        search_draw: That chance is drawn once per "iteration", as printed, or per "particle".
        optimal_distance, force_range: d_th and R of eq. 12, in sensing radii.
        attraction, repulsion: w_A, and w_R in square radii (0.1 at r = 0.4).
        mobility: d_max in sensing radii, where the scenario has no `max_move`.
        weights: The weight of each objective in eq. 6: a list, or a dict by name. The default is
            0.9 for coverage and 0.1 for movement.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The fittest of them join the first swarm.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("bvfpso")
        >>> res = minimize(problem, wsn.BVFPSO(), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = math.inf
    default_weights: ClassVar[dict[str, float]] = {"coverage": 0.9, "movement": 0.1}

    def __init__(
        self,
        pop_size: int = 50,
        inertia: float = 0.04,
        c1: float = 0.1,
        c2: float = 0.1,
        max_speed: float = 0.5,
        mutation: float = 0.1,
        local_search: float = 0.1,
        search_draw: str = "iteration",
        optimal_distance: float = D_TH,
        force_range: float = FORCE_RANGE,
        attraction: float = W_A,
        repulsion: float = W_R,
        *,
        mobility: float = 3.0,
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        self.mobility = checks.positive("mobility", mobility)
        self.pop_size = checks.whole("pop_size", pop_size, 2)
        self.inertia = checks.number("inertia", inertia, 0)
        self.c1 = checks.number("c1", c1, 0)
        self.c2 = checks.number("c2", c2, 0)
        self.max_speed = checks.positive("max_speed", max_speed)
        self.mutation = checks.number("mutation", mutation, 0, 1)
        self.local_search = checks.number("local_search", local_search, 0, 1)
        self.search_draw = checks.choice("search_draw", search_draw, ("iteration", "particle"))
        self.law = ForceLaw(optimal_distance, force_range, attraction, repulsion)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ITERATIONS)

    def _fitness(self, scores: Scores) -> Floats:
        return super()._fitness(self._mobility.rescaled(scores))  # Eq. 6

    def _start(self) -> None:
        self._mobility = LimitedMobility(self.problem, self.mobility)
        warm = self._warm_layouts(self.pop_size)
        self.swarm = Swarm(self._mobility.first_population(self.pop_size, warm, self.random_state))
        self.swarm.remember(self._fitness(self._evaluate(self.swarm.X)))
        self.swarm.keep_fittest(self.pop_size)

    def _step(self) -> None:
        swarm, rng = self.swarm, self.random_state
        limit = self.max_speed * np.repeat(self._mobility.radii, 2)
        V = velocity(swarm.V, self.inertia, swarm.pulls(self.c1, self.c2), rng)  # Eq. 9
        swarm.V = np.clip(V, -limit, limit)
        moved = swarm.X + swarm.V  # Eq. 8
        swarm.X = self._mobility.repair(mutate(moved, self.mutation, self._mobility.radii, rng))
        swarm.remember(self._fitness(self._evaluate(swarm.X)))

        draws = self.pop_size if self.search_draw == "particle" else 1
        for _ in range(rng.binomial(draws, self.local_search)):
            x = self._searched(swarm.best)
            swarm.propose(x, self._fitness(self._evaluate(x[None]))[0])

    def _searched(self, x: Floats) -> Floats:
        """Section 3.4: in each iteration, a few random sensors follow the forces on them."""
        n_free = len(self._mobility.radii)
        for _ in range(SEARCH_ITERATIONS):
            chosen = self.random_state.permutation(n_free)[:SEARCH_SENSORS]
            points = x.reshape(-1, 2).copy()
            points[chosen] += self.law.on_free_sensors(self.problem.scenario, x, self.random_state)[
                chosen
            ]
            x = self._mobility.repair(points.ravel())
        return x
