import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.spatial.distance import cdist
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.metrics.packing import capacity, spacing_obstacle

SQUARE = wsn.Field.rectangle(10, 10)


def spaced(spacing, field=SQUARE, sensing=None, **options):
    return wsn.Scenario(field, sensing or wsn.Disc(2), min_spacing=spacing, **options)


def nearest(scenario, x):
    points = scenario.positions(x)
    gaps = cdist(points, points) + np.diag(np.full(len(points), np.inf))
    return gaps.min(axis=1)[len(scenario.stationary) :]


@pytest.mark.parametrize("count", [1, 5, 60])
def test_the_violation_is_what_each_free_sensor_lacks(count):
    scenario = spaced(3, stationary=[(5, 5), (5, 5.1)], new=count)
    problem = wsn.DeploymentProblem(scenario)
    X = np.vstack([np.random.default_rng(0).integers(0, 21, (30, 2 * count)) / 2, problem.start])
    true = [np.maximum(3 - nearest(scenario, x), 0).sum() / 3 for x in X]
    assert problem.constraints == ("min_spacing",)
    assert problem.score(X)[1][:, 0] == pytest.approx(true, abs=1e-9)


def test_exactly_the_spacing_is_enough():
    problem = wsn.DeploymentProblem(spaced(0.1, new=3))
    assert problem.score([0.1, 0, 0.2, 0, 0.3, 0])[1][0, 0] == 0


@pytest.mark.parametrize("sensing", [wsn.Disc(2), wsn.Sector(2, 90)])
def test_the_gradient_is_that_of_finite_differences(sensing):
    problem = wsn.DeploymentProblem(spaced(4, SQUARE, sensing, stationary=[(5, 5)], new=30))
    smooth, n = problem.limits[0].term.smooth(), problem.n_var
    x, (gradient, spare) = np.random.default_rng(0).uniform(0, 10, n), np.zeros((2, n))
    assert smooth.sample(x, gradient)[1] == pytest.approx(problem.score(x)[1][0, 0])
    ahead, behind = ([smooth.sample(x + s * h, spare)[0] for h in np.eye(n)] for s in (1e-6, -1e-6))
    assert gradient == pytest.approx(np.subtract(ahead, behind) / 2e-6, abs=1e-6)


@pytest.mark.parametrize("name", ["front-tracer", "nsga2"])
@pytest.mark.parametrize(
    "options",
    [
        {"new": 8, "k": 2, "stationary": [(5, 5)]},
        {"mobile": [(5, 5)] * 6, "max_move": 4},
        {"new": 8, "allowed": SQUARE.polygon.boundary},
    ],
)
def test_optimisers_meet_it(name, options):
    scenario = spaced(3, **options)
    res = minimize(
        wsn.DeploymentProblem(scenario), wsn.get_algorithm(name), ("n_eval", 3000), seed=1
    )
    assert min(nearest(scenario, x).min() for x in np.atleast_2d(res.X)) >= 3 - 1e-9
    assert spacing_obstacle(scenario) is None


@pytest.mark.parametrize(
    ("room", "spacing", "fit"),
    [
        # The best packings of 2, 5 and 9 points in a unit square, and points along lines.
        (box(0, 0, 1, 1), 2**0.5, 2),
        (box(0, 0, 1, 1), 0.5**0.5, 5),
        (box(0, 0, 1, 1), 0.5, 9),
        (LineString([(0, 0), (10, 0)]), 2, 6),
        (box(0, 0, 10, 10).boundary, 5, 8),
        (box(0, 0, 1, 1) | box(9, 9, 10, 10), 2, 2),
    ],
)
def test_the_capacity_is_a_close_upper_bound(room, spacing, fit):
    assert fit <= capacity(room, spacing * (1 - 1e-9)) <= fit + 1


YARD = wsn.Field.rectangle(10, 10, walls=box(1, 1, 5, 5) - box(2, 2, 4, 4))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"new": 30}, "at most 20 of the 30 free sensors fit in the field"),
        ({"new": 5, "allowed": LineString([(0, 0), (10, 0)])}, "at most 4 of the 5 free"),
        ({"stationary": [(5, 5)], "mobile": [(1, 1), (6, 5)], "max_move": 1}, "mobile[1] cannot"),
        ({"mobile": [(1, 1), (5, 5), (6.5, 5)], "max_move": 0.5}, "at most 1 of the 2 mobile"),
        ({"mobile": [(5, 5)] * 9, "max_move": 2}, "of the 9 mobile sensors"),
        ({"field": YARD, "mobile": [(3, 3), (3, 2.5)]}, "the ground that can be reached"),
    ],
)
def test_a_spacing_that_cannot_be_met_has_its_cause(options, cause):
    assert cause in spacing_obstacle(spaced(3, **options))


@pytest.mark.parametrize("spacing", [0, -1, "3", np.nan])
def test_a_bad_spacing_is_refused(spacing):
    with pytest.raises(ValueError, match="min_spacing is"):
        spaced(spacing, new=2)


def test_a_users_constraint_keeps_the_name_where_it_is_free():
    own = wsn.Constraint("min_spacing", lambda points: 0.0)
    assert wsn.DeploymentProblem(spaced(None, new=2), constraints=own).constraints == (own.name,)
    with pytest.raises(ValueError, match="'min_spacing' is taken"):
        wsn.DeploymentProblem(spaced(1, new=2), constraints=own)
