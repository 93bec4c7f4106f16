import numpy as np
import pyproj
import pytest

from pymoo_wsn.io.geo.projection import Projection, convert


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        ("EPSG:4326", (5.1, 52.1)),
        ("EPSG:4326", (179.99, -16.8)),
        ("EPSG:4326", (30, 89.9)),
        ("EPSG:3857", (5.1, 52.1)),
        ("EPSG:2263", (-73.9, 40.7)),  # feet
    ],
)
def test_metres_are_those_on_the_ground_and_come_back(crs, place):
    lonlat = place + np.random.default_rng(0).random((8, 2)) * 0.05
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    given = convert(lonlat, "EPSG:4326", crs)
    projection = Projection.around(given, crs)
    metres = projection.from_input(given)
    ground = pyproj.Geod(ellps="WGS84").inv(*lonlat[:-1].T, *lonlat[1:].T)[2]
    np.testing.assert_allclose(np.hypot(*np.diff(metres, axis=0).T), ground, rtol=1e-5)
    np.testing.assert_allclose(projection.to_input(metres), given, rtol=1e-8)
    np.testing.assert_allclose(projection.to_lonlat(metres), lonlat, atol=1e-7, rtol=0)


def test_a_true_grid_is_left_alone_and_gaps_stay_gaps():
    utm = [[440000.25, 5700000.5], [np.nan, np.nan]]
    projection = Projection.around(utm[:1], "EPSG:32631")
    np.testing.assert_array_equal(projection.from_input(utm), utm)
    assert np.isnan(projection.to_lonlat(utm)).tolist() == [[False, False], [True, True]]


def test_half_the_globe_is_not_flattened():
    with pytest.raises(ValueError, match="one flat map"):
        Projection.around([[0, 10], [100, 10]], "EPSG:4326")
