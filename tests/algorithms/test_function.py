import gc
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import find_non_dominated
from scipy.optimize import differential_evolution

import pymoo_wsn as wsn

PROBLEM = wsn.get_problem("relocation", mobile=6, max_move=None)


def run(optimizer, budget=("n_eval", 230), problem=PROBLEM, weights=None, **options):
    return minimize(problem, wsn.FunctionAlgorithm(optimizer, weights), budget, seed=3, **options)


def search(fitness, lower, upper, seed):
    rng = np.random.default_rng(seed)
    while True:
        fitness(rng.uniform(lower, upper))


def test_it_returns_the_front_of_what_the_optimizer_saw():
    seen, values = [], []

    def recording(fitness, lower, upper, seed):
        search(lambda x: (values.append(fitness(x)), seen.append(x)), lower, upper, seed)

    result = run(recording, weights=[3, 1])
    F = PROBLEM.evaluate(np.array(seen))
    assert len(seen) == result.algorithm.evaluator.n_eval == 230
    assert values == pytest.approx(F @ [0.75, 0.25])
    np.testing.assert_allclose(result.F, np.unique(F[find_non_dominated(F)], axis=0))
    np.testing.assert_array_equal(result.algorithm.reported.X, seen[np.argmin(values)])


def test_scipy_takes_the_same_path_as_on_its_own():
    problem, found = wsn.get_problem("placement", new=4, size=30), []

    def evolve(fitness, lower, upper, seed):
        bounds = np.column_stack([lower, upper])
        found.append(differential_evolution(fitness, bounds, seed=seed, maxiter=3, polish=False))

    result = run(evolve, None, problem)
    evolve(lambda x: problem.evaluate(x)[0], problem.xl, problem.xu, 3)
    assert result.algorithm.evaluator.n_eval == found[1].nfev
    assert result.F[0] == pytest.approx(found[1].fun)


@pytest.mark.parametrize("caught", [Exception, BaseException])
def test_the_budget_ends_an_optimizer_that_catches_exceptions(caught):
    def stubborn(fitness, lower, upper, seed):
        while True:
            try:
                search(fitness, lower, upper, seed)
            except caught:
                continue

    assert run(stubborn).algorithm.evaluator.n_eval == 230


def test_a_batch_is_cut_at_the_budget_and_the_optimizer_cleans_up():
    shapes = []

    def batches(fitness, lower, upper, seed):
        try:
            while True:
                shapes.append(fitness(np.linspace(lower, upper, 100)).shape)
        finally:
            shapes.append("cleaned up")

    assert run(batches).algorithm.evaluator.n_eval == 230
    assert shapes == [(100,), (100,), "cleaned up"]


def test_calls_from_several_threads_are_all_counted():
    def parallel(fitness, lower, upper, seed):
        X = np.random.default_rng(seed).uniform(lower, upper, (150, len(lower)))
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(fitness, X)) == pytest.approx(PROBLEM.evaluate(X)[:, 0])

    assert run(parallel).algorithm.evaluator.n_eval == 150


def test_generations_history_and_pickling():
    result = run(search, ("n_gen", 3), save_history=True)
    assert [past.evaluator.n_eval for past in result.history] == [100, 200, 300]
    np.testing.assert_array_equal(result.history[-1].opt.get("F"), result.F)
    with pytest.raises(ValueError, match="'search' cannot go on in a copy"):
        result.history[0].next()


def test_a_time_budget_ends_an_optimizer_that_stalls(monkeypatch):
    monkeypatch.setattr("pymoo_wsn.algorithms.function._CLEAN_UP_SECONDS", 0)
    release = threading.Event()
    result = run(lambda f, lower, upper, seed: (f(lower), release.wait()), ("time", 0.1))
    release.set()
    assert result.algorithm.evaluator.n_eval == 1


def test_a_dropped_run_ends_its_thread():
    algorithm = wsn.FunctionAlgorithm(search).setup(PROBLEM, seed=1)
    algorithm.next()
    at_rest = algorithm._thread.at_rest
    del algorithm
    gc.collect()
    assert at_rest.wait(60)


@pytest.mark.parametrize("name", ["courtyard", "kcoverage"])
def test_solutions_are_repaired_into_the_field(name):
    problem = wsn.get_problem(name)
    result = run(lambda f, lower, upper, seed: f(problem.start + 1e-3), problem=problem)
    np.testing.assert_allclose(result.X[0], problem.repair(problem.start + 1e-3))
    outside = run(lambda f, lower, upper, seed: f(upper + 5), problem=problem).algorithm.front.X
    assert (outside <= problem.xu).all()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (lambda f, x: 1 / 0, "raised ZeroDivisionError: division by zero"),
        (lambda f, x: None, "returned without calling fitness"),
        (lambda f, x: f(x[1:]), r"gave fitness the shape \(11,\); give it 12"),
        (lambda f, x: f(x * np.nan), "gave fitness NaN"),
        (lambda f, x: f("x"), "gave fitness a str"),
        (lambda f, x: pickle.dumps(f), "raised TypeError: fitness cannot be copied"),
    ],
)
def test_a_fault_is_told_by_the_optimizers_name(body, message):
    def mine(fitness, lower, upper, seed):
        body(fitness, upper)

    with pytest.raises(ValueError, match=f"The optimizer 'mine' {message}"):
        run(mine)


@pytest.mark.parametrize("optimizer", ["de", lambda fitness: 0])
def test_another_form_is_refused(optimizer):
    with pytest.raises(ValueError, match=r"optimizer\(fitness, lower, upper, seed\)"):
        wsn.FunctionAlgorithm(optimizer)
