import math

import pytest

from pymoo_wsn import Disc, Field, Radio, Scenario
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.planning.plan_making import make_plan
from pymoo_wsn.planning.search import Control, Search
from pymoo_wsn.planning.sizing import size_network

SEARCH = Search(evaluations=2000)


def site(radius, target, connected=False, **scenario):
    square = Scenario(Field.rectangle(1, 1), Disc(radius), **{"new": 3} | scenario)
    return Site(square, options={"min_coverage": target, "connected": connected})


def test_it_finds_the_four_discs_that_cover_a_square():
    # Four discs cover the unit square from radius 0.354, three only from 0.504.
    sizing = size_network(site(0.37, 0.9999), SEARCH, Control())
    assert (sizing.count, sizing.lower_bound) == (4, 3)
    curve = sizing.curve
    assert list(curve["new"]) == [1, 2, 3, 4]
    assert curve["coverage"][0] == pytest.approx(math.pi * 0.37**2)
    assert (curve["coverage"] <= curve["bound"]).all()


def test_the_count_below_the_answer_was_tried_and_fell_short():
    sizing = size_network(site(0.13, 0.97), SEARCH, Control())
    assert sizing.count > sizing.lower_bound + 1
    assert sizing.trials[sizing.count - 1].coverage < 0.97 <= sizing.trials[sizing.count].coverage


def test_no_count_below_k_is_tried():
    sizing = size_network(site(2, 0.9, k=3), SEARCH, Control())
    assert list(sizing.trials) == [3]


def test_a_relay_is_added_to_covering_sensors_that_are_not_connected():
    apart = site(2, 0.9, True, stationary=[(0, 0), (1, 0)], radio=Radio(None, range=0.7))
    sizing = size_network(apart, SEARCH, Control())
    assert (sizing.count, sizing.trials[0].coverage) == (1, 1)


def test_stopping_keeps_the_one_count_that_was_tried():
    control = Control()
    control.stop()
    result = make_plan(site(0.13, 0.97), SEARCH, control, auto=True)
    assert list(result.sizing.trials) == [20]
    assert not result.met and "interrupted" in result.notes[0]


def test_a_count_past_the_limit_is_refused_without_a_search():
    with pytest.raises(ValueError, match="more than 20,000 new sensors"):
        size_network(site(0.001, 0.9), SEARCH, Control())
