"""FRED, the fuzzy redeployment of Osmani et al. (2009): a reconstruction.

It follows the description in Kiani and Imanparast (2023, sections 1 and 4.2): a Voronoi diagram
gives each sensor a position, its disc is intersected with its cell, and fuzzy inference decides
whether it moves. The choice of position, the fuzzy sets and the rules are ours.
"""

from typing import Any

import numpy as np
import shapely
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.redeployment import Redeployment, covering_radii
from pymoo_wsn.algorithms.lloyd import ROUNDS, Shapes, mass_and_moment, voronoi_cells
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.sensing.square import Square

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


class FRED(Redeployment):
    """Each sensor may go to the point nearest to all of its Voronoi cell, if fuzzy rules agree.

    The rules weigh how much more of the cell it would cover against how far it would go. It ends
    after 100 rounds, or when no sensor moves.

    Args:
        threshold: A sensor moves when the rules' output, in 0..1, is above this.

    Example:
        ``minimize(get_problem("bvfpso"), FRED(), seed=1)``
    """

    def __init__(self, threshold: float = 0.5, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.threshold = checks.number("threshold", threshold, 0, 1)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ROUNDS)

    def _step(self) -> None:
        scenario, here = self.problem.scenario, self._x.reshape(-1, 2)
        radii = covering_radii(scenario)[len(scenario.stationary) :]
        cells = voronoi_cells(scenario, self._x, self.random_state)
        there, owning = here.copy(), shapely.area(cells) > 0
        circles = shapely.minimum_bounding_circle(cells[owning])
        there[owning] = shapely.get_coordinates(shapely.centroid(circles))
        there = self.problem.repair(there.ravel()).reshape(-1, 2)

        gain = self._share_used(there, radii, cells) - self._share_used(here, radii, cells)
        moves = wish_to_move(gain, np.hypot(*(there - here).T) / radii) > self.threshold
        # Each gain is a local fitness, and one evaluation is kept back for the new layout.
        moves[self._charge(int(min(len(here), self._remaining - 1))) :] = False
        self._move_to(np.where(moves[:, None], there, here))
        if not moves.any():
            self._finish()

    def _share_used(self, points: Floats, radii: Floats, cells: Shapes) -> Floats:
        """(n_free,) the weighted area of its cell that a sensor covers, over its sensing area."""
        scenario = self.problem.scenario
        shape = "square" if isinstance(scenario.sensing, Square) else "round"
        regions = shapely.buffer(shapely.points(points), radii, cap_style=shape)
        covered, _ = mass_and_moment(shapely.intersection(regions, cells), scenario.field)
        return covered / shapely.area(regions)
