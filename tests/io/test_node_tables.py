import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_wsn.io.nodes import read_nodes

XY = [[1.5, 20.25], [30.0, 4.0]]
LONLAT = [[5.125, 52.25], [5.126, 52.251]]


@pytest.fixture
def read(tmp_path):
    def from_text(text, saved_as="utf-8", **options):
        path = tmp_path / "nodes.csv"
        path.write_bytes(text.encode(saved_as))
        return read_nodes(path, **options)

    return from_text


def lonlat(nodes):
    return nodes.projection.to_input(nodes.xy)


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\n007,1.5,20.25\nb,30,4\n",
        "id;x;y\r\n007;1,5;20,25\r\nb;30;4",
        "id\tx\ty\r007\t1,5\t20,25\rb\t30\t4\r",
        "id|x|y\n007|1.5|20.25\nb|30|4\n",
        "| id | x | y |\n|---|---|---|\n| 007 | 1.5 | 20.25 |\n| b | 30 | 4 |\n",
        "  id   x (m)  y (m)\n 007   1.5   20.25\n   b  30      4\n",
        "# id x y\n007 1,5 20,25\nb 30 4\n",
        'sep=,\nid,x,y\n007,"1,5","20,25"\nb,30,4\n',
        "Survey 2024, x and y in m\n\nid,x,y\n\n007,1.5,20.25\n,,\nb,30,4\n\nMade by us\n",
        'Y [m], Note , NODE ID ,X [m]\n20.25,"a, b\nc", 007 ,1.5\n4,,b,30\n',
        "id,posX,posY,accel_x,accel_y\n007,1.5,20.25,0,1\nb,30,4,2,3\n",
        "id,x,y\n,m,m\n007,1.5,20.25\nb,30,4\n",
        "id,x_cm,y_cm\n007,150,2025\nb,3000,400\n",
        "id,Easting,Northing,\n007,1.5 m,+20.25,\nb,3e1,4.,\n",
        "id,x,y\n007,1.5,20.25\n# c,9,9\nid,x,y\nb,30,4\n",
        'id,x,y\n="007",1.5,20.25\nb,30,4\n',
        "id,x,y,n,r,g,b\n007,1.5,20.25,3,0,0,0\nb,30,4,9,0,0,0\n",
        "Sensor positions\n007 1.5 20.25\n#c 9 9\nb 30 4\n",
        "007,1.5,20.25\nb,30,4\n",
        "Nodes\n007;1,5;20,25\nb;30;4\n",
        "id,geometry\n007,POINT (1.5 20.25)\nb,POINT (30 4)\n",
        '[{"id": "007", "x": 1.5, "y": 20.25}, {"id": "b", "x": "30", "y": 4}]',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, text):
    nodes = read(text)
    assert nodes.ids == ("007", "b")
    np.testing.assert_allclose(nodes.xy, XY)
    assert nodes.projection is None
    assert "2 nodes" in nodes.notes[0] and "plain metres" in nodes.notes[0]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    assert read("id,x,y\nMüller,1,2\nCafé,3,4\n", encoding).ids == ("Müller", "Café")


@pytest.mark.parametrize("name", ["Plaza de España", "Ålesund Øst", "São João"])
def test_a_few_western_accents_are_read_as_such(read, name):
    assert read(f"id,x,y\n{name},1,2\n", "cp1252").ids == (name,)


def test_a_code_page_is_never_taken_for_utf_16(read):
    assert read("id,x,y\n北京市东门传感器,1,2\n", "gbk").xy.tolist() == [[1, 2]]


def test_a_guessed_code_page_is_reported_and_can_be_named(read):
    names = ("Дальний выход", "Южный склад")
    text = "id,x,y\n{},1,2\n{},3,4\n".format(*names)
    assert any("--encoding" in note for note in read(text, "cp1251").notes)
    assert read(text, "cp1251").ids == names
    assert read(text, "koi8-r", encoding="koi8-r").ids == names


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n52.25,5.125\n52.251,5.126\n",
        "LONGITUDE (°E);Latitude (°N)\n5,125;52,25\n5,126;52,251\n",
        "Breite;Länge\n52,250;5,125\n52,251;5,126\n",
        "gps_lng,gps_lat,lat_error,lon_error\n5.125,52.25,1,2\n5.126,52.251,3,4\n",
        "lat,lon\n52°15'00\"N,5°7'30\"E\nN 52° 15.06',E 5 7 33.6\n",
        "52°15'00\"N,5°7'30\"E\n52.251 N,5.126E\n",
        'name,"lat, lon"\na,"52.25, 5.125"\nb,"52.251, 5.126"\n',
        "lon,lat,size\n5.125,52.25,S\n5.126,52.251,S\n",
        "X,Y,lat,lon\n5.125,52.25,52.25,5.125\n5.126,52.251,52.251,5.126\n",
    ],
)
def test_degrees(read, text):
    nodes = read(text)
    np.testing.assert_allclose(lonlat(nodes), LONLAT, atol=1e-9, rtol=0)
    assert "degrees" in nodes.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n\u221233.5,\u221270.25\n",
        "lat,lon\n33.5 S,70.25 W\n",
        "latitud;longitud\n33º 30' 0''S;70º 15' 0''O\n",
        "lat,N/S,lon,E/W\n33.5,S,70.25,W\n",
        "Latitude (S),Longitude (W)\n33.5,70.25\n",
        "lat,lon\n-33°30',-70°15'\n",
    ],
)
def test_south_and_west(read, text):
    np.testing.assert_allclose(lonlat(read(text)), [[-70.25, -33.5]])


def test_a_longitude_past_90_settles_a_file_without_a_header(read):
    nodes = read("401,37.3641,-121.9011\r\n417,37.2533,-121.9454\r\n")
    assert nodes.ids == ("401", "417")
    np.testing.assert_allclose(lonlat(nodes)[0], [-121.9011, 37.3641])


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        ("x,y\n5.125,52.25\n5.126,52.251\n", "--crs EPSG:4326", {"crs": "EPSG:4326"}),
        ("1,52.25,5.125\n2,52.251,5.126\n", "--columns", {"columns": "lat=2,lon=3"}),
        ("1,52.25,5.125\n2,52.251,5.126\n", "--columns", {"columns": "id,lat,lon"}),
        ("a,b\n52.25,5.125\n52.251,5.126\n", "--columns", {"columns": {"lat": "a", "lon": "B"}}),
        (
            "lat,lon,gw_lat,gw_lon\n52.25,5.125,52.3,5.2\n52.251,5.126,52.3,5.2\n",
            "--columns lon=lon,lat=lat",
            {"columns": "lat,lon"},
        ),
    ],
)
def test_an_open_question_names_the_flag_that_settles_it(read, text, flag, options):
    with pytest.raises(ValueError, match=flag):
        read(text)
    np.testing.assert_allclose(lonlat(read(text, **options)), LONLAT)


def test_naming_degrees_does_not_settle_their_order(read):
    with pytest.raises(ValueError, match="which of .* is the latitude"):
        read("52.25,5.125\n52.251,5.126\n", crs="EPSG:4326")


def test_small_metres_are_not_taken_for_degrees(read):
    xy = np.random.default_rng(0).random((20, 2)) * 4
    text = "".join(f"{x!r} {y!r}\n" for x, y in xy.tolist())
    np.testing.assert_array_equal(read(text).xy, xy)
    np.testing.assert_allclose(read("x,y\n5.125,52.25\n5.126,52.251\n", crs="local").xy, LONLAT)


def test_a_grid_and_degrees_are_checked_against_each_other(read):
    from pyproj import Transformer

    places = np.array([5.1, 52.2]) + np.random.default_rng(1).random((6, 2)) / 50
    grid = np.transpose(Transformer.from_crs(4326, 32631, always_xy=True).transform(*places.T))

    def text():
        return "lon,lat,x,y\n" + "\n".join(",".join(map(str, r)) for r in np.hstack([places, grid]))

    np.testing.assert_allclose(lonlat(read(text())), places)
    np.testing.assert_allclose(read(text(), crs="EPSG:32631").xy, grid)
    with pytest.raises(ValueError, match="disagree"):
        read(text(), crs="EPSG:32632")
    grid[3, 0] += 100
    with pytest.raises(ValueError, match="disagree.*--columns x=x,y=y"):
        read(text())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x;y\n1.234,5;2.000\n", [1234.5, 2000]),
        ('x,y\n"1,234.5","2,000"\n', [1234.5, 2000]),
        ('x,y\n"1,234",2.5\n', [1234, 2.5]),
        ("x;y\n1 234,5;2'000\n", [1234.5, 2000]),
        ("x;y\n101,234;7\n", [101.234, 7]),
        ("x,y\n101.234,7\n", [101.234, 7]),
        ("x;y\n440.000;5.700.000\n", [440000, 5700000]),
    ],
)
def test_thousands_and_decimals(read, text, expected):
    assert read(text, crs="local").xy.tolist() == [expected]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("x\ty\n1,234\t500\n", 1234, 1.234), ("x;y\n1.234;500\n", 1.234, 1234)],
)
def test_a_mark_that_could_be_either_is_not_guessed(read, text, point, comma):
    with pytest.raises(ValueError, match="line 2.*--decimal"):
        read(text)
    assert read(text, decimal="point").xy[0, 0] == point
    assert read(text, decimal="comma").xy[0, 0] == comma


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,x,y\na,1,2\n\nb,3o,4\n", "line 4: x '3o' is not a number"),
        ("x,y\n?,2\n3,4\n?,6\n", "line 2: x '.'.*no position: 2, 4"),
        ("x,y\n1?,2\n3,4\n5?,6\n", "line 2: x '1.'.*So too line 4"),
        ("id,x,y\na,1,2\nb,,\n", "line 3: x is empty"),
        ("id,x,y\na,1,2\nb\n", "line 3: x is empty"),
        ("x,y\n1,nan\n", "line 2: y 'nan'"),
        ("x,y\n1,2\n1e999,2\n", "line 3: x '1e999'"),
        ("x,y\n1,2\n1_0,2\n", "line 3: x '1_0'"),
        ("1,abc\n3,4\n5,6\n", "line 1: column 2 'abc'"),
        ("a,?,?\nb,3,4\nc,5,6\n", "--columns"),
        ("id,x,y\na,1,5,2,5\n", "line 2: 'a,1,5,2,5' has 5 cells"),
        ("id x y z\na 1 2 3\n4 5 6\n", "line 3"),
        ('x,y,note\n1,2,"open\n3,4,b\n5,6,c\n', "line 2: a quotation mark"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4.*summary"),
        ("id,x,y\na,1,2\nb,3,4\na,5,6\n", "'a' is at line 2 and again at line 4.*id=none"),
        ("x,y,radius\n1,2,0\n", "line 2: radius '0' is not above 0"),
        ("x,y,mobile\n1,2,yes\n3,4,maybe\n", "line 3: mobile 'maybe'"),
        ("x,y,mobile\n1,2,yes\n3,4,\n5,6,no\n", "line 3: mobile is empty"),
        ("lat,lon\n-121.9,37.3\n", "line 2.*no latitude.*--columns lat=2,lon=1"),
        ("lat,lon,x,y\n48.137,11.575,0,0\n48.138,11.576,5000,100\n", "disagree"),
        ("lat,lon,x,y\n48.137,11.575,11.9,48.5\n48.138,11.576,11.901,48.501\n", "disagree"),
        ("lat,lon\n48.1,11.5\n-48.2,11.5\n48.3,11.5\n", "latitude -48.2 .*lost sign"),
        ("lat,lon\n52.1,5.1\n0,0\n", "line 3.*no fix"),
        ("lat,lon\n5.1 E,52.1 N\n", "other coordinate"),
        ("lat,lon\n52 N,5 O\n", "east in some languages"),
        ("10,20,5\n35,12,5\n22,7,6\n", "no header.*--columns"),
        ("id,x,y\n", "no rows"),
        ("\n \n", "empty"),
    ],
)
def test_a_fault_is_reported_with_its_place(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_radius_and_mobile_columns(read):
    nodes = read("x,y,Radius (ft),Mobile?\n1,2,10,Ja\n3,4,,FALSE\n5,6,2 m,stationary\n")
    np.testing.assert_allclose(nodes.radius, [3.048, np.nan, 2])
    assert nodes.mobile.tolist() == [True, False, False]
    assert read("x,y,fixed\n1,2,x\n3,4,\n").mobile.tolist() == [False, True]
    assert read("x,y,type\n1,2,Static\n3,4,mobile\n").mobile.tolist() == [False, True]
    assert read("x,y,type\n1,2,soil\n3,4,air\n").mobile is None


def test_ids(read):
    assert read("id,x,y\n1e3,1,2\nNA,3,4\n1.10,5,6\n").ids == ("1e3", "NA", "1.10")
    assert read("id,x,y\n#1,1,2\n#2,3,4\n").ids == ("#1", "#2")
    assert read("id,x,y\na,1,2\n#2,3,4\n").ids == ("a", "#2")
    assert read("project_id,name,x,y\np,a,1,2\np,b,3,4\n").ids == ("a", "b")
    assert read("name,x,y\npole,1,2\npole,3,4\n").ids == ("1", "2")
    assert read("id,x,y\na,1,2\na,3,4\n", columns="id=none").ids == ("1", "2")


@pytest.mark.parametrize("index", [True, False])
def test_the_header_that_pandas_gives_unnamed_columns_is_no_node(read, index):
    assert read(pd.DataFrame(XY).to_csv(index=index)).xy.tolist() == XY


def test_a_dataframe():
    frame = pd.DataFrame({"Lat": [52.25, 52.251], "Lon": [5.125, 5.126], "mobile": [True, False]})
    nodes = read_nodes(frame.set_index(pd.Index(["07", "08"], name="id")))
    assert nodes.ids == ("07", "08") and nodes.mobile.tolist() == [True, False]
    np.testing.assert_allclose(lonlat(nodes), LONLAT)
    np.testing.assert_array_equal(read_nodes(pd.DataFrame(XY)).xy, XY)
    with pytest.raises(ValueError, match="row 2: Lat is empty"):
        read_nodes(frame.assign(Lat=[52.25, np.nan]))


def test_a_workbook(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Nodes")
    for row in (
        ["Survey"],
        [],
        [None, "ID", "X", "Y"],
        [None, 7, 1.5, "20,25"],
        [None, "b", 30, 4],
    ):
        sheet.append(row)
    sheet["B4"].number_format = "000"
    path = tmp_path / "nodes.xlsx"
    book.save(path)
    nodes = read_nodes(path)
    assert nodes.ids == ("007", "b") and nodes.xy.tolist() == XY

    book.copy_worksheet(sheet)["C5"] = "=1+1"
    book.save(path)
    with pytest.raises(ValueError, match="--sheet"):
        read_nodes(path)
    assert read_nodes(path, sheet="nodes").xy.tolist() == XY
    with pytest.raises(ValueError, match="row 5: X is a formula with no stored value"):
        read_nodes(path, sheet=3)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(*[st.floats(400, 1e7)] * 2), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), (" ", "."), ("|", ".")]),
)
def test_what_pandas_writes_comes_back(tmp_path_factory, points, marks):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    pd.DataFrame(points, columns=["x", "y"]).to_csv(
        path, sep=marks[0], decimal=marks[1], index=False
    )
    np.testing.assert_array_equal(read_nodes(path).xy, points)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(
        st.sampled_from([*'xy,;\t \n\n"#-.019°N{[<', "lat", "lon", "id", "POINT("]), max_size=30
    )
)
def test_any_text_is_read_or_refused_by_name(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    path.write_text("".join(pieces), encoding="utf-8")
    try:
        assert np.isfinite(read_nodes(path).xy).all()
    except ValueError as error:
        assert "noise.csv" in str(error)
