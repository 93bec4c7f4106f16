import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.kiani2023.fred import memberships, wish_to_move


def final(start, algorithm, width=10, sensing=wsn.Disc):
    scenario = wsn.Scenario(wsn.Field.rectangle(width, 10), sensing(2), mobile=[start])
    return minimize(wsn.DeploymentProblem(scenario), algorithm, seed=1).algorithm.reported.X


def test_memberships_are_triangles_with_shoulders():
    degrees = memberships(np.array([-1, 0.25, 1.25, 9]), (0, 0.5, 2))
    assert degrees.T.tolist() == [[1, 0, 0], [0.5, 0.5, 0], [0, 0.5, 0.5], [0, 0, 1]]


@pytest.mark.parametrize(
    ("gain", "distance", "wish"),
    [(-0.1, 0, 0), (0.02, 0, 1), (0.02, 3, 0), (0.5, 3, 1), (0.01, 0.25, 0.375), (0.11, 2, 0.5)],
)
def test_the_rules(gain, distance, wish):
    assert wish_to_move(np.array([gain]), np.array([distance])) == pytest.approx([wish])


def test_a_sensor_with_much_to_gain_goes_to_the_middle_of_its_cell():
    np.testing.assert_allclose(final((0, 0), wsn.FRED()), [5, 5])


def test_a_sensor_with_nothing_to_gain_stays():
    assert final((3, 3), wsn.FRED(threshold=0)).tolist() == [3, 3]


def test_a_small_gain_is_worth_a_short_way_but_not_a_long_one():
    # A square that overhangs the edge by 0.2 of its side of 4 has 5 % to gain.
    np.testing.assert_allclose(final((1.8, 5), wsn.FRED(), 4.4, wsn.Square), [2.2, 5])
    assert final((1.8, 5), wsn.FRED(), 20, wsn.Square).tolist() == [1.8, 5]
    np.testing.assert_allclose(final((1.8, 5), wsn.FRED(threshold=0), 20, wsn.Square), [10, 5])


def test_it_spreads_a_random_layout_and_counts_its_local_gains():
    problem = wsn.get_problem("bvfpso")
    algorithm = minimize(problem, wsn.FRED(), ("n_gen", 4), seed=1).algorithm
    before, after = problem.measure(np.array([problem.start, algorithm.reported.X])).coverage
    assert after > before + 0.15
    assert algorithm.evaluator.n_eval == 1 + 3 * (40 + 1)
