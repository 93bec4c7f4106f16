"""k-coverage of point events (Soleimanzadeh, Farahani and Fathy 2010)."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import ArrayLike, NDArray

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand_points import DemandPoints
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario, require_scenario
from pymoo_wsn.problems.base import SensorProblem

if TYPE_CHECKING:
    import pandas as pd

MAX_PAIRS = 20_000_000
# Targets stay this share inside a limit, so that rounding never puts them outside it.
MARGIN = 1e-6


class EventCoverageProblem(SensorProblem):
    """Send mobile sensors to events: unmet coverage against the energy of moving.

    `F` is the share of the total demand that is unmet, and the distance moved by all sensors over
    (total demand x mean sensing radius). Energy is `move_cost` times that distance (eq. 9).

    Args:
        scenario: It needs mobile sensors, no new ones, and `Disc` or `Square` sensing.
        events: (e, 2) positions in metres, or a DataFrame with x and y.
        demand: How many sensors, stationary ones included, must detect an event. Give a number, or
            one per event. The default is the scenario's `k`.
        battery: The joules that a mobile sensor can spend on moving. Give a number, or one per
            mobile sensor. The default is no limit.
        move_cost: Joules per metre.

    Raises:
        ValueError: If there are no events or no mobile sensors, or a list has the wrong length.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(40, 40), wsn.Disc(5), mobile=[(0, 8)])
        >>> problem = wsn.EventCoverageProblem(scenario, events=[(8, 8)])
        >>> problem.measure([3, 8]).round(2).iloc[0].to_dict()
        {'coverage': 1.0, 'movement': 3.0, 'energy': 24.81}
    """

    movement = "total"
    default_algorithm = "optimal-dispatch"
    must_cover = True

    def __init__(
        self,
        scenario: Scenario,
        events: ArrayLike,
        demand: ArrayLike | None = None,
        battery: ArrayLike | None = None,
        move_cost: float = 8.27,
    ) -> None:
        self.events = checks.points("events", events)
        _check(scenario, len(self.events))
        self.demand_points = DemandPoints("event", self.events)
        wanted = _each(
            "demand", scenario.k if demand is None else demand, len(self.events), "event"
        )
        self.demand = np.array([checks.whole("demand", k, 1, checks.MAX_SENSORS) for k in wanted])
        self.move_cost = checks.positive("move_cost", move_cost)
        self.battery = None
        if battery is not None:
            levels = _each("battery", battery, len(scenario.mobile), "mobile sensor")
            self.battery = np.array([checks.number("battery", level, 0) for level in levels])
        super().__init__(
            scenario, ("coverage", "movement"), () if battery is None else ("battery",)
        )
        self.quantities = {
            "coverage": Quantity("Demand met", maximize=True, is_share=True),
            "movement": Quantity("Total move", "m", of_moves=True),
            "energy": Quantity("Energy", "J", takes_prefix=True, of_moves=True),
        }
        self._check_batteries()
        radii, self._mobile_radii = np.split(scenario.radii, [len(scenario.stationary)])
        self.stationary_detects = self._in_range(scenario.stationary, radii, self.events)
        self.stationary_degree = self.stationary_detects.sum(axis=0)

    @property
    def battery_range(self) -> Floats:
        """(m,) metres that each mobile sensor's battery lasts."""
        if self.battery is None:
            return np.full(len(self.scenario.mobile), np.inf)
        return self.battery / self.move_cost

    def detects(self, x: Floats) -> NDArray[np.bool_]:
        """(m, e) whether each mobile sensor detects each event in the layout `x`."""
        return self._in_range(np.reshape(x, (-1, 2)), self._mobile_radii, self.events)

    def shortfall(self, x: Floats) -> NDArray[np.int64]:
        """(e,) how many more sensors each event needs in the layout `x`."""
        degree = self.stationary_degree + self.detects(x).sum(axis=0)
        return np.maximum(self.demand - degree, 0)

    def demand_met(self, x: Floats) -> NDArray[np.bool_]:
        return self.shortfall(x) == 0

    def approach(self, event: int) -> tuple[Floats, Floats]:
        """Each mobile sensor's nearest point of the field from which it detects `event`.

        Returns:
            (m, 2) points and (m,) metres to them, inf where `max_move` or the battery forbids it.
        """
        scenario, centre = self.scenario, self.events[event]
        radii = self._mobile_radii * (1 - MARGIN) - 8 * np.spacing(np.abs(centre).max())
        offset = scenario.mobile - centre
        if scenario.sensing.is_round:
            posts = centre + offset * (radii / np.maximum(np.hypot(*offset.T), radii))[:, None]
        else:
            posts = centre + np.clip(offset, -radii[:, None], radii[:, None])

        blocked = ~shapely.intersects_xy(scenario.field.polygon, *posts.T)
        for radius in np.unique(radii[blocked]):
            around = shapely.affinity.translate(scenario.sensing.footprint(radius, 256), *centre)
            zone = around.intersection(scenario.field.polygon)
            who = blocked & (radii == radius)
            lines = shapely.shortest_line(zone, shapely.points(scenario.mobile[who]))
            posts[who] = np.nan if zone.is_empty else shapely.get_coordinates(lines)[::2]

        home = self.start.reshape(-1, 2)
        there = self._in_range(home, self._mobile_radii, centre[None])[:, 0]
        posts[there] = home[there]
        metres = np.hypot(*(posts - scenario.mobile).T)
        allowed = metres <= np.minimum(self.battery_range, scenario.max_move or np.inf)
        return posts, np.where(allowed, metres, np.inf)

    def travel_statistics(self, x: Floats, paths: Floats | None = None) -> dict[str, float]:
        """What reaching the layout `x` took, along `paths` (m,) in metres or else straight."""
        if paths is None:
            paths = self._metres(np.reshape(x, (-1, 2)))
        return {
            "moved": int(np.count_nonzero(paths)),
            "path_length": float(paths.sum()),
            "path_energy": float(paths.sum() * self.move_cost),
            "unmet": int(self.shortfall(x).sum()),
        }

    def measure(self, X: ArrayLike, exact: bool = False) -> "pd.DataFrame":
        """Solutions in physical units.

        Args:
            X: One solution, or (n, n_var) of them.
            exact: Changes nothing, since there is no raster.

        Returns:
            One row per solution, with `coverage` (the share of the demand that is met),
            `movement` (m) and `energy` (J).

        Raises:
            ValueError: If `X` has the wrong width, or a value that is not finite.
        """
        import pandas as pd

        unmet, metres = self._unmet_and_metres(X)
        total = metres.sum(axis=1)
        return pd.DataFrame(
            {"coverage": 1 - unmet, "movement": total, "energy": self.move_cost * total}
        )

    def _evaluate(self, X: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        unmet, metres = self._unmet_and_metres(X)
        radius = self.scenario.radii.mean()
        out["F"] = np.column_stack([unmet, metres.sum(axis=1) / (self.demand.sum() * radius)])
        violations = self.placement_violations(X)
        if self.battery is not None:
            violations.append(np.maximum(metres - self.battery_range, 0).sum(axis=1) / radius)
        if violations:
            out["G"] = np.column_stack(violations)

    def _unmet_and_metres(self, X: ArrayLike) -> tuple[Floats, Floats]:
        if np.shape(X)[-2:] == self.scenario.mobile.shape:  # One (x, y) row for each sensor.
            X = np.reshape(X, (-1, self.n_var))
        layouts = self.encoding.points(self.encoding.rows(X))
        unmet = np.array([self.shortfall(layout).sum() for layout in layouts]) / self.demand.sum()
        return unmet, self._metres(layouts)

    def _in_range(self, points: Floats, radii: Floats, events: Floats) -> NDArray[np.bool_]:
        dx, dy = (points[:, axis, None] - events[:, axis] for axis in (0, 1))
        return self.scenario.sensing.distance(dx, dy) <= radii[:, None]

    def _metres(self, layouts: Floats) -> Floats:
        moves = layouts - self.scenario.mobile
        return np.hypot(moves[..., 0], moves[..., 1])

    def _check_batteries(self) -> None:
        metres = self._metres(self.start.reshape(-1, 2))
        for index in np.flatnonzero(metres > self.battery_range):
            raise ValueError(
                f"mobile[{index}] is {metres[index]:.4g} m outside the field, farther than its "
                "battery lasts; raise its battery or make that sensor stationary."
            )


def _each(name: str, value: Any, count: int, owner: str) -> list[Any]:
    if np.ndim(value) == 0:
        return [value] * count
    if np.shape(value) != (count,):
        raise ValueError(
            f"{name} has shape {np.shape(value)} for {count} {owner}s; give one number, or one "
            f"for each {owner}."
        )
    return list(value)


def _check(scenario: Scenario, n_events: int) -> None:
    require_scenario(scenario)
    if n_events == 0:
        raise ValueError("There are no events; give at least one (x, y).")
    if scenario.demand is not None:
        raise ValueError(
            "Events take the place of the scenario's demand; leave one of them out, or cover the "
            "demand with a DeploymentProblem."
        )
    if not scenario.sensing.is_binary:
        raise ValueError("An event is detected or not; give Disc or Square sensing for events.")
    if scenario.sensing.is_directional or not scenario.field.ground.is_open:
        raise ValueError(
            "Events are detected by distance alone, so they take no sectors, walls or terrain; "
            "leave those out, or cover the area with a DeploymentProblem."
        )
    if scenario.travel != "straight":
        raise ValueError(
            "Sensors are sent to events in a straight line, so they take no travel='around'; "
            "leave it out, or cover the area with a DeploymentProblem."
        )
    for name in ("allowed", "min_spacing"):
        if getattr(scenario, name) is not None:
            raise ValueError(
                f"Sensors are sent to the nearest point that detects an event, so they take no "
                f"{name}; leave it out, or cover the area with a DeploymentProblem."
            )
    if scenario.new:
        raise ValueError(
            "Events are served by mobile sensors, and new sensors have no start to be sent from; "
            "leave out --add, or give them positions as mobile sensors."
        )
    if len(scenario.mobile) == 0:
        raise ValueError("The scenario has no mobile sensors to send to the events; give some.")
    if n_events * scenario.n_sensors > MAX_PAIRS:
        raise ValueError(
            f"{n_events:,} events and {scenario.n_sensors:,} sensors are past the limit of "
            f"{MAX_PAIRS:,} pairs; split the site."
        )
