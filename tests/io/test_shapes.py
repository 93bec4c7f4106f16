"""Drawings, selectors, long edges, and shapes that are not areas."""

import json
import math

import numpy as np
import pyproj
import pytest
import shapely
from shapely.geometry import mapping

import pymoo_wsn as wsn
from pymoo_wsn.io.outlines import area_layer
from pymoo_wsn.io.reading import Reading

EARTH = pyproj.Geod(ellps="WGS84")


def geojson(*features):
    members = [{"type": "Feature", "geometry": mapping(g), "properties": p} for g, p in features]
    return json.dumps({"type": "FeatureCollection", "features": members})


def dxf(entities, unit=None):
    pytest.importorskip("pyogrio")
    header = f"0 SECTION 2 HEADER 9 $INSUNITS 70 {unit} 0 ENDSEC " * (unit is not None)
    return "\n".join(f"{header}0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF".split()) + "\n"


def polyline(layer, points, closed=1):
    places = " ".join(f"10 {x} 20 {y}" for x, y in points)
    return f" 0 LWPOLYLINE 8 {layer} 90 {len(points)} 70 {closed} {places} "


def line(layer, start, end):
    return " 0 LINE 8 {} 10 {} 20 {} 11 {} 21 {} ".format(layer, *start, *end)


ROOM = np.array([(0, 0), (12, 0), (12, 8), (0, 8)])


@pytest.mark.parametrize(("unit", "metres"), [(None, 1), (6, 1), (4, 0.001), (2, 0.3048)])
def test_a_drawing_is_read_in_its_unit(save, unit, metres):
    field = wsn.read_field(save("room.dxf", dxf(polyline("0", ROOM / metres), unit)))
    assert field.area == pytest.approx(96)
    assert ("states no unit" in " ".join(field.notes)) == (unit is None)


def test_the_layers_of_a_drawing(save):
    walls = "".join(line("WALLS", *ends) for ends in zip(ROOM, np.roll(ROOM, 1, 0), strict=True))
    rest = " 0 CIRCLE 8 COLUMNS 10 6 20 4 40 1 0 TEXT 8 NOTES 10 1 20 1 40 1 1 Hall "
    path = save("room.dxf", dxf(walls + rest + line("SCREEN", (1, 1), (1, 5)), 6))
    field = wsn.read_field(f"{path}#walls", obstacles=[f"{path}#layer=COLUMNS"])
    assert field.area == pytest.approx(96 - math.pi, abs=0.001)
    assert all(part in " ".join(field.notes) for part in ("texts (1)", "'SCREEN'"))
    lines = area_layer(path, ["WALLS", "SCREEN"], Reading(), keep_lines=True).shapes
    assert [(one.geom_type, one.length) for one in lines] == [("LineString", 40), ("LineString", 4)]


@pytest.fixture
def floor(save):
    rooms = [(shapely.box(x, 400, x + 2, 405), {"type": "room", "level": 1.0}) for x in range(9)]
    return save(
        "floor#1.geojson",
        geojson(
            (shapely.box(0, 400, 30, 420), {"type": "outline", "name": "Hall"}),
            *rooms,
            (shapely.LineString([(20, 400), (20, 410)]), {"type": "wall", "loss": 6}),
            (shapely.Point(25, 415), {"type": "desk", "weight": 3}),
        ),
    )


@pytest.mark.parametrize("selector", ["type=outline", "TYPE = Outline", "hall", "1", "outline"])
def test_a_selector_chooses_and_the_rest_is_reported(floor, selector):
    field = wsn.read_field(f"{floor}#{selector}", crs="local")
    assert field.area == 600
    left = "by type: room (9)" if "=" in selector else "chosen: 2, 3"
    assert all(part in " ".join(field.notes).lower() for part in (left, "in 2 of its features"))


def test_overlaps_and_wrong_selectors_are_refused_with_the_choices(floor):
    with pytest.raises(ValueError, match="type=outline and type=room.*--union"):
        wsn.read_field(floor, crs="local")
    assert wsn.read_field(f"{floor}#level=1", crs="local", union=True).area == 50
    with pytest.raises(ValueError, match="values of type are 'outline', 'room'"):
        wsn.read_field(f"{floor}#type=yard", crs="local")
    with pytest.raises(ValueError, match="chooses by type, name, level"):
        wsn.read_field(f"{floor}#colour=", crs="local")


def test_lines_and_points_keep_their_kind_and_their_attributes(floor):
    layer = area_layer(floor, ["type=wall", "Hall"], Reading(), keep_lines=True)
    assert [shape.geom_type for shape in layer.shapes] == ["Polygon", "LineString"]
    assert layer.attributes[1] == {"type": "wall", "loss": 6}
    assert "Attributes not used: loss." in layer.notes
    site = wsn.load_site(demand=f"{floor}#type=desk", crs="local", radius=5, add=1)
    demand = site.scenario.demand
    assert (demand.geometry.tolist(), demand.weights.tolist()) == ([[25, 415]], [3])


def test_a_demand_feature_with_no_shape_is_noted_as_such(save):
    features = json.loads(geojson((shapely.Point(5, 400), {}), (shapely.Point(9, 400), {})))
    features["features"][1] |= {"geometry": None, "properties": {"name": "Mill"}}
    site = wsn.load_site(demand=save("d.json", json.dumps(features)), crs="local", radius=5, add=1)
    assert "not points, lines or polygons in 1 of its features: 'Mill'" in " ".join(site.notes)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,k,kind\n52.1,5.17,2,a\n52.2,5.18,9,b\n52.103,5.174,3,a\n",
        'wkt,k,kind\nPOINT (5.17 52.1),2,a\n"LINESTRING (5.18 52.2,5.1 52.2)",9,b\n'
        "POINT (5.174 52.103),3,a\n",
    ],
)
def test_the_rows_of_a_table_as_points_in_the_plane(save, text):
    chosen = f"{save('d.csv', text)}#kind=a:k"
    demand = wsn.load_site(demand=chosen, crs="EPSG:4326", radius=500, add=1).scenario.demand
    assert math.dist(*demand.geometry) == pytest.approx(EARTH.inv(5.17, 52.1, 5.174, 52.103)[2])
    assert demand.weights.tolist() == [2, 3]


def test_a_long_geojson_edge_is_straight_in_degrees(save):
    strip = shapely.box(20.013, 60.017, 23.471, 60.459)
    field = wsn.read_field(save("strip.geojson", geojson((strip, {}))))
    dense = shapely.segmentize(strip, 0.001)
    edge = shapely.points(field.projection.from_input(shapely.get_coordinates(dense)))
    assert shapely.distance(field.polygon.exterior, edge).max() < 0.1
    assert field.area == pytest.approx(abs(EARTH.geometry_area_perimeter(dense)[0]), rel=2e-4)


def test_a_long_gpx_edge_is_the_shortest_way(save):
    places = [(20, 60), (23, 60), (21, 61), (20, 60)]
    route = "".join(f'<rtept lon="{lon}" lat="{lat}"/>' for lon, lat in places)
    field = wsn.read_field(save("edge.gpx", f"<gpx><rte>{route}</rte></gpx>"))
    edge = shapely.points(field.projection.from_input(EARTH.npts(20, 60, 23, 60, 500)))
    assert shapely.distance(field.polygon.exterior, edge).max() < 0.1


@pytest.mark.parametrize("latitude", [5, 7, 26])
def test_a_scale_error_is_stated_from_two_per_thousand(save, latitude):
    path = save("wide.csv", f"lat,lon\n{latitude},10\n{-latitude},10\n")
    angle = EARTH.inv(10, 0, 10, latitude)[2] / EARTH.b
    error = 100 * (angle / math.sin(angle) - 1)
    for notes in (wsn.read_nodes(path).notes, wsn.load_site(path, radius=50).notes):
        stated = [float(n.split("up to ")[1].split()[0]) for n in notes if "scale error" in n]
        assert stated == pytest.approx([error] * (error > 0.2), abs=0.02)


def test_an_open_line_as_an_obstacle_is_warned_of(save):
    def warnings(wkt):
        field = wsn.read_field("1000x200", obstacles=[save("brook.wkt", wkt)])
        return [note for note in field.notes if note.startswith("Warning")]

    (warning,) = warnings("LINESTRING (100 0, 500 200, 900 0)")
    assert "edge of 800.0 m" in warning and "cuts out 40.0 %" in warning
    assert warnings("LINESTRING (100 0, 500 200, 900 0, 100 0)") == []
    assert warnings("MULTILINESTRING ((1 1, 9 1, 9 9, 1 1), (51 1, 59 1, 59 9, 51 1))") == []


def test_a_list_of_places_as_an_area_is_warned_of(save):
    path = save("trees.csv", "x,y,species\n10,10,oak\n50,10,ash\n50,40,elm\n")
    notes = " ".join(wsn.read_field("100x60", preferred=[path]).notes)
    assert all(part in notes for part in ("it has species", "edge of 50.0 m", "weights 10.0 %"))


def test_a_hole_across_the_antimeridian(save):
    def ring(reach):
        east, west, south, north = reach - 180, 180 - reach, -16.8 - reach, -16.8 + reach
        return [(west, south), (east, south), (east, north), (west, north), (west, south)]

    rings = ring(0.002), ring(0.001)
    text = "lon,lat\n" + "".join(f"{x},{y}\n" for corners in rings for x, y in corners)
    outer, hole = (abs(EARTH.polygon_area_perimeter(*np.transpose(r))[0]) for r in rings)
    assert wsn.read_field(save("isle.csv", text)).area == pytest.approx(outer - hole, rel=1e-5)
