import naive
import numpy as np
import pytest
import shapely
from contract import EVENT_ALGORITHMS
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from scipy.spatial.distance import pdist
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer.poses import PoseSearch
from pymoo_wsn.algorithms.registry import entries

OUTLINE = box(0, 0, 10, 10)
WALLS = [box(1, 4, 5, 8) - box(2, 5, 4, 7), LineString([(7, 0), (7, 6)]), box(5, 7, 6, 9)]
FIELD = wsn.Field(OUTLINE, walls=WALLS)
STARTS = np.array([(6, 1), (6.5, 2), (3, 6), (8, 1)])
PLACES = [LineString([(6, -1), (6, 5), (11, 8)]), box(2.5, 5.5, 3, 6.5), box(8, 2, 9, 3)]
# They need sites, events, or a long compilation.
NOT_HERE = {"optimal-cover", *EVENT_ALGORITHMS, "age-moea2"}
NAMES = [name for name in entries() if name not in NOT_HERE]


def true_moves(x):
    return naive.ways_around(OUTLINE, WALLS, np.vstack([STARTS, x[:8].reshape(4, 2)])).diagonal(4)


def run(scenario, name, evaluations, **options):
    problem = wsn.DeploymentProblem(scenario, **options)
    res = minimize(problem, wsn.get_algorithm(name), ("n_eval", evaluations), seed=1)
    return problem, np.atleast_2d(res.X), np.atleast_2d(res.F)


@pytest.mark.parametrize("allowed", [None, PLACES])
@pytest.mark.parametrize("name", NAMES)
def test_every_algorithm_keeps_to_its_ways_and_places(name, allowed):
    radio = wsn.Radio((5, 1)) if name == "dpsosa" else None
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), [(9, 9)], STARTS, 1, 1, radio, 3, allowed=allowed)
    problem, X, F = run(scenario, name, 250)
    assert (problem.score(X)[1] <= 0).all()
    assert ((problem.xl <= X) & (problem.xu >= X)).all()
    assert true_moves(X[F[:, 0].argmin()]).max() <= 3 + 1e-5
    places = shapely.union_all(allowed or FIELD.polygon)
    assert shapely.distance(places, shapely.points(X.reshape(-1, 2))).max() < 1e-9


@pytest.mark.parametrize("name", NAMES)
def test_every_algorithm_keeps_a_spacing_on_one_line_or_refuses(name):
    radio = wsn.Radio((5, 1)) if name == "dpsosa" else None
    starts, line = [(1, 5), (3, 5), (5, 5)], LineString([(0, 5), (10, 5)])
    options = {"mobile": starts, "radio": radio, "allowed": line, "min_spacing": 2}
    scenario = wsn.Scenario(wsn.Field(OUTLINE), wsn.Disc(2), **options)
    if name == "moead":
        with pytest.raises(ValueError, match="cannot honour the constraint min_spacing"):
            run(scenario, name, 250)
        return
    for x in run(scenario, name, 250)[1]:
        assert pdist(x.reshape(-1, 2)).min() >= 2 - 1e-9
        assert (x[1::2] == 5).all()


@pytest.mark.parametrize("kind", ["rms", "mean", "total", "max"])
def test_front_tracer_reports_true_moves_and_beats_nsga2(kind):
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), mobile=STARTS)
    problem, X, F = run(scenario, "front-tracer", 3000, movement=kind)
    for row in np.argsort(F[:, 0])[:: len(F) // 3]:
        true = problem.metrics.movement.combined(true_moves(X[row])[None] ** 2)[0]
        assert F[row, 1] * problem.scales["movement"] == pytest.approx(true, abs=1e-5)
    volume = HV(ref_point=np.ones(2))
    assert volume(F) > volume(run(scenario, "nsga2", 3000, movement=kind)[2])


def test_a_descent_slides_along_a_line_and_round_its_bend():
    road = LineString([(-1, 0), (2, 0), (8, 3)])
    problem = wsn.DeploymentProblem(
        wsn.Scenario(wsn.Field(OUTLINE), wsn.Disc(2), new=1, allowed=road)
    )
    res = minimize(problem, wsn.FrontTracer(sampling=[0.5, 0]), ("n_eval", 40), seed=1)
    assert 1 - res.F[0] == pytest.approx(np.pi * 4 / 100, abs=1e-4)


@pytest.mark.parametrize("travel", ["around", "straight"])
def test_sensors_on_roofs_and_outside_have_shapelys_coverage(travel):
    walls = [*WALLS, box(-2, 3, -1, 5)]
    allowed = [WALLS[2], LineString([(-3, 0), (-3, 10)])]
    field = wsn.Field(OUTLINE, walls=walls)
    scenario = wsn.Scenario(
        field, wsn.Disc(6), mobile=[(8, 8)], new=3, allowed=allowed, travel=travel
    )
    _, X, F = run(scenario, "front-tracer", 800, objectives="coverage")
    points = scenario.positions(X[0])
    assert (points[:, 0] == -3).any()
    assert shapely.distance(shapely.union_all(allowed), shapely.points(points)).max() < 1e-3
    seen = [naive.seen_shape(point, 6, walls, 360, 0) for point in points]
    true = naive.k_seen_area(field.polygon, seen, 1) / field.area
    assert 1 - F[0, 0] == pytest.approx(true, abs=1e-5)
    assert true <= wsn.coverage_bound(scenario)


def test_jumps_are_priced_by_their_ways():
    problem = wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Disc(3), mobile=STARTS))
    rng = np.random.default_rng(0)
    poses = PoseSearch(problem, problem.metrics.coverage_term.targets(rng), 20, rng)
    true = naive.ways_around(OUTLINE, WALLS, np.vstack([STARTS, poses.places]))[[2, 0], 4:]
    assert poses.moves_to_places(np.array([2, 0])) == pytest.approx(true, abs=1e-5)
