import naive
import naive_demand
import naive_terrain
import numpy as np
import pytest
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.metrics.coverage import coverage_metric, surrogate_metric

WALLS = [shapely.box(12, 8, 18, 13), shapely.LineString([(25, 3), (27, 22), (33, 25)])]
RADII = np.array([9, 12, 7, 11, 8.0])
MODELS = {
    "disc": wsn.Disc(RADII),
    "square": wsn.Square(RADII),
    "sector": wsn.Sector(RADII, 110, [np.nan, 40, np.nan, np.nan, 300]),
}


def problem_of(items, sensing, weights=None, walls=None, grid=None, **sensors):
    field = wsn.Field.rectangle(40, 30, walls=walls)
    scenario = wsn.Scenario(field, sensing, demand=wsn.Demand(items, weights), **sensors)
    return wsn.DeploymentProblem(scenario, "coverage", grid=grid)


def random_case(seed, sensing, walls=None, k=1, kept=slice(None)):
    rng = np.random.default_rng(seed)
    items = naive_demand.mixed_items(rng)[kept]
    weights = rng.random(len(items)) * (1 + 9 * shapely.get_dimensions(items))
    problem = problem_of(items, sensing, weights, walls, stationary=[(-2, 9), (20, 18)], new=3, k=k)
    return problem, problem.repair(rng.uniform(problem.xl, problem.xu)), items, weights


def shapely_shares(problem, x, items):
    scenario = problem.scenario
    layout, sensing = problem.encoding.layout(x), scenario.sensing
    view = sensing.field_of_view, layout.headings, not sensing.is_round
    shapes = naive_demand.footprints(layout.positions, RADII, scenario.field.walls or (), *view)
    return naive_demand.item_shares(items, shapes, scenario.k)


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("walls", [None, WALLS], ids=["open", "walls"])
@pytest.mark.parametrize("model", MODELS)
def test_mixed_demand_matches_shapely(model, walls, k):
    for seed in range(3):
        problem, x, items, weights = random_case(seed, MODELS[model], walls, k)
        shares = shapely_shares(problem, x, items)
        assert problem.coverage_is_exact == (model != "square" or not walls)
        error = 2e-5 if problem.coverage_is_exact else 0.01
        assert problem.demand_covered(x) == pytest.approx(shares, abs=error)
        covered = problem.measure(x, exact=True).coverage[0]
        assert covered == pytest.approx(np.average(shares, weights=weights), abs=error)
        assert covered <= problem.coverage_bound()
        assert (problem.demand_reachable() >= shares - error).all()


@pytest.mark.parametrize("walls", [None, WALLS], ids=["open", "walls"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kept", [slice(26, 28), slice(26), slice(None)], ids=str)
def test_gradients_match_finite_differences(model, walls, kept):
    for seed, k in [(3, 1), (4, 1), (5, 2)]:
        problem, x, *_ = random_case(seed, MODELS[model], walls, k, kept)
        metric = surrogate_metric(problem.scenario)
        slopes = naive.finite_differences(lambda x, m=metric: m.with_gradient(x)[0], x, 1e-5)
        assert metric.with_gradient(x)[1] == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize(("threshold", "k"), [(None, 1), (0.6, 1), (0.6, 2)])
def test_the_surrogate_for_chances_has_its_gradient(threshold, k):
    problem, x, *_ = random_case(1, wsn.Elfes(14, 4, 0.1, threshold=threshold), k=k)
    metric = surrogate_metric(problem.scenario)
    slopes = naive.finite_differences(lambda x: metric.with_gradient(x)[0], x)
    assert np.abs(slopes).max() > 1e-3
    assert metric.with_gradient(x)[1] == pytest.approx(slopes, abs=1e-5)


@pytest.mark.parametrize("sensing", [*MODELS.values(), wsn.Probabilistic(RADII, 3)], ids=str)
def test_gains_are_differences_of_values(sensing):
    problem, x, *_ = random_case(6, sensing, WALLS, k=2)
    metric, spots = coverage_metric(problem.scenario), np.array([(5.0, 9), (22, 20), (38, 2)])
    X = np.tile(x, (3, 1))
    X[:, 2:4] = spots
    assert metric.gains(x, 1, spots) == pytest.approx(metric.values(X) - metric.values(x), abs=1e-7)


@pytest.mark.parametrize(("threshold", "k"), [(None, 1), (None, 2), (0.5, 1), (0.5, 2)])
def test_chances_are_exact_at_points(threshold, k):
    rng = np.random.default_rng(0)
    points, places = rng.uniform(0, 30, (80, 2)), np.array([(9.0, 9), (20, 15), (14, 20), (5, 16)])
    problem = problem_of(points, wsn.Probabilistic(11, 7, threshold), None, WALLS, new=4, k=k)
    seen = np.array([naive.in_sight(place, points, WALLS) for place in places]).T
    distances = np.linalg.norm(points[:, None] - places, axis=2)
    chances = seen * np.vectorize(naive.detection_chance)(distances, 11, 7)
    wanted = np.array([naive.chance_of_at_least(row, k) for row in chances])
    wanted = wanted if threshold is None else 1.0 * (wanted >= threshold)
    assert problem.coverage_is_exact and 0.02 < wanted.mean() < 0.9
    assert problem.demand_covered(places.ravel()) == pytest.approx(wanted, abs=1e-4)


def test_chances_on_a_line_are_sampled_and_say_so():
    line = shapely.LineString([(0, 10), (40, 10)])
    problem = problem_of(line, wsn.Elfes(10, 2, 0.2, threshold=0.5), new=1)
    assert not problem.coverage_is_exact
    reach = 2 + np.log(2) / 0.2
    assert problem.measure([20, 10], exact=True).coverage[0] == pytest.approx(reach / 20, abs=1e-3)


def test_a_grid_counts_the_cells_that_it_counts_for_a_field():
    x, field = [7, 9, 30, 22], wsn.Field.rectangle(40, 30)
    plain = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(8), new=2), grid=2)
    problem = problem_of(field.polygon, wsn.Disc(8), grid=2, new=2)
    values = [p.measure(x, exact).coverage[0] for exact in (False, True) for p in (plain, problem)]
    assert values[0] == pytest.approx(values[1]) != pytest.approx(values[2])
    assert values[2] == pytest.approx(values[3])
    with pytest.raises(ValueError, match="grid is 0.001 m"):
        problem.regridded(0.001)


def test_rims_sides_and_the_sensors_own_place_count():
    points = [(13, 14), (10, 10), (10, 15), (15, 10), (15.001, 10), (9.999, 12)]
    problem = problem_of(points, wsn.Sector(5, 90, 45), new=1)
    assert problem.demand_covered([10, 10]).tolist() == [1, 1, 1, 1, 0, 0]


def test_what_lies_on_a_wall_is_seen_from_its_open_side():
    house, fence = shapely.box(10, 10, 20, 20), shapely.LineString([(3, 3), (37, 6)])
    items = [house.exterior, fence, shapely.Point(15, 10), shapely.Point(15, 11)]
    problem = problem_of(items, wsn.Disc(50), 1, [house, fence], new=1)
    assert problem.demand_covered([15, 8]) == pytest.approx([0.25, 1, 1, 0], abs=1e-6)
    assert problem.demand_covered([15, 1]) == pytest.approx([0, 1, 0, 0], abs=1e-6)


def test_walls_outside_the_field_hide_demand_outside_it():
    walls = [shapely.LineString([(35, 29), (60, 29), (60, 15)])]
    items = [shapely.Point(70, 20), shapely.Point(70, 10), shapely.Point(9e6, 0)]
    assert problem_of(items, wsn.Disc(35), 1, walls, new=1).demand_covered([39, 15]).tolist() == [
        0,
        1,
        0,
    ]


def test_hills_hide_points():
    terrain = wsn.Terrain(naive_terrain.hills(1), (0, 0, 4000, 3000), [30, 5], target_height=2)
    points = np.random.default_rng(1).uniform(0, 3000, (300, 2))
    field = wsn.Field.rectangle(4000, 3000, terrain=terrain)
    scenario = wsn.Scenario(field, wsn.Disc(9000), new=2, demand=wsn.Demand(points))
    places = np.array([(1000.0, 1000), (2500, 2000)])
    masts = zip(places, (30, 5), strict=True)
    clear = np.max([naive_terrain.clearance(terrain, *mast, points, 2) for mast in masts], axis=0)
    covered, is_plain = (
        wsn.DeploymentProblem(scenario).demand_covered(places.ravel()),
        abs(clear) > 0.3,
    )
    assert 0.05 < covered.mean() < 0.9 and (covered == (clear > 0))[is_plain].all()


def test_the_bound_knows_reach_and_supply():
    points = [(5, 5), (6, 5), (35, 25), (20, 15), (44, 15), (46, 15)]
    problem = problem_of(points, wsn.Disc(5), [3, 3, 4, 1, 1, 8], stationary=[(20, 12)], new=1)
    assert problem.demand_reachable().tolist() == [1, 1, 1, 1, 1, 0]
    assert problem.coverage_bound() == pytest.approx(7 / 20)
    tethered = problem_of(points, wsn.Disc(5), mobile=[(30, 20)], max_move=3)
    assert tethered.demand_reachable().tolist() == [0, 0, 1, 0, 0, 0]


def test_many_points_at_map_coordinates():
    rng, corner = np.random.default_rng(2), np.array([5e5, 5e6])
    points, places = (
        corner + rng.uniform(0, 1000, (100_000, 2)),
        corner + rng.uniform(0, 1000, (9, 2)),
    )
    field = wsn.Field(shapely.box(*corner, *corner + 1000))
    scenario = wsn.Scenario(field, wsn.Disc(200), new=9, k=2, demand=wsn.Demand(points))
    wanted = naive.covered(points, places, np.full(9, 200), k=2)
    assert (wsn.DeploymentProblem(scenario).demand_covered(places.ravel()) == wanted).all()
