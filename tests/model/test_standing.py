import dataclasses

import numpy as np
import pytest
import shapely
from shapely import LineString, Point, box

import pymoo_wsn as wsn
from pymoo_wsn.metrics.travel import move_paths

HOUSE = box(4, 4, 6, 6)
ROAD = LineString([(1, -2), (1, 5), (3, 9)])
YARD = box(7, 7, 12, 9)


def scenario_of(allowed, walls=None, **options):
    field = wsn.Field.rectangle(10, 10, walls=walls)
    return wsn.Scenario(field, wsn.Disc(2), allowed=allowed, **(options or {"new": 3}))


@pytest.mark.parametrize("shift", [(0, 0), (5e5, 5.5e6)])
@pytest.mark.parametrize("allowed", [[ROAD], [YARD], [ROAD, YARD], [LineString([(0, 3), (9, 3)])]])
def test_repair_and_the_constraint_go_by_the_nearest_allowed_point(allowed, shift):
    outline, *allowed = shapely.transform([box(0, 0, 10, 10), *allowed], lambda xy: xy + shift)
    scenario = wsn.Scenario(wsn.Field(outline), wsn.Disc(2), new=1, allowed=allowed)
    problem, places = wsn.DeploymentProblem(scenario), shapely.union_all(allowed)
    X = np.random.default_rng(0).uniform(-5, 15, (300, 2)) + shift
    nearest = shapely.shortest_line(places, shapely.points(X))
    repaired = problem.repair(X)
    assert repaired == pytest.approx(shapely.get_coordinates(nearest)[::2], abs=1e-6, rel=0)
    assert problem.score(X)[1][:, 0] == pytest.approx(shapely.length(nearest) / 2, abs=1e-6)
    assert (problem.repair(repaired) == repaired).all()
    drawn = problem.random_points(300, np.random.default_rng(0))
    assert not problem.score(np.vstack([repaired, drawn, problem.start]))[1].any()
    assert (*problem.xl, *problem.xu) == places.bounds


def test_random_points_count_a_line_as_one_radius_wide():
    problem = wsn.DeploymentProblem(scenario_of([YARD, LineString([(0, 0), (0, 15)])]))
    points = problem.random_points(4000, np.random.default_rng(0))
    assert (points[:2000, 0] == 0).mean() == pytest.approx(30 / 40, abs=0.03)
    assert points[points[:, 0] == 0, 1].mean() == pytest.approx(7.5, abs=0.3)


def test_a_place_on_a_wall_stands_for_its_faces():
    assert scenario_of(HOUSE, HOUSE).standing_area.length == pytest.approx(8, abs=0.01)
    fence = LineString([(2, 2), (8, 2)])
    assert scenario_of(fence, fence).standing_area.length == pytest.approx(12, abs=0.01)
    assert not scenario_of(HOUSE, HOUSE).standing_area.intersects(HOUSE)
    crossing = scenario_of(LineString([(0, 5), (10, 5)]), HOUSE).standing_area
    assert crossing.bounds == (0, 5, 10, 5)
    assert crossing.length == pytest.approx(8, abs=0.01)
    around = scenario_of(box(3, 3, 7, 7), HOUSE).standing
    assert around.lines.is_empty
    assert around.area.area == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize(
    ("allowed", "message"),
    [
        ([], "allowed is empty"),
        (Point(1, 1), "allowed is a Point; give Shapely lines or polygons"),
        ([ROAD, (1, 1)], r"allowed\[1\] is a tuple"),
        (shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), "allowed is not a valid polygon"),
        ([ROAD, box(4.5, 4.5, 5.5, 5.5)], r"at \(5.0, 5.0\) lies inside a solid wall"),
        (box(1e6, 1e6, 2e6, 2e6), "all lie out of sensing range of the field"),
    ],
)
def test_bad_places_are_refused(allowed, message):
    with pytest.raises(ValueError, match=message):
        scenario_of(allowed, HOUSE)


def test_max_move_is_checked_against_the_allowed_places():
    with pytest.raises(ValueError, match=r"mobile\[0\].* 4 m outside the allowed places"):
        scenario_of(ROAD, mobile=[(5, 1)], max_move=3)
    scenario = scenario_of(ROAD, mobile=[(5, 1)], max_move=5)
    assert wsn.DeploymentProblem(scenario).repair([0, 9]) == pytest.approx([1, 4])
    assert dataclasses.replace(scenario, new=1).allowed == (ROAD,)


def test_a_sensor_starts_at_the_allowed_point_with_the_shortest_way():
    wall, road = LineString([(3, 0), (3, 6)]), LineString([(2, 0), (2, 9)])
    problem = wsn.DeploymentProblem(scenario_of(road, wall, mobile=[(6, 2)], max_move=6.5))
    assert problem.start == pytest.approx([2, 6], abs=1e-5)
    assert problem.measure(problem.start).movement[0] == pytest.approx(6, abs=1e-5)
    with pytest.raises(ValueError, match="has to go 6 m"):
        wsn.DeploymentProblem(scenario_of(road, wall, mobile=[(6, 2)], max_move=5))


def test_a_way_leaves_the_field_only_over_allowed_places():
    spur, island = LineString([(9, 5), (13, 5), (13, 8)]), box(11, 0, 12, 1)
    scenario = scenario_of([spur, island], HOUSE, mobile=[(7, 1)], new=1)
    path = move_paths(scenario, [13, 8, 11, 0])[0]
    assert path.round(4).tolist() == [[7, 1], [10, 5], [13, 5], [13, 8]]
    repaired = wsn.DeploymentProblem(scenario).repair([11.5, 0.5, 11.5, 0.5])
    assert repaired == pytest.approx([11.5, 5, 11.5, 0.5])
    with pytest.raises(ValueError, match=r"mobile\[0\].*has no way.*travel='straight'"):
        wsn.DeploymentProblem(scenario_of(island, HOUSE, mobile=[(7, 1)]))


def test_a_wall_outside_the_field_hides_it_from_an_allowed_place():
    scenario = scenario_of(
        Point(-1.5, 5).buffer(0.1), LineString([(0, 12), (-1, 12), (-1, 0)]) | HOUSE, new=1
    )
    assert wsn.DeploymentProblem(scenario).measure([-1.5, 5]).coverage[0] == 0


def test_the_bound_knows_what_is_out_of_reach():
    scenario = scenario_of(LineString([(0, 0), (10, 0)]), new=40)
    assert 0.2 <= wsn.coverage_bound(scenario) < 0.204


@pytest.mark.parametrize("option", [{"allowed": ROAD}, {"min_spacing": 1}])
def test_events_refuse_both_by_name(option):
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(2), mobile=[(1, 1)], **option)
    with pytest.raises(ValueError, match=f"take no {next(iter(option))}"):
        wsn.EventCoverageProblem(scenario, [(7, 7)])


@pytest.mark.parametrize("turn", range(5, 90, 12))
def test_a_start_at_the_end_of_a_line_is_within_the_bounds(turn):
    outline, wall, spur = (
        shapely.affinity.rotate(shape, turn, (0, 0))
        for shape in (box(0, 0, 8, 8), box(1, 1, 2, 2), LineString([(6, 2), (3, 4)]))
    )
    homes = shapely.get_coordinates(outline.buffer(-0.3))
    scenario = wsn.Scenario(wsn.Field(outline, walls=wall), wsn.Disc(2), mobile=homes, allowed=spur)
    problem = wsn.DeploymentProblem(scenario)
    assert ((problem.xl <= problem.start) & (problem.start <= problem.xu)).all()


def test_a_roof_outside_the_field_does_not_trap_a_sensor_that_comes_in():
    shed = box(-4, 4, -3, 6)
    scenario = scenario_of([shed, HOUSE], [shed, HOUSE], mobile=[(-2.5, 5)])
    assert wsn.DeploymentProblem(scenario).start == pytest.approx([4, 5], abs=1e-3)
