import json
import sys
import zipfile

import numpy as np
import pyproj
import pytest
import shapely
from shapely.geometry import mapping

from pymoo_wsn.io.fields import read_field
from pymoo_wsn.io.nodes import read_nodes
from pymoo_wsn.io.scenarios.loading import load_site

OUTER = shapely.box(5.17, 52.1, 5.174, 52.103)
POND = shapely.box(5.171, 52.101, 5.172, 52.102)
ANNEX = shapely.box(5.175, 52.1, 5.176, 52.101)
SITE = OUTER - POND
POINTS = [shapely.Point(5.1705, 52.1005), shapely.Point(5.1735, 52.1025)]


def ground_area(shape):
    return abs(
        pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(shape))[0]
    )


def geojson(path, features, **members):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": shape and mapping(shape)}
        for shape, properties in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **members}))
    return path


def gdal(path, shapes, names, crs="EPSG:4326", **options):
    pyogrio = pytest.importorskip("pyogrio")
    to_crs = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    wkb = shapely.to_wkb(shapely.transform(shapes, to_crs, interleaved=False))
    if path.suffix == ".kml":
        options["driver"] = "KML"
    columns, kind = [np.array(names, dtype=object)], shapes[0].geom_type
    pyogrio.raw.write(path, wkb, columns, ["name"], geometry_type=kind, crs=crs, **options)
    return path


def kml(path, placemarks):
    pytest.importorskip("pyogrio")
    body = "".join(f"<Placemark><name>{n}</name>{g}</Placemark>\n" for n, g in placemarks)
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n{body}</Document></kml>'
    path.write_text(text, encoding="utf-8")
    return path


def coordinates(shape):
    corners = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(shape))
    return f"<coordinates>{corners}</coordinates>"


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, f"export/{file.name}")
    return path


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("a.gpkg", "EPSG:4326"),
        ("a.gpkg", "EPSG:3857"),
        ("a.shp", "EPSG:32631"),
        ("a.kml", "EPSG:4326"),
        ("a.geojson", "EPSG:32631"),
    ],
)
def test_fields_and_nodes_in_each_format(tmp_path, name, crs):
    field = read_field(gdal(tmp_path / name, [SITE, ANNEX], ["main", "annex"], crs))
    # UTM is used as it stands, and is 0.01 % off the ground here.
    assert field.area == pytest.approx(ground_area(SITE | ANNEX), rel=3e-4)
    assert "2 parts, 1 hole" in field.notes[-1]
    nodes = read_nodes(gdal(tmp_path / f"n{name}", POINTS, ["007", "Süd"], crs))
    assert nodes.ids == ("007", "Süd")
    lonlat = nodes.projection.to_lonlat(nodes.xy)
    np.testing.assert_allclose(lonlat, shapely.get_coordinates(POINTS), atol=1e-8, rtol=0)
    assert shapely.contains_xy(field.polygon, *nodes.xy.T).all()


def test_archives(tmp_path):
    kmz = zipped(tmp_path / "a.kmz", [gdal(tmp_path / "doc.kml", [SITE], ["a"])])
    gdal(tmp_path / "s.shp", [SITE], ["a"])
    for path in (kmz, zipped(tmp_path / "a.zip", list(tmp_path.glob("s.*")))):
        assert read_field(path).area == pytest.approx(ground_area(SITE), rel=1e-4)
    (tmp_path / "s.shx").unlink()
    with pytest.raises(ValueError, match="lacks its .shx"):
        read_field(tmp_path / "s.shp")


def test_one_google_earth_file_gives_nodes_field_and_obstacle(tmp_path):
    ring = "<Polygon><outerBoundaryIs><LinearRing>{}</LinearRing></outerBoundaryIs></Polygon>"
    marks = [("Farm", ring.format(coordinates(OUTER))), ("Pond", ring.format(coordinates(POND)))]
    marks += [("Untitled", f"<Point>{coordinates(point)}</Point>") for point in POINTS]
    path = kml(tmp_path / "site.kml", marks)
    with pytest.raises(ValueError, match="'Farm' and 2 'Pond' lie on top.*--feature"):
        load_site(path, field=path, radius=20)
    site = load_site(path, field=path, feature="farm", obstacles=[f"{path}#Pond"], radius=20)
    assert site.ids == ("1", "2")
    assert site.scenario.field.area == pytest.approx(ground_area(SITE), rel=1e-6)


def test_a_path_is_closed_into_an_outline(tmp_path):
    line = shapely.LineString(OUTER.exterior.coords[:-1])
    field = read_field(
        kml(tmp_path / "a.kml", [("a", f"<LineString>{coordinates(line)}</LineString>")])
    )
    assert field.area == pytest.approx(ground_area(OUTER), rel=1e-4)
    assert any("path is closed" in note for note in field.notes)


def test_a_mistyped_kml_coordinate_is_not_read_as_zero(tmp_path):
    path = kml(tmp_path / "a.kml", [("a", "<Point><coordinates>5.17,S2.1</coordinates></Point>")])
    with pytest.raises(ValueError, match="line 2: '5.17,S2.1'"):
        read_nodes(path)


def test_gpx_waypoints_are_nodes_and_its_track_is_the_field(tmp_path):
    pytest.importorskip("pyogrio")
    marks = "".join(
        f'<wpt lat="{p.y}" lon="{p.x}"><name>0{i}</name></wpt>' for i, p in enumerate(POINTS)
    )
    track = "".join(f'<trkpt lat="{y}" lon="{x}"/>' for x, y in OUTER.exterior.coords)
    path = tmp_path / "walk.gpx"
    path.write_text(f'<gpx version="1.1">{marks}<trk><trkseg>{track}</trkseg></trk></gpx>')
    site = load_site(path, field=path, radius=20)
    assert site.ids == ("00", "01")
    assert site.scenario.field.area == pytest.approx(ground_area(OUTER), rel=1e-6)


def test_layers_of_points_are_not_mixed(tmp_path):
    path = gdal(tmp_path / "a.gpkg", POINTS, ["a", "b"], layer="sensors")
    gdal(path, POINTS[:1], ["c"], layer="trees")
    with pytest.raises(ValueError, match="--sheet"):
        read_nodes(path)
    assert read_nodes(path, sheet="sensors").ids == ("a", "b")


@pytest.mark.parametrize("feature", ["annex", 2, "2", "plot=17", "17"])
def test_choosing_a_feature(tmp_path, feature):
    path = geojson(
        tmp_path / "a.json", [(SITE, {"plot": 9}), (ANNEX, {"Name": "Annex", "plot": 17})]
    )
    assert read_field(path, feature=feature).area == pytest.approx(ground_area(ANNEX), rel=1e-4)
    with pytest.raises(ValueError, match="1, 2 'Annex'"):
        read_field(path, feature="barn")


def test_preferred_areas_take_their_weights_from_the_file_or_the_flag(tmp_path):
    field = geojson(tmp_path / "f.geojson", [(OUTER, {})])
    areas = geojson(tmp_path / "p.geojson", [(POND, {"weight": 5}), (ANNEX, {"weight": 9})])
    for preferred, weight in ((areas, 5), (f"{areas}:3", 3), ([(areas, 4)], 4)):
        read = read_field(field, preferred=preferred)
        expected = ground_area(OUTER) + (weight - 1) * ground_area(POND)
        assert read.weighted_area == pytest.approx(expected, rel=1e-4)
    with pytest.raises(ValueError, match="Nothing of .* lies in the field"):
        read_field(field, obstacles=f"{areas}#2")


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (2 2, 4 2, 4 4, 2 4, 2 2))", 96),
        ("polygon z((0 0 1,10 0 1,10 10 1,0 10 1))\nPOLYGON((20 0,22 0,22 2,20 0))", 102),
        ('WKT,name\n"MULTIPOLYGON (((0 0,10 0,10 10,0 10,0 0)))",a\n', 100),
        ("SRID=32631;POLYGON((500000 10,500010 10,500010 20,500000 10))", 50),
        ("0 0\n10 0\n10 10\n0 10\n", 100),
        ("x,y\n0,0\n10,0\n10,10\n0,10\n0,0\n2,2\n4,2\n4,4\n2,4\n", 96),
        ("part;x;y\na;0;0\na;10;0\na;10;10\nb;20;0\nb;22,5;0\nb;20;2\n", 52.5),
        ("x,y\n0,0\n10,0\n10,10\n15,15\n10,10\n0,10\n", 100),
        ('{"type":"Polygon","coordinates":[[[0,0],[200,0,3],[200,100],[0,100]]]}', 20000),
    ],
)
def test_outlines_in_metres(tmp_path, text, area):
    (tmp_path / "field.txt").write_text(text)
    assert read_field(tmp_path / "field.txt").area == pytest.approx(area)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n0,0\n10,10\n10,0\n0,10\n", "Self-intersection.*in order"),
        ("x,y\n0,0\n10,10\n", "2 corners"),
        ("POLYGON ((0 0, 10 0, 10 x))", "line 1: not valid WKT"),
        ("POLYGON ((5.17 52.1, 5.174 52.1, 5.174 52.103, 5.17 52.1))", "--crs EPSG:4326"),
        ('{"type":"Polygon","coordinates":[[[0,0],[41,0],[41,32],[0,0]]]}', "--crs local"),
        ('{"type":"Polygon","coordinates":[[[0,0],[41,null],[41,32]]]}', "feature 1"),
        ('{"type":"Polygon","coordinates":[[[0,0],[41,NaN],[41,32]]]}', "no position"),
        ('{"type":"Polygon","coordinates":[[[40,40],[60,40],[60,60]]]}', "--crs local"),
        ('{"type":"Point","coordinates":[5,52]}', "no polygon"),
        ('{"type":"Polygon",', "not valid JSON"),
    ],
)
def test_faulty_outlines(tmp_path, text, message):
    (tmp_path / "field.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        read_field(tmp_path / "field.txt")


def test_a_feature_without_a_position_is_not_dropped(tmp_path):
    path = geojson(tmp_path / "n.geojson", [(POINTS[0], {"name": "a"}), (None, {"name": "b"})])
    with pytest.raises(ValueError, match=r"feature 2 \(b\) has no position"):
        read_nodes(path)


def test_a_field_cut_at_the_antimeridian_is_one_piece(tmp_path):
    halves = [
        shapely.box(179.998, -16.8, 180, -16.798),
        shapely.box(-180, -16.8, -179.998, -16.798),
    ]
    field = geojson(tmp_path / "f.geojson", [(shapely.MultiPolygon(halves), {})])
    (tmp_path / "n.csv").write_text("lat,lon\n-16.799,179.999\n-16.799,-179.999\n")
    site = load_site(tmp_path / "n.csv", field=field, radius=50, sink="-179.9995,-16.799")
    scenario = site.scenario
    assert scenario.field.area == pytest.approx(2 * ground_area(halves[0]), rel=1e-6)
    assert scenario.field.polygon.geom_type == "Polygon"
    back = site.projection.to_input([*scenario.mobile, scenario.radio.sink])
    np.testing.assert_allclose(back[:, 0], [179.999, -179.999, -179.9995], atol=1e-9, rtol=0)


@pytest.mark.parametrize(
    ("package", "name"), [("pyogrio", "a.gpkg"), ("python_calamine", "a.xlsx")]
)
def test_a_missing_extra_gets_the_install_command(tmp_path, monkeypatch, package, name):
    (tmp_path / "a.gpkg").write_bytes(b"SQLite format 3\x00")
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ValueError, match=r'pip install "\.\[gis\]"'):
        read_nodes(tmp_path / name)
