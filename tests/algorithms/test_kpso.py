import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn

SWARMS = [wsn.KPSO, wsn.KVFPSO, wsn.KVFPSOLA, wsn.ImprovedKVFPSOLA]
FAR = [(32, 20), (20, 34), (5, 20), (20, 4)]


def one_event(mobile=FAR, demand=3, radio=None, **options):
    """An event at (20, 20), with a proxy on it."""
    field = wsn.Field.rectangle(60, 40)
    scenario = wsn.Scenario(field, wsn.Disc(5), [(20, 20)], mobile, radio=radio)
    return wsn.EventCoverageProblem(scenario, [(20, 20)], demand, **options)


def statistics(algorithm, problem, seed=1):
    return minimize(problem, algorithm, seed=seed).algorithm.statistics()


class Halves:
    """Stands in for the generator, so that every r of the equations is 0.5."""

    def random(self, shape):
        return np.full(shape, 0.5)


def first_step(algorithm, follow=None, mobile=((32, 20), (20, 34)), radio=None):
    """How far each sensor moves from a velocity of (0.4, -0.2)."""
    algorithm.setup(one_event(mobile, radio=radio), seed=1).next()
    swarm = algorithm._swarms[0]
    swarm.V[:] = (0.4, -0.2)
    if follow is not None:
        swarm.automata.follow[:] = follow
    algorithm.random_state = Halves()
    algorithm.next()
    return algorithm.reported.X.reshape(-1, 2) - mobile


INERTIA = 0.85 * np.array([0.4, -0.2])  # After 1 of 10 iterations
SOCIAL = 0.5 * np.array([(0, 0), (12, -14)])
FORCE = 0.5 * np.exp(-1) * np.array([(-1, 0), (0, -1)])  # Eq. 4 with |F| = 1 and MaxStep = 1 m
FAST = {"max_speed": 3, "max_iterations": 10}


def test_kpso_follows_eq_3_without_the_force():
    np.testing.assert_allclose(first_step(wsn.KPSO(**FAST)), INERTIA + SOCIAL)


def test_kvfpso_follows_eq_3():
    np.testing.assert_allclose(first_step(wsn.KVFPSO(**FAST)), INERTIA + SOCIAL + FORCE)


def test_a_particle_is_drawn_back_to_its_own_best():
    algorithm = wsn.KPSO(c2=0, **FAST)
    away = first_step(algorithm, mobile=[(32, 20)])
    algorithm.next()
    back = algorithm.reported.X - (32, 20) - away
    np.testing.assert_allclose(back, (0.8 - 0.5) * away)


def test_speed_is_limited_along_each_axis():
    np.testing.assert_allclose(first_step(wsn.KPSO())[1], (1, -1))


@pytest.mark.parametrize(
    ("distance", "event_radius", "pulled"),
    [(5.1, 0, True), (19.9, 0, True), (9.9, 1, False), (10.1, 1, True)],
)
def test_eq_2_acts_from_a_sensing_radius_beyond_the_event(distance, event_radius, pulled):
    algorithm = wsn.KVFPSO(event_radius=event_radius, attraction=2, **FAST)
    step = first_step(algorithm, mobile=[(20 + distance, 20)])[0] - INERTIA
    np.testing.assert_allclose(step, (-0.5 * np.exp(-1 / 2) * pulled, 0), atol=1e-12)


def test_the_scenarios_radio_range_limits_who_has_a_proxy():
    problem = one_event(radio=wsn.Radio(None, range=13))
    result = statistics(wsn.KVFPSO(), problem)
    assert (result["moved"], result["unmet"]) == (1, 1)


@pytest.mark.parametrize(
    ("follow", "expected"), [(1, SOCIAL + FORCE), (0, [(0.4, -0.2), (0.4, -0.2)])]
)
def test_the_swarms_automaton_picks_eq_5_or_the_same_velocity(follow, expected):
    np.testing.assert_allclose(first_step(wsn.KVFPSOLA(**FAST), follow), expected, atol=1e-12)


@pytest.mark.parametrize(("share", "follow"), [(0.5, 0.27), (0.6, 0.37)])
def test_the_swarms_automaton_is_rewarded_if_enough_particles_come_nearer(share, follow):
    algorithm = wsn.KVFPSOLA(improved_share=share)
    first_step(algorithm, 0.3)  # "Continue" brings one of the two nearer.
    assert algorithm._swarms[0].automata.follow == pytest.approx([follow])


def test_each_particle_of_the_improved_algorithm_has_its_own_automaton():
    algorithm = wsn.ImprovedKVFPSOLA(**FAST)
    step = first_step(algorithm, [0.3, 0.7])
    np.testing.assert_allclose(step, [(0.4, -0.2), (SOCIAL + FORCE)[1]])
    np.testing.assert_allclose(algorithm._swarms[0].automata.follow, [0.37, 0.73])


@pytest.mark.parametrize("kind", SWARMS[1:])
def test_a_lone_sensor_gets_there_only_with_the_force(kind):
    problem = one_event([(34, 20)], demand=2)
    with_force, without = (
        np.mean(
            [
                statistics(kind(c3=c3, max_iterations=150), problem, seed)["unmet"]
                for seed in range(4)
            ]
        )
        for c3 in (1, 0)
    )
    assert with_force == 0
    assert without >= 0.75


@pytest.mark.parametrize("kind", [wsn.KVFPSOLA, wsn.ImprovedKVFPSOLA])
def test_an_action_that_keeps_paying_becomes_likelier(kind):
    def follow_after_continuing(rate):
        algorithm = kind(reward=rate, penalty=rate)
        first_step(algorithm, 0.4, mobile=[(20, 38)])
        for _ in range(5):
            algorithm.next()
        return algorithm._swarms[0].automata.follow[0]

    assert follow_after_continuing(0) == 0.4
    assert follow_after_continuing(0.1) == pytest.approx(0.4 * 0.9**6)


@pytest.mark.parametrize(("draw", "is_straight"), [({}, True), ({"draw": "coordinate"}, False)])
def test_one_draw_per_particle_keeps_the_direction_of_a_pull(draw, is_straight):
    algorithm = wsn.KPSO(max_speed=3, **draw).setup(one_event([(32, 20), (20, 34)]), seed=1)
    algorithm.next()
    algorithm._swarms[0].V[:] = 0
    algorithm.next()
    dx, dy = algorithm.reported.X[2:] - (20, 34)
    assert np.isclose(dx / dy, 12 / -14) == is_straight


@pytest.mark.parametrize(("fill_swarm", "moved"), [(False, 1), (True, 10)])
def test_a_proxy_borrows_until_its_need_is_met_or_its_swarm_is_full(fill_swarm, moved):
    neighbours = [(38, 14 + row) for row in range(12)]
    scenario = wsn.Scenario(
        wsn.Field.rectangle(60, 40), wsn.Disc(5), [(20, 20), (36, 20)], [(12, 20), *neighbours]
    )
    problem = wsn.EventCoverageProblem(scenario, [(20, 20)], 2)
    assert statistics(wsn.KVFPSO(fill_swarm=fill_swarm), problem)["moved"] == moved


def test_only_the_improved_algorithm_leaves_spare_sensors_home():
    assert [statistics(kind(), one_event())["moved"] for kind in SWARMS] == [4, 4, 4, 2]


@pytest.mark.parametrize(
    ("battery", "sent"),
    [(None, [0, 1]), ([400, 1000, 1000, 1000], [1, 2]), ([1000, 1000, 1000, 1900], [0, 3])],
)
def test_the_picking_automaton_prefers_near_sensors_with_full_batteries(battery, sent):
    problem = one_event(battery=battery)
    x = minimize(problem, wsn.ImprovedKVFPSOLA(), seed=1).algorithm.reported.X
    assert np.flatnonzero((x.reshape(-1, 2) != FAR).any(axis=1)).tolist() == sent


@pytest.mark.parametrize("kind", SWARMS)
def test_the_path_is_the_sum_of_the_steps(kind):
    layouts, problem = [], one_event()
    result = minimize(
        problem, kind(max_iterations=40), seed=1, callback=lambda a: layouts.append(a.reported.X)
    )
    path = np.linalg.norm(np.diff(layouts, axis=0).reshape(-1, 2), axis=1).sum()
    figures = result.algorithm.statistics()
    assert figures["iterations"] == len(layouts) - 1
    assert figures["path_length"] == pytest.approx(path)
    assert figures["path_energy"] == pytest.approx(8.27 * path)
    assert problem.measure(layouts[-1]).movement[0] < path


def test_a_sensor_stops_when_its_battery_is_empty():
    problem = one_event([(26, 20)], battery=1.5 * 8.27)
    figures = statistics(wsn.KPSO(max_speed=1, max_iterations=20), problem, seed=4)
    assert figures["path_length"] == pytest.approx(1.5, abs=1e-4)
    assert figures["path_energy"] <= 1.5 * 8.27


def test_every_local_fitness_is_counted():
    result = minimize(one_event(), wsn.KPSO(), ("n_gen", 3), seed=1)
    assert result.algorithm.evaluator.n_eval == 3 * (1 + 4)


@pytest.mark.parametrize("kind", SWARMS[1:])
def test_too_few_sensors_all_go_and_the_rest_is_reported_unmet(kind):
    result = minimize(one_event(demand=8), kind(), seed=1)
    assert result.algorithm.statistics()["unmet"] == 3
    assert result.algorithm.statistics()["iterations"] < 600
    assert result.F[:, 0].min() == 3 / 8


@pytest.mark.parametrize("kind", SWARMS)
def test_no_point_beats_the_optimal_front(kind):
    problem = wsn.get_problem("kcoverage", seed=2)
    optimal = dict(minimize(problem, wsn.OptimalDispatch()).F)
    front = minimize(problem, kind(max_iterations=60), seed=1).F
    assert len(front) >= 4
    assert all(movement >= optimal[unmet] - 1e-5 for unmet, movement in front)


def test_an_event_that_no_stationary_sensor_detects_is_refused():
    problem = wsn.EventCoverageProblem(one_event().scenario, [(20, 20), (50, 5)])
    with pytest.raises(ValueError, match=r"event at \(50.0, 5.0\).*OptimalDispatch"):
        minimize(problem, wsn.KPSO())
