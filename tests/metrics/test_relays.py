import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from radio_twins import costs_by_scipy, lengths_by_shapely, site
from scipy.sparse import csgraph
from shapely import LineString, box

import pymoo_wsn as wsn


def joined(scenario):
    """The number of relays, after Shapely and SciPy have found that they work."""
    relays = wsn.fewest_relays(scenario)
    assert shapely.dwithin(scenario.standing_area, shapely.points(relays), 1e-7).all()
    radio = replace(scenario.radio, sink=scenario.radio.sink or scenario.mobile[0])
    radio = replace(radio, range=radio.range and radio.range * (1 + 1e-11))
    x = np.append(scenario.mobile, relays)
    assert np.isfinite(costs_by_scipy(replace(scenario, new=len(relays), radio=radio), x)).all()
    return len(relays)


def plain(sensors, sink, reach, field=None, **more):
    field, radio = field or wsn.Field.rectangle(100, 100), wsn.Radio(sink, range=reach)
    return wsn.Scenario(field, wsn.Disc(5), mobile=sensors, radio=radio, **more)


@pytest.mark.parametrize("sinks", [0, 1, 3])
def test_they_are_never_more_than_along_the_spanning_tree_and_mostly_fewer(sinks):
    saved = []
    for seed in range(3):
        scenario = site(seed, 20, 5e5 * (seed % 2), sinks, False, range=9)
        lengths = lengths_by_shapely(scenario, scenario.mobile)
        lengths[20:, 20:] = 0
        hops = csgraph.minimum_spanning_tree(lengths + 1).data - 1
        saved.append(np.maximum(np.ceil(hops / 9) - 1, 0).sum() - joined(scenario))
    assert min(saved) >= 0 < np.median(saved)


def test_one_relay_serves_the_three_corners_of_a_triangle():
    assert joined(plain([(44, 10), (27, 10 + 17 * math.sqrt(3))], (10, 10), 20)) == 1


def test_a_connected_network_needs_none_and_new_sensors_are_left_out():
    assert wsn.fewest_relays(plain([(20, 0)], (0, 0), 20, new=3)).shape == (0, 2)
    assert len(wsn.fewest_relays(plain([(20, 0)], (0, 0), 20, new=1), [20, 0, 80, 0])) == 2


@pytest.mark.parametrize("radio", [{}, {"range": 18}, {"range": 18, "wall_loss": 6}])
@pytest.mark.parametrize("seed", [1, 2])
def test_they_go_round_walls(seed, radio):
    scenario = site(seed, 4, **radio)
    assert (joined(scenario) > 0) == np.isinf(costs_by_scipy(scenario, scenario.mobile)).any()


def test_they_take_the_corners_of_a_maze():
    walls = [LineString([(30, 0), (30, 80)]), LineString([(60, 20), (60, 100)])]
    assert joined(plain([(90, 90)], (5, 5), None, wsn.Field.rectangle(100, 100, walls=walls))) == 2


def test_they_go_round_a_pond_and_keep_to_allowed_lines():
    pond = wsn.Field(box(0, 0, 100, 100) - box(20, 20, 80, 80))
    assert joined(plain([(90, 50)], (10, 50), 25, pond)) in (4, 5)
    road = LineString([(0, 0), (0, 90), (90, 90)])
    assert joined(plain([(90, 90)], (0, 0), 25, allowed=road)) == 6


def test_what_cannot_be_joined_is_named():
    yard = wsn.Field.rectangle(100, 100, walls=box(40, 40, 60, 60).boundary)
    with pytest.raises(ValueError, match=r"reaches sensor 1 at \(50, 50\)"):
        wsn.fewest_relays(plain([(9, 9), (50, 50)], (0, 0), 30, yard))
    with pytest.raises(ValueError, match="need a radio range"):
        wsn.fewest_relays(plain([(9, 9)], (0, 0), None))
    with pytest.raises(ValueError, match="min_spacing"):
        wsn.fewest_relays(plain([(90, 0)], (0, 0), 20, min_spacing=25))
