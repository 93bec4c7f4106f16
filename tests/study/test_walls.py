from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app

STUDY = """
version = 1
seeds = 2
budgets = [{ evaluations = 60 }]

[[problems]]
source = "office"
parameters = { walls = "walls.wkt", new = 1 }
grid = { angle = [10, 20] }

[[algorithms]]
name = "front-tracer"
"""


def test_a_study_of_cameras_among_walls_runs_and_reopens(tmp_path):
    # No camera can see more than one of these rooms of 12 square metres.
    cells = [f"LINESTRING ({x} 0, {x} 20)" for x in range(3, 36, 3)]
    cells += [f"LINESTRING (0 {y}, 36 {y})" for y in range(4, 20, 4)]
    (tmp_path / "walls.wkt").write_text("\n".join(cells))
    (tmp_path / "study.toml").write_text(STUDY)
    arguments = ["study", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]
    outcome = CliRunner().invoke(app, [*arguments, "--jobs", "1"], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    (tmp_path / "walls.wkt").unlink()
    fronts = wsn.load_study(tmp_path / "out").fronts
    narrow, wide = fronts.groupby("problem")["coverage"].max()
    assert 0 < narrow < wide <= 3 * 12 / 720
