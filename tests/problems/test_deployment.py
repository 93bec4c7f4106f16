import copy
import functools
import pickle

import naive
import numba
import numpy as np
import pytest
import shapely
import shapes
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_wsn import DeploymentProblem, Disc, Field, Objective, Probabilistic, Radio, Scenario
from pymoo_wsn.kernels.placement import repair_rows

seeded = settings(derandomize=True, deadline=None, max_examples=60)
STARTS = np.array([(1.0, 1), (2, 1), (8, 8)])


def scenario(polygon=shapes.SQUARE, **more):
    return Scenario(Field(polygon), Disc(2), stationary=[(-1, 5)], mobile=STARTS, **more)


def height(positions):
    return positions[:, 1].mean()


@pytest.mark.parametrize(
    ("kind", "metres", "scale"),
    [("rms", (29 / 3) ** 0.5, 6), ("mean", 7 / 3, 6), ("total", 7, 18), ("max", 5, 6)],
)
def test_measures_and_objectives(kind, metres, scale):
    problem = DeploymentProblem(scenario(new=1, radio=Radio((5, 5)), max_move=6), movement=kind)
    x = np.array([4, 5, 2, 3, 8, 8, 9, 1.0])
    points = [(-1, 5), *x.reshape(-1, 2)]
    coverage = naive.k_covered_area(shapes.SQUARE, points, 2) / 100
    energy = naive.path_costs(points, (5, 5)).sum()
    assert list(problem.measure(x)) == ["coverage", "movement", "energy"]
    np.testing.assert_allclose(problem.measure(x).iloc[0], [coverage, metres, energy], rtol=1e-6)
    e0 = 5 * naive.path_costs([(-1, 5)], (5, 5))[0]
    expected = [1 - coverage, metres / scale, energy / e0]
    np.testing.assert_allclose(problem.evaluate(x, return_values_of=["F"]), expected, rtol=1e-6)


def test_only_constraints_that_apply_and_they_are_graded():
    assert DeploymentProblem(scenario()).n_ieq_constr == 0
    problem = DeploymentProblem(
        scenario(shapes.RING, max_move=3, radio=Radio(None, range=4)),
        min_coverage=0.9,
        connected=True,
    )
    assert problem.constraints == ("field", "max_move", "min_coverage", "connected")
    x = np.array([4, 5, 2, 1, 8, 8.0])
    gap = naive.spanning_excess([(-1, 5), *x.reshape(-1, 2)], 4)
    expected = [1 / 2, 2 / 3, 0.9 - problem.measure(x).coverage[0], gap / 4]
    assert problem.evaluate(x)[1] == pytest.approx(expected)


@seeded
@given(st.sampled_from(shapes.ALL), st.integers(0, 999), st.sampled_from([None, 2]), st.booleans())
def test_repair_finds_the_nearest_allowed_point(polygon, seed, reach, on_map):
    rng, shift = np.random.default_rng(seed), np.array([440_000, 5_700_000]) * on_map
    polygon = shapely.affinity.translate(polygon, *shift)
    corners = shapely.get_coordinates(polygon)
    homes = corners[rng.integers(len(corners), size=8)] + rng.integers(-1, 2, (8, 2))
    problem = DeploymentProblem(Scenario(Field(polygon), Disc(1), mobile=homes, max_move=reach))
    wanted = rng.uniform(-5, 15, (8, 2)) + shift
    x = problem.repair(wanted.ravel())
    assert (problem.repair(x) == x).all()
    assert (problem.score(x)[1] == 0).all()
    assert ((problem.xl <= x) & (x <= problem.xu)).all()
    for home, target, point in zip(homes, wanted, x.reshape(-1, 2), strict=True):
        assert polygon.intersects(shapely.Point(point))
        assert np.hypot(*(point - home)) <= (reach or np.inf)
        allowed = polygon & shapely.Point(home).buffer(reach, 256) if reach else polygon
        nearest = allowed.distance(shapely.Point(target))
        assert np.hypot(*(point - target)) == pytest.approx(nearest, abs=1e-3)


def test_a_start_on_the_fence_is_not_moved():
    homes = [(0, 3), (4, 10), (4, 6), (10, 0)]
    problem = DeploymentProblem(Scenario(Field(shapes.ELL), Disc(1), mobile=homes))
    assert problem.measure(problem.start).movement[0] == 0


def test_random_points_are_uniform_in_the_field():
    problem = DeploymentProblem(Scenario(Field(shapes.ISLANDS), Disc(1), new=1))
    points = problem.random_points(20_000, np.random.default_rng(0))
    assert shapely.intersects_xy(shapes.ISLANDS, *points.T).all()
    assert points.mean(axis=0) == pytest.approx(shapes.ISLANDS.centroid.coords[0], abs=0.06)


def test_random_points_are_uniform_in_a_long_outline():
    disc = shapely.Point(0, 0).buffer(10, quad_segs=700)
    polygon = disc - shapely.box(0, 0, 6, 6)
    problem = DeploymentProblem(Scenario(Field(polygon), Disc(1), new=1))
    points = problem.random_points(40_000, np.random.default_rng(0))
    assert shapely.intersects_xy(polygon, *points.T).all()
    assert points.mean(axis=0) == pytest.approx(polygon.centroid.coords[0], abs=0.08)


@pytest.mark.parametrize("shift", [(0, 0), (440_000, 5_700_000)])
@pytest.mark.parametrize("polygon", [shapes.SPIKE, shapes.ISLANDS])
def test_repair_when_max_move_only_just_reaches_the_field(polygon, shift):
    polygon, rng = shapely.affinity.translate(polygon, *shift), np.random.default_rng(0)
    for home in np.add([(13, 0), (12, 6), (1, 14), (-3, 2), (2, -3), (11, -1), (7, 13)], shift):
        reach = polygon.distance(shapely.Point(home))
        problem = DeploymentProblem(Scenario(Field(polygon), Disc(1), None, [home], max_move=reach))
        X = problem.repair(rng.uniform(-3, 13, (10, 2)) + shift)
        nearest = shapely.shortest_line(polygon, shapely.Point(home)).coords[0]
        assert np.abs(X - nearest).max() < 1e-6
        assert (problem.score(X)[1] <= 0).all()
        assert (X.clip(problem.xl, problem.xu) == X).all()


def test_the_field_comes_before_a_reach_that_is_too_short():
    placement = DeploymentProblem(scenario(shapes.RING)).placement
    (point,) = repair_rows(placement.region, np.array([[4.0, 5]]), 0.1, np.array([[9.0, 9]]))
    assert point == pytest.approx([3, 5])
    assert shapely.contains_xy(shapes.RING, *point)


def test_repair_leaves_its_own_result_alone_in_a_sliver():
    sliver = shapely.Polygon([(0, 0), (10, 10), (10 - 1e-5, 10)])
    site = Scenario(Field(shapely.affinity.translate(sliver, 440_000, 5_700_000)), Disc(1), new=1)
    problem = DeploymentProblem(site)
    X = problem.repair(np.random.default_rng(0).uniform(-1, 1, (500, 2)) + site.field.bounds[:2])
    assert (problem.repair(X) == X).all()


def test_the_default_raster_finds_a_thin_field():
    problem = DeploymentProblem(
        Scenario(Field.rectangle(1000, 0.01), Probabilistic(50, 0.001), new=1)
    )
    assert problem.measure([500, 0]).coverage[0] == pytest.approx(0.1, abs=1e-4)


def test_an_objective_of_ones_own():
    problem = DeploymentProblem(scenario(), ["coverage", Objective("up", height, scale=10), height])
    assert problem.evaluate(STARTS.ravel())[1:].tolist() == [0.375, 3.75]
    assert problem.measure(STARTS.ravel()).up[0] == 3.75
    with pytest.raises(ValueError, match="'bad' is nan"):
        DeploymentProblem(scenario(), Objective("bad", lambda _: np.nan)).evaluate(STARTS.ravel())


class Above:
    name, scale = "above", 4

    def __call__(self, positions, level=2):
        return (positions[:, 1] > level).sum()


class Unfinished(Objective):
    def __init__(self):
        pass


@pytest.mark.parametrize(
    ("objective", "name", "expected"),
    [
        (Above(), "above", 0.5),
        (functools.partial(np.max, axis=None), "max", 8),
        (lambda positions: positions[-1:, 0], "<lambda>", 8),
        (Objective("west", lambda positions: (positions < 0).any()), "west", 1),
    ],
)
def test_anything_callable_is_an_objective(objective, name, expected):
    problem = DeploymentProblem(scenario(), objective)
    assert problem.objectives == (name,)
    assert problem.evaluate(STARTS.ravel()).tolist() == [expected]


@pytest.mark.parametrize(
    ("objectives", "message"),
    [
        ({"movement": height}, "is a dict"),
        ([("up", height)], r"tuple.*give Objective\(name, function\)"),
        ([Unfinished()], "Unfinished, with nothing to call"),
        ([Above], "Above is a class"),
        ([lambda scenario, X: 0], r"parameters \(scenario, X\)"),
        ([lambda _: 0, lambda _: 1], "'<lambda>' is taken"),
        ([lambda X: X[:, 0]], "returned 4 numbers"),
        ([lambda _: None], "is None"),
    ],
)
def test_a_mistaken_objective_is_told_the_mend(objectives, message):
    with pytest.raises(ValueError, match=message):
        DeploymentProblem(scenario(), objectives).evaluate(STARTS.ravel())


def test_an_empty_population_has_no_rows():
    site = scenario(shapes.RING, max_move=4, radio=Radio((5, 5), range=3))
    F, G = DeploymentProblem(site, min_coverage=0.5, connected=True).score(np.empty((0, 6)))
    assert (F.shape, G.shape) == ((0, 3), (0, 4))


def test_a_raster_result_can_be_judged_exactly():
    problem, x = DeploymentProblem(scenario(), grid=2), STARTS.ravel()
    exact = DeploymentProblem(scenario()).measure(x).coverage[0]
    assert 1 - problem.measure(x).coverage[0] == problem.evaluate(x)[0] != 1 - exact
    assert problem.measure(x, exact=True).coverage[0] == exact
    assert problem.judge(x)[0, 0] == 1 - exact


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objectives": ["coverge"]}, "Did you mean 'coverage'"),
        ({"objectives": []}, "empty"),
        ({"objectives": ["energy"]}, "needs a sink"),
        ({"objectives": ["coverage", "coverage"]}, "twice"),
        ({"objectives": {"coverage", "movement"}}, "no order"),
        ({"movement": "sum"}, "Unknown movement"),
        ({"min_coverage": 95}, "from 0 to 1"),
        ({"connected": True}, "radio range"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        DeploymentProblem(scenario(), **options)


@pytest.mark.parametrize(
    ("X", "message"),
    [([1, 2], "rows of 6"), ([1, 2, 3, np.nan, 5, 6], "is nan"), (None, "feasible")],
)
def test_bad_solutions_are_refused(X, message):
    with pytest.raises(ValueError, match=message):
        DeploymentProblem(scenario()).measure(X)


def test_stock_nsga2_needs_no_adapter():
    problem = DeploymentProblem(scenario(shapes.RING, max_move=4))
    res = minimize(problem, NSGA2(pop_size=20), ("n_gen", 30), seed=1)
    assert problem.measure(res.X).coverage.max() > problem.measure(problem.start).coverage[0] + 0.1


def test_copies_share_the_metrics_and_pickles_score_alike():
    problem = DeploymentProblem(scenario(radio=Radio((5, 5))), grid=0.1)
    assert copy.deepcopy(problem).metrics is problem.metrics
    twin = pickle.loads(pickle.dumps(problem))
    assert (twin.evaluate(STARTS.ravel()) == problem.evaluate(STARTS.ravel())).all()


@pytest.mark.parametrize("grid", [None, 0.1])
def test_threads_do_not_change_a_result(grid, monkeypatch):
    problem = DeploymentProblem(scenario(new=40, radio=Radio((5, 5))), grid=grid)
    X = np.random.default_rng(0).uniform(0, 10, (400, problem.n_var))
    results = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        results.append(problem.evaluate(X))
    assert (results[0] == results[1]).all()
