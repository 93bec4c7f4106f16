import matplotlib
import numpy as np
import pytest
import sample_results
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import pymoo_wsn as wsn
from pymoo_wsn.report import style

RADIO = wsn.Radio((30, 5))


def drawn(ax, label):
    """The points of the artist with that label, without the breaks between segments."""
    (line,) = [line for line in ax.lines if line.get_label() == label]
    points = line.get_xydata()
    return points[~np.isnan(points).any(axis=1)]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def colour_at(ax, *points):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    return [pixels[int(y), int(x)].tolist() for x, y in ax.transData.transform(points)]


def solved(scenario, **options):
    result = sample_results.result(scenario, options=options)
    return result.site.problem(), result


def test_two_objectives_are_a_curve_in_physical_units():
    problem, result = solved(sample_results.scenario(), movement="total")
    ax = style.new_axes()
    assert wsn.plot_front(problem, result.X[::-1], ax, chosen=0) is ax
    expected = result.front[["movement", "coverage"]].to_numpy() * [1, 100]
    assert drawn(ax, "front") == pytest.approx(expected)
    assert drawn(ax, "start") == pytest.approx(expected[:1])
    assert drawn(ax, "chosen") == pytest.approx(expected[-1:])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Total move (m)", "Coverage (%)")


def test_a_third_objective_is_colour_or_depth():
    problem, result = solved(sample_results.scenario(radio=RADIO))
    ax = wsn.plot_front(problem, result.X, style.new_axes())
    assert ax.collections[0].get_array().data == pytest.approx(result.front.energy * 1e6)
    assert ax.figure.axes[1].get_ylabel() == "Energy (µJ/bit)"
    solid = wsn.plot_front(problem, result.X, Figure().add_subplot(projection="3d"))
    assert solid.lines[0].get_data_3d()[2].max() == pytest.approx(result.front.coverage.max() * 100)
    assert solid.get_zlabel() == "Coverage (%)"


def test_one_objective_is_a_bar_before_and_after():
    problem, result = solved(sample_results.scenario(0, 6, new=4))
    ax = wsn.plot_front(problem, result.x, style.new_axes())
    widths = [bar.get_width() / 100 for bar in ax.patches]
    assert widths == pytest.approx([result.start["coverage"], result.front.coverage[0]])


def test_fronts_on_one_axes_share_their_unit_and_one_start():
    scenario = wsn.Scenario(wsn.Field.rectangle(200, 9), wsn.Disc(3), mobile=[(30, 5)], radio=RADIO)
    problem = wsn.DeploymentProblem(scenario, ("coverage", "energy"))
    ax = wsn.plot_front(problem, [40, 5], style.new_axes(), label="near")
    wsn.plot_front(problem, [130, 5], ax, label="far")
    assert (drawn(ax, "near")[0, 0], drawn(ax, "far")[0, 0]) == pytest.approx((60, 1050))
    assert legend(ax) == ["near", "start", "chosen", "far"]


def test_dollar_signs_are_not_formulas():
    own = wsn.Objective(r"$\oops$", lambda positions: positions[0, 0])
    problem = wsn.DeploymentProblem(sample_results.scenario(2), ("coverage", own))
    ax = wsn.plot_front(problem, problem.start, style.new_axes(), label=r"$\no$")
    assert style.png(ax).startswith(b"\x89PNG")
    ax = wsn.plot_deployment(problem, ax=style.new_axes(), ids=[r"$\oops$", 7])
    assert style.png(ax).startswith(b"\x89PNG")
    assert [text.get_text() for text in ax.texts] == [r"$\oops$", "7"]


@pytest.mark.parametrize(
    ("sensing", "k", "covered", "gap"),
    [
        (wsn.Disc(8), 1, (40, 7), (37.5, 3.5)),
        (wsn.Square(8), 1, (37.5, 3.5), (34, 10)),
        (wsn.Disc(8), 2, (47, 7), (40, 7)),
        (wsn.Probabilistic(8, 4), 1, (42, 12), (38, 10)),
        (wsn.Elfes(9, 3, 0.1, threshold=0.8), 1, (39.5, 10), (37.5, 10)),
        (sample_results.Fading(10, 0.5), 1, (41, 10), (38, 10)),
    ],
)
def test_the_map_is_coloured_by_the_sensing_model(sensing, k, covered, gap):
    scenario = wsn.Scenario(sample_results.YARD, sensing, [(44, 10), (50, 10)], k=k)
    ax = wsn.plot_deployment(scenario, ax=style.new_axes())
    expected = [to_rgb(name) for name in (style.COVERED, style.UNCOVERED, style.OBSTACLE, "white")]
    assert np.allclose(colour_at(ax, covered, gap, (27, 18), (57, 37)), expected, atol=0.01)
    assert "preferred" in legend(ax)


@pytest.mark.parametrize("radius", [9, [4, 9]])
def test_a_range_is_drawn_at_its_radius(radius):
    scenario = wsn.Scenario(
        wsn.Field.rectangle(60, 40), wsn.Square(radius), mobile=[(9, 9), (40, 20)]
    )
    problem = wsn.EventCoverageProblem(scenario, [(1, 1)])
    ax = wsn.plot_deployment(problem, ax=style.new_axes())
    inside, outside = colour_at(ax, (48.5, 28.5), (49.5, 28.5))
    assert inside != outside == [1, 1, 1]


def test_moves_routes_and_sensors_that_are_cut_off():
    radio = wsn.Radio((0, 0), range=12)
    field = wsn.Field.rectangle(60, 40)
    scenario = wsn.Scenario(field, wsn.Disc(5), [(10, 0)], [(30, 9), (50, 30)], 1, radio=radio)
    ax = wsn.plot_deployment(scenario, [20, 0, 50, 30, 0, 10], style.new_axes())
    assert drawn(ax, "move").tolist() == [[30, 9], [20, 0]]
    assert drawn(ax, "route").tolist() == [[10, 0], [0, 0], [20, 0], [10, 0], [0, 10], [0, 0]]
    assert drawn(ax, "cut off").tolist() == [[50, 30]]
    assert drawn(ax, "new").tolist() == [[0, 10]]
    before = wsn.plot_deployment(scenario, ax=style.new_axes(), routes=False)
    assert legend(before) == ["covered", "not covered", "sink", "stationary", "mobile"]


def test_a_field_with_no_sensor_yet_is_all_uncovered():
    ax = wsn.plot_deployment(sample_results.scenario(0, new=3, radio=RADIO), ax=style.new_axes())
    assert np.allclose(colour_at(ax, (30, 20)), to_rgb(style.UNCOVERED), atol=0.01)


def test_a_field_thinner_than_a_pixel_is_drawn():
    scenario = sample_results.scenario(field=wsn.Field.rectangle(5000, 1), max_move=1)
    assert wsn.plot_deployment(scenario, ax=style.new_axes()).images[0].get_extent()[1] >= 5000


def test_events_are_met_or_not():
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), wsn.Disc(5), mobile=[(0, 0), (1, 1)])
    problem = wsn.EventCoverageProblem(scenario, [(10, 10), (40, 30)], demand=[1, 2])
    ax = wsn.plot_deployment(problem, [9, 9, 41, 30], style.new_axes())
    assert drawn(ax, "event, met").tolist() == [[10, 10]]
    assert drawn(ax, "event, unmet").tolist() == [[40, 30]]


def test_the_number_of_artists_does_not_grow_with_the_sensors():
    def artists(count):
        scenario = sample_results.scenario(count, sensing=wsn.Disc(0.3), radio=RADIO)
        ax = wsn.plot_deployment(scenario, scenario.mobile + 0.1, style.new_axes())
        return len(ax.get_children())

    assert artists(10_000) == artists(10)


def test_without_axes_there_is_a_pyplot_figure():
    matplotlib.use("agg")
    from matplotlib import pyplot

    assert wsn.plot_deployment(sample_results.scenario(2)).figure is pyplot.gcf()
    pyplot.close()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: wsn.plot_front(p, None), "none is feasible"),
        (lambda p: wsn.plot_front(p.scenario, p.start), "give the problem"),
        (lambda p: wsn.plot_front(p, p.start, chosen=1), "chosen is 1"),
        (lambda p: wsn.plot_deployment(p, [p.start, p.start]), "one row of res.X"),
        (lambda p: wsn.plot_deployment(p, [0, 0, 0, np.nan]), "finite"),
        (lambda p: wsn.plot_deployment(p, ids=["a"]), "1 ids for 2 sensors"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(wsn.DeploymentProblem(sample_results.scenario(2)))


def test_with_no_threshold_the_colour_is_the_chance():
    sensing = sample_results.Fading(20, threshold=None)
    scenario = wsn.Scenario(wsn.Field.rectangle(60, 40), sensing, [(30, 20)])
    ax = wsn.plot_deployment(scenario, ax=style.new_axes())
    never, always = np.array([to_rgb(style.UNCOVERED), to_rgb(style.COVERED)])
    expected = [never + chance * (always - never) for chance in (0.75, 0.25, 0)]
    assert np.allclose(colour_at(ax, (35, 20), (45, 20), (55, 20)), expected, atol=0.01)
    assert legend(ax)[:2] == ["always covered", "never covered"]
