import numpy as np
import pytest

from pymoo_wsn.study.figures.fronts import attainment
from pymoo_wsn.study.indicators import Scale

NONE = np.empty((0, 2))


def test_the_scale_comes_from_the_best_front_of_all_runs():
    ends, middle, poor = (
        np.array([[2, 30], [4, 10.0]]),
        np.array([[3, 20.0]]),
        np.array([[9, 90.0]]),
    )
    scale = Scale.pooled([ends, middle, poor, NONE])
    assert (scale.ideal.tolist(), scale.nadir.tolist()) == ([2, 10], [4, 30])
    assert scale.reference_point == pytest.approx([4.2, 32])
    assert scale.hypervolume(ends) == pytest.approx((1.21 - 1) / 1.21)
    assert scale.hypervolume(middle) == pytest.approx(0.6**2 / 1.21)
    assert scale.hypervolume(poor) == scale.hypervolume(NONE) == 0
    assert scale.igd_plus(ends) == pytest.approx(0.5 / 3)
    assert scale.igd_plus(middle) == pytest.approx(1 / 3)
    assert scale.igd_plus(NONE) == np.inf


def test_three_objectives_on_a_stated_scale():
    F = np.array([[1, 1, 1.0]])
    scale = Scale.pooled([F], ideal=(0, 0, 0), nadir=(2, 2, 10))
    assert scale.hypervolume(F) == pytest.approx(0.6 * 0.6 * 1.0 / 1.1**3)


def test_one_objective_spans_the_best_to_the_worst_run():
    fronts = [np.array([[value]]) for value in (0.1, 0.2, 0.5)]
    scale = Scale.pooled(fronts)
    assert [scale.hypervolume(F) for F in fronts] == pytest.approx([1, 0.85 / 1.1, 0.1 / 1.1])
    assert [scale.igd_plus(F) for F in fronts] == pytest.approx([0, 0.25, 1])


def test_equal_runs_are_all_perfect():
    F = np.array([[0.3, 0.0]])
    assert Scale.pooled([F, F + 1e-15]).hypervolume(F + 1e-15) == pytest.approx(1)


@pytest.mark.parametrize("runs", [1, 2, 3, 7, 11])
def test_attainment_surfaces_bound_what_that_many_runs_reach(runs):
    rng = np.random.default_rng(runs)
    fronts = [rng.random((4, 2)) - 2 if run != 1 else NONE for run in range(runs)]
    probes = rng.random((500, 2)) * 9 - 2
    probes[:400] = rng.random((400, 2)) - 2

    def reached(points):
        return (points[:, None] <= probes).all(axis=2).any(axis=0)

    counts = sum(reached(front).astype(int) for front in fronts)
    surfaces = attainment(fronts, (100 / runs, 50, 100))
    for surface, needed in zip(surfaces, (1, runs / 2, runs), strict=True):
        assert (reached(surface) == (counts >= needed)).all()
