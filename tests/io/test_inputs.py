"""A site knows every file that it was read from, so that none is overwritten."""

import json

import numpy as np
import pytest
import shapely

import pymoo_wsn as wsn


def test_every_file_that_a_scenario_names_is_an_input(tmp_path):
    files = {
        "nodes.csv": "x,y\n5,5\n",
        "events.csv": "x,y\n9,9\n",
        "field.wkt": shapely.box(0, 0, 50, 50).wkt,
        "pond.wkt": shapely.box(20, 20, 30, 30).wkt,
        "bed.wkt": shapely.box(0, 0, 10, 10).wkt,
        "site.toml": 'version = 1\n[field]\nfile = "field.wkt"\nobstacles = ["pond.wkt#1"]\n'
        'preferred = ["bed.wkt:3"]\n[sensing]\nradius = 5\n[sensors]\nfile = "nodes.csv"\n'
        '[events]\npositions = "events.csv"\n',
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    site = wsn.load_site(tmp_path / "site.toml")
    assert sorted(site.inputs) == sorted(tmp_path.resolve() / name for name in files)
    assert str(tmp_path) not in json.dumps(site.to_dict())


def test_the_parts_of_a_shapefile_are_inputs(tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    outline = shapely.to_wkb([shapely.box(400000, 5500000, 400100, 5500100)])
    path = str(tmp_path / "plot.shp")
    raw.write(path, outline, [np.array([1])], ["n"], geometry_type="Polygon", crs="EPSG:32633")
    site = wsn.load_site(field=path, add=1, radius=5)
    assert sorted(site.inputs) == sorted(tmp_path.resolve().iterdir())
