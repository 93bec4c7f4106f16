"""Questions about networks, demand, sites, terrain and the radius, from flags to files."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pymoo_wsn as wsn

pytestmark = pytest.mark.usefixtures("no_pictures")

BROKEN = "far.csv --field 100x40 --radius 5 --radio-range 20"
SITES = "--demand homes.csv:people --sites masts.csv --radius 6"


@pytest.fixture(autouse=True)
def files(run):
    Path("far.csv").write_text("id,x,y\nbarn,90,20\ngate,95,20\n")
    Path("homes.csv").write_text("name,x,y,people\nA,10,10,1\nB,20,10,2\nC,90,10,8\n")
    Path("masts.csv").write_text("id,x,y,cost\nwest,15,10,2\neast,88,10,5\nidle,50,12,1\n")


def facts(run, line, status=0):
    return json.loads(run(f"{line} --json", status).stdout)


def test_each_of_several_sinks_counts_its_sensors(run):
    Path("row.csv").write_text("x,y\n10,5\n20,5\n30,5\n90,5\n60,30\n")
    line = "evaluate row.csv --field 100x40 --radius 5 --sink 0,5 --sink 99,5 --radio-range 12"
    assert facts(run, line)["sinks"] == [
        {"x": 0, "y": 5, "sensors": 3},
        {"x": 99, "y": 5, "sensors": 1},
    ]
    said = run(line).stdout
    assert "2 sinks" in said and "3 at (0, 5), 1 at (99, 5)" in said
    assert "First to die   undefined" in said


def test_lifetime_is_a_column_and_its_limit_is_a_least_value(run):
    site = "nodes.csv --field 200x200 --radius 30 --sink 0,0 --sink 200,0"
    run(f"optimize {site} --objectives coverage,lifetime --evaluations 300")
    front = pd.read_csv("result/front.csv")
    least = front.lifetime.median()
    plan = facts(run, f"pick result --limit lifetime={least}")["plan"]
    assert plan["solution"] == front[front.lifetime >= least].coverage.idxmax() < len(front) - 1
    assert plan["first_to_die"]["rounds"] == pytest.approx(plan["lifetime"])
    assert plan["lifetime_bound"] >= plan["lifetime"]
    assert "lifetime of at least" in run("pick result --limit lifetime=1e9", 2).stderr


def test_relays_join_a_network_only_if_it_is_broken(run):
    line = f"optimize {BROKEN} --add auto --connected --evaluations 100"
    assert "4 to join the network (provably at least 4)" in run(f"{line} --sink 0,20").stdout
    plan = facts(run, "pick result")["plan"]
    assert plan["connected"] and "lifetime_bound" not in plan
    assert "Best routing" in run("pick result --lifetime-bound").stdout
    assert "No new sensor is needed" in run(f"{line} --sink 80,20 --out other").stdout


def test_a_single_chain_cannot_survive_a_failure(run):
    line = f"optimize {BROKEN} --sink 50,20 --survive-failure --evaluations 1000"
    assert "--survive-failure is not met" in run(f"{line} --add 1", 3).stderr
    assert facts(run, f"{line} --add 4 --force")["plan"]["cut_nodes"] == []
    assert json.loads(Path("result/run.json").read_text())["format_version"] == 2


def test_sites_are_chosen_within_a_budget_and_picked_anew(run):
    found = facts(run, f"optimize {SITES} --max-cost 6")
    assert (found["gap"], found["plan"]["sites"]) == (0, ["east"])
    assert found["plan"]["below_bound"] == pytest.approx(3 / 11)
    assert facts(run, "pick result --max-cost 4")["plan"]["sites"] == ["west"]
    assert pd.read_csv("result/uncovered.csv").name.tolist() == ["C"]
    Path("result/plan.csv").rename("sent.csv")
    assert facts(run, "evaluate sent.csv --demand homes.csv:people")["coverage"] == 3 / 11
    assert "100 % coverage, with every site" in run(f"evaluate {SITES}").stdout


def test_a_result_on_terrain_reopens_without_its_raster(run):
    pytest.importorskip("rasterio")
    header = "ncols 12\nnrows 12\nxllcorner 0\nyllcorner 0\ncellsize 2"
    np.savetxt(
        "ridge.asc",
        np.tile(20 - 3 * abs(np.arange(12) - 6), (12, 1)),
        "%d",
        header=header,
        comments="",
    )
    line = "optimize nodes.csv --terrain ridge.asc --crs local --radius 6 --evaluations 100"
    assert "moves are planar" in run(line).stdout
    Path("ridge.asc").unlink()
    assert facts(run, "pick result --max-movement 0")["plan"]["moved"] == 0
    stored = wsn.read_result("result")
    assert stored.site.problem().measure(stored.X, exact=True).equals(stored.front)


@pytest.mark.parametrize(
    ("flags", "radius", "coverage"),
    [
        ("--add 4", 5 / math.sqrt(2), 1),
        ("--add 1 --min-coverage 0.5", math.sqrt(50 / math.pi), 0.5),
    ],
)
def test_the_least_radius_comes_with_its_layout(run, flags, radius, coverage):
    found = facts(run, f"optimize --field 10x10 --radius auto {flags} --evaluations 500")
    assert found["radius_at_least"] <= found["radius"] == pytest.approx(radius, rel=1e-4)
    assert wsn.read_result("result").site.scenario.radii[0] == found["radius"]
    Path("result/plan.csv").rename("sent.csv")
    again = facts(run, f"evaluate sent.csv --field 10x10 --radius {found['radius']}")
    assert again["coverage"] == pytest.approx(coverage)


def test_no_note_names_a_radius_that_is_still_to_be_found(run):
    said = run("optimize --demand homes.csv --add 1 --radius auto --evaluations 300").stdout
    result = wsn.read_result("result")
    assert result.run["details"]["radius"] == pytest.approx(40, rel=1e-2)
    for text in (said, " ".join(result.site.notes)):
        assert "bounding box of the demand" in text and "sensing radius" not in text


def test_the_least_radius_takes_no_radii_from_a_file(run):
    Path("own.csv").write_text("x,y,radius\n1,1,1\n")
    assert "take the radii out" in run("optimize own.csv --field 9x9 --radius auto", 2).stderr


def test_the_least_radius_of_sensors_that_stay_is_only_printed(run):
    Path("one.csv").write_text("x,y,mobile\n0,0,no\n")
    said = run("optimize one.csv --field 3x4.2 --radius auto").stdout
    assert "Radius         5.161396 m" in said and not Path("result").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("optimize nodes.csv --radius auto", "give --radius auto a --field"),
        ("optimize --field 9x9 --radius auto --add auto", "cannot both be found"),
        ("optimize --field 9x9 --radius auto --add 2 --grid 1", "leave out --grid"),
        ("optimize --field 9x9 --radius wide --add 2", "give a number of metres, or auto"),
        ("evaluate nodes.csv --field 20x20 --radius auto", "is a search"),
        (f"optimize {SITES} --radius auto", "does not apply to candidate sites"),
        (f"optimize {SITES} --add 2", "--add"),
        (f"optimize {SITES} --add auto --min-coverage 0.5", "--add"),
        (f"optimize {SITES} --radio-range 9 --survive-failure", "does not apply to candidate"),
        (f"optimize {SITES} --grid 1", "--grid does not apply"),
        ("optimize kcoverage --objectives coverage", "--objectives does not apply"),
        ("evaluate nodes.csv --radius 3 --initial-energy 3", "--initial-energy needs a sink"),
        ("optimize nodes.csv --radius 3 --max-cost 2", "--max-cost needs candidate sites"),
        ("optimize nodes.csv --radius 3 --survive-failure", "--radio-range"),
    ],
)
def test_what_does_not_go_together_is_refused_by_name(run, line, message):
    assert message in run(line, 2).stderr and not Path("result").exists()
