from dataclasses import replace

import naive_terrain
import numpy as np
import pytest
import radio_twins
import sample_results
from matplotlib.colors import LinearSegmentedColormap
from page_driving import colours_at, number, point_at
from scipy.sparse import csgraph
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

import pymoo_wsn as wsn
from pymoo_wsn.report import style

RAMP = LinearSegmentedColormap.from_list("", style.DRAINS)


@pytest.fixture(scope="module")
def result():
    """Three sinks, among walls and hills."""
    scenario = radio_twins.site(2, 9, sinks=3, wall_loss=12, amplifier=1e-9)
    hills = wsn.Terrain(naive_terrain.hills(1, relief=2), (0, 0, 100, 100), 3)
    field = replace(scenario.field, polygon=scenario.field.ground.outline, terrain=hills)
    scenario = replace(scenario, field=field, travel="straight")
    return sample_results.result(
        scenario, 4, options={"objectives": ["movement", "lifetime", "coverage"]}
    )


def by_scipy(result, row):
    """Each sensor's next hop, and the joules that it spends in a round."""
    scenario, count = result.site.scenario, result.site.scenario.n_sensors
    radio = scenario.radio
    costs = radio.hop_cost(radio_twins.links_by_shapely(scenario, result.X[row]))
    parents = csgraph.dijkstra(costs, True, range(count, len(costs)), True, min_only=True)[1][
        :count
    ]
    joules = np.zeros(count)
    for source in range(count):
        sensor = source
        while sensor < count:
            joules[sensor] += costs[sensor, parents[sensor]] + radio.electronics * (
                sensor != source
            )
            sensor = parents[sensor]
    assert len(set(parents[parents >= count])) > 1
    return parents, joules * radio.packet_bits


def test_the_picture_has_the_routes_and_the_drains_of_scipy(result):
    ax = wsn.plot_deployment(result, ax=style.new_axes())
    drawn = {line.get_label(): line.get_xydata() for line in ax.lines}
    parents, joules = by_scipy(result, result.chosen)
    nodes = np.concatenate([result.layout().positions, radio_twins.SINKS])
    assert drawn["sink"].tolist() == nodes[-3:].tolist()
    assert drawn["route"][1::3].tolist() == nodes[parents].tolist()
    assert drawn["first empty battery"].tolist() == [nodes[joules.argmax()].tolist()]
    discs, order = ax.collections[-1], joules.argsort()
    assert discs.get_offsets().tolist() == nodes[order].tolist()
    expected = RAMP((joules[order] - joules.min()) / np.ptp(joules))
    assert discs.get_facecolors() == pytest.approx(expected, abs=0.01)


@pytest.mark.browser
def test_the_page_has_the_routes_and_the_drains_of_scipy(browser, open_page, result):
    find = open_page(result.pick(0))
    for box in ("#routes", "#moves"):
        find(box).click()
    for _ in range(2):
        parents, joules = by_scipy(result, number(find))
        positions = result.layout(number(find)).positions
        beside = 8 * browser.execute_script("return map.size / map.scale")
        expected = RAMP((joules - joules.min()) / np.ptp(joules))[:, :3]
        wrong = np.abs(colours_at(browser, np.add(positions, (beside, 0))) - expected).max(axis=1)
        assert np.sum(wrong > 0.02) <= 1  # Two discs may overlap.
        assert f"marks {joules.argmax() + 1}, whose" in find("#first-flat").text
        for sensor in (parents.argmin(), parents.argmax()):
            hop = parents[sensor] + 1
            text = point_at(browser, find, positions[sensor])
            assert f"sends to {hop if hop <= 9 else f'sink {hop - 9}'} and" in text
            assert f"drains {1e3 * joules[sensor]:.3g} mJ" in text
        find("#slider").send_keys(Keys.END)
    find("#drain").click()
    assert not find("#drain-key").is_displayed()


DOTS = """
return [...document.querySelectorAll("#front .dot")].map(({ dataset, cx, cy, style }) =>
  [+dataset.solution, cx.baseVal.value, cy.baseVal.value, +style.fill.split(",")[1]]);
"""


@pytest.mark.browser
def test_any_two_of_four_objectives_are_the_axes_and_a_third_the_colour(browser, open_page):
    result = sample_results.four_objectives()
    find = open_page(result)
    labels = {name: quantity.label for name, quantity in result.quantities.items()}
    for names in [("lifetime", "energy", "coverage"), ("movement", "lifetime", "energy")]:
        for place, name in enumerate(names):
            Select(find(f"#axis-{place}")).select_by_visible_text(labels[name])
        _, x, y, green = np.array(sorted(browser.execute_script(DOTS))).T
        up, across, third = (result.front[name].to_numpy() for name in names)
        assert np.corrcoef(x, across)[0, 1] == pytest.approx(1)
        assert np.corrcoef(y, up)[0, 1] == pytest.approx(-1)
        assert (np.diff(green[third.argsort()]) >= 0).all() and np.ptp(green) > 200
        find("#slider").send_keys(Keys.HOME)
        assert number(find) == across.argmin()
