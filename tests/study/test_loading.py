import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.study import store
from pymoo_wsn.study.outcome import CSV_FILES

RELEASED = Path(__file__).parents[1] / "stored/v1/study"
OWN_PROBLEM = """
import pymoo_wsn as wsn

class Fading(wsn.SensingModel):
    def probability(self, distance, radius):
        return 1 - distance / radius

def north(positions):
    return positions[:, 1].mean()

def site(new=3):
    scenario = wsn.Scenario(wsn.Field.rectangle(20, 20), Fading(radius=6, threshold=0.3), new=new)
    objective = wsn.Objective("north", north, scale=20, maximize=True, unit="m")
    west = wsn.Constraint("west", lambda positions: positions[:, 0].mean() - 12)
    return wsn.DeploymentProblem(scenario, [objective, "coverage"], constraints=[west])
"""


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


def test_a_released_folder_opens_whole_under_another_version(released, monkeypatch):
    monkeypatch.setattr(store, "package_versions", lambda: {"pymoo-wsn": "9", "pymoo": "9"})
    before, study = files_in(released), wsn.load_study(released)
    for name, file in CSV_FILES.items():
        if (released / file).exists():
            stored, table = pd.read_csv(released / file), getattr(study, name)
            assert [*table] == [*stored]
            numbers = stored.dropna(axis=1, how="all").select_dtypes("number")
            np.testing.assert_allclose(table[[*numbers]].astype(float), numbers)
    problem = wsn.get_problem("relocation", mobile=6, radius=1.0)
    fronts = study.fronts.groupby(["algorithm", "seed"])[["coverage", "movement"]]
    assert len(study.runs) == 9
    for run in study.runs.itertuples():
        front = fronts.get_group((run.algorithm, run.seed))
        np.testing.assert_allclose(problem.measure(study.solutions(run.Index)), front, atol=1e-12)
    assert problem.measure(study.reported(0))["coverage"][0] == pytest.approx(
        study.runs.coverage[0]
    )
    best = study.comparison.query("measure == 'hypervolume'").set_index("algorithm")["best"]
    assert best.to_dict() == study.runs.groupby("algorithm")["hypervolume"].max().to_dict()
    assert all(study.figure(name).axes for name in study.figure_names)
    assert "relocation-120-evaluations-fronts" in study.figure_names
    assert files_in(released) == before


def test_a_lost_run_file_is_named_and_the_tables_still_open(released):
    shutil.rmtree(released / "runs")
    study = wsn.load_study(released)
    assert study.notes[1].endswith("no longer in the folder: 9.")
    with pytest.raises(ValueError, match="Run 2 is no longer in"):
        study.solutions(2)


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("study.json", None, "holds no study.json"),
        ("study.json", '{"format": "pymoo-wsn study", "version": 2}', "upgrade"),
        ("study.json", '{"format": "pymoo-wsn study", "version": 1, "files": []}', "no tables yet"),
        ("fronts.csv", None, "fronts.csv cannot be read"),
        ("runs.csv", "", "runs.csv cannot be read"),
        ("runs.csv", "problem,error\na,\n", "runs.csv cannot be read.*no column"),
        ("fronts.csv", "problem,algorithm,budget,seed\na,b,c,d\n", "'seed' holds text"),
    ],
)
def test_a_damaged_folder_gets_one_message(released, file, content, message):
    (released / file).unlink()
    if content is not None:
        (released / file).write_text(content)
    with pytest.raises(ValueError, match=message):
        wsn.load_study(released)


def test_a_folder_gives_back_what_the_study_returned(write_study, tmp_path, executed):
    failing = {"trouble": "raise", "cure": str(tmp_path / "never")}
    algorithms = [
        {"class": "mine:Troubled", "label": "=1+1", "parameters": failing},
        {"class": "mine:Jitter", "label": "NA", "grid": {"step": [0.1, 1]}},
        {"name": "pso", "label": "007"},
    ]
    problem = {"source": "relocation", "label": "'-x", "grid": {"objectives": ["coverage"]}}
    path = write_study(problems=[problem], algorithms=algorithms, control="007")
    result = wsn.run_study(path, tmp_path / "out", figures=False)
    again = wsn.load_study(tmp_path / "out")
    for name in CSV_FILES:
        pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name), check_exact=True)
    for row in result.runs.index:
        np.testing.assert_array_equal(again.solutions(row), result.solutions(row))
    assert again.reported(1) is None
    assert again.figure_names == result.figure_names


def test_a_users_terms_and_model_run_and_reopen_without_their_code(write_study, tmp_path):
    (tmp_path / "user/my_site.py").write_text(OWN_PROBLEM)
    path = write_study(
        problems=[{"source": "my_site:site", "parameters": {"new": 2}}],
        algorithms=[{"name": "pso"}, {"function": "mine:random_search"}],
        compare=["north"],
    )
    result = wsn.run_study(path, tmp_path / "out", jobs=1, figures=False)
    assert result.runs["error"].tolist() == [""] * 6
    X = np.concatenate([result.solutions(row) for row in result.runs.index])
    assert result.fronts["north"].tolist() == pytest.approx(X[:, 1::2].mean(axis=1))
    assert (X[:, ::2].mean(axis=1) <= 12).all()
    assert (result.comparison["best"] > result.comparison["worst"]).all()
    assert "6 already stored" in wsn.run_study(path, tmp_path / "out", figures=False).notes[0]

    shutil.rmtree(tmp_path / "user")
    script = """
import pymoo_wsn as wsn
study = wsn.load_study("out")
for name in study.figure_names:
    study.figure(name).savefig(name + ".svg")
print(study.figure("site-40-evaluations-north-box").axes[0].get_xlabel(), study.reported(5).shape)
"""
    shown = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert shown == "north (m) (4,)\n"
    assert len([*tmp_path.glob("*.svg")]) == 5


def test_a_finished_problem_is_the_same_definition_after_its_use(tmp_path, executed):
    problem = wsn.get_problem("three-objectives")
    study = {"version": 1, "seeds": 1, "budgets": [{"evaluations": 20}]}
    study |= {"problems": [{"source": problem}], "algorithms": [{"name": "pso"}]}
    for _ in range(2):
        wsn.run_study(study, tmp_path, figures=False)
        problem.judge(problem.repair(problem.start + 1))
        problem.evaluate(problem.start)
    assert len(executed) == 1
