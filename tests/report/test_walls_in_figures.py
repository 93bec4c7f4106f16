import naive
import numpy as np
import pytest
import sample_results
import shapely
from matplotlib.colors import to_rgb

import pymoo_wsn as wsn
from pymoo_wsn.report import map_figure, style


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(("sensing", "k"), sample_results.AMONG_WALLS)
def test_the_paint_is_where_shapely_sees(sensing, k):
    scenario = sample_results.scenario(12, 0, sample_results.WALLED, sensing, k=k)
    result = sample_results.result(scenario, steps=3)
    ax = wsn.plot_deployment(result, ax=style.new_axes())
    cells, expected = sample_results.seen_cells(result)
    pixels, (left, right, bottom, _) = ax.images[0].get_array(), ax.images[0].get_extent()
    columns, rows = ((cells - (left, bottom)) / (right - left) * pixels.shape[1]).astype(int).T
    painted = np.abs(pixels[rows, columns, 2] - 255 * to_rgb(style.COVERED)[2]) < 2
    assert np.mean(painted != expected) < 0.01
    assert "wall" in keys(ax) and "obstacle" not in keys(ax)


@pytest.mark.parametrize("sensing", [wsn.Sector(20, 120, 200), wsn.Probabilistic(14, 6)])
def test_an_outline_has_its_shadows(sensing):
    scenario = wsn.Scenario(sample_results.WALLED, sensing, [(22, 24)])
    (path,) = map_figure.footprints(scenario, scenario.encoding.layout([]))
    shown = shapely.Polygon(path.vertices + scenario.stationary)
    true = naive.seen_shape(
        (22, 24), sensing.radius, sample_results.WALLS, sensing.field_of_view, 200
    )
    assert shown.symmetric_difference(true).area < 1e-3 * true.area


@pytest.mark.parametrize(
    ("stationary", "heading", "is_painted"),
    [([(5, 5)], None, False), ([(5, 5)], [90, np.nan], True), ([], None, True)],
)
def test_no_coverage_is_drawn_from_a_heading_that_nobody_gave(stationary, heading, is_painted):
    scenario = wsn.Scenario(sample_results.WALLED, wsn.Sector(9, 90, heading), stationary, new=1)
    ax = wsn.plot_deployment(scenario, ax=style.new_axes())
    assert style.png(ax) and ("covered" in keys(ax)) == is_painted
    outlines = [path for path in ax.collections[0].get_paths() if len(path)]
    assert len(outlines) == (heading is not None)


def test_a_move_is_drawn_round_the_wall():
    field = wsn.Field.rectangle(9, 9, walls=shapely.box(4, 0, 5, 6))
    scenario = wsn.Scenario(field, wsn.Disc(2), mobile=[(1, 1)], new=1)
    ax = wsn.plot_deployment(scenario, [8, 1, 8, 8], style.new_axes())
    (move,) = [line for line in ax.lines if line.get_label() == "move"]
    corners = np.array([(1, 1), (4, 6), (5, 6), (8, 1)])
    assert move.get_xydata()[:-1] == pytest.approx(corners, abs=1e-3)
    assert "move" not in keys(wsn.plot_deployment(scenario, ax=style.new_axes()))
