import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn import DeploymentProblem, Disc, Field, Probabilistic, Scenario, Square
from pymoo_wsn.metrics import bound
from pymoo_wsn.metrics.bound import coverage_bound

SQUARE = Field.rectangle(20, 20)
LEFT = shapely.box(0, 0, 4, 20)
FIELDS = [
    SQUARE,
    Field(shapely.Polygon([(0, 0), (20, 0), (20, 7), (0, 20)]) - shapely.box(5, 4, 9, 8)),
    Field.rectangle(20, 20, [(LEFT, 5), (shapely.box(2, 10, 20, 20), 0.2)]),
]
MODELS = [
    Disc,
    Square,
    lambda radii: Probabilistic(radii, 1.5),
    lambda radii: Probabilistic(radii, 2, threshold=0.3, alpha1=0.4, beta2=0),
    lambda radii: Probabilistic(radii, 1, threshold=1, alpha2=0.5),
]


def climbed(problem, rng):
    """The judged coverage after moving each sensor in turn to the best of many spots."""
    judge, x = problem.metrics.reference, problem.start
    for sensor in [*range(problem.scenario.n_free)] * 2:
        spots = problem.repair_points(sensor, problem.random_points(30, rng))
        gains = judge.gains(x, sensor, spots)
        if gains.max() > 0:
            x[2 * sensor : 2 * sensor + 2] = spots[gains.argmax()]
    return judge.values(x)[0]


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    seed=st.integers(0, 10_000),
    field=st.sampled_from(FIELDS),
    model=st.sampled_from(MODELS),
    counts=st.tuples(st.integers(0, 8), st.integers(1, 4), st.integers(0, 2)),
    k=st.integers(1, 3),
    max_move=st.sampled_from([None, 0.01, 2]),
)
def test_no_layout_beats_the_bound(seed, field, model, counts, k, max_move):
    rng = np.random.default_rng(seed)
    fixed, mobile, new = counts
    scenario = Scenario(
        field,
        model(rng.uniform(3, 6, sum(counts))),
        stationary=rng.uniform(-2, 22, (fixed, 2)),
        mobile=rng.uniform(0, 1, (mobile, 2)) * (4.5, 16),
        new=new,
        k=min(k, sum(counts)),
        max_move=max_move,
    )
    assert climbed(DeploymentProblem(scenario), rng) <= coverage_bound(scenario)


@pytest.mark.parametrize(
    ("scenario", "covered"),
    [
        (Scenario(SQUARE, Disc(2), new=3), 12 * math.pi),
        (Scenario(SQUARE, Disc(2), new=6, k=3), 8 * math.pi),
        (Scenario(SQUARE, Disc([1, 3]), new=2), 10 * math.pi),
        (Scenario(SQUARE, Disc(9), new=9), 400),
        # Two stationary discs that coincide in a corner count as one quarter.
        (Scenario(SQUARE, Disc(2), stationary=[(0, 0), (0, 0)], new=1), 5 * math.pi),
        # A lone free sensor adds a second cover only where there is a first.
        (Scenario(SQUARE, Disc([2, 9]), stationary=[(9, 9)], new=1, k=2), 4 * math.pi),
        (Scenario(SQUARE, Disc(2), mobile=[(0, 0)] * 9, max_move=4), 9 * math.pi),
        (Scenario(SQUARE, Disc(2), mobile=[(0, 0)] * 9, new=1, max_move=4), 13 * math.pi),
    ],
)
def test_disc_bounds_have_closed_forms(scenario, covered):
    assert coverage_bound(scenario) == pytest.approx(covered / 400)


def test_the_heaviest_ground_is_covered_first():
    field = Field.rectangle(20, 20, [(LEFT, 5)])
    expected = (80 * 5 + (40 * math.pi - 80)) / (80 * 5 + 320)
    assert coverage_bound(Scenario(field, Disc(2), new=10)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("scenario", "best"),
    [
        (Scenario(SQUARE, Square(2), new=3), 48),
        (Scenario(SQUARE, Square(2), new=4, k=2), 32),
        (Scenario(SQUARE, Square(2), mobile=[(0, 0)] * 9, max_move=4), 20 + 4 * math.pi),
        (Scenario(SQUARE, Square(2), mobile=[(0, 0)] * 9, new=1, max_move=4), 36 + 4 * math.pi),
        (Scenario(SQUARE, Probabilistic(3, 0.01), new=2), 18 * math.pi),
    ],
)
def test_bounds_of_other_models_are_near_the_closed_form(scenario, best):
    assert 0.99 * best < 400 * coverage_bound(scenario) < 1.06 * best


def test_a_raster_too_large_to_hold_still_gets_a_bound(monkeypatch):
    monkeypatch.setattr(bound, "_MOST_CELLS", 10)
    scenario = Scenario(Field.rectangle(20, 20, [(LEFT, 5)]), Square(2), [(2, 2)], new=1)
    assert 160 < 720 * coverage_bound(scenario) < 170
