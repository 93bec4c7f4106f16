import numpy as np
import pytest
from pymoo.optimize import minimize
from scipy.spatial.distance import pdist

import pymoo_wsn as wsn
from pymoo_wsn.terms.measures import Metrics

SCENARIO = wsn.Scenario(
    wsn.Field.rectangle(100, 100), wsn.Disc(15), [(10, 90)], [(20, 20)], new=2, max_move=30
)
X = np.array([20.0, 25, 50, 50, 80, 30])


def north(positions):
    return positions[:, 1].sum()


def test_a_maximised_value_is_negated_in_f_and_as_it_is_in_measure():
    objective = wsn.Objective("north", north, 50, maximize=True, unit="m")
    problem = wsn.DeploymentProblem(SCENARIO, ["coverage", objective])
    assert problem.evaluate(X)[0][1] == pytest.approx(-195 / 50)
    assert problem.measure(X)["north"][0] == 195
    assert (problem.quantities["north"].unit, problem.quantities["north"].maximize) == ("m", True)


def test_own_constraints_follow_the_built_in_columns():
    limit = wsn.Constraint("south", lambda p: north(p) - 100, scale=5)
    problem = wsn.DeploymentProblem(SCENARIO, min_coverage=0.5, constraints=[limit])
    assert problem.constraints == ("max_move", "min_coverage", "south")
    assert problem.evaluate(X)[1][2] == pytest.approx(19)


def test_an_unknown_objective_is_an_error():
    with pytest.raises(ValueError, match="Unknown objective 'enregy'. Did you mean 'energy'"):
        Metrics(SCENARIO).values("enregy", X)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda p: 1 / 0, "raised ZeroDivisionError"),
        (lambda p: np.nan, "is nan"),
        (lambda p: None, "is None"),
        (lambda p: p[:, 0], "returned 4 numbers"),
    ],
)
@pytest.mark.parametrize("kind", [wsn.Objective, wsn.Constraint])
def test_a_bad_function_is_named(kind, function, cause):
    term = kind("mine", function)
    given = {"objectives": [term]} if kind is wsn.Objective else {"constraints": [term]}
    with pytest.raises(ValueError, match=f"{kind.__name__.lower()} 'mine' {cause}"):
        minimize(wsn.DeploymentProblem(SCENARIO, **given), wsn.FrontTracer(), ("n_eval", 50))


@pytest.mark.parametrize(
    ("gradient", "cause"),
    [
        (lambda p: p[1:], r"has shape \(3, 2\); return shape \(4, 2\)"),
        (lambda p: p * np.nan, "for sensor 1"),
        (lambda p: {}["key"], "raised KeyError"),
    ],
)
def test_a_bad_gradient_is_named(gradient, cause):
    problem = wsn.DeploymentProblem(SCENARIO, [wsn.Objective("mine", north, gradient=gradient)])
    with pytest.raises(ValueError, match=f"gradient of the objective 'mine'.*{cause}"):
        minimize(problem, wsn.FrontTracer(), ("n_eval", 50))


def test_front_tracer_rests_on_an_own_constraint():
    # Two discs of 10 m that may be at most 10 m apart cover most when they are just that.
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=2)
    near = wsn.Constraint("near", lambda p: pdist(p)[0] - 10, scale=10)
    problem = wsn.DeploymentProblem(scenario, constraints=[near])
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 1500), seed=1)
    assert 9.99 < pdist(res.X.reshape(2, 2))[0] <= 10
