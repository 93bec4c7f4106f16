import numpy as np
import pytest
import shapely
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import pymoo_wsn as wsn

FIELD = wsn.Field.rectangle(40, 40)
EVENTS = [(10, 10), (30, 30)]


def problem_with(field=FIELD, sensing=None, max_move=None, **options):
    scenario = wsn.Scenario(
        field,
        sensing or wsn.Disc(5),
        stationary=[(10, 13)],
        mobile=[(20, 10), (30, 20)],
        k=2,
        max_move=max_move,
    )
    return wsn.EventCoverageProblem(scenario, **{"events": EVENTS, **options})


def test_measures_are_the_share_of_demand_met_and_eq_9():
    problem = problem_with()
    X = [[20, 10, 30, 20], [15, 10, 30, 20], [15.001, 10, 30, 28], [10, 10, 10, 10]]
    metres = np.array([0, 5, 12.999, 10 + np.hypot(20, 10)])
    table = problem.measure(X)
    assert table["coverage"].tolist() == [0.25, 0.5, 0.5, 0.5]
    np.testing.assert_allclose(table["movement"], metres)
    np.testing.assert_allclose(table["energy"], 8.27 * metres)
    np.testing.assert_allclose(
        problem.evaluate(np.array(X)), np.c_[1 - table.coverage, metres / 20]
    )


def test_each_event_may_have_its_own_demand():
    problem = problem_with(demand=[1, 3])
    assert problem.shortfall(problem.start).tolist() == [0, 3]


@pytest.mark.parametrize(
    ("sensing", "lacking"),
    [(wsn.Disc(5), 1), (wsn.Square(5), 0), (wsn.Disc([5, 6, 5]), 0), (wsn.Disc([5, 5, 6]), 1)],
)
def test_detection_follows_each_sensors_shape_and_radius(sensing, lacking):
    assert problem_with(sensing=sensing).shortfall([14, 14, 30, 20])[0] == lacking


def test_a_move_past_the_battery_is_a_graded_violation():
    problem = problem_with(battery=[82.7, 1000])
    X = np.array([[10.5, 10, 30, 30], [9, 10, 30, 30], [8, 10, 30, 30]])
    assert problem.constraints == ("battery",)
    np.testing.assert_allclose(problem.evaluate(X, return_values_of=["G"]).ravel(), [0, 0.2, 0.4])


def test_approach_stops_at_the_edge_of_the_sensing_range():
    posts, metres = problem_with().approach(0)
    np.testing.assert_allclose(posts[0], (15, 10), atol=1e-4)
    np.testing.assert_allclose(metres, [5, np.hypot(20, 10) - 5], atol=1e-4)


def test_approach_keeps_out_of_an_obstacle():
    field = wsn.Field(FIELD.polygon.difference(shapely.box(12, 7, 18, 13)))
    posts, metres = problem_with(field).approach(0)
    np.testing.assert_allclose(np.abs(posts[0] - 10), (4, 3), atol=1e-3)
    assert metres[0] == pytest.approx(np.hypot(6, 3), abs=1e-3)


@pytest.mark.parametrize("limit", [{"max_move": 6}, {"battery": 6 * 8.27}])
def test_approach_rules_out_sensors_that_cannot_get_there(limit):
    assert np.isfinite(problem_with(**limit).approach(0)[1]).tolist() == [True, False]


def test_nobody_approaches_an_event_far_outside_the_field():
    assert np.isinf(problem_with(events=[(60, 60)]).approach(0)[1]).all()


def test_stock_nsga2_runs_with_no_adapter():
    problem = problem_with()
    result = minimize(problem, NSGA2(pop_size=30), ("n_gen", 15), seed=1)
    assert problem.measure(result.X)["coverage"].max() == 0.75


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": []}, "no events"),
        ({"events": [(1, np.nan)]}, r"events\[0\]"),
        ({"demand": [1, 2, 3]}, "one for each event"),
        ({"demand": 0}, "demand is 0"),
        ({"demand": 1.5}, "whole number"),
        ({"battery": [5]}, "one for each mobile sensor"),
        ({"battery": -1}, "battery is -1"),
        ({"move_cost": 0}, "move_cost is 0"),
        ({"sensing": wsn.Probabilistic(5, 1)}, "Disc or Square"),
        ({"field": wsn.Field.rectangle(25, 40), "battery": 10}, r"mobile\[1\] is 5 m outside"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        problem_with(**options)


@pytest.mark.parametrize(
    ("sensors", "message"),
    [
        ({"mobile": [(1, 1)], "new": 2}, "new sensors have no"),
        ({"stationary": [(1, 1)]}, "no mobile"),
    ],
)
def test_only_mobile_sensors_can_be_sent(sensors, message):
    with pytest.raises(ValueError, match=message):
        wsn.EventCoverageProblem(wsn.Scenario(FIELD, wsn.Disc(5), **sensors), EVENTS)


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (None, "X is None, as res.X is when no solution was feasible"),
        (np.ones((1, 8)), r"X has shape \(1, 8\); give rows of 4 numbers"),
        (np.ones((4, 1)), r"X has shape \(4, 1\); give rows of 4 numbers"),
        ([20, 10, np.nan, 20], r"X\[0, 2\] is nan"),
    ],
)
def test_what_is_no_solution_is_not_measured(X, message):
    with pytest.raises(ValueError, match=message):
        problem_with().measure(X)


def test_one_row_for_each_sensor_is_a_solution_too():
    assert problem_with().measure([(15, 10), (30, 20)])["movement"].tolist() == [5]
