import numpy as np

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.soleimanzadeh2010.proxies import (
    NO_PROXY,
    choose_proxies,
    particle_lists,
    proxy_probabilities,
)

# Proxies 15 m apart on a line: each hears only the next.
PROXIES = np.array([(10.0, 10), (25, 10), (40, 10)])
OF_0, OF_1, OF_2 = [(10, 17), (10, 18), (10, 19)], [(24, 16), (26, 16)], [(40, 17)]


def lists(mobile, events, demand, size=10, **options):
    scenario = wsn.Scenario(wsn.Field.rectangle(50, 20), wsn.Disc(5), PROXIES, mobile)
    problem = wsn.EventCoverageProblem(scenario, events, demand, **options)
    return {event: s.tolist() for event, s in particle_lists(problem, 20, size).items()}


def test_eq_1_is_inverse_distance_over_the_sensors_in_range():
    np.testing.assert_allclose(
        proxy_probabilities(np.array([(15.0, 10)]), PROXIES, 20), [[2 / 3, 1 / 3, 0]]
    )


def test_the_proxy_is_the_nearest_the_first_of_equals_or_none():
    mobile = np.array([(24, 10), (17.5, 10), (40, 10), (90, 10)])
    assert choose_proxies(mobile, PROXIES, 20).tolist() == [1, 0, 2, NO_PROXY]


def test_a_proxy_with_enough_lists_all_its_own_and_borrows_none():
    assert lists(OF_0 + OF_1, [(10, 10)], demand=3) == {0: [0, 1, 2]}


def test_a_list_is_cut_to_size_but_never_below_the_need():
    assert lists(OF_0, [(10, 10)], demand=2, size=2) == {0: [0, 1]}
    assert lists(OF_0, [(10, 10)], demand=4, size=2) == {0: [0, 1, 2]}


def test_a_proxy_that_is_short_borrows_from_neighbours_in_radio_range_only():
    assert lists(OF_0 + OF_1 + OF_2, [(10, 10)], demand=9) == {0: [0, 1, 2, 3, 4]}


def test_borrowing_stops_at_the_neighbour_that_fills_the_need():
    assert lists(OF_0 + OF_2, [(24, 10)], demand=2) == {0: [0, 1, 2]}


def test_a_proxy_with_an_event_lends_nothing_even_if_it_has_spares():
    assert lists(OF_1, [(10, 10), (25, 10)], demand=[3, 1]) == {}


def test_sensors_in_range_are_woken_and_lower_the_need():
    assert lists([(10, 12), *OF_0, *OF_1], [(10, 10)], demand=5) == {0: [1, 2, 3]}


def test_spares_of_one_event_never_leave_another_short():
    assert lists(OF_1, [(10, 10), (40, 10)], demand=2) == {0: [0], 1: [1]}


def test_a_sensor_whose_battery_cannot_get_it_there_is_not_listed():
    assert lists(OF_0, [(10, 10)], demand=2, battery=[10, 99, 99]) == {0: [1, 2]}
