import numpy as np
import pytest

from pymoo_wsn.algorithms.soleimanzadeh2010.automata import (
    MoveAutomata,
    reinforcements,
    selection_probabilities,
)


def test_the_linear_scheme_rewards_and_penalises_the_chosen_action():
    automata = MoveAutomata(4, reward=0.1, penalty=0.2)
    followed = automata.choose(np.random.default_rng(8))
    assert followed.tolist() == [True, False, True, False]
    automata.learn(np.array([True, True, False, False]))
    np.testing.assert_allclose(automata.follow, [0.55, 0.45, 0.4, 0.6])


def test_an_automaton_learns_the_action_that_pays():
    automata, rng = MoveAutomata(2, 0.1, 0.1), np.random.default_rng(0)
    for _ in range(50):
        automata.learn(automata.choose(rng) == [True, False])
    assert automata.follow[0] > 0.99 > 0.01 > automata.follow[1]


def test_each_band_of_battery_level_gets_its_own_equation():
    energy = np.array([40.0, 65, 90, 90, 100, 215])  # The mean is 100.
    distance = np.array([10.0, 20, 5, 10, 20, 15])
    expected = [
        -(0.1 + 0.4 * (12 + 10) / 40),  # Eq. 6, gamma = 0.2
        -(0.1 + 0.4 * (7 + 20) / 40) * (1 - 15 / 30),  # Eq. 7
        0.1 + 0.4 * (18 + 15) / 40,  # Eq. 8, as the nearest
        0,
        0.1 + 0.4 * (20 + 0) / 40,
        0.1 + 0.4 * (43 + 5) / 40,
    ]
    np.testing.assert_allclose(reinforcements(energy, distance, 0.1, 0.1, 0.4), expected)


def test_selection_is_the_mean_of_the_linear_updates():
    rewarded = [1 / 3 + 0.3 * 2 / 3, 0.7 / 3, 0.7 / 3]
    penalised = [0.3 + 0.4 / 3, 0.4 / 3, 0.3 + 0.4 / 3]
    expected = np.mean([rewarded, penalised, [1 / 3] * 3], axis=0)
    assert expected.sum() == pytest.approx(1)
    np.testing.assert_allclose(selection_probabilities(np.array([0.3, -0.6, 0])), expected)
