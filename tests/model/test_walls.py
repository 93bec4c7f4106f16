import math
import pickle

import numpy as np
import pytest
import shapely
from shapely import LineString, box

import pymoo_wsn as wsn

HOUSES = [box(2, 2, 4, 4), box(4, 2, 6, 4), box(5, 3, 7, 5)]
FENCE = LineString([(0, 8), (10, 8)])
FIELD = wsn.Field.rectangle(10, 10, walls=[*HOUSES, FENCE])


def test_solid_walls_are_cut_out_once_though_they_overlap():
    assert FIELD.area == 100 - 11
    assert pickle.loads(pickle.dumps(FIELD)).ground.outline.area == 100
    assert wsn.Field(FIELD.ground.outline, walls=FIELD.walls) == FIELD


@pytest.mark.parametrize(
    ("walls", "message"),
    [
        (box(20, 20, 30, 30), "all miss the field"),
        (box(-1, -1, 11, 11), "fill the whole field"),
        ([FENCE, shapely.Point(1, 1)], r"walls\[1\] is a Point"),
        ([(0, 0), (5, 5)], r"walls\[0\] is a tuple"),
        ("walls.dxf", "walls is a str"),
        (LineString([(1, 1), (1, 1)]), "has no length"),
        (LineString([(1, 1), (1, math.inf)]), "give finite metres"),
        (shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), "not a valid polygon"),
        (LineString(np.linspace((0, 0), (9, 9), 200_001)), "past the limit of 200,000"),
    ],
)
def test_bad_walls_are_refused(walls, message):
    with pytest.raises(ValueError, match=message):
        wsn.Field.rectangle(10, 10, walls=walls)


def test_a_sensor_in_a_building_is_set_outside_its_nearest_free_face():
    with pytest.warns(UserWarning, match=r"stationary\[1\] is in or on a wall, and was set 0.6 m"):
        scenario = wsn.Scenario(FIELD, wsn.Disc(3), [(1, 1), (3.9, 2.6)])
    assert scenario.stationary == pytest.approx(np.array([(1, 1), (3.9, 2)]), abs=1e-3)
    assert not FIELD.ground.solid.intersects(shapely.Point(scenario.stationary[1]))


def test_a_sensor_on_a_wall_along_the_edge_is_set_inside_the_field():
    field = wsn.Field.rectangle(10, 10, walls=box(0, 0, 10, 10).exterior)
    with pytest.warns(UserWarning, match="So were 3 more"):
        scenario = wsn.Scenario(field, wsn.Disc(3), mobile=[(0, 5), (10, 5), (5, 0), (10, 10)])
    assert shapely.contains_xy(field.polygon, *scenario.mobile.T).all()


def test_repair_keeps_sensors_off_the_walls_and_wraps_headings():
    problem = wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Sector(3, 90), new=3))
    x = np.array([3, 3, 5, 8, 1, 1, -1, 361, 20])
    assert problem.evaluate(x)[1][0] > 0
    repaired = problem.repair(x)
    assert problem.evaluate(repaired)[1][0] == 0
    assert not shapely.intersects(
        shapely.multipoints(repaired[:6].reshape(3, 2)), FIELD.walls
    ).any()
    assert repaired[4:].tolist() == [1, 1, 359, 1, 20]


@pytest.mark.parametrize("angle", [0, -90, 360.5])
def test_an_angle_outside_a_turn_is_refused(angle):
    with pytest.raises(ValueError, match="above 0 and at most 360"):
        wsn.Sector(5, angle)


def test_free_headings_follow_the_positions_in_sensor_order():
    sensing = wsn.Sector(5, 90, [math.nan, -90, math.nan, 30, math.nan])
    scenario = wsn.Scenario(FIELD, sensing, [(1, 1), (9, 9)], [(1, 9)], new=2)
    x = np.array([1, 7, 8, 1, 9, 1, 10, 20, 40.0])
    assert scenario.encoding.layout(x).headings.tolist() == [10, 270, 20, 30, 40]
    assert wsn.DeploymentProblem(scenario).xu[-3:].tolist() == [360] * 3
    swapped = scenario.encoding.permuted(x, np.array([2, 1, 0]))
    assert swapped.tolist() == [9, 1, 8, 1, 1, 7, 10, 40, 20]
    with pytest.raises(ValueError, match="heading has 5 values for 2 sensors"):
        wsn.Scenario(FIELD, sensing, new=2)


def test_the_warning_for_sites_in_a_wall_names_the_callers_line():
    with pytest.warns(UserWarning, match=r"sites\[1\] is in .* So was one more") as warned:
        wsn.SiteSelectionProblem(wsn.Scenario(FIELD, wsn.Disc(3)), [(3.9, 2.1), (3.9, 2.6)])
    assert [warning.filename for warning in warned] == [__file__]
