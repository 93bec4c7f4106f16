"""Repeated flags, and lists with gaps, strays and unusual headings."""

import json
import math
import sqlite3
from pathlib import Path

import numpy as np
import pytest
import shapely

import pymoo_wsn as wsn

SITE = "evaluate nodes.csv --field 20x20 --radius 4"
LIST = """\
id,x,y,site,level
a,20,20,North,1
b,,30,North,1
c,60,20,North,2
d,not surveyed,,South,1
e,90000,20,South,1
f,90050,20,South,1
g,90090,20,East,1
"""


def save(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def collection(*features):
    members = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": members})


def test_repeated_features_add_up_and_union_joins_overlaps(run):
    boxes = {"Alder": (0, 0, 100, 100), "Birch": (100, 0, 300, 100), "Porch": (-10, 0, 40, 20)}
    save("plots.json", collection(*((shapely.box(*b), {"name": n}) for n, b in boxes.items())))
    line = "evaluate --field plots.json --crs local --add 1 --radius 3 --json"
    assert json.loads(run(f"{line} --feature Alder --feature Birch").stdout)["area"] == 30_000
    assert "--union" in run(line, status=2).stderr
    assert json.loads(run(f"{line} --union").stdout)["area"] == 30_200
    keys = 'version = 1\ncrs = "local"\n[field]\nfile = "plots.json"\nunion = true\n'
    path = save("site.toml", keys + 'feature = ["Alder", 3]')
    assert wsn.load_site(path, add=1, radius=3).scenario.field.area == 10_200


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("--radio-range 2", "--radio-range 20"),
        ("--k 2", "--k=1"),
        ("--sensing square", "--sensing disc"),
        ("--columns id=x", "--columns id=none"),
    ],
)
def test_the_last_value_wins_and_the_other_is_named(run, earlier, later):
    both = run(f"{SITE} {earlier} {later}")
    assert f"Warning: dropped {earlier}," in both.stderr
    assert both.stdout == run(f"{SITE} {later}").stdout


def test_repeats_that_lose_nothing_get_no_warning(run):
    line = f"{SITE} --radius 4 --failed 01 --failed 02,03 --columns x=y --columns y=x"
    outcome = run(line)
    assert "Warning" not in outcome.output
    assert "at y and x" in outcome.stdout and "Sensors: 5 mobile" in outcome.stdout


def test_each_refusal_names_the_flag_that_mends_it(run):
    line = f"evaluate {save('list.csv', LIST)} --field 100x60 --radius 10"
    assert "--skip-incomplete" in run(line, status=2).stderr
    refusal = run(f"{line} --skip-incomplete", status=2).stderr
    assert "2 of 5 are inside" in refusal and "--inside-only" in refusal
    outcome = run(f"{line} --skip-incomplete --inside-only --json")
    assert json.loads(outcome.stdout)["coverage"] == pytest.approx(200 * math.pi / 6000)
    assert "3 (b), 5 (d)" in outcome.stderr and "e, f, g" in outcome.stderr


@pytest.mark.parametrize(
    ("flags", "where", "ids"),
    [
        ("--where site=north", {"site": "north"}, ("a", "c")),
        ("--where site=North --where level=2.0", {"site": "North", "level": 2}, ("c",)),
        ("--where site=South --where site=East", {"site": ["South", "East"]}, ("e", "f", "g")),
    ],
)
def test_where_picks_rows(run, flags, where, ids):
    save("list.csv", LIST)
    outcome = run(f"evaluate list.csv --radius 10 --skip-incomplete {flags}")
    assert f"Sensors: {len(ids)} mobile" in outcome.stdout and "as --where keeps" in outcome.stdout
    assert wsn.read_nodes("list.csv", where=where, skip_incomplete=True).ids == ids


def test_scenario_keys_and_keywords_match_the_flags(run):
    keys = 'where = { level = 1 }\nskip_incomplete = true\ninside_only = true\nfile = "list.csv"'
    save("list.csv", LIST)
    path = save("site.toml", f"version = 1\n[field]\nsize = 100\n[sensors]\n{keys}")
    assert wsn.load_site(path, radius=5).ids == ("a",)
    field = wsn.read_field("100x60")
    assert wsn.read_nodes("list.csv", skip_incomplete=True, inside_only=field).ids == ("a", "c")
    assert wsn.load_site("list.csv#site=East", radius=5).ids == ("g",)
    with pytest.raises(ValueError, match="one of: 'North', 'South', 'East'"):
        wsn.read_nodes("list.csv", where="site=West")
    with pytest.raises(ValueError, match="true or false"):
        wsn.load_site(path, radius=5, inside_only="false")


@pytest.mark.parametrize(
    ("heading", "said"), [("z", "24 m apart"), ("Height (ft)", "7.3152 m"), ("floor", "Floors")]
)
def test_heights_are_said_to_be_ignored_before_the_links(run, heading, said):
    save("floors.csv", f"id,x,y,{heading}\na,10,10,0\nb,12,10,24\n")
    output = run("evaluate floors.csv --radius 5 --radio-range 6 --crs local").stdout
    assert output.index(said) < output.index("Connected")


def test_tsplib(run):
    head = "NAME : tiny\nDIMENSION : 2\nEDGE_WEIGHT_TYPE : {}\nNODE_COORD_SECTION\n"
    rows = "1 16.30 96.15\n2 2.0e+01 95\nEOF\n"
    nodes = wsn.read_nodes(save("a.tsp", head.format("EUC_2D") + rows))
    assert (nodes.ids, nodes.xy.tolist()) == (("1", "2"), [[16.3, 96.15], [20, 95]])
    nodes = wsn.read_nodes(save("b.tsp", head.format("GEO") + rows))
    assert nodes.projection.to_input(nodes.xy[0]) == pytest.approx([96.25, 16.5])
    with pytest.raises(ValueError, match="DIMENSION is 2"):
        wsn.read_nodes(save("c.tsp", head.format("EUC_2D") + "1 5 5\n"))


@pytest.mark.parametrize("headings", ["UTMN,UTME", "utm_n,utm_e", "UTMNorthing,UTMEasting"])
def test_grid_headings_without_a_gap(run, headings):
    nodes = wsn.read_nodes(save("cams.csv", f"Cam,{headings}\nk1,4500100,500200\n"))
    assert (nodes.ids, nodes.xy.tolist()) == (("k1",), [[500200, 4500100]])


def test_ids_with_gaps_name_the_way_out(run):
    points = [(shapely.Point(5.1701 + n / 1000, 52.1001), {"POINT_ID": n or None}) for n in (0, 1)]
    line = f"evaluate {save('points.geojson', collection(*points))} --radius 9"
    assert "--columns id=none" in run(line, status=2).stderr
    assert "Sensors: 2 mobile" in run(f"{line} --columns id=none").stdout


def test_the_primary_key_of_a_geopackage_is_its_id(run):
    pyogrio = pytest.importorskip("pyogrio")
    points = shapely.to_wkb(shapely.points([(500000, 5e6), (500100, 5e6)]))
    options = {"geometry_type": "Point", "crs": "EPSG:32631", "layer_options": {"FID": "id"}}
    pyogrio.raw.write("masts.gpkg", points, [np.array([101, 205])], ["id"], **options)
    columns = sqlite3.connect("masts.gpkg").execute("PRAGMA table_info(masts)").fetchall()
    assert [name for _, name, *_, key in columns if key] == ["id"]
    assert wsn.read_nodes("masts.gpkg").ids == ("101", "205")


@pytest.mark.parametrize("command", ["pick", "study"])
def test_a_missing_argument_is_named(run, command):
    assert "Missing argument" in run(command, status=2).stderr
