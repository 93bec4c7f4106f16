import naive
import numpy as np
import pytest
import shapely
import shapes
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn import Disc, Field, Probabilistic, Scenario, Square
from pymoo_wsn.metrics.coverage import coverage_metric, covered_cells, reference_metric

seeded = settings(derandomize=True, deadline=None, max_examples=40)
YARD = shapely.box(0.01, 0.01, 5.01, 5.01)


def scenario_of(polygon, sensing, k, rng):
    field = Field(polygon, [(YARD, 3)])
    return Scenario(field, sensing, rng.uniform(-2, 12, (4, 2)), new=6, k=k)


def weighted_share(cells, covered):
    return np.average(covered, weights=np.where(shapely.contains_xy(YARD, *cells.T), 3, 1))


@seeded
@given(
    st.sampled_from(shapes.ALL),
    st.integers(0, 999),
    st.integers(1, 3),
    st.sampled_from([Disc, Square]),
    st.sampled_from([0.0531, 0.1537, 0.713]),
)
def test_bit_raster_agrees_with_all_distances(polygon, seed, k, model, spacing):
    rng = np.random.default_rng(seed)
    scenario = scenario_of(polygon, model(rng.uniform(0.3, 5, 10)), k, rng)
    x, cells = rng.uniform(-2, 12, 12), naive.cell_centres(polygon, spacing)
    covered = naive.covered(cells, scenario.positions(x), scenario.radii, k, model is Square)
    found = coverage_metric(scenario, spacing).values(x)[0]
    assert found == pytest.approx(weighted_share(cells, covered), abs=1e-12)
    is_covered, inside, _ = covered_cells(scenario, x, spacing)
    assert is_covered[inside].tolist() == covered.tolist()


def test_a_centre_on_the_rim_counts():
    scenario = Scenario(Field.rectangle(20, 20), Disc(5), new=1)
    assert coverage_metric(scenario, 1).values([10.5, 10.5])[0] == 81 / 400  # Gauss's circle


@settings(seeded, max_examples=12)
@given(st.sampled_from(shapes.ALL), st.integers(0, 999), st.integers(1, 3), st.booleans())
def test_probabilistic_raster_agrees_with_enumeration(polygon, seed, k, steep):
    rng = np.random.default_rng(seed)
    fade = {"alpha1": 2, "alpha2": -0.05, "beta1": 2, "beta2": 0} if steep else {}
    scenario = scenario_of(polygon, Probabilistic(rng.uniform(2, 5, 10), 1.5, 0.8, **fade), k, rng)
    x, cells = rng.uniform(0, 10, 12), naive.cell_centres(polygon, 0.413)
    covered = []
    for cell in cells:
        pairs = zip(np.hypot(*(scenario.positions(x) - cell).T), scenario.radii, strict=True)
        chances = [naive.detection_chance(d, radius, 1.5, **fade) for d, radius in pairs]
        covered.append(naive.chance_of_at_least(chances, k) >= 0.8)
    found = coverage_metric(scenario, 0.413).values(x)[0]
    assert found == pytest.approx(weighted_share(cells, covered), abs=1e-12)


@seeded
@given(
    st.sampled_from(shapes.ALL),
    st.integers(0, 999),
    st.integers(1, 3),
    st.sampled_from([Disc(2.5), Square(2), Probabilistic(3, 1)]),
    st.sampled_from([0.2, 14]),
)
def test_one_sensor_update_equals_rescoring(polygon, seed, k, sensing, spread):
    rng = np.random.default_rng(seed)
    metric = coverage_metric(scenario_of(polygon, sensing, k, rng), 0.06)
    x = rng.uniform(0, 10, 12)
    X = np.tile(x, (5, 1))
    X[:, 2:4] += rng.uniform(-spread, spread, (5, 2))
    expected = metric.values(X) - metric.values(x)
    assert metric.gains(x, 1, X[:, 2:4]) == pytest.approx(expected, abs=1e-12)


def test_the_judge_of_squares_is_exact():
    centres = np.random.default_rng(0).uniform(0, 10, (12, 2))
    scenario = Scenario(Field(shapes.FLOWER), Square(1.3), new=12)
    squares = shapely.union_all(shapely.box(*(centres - 1.3).T, *(centres + 1.3).T))
    true = (squares & shapes.FLOWER).area / shapes.FLOWER.area
    assert reference_metric(scenario, 1).values(centres.ravel())[0] == pytest.approx(
        true, abs=1e-12
    )
    assert abs(coverage_metric(scenario, 1).values(centres.ravel())[0] - true) > 3e-3


@pytest.mark.parametrize(
    ("grid", "cause"), [(1e-6, "past the limit"), (50, "no cell"), (0, "above 0")]
)
def test_an_unusable_grid_is_refused(grid, cause):
    with pytest.raises(ValueError, match=cause):
        coverage_metric(Scenario(Field(shapes.SQUARE), Disc(1), new=1), grid)
