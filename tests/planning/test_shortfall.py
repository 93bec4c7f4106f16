import pytest
import shapely

from pymoo_wsn import Constraint, Disc, Field, Radio, Scenario
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.planning.plan_making import make_plan
from pymoo_wsn.planning.search import Control, Search
from pymoo_wsn.planning.shortfall import explain

# Four discs of radius 2 can cover 12.57 % of this field, and start almost on top of one another.
HUDDLE = [(10, 10), (10.2, 10), (10, 10.2), (10.2, 10.2)]
SEARCH = Search(evaluations=1200)


def notes(max_move=None, radio=None, grid=None, **options):
    field = Field.rectangle(20, 20)
    scenario = Scenario(field, Disc(2), mobile=HUDDLE, max_move=max_move, radio=radio)
    site = Site(scenario, options={"connected": radio is not None, "grid": grid, **options})
    result = make_plan(site, SEARCH, Control())
    assert not result.met and len(result.X) == 1
    return " ".join(result.notes)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"max_move": 0.5}, "--max-move binds"),
        ({"radio": Radio(None, range=1)}, "--connected binds"),
        ({"max_move": 9, "radio": Radio(None, range=1)}, "--connected binds"),
        ({"max_move": 0.5, "radio": Radio(None, range=1)}, "--max-move and --connected bind"),
    ],
)
def test_the_limit_whose_lifting_helps_is_named(limits, cause):
    text = notes(min_coverage=0.12, **limits)
    assert cause in text and text.count(" bind") == 1
    assert "12.6 %" in text


def test_too_few_sensors_are_proven_too_few():
    text = notes(min_coverage=0.5, max_move=9)
    assert "covers 12.6 %" in text and "No layout can pass 12.6 %" in text
    assert "The number of sensors binds" in text


def test_a_weak_search_is_not_blamed_on_a_limit():
    scenario = Scenario(Field.rectangle(20, 20), Disc(2), mobile=HUDDLE, max_move=3)
    site = Site(scenario, options={"min_coverage": 0.12})
    lines = explain(site, scenario.mobile.ravel(), 1.0, SEARCH, Control())
    assert lines[-1].startswith("The search binds")


def test_a_sink_out_of_reach_gets_the_range_that_would_do():
    text = notes(radio=Radio((30, 10), range=5))
    assert "4 of 4 sensors isolated" in text and "--radio-range 10" in text
    assert "The radio range binds" in text


def test_walls_that_no_range_gets_through_are_named_as_the_limit():
    field = Field.rectangle(20, 20, walls=shapely.box(8, 8, 12, 12).exterior)
    scenario = Scenario(field, Disc(2), mobile=[(10, 10)], radio=Radio((1, 1), range=50))
    text = " ".join(make_plan(Site(scenario, options={"connected": True}), SEARCH, Control()).notes)
    assert "The walls bind: give --wall-loss" in text and "--travel straight" in text
    assert "range binds" not in text


def test_what_a_coarse_raster_passes_and_the_full_scoring_fails_is_not_met():
    assert "is not met" in notes(min_coverage=0.5, grid=10)


def test_a_request_that_only_the_raster_spoils_is_met_with_a_margin():
    scenario = Scenario(Field.rectangle(20, 20), Disc(2), mobile=HUDDLE)
    options = {"objectives": ["movement"], "min_coverage": 0.09, "grid": 0.8}
    site = Site(scenario, options=options)
    first = SEARCH.run(site.problem(), Control(), "")
    assert first.feasible and site.problem().metrics.reference.values(first.X).max() < 0.09
    result = make_plan(site, SEARCH, Control())
    assert result.met and result.front["coverage"].min() >= 0.09


def test_a_request_that_only_the_raster_fails_is_met():
    # The one cell centre, at (10, 10), is out of this sensor's reach.
    scenario = Scenario(Field.rectangle(20, 20), Disc(2), mobile=[(4, 4)], max_move=1)
    site = Site(scenario, options={"min_coverage": 0.03, "grid": 20})
    assert not SEARCH.run(site.problem(), Control(), "").feasible
    assert make_plan(site, SEARCH, Control()).met


def test_a_constraint_of_the_user_is_named_where_it_binds():
    heap = Constraint("heap", lambda points: points.std(axis=0).sum() - 0.5)
    text = notes(min_coverage=0.12, constraints=[heap])
    assert "The constraint 'heap' binds: without it the request is met" in text


def test_a_constraint_that_cannot_hold_is_not_blamed_on_the_radio():
    text = notes(constraints=Constraint("never", lambda points: 7.0))
    assert "'never' is not met: the nearest layout misses it by 7." in text
    assert "radio" not in text


def spaced(spacing, new, radius=2, **options):
    scenario = Scenario(Field.rectangle(10, 10), Disc(radius), new=new, min_spacing=spacing)
    return Site(scenario, options=options)


def test_a_spacing_that_cannot_be_kept_is_named_with_its_proof():
    result = make_plan(spaced(15, 3), SEARCH, Control())
    assert not result.met and "--min-spacing 15 is not met" in result.notes[0]
    assert "at most 1 of the 3 free sensors fit in the field" in result.notes[1]


def test_a_spacing_with_no_proof_is_not_blamed_on_the_search_or_the_radio():
    # Three points in a square of 10 m are at most 10.353 m apart.
    result = make_plan(spaced(10.5, 3), SEARCH, Control())
    assert not result.met and result.notes[1].startswith("--min-spacing binds: lower it")


def test_a_spacing_that_costs_coverage_binds():
    result = make_plan(spaced(9.9, 4, min_coverage=0.45), SEARCH, Control())
    assert "--min-spacing binds: without it the request is met" in " ".join(result.notes)


def test_sizing_ends_where_no_more_sensors_fit():
    result = make_plan(spaced(15, 1, 4, min_coverage=0.5), SEARCH, Control(), auto=True)
    assert result.met and result.sizing.count == 1
    result = make_plan(spaced(15, 1, 6, min_coverage=0.999), SEARCH, Control(), auto=True)
    assert not result.met and max(result.sizing.trials) == 2
    assert "at most 1 of the 2 free sensors fit" in " ".join(result.notes)
