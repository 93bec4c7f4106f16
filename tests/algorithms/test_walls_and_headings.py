import math

import moocore
import naive
import numpy as np
import pytest
import shapely
from contract import EVENT_ALGORITHMS
from pymoo.core.population import Population
from pymoo.optimize import minimize
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer import tracer
from pymoo_wsn.algorithms.registry import entries

WALLS = [
    box(2, 2, 4, 4),
    box(4, 3, 5, 7),
    LineString([(7, 0), (7, 6)]),
    LineString([(0, 8), (6, 8)]),
]
FIELD = wsn.Field.rectangle(10, 10, walls=WALLS)
STARTS = [(1, 1), (1, 2), (6, 1), (9, 9)]
AIMING = {"front-tracer", "nsga2", "nsga3", "spea2", "sms-emoa", "moead", "ga", "cma-es"}
# They need sites, events, a long compilation, or a radio.
NOT_HERE = {"optimal-cover", *EVENT_ALGORITHMS, "age-moea2", "dpsosa"}


def true_coverage(scenario, x):
    points, headings = scenario.encoding.layout(x)[:2]
    headings = np.zeros(len(points)) if headings is None else headings
    field, view = scenario.field, scenario.sensing.field_of_view
    seen = [
        naive.seen_shape(point, radius, field.walls or (), view, heading)
        for point, radius, heading in zip(points, scenario.radii, headings, strict=True)
    ]
    return naive.k_seen_area(field.polygon, seen, scenario.k) / field.area


def trace(scenario, evaluations=2000, seed=1, **options):
    problem = wsn.DeploymentProblem(scenario, **options)
    return minimize(problem, wsn.FrontTracer(), ("n_eval", evaluations), seed=seed)


@pytest.mark.parametrize("name", [name for name in entries() if name not in NOT_HERE])
def test_every_algorithm_is_scored_by_sight_and_aims_or_refuses(name):
    def run(heading):
        scenario = wsn.Scenario(FIELD, wsn.Sector(4, 120, heading), [(9, 1)], STARTS)
        problem = wsn.DeploymentProblem(scenario)
        res = minimize(problem, wsn.get_algorithm(name), ("n_eval", 250), seed=1)
        x, f = res.X[0], res.F[0]
        assert 1 - f[0] == pytest.approx(true_coverage(scenario, x), abs=1e-5)
        assert not shapely.intersects(shapely.multipoints(scenario.positions(x)), WALLS).any()
        assert ((problem.xl <= res.X) & (problem.xu >= res.X)).all()

    run(45)
    if name in AIMING:
        run(None)
    else:
        with pytest.raises(ValueError, match="cannot aim them, and 5 headings.*'front-tracer'"):
            run(None)


@pytest.mark.parametrize(
    ("sensing", "k"), [(wsn.Disc(3), 1), (wsn.Disc([2, 3, 9] * 2), 2), (wsn.Sector(12, 90), 1)]
)
def test_optimised_layouts_have_shapelys_area_and_stay_under_the_bound(sensing, k):
    scenario = wsn.Scenario(FIELD, sensing, new=6, k=k)
    res = trace(scenario, 4000)
    assert 1 - res.F[0] == pytest.approx(true_coverage(scenario, res.X), abs=1e-5)
    assert 0.5 < 1 - res.F[0] <= wsn.coverage_bound(scenario)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("teeth", [5, 20])
def test_a_comb_is_wholly_seen_by_one_sensor_for_each_tooth(teeth, seed):
    gaps = [
        shapely.Polygon([(4 * i + 1, 1), (4 * i + 4, 1), (4 * i + 4.5, 12), (4 * i + 0.5, 12)])
        for i in range(-1, teeth)
    ]
    field = wsn.Field(box(0, 0, 4 * teeth - 3, 12), walls=gaps)
    problem = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(15), new=teeth))
    res = minimize(problem, wsn.FrontTracer(), seed=seed)
    assert res.F[0] == 0
    assert true_coverage(problem.scenario, res.X) > 1 - 1e-5


@pytest.mark.parametrize("name", ["front-tracer", "nsga2", "cma-es"])
@pytest.mark.parametrize("grid", [None, 0.1])
def test_cameras_that_cannot_move_turn_to_the_field(name, grid):
    # Each sees a quarter circle of the field only at one heading; one of those is north.
    diamond = shapely.Polygon([(0, -10), (10, 0), (0, 10), (-10, 0)])
    scenario = wsn.Scenario(wsn.Field(diamond), wsn.Sector(5, 90), [(0, -10), (10, 0)])
    problem = wsn.DeploymentProblem(scenario, grid=grid)
    x = minimize(problem, wsn.get_algorithm(name), ("n_eval", 1500), seed=1).X
    assert (np.atleast_2d(x)[0] - (0, 270) + 180) % 360 - 180 == pytest.approx([0, 0], abs=1.5)


@pytest.mark.parametrize("seed", range(2))
def test_lifetime_behind_lossy_walls_keeps_more_coverage_than_nsga2(seed):
    terms = ["coverage", "lifetime"]
    problem = wsn.get_problem("office", sink=[(1, 1), (30, 10)], wall_loss=4, objectives=terms)
    ours, rival = (
        moocore.hypervolume(minimize(problem, one, ("n_eval", 5000), seed=seed).F, ref=[0.6, 0])
        for one in (wsn.FrontTracer(), wsn.get_algorithm("nsga2", pop_size=20))
    )
    assert ours > rival


def test_a_descent_turns_through_north(monkeypatch):
    monkeypatch.setattr(tracer, "_POSE_SHARE", 0)
    diamond = shapely.Polygon([(0, -10), (10, 0), (0, 10), (-10, 0)])
    field = wsn.Field(shapely.affinity.rotate(diamond, -10, (0, -10)))
    problem = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Sector(5, 90), [(0, -10)]))
    res = minimize(problem, wsn.FrontTracer(sampling=[340.0]), ("n_gen", 2), seed=1)
    assert res.X[0] == pytest.approx(10, abs=0.5)


def test_a_blend_of_359_and_1_degrees_is_north():
    problem = wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Sector(3, 90), new=1))
    parents = Population.new(X=np.array([[1, 1, 359.0], [1, 1, 1]]))
    crossover = wsn.SensorCrossover(prob=1, blend=1)
    rng = np.random.default_rng(0)
    headings = crossover(problem, parents, [[0, 1]] * 50, random_state=rng).get("X")[:, 2]
    assert (np.cos(np.radians(headings)) >= math.cos(math.radians(2))).all()


def test_matching_takes_each_heading_along():
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Sector(2, 90), mobile=[(1, 1), (8, 8)])
    matched = wsn.match_targets(wsn.DeploymentProblem(scenario), [7, 7, 2, 2, 10, 20])
    assert matched.tolist() == [2, 2, 7, 7, 20, 10]


@pytest.mark.parametrize("sensing", [wsn.Square(2.5), wsn.Elfes(4, 2, 0.3, threshold=0.7)])
def test_other_models_are_optimised_behind_walls(sensing):
    scenario = wsn.Scenario(FIELD, sensing, new=4)
    problem = wsn.DeploymentProblem(scenario)
    X = problem.repair(np.random.default_rng(0).uniform(0, 10, (400, 8)))
    res = trace(scenario, 400)
    assert res.F[0] < problem.score(X)[0].min()
    assert problem.measure(res.X, exact=True).coverage[0] <= wsn.coverage_bound(scenario)


@pytest.mark.parametrize("heading", [30, None, [math.nan, 200, 90]])
@pytest.mark.parametrize("max_move", [None, 1.5])
def test_the_bound_holds_with_walls_and_turning_sensors(heading, max_move):
    field = wsn.Field.rectangle(10, 10, [(box(5, 0, 9, 5), 3)], walls=WALLS)
    sensing = wsn.Sector(5, 100, heading)
    scenario = wsn.Scenario(field, sensing, [(6, 1), (8, 7)], [(1, 6)], max_move=max_move)
    best = 1 - trace(scenario, 800, objectives="coverage").F[0]
    assert best <= wsn.coverage_bound(scenario) < 1


def test_the_bound_of_a_network_that_cannot_change_is_what_it_sees():
    field = wsn.Field.rectangle(10, 10, walls=WALLS)
    scenario = wsn.Scenario(field, wsn.Sector(5, 100, [30, 200]), [(6, 1), (8, 7)])
    assert wsn.coverage_bound(scenario) == pytest.approx(true_coverage(scenario, []), abs=1e-5)
