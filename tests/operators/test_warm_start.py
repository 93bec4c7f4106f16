import numpy as np
import pandas as pd
import pytest
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.result import Result
from pymoo.operators.sampling.rnd import FloatRandomSampling

import pymoo_wsn as wsn
from pymoo_wsn.operators.sampling import warm_start

POINTS = np.array([(1.0, 2.0), (3.0, 4.0), (5.0, 6.0)])
ROW = POINTS.ravel()
PROBLEM = wsn.DeploymentProblem(
    wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Disc(2), [(9, 9)], POINTS, max_move=2)
)


def rows(sampling, n=5, seed=1):
    return warm_start(PROBLEM, sampling, np.random.default_rng(seed), n)


@pytest.mark.parametrize(
    "sampling",
    [
        ROW,
        ROW.tolist(),
        ROW[None],
        POINTS,
        POINTS[None],
        pd.DataFrame({"y": POINTS[:, 1], "x": POINTS[:, 0]}),
        Individual(X=ROW),
        Population.new(X=ROW[None]),
    ],
)
def test_every_form_of_one_layout_gives_the_same_row(sampling):
    np.testing.assert_array_equal(rows(sampling), [ROW])


def test_all_given_rows_are_repaired_in_a_copy():
    given = np.array([ROW, ROW + np.tile([3, 0], 3)])
    np.testing.assert_allclose(rows(given, n=1), [ROW, ROW + np.tile([2, 0], 3)], atol=1e-6)
    assert given[1, 0] == 4


def test_a_sampling_draws_n_feasible_rows_under_the_seed():
    drawn = rows(FloatRandomSampling())
    assert drawn.shape == (5, 6)
    assert np.linalg.norm(drawn.reshape(5, 3, 2) - POINTS, axis=2).max() <= 2 + 1e-9
    np.testing.assert_array_equal(drawn, rows(FloatRandomSampling()))
    assert (drawn != rows(FloatRandomSampling(), seed=2)).any()


@pytest.mark.parametrize(
    ("sampling", "message"),
    [
        (POINTS.T, r"shape \(2, 3\)"),
        (np.vstack([POINTS, (9, 9)]), "without the stationary"),
        (np.empty((0, 6)), r"shape \(0, 6\)"),
        (np.r_[ROW[:5], np.nan], "Value 5 of layout 0 in sampling is nan"),
        ("plan.csv", "sampling is not an array of numbers"),
        (wsn.StartSampling, r"StartSampling\(\)"),
        (Result(), "give its X"),
        (ROW + 500_000, "far outside the field"),
    ],
)
def test_what_does_not_fit_is_refused(sampling, message):
    with pytest.raises(ValueError, match=message):
        rows(sampling)
