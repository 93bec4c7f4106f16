import math
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import naive
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.core.archive import violation_of
from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.wang2007 import dpsosa
from pymoo_wsn.algorithms.wang2007.annealing import Chain, Schedule, anneal


def fitness(problem, X, **parameters):
    algorithm = wsn.DPSOSA(**parameters).setup(problem, seed=1)
    algorithm.next()
    F, G = problem.score(X)
    return algorithm._fitness(Scores(F, violation_of(G)))


@pytest.mark.parametrize(
    ("options", "parameters"),
    [
        ({"min_coverage": 0.9}, {}),
        ({"min_coverage": 0.9, "objectives": ["energy"]}, {}),
        ({"min_coverage": None}, {"demanded_coverage": 0.9}),
    ],
)
def test_the_fitness_is_eq_28_with_the_bound_of_eq_39(options, parameters):
    problem = wsn.get_problem("dpsosa-k3", seed=1, **options)
    costs = naive.path_costs(problem.scenario.stationary, (120, 120))
    E0 = 20 * max(costs) + sum(costs)
    X = np.random.default_rng(0).random((60, 40)) * 240
    C, E = problem.measure(X)[["coverage", "energy"]].to_numpy().T
    assert 0 < (C < 0.9).sum() < 60
    expected = np.where(C < 0.9, 1e5 * E0 - C, 1e5 * E - 1)
    np.testing.assert_allclose(fitness(problem, X, rho=1e5, **parameters), expected)


def test_coverage_comes_first_where_eq_39_is_no_bound():
    radio = wsn.Radio(sink=(200, 200))
    scenario = wsn.Scenario(
        wsn.Field.rectangle(400, 400), wsn.Disc(110), [(200, 200)], new=4, radio=radio
    )
    spread, heaped = [100, 100, 100, 300, 300, 100, 300, 300], [200] * 8
    problem = wsn.DeploymentProblem(scenario)
    assert problem.evaluate(np.array(spread, float))[1] > 10
    of_spread, of_heaped = fitness(problem, [spread, heaped], demanded_coverage=0.8)
    assert of_spread < of_heaped


def walk(fitness_of, schedule, budget=math.inf):
    """Each trial of a chain that starts at the origin, with fitness 0."""
    walker = anneal(Chain(np.zeros(6), 0.0, 1, budget), schedule)
    trials = [next(walker)]
    try:
        while True:
            trials.append(walker.send((trials[-1], fitness_of(len(trials)))))
    except StopIteration:
        return np.array(trials)


def test_a_trial_moves_one_coordinate_by_a_normal_step():
    trials = walk(lambda n: 1.0, Schedule(0.0, 0.6, 5, 400, 2.0))
    assert trials.shape == (2000, 6)
    assert (np.count_nonzero(trials, axis=1) == 1).all()
    assert np.count_nonzero(trials, axis=0).min() > 280
    assert trials.sum(axis=1).std() == pytest.approx(2, rel=0.05)


def test_a_chain_cools_only_after_k_trials_without_a_new_best():
    schedule = Schedule(1e-4, 0.6, 5, 4, 1.0)
    assert len(walk(lambda n: 1.0, schedule)) == 5 * 4
    assert len(walk(lambda n: -1.0 if n == 3 else 1.0, schedule)) == 3 + 5 * 4
    assert len(walk(lambda n: -n, schedule, budget=50)) == 50


def test_worse_states_are_accepted_at_the_metropolis_rate_of_each_temperature():
    # Odd trials are worse by 1. Even ones return to 0, and so are always accepted.
    trials = walk(lambda n: n % 2, Schedule(2.0, 0.25, 2, 4000, 1.0))
    before, worse, after = trials[1:-2:2], trials[2:-1:2], trials[3::2]
    kept = (worse != before) & (after == worse)
    for level, temperature in enumerate([2.0, 0.5]):
        part = slice(2000 * level, 2000 * (level + 1))
        share = kept[part].sum() / len(kept[part])
        # One time in six, the next trial moves the same coordinate and hides the acceptance.
        assert share == pytest.approx(5 / 6 * math.exp(-1 / temperature), abs=0.03)


def short_run(termination=("n_gen", 3), **parameters):
    problem = wsn.get_problem("dpsosa-k2", seed=1)
    return minimize(problem, wsn.DPSOSA(10, **{"sa_num": 4, **parameters}), termination, seed=1)


def test_annealing_lowers_the_energy_and_corrects_the_swarm():
    plain, annealed = (short_run(("n_gen", 8), sa_num=n).algorithm for n in (0, 4))
    assert annealed.reported.F[1] < plain.reported.F[1] - 0.005
    np.testing.assert_array_equal(annealed._swarm.best, annealed.reported.X)
    assert plain.evaluator.n_eval == 80
    assert annealed.evaluator.n_eval == 80 + annealed.statistics()["annealing_evaluations"]


def test_chains_start_from_the_best_memories(monkeypatch):
    algorithm = wsn.DPSOSA(10, sa_num=3).setup(wsn.get_problem("dpsosa-k2"), seed=1)
    starts, run_chains = [], dpsosa.run_chains

    def spy(problem, fitness_of, schedule, chains):
        memories = sorted(algorithm._swarm.local_fitness)
        starts.extend(memories.index(chain.fitness) for chain in chains)
        assert threading.current_thread() is not threading.main_thread()
        assert schedule == pytest.approx((1e-4, 0.6, 5, 4, 1))
        return run_chains(problem, fitness_of, schedule, chains)

    monkeypatch.setattr(dpsosa, "run_chains", spy)
    algorithm.next()
    algorithm.next()
    assert sorted(starts) == [0, 1, 2]


def test_with_weights_it_is_the_papers_coverage_only_search():
    thrifty, covering = (short_run(weights=w).algorithm.reported.F for w in (None, {"coverage": 1}))
    assert covering[0] < thrifty[0]
    assert covering[1] > thrifty[1]


def assert_same(result, termination=("n_gen", 3)):
    expected = short_run(termination)
    np.testing.assert_array_equal(result.X, expected.X)
    assert result.algorithm.evaluator.n_eval == expected.algorithm.evaluator.n_eval


class CountingPool(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *args):
        self.tasks += 1
        return super().submit(*args)


@pytest.mark.parametrize("termination", [("n_gen", 3), ("n_eval", 150)])
def test_a_given_executor_runs_each_chain_and_stays_open(termination):
    with CountingPool(3) as pool:
        result = short_run(termination, executor=pool)
        assert pool.tasks >= 4
        assert pool.submit(abs, -1).result() == 1
    assert_same(result, termination)


@pytest.mark.parametrize("threads", [1, 3, 16])
def test_the_number_of_threads_changes_nothing(threads, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(dpsosa, "thread_count", lambda: threads)
        result = short_run()
    assert_same(result)


def test_processes_give_the_same_result():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert_same(short_run(executor=pool))


def test_a_dask_client_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_same(short_run(executor=client.get_executor()))
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 8


def test_a_pickled_run_goes_on_without_its_executor():
    with ThreadPoolExecutor(2) as pool:
        algorithm = wsn.DPSOSA(10, sa_num=4, executor=pool)
        problem = wsn.get_problem("dpsosa-k2", seed=1)
        algorithm.setup(problem, termination=("n_gen", 3), seed=1, save_history=True)
        algorithm.next()
        algorithm.next()
    resumed = pickle.loads(pickle.dumps(algorithm))
    result = resumed.run()
    result.algorithm = resumed
    assert_same(result)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"sa_num": 11}, "lower sa_num or raise pop_size"),
        ({"executor": 4}, "get_executor"),
        ({"cooling": 1.5}, "cooling is 1.5"),
        ({"demanded_coverage": 95}, "from 0 to 1"),
        ({"demanded_coverage": 0.9}, "set the problem's min_coverage"),
        ({"rho": 1e5, "weights": [1, 1]}, "leave rho out"),
    ],
)
def test_bad_or_idle_parameters_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        short_run(**parameters)
