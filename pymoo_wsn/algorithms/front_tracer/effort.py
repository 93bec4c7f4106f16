"""How long a default run is, and which problems the faster searches take."""

import math
from typing import Any

import numpy as np
import shapely
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from scipy.spatial import cKDTree

from pymoo_wsn.algorithms.core.budget import Limits
from pymoo_wsn.metrics.cells import CellCoverage, is_shaded
from pymoo_wsn.metrics.exact import ExactCoverage
from pymoo_wsn.metrics.travel import goes_around
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.deployment import DeploymentProblem

WHOLE_UP_TO = 150  # free sensors; a larger layout is searched in windows

# Costs are roughly microseconds.
_WORK = 1.4e6  # for a small network; twice this from `_LARGE` sensors on
_LARGE = 1000
_OVERHEAD, _OVERHEAD_FROM_THREE_OBJECTIVES = 50, 90  # for each evaluation
_OVERHEAD_IN_THE_KERNEL, _AROUND_A_WINDOW = 6, 150  # the last in sensors
_ON_A_FINER_RASTER = 2
_PER_MOBILE = 0.3
_PER_FOOTPRINT, _PER_OVERLAP, _PER_RASTER_FOOTPRINT = 0.1, 0.06, 2
_PER_TREE, _PER_PAIR, _PER_ROUTED = 20, 1 / 2000, 0.5  # the last once routing is sparse
_UNDER_A_FLOOR = 6  # times the work: routes that must keep a coverage have most local optima
_PER_STAR, _PER_WALL, _STAR_CROWD = 1.5, 0.03, 16
_PER_SLIDING_STEP = 300  # with its share of the annealing
_IN_SHADOW = 5.3  # times the work: walls and headings make many local optima
_PER_DEMAND, _PER_DEMAND_PART, _MOST_DEMAND_PARTS = 250, 0.1, 10_000  # More points are merged.
_ON_DEMAND = 2.8  # times the work, of which the table of poses takes much
_PER_VIEWSHED, _PER_CELL, _PER_LINE, _MOVES_IN_A_BATCH = 200, 0.06, 0.3, 8
_BY_CHANCE, _DESCENDING = 2, 2  # times the cost: a descent moves all sensors in one evaluation
_WORK_PER_MAST, _MAST_POWER, _MASTS = 9400, 1.8, (20, 100)
_FEWEST = 1000  # evaluations. The opening takes about this many, at any size.
_MOST_PER_SENSOR = 4000
_LONGER = {2e-5: 5, 2e-6: 10}  # an uncovered share, and the times the default that it earns
_MIXED = 2  # times the work: discs of several sizes can be arranged in many more ways
_ROUNDED_TO = 100
_CROWD = 30  # Past this many neighbours most circles are buried, and cost no more.
_SENSORS_SAMPLED = 200
_POSES_PER_SENSOR, _POSES = 200, (7000, 200_000)


class DefaultBudget(MaximumFunctionCallTermination):
    """`default_evaluations`, and more once a search is close to covering the whole field."""

    def __init__(self, problem: DeploymentProblem) -> None:
        super().__init__(default_evaluations(problem))
        self._default = self.n_max_evals
        self._may_grow = problem.n_obj == 1 and can_hop(problem)

    def _update(self, algorithm: Any) -> float:
        for share, times in _LONGER.items():
            if self._may_grow and algorithm.front.values[0, 0] < share:
                self.n_max_evals: int = times * self._default
        return super()._update(algorithm)


def default_evaluations(problem: DeploymentProblem) -> int:
    """A budget that takes a few seconds, but for very large problems.

    It is counted in evaluations, not seconds, so that a seed gives the same result anywhere.
    """
    cost, work = _cost_and_work(problem)
    most = _MOST_PER_SENSOR * ((problem.n_var + 1) // 2)
    return int(max(_FEWEST, min(work / cost, most)) // _ROUNDED_TO * _ROUNDED_TO)


def _cost_and_work(problem: DeploymentProblem) -> tuple[float, float]:
    """The microseconds of one evaluation, and those of a default run."""
    scenario = problem.scenario
    n = scenario.n_sensors
    if problem.needs_coverage and scenario.field.terrain is not None:
        return _on_terrain(problem)
    overhead = _OVERHEAD if problem.n_obj < 3 else _OVERHEAD_FROM_THREE_OBJECTIVES
    cost = overhead + _PER_MOBILE * len(scenario.mobile)
    shaded = problem.needs_coverage and is_shaded(scenario)
    if shaded:
        cost += _PER_SLIDING_STEP + (
            n
            * (_PER_STAR + _PER_WALL * _walls_in_reach(scenario))
            * (1 + _neighbours(problem) / _STAR_CROWD)
        )
    elif problem.needs_coverage and scenario.sensing.is_binary:
        cost += n * (_PER_FOOTPRINT + _PER_OVERLAP * _neighbours(problem))
    elif problem.needs_coverage:
        cost += n * _PER_RASTER_FOOTPRINT * (_ON_A_FINER_RASTER if problem.n_obj == 1 else 1)
    if problem.needs_coverage and scenario.demand is not None:
        cost += _PER_DEMAND + _PER_DEMAND_PART * min(_demand_parts(scenario), _MOST_DEMAND_PARTS)
    work = _WORK * (1 + min(n, _LARGE) / _LARGE)
    if problem.n_obj == 1 and can_hop(problem):
        work *= _MIXED if problem.encoding.kinds.any() else 1
        searched = n if scenario.n_free <= WHOLE_UP_TO else min(n, _AROUND_A_WINDOW)
        cost = _OVERHEAD_IN_THE_KERNEL + (cost - overhead) * searched / n
    routed = sum(term.builds_tree for term in problem.terms)
    trees = routed + sum(limit.term.builds_tree for limit in problem.limits)
    cost += trees * (_PER_TREE + n * min(n * _PER_PAIR, _PER_ROUTED))
    if shaded:
        work *= _IN_SHADOW
    elif scenario.demand is not None:
        work *= _ON_DEMAND
    if routed and problem.min_coverage:
        work *= _UNDER_A_FLOOR
    return cost, work


def expected_evaluations(problem: DeploymentProblem, limits: Limits) -> float:
    """About how many evaluations a run will make, so that its preparations can be in proportion."""
    if limits.seconds == math.inf:
        return limits.evaluations if limits.evaluations < math.inf else default_evaluations(problem)
    return min(limits.evaluations, 1e6 * limits.seconds / _cost_and_work(problem)[0])


def can_hop(problem: DeploymentProblem) -> bool:
    """Whether the kernel of basin hopping knows all that there is to this problem."""
    return (
        problem.is_plain
        and not problem.limits
        and problem.metrics.coverage_term in problem.terms
        and all(term.name in ("coverage", "movement") for term in problem.terms)
        and type(problem.metrics.coverage_term.surrogate) is ExactCoverage
        and not goes_around(problem.scenario)
    )


def most_poses(problem: DeploymentProblem) -> int:
    """The size past which a table of poses adds little."""
    return int(np.clip(_POSES_PER_SENSOR * problem.scenario.n_free, *_POSES))


def _on_terrain(problem: DeploymentProblem) -> tuple[float, float]:
    """Most evaluations move one sensor, and so cost one viewshed."""
    scenario, metric = problem.scenario, problem.metrics.coverage
    footprint = min(scenario.sensing.footprint_areas(scenario.radii).mean(), scenario.field.area)
    if isinstance(metric, CellCoverage):
        cost = _PER_VIEWSHED + _PER_CELL * footprint / metric.spacing**2
    else:  # A demand's lines of sight are followed anew, for all sensors, in each batch of moves.
        lines = len(metric.weights) * footprint / scenario.field.area  # type: ignore[attr-defined]
        cost = _PER_VIEWSHED + _PER_LINE * lines * (1 + scenario.n_sensors / _MOVES_IN_A_BATCH)
    if not scenario.sensing.is_binary:
        cost *= _BY_CHANCE
    if any(term.builds_tree for term in problem.terms) or problem.limits:
        cost *= _DESCENDING
    work = _WORK_PER_MAST * np.clip(scenario.n_sensors, *_MASTS) ** _MAST_POWER
    return cost, work


def _demand_parts(scenario: Scenario) -> int:
    """The points and the corners of the scenario's demand."""
    assert scenario.demand is not None
    shapes = scenario.demand.geometry
    return len(shapes) if shapes.ndim == 2 else int(shapely.get_num_coordinates(shapes).sum())


def _walls_in_reach(scenario: Scenario) -> float:
    """About how many corners of walls one sensor's footprint holds."""
    field = scenario.field
    share = scenario.sensing.footprint_areas(scenario.radii).mean() / field.ground.outline.area
    return min(share, 1) * shapely.get_num_coordinates(list(field.ground.walls)).sum()


def _neighbours(problem: DeploymentProblem) -> float:
    """About how many others a disc overlaps: spread evenly, or at the start if that is more."""
    scenario = problem.scenario
    even = 4 * np.pi * (scenario.radii**2).sum() / scenario.field.area
    placed = np.concatenate([scenario.stationary, scenario.mobile])
    if len(placed) == 0:
        return min(even, _CROWD)
    sample = placed[:: 1 + len(placed) // _SENSORS_SAMPLED]
    counts = cKDTree(placed).query_ball_point(sample, 2 * scenario.radii.mean(), return_length=True)
    return min(max(even, counts.mean()), _CROWD)
