import networkx as nx
import numpy as np
import pytest
import shapely

import pymoo_wsn as wsn

FIELD = wsn.Field.rectangle(100, 40)


def links(scenario, x):
    points = [*scenario.positions(x), scenario.radio.sinks[0]]
    reach = scenario.radio.range * (1 + 1e-9)
    return nx.random_geometric_graph(len(points), reach, pos=dict(enumerate(points)))


def far_pair(**kinds):
    kinds = kinds or {"stationary": [(90, 20), (95, 20)]}
    return wsn.Scenario(FIELD, wsn.Disc(5), radio=wsn.Radio((0, 20), range=20), **kinds)


@pytest.mark.parametrize("algorithm", ["front-tracer", "nsga2"])
def test_a_gap_of_90_m_takes_four_relays_at_a_range_of_20(algorithm):
    result = wsn.optimize_site(far_pair(), algorithm, add="auto", connected=True, evaluations=100)
    assert (result.sizing.count, result.sizing.lower_bound, result.met) == (4, 4, True)
    assert all(nx.is_connected(links(result.site.scenario, x)) for x in result.X)


def test_the_nearer_of_two_sinks_is_joined():
    radio = wsn.Radio([(0, 20), (60, 20)], range=20)
    scenario = wsn.Scenario(FIELD, wsn.Disc(5), [(90, 20)], radio=radio)
    assert wsn.fewest_sensors(scenario, connected=True).count == 1


def test_a_mobile_sensor_that_can_bridge_the_gap_saves_a_relay():
    scenario = far_pair(stationary=[(90, 20)], mobile=[(95, 20)])
    assert wsn.fewest_sensors(scenario, connected=True, evaluations=2000).count == 3


def test_surviving_a_failure_takes_two_chains():
    result = wsn.optimize_site(far_pair(), add="auto", connected=2, evaluations=400)
    assert result.met and result.sizing.count == 8
    graph = links(result.site.scenario, result.x)
    assert nx.is_connected(graph) and set(nx.articulation_points(graph)) <= {len(graph) - 1}


def test_relays_go_round_a_wall():
    wall = shapely.box(48, 0, 52, 30)
    field = wsn.Field.rectangle(100, 40, walls=wall)
    scenario = wsn.Scenario(field, wsn.Disc(5), [(60, 5)], radio=wsn.Radio((40, 5), range=50))
    sizing = wsn.fewest_sensors(scenario, connected=True)
    assert sizing.count == 1
    assert not shapely.LineString([(60, 5), sizing.x, (40, 5)]).intersects(wall)


def test_a_connected_network_needs_none_and_an_empty_one_is_refused():
    sizing = wsn.fewest_sensors(far_pair(stationary=[(10, 20)]), connected=True)
    assert (sizing.count, sizing.met) == (0, True)
    with pytest.raises(ValueError, match="no sensors to join"):
        wsn.fewest_sensors(far_pair(new=1), connected=True)


def test_a_trial_of_relays_reports_its_true_coverage():
    sizing = wsn.fewest_sensors(far_pair(stationary=[(90, 20)]), connected=True)
    assert sizing.coverage == pytest.approx(5 * np.pi * 25 / 4000)
