import copy

import numpy as np
import pytest
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.metrics.base import Coverage

START = np.random.default_rng(0).random((8, 2)) * 20 + 10


def small(field=None, **options):
    scenario = wsn.Scenario(field or wsn.Field.rectangle(40, 40), wsn.Disc(7), mobile=START)
    return wsn.DeploymentProblem(scenario, **options)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("draw", "numbers"), [({}, 1), ({"draw": "coordinate"}, 16)])
def test_an_iteration_is_eq_12_or_eq_15(directed, draw, numbers):
    kind, c3 = (wsn.VFPSO, {"c3": 0.7}) if directed else (wsn.DeploymentPSO, {})
    problem = small()
    algorithm = kind(c1=1.5, c2=0.5, granularity=(), **c3, **draw).setup(problem, seed=1)
    for _ in range(6):
        algorithm.next()
    old, rng = copy.deepcopy((algorithm._search.swarm, algorithm.random_state))
    algorithm.next()

    g = ForceField(problem.scenario, force_constants(None)).steps(old.X, rng) if directed else 0
    r1, r2, r3 = rng.random((3, 20, numbers))
    V = (0.9 - 6 / 600 * 0.5) * old.V + 1.5 * r1 * (old.local - old.X)
    V += 0.5 * r2 * (old.best - old.X) + 0.7 * r3 * g
    np.testing.assert_allclose(algorithm._search.swarm.X, np.clip(old.X + V, 0, 40))


def test_the_force_alone_spreads_a_swarm_that_would_stand_still():
    def coverage(c3):
        forces = {"attraction": 0}
        algorithm = wsn.VFPSO(c1=0, c2=0, c3=c3, speed=0, granularity=(), forces=forces)
        return 1 - minimize(small(), algorithm, ("n_gen", 15), seed=1).F[:, 0].min()

    assert coverage(1) > coverage(0) + 0.05


@pytest.fixture
def scorings(monkeypatch):
    """The cell size (None if exact) of each row that gets scored."""
    seen, values = [], Coverage.values

    def spy(metric, X):
        seen.extend([getattr(metric, "spacing", None)] * len(X))
        return values(metric, X)

    monkeypatch.setattr(Coverage, "values", spy)
    return seen


@pytest.mark.parametrize(("grid", "expected"), [(None, [4, 2, 1]), (1, [4, 2]), (3, [4]), (5, [])])
def test_the_raster_is_refined_down_to_the_problems_own(grid, expected, scorings):
    problem = small(grid=grid)
    result = minimize(problem, wsn.DeploymentPSO(patience=2), ("n_gen", 60), seed=1)
    coarse = [spacing for spacing in scorings if spacing != grid]
    assert sorted(set(coarse), reverse=True) == pytest.approx(expected)
    assert coarse == sorted(coarse, reverse=True)
    assert result.algorithm.statistics() == {"refinements": len(expected)}
    assert result.algorithm.evaluator.n_eval == len(scorings)
    swarm = result.algorithm._search.swarm
    np.testing.assert_allclose(swarm.local_fitness, problem.evaluate(swarm.local)[:, 0])


def test_a_run_that_ends_on_a_coarse_raster_returns_the_problems_own_scores():
    problem = small()
    first = minimize(problem, wsn.DeploymentPSO(), ("n_gen", 1), seed=1)
    result = minimize(problem, wsn.DeploymentPSO(patience=99), ("n_gen", 30), seed=1)
    assert result.algorithm.statistics() == {"refinements": 0}
    assert result.F[:, 0].min() < first.F[:, 0].min() - 0.05
    np.testing.assert_array_equal(result.F, problem.evaluate(result.X))
    assert len(result.F) > 10


def test_ten_stalled_iterations_renew_the_velocities():
    covered = wsn.Scenario(wsn.Field.rectangle(40, 40), wsn.Disc(7), new=1)
    problem = wsn.DeploymentProblem(covered, [wsn.Objective("flat", lambda positions: 1.0)])
    speeds = []
    minimize(
        problem,
        wsn.DeploymentPSO(c1=0, c2=0),
        ("n_gen", 14),
        seed=1,
        callback=lambda algorithm: speeds.append(np.abs(algorithm._search.swarm.V).mean()),
    )
    # The first flight sets the mark, and the ten after it fail to pass it.
    assert np.flatnonzero(np.diff(speeds) > 0).tolist() == [10]


def test_a_field_of_slivers_skips_the_rasters_that_miss_it():
    slivers = shapely.MultiPolygon([shapely.box(4 * i, 0, 4 * i + 1, 80) for i in range(25)])
    result = minimize(small(wsn.Field(slivers)), wsn.DeploymentPSO(), ("n_gen", 3), seed=1)
    assert len(result.F) > 1


def test_weights_choose_the_end_of_the_front():
    def reported(weights):
        result = minimize(small(), wsn.DeploymentPSO(weights=weights), ("n_gen", 40), seed=1)
        return result.algorithm.reported.F

    covering, thrifty = reported([1, 0]), reported([1, 3])
    assert covering[0] < thrifty[0]
    assert thrifty[1] < covering[1] / 2


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"granularity": 0.5}, "give a list"),
        ({"granularity": [0.2, 0.5]}, "coarsest first"),
        ({"granularity": [0.5, 0]}, "above 0"),
        ({"pop_size": 1}, "pop_size is 1"),
        ({"c3": -1}, "c3 is -1"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(ValueError, match=message):
        wsn.VFPSO(**parameters)
