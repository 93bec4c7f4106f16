import math
from dataclasses import replace

import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from radio_twins import costs_by_scipy, graph_by_shapely, site
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.io.results.measuring import cut_off
from pymoo_wsn.metrics.health import longest_needed_hop
from pymoo_wsn.metrics.network import Network

seeded = settings(derandomize=True, deadline=None, max_examples=25)
LOSSES, RANGES = st.sampled_from([math.inf, 4.0]), st.sampled_from([None, 35])


@seeded
@given(st.integers(0, 999), LOSSES, RANGES, st.sampled_from([1, 3]), st.sampled_from([0, 5e6]))
def test_paths_and_health_agree_with_shapely_and_networkx(seed, loss, reach, sinks, offset):
    scenario = site(seed, 18, offset, sinks, range=reach, wall_loss=loss, exponent=2 + seed % 2)
    x, network = scenario.mobile.ravel(), Network(scenario)
    expected = costs_by_scipy(scenario, x)
    np.testing.assert_allclose(network.paths(x)[0], expected, rtol=1e-9)
    lost = np.flatnonzero(np.isinf(expected))
    assert cut_off(scenario, x)[0] == bool(len(lost)) == (network.gap(x)[0] > 0)
    assert expected[np.isfinite(expected)].sum() * (1 - 1e-9) < network.energy(x)[0] < np.inf

    health, graph = wsn.network_health(scenario, x), graph_by_shapely(scenario, x)
    assert health.isolated == tuple(lost)
    reached = nx.node_connected_component(graph, 18)
    stranded = {
        v: len(reached) - 1 - len(nx.node_connected_component(graph.subgraph(reached - {v}), 18))
        for v in reached - {18}
    }
    assert health.cut_nodes == {v: count for v, count in stranded.items() if count}
    routes = wsn.routing_graph(scenario)
    spent = sum(hop["cost"] * hop["load"] for *_, hop in routes.edges(data=True))
    assert spent == pytest.approx(expected[np.isfinite(expected)].sum(), rel=1e-9, abs=0)


@pytest.mark.parametrize("loss, reach", [(math.inf, None), (math.inf, 5), (4, 6)])
def test_large_networks_among_walls_agree_with_scipy(loss, reach):
    scenario = site(3, 520, sinks=3, range=reach, wall_loss=loss)
    x, network = scenario.mobile.ravel(), Network(scenario)
    expected = costs_by_scipy(scenario, x)
    np.testing.assert_allclose(network.paths(x)[0], expected, rtol=1e-9)
    assert (network.gap(x)[0] > 0) == np.isinf(expected).any()


@seeded
@given(st.integers(0, 999), LOSSES, RANGES, st.sampled_from([0, 1, 3]))
def test_gradients_among_walls_agree_with_finite_differences(seed, loss, reach, sinks):
    scenario = site(seed, 6, 0, sinks, range=reach if sinks else 35, wall_loss=loss)
    x, network = scenario.mobile.ravel(), Network(scenario)
    expected = naive.finite_differences(lambda x: network.gap_with_penalty(x, 1.0)[1], x)
    assert network.gap_with_penalty(x, 1.0)[2] == pytest.approx(expected, rel=1e-4, abs=1e-3)
    if sinks:
        expected = naive.finite_differences(lambda x: network.energy(x)[0], x, 1e-5)
        assert network.energy_with_gradient(x)[1] == pytest.approx(expected, rel=1e-4, abs=1e-12)


def lone(walls, sensor=(30, 20), sink=(10, 20), **radio):
    field = wsn.Field.rectangle(40, 40, walls=walls)
    return wsn.Scenario(field, wsn.Disc(5), [sensor], radio=wsn.Radio(sink, **radio))


@pytest.mark.parametrize(
    "walls",
    [
        [LineString([(20, 0), (20, 20)]), LineString([(20, 20), (20, 40)])],
        [LineString([(25, 0), (20, 20), (25, 40)])],
        [box(15, 0, 20, 20), box(20, 20, 25, 40)],
        [box(15, 0, 25, 20), box(15, 20, 25, 40)],
        [LineString([(15, 20), (25, 20)])],
    ],
)
def test_no_hop_slips_between_walls_that_touch(walls):
    assert wsn.network_health(lone(walls), []).isolated == (0,)
    assert longest_needed_hop(lone(walls), []) == math.inf
    assert not wsn.track_target(lone(walls), path=[(30, 20)]).delivered[0]
    assert wsn.network_health(lone(walls, wall_loss=0, range=20), []).isolated == ()


def test_each_wall_adds_its_decibels():
    walls = [LineString([(15, 0), (15, 40)]), box(20, 10, 24, 30)]
    scenario = lone(walls, wall_loss=15, exponent=3)  # 30 dB make the hop ten times as long.
    assert longest_needed_hop(scenario, []) == pytest.approx(200)
    spent = wsn.track_target(scenario, path=[(30, 20)], packet_bytes=1).energy[0]
    assert spent == pytest.approx(8 * (50e-9 + 100e-12 * 200**3))
    for reach, isolated in [(199.9, (0,)), (200.1, ())]:
        ranged = lone(walls, wall_loss=15, exponent=3, range=reach)
        assert wsn.network_health(ranged, []).isolated == isolated


def test_the_gap_is_the_way_round_by_the_open_end():
    wall = LineString([(20, 0), (20, 30)])
    for y in (2, 10, 29):
        assert Network(lone(wall, (30, y), (10, y))).gap([])[0] == pytest.approx(
            60 - 2 * y, abs=0.01
        )


def test_a_sink_in_a_wall_is_set_outside():
    with pytest.warns(UserWarning, match=r"sink\[0\] is in or on a wall"):
        scenario = lone(box(5, 10, 11, 30))
    assert scenario.radio.sink == pytest.approx((11, 20), abs=0.002)
    assert wsn.network_health(scenario, []).isolated == ()


@pytest.mark.parametrize("loss", [-1, math.nan, -math.inf, "3", True])
def test_a_bad_loss_is_refused(loss):
    with pytest.raises(ValueError, match="wall_loss is"):
        wsn.Radio((0, 0), wall_loss=loss)


@pytest.mark.parametrize("name", ["front-tracer", "nsga2"])
@pytest.mark.parametrize("reach", [None, 40])
def test_optimisers_connect_round_corners(name, reach):
    walls = [box(28, 0, 32, 45), LineString([(60, 15), (60, 60)])]
    field, radio = wsn.Field.rectangle(90, 60, walls=walls), wsn.Radio((5, 5), range=reach)
    scenario = wsn.Scenario(field, wsn.Disc(8), [(85, 55)], new=6, radio=radio)
    problem = wsn.DeploymentProblem(scenario, "coverage", connected=True)
    res = minimize(problem, wsn.get_algorithm(name), ("n_eval", 4000), seed=1)
    assert np.isfinite(costs_by_scipy(scenario, np.atleast_2d(res.X)[0])).all()


@pytest.mark.parametrize("loss, heard", [(math.inf, 0), (30, 0), (1, 1)])
def test_dcc_hears_no_neighbour_behind_a_wall(loss, heard, monkeypatch):
    field = wsn.Field.rectangle(20, 20, walls=LineString([(10, 0), (10, 20)]))
    radio = wsn.Radio(None, range=12, wall_loss=loss)
    scenario = wsn.Scenario(field, wsn.Disc(4), mobile=[(8, 9), (12, 9)], radio=radio)
    told, target = [], wsn.DCC._target

    def spy(self, raster, me, neighbours, *rest):
        told.append(len(neighbours))
        return target(self, raster, me, neighbours, *rest)

    monkeypatch.setattr(wsn.DCC, "_target", spy)
    minimize(wsn.DeploymentProblem(scenario), wsn.DCC(), ("n_gen", 2), seed=1)
    assert told == [heard, heard]


@pytest.mark.parametrize("loss, reach", [(math.inf, None), (math.inf, 30), (6, 40)])
@pytest.mark.parametrize("walled", [True, False])
def test_a_hill_between_two_masts_counts_one_wall(loss, reach, walled):
    flat, rng = site(5, 25, 4e5, 3, walled, range=reach, wall_loss=loss), np.random.default_rng(0)
    heights, masts = rng.uniform(0, 12, (7, 7)), rng.uniform(0.5, 5, 25)
    terrain = wsn.Terrain(heights, flat.field.bounds, masts, sink_height=3)
    ground = flat.field.ground
    field = wsn.Field(ground.outline, walls=ground.walls, terrain=terrain)
    scenario = replace(flat, field=field)
    x = scenario.mobile.ravel()
    expected = costs_by_scipy(scenario, x)
    assert (expected > costs_by_scipy(flat, x)).any()
    np.testing.assert_allclose(Network(scenario).paths(x)[0], expected, rtol=1e-9)
    assert wsn.network_health(scenario, x).isolated == tuple(np.flatnonzero(np.isinf(expected)))
    assert cut_off(scenario, x)[0] == np.isinf(expected).any()


def test_a_tall_mast_or_a_relay_on_the_ridge_clears_it():
    def valley(**masts):
        ridge = wsn.Terrain([[0, 0, 30, 0, 0]], (0, 0, 500, 100), **masts)
        field = wsn.Field.rectangle(500, 100, terrain=ridge)
        return wsn.Scenario(field, wsn.Disc(5), [(450, 50)], radio=wsn.Radio((50, 50)))

    assert wsn.network_health(valley(sink_height=57), []).isolated == (0,)
    assert wsn.network_health(valley(sink_height=59), []).isolated == ()
    ((x, _),) = wsn.fewest_relays(valley())
    assert x == pytest.approx(250, abs=15)


@pytest.mark.parametrize("name", ["front-tracer", "nsga2"])
def test_optimisers_keep_out_of_closed_rooms(name):
    walls = [LineString([(x, 0), (x, 30)]) for x in (30, 50, 70)]
    field, radio = wsn.Field.rectangle(90, 30, walls=walls), wsn.Radio((5, 5), range=15)
    scenario = wsn.Scenario(field, wsn.Disc(8), new=12, radio=radio)
    problem = wsn.DeploymentProblem(scenario, "coverage", connected=True)
    res = minimize(problem, wsn.get_algorithm(name), ("n_eval", 5000), seed=1)
    assert (scenario.positions(np.atleast_2d(res.X)[0])[:, 0] < 30).all()
