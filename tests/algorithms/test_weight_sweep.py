import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn

SCENARIO = wsn.Scenario(
    wsn.Field.rectangle(20, 20),
    wsn.Disc(3),
    mobile=np.random.default_rng(0).random((8, 2)) * 10,
    radio=wsn.Radio(sink=(10, 10)),
)
TWO = wsn.DeploymentProblem(SCENARIO, ("coverage", "movement"))


def sweep(algorithm="bvfpso", termination=("n_eval", 1500), problem=TWO, **options):
    return minimize(problem, wsn.WeightSweep(algorithm, **options), termination, seed=1)


@pytest.mark.parametrize(("problem", "count"), [(TWO, 11), (wsn.DeploymentProblem(SCENARIO), 15)])
def test_the_default_weights_are_even_and_share_the_budget(problem, count):
    algorithm = sweep(termination=("n_eval", 400), problem=problem).algorithm
    weights = algorithm.reported_by_weight.get("weights")
    assert len(np.unique(weights, axis=0)) == count
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    spent = [run.evaluator.n_eval for run in algorithm._runs]
    assert sum(spent) == algorithm.evaluator.n_eval == 400
    assert np.ptp(spent) == 1


@pytest.mark.parametrize("name", ["bvfpso", "vfcpso", "ga"])
def test_more_weight_on_movement_moves_less_and_covers_less(name):
    solutions = sweep(name, ref_dirs=[(1, 0), (1, 2), (0, 1)]).algorithm.reported_by_weight
    np.testing.assert_allclose(solutions.get("weights"), [(1, 0), (1 / 3, 2 / 3), (0, 1)])
    F = solutions.get("F")
    assert F[0, 0] < F[1, 0] <= F[2, 0]
    assert F[0, 1] > F[1, 1] >= F[2, 1]


def test_each_point_is_credited_to_the_run_that_found_it():
    found = {}

    def note_the_fronts(algorithm):
        for run in algorithm._runs:
            found.setdefault(tuple(run.weights), set()).update(map(tuple, run.front.X))

    algorithm = wsn.WeightSweep("bvfpso", partitions=3)
    result = minimize(TWO, algorithm, ("n_eval", 1500), seed=1, callback=note_the_fronts)
    weights = result.algorithm.front_weights
    assert len(np.unique(weights, axis=0)) > 1
    assert all(tuple(x) in found[tuple(w)] for x, w in zip(result.X, weights, strict=True))
    for run in result.algorithm._runs:
        assert (result.F[:, None] <= run.front.F).all(axis=2).any(axis=0).all()


def test_an_instance_keeps_its_parameters_and_its_own_end():
    inner = wsn.get_algorithm("ga", pop_size=10, termination=("n_gen", 4))
    result = sweep(inner, termination=None, partitions=2)
    assert result.algorithm.evaluator.n_eval == 3 * 4 * 10
    assert inner.weights is None
    assert inner.problem is None


def test_a_budget_below_the_count_of_weights_runs_the_first_ones():
    solutions = sweep(termination=("n_eval", 2)).algorithm.reported_by_weight
    np.testing.assert_allclose(solutions.get("weights"), [(1, 0), (0.9, 0.1)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "nsga2"}, "NSGA2 takes no weights"),
        ({"algorithm": wsn.BVFPSO}, "BVFPSO is a class; give an instance"),
        ({"partitions": 0}, "partitions is 0"),
        ({"partitions": 5000}, "from 1 to 1000"),
        ({"partitions": 2, "ref_dirs": [(1, 0)]}, "one of them"),
        ({"ref_dirs": [1, 0]}, "shape"),
        ({"ref_dirs": [(1, 0, 0)]}, "3 values; give 2"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        sweep(**options)


def test_a_dict_gives_the_swept_algorithm_its_parameters():
    swept = wsn.WeightSweep({"name": "cma-es", "sigma": 0.1}).algorithm
    assert (type(swept).__name__, swept.sigma) == ("CMAES", 0.1)
    with pytest.raises(ValueError, match="has no 'name'"):
        wsn.WeightSweep({"sigma": 0.1})
