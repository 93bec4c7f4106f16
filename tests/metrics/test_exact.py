import math

import naive
import numpy as np
import pytest
import shapely
import shapes
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn import Disc, Field, Scenario
from pymoo_wsn.metrics import exact
from pymoo_wsn.metrics.exact import ExactCoverage

seeded = settings(derandomize=True, deadline=None, max_examples=60)


def area(polygon, centres, radii, k=1, preferred=()):
    field = Field(polygon, preferred)
    metric = ExactCoverage(Scenario(field, Disc(radii), new=len(centres), k=k))
    return metric.values(np.ravel(centres))[0] * field.weighted_area


@pytest.mark.parametrize(
    ("centres", "radii", "k", "expected"),
    [
        ([(5, 5)], 2, 1, 4 * math.pi),
        ([(5, 5)], 5, 1, 25 * math.pi),  # touches all four sides
        ([(5, 5)], math.sqrt(50), 1, 100),  # through all four corners
        ([(0, 0)], 2, 1, math.pi),
        ([(5, 0)], 2, 1, 2 * math.pi),
        ([(-2, 5)], 2, 1, 0),  # touches from outside
        ([(5, 5)] * 3, 2, 1, 4 * math.pi),
        ([(5, 5)] * 3, 2, 3, 4 * math.pi),
        ([(0, 0)] * 3, 2, 2, math.pi),
        ([(3, 5), (7, 5)], 2, 1, 8 * math.pi),  # touch each other
        ([(3, 5), (7, 5)], 2, 2, 0),
        ([(5, 5), (6, 5)], [2, 1], 1, 4 * math.pi),  # touch on the inside
        ([(5, 5), (6, 5)], [2, 1], 2, math.pi),
        ([(4.5, 5), (5.5, 5)], 1, 2, 2 * math.pi / 3 - math.sqrt(3) / 2),
    ],
)
def test_closed_forms(centres, radii, k, expected):
    assert area(shapes.SQUARE, centres, radii, k) == pytest.approx(expected, abs=1e-6)


@seeded
@given(st.sampled_from(shapes.ALL), st.integers(0, 999), st.integers(1, 3), st.booleans())
def test_agrees_with_shapely(polygon, seed, k, on_lattice):
    rng = np.random.default_rng(seed)
    centres, radii = rng.uniform(-1, 11, (12, 2)), rng.uniform(0.6, 4, 12)
    if on_lattice:  # Circles then coincide, touch, nest and pass through corners.
        centres, radii = 2 * np.round(centres / 2), np.round(radii)
    expected = naive.k_covered_area(polygon, centres, radii, k)
    assert area(polygon, centres, radii, k) == pytest.approx(expected, abs=1e-4)


@seeded
@given(st.sampled_from(shapes.ALL), st.integers(0, 999), st.sampled_from([1e-15, 1e-12, 1e-9]))
def test_is_continuous_at_degenerate_layouts(polygon, seed, jitter):
    rng = np.random.default_rng(seed)
    centres, radii = rng.integers(0, 6, (14, 2)) * 2.0, rng.choice([1.0, 2.0, 5.0], 14)
    moved = centres + jitter * rng.normal(size=centres.shape)
    for k in (1, 2):
        expected = area(polygon, centres, radii, k)
        assert area(polygon, moved, radii, k) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("polygon", shapes.ALL)
def test_map_coordinates_lose_nothing(polygon):
    centres, shift = np.random.default_rng(0).uniform(0, 10, (15, 2)), (440_000, 5_700_000)
    far = shapely.affinity.translate(polygon, *shift)
    assert area(far, centres + shift, 1.5) == pytest.approx(area(polygon, centres, 1.5), abs=1e-7)


@pytest.mark.parametrize("layout", shapes.LAYOUTS)
@pytest.mark.parametrize("k", [1, 3])
def test_cell_lists_miss_no_neighbour(layout, k):
    centres, radii = shapes.sensors_in(layout, 220)
    expected = naive.k_covered_area(shapes.RING, centres, radii, k, segments=32)
    assert area(shapes.RING, centres, radii, k) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("radius", [1e6, 1e7, 1e8])
@pytest.mark.parametrize("polygon", shapes.ALL)
def test_a_vast_disc_covers_a_half_plane(polygon, radius):
    centre = np.add((4, 5), radius * np.array([0.6, 0.8]))
    half_plane = shapely.Polygon([(44, -25), (-36, 35), (34, 45)])
    expected = (polygon & half_plane).area
    assert area(polygon, [centre], radius) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("x", [2, 4.5, 7])
def test_arcs_across_a_sliver(x):
    sliver = shapely.Polygon([(0, 0), (10, 0), (10, 1e-6)])
    expected = 1e-7 * ((x + 2) ** 2 - (x - 2) ** 2) / 2
    assert area(sliver, [(x, 0)], 2) == pytest.approx(expected, rel=1e-6)


def test_many_chords_on_few_edges():
    centres = np.random.default_rng(0).uniform(4, 6, (300, 2))
    expected = naive.k_covered_area(shapes.SQUARE, centres, 5.5, 2, segments=64)
    assert area(shapes.SQUARE, centres, 5.5, 2) == pytest.approx(expected, rel=1e-4)


def test_preferred_areas_count_at_their_weight():
    centres = np.random.default_rng(0).uniform(0, 10, (10, 2))
    yard, bog = shapely.box(0, 0, 5, 5), shapely.box(4, 4, 12, 8)
    parts = [(shapes.RING, 1), (yard & shapes.RING, 2), ((bog - yard) & shapes.RING, -0.5)]
    expected = sum(weight * naive.k_covered_area(part, centres, 2) for part, weight in parts)
    found = area(shapes.RING, centres, 2, preferred=[(yard, 3), (bog, 0.5)])
    assert found == pytest.approx(expected, abs=1e-4)


@settings(seeded, max_examples=25)
@given(st.sampled_from(shapes.ALL), st.integers(0, 999), st.integers(1, 3))
def test_gradient_and_one_sensor_update(polygon, seed, k):
    rng = np.random.default_rng(seed)
    field = Field(polygon, [(shapely.box(0, 0, 5, 5), 2.5)])
    fixed = rng.uniform(-1, 11, (5, 2))
    metric = ExactCoverage(Scenario(field, Disc(rng.uniform(1, 4, 13)), fixed, new=8, k=k))
    x = rng.uniform(0, 10, 16)
    value, gradient = metric.with_gradient(x)
    assert value == metric.values(x)[0]
    expected = naive.finite_differences(lambda x: metric.values(x)[0], x)
    assert gradient == pytest.approx(expected, abs=1e-6)
    X = np.tile(x, (6, 1))
    X[:, 4:6] = rng.uniform(-1, 11, (6, 2))
    assert metric.gains(x, 2, X[:, 4:6]) == pytest.approx(metric.values(X) - value, abs=1e-10)


@pytest.mark.parametrize("k", [1, 2])
def test_a_large_layout_has_the_same_bits_on_any_number_of_threads(k, monkeypatch):
    rng = np.random.default_rng(k)
    field = Field(shapely.box(0, 0, 300, 300) - shapely.box(90, 90, 140, 170))
    scenario = Scenario(field, Disc(5), new=3000, k=k)
    X = rng.normal(150, 70, (2, 6000))
    metric, results = exact.ExactCoverage(scenario), []
    for threads in (1, 2, 3):
        monkeypatch.setattr(exact, "thread_count", lambda threads=threads: threads)
        value, gradient = metric.with_gradient(X[0])
        results.append((value, gradient.tolist()))
    assert results[0] == results[1] == results[2]
    assert metric.values(X)[0] == metric.values(X[0])[0] == value

    monkeypatch.setattr(exact, "_SENSORS_PER_THREAD", 10**6)
    whole, slopes = exact.ExactCoverage(scenario).with_gradient(X[0])
    assert value == pytest.approx(whole, rel=1e-12)
    assert gradient.tolist() == slopes.tolist()
    if k == 1:
        discs = shapely.buffer(shapely.points(X[0].reshape(-1, 2)), 5, quad_segs=32)
        covered = shapely.union_all(discs) & field.polygon
        assert value == pytest.approx(covered.area / field.area, abs=2e-4)
