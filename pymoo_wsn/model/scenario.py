"""A field with its sensors."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Areas, Demand
from pymoo_wsn.model.encoding import Encoding
from pymoo_wsn.model.field import Field
from pymoo_wsn.model.profile import Profile
from pymoo_wsn.model.radio import Radio
from pymoo_wsn.model.sensing import SensingModel, require_complete
from pymoo_wsn.model.standing import Standing

MAX_DEGREE = 64
TRAVELS = ("around", "straight")


@dataclass(frozen=True, eq=False, init=False)
class Scenario(checks.FrozenArrays):
    """A field and its sensors, which are numbered stationary, mobile, then new.

    A sensor or sink in or on a wall is set just outside the nearest face, with a warning.

    Args:
        field: The area to cover.
        sensing: What a sensor detects, such as ``Disc(10)``.
        stationary: (s, 2) positions in metres, or a DataFrame with x and y. They may be outside
            the field.
        mobile: (m, 2) positions in metres where the mobile sensors are now.
        new: How many sensors are still to be placed. They cost no movement.
        k: How many sensors must cover a point, from 1 to 64.
        radio: How the sensors communicate. Energy and connectivity need one.
        max_move: The farthest that a mobile sensor may go, in metres.
        travel: "around" makes a move the shortest path within the field, round walls and holes.
            "straight" is for what flies. The default is "around" with walls, and else "straight".
        demand: What is to be covered in place of the field, which then only says where sensors
            may stand.
        allowed: Shapely polygons or lines, one or a list, where free sensors may stand in place of
            the field; they may lie outside it. Where one lies on a wall, as a roof does, sensors
            stand along that wall's faces.
        min_spacing: The least distance from a free sensor to any other sensor, in metres.

    Raises:
        ValueError: If the sensors are too few for `k`, the radii do not match their number, a
            mobile sensor cannot reach the field, an allowed place is not valid or lies inside a
            wall, or there are both demand and preferred areas.

    Example:
        >>> field = wsn.Field.rectangle(100, 50)
        >>> scenario = wsn.Scenario(field, wsn.Disc(10), stationary=[(0, 0)], new=1)
        >>> scenario.positions([30, 20]).tolist()
        [[0.0, 0.0], [30.0, 20.0]]
    """

    field: Field
    sensing: SensingModel
    stationary: Floats
    mobile: Floats
    new: int
    k: int
    radio: Radio | None
    max_move: float | None
    travel: str
    demand: Demand | None
    allowed: Any
    min_spacing: float | None

    def __init__(
        self,
        field: Field,
        sensing: SensingModel,
        stationary: ArrayLike | None = None,
        mobile: ArrayLike | None = None,
        new: int = 0,
        k: int = 1,
        radio: Radio | None = None,
        max_move: float | None = None,
        travel: str | None = None,
        demand: Demand | None = None,
        allowed: Any = None,
        min_spacing: float | None = None,
    ) -> None:
        _require("field", field, Field, "Field(polygon) or Field.rectangle(width, height)")
        _require("sensing", sensing, SensingModel, "Disc(10), say, or any other SensingModel")
        require_complete(sensing)
        _require("radio", radio, Radio | None, "Radio(sink=(x, y)) or None")
        _require("demand", demand, Demand | None, "Demand(geometry, weights) or None")
        if travel is None:
            travel = "around" if field.walls else "straight"
        self._store(
            field=field,
            sensing=sensing,
            stationary=clear_of_walls(field, "stationary", stationary),
            mobile=clear_of_walls(field, "mobile", mobile),
            new=checks.whole("new", new),
            k=checks.whole("k", k, 1, MAX_DEGREE),
            radio=radio,
            max_move=None if max_move is None else checks.positive("max_move", max_move),
            travel=checks.choice("travel", travel, TRAVELS),
            demand=demand,
            allowed=allowed,
            min_spacing=None
            if min_spacing is None
            else checks.positive("min_spacing", min_spacing, checks.MAX_METRES),
        )
        if radio and ((sinks := clear_of_walls(field, "sink", radio.sinks)) != radio.sinks).any():
            self._store(radio=replace(radio, sink=sinks.tolist()))
        if allowed is not None:
            self._store(allowed=self.standing.allowed)
        self._check_counts()
        self._check_demand()
        self._check_terrain()
        self._check_allowed()
        self._check_reach()

    @property
    def n_sensors(self) -> int:
        """All sensors: stationary, mobile and new."""
        return len(self.stationary) + self.n_free

    @property
    def n_free(self) -> int:
        """The sensors whose positions are to be chosen: mobile and new."""
        return len(self.mobile) + self.new

    @property
    def radii(self) -> Floats:
        """(n_sensors,) sensing radii."""
        return np.broadcast_to(self.sensing.radius, self.n_sensors).astype(float)

    @property
    def free_radii(self) -> Floats:
        """(n_free,) the radii of the mobile and new sensors."""
        return self.radii[len(self.stationary) :]

    @property
    def masts(self) -> Floats | None:
        """(n_sensors,) metres above the terrain, or None if the field has none."""
        terrain = self.field.terrain
        return None if terrain is None else terrain.masts(self.n_sensors)

    @cached_property
    def encoding(self) -> Encoding:
        """Between a solution and its layout."""
        headings = self.sensing.headings(self.n_sensors)
        return Encoding(self.stationary, self.free_radii, headings, self.masts)

    @cached_property
    def standing(self) -> Standing:
        """Where a free sensor may stand: in the field or the allowed places, and clear of walls."""
        return Standing(self.field, self.allowed)

    @property
    def standing_area(self) -> shapely.Geometry:
        """Those places as one shape. It has lines only if some places are `allowed`."""
        return self.standing.shape

    @property
    def surface(self) -> Field | Areas:
        """The weighted polygons that are to be covered: the demand's, or else the field."""
        return (self.demand and self.demand.areas) or self.field

    @cached_property
    def profile(self) -> Profile:
        """Each sensor's chance of detection by distance, where that is not just 0 or 1."""
        return self.sensing.profile(self.radii)

    @cached_property
    def typical_radius(self) -> float:
        """The length, in metres, that a step of a free sensor is measured against."""
        radii = self.sensing.typical_radii(self.radii)
        return float(np.median(radii[len(self.stationary) :] if self.n_free else radii))

    def positions(self, x: ArrayLike) -> Floats:
        """Where all sensors stand in one solution.

        Args:
            x: One row of `res.X`: ``[x1, y1, x2, y2, ...]`` for the mobile and new sensors.

        Returns:
            (n_sensors, 2) metres, in the order stationary, mobile, new.

        Raises:
            ValueError: If `x` has another length.
        """
        return self.encoding.layout(x).positions

    def require_sensors(self) -> None:
        """Refuse a scenario that covers nothing unless sensors are added at sites."""
        if self.n_sensors == 0:
            raise ValueError("The scenario has no sensors; give stationary, mobile or new ones.")
        if self.k > self.n_sensors:
            raise ValueError(
                f"k is {self.k}, but there are only {self.n_sensors} sensors; lower k or add "
                "sensors."
            )

    def _check_demand(self) -> None:
        if self.demand is not None and self.field.preferred:
            raise ValueError(
                "The scenario has both demand and preferred areas, but with demand the field "
                "counts for nothing; give the preferred areas as polygons of the demand."
            )

    def _check_counts(self) -> None:
        count = self.n_sensors
        if count > checks.MAX_SENSORS:
            raise ValueError(
                f"The scenario has {count:,} sensors, past the limit of {checks.MAX_SENSORS:,}; "
                "split the site."
            )
        if self.n_free:
            self.require_sensors()
        checks.per_sensor("radius", self.sensing.radius, count)
        if self.radio is not None:
            checks.per_sensor("initial_energy", self.radio.initial_energy, count)
        self.sensing.headings(count)

    def _check_terrain(self) -> None:
        if (terrain := self.field.terrain) is None:
            return
        terrain.masts(self.n_sensors)
        terrain.require_under("stationary", self.stationary)
        terrain.require_under("mobile", self.mobile)
        if self.demand is not None:
            terrain.require_under("demand", np.reshape(self.demand.bounds, (2, 2)))
        if self.radio is not None:
            terrain.require_under("sink", self.radio.sinks)

    def _check_allowed(self) -> None:
        """Places that are all far off were most likely given in other coordinates."""
        if self.allowed is None:
            return
        reach = self.sensing.reaches(self.radii).max(initial=self.field.ground.diagonal)
        if not shapely.dwithin(self.field.polygon.envelope, self.allowed, reach).any():
            raise ValueError(
                f"The allowed places, within {self.standing.bounds}, all lie out of sensing range "
                f"of the field, within {self.field.bounds}; give both in the same coordinates and "
                "units."
            )

    def _check_reach(self) -> None:
        if self.max_move is None or len(self.mobile) == 0:
            return
        polygon = self.field.polygon if self.allowed is None else self.standing.shape
        where = "the field" if self.allowed is None else "the allowed places"
        outside = np.flatnonzero(~shapely.intersects_xy(polygon, *self.mobile.T))
        shapely.prepare(polygon)  # `shortest_line` then uses an index, which `distance` never does.
        gaps = shapely.length(shapely.shortest_line(polygon, shapely.points(self.mobile[outside])))
        rounding = 8 * np.spacing(np.abs([*self.field.bounds, self.max_move]).max())
        if len(gaps) and gaps.max() > self.max_move + rounding:
            index = outside[gaps.argmax()]
            raise ValueError(
                f"mobile[{index}] at {tuple(self.mobile[index].tolist())} is {gaps.max():g} m "
                f"outside {where}, farther than max_move ({self.max_move:g} m); raise max_move "
                "or make that sensor stationary."
            )


def require_scenario(scenario: Any) -> None:
    """Refuse a function's argument `scenario` if it is something else."""
    _require("scenario", scenario, Scenario, "a Scenario, such as problem.scenario")


def has_sink(scenario: Scenario) -> bool:
    """Whether there is a radio with somewhere to route to."""
    return scenario.radio is not None and scenario.radio.sink is not None


def _require(name: str, value: Any, kind: Any, mend: str) -> None:
    if not isinstance(value, kind):
        raise ValueError(f"{name} is a {type(value).__name__}; give {mend}.")


def clear_of_walls(field: Field, name: str, given: ArrayLike | None) -> Floats:
    """(n, 2) checked points. Any in or on a wall is set just outside it, with a warning."""
    points = checks.points(name, given)
    cleared = field.ground.set_outside(points)
    if cleared is not points:
        shifts = np.hypot(*(cleared - points).T)
        others = np.count_nonzero(shifts) - 1
        more = "So was one more" if others == 1 else f"So were {others} more"
        checks.warn(
            f"{name}[{shifts.argmax()}] is in or on a wall, and was set {shifts.max():.3g} m away, "
            "just outside the nearest face." + (f" {more}, by no more than that." if others else "")
        )
    return cleared
