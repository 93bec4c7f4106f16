import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants

OBSTACLE = shapely.Polygon([(20, 20), (40, 22), (30, 28), (35, 40), (18, 36)])
PREFERRED = shapely.box(45, 5, 58, 30).difference(shapely.box(48, 10, 56, 25))
SQUARE = wsn.Field.rectangle(60, 60)


def steps_of(scenario, **changes):
    field = ForceField(scenario, force_constants(changes))
    return field.steps(scenario.mobile.reshape(1, -1), np.random.default_rng(0)).reshape(-1, 2)


def naive_step(i, points, radii, band):
    """Eqs. 4-9 over all pairs, with Shapely's nearest points."""
    here, r, total = points[i], radii[i], np.zeros(2)
    for j in set(range(len(points))) - {i}:
        d, mean = math.dist(here, points[j]), (r + radii[j]) / 2
        if d < 3 * mean:
            size = d - 2 * mean if d > 2 * mean else -5 * (1 / d - 1 / (2 * mean))
            total += size * (points[j] - here) / d
    for shape in (OBSTACLE, PREFERRED):
        line = shapely.shortest_line(shapely.Point(here), shape)
        gap, size = line.length, 0
        if shape is OBSTACLE and 0 < gap < r + band:
            size = -5 / gap
        if shape is PREFERRED and r - band < gap < 3 * r:
            size = 4 * gap if gap < r + band else 4
        if size:
            total += size * (np.array(line.coords[1]) - here) / gap
    size = math.hypot(*total)
    return total / size * r / 2 * math.exp(-1 / size) if size else total


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.integers(0, 10_000))
def test_the_steps_agree_with_a_naive_twin(seed):
    rng = np.random.default_rng(seed)
    points, radii = rng.random((24, 2)) * 60, rng.permutation([5, 7, 9] * 8)
    field = wsn.Field(SQUARE.polygon.difference(OBSTACLE), [(PREFERRED, 4)])
    scenario = wsn.Scenario(field, wsn.Probabilistic(radii, 3.5), points[:10], points[10:])
    expected = [naive_step(i, points, radii, 3.5) for i in range(10, 24)]
    np.testing.assert_allclose(steps_of(scenario), expected, atol=1e-9)

    tried = rng.random((3, 2)) * 60
    field = ForceField(scenario, force_constants(None))
    steps = field.steps_from(scenario.mobile.ravel(), 2, tried, rng)
    for point, step in zip(tried, steps, strict=True):
        points[12] = point
        np.testing.assert_allclose(step, naive_step(12, points, radii, 3.5), atol=1e-9)


def test_the_steps_scale_with_the_site():
    points = np.random.default_rng(0).random((12, 2))
    paper = wsn.Scenario(SQUARE, wsn.Disc(7), mobile=points * 60)
    small = wsn.Scenario(wsn.Field.rectangle(0.6, 0.6), wsn.Disc(0.07), mobile=points * 0.6)
    np.testing.assert_allclose(100 * steps_of(small), steps_of(paper), atol=1e-9)


@pytest.mark.parametrize("order", [1, -1])
def test_a_sensor_on_an_obstacles_edge_is_pushed_straight_off(order):
    hole = [(20, 20), (40, 20), (40, 40), (20, 40)][::order]
    field = wsn.Field(shapely.Polygon(SQUARE.polygon.exterior, [hole]))
    scenario = wsn.Scenario(field, wsn.Disc(7), mobile=[(20, 30)])
    np.testing.assert_allclose(steps_of(scenario), [(-3.5, 0)], atol=1e-6)


def reported(scenario, **forces):
    algorithm = wsn.VirtualForce(forces)
    result = minimize(wsn.DeploymentProblem(scenario), algorithm, ("n_gen", 30), seed=1)
    return result.algorithm.reported


def test_two_sensors_take_the_step_of_eq_8():
    scenario = wsn.Scenario(SQUARE, wsn.Disc(7), mobile=[(29, 30), (31, 30)])
    result = minimize(wsn.DeploymentProblem(scenario), wsn.VirtualForce(), ("n_gen", 2), seed=1)
    step = 3.5 * math.exp(-7 / 15)
    np.testing.assert_allclose(result.algorithm.reported.X, [29 - step, 30, 31 + step, 30])


def test_the_obstacle_force_frees_a_disc_that_overlaps_an_obstacle():
    field = wsn.Field(SQUARE.polygon.difference(shapely.box(20, 20, 40, 40)))
    scenario = wsn.Scenario(field, wsn.Disc(7), mobile=[(18, 30)])
    assert reported(scenario).X[0] < 13
    assert reported(scenario, obstacle=0).X[0] == 18


def test_the_preferred_force_draws_a_sensor_to_the_area():
    field = wsn.Field.rectangle(60, 60, [(shapely.box(40, 20, 60, 40), 3)])
    scenario = wsn.Scenario(field, wsn.Probabilistic(7, 3.5), mobile=[(22, 30)])
    assert reported(scenario).X[0] > 36
    assert reported(scenario, preferred=0).X[0] == 22


def test_sensors_heaped_in_a_corner_spread_out():
    scenario = wsn.Scenario(SQUARE, wsn.Disc(7), stationary=[(0, 0)], mobile=[(0, 0)] * 5)
    points = reported(scenario).X.reshape(-1, 2)
    assert min(math.dist(points[i], points[j]) for i in range(5) for j in range(i)) > 3


def test_the_layouts_own_seed_does_not_put_new_sensors_on_stationary_ones():
    problem = wsn.get_problem("vfcpso-discs", seed=1)
    new = minimize(problem, wsn.VirtualForce(), ("n_gen", 1), seed=1).X
    assert not np.isin(new, problem.scenario.stationary).any()


@pytest.mark.parametrize(
    ("forces", "message"),
    [
        ({"atraction": 1}, "Did you mean 'attraction'"),
        ({"threshold": 0}, "above 0"),
        ({"repulsion": -1}, "0 or more"),
        (3, "give a dict"),
    ],
)
def test_bad_constants_are_refused(forces, message):
    with pytest.raises(ValueError, match=message):
        wsn.VirtualForce(forces)


def test_the_reported_layout_is_the_best_or_the_last():
    problem, layouts = wsn.get_problem("vfcpso-discs", seed=1), []
    last = minimize(
        problem,
        wsn.VirtualForce(report="last"),
        ("n_gen", 100),
        seed=1,
        callback=lambda algorithm: layouts.append(algorithm.reported.X),
    )
    best = minimize(problem, wsn.VirtualForce(), ("n_gen", 100), seed=1)
    costs = problem.evaluate(np.array(layouts))[:, 0]
    assert best.algorithm.reported.F[0] == costs.min() < costs[-1] == last.algorithm.reported.F[0]
