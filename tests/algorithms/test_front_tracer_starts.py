"""FrontTracer against the simple constructions that once beat it, and its search in windows."""

import math

import naive
import numba
import numpy as np
import pytest
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer import lattices, layouts
from pymoo_wsn.kernels import hopping, lbfgs, threads


def trace(problem, evaluations, seed=1):
    return minimize(problem, wsn.FrontTracer(), ("n_eval", evaluations), seed=seed)


def placing(side, sensing, count, **more):
    field = wsn.Field.rectangle(side, side)
    return wsn.DeploymentProblem(wsn.Scenario(field, sensing, new=count, **more))


def hexagonal_patch(count, spacing, centre):
    along, up = np.mgrid[-15:16, -15:16].reshape(2, -1)
    points = spacing * np.column_stack([along + up % 2 / 2, up * math.sqrt(3) / 2])
    return centre + points[np.hypot(*points.T).argsort()[:count]]


def test_chances_that_must_add_up_do_as_well_as_a_swept_patch():
    problem = placing(70, wsn.Probabilistic(10, 5), 22)
    patches = [hexagonal_patch(22, spacing, 35).ravel() for spacing in np.arange(10, 14, 0.2)]
    rival = problem.measure(patches, exact=True).coverage.max()
    assert problem.measure(trace(problem, 600).X, exact=True).coverage[0] > rival


def test_the_sweep_finds_the_sharp_peak_in_a_large_patchs_spacing():
    problem = placing(300, wsn.Probabilistic(10, 5), 500)
    patches = [hexagonal_patch(500, step, 150).ravel() for step in np.arange(11.7, 11.8, 0.01)]
    rival = problem.measure(patches, exact=True).coverage.max()
    assert problem.measure(trace(problem, 100).X, exact=True).coverage[0] > rival - 3e-4


@pytest.mark.parametrize("seed", range(3))
def test_a_lattice_at_an_angle_covers_a_nonagon_with_less_than_the_published_radius(seed):
    turns = math.tau * np.arange(9) / 9
    nonagon = shapely.Polygon(np.column_stack([np.cos(turns), np.sin(turns)]))
    radius = 0.998 * 0.117022226  # by Birgin, Gardenghi and Laurain
    problem = wsn.DeploymentProblem(wsn.Scenario(wsn.Field(nonagon), wsn.Disc(radius), new=90))
    centres = trace(problem, 20_000, seed).X.reshape(-1, 2)
    assert shapely.MultiPoint(centres).buffer(1.0001 * radius, quad_segs=256).contains(nonagon)


@pytest.mark.parametrize("count", [1, 2, 7, 60])
@pytest.mark.parametrize(
    "area",
    [
        shapely.box(0, 0, 5000, 1),
        shapely.box(0, 0, 9, 9) | shapely.box(900, 0, 950, 40),
        shapely.Point(5e5, 4e6).buffer(50) - shapely.Point(5e5, 4e6).buffer(40),
        shapely.Point(0, 0).buffer(50, quad_segs=500),
        shapely.box(0, 0, 600, 10),
    ],
    ids=["strip", "far apart", "ring", "many corners", "mostly outside"],
)
def test_a_fitted_lattice_puts_every_sensor_in_the_field(area, count):
    problem = wsn.DeploymentProblem(wsn.Scenario(wsn.Field(area), wsn.Disc(3), new=count))
    rng = np.random.default_rng(0)
    for _ in range(20):
        points = layouts.fitted_layout(problem, lattices.without_detail(area, count), rng).reshape(
            count, 2
        )
        assert shapely.dwithin(area, shapely.points(points), 1e-6).all()


@pytest.mark.parametrize(("short", "times"), [(0.1, 1), (2e-3, 5), (1e-4, 10)])
def test_a_default_run_is_longer_the_nearer_it_is_to_a_covering(short, times):
    problem = placing(1, wsn.Disc((1 - short) * math.sqrt(0.5)), 1)  # It leaves 2 * short**2.
    res = minimize(problem, wsn.FrontTracer(), seed=1)
    assert res.algorithm.evaluator.n_eval == times * 4000


def test_triple_coverage_is_at_least_a_single_one_taken_three_times():
    single = trace(placing(50, wsn.Disc(10), 8), 3000).F[0]
    assert trace(placing(50, wsn.Disc(10), 24, k=3), 6000).F[0] <= single + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_connected_network_stays_in_the_part_that_has_the_sink(seed):
    field = wsn.Field(shapely.box(0, 0, 50, 50) | shapely.box(72, 0, 122, 50))
    scenario = wsn.Scenario(field, wsn.Disc(10), new=16, radio=wsn.Radio((10, 25), range=20))
    res = trace(wsn.DeploymentProblem(scenario, "coverage", connected=True), 1500, seed)
    assert res.F[0] == pytest.approx(0.5, abs=1e-3)


def test_squares_find_their_tiling():
    res = trace(placing(100, wsn.Square(10), 25), 5000)
    corners = res.X.reshape(-1, 2)
    tiles = shapely.union_all(shapely.box(*(corners - 10).T, *(corners + 10).T))
    assert (tiles & shapely.box(0, 0, 100, 100)).area == pytest.approx(10_000, abs=1e-3)


def test_more_budget_pays_in_a_large_layout_on_any_number_of_threads(monkeypatch):
    standing = np.random.default_rng(0).uniform(0, 100, (100, 2))
    problem = placing(100, wsn.Disc(3.4), 200, stationary=standing)
    short, results = trace(problem, 1000), []
    for count in (1, min(2, numba.config.NUMBA_NUM_THREADS)):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        results.append(trace(problem, 15_000))
    assert (results[0].X == results[1].X).all()
    assert results[0].F[0] < short.F[0] - 2e-3
    true = naive.k_covered_area(
        shapely.box(0, 0, 100, 100), problem.scenario.positions(results[0].X), 3.4, 1, 64
    )
    assert 1 - results[0].F[0] == pytest.approx(true / 10_000, abs=1e-5)


@pytest.mark.parametrize("movement", ["rms", "total", "max"])
def test_a_large_front_keeps_its_limits_in_windows(movement):
    starts = np.random.default_rng(0).uniform(0, 100, (160, 2))
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(5), mobile=starts, max_move=8)
    problem = wsn.DeploymentProblem(scenario, movement=movement)
    res = minimize(problem, wsn.FrontTracer(), ("n_gen", 30), seed=1)
    assert np.hypot(*(res.X.reshape(-1, 160, 2) - starts).T).max() <= 8 + 1e-9
    assert res.F[:, 0].min() < 0.05


def test_the_kernel_reports_every_evaluation_that_it_makes(monkeypatch):
    problem, calls = placing(10, wsn.Disc([1, 2] * 5), 10), []
    metric, placement, score = problem.metrics.coverage, problem.placement, hopping.merit_at
    where = placement.region, placement.homes, np.inf, (0.0, 0.0, 10.0, 10.0)
    window = hopping.Window(metric.outline, metric.sensors, 1, *where)
    x = np.random.default_rng(0).uniform(0, 10, 20)

    def hop(function):
        merit, search = hopping.Merit(100.0, 0.0, 0.0, 0.0, 0.01), lbfgs.new_search(20, 1.5)
        return function(window, merit, search, x, 400, np.random.default_rng(1))

    compiled = hop(hopping.hop)
    monkeypatch.setattr(hopping, "merit_at", lambda *given: calls.append(1) or score(*given))
    for name in ("restart", "aim_at_zero", "_dot"):
        monkeypatch.setattr(lbfgs, name, getattr(lbfgs, name).py_func)
    monkeypatch.setattr(hopping, "allowed_for", lambda *given: tuple(np.clip(given[-2:], 0, 10)))
    for name, function in vars(hopping).items():
        if name.startswith("_") and hasattr(function, "py_func"):
            monkeypatch.setattr(hopping, name, function.py_func)
    assert hop(hopping.hop.py_func)[2] == len(calls) == compiled[2] <= 400
