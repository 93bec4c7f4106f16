"""Wang's virtual forces, bound to a scenario."""

from collections.abc import Mapping

import numpy as np
import shapely

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.forces import Areas, Law, virtual_steps
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.scenario import Scenario

# Eqs. 5-9 add metres to their inverses, so the weights hold only at the paper's scale. Forces are
# worked out on a copy of the scenario whose mean radius is the paper's.
PAPER_RADIUS = 7.0
PAPER_FORCES = {
    "threshold": 2.0,  # d_th / r
    "cutoff": 3.0,  # C / r
    "max_step": 0.5,  # MaxStep / r
    "attraction": 1.0,  # w_A
    "repulsion": 5.0,  # w_R
    "obstacle": 5.0,  # w_Rob
    "preferred": 1.0,  # w_Apre
}


def force_constants(changes: Mapping[str, float] | None) -> dict[str, float]:
    """The paper's constants with `changes`, checked."""
    if not isinstance(changes, Mapping | None):
        raise ValueError(f"forces is {changes!r}; give a dict, such as {{'attraction': 0.5}}.")
    constants = dict(PAPER_FORCES)
    for name, value in (changes or {}).items():
        checks.choice("force constant", name, PAPER_FORCES)
        label = f"forces[{name!r}]"
        is_length = name in ("threshold", "cutoff", "max_step")
        constants[name] = (
            checks.positive(label, value) if is_length else checks.number(label, value, 0)
        )
    return constants


class ForceField(checks.Immutable):
    """The moves that the forces of sensors, obstacles and preferred areas suggest (eq. 16)."""

    def __init__(self, scenario: Scenario, constants: Mapping[str, float]) -> None:
        _, reach = scenario.sensing.band(scenario.radii)
        uncertainty = float((reach - scenario.radii).max())  # r_e
        self._scale = PAPER_RADIUS / float(scenario.radii.mean())
        self._radii = scenario.radii * self._scale
        self._stationary = scenario.stationary * self._scale
        self._free = np.arange(len(scenario.stationary), scenario.n_sensors)
        self._areas = _areas(scenario.field, self._scale)
        self._law = Law(**constants, uncertainty=uncertainty * self._scale)

    def steps(self, X: Floats, random_state: np.random.Generator) -> Floats:
        """The move of every free sensor in every row of `X`, shaped like `X`."""
        points = X.reshape(len(X), -1, 2)
        return self._steps(points, self._free, points, random_state).reshape(X.shape)

    def steps_from(
        self, x: Floats, sensor: int, points: Floats, random_state: np.random.Generator
    ) -> Floats:
        """(c, 2) moves of one free sensor from each of `points`, the others standing as in `x`."""
        sensors = np.full(len(points), self._free[sensor])
        return self._steps(x.reshape(1, -1, 2), sensors, points[None], random_state)[0]

    def _steps(
        self, free: Floats, sensors: Ints, points: Floats, random_state: np.random.Generator
    ) -> Floats:
        layout = np.empty((len(free), len(self._radii), 2))
        layout[:, : len(self._stationary)] = self._stationary
        layout[:, len(self._stationary) :] = free * self._scale
        by_x = layout[:, :, 0].argsort(axis=1)
        turn = 2 * np.pi * random_state.random()
        steps = virtual_steps(
            layout, by_x, self._radii, sensors, points * self._scale, self._areas, self._law, turn
        )
        return steps / self._scale


def _areas(field: Field, scale: float) -> Areas:
    parts = shapely.get_parts(field.polygon)
    areas = [(shapely.Polygon(obstacle), 0.0) for part in parts for obstacle in part.interiors]
    areas += [(shape, weight) for shape, weight in field.preferred if weight > 1]
    edges = [_edges(shape) for shape, _ in areas]
    return Areas(
        edges=np.concatenate([np.empty((0, 4)), *edges]) * scale,
        starts=np.cumsum([0, *map(len, edges)]),
        boxes=np.array([shape.bounds for shape, _ in areas]).reshape(-1, 4) * scale,
        importance=np.array([importance for _, importance in areas], dtype=float),
    )


def _edges(shape: shapely.Geometry) -> Floats:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    corners = [shapely.get_coordinates(ring) for ring in rings]
    return np.concatenate([np.hstack([ring[:-1], ring[1:]]) for ring in corners])
