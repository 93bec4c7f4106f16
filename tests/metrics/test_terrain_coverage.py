import pickle

import naive_terrain as naive
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.optimize import minimize
from scipy.sparse.csgraph import connected_components

import pymoo_wsn as wsn
from pymoo_wsn.kernels import threads
from pymoo_wsn.metrics.coverage import coverage_metric, covered_cells
from pymoo_wsn.metrics.relief import see_each_other

SIZE = (2800, 1500)  # 70 x 30 cells of 40 x 50 m, so that a row takes two words


def site(sensor_height=12, target_height=2, outline=None, **ground):
    heights = naive.hills(3, (30, 70), relief=14)
    terrain = wsn.Terrain(heights, (0, 0, *SIZE), sensor_height, target_height)
    return wsn.Field(outline or shapely.box(0, 0, *SIZE), terrain=terrain, **ground)


def seen(terrain, place, radius=1e6):
    """Whether one mast sees each of `naive.centres`."""
    field = wsn.Field(shapely.box(*terrain.bounds), terrain=terrain)
    scenario = wsn.Scenario(field, wsn.Disc(radius), new=1)
    return coverage_metric(scenario).covered(place)[::-1].ravel()


def shaped(height_of, bounds=(-1000, -1000, 1000, 1000), shape=(101, 125), **masts):
    points = naive.centres(wsn.Terrain(np.zeros(shape), bounds))
    return wsn.Terrain(height_of(*points.T).reshape(shape), bounds, **masts), points


def test_a_tilted_plane_hides_nothing():
    terrain, points = shaped(lambda x, y: 0.3 * x - 0.7 * y)
    assert (seen(terrain, (130, -75), 800) == (np.hypot(*(points - (130, -75)).T) <= 800)).all()


def test_a_ridge_casts_the_shadow_of_similar_triangles():
    # From 50 m up and 400 m before a crest of 20 m, the line meets the plain 266.7 m behind it.
    terrain, points = shaped(lambda x, y: np.maximum(20 - 20 * abs(x) / 16, 0), sensor_height=50)
    x = points[:, 0]
    assert (seen(terrain, (-400, 37)) == ((x < 1) | (x > 400 * 20 / 30))).all()


def test_a_cone_is_seen_from_its_top_and_hides_its_far_side():
    terrain, points = shaped(lambda x, y: 500 - 0.3 * np.hypot(x, y), sensor_height=30)
    assert seen(terrain, (0, 0)).all()
    # A cone's tangent plane at the bearing b passes under the eye if cos(b) > 1 - mast / (0.3 d).
    cosines, limit = points[:, 0] / np.maximum(np.hypot(*points.T), 1), 1 - 30 / (0.3 * 400)
    lifted = wsn.Terrain(terrain.heights, terrain.bounds, 30, 0.02)
    assert np.mean(seen(lifted, (400, 0)) == (cosines > limit)) > 0.98


def test_a_smooth_earth_is_seen_to_the_horizon():
    bounds, masts = (-20e3, -20e3, 20e3, 20e3), {"sensor_height": 10, "target_height": 2}
    terrain, points = shaped(lambda x, y: 0 * x, bounds, **masts)
    horizon = np.sqrt(2 * naive.EARTH) * (np.sqrt(10) + np.sqrt(2))
    distances = np.hypot(*(points - (700, 10)).T)
    clear = abs(distances - horizon) > 0.1
    assert (seen(terrain, (700, 10)) == (distances < horizon))[clear].all()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 40), st.integers(1, 90)),
    relief=st.sampled_from([0.5, 10, 300]),
    masts=st.tuples(st.sampled_from([0.001, 2, 40]), st.sampled_from([0, 3])),
    spot=st.tuples(*[st.sampled_from([0, 0.5, 1]) | st.floats(0, 1)] * 2),
    radius=st.sampled_from([300, 1e6]),
)
def test_a_viewshed_is_what_single_lines_see(seed, shape, relief, masts, spot, radius):
    heights = np.random.default_rng(seed).normal(0, relief, shape).round(seed % 2)
    terrain = wsn.Terrain(heights, (5e5, 4e6, 5e5 + 2000, 4e6 + 1500), *masts)
    points = naive.centres(terrain)
    for place in (terrain.bounds[:2] + np.multiply(spot, (2000, 1500)), points[seed % len(points)]):
        lines = see_each_other(terrain, place, masts[0], points, masts[1])
        near = np.hypot(*(points - place).T) <= radius + 1e-7
        assert (seen(terrain, place, radius) == lines & near).all()


@pytest.mark.parametrize("target_height", [0, 2])
def test_a_viewshed_agrees_with_dense_sampling(target_height):
    terrain = site(25, target_height).terrain
    dense = naive.clearance(terrain, (1310, 777), 25, naive.centres(terrain), target_height, 1000)
    assert 0.05 < np.mean(dense > 0) < 0.9
    assert np.mean(seen(terrain, (1310, 777)) == (dense > 0)) > 0.998


class Fading(wsn.SensingModel):
    def probability(self, distance, radius):
        return 1 - (distance / radius) ** 2


WALLS = [shapely.LineString([(903, 0), (1111, 1203)]), shapely.box(1801, 503, 2003, 903)]
POND = shapely.Polygon([(93, 81), (2700, 203), (2207, 1411), (411, 1290)]) - WALLS[1]
STANDING = [(505, 703), (1490, 411)]
CASES = {
    "discs": lambda: wsn.Scenario(site(), wsn.Disc(510), STANDING, new=3),
    "radii and heights": lambda: wsn.Scenario(
        site([5, 30, 8, 8, 40]), wsn.Disc([310, 710, 410, 610, 410]), STANDING, new=3
    ),
    "squares": lambda: wsn.Scenario(site(), wsn.Square(433), STANDING, new=3),
    "sectors": lambda: wsn.Scenario(
        site(), wsn.Sector(810, 100, [33, np.nan, np.nan, 250, np.nan]), STANDING, new=3
    ),
    "k": lambda: wsn.Scenario(site(30), wsn.Disc(910), STANDING, new=3, k=3),
    "walls": lambda: wsn.Scenario(site(walls=WALLS), wsn.Disc(610), STANDING, new=3),
    "preferred": lambda: wsn.Scenario(
        site(outline=POND, preferred=[(shapely.box(407, 307, 1207, 907), 5)]), wsn.Disc(510), new=3
    ),
    "chance": lambda: wsn.Scenario(site(30), Fading(910, 0.4), STANDING, new=3, k=2),
    "mean chance": lambda: wsn.Scenario(site(walls=WALLS), Fading(610, None), STANDING, new=3),
}


@pytest.mark.parametrize("case", CASES)
def test_an_optimised_layout_sees_what_it_claims_and_stays_under_the_bound(case):
    problem = wsn.DeploymentProblem(scenario := CASES[case]())
    result = minimize(problem, wsn.FrontTracer(), ("n_eval", 700), seed=1)
    claimed = problem.measure(result.X, exact=True).coverage[0]
    assert claimed == pytest.approx(1 - result.F[0], abs=1e-9)
    assert claimed == pytest.approx(naive.coverage(scenario, result.X), abs=0.003)
    drawn = wsn.StartSampling()(problem, 20, random_state=np.random.default_rng(0)).get("X")
    assert problem.measure(drawn).coverage.max() < claimed <= wsn.coverage_bound(scenario)


@pytest.mark.parametrize("case", CASES)
def test_gains_are_differences_and_cost_one_viewshed_each(case):
    problem, rng = wsn.DeploymentProblem(CASES[case]()), np.random.default_rng(0)
    metric, x = problem.metrics.coverage, problem.repair(rng.uniform(0, 1500, problem.n_var))
    before, spots = metric.values(x), problem.random_points(5, rng)
    computed, gains = metric.viewsheds.computed, metric.gains(x, 1, spots)
    X = np.tile(x, (5, 1))
    X[:, 2:4] = spots
    assert metric.values(X) - before == pytest.approx(gains, abs=1e-12)
    assert metric.viewsheds.computed == computed + 5
    assert gains.any()
    assert (pickle.loads(pickle.dumps(metric)).values(X) == metric.values(X)).all()


def test_threads_change_nothing(monkeypatch):
    X, values = np.random.default_rng(0).uniform(0, 1500, (3, 60)), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        values.append(coverage_metric(wsn.Scenario(site(), wsn.Disc(900), new=30), 20).values(X))
    assert (values[0] == values[1]).all()


def test_a_grid_and_a_map_count_their_own_cells():
    scenario, x = CASES["discs"](), [300, 300, 2000, 1000, 2500, 200]
    points = np.stack(np.meshgrid(np.arange(50, 2800, 100), np.arange(50, 1500, 100)), axis=-1)
    expected = naive.coverage(scenario, x, points.reshape(-1, 2) * 1.0)
    coarse = wsn.DeploymentProblem(scenario, grid=100)
    assert coarse.measure(x).coverage[0] == pytest.approx(expected, abs=0.003)
    assert coarse.measure(x, exact=True).coverage[0] == coverage_metric(scenario).values(x)[0]
    covered, inside, extent = covered_cells(scenario, x, 100)
    assert covered[inside].mean() == coarse.measure(x).coverage[0]
    assert extent == (0, 2800, 0, 1500)


def test_a_field_between_the_centres_asks_for_a_grid():
    scenario = wsn.Scenario(site(outline=shapely.box(30, 30, 50, 60)), wsn.Disc(9), new=1)
    with pytest.raises(ValueError, match="by default the terrain's cell, 44.7 m, so no cell"):
        wsn.DeploymentProblem(scenario)
    problem = wsn.DeploymentProblem(scenario, grid=0.1)
    assert problem.measure([40, 45], exact=True).coverage[0] == pytest.approx(0.424, abs=0.001)


def test_a_front_runs_from_the_start_to_the_peaks():
    start = np.random.default_rng(4).uniform(0, SIZE, (5, 2))
    problem = wsn.DeploymentProblem(scenario := wsn.Scenario(site(), wsn.Disc(510), mobile=start))
    result = minimize(problem, wsn.FrontTracer(), ("n_eval", 2000), seed=1)
    table = problem.measure(result.X)
    assert len(table) > 20
    assert table.movement.min() == 0
    assert table.coverage.max() > 2 * table.coverage.min()
    best = result.X[table.coverage.argmax()]
    assert table.coverage.max() == pytest.approx(naive.coverage(scenario, best), abs=0.003)
    assert result.algorithm.evaluator.n_eval == 2000


def test_every_scored_place_is_counted():
    problem = wsn.DeploymentProblem(wsn.Scenario(site(), wsn.Disc(510), new=1))
    result = minimize(problem, wsn.FrontTracer(), ("n_eval", 1500), seed=1)
    assert problem.metrics.coverage.viewsheds.computed <= result.algorithm.evaluator.n_eval
    singles = problem.measure(naive.centres(problem.scenario.field.terrain)).coverage
    assert 1 - result.F[0] >= singles.max() - 1e-12


def test_a_connected_network_spreads_along_lines_of_sight():
    radio = wsn.Radio((100, 100), range=900)
    scenario = wsn.Scenario(site(), wsn.Disc(510), new=6, radio=radio)
    free, joined = (
        minimize(problem, wsn.FrontTracer(), ("n_eval", 1500), seed=1)
        for problem in (wsn.DeploymentProblem(scenario, "coverage", connected=c) for c in (0, 1))
    )
    nodes, terrain = np.vstack([scenario.positions(joined.X), radio.sink]), scenario.field.terrain
    links = [
        (naive.clearance(terrain, node, 12, nodes, 12) > 0)
        & (np.hypot(*(nodes - node).T) <= 900.01)
        for node in nodes
    ]
    assert connected_components(np.array(links))[0] == 1
    assert 1 - joined.F[0] > 0.8 * (1 - free.F[0])


def test_a_front_with_energy_reaches_the_sink():
    radio = wsn.Radio((1400, 750), wall_loss=20)
    problem = wsn.DeploymentProblem(wsn.Scenario(site(), wsn.Disc(510), new=6, radio=radio))
    table = problem.measure(minimize(problem, wsn.FrontTracer(), ("n_eval", 1500), seed=1).X)
    assert table.energy.min() < 1.5 * 6 * radio.electronics
    assert table.coverage.max() > 3 * table.coverage.min()


def test_demand_and_candidate_sites_see_by_the_same_rule():
    field, rng = site(), np.random.default_rng(0)
    points, sites = rng.uniform(0, SIZE, (200, 2)), rng.uniform(0, SIZE, (8, 2))
    scenario = wsn.Scenario(field, wsn.Disc(510), new=3, demand=wsn.Demand(points))
    result = minimize(wsn.DeploymentProblem(scenario), wsn.FrontTracer(), ("n_eval", 700), seed=1)
    assert 1 - result.F[0] == pytest.approx(naive.coverage(scenario, result.X, points), abs=0.006)
    assert 1 - result.F[0] <= wsn.coverage_bound(scenario)
    for demand, counted in ((scenario.demand, points), (None, None)):
        choice = wsn.SiteSelectionProblem(wsn.Scenario(field, wsn.Disc(510), demand=demand), sites)
        expected = naive.coverage(scenario, sites[:3].ravel(), counted)
        assert choice.measure(np.arange(8) < 3).coverage[0] == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize("sensing", [wsn.Disc(300), wsn.Sector(300, 90), wsn.Square(300)])
def test_coverage_that_is_counted_on_cells_is_not_called_exact(sensing):
    on_hills, flat = (
        wsn.DeploymentProblem(wsn.Scenario(field, sensing, new=1))
        for field in (site(), wsn.Field.rectangle(*SIZE))
    )
    assert flat.coverage_is_exact and not on_hills.coverage_is_exact
