import math

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from radio_twins import costs_by_scipy, links_by_shapely, site
from scipy.optimize import linprog

import pymoo_wsn as wsn

seeded = settings(derandomize=True, deadline=None, max_examples=20)
GROUNDS = st.sampled_from([{"walled": False}, {"wall_loss": 5}, {}, {"range": 45, "walled": False}])
SEEDS, SINKS = st.integers(0, 999), st.sampled_from([1, 3])


def used(seed, count, sinks, ground):
    joules = np.random.default_rng(seed).uniform(0.02, 0.1, count)
    return site(seed, count, 0, sinks, initial_energy=joules, packet_bits=1000, **ground)


def simulated(scenario, x):
    """Whole rounds that all sensors live through, and those that cannot pay for the next."""
    radio, n = scenario.radio, scenario.n_sensors
    costs = np.append(costs_by_scipy(scenario, x), np.zeros(len(radio.sinks)))
    hops = radio.hop_cost(links_by_shapely(scenario, x))
    np.fill_diagonal(hops, np.inf)
    next_hops, left, rounds = (hops + costs).argmin(axis=1), np.array(radio.initial_energy), 0
    while True:
        for node in range(n):
            while node < n:
                left[node] -= radio.packet_bits * hops[node, next_hops[node]]
                if (node := next_hops[node]) < n:
                    left[node] -= radio.packet_bits * radio.electronics
        if (left < 0).any():
            return rounds, np.flatnonzero(left < 0)
        rounds += 1


def bound_over_all_arcs(scenario, x):
    """Chang and Tassiulas's programme as they give it: packets on each arc, and the time."""
    radio, n, lengths = scenario.radio, scenario.n_sensors, links_by_shapely(scenario, x)
    arcs = [(i, j) for i, j in np.argwhere(np.isfinite(lengths[:n])) if i != j]
    flow, spent = np.zeros((2, len(lengths), len(arcs) + 1))
    for arc, (i, j) in enumerate(arcs):
        flow[[i, j], arc] = 1, -1
        spent[[i, j], arc] = radio.hop_cost(lengths[i, j]), radio.electronics
    flow[:, -1] = -1
    shares = spent[:n] * radio.packet_bits / np.array(radio.initial_energy)[:, None]
    goal = np.append(np.zeros(len(arcs)), -1)
    return -linprog(goal, shares, np.ones(n), flow[:n], np.zeros(n)).fun


@seeded
@given(SEEDS, SINKS, GROUNDS)
def test_lifetime_agrees_with_a_simulation(seed, sinks, ground):
    scenario = used(seed, 15, sinks, ground)
    x, life = scenario.mobile.ravel(), wsn.network_lifetime(scenario)
    problem = wsn.DeploymentProblem(scenario, "lifetime")
    assert problem.measure(x).lifetime[0] == pytest.approx(life.rounds)
    assert problem.score(x)[0][0, 0] == pytest.approx(-life.rounds / problem.scales["lifetime"])
    lost = np.isinf(costs_by_scipy(scenario, x))
    assert (np.isnan(life.drain) == lost).all()
    if lost.any():
        assert life.rounds == pytest.approx(0, abs=0) and life.first_to_die == lost.argmax()
    else:
        rounds, dead = simulated(scenario, x)
        assert math.floor(life.rounds) == rounds and life.first_to_die in dead


def test_a_large_network_has_the_drains_of_its_routes():
    scenario = site(1, 700, 0, 3, False, exponent=4)
    spent = np.zeros(700)
    for sensor, _, hop in wsn.routing_graph(scenario).edges(data=True):
        spent[sensor] = 4000 * (hop["load"] * hop["cost"] + (hop["load"] - 1) * 50e-9)
    assert wsn.network_lifetime(scenario).drain == pytest.approx(spent)
    table = wsn.DeploymentProblem(scenario, "lifetime").measure(scenario.mobile.ravel())
    assert table.lifetime[0] == pytest.approx(0.5 / spent.max())


@seeded
@given(SEEDS, SINKS, GROUNDS)
def test_the_bound_is_the_optimum_over_all_arcs(seed, sinks, ground):
    scenario = used(seed, 30, sinks, ground)
    bound = wsn.lifetime_bound(scenario)
    assert bound == pytest.approx(bound_over_all_arcs(scenario, scenario.mobile), rel=1e-6)
    assert bound >= wsn.network_lifetime(scenario).rounds


def test_the_bound_holds_when_it_is_stopped_early(monkeypatch):
    monkeypatch.setattr("pymoo_wsn.metrics.lifetime_bound._MOST_ROUNDS_OF_ARCS", 1)
    scenario = used(0, 60, 1, {"walled": False})
    assert wsn.lifetime_bound(scenario) > 1.001 * bound_over_all_arcs(scenario, scenario.mobile)


@seeded
@given(SEEDS, SINKS, GROUNDS, st.sampled_from([2, 2.5]))
def test_the_smooth_form_has_its_gradient_and_the_true_cost(seed, sinks, ground, exponent):
    scenario = used(seed, 20, sinks, ground | {"exponent": exponent})
    problem, x = wsn.DeploymentProblem(scenario, "lifetime"), scenario.mobile.ravel()
    form, gradient = problem.terms[0].smooth(), np.empty(len(x))
    assert form.sample(x, gradient)[1] == pytest.approx(problem.score(x)[0][0, 0])
    expected = naive.finite_differences(lambda x: form.sample(x, np.empty(len(x)))[0], x, 1e-5)
    assert gradient == pytest.approx(expected, rel=1e-4, abs=1e-9)


def line(**radio):
    field = wsn.Field.rectangle(100, 10)
    return wsn.Scenario(field, wsn.Disc(5), [(40, 5), (80, 5)], new=1, radio=wsn.Radio(**radio))


def test_the_hottest_spot_relieves_the_busiest_relay():
    problem, x = wsn.DeploymentProblem(line(sink=(0, 5)), "lifetime"), np.array([0.0, 0.0])
    spots, worth = problem.terms[0].smooth().hot_spots(x)
    assert spots[worth.argmax()].tolist() == [20, 5]


def test_lifetime_is_no_default_and_a_users_own_replaces_it():
    scenario = line(sink=(0, 5))
    assert wsn.DeploymentProblem(scenario).objectives == ("coverage", "energy")
    own = wsn.DeploymentProblem(scenario, ["coverage", wsn.Objective("lifetime", np.sum)])
    assert own.measure([1, 2]).lifetime[0] == 133
    assert not own.quantities["lifetime"].maximize


def test_free_electronics_on_the_sink_give_finite_figures():
    radio = wsn.Radio((1, 1), electronics=0)
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(1), mobile=[(1, 1)], radio=radio)
    assert np.isfinite(wsn.DeploymentProblem(scenario, "lifetime").score([1, 1])[0]).all()
    assert wsn.lifetime_bound(scenario) == wsn.network_lifetime(scenario).rounds


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: wsn.DeploymentProblem(line(sink=None, range=9), "lifetime"), "needs a sink"),
        (lambda: wsn.lifetime_bound(line(sink=None, range=9), [1, 1]), "no sink"),
        (lambda: wsn.network_lifetime(line(sink=(0, 0))), "no positions yet"),
        (lambda: line(sink=(0, 0), initial_energy=0), "initial_energy is 0, an empty battery"),
        (lambda: line(sink=(0, 0), initial_energy=[1, -1, 1]), r"energy\[1\] is -1, an empty"),
        (lambda: line(sink=(0, 0), initial_energy=[1, np.nan, 1]), r"energy\[1\] is nan"),
        (lambda: line(sink=(0, 0), initial_energy=[1, 1]), "2 values for 3 sensors"),
        (lambda: line(sink=(0, 0), packet_bits=0), "packet_bits is 0"),
        (lambda: line(sink=[]), "give one point"),
        (lambda: line(sink=[(0, 0), (1, np.inf)]), "sink is inf"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_one_sink_in_a_list_is_one_sink():
    assert wsn.Radio([(1, 2)]) == wsn.Radio((1, 2))
    assert wsn.Radio([(1, 2)]).sink == (1, 2)


@pytest.mark.parametrize("reach", [None, 30])
def test_front_tracer_beats_nsga2_and_reports_true_lifetimes(reach):
    field, radio = wsn.Field.rectangle(80, 80), wsn.Radio([(10, 10), (70, 50)], range=reach)
    scenario = wsn.Scenario(field, wsn.Disc(10), new=16, radio=radio)
    problem, areas = wsn.DeploymentProblem(scenario, ("coverage", "lifetime")), []
    for name in ("front-tracer", "nsga2"):
        res = minimize(problem, wsn.get_algorithm(name), ("n_eval", 3000), seed=1)
        np.testing.assert_allclose(res.F, problem.score(res.X)[0], atol=1e-12)
        table = problem.measure(res.X).sort_values("coverage")
        areas.append(np.diff(table.coverage, prepend=0) @ table.lifetime)
    assert areas[0] > areas[1]


def test_sinks_and_batteries_are_stored_as_format_2(tmp_path):
    scenario = line(sink=[(0, 5), (99, 5)], initial_energy=[1, 2, 3])
    result = wsn.optimize_site(scenario, objectives=["coverage", "lifetime"], evaluations=300)
    result.save(tmp_path / "out")
    assert '"format_version": 2' in (tmp_path / "out" / "run.json").read_text()
    assert wsn.read_result(tmp_path / "out").site.scenario.radio == scenario.radio
