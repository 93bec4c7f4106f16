from types import SimpleNamespace

import numpy as np
import pytest

from pymoo_wsn.algorithms.core.swarm import Swarm, falling_inertia, velocity


def test_memories_change_only_for_strictly_better_fitness():
    swarm = Swarm([[0.0], [1.0], [2.0]])
    assert swarm.remember(np.array([5.0, 3.0, 4.0]))
    swarm.X += 10
    assert not swarm.remember(np.array([3.0, 3.0, 9.0]))
    assert swarm.local.ravel().tolist() == [10, 1, 2]
    assert (swarm.best.tolist(), swarm.best_fitness) == ([1], 3)


def test_velocity_draws_a_number_for_each_term_and_element():
    swarm = Swarm([[1.0, 2.0]], V=[[1.0, -1.0]])
    swarm.local[0], swarm.best = (3, 2), np.array([0.0, 6.0])
    draws = iter([[[0.5, 0.1]], [[0.25, 0.5]], [[0.2, 1.0]]])
    dice = SimpleNamespace(random=lambda shape: np.array(next(draws)))
    pulls = [*swarm.pulls(1, 2), (3, np.array([[1.0, -1.0]]))]
    expected = [0.9 + 0.5 * 2 - 2 * 0.25 + 3 * 0.2, -0.9 + 0 + 2 * 0.5 * 4 - 3]
    assert velocity(swarm.V, 0.9, pulls, dice)[0] == pytest.approx(expected)


def test_inertia_is_eq_14():
    assert [falling_inertia(t / 600) for t in (0, 120, 600)] == pytest.approx([0.9, 0.8, 0.4])
