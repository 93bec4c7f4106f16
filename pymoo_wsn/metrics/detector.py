"""Which of some points a sensor at a pose detects. All coverage of points goes through here."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.columns import RADIUS
from pymoo_wsn.kernels.points import Numbers, add_chances, add_depths, in_footprints, sort_points
from pymoo_wsn.metrics.cells import allowed_miss, credit
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.profile import STEPS, Profile
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sensing import FULL_TURN

if TYPE_CHECKING:
    from pymoo_wsn.metrics.walls import Sightlines

_INCLUSIVE = 1 + 1e-12  # A point on the rim counts, whichever way it rounds.


class Hits(NamedTuple):
    """Sensor i detects the points ``numbers[starts[i]:starts[i + 1]]``."""

    starts: Ints
    numbers: Numbers
    chances: Floats | None = None  # beside `numbers`; None where detection is certain

    @property
    def sensors(self) -> Ints:
        """The sensor of each of `numbers`."""
        return np.arange(len(self.starts) - 1).repeat(np.diff(self.starts))

    def where(self, kept: NDArray[np.bool_]) -> "Hits":
        """Only the `kept` ones of `numbers`."""
        entries = np.flatnonzero(kept)
        chances = None if self.chances is None else self.chances[entries]
        return Hits(entries.searchsorted(self.starts), self.numbers[entries], chances)


class Detector(checks.Immutable):
    """The (p, 2) `points`, bound to a scenario's sensing model and its ground.

    A tally is what some sensors have detected so far: a count for each point or, under detection
    by chance, the chances (k, p) that exactly 0 to k - 1 sensors detect it.
    """

    def __init__(self, scenario: Scenario, points: Floats, lines: "Sightlines | None") -> None:
        """`lines` are the scenario's walls, if it has any."""
        self.scenario, self.points, self._lines = scenario, points, lines
        sensing, radii = scenario.sensing, scenario.radii
        self.radii = radii if sensing.is_binary else sensing.reaches(radii)
        self._origin = points.min(axis=0) if len(points) else np.zeros(2)
        self._cells = sort_points(points - self._origin, float(np.median(self.radii)))
        self._by_walls = points if lines is None else points - lines.origin

    def within(
        self, places: Floats, sensors: Ints, radii: Floats, headings: Floats | None = None
    ) -> Hits:
        """The points that the ground does not hide from `sensors` at `places`, within `radii`.

        Without `headings`, a sensor faces every way.
        """
        sensing, poses = self.scenario.sensing, np.empty((len(places), 4))
        poses[:, :RADIUS], poses[:, RADIUS] = places - self._origin, radii * _INCLUSIVE
        poses[:, -1], view = (
            (0, FULL_TURN) if headings is None else (headings, sensing.field_of_view)
        )
        hits = Hits(*in_footprints(self._cells, poses, sensing.is_round, view))
        return self._in_sight(places, sensors, radii, hits)

    def _in_sight(self, places: Floats, sensors: Ints, radii: Floats, hits: Hits) -> Hits:
        """Those of `hits` to which the walls and the terrain leave a clear line."""
        if self._lines is not None:
            from pymoo_wsn.kernels.seen_demand import clear_of_walls

            reaches = radii if self.scenario.sensing.is_round else np.sqrt(2) * radii
            discs = np.column_stack([places - self._lines.origin, reaches])
            hits = hits.where(clear_of_walls(self._lines.walls, discs, *hits[:2], self._by_walls))
        if (terrain := self.scenario.field.terrain) is not None:
            from pymoo_wsn.metrics.relief import see_each_other

            rows, masts = hits.sensors, terrain.masts(self.scenario.n_sensors)[sensors]
            ends = self.points[hits.numbers], terrain.target_height
            hits = hits.where(see_each_other(terrain, places[rows], masts[rows], *ends))
        return hits

    def detect(self, places: Floats, sensors: Ints, headings: Floats | None) -> Hits:
        """What each of the scenario's `sensors` detects from its row of `places`."""
        hits = self.within(places, sensors, self.radii[sensors], headings)
        if self.scenario.sensing.is_binary:
            return hits
        rows = hits.sensors
        distances = np.hypot(*(self.points[hits.numbers] - places[rows]).T)
        return hits._replace(chances=read(self.scenario.profile, sensors[rows], distances)[0])

    def empty_tally(self) -> NDArray[Any]:
        if self.scenario.sensing.is_binary:
            return np.zeros(len(self.points), np.uint32)
        planes = np.zeros((self.scenario.k, len(self.points)))
        planes[0] = 1
        return planes

    def added(self, tally: NDArray[Any], hits: Hits, rows: Ints | None = None) -> NDArray[Any]:
        """A copy of `tally` with some `rows` of `hits`, or all."""
        tally, rows = tally.copy(), np.arange(len(hits.starts) - 1) if rows is None else rows
        if hits.chances is None:
            add_depths(tally, hits.starts, hits.numbers, rows)
        else:
            add_chances(tally, *hits, rows)
        return tally

    def credits(self, tally: NDArray[Any]) -> NDArray[Any]:
        """(p,) whether each point is covered or, for a model with no threshold, its chance."""
        if self.scenario.sensing.is_binary:
            return tally >= self.scenario.k
        return credit(tally.sum(axis=0), allowed_miss(self.scenario))


def read(profile: Profile, sensors: Ints, distances: Floats) -> tuple[Floats, Floats]:
    """The chance that each of `sensors` detects at its distance, and the slope of that chance."""
    inner, table = profile.inner[sensors], profile.table_of[sensors]
    per_metre = STEPS / np.maximum(profile.outer[sensors] - inner, 1e-300)
    along = np.clip((distances - inner) * per_metre, 0, STEPS)
    step = np.minimum(along.astype(np.intp), STEPS - 1)
    here = profile.tables[table, step]
    rise = profile.tables[table, step + 1] - here
    return here + (along - step) * rise, np.where(along > 0, rise * per_metre, 0)
