import naive_terrain as naive
import numpy as np
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.metrics.relief import see_each_other


@pytest.mark.parametrize(("mast", "other"), [(10, 2), (30, 30), (5, 0)])
@pytest.mark.parametrize("degrees", [0, 30, 45, 100, 200, 270])
def test_the_horizon_of_a_smooth_earth(mast, other, degrees):
    sea = wsn.Terrain(np.zeros((50, 70)), (-50e3, -50e3, 50e3, 50e3))
    horizon = np.sqrt(2 * naive.EARTH * mast) + np.sqrt(2 * naive.EARTH * other)
    way = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    ends = horizon * np.outer([0.999, 1.001], way)
    assert see_each_other(sea, (0, 0), mast, ends, other).tolist() == [True, False]


def test_the_hump_inside_a_twisted_cell_blocks():
    # Between the two low corners the ground rises to half the height of the high ones.
    saddle = wsn.Terrain([[0, 20], [20, 0]], (0, 0, 20, 20))
    masts = [9.99, 10.01]
    assert see_each_other(saddle, (5, 15), masts, (15, 5), masts).tolist() == [False, True]


@pytest.mark.parametrize("height", [0, 8])
def test_sight_agrees_with_dense_sampling_and_is_mutual(height):
    bounds = (500_000, 4_000_000, 502_000, 4_002_100)
    terrain, rng = wsn.Terrain(naive.hills(1, relief=15), bounds), np.random.default_rng(2)
    for start in rng.uniform(bounds[:2], bounds[2:], (4, 2)):
        ends = rng.uniform(bounds[:2], bounds[2:], (300, 2))
        seen = see_each_other(terrain, start, 25, ends, height)
        clearance = naive.clearance(terrain, start, 25, ends, height, 2000)
        assert 0.02 < seen.mean() < 0.98
        assert (clearance[seen] > -1e-5).all()
        assert (clearance[~seen] < 0.2).all()
        assert np.mean(seen == (clearance > 0)) > 0.99
        assert (seen == see_each_other(terrain, ends, height, start, 25)).all()


def test_open_ground_hides_nothing_and_unknown_ground_everything():
    assert see_each_other(None, (0, 0), 1, (1e6, 0), 1)
    terrain = wsn.Terrain([[0]], (0, 0, 10, 10))
    ends = [(0, 0), (10, 10), (1e12, 0), (np.nan, 0)]
    assert see_each_other(terrain, (0, 0), 1, ends, 1).tolist() == [True, True, False, False]
