import tracemalloc
from pathlib import Path

import naive_terrain as naive
import numpy as np
import pyproj
import pytest
import shapely

import pymoo_wsn as wsn
from pymoo_wsn.io.geo import coordinate_systems
from pymoo_wsn.io.geo.densities import weighted_points
from pymoo_wsn.io.geo.heights import terrain_of
from pymoo_wsn.io.geo.rasters import raster_layer

rasterio = pytest.importorskip("rasterio")

UTM, WEST, NORTH = "EPSG:32632", 500_000, 5_200_000
IN_UTM = (30, 0, WEST, 0, -20, NORTH)
HEIGHTS = naive.hills(0, (20, 30)).round(1)


def tiff(folder, values=HEIGHTS, crs=UTM, place=IN_UTM, name="dem.tif", band=(), **options):
    bands, path = np.reshape(values, (-1, *np.shape(values)[-2:])), folder / name
    count, height, width = bands.shape
    options |= {"crs": crs, "transform": place and rasterio.Affine(*place), "dtype": bands.dtype}
    with rasterio.open(path, "w", "GTiff", width, height, count, **options) as file:
        for key, value in dict(band).items():
            setattr(file, key, [value])
        file.write(bands)
    return path


def grid(folder, body="1 2 3\n4 5 6", corner=(0, 0), cell=10, prj=None):
    header = f"ncols 3\nnrows 2\nxllcorner {corner[0]}\nyllcorner {corner[1]}\ncellsize {cell}\n"
    (folder / "dem.asc").write_text(f"{header}NODATA_value -1\n{body}\n")
    if prj:
        (folder / "dem.prj").write_text(prj)
    return folder / "dem.asc"


def box(left, bottom, right, top):
    """A field that is measured in metres from the north-west corner of `IN_UTM`."""
    return wsn.Field(shapely.box(WEST + left, NORTH + bottom, WEST + right, NORTH + top))


def test_a_raster_in_metres_is_read_as_it_is_and_is_the_field(tmp_path):
    field = wsn.read_terrain(tiff(tmp_path), sensor_height=9, target_height=1)
    assert (field.terrain.heights == HEIGHTS).all()
    assert field.bounds == field.terrain.bounds == (WEST, NORTH - 400, WEST + 900, NORTH)
    assert (field.terrain.sensor_height, field.terrain.target_height) == (9, 1)
    assert "30 x 20 cells of 30 x 20 m" in field.notes[-1]
    assert "in m, presumably" in field.notes[-1]


def test_only_the_window_under_the_field_is_read(tmp_path):
    path, size = tmp_path / "huge.tif", 100_000
    options = {"crs": UTM, "transform": rasterio.Affine(*IN_UTM), "tiled": True, "sparse_ok": True}
    with rasterio.open(path, "w", "GTiff", size, size, 1, dtype="float64", **options) as file:
        file.write(HEIGHTS, 1, window=((0, 20), (0, 30)))
    terrain = wsn.read_terrain(path, box(300, -200, 600, -100)).terrain
    assert (terrain.heights == HEIGHTS[4:11, 9:21]).all()
    tracemalloc.start()
    with pytest.raises(ValueError, match="10,001 x 10,001 cells.*limit of 40,000,000"):
        wsn.read_terrain(path, box(0, -2e5, 3e5, 0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize(
    ("crs", "place"),
    [
        ("EPSG:4326", (0.001, 0, 8.9, 0, -0.001, 60.1)),
        ("EPSG:4326", (0.001, 0, 254.4, 0, -0.001, 40.2)),
        ("EPSG:4326", (0.001, 0, 179.98, 0, -0.001, -17)),
        ("EPSG:3857", (90, 0, 1e6, 0, -90, 7e6)),
        ("EPSG:2232", (100, 0, 3e6, 0, -100, 1.7e6)),
        (UTM, (30, 0, WEST, 0, 30, NORTH)),
        (UTM, (24, 18, WEST, 18, -24, NORTH)),
    ],
)
def test_resampled_ground_lies_where_the_file_has_it(tmp_path, crs, place):
    row, column = np.mgrid[:40, :50] + 0.5
    path = tiff(tmp_path, 3 * column + 7 * row + 0.1 * row * column, crs, place)
    field = wsn.read_terrain(path, height_unit="m")
    column, row = np.random.default_rng(0).uniform(3, (47, 37), (200, 2)).T
    to_plane = pyproj.Transformer.from_crs(crs, field.projection.plane, always_xy=True)
    points = np.transpose(to_plane.transform(*np.reshape(place, (2, 3)) @ (column, row, row**0)))
    expected = 3 * column + 7 * row + 0.1 * row * column
    assert field.terrain.height_at(points) == pytest.approx(expected, abs=0.03)
    assert field.area / np.prod(field.terrain.cell) == pytest.approx(2000, rel=0.002)


def test_an_srtm_tile_under_a_field_in_degrees(tmp_path):
    row, column = np.mgrid[:1201, :1201]
    (2 * row + column).astype(">i2").tofile(tmp_path / "n40w106.SRTMGL3.hgt")
    field = wsn.read_field(shapely.box(-105.52, 40.24, -105.48, 40.26), crs="EPSG:4326")
    hilly = wsn.read_terrain(tmp_path / "n40w106.SRTMGL3.hgt", field)
    middle = field.projection.from_input([(-105.5, 40.25)])
    assert hilly.terrain.height_at(middle) == pytest.approx(2 * 900 + 600, abs=0.01)
    assert hilly.terrain.heights.size < 2000
    assert hilly.polygon == field.polygon


@pytest.mark.parametrize(
    ("options", "given", "metres"),
    [
        ({"band": {"units": "ft"}}, None, 304.8),
        ({"band": {"units": "US survey foot"}}, None, 304.8006096),
        ({"band": {"units": "ft"}}, "m", 1000),
        ({"crs": "EPSG:26913+6360"}, None, 304.8006096),
        ({"band": {"scales": 0.1, "offsets": 50}}, None, 150),
        ({"band": {"scales": 0.1, "units": "feet"}}, None, 30.48),
        ({}, "ft", 304.8),
    ],
)
def test_units_scale_and_offset(tmp_path, options, given, metres):
    path = tiff(tmp_path, np.full((3, 3), 1000, "int16"), **options)
    assert wsn.read_terrain(path, height_unit=given).terrain.heights == pytest.approx(metres)


@pytest.mark.parametrize(
    ("mark", "declared"), [(0, 0), (np.nan, None), (-9999, None), (-3e38, None)]
)
def test_no_data_is_refused_in_the_field_and_filled_beside_it(tmp_path, mark, declared):
    heights = HEIGHTS.copy()
    heights[5, 10] = mark
    path = tiff(tmp_path, heights, nodata=declared)
    for field in (None, box(302, -104, 305, -101)):
        with pytest.raises(ValueError, match=r"1 cell of the site.*\(500315, 5199890\).*fill"):
            wsn.read_terrain(path, field)
    field = wsn.read_terrain(path, box(0, -400, 300, 0))
    assert field.terrain.heights[5, 10] in HEIGHTS[4:7, 9:12]
    assert "no height for 1 cell beside the site" in field.notes[-2]


def test_a_sensor_outside_the_field_needs_ground_too(tmp_path):
    heights = HEIGHTS.copy()
    heights[5, 20] = np.nan
    layer, field = raster_layer(tiff(tmp_path, heights)), box(0, -100, 100, 0).polygon
    projection = coordinate_systems.settle([], [layer])
    far, lost = (shapely.MultiPoint([(WEST + x, NORTH - 110)]) for x in (800, 610))
    terrain = terrain_of(layer, projection, shapely.GeometryCollection([field, far]), [])
    assert terrain.holds(shapely.get_coordinates(far)).all()
    with pytest.raises(ValueError, match="no height for 1 cell"):
        terrain_of(layer, projection, shapely.GeometryCollection([field, lost]), [])


def test_a_field_may_pass_the_edge_by_a_hair(tmp_path):
    terrain = wsn.read_terrain(tiff(tmp_path), box(-0.1, -400, 900, 0.1)).terrain
    assert (terrain.heights[1:, 1:] == HEIGHTS).all()
    assert terrain.bounds == (WEST - 30, NORTH - 400, WEST + 900, NORTH + 20)


def test_an_ascii_grid_takes_its_system_from_a_prj_or_from_the_user(tmp_path):
    assert wsn.read_terrain(grid(tmp_path)).terrain.heights.tolist() == [[1, 2, 3], [4, 5, 6]]
    path = grid(tmp_path, corner=(9, 47), cell=0.001)
    with pytest.raises(ValueError, match="degrees or metres.*--crs"):
        wsn.read_terrain(path)
    assert wsn.read_terrain(path, crs="EPSG:4326").terrain.cell == pytest.approx((76, 111), 0.01)
    path = grid(tmp_path, corner=(WEST, NORTH), prj=pyproj.CRS(UTM).to_wkt("WKT1_ESRI"))
    field = wsn.read_terrain(path)
    assert field.projection.crs == UTM
    assert "Took the coordinate system from dem.prj." in field.notes


def truncated(folder):
    path = tiff(folder)
    path.write_bytes(path.read_bytes()[:2000])
    return path


def written(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda f: tiff(f, np.zeros((3, 4, 4), "uint8"), photometric="RGB"), "is a picture"),
        (lambda f: tiff(f, np.zeros((4, 4), "uint8")), "only 0 to 255.*--height-unit"),
        (lambda f: written(f, "map.tif", b"\x89PNG\r\n\x1a\n"), "is a picture"),
        (lambda f: tiff(f, crs=None, place=None), "does not say where it lies"),
        (lambda f: tiff(f, crs="EPSG:2232"), "not in metres.*--height-unit"),
        (lambda f: tiff(f, band={"units": "degC"}), "'degC', which is no known unit"),
        (truncated, "dem.tif cannot be read"),
        (lambda f: written(f, "tile.hgt", bytes(8)), "such as N40W106.hgt"),
        (lambda f: written(f, "N40W106.hgt", bytes(8)), "N40W106.hgt cannot be read"),
        (lambda f: written(f, "N40W106.hgt.zip", b"PK\3\4"), "unpack it"),
        (lambda f: f / "none.tif", "There is no file"),
        (lambda f: grid(f, "1 2 3\n4 NA 6"), "holds 'na' among its numbers"),
        (lambda f: grid(f, "1 2 3 9\n4 5 6 9"), "8 numbers, but its header promises 6"),
        (lambda f: grid(f, "1 2 3\n4 -1 6"), "no height for 1 cell"),
        (lambda f: grid(f, prj="Projection UTM"), r"dem.prj is not in well-known text.*--crs"),
    ],
)
def test_a_bad_raster_gets_one_message(tmp_path, make, message):
    with pytest.raises(ValueError, match=message):
        wsn.read_terrain(make(tmp_path))


def test_a_field_that_is_not_on_the_raster_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"misses the field at \(505050, 5200050\)"):
        wsn.read_terrain(tiff(tmp_path), box(5000, 0, 5100, 100))
    with pytest.raises(ValueError, match="reaches 50.0 m past the edge.*neighbour"):
        wsn.read_terrain(tiff(tmp_path), box(800, -100, 950, 0))
    path = grid(tmp_path, corner=(9, 47), cell=0.001)
    with pytest.raises(ValueError, match="no telling where"):
        wsn.read_terrain(path, wsn.Field.rectangle(50, 50), crs="EPSG:4326")
    with pytest.raises(ValueError, match="no known coordinate system"):
        wsn.read_terrain(path, crs="EPSG:1")


def test_a_virtual_raster_is_not_followed(tmp_path):
    vrt = f"""<VRTDataset rasterXSize="30" rasterYSize="20"><VRTRasterBand band="1"><SimpleSource>
    <SourceFilename>{tiff(tmp_path)}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
    for name in ("a.vrt", "b.tif", "c.asc", "N40W106.hgt"):
        with pytest.raises(ValueError, match="no known raster|cannot be read"):
            wsn.read_terrain(written(tmp_path, name, vrt.encode()))


def test_files_beside_a_raster_change_nothing(tmp_path):
    path = tiff(tmp_path, name="my #1!.tif")
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK="NO"), rasterio.open(path, "r+") as file:
        file.write_mask(np.zeros(HEIGHTS.shape, bool))
    scaled = '<PAMDataset><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>'
    Path(f"{path}.aux.xml").write_text(scaled)
    with rasterio.open(path) as file:
        assert (file.scales[0], file.read_masks(1).max()) == (2, 0)
    field = wsn.read_terrain(path)
    assert (field.terrain.heights == HEIGHTS).all()
    assert "Passed over my #1!.tif.msk." in field.notes


def test_a_coordinate_system_that_names_a_file_is_not_used(tmp_path):
    wkt = pyproj.CRS(f"+proj=utm +zone=32 +ellps=bessel +nadgrids={tmp_path}/shift.gsb").to_wkt()
    path = grid(tmp_path, corner=(WEST, NORTH), prj=wkt)
    with pytest.raises(ValueError, match="refers to another file; name it with --crs"):
        wsn.read_terrain(path)
    assert wsn.read_terrain(path, crs=UTM).projection.crs == UTM


def density(path, field=None, **options):
    layer, notes = raster_layer(path), []
    projection = coordinate_systems.settle([], [layer])
    return *weighted_points(layer, projection, field and field.polygon, notes, **options), notes


@pytest.mark.parametrize("most", [600, 50, 1])
def test_a_density_keeps_its_total_and_its_centre_of_weight(tmp_path, most):
    counts = np.random.default_rng(0).poisson(2, (20, 30)).astype("int16")
    counts[3, 3] = -1
    points, weights, notes = density(tiff(tmp_path, counts, nodata=-1), most=most)
    counts[3, 3] = 0
    centres = naive.centres(wsn.Terrain(counts, (WEST, NORTH - 400, WEST + 900, NORTH)))
    assert most / 4 < len(points) <= most
    assert weights.sum() == counts.sum()
    assert weights @ points == pytest.approx(counts.ravel() @ centres, rel=1e-12)
    assert "no data for 1 cell" in notes[1]


def test_a_density_is_cut_to_the_field(tmp_path):
    points, weights, notes = density(tiff(tmp_path), box(-50, -41, 61, 0))
    assert weights.tolist() == HEIGHTS[:2, :2].ravel().tolist()
    assert points[0].tolist() == pytest.approx([WEST + 15, NORTH - 10], abs=1e-6)
    assert "reaches past the edge" in notes[-1]
    with pytest.raises(ValueError, match="cannot be negative"):
        density(tiff(tmp_path, -HEIGHTS))
    with pytest.raises(ValueError, match="nothing above 0"):
        density(tiff(tmp_path, 0 * HEIGHTS))
