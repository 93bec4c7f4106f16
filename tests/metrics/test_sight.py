import math

import naive
import numpy as np
import pytest
import shapely
import shapes
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import LineString, box
from shapely.affinity import translate

import pymoo_wsn as wsn
from pymoo_wsn.metrics.coverage import coverage_metric
from pymoo_wsn.metrics.walls import Sightlines

# Whole numbers make walls touch, overlap and line up with each other, the sensors and the edge.
whole = st.integers(0, 10)
corners = st.tuples(whole, whole)
lines = st.lists(corners, min_size=2, max_size=3, unique=True).map(LineString)
blocks = st.builds(
    lambda at, w, h: box(*at, at[0] + w, at[1] + h), corners, *[st.integers(1, 3)] * 2
)
triangles = st.lists(corners, min_size=3, max_size=3).map(shapely.Polygon).filter(lambda t: t.area)
walls = st.lists(lines | blocks | triangles.filter(lambda t: t.area < 15), max_size=6)
halves = st.integers(0, 20).map(lambda n: n / 2)
beside = st.builds(lambda n, by: n + by, whole, st.sampled_from([-1e-4, 1e-4]))
coordinates = whole | halves | beside | st.integers(0, 10**6).map(lambda n: n / 10**5)
poses = st.tuples(
    coordinates,
    coordinates,
    st.sampled_from([2, 3, 5, 15]),
    st.integers(0, 7).map(lambda n: 45 * n),
)
angles = st.sampled_from([360, 360, 45, 90, 180, 270])


def field_of(outline, walls, preferred=()):
    try:
        return wsn.Field(outline, preferred, walls=walls)
    except ValueError:
        assume(False)


def metric_of(field, poses, angle=360, k=1, grid=None):
    x, y, radii, headings = np.array(poses, float).T
    scenario = wsn.Scenario(field, wsn.Sector(radii, angle), new=len(x), k=k)
    return coverage_metric(scenario, grid), np.append(np.column_stack([x, y]), headings)


def true_shapes(walls, poses, angle):
    blind = shapely.GeometryCollection(walls)
    return [
        naive.seen_shape(np.array([x, y]), radius, walls, angle, heading)
        for x, y, radius, heading in poses
        if not shapely.dwithin(blind, shapely.Point(x, y), 1e-12)
    ]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.sampled_from(shapes.ALL[:4]),
    walls,
    st.lists(poses, min_size=2, max_size=5),
    angles,
    st.integers(1, 2),
    st.booleans(),
)
def test_area_is_shapelys(outline, walls, poses, angle, k, twins):
    poses = poses + poses[:1] * twins
    preferred = box(2, 1, 5, 4)
    field = field_of(outline, walls, [(preferred, 3)])
    metric, x = metric_of(field, poses, angle, k)
    seen, extra = true_shapes(walls, poses, angle), naive.areas_of(preferred & field.polygon)
    area = naive.k_seen_area(field.polygon, seen, k) + 2 * naive.k_seen_area(extra, seen, k)
    assert metric.values(x)[0] == pytest.approx(area / (field.area + 2 * extra.area), abs=5e-6)


TOWN = [
    box(1, 1, 3, 3),
    box(3, 2, 4, 5),
    shapely.Polygon([(6, 6), (9, 7), (7, 9)]),
    LineString([(5, 0), (5, 3), (8, 3.5)]),
    LineString([(0, 7), (4, 7.5)]),
    LineString([(2, 6), (2.5, 9)]),
]


def random_poses(seed, count=9):
    rng = np.random.default_rng(seed)
    return rng.uniform((0, 0, 2, 0), (10, 10, 5, 360), (count, 4))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("angle", "k"), [(360, 1), (360, 2), (70, 1), (250, 2)])
def test_gradient_is_that_of_finite_differences(angle, k, seed):
    field = wsn.Field(shapes.FLOWER, [(box(2, 1, 6, 6), 2.5)], walls=TOWN)
    metric, x = metric_of(field, random_poses(seed), angle, k)
    expected = naive.finite_differences(lambda x: metric.values(x)[0], x, 1e-5)
    assert np.abs(expected).max() > 1e-3
    assert metric.with_gradient(x)[1] == pytest.approx(expected, abs=1e-6)


def test_map_sized_coordinates_lose_nothing():
    poses, offset = random_poses(1), (500_000, 6_200_000)
    near, x = metric_of(wsn.Field(shapes.ELL, walls=TOWN), poses, 120)
    field = wsn.Field(translate(shapes.ELL, *offset), walls=[translate(w, *offset) for w in TOWN])
    far, moved = metric_of(field, poses + np.append(offset, (0, 0)), 120)
    assert far.values(moved) == pytest.approx(near.values(x), abs=1e-7)


def test_a_crowd_without_walls_is_the_area_of_its_discs():
    poses = random_poses(2, 300) * (1, 1, 0.25, 1)
    metric, x = metric_of(wsn.Field(shapes.RING), poses, k=3)
    discs = wsn.Scenario(wsn.Field(shapes.RING), wsn.Disc(poses[:, 2]), new=300, k=3)
    assert metric.values(x) == pytest.approx(coverage_metric(discs).values(x[:600]), abs=1e-7)


def test_a_wall_hides_a_segment_of_the_disc():
    field = wsn.Field.rectangle(10, 10, walls=LineString([(6, 0), (6, 10)]))
    problem = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(2), new=1))
    hidden = 4 * math.acos(0.5) - math.sqrt(3)
    assert problem.measure([5, 5]).coverage[0] == pytest.approx((4 * math.pi - hidden) / 100)


def test_a_room_seen_from_its_corner_is_all_seen():
    field = wsn.Field.rectangle(10, 10, walls=shapes.SQUARE.exterior)
    scenario = wsn.Scenario(field, wsn.Sector(15, 91, 45), new=1)
    problem = wsn.DeploymentProblem(scenario)
    assert problem.measure(problem.repair([0, 0])).coverage[0] == pytest.approx(1, abs=5e-5)
    discs = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(15), new=1))
    assert discs.measure(discs.repair([0, 0])).coverage[0] == 1


def test_holes_and_the_edge_stay_transparent():
    field = wsn.Field(shapes.RING, walls=LineString([(9, 9), (10, 10)]))
    scenario = wsn.Scenario(field, wsn.Disc([30, 1]), [(-1, -1)], new=1)
    assert wsn.DeploymentProblem(scenario).measure([1, 1]).coverage[0] == 1


@pytest.mark.parametrize("grid", [None, 0.1])
def test_gains_are_the_differences_of_whole_scores(grid):
    metric, x = metric_of(wsn.Field(shapes.SQUARE, walls=TOWN), random_poses(3), 140, 2, grid)
    spots = random_poses(4)[:, :2]
    moved = np.tile(x, (len(spots), 1))
    moved[:, 4:6] = spots
    expected = metric.values(moved) - metric.values(x)
    assert metric.gains(x, 2, spots) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("angle", [360, 100])
def test_drawn_shapes_are_shapelys(angle):
    poses = random_poses(5)
    metric, x = metric_of(wsn.Field(shapes.SQUARE, walls=TOWN), poses, angle)
    drawn = Sightlines(metric.scenario).seen_shapes(metric.scenario.encoding.layout(x), 128)
    for shape, pose in zip(drawn, poses, strict=True):
        true = shapely.union_all(true_shapes(TOWN, [pose], angle))
        assert ((shape ^ true) & shapes.SQUARE).area < 2e-3


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize(
    ("sensing", "chance"),
    [
        (wsn.Disc(4), lambda dx, dy: np.hypot(dx, dy) <= 4),
        (wsn.Square(3), lambda dx, dy: np.maximum(abs(dx), abs(dy)) <= 3),
        (wsn.Sector(5, 180, 90), lambda dx, dy: (np.hypot(dx, dy) <= 5) & (dx > 0)),
        (
            wsn.Elfes(5, 1, 0.3, threshold=0.6),
            lambda dx, dy: np.exp(-0.3 * (np.hypot(dx, dy) - 1).clip(0)) * (np.hypot(dx, dy) <= 5),
        ),
    ],
)
def test_walls_block_every_model_on_its_raster(sensing, chance, k):
    field = wsn.Field(shapes.SQUARE, walls=TOWN)
    points = np.array([(0.51, 0.43), (4.52, 5.71), (6.13, 1.27), (1.1, 8.33), (9.4, 4.87)])
    scenario = wsn.Scenario(field, sensing, points[:2], new=3, k=k)
    cells = naive.cell_centres(field.polygon, 0.31)
    chances = np.array([chance(*(cells - p).T) * naive.in_sight(p, cells, TOWN) for p in points])
    expected = np.mean([naive.chance_of_at_least(each, k) >= 0.6 for each in chances.T])
    assert coverage_metric(scenario, 0.31).values(points[2:].ravel())[0] == pytest.approx(expected)
