import json
import math
import re
from pathlib import Path

import naive
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import pymoo_wsn as wsn

pytestmark = pytest.mark.usefixtures("no_pictures")

SHAPES = {
    "outline": [shapely.box(0, 0, 30, 20)],
    "wall": [shapely.box(10, 0, 11, 14), shapely.LineString([(20, 20), (20, 6)])],
    "door": [shapely.box(10, 14, 11, 16)],
}
FLOOR = "--field floor.csv#type=outline --walls floor.csv#type=wall"


@pytest.fixture(autouse=True)
def floor(run):
    rows = [f'{kind},"{shape.wkt}"' for kind in SHAPES for shape in SHAPES[kind]]
    Path("floor.csv").write_text("\n".join(["type,shape", *rows]))


def facts(run, line):
    return json.loads(run(f"{line} --json").stdout)


def shapely_coverage(points, headings, radius, angle):
    field = SHAPES["outline"][0] - SHAPES["wall"][0]
    poses = zip(points, headings, strict=True)
    seen = [naive.seen_shape(at, radius, SHAPES["wall"], angle, heading) for at, heading in poses]
    return naive.k_seen_area(field, seen) / field.area


def test_a_plan_for_cameras_covers_what_it_says(run):
    site = f"{FLOOR} --radius 9 --angle 90"
    claimed = facts(run, f"optimize {site} --add 4 --evaluations 200")["plan"]["coverage"]
    plan = pd.read_csv("result/plan.csv")
    true = shapely_coverage(plan[["target_x", "target_y"]].to_numpy(), plan.heading, 9, 90)
    assert claimed == pytest.approx(true, abs=1e-5)
    assert facts(run, f"evaluate result/plan.csv {site}")["coverage"] == pytest.approx(claimed)
    assert json.loads(Path("result/run.json").read_text())["format_version"] == 2
    stored = wsn.read_result("result")
    assert stored.problem.measure(stored.x).coverage[0] == pytest.approx(claimed)


def test_cameras_that_cannot_move_are_aimed_and_the_result_reopens(run):
    Path("cameras.csv").write_text("id,x,y,mobile,heading\nA,0,0,no,\nB,30,0,no,NW\nC,15,20,no,\n")
    site = f"cameras.csv {FLOOR} --radius 5 --angle 90"
    assert "no heading for A, C." in run(f"evaluate {site}", 2).output
    found = facts(run, f"optimize {site} --evaluations 200")
    assert found["start"] == {}
    assert found["best_coverage"] == pytest.approx(3 * math.pi * 25 / 4 / 586, abs=1e-4)
    before = Path("result/plan.csv").read_text()
    assert pd.read_csv("result/plan.csv").heading[:2].tolist() == pytest.approx([45, 315], abs=0.1)
    json.loads(Path("result/run.json").read_text(), parse_constant=pytest.fail)
    run("pick result")
    assert Path("result/plan.csv").read_text() == before
    solutions = Path("result/solutions.csv")
    solutions.write_text(solutions.read_text().rstrip()[:-8] + "\n")
    assert "solutions.csv cannot be used" in run("pick result", 2).output


def test_add_auto_counts_cameras_beside_those_in_place(run):
    Path("cameras.csv").write_text("id,x,y,heading\nA,0,0,NE\nB,30,0,\n")
    line = f"optimize cameras.csv {FLOOR} --radius 40 --angle 90 --add auto --min-coverage 0.9"
    found = facts(run, f"{line} --evaluations 400")
    plan = pd.read_csv("result/plan.csv")
    assert 1 <= found["new"] <= 2 and plan.heading[0] == 45
    assert shapely_coverage(plan[["target_x", "target_y"]].to_numpy(), plan.heading, 40, 90) >= 0.9


def test_headings_are_from_true_north_on_a_map_grid(run):
    # At 70 degrees north and near the edge of its zone, the grid is turned by 2.6 degrees.
    to_grid = pyproj.Transformer.from_crs(4326, 32633, always_xy=True).transform
    here = to_grid(17.8, 70)
    ahead = to_grid(*pyproj.Geod(ellps="WGS84").fwd(17.8, 70, 40, 100)[:2])
    Path("camera.csv").write_text(f"x,y,mobile,heading\n{here[0]},{here[1]},no,40\n")
    site = wsn.load_site("camera.csv", crs="EPSG:32633", radius=50, angle=60, add=1)
    on_grid = math.degrees(math.atan2(*np.subtract(ahead, here)))
    assert abs(on_grid - 40) > 2
    assert site.scenario.sensing.heading[0] == pytest.approx(on_grid, abs=1e-3)
    assert wsn.optimize_site(site, evaluations=20).plan.heading[0] == 40
    nodes = wsn.read_nodes("camera.csv", crs="EPSG:32633", columns="heading=heading")
    assert nodes.heading == pytest.approx([on_grid], abs=1e-3)


def test_a_sensor_in_a_wall_is_set_outside_by_name(run):
    Path("in.csv").write_text("id,x,y\nfree,5,5\ndeep,10.3,5\non,20,10\n")
    said = run(f"evaluate in.csv {FLOOR} --radius 5 --inside-only").output
    assert "Set 2 sensors" in said and "deep by 0.3 m, on by 0.000361 m" in said
    assert "3 mobile" in said and "Outside the field" not in said


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (f"{FLOOR} --angle 0", "angle is 0; give the full width in degrees"),
        (f"{FLOOR} --angle 400", "angle is 400; give the full width in degrees"),
        (f"{FLOOR} --angle wide", "angle is 'wide'"),
        (f"{FLOOR} --angle 90 --sensing square", "angle belongs to sector sensing"),
        (f"{FLOOR} --travel over", "travel.*around, straight"),
        (f"{FLOOR} --wall-loss 3", "needs a radio"),
        (f"{FLOOR} --wall-loss -3 --sink 1,1", "wall_loss is -3"),
        ("--field 30x20 --walls floor.csv", "fill the field.*polygon 1 .*FILE#type=wall"),
        ("--field 5x5 --walls floor.csv#wall", "walls of floor.csv all miss the field"),
        ("--field 30x20 --walls floor.csv#type=fence", "no shape 'type=fence'.*'outline', 'wall'"),
        ("--field 30x20 --walls points.wkt", "holds no line and no polygon"),
        ("--field 30x20 --walls many.wkt", "many.wkt have 200,001 vertices, past the limit"),
        ("bad.csv --field 30x20 --angle 90", "bad.csv, line 3: heading 'NNX' is no heading"),
    ],
)
def test_bad_input_gets_one_message(run, flags, message):
    Path("points.wkt").write_text("POINT (3 3)")
    Path("bad.csv").write_text("x,y,heading\n1,1,N\n2,2,NNX\n")
    if "many" in flags:
        Path("many.wkt").write_text(f"LINESTRING ({'1 1,2 2,' * 100_000}3 3)")
    (line,) = run(f"optimize {flags} --radius 5 --add 2", 2).output.splitlines()
    assert re.search(message, line), line
    assert not Path("result").exists()


def test_waypoints_go_round_the_walls_and_follow_pick(run):
    Path("robots.csv").write_text("id,x,y\nA,2,2\nB,3,2\n=C,2,3\n")
    site = f"{FLOOR} --radius 12"
    run(f"optimize robots.csv {site} --evaluations 400")
    best = facts(run, f"pick result --solution {len(pd.read_csv('result/front.csv')) - 1}")["plan"]
    plan = pd.read_csv("result/plan.csv", index_col="id")
    assert (plan.distance > plan.straight_distance + 1).sum() >= 2
    assert best["movement"] == pytest.approx(math.sqrt((plan.distance**2).mean()))
    paths = pd.read_csv("result/waypoints.csv").groupby("id")
    assert set(paths.groups) == set(plan.index[plan.distance > 0])
    for name, rows in paths:
        path, row = shapely.LineString(rows[["x", "y"]]), plan.loc[name]
        assert not shapely.intersects(path, SHAPES["wall"]).any()
        assert [*path.coords[0], *path.coords[-1]] == row.iloc[:4].tolist()
        assert path.length == pytest.approx(row.distance) == rows.distance.iloc[-1]
    # Away from run.json, the detours must not pass for another unit of length.
    Path("result/plan.csv").rename("sent.csv")
    assert facts(run, f"evaluate sent.csv {site}")["coverage"] == pytest.approx(best["coverage"])

    run(f"optimize robots.csv {site} --travel straight --evaluations 50 --force")
    assert not Path("result/waypoints.csv").exists()
    assert wsn.read_result("result").site.scenario.travel == "straight"


def test_going_round_a_hole_is_a_later_format(run):
    line = "optimize courtyard --evaluations 20 --force"
    for flag, version in [("--travel around", 2), ("--travel straight", 1)]:
        run(f"{line} {flag}")
        assert json.loads(Path("result/run.json").read_text())["format_version"] == version
        assert wsn.read_result("result").site.scenario.travel == flag.split()[1]


def test_a_wall_stops_or_lengthens_a_hop(run):
    Path("one.csv").write_text("x,y\n15,5\n")
    line = f"evaluate one.csv {FLOOR} --radius 5 --sink 5,5"
    assert facts(run, line)["isolated"] == ["1"]
    # Ten decibels make the square of the 10 m hop ten times as large.
    assert facts(run, f"{line} --wall-loss 10")["energy"] == pytest.approx(50e-9 + 100e-12 * 1000)
    assert "set 0.1 m away" in run(f"{line} --sink 10.9,5").output
    run(f"{line.replace('evaluate', 'optimize')} --wall-loss 10 --evaluations 20")
    assert wsn.read_result("result").site.scenario.radio.wall_loss == 10
