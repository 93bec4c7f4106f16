import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

import pymoo_wsn as wsn
from pymoo_wsn.study import runner
from pymoo_wsn.study.execution import execute

pytestmark = pytest.mark.usefixtures("executed")
JITTER = {"class": "mine:Jitter"}


@pytest.fixture
def run(write_study, tmp_path):
    return lambda **changes: wsn.run_study(write_study(**changes), tmp_path / "out", figures=False)


def relocation(**keys):
    return [
        {"source": "relocation", **keys, "parameters": {"mobile": 8, **keys.get("parameters", {})}}
    ]


def test_indicators_are_pymoos_on_the_stated_normalisation(run, tmp_path):
    result = run(algorithms=[JITTER | {"grid": {"step": [0.1, 0.3]}}])
    runs = pd.read_csv(tmp_path / "out/runs.csv")
    assert runs["algorithm.step"].tolist() == [0.1] * 3 + [0.3] * 3
    assert runs["evaluations"].tolist() == [40] * 6
    ideal, nadir = pd.read_csv(tmp_path / "out/normalisation.csv")[["ideal", "nadir"]].to_numpy().T
    problem = wsn.get_problem("relocation", mobile=8)
    fronts = [
        (problem.evaluate(result.solutions(row))[0] - ideal) / (nadir - ideal) for row in runs.index
    ]
    pooled = np.concatenate(fronts)
    best = pooled[find_non_dominated(pooled)]
    assert [*best.min(axis=0), *best.max(axis=0)] == pytest.approx([0, 0, 1, 1])
    hypervolume = [HV(ref_point=np.array([1.1, 1.1]))(F) / 1.21 for F in fronts]
    assert runs["hypervolume"].tolist() == pytest.approx(hypervolume)
    assert runs["igd_plus"].tolist() == pytest.approx([IGDPlus(best)(F) for F in fronts])
    ends = result.trace.groupby(["algorithm", "seed"]).last()
    assert ends["hypervolume"].tolist() == pytest.approx(hypervolume)


@pytest.mark.parametrize("name", ["front-tracer", "bvfpso", "nsga2"])
def test_a_traced_run_is_the_run_that_minimize_makes(run, name):
    result = run(algorithms=[{"name": name}], seeds=[5], budgets=[{"evaluations": 500}])
    assert len(result.trace) > 2
    problem = wsn.get_problem("relocation", mobile=8)
    alone = minimize(problem, wsn.get_algorithm(name), ("n_eval", 500), seed=5)
    F = problem.evaluate(result.solutions(0))[0]
    np.testing.assert_array_equal(F, np.unique(alone.F, axis=0))
    assert result.runs["evaluations"][0] == alone.algorithm.evaluator.n_eval


def test_a_raster_result_is_judged_exactly(run):
    result = run(problems=relocation(parameters={"grid": 0.5}), algorithms=[{"name": "bvfpso"}])
    row, x = result.runs.iloc[0], result.reported(0).reshape(-1, 2)
    discs = shapely.union_all(shapely.buffer(shapely.points(x), 0.4, quad_segs=256))
    exact = discs.intersection(shapely.box(0, 0, 4, 4)).area / 16
    assert row["coverage"] == pytest.approx(exact, abs=1e-5)
    assert row["scored_coverage"] * 64 == pytest.approx(round(row["scored_coverage"] * 64))
    start = wsn.get_problem("relocation", mobile=8).scenario.mobile
    assert row["movement"] == pytest.approx(np.sqrt(((x - start) ** 2).sum(axis=1).mean()))


def test_an_algorithms_own_claims_are_not_believed(run):
    runs = run(algorithms=[JITTER, {"class": "mine:Boaster", "parameters": {"step": 1.0}}]).runs
    boaster = runs[runs["algorithm"] == "Boaster"]
    assert boaster[["points", "hypervolume", "igd_plus"]].iloc[0].tolist() == [0, 0, np.inf]


def test_budgets_of_generations_and_an_algorithms_default(run):
    algorithms = [JITTER | {"default_budget": {"generations": 5}}]
    runs = run(algorithms=algorithms, budgets=[{"generations": 2}, "default"], seeds=1).runs
    table = runs[["budget", "generations", "evaluations"]].to_numpy().tolist()
    assert table == [["2 generations", 2, 20], ["default", 5, 50]]


def test_a_layout_may_follow_the_seed_and_has_its_own_scale(run):
    problems = relocation(layout_seed="run") + relocation(layout_seed=2, label="fixed")
    algorithms = [JITTER, JITTER | {"label": "other", "problems": ["relocation"]}]
    result = run(problems=problems, algorithms=algorithms)
    starts = result.runs.groupby(["problem", "seed"])["start_coverage"].first()
    layouts = [wsn.get_problem("relocation", seed=seed, mobile=8) for seed in (1, 2, 3)]
    expected = [problem.measure(problem.start)["coverage"][0] for problem in layouts]
    assert starts["relocation"].tolist() == pytest.approx(expected)
    assert starts["fixed"].tolist() == pytest.approx([expected[1]] * 3)
    assert result.normalisation["seed"].fillna(0).tolist() == [1, 1, 2, 2, 3, 3, 0, 0]
    assert result.runs["igd_plus"][:6].tolist() == [0] * 6
    assert result.tests[["problem", "test"]].iloc[0].tolist() == ["relocation", "signed-rank"]


def test_more_seeds_and_algorithms_extend_a_study(run, executed):
    first = run().runs
    pd.testing.assert_frame_equal(run().runs, first)
    assert len(executed) == 3
    more = run(seeds=4, algorithms=[JITTER | {"label": "renamed"}, {"name": "vf"}]).runs
    assert (len(more), len(executed)) == (8, 8)
    assert more["seconds"][:3].tolist() == first["seconds"].tolist()


@pytest.mark.parametrize(
    "changes",
    [
        {"budgets": [{"evaluations": 50}]},
        {"algorithms": [JITTER | {"parameters": {"step": 0.2}}]},
        {"problems": relocation(layout_seed=1)},
        {"problems": relocation(parameters={"movement": "max"})},
        {"problems": relocation(parameters={"grid": 0.1})},
        {"problems": relocation(parameters={"sensing": "square"})},
    ],
)
def test_a_changed_definition_is_run_anew_and_the_old_runs_are_kept(run, executed, changes):
    first = run(seeds=1).runs
    changed = run(seeds=1, **changes)
    assert (len(changed.runs), len(executed)) == (1, 2)
    assert "left out" in changed.notes[1]
    pd.testing.assert_frame_equal(run(seeds=1).runs, first)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("site.toml", "2.0", "2.5"), ("nodes.csv", "1,1", "1,2"), ("mine.py", "0.3", "0.4")],
)
def test_a_changed_file_is_a_changed_definition(run, executed, tmp_path, file, old, new):
    folder = tmp_path / "user"
    (folder / "nodes.csv").write_text("x,y\n1,1\n2,2\n5,5\n")
    (folder / "site.toml").write_text(
        'version = 1\nfield.size = 8\nsensing.radius = 2.0\nsensors.file = "nodes.csv"\n'
    )
    before = run(problems=[{"source": "site.toml"}], seeds=1).fronts
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    after = run(problems=[{"source": "site.toml"}], seeds=1).fronts
    assert len(executed) == 2
    assert after["coverage"][0] != before["coverage"][0]


def test_a_moved_study_keeps_its_runs(write_study, executed, tmp_path):
    folder = write_study().parent
    wsn.run_study(folder / "study.toml", folder / "out", figures=False)
    folder = folder.rename(tmp_path / "elsewhere")
    wsn.run_study(folder / "study.toml", folder / "out", figures=False)
    assert len(executed) == 3


def test_an_objective_given_as_a_function_is_part_of_the_definition(executed, tmp_path):
    def study(axis):
        objectives = ["coverage", wsn.Objective("edge", lambda xy: xy[:, axis].mean())]
        content = {"version": 1, "seeds": 1, "budgets": [{"generations": 2}], "compare": ["edge"]}
        content["problems"] = relocation(parameters={"objectives": objectives})
        content["algorithms"] = [{"name": "pso"}]
        return wsn.run_study(content, tmp_path, figures=False)

    for axis, runs_so_far in ((0, 1), (0, 1), (1, 2)):
        result = study(axis)
        assert len(executed) == runs_so_far
        assert result.summary["median"][0] == pytest.approx(result.reported(0)[axis::2].mean())


def test_a_failed_run_is_recorded_and_tried_again(run, executed, tmp_path):
    cure = tmp_path / "cure"
    troubled = [{"class": "mine:Troubled", "parameters": {"trouble": "raise", "cure": str(cure)}}]
    result = run(algorithms=troubled)
    assert result.runs["error"].tolist() == ["", "RuntimeError: Out of luck", ""]
    assert result.runs["hypervolume"].isna().tolist() == [False, True, False]
    assert result.summary["runs"].tolist() == [2, 2]
    assert "in _infill" in (tmp_path / "out/failures.txt").read_text()
    assert run(algorithms=troubled, seeds=[2]).summary.empty
    cure.touch()
    assert run(algorithms=troubled).runs["error"].tolist() == [""] * 3
    assert [task.seed for task in executed] == [1, 2, 3, 2, 2]
    assert not (tmp_path / "out/failures.txt").exists()


def test_a_worker_of_another_version_refuses(run, executed):
    run(seeds=1)
    task = pickle.loads(pickle.dumps(executed[0]))
    assert "same versions" in execute(replace(task, versions={"pymoo": "0.1"})).error


def test_a_damaged_run_is_repeated(run, executed, tmp_path):
    first = run().runs
    path = tmp_path / "out/runs" / f"{executed[1].key}.npz"
    path.write_bytes(path.read_bytes()[:200])
    assert run().runs["hypervolume"].tolist() == first["hypervolume"].tolist()
    assert [task.seed for task in executed] == [1, 2, 3, 2]


def test_a_folder_of_a_newer_version_is_refused(run, tmp_path):
    run(seeds=1)
    index = tmp_path / "out/study.json"
    index.write_text(json.dumps(json.loads(index.read_text()) | {"version": 2}))
    with pytest.raises(ValueError, match="version 2.*upgrade"):
        run(seeds=1)


@pytest.mark.parametrize("name", ["runs.csv", "study.json"])
def test_someone_elses_files_are_not_overwritten(run, tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    with pytest.raises(ValueError, match="choose another folder"):
        run()
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["mine"]


def test_timed_runs_get_a_core_each(write_study, tmp_path, monkeypatch):
    asked, run_here = [], runner.run_locally
    monkeypatch.setattr(runner, "core_count", lambda: 2)
    monkeypatch.setattr(runner, "run_locally", lambda t, jobs: asked.append(jobs) or run_here(t, 1))
    for budget in ({"seconds": 0.01}, {"evaluations": 10}):
        wsn.run_study(write_study(budgets=[budget]), tmp_path / "out", jobs=8, figures=False)
    assert asked == [2, 8]


def test_a_sweep_tells_which_weight_gave_which_point(run):
    sweep = {"name": "weight-sweep", "parameters": {"algorithm": "pso", "partitions": 2}}
    table = run(algorithms=[JITTER, sweep], seeds=[4], budgets=[{"evaluations": 600}]).weights
    problem = wsn.get_problem("relocation", mobile=8)
    alone = minimize(problem, wsn.WeightSweep("pso", partitions=2), ("n_eval", 600), seed=4)
    assert table["weight.coverage"].tolist() == [1, 0.5, 0]
    expected = 1 - alone.algorithm.reported_by_weight.get("F")[:, 0]
    assert table["coverage"].tolist() == pytest.approx(expected)


def test_a_file_among_the_parameters_lies_beside_the_study(run, tmp_path):
    (tmp_path / "user/nodes.csv").write_text("x,y\n2,2\n")
    problems = [{"source": "relocation", "parameters": {"mobile": "nodes.csv"}}]
    start = run(problems=problems, seeds=1).runs["start_coverage"][0]
    assert start == pytest.approx(np.pi * 0.4**2 / 16)


def test_the_penalty_for_a_cut_off_sensor_enters_no_indicator(tmp_path):
    # In this wedge, coverage grows with the distance from the sink up to 30 m. So does energy.
    field = wsn.Field(shapely.Polygon([(0, 0), (40, -8), (40, 8)]))
    radio = wsn.Radio((0, 0), amplifier=1e-9, range=20)
    problem = wsn.DeploymentProblem(wsn.Scenario(field, wsn.Disc(8), new=1, radio=radio))
    places = {"spread": [2, 8, 14, 20], "near": [2, 8, 14], "far": [20, 30], "lost": [30]}
    algorithms = [
        {"name": "nsga2", "label": label, "parameters": {"sampling": [(x, 0) for x in xs]}}
        for label, xs in places.items()
    ]
    content = {"version": 1, "seeds": 1, "budgets": [{"generations": 1}]}
    content |= {"problems": [{"source": problem}], "algorithms": algorithms}
    result = wsn.run_study(content, tmp_path, figures=False)

    F = problem.evaluate(np.array([(x, 0.0) for x in places["spread"]]))[0]
    scaled = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    in_range = scaled, scaled[:-1], scaled[-1:]
    volumes = [HV(ref_point=np.array([1.1, 1.1]))(part) / 1.21 for part in in_range]
    assert result.runs["hypervolume"].tolist() == pytest.approx([*volumes, 0])
    assert result.trace["hypervolume"].tolist() == pytest.approx([*volumes, 0])
    assert result.runs["igd_plus"].tolist() == pytest.approx(
        [*map(IGDPlus(scaled), in_range), np.inf]
    )
    assert result.normalisation["nadir"].tolist() == pytest.approx(F.max(axis=0))
    assert np.isinf(result.fronts["energy"]).sum() == 2  # They are still listed.


def test_a_problem_on_terrain_keeps_its_runs_after_it_was_used(executed, tmp_path):
    hills = wsn.Terrain(np.random.default_rng(0).uniform(0, 3, (9, 9)), (0, 0, 20, 20))
    scenario = wsn.Scenario(wsn.Field.rectangle(20, 20, terrain=hills), wsn.Disc(5), new=2)
    problem = wsn.DeploymentProblem(scenario)
    content = {"version": 1, "seeds": 1, "budgets": [{"evaluations": 5}]}
    content |= {"problems": [{"source": problem}], "algorithms": [{"name": "vf"}]}
    problem.measure(wsn.run_study(content, tmp_path, figures=False).reported(0))
    wsn.run_study(content, tmp_path, figures=False)
    assert len(executed) == 1
