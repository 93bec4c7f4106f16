import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from pymoo_wsn.algorithms import registry

SITE = "nodes.csv --field 20x20 --radius 4"
QUICK = f"optimize {SITE} --evaluations 300"


def shapely_coverage(xy, radius=4):
    discs = shapely.union_all(shapely.buffer(shapely.points(xy), radius, quad_segs=256))
    return discs.intersection(shapely.box(0, 0, 20, 20)).area / 400


def targets(folder="result"):
    return pd.read_csv(f"{folder}/plan.csv")[["target_x", "target_y"]].to_numpy()


def test_writes_every_file_and_a_summary_that_shapely_confirms(run):
    text = run(QUICK).stdout
    names = "deployment.png front.csv front.png plan.csv report.html run.json solutions.csv"
    assert sorted(path.name for path in Path("result").iterdir()) == names.split()
    plan = pd.read_csv("result/plan.csv")
    before, after = shapely_coverage(plan[["x", "y"]].to_numpy()), shapely_coverage(targets())
    assert after > before + 0.05
    assert f"{100 * before:.1f} % -> {100 * after:.1f} %" in text
    assert f"{plan['distance'].sum():.3g} m in all" in text
    assert "8 nodes" in text


@pytest.mark.usefixtures("no_pictures")
class TestRuns:
    def test_json_is_all_that_stdout_holds(self, run):
        outcome = run(f"{QUICK} --sink 10,10 --json")
        facts = json.loads(outcome.stdout)
        assert facts["evaluations"] == 300
        assert facts["plan"]["coverage"] == pytest.approx(shapely_coverage(targets()), abs=1e-4)
        assert list(pd.read_csv("result/front.csv")) == [
            "solution", "coverage", "movement", "energy"
        ]  # fmt: skip
        assert "8 nodes" in outcome.stderr

    def test_the_bound_is_reported_rounded_up(self, run):
        text = run("optimize --field 20x20 --add 2 --radius 3 --evaluations 50").stdout
        assert "14.2 % coverage, for any layout" in text  # 18 pi / 400 = 14.14 %

    def test_a_raster_search_is_reported_by_the_judge(self, run):
        facts = json.loads(run(f"{QUICK} --grid 4 --algorithm nsga2 --json").stdout)
        assert facts["plan"]["coverage"] == pytest.approx(shapely_coverage(targets()), abs=1e-4)
        front = pd.read_csv("result/front.csv")
        assert (np.diff(front["coverage"]) > 0).all() and (np.diff(front["movement"]) > 0).all()

    def test_the_seed_decides_the_result(self, run):
        for out, seed in zip("abc", (1, 1, 2), strict=True):
            run(f"{QUICK} --algorithm pso --seed {seed} --out {out}")
        a, b, c = (Path(out, "solutions.csv").read_text() for out in "abc")
        assert a == b != c

    def test_limits_and_parameters_reach_the_run(self, run):
        run(f"{QUICK} --max-move 1 --movement total --algorithm NSGA-II --set pop-size=10")
        record, plan = (
            json.loads(Path("result/run.json").read_text()),
            pd.read_csv("result/plan.csv"),
        )
        assert (record["algorithm"], record["parameters"]) == ("nsga2", {"pop_size": 10})
        assert 0 < plan["distance"].max() <= 1 + 1e-9
        assert record["front"]["movement"][record["chosen"]] == pytest.approx(
            plan["distance"].sum()
        )

    def test_failed_nodes_are_not_in_the_plan(self, run):
        run(f"{QUICK} --failed 02,03 --failed 08")
        assert " ".join(pd.read_csv("result/plan.csv", dtype=str)["id"]) == "01 04 05 06 07"

    # AGE-MOEA-II goes the way of the other baselines, but pymoo compiles it anew in each process.
    @pytest.mark.parametrize(
        "name", [name for name in registry.entries() if name not in ("age-moea2", "optimal-cover")]
    )
    def test_every_algorithm_runs(self, run, name):
        Path("events.toml").write_text(
            "version = 1\nk = 2\n[field]\nsize = 20\n[sensing]\nradius = 3\n"
            "[sensors]\nstationary = [[5, 6]]\nmobile = 9\n[events]\npositions = [[5, 5]]\n"
        )
        source = "events.toml" if registry.entries()[name].startswith("Events") else SITE
        line = f"optimize {source} --algorithm {name} --evaluations 150 --json"
        facts = json.loads(run(line).stdout)
        assert facts["best_coverage"] == pytest.approx(
            pd.read_csv("result/front.csv")["coverage"].max()
        )
        assert facts["best_coverage"] > facts["start"]["coverage"]

    def test_events_get_their_own_algorithm_and_a_word_on_unmet_demand(self, run):
        Path("events.toml").write_text(
            "version = 1\n[field]\nsize = 20\n[sensing]\nradius = 1\n[sensors]\n"
            "mobile = [[0, 0]]\n[events]\npositions = [[3, 4]]\ndemand = 2\n"
        )
        outcome = run("optimize events.toml")
        assert "optimal-dispatch" in outcome.stdout and "up to 50.0 %" in outcome.stdout
        assert "too few mobile sensors" in outcome.stderr

    def test_an_unmet_request_writes_the_nearest_miss_and_says_why(self, run):
        outcome = run(f"{QUICK} --min-coverage 0.8 --max-move 0.5", status=3)
        assert "--max-move binds" in outcome.stderr and "the nearest miss" in outcome.stdout
        assert f"covers {100 * shapely_coverage(targets()):.1f} %" in outcome.stderr
        assert "is not met" in run("pick result").stderr

    def test_a_cut_off_network_is_flagged_until_it_must_be_connected(self, run):
        line = f"{QUICK} --sink 19,19 --radio-range 5 --force --json"
        assert "energy is undefined" in run(line).stderr
        facts = json.loads(run(f"{line} --connected").stdout)
        assert facts["notes"] == []
        reach = shapely.buffer(shapely.points([*targets(), (19, 19)]), 2.501, quad_segs=256)
        assert shapely.union_all(reach).geom_type == "Polygon"

    def test_add_auto_writes_the_curve_and_a_plan_that_is_enough(self, run):
        run(f"{QUICK} --add auto --min-coverage 0.8")
        curve = pd.read_csv("result/sizing.csv")
        assert len(targets()) == 8 + curve["new"][curve["enough"]].min()
        assert shapely_coverage(targets()) >= 0.8 - 1e-4
        assert Path("result/sizing.png").read_bytes().startswith(b"\x89PNG")

    def test_add_auto_may_find_that_none_is_needed(self, run):
        assert "No new sensor" in run(f"{QUICK} --add auto --min-coverage 0.2").stdout
        assert not Path("result").exists()

    def test_a_result_is_refused_before_the_run_and_replaced_with_force(self, run, monkeypatch):
        run(QUICK)
        first = Path("result/plan.csv").read_text()
        with monkeypatch.context() as patch:
            patch.delattr("pymoo_wsn.planning.search.Search.run")
            assert "--force" in run(f"{QUICK} --failed 01", status=2).stderr
        assert Path("result/plan.csv").read_text() == first
        run(f"{QUICK} --failed 01 --force")
        assert len(targets()) == 7

    def test_force_does_not_replace_the_input(self, run):
        run(QUICK)
        first = Path("result/plan.csv").read_text()
        line = "optimize result/plan.csv --field 20x20 --radius 4 --force"
        assert "replace its input" in run(line, status=2).stderr
        assert Path("result/plan.csv").read_text() == first

    def test_pick_takes_the_least_movement_that_is_enough(self, run):
        run(QUICK)
        front = pd.read_csv("result/front.csv")
        wanted = front["coverage"].iloc[-2:].mean()
        facts = json.loads(run(f"pick result --min-coverage {wanted} --json").stdout)
        assert facts["plan"]["solution"] == len(front) - 1
        assert shapely_coverage(targets()) == pytest.approx(front["coverage"].max(), abs=1e-4)

    def test_pick_into_another_folder_or_in_vain_leaves_the_first_alone(self, run):
        run(QUICK)
        first = Path("result/plan.csv").read_text()
        run("pick result --max-movement 0 --out still")
        assert pd.read_csv("still/plan.csv")["distance"].max() == 0
        assert "the best coverage is" in run("pick result --min-coverage 1", status=2).stderr
        assert Path("result/plan.csv").read_text() == first


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("optimize", "--field"),
        ("optimize missing.csv --radius 3", "missing.csv"),
        ("optimize orchrad", "orchard"),
        ("optimize nodes.csv --field 20x20", "--radius"),
        ("optimize nodes.csv --field 20x20 --radius nan", "nan"),
        (f"{QUICK} --add some", "--add"),
        (f"{QUICK} --add auto", "--min-coverage"),
        (f"{QUICK} --min-coverage 95", "0 to 1"),
        (f"{QUICK} --time 0", "--time"),
        (f"optimize {SITE} --evaluations 0", "--evaluations"),
        (f"{QUICK} --seed -1", "seed"),
        (f"{QUICK} --algorithm nsga", "nsga2"),
        (f"{QUICK} --algorithm kpso", "KPSO"),
        (f"{QUICK} --set pop_size", "NAME=VALUE"),
        (f"{QUICK} --algorithm pso --set pop_sise=3", "pop_size"),
        (f"{QUICK} --algorithm pso --set termination=3", "--evaluations"),
        (f"{QUICK} --algorithm nsga2 --set mutation=abc", "mutation"),
        (f"{QUICK} --objectives energy", "--sink"),
        (f"{QUICK} --connected", "--radio-range"),
        (f"{QUICK} --failed 2", "'02'"),
        (f"{QUICK} --out nodes.csv", "not a folder"),
        (f"evaluate {SITE} --add auto", "optimize"),
        ("pick nowhere", "run.json"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_mend(run, line, named):
    message = run(line, status=2).stderr
    assert message.startswith("Error: ") and message.count("\n") == 1
    assert named in message
    assert not Path("result").exists()
