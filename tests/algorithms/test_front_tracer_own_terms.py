import warnings

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer.differences import estimated_gradient

SCENARIO = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=12)


def farthest(positions):
    return np.hypot(*(positions - 50).T).max()


def farthest_gradient(positions):
    offsets, gradient = positions - 50, np.zeros_like(positions)
    sensor = np.hypot(*offsets.T).argmax()
    gradient[sensor] = offsets[sensor] / max(np.hypot(*offsets[sensor]), 1e-12)
    return gradient


def problem_of(gradient=None):
    objective = wsn.Objective("farthest", farthest, 50, gradient=gradient)
    return wsn.DeploymentProblem(SCENARIO, ["coverage", objective])


def volume(algorithm, evaluations, gradient=None):
    F = minimize(problem_of(gradient), algorithm, ("n_eval", evaluations), seed=1).F
    return moocore.hypervolume(F, ref=[1, 1.5])


def test_with_a_gradient_a_tenth_of_the_evaluations_pass_nsga2():
    rival = volume(wsn.get_algorithm("nsga2"), 10_000)
    assert volume(wsn.FrontTracer(), 1000, farthest_gradient) > rival


def test_without_a_gradient_the_whole_range_is_explored():
    problem = problem_of()
    front = problem.measure(minimize(problem, wsn.FrontTracer(), ("n_eval", 6000), seed=1).X)
    # All at the centre cover one disc, and twelve apart cover twelve.
    assert front.farthest.min() < 3
    assert front.coverage.max() == pytest.approx(12 * np.pi / 100, abs=1e-3)
    assert np.diff(np.sort(front.farthest[front.farthest < 30])).max() < 4


def test_a_wrong_gradient_is_warned_of_once_and_a_right_one_never():
    for gradient, expected in [(farthest_gradient, 0), (lambda p: -farthest_gradient(p), 1)]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            volume(wsn.FrontTracer(), 500, gradient)
        assert sum("'farthest' disagrees" in str(w.message) for w in caught) == expected


def test_every_call_of_the_function_is_counted():
    calls = []
    objective = wsn.Objective("counted", lambda p: calls.append(1) or p.std(), 50)
    problem = wsn.DeploymentProblem(SCENARIO, ["coverage", objective])
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 2000), seed=1)
    searched = len(calls) - len(res.X)  # The returned front is scored once more, after the search.
    assert 1500 < searched <= res.algorithm.evaluator.n_eval == 2000


@pytest.mark.parametrize(
    ("function", "gradient", "most_calls"),
    [(farthest, farthest_gradient, 6), (lambda p: (p**2).sum(), lambda p: 2 * p, 24)],
)
def test_an_estimated_gradient_is_the_closed_form(function, gradient, most_calls):
    rng = np.random.default_rng(0)
    points = rng.uniform(5, 95, (12, 2))
    found = estimated_gradient(
        problem_of(),
        lambda x: function(x.reshape(-1, 2)),
        points.ravel(),
        function(points),
        rng,
        most_calls,
    )
    assert found == pytest.approx(gradient(points).ravel(), abs=1e-3)


def test_a_warm_start_is_never_lost():
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=35)
    problem = wsn.DeploymentProblem(scenario)
    good = minimize(problem, wsn.FrontTracer(), ("n_eval", 2000), seed=1)
    cold, warm = (
        minimize(problem, wsn.FrontTracer(sampling=start), ("n_eval", 5), seed=2).F[0]
        for start in (None, good.X)
    )
    assert warm <= good.F[0] < cold
