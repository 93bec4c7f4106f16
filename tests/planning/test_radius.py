import math

import numpy as np
import pandas as pd
import pytest
import shapely
import shapes

import pymoo_wsn as wsn
from pymoo_wsn.metrics.covering import covering_radius, hexagon_bound
from pymoo_wsn.planning.search import Control

UNIT = wsn.Field.rectangle(1, 1)


@pytest.mark.parametrize("shape", shapes.ALL[:5])
@pytest.mark.parametrize("count", [1, 2, 9])
def test_the_covering_radius_is_the_farthest_of_dense_samples(shape, count):
    centres = np.random.default_rng(count).uniform(-1, 11, (count, 2))
    inside = np.mgrid[-1:11:0.02, -1:11:0.02].reshape(2, -1).T
    edge = shapely.get_coordinates(shapely.segmentize(shape, 0.02))
    samples = np.vstack([inside[shapely.contains_xy(shape, *inside.T)], edge])
    farthest = np.linalg.norm(samples[:, None] - centres, axis=2).min(axis=1).max()
    assert farthest - 1e-9 <= covering_radius(shape, centres) < farthest + 0.02


@pytest.mark.parametrize(("count", "radius"), [(2, math.sqrt(5) / 4), (7, 1 / (1 + math.sqrt(7)))])
def test_the_proven_coverings_of_a_square_are_found(count, radius):
    found = wsn.smallest_radius(wsn.Scenario(UNIT, wsn.Disc(1), new=count), evaluations=3000)
    assert found.radius == pytest.approx(radius, rel=1e-4)
    assert found.lower_bound < radius <= found.radius
    assert found.coverage == 1


def test_searches_that_fail_by_a_hair_get_no_longer_budget():
    control = Control()
    found = wsn.smallest_radius(field="1x1", add=2, progress=control)
    assert found.radius == pytest.approx(math.sqrt(5) / 4, rel=1e-5)
    assert control.evaluations <= 6 * (8000 + 10 * 250)


def test_a_share_of_the_field_takes_the_radius_of_its_area():
    found = wsn.smallest_radius(wsn.Scenario(UNIT, wsn.Disc(1), new=4), 0.5, evaluations=500)
    assert found.radius == pytest.approx(math.sqrt(0.5 / 4 / math.pi), rel=1e-5)
    assert found.coverage >= 0.5


def test_sensors_that_cannot_move_need_the_farthest_corner():
    found = wsn.smallest_radius(wsn.Scenario(UNIT, wsn.Disc(1), [(0.25, 0)]))
    assert found.radius == pytest.approx(1.25)


def test_a_site_needs_no_radius_to_have_its_least_one_found():
    nodes = pd.DataFrame({"x": [0], "y": [0], "mobile": [False]})
    assert wsn.smallest_radius(nodes, field="3x4").radius == pytest.approx(5)
    road = shapely.LineString([(0, 0), (10, 0)])
    found = wsn.smallest_radius(demand=[(5, 6)], sites=road, add=1, evaluations=300)
    assert found.radius == pytest.approx(6, rel=1e-2)


def test_the_least_radius_is_refused_where_it_would_answer_another_question():
    with pytest.raises(ValueError, match="default field grows with the radius"):
        wsn.smallest_radius(stationary=[(0, 0), (30, 40)])
    with pytest.raises(ValueError, match="leave out --connected"):
        wsn.smallest_radius(field="9x9", stationary=[(0, 0), (9, 9)], radio_range=2, connected=True)
    with pytest.raises(ValueError, match="does not apply to candidate sites"):
        wsn.smallest_radius(field="9x9", radius=1, stationary=[(0, 0)], sites=[(5, 5)])


def test_what_walls_hide_is_refused():
    field = wsn.Field.rectangle(1, 1, walls=shapely.LineString([(0.5, 0), (0.5, 1)]))
    with pytest.raises(ValueError, match="No radius reaches a coverage of 1: at most 0.5"):
        wsn.smallest_radius(wsn.Scenario(field, wsn.Disc(1), [(0.25, 0.5)]))
    with pytest.raises(ValueError, match="of one radius"):
        wsn.smallest_radius(wsn.Scenario(UNIT, wsn.Disc([1, 2]), new=2))


@pytest.mark.parametrize("radius", [0.5, 0.9, 0.95, 1.1])
def test_the_hexagon_bound_is_reached_by_one_disc_in_a_hexagon(radius):
    turns = np.arange(6) * math.pi / 3
    hexagon = shapely.Polygon(np.column_stack([np.cos(turns), np.sin(turns)]))
    covered = hexagon & shapely.Point(0, 0).buffer(radius, quad_segs=1024)
    scenario = wsn.Scenario(wsn.Field(hexagon), wsn.Disc(radius), new=1)
    assert wsn.coverage_bound(scenario) == pytest.approx(covered.area / hexagon.area, abs=1e-6)


def test_the_hexagon_bound_is_used_only_where_it_holds():
    radius = math.sqrt(1.1 / 1000 / math.pi)
    assert hexagon_bound(UNIT.polygon, 1000, radius) == pytest.approx(0.9910, abs=5e-5)
    # One disc covers all of a disc, and two cover two squares that a convex field would not allow.
    assert hexagon_bound(shapely.Point(0, 0).buffer(1), 1, 1) == 1
    assert hexagon_bound(shapes.ELL, 3, 3) == 1
    preferred = wsn.Field.rectangle(1, 1, [(shapely.box(0.4, 0.4, 0.6, 0.6), 1000)])
    assert wsn.coverage_bound(wsn.Scenario(preferred, wsn.Disc(0.15), new=1)) > 0.97
