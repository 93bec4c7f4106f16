import json
import shutil
from pathlib import Path

import pytest

import pymoo_wsn as wsn

pytestmark = pytest.mark.usefixtures("no_pictures")
GRID = "id,x,y\na,985000,200000\nb,985060,200050\nc,985050,200130\n"


def facts(run, line):
    return json.loads(run(f"{line} --json").stdout)


@pytest.mark.parametrize("crs", ["EPSG:2263", "EPSG:3857"])
def test_a_plan_is_read_in_the_system_of_its_run(run, crs):
    Path("grid.csv").write_text(GRID)
    run(f"optimize grid.csv --crs {crs} --radius 30 --evaluations 50")
    stated = facts(run, f"evaluate result/plan.csv --radius 30 --crs {crs}")
    assert facts(run, "evaluate result/plan.csv --radius 30") == stated
    assert facts(run, "evaluate result/plan.csv --radius 30 --crs local")["area"] != stated["area"]


def test_a_plan_in_feet_needs_crs_away_from_its_run(run):
    Path("grid.csv").write_text(GRID)
    run("optimize grid.csv --crs EPSG:2263 --radius 30 --evaluations 50")
    shutil.copy("result/plan.csv", "plan.csv")
    assert "units of 0.305 m; give --crs" in run("evaluate plan.csv --radius 30", 2).output


def test_a_plan_in_degrees_with_no_moves_stays_in_degrees(run):
    Path("one.csv").write_text("id,lat,lon\na,52.1,5.1\n")
    run("optimize one.csv --radius 10 --evaluations 20")
    assert "in degrees" in run("evaluate result/plan.csv --radius 10").output


def test_plan_geojson_with_every_kind_of_sensor(run):
    Path("gps.csv").write_text("id,lat,lon,mobile\na,52.1,5.1,yes\nb,52.101,5.101,no\n")
    run("optimize gps.csv --radius 30 --add 1 --evaluations 50")
    found = facts(run, "evaluate result/plan.geojson --radius 30")
    assert (found["stationary"], found["mobile"]) == (1, 2)


HILLS = {"field": "900x900", "terrain": {"cell": 30, "relief": 40}, "sink": "centre"}


def test_a_plan_keeps_the_radius_mast_and_battery_of_each_sensor(run):
    Path("own.csv").write_text(
        "id,x,y,radius,mast height,initial energy,mobile\n"
        "=a,100,100,200,25,3,yes\nb,500,100,50,9,1,no\nc,200,700,,12,2,yes\n"
    )
    result = wsn.optimize_site("own.csv", radius=80, evaluations=20, **HILLS)
    result.save("result")
    site = wsn.load_site("result/plan.csv", radius=80, failed="c", **HILLS)
    scenario = site.scenario
    assert site.ids == ("b", "=a") and scenario.radii.tolist() == [50, 200]
    assert list(scenario.field.terrain.sensor_height) == [9, 25]
    assert scenario.radio.initial_energy == (1, 3)
    assert "the radii and the masts and the batteries from" in " ".join(site.notes)


@pytest.mark.parametrize("plan", ["plan.csv", "plan.geojson"])
def test_a_flag_replaces_only_what_all_sensors_of_a_plan_shared(run, plan):
    for radii, flagged in [([30, 30], [12, 12]), ([30, 9], [30, 9])]:
        Path("gps.csv").write_text("lat,lon,radius\n52.1,5.1,{}\n52.101,5.101,{}\n".format(*radii))
        run("optimize gps.csv --evaluations 20 --force")
        assert wsn.load_site(f"result/{plan}").scenario.radii.tolist() == radii
        assert wsn.load_site(f"result/{plan}", radius=12).scenario.radii.tolist() == flagged


def test_events_get_the_plan_that_meets_their_demand(run):
    assert facts(run, "optimize kcoverage")["plan"]["coverage"] == 1
    assert facts(run, "pick result --solution 0")["plan"]["coverage"] < 1
    assert facts(run, "pick result")["plan"]["coverage"] == 1


def test_pick_still_calls_a_miss_a_miss(run):
    run("optimize nodes.csv --field 20x20 --radius 1 --min-coverage 0.9 --evaluations 20", 3)
    assert "the nearest miss" in run("pick result").stdout


def test_results_do_not_name_the_install_folder(run):
    run("optimize vineyard --evaluations 20")
    notes = json.loads(Path("result/run.json").read_text())["scenario"]["notes"]
    assert notes[0].startswith("vineyard-sensors.csv:")
