"""FRED, the fuzzy redeployment of Osmani et al. (2009): a reconstruction.

It follows the description in Kiani and Imanparast (2023, sections 1 and 4.2): a Voronoi diagram
gives each sensor a position, its disc is intersected with its cell, and fuzzy inference decides
whether it moves. The choice of position, the fuzzy sets and the rules are ours.
"""

from typing import Unpack

import numpy as np
import shapely
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.redeployment import covering_radii, first_layout
from pymoo_wsn.algorithms.lloyd import ROUNDS, Shapes, mass_and_moment, voronoi_cells
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart

ARC_SEGMENTS = 8  # in a quarter of a round footprint
GAIN_PEAKS = (0.0, 0.02, 0.2)  # None, some, much: shares of the sensor's own sensing area.
DISTANCE_PEAKS = (0.0, 0.5, 2.0)  # Near, middling, far: sensing radii.
RULES = np.array(  # The wish to move; a row for each gain, a column for each distance.
    [
        [0.0, 0.0, 0.0],
        [1.0, 0.5, 0.0],
        [1.0, 1.0, 1.0],
    ]
)


def memberships(values: Floats, peaks: tuple[float, ...]) -> Floats:
    """(sets, n) triangular fuzzy sets, each zero at the next peak; the outer two stay at one."""
    return np.array([np.interp(values, peaks, heights) for heights in np.eye(len(peaks))])


def wish_to_move(gain: Floats, distance: Floats) -> Floats:
    """(n,) in 0..1: the mean of the rules, each weighted by the product of its memberships."""
    by_gain, by_distance = memberships(gain, GAIN_PEAKS), memberships(distance, DISTANCE_PEAKS)
    return np.einsum("gn,gd,dn->n", by_gain, RULES, by_distance)


class FRED(ArchiveAlgorithm):
    """Fuzzy rules decide whether a sensor moves to the minimax point of its Voronoi cell.

    The rules weigh how much more of the cell it would cover against how far it would go. It ends
    after 100 rounds, or when no sensor moves. `reported` is the last layout.

    Args:
        threshold: A sensor moves when the rules' output, in 0..1, is above this.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("bvfpso")
        >>> res = minimize(problem, wsn.FRED(), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = 1
    steers_by_area = True

    def __init__(
        self,
        threshold: float = 0.5,
        *,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.sampling = sampling
        self.threshold = checks.number("threshold", threshold, 0, 1)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ROUNDS)

    def _start(self) -> None:
        self.layout = first_layout(self.problem, self._warm_layouts(1), self.random_state)
        self._evaluate(self.layout[None])

    def _reported_x(self) -> Floats:
        return self.layout

    def _step(self) -> None:
        scenario, here = self.problem.scenario, self.layout.reshape(-1, 2)
        radii = covering_radii(scenario)[len(scenario.stationary) :]
        cells = voronoi_cells(scenario, self.layout, self.random_state)
        there, owning = here.copy(), shapely.area(cells) > 0
        circles = shapely.minimum_bounding_circle(cells[owning])
        there[owning] = shapely.get_coordinates(shapely.centroid(circles))
        there = self.problem.repair(there.ravel()).reshape(-1, 2)

        gain = self._share_used(there, radii, cells) - self._share_used(here, radii, cells)
        moves = wish_to_move(gain, np.hypot(*(there - here).T) / radii) > self.threshold
        # Each gain is a local fitness, and one evaluation is kept back for the new layout.
        moves[self._charge(int(min(len(here), self._remaining - 1))) :] = False
        self.layout = np.where(moves[:, None], there, here).ravel()
        self._evaluate(self.layout[None])
        if not moves.any():
            self._finish()

    def _share_used(self, points: Floats, radii: Floats, cells: Shapes) -> Floats:
        """(n_free,) the weighted area of its cell that a sensor covers, over its sensing area."""
        scenario = self.problem.scenario
        outline = shapely.get_coordinates(scenario.sensing.footprint(1.0, ARC_SEGMENTS))
        regions = shapely.polygons(points[:, None] + radii[:, None, None] * outline)
        covered, _ = mass_and_moment(shapely.intersection(regions, cells), scenario.field)
        return covered / shapely.area(regions)
