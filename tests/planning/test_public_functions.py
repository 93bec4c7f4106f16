import math
from importlib.metadata import version

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app

FIELD = wsn.Field.rectangle(20, 20)
SCENARIO = wsn.Scenario(FIELD, wsn.Disc(4), mobile=[(1, 1), (2, 3), (4, 1)])


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    for drawing in ("front_png", "deployment_png"):
        monkeypatch.setattr(f"pymoo_wsn.report.pictures.{drawing}", lambda result: b"")


def test_the_function_and_the_command_write_the_same_tables(tmp_path):
    arguments = ["optimize", "vineyard", "--evaluations", "200", "--seed", "3", "--max-move", "9"]
    assert CliRunner().invoke(app, [*arguments, "--out", str(tmp_path / "a")]).exit_code == 0
    result = wsn.optimize_site("vineyard", evaluations=200, seed=3, max_move=9)
    result.save(tmp_path / "b")
    for name in ("front.csv", "solutions.csv", "plan.csv", "plan.geojson", "report.html"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    written = pd.read_csv(tmp_path / "a/plan.csv", dtype={"id": str})
    pd.testing.assert_frame_equal(result.plan, written)


@pytest.mark.parametrize("algorithm", [NSGA2(pop_size=10), wsn.DeploymentPSO(pop_size=5)])
def test_an_instance_runs_as_under_minimize_and_is_left_unused(algorithm):
    result = wsn.optimize_site(SCENARIO, algorithm, evaluations=100, seed=2)
    direct = minimize(wsn.DeploymentProblem(SCENARIO), algorithm, ("n_eval", 100), seed=2)
    assert sorted(result.X.tolist()) == sorted(direct.X.tolist())
    assert algorithm.problem is None and result.run["algorithm"] == type(algorithm).__name__


def test_a_data_frame_is_a_site_and_new_sensors_have_no_start():
    nodes = pd.DataFrame({"id": ["=a"], "x": [5], "y": [5]})
    shares = []
    result = wsn.optimize_site(
        nodes,
        field="20x20",
        radius=4,
        add=1,
        evaluations=99,
        progress=lambda _, s: shares.append(s),
    )
    assert result.plan["id"].tolist() == ["=a", "new-1"]
    assert result.plan["x"].isna().tolist() == [False, True]
    assert result.front["coverage"][0] == pytest.approx(32 * math.pi / 400)
    assert shares[0] == 0 and shares[-1] == 1


def test_a_result_that_was_read_saves_in_place_and_copies_whole(tmp_path):
    first = wsn.optimize_site(SCENARIO, add="auto", min_coverage=0.45, evaluations=400)
    assert first.sizing.count == 1
    first.save(tmp_path / "a")
    again = wsn.read_result(tmp_path / "a").pick(len(first.X) - 1)
    again.save()
    assert wsn.read_result(tmp_path / "a").chosen == len(first.X) - 1
    assert "sizing.csv" in [path.name for path in again.save(tmp_path / "b")]
    with pytest.raises(ValueError, match="already holds a result"):
        again.save(tmp_path / "b")
    with pytest.raises(ValueError, match="not read from a folder"):
        first.save()
    wsn.optimize_site(SCENARIO, evaluations=20).save(tmp_path / "a", force=True)
    with pytest.raises(ValueError, match="now holds another result"):
        again.save()


def test_the_fewest_sensors_come_with_their_layout():
    sizing = wsn.fewest_sensors(wsn.Scenario(FIELD, wsn.Disc(3), [(5, 5)]), 0.2, evaluations=400)
    assert (sizing.count, sizing.lower_bound, sizing.met) == (2, 2, True)
    scenario = wsn.Scenario(FIELD, wsn.Disc(3), [(5, 5)], new=2)
    measured = wsn.DeploymentProblem(scenario).measure(sizing.x)["coverage"][0]
    assert measured == sizing.coverage == pytest.approx(27 * math.pi / 400)


def test_the_bound_and_the_health_take_a_scenario_a_site_or_a_problem():
    nodes = pd.DataFrame({"x": [4, 8, 19], "y": [10, 10, 10]})
    site = wsn.load_site(nodes, field="20x20", radius=1, sink=(0, 10), radio_range=5)
    for given in (site, site.scenario, site.problem()):
        assert wsn.coverage_bound(given) == pytest.approx(3 * math.pi / 400)
        assert wsn.network_health(given).isolated == (2,)
        assert wsn.network_health(given, [4, 10, 8, 10, 12, 10]).cut_nodes == {0: 2, 1: 1}


def test_the_version_is_that_of_the_installed_package():
    assert wsn.__version__ == version("pymoo-wsn")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wsn.optimize_site(SCENARIO, wsn.FrontTracer), "or an instance"),
        (
            lambda: wsn.optimize_site(SCENARIO, NSGA2(), parameters={"a": 1}),
            "NSGA2\\(...\\) itself",
        ),
        (lambda: wsn.optimize_site(SCENARIO, radius=3), "radius cannot change a Scenario"),
        (lambda: wsn.optimize_site("relocation", raduis=3), "radius"),
        (lambda: wsn.optimize_site(SCENARIO, add="some"), "or 'auto'"),
        (lambda: wsn.optimize_site(SCENARIO, progress=True), "give a function"),
        (lambda: wsn.optimize_site(wsn.DeploymentProblem(SCENARIO)), "give its scenario"),
        (lambda: wsn.fewest_sensors(SCENARIO), "give min_coverage"),
        (lambda: wsn.coverage_bound("kcoverage"), "not of points"),
        (lambda: wsn.fewest_sensors("kcoverage", 0.9), "does not apply to a site with events"),
        (lambda: wsn.optimize_site("kcoverage", add="auto"), "leave out --add"),
        (lambda: wsn.optimize_site("kcoverage", constraints=[len]), "constraints does not apply"),
        (lambda: wsn.network_health(SCENARIO), "no radio"),
        (lambda: wsn.network_health("placement"), "give x"),
        (lambda: wsn.network_health(SCENARIO, np.zeros(4)), "has 4 numbers"),
        (
            lambda: wsn.optimize_site(
                wsn.Scenario(FIELD, wsn.Disc(30), [(5, 5)]), add="auto", min_coverage=0.5
            ),
            "No new sensor is needed",
        ),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
