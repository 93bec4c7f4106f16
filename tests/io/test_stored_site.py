import dataclasses
import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import pymoo_wsn as wsn
from pymoo_wsn.io.results.versions import format_version
from pymoo_wsn.io.scenarios.packing import pack_numbers, unpack_numbers
from pymoo_wsn.io.scenarios.site import Candidates, Site

SQUARE = wsn.Field.rectangle(90, 90)
HEIGHTS = np.random.default_rng(0).random((3, 4)) * 20
SHAPES = [
    shapely.MultiPoint([(1, 2), (3, 4)]),
    shapely.LineString([(0, 0), (50, 1 / 3)]),
    shapely.box(5, 5, 20, 20) | shapely.box(30, 5, 40, 20),
]


def site_with(field=SQUARE, new=2, **more):
    return Site(wsn.Scenario(field, wsn.Disc(20), stationary=[(9, 9)], new=new, **more))


def hills(**masts):
    return wsn.Field.rectangle(90, 90, terrain=wsn.Terrain(HEIGHTS, (0, 0, 90, 90), **masts))


def again(site):
    return Site.from_dict(json.loads(json.dumps(site.to_dict(), allow_nan=False)))


def version(site):
    return format_version({"scenario": site.to_dict(), "quantities": {}})


LATER = {
    "sinks": lambda: site_with(radio=wsn.Radio([(0, 0), (90, 90)])),
    "batteries": lambda: site_with(radio=wsn.Radio((0, 0), initial_energy=[1, 2, 3])),
    "packets": lambda: site_with(radio=wsn.Radio((0, 0), packet_bits=80)),
    "connected": lambda: dataclasses.replace(site_with(), options={"connected": 2}),
    "allowed": lambda: site_with(allowed=SHAPES[1:]),
    "spacing": lambda: site_with(min_spacing=3),
    "points": lambda: site_with(demand=wsn.Demand([(1, 2), (3, 1 / 7)], [0.1, 5])),
    "shapes": lambda: site_with(demand=wsn.Demand(SHAPES, [1, 2, 1 / 3])),
    "terrain": lambda: site_with(hills(sensor_height=[9, 4, 4], target_height=1)),
}


@pytest.mark.parametrize("name", LATER)
def test_what_the_release_lacks_is_stored_whole_in_format_two(name):
    site = LATER[name]()
    assert (version(site), version(site_with())) == (2, 1)
    read = again(site)
    assert read.to_dict() == site.to_dict()
    one, other = site.scenario, read.scenario
    assert (one.radio, one.allowed) == (other.radio, other.allowed)
    assert one.min_spacing == other.min_spacing
    np.testing.assert_array_equal(one.masts, other.masts)
    if one.demand:
        np.testing.assert_array_equal(one.demand.geometry, other.demand.geometry)
        np.testing.assert_array_equal(one.demand.weights, other.demand.weights)
    if one.field.terrain:
        np.testing.assert_array_equal(other.field.terrain.heights, HEIGHTS)
    assert version(site.with_new(5)) == 2


def test_names_and_candidates_are_stored():
    scenario = site_with(new=0, demand=wsn.Demand([(1, 2), (3, 4)])).scenario
    offers = Candidates(np.array([(1.5, 2), (7, 8)]), 4.0, np.array([5, 6.0]))
    site = Site(scenario, ("old", "a", "b"), demand_names=("x", "y"), candidates=offers)
    read = again(site).with_new(0)
    assert (read.ids, read.demand_names, version(site)) == (("old", "a", "b"), ("x", "y"), 2)
    np.testing.assert_equal(tuple(read.candidates), tuple(offers))
    assert Site(scenario, candidates=offers).ids == ("1", "site-1", "site-2")


def test_new_sensors_take_the_last_mast_and_the_sink_keeps_its_height():
    site = site_with(hills(sensor_height=[4, 9, 9]))
    assert site.with_new(3).scenario.masts.tolist() == [4, 9, 9, 9]
    standing = site.with_new(0).scenario
    assert (standing.masts.tolist(), standing.field.terrain.sink_mast) == ([4], 9)


@settings(derandomize=True, max_examples=60)
@given(st.lists(st.floats() | st.integers(-(2**53), 2**53) | st.integers(-999, 999)), st.booleans())
def test_packing_loses_nothing(numbers, in_hundredths):
    values = np.array(numbers, float) / (100 if in_hundredths else 1)
    np.testing.assert_array_equal(unpack_numbers(pack_numbers(values)), values)


def test_large_sites_stay_small():
    rng = np.random.default_rng(0)
    demand = wsn.Demand(rng.random((100_000, 2)) * 90, rng.integers(1, 5000, 100_000))
    assert len(json.dumps(site_with(demand=demand).to_dict())) < 24 * len(demand)
    heights = 2000 + rng.integers(-20, 21, (500, 500)).cumsum(axis=1)
    assert len(json.dumps(pack_numbers(heights))) < 1.3 * heights.size


def test_an_array_that_is_longer_than_it_says_is_refused():
    with pytest.raises(ValueError, match="longer than it says"):
        unpack_numbers(pack_numbers(np.zeros(1000)) | {"shape": [3]})
