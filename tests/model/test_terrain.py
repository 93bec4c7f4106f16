import pickle

import numpy as np
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.model.hills import generated_terrain

BOUNDS = (0, 0, 200, 100)
FLAT = np.zeros((2, 2))


def scenario(terrain, **sensors):
    return wsn.Scenario(wsn.Field.rectangle(200, 100, terrain=terrain), wsn.Disc(50), **sensors)


def test_the_first_row_is_north_and_the_ground_is_bilinear():
    terrain = wsn.Terrain([[1, 2], [3, 8]], BOUNDS)
    points = [(50, 75), (150, 75), (50, 25), (100, 50), (0, 100), (200, 50)]
    assert terrain.height_at(points).tolist() == [1, 2, 3, 3.5, 1, 5]
    assert terrain.cell == (100, 50)


def test_terrain_closes_the_ground_and_stays_with_the_field():
    field = wsn.Field.rectangle(200, 100, terrain=wsn.Terrain(FLAT, BOUNDS))
    assert not field.ground.is_open
    assert field.with_preferred([(field.polygon, 2)]).ground.terrain is field.terrain
    assert not pickle.loads(pickle.dumps(field, 4)).terrain.heights.flags.writeable


def test_sensors_of_unlike_heights_are_unlike_kinds():
    terrain = wsn.Terrain(FLAT, BOUNDS, [30, 5, 10, 5])
    assert scenario(terrain, stationary=[(1, 1)], new=3).encoding.kinds.tolist() == [0, 1, 0]


def test_a_sink_is_as_high_as_the_highest_sensor_unless_told():
    assert wsn.Terrain(FLAT, BOUNDS, [3, 9]).sink_mast == 9
    assert wsn.Terrain(FLAT, BOUNDS, [3, 9], sink_height=4).sink_mast == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], BOUNDS), r"heights has shape \(2,\)"),
        (([[1, np.nan]], BOUNDS), r"heights\[0, 1\] is nan"),
        (([[1], [-32768]], BOUNDS), r"heights\[1, 0\] is -32768.*no data"),
        ((np.ma.masked_equal([[1, 0]], 0), BOUNDS), r"heights\[0, 1\] is nan"),
        ((np.broadcast_to(0, (10**5, 10**5)), BOUNDS), "past the limit of 40,000,000"),
        ((FLAT, (0, 100, 200, 0)), "left, bottom, right, top"),
        ((FLAT, (0, 0, 1)), "left, bottom, right, top"),
        ((FLAT, BOUNDS, 0), "sensor_height is 0"),
        ((FLAT, BOUNDS, [2, np.nan]), r"sensor_height\[1\] is nan"),
        ((FLAT, BOUNDS, 2, -1), "target_height is -1"),
    ],
)
def test_a_bad_terrain_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        wsn.Terrain(*arguments)


def test_everything_must_be_on_the_terrain():
    terrain = wsn.Terrain(FLAT, BOUNDS)
    with pytest.raises(ValueError, match=r"The field reaches \(201, 0\), which is off the terrain"):
        wsn.Field.rectangle(201, 100, terrain=terrain)
    with pytest.raises(ValueError, match="terrain is a ndarray"):
        wsn.Field.rectangle(200, 100, terrain=FLAT)
    with pytest.raises(ValueError, match=r"stationary reaches \(-5, 0\)"):
        scenario(terrain, stationary=[(-5, 0)])
    with pytest.raises(ValueError, match=r"sink reaches \(0, 300\)"):
        scenario(terrain, new=1, radio=wsn.Radio((0, 300)))
    with pytest.raises(ValueError, match="sensor_height has 2 values for 3 sensors"):
        scenario(wsn.Terrain(FLAT, BOUNDS, [2, 3]), new=3)


def test_a_generated_landscape_follows_its_seed():
    one, same, other = (generated_terrain(3000, 2000, 25, 400, seed) for seed in (1, 1, 2))
    assert (one.bounds, one.cell) == ((0, 0, 3000, 2000), (25, 25))
    assert (one.heights.min(), one.heights.max()) == pytest.approx((0, 400))
    assert (one.heights == same.heights).all()
    assert np.abs(one.heights - other.heights).mean() > 20
    assert np.abs(np.diff(one.heights)).mean() < 15
    with pytest.raises(ValueError, match="more than 40,000,000 cells"):
        generated_terrain(1e6, 1e6, 1, 400)
