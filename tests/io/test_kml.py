"""KML is read by its own rules, with or without GDAL."""

import sys
import zipfile

import pyproj
import pytest
import shapely

import pymoo_wsn as wsn

OUTER = shapely.box(5.17, 52.1, 5.174, 52.103)
HOLES = [shapely.box(5.171, 52.101, 5.172, 52.102), shapely.box(5.173, 52.101, 5.1735, 52.102)]


@pytest.fixture
def kml(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)

    def write(body):
        path = tmp_path / "site.kml"
        path.write_text(f'<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>', "utf-8")
        return path

    return write


def ground(shape):
    return abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0])


def corners(shape, tag="LinearRing"):
    text = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(shape))
    return f"<{tag}><coordinates>{text}</coordinates></{tag}>"


def mark(name, content):
    return f"<Placemark><name>{name}</name>{content}</Placemark>"


def point(name, step=0, data=""):
    place = corners(shapely.Point(5.171 + step / 1000, 52.101), "Point")
    return mark(name, f"<ExtendedData>{data}</ExtendedData>{place}")


def polygon(name, shape, inner=""):
    outer = f"<outerBoundaryIs>{corners(shape)}</outerBoundaryIs>"
    return mark(name, f"<Polygon>{outer}{inner}</Polygon>")


def folder(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


@pytest.mark.parametrize(
    ("around", "cell"),
    [
        ('<SchemaData schemaUrl="#s">{}</SchemaData>', '<SimpleData name="{0}">{1}</SimpleData>'),
        ("{}", '<Data name="{0}"><displayName>Shown</displayName><value>{1}</value></Data>'),
        ("{}", '<own:{0} xmlns:own="urn:own">{1}</own:{0}>'),
    ],
)
def test_attributes_are_kept_wherever_their_schema_is(kml, around, cell):
    def data(*cells):
        names = ("id", "radius", "mobile", "owner")
        return around.format("".join(map(cell.format, names, cells)))

    schema = '<Schema id="s"><SimpleField name="radius" type="float"/></Schema>'
    marks = point("a", 0, data("007", 20, "no", "Ann")), point("b", 1, data("008", 80, "yes", "Bo"))
    nodes = wsn.read_nodes(kml(folder("Masts", schema, *marks)))
    assert nodes.ids == ("007", "008")
    assert (nodes.radius.tolist(), nodes.mobile.tolist()) == ([20, 80], [False, True])
    assert "Columns not used: Name, owner." in nodes.notes


def test_an_overlay_is_never_the_field(kml):
    box = "<LatLonBox><north>53</north><south>52</south><east>6</east><west>5</west></LatLonBox>"
    photo = f"<GroundOverlay><name>photo</name>{box}</GroundOverlay>"
    field = wsn.read_field(kml(photo + mark("fence", corners(OUTER, "LineString")) + point("gate")))
    assert field.area == pytest.approx(ground(OUTER), rel=1e-5)
    assert all(name in " ".join(field.notes) for name in ("GroundOverlay 'photo'", "'gate'"))
    with pytest.raises(ValueError, match="no placemark, only GroundOverlay"):
        wsn.read_field(kml(photo))


def test_a_folder_includes_its_subfolders_and_the_others_are_named(kml):
    north = folder("North", point("c", 2), folder("Deep", point("d", 3)))
    path = kml(folder("Sensors", point("a"), north) + folder("Trees", point("oak", 4)))
    nodes = wsn.read_nodes(path, sheet="Sensors")
    assert nodes.ids == ("a", "c", "d") and "'Trees' (1 feature)" in " ".join(nodes.notes)
    assert wsn.load_site(f"{path}#Sensors/North", radius=9).ids == ("c", "d")
    assert len(wsn.read_nodes(path).ids) == 4


@pytest.mark.parametrize("between", ["", "</innerBoundaryIs><innerBoundaryIs>"])
def test_every_inner_ring_is_a_hole(kml, between):
    inner = f"<innerBoundaryIs>{between.join(map(corners, HOLES))}</innerBoundaryIs>"
    field = wsn.read_field(kml(polygon("plot", OUTER, inner)))
    assert field.area == pytest.approx(ground(OUTER) - sum(map(ground, HOLES)), rel=1e-5)


def test_a_folder_or_a_name_chooses_polygons_in_a_kmz(kml, tmp_path):
    ponds = folder("Ponds", *(polygon(f"p{n}", hole) for n, hole in enumerate(HOLES)))
    path = tmp_path / "site.kmz"
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(kml(polygon("Miller\u2019s", OUTER) + ponds), "doc.kml")
        archive.writestr("files/icon.png", "")
    field = wsn.read_field(f"{path}#miller's", obstacles=[f"{path}#Ponds"])
    assert field.area == pytest.approx(ground(OUTER) - sum(map(ground, HOLES)), rel=1e-5)
    assert "Passed over in the archive: files/icon.png." in field.notes


def test_a_placemark_without_a_position_is_refused_or_listed(kml):
    path = kml(point("a") + mark("to do", "") + point("b", 1))
    with pytest.raises(ValueError, match=r"feature 2 \(to do\).*--skip-incomplete"):
        wsn.read_nodes(path)
    nodes = wsn.read_nodes(path, skip_incomplete=True)
    assert nodes.ids == ("a", "b") and "2 (to do)" in " ".join(nodes.notes)
