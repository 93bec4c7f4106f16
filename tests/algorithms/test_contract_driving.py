"""What every algorithm promises to a user who starts it warm, continues it, or tells it values."""

import functools

import numpy as np
import pytest
from contract import (
    BASELINES,
    ENDS_EARLY,
    EVENT_ALGORITHMS,
    build,
    every_algorithm,
    hard_case,
    prepared,
    problem_of,
    run,
)
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.termination import get_termination

from pymoo_wsn.algorithms.registry import entries

WARM = [name for name in entries() if name not in (*EVENT_ALGORITHMS, "optimal-cover")]
OWN_EVALUATION = [name for name in entries() if name not in BASELINES]
ONE_LAYOUT = ["vf", "kiani-vfa", "fred", "lloyd", "dcc", "ccea"]


@functools.cache
def good_front():
    return run("front-tracer", "awkward", ("n_eval", 600))


@pytest.mark.parametrize("name", WARM)
def test_a_warm_start_is_not_lost(name):
    x, f = good_front().X[0], good_front().F[0]
    warm = minimize(problem_of("awkward"), build(name, sampling=x), ("n_gen", 2), seed=1)
    assert (f >= warm.F).all(axis=1).any()
    assert not (f >= run(name, termination=("n_gen", 2)).F).all(axis=1).any()


@pytest.mark.parametrize("name", WARM)
def test_a_whole_front_is_a_warm_start_or_is_refused(name):
    algorithm, front = build(name, sampling=good_front().X), good_front().F
    if name in ONE_LAYOUT:
        with pytest.raises(ValueError, match="moves a single one; give one"):
            algorithm.setup(problem_of("awkward"))
        return
    result = minimize(problem_of("awkward"), algorithm, ("n_gen", 2), seed=1)
    assert (result.F.min(axis=0) <= front.min(axis=0) + 1e-12).all()


@pytest.mark.parametrize("name", WARM)
def test_a_warm_start_of_the_wrong_shape_is_refused_before_the_run(name):
    with pytest.raises(ValueError, match=r"sampling has shape \(5,\)"):
        build(name, sampling=np.ones(5)).setup(problem_of("awkward"))


@pytest.mark.parametrize("name", EVENT_ALGORITHMS)
def test_a_warm_start_without_meaning_is_refused_with_the_reason(name):
    with pytest.raises(ValueError, match=r"takes no warm start \(sampling\): it"):
        build(name, sampling=np.ones(12))


def by_setup(algorithm, termination):
    return algorithm.setup(algorithm.problem, termination=termination).run()


def by_assignment(algorithm, termination):
    algorithm.termination = get_termination(*termination)
    return algorithm.run()


@every_algorithm
@pytest.mark.parametrize(
    ("go_on", "first"),
    [(by_setup, ("n_eval", 1)), (by_assignment, ("n_eval", 50)), (by_assignment, ("n_gen", 1))],
)
def test_a_finished_run_goes_on_under_a_longer_termination(name, go_on, first):
    before = run(name, termination=first)
    algorithm, spent = before.algorithm, before.algorithm.evaluator.n_eval
    after = go_on(algorithm, ("n_eval", spent + 80))
    added = algorithm.evaluator.n_eval - spent
    assert 0 <= added <= 80 if name in ENDS_EARLY else added == 80
    assert added or name in EVENT_ALGORITHMS or first == ("n_eval", 50)
    assert (after.F.min(axis=0) <= before.F.min(axis=0)).all()
    np.testing.assert_array_equal(after.F, problem_of(hard_case(name)).score(after.X)[0])


@pytest.mark.parametrize("name", [*EVENT_ALGORITHMS, "lloyd", "fred"])
@pytest.mark.parametrize("go_on", [by_setup, by_assignment])
def test_a_run_that_came_to_its_own_end_ends_again(name, go_on):
    before = run(name, termination=("n_gen", 5000))
    generations = before.algorithm.n_gen
    after = go_on(before.algorithm, ("n_gen", 10_000))
    assert before.algorithm.n_gen <= generations + 1 < 5000
    np.testing.assert_allclose(after.F.min(axis=0), before.F.min(axis=0), atol=1e-3)


@every_algorithm
def test_a_run_does_not_go_on_with_another_problem(name):
    other = problem_of("events" if name in EVENT_ALGORITHMS else "plain")
    with pytest.raises(ValueError, match="has run on another problem"):
        run(name, termination=("n_gen", 1)).algorithm.setup(other)


@pytest.mark.parametrize("name", OWN_EVALUATION)
def test_values_that_it_cannot_use_are_refused(name):
    algorithm = prepared(name)
    asked = algorithm.ask()
    with pytest.raises(ValueError, match="takes only what ask"):
        algorithm.tell(infills=Population.new(X=asked.get("X") + 0.5))
    with pytest.raises(ValueError, match="takes only what ask"):
        algorithm.tell(infills=asked.set("F", asked.get("F") - 5))
    with pytest.raises(ValueError, match="takes no F="):
        algorithm.tell(F=asked.get("F"))


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_uses_the_values_that_it_is_told(name):
    algorithm = prepared(name)
    asked = algorithm.ask()
    with pytest.raises(ValueError, match="evaluate the solutions first"):
        algorithm.tell(infills=asked)
    algorithm.evaluator.eval(algorithm.problem, asked)
    asked[3].F = np.array([-1.0, -2.0, -3.0])
    algorithm.tell(infills=asked)
    assert algorithm.opt.get("F").tolist() == [[-1, -2, -3]]
    np.testing.assert_array_equal(algorithm.opt[0].X, asked[3].X)
