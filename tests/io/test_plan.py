import csv
import io
import json

import numpy as np
import pyproj
import pytest
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.results import plan
from pymoo_wsn.io.scenarios.site import Site

FIELD = wsn.Field.rectangle(1000, 1000)


def site(ids, start=((1, 2), (10, 10)), projection=None):
    scenario = wsn.Scenario(FIELD, wsn.Disc(5), start[:1], start[1:], new=1)
    return Site(scenario, ids, projection)


def plan_csv(site, x):
    return plan.plan_csv(site, site.scenario.encoding.layout(x))


def plan_geojson(site, x):
    return plan.plan_geojson(site, site.scenario.encoding.layout(x))


def test_one_row_per_sensor_with_its_id_intact():
    assert plan_csv(site(("007", "=A1", 'a,"b"')), np.array([13, 14, 0.1 + 0.2, -0.0])) == (
        "id,x,y,target_x,target_y,distance\n"
        "007,1.0,2.0,1.0,2.0,0.0\n"
        "'=A1,10.0,10.0,13.0,14.0,5.0\n"
        '"a,""b""",,,0.30000000000000004,0.0,0.0\n'
    )


def test_other_letters_get_a_byte_order_mark():
    assert plan_csv(site(("é", "b", "c")), np.zeros(4)).startswith("\ufeffid,")


def test_degrees_come_back_as_they_were_given_and_distances_are_metres():
    degrees = [(179.9991, -16.80012), (-179.99873, -16.8)]
    projection = Projection.around(degrees, "EPSG:4326")
    place = site(("007", "=A1", "c"), projection.from_input(degrees), projection)
    x = np.array([300.0, 400, 20, 30])
    rows = list(csv.DictReader(io.StringIO(plan_csv(place, x))))
    assert [(float(row["x"]), float(row["y"])) for row in rows[:2]] == degrees
    assert (rows[0]["target_x"], rows[0]["target_y"]) == ("179.9991", "-16.80012")
    *ends, distance = map(float, list(rows[1].values())[1:])
    assert distance == pytest.approx(pyproj.Geod(ellps="WGS84").inv(*ends)[2], abs=1e-3)

    features = json.loads(plan_geojson(place, x))["features"]
    assert [f["properties"]["id"] for f in features] == ["007", "=A1", "c"]
    assert [f["properties"]["kind"] for f in features] == ["stationary", "mobile", "new"]
    assert features[1]["geometry"]["coordinates"] == ends[2:]
    assert features[2]["properties"]["x"] is None


def test_geojson_is_in_degrees_when_the_input_is_a_map_grid():
    grid = [(500_000.0, 0.0), (500_010.0, 10.0)]
    place = site((), grid, Projection("EPSG:32631"))
    feature = json.loads(plan_geojson(place, np.ravel(grid)))["features"][0]
    assert feature["geometry"]["coordinates"] == pytest.approx([3, 0], abs=1e-9)
    assert feature["properties"]["target_x"] == 500_000


@pytest.mark.parametrize("size", [2, 10, 300])
def test_rounded_waypoints_stay_out_of_the_walls(size):
    wall = shapely.affinity.scale(shapely.Point(0.5, 0.5).buffer(0.3, 8), size, size, origin=(0, 0))
    starts = size * np.column_stack([np.full(9, 0.05), np.linspace(0.3, 0.7, 9)])
    scenario = wsn.Scenario(wsn.Field.rectangle(size, size, walls=wall), wsn.Disc(1), mobile=starts)
    site = Site(scenario, projection=Projection("EPSG:4326", (14.4, 50.1)))
    table = plan.waypoints_table(site, scenario.encoding.layout(size - starts))
    assert len(table) > 4 * len(starts)
    for _, rows in table.groupby("id"):
        path = shapely.LineString(site.projection.from_input(rows[["x", "y"]].to_numpy()))
        assert not path.intersects(wall)


def test_a_move_that_is_not_counted_has_no_waypoints():
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(1), mobile=[(1, 1), (5, 5)])
    layout = scenario.encoding.layout([1, 1 + 1e-6, 5, 8])
    assert plan.waypoints_table(Site(scenario), layout)["id"].tolist() == ["2", "2"]
