"""What the package's problems share: sensors to be placed in a field."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pymoo.core.problem import Problem

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand_points import DemandPoints
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario, has_sink, require_scenario
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.terms.base import Limit

if TYPE_CHECKING:
    import pandas as pd


class SensorProblem(Problem):
    """`X` is ``[x1, y1, x2, y2, ...]``: the mobile sensors, the new ones, then any headings.

    Attributes:
        objectives: The names of the columns of `F`.
        constraints: The names of the columns of `G`.
        encoding: Between a solution and its layout.
        quantities: What each column of `measure` means: its label, unit and direction.
        default_algorithm: The registry's name of the algorithm that suits the problem.
        must_cover: Whether the default plan is the one that covers most, and not the knee.
        is_binary: Whether a solution chooses among sites, and so holds no positions.
        repaired: The constraints that `repair` meets, where they apply.
        movement: How the distances that sensors move are combined.
        limits: The constraints that were asked for, and that no repair meets.
        connected: Whether the network must stay connected; None where that cannot be asked for.
        demand_points: Points that the problem itself asks to have covered, such as events.
    """

    default_algorithm: ClassVar[str] = "front-tracer"
    must_cover: ClassVar[bool] = False
    is_binary: ClassVar[bool] = False
    repaired: tuple[str, ...] = ("field", "max_move")
    quantities: dict[str, Quantity]
    movement: str = "total"
    limits: tuple[Limit, ...] = ()
    connected: bool | int | None = None
    demand_points: DemandPoints | None = None

    def __init__(
        self, scenario: Scenario, objectives: tuple[str, ...], constraints: tuple[str, ...] = ()
    ) -> None:
        require_free_sensors(scenario)
        self.scenario, self.objectives, self.encoding = scenario, objectives, scenario.encoding
        self.placement = placement_of(scenario)
        mobile, reach = scenario.mobile, self.placement.reach
        applies = {
            "field": not self.placement.is_box,
            "max_move": len(mobile) > 0 and reach < math.inf,
        }
        self.constraints = (*(name for name in applies if applies[name]), *constraints)
        low, high = (
            np.tile(c, (scenario.n_free, 1)) for c in np.reshape(scenario.standing.bounds, (2, 2))
        )
        low[: len(mobile)] = np.maximum(low[: len(mobile)], mobile - reach)
        high[: len(mobile)] = np.minimum(high[: len(mobile)], mobile + reach)
        super().__init__(
            n_var=self.encoding.n_var,
            n_obj=len(objectives),
            n_ieq_constr=len(self.constraints),
            xl=np.append(low, np.zeros(len(self.encoding.aimed))),
            xu=np.append(np.maximum(low, high), np.full(len(self.encoding.aimed), FULL_TURN)),
            vtype=float,
        )

    @property
    def start(self) -> Floats:
        """The start layout as a feasible solution. New sensors share one point in the field, and
        free headings are 0."""
        return self._start.copy()

    def repair(self, X: ArrayLike) -> Floats:
        """Put each sensor at the nearest point where it may stand, within `max_move`.

        A sensor that goes round walls keeps to the ground that it can reach, and stops on its way
        where `max_move` is used up.

        Args:
            X: One solution, or (n, n_var) of them.

        Returns:
            A repaired copy of the same shape.
        """
        return self.placement.repair(self.encoding.rows(X)).reshape(np.shape(X))

    def repair_points(self, sensor: int, points: Floats) -> Floats:
        """`repair` for (c, 2) candidate positions of one free sensor."""
        return self.placement.repair_points(sensor, points)

    def random_points(self, n: int, rng: np.random.Generator) -> Floats:
        """(n, 2) points, uniform where sensors may stand."""
        return self.placement.random_points(n, rng)

    def placement_violations(self, X: ArrayLike) -> list[Floats]:
        """The columns of `G` for the field and `max_move`, as they apply: summed excess metres,
        in units of the mean sensing radius and of `max_move`."""
        if not self.constraints:
            return []
        rows, placement, columns = self.encoding.rows(X), self.placement, []
        if "field" in self.constraints:
            columns.append(placement.outside(rows) / self._mean_radius)
        if "max_move" in self.constraints:
            excess = np.sqrt(placement.travel.squares(rows)) - placement.allowed_reach
            columns.append(np.maximum(excess, 0).sum(axis=1) / placement.reach)
        return columns

    def score(self, X: ArrayLike) -> tuple[Floats, Floats]:
        """`evaluate` without its overhead: F (n, n_obj) and G (n, n_ieq_constr)."""
        rows = self.encoding.rows(X)
        out: dict[str, Any] = {}
        self._evaluate(rows, out)
        F, G = (out.get(key, ()) for key in "FG")
        return _as_columns(F, len(rows), self.n_obj), _as_columns(G, len(rows), self.n_ieq_constr)

    def judge(self, X: ArrayLike) -> Floats:
        """(n, n_obj) `F` of `X` by the reference scoring, which an optimiser cannot overfit."""
        return self.score(X)[0]

    def measure(self, X: ArrayLike, exact: bool = False) -> "pd.DataFrame":
        """One row per solution, with a column in physical units for each of `quantities`."""
        raise NotImplementedError

    def deployed(self, x: ArrayLike) -> tuple[Scenario, Floats]:
        """A scenario that has just the sensors of the solution `x`, and their solution in it.

        The pair suits every function that takes a scenario and a solution.
        """
        return self.scenario, self.encoding.rows(x)[0]

    def cut_off(self, X: ArrayLike) -> NDArray[np.bool_]:
        """(n,) whether some sensor has no path to a sink in each of the solutions `X`."""
        return cut_off(self.scenario, X)

    @property
    def coverage_is_exact(self) -> bool:
        """Whether ``measure(X, exact=True)`` needs no raster."""
        return True

    def coverage_bound(self, grid: float | None = None) -> float | None:
        """A coverage that no layout can pass, or None if the problem has no such bound."""
        return None

    def demand_met(self, x: Floats) -> NDArray[np.bool_]:
        """(d,) whether the solution `x` covers each of the `demand_points` enough."""
        return np.zeros(0, bool)

    def demand_covered(self, x: ArrayLike) -> Floats:
        """How much of each item of the scenario's `demand` one solution covers.

        Args:
            x: One solution, such as a row of `res.X`.

        Returns:
            (n_items,) shares from 0 to 1, as ``measure(x, exact=True)`` counts them. It is empty
            if the scenario has no demand.

        Raises:
            ValueError: If `x` is not one solution.
        """
        return np.zeros(0)

    def demand_reachable(self) -> Floats:
        """(n_items,) upper bounds on the share of each item that any solution can cover."""
        return np.zeros(0)

    def _one_solution(self, x: ArrayLike) -> Any:
        """`x` as one checked row. Taking the first of several would hide a mistake."""
        if len(rows := self.encoding.rows(x)) != 1:
            raise ValueError(f"x holds {len(rows)} solutions; give one, such as res.X[0].")
        return rows[0]

    @cached_property
    def _mean_radius(self) -> float:
        return float(self.scenario.radii.mean())

    @cached_property
    def _start(self) -> Floats:
        inside = self.placement.area.representative_point().coords[0]
        points = np.append(self.scenario.mobile, np.tile(inside, self.scenario.new))
        return self.repair(np.append(points, np.zeros(len(self.encoding.aimed))))


def cut_off(scenario: Scenario, X: ArrayLike) -> NDArray[np.bool_]:
    """(n,) whether some sensor has no path to the sink in each of the solutions `X`."""
    rows = np.atleast_2d(X)
    if not (has_sink(scenario) and can_cut_off(scenario)):
        return np.zeros(len(rows), bool)
    return Network(scenario).gap(rows) > 0


def placement_of(scenario: Scenario) -> Placement:
    """The points that each free sensor may take, by the scenario's kind of travel."""
    if not goes_around(scenario):
        return Placement(scenario)
    from pymoo_wsn.metrics.reach import ReachablePlacement

    return ReachablePlacement(scenario)


def require_free_sensors(scenario: Scenario) -> None:
    require_scenario(scenario)
    scenario.require_sensors()
    if scenario.encoding.n_var == 0:
        raise ValueError(
            "Every sensor is stationary, so there is nothing to optimise; give mobile or new ones."
        )


def require_positions(operator: str, problem: SensorProblem) -> None:
    """Refuse a choice of sites on behalf of an `operator` that moves sensors."""
    if problem.is_binary:
        raise ValueError(
            f"{operator} moves sensors, but a solution of this problem chooses sites; use "
            "get_algorithm('nsga2'), which brings operators for sites, or pymoo's binary ones."
        )


def _as_columns(values: Any, rows: int, columns: int) -> Floats:
    """pymoo takes an array, or a list of columns."""
    array = np.column_stack(values) if isinstance(values, list) and values else np.asarray(values)
    return array.astype(float, copy=False).reshape(rows, columns)
