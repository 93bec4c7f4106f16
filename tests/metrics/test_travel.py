import itertools
import math
import pickle

import naive
import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.metrics import around
from pymoo_wsn.metrics.travel import move_paths, travel_of

SQUARE = box(0, 0, 8, 8)
OUTLINES = [SQUARE, SQUARE - box(3, 3, 5, 9), SQUARE - box(2, 2, 4, 4) - box(4, 4, 6, 5)]
YARD = box(1, 1, 5, 5) - box(2, 2, 4, 4)
SCREEN = LineString([(4, 0), (4, 6)])
KINDS = ("rms", "mean", "total", "max")

_corners = st.tuples(st.integers(0, 8), st.integers(0, 8))
_lines = st.lists(_corners, min_size=2, max_size=3, unique=True).map(LineString)
_boxes = st.builds(
    lambda at, w, h: box(*at, at[0] + w, at[1] + h), _corners, st.integers(1, 3), st.integers(1, 3)
)
_sites = st.tuples(
    st.sampled_from(OUTLINES),
    st.lists(_lines | _boxes, max_size=6),
    st.sampled_from([0, 0.3]),
    st.sampled_from([(0, 0), (5e5, 5.5e6)]),
    st.integers(0, 1000),
)


def scenario_of(walls, mobile, outline=SQUARE, **options):
    field = wsn.Field(outline, walls=walls)
    return wsn.Scenario(field, wsn.Disc(2), mobile=mobile, **{"travel": "around", **options})


def length(scenario, x):
    return wsn.DeploymentProblem(scenario, movement="total").measure(x).movement[0]


def drawn(site, **options):
    """A turned and shifted site, in which walls touch only within rounding; and 5 targets."""
    outline, walls, turn, shift, seed = site
    rng = np.random.default_rng(seed)
    spots = np.concatenate([rng.integers(0, 17, (60, 2)) / 2, rng.uniform(0, 8, (30, 2))])
    spots = shapely.points(rng.permutation(np.unique(spots, axis=0)))
    clear = ~shapely.dwithin(spots, shapely.GeometryCollection(walls), 0.01)
    # Two holes meet at (4, 4), which belongs to neither side.
    spots = spots[shapely.intersects(outline, spots) & clear & (spots != shapely.Point(4, 4))]
    assume(len(spots) >= 10 and (not walls or shapely.intersects(outline, walls).any()))
    points = shapely.get_coordinates(spots[:10])
    true = naive.ways_around(outline, walls, points)[:5, 5:]
    matrix = np.array([(math.cos(turn), math.sin(turn)), (-math.sin(turn), math.cos(turn))])

    def moved(xy):
        return xy @ matrix + shift

    walls = [shapely.transform(w, lambda xy: moved(xy) + rng.normal(0, 1e-9, 2)) for w in walls]
    outline = shapely.transform(outline, moved)
    assume(outline.is_valid)
    return scenario_of(walls, moved(points[:5]), outline, **options), moved(points[5:]), true


@settings(max_examples=60, deadline=None, derandomize=True)
@given(_sites)
def test_lengths_are_those_of_a_visibility_graph_and_paths_meet_no_wall(site):
    scenario, targets, true = drawn(site)
    travel, walls = travel_of(scenario), scenario.field.walls or []
    assert travel.between(np.arange(5), targets) == pytest.approx(true, abs=1e-5)
    metres = np.sqrt(travel.squares(targets.reshape(1, -1))[0])
    assert np.isfinite(metres).all()
    for i, path in enumerate(move_paths(scenario, targets)):
        assert path[[0, -1]].tolist() == [scenario.mobile[i].tolist(), targets[i].tolist()]
        assert LineString(path).length == pytest.approx(metres[i], abs=1e-5)
        if true[i, i] < math.inf:
            assert metres[i] == pytest.approx(true[i, i], abs=1e-5)
            assert not shapely.intersects(LineString(path), walls).any()
            assert scenario.field.polygon.buffer(1e-4).covers(LineString(path))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(_sites, st.sampled_from([None, 0.5, 4]))
def test_repair_is_feasible_and_leaves_feasible_points_alone(site, max_move):
    scenario, targets, true = drawn(site, max_move=max_move)
    problem = wsn.DeploymentProblem(scenario, "movement")
    X = targets.ravel() + np.random.default_rng(0).normal(0, 3, (30, 10))
    X[0] = targets.ravel()
    repaired = problem.repair(X)
    assert (problem.score(repaired)[1] <= 0).all()
    assert ((problem.xl <= repaired) & (repaired <= problem.xu)).all()
    assert problem.repair(repaired) == pytest.approx(repaired, abs=1e-5, rel=0)
    kept = np.abs(repaired[0] - X[0]).reshape(-1, 2).max(axis=1) < 1e-5
    margins = true.diagonal() - (max_move or 1e9)
    assert (kept == (margins < 0))[np.abs(margins) > 1e-4].all()


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-7, 5e-5])
@pytest.mark.parametrize(
    "walls",
    [
        lambda e: [box(3, 0, 4, 3), box(4 + e, 3 + e, 5, 6)],
        lambda e: [LineString([(4, e), (4, 3)]), LineString([(4, 3 + e), (4, 6), (5, 6)])],
        lambda e: [LineString([(4, 0), (4, 6 - e)]), LineString([(4, 6), (5, 6)])],
    ],
)
def test_no_path_slips_between_walls_that_touch(walls, noise):
    scenario = scenario_of(walls(noise), [(1, 6)])
    assert length(scenario, [8, 2]) == pytest.approx(4 + 5, abs=1e-5)
    assert length(scenario_of(walls(noise), [(3.5, 3.5)]), [5, 1]) > 8


def test_the_default_follows_the_walls_and_straight_ignores_them():
    assert scenario_of(SCREEN, [(1, 2)], travel=None).travel == "around"
    assert scenario_of(None, [(1, 2)], OUTLINES[1], travel=None).travel == "straight"
    assert length(scenario_of(SCREEN, [(1, 2)]), [7, 2]) == pytest.approx(10, abs=1e-5)
    flying = scenario_of(SCREEN, [(1, 2)], travel="straight")
    assert length(flying, [7, 2]) == 6
    assert move_paths(flying, [7, 2])[0].tolist() == [[1, 2], [7, 2]]
    with pytest.raises(ValueError, match="travel.*around"):
        scenario_of(SCREEN, [(1, 2)], travel="round")


@pytest.mark.parametrize("kind", KINDS[:3])
def test_the_gradient_is_that_of_finite_differences(kind):
    rng = np.random.default_rng(1)
    scenario = scenario_of([SCREEN, box(5, 4, 7, 5), box(1, 3, 3, 4)], rng.uniform(0, 3, (8, 2)))
    problem = wsn.DeploymentProblem(scenario, "movement", kind)
    smooth, x = problem.terms[0].smooth(), problem.random_points(8, rng).ravel()
    assert max(map(len, move_paths(scenario, x))) > 4
    gradient, spare = np.zeros((2, 16))
    assert smooth.sample(x, gradient)[1] == pytest.approx(problem.score(x)[0][0, 0], rel=1e-12)
    ahead, behind = (
        [smooth.sample(x + s * h, spare)[0] for h in np.eye(16)] for s in (1e-6, -1e-6)
    )
    assert gradient == pytest.approx(np.subtract(ahead, behind) / 2e-6, abs=1e-7)


def test_repair_stops_a_sensor_on_its_way():
    problem = wsn.DeploymentProblem(scenario_of(SCREEN, [(1, 2)], max_move=7.5))
    assert problem.score([7, 2])[1][0] == pytest.approx([0, 2.5 / 7.5], abs=1e-5)
    assert problem.repair([7, 2]) == pytest.approx([5.5, 4], abs=1e-5)
    assert problem.repair_points(0, [(7, 2), (1, 1)]).ravel() == pytest.approx([5.5, 4, 1, 1])


def test_a_sensor_in_a_courtyard_stays_in_it():
    problem = wsn.DeploymentProblem(scenario_of(YARD, [(3, 3), (7, 7)], new=1))
    F, G = problem.score([[x, 3, 7, 7, 3, 3] for x in (3.5, 6, 7)])
    assert np.isfinite(F).all()
    assert G[:, 0] == pytest.approx([0, 1, 1.5], abs=1e-3)
    assert problem.repair([7, 3, 3.9, 3, 3, 3]) == pytest.approx([4, 3, 5, 3, 3, 3], abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_matching_is_the_best_of_all_orders_that_have_a_way(kind, seed):
    walls, rng = [YARD, LineString([(5, 5), (7, 5), (7, 1)])], np.random.default_rng(seed)
    homes = [(3.9, 3), (5.1, 3), (7.5, 2), (1, 7)]
    problem = wsn.DeploymentProblem(scenario_of(walls, homes, new=1), "movement", kind)
    targets = np.vstack([rng.uniform((5.1, 0), (8, 8), (4, 2)), (2.1, 2.1)])
    true = naive.ways_around(SQUARE, walls, np.vstack([homes, targets]))[:4, 4:]
    moves = true[np.arange(4), list(itertools.permutations(range(5), 4))]
    best = problem.metrics.movement.combined(moves**2).min()
    matched = wsn.match_targets(problem, targets.ravel())
    assert matched[:2].tolist() == [2.1, 2.1]
    assert problem.measure(matched).movement[0] == pytest.approx(best, abs=1e-5)


def test_a_sensor_outside_enters_at_the_nearest_point_that_no_wall_hides():
    scenario = scenario_of(SCREEN, [(-3, 2)])
    assert move_paths(scenario, [7, 6])[0][:3].round(4).tolist() == [[-3, 2], [0, 2], [4, 6]]
    assert length(scenario, [-3, 2]) == 0
    assert wsn.DeploymentProblem(scenario).start == pytest.approx([0, 2], abs=1e-5)
    hidden = scenario_of(box(0, 0, 1, 6), [(-3, 2)])
    assert wsn.DeploymentProblem(hidden).start == pytest.approx([0, 6], abs=1e-3)
    shed = scenario_of([SCREEN, box(-2, 1, -1, 2.5)], [(-3, 2)])
    assert wsn.DeploymentProblem(shed).start == pytest.approx([0, 3.5], abs=1e-5)
    with pytest.raises(ValueError, match=r"mobile\[0\].*has to go 5.* max_move \(4.5 m\)"):
        wsn.DeploymentProblem(scenario_of(box(0, 0, 1, 6), [(-3, 2)], max_move=4.5))
    with pytest.raises(ValueError, match=r"mobile\[0\].*walls bar.*travel='straight'"):
        wsn.DeploymentProblem(scenario_of(SQUARE.boundary, [(-3, 2)]))


def test_too_many_corners_are_refused(monkeypatch):
    pond = shapely.Point(4, 4).buffer(2, quad_segs=2501)
    with pytest.raises(ValueError, match="10,004 corners, past the limit of 10,000.*'straight'"):
        wsn.DeploymentProblem(scenario_of(pond, [(1, 1)]))
    monkeypatch.setattr(around, "MAX_DISTANCES", 7)
    with pytest.raises(ValueError, match="2 mobile sensors times 4 corners"):
        wsn.DeploymentProblem(scenario_of(box(3, 3, 5, 5), [(1, 1), (2, 2)]))


def test_many_sensors_and_a_pickled_problem_have_the_same_ways():
    homes = np.column_stack([np.full(600, 1), np.linspace(0, 5, 600)])
    problem = wsn.DeploymentProblem(scenario_of(SCREEN, homes), "movement", "total")
    x, true = np.add(homes, (6, 0)).ravel(), 2 * np.hypot(3, 6 - homes[:, 1]).sum()
    for twin in (problem, pickle.loads(pickle.dumps(problem))):
        assert twin.score(x)[0][0, 0] * twin.scales["movement"] == pytest.approx(true)


def test_events_refuse_to_go_around():
    with pytest.raises(ValueError, match="travel='around'"):
        wsn.EventCoverageProblem(scenario_of(None, [(1, 1)]), [(7, 7)])


def test_a_path_along_the_edge_does_not_touch_a_wall_that_ends_on_it():
    wall = LineString([(4, -2), (4, 0)])
    path = LineString(move_paths(scenario_of(wall, [(1, 0)]), [7, 0])[0])
    assert path.length == pytest.approx(6, abs=1e-5)
    assert not path.intersects(wall)


def test_the_tip_of_a_wall_that_doubles_back_is_kept_clear():
    scenario = scenario_of(LineString([(4, 0), (4, 6), (4, 3)]), [(1, 2)])
    assert length(scenario, [7, 2]) == pytest.approx(10, abs=1e-5)
    gap = scenario.standing_area.distance(shapely.Point(4, 6))
    assert gap == pytest.approx(scenario.field.ground.clearance)
