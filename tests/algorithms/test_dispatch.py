import itertools

import numpy as np
import pytest
import shapely
from pymoo.optimize import minimize
from scipy.optimize import linear_sum_assignment

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.soleimanzadeh2010.dispatch import STAYS, cheapest_plans

EVENTS = np.array([(8.0, 8.0), (30.0, 12.0), (18.0, 31.0)])


def dispatch(mobile, events=EVENTS, origin=(0, 0), max_move=None, **options):
    field = wsn.Field(shapely.box(*origin, *np.add(origin, 40)))
    scenario = wsn.Scenario(field, wsn.Disc(5), mobile=np.add(mobile, origin), max_move=max_move)
    problem = wsn.EventCoverageProblem(scenario, np.add(events, origin), **options)
    result = minimize(problem, wsn.OptimalDispatch())
    return problem.measure(result.X).sort_values("coverage"), result.algorithm.statistics()


def front_by_enumeration(mobile, demand, reach):
    """Least metres for each amount of demand met, over every way to send or keep each sensor."""
    metres = np.maximum(np.linalg.norm(mobile[:, None] - EVENTS, axis=2) - 5, 0)
    metres[metres > reach] = np.inf
    least = {}
    for plan in itertools.product([None, 0, 1, 2], repeat=len(mobile)):
        met = sum(min(plan.count(event), k) for event, k in enumerate(demand))
        cost = sum(metres[i, event] for i, event in enumerate(plan) if event is not None)
        least[met] = min(least.get(met, np.inf), cost)
    return [(met, cost) for met, cost in sorted(least.items()) if cost < least.get(met + 1, np.inf)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("demand", "max_move"), [([2, 1, 2], None), ([3, 3, 2], None), ([2] * 3, 8)]
)
def test_the_front_is_the_one_that_enumeration_finds(seed, demand, max_move):
    mobile = np.random.default_rng(seed).random((6, 2)) * 40
    table, _ = dispatch(mobile, demand=demand, max_move=max_move)
    expected = front_by_enumeration(mobile, demand, max_move or np.inf)
    np.testing.assert_allclose(
        np.c_[table.coverage * sum(demand), table.movement], expected, atol=1e-3
    )


@pytest.mark.parametrize("seed", range(20))
def test_every_plan_costs_what_scipys_assignment_does(seed):
    rng = np.random.default_rng(seed)
    costs, wanted = rng.integers(1, 30, (8, 20)) / 10, rng.integers(0, 5, 8)  # Many ties
    costs[rng.random(costs.shape) < 0.3] = np.inf
    slots = np.repeat(costs.clip(max=1e6), wanted, axis=0)

    def least(amount):
        padded = np.hstack([slots, np.zeros((len(slots), len(slots) - amount))])
        return padded[linear_sum_assignment(padded)].sum()

    plans = list(cheapest_plans(costs, wanted))
    for amount, plan in enumerate(plans):
        sent = np.flatnonzero(plan != STAYS)
        assert len(sent) == amount
        assert (np.bincount(plan[sent], minlength=8) <= wanted).all()
        assert costs[plan[sent], sent].sum() == pytest.approx(least(amount))
    assert len(plans) > min(slots.shape) or least(len(plans)) >= 1e6


def test_the_nearest_sensor_is_not_always_the_one_to_send():
    table, _ = dispatch([(18, 8), (8, 20)], events=[(8, 8), (30, 8)])
    np.testing.assert_allclose(table.movement, [0, 5, 14], atol=1e-4)


def test_too_few_sensors_give_the_most_that_can_be_met():
    table, statistics = dispatch([(20, 20), (20, 20)], demand=2)
    assert table.coverage.max() == pytest.approx(2 / 6)
    assert (statistics["unmet"], statistics["moved"]) == (4, 2)


def test_a_flat_battery_keeps_the_nearest_sensor_home():
    table, statistics = dispatch([(15, 8), (25, 8)], events=[(8, 8)], battery=[10, 500])
    assert table.movement.max() == pytest.approx(12, abs=1e-4)
    assert statistics["path_energy"] == pytest.approx(12 * 8.27, abs=1e-3)


def test_a_sensor_that_detects_two_events_serves_both():
    table, statistics = dispatch([(12, 8), (30, 30)], events=[(8, 8), (16, 8)])
    assert table.to_numpy().tolist() == [[1, 0, 0]]
    assert statistics["moved"] == 0


def test_map_sized_coordinates_change_nothing():
    mobile = np.random.default_rng(1).random((12, 2)) * 40
    near, far = (dispatch(mobile, origin=o, demand=3)[0] for o in [(0, 0), (440_000, 5_700_000)])
    assert far.coverage.max() == 1
    np.testing.assert_allclose(far, near, atol=1e-4)
