from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn import Disc, Field, Radio, Scenario
from pymoo_wsn.kernels.links import essential_links
from pymoo_wsn.metrics import health as health_module
from pymoo_wsn.metrics.health import Health, _link_graph, longest_needed_hop, network_health
from pymoo_wsn.metrics.network import Network


def health(points, **radio):
    scenario = Scenario(Field.rectangle(9, 9), Disc(1), stationary=points, radio=Radio(**radio))
    return network_health(scenario, [])


def brute_force(points, sink, reach):
    places = dict(enumerate(points)) | ({} if sink is None else {"sink": sink})
    graph = nx.empty_graph(places)
    for a, b in combinations(places, 2):
        if np.hypot(*np.subtract(places[a], places[b])) <= reach:
            graph.add_edge(a, b)

    def network(part):
        if sink is None:
            return max(nx.connected_components(part), key=len, default=set())
        return nx.node_connected_component(part, "sink")

    main = network(graph)
    lost = {n: len(main) - 1 - len(network(graph.subgraph(main - {n}))) for n in main - {"sink"}}
    return tuple(sorted(set(graph) - main)), {n: count for n, count in lost.items() if count}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    seed=st.integers(0, 10_000),
    count=st.integers(1, 40),
    layout=st.sampled_from(["scattered", "lattice", "line", "one point"]),
    reach=st.sampled_from([1, 1.5, 2, 3, 20]),
    has_sink=st.booleans(),
    origin=st.sampled_from([(0, 0), (440_000, 5_700_000)]),
)
def test_isolated_and_cut_nodes_match_removing_each_node_in_turn(
    seed, count, layout, reach, has_sink, origin
):
    points = np.random.default_rng(seed).random((count + 1, 2)) * 8
    shaped = {
        "scattered": points,
        "lattice": np.floor(points * 0.7),
        "line": np.floor(points * [3, 0]),
        "one point": points * 0,
    }
    *sensors, last = shaped[layout] + origin
    sink = tuple(last) if has_sink else None
    found = health(sensors, sink=sink, range=reach)
    assert (found.isolated, found.cut_nodes) == brute_force(sensors, sink, reach)


def test_a_chain_hangs_on_each_link_and_the_worst_comes_first():
    found = health([(3, 0), (2, 0), (1, 0), (8, 8)], sink=(0, 0), range=1)
    assert found == Health(isolated=(3,), cut_nodes={2: 2, 1: 1}, busiest_relay=(2, 2))
    assert list(found.cut_nodes) == [2, 1]


@pytest.mark.parametrize("seed", range(3))
def test_busiest_relay_is_on_the_most_cheapest_paths(seed):
    points = np.random.default_rng(seed).random((30, 2)) * 200
    places = dict(enumerate(points)) | {"sink": np.zeros(2)}
    graph = nx.Graph()
    for a, b in combinations(places, 2):
        graph.add_edge(a, b, weight=50e-9 + 100e-12 * np.sum((places[a] - places[b]) ** 2))
    paths = nx.single_source_dijkstra_path(graph, "sink").values()
    forwarded = Counter(node for path in paths for node in path[1:-1])
    relay, count = health(points, sink=(0, 0)).busiest_relay
    assert count == forwarded[relay] == max(forwarded.values())


def test_no_relay_when_every_sensor_talks_to_the_sink():
    assert health([(1, 0), (2, 0)], sink=(0, 0)) == Health((), {}, None)


def test_a_scenario_without_radio_is_refused():
    with pytest.raises(ValueError, match="no radio"):
        network_health(Scenario(Field.rectangle(9, 9), Disc(1), new=1), [1, 1])


@pytest.mark.parametrize("sink", [None, (30, 0)])
def test_the_longest_needed_hop_is_the_range_that_just_connects(sink):
    points = np.random.default_rng(0).random((25, 2)) * 9
    scenario = Scenario(Field.rectangle(9, 9), Disc(1), points, radio=Radio(sink, range=1))
    hop = longest_needed_hop(scenario, [])
    assert brute_force(points, sink, hop)[0] == ()
    assert brute_force(points, sink, hop * 0.999)[0] != ()


def shaped(name, n):
    """`n` sensors around a sink at the origin, for a radio range of 30 m."""
    i, rng = np.arange(n), np.random.default_rng(0)

    def directions(count):
        return np.column_stack([np.cos(2 * np.pi * i / count), np.sin(2 * np.pi * i / count)])

    return {
        "ring": np.round(directions(n) * 10 * n / (2 * np.pi), 3),
        "ring through the sink": (directions(n) - (1, 0)) * 20 * n / (2 * np.pi),
        "ring in range of the sink": 29 * directions(n),
        "line": np.outer(i + 1, [20.0, 0]),
        "slanted line": np.outer(i + 1, [6.0, 8.1]),
        "star": directions(5) * 29 * (i[:, None] // 5 + 1),
        "one spot": np.full((n, 2), 5.0),
        "piles": rng.uniform(0, 90, (n, 2))[np.where(i < 12, i, i % 4)],
        "loose piles": rng.uniform(0, 90, (9, 2))[i % 9] + 1e-9 * rng.normal(size=(n, 2)),
        "pile in a ring just out of range": 30.0001 * directions(n) * (i[:, None] % 2),
        "crowd": rng.uniform(0, 100, (n, 2)),
        "scattered": rng.uniform(-1, 1, (n, 2)) * 11 * n**0.5,
    }[name]


SHAPES = [
    *("ring", "ring through the sink", "ring in range of the sink", "line", "slanted line", "star"),
    *("one spot", "piles", "loose piles", "pile in a ring just out of range", "crowd", "scattered"),
]


def full_graph(points, reach):
    metres = np.hypot(*(points[:, None] - points).T)
    first, second = np.nonzero(np.triu(metres <= reach, 1))
    graph = nx.empty_graph(len(points))
    links = zip(first.tolist(), second.tolist(), metres[first, second].tolist(), strict=True)
    graph.add_weighted_edges_from(links)
    return graph


@pytest.mark.parametrize("name", SHAPES)
def test_the_few_links_have_the_blocks_of_the_full_graph(name):
    points = np.vstack([shaped(name, 300), (0, 0)])
    few, full = _link_graph(points, 30.0), full_graph(points, 30)
    assert all(full.has_edge(*link) for link in few.edges)
    blocks = [set(map(frozenset, nx.biconnected_components(graph))) for graph in (few, full)]
    assert blocks[0] == blocks[1]


@pytest.mark.parametrize("name", SHAPES)
def test_large_networks_have_the_paths_and_hops_of_the_full_graph(name):
    """Past 512 sensors, routing no longer looks at all pairs."""
    points, radio = shaped(name, 530), Radio((0, 0), range=30)
    scenario, nodes = (
        Scenario(Field.rectangle(9, 9), Disc(1), points, radio=radio),
        [*points, (0, 0)],
    )
    hop = longest_needed_hop(scenario, [])
    graph = full_graph(np.array(nodes), max(hop, 30))
    hops = np.array([link["weight"] for _, _, link in nx.minimum_spanning_edges(graph)])
    assert (len(hops), hop) == (530, pytest.approx(hops.max()))
    assert Network(scenario).gap([])[0] == pytest.approx(np.maximum(hops - 30, 0).sum(), abs=1e-9)

    def cost(a, b, link):
        return 50e-9 + 100e-12 * link["weight"] ** 2 if link["weight"] <= 30 else None

    cheapest = nx.single_source_dijkstra_path_length(graph, 530, weight=cost)
    expected = [cheapest.get(node, np.inf) for node in range(530)]
    assert Network(scenario).paths([])[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", SHAPES)
def test_links_and_distances_taken_grow_no_faster_than_n_log_n(name, monkeypatch):
    work = []

    def counted(nodes, reach, walls):
        parents, earliest, distances = essential_links(nodes, reach, walls)
        work.append(distances)
        return parents, earliest, distances

    monkeypatch.setattr(health_module, "essential_links", counted)
    for n in (1000, 16_000):
        assert _link_graph(np.vstack([shaped(name, n), (0, 0)]), 30.0).size() <= 2 * n
        assert work[-1] <= 30 * n * np.log2(n)
