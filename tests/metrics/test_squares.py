import naive
import numpy as np
import pytest
import shapely
import shapes
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn import Field, Scenario, Square
from pymoo_wsn.metrics.squares import SquareCoverage

seeded = settings(derandomize=True, deadline=None, max_examples=100)
DIAMOND = shapely.Polygon([(5, 0), (10, 5), (5, 10), (0, 5)])
ALMOST_LEVEL = shapely.Polygon([(0, 0), (10, 1e-15), (10 - 2e-15, 8), (1e-15, 8 + 2e-15)])
FIELDS = [*shapes.ALL, DIAMOND, ALMOST_LEVEL]


def metric_of(polygon, halves, count, k=1, preferred=()):
    return SquareCoverage(Scenario(Field(polygon, preferred), Square(halves), new=count, k=k))


def area(polygon, centres, halves, k=1, preferred=()):
    metric = metric_of(polygon, halves, len(centres), k, preferred)
    return metric.values(np.ravel(centres))[0] * metric.whole


def shapely_area(polygon, centres, halves, k=1):
    """Count the squares over each cell of the grid that their sides span, and clip those cells."""
    halves = np.broadcast_to(halves, len(centres))[:, None]
    low, high = centres - halves, centres + halves
    xs, ys = (np.unique([low[:, axis], high[:, axis]]) for axis in range(2))
    in_x = (low[:, :1] <= xs[:-1]) & (xs[1:] <= high[:, :1])
    in_y = (low[:, 1:] <= ys[:-1]) & (ys[1:] <= high[:, 1:])
    covered = in_x.T.astype(float) @ in_y >= k
    column, ends = np.nonzero(np.diff(covered, prepend=False, append=False))
    column, bottom, top = column[::2], ends[::2], ends[1::2]
    strips = shapely.box(xs[column], ys[bottom], xs[column + 1], ys[top])
    return shapely.area(shapely.intersection(strips, polygon)).sum()


@pytest.mark.parametrize(
    ("centres", "halves", "k", "expected"),
    [
        ([(5, 5)], 2, 1, 16),
        ([(5, 5)], 5, 1, 100),
        ([(0, 0)], 2, 1, 4),
        ([(2, 8)], 2, 1, 16),  # two sides on the field's edges
        ([(5, 12), (5, -2), (-2, 5), (12, 5)], 2, 1, 0),  # abut from outside
        ([(5, 5)] * 3, 2, 1, 16),
        ([(5, 5)] * 3, 2, 3, 16),
        ([(5, 3), (5, 7)], 2, 1, 32),
        ([(5, 3), (5, 7)], 2, 2, 0),
        ([(5, 5), (6, 6)], [2, 1], 2, 4),  # nested in a corner
        ([(5, 5), (5e11, -5e11)], 2, 1, 16),
        ([(4 + 1e8, 3 - 1e8)], 1e8, 1, 18),
    ],
)
def test_closed_forms(centres, halves, k, expected):
    assert area(shapes.SQUARE, centres, halves, k) == pytest.approx(expected, abs=1e-12)


def test_a_narrow_seam_is_not_covered():
    metric = metric_of(shapely.box(0, 0, 10, 5), 2.5, 2)
    assert metric.values([2.5, 2.5, 7.52, 2.5])[0] == pytest.approx(1 - 0.02 * 5 / 50, abs=1e-12)
    assert metric.values([2.5, 2.5, 7.5 + 1e-8, 2.5])[0] < 1


@pytest.mark.parametrize("corner", [(0, 0), (-0.3, 0.1), (440_000.1, 5_700_000.7)])
@pytest.mark.parametrize("side", [20, 0.7, 10 / 3])
@pytest.mark.parametrize(("across", "k"), [(5, 1), (5, 2), (30, 1)])
def test_a_tiling_covers_exactly_all(corner, side, across, k):
    centres = corner + (np.argwhere(np.ones((across, across))) + 0.5) * side
    x = np.tile(centres.ravel(), k)
    polygon = shapely.box(*corner, *np.add(corner, across * side))
    metric = metric_of(polygon, side / 2, len(x) // 2, k)
    assert metric.values(x)[0] == metric.with_gradient(x)[0] == 1


def test_a_tiling_has_no_gradient():
    x = (np.argwhere(np.ones((5, 5))) * 2 + 1.0).ravel()
    assert not metric_of(shapes.SQUARE, 1, 25).with_gradient(x)[1].any()


@settings(seeded, max_examples=300)
@given(
    polygon=st.sampled_from(FIELDS),
    seed=st.integers(0, 9999),
    k=st.integers(1, 3),
    count=st.sampled_from([4, 14, 90]),
    lattice=st.sampled_from([1, 0.1, 1 / 3]),
    jitter=st.sampled_from([0, 1e-15, 1e-12, 1e-9, 0.3]),
)
def test_agrees_with_shapely(polygon, seed, k, count, lattice, jitter):
    """On a lattice, squares coincide, abut, nest, and lie on the field's edges and corners."""
    rng = np.random.default_rng(seed)
    centres = lattice * np.round(rng.uniform(-1, 11, (count, 2)) / lattice)
    centres += jitter * rng.normal(size=centres.shape) * rng.integers(0, 2, centres.shape)
    halves = rng.choice([0.5, 1] if count > 50 else [1.0, 2, 3], count)
    expected = shapely_area(polygon, centres, halves, k)
    assert area(polygon, centres, halves, k) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("polygon", FIELDS)
def test_map_coordinates_lose_nothing(polygon):
    centres, shift = np.random.default_rng(0).integers(0, 20, (15, 2)) / 2, (440_000, 5_700_000)
    far = shapely.affinity.translate(polygon, *shift)
    expected = shapely_area(polygon, centres, 1.5)
    assert area(far, centres + shift, 1.5) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("layout", shapes.LAYOUTS)
@pytest.mark.parametrize("k", [1, 3])
def test_cell_lists_miss_no_neighbour(layout, k):
    centres, halves = shapes.sensors_in(layout, 400)
    expected = shapely_area(shapes.RING, centres, halves, k)
    assert area(shapes.RING, centres, halves, k) == pytest.approx(expected, abs=1e-9)


def test_many_chords_on_few_edges():
    """Each square cuts all twelve teeth of a comb, which outgrows the first workspace."""
    comb = shapely.union_all(
        [shapely.box(0, 0, 1, 12), *(shapely.box(0, y, 10, y + 0.5) for y in range(12))]
    )
    centres = np.random.default_rng(0).uniform((-4, 5), (-2, 7), (60, 2))
    expected = shapely_area(comb, centres, 8, 2)
    assert area(comb, centres, 8, 2) == pytest.approx(expected, abs=1e-9)
    moved = np.vstack([(1, 6), centres[1:]])
    metric = metric_of(comb, 8, 60, 2)
    gain = metric.gains(centres.ravel(), 0, moved[:1])[0] * metric.whole
    assert gain == pytest.approx(shapely_area(comb, moved, 8, 2) - expected, abs=1e-9)


@settings(seeded, max_examples=30)
@given(st.integers(0, 999), st.integers(1, 2))
def test_preferred_areas_count_at_their_weight(seed, k):
    centres = np.random.default_rng(seed).integers(0, 11, (10, 2)).astype(float)
    yard, bog = shapely.box(0, 0, 5, 5), shapely.Polygon([(4, 4), (12, 4), (12, 8), (5, 9)])
    parts = [(shapes.RING, 1), (yard & shapes.RING, 2), ((bog - yard) & shapes.RING, -0.5)]
    expected = sum(weight * shapely_area(part, centres, 2, k) for part, weight in parts)
    found = area(shapes.RING, centres, 2, k, [(yard, 3), (bog, 0.5)])
    assert found == pytest.approx(expected, abs=1e-9)


@settings(seeded, max_examples=40)
@given(st.sampled_from(FIELDS), st.integers(0, 999), st.integers(1, 3), st.sampled_from([8, 80]))
def test_gradient_and_marginal_gains(polygon, seed, k, count):
    rng = np.random.default_rng(seed)
    field = Field(polygon, [(shapely.box(0, 0, 5, 4), 2.5)])
    halves = rng.uniform(1, 4, count + 5) * (8 / count) ** 0.5
    fixed = rng.uniform(-1, 11, (5, 2))
    metric = SquareCoverage(Scenario(field, Square(halves), fixed, new=count, k=k))
    x = rng.uniform(0, 10, 2 * count)
    value, gradient = metric.with_gradient(x)
    assert value == metric.values(x)[0]
    expected = naive.finite_differences(lambda x: metric.values(x)[0], x)
    assert gradient == pytest.approx(expected, abs=1e-6)
    X = np.tile(x, (6, 1))
    X[:, 4:6] = rng.uniform(-1, 11, (6, 2))
    assert metric.gains(x, 2, X[:, 4:6]) == pytest.approx(metric.values(X) - value, abs=1e-10)
