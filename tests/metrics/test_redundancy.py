import naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from radio_twins import graph_by_shapely, lengths_by_shapely, site
from shapely import box

import pymoo_wsn as wsn
from pymoo_wsn.metrics.network import Network

seeded = settings(derandomize=True, deadline=None, max_examples=40)
GROUNDS = st.sampled_from([{"walled": False}, {"wall_loss": 3}, {}])
SEEDS, SINKS = st.integers(0, 999), st.sampled_from([0, 1, 3])


def survives(scenario, x):
    graph = graph_by_shapely(scenario, x)
    rests = (graph.subgraph(set(graph) - {sensor}) for sensor in range(scenario.n_sensors))
    return nx.is_connected(graph) and all(len(rest) < 2 or nx.is_connected(rest) for rest in rests)


@seeded
@given(SEEDS, SINKS, GROUNDS, st.sampled_from([1, 2, 3, 25]), st.sampled_from([35, 50, 90]))
def test_the_gap_is_0_just_where_any_one_sensor_may_fail(seed, sinks, ground, count, reach):
    scenario = site(seed, count, 0, sinks, range=reach, **ground)
    x = scenario.mobile.ravel()
    assert (Network(scenario).gap(x, 2)[0] == 0) == survives(scenario, x)


@seeded
@given(SEEDS, SINKS, st.booleans())
def test_the_gap_sums_the_spanning_trees_without_each_sensor(seed, sinks, piled):
    points = np.random.default_rng(seed).uniform(0, 100, (16, 2))
    points = 25 * np.round(points / 25) if piled else points

    def scenario_at(reach):
        radio = wsn.Radio(points[-sinks:] + piled - 1 if sinks else None, range=reach)
        return wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(9), points[:13], radio=radio)

    lengths = lengths_by_shapely(scenario_at(1), [])
    lengths[13:, 13:] = 0
    graph = nx.complete_graph(len(lengths))
    nx.set_edge_attributes(graph, {edge: lengths[edge] for edge in graph.edges}, "weight")

    def hops(without):
        tree = nx.minimum_spanning_tree(graph.subgraph(set(graph) - {without}))
        return np.array([length for *_, length in tree.edges(data="weight")])

    reach = hops(None).max() + 1e-6
    expected = sum(np.maximum(hops(sensor) - reach, 0).sum() for sensor in range(13))
    assert Network(scenario_at(reach)).gap([], 2)[0] == pytest.approx(expected, abs=1e-7)


@settings(seeded, max_examples=15)
@given(SEEDS, SINKS, GROUNDS)
def test_the_gradient_agrees_with_finite_differences(seed, sinks, ground):
    scenario = site(seed, 8, 0, sinks, range=30, **ground)
    x, network = scenario.mobile.ravel(), Network(scenario)
    expected = naive.finite_differences(lambda x: network.gap_with_penalty(x, 1.0, 2)[1], x)
    assert network.gap_with_penalty(x, 1.0, 2)[2] == pytest.approx(expected, rel=1e-4, abs=1e-2)


@pytest.mark.parametrize("name", ["front-tracer", "nsga2"])
@pytest.mark.parametrize(
    "sink, walls", [((5, 5), None), (None, None), ((5, 5), box(30, 0, 34, 30))]
)
def test_optimisers_reach_it(name, sink, walls):
    field, radio = wsn.Field.rectangle(70, 70, walls=walls), wsn.Radio(sink, range=22)
    scenario = wsn.Scenario(field, wsn.Disc(10), [(60, 10)], new=14, radio=radio)
    problem = wsn.DeploymentProblem(scenario, "coverage", connected=2)
    res = minimize(problem, wsn.get_algorithm(name), ("n_eval", 6000), seed=1)
    assert survives(scenario, np.atleast_2d(res.X)[0])


def test_bad_input_is_named():
    scenario = site(0, 3, walled=False)
    with pytest.raises(ValueError, match="connected=2 needs a radio range"):
        wsn.DeploymentProblem(scenario, connected=2)
    for connected in (3, -1, 1.5, "2", None):
        with pytest.raises(ValueError, match="give True or False, or 2"):
            wsn.DeploymentProblem(scenario, connected=connected)
