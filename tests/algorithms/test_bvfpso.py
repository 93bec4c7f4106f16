import copy

import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.kiani2023.bvfpso import ForceLaw, mutate
from pymoo_wsn.algorithms.kiani2023.kiani_settings import cross_at_one_point
from pymoo_wsn.algorithms.kiani2023.mobility import perturb

R = 0.4


def square_problem(starts=None, max_move=3 * R, **options):
    if starts is None:
        starts = np.random.default_rng(0).random((40, 2)) * 4
    field = wsn.Field.rectangle(4, 4)
    scenario = wsn.Scenario(field, wsn.Disc(R), mobile=starts, max_move=max_move)
    return wsn.DeploymentProblem(scenario, **options)


def reported(problem, algorithm, generations=101, seed=1):
    result = minimize(problem, algorithm, ("n_gen", generations), seed=seed)
    return problem.measure(result.algorithm.reported.X[None]).iloc[0]


def forces(points, radius=R):
    points = np.array(points, dtype=float)
    return ForceLaw().mean_forces(points, np.full(len(points), radius), np.random.default_rng(0))


@pytest.mark.parametrize(
    ("distance", "pull"),
    [(0.2, -0.1 / 0.2), (0.69, -0.1 / 0.69), (1.0, 0.01 * (1 - 3**0.5 * R)), (1.21, 0.0)],
)
def test_eq_12_with_the_values_of_table_1(distance, pull):
    direction = np.array([0.6, 0.8])
    expected = [pull * direction, -pull * direction]
    np.testing.assert_allclose(forces([(0, 0), distance * direction]), expected, atol=1e-15)


def test_the_force_is_the_mean_over_neighbours_only():
    on_first = forces([(0, 0), (0.5, 0), (0, 1), (3, 3)])[0]
    np.testing.assert_allclose(on_first, [-0.2 / 2, 0.01 * (1 - 3**0.5 * R) / 2])


def test_the_force_scales_with_the_radius():
    points = np.random.default_rng(1).random((12, 2)) * 2
    np.testing.assert_allclose(forces(points * 50, R * 50), 50 * forces(points))


def test_coincident_sensors_push_each_other_apart():
    first, second = forces([(1, 1), (1, 1)])
    np.testing.assert_allclose(first, -second)
    assert np.hypot(*first) == pytest.approx(0.1 / R)


def test_eq_5_keeps_the_start_and_scatters_by_half_d_max():
    start = np.arange(6.0)
    offsets = perturb(start, 500, 1.2, np.random.default_rng(0)) - start
    assert not offsets[0].any()
    assert (offsets.min(), offsets.max()) == pytest.approx((-0.6, 0.6), abs=0.005)


def test_eqs_10_and_11_shift_one_sensor_by_up_to_half_its_radius():
    radii = np.array([0.4, 2.0, 0.4])
    shifts = mutate(np.zeros((9000, 6)), 0.1, radii, np.random.default_rng(0)).reshape(-1, 3, 2)
    moved = shifts.any(axis=2).sum(axis=1)
    assert moved.max() == 1
    assert moved.mean() == pytest.approx(0.1, abs=0.01)
    np.testing.assert_allclose(np.abs(shifts).max(axis=(0, 2)), radii / 2, rtol=0.02)


def test_eqs_8_and_9_with_the_velocity_limit():
    starts = 1.5 + np.random.default_rng(0).random((5, 2))
    algorithm = wsn.BVFPSO(mutation=0, local_search=0, c2=0.5)
    algorithm.setup(square_problem(starts), seed=1)
    for _ in range(4):
        algorithm.next()
    before, rng = copy.deepcopy((algorithm.swarm, algorithm.random_state))
    algorithm.next()

    r1, r2 = rng.random((2, *before.X.shape))
    v = 0.04 * before.V + 0.1 * r1 * (before.local - before.X) + 0.5 * r2 * (before.best - before.X)
    assert np.abs(v).max() > 0.2
    np.testing.assert_allclose(algorithm.swarm.X, before.X + np.clip(v, -0.2, 0.2))


@pytest.mark.parametrize("max_move", [3 * R, None])
def test_the_swarm_steers_by_eq_6(max_move):
    problem = square_problem(max_move=max_move)
    algorithm = minimize(problem, wsn.BVFPSO(), ("n_gen", 20), seed=1).algorithm
    best = problem.measure(algorithm.reported.X[None]).iloc[0]
    assert best.movement > 0
    assert algorithm.swarm.best_fitness == pytest.approx(
        0.9 * (1 - best.coverage) + 0.1 * best.movement / 1.2
    )


@pytest.mark.parametrize("name", ["bvfpso", "kiani-vfa"])
@pytest.mark.parametrize(("max_move", "limit"), [(None, 3 * R), (2.0, 2.0)])
def test_mobility_is_limited_to_three_radii_unless_the_scenario_has_a_limit(name, max_move, limit):
    starts = np.random.default_rng(0).random((30, 2)) * 0.5
    result = minimize(square_problem(starts, max_move), wsn.get_algorithm(name), seed=1)
    distances = np.linalg.norm(result.X.reshape(len(result.X), -1, 2) - starts, axis=2)
    assert distances.max() == pytest.approx(limit)


def test_a_local_search_moves_ten_sensors_in_each_of_ten_iterations(monkeypatch):
    layouts = []

    def nudge(law, scenario, x, rng):
        layouts.append(x.reshape(-1, 2))
        return np.full((40, 2), 0.001)

    monkeypatch.setattr(ForceLaw, "on_free_sensors", nudge)
    starts = 1.5 + np.random.default_rng(0).random((40, 2))
    minimize(square_problem(starts), wsn.BVFPSO(local_search=1), ("n_gen", 2), seed=1)
    assert len(layouts) == 10
    steps = np.diff(layouts, axis=0)
    assert steps.any(axis=2).sum(axis=1).tolist() == [10] * 9
    np.testing.assert_allclose(steps[steps != 0], 0.001)


def test_the_local_search_lifts_coverage():
    problem = square_problem()
    without = reported(problem, wsn.BVFPSO(local_search=0))
    assert reported(problem, wsn.BVFPSO()).coverage > without.coverage + 0.04


def test_mutation_lifts_coverage_once_the_swarm_has_gathered():
    problem = square_problem()
    without = reported(problem, wsn.BVFPSO(pop_size=10, local_search=0, mutation=0), 300)
    mutated = reported(problem, wsn.BVFPSO(pop_size=10, local_search=0), 300)
    assert mutated.coverage > without.coverage + 0.01


@pytest.mark.parametrize(("draw", "searches"), [("iteration", 3), ("particle", 12)])
def test_how_often_the_local_search_is_drawn(draw, searches):
    algorithm = wsn.BVFPSO(pop_size=4, local_search=1, search_draw=draw)
    result = minimize(square_problem(), algorithm, ("n_gen", 4), seed=1)
    assert result.algorithm.evaluator.n_eval == 4 * 4 + searches


def test_a_larger_weight_on_movement_moves_less():
    problem = square_problem()
    thrifty = reported(problem, wsn.BVFPSO(weights={"coverage": 0.6, "movement": 0.4}), 40)
    assert thrifty.movement < 0.8 * reported(problem, wsn.BVFPSO(), 40).movement


def test_single_point_crossover_swaps_tails():
    rng = np.random.default_rng(0)
    children = cross_at_one_point(np.zeros((2000, 6)), np.ones((2000, 6)), 0.7, rng)
    first, second = children[:2000], children[2000:]
    assert (first + second == 1).all()
    assert (np.diff(first) >= 0).all()
    assert set(first.sum(axis=1)) == {0, 1, 2, 3, 4, 5}
    assert first.any(axis=1).mean() == pytest.approx(0.7, abs=0.03)


def test_the_ga_gains_by_its_crossover():
    problem = square_problem()
    crossed = reported(problem, wsn.get_algorithm("kiani-ga", mutation=0), 20)
    copied = reported(problem, wsn.get_algorithm("kiani-ga", mutation=0, crossover=0), 20)
    assert crossed.coverage > copied.coverage + 0.02


def test_the_pso_is_the_bare_swarm_on_coverage_alone():
    problem = square_problem()
    bare = wsn.BVFPSO(mutation=0, local_search=0, weights={"coverage": 1})
    assert reported(problem, wsn.get_algorithm("kiani-pso"), 20).equals(reported(problem, bare, 20))


def test_the_vfa_moves_by_the_force_of_a_stationary_sensor():
    field = wsn.Field.rectangle(4, 4)
    scenario = wsn.Scenario(field, wsn.Disc(R), stationary=[(2, 2)], mobile=[(2.5, 2)])
    problem = wsn.DeploymentProblem(scenario)
    result = minimize(problem, wsn.get_algorithm("kiani-vfa"), ("n_gen", 2), seed=1)
    np.testing.assert_allclose(result.algorithm.reported.X, [2.5 + 0.1 / 0.5, 2])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"mutation": 1.5}, "mutation is 1.5"),
        ({"force_range": 1}, "force_range is 1"),
        ({"search_draw": "particles"}, "Did you mean 'particle'"),
        ({"mobility": 0}, "mobility is 0"),
    ],
)
def test_bad_parameters_are_named(parameters, message):
    with pytest.raises(ValueError, match=message):
        wsn.BVFPSO(**parameters)
