import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.app import app

STUDY = """
version = 1
seeds = 1
budgets = [{ evaluations = 40 }]

[[problems]]
source = "villages"
parameters = { demand = "homes.csv:people", sites = "poles.csv", radius = 50, max_cost = 1 }

[[problems]]
source = "hills"
parameters = { size = 500, new = 1, radius = 900, terrain = { cell = 50, relief = 0 } }

[[problems]]
source = "gateways"
parameters = { sink = "poles.csv", new = 2, initial_energy = 2, radio_range = 400, connected = 2 }

[[algorithms]]
name = "nsga2"
parameters = { pop_size = 10 }
"""


def test_a_study_reads_demand_sites_terrain_and_sinks_beside_its_file(tmp_path):
    (tmp_path / "homes.csv").write_text("x,y,people\n100,100,3\n290,100,1\n")
    (tmp_path / "poles.csv").write_text("x,y\n110,100\n280,100\n")
    (tmp_path / "study.toml").write_text(STUDY)
    arguments = ["study", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]
    outcome = CliRunner().invoke(app, [*arguments, "--jobs", "1"], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    best = (
        wsn.load_study(tmp_path / "out").fronts.groupby("problem")[["coverage", "lifetime"]].max()
    )
    assert best.coverage[["villages", "hills"]].tolist() == pytest.approx([0.75, 1])
    # With 0.5 J, not even a hop of no length would last 2,500 rounds.
    assert 2500 < best.lifetime["gateways"] <= 2 / (4000 * 50e-9)


def test_real_valued_operators_on_sites_are_refused_before_the_first_run(tmp_path, executed):
    scenario = wsn.Scenario(wsn.Field.rectangle(20, 20), wsn.Disc(5))
    problem = wsn.SiteSelectionProblem(scenario, [(5, 5), (15, 5), (5, 15), (15, 15)])
    study = {"version": 1, "seeds": 1, "budgets": [{"generations": 2}]}
    study |= {"problems": [{"source": problem}], "algorithms": [{"class": NSGA2}]}
    with pytest.raises(ValueError, match="'NSGA2' on problem .* draws real numbers"):
        wsn.run_study(study, tmp_path, figures=False)
    assert not executed

    study["algorithms"][0]["parameters"] = {
        "sampling": BinaryRandomSampling(),
        "crossover": TwoPointCrossover(),
        "mutation": BitflipMutation(),
    }
    fronts = wsn.run_study(study, tmp_path, figures=False).fronts
    assert fronts["cost"].tolist() == [4, 3, 2, 1, 0]
