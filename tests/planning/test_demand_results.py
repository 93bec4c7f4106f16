import pandas as pd
import pytest
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.cli import summary
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.planning.assessment import assess_result, assess_site

FIELD = wsn.Field.rectangle(100, 20)
POINTS = wsn.Demand([(10, 10), (14, 10), (50, 10), (90, 10), (300, 10)], [4, 3, 5, 1, 2])
NAMES = ("a", "b", "=c", "d", "far")


def site(demand=POINTS, names=NAMES, **sensors):
    return Site(wsn.Scenario(FIELD, wsn.Disc(5), demand=demand, **sensors), demand_names=names)


def test_what_stays_uncovered_is_listed_by_name_and_follows_pick(tmp_path):
    result = wsn.optimize_site(site(mobile=[(90, 10)]), evaluations=400)
    result.pick(min_coverage=7 / 15).save(tmp_path)
    table = pd.read_csv(tmp_path / "uncovered.csv")
    assert table[["name", "weight", "in_reach", "x"]].to_numpy().tolist() == [
        ["'=c", 5, True, 50],
        ["far", 2, False, 300],
        ["d", 1, True, 90],
    ]
    still = wsn.read_result(tmp_path).pick(max_movement=0)
    still.save()
    assert pd.read_csv(tmp_path / "uncovered.csv").name.tolist() == ["'=c", "a", "b", "far"]
    lines = summary.of_plan(still, assess_result(still))
    assert "Uncovered      4 of 5 items, weight 14 of 15; most at =c, a, b" in lines
    assert "Out of reach   1 item, in every solution" in lines


def test_a_line_that_is_partly_covered_counts_by_its_rest():
    road = wsn.Demand([shapely.LineString([(0, 10), (40, 10)]), shapely.Point(20, 12)], [8, 1])
    facts = assess_site(site(road, ("road", "hut"), stationary=[(20, 10)]))[0]["demand"]
    assert facts["most_uncovered"] == ["road"]
    assert facts["uncovered_weight"] == pytest.approx(8 * 30 / 40)


def test_the_fewest_sensors_for_a_demand():
    assert wsn.fewest_sensors(site(new=1), 12 / 15, evaluations=400).count == 2
    within = wsn.Demand(POINTS.geometry[:4], [0.1, 0.2, 0.3, 0.7])
    result = wsn.optimize_site(site(within, (), new=1), add="auto", min_coverage=1, evaluations=400)
    assert (result.sizing.count, result.met, len(result.uncovered)) == (3, True, 0)


def test_demand_out_of_reach_is_not_blamed_on_the_number_of_sensors():
    with pytest.raises(ValueError, match=r"No number of sensors .* 86\.7 % of the demand"):
        wsn.fewest_sensors(site(new=1), 0.9)
