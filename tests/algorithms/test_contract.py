"""What every algorithm in the registry promises to pymoo and to its users."""

import pickle
import time

import numpy as np
import pytest
import shapely
from contract import (
    BUDGET,
    ENDS_EARLY,
    REFUSED,
    SMALL,
    build,
    cases_of,
    every_algorithm,
    every_run,
    first_run,
    hard_case,
    prepared,
    problem_of,
    run,
)
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem
from pymoo.termination.max_time import TimeBasedTermination

import pymoo_wsn as wsn


def assert_same_run(algorithm, name, case=None):
    expected = first_run(name, case or hard_case(name)).algorithm
    np.testing.assert_array_equal(algorithm.opt.get("X"), expected.opt.get("X"))
    np.testing.assert_array_equal(algorithm.reported.X, expected.reported.X)
    assert algorithm.evaluator.n_eval == expected.evaluator.n_eval


@every_run
def test_the_result_is_a_true_feasible_front(name, case):
    problem, result = problem_of(case), first_run(name, case)
    if case == "infeasible and tied":
        assert result.X is None
        assert len(result.algorithm.opt) == 1
        assert result.algorithm.opt[0].CV[0] > 0
        return
    X, F = np.atleast_2d(result.X, result.F)
    scores, violations = problem.score(X)
    np.testing.assert_array_equal(F, scores)
    assert (violations <= 0).all()
    no_worse = (F[:, None] <= F).all(axis=2)
    assert no_worse.sum() == len(F), "a point is dominated or repeated"
    assert result.X.ndim == (1 if problem.n_obj == 1 else 2)

    if problem.is_binary:
        return
    scenario, layouts = problem.scenario, X.reshape(len(X), -1, 2)
    assert shapely.distance(scenario.field.polygon, shapely.points(layouts)).max() < 1e-7
    moves = np.linalg.norm(layouts[:, : len(scenario.mobile)] - scenario.mobile, axis=2)
    assert moves.max() <= (scenario.max_move or np.inf) + 1e-7


@every_run
def test_the_reported_solution_has_its_true_scores(name, case):
    reported = first_run(name, case).algorithm.reported
    np.testing.assert_allclose(
        reported.F, problem_of(case).score(reported.X[None])[0][0], atol=1e-12
    )


@every_run
def test_a_seed_repeats_the_run(name, case):
    assert_same_run(run(name, case).algorithm, name, case)


@every_algorithm
def test_it_improves_on_the_start(name):
    case = cases_of(name)[0]
    problem, result = problem_of(case), first_run(name, case)
    assert result.F[:, 0].min() < problem.score(problem.start[None])[0][0, 0]


@every_algorithm
@pytest.mark.parametrize("budget", [1, 7, BUDGET])
def test_an_evaluation_budget_is_spent_exactly(name, budget):
    result = run(name, termination=("n_eval", budget))
    spent = result.algorithm.evaluator.n_eval
    assert 0 < spent <= budget if name in ENDS_EARLY else spent == budget
    assert result.X is not None


@every_algorithm
def test_generations_are_counted_called_back_printed_and_kept(name, capsys):
    seen = []
    result = run(
        name,
        termination=("n_gen", 3),
        callback=lambda algorithm: seen.append(algorithm.opt.get("F")),
        verbose=True,
        save_history=True,
    )
    assert [entry.n_gen for entry in result.history] == [1, 2, 3]
    assert capsys.readouterr().out.splitlines()[-1].split()[0] == "3"
    for entry, F in zip(result.history, seen, strict=True):
        np.testing.assert_array_equal(entry.opt.get("F"), F)
        assert entry.problem.scenario is result.problem.scenario
    assert (np.diff([F.min(axis=0) for F in seen], axis=0) <= 0).all(), "opt lost its best"


@every_algorithm
def test_a_time_limit_ends_the_run(name):
    algorithm = build(name).setup(problem_of(hard_case(name)), termination=TimeBasedTermination(2))
    algorithm.next()
    algorithm.start_time = time.time() - 3
    if algorithm.has_next():
        algorithm.next()
    assert not algorithm.has_next()
    assert algorithm.result().X is not None


@every_algorithm
def test_there_is_a_default_termination(name):
    algorithm = build(name).setup(problem_of(hard_case(name)), seed=1)
    algorithm.next()
    algorithm.next()
    assert algorithm.termination.perc > 0


@every_algorithm
def test_ask_and_tell_give_the_same_run(name):
    algorithm = prepared(name)
    while algorithm.has_next():
        asked = algorithm.ask()
        if asked is not None:
            algorithm.evaluator.eval(algorithm.problem, asked)
        algorithm.tell(infills=asked)
    assert_same_run(algorithm, name)


@every_algorithm
def test_a_pickled_run_resumes_to_the_same_end(name):
    algorithm = prepared(name)
    for _ in range(3):
        if algorithm.has_next():
            algorithm.next()
        algorithm = pickle.loads(pickle.dumps(algorithm))
    algorithm.run()
    assert_same_run(algorithm, name)


@every_algorithm
def test_the_progress_bar_changes_nothing(name):
    assert_same_run(run(name, progress=True).algorithm, name)


@every_algorithm
def test_an_unknown_keyword_is_refused(name):
    for keyword in ("pop_sise", "archive"):
        with pytest.raises(ValueError, match=f"Unknown .* parameter '{keyword}'"):
            type(build(name))(**SMALL.get(name, {}), **{keyword: 5})


@every_algorithm
def test_minimize_swallows_no_keyword(name):
    with pytest.raises(ValueError, match="'sed'. Did you mean 'seed'"):
        run(name, sed=1)
    with pytest.raises(ValueError, match="archive_size is a parameter; give it to"):
        run(name, archive_size=5)


@every_algorithm
def test_verbose_may_be_given_to_the_constructor(name, capsys):
    algorithm = wsn.get_algorithm(name, **SMALL.get(name, {}), verbose=True)
    minimize(problem_of(hard_case(name)), algorithm, ("n_gen", 1))
    assert "n_eval" in capsys.readouterr().out


@every_algorithm
def test_a_foreign_problem_is_refused(name):
    with pytest.raises(ValueError, match="Problem"):
        minimize(pymoo_problem("zdt1"), build(name), ("n_gen", 1))


@pytest.mark.parametrize(("name", "case"), REFUSED)
def test_what_it_cannot_do_is_refused_with_the_reason(name, case):
    with pytest.raises(ValueError, match=REFUSED[name, case]):
        run(name, case)


@every_algorithm
def test_a_refusal_names_an_algorithm_that_takes_the_problem(name):
    for case in ("plain", "events"):
        if case in cases_of(name) or name in ("cma-es", "weight-sweep"):
            continue
        with pytest.raises(ValueError, match="use '") as refusal:
            build(name).setup(problem_of(case))
        assert run(str(refusal.value).split("'")[-2], case, ("n_eval", 20)).X is not None
