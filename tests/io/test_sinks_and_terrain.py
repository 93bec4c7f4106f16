import shlex
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app
from pymoo_wsn.cli.site_flags import SiteFlags

HEADER = "ncols 5\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\n"
FILES = {
    "ridge.asc": HEADER + "900 900 950 900 900\n" * 2,
    "sinks.csv": "name,x,y\nWest,0,5\nEast,50,5\n",
    "nodes.csv": "id,x,y,initial_energy\nA,10,5,2\nB,40,5,4\n",
    "masts.csv": "id,x,y,height (ft),elevation\nA,50,50,100,900\nB,450,50,,900\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def strip(source="nodes.csv", **settings):
    return wsn.load_site(source, **{"field": "50x10", "radius": 5} | settings)


def on_ridge(source=None, **settings):
    pytest.importorskip("rasterio")
    return wsn.load_site(source, **{"terrain": "ridge.asc", "radius": 600} | settings)


@pytest.mark.parametrize(
    "sink",
    [
        "sinks.csv",
        [(0, 5), (50, 5)],
        np.array([(0, 5), (50, 5)]),
        ["0,5", "sinks.csv#name=East"],
        ["sinks.csv", "0,5"],
    ],
)
def test_every_form_of_several_sinks(sink):
    assert strip(sink=sink).scenario.radio.sink == ((0, 5), (50, 5))


def test_a_repeated_flag_adds_a_sink():
    site = SiteFlags(field="50x10", radius="5", sink=["0,5", "centre"]).load("nodes.csv")
    assert site.scenario.radio.sink == ((0, 5), (25, 5))
    line = "evaluate nodes.csv --field 50x10 --radius 5 --sink 0,5 --sink 50,5 --radio-range 11"
    output = CliRunner().invoke(app, [*shlex.split(line), "--json"]).output
    assert '"connected": true' in output
    assert "dropped" not in output
    with pytest.raises(ValueError, match="--sink is '3'; give X,Y"):
        SiteFlags(field="50x10", radius="5", sink=["3", "4"]).load("nodes.csv")


def test_lifetime_from_a_scenario_file():
    Path("in").mkdir()
    Path("in/net.toml").write_text(
        """version = 1
        field = { width = 50, height = 10 }
        sensing = { radius = 5 }
        sensors = { file = "../nodes.csv" }
        radio = { sink = ["../sinks.csv", "centre"], range = 12, packet_bits = 100 }
        problem = { objectives = ["coverage", "lifetime"], connected = 2 }"""
    )
    site = wsn.load_site("in/net.toml")
    assert {path.name for path in site.inputs} == {"net.toml", "nodes.csv", "sinks.csv"}
    assert site.problem().connected == 2
    rounds = site.problem().measure([10, 5, 40, 5]).lifetime[0]
    assert rounds == pytest.approx(2 / (100 * (50e-9 + 100e-12 * 10**2)), abs=1)


def test_batteries_follow_their_nodes():
    def joules(**settings):
        return strip(sink="0,5", **settings).scenario.radio.initial_energy

    assert joules(add=1) == (2, 4, 4)
    assert joules(add=1, initial_energy=9, failed="A") == (4, 9)
    assert joules(columns="initial_energy=none") == 0.5
    Path("nodes.csv").write_text("id,x,y,mobile,Battery (J)\nA,10,5,yes,2\nB,40,5,no,4\nC,1,1,no,0")
    assert joules(failed="C") == (4, 2)
    with pytest.raises(ValueError, match="'C' has an empty battery"):
        joules()


def test_a_battery_in_other_units_is_not_read_as_joules():
    Path("nodes.csv").write_text("x,y,initial energy (%)\n10,5,80\n")
    assert strip(sink="0,5").scenario.radio.initial_energy == 0.5
    with pytest.raises(ValueError, match="not in joules"):
        strip(sink="0,5", columns="initial_energy=3")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"initial_energy": 1}, "needs a sink"),
        ({"sink": "0,5", "initial_energy": [1, 2, 3]}, "3 values for 2 sensors"),
        ({"sink": "gone.csv"}, "no file gone.csv"),
        ({"sink": "5,x"}, "give X,Y"),
        ({"sink": []}, "give X,Y"),
        ({"connected": 3}, "or 2"),
        ({"sensor_height": 3}, "--sensor-height needs a terrain"),
        ({"terrain": {"cell": 5}}, "generated landscape"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(ValueError, match=message):
        strip(**settings)


def test_the_raster_is_the_field_and_the_ridge_hides_what_is_behind():
    site = on_ridge(add=1, sensor_height=10, target_height=2)
    assert site.scenario.field.bounds == (0, 0, 500, 200)
    assert [path.name for path in site.inputs] == ["ridge.asc"]
    assert "the extent of ridge.asc" in " ".join(site.notes)
    assert site.problem().measure([50, 100]).coverage[0] == pytest.approx(0.6)


def test_a_height_column_is_a_mast_and_an_elevation_is_not():
    site = on_ridge("masts.csv", add=1, sensor_height=7)
    np.testing.assert_allclose(site.scenario.masts, [30.48, 7, 7])
    assert "heights in elevation are not taken for masts" in " ".join(site.notes)
    assert "one level" not in " ".join(site.notes)


def test_elevations_under_the_heading_height_are_refused():
    Path("gps.csv").write_text("x,y,height\n150,150,903\n")
    with pytest.raises(ValueError, match="looks like elevations"):
        on_ridge("gps.csv")
    with pytest.raises(ValueError, match="looks like elevations"):
        on_ridge(sites="gps.csv")
    assert on_ridge("gps.csv", columns="height=none").scenario.masts.tolist() == [2]
    assert on_ridge("gps.csv", columns="height=height").scenario.masts.tolist() == [903]


def test_the_window_holds_all_that_stands_outside_the_field():
    small = {"field": "100x100", "add": 1}
    assert on_ridge(**small).scenario.field.terrain.bounds[2] == 200
    for more in ({"sink": "450,50"}, {"demand": [(450, 50)]}, {"stationary": [(450, 50)]}):
        assert on_ridge(**small, **more).scenario.field.terrain.bounds[2] == 500


def test_demand_sites_and_walls_on_a_terrain():
    places = {"demand": [(50, 50), (450, 50), (50, 150)], "sites": [(100, 50), (400, 50)]}
    site = on_ridge(**places, walls=[[(0, 100), (200, 100)]], target_height=1)
    assert site.scenario.field.bounds == (0, 0, 500, 200)
    np.testing.assert_allclose(site.problem().measure([[1, 0], [1, 1]]).coverage, [1 / 3, 2 / 3])


def test_a_generated_landscape_lies_under_any_field_and_can_be_taken_away():
    corners = [(1000, 500), (1400, 500), (1400, 900)]
    terrain = wsn.load_site("hills", field=corners).scenario.field.terrain
    assert (terrain.bounds, np.ptp(terrain.heights)) == ((1000, 500, 1400, 900), pytest.approx(400))
    assert wsn.get_problem("hills", terrain=None).scenario.field.terrain is None
    with pytest.raises(ValueError, match="events takes no --terrain"):
        wsn.load_site("kcoverage", terrain="ridge.asc")


def test_taking_the_sink_away_takes_its_height_too(save):
    text = """version = 1
        field = { size = 90 }
        sensing = { radius = 20 }
        sensors = { new = 2 }
        radio = { sink = [5, 5], initial_energy = 2 }
        terrain = { generated = { cell = 10, relief = 5 }, sink_height = 9 }
    """
    path = save("masts.toml", text)
    assert wsn.get_problem(path).scenario.field.terrain.sink_height == 9
    assert wsn.get_problem(path, sink=None).scenario.radio is None
