"""Figures that are true, and would mislead without a word beside them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.io.scenarios.site import Candidates, Site
from pymoo_wsn.report import page, style

pytestmark = pytest.mark.usefixtures("no_pictures")

HUDDLE = "optimize huddle.csv --field 100x100 --radius 15 --radio-range 8 --evaluations 400"
report_html = page.report_html


@pytest.fixture(autouse=True)
def huddle(run):
    Path("huddle.csv").write_text("id,x,y\na,45,50\nb,50,50\nc,55,50\n")


def test_a_connected_start_that_ends_broken_is_named_for_the_chosen_plan_only(run):
    warning = run(HUDDLE).stderr
    assert "connected at the start" in warning and "--connected prevents" in warning
    assert "connected at the start" in report_html(wsn.read_result("result"))
    assert run("pick result --solution 0").stderr == ""
    assert run(f"{HUDDLE} --connected --force").stderr == ""


def test_no_flag_is_advised_that_was_given_and_pick_repeats_the_miss(run):
    first = run(f"{HUDDLE} --connected --sink 1,1 --max-move 2", status=3)
    for outcome in (first, run("pick result")):
        assert "the request was not met" in outcome.stdout
        assert "--connected is not met" in outcome.stderr
        assert "--connected rules" not in outcome.stderr
    assert json.loads(run("pick result --json").stdout)["request_met"] is False


def test_sensors_on_top_of_one_another_are_counted_by_place(run):
    line = "optimize --field 40x20 --radius 10 --add 4 --evaluations 3000"
    assert "the 4 sensors stand in only 2 places" in run(f"{line} --k 2").stderr
    assert run(f"{line} --force").stderr == ""


def test_one_shared_place_comes_with_its_remedy(run):
    said = run("optimize --field 20x20 --radius 8 --add 2 --k 2 --evaluations 1000").stderr
    assert "the 2 sensors stand in one place." in said and "--min-spacing keeps them" in said


def test_flags_for_moves_are_noted_where_nothing_moves(run):
    said = run("optimize --field 9x9 --add 1 --radius 2 --max-move 3 --evaluations 9").stdout
    assert "no sensor is mobile: --max-move." in said and "moves of at most" not in said


@pytest.mark.parametrize(
    ("loss", "rule"), [("", "hills stop the radio"), ("--wall-loss 6", "a hill costs 6 dB")]
)
def test_the_summary_says_what_hills_do_to_the_radio(run, loss, rule):
    assert rule in run(f"evaluate hills --sink centre {loss}").stdout


def test_a_knee_that_covers_little_is_pointed_out():
    points = [(10 + 20 * i, 5) for i in range(5)]
    scenario = wsn.Scenario(wsn.Field.rectangle(100, 10), wsn.Disc(2), demand=wsn.Demand(points))
    site = Site(scenario, candidates=Candidates(np.array(points, float)))
    counts = [wsn.Objective(name, len) for name in ("visits", "permits")]
    objectives = ["coverage", "cost", *counts]
    result = wsn.optimize_site(site, objectives=objectives, evaluations=600)
    assert "covers only 20.0 % where the front reaches 100 %" in " ".join(result.notes)
    assert result.pick(min_coverage=0.4).notes == ()


def test_a_pair_that_the_user_placed_is_no_news():
    scenario = wsn.Scenario(wsn.Field.rectangle(40, 20), wsn.Disc(5), [(5, 5), (5, 5)], new=1)
    assert wsn.optimize_site(scenario, evaluations=200).notes == ()


def test_a_sensor_outside_the_field_is_named_with_a_mend_that_works(run):
    Path("stray.csv").write_text("id,x,y\nin,5,5\nfar,50,60\n")
    line = "optimize stray.csv --field 20x20 --radius 4 --evaluations 50 --force"
    warning = run(line).stderr
    assert "Every solution carries far in by 50 m or more" in warning and "--failed far" in warning
    assert run(f"{line} --failed far").stderr == ""


@pytest.mark.parametrize("kind", ["rms", "mean", "max"])
def test_a_limit_on_an_average_move_gives_the_longest_too(run, kind):
    run(f"optimize nodes.csv --field 20x20 --radius 4 --evaluations 300 --movement {kind}")
    warning = run("pick result --max-movement 2").stderr
    longest = pd.read_csv("result/plan.csv")["distance"].max()
    if kind == "max":
        assert longest <= 2 and "The limit" not in warning
    else:
        assert longest > 2 and f"is on the {kind}" in warning and f"is {longest:.3g} m" in warning


def test_full_coverage_on_a_raster_says_so_everywhere(run):
    site = "huddle.csv --field 100x100 --radius 200"
    fading = f"{site} --sensing probabilistic --uncertainty 1"
    assert "Coverage       100 %\n" in run(f"evaluate {site}").stdout
    assert "Coverage       100 % of raster cells" in run(f"evaluate {fading}").stdout
    text = run(f"optimize {fading} --evaluations 20").stdout + run("pick result").stdout
    shown = [line for line in text.splitlines() if not line.startswith("Upper bound")]
    assert " ".join(shown).count("100 %") == " ".join(shown).count("100 % of raster cells") == 5
    result = wsn.read_result("result")
    assert '"texts":["100 % of raster cells"]' in report_html(result)
    ax = wsn.plot_front(result.site.problem(objectives="coverage"), result.X, style.new_axes())
    assert {text.get_text() for text in ax.texts} == {"100 % of raster cells"}


def test_a_demand_that_is_not_exact_is_counted_on_samples(run):
    Path("road.wkt").write_text("LINESTRING (10 10, 90 40)")
    site = "huddle.csv --field 100x100 --demand road.wkt --radius 200"
    fading = f"{site} --sensing probabilistic --uncertainty 1"
    assert "Coverage       100 %\n" in run(f"evaluate {site}").stdout
    for command in (f"evaluate {fading}", f"optimize {fading} --evaluations 20", "pick result"):
        said = run(command).stdout
        assert "100 % of samples" in said and "raster" not in said
    result = wsn.read_result("result")
    assert '"axisLabel":"Coverage (% of samples)"' in report_html(result)
    ax = wsn.plot_front(result, ax=style.new_axes())
    assert ax.get_ylabel() == "Coverage (% of samples)"


@pytest.mark.parametrize(("model", "exact"), [("square", False), ("disc", True)])
def test_the_first_release_counted_squares_on_a_raster(run, model, exact):
    run(f"optimize huddle.csv --field 100x100 --radius 200 --sensing {model} --evaluations 20")
    record = json.loads(Path("result/run.json").read_text())
    del record["coverage_exact"]
    Path("result/run.json").write_text(json.dumps(record))
    assert ("raster" not in run("pick result").stdout) == exact


def test_squares_are_exact_so_that_a_thin_seam_shows(run):
    Path("pair.csv").write_text("x,y\n2.5,2.5\n7.52,2.5\n")
    site = "pair.csv --field 10x5 --radius 2.5 --sensing square"
    facts = json.loads(run(f"evaluate {site} --json").stdout)
    assert facts["coverage"] == pytest.approx(1 - 0.02 * 5 / 50) and facts["coverage_exact"]
    for grid in ("", "--grid 1"):
        assert "99.8 % ->" in run(f"optimize {site} --evaluations 50 --force {grid}").stdout
