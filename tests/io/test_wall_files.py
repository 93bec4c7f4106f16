import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.io.scenarios.site import Site

BEND = [(5.0, 2.0), (5.0, 12.0), (15.0, 12.0)]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(source=None, **settings):
    return wsn.load_site(source, **{"radius": 5, "add": 1} | settings)


def saved(name, text):
    Path(name).write_text(text)
    return name


def drawing(**layers):
    """A DXF in millimetres, of polylines; one whose ends meet is marked as closed."""
    codes = ["0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n0\nSECTION\n2\nENTITIES"]
    for layer, lines in layers.items():
        for line in lines:
            closed = line[0] == line[-1]
            corners = line[: len(line) - closed]
            codes.append(f"0\nLWPOLYLINE\n8\n{layer}\n90\n{len(corners)}\n70\n{int(closed)}")
            codes += [f"10\n{1000 * x}\n20\n{1000 * y}" for x, y in corners]
    return saved("plan.dxf", "\n".join([*codes, "0\nENDSEC\n0\nEOF\n"]))


def test_a_drawing_keeps_its_closed_lines_as_lines():
    pytest.importorskip("pyogrio")
    rim, pillar = (list(shapely.box(*b).exterior.coords) for b in [(0, 0, 30, 20), (20, 5, 22, 7)])
    drawing(Outline=[rim], Walls=[rim, BEND], Pillars=[pillar], Desks=[[(1, 1), (2, 2)]])
    walls = ["plan.dxf#Walls", "plan.dxf#Pillars"]
    site = load(field="plan.dxf#Outline", walls=walls)
    assert site.scenario.field.area == 600
    assert site.scenario.field.ground.lines.length == 100 + 20 + 8
    assert any("Closed lines among the walls: 1. The 4.0 m² inside" in n for n in site.notes)
    mended = load(field="plan.dxf#Outline", walls=walls, obstacles="plan.dxf#Pillars")
    assert mended.scenario.field.area == 596 and "Closed lines" not in str(mended.notes)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "w.kml",
            "<kml><Placemark><LineString><coordinates>5,52 5,52.001</coordinates>"
            "</LineString></Placemark></kml>",
        ),
        (
            "w.gpx",
            '<gpx><trk><trkseg><trkpt lon="5" lat="52"/><trkpt lon="5" lat="52.001"/>'
            "</trkseg></trk></gpx>",
        ),
        ("w.geojson", '{"type": "LineString", "coordinates": [[5, 52], [5, 52.001]]}'),
        ("w.csv", "lon,lat\n5,52\n5,52.001\n"),
    ],
)
def test_a_line_in_degrees_is_a_wall_of_its_true_length(name, text):
    saved("field.csv", "lon,lat\n4.999,52\n5.001,52\n5.001,52.002\n4.999,52.002\n")
    (wall,) = wsn.read_field("field.csv", walls=saved(name, text)).walls
    assert wall.geom_type == "LineString" and wall.length == pytest.approx(111.27, abs=0.01)


def test_a_table_tells_its_walls_apart_or_says_that_it_does_not():
    rows = "a,1,1\na,1,9\nb,4,1\nb,4,9\n"
    parted = load(field="10x10", walls=saved("w.csv", "wall,x,y\n" + rows))
    assert parted.scenario.field.ground.lines.length == 16
    assert "joined in their order" in str(
        load(field="10x10", walls=saved("w.csv", "n_,x,y\n" + rows)).notes
    )


def test_footprints_may_touch_overlap_and_be_invalid():
    footprints = [
        "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))",
        "POLYGON ((4 0, 8 0, 8 4, 4 4, 4 0))",
        "MULTIPOLYGON (((6 2, 10 2, 10 6, 6 6, 6 2)), ((9 2, 11 2, 11 6, 9 6, 9 2)))",
        "POLYGON ((20 0, 24 4, 24 0, 20 4, 20 0))",
        "POLYGON ((0 20, 24 20, 12 20, 0 20))",
    ]
    site = load(walls=saved("town.wkt", "\n".join(footprints)))
    field = site.scenario.field
    assert field.ground.outline.equals(shapely.box(0, 0, 24, 20))
    assert field.area == pytest.approx(480 - (32 + 20 - 4) - 8)
    assert not field.ground.lines.is_empty
    assert "convex hull of the walls" in str(site.notes) and "no area: 3, 4, 5." in str(site.notes)


def test_with_no_field_the_nodes_decide_whether_the_walls_make_it():
    walls = [BEND, [(15, 2), (14, 2)]]
    assert load(stationary=[(9, 9)], walls=walls).scenario.field.bounds == (5, 2, 15, 12)
    wide = load(stationary=[(0, 0), (9, 9), (40, 30)], walls=walls)
    assert wide.scenario.field.bounds == (-5, -5, 45, 35)
    with pytest.raises(ValueError, match="No field is given"):
        load(walls=BEND[:2])


def test_an_outline_among_the_walls_is_not_taken_silently():
    floor = shapely.box(0, 0, 30, 20) - shapely.box(10, 5, 30, 20)
    walls = [floor, shapely.box(2, 2, 3, 9), shapely.LineString([(1, 1), (9, 1)])]
    with pytest.raises(ValueError, match="seem to include an outline"):
        load(walls=walls)
    assert "Warning: the walls may include an outline" in str(
        load(field="40x40", walls=walls).notes
    )


def test_a_scenario_file_lists_walls_and_headings():
    Path("site").mkdir()
    saved("site/more.wkt", "LINESTRING (25 1, 25 4)")
    text = """
        version = 1
        [field]
        size = 30
        walls = [[[5, 2], [5, 12]], { line = [[7, 2], [7, 3]] }, "more.wkt",
                 { polygon = [[20, 20], [24, 20], [24, 24]] }]
        [sensing]
        radius = 5
        angle = 60
        heading = ["SSW", "none", 10]
        [sensors]
        stationary = [[1, 1], [2, 2]]
        new = 1
    """
    site = wsn.load_site(saved("site/s.toml", text))
    again = Site.from_dict(json.loads(json.dumps(site.to_dict(), allow_nan=False)))
    for scenario in (site.scenario, again.scenario):
        assert (scenario.field.area, scenario.field.ground.lines.length) == (892, 14)
        np.testing.assert_equal(scenario.sensing.heading, [202.5, math.nan, 10])
    np.testing.assert_equal(site.with_new(2).scenario.sensing.heading, [202.5, math.nan, 10, 10])
    np.testing.assert_equal(
        wsn.load_site("site/s.toml", failed="1").scenario.sensing.heading, [math.nan, 10]
    )
    assert wsn.load_site("site/s.toml", sensing="disc").scenario.encoding.n_var == 2
    assert wsn.get_problem("site/s.toml", walls=None).scenario.field.area == 900


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"walls": [[(1, 1), (1, 1)]]}, "Wall 1 has 1 different corner"),
        ({"walls": [BEND, {"poly": BEND}]}, "poly"),
        ({"walls": [{"line": BEND, "feature": "a"}]}, "Only a file takes a feature"),
        ({"walls": shapely.Point(1, 1)}, "is a point"),
        ({"walls": 3}, "Wall 1 has shape"),
        ({"angle": 90, "heading": "up"}, "heading is 'up'"),
        ({"angle": 90, "heading": [0, 0]}, "2 values for 1 sensors"),
        ({"heading": 90}, "heading belongs to sector"),
    ],
)
def test_faulty_settings_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        load(field="30x30", **settings)


def cameras(cells, label="Heading (deg)", **settings):
    table = pd.DataFrame({"x": range(len(cells)), "y": 1, label: cells})
    return load(table, field="30x30", add=0, **settings)


def test_a_heading_cell_is_degrees_or_a_compass_point():
    cells = {"N": 0, "nne": 22.5, "South-West": 225, "WNW": 292.5, "12,5": 12.5, "90°": 90}
    cells |= {360: 0, 7.25: 7.25, "": math.nan, "n/a": math.nan, None: math.nan}
    read = cameras(list(cells), angle=90).scenario.sensing.heading
    np.testing.assert_equal(read, list(cells.values()))


@pytest.mark.parametrize("cell", ["-1", 999, "N45E", "NO", "45 S", "1,234.5"])
def test_a_bad_heading_is_refused_only_where_headings_are_used(cell):
    with pytest.raises(ValueError, match="is no heading"):
        cameras([0, cell], angle=90)
    assert "Columns not used: Heading (deg)." in cameras([0, cell]).notes


def test_a_heading_column_can_be_named_or_passed_over():
    assert cameras([80], "dir", angle=9, columns="heading=dir").scenario.sensing.heading == 80
    assert cameras([80], angle=9, columns="heading=none").scenario.sensing.heading is None
    assert cameras([80], "Heading (magnetic)", angle=9).scenario.sensing.heading is None
    with pytest.raises(ValueError, match="radians"):
        cameras([1.2], "yaw_rad", angle=9, columns="heading=yaw_rad")
