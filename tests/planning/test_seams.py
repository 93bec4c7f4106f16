"""Users' terms and every sensing model go from `optimize_site` to a folder, and back."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import sample_results
from sample_results import NORTH, Fading
from scipy.spatial.distance import pdist
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app
from pymoo_wsn.io.results.versions import format_version
from pymoo_wsn.report import style

FIELD = wsn.Field.rectangle(40, 40)
LONE = wsn.Scenario(FIELD, wsn.Disc(5), mobile=[(20, 10)])
EAST = wsn.Objective("east", lambda points: points[:, 0].mean(), 20, unit="m")
APART = wsn.Constraint("apart", lambda points: 12 - pdist(points).min(), 12)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    for drawing in ("front_png", "deployment_png"):
        monkeypatch.setattr(f"pymoo_wsn.report.pictures.{drawing}", lambda result: b"")


def pick(folder, *flags):
    return CliRunner().invoke(app, ["pick", str(folder), *flags], catch_exceptions=False)


def record(folder):
    return json.loads((folder / "run.json").read_text())


@pytest.fixture
def northwards(tmp_path):
    """A folder whose solutions go 0, 5 ... 20 m north. Those that go south or east are worse."""
    site = wsn.load_site(field="40x40", radius=5, mobile=[(20, 10)], objectives=["movement", NORTH])
    X = [(20, 5), (25, 10), *((20, y) for y in range(10, 31, 5))]
    wsn.Result.of(site, site.problem(), X, algorithm="walk").save(tmp_path)
    return tmp_path


def test_a_maximised_objective_keeps_its_direction_and_unit_without_its_code(northwards):
    result = wsn.read_result(northwards)
    assert result.front["north"].tolist() == [10, 15, 20, 25, 30]
    assert result.chosen == result.pick().chosen == 2
    assert result.pick(limits={"north": 22}).chosen == 3
    assert result.pick(max_movement=7).chosen == 1
    assert "north          10 m -> 25 m" in pick(northwards, "--limit", "north=22").stdout
    refusal = pick(northwards, "--limit", "north=31")
    assert "north of at least 31: the best north is 30" in refusal.stderr
    assert record(northwards)["quantities"]["north"]["unit"] == "m"


def test_a_result_that_was_read_is_drawn_from_its_figures(northwards):
    result = wsn.read_result(northwards).pick(4)
    ax = wsn.plot_front(result, ax=style.new_axes())
    lines = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    assert (ax.get_xlabel(), lines["chosen"]) == ("north (m)", [[30, 20]])
    ax = wsn.plot_deployment(result, ax=style.new_axes())
    assert [n.get_xydata().tolist() for n in ax.lines if n.get_label() == "mobile"] == [[[20, 30]]]


def test_a_term_whose_code_is_gone_is_not_dropped_from_a_new_run(northwards):
    site = wsn.read_result(northwards).site
    with pytest.raises(ValueError, match=r"'north'.*holds no code"):
        wsn.optimize_site(site, evaluations=20)
    again = wsn.optimize_site(site, objectives=iter([NORTH]), evaluations=300)
    assert again.front["north"].tolist() == pytest.approx([40], abs=0.1)


def test_one_maximised_objective_shows_its_highest_value():
    problem = wsn.DeploymentProblem(LONE, [NORTH])
    ax = wsn.plot_front(problem, [(1, 15), (1, 35)], style.new_axes(), chosen=None)
    assert [text.get_text() for text in ax.texts] == ["10 m", "35 m"]


def test_a_constraint_holds_in_every_stored_solution(tmp_path):
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), mobile=[(15, 15), (18, 20), (22, 16)])
    wsn.optimize_site(scenario, constraints=APART, evaluations=1000).save(tmp_path)
    result = wsn.read_result(tmp_path)
    assert result.met and result.problem.constraints == ("apart",)
    assert min(pdist(result.layout(row).positions).min() for row in range(len(result.X))) >= 12


def test_the_fewest_sensors_keep_a_constraint_also_with_none_to_place():
    scenario = wsn.Scenario(FIELD, wsn.Disc(5), [(10, 10)])
    pair = wsn.Constraint("pair", lambda points: 2.0 - len(points))
    assert wsn.fewest_sensors(scenario, 0.01, constraints=[pair], evaluations=40).count == 1
    # `APART` has no value for the one sensor with which the curve would begin.
    assert wsn.fewest_sensors(scenario, 0.09, constraints=[APART], evaluations=800).count == 1


@pytest.mark.parametrize(
    ("sensing", "options", "version"),
    [
        (wsn.Disc(7), {}, 1),
        (wsn.Square(7), {}, 1),
        (wsn.Probabilistic(7, 2), {}, 1),
        (wsn.Disc(7), {"objectives": ["coverage", EAST], "constraints": [APART]}, 1),
        (wsn.Disc(7), {"objectives": ["coverage", NORTH]}, 2),
        (wsn.Probabilistic(7, 2, threshold=None), {}, 2),
        (wsn.Elfes(9, 4, 0.2), {}, 2),
        (Fading([9, 12, 9], threshold=0.4), {}, 2),
        (Fading(9, threshold=None), {}, 2),
    ],
)
def test_a_folder_reopens_whole_in_the_lowest_format(tmp_path, sensing, options, version):
    scenario = sample_results.scenario(3, sensing=sensing, radio=wsn.Radio((0, 0)))
    first = wsn.optimize_site(scenario, evaluations=60, **options)
    first.save(tmp_path)
    assert pick(tmp_path, "--solution", "0").exit_code == 0
    assert record(tmp_path)["format_version"] == version
    again = wsn.read_result(tmp_path)
    assert again.front.equals(first.front) and again.quantities == first.quantities
    assert np.array_equal(again.X, first.X) and again.exact == sensing.is_binary
    scored = wsn.DeploymentProblem(again.site.scenario).measure(again.X, exact=True)
    assert scored["coverage"].tolist() == pytest.approx(first.front["coverage"].tolist())


def test_a_new_part_of_a_scenario_takes_the_next_format(tmp_path):
    sample_results.result(LONE).save(tmp_path)
    stored = record(tmp_path)
    for walls, version in [(None, 1), ([[0, 0], [1, 1]], 2)]:
        stored["scenario"]["walls"] = walls
        assert format_version(stored) == version


def test_an_objective_may_share_its_name_with_a_key_of_the_summary(tmp_path):
    own = wsn.Objective("connected", lambda points: points[0, 0])
    sample_results.result(LONE, options={"objectives": [own]}).save(tmp_path)
    assert "connected      20 -> 20" in pick(tmp_path).stdout
    plan = json.loads(pick(tmp_path, "--json").stdout)["plan"]
    assert plan["measures"]["connected"] == 20 and "connected" not in plan
    with pytest.raises(ValueError, match="'solution' is taken"):
        wsn.optimize_site(LONE, objectives=wsn.Objective("solution", len))


def test_no_output_asks_which_problem_or_model_it_has():
    package = Path(wsn.__file__).parent
    folders = ("planning", "report", "io/results")
    paths = [path for name in folders for path in (package / name).glob("*.[pj][ys]")]
    asking = re.compile(
        r"\.events\b|import.*(Problem\b(?<!SensorProblem)|Disc|Square|Probabilistic)"
    )
    paths.append(package / "cli" / "summary.py")
    assert len(paths) > 30
    assert [path.name for path in paths if asking.search(path.read_text("utf-8"))] == []
