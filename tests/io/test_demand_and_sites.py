import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import pymoo_wsn as wsn
from pymoo_wsn.io.items import split_column
from pymoo_wsn.io.scenarios.site import Site

FILES = {
    "homes.csv": "name,x,y,people\nMill,10,10,30\nFarm,20,10,10\nInn,90,10,60\nHut,90,80,0.5\n",
    "poles.csv": "id,x,y,Cost (EUR),radius\nA,15,10,300,8\nB,85,10,200,\n",
    "roads.csv": 'name,cars,wkt\nHigh,6,"LINESTRING (0 0, 100 0)"\n'
    'Park,2,"POLYGON ((0 20, 10 20, 10 30, 0 30, 0 20))"\n',
    "mixed.wkt": "POINT (5 5)\nLINESTRING (0 0, 9 0)\n",
    "people.asc": "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 0\ncellsize 50\n1 0\n3 4\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def said(site):
    return " ".join(site.notes)


def geojson(name, *features):
    members = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in features
    ]
    Path(name).write_text(json.dumps({"type": "FeatureCollection", "features": members}))
    return name


def test_points_select_with_their_costs_and_radii():
    site = wsn.load_site(demand="homes.csv:people", sites="poles.csv", radius=6)
    assert (site.ids, site.demand_names) == (("A", "B"), ("Mill", "Farm", "Inn", "Hut"))
    assert site.scenario.field.bounds == (2, 2, 98, 88)
    assert {path.name for path in site.inputs} == {"homes.csv", "poles.csv"}
    assert "No site can reach 1 item of the demand" in said(site)
    assert "Hut (line 5)" in said(site)
    assert site.describe_sensing() == "disc radius 6 to 8 m"
    assert "Sites keep the radius that their file gives" in said(site)
    for one in (site, Site.from_dict(json.loads(json.dumps(site.to_dict())))):
        assert one.problem().radius.tolist() == [8, 6]
        table = one.problem().measure([[1, 0], [1, 1]]).to_numpy()
        np.testing.assert_allclose(table, [[40 / 100.5, 300], [100 / 100.5, 500]])


def test_a_wall_that_hides_demand_is_in_the_note():
    wall = [[17, 0], [17, 20]]
    site = wsn.load_site(demand="homes.csv", sites="poles.csv", radius=6, walls=[wall])
    assert "weight: Farm (line 3), Hut (line 5)." in said(site)


def test_files_written_by_r_in_degrees_need_no_other_flag():
    Path("d.csv").write_text(
        '"","ID","POP","long","lat"\n"1","007",5,-122.48,37.65\n"2","008",7,-122.4,37.7'
    )
    Path("s.csv").write_text('"","NAME","long","lat"\n"1","Store_1",-122.47,37.66')
    site = wsn.load_site(demand="d.csv:POP", sites="s.csv", radius=2000)
    assert (site.ids, site.demand_names) == (("Store_1",), ("007", "008"))
    metres = np.hypot(*(site.scenario.demand.geometry[0] - site.candidates.sites[0]))
    assert metres == pytest.approx(Geod(ellps="WGS84").inv(-122.48, 37.65, -122.47, 37.66)[2])


def test_lines_and_polygons_are_demand_with_their_weights():
    site = wsn.load_site(demand="roads.csv:cars", add=1, radius=10)
    assert site.demand_names == ("High", "Park")
    assert site.problem().measure([50, 0]).coverage[0] == pytest.approx(0.2 * 6 / 8)
    assert "Warning: the demand has no weights" in said(
        wsn.load_site(demand="roads.csv", add=1, radius=10)
    )


def test_a_table_with_a_part_column_holds_corners():
    rows = ["a,0,0,4", "a,30,40,4", "b,0,0,1", "b,9,0,1", "b,9,9,1", "b,0,0,1"]
    Path("pipes.csv").write_text("\n".join(["part,x,y,weight", *rows]))
    demand = wsn.load_site(demand="pipes.csv", add=1, radius=5).scenario.demand
    assert (demand.geometry[0].length, demand.geometry[1].area) == (50, 40.5)
    assert demand.weights.tolist() == [4, 1]


def test_lines_and_polygons_are_allowed_places():
    site = wsn.load_site(field="100x50", sites="roads.csv", add=2, radius=9, min_spacing=7)
    assert (site.candidates, site.scenario.min_spacing) == (None, 7)
    assert site.scenario.standing_area.equals(
        shapely.LineString([(0, 0), (100, 0)]) | shapely.box(0, 20, 10, 30)
    )


def test_a_selector_chooses_a_kind_or_rows():
    assert wsn.load_site(sites="mixed.wkt#points", radius=3).n_candidates == 1
    assert len(wsn.load_site(sites="mixed.wkt#lines", add=1, radius=3).scenario.allowed) == 1
    site = wsn.load_site(demand="homes.csv#name=Inn:people", add=1, radius=3)
    assert site.scenario.demand.weights.tolist() == [60]


def test_a_density_raster_is_its_own_field():
    pytest.importorskip("rasterio")
    site = wsn.load_site(demand="people.asc", add=1, radius=10)
    assert (site.scenario.field.bounds, len(site.inputs)) == ((100, 0, 200, 100), 1)
    assert site.problem().measure([175, 25]).coverage[0] == 0.5


def test_nodes_stay_and_share_no_id_with_a_site():
    nodes = pd.DataFrame({"id": ["A"], "x": [90], "y": [80]})
    site = wsn.load_site(nodes, demand="homes.csv", sites="poles.csv", radius=6)
    assert site.ids == ("A", "A-1", "B")
    assert site.problem().measure([0, 0]).coverage[0] == 0.25


def test_sites_face_their_headings():
    Path("cameras.csv").write_text("x,y,heading\n15,10,W\n15,10,E\n")
    site = wsn.load_site(demand="homes.csv:people", sites="cameras.csv", radius=6, angle=90)
    assert site.describe_sensing().startswith("sector radius 6 m")
    covered = site.problem().measure([[1, 0], [0, 1]]).coverage * 100.5
    np.testing.assert_allclose(covered, [30, 10])


def test_inside_only_keeps_names_and_weights_together():
    site = wsn.load_site(
        field="95x20", demand="homes.csv:people", sites="poles.csv", radius=6, inside_only=True
    )
    assert site.demand_names == ("Mill", "Farm", "Inn")
    assert site.scenario.demand.weights.tolist() == [30, 10, 60]


def test_a_scenario_file_lists_places_or_names_files_beside_it():
    Path("in").mkdir()
    Path("in/site.toml").write_text(
        """version = 1
        min_spacing = 4
        [demand]
        places = [[1, 1], { line = [[0, 0], [8, 0]] }]
        weights = [1, 3]
        [sites]
        file = "../poles.csv"
        radius = 90
        [problem]
        max_cost = 250"""
    )
    problem = wsn.get_problem("in/site.toml")
    assert (problem.max_cost, problem.scenario.min_spacing) == (250, 4)
    assert problem.measure([0, 1]).to_numpy().tolist() == [[1, 200]]
    other = wsn.get_problem("in/site.toml", demand="homes.csv")
    assert other.scenario.demand.weights.tolist() == [1] * 4


def test_a_demand_is_taken_with_its_weights():
    site = wsn.load_site(demand=wsn.Demand([(0, 0), (30, 0)], [1, 4]), add=1, radius=5)
    assert site.problem().measure([30, 0]).coverage[0] == 0.8


def test_sites_may_be_laid_out():
    site = wsn.load_site(field="40x20", sites={"grid": [2, 1]}, site_cost=3, radius=5)
    assert site.candidates.sites.tolist() == [[10, 10], [30, 10]]
    assert site.problem().cost.tolist() == [3, 3]


def test_the_demand_of_events_is_still_a_count():
    assert set(wsn.get_problem("kcoverage", demand=2).demand) == {2}
    with pytest.raises(ValueError, match="without events"):
        wsn.get_problem("relocation", demand=2)


@pytest.mark.parametrize(
    "setting", [{"demand": "homes.csv"}, {"sites": "poles.csv"}, {"min_spacing": 1}]
)
def test_events_refuse_the_rest_by_name(setting):
    with pytest.raises(ValueError, match=f"events takes no --{next(iter(setting))[:3]}"):
        wsn.load_site("kcoverage", **setting)


@pytest.mark.parametrize("cell", ["-3", "", "n/a", "5 km"])
@pytest.mark.parametrize(("setting", "column"), [("demand", "weight"), ("sites", "cost")])
def test_a_faulty_weight_or_cost_names_its_row(cell, setting, column):
    Path("bad.csv").write_text(f"x,y,{column}\n1,1,2\n5,5,{cell}\n")
    with pytest.raises(ValueError, match=f"bad.csv, line 3: {column}"):
        wsn.load_site(radius=5, **{"sites": "poles.csv", setting: "bad.csv"})


def test_a_feature_without_a_weight_is_named():
    here, there = shapely.Point(5.1712, 52.1012), shapely.Point(5.1723, 52.1023)
    name = geojson("d.geojson", (here, {"w": 1}), (there, {}))
    with pytest.raises(ValueError, match="feature 2: w is empty"):
        wsn.load_site(demand=f"{name}:w", add=1, radius=5)
    both = shapely.GeometryCollection([here, shapely.LineString([here, there])])
    with pytest.raises(ValueError, match="one weight for a mix"):
        wsn.load_site(demand=geojson("e.geojson", (both, {"weight": 1})), add=1, radius=5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"demand": "homes.csv:pop", "add": 1}, "no one column 'pop'.*'people'"),
        ({"demand": "none.csv:pop", "add": 1}, "no file none.csv;"),
        ({"sites": "mixed.wkt"}, "1 point and 1 line"),
        ({"sites": "poles.csv", "radius": None}, "site 'B' has no radius"),
        ({"sites": "poles.csv", "angle": 90}, "site 'A' has no heading"),
        ({"sites": "poles.csv", "demand": "homes.csv", "add": 2}, "takes no new="),
        ({"sites": [(50, 50)], "demand": "homes.csv"}, "No site can reach any"),
        ({"sites": "roads.csv"}, "no sensors"),
        ({"demand": [(9e5, 9e5)], "field": "9x9", "add": 1}, "demand points .* nowhere near"),
        ({"field": "9x9", "add": 1, "site_cost": 2}, "needs candidate sites"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(ValueError, match=message):
        wsn.load_site(**{"radius": 5} | settings)


def test_columns_reach_one_file_and_a_refusal_says_which():
    Path("odd.csv").write_text("a,b,c\n7,15,10\n")
    site = wsn.load_site(demand="homes.csv", sites="odd.csv", columns="cost=a,x=b,y=c", radius=6)
    assert site.problem().cost.tolist() == [7]
    with pytest.raises(ValueError, match="apply to the file of sites alone"):
        wsn.load_site(demand="odd.csv", sites="poles.csv", radius=6)


def test_colons_in_names():
    Path("at 10:30.csv").write_text("x,y\n")
    assert split_column("at 10:30.csv") == ("at 10:30.csv", None)
    assert split_column("at 10:30.csv:pop:2020") == ("at 10:30.csv", "pop:2020")
    assert split_column("homes.csv#addr:city=Ely") == ("homes.csv#addr:city=Ely", None)
    assert split_column(r"C:\homes.csv:pop") == (r"C:\homes.csv", "pop")
