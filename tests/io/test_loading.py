import json

import numpy as np
import pytest
import shapely

from pymoo_wsn.io.results.plan import plan_csv
from pymoo_wsn.io.scenarios import catalog
from pymoo_wsn.io.scenarios.loading import get_problem, load_site, site_of
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.sensing.disc import Disc
from pymoo_wsn.sensing.probabilistic import Probabilistic

PLAIN = "version = 1\n[field]\nsize = 50\n[sensing]\nradius = 5\n[sensors]\nmobile = 4\n"
GPS = "id,lat,lon\n007,52.1005,5.1705\n=b,52.1025,5.1735\n"
OUTLINE = json.dumps(shapely.geometry.mapping(shapely.box(5.17, 52.1, 5.174, 52.103)))


@pytest.mark.parametrize("name", catalog.entries())
def test_every_catalog_entry_is_described_and_survives_json(name):
    site = load_site(name)
    stored = site.to_dict()
    assert catalog.entries()[name]
    assert Site.from_dict(json.loads(json.dumps(stored))).to_dict() == stored


def test_random_layouts_are_numpys_with_the_stationary_first():
    scenario = load_site("relocation", seed=3, stationary=5, mobile=7, width=9).scenario
    expected = np.random.default_rng(3).random((12, 2)) * (9, 4)
    np.testing.assert_array_equal(np.vstack([scenario.stationary, scenario.mobile]), expected)


def test_random_points_in_a_polygon_are_inside_and_even():
    scenario = load_site("courtyard", mobile=4000).scenario
    assert shapely.contains_xy(scenario.field.polygon, *scenario.mobile.T).all()
    assert (scenario.mobile[:, 0] > 60).mean() == pytest.approx(3000 / 8600, abs=0.025)


def test_get_problem_takes_flat_overrides():
    problem = get_problem("relocation", seed=1, mobile=9, max_move=None, objectives="coverage")
    assert (problem.n_var, problem.n_obj, problem.scenario.max_move) == (18, 1, None)
    with pytest.raises(ValueError, match="Did you mean 'mobile'"):
        get_problem("relocation", mobiles=9)
    with pytest.raises(ValueError, match="Did you mean 'relocation'"):
        get_problem("relocaton")


def test_an_override_displaces_what_it_contradicts(save):
    text = PLAIN.replace("radius = 5", 'radius = 5\nmodel = "probabilistic"\nuncertainty = 2')
    path = save("s.toml", "sensor_reliability = 0.6\nrequired_reliability = 0.9\n" + text)
    before, after = (
        load_site(path).scenario,
        load_site(path, k=2, sensing="disc", field="9x7").scenario,
    )
    assert (before.k, type(before.sensing), before.field.area) == (3, Probabilistic, 2500)
    assert (after.k, type(after.sensing), after.field.area) == (2, Disc, 63)


def test_events_stay_put_when_sensors_are_added(save):
    path = save("s.toml", PLAIN + "[events]\npositions = 3\nbattery = { low = 20, high = 30 }\n")
    few, many = load_site(path), load_site(path, mobile=9, stationary={"grid": [2, 1]})
    np.testing.assert_array_equal(few.events, many.events)
    assert many.scenario.stationary.tolist() == [[12.5, 25], [37.5, 25]]
    assert len(many.options["battery"]) == 9 and 20 <= min(many.options["battery"]) <= 30
    with pytest.raises(ValueError, match="grid does not apply"):
        load_site(path, grid=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("radius", "raduis", r"'raduis' in \[sensing\]. Did you mean 'radius'"),
        ("[sensors]", "[sensor]", "Did you mean 'sensors'"),
        ("mobile = 4", "mobile = 4\nk = 2", "belongs at the top"),
        ("size = 50", "size = 50\nradius = 2", r"belongs under \[sensing\]"),
        ("version = 1", "version = 2", "upgrade"),
        ("version = 1", "", "no version"),
        ("size = 50", "size = ", "not valid TOML.*line 3"),
        ("size = 50", "width = 50", "one way"),
        ("size = 50", "polygon = [[0, 0], [1, 1]]", "at least three"),
        ("mobile = 4", "mobile = 4.5", "whole number"),
        ("mobile = 4", "mobile = true", "finite number"),
        ("mobile = 4", "mobile = [1, 2]", "shape"),
        ("radius = 5", "radius = [1, 2]", "2 values for 4"),
        ("radius = 5", "radius = 5\nuncertainty = 1", "belongs to probabilistic"),
    ],
)
def test_a_faulty_scenario_file(save, old, new, message):
    with pytest.raises(ValueError, match=message):
        load_site(save("s.toml", PLAIN.replace(old, new)))


def test_files_are_found_beside_the_scenario_and_typed_positions_follow_them(save):
    save("n.csv", GPS), save("f.geojson", OUTLINE)
    text = PLAIN.replace("size = 50", 'file = "f.geojson"').replace("mobile = 4", 'file = "n.csv"')
    site = load_site(save("s.toml", text + "stationary = [[5.171, 52.102]]\n"))
    assert site.ids == ("3", "007", "=b")
    assert site.notes[0] == "n.csv: 2 nodes at lon and lat, in degrees."
    np.testing.assert_allclose(
        site.projection.to_input(site.scenario.stationary), [[5.171, 52.102]]
    )


def test_typed_degrees_are_projected_without_any_file():
    mobile = load_site(mobile=[[5, 52], [5, 52.001]], radius=9, crs="EPSG:4326").scenario.mobile
    assert np.hypot(*(mobile[1] - mobile[0])) == pytest.approx(111.27, abs=0.01)


def test_ids_and_radii_follow_their_nodes(save):
    path = save(
        "n.csv", "id,x,y,radius,mobile\na,1,1,2,yes\nnew-1,2,2,,no\nc,3,3,4,no\nd,4,4,5,y\n"
    )
    site = load_site(path, field="9x9", radius=3, add=1, failed="c")
    assert site.ids == ("new-1", "a", "d", "new-2")
    assert site.scenario.radii.tolist() == [3, 2, 5, 3]
    assert site.scenario.mobile.tolist() == [[1, 1], [4, 4]]
    assert site.with_new(2).ids[3:] == ("new-2", "new-3")
    assert site.with_new(2, radius=7).scenario.radii.tolist() == [3, 2, 5, 7, 7]
    with pytest.raises(ValueError, match="'new-1' has no radius"):
        load_site(path)
    with pytest.raises(ValueError, match="'e', which is no node's id"):
        load_site(path, radius=3, failed="a,e")


def test_without_a_mobile_column_or_a_field(save):
    path = save("n.csv", "x,y\n10,20\n40,30\n")
    alone, added = load_site(path, radius=5), load_site(path, radius=5, add=2).scenario
    assert (len(alone.scenario.mobile), len(added.mobile), len(added.stationary)) == (2, 0, 2)
    assert alone.scenario.field.bounds == (5, 15, 45, 35)
    assert any("No field was given" in note for note in alone.notes)


@pytest.mark.parametrize(
    "rows", ["x,y\n5.1705,52.1005\n5.1735,52.1025\n", "52.1005,5.1705\n52.1025,5.1735\n"]
)
def test_a_field_in_degrees_settles_unlabelled_nodes(save, rows):
    site = load_site(save("n.csv", rows), field=save("f.json", OUTLINE), radius=20)
    np.testing.assert_allclose(site.projection.to_input(site.scenario.mobile)[0], [5.1705, 52.1005])


@pytest.mark.parametrize("sink", ["5.172,52.101", "52.101, 5.172", (5.172, 52.101)])
def test_the_sink_is_in_degrees_too(save, sink):
    site = load_site(save("n.csv", GPS), radius=20, sink=sink)
    np.testing.assert_allclose(site.projection.to_input(site.scenario.radio.sink), [5.172, 52.101])


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (GPS.replace("lat,lon", "lon,lat"), {}, "nowhere near.*swapped"),
        (GPS.replace(",5.", ",-5."), {}, "nowhere near.*sign"),
        (GPS + "c,52.101,51.71\n", {}, "Node 'c'.*km from the field"),
        (GPS + "c,52.101,-5.171\n", {"field": None}, "Node 'c'.*km from the others"),
        (GPS, {"sink": "20,16"}, "sink.*nowhere near"),
        (GPS, {"field": "41x32"}, "plain metres"),
        (GPS.replace("lat,lon", "y,x"), {"field": "100x100"}, "degrees or metres"),
        ("x,y\n648600,5774300\n", {}, "--crs"),
        ("x,y\n648600,5774300\n648650,5774310\n", {"field": "99x99"}, "map coordinates"),
        ("id,x,y\na,1,1\nb,30,1\n", {"field": "9x9", "max_move": 5}, "'b' is 21.0 m outside"),
        ("x,y\n5.1,48.4\n13.3,52.5\n", {"field": None, "radius": 9000}, "degrees or metres"),
        ("x,y\n5.123,48.456\n13.345,52.567\n", {"field": "9000x9000"}, "degrees or metres"),
        ("x,y\n5.123,48.456\n13.345,52.567\n", {"field": None}, "degrees or metres"),
    ],
)
def test_nodes_that_do_not_fit_the_field(save, rows, options, message):
    settings = {"field": save("f.json", OUTLINE), "radius": 20} | options
    with pytest.raises(ValueError, match=message):
        load_site(save("n.csv", rows), **settings)


def test_nodes_on_a_grid_and_a_field_in_degrees(save):
    path = save("n.csv", "x,y\n648750,5774500\n")
    site = site_of(path, {"field": save("f.json", OUTLINE), "radius": 20, "crs": 32631})
    assert site.scenario.mobile.tolist() == [[648750, 5774500]]
    assert site.scenario.field.polygon.contains(shapely.Point(648750, 5774500))


def test_a_plan_is_read_at_its_targets(save):
    site = load_site(save("n.csv", GPS), radius=20)
    targets = site.scenario.mobile + np.array([12, -5])
    path = save("plan.csv", plan_csv(site, site.scenario.encoding.layout(targets)))
    again = load_site(path, radius=20)
    assert again.ids == ("007", "=b")
    expected = site.projection.to_input(targets)
    np.testing.assert_allclose(
        again.projection.to_input(again.scenario.mobile), expected, rtol=1e-11
    )
    start = load_site(path, radius=20, columns="x,y")
    np.testing.assert_allclose(start.scenario.mobile, site.scenario.mobile, atol=1e-5)
