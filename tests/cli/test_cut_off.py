"""Where a sensor has no path to the sink, no output shows the optimisers' penalty as energy."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.io.results.result_files import front_csv
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.report import style

pytestmark = pytest.mark.usefixtures("no_pictures")

# One sensor walks out of a corner, and past x = 4 it loses the sink.
SCENARIO = wsn.Scenario(
    wsn.Field.rectangle(40, 40), wsn.Disc(10), mobile=[(0, 0)], radio=wsn.Radio((0, 0), range=6)
)
X = np.repeat(np.arange(11.0), 2).reshape(-1, 2)
ENERGY = [50e-9 + 100e-12 * 2 * x * x if x <= 4 else np.inf for x in range(11)]


def result_of(**options):
    site = Site(SCENARIO, options=options)
    return wsn.Result.of(site, site.problem(), X, algorithm="walk")


def test_every_table_agrees_with_networkx_on_who_is_cut_off(run):
    line = "optimize nodes.csv --field 20x20 --radius 4 --sink 8,8 --radio-range 5 --json"
    facts = json.loads(run(f"{line} --evaluations 600").stdout)
    broken = []
    for _, solution in pd.read_csv("result/solutions.csv").groupby("solution"):
        places = dict(enumerate([*solution[["x", "y"]].to_numpy(), (8, 8)]))
        broken.append(not nx.is_connected(nx.random_geometric_graph(9, 5 + 1e-9, pos=places)))
    assert 0 < sum(broken) == facts["solutions_cut_off"] < len(broken)
    assert np.isinf(pd.read_csv("result/front.csv")["energy"]).tolist() == broken
    stored = json.loads(Path("result/run.json").read_text())
    assert [value == "inf" for value in stored["front"]["energy"]] == broken
    assert not broken[stored["chosen"]]

    pick = f"pick result --solution {broken.index(True)}"
    assert json.loads(run(f"{pick} --json").stdout)["plan"]["energy"] is None
    outcome = run(pick)
    assert "-> undefined" in outcome.stdout and "is one of them" in outcome.stderr
    assert not broken[
        json.loads(run("pick result --max-energy 1 --json").stdout)["plan"]["solution"]
    ]


@pytest.mark.parametrize("objectives", [None, ["coverage", "movement"]])
def test_the_default_is_connected_also_where_energy_is_no_objective(objectives):
    result = result_of(objectives=objectives)
    assert result.front["energy"].tolist() == pytest.approx(ENERGY)
    assert 0 < result.chosen <= 4


def test_a_folder_of_the_first_release_is_corrected_as_it_is_read(run):
    result = result_of()
    result.save("old")
    penalties = result.site.problem().measure(X)
    assert np.isfinite(penalties["energy"]).all()
    record = json.loads(Path("old/run.json").read_text())
    note = "Sensors are cut off in 6 of 11 solutions, whose energy is a penalty and no real cost."
    record |= {"front": penalties.to_dict("list"), "chosen": 7, "notes": [note]}
    Path("old/run.json").write_text(json.dumps(record))
    Path("old/front.csv").write_text(front_csv(penalties))

    assert wsn.read_result("old").front["energy"].tolist() == pytest.approx(ENERGY)
    facts = json.loads(run("pick old --json").stdout)
    assert facts["plan"]["solution"] == result.chosen and note not in facts["notes"]
    assert pd.read_csv("old/front.csv")["energy"].tolist() == pytest.approx(ENERGY)


def test_a_start_that_is_cut_off_has_no_energy_either():
    far = wsn.Scenario(SCENARIO.field, SCENARIO.sensing, [(30, 30)], new=1, radio=SCENARIO.radio)
    assert wsn.optimize_site(far, evaluations=20).start["energy"] == np.inf


@pytest.mark.parametrize(
    "objectives", [("coverage", "energy"), ("coverage", "movement", "energy"), ("energy",)]
)
def test_a_figure_has_no_penalty_on_any_scale(objectives):
    ax = wsn.plot_front(wsn.DeploymentProblem(SCENARIO, objectives), X, style.new_axes(), chosen=9)
    style.png(ax)
    if len(objectives) == 1:
        assert [text.get_text() for text in ax.texts] == ["50 nJ/bit", "undefined (cut off)"]
        return
    (crosses,) = [line for line in ax.lines if line.get_label().startswith("cut off")]
    assert len(crosses.get_xdata()) == 6
    nanojoules = ax.get_xlim() if len(objectives) == 2 else ax.collections[0].get_clim()
    assert nanojoules == pytest.approx((50, 53.2), abs=0.2)
