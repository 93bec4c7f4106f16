import naive_demand
import numpy as np
import pytest
import sample_results
import shapely
from matplotlib.colors import to_rgb
from page_driving import MARKUP, colours_at, download, number, point_at
from sample_results import drawn_colours
from selenium.webdriver import Keys

import pymoo_wsn as wsn
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.io.results.plan import plan_csv
from pymoo_wsn.io.scenarios.site import Candidates, Site
from pymoo_wsn.report import demand_view, page, page_demand, pictures, style

WALL = shapely.LineString([(28, 4), (30, 19)])
ROAD, PARK = shapely.LineString([(-5, 22), (63, 27)]), shapely.box(8, 30, 52, 38)
POINTS = np.array([(x, y) for x in range(4, 60, 5) for y in (3, 9, 15)], float)
ITEMS = [*shapely.points(POINTS), ROAD, PARK]
WEIGHTS = [*np.linspace(2, 9, len(POINTS)), 30, 50]
SITES = np.array([(11.5, 12), (26.5, 18), (46.5, 29), (51.5, 6), (21.5, 28.5)])
RADII, COSTS = np.array([9, 14, 12, 8, 8.5]), np.array([1, 2, 2.5, 1, 3])


def of_sites(projection=None, names=(), **others):
    field = wsn.Field.rectangle(60, 40, walls=WALL)
    demand = wsn.Demand(ITEMS, WEIGHTS)
    scenario = wsn.Scenario(field, wsn.Disc(6), demand=demand, **others)
    ids = ("é", "=1+1", 'a,"b"\nc', MARKUP, "007", "old")[: scenario.n_sensors + len(SITES)]
    sites = Candidates(SITES, COSTS, RADII)
    site = Site(scenario, ids, projection, demand_names=names, candidates=sites)
    return wsn.Result.of(site, site.problem(), np.tri(6, 5, -1), algorithm="in order")


@pytest.fixture(scope="module")
def result():
    return of_sites(names=(*map(str, range(len(ITEMS) - 1)), MARKUP))


def seen(result, row):
    chosen = result.X[row].astype(bool)
    return naive_demand.footprints(SITES[chosen], RADII[chosen], [WALL])


def probes(result, row):
    """Places on the demand, away from edges and marks, and whether Shapely finds each covered."""
    on_road = shapely.get_coordinates(shapely.line_interpolate_point(ROAD, np.arange(1, 67, 1.3)))
    in_park = np.array([(x, y) for x in range(10, 52, 2) for y in (32, 36)])
    places = shapely.points(np.concatenate([POINTS, on_road, in_park]))
    edges = [WALL, *shapely.points(SITES), *shapely.boundary(seen(result, row))]
    edges += [*shapely.boundary(shapely.buffer(shapely.points(SITES), RADII))]
    places = places[shapely.distance(places, shapely.union_all(edges)) > 0.5]
    return shapely.get_coordinates(places), shapely.within(
        places, shapely.union_all(seen(result, row))
    )


def assert_shown(colours, expected):
    assert len(colours) > 70
    assert (colours[:, 2] > colours[:, 0]).tolist() == expected.tolist()
    greys = colours @ (0.299, 0.587, 0.114)
    assert greys[expected].min(initial=1) > greys[~expected].max() + 0.15


@pytest.mark.parametrize("row", [0, 3])
def test_the_picture_shows_what_shapely_finds_covered_also_in_grey(result, row):
    ax = wsn.plot_deployment(result, result.X[row], style.new_axes((9, 6)), legend=False)
    places, expected = probes(result, row)
    assert_shown(drawn_colours(ax, places), expected)


def test_a_dot_has_the_area_of_its_weight(result):
    ax = wsn.plot_deployment(result, result.X[0], style.new_axes())
    style.png(ax)
    (dots,) = [dots for dots in ax.collections if dots.get_label() == "demand, not covered"]
    areas = np.linalg.det(dots.get_transforms())
    weights = [WEIGHTS[POINTS.tolist().index(at)] for at in dots.get_offsets().tolist()]
    assert len(weights) == len(POINTS) and areas / weights == pytest.approx(areas[0] / weights[0])


def test_denser_polygons_are_darker_and_denser_lines_wider():
    roads = [shapely.LineString([(0, y), (10 * y, y)]) for y in (1, 3)]
    items = [shapely.box(0, 10, 10, 20), shapely.box(20, 10, 50, 20), *roads]
    demand = wsn.Demand(items, [100, 150, 20, 30])
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(5), new=1, demand=demand)
    ax = wsn.plot_deployment(scenario, ax=style.new_axes())
    small, large = drawn_colours(ax, [(5, 15), (35, 15)]).sum(axis=1)
    assert small < large
    widths = {p.get_path().vertices[0, 1]: p.get_linewidth() for p in ax.patches}
    assert widths[1] > widths[3]
    keys = {text.get_text() for text in ax.get_legend().get_texts()}
    assert {"weight 2 per m", "weight 1 per m", "weight 1 per m²", "weight 0.5 per m²"} <= keys


def test_sites_are_chosen_or_not_each_with_its_radius(result):
    ax = wsn.plot_deployment(result, result.X[2], style.new_axes(), ids=list("abcde"))
    marks = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert marks["site, chosen"] == SITES[:2].tolist()
    assert marks["site, not chosen"] == SITES[2:].tolist()
    rings = [path for one in (ax.collections[0], ax.collections[-1]) for path in one.get_paths()]
    assert [np.hypot(*ring.vertices.T).max() for ring in rings] == pytest.approx(RADII)
    assert [text.get_text() for text in ax.texts] == ["a", "b"]
    with pytest.raises(ValueError, match="2 ids for 5 sensors and sites"):
        wsn.plot_deployment(result, ax=ax, ids="ab")


def test_a_scenario_that_awaits_its_sites_is_all_uncovered(result):
    ax = wsn.plot_deployment(result.site.scenario, ax=style.new_axes((9, 6)), legend=False)
    assert np.allclose(drawn_colours(ax, POINTS), to_rgb(style.DEMAND["unmet"][1]), atol=0.01)


def test_a_front_of_sites_is_a_staircase(result):
    curve = wsn.plot_front(result, ax=style.new_axes()).lines[0]
    assert curve.get_drawstyle() == "steps-post"
    assert curve.get_xdata().tolist() == [0, *COSTS.cumsum()]


def test_demand_is_grey_while_a_heading_is_unknown():
    demand = wsn.Demand([(20, 20), (50, 9)])
    scenario = wsn.Scenario(
        wsn.Field.rectangle(60, 40), wsn.Sector(30, 90), [(20, 5)], demand=demand
    )
    colours = drawn_colours(wsn.plot_deployment(scenario, ax=style.new_axes()), demand.geometry)
    assert np.allclose(colours, to_rgb(style.DEMAND["unknown"][1]), atol=0.01)


def test_demand_far_round_a_small_field_is_in_view():
    demand = wsn.Demand([(-900, 0), (800, 700)])
    scenario = wsn.Scenario(wsn.Field.rectangle(9, 9), wsn.Disc(1000), new=1, demand=demand)
    colours = drawn_colours(
        wsn.plot_deployment(scenario, [1, 1], style.new_axes()), demand.geometry
    )
    expected = [to_rgb(style.DEMAND[state][1]) for state in ("met", "unmet")]
    assert np.allclose(colours, expected, atol=0.01)


def test_a_page_says_when_it_draws_a_sample_of_the_points(result, monkeypatch):
    for module in (demand_view, page):
        monkeypatch.setattr(module, "MOST_POINTS", 10)
    assert "a sample of 10 of the 36 demand points" in page.report_html(result)
    ax = wsn.plot_deployment(result, ax=style.new_axes())
    assert sum(len(c.get_offsets()) for c in ax.collections if "demand" in c.get_label()) == 10


def with_allowed_places():
    allowed = [shapely.box(5, 5, 25, 25), shapely.LineString([(30, 30), (70, 30)])]
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(1), new=1, allowed=allowed)
    return sample_results.result(scenario, steps=1)


def assert_allowed_places_are_green(colours_of):
    along = np.linspace(0, 1, 200)[:, None]
    ends = [((7, 8), (23, 8)), ((61, 30), (69, 30)), ((30, 8), (55, 8))]
    colours = [colours_of(np.add(a, along * np.subtract(b, a))) for a, b in ends]
    assert [np.mean(c[:, 1] > c[:, 0] - 0.1) > 0.05 for c in colours] == [True, True, False]
    assert np.abs(colours[1] - to_rgb(style.GREEN)).sum(axis=1).min() < 0.1


def test_allowed_places_are_in_the_picture():
    ax = wsn.plot_deployment(with_allowed_places(), ax=style.new_axes())
    assert_allowed_places_are_green(lambda places: drawn_colours(ax, places))


@pytest.mark.browser
def test_allowed_places_are_in_the_page(browser, open_page):
    assert "allowed line" in open_page(with_allowed_places())("#legend").text
    assert_allowed_places_are_green(lambda places: colours_at(browser, places))


def listed(browser):
    cells = "[...line.cells].map((cell) => cell.textContent)"
    return browser.execute_script(f'return [...byId("uncovered-rows").rows].map((line) => {cells})')


@pytest.mark.browser
@pytest.mark.parametrize("most_exact", [1500, 0])
def test_each_solution_shows_and_lists_what_shapely_finds(
    browser, open_page, result, monkeypatch, most_exact
):
    monkeypatch.setattr(page_demand, "_MOST_EXACT", most_exact)
    find = open_page(result.pick(0))
    for row in range(len(result.X)):
        assert number(find) == row
        places, expected = probes(result, row)
        assert_shown(colours_at(browser, places), expected)
        shares = naive_demand.item_shares(ITEMS, seen(result, row)) if row else np.zeros(len(ITEMS))
        missed = np.argsort(np.multiply(WEIGHTS, shares - 1), kind="stable")[: (shares < 1).sum()]
        names, _, percents, _ = zip(*listed(browser), strict=True)
        assert names == tuple(result.site.demand_names[item] for item in missed)
        assert [float(p[:-2]) for p in percents] == pytest.approx(100 * shares[missed], abs=0.3)
        summary = find("#uncovered-summary").text
        assert summary.startswith(f"{len(missed)} of 38 items")
        assert ("estimated" in summary) == (row > 0 and not most_exact)
        find("#next").click()
    assert browser.find_elements("tag name", "img") == []
    before = find("#map").screenshot_as_png
    find("#uncovered-rows button").click()
    assert find("#map").screenshot_as_png != before


@pytest.mark.browser
@pytest.mark.parametrize("projection", [None, Projection("EPSG:4326", (0.0, 0.0))])
def test_the_download_of_chosen_sites_is_plan_csv(open_page, tmp_path, projection):
    result = of_sites(projection, stationary=[(3, 37)] if projection else None)
    find = open_page(result.pick(0))
    for row in range(3):
        assert download(find, tmp_path) == plan_csv(result.site, result.layout(row))
        find("#next").click()


@pytest.mark.browser
def test_a_site_tells_its_radius_its_cost_and_its_route(browser, open_page):
    result = of_sites(radio=wsn.Radio((50, 2)))
    assert pictures.deployment_png(result.pick(0)) != pictures.deployment_png(result.pick(1))
    find = open_page(result.pick(0))
    assert (
        point_at(browser, find, SITES[3])
        == f"{MARKUP} at 51.5, 6 is not chosen: radius 8 m, cost 1"
    )
    find("#slider").send_keys(Keys.END)
    assert " is chosen: radius 8 m, cost 1; it sends to the sink" in point_at(
        browser, find, SITES[3]
    )
