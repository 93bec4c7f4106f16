"""Files as each released format stored them. They are never regenerated."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app

V1 = Path(__file__).parent / "stored" / "v1"
V2 = V1.parent / "v2"


def test_a_result_folder_gives_the_same_plan(tmp_path):
    folder = shutil.copytree(V1 / "result", tmp_path / "result")
    (folder / "plan.csv").unlink()
    outcome = CliRunner().invoke(app, ["pick", str(folder)], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    stored, again = (
        pd.read_csv(f / "plan.csv", dtype={"id": str}) for f in (V1 / "result", folder)
    )
    pd.testing.assert_frame_equal(again, stored, rtol=1e-9)


def test_a_scenario_file_gives_the_same_problem():
    problem = wsn.get_problem(V1 / "scenario.toml")
    scenario = problem.scenario
    assert (problem.objectives, problem.movement) == (("coverage", "movement"), "total")
    assert scenario.field.weighted_area == 6000 - 300 + 2 * 400
    assert (scenario.new, scenario.max_move, scenario.radio.sink) == (1, 30, (50, 50))
    assert scenario.mobile[0] == pytest.approx(np.random.default_rng(2).random(2) * (100, 60))


def test_a_scenario_file_with_the_later_tables_gives_the_same_problem():
    problem = wsn.get_problem(V2 / "scenario.toml", kind="long")
    scenario = problem.scenario
    terrain, radio = scenario.field.terrain, scenario.radio
    assert (problem.objectives, problem.max_cost) == (("coverage", "cost", "lifetime"), 11)
    assert (problem.cost.tolist(), problem.radius.tolist()) == ([4, 6, 5], [250] * 3)
    assert (scenario.field.area, len(scenario.field.walls)) == (600 * 400 - 50 * 40, 2)
    assert (terrain.sensor_height, terrain.sink_height, scenario.min_spacing) == (12, 20, 20)
    assert (scenario.demand.weights.tolist(), scenario.sensing.angle) == ([1, 5, 3], 120)
    assert (len(radio.sinks), radio.wall_loss, radio.initial_energy) == (2, 9, 40)


def test_a_study_file_gives_the_same_runs(tmp_path):
    runs = wsn.run_study(V1 / "study.toml", tmp_path, jobs=1, figures=False).runs
    found = runs[["problem.radius", "seed", "evaluations"]].to_numpy().tolist()
    assert found == [[10, 1, 60], [10, 2, 60], [15, 1, 60], [15, 2, 60]]


def test_a_study_folder_is_continued_and_loses_no_run(tmp_path):
    folder = shutil.copytree(V1 / "study", tmp_path / "study")
    result = wsn.run_study(V1 / "full-study.toml", folder, jobs=1, figures=False)
    stored = pd.read_csv(V1 / "study" / "runs.csv")
    assert set(stored.columns) <= set(result.runs.columns)
    labels = ["problem", "algorithm", "budget", "seed", "evaluations"]
    assert result.runs[labels].to_numpy().tolist() == stored[labels].to_numpy().tolist()
    for run in (V1 / "study" / "runs").iterdir():
        assert (folder / "runs" / run.name).read_bytes() == run.read_bytes()


@pytest.mark.parametrize("name", ["office", "town-block", "hills", "villages", "gateways"])
def test_a_result_folder_of_format_2_gives_the_same_plan_and_figures(name, tmp_path):
    folder = shutil.copytree(V2 / name, tmp_path / name)
    result, stored = wsn.read_result(folder), pd.read_csv(folder / "plan.csv", dtype={"id": str})
    assert json.loads((folder / "run.json").read_text("utf-8"))["format_version"] == 2
    pd.testing.assert_frame_equal(result.plan, stored, rtol=1e-9, check_dtype=False)
    again = result.site.problem().measure(result.X, exact=True)
    assert again.coverage.to_numpy() == pytest.approx(result.front.coverage, abs=1e-7)


def test_a_study_folder_of_version_0_2_opens_whole(tmp_path):
    study = wsn.load_study(shutil.copytree(V2 / "study", tmp_path / "study"))
    for name in ("runs", "fronts", "convergence"):
        stored = pd.read_csv(V2 / "study" / f"{name}.csv").drop(columns="error", errors="ignore")
        assert len(stored) > 0
        pd.testing.assert_frame_equal(getattr(study, name)[[*stored]], stored, check_dtype=False)
    assert set(study.comparison["verdict"]) == {"", "same"}
    problem = wsn.get_problem("villages")
    first = study.fronts[: study.runs["points"][0]]
    again = problem.measure(study.solutions(0), exact=True)
    assert again["coverage"].tolist() == pytest.approx(first["coverage"].tolist())
    assert "gateways-30-evaluations-convergence" in study.figure_names
