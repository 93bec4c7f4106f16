"""Placement for sensors that go round walls and holes."""

import math

import numpy as np
import shapely

from pymoo_wsn.kernels import reach as kernels
from pymoo_wsn.kernels.columns import WEIGHT
from pymoo_wsn.kernels.placement import PART, repair_rows
from pymoo_wsn.kernels.ways import IN_PART
from pymoo_wsn.metrics.around import Around
from pymoo_wsn.metrics.arrays import edges_of
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.shapes import lines_of, polygons_of, segments_of


class ReachablePlacement(Placement):
    """A mobile sensor keeps to its own part of the ground, and `reach` is the length of its way."""

    travel: Around

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        ways = self.travel.ways
        shut_in = ~np.isin(ways.gates[:, IN_PART], self.region.outline.edges[:, PART])
        if shut_in.any():
            raise self._stranded(int(shut_in.argmax()), "has no way to a place where it may stand;")
        self._starts = kernels.first_stands(ways, self.region, self.homes)
        metres = np.sqrt(self.travel.squares(self._starts.reshape(1, -1))[0])
        if metres.max() > self.allowed_reach:
            raise self._stranded(
                int(metres.argmax()),
                f"has to go {metres.max():g} m to a place where it may stand, farther than "
                f"max_move ({self.reach:g} m); raise max_move,",
            )

    def repair(self, rows: Floats, reach: float = math.inf) -> Floats:
        repaired, count = repair_rows(self.region, self.homes[:0], math.inf, rows), self.homes.size
        points = rows[:, :count].reshape(len(rows), len(self.homes), 2)
        repaired[:, :count] = self._within(points, 0, reach).reshape(len(rows), count)
        return repaired

    def repair_points(self, sensor: int, points: Floats) -> Floats:
        if sensor >= len(self.homes):
            return super().repair_points(sensor, points)
        return self._within(np.reshape(points, (-1, 1, 2)), int(sensor), math.inf)[:, 0]

    def outside(self, rows: Floats) -> Floats:
        return kernels.outside_parts(self.travel.ways, self.region, rows)

    def _within(self, points: Floats, first: int, reach: float) -> Floats:
        points, reach = np.array(points, float, order="C"), float(min(reach, self.reach))
        kernels.bring_within_reach(
            self.travel.ways, self.region, self._starts, first, reach, points
        )
        # The way back from local coordinates may round a point past the problem's bounds.
        return points.clip(self.standing.bounds[:2], self.standing.bounds[2:])

    def _edges(self) -> Floats:
        """Each edge also has the number of its part of the ground."""
        passable, slack = self.travel.passable, self.travel.slack
        corner, pieces = (
            self.standing.bounds[:2],
            shapely.get_parts(polygons_of(self.standing.area)),
        )
        lines = passable.local(self.standing.lines)
        if not lines.is_empty:  # The face of a wall may leave the ground.
            ground = passable.outline.buffer(passable.gap, join_style="mitre")
            lines = shapely.GeometryCollection([lines_of(lines & ground), lines_of(lines - ground)])
        sides = segments_of(lines)
        inner = passable.local(shapely.point_on_surface(pieces))
        numbers = passable.numbers_at(np.append(inner, shapely.points(sides.mean(axis=1))), slack)
        numbers[numbers == 0] = len(passable.parts) + 1  # No sensor gets there.
        edges = [edges_of(piece, corner, n) for piece, n in zip(pieces, numbers, strict=False)]
        edges = [np.column_stack([piece, piece[:, WEIGHT]]) for piece in edges]
        sides = (sides + (passable.origin - corner)).reshape(-1, 4)
        on_lines = np.column_stack([sides, np.zeros(len(sides)), numbers[len(pieces) :]])
        return np.concatenate([*edges, on_lines])

    def _stranded(self, sensor: int, cause: str) -> ValueError:
        return ValueError(
            f"mobile[{sensor}] at {tuple(self.homes[sensor].tolist())} {cause} make that sensor "
            "stationary, or give travel='straight' (--travel straight)."
        )
