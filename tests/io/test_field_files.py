"""Tables as survey gear, map sites and other programs save them."""

import numpy as np
import openpyxl
import pytest

from pymoo_wsn.io.fields import read_field
from pymoo_wsn.io.nodes import read_nodes
from pymoo_wsn.io.scenarios.loading import load_site

# 52° 6' 1.8" N, 5° 10' 13.8" W and 52° 6' 9" N, 5° 10' 24.6" W.
LONLAT = [[-5.1705, 52.1005], [-5.1735, 52.1025]]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "nodes.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(
    "text",
    [
        "id,Lat,Min,Sec,Lon,Min,Sec\na,52,6,1.8,-5,10,13.8\nb,52,6,9,-5,10,24.6",
        "id;lat_deg;lat_min;lon_deg;lon_min\na;52;6,03;-5;10,23\nb;52;6,15;-5;10,41",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,Name\n52,6,1.8,N,5,10,13.8,W,a\n52,6,9,N,5,10,24.6,W,b",
        'id,Place\na,"52°06\'01.8""N 5°10\'13.8""W"\nb,"52°06\'09.0""N 5°10\'24.6""W"',
        'id,GPS\na,"52.1005° N, 5.1705° W"\nb,"52.1025° N, 5.1735° W"',
        "Datum\tWGS 84\n\nName\tType\tPosition\tAltitude\n\n"
        "a\tUser Waypoint\tN52 06.030 W5 10.230\t3 m\nb\tUser Waypoint\tN52 06.150 W5 10.410\t4 m",
        "id,geom\na,SRID=4326;POINT(-5.1705 52.1005)\nb,SRID=4326;POINT(-5.1735 52.1025)",
        '"id" "lat" "lon"\n"1" "a" 52.1005 -5.1705\n"2" "b" 52.1025 -5.1735',
    ],
)
def test_degrees_however_they_are_laid_out(saved, text):
    nodes = read_nodes(saved(text))
    assert nodes.ids == ("a", "b")
    np.testing.assert_allclose(nodes.projection.to_input(nodes.xy), LONLAT, atol=1e-9, rtol=0)


def test_minutes_keep_the_sign_of_zero_degrees(saved):
    nodes = read_nodes(saved("lat,min,lon,min\n51,30,-0,6\n51,30,0,6"))
    np.testing.assert_allclose(nodes.projection.to_input(nodes.xy), [[-0.1, 51.5], [0.1, 51.5]])


def test_a_height_in_metres_is_no_minutes(saved):
    nodes = read_nodes(saved("lon,lat,Height (m)\n5,52,30\n6,53,12"))
    np.testing.assert_allclose(nodes.projection.to_input(nodes.xy), [[5, 52], [6, 53]])


def test_bad_minutes_are_reported_with_their_line(saved):
    with pytest.raises(ValueError, match=r"line 3.*75"):
        read_nodes(saved("lat,min,lon,min\n51,30,1,6\n51,75,1,6"))


def test_multipoints_of_one_point(saved):
    nodes = read_nodes(saved("wkt_geom\tid\nMultiPoint ((10 20))\ta\nMultiPoint ((30 5))\tb"))
    assert nodes.xy.tolist() == [[10, 20], [30, 5]]


def test_several_utm_zones_are_refused_but_zones_of_a_site_are_not(saved):
    with pytest.raises(ValueError, match="line 3: zone '32U' is another UTM zone"):
        read_nodes(saved("zone,easting,northing\n31U,705000,5770000\n32U,295000,5770000"))
    nodes = read_nodes(saved("zone,easting,northing\n1,705000,5770000\n2,705100,5770000"))
    assert np.ptp(nodes.xy[:, 0]) == 100


def test_a_sink_in_map_coordinates_does_not_fit_a_plain_field():
    with pytest.raises(ValueError, match=r"nowhere near the field.*15,10"):
        load_site(field="30x20", add=2, radius=5, sink="440000,5700000")


def test_a_northing_called_x_is_not_taken_for_an_easting(saved):
    with pytest.raises(ValueError, match="only with the northing first"):
        read_nodes(saved("X,Y\n5773000,648600\n5773100,648700"), crs="EPSG:32631")
    nodes = read_nodes(saved("northing,easting\n5773000,648600"), crs="EPSG:32631")
    assert nodes.xy.tolist() == [[648600, 5773000]]


def test_a_zone_may_be_stretched_over_a_whole_country(saved):
    # Eastern Finnmark, 15 degrees from the meridian of the zone that Norway uses throughout.
    assert len(read_nodes(saved("x,y\n1076000,7802000"), crs="EPSG:25833").ids) == 1


def test_nodes_and_outline_on_two_sheets_of_one_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "site.xlsx"
    sheets = {"Nodes": [(5, 5)], "Boundary": [(0, 0), (30, 0), (0, 20)]}
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [("x", "y"), *rows]:
            sheet.append(row)
    book.save(path)
    site = load_site(path, sheet="Nodes", field=f"{path}#Boundary", radius=3)
    assert site.scenario.field.area == 300
    with pytest.raises(ValueError, match="choose one with FILE#SHEET"):
        read_field(path)


def test_polygons_in_a_table_keep_their_attributes(saved):
    path = saved(
        'name,WKT,weight\n"North, upper","POLYGON ((0 0,30 0,0 20,0 0))",5\n'
        'South,"POLYGON ((40 0,50 0,40 10,40 0))",3\n'
    )
    assert read_field(path, feature="North, upper").area == 300
    assert [weight for _, weight in read_field(path, preferred=[path]).preferred] == [5, 3]


def test_two_bare_numbers_in_a_cell_get_advice_that_works(saved):
    rows = '\na,"52.1005, -5.1705"\nb,"52.1025, -5.1735"'
    with pytest.raises(ValueError, match='head the column "lat lon"'):
        read_nodes(saved("id,Location" + rows))
    nodes = read_nodes(saved("id,lat lon" + rows))
    np.testing.assert_allclose(nodes.projection.to_input(nodes.xy), LONLAT)
