import json
from dataclasses import replace

import naive
import numpy as np
import pytest
import sample_results
import shapely
from matplotlib.colors import to_rgb
from page_driving import MARKUP, download, number
from selenium.webdriver import ActionChains, Keys

import pymoo_wsn as wsn
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.results.plan import plan_csv
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.report import page, style

COUNT_PIXELS = """
const canvas = document.getElementById("map");
const bytes = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
return [...arguments].map((colour) => {
  let count = 0;
  for (let i = 0; i < bytes.length; i += 4)
    count += bytes[i + 3] > 0 && colour.every((v, c) => Math.abs(bytes[i + c] - 255 * v) < 30);
  return count;
});
"""


@pytest.fixture(scope="module")
def result():
    return sample_results.result(sample_results.scenario())


def test_a_page_that_would_be_too_large_keeps_the_ends_and_the_choice(result, monkeypatch):
    monkeypatch.setattr(page, "MAX_POSITIONS", 24)
    text = page.report_html(result.pick(1))
    data = json.loads(text.split('type="application/json">')[1].split("</script>")[0])
    assert data["front"]["numbers"] == [0, 1, len(result.X) - 1]
    assert f"holds 3 of the {len(result.X)} solutions" in text


@pytest.mark.browser
def test_clicks_and_keys_move_along_the_front(browser, open_page, result):
    find = open_page(result)
    assert number(find) == result.chosen
    picture = find("#map").screenshot_as_png
    ActionChains(browser).click(find('[data-solution="1"]')).perform()
    assert number(find) == 1
    assert f"{result.front.coverage[1] * 100:.1f} %" in find("#figures").text
    assert find("#map").screenshot_as_png != picture
    last = len(result.X) - 1
    for keys, expected in [(Keys.RIGHT, 2), (Keys.LEFT * 3, 0), (Keys.END + Keys.RIGHT, last)]:
        ActionChains(browser).send_keys(keys).perform()
        assert number(find) == expected
    find("#previous").click()
    find("#slider").send_keys(Keys.LEFT)
    assert number(find) == last - 2
    find("#back").click()
    assert number(find) == result.chosen


@pytest.mark.browser
@pytest.mark.parametrize("projection", [None, Projection("EPSG:4326", (0.0, 0.0))])
def test_a_download_is_plan_csv_byte_for_byte(open_page, tmp_path, projection):
    ids = ("007", "=1+1", 'a,"b"', "é" if projection else "e", "f", "g", "h")
    scenario = sample_results.scenario(4, 1, new=2)
    result = sample_results.result(scenario, ids=ids, projection=projection)
    result.X[0, -4:] = [-0.0, 3, 1.5e-5, -2e-12]
    find = open_page(result.pick(0))
    for row in range(2):
        assert download(find, tmp_path) == plan_csv(result.site, result.layout(row))
        find("#next").click()


@pytest.mark.browser
@pytest.mark.parametrize(
    ("sensing", "k"),
    [
        (wsn.Disc(np.linspace(4, 12, 12)), 1),
        (wsn.Square(10), 2),
        (wsn.Probabilistic(9, 5, threshold=0.3), 1),
        (wsn.Probabilistic(16, 6, threshold=0.2), 3),
        (wsn.Elfes(np.linspace(6, 14, 12), 4, 0.2, threshold=0.5), 1),
        (sample_results.Fading(np.linspace(12, 20, 12), threshold=0.3), 2),
    ],
)
def test_the_painted_share_is_the_coverage(browser, open_page, sensing, k):
    field = wsn.Field(sample_results.YARD.polygon.exterior.convex_hull)
    result = sample_results.result(sample_results.scenario(12, 0, field, sensing, k=k), steps=3)
    find = open_page(result)
    find("#ranges").click()
    find("#moves").click()
    covered, gaps = browser.execute_script(
        COUNT_PIXELS, to_rgb(style.COVERED), to_rgb(style.UNCOVERED)
    )
    assert covered / (covered + gaps) == pytest.approx(
        result.front.coverage[result.chosen], abs=0.006
    )


@pytest.mark.browser
def test_users_text_stays_text(browser, open_page):
    scenario = wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Disc(1), new=1)
    result = sample_results.result(scenario, ids=(MARKUP,), title=MARKUP, notes=[MARKUP])
    quantities = {"coverage": Quantity(MARKUP, MARKUP)}
    find = open_page(replace(result, X=np.array([[5.0, 5]]), quantities=quantities))
    ActionChains(browser).click(find("#map")).perform()
    assert browser.title == find("h1").text == find("#notes").text == find("dt").text == MARKUP
    assert find("#sensor").text == f"{MARKUP} is placed at 5, 5"
    assert browser.find_elements("tag name", "img") == []
    assert not find("#front").is_displayed()


@pytest.mark.browser
def test_three_objectives_and_a_thousand_sensors_on_a_phone(browser, open_page, tmp_path):
    scenario = sample_results.scenario(1000, sensing=wsn.Disc(1), radio=wsn.Radio((30, 20)))
    result = sample_results.result(scenario, steps=5)
    find = open_page(result, width=360)
    assert browser.execute_script("return document.documentElement.scrollWidth") == 360
    assert find("#third-label").get_property("textContent") == "Energy (µJ/bit)"
    find("#swap").click()
    assert "Energy (µJ/bit)" in find("#front").text
    find("#slider").send_keys(Keys.HOME)
    assert number(find) == result.front.energy.idxmin()
    assert download(find, tmp_path) == plan_csv(result.site, result.layout(number(find)))


@pytest.mark.browser
def test_routes_follow_the_solution_and_can_be_hidden(browser, open_page):
    radio = wsn.Radio((10, 20), range=30)
    scenario = wsn.Scenario(
        wsn.Field.rectangle(60, 40), wsn.Disc(5), mobile=[(60, 20)], radio=radio
    )
    find = open_page(sample_results.result(scenario).pick(0))

    def purple_and_red():
        return browser.execute_script(COUNT_PIXELS, to_rgb(style.PURPLE), to_rgb(style.ALARM))

    sink, cross = purple_and_red()
    find("#slider").send_keys(Keys.END)
    sink_and_route, no_cross = purple_and_red()
    assert cross > no_cross == 0
    assert sink_and_route > sink + 50
    find("#routes").click()
    assert purple_and_red()[0] == sink


@pytest.mark.browser
def test_the_map_zooms_and_is_dragged(browser, open_page):
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(5), mobile=[(35, 20)])
    find = open_page(sample_results.result(scenario))
    find("#zoom-in").click()
    assert find("#ruler-length").text == "5 m"
    five_metres = round(find("#ruler").rect["width"])
    ActionChains(browser).drag_and_drop_by_offset(find("#map"), -five_metres, 0).perform()
    ActionChains(browser).move_to_element(find("#map")).perform()
    assert find("#sensor").text == "1 stays at 35, 20"


@pytest.mark.browser
def test_events_turn_from_unmet_to_met(browser, open_page):
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(5), mobile=[(2, 2)])
    find = open_page(sample_results.result(scenario, events=np.array([[30.0, 14]])).pick(0))
    colours = to_rgb(style.GREEN), to_rgb(style.ALARM)
    assert [count > 0 for count in browser.execute_script(COUNT_PIXELS, *colours)] == [False, True]
    find("#next").click()
    assert [count > 0 for count in browser.execute_script(COUNT_PIXELS, *colours)] == [True, False]
    assert "Demand met" in find("#figures").text


MEAN_GREEN = """
const image = coverageImage(map.sensing, map.layout, map.frame).canvas;
const [[left, top], [right, bottom]] = [[0, 40], [60, 0]].map(map.toPixels);
const box = [left, top, right - left, bottom - top].map((v) => (v * image.width) / map.frame.width);
const greens = image.getContext("2d").getImageData(...box).data.filter((_, i) => i % 4 === 1);
return greens.reduce((sum, green) => sum + green, 0) / greens.length / 255;
"""


@pytest.mark.browser
@pytest.mark.parametrize("count", [12, 300])
def test_with_no_threshold_the_mean_colour_is_the_coverage(browser, open_page, count):
    # 300 different radii are past the size at which the page thins its tables.
    sensing = sample_results.Fading(np.linspace(30, 45, count) / count**0.5, threshold=None)
    result = sample_results.result(sample_results.scenario(count, sensing=sensing), steps=2)
    assert "never covered" in open_page(result)("#legend").text
    never, always = to_rgb(style.UNCOVERED)[1], to_rgb(style.COVERED)[1]
    painted = (browser.execute_script(MEAN_GREEN) - never) / (always - never)
    assert painted == pytest.approx(result.front.coverage[result.chosen], abs=0.006)


@pytest.mark.browser
def test_a_footprint_of_any_shape_is_painted_the_right_way_up(browser, open_page):
    class Notched(wsn.Square):
        def footprint(self, radius, segments=32):
            return shapely.Polygon(np.array([(-1, -1), (1, -1), (1, 1), (0, 0), (-1, 1)]) * radius)

    # Only the two prongs, of 50 m² each, reach into the field.
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), Notched(10), [(30, 0)], [(5, 35)])
    result = sample_results.result(scenario, steps=1)
    find = open_page(replace(result, X=np.array([[-50.0, 35]])))
    find("#ranges").click()
    find("#moves").click()
    colours = to_rgb(style.COVERED), to_rgb(style.UNCOVERED)
    covered, gaps = browser.execute_script(COUNT_PIXELS, *colours)
    assert covered / (covered + gaps) == pytest.approx(100 / 2400, abs=0.003)


@pytest.mark.browser
def test_own_terms_are_shown_without_their_code(open_page, tmp_path):
    west = wsn.Constraint("west", lambda points: points[:, 0].max() - 99)
    options = {"objectives": ["movement", sample_results.NORTH], "constraints": [west]}
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(5), mobile=[(30, 2)])
    sample_results.result(scenario, options=options).save(tmp_path / "result")
    result = wsn.read_result(tmp_path / "result")
    find = open_page(result)
    assert "north (m)" in find("#front").text and "Own constraints: west" in find("footer").text
    find("#slider").send_keys(Keys.END)
    assert f"north\n{result.front.north.max():.3g} m\nfrom 2 m" in find("#figures").text


@pytest.mark.browser
def test_solutions_that_are_cut_off_are_crosses(browser, open_page):
    radio = wsn.Radio((0, 0), range=8)
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(15), mobile=[(0, 0)], radio=radio)
    result = sample_results.result(scenario)
    find = open_page(result)
    crosses = browser.find_elements("css selector", "#front .cut-off")
    far = np.flatnonzero(np.hypot(*result.X.T) > 8).tolist()
    assert far and [int(cross.get_attribute("data-solution")) for cross in crosses] == far
    find("#slider").send_keys(Keys.END)
    assert "undefined (cut off)" in find("#figures").text
    assert "Its energy is undefined" in find("#cut-off").text


SEEN = """
const toPixels = ([x, y]) => [1e6 + 1e3 * x, 1e6 - 1e3 * y];
const view = { width: 1e9, height: 1e9, scale: 1e3, toPixels };
return [...map.sensing.radii].map((r, i) => footprint(map.sensing, map.layout, i, r, view));
"""


@pytest.mark.browser
@pytest.mark.parametrize(
    ("sensing", "walls"),
    [
        (wsn.Disc(np.linspace(8, 30, 12)), sample_results.WALLS),
        (wsn.Disc(18), sample_results.WALLS[5:]),
        (wsn.Sector(25, 70), sample_results.WALLS),
        (wsn.Sector(15, 250), sample_results.WALLS),
        (wsn.Sector(15, 100), []),
    ],
)
def test_each_sensor_is_shown_to_see_what_shapely_finds(browser, open_page, sensing, walls):
    field = wsn.Field.rectangle(60, 40, walls=walls)
    # In line with a wall, in a corner and against a face; an optimiser adds more of the kind.
    tight = [(10, 35), (10.001, 29.999), (35, 9.999)]
    scenario = wsn.Scenario(field, sensing, tight, new=9)
    result = wsn.optimize_site(scenario, evaluations=150)
    open_page(result)
    positions, headings = result.layout()[:2]
    for i, outline in enumerate(browser.execute_script(SEEN)):
        corners = (np.reshape(outline, (-1, 2)) - 1e6) / (1e3, -1e3)
        heading = 0 if headings is None else headings[i]
        true = naive.seen_shape(
            positions[i], scenario.radii[i], walls, sensing.field_of_view, heading
        )
        shown = naive.areas_of(shapely.make_valid(shapely.Polygon(corners)))
        assert shapely.symmetric_difference(shown, true, grid_size=1e-7).area < 1e-4 * true.area


PAINTED = """
const image = coverageImage(map.sensing, map.layout, map.frame);
const { width, height } = image.canvas;
const bytes = image.canvas.getContext("2d").getImageData(0, 0, width, height).data;
return arguments[0].map((point) => {
  const [x, y] = map.toPixels(point).map((value) => Math.floor((value * width) / image.width));
  return bytes[4 * (y * width + x) + 2] > 200;
});
"""


@pytest.mark.browser
@pytest.mark.parametrize(("sensing", "k"), sample_results.AMONG_WALLS)
def test_the_paint_among_walls_is_where_shapely_sees(browser, open_page, sensing, k):
    result = sample_results.result(
        sample_results.scenario(12, 0, sample_results.WALLED, sensing, k=k), steps=3
    )
    assert "wall" in open_page(result)("#legend").text
    cells, expected = sample_results.seen_cells(result)
    assert 0.15 < expected.mean() < 0.85
    assert np.mean(browser.execute_script(PAINTED, cells.tolist()) != expected) < 0.01


@pytest.mark.browser
@pytest.mark.parametrize("projection", [None, Projection("EPSG:4326", (0.0, 70.0))])
def test_a_download_has_the_headings(browser, open_page, tmp_path, projection):
    scenario = sample_results.scenario(3, 1, sample_results.WALLED, wsn.Sector(15, 90), new=1)
    result = sample_results.result(scenario, projection=projection)
    find = open_page(result.pick(len(result.X) - 1))
    assert download(find, tmp_path) == plan_csv(result.site, result.layout(number(find)))
    browser.execute_script("describeSensor(0)")
    heading = result.pick(number(find)).plan.heading[0]
    assert find("#sensor").text.endswith(f"facing {round(heading, 1):g}°")


def test_a_page_stores_no_length_of_a_straight_move():
    result = sample_results.result(sample_results.scenario(500, sensing=wsn.Disc(1)), steps=20)
    data = page.page_data(result, np.arange(len(result.X)))
    stored = sum(len(table["values"]) for table in data["tables"])
    assert stored <= 16 * 500 * len(result.X) * 4 / 3 + 8


@pytest.mark.browser
def test_paths_bend_as_the_waypoints_do(browser, open_page, tmp_path):
    crowd = [(x, y) for x in (2, 5) for y in (2, 5, 8)]
    scenario = wsn.Scenario(sample_results.WALLED, wsn.Disc(9), [(1, 1)], crowd, new=1)
    result = sample_results.result(scenario)
    find = open_page(result.pick(0))
    find("#slider").send_keys(Keys.END)
    last = result.pick(number(find))
    paths = browser.execute_script("return map.movePaths()")
    assert max(map(len, paths)) > 2
    assert np.concatenate(paths) == pytest.approx(last.waypoints[["x", "y"]].to_numpy(), abs=1e-4)
    assert download(find, tmp_path) == plan_csv(last.site, last.layout())
