"""Lloyd's iteration: each sensor goes to the centroid of its Voronoi cell."""

from typing import Unpack

import numpy as np
import shapely
from numpy.typing import NDArray
from pymoo.termination.max_gen import MaximumGenerationTermination
from scipy.spatial import KDTree

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.redeployment import first_layout
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.operators.sampling import WarmStart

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


class Lloyd(ArchiveAlgorithm):
    """Moves each sensor towards the centroid of its Voronoi cell, clipped to the field.

    Preferred areas attract the centroid. It ends after 100 rounds, or when no sensor moves.
    `reported` is the last layout.

    Args:
        step: The share of the way to the centroid that a sensor goes in a round. A smaller step
            leaves more layouts on the front.
        tolerance: The sensors rest when none moves farther than this many sensing radii.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Attributes:
        layout: (n_var,) where the sensors stand now, once the run has begun.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("relocation")
        >>> res = minimize(problem, wsn.Lloyd(step=0.5), ("n_gen", 5), seed=1)
        >>> before, after = problem.measure([problem.start, res.algorithm.reported.X])["coverage"]
        >>> after > before
        True
    """

    max_warm_layouts = 1
    steers_by_area = True

    def __init__(
        self,
        step: float = 1.0,
        tolerance: float = 1e-3,
        *,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.sampling = sampling
        self.step = checks.positive("step", step, 1)
        self.tolerance = checks.number("tolerance", tolerance, 0)

    def _default_termination(self) -> MaximumGenerationTermination:
        return MaximumGenerationTermination(1 + ROUNDS)

    def _start(self) -> None:
        self.layout = first_layout(self.problem, self._warm_layouts(1), self.random_state)
        self._evaluate(self.layout[None])

    def _reported_x(self) -> Floats:
        return self.layout

    def _step(self) -> None:
        scenario, here = self.problem.scenario, self.layout.reshape(-1, 2)
        cells = voronoi_cells(scenario, self.layout, self.random_state)
        mass, moment = mass_and_moment(cells, scenario.field)
        centroids = np.divide(moment, mass[:, None], out=here.copy(), where=mass[:, None] > 0)
        self.layout = self.problem.repair((here + self.step * (centroids - here)).ravel())
        self._evaluate(self.layout[None])

        farthest = np.hypot(*(self.layout.reshape(-1, 2) - here).T).max()
        if farthest <= self.tolerance * scenario.radii.min():
            self._finish()
