import itertools

import numpy as np
import pytest
import shapely
from contract import EVENT_ALGORITHMS, build
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.registry import entries
from pymoo_wsn.metrics.detector import Detector

FIELD = wsn.Field.rectangle(60, 60)
POINTS = np.random.default_rng(5).uniform(10, 50, (30, 2))
WEIGHTS = np.random.default_rng(6).integers(1, 20, 30)
STEER_BY_AREA = {"dcc", "lloyd", "fred", "seeded-nsga2"}
NOT_HERE = {*EVENT_ALGORITHMS, "optimal-cover", "age-moea2"}


def problem_of(sensing=None, **sensors):
    demand = wsn.Demand(POINTS, WEIGHTS)
    return wsn.DeploymentProblem(
        wsn.Scenario(FIELD, sensing or wsn.Disc(8), demand=demand, **sensors)
    )


def covered(places, radius=8):
    return np.linalg.norm(np.reshape(places, (-1, 1, 2)) - POINTS, axis=2) <= radius


def test_front_tracer_finds_the_optimum_of_brute_force():
    """Some optimal layout has each sensor on a point, or where two points' circles cross."""
    circles = shapely.boundary(shapely.buffer(shapely.points(POINTS), 8, quad_segs=256))
    crossings = shapely.get_coordinates([a & b for a, b in itertools.combinations(circles, 2)])
    sets = np.unique(covered([*crossings, *POINTS], 8 + 1e-9), axis=0)
    best = max(((one | sets[:, None] | sets) @ WEIGHTS).max() for one in sets)
    res = minimize(problem_of(new=3), wsn.FrontTracer(), ("n_eval", 3000), seed=1)
    assert covered(res.X).any(axis=0) @ WEIGHTS == best


@pytest.mark.parametrize("count", [1, 2, 3, 12])
def test_the_table_of_poses_computes_no_more_footprints_than_it_pays_for(count, monkeypatch):
    demand = wsn.Demand(np.random.default_rng(0).uniform(0, 100, (300, 2)))
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(12), new=count, demand=demand)
    footprints, within = [], Detector.within

    def counted(self, places, *more):
        footprints.append(len(places))
        return within(self, places, *more)

    monkeypatch.setattr(Detector, "within", counted)
    algorithm = wsn.FrontTracer().setup(wsn.DeploymentProblem(scenario), seed=1)
    algorithm.next()
    assert 1000 < sum(footprints) <= count * algorithm.evaluator.n_eval


def test_a_sensor_moves_just_far_enough_for_each_point():
    demand = wsn.Demand([(30, 30), (50, 30)], [1, 3])
    problem = wsn.DeploymentProblem(
        wsn.Scenario(FIELD, wsn.Disc(5), mobile=[(10, 30)], demand=demand)
    )
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 2000), seed=1)
    wanted = np.array([(0.75, 35), (0.25, 15), (0, 0)])
    assert problem.measure(res.X).to_numpy() == pytest.approx(wanted, abs=1e-3)


def test_discs_line_up_along_a_road():
    road = wsn.Demand(shapely.LineString([(0, 30), (60, 30)]))
    problem = wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Disc(7), new=4, demand=road))
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 600), seed=1)
    assert 1 - res.F[0] == pytest.approx(56 / 60, abs=1e-3)


def test_stationary_cameras_are_aimed_at_the_demand():
    problem = problem_of(wsn.Sector(99, 40), stationary=[(0, 0)])
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 600), seed=1)
    bearings = np.degrees(np.arctan2(*POINTS.T))
    best = max(WEIGHTS[(bearings >= left) & (bearings <= left + 40)].sum() for left in bearings)
    assert (1 - res.F[0]) * WEIGHTS.sum() == pytest.approx(best)


@pytest.mark.parametrize("name", [name for name in entries() if name not in NOT_HERE])
def test_every_algorithm_is_scored_on_the_demand_or_refuses_it(name):
    problem = problem_of(mobile=POINTS[:4] + 9)
    if name in STEER_BY_AREA:
        with pytest.raises(ValueError, match="demand; use 'front-tracer'"):
            minimize(problem, build(name), ("n_eval", 80), seed=1)
        return
    res = minimize(problem, build(name), ("n_eval", 80), seed=1)
    wanted = [covered(x).any(axis=0) @ WEIGHTS / WEIGHTS.sum() for x in res.X]
    assert 1 - res.F[:, 0] == pytest.approx(wanted)
