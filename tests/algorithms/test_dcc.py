import time

import numpy as np
import pytest
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.jiang2008.dcc import FieldMap


def problem_of(mobile, side=200, field=None, radius=20, **options):
    field = field or wsn.Field.rectangle(side, side)
    return wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(radius), mobile=mobile, **options))


def run(problem, algorithm, cycles=30, seed=1, **options):
    return minimize(problem, algorithm, ("n_gen", 1 + cycles), seed=seed, **options).algorithm


def layout(problem, algorithm, cycles=1, seed=1):
    return run(problem, algorithm, cycles, seed).reported.X.reshape(-1, 2)


def coverage(algorithm):
    return 1 - algorithm.reported.F[0]


@pytest.mark.parametrize(("gap", "heard"), [(24.9, True), (25.1, False)])
def test_a_sensor_knows_only_of_those_within_radio_range(gap, heard):
    problem = problem_of(
        [(100, 100)], stationary=[(100 + gap, 100)], radio=wsn.Radio(None, range=25)
    )
    moved = np.hypot(*(layout(problem, wsn.DCC(move_price=0.2))[0] - 100))
    assert (moved > 0) == heard


@pytest.mark.parametrize("cycles", [1, 2])
def test_what_lies_beyond_the_neighbours_changes_nothing(cycles):
    """The second cycle is of mode D. The far sensors are out of range throughout."""
    near = [(30, 30), (35, 32), (28, 40)]
    targets = []
    for far in ([(250, 250), (255, 250)], [(200, 280), (280, 170)]):
        algorithm = wsn.DCC(mode_i_cycles=1).setup(problem_of(near + far, side=300), seed=1)
        for _ in range(1 + cycles):
            algorithm.next()
        assert (algorithm.statistics()["mode_d_runs"] > 0) == (cycles == 2)
        targets.append(algorithm.reported.X[:6])
    assert (targets[0] != np.ravel(near)).any()
    np.testing.assert_array_equal(*targets)


@pytest.mark.parametrize("algorithm", [wsn.DCC, wsn.CCEA])
def test_all_move_at_the_end_of_a_cycle(algorithm):
    """The second sensor plans against where the first stands, whether or not that one then goes."""
    starts = [(100, 100), (105, 100)]
    dear_first = algorithm(move_price=0.05).setup(problem_of(starts), seed=1)
    dear_first.next()
    dear_first._prices[0] = 1e9
    dear_first.next()
    first, second = dear_first.reported.X.reshape(2, 2)
    free = layout(problem_of(starts), algorithm())
    assert first.tolist() == [100, 100] != free[0].tolist()
    assert second.tolist() == free[1].tolist() != [105, 100]


def test_a_step_stays_within_the_sensing_circle():
    starts = np.random.default_rng(0).random((30, 2)) * 40
    steps = np.hypot(*(layout(problem_of(starts), wsn.DCC()) - starts).T)
    assert 15 < steps.max() <= 20


@pytest.mark.parametrize("algorithm", [wsn.DCC, wsn.CCEA])
@pytest.mark.parametrize(("price", "moves"), [(1.8, True), (2.2, False)])
def test_a_sensor_moves_when_the_area_gained_pays_for_the_way(algorithm, price, moves):
    """Leaving a twin gains at most 2 r square metres a metre, and nearly that at first."""
    problem = problem_of([(100, 100)], stationary=[(100, 100)])
    assert (layout(problem, algorithm(move_price=price)) != 100).any() == moves


@pytest.mark.parametrize(("price", "moves"), [(1.8, True), (2.2, False)])
def test_weights_set_the_same_price(price, moves):
    # F is the area over 200 * 200 m and the movement over 200 m.
    problem = problem_of([(100, 100)], stationary=[(100, 100)])
    algorithm = wsn.DCC(move_price=0, weights=[1, price * 20 / 200])
    assert (layout(problem, algorithm) != 100).any() == moves


def test_it_keeps_the_paper_s_price_where_coverage_is_only_a_constraint():
    problem = wsn.get_problem("dcc-small", objectives=["movement"], min_coverage=0.9)
    assert run(problem, wsn.DCC()).reported.CV[0] == 0


def test_mode_i_is_stuck_in_the_local_optimum_and_mode_d_escapes():
    problem = wsn.get_problem("dcc-local-optimum")
    stuck = run(problem, wsn.DCC(modes="I"))
    assert coverage(stuck) == pytest.approx(0.64)
    assert stuck.statistics() == {"last_move_cycle": 0, "mean_path_length": 0, "mode_d_runs": 0}
    assert coverage(run(problem, wsn.DCC(mode_i_cycles=2))) > 0.95


def test_mode_d_follows_five_cycles_of_mode_i_but_never_ends_the_run():
    runs = []
    run(
        problem_of([(50, 50), (150, 150)]),
        wsn.DCC(),
        cycles=18,
        callback=lambda algorithm: runs.append(algorithm.statistics()["mode_d_runs"]),
    )
    assert np.diff(runs).tolist() == [0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0]


def mode_d_cycles(termination, **parameters):
    runs = []
    minimize(
        problem_of([(50, 50), (150, 150)]),
        wsn.DCC(**parameters),
        termination,
        seed=1,
        callback=lambda algorithm: runs.append(algorithm.statistics()["mode_d_runs"]),
    )
    return (1 + np.flatnonzero(np.diff(runs))).tolist()


CYCLE = 2 * 35 + 1  # evaluations


@pytest.mark.parametrize(
    ("budget", "cycles"),
    [
        (1 + 12 * CYCLE - 35, [6]),
        (1 + 12 * CYCLE, [6]),
        (1 + 13 * CYCLE - 1, [6]),
        (1 + 13 * CYCLE, [6, 12]),
    ],
)
def test_under_a_budget_of_evaluations_a_whole_cycle_of_mode_i_follows_mode_d(budget, cycles):
    assert mode_d_cycles(("n_eval", budget)) == cycles


@pytest.mark.parametrize(("elapsed", "runs"), [(10, 2), (99, 0)])
def test_mode_d_is_skipped_when_time_is_nearly_up(elapsed, runs):
    algorithm = wsn.DCC().setup(problem_of([(50, 50), (150, 150)]), termination=("time", 100))
    for _ in range(6):
        algorithm.next()
    algorithm.start_time = time.time() - elapsed
    algorithm.next()
    assert algorithm.statistics()["mode_d_runs"] == runs


def test_the_papers_schedule_ends_in_mode_d():
    assert mode_d_cycles(None, end_in_mode_i=False) == [6, 12, 18, 24, 30]


def test_mode_d_runs_only_where_a_hole_is_near():
    """Squares tile a strip but for its last 40 m, which only the last sensor is near."""
    centres = [(x, 20) for x in range(20, 200, 40)]
    scenario = wsn.Scenario(wsn.Field.rectangle(240, 40), wsn.Square(20), mobile=centres)
    algorithm = run(wsn.DeploymentProblem(scenario), wsn.DCC(), cycles=7)
    assert algorithm.statistics()["mode_d_runs"] == 1


@pytest.mark.parametrize("algorithm", [wsn.DCC, wsn.CCEA])
def test_each_fitness_is_counted(algorithm):
    ended = run(problem_of([(50, 50), (60, 60), (70, 70)]), algorithm(), cycles=4)
    assert ended.evaluator.n_eval == 1 + 4 * (3 * (10 + 5 * 5) + 1)


def test_the_path_length_adds_up_the_cycles():
    layouts = []
    ended = run(
        wsn.get_problem("dcc-small"),
        wsn.DCC(),
        cycles=8,
        callback=lambda algorithm: layouts.append(algorithm.reported.X.reshape(-1, 2)),
    )
    path = np.linalg.norm(np.diff(layouts, axis=0), axis=2).sum(axis=0).mean()
    assert ended.statistics()["mean_path_length"] == pytest.approx(path)


def test_the_map_weighs_preferred_areas_and_leaves_out_obstacles():
    outline = shapely.box(0, 0, 100, 100).difference(shapely.box(10, 10, 30, 30))
    field = wsn.Field(outline, preferred=[(shapely.box(50, 0, 100, 20), 3)])
    cells = FieldMap(wsn.Scenario(field, wsn.Disc(20), new=1), spacing=1)
    assert cells.weight.sum() / cells.unit == 10_000 - 400 + 2 * 1000
    column, row = np.rint(cells.in_cells(np.array([70.5, 10.5]))).astype(int)
    assert cells.weight[row, column] == 3 * cells.unit


def test_a_field_too_large_to_map_is_refused():
    with pytest.raises(ValueError, match="split the site"):
        run(problem_of([(1, 1)], side=1e6, radius=5), wsn.DCC())


def test_ccea_sees_the_whole_network():
    problem = problem_of([(100, 100)], stationary=[(125, 100)], radio=wsn.Radio(None, range=5))
    assert np.hypot(*(layout(problem, wsn.CCEA(), cycles=5)[0] - (125, 100))) > 38


def test_ccea_s_mutation_keeps_its_lasting_populations_alive():
    problem = problem_of(np.random.default_rng(0).random((6, 2)) * 20, side=100)
    averaged = coverage(run(problem, wsn.CCEA(mutation=0), cycles=15))
    assert coverage(run(problem, wsn.CCEA(), cycles=15)) > averaged + 0.15


def test_more_offspring_than_parents_are_refused():
    with pytest.raises(ValueError, match="n_offspring is 11; give a number from 2 to 10"):
        wsn.DCC(n_offspring=11)
