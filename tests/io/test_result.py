from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import sample_results

import pymoo_wsn as wsn
from pymoo_wsn import Result
from pymoo_wsn.io.results.measuring import start_measures
from pymoo_wsn.io.scenarios.site import Site

FRONT = {
    "coverage": [0.5, 0.7, 0.9, 0.95, 1 - 2e-16],
    "movement": [0.0, 1.0, 2.0, 6.0, 10.0],
    "energy": [5e-6, 2e-6, 4e-6, 1e-6, 3e-6],
}


def table(objectives=("coverage", "movement"), **columns):
    front = pd.DataFrame(columns or FRONT)
    site = Site(wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(1), new=1))
    radio = wsn.Radio((0, 0))
    known = wsn.DeploymentProblem(sample_results.scenario(radio=radio)).quantities
    quantities = {name: known[name] for name in front}
    return Result(site, np.zeros((len(front), 2)), front, quantities, objectives, {}, 0)


def test_the_knee_is_nearest_the_ideal_point_in_any_units():
    assert table().pick().chosen == 2
    assert table(**FRONT | {"movement": np.array(FRONT["movement"]) * 1e6}).pick().chosen == 2


def test_the_knee_of_a_straight_front_is_its_middle():
    assert table(coverage=np.linspace(0, 1, 5), movement=np.arange(5)).pick().chosen == 2


def test_the_knee_covers_no_less_than_the_start_where_it_can():
    front = table(
        ("coverage", "energy"), coverage=[0, 0.6, 0.8, 0.85, 0.9], energy=[1, 2, 6, 7, 10]
    )
    assert front.pick().chosen == 1
    assert replace(front, start={"coverage": 0.8}).pick().chosen == 3
    assert replace(front, start={"coverage": 0.95}).pick().chosen == 1


def test_the_best_on_offer_is_not_rounded_up_to_the_limit():
    with pytest.raises(ValueError, match="the best coverage is 0.999999 "):
        table(coverage=[0.99999996], movement=[1]).pick(min_coverage=1)


def test_the_knee_is_never_a_cut_off_network():
    front = table(("coverage", "energy"), coverage=[0.2, 0.5, 1], energy=[1, 2, np.inf])
    assert front.pick().chosen == 1
    assert replace(front, start={"coverage": 0.9}).pick().chosen == 1
    assert replace(front, objectives=("coverage",)).pick().chosen == 1
    with pytest.raises(ValueError, match="with coverage of at least 1, the energy is undefined"):
        front.pick(min_coverage=1, max_energy=5)


@pytest.mark.parametrize(
    ("limits", "chosen"),
    [
        ({"solution": 4}, 4),
        ({"min_coverage": 0.9}, 2),
        ({"min_coverage": 0.901}, 3),
        ({"min_coverage": 1}, 4),
        ({"max_movement": 0}, 0),
        ({"max_movement": 5.9}, 2),
        ({"max_energy": 2e-6}, 3),
        ({"min_coverage": 0.6, "max_movement": 7}, 3),
    ],
)
def test_a_limit_leaves_the_best_in_the_other_objective(limits, chosen):
    assert table().pick(**limits).chosen == chosen


def test_with_three_objectives_two_limits_leave_the_third():
    assert table(tuple(FRONT)).pick(min_coverage=0.6, max_movement=3).chosen == 1


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"solution": 5}, "solution is 5; give a number from 0 to 4"),
        ({"solution": 1, "min_coverage": 0.5}, "give one of them"),
        ({"min_coverage": 95}, "from 0 to 1"),
        ({"max_energy": 1e-7}, r"the best energy is 1e-06 \(solution 3\)"),
        (
            {"min_coverage": 0.95, "max_movement": 2},
            r"with movement of at most 2, the best coverage is 0.9 \(solution 2\); "
            r"with coverage of at least 0.95, the best movement is 6 \(solution 3\)",
        ),
    ],
)
def test_a_refusal_says_what_can_be_had(limits, message):
    with pytest.raises(ValueError, match=message):
        table().pick(**limits)


def test_a_limit_on_a_missing_measure_is_refused():
    with pytest.raises(ValueError, match="has no energy, only coverage, movement"):
        table(coverage=[1], movement=[1]).pick(max_energy=1)


def test_a_result_is_sorted_and_holds_no_dominated_or_repeated_solution():
    scenario = wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Disc(1), mobile=[(0, 0)])
    site = Site(scenario)
    result = Result.of(site, site.problem(), [(1, 1), (5, 5), (0, 0), (1, 0), (1, 1)], algorithm="")
    assert result.X.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert result.front.coverage.tolist() == pytest.approx(np.pi / np.array([400, 200, 100]))
    assert result.start == pytest.approx({"coverage": np.pi / 400, "movement": 0})


def test_the_start_leaves_out_new_sensors():
    field = wsn.Field.rectangle(10, 10)
    scenario = wsn.Scenario(field, wsn.Disc([2, 3]), stationary=[(3, 3)], new=1)
    assert start_measures(wsn.DeploymentProblem(scenario))["coverage"] == pytest.approx(np.pi / 25)
    assert start_measures(wsn.DeploymentProblem(replace(scenario, k=2))) == {}


def test_the_knee_is_chosen_by_default():
    result = sample_results.result(sample_results.scenario())
    assert 0 < result.chosen == result.pick().chosen < len(result.X) - 1
