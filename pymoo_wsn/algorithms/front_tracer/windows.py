"""Basin hopping in the compiled kernel, for discs on open ground.

A large layout is cut into windows that do not touch. Each is searched with the rest held still, so
a step costs the same at any size. The searches run on several threads, and each has its own
generator, so the result does not depend on the number of threads.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.algorithms.front_tracer.landscape import Sample
from pymoo_wsn.algorithms.front_tracer.ledger import Spent
from pymoo_wsn.algorithms.front_tracer.scalarisation import Scalarisation
from pymoo_wsn.kernels import hopping, lbfgs
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.threads import map_tasks
from pymoo_wsn.metrics.exact import ExactCoverage
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.deployment import DeploymentProblem

_IN_A_WINDOW = (16, 48)  # free sensors
_EVALUATIONS = 16  # for each sensor of a window
_MOST_WINDOWS = 64  # in one generation
_TRIED = 6  # centres for each window that is wanted
_RING = 8  # times a window's sensors: in a denser crowd, a window would cost too much
_GAP_SPOTS = 4  # for each centre
_RESERVE = 50  # evaluations, for the whole layout afterwards


class Task(NamedTuple):
    """One search: the free sensors that it moves, from where, and for how long."""

    sensors: Ints
    x: Floats
    window: hopping.Window
    merit: hopping.Merit
    evaluations: int


def whole_task(descent: Descent, x: Floats, evaluations: int, tolerance: float) -> Task:
    """A search over all free sensors, for coverage alone."""
    problem, placement = descent.problem, descent.problem.placement
    metric, sensors = _metric(problem), np.arange(problem.scenario.n_free)
    homes = placement.homes[: None if placement.reach < math.inf else 0]
    where = placement.region, homes, placement.reach, placement.area.bounds
    window = hopping.Window(metric.outline, metric.sensors, problem.scenario.k, *where)
    return Task(
        sensors, x, window, hopping.Merit(metric.whole, 0.0, 0.0, 0.0, tolerance), evaluations
    )


def run(descent: Descent, tasks: list[Task]) -> list[tuple[Floats, float]]:
    """Each task's best layout and its merit. Tasks that the budget cannot pay for are dropped."""
    ledger, stride = descent.ledger, descent.landscape.radius
    left, paid = ledger.remaining() - len(tasks) - 1, []
    for task, seed in zip(tasks, descent.rng.integers(2**63, size=len(tasks)), strict=True):
        if (evaluations := int(min(task.evaluations, left))) > 0:
            search, rng = lbfgs.new_search(len(task.x), stride), np.random.default_rng(seed)
            paid.append((task.window, task.merit, search, task.x, evaluations, rng))
            left -= evaluations
    if ledger.is_spent():
        raise Spent
    found = map_tasks(hopping.hop, paid)
    ledger.charge(sum(used for _, _, used in found))
    return [(x, merit) for x, merit, _ in found]


def improved(descent: Descent, goal: Scalarisation, parent: Sample) -> Sample:
    """`parent` after a search in some windows, and a descent of the whole if that gained."""
    tasks, discs = _window_tasks(descent, goal, parent.x)
    x = parent.x.copy()
    for task, (centre, limit), (found, _) in zip(tasks, discs, run(descent, tasks), strict=False):
        # Past its limit, a sensor may have met others that the window does not know.
        if np.hypot(*(found.reshape(-1, 2) - centre).T).max() <= limit:
            descent.problem.encoding.points(x)[task.sensors] = found.reshape(-1, 2)
    child = descent.settle(x, goal, lbfgs.FINE)
    return child if goal.merit(child) < goal.merit(parent) else parent


def _window_tasks(
    descent: Descent, goal: Scalarisation, x: Floats
) -> tuple[list[Task], list[tuple[Floats, float]]]:
    """Searches around gaps and, for each, the centre and radius within which it must stay."""
    problem, rng = descent.problem, descent.rng
    scenario, placement, metric = problem.scenario, problem.placement, _metric(problem)
    positions, radii, fixed = scenario.positions(x), metric.sensors.radii, len(scenario.stationary)
    size = int(np.exp(rng.uniform(*np.log(_IN_A_WINDOW))))
    affordable = (descent.ledger.remaining() - _RESERVE) / (_EVALUATIONS * size)
    wanted = int(np.clip(min(affordable, scenario.n_free / size), 1, _MOST_WINDOWS))
    everyone, free = cKDTree(positions), cKDTree(positions[fixed:])
    spots = problem.random_points(_TRIED * wanted * _GAP_SPOTS, rng).reshape(_GAP_SPOTS, -1, 2)
    clearance = everyone.query(spots, [scenario.k])[0][..., 0]
    centres = spots[clearance.argmax(axis=0), np.arange(spots.shape[1])]
    distances, nearest = free.query(centres, size)
    limits = distances[:, -1] + descent.landscape.radius
    extents = limits + radii.max()
    taken: list[int] = []
    for index, centre in enumerate(centres):
        apart = np.hypot(*(centres[taken] - centre).T) > extents[taken] + extents[index]
        if apart.all() and len(taken) < wanted:
            taken.append(index)

    merit, reach, tasks, discs = _merit(descent, goal), min(goal.reach, placement.reach), [], []
    for index in taken:
        centre, sensors, half = centres[index], np.sort(nearest[index]), distances[index, -1] / 1.5
        around = everyone.query_ball_point(centre, extents[index] + radii.max())
        ring = np.setdiff1d(around, fixed + sensors)
        if len(ring) > _RING * size * scenario.k:
            continue
        near = metric.sensors._replace(
            fixed=positions[ring], radii=radii[np.append(ring, fixed + sensors)]
        )
        window = hopping.Window(
            metric.outline,
            near,
            scenario.k,
            placement.region._replace(sensors=size),
            placement.homes[sensors[sensors < len(placement.homes)]],
            reach,
            (*(centre - half).tolist(), *(centre + half).tolist()),
        )
        start = positions[fixed + sensors].ravel()
        tasks.append(Task(sensors, start, window, merit, _EVALUATIONS * size))
        discs.append((centre, limits[index]))
    return tasks, discs


def _merit(descent: Descent, goal: Scalarisation) -> hopping.Merit:
    """`goal` in square metres of coverage."""
    landscape, price, width = descent.landscape, 0.0, 0.0
    if (moves := landscape.moves) and not moves.is_limit:
        assert landscape.movement is not None and landscape.coverage is not None
        ratio = goal.weights[landscape.movement] / goal.weights[landscape.coverage]
        price = ratio * moves.pull(1.0) * _metric(descent.problem).whole
        width = 0.0 if moves.is_squared else moves.width
    footprint = math.pi * landscape.radius**2
    return hopping.Merit(0.0, price, width, footprint, 0.0)


def _metric(problem: DeploymentProblem) -> ExactCoverage:
    metric = problem.metrics.coverage_term.surrogate
    assert isinstance(metric, ExactCoverage)
    return metric
