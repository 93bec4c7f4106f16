"""Lloyd's iteration: each sensor goes to the centroid of its Voronoi cell."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pymoo.termination.max_gen import MaximumGenerationTermination
from scipy.spatial import KDTree

from pymoo_wsn.algorithms.core.redeployment import Redeployment
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario

Shapes = NDArray[np.object_]

ROUNDS = 100
COINCIDENT = 1e-6  # Radii
NUDGE = 1e-3  # Radii


def voronoi_cells(scenario: Scenario, x: Floats, rng: np.random.Generator) -> Shapes:
    """(n_free,) the part of the field nearest to each free sensor; stationary ones own cells too.

    Coincident sensors split their common cell along random directions.
    """
    field, radius = scenario.field.polygon, scenario.radii.min()
    # Near the origin, because the triangulation squares the coordinates.
    origin = np.array(scenario.field.bounds[:2])
    sites = scenario.positions(x) - origin
    crowded = KDTree(sites).query(sites, k=2)[0][:, 1] < COINCIDENT * radius
    angle = rng.uniform(0, 2 * np.pi, crowded.sum())
    sites[crowded] += NUDGE * radius * np.column_stack([np.cos(angle), np.sin(angle)])

    frame = shapely.box(0, 0, *(scenario.field.bounds[2:] - origin))
    diagram = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=frame, ordered=True)
    cells = shapely.get_parts(diagram)[len(scenario.stationary) :]
    # Sites on one circle give corners that almost coincide, and rounding can cross them.
    cells = shapely.convex_hull(shapely.transform(cells, lambda corners: corners + origin))
    return shapely.intersection(cells, field)


def mass_and_moment(shapes: Shapes, field: Field) -> tuple[Floats, Floats]:
    """(n,) weighted areas and (n, 2) first moments of `shapes`, which lie inside the field."""
    mass, moment = np.zeros(len(shapes)), np.zeros((len(shapes), 2))
    preferred = [(shapely.intersection(shapes, area), extra) for area, extra in field.layers[1:]]
    for parts, weight in [(shapes, 1.0), *preferred]:
        part_mass = weight * shapely.area(parts)
        solid = part_mass != 0
        centres = shapely.get_coordinates(shapely.centroid(parts[solid]))
        mass += part_mass
        moment[solid] += part_mass[solid, None] * centres
    return mass, moment


class Lloyd(Redeployment):
    """Moves each sensor towards the centroid of its Voronoi cell, clipped to the field.

    Preferred areas weigh on the centroid. It ends after 100 rounds, or when the sensors rest.

    Args:
        step: The share of the way to the centroid that a sensor goes in a round. A smaller step
            leaves more layouts on the front.
        tolerance: The sensors rest when none moves farther than this many sensing radii.

    Example:
        ``minimize(get_problem("bvfpso"), Lloyd(step=0.25), seed=1)``
    """

    def __init__(self, step: float = 1.0, tolerance: float = 1e-3, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.step = checks.positive("step", step, 1)
        self.tolerance = checks.number("tolerance", tolerance, 0)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ROUNDS)

    def _step(self) -> None:
        scenario, here = self.problem.scenario, self._x.reshape(-1, 2)
        cells = voronoi_cells(scenario, self._x, self.random_state)
        mass, moment = mass_and_moment(cells, scenario.field)
        centroids = np.divide(moment, mass[:, None], out=here.copy(), where=mass[:, None] > 0)
        self._move_to(self.problem.repair((here + self.step * (centroids - here)).ravel()))

        farthest = np.hypot(*(self._x.reshape(-1, 2) - here).T).max()
        if farthest <= self.tolerance * scenario.radii.min():
            self._finish()
