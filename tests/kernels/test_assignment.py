import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import pymoo_wsn as wsn
from pymoo_wsn.kernels import threads
from pymoo_wsn.kernels.assignment import assign_tiles
from pymoo_wsn.operators import matching


@pytest.mark.parametrize("is_squared", [True, False])
@pytest.mark.parametrize("reach", [np.inf, 2.0])
def test_each_tile_costs_what_scipy_finds(is_squared, reach):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 50))
        starts = rng.random((n, 2)) * 10
        points = starts + rng.normal(0, rng.choice([0.1, 1, 5]), (n, 2))
        if seed % 3 == 0:  # Many ties.
            starts, points = starts.round(), points.round()
        homes, order = starts[: n - seed % 2 * (n // 3)], np.arange(n)
        tile = np.arange(n), np.array([0, n])
        assign_tiles(homes, points, is_squared, reach, order, *tile)
        distances = cdist(homes, points)
        costs = np.where(distances > reach, 1e5, distances ** (1 + is_squared))
        rows, best = linear_sum_assignment(costs)
        assert sorted(order) == list(range(n))
        assert costs[rows, order[rows]].sum() == pytest.approx(costs[rows, best].sum(), abs=1e-3)
        again = order.copy()
        assign_tiles(homes, points, is_squared, reach, again, *tile)
        assert again.tolist() == order.tolist()


def test_a_position_that_is_no_number_leaves_its_tile_alone():
    homes, order = np.array([[0.0, 0], [5, 0], [9, 0]]), np.arange(3)
    points = np.array([[5.0, 0], [0, 0], [np.nan, 0]])
    assign_tiles(homes, points, True, np.inf, order, np.arange(3), np.array([0, 3]))
    assert order.tolist() == [0, 1, 2]


def test_a_large_matching_is_that_of_scipy_on_any_number_of_threads(monkeypatch):
    rng = np.random.default_rng(0)
    starts = rng.random((900, 2)) * 300
    scenario = wsn.Scenario(wsn.Field.rectangle(300, 300), wsn.Disc(5), mobile=starts)
    match = matching.Matcher(wsn.DeploymentProblem(scenario), 40)
    x, found = (starts + rng.normal(0, 8, starts.shape)).ravel(), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        found.append(match(x).tolist())
    monkeypatch.setattr(matching, "_COMPILED_FROM", 1000)
    assert found[0] == found[1] == match(x).tolist() != x.tolist()
