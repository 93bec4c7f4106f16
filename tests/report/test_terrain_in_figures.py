import json
from dataclasses import replace

import naive
import naive_terrain
import numpy as np
import pytest
import sample_results
import shapely
from page_driving import colours_at, number
from sample_results import drawn_colours

import pymoo_wsn as wsn
from pymoo_wsn.io.scenarios.site import Candidates, Site
from pymoo_wsn.metrics.coverage import covered_cells
from pymoo_wsn.report import page, style

HILLS = wsn.Terrain(naive_terrain.hills(3, relief=14), (0, 0, 1200, 900), 12, 2)
WALL = shapely.LineString([(500, 100), (620, 700)])
PLACES = np.random.default_rng(4).uniform((15, 15), (1185, 885), (500, 2))
# Away from the wall, which is drawn over the ground.
PLACES = PLACES[shapely.distance(shapely.points(PLACES), WALL) > 6]


def moving(sensing, walls=None, terrain=HILLS, **others):
    field = wsn.Field.rectangle(1200, 900, walls=walls, terrain=terrain)
    scenario = sample_results.scenario(7, 0, field, sensing, travel="straight", **others)
    return sample_results.result(scenario, steps=4)


def chosen_sites():
    field = wsn.Field.rectangle(1200, 900, terrain=HILLS)
    scenario = wsn.Scenario(field, wsn.Disc(300), demand=wsn.Demand([(9, 9), *PLACES[:9] + 9]))
    sites = Candidates(PLACES[:4] + 20, 1, [300, 400, 500, 450])
    site = Site(scenario, candidates=sites)
    return wsn.Result.of(site, site.problem(), np.tri(4)[1:], algorithm="in order")


CASES = {
    "masts": lambda: moving(wsn.Disc(330), terrain=replace(HILLS, sensor_height=range(3, 31, 4))),
    "sectors and walls": lambda: moving(wsn.Sector(800, 240), WALL, k=2),
    "demand and sites": chosen_sites,
}


def by_sampling(result, row):
    """Whether dense sampling of the lines of sight covers each of `PLACES`."""
    scenario, layout = result.site.scenario, result.layout(row)
    terrain, counts = scenario.field.terrain, np.zeros(len(PLACES))
    radii = scenario.radii if layout.radii is None else layout.radii
    for i, mast in enumerate(np.resize(terrain.sensor_height, len(radii))):
        at, offsets = layout.positions[i], PLACES - layout.positions[i]
        sees = np.hypot(*offsets.T) <= radii[i]
        sees &= naive_terrain.clearance(terrain, at, mast, PLACES, 2, 200) > 0
        if scenario.field.walls:
            sees &= naive.in_sight(at, PLACES, scenario.field.walls)
        if layout.headings is not None:
            off = (np.degrees(np.arctan2(*offsets.T)) - layout.headings[i] + 180) % 360 - 180
            sees &= np.abs(off) <= scenario.sensing.angle / 2
        counts += sees
    assert 0.1 < np.mean(counts >= scenario.k) < 0.8
    return counts >= scenario.k


def is_blue(colours):
    return colours[:, 2] > colours[:, 0] + 0.05


@pytest.mark.parametrize("case", CASES)
def test_the_picture_shows_what_the_hills_leave_in_sight(case):
    result = CASES[case]()
    ax = wsn.plot_deployment(result, ax=style.new_axes((8, 6)), legend=False)
    ax.images[1].set_visible(False)
    assert np.mean(is_blue(drawn_colours(ax, PLACES)) != by_sampling(result, result.chosen)) < 0.03


def test_the_start_has_the_masts_of_the_sensors_that_stand():
    terrain = wsn.Terrain([[0, 0, 30, 0, 0]], (0, 0, 500, 100), [200, 1])
    field = wsn.Field.rectangle(500, 100, terrain=terrain)
    ax = wsn.plot_deployment(
        wsn.Scenario(field, wsn.Disc(600), [(50, 50)], new=1), ax=style.new_axes()
    )
    # From 200 m up, the slope behind the ridge is in sight, right to the terrain's edge.
    assert (ax.images[0].get_array()[..., 2] > 200).all()


def cone():
    x, y = naive_terrain.centres(HILLS).T
    return replace(HILLS, heights=(500 - np.hypot(x - 600, y - 600) / 3).reshape(30, 40))


def assert_lit_from_the_north_west(colours_of):
    lit, north_east, south_west, shaded = colours_of(
        [(450, 750), (750, 750), (450, 450), (750, 450)]
    ).sum(axis=1)
    assert lit > north_east + 0.1 > shaded + 0.2 and north_east == pytest.approx(
        south_west, abs=0.03
    )


def test_hills_in_the_picture_are_lit_from_the_north_west():
    ax = wsn.plot_deployment(moving(wsn.Disc(1), terrain=cone()).site.scenario, ax=style.new_axes())
    assert_lit_from_the_north_west(lambda places: drawn_colours(ax, places))


@pytest.mark.browser
def test_hills_in_the_page_are_lit_from_the_north_west(browser, open_page):
    open_page(moving(wsn.Disc(1), terrain=cone()))("#moves").click()
    assert_lit_from_the_north_west(lambda places: colours_at(browser, places))


@pytest.mark.browser
@pytest.mark.parametrize("case", CASES)
def test_each_solution_shows_what_the_hills_leave_in_sight(browser, open_page, case):
    result = CASES[case]()
    find = open_page(result.pick(0))
    for box in browser.find_elements("css selector", "#legend input:checked"):
        box.click()
    assert len(result.X) > 1
    for row in range(len(result.X)):
        assert number(find) == row
        assert np.mean(is_blue(colours_at(browser, PLACES)) != by_sampling(result, row)) < 0.035
        find("#next").click()


CELLS = """
const { shape: [height, width], extent: [x0, x1, y0, y1] } = map.sensing.seen;
const toPixels = ([x, y]) => [((x - x0) / (x1 - x0)) * width, ((y1 - y) / (y1 - y0)) * height];
const cells = coveredOnCells(map.sensing, map.layout, { width, height, toPixels });
return [width, Array.from(cells, (cell) => Math.round(255 * cell)).join()];
"""


@pytest.mark.browser
@pytest.mark.parametrize("sensing", [wsn.Disc(330), sample_results.Fading(400, threshold=None)])
def test_the_page_has_the_very_cells_of_covered_cells(browser, open_page, sensing):
    result = moving(sensing, WALL)
    find = open_page(result)
    width, cells = browser.execute_script(CELLS)
    expected = covered_cells(result.site.scenario, result.x, 1200 / width)[0][::-1]
    assert np.array_equal(np.array(cells.split(","), int), np.rint(255.0 * expected).ravel())
    assert f"cells of {1200 / width:g} m" in find("footer").text


def test_viewsheds_count_towards_the_size_of_a_page(monkeypatch):
    result = moving(wsn.Disc(330))
    monkeypatch.setattr(page, "MAX_POSITIONS", 600 * 450 / 8 / 16 * 2.5)
    text = page.report_html(result.pick(0))
    data = json.loads(text.split('type="application/json">')[1].split("</script>")[0])
    assert data["front"]["numbers"] == [0, len(result.X) - 1]
    assert f"holds 2 of the {len(result.X)} solutions" in text
