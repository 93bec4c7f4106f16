"""Fresh layouts: spread over the field, or compact where sensors do more together than apart.

That is so when a point needs several sensors, when chances must add up to a threshold, or when the
network must stay connected. A sweep over the spacing of a hexagonal patch finds out.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from pymoo_wsn.algorithms.front_tracer import lattices, layouts
from pymoo_wsn.algorithms.front_tracer.landscape import Landscape, Sample
from pymoo_wsn.algorithms.front_tracer.poses import PoseSearch
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.shapes import Shape
from pymoo_wsn.problems.deployment import DeploymentProblem

_SPACINGS = np.geomspace(0.9, 0.15, 9)  # of the spacing that fills the field
# Times the best so far. Coverage peaks sharply where gaps open between all the sensors at once.
_REFINED = 1 + np.outer([0.05, 0.0125, 0.003], [-2, -1, 1, 2])
_AT_THE_PEAK = np.linspace(0.995, 1.002, 8)
_CLEAR_WIN = 0.005  # of coverage
_COMPACT = 0.7  # the chance of a patch, where one won the sweep
_ROUNDEST = 0.3  # the chance that such a patch has the most compact shape
_SPACING_SPREAD = 0.04  # of its logarithm
_FEWEST_IN_A_PATCH, _LARGE_PATCH = 2, 150
_RECTANGLE = 0.95  # of its envelope
_PLAIN = {True: 0.5, False: 0.1}  # the chance of plain rows, by whether the field is a rectangle
_POSE_STEPS, _FEWEST_SWEEPS, _POSES_PER_SWEEP = 30_000, 100, 2  # of annealing


class Starts:
    """Draws layouts without regard to where the sensors start.

    Attributes:
        poses: The table of poses, where descents alone would be trapped.
    """

    def __init__(self, problem: DeploymentProblem, poses: PoseSearch | None) -> None:
        self._problem, self.poses = problem, poses
        self._spacing: float | None = None
        scenario = problem.scenario
        may_cooperate = scenario.k > 1 or not scenario.sensing.is_binary or problem.limits
        self._is_swept = not may_cooperate or scenario.n_free < _FEWEST_IN_A_PATCH

    def sweep(
        self, landscape: Landscape, sample: Callable[[Floats], Sample], rng: np.random.Generator
    ) -> Floats:
        """The first fresh layout: the best patch if it beats a spread layout, and else that."""
        spread = self.fresh(rng)
        if self._is_swept or landscape.coverage is None:
            return spread

        def rank(x: Floats, handicap: float = 0.0) -> tuple[float, float]:
            costs = sample(x).costs
            assert landscape.coverage is not None
            return landscape.scores(np.array([costs]))[1][0], costs[landscape.coverage] + handicap

        self._is_swept, best, least = True, spread, rank(spread)
        for spacings in (_SPACINGS, *_REFINED):
            for spacing in np.multiply(spacings, self._spacing or 1.0).tolist():
                x = layouts.patch(self._problem, spacing, rng, roundest=True)
                if (found := rank(x, _CLEAR_WIN)) < least:
                    best, least, self._spacing = x, found, spacing
            if self._spacing is None:
                break
        return best

    def near_the_peak(self, rng: np.random.Generator) -> list[Floats]:
        """Patches at about the winning spacing, whose peak the surrogate of chances rounds off.

        A small patch needs none: it gains more from descents, and would win by a raster's luck.
        """
        scenario = self._problem.scenario
        if self._spacing is None or scenario.sensing.is_binary or scenario.n_free < _LARGE_PATCH:
            return []
        spacings = (self._spacing * _AT_THE_PEAK).tolist()
        return [layouts.patch(self._problem, spacing, rng, roundest=True) for spacing in spacings]

    def varied(self, rng: np.random.Generator) -> Floats:
        """A fresh layout, for searches that can afford many. Plain rows suit a rectangle best."""
        area = self._area
        is_rectangle = area.area > _RECTANGLE * shapely.oriented_envelope(area).area
        if self._spacing or rng.random() < _PLAIN[is_rectangle]:
            return self.fresh(rng)
        return layouts.fitted_layout(self._problem, area, rng)

    @cached_property
    def _area(self) -> Shape:
        scenario = self._problem.scenario
        return lattices.without_detail(scenario.field.polygon, scenario.n_free)

    def fresh(self, rng: np.random.Generator) -> Floats:
        if self._spacing and rng.random() < _COMPACT:
            spacing = self._spacing * rng.lognormal(0, _SPACING_SPREAD)
            return layouts.patch(self._problem, spacing, rng, roundest=rng.random() < _ROUNDEST)
        x, poses = layouts.spread_layout(self._problem, rng), self.poses
        if poses is None:
            return x
        sweeps = max(_POSE_STEPS // len(poses.changeable), _FEWEST_SWEEPS)
        sweeps = min(sweeps, 1 + poses.evaluations // _POSES_PER_SWEEP)
        return poses.placed_anew(x, rng.permutation(poses.changeable), sweeps, rng)
