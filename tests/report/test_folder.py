import json
import os
import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
import sample_results
import shapely
from matplotlib.image import imread

import pymoo_wsn as wsn
from pymoo_wsn import read_result
from pymoo_wsn.io.geo.projection import Projection
from pymoo_wsn.report import pictures
from pymoo_wsn.report.folder import FILES, check_destination, write_choice, write_result

IDS = ("007", "NA", "=1+1", "a,b", "two\nlines", "é", *"abcdefgh")


@pytest.fixture(scope="module")
def result():
    scenario = sample_results.scenario(10, 2, new=2, radio=wsn.Radio((30, 20)))
    details = {"seconds": np.float64(2), "bound": np.inf}
    return sample_results.result(scenario, ids=IDS, details=details)


@pytest.fixture(scope="module")
def written(result, tmp_path_factory):
    out = tmp_path_factory.mktemp("first") / "result"
    write_result(result, out)
    return out


@pytest.fixture
def folder(written, tmp_path, monkeypatch):
    """A copy in another place. Pictures are slow and have their own tests."""
    monkeypatch.setattr(pictures, "front_png", lambda result: b"front %d" % result.chosen)
    monkeypatch.setattr(pictures, "deployment_png", lambda result: b"map %d" % result.chosen)
    return shutil.copytree(written, tmp_path / "moved")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def edit_run(folder, **changes):
    path = folder / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_the_files_agree_with_each_other_and_with_shapely(written):
    assert set(os.listdir(written)) == set(FILES) - {"plan.geojson"}
    run = json.loads((written / "run.json").read_text(), parse_constant=pytest.fail)
    assert (run["format_version"], run["algorithm"], run["seed"]) == (1, "lattice", 1)
    assert run["versions"]["numpy"] == np.__version__
    front = pd.read_csv(written / "front.csv")
    assert list(front) == ["solution", "coverage", "movement", "energy"]
    chosen = front.set_index("solution").loc[run["chosen"]]

    plan = pd.read_csv(written / "plan.csv")
    targets = plan[["target_x", "target_y"]].to_numpy()
    discs = shapely.union_all(shapely.buffer(shapely.points(targets), 7, quad_segs=256))
    area = discs.intersection(shapely.box(0, 0, 60, 40)).area
    assert chosen.coverage == pytest.approx(area / 2400, abs=1e-5)
    assert chosen.movement == pytest.approx(np.sqrt(np.mean(plan.distance[2:12] ** 2)), abs=1e-6)
    solutions = pd.read_csv(written / "solutions.csv").set_index("solution")
    assert np.array_equal(solutions.loc[run["chosen"], ["x", "y"]], targets[2:])
    for name in ("front.png", "deployment.png"):
        assert imread(written / name).std() > 0.02


def test_the_users_matplotlib_settings_do_not_reach_the_pictures(result, written):
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        assert pictures.front_png(result) == (written / "front.png").read_bytes()
        assert pictures.deployment_png(result) == (written / "deployment.png").read_bytes()


def test_a_moved_folder_reads_back_exactly(result, folder):
    (folder / "front.csv").write_text("sorted;and;saved;by;a;spreadsheet")
    back = read_result(folder)
    assert np.array_equal(back.X, result.X)
    assert back.front.equals(result.front)
    assert (back.site.ids, back.chosen, back.start) == (IDS, result.chosen, result.start)


def test_infinite_energy_survives_strict_json(result, folder):
    write_result(replace(result, front=result.front.assign(energy=np.inf)), folder, force=True)
    assert np.isinf(read_result(folder).front.energy).all()


def test_another_choice_rewrites_only_what_shows_it(result, folder):
    before = contents(folder)
    write_choice(read_result(folder).pick(0), folder)
    changed = {name for name, content in contents(folder).items() if content != before[name]}
    assert changed == {"plan.csv", "run.json", "front.png", "deployment.png", "report.html"}
    assert read_result(folder).chosen == 0
    write_choice(read_result(folder).pick(), folder)
    for name in ("plan.csv", "run.json", "report.html"):
        assert contents(folder)[name] == before[name]


def test_nothing_is_replaced_without_force(result, folder, tmp_path):
    before = contents(folder)
    with pytest.raises(ValueError, match="already holds a result.*--force"):
        write_result(result.pick(0), folder)
    assert contents(folder) == before
    (tmp_path / "plan.csv").write_text("mine")
    with pytest.raises(ValueError, match="already holds plan.csv"):
        write_result(result, tmp_path)


def test_force_removes_what_is_left_of_a_result_and_nothing_else(result, folder):
    site = replace(result.site, projection=Projection("EPSG:4326", (5.0, 52.0)))
    write_result(replace(result, site=site), folder, force=True, extra={"sizing.csv": "1"})
    write_choice(read_result(folder), folder)
    assert {"plan.geojson", "sizing.csv"} < set(os.listdir(folder))
    (folder / "notes.txt").write_text("mine")
    write_result(result, folder, force=True)
    assert set(os.listdir(folder)) == {*FILES, "notes.txt"} - {"plan.geojson"}

    (folder / "plan.geojson").write_text("mine")
    (folder.parent / "beside").write_text("mine")
    edit_run(folder, files=["../beside"])
    write_result(result, folder, force=True)
    assert (folder / "plan.geojson").read_text() == (folder.parent / "beside").read_text() == "mine"


def test_a_destination_that_is_no_folder_is_refused(folder):
    for out in (folder / "plan.csv", folder / "plan.csv" / "below"):
        with pytest.raises(ValueError, match="plan.csv is a file"):
            check_destination(out, force=True)
    (folder / "plan.geojson").mkdir()
    with pytest.raises(ValueError, match="plan.geojson is a folder"):
        check_destination(folder, force=True)


def test_a_full_disk_leaves_the_old_result(result, folder, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    before = contents(folder)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ValueError, match="No space left"):
        write_result(result.pick(0), folder, force=True)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 3}, "format version 3.*upgrade"),
        ({"format_version": None}, "no format_version"),
        ({"chosen": 99}, "chosen is 99"),
        ({"scenario": {}}, "is missing"),
        ({"front": 3}, "run.json cannot be used"),
    ],
)
def test_a_newer_or_damaged_record_is_refused(folder, changes, message):
    edit_run(folder, **changes)
    with pytest.raises(ValueError, match=message):
        read_result(folder)


@pytest.mark.parametrize("name", ["run.json", "solutions.csv"])
@pytest.mark.parametrize("keep", [0, 200, -5, None])
def test_a_cut_or_missing_file_is_refused(folder, name, keep):
    path = folder / name
    if keep is None:
        path.unlink()
    else:
        path.write_bytes(path.read_bytes()[:keep])
    with pytest.raises(ValueError, match=name):
        read_result(folder)
