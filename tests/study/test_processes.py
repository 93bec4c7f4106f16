"""Studies on real worker processes and a real Dask cluster, with real kills."""

import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import psutil
import pytest

import pymoo_wsn as wsn
from pymoo_wsn.study import cluster

SMOKE = Path(__file__).parents[2] / "studies/smoke.toml"
TABLES = ["fronts.csv", "normalisation.csv", "tables/summary.csv", "tables/tests.md"]


def command(*arguments):
    return [sys.executable, "-m", "pymoo_wsn", "study", *map(str, arguments)]


def troubled(trouble, cure):
    own = {"class": "mine:Troubled", "parameters": {"trouble": trouble, "cure": str(cure)}}
    return [own, {"name": "bvfpso"}]


def assert_same_tables(first, second):
    for name in TABLES:
        assert (first / name).read_bytes() == (second / name).read_bytes()
    runs = [pd.read_csv(folder / "runs.csv").drop(columns="seconds") for folder in (first, second)]
    pd.testing.assert_frame_equal(*runs, check_exact=True)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_smoke_study_from_the_command_line(tmp_path):
    done = subprocess.run(
        command(SMOKE, "--out", tmp_path, "--jobs", 1), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "12 runs: 0 already stored, 12 run now." in done.stdout
    assert "12/12 runs" in done.stderr
    medians = pd.read_csv(tmp_path / "runs.csv").groupby("algorithm")["hypervolume"].median()
    assert medians["front-tracer"] > medians["nsga2"] > 0
    kinds = sorted(path.stem.rpartition("-")[2] for path in tmp_path.glob("figures/*.png"))
    assert kinds == ["attainment", "box", "box", "difference", "difference", "fronts", "progress"]


def test_a_killed_study_leaves_no_worker_and_resumes(write_study, tmp_path, wait_for, executed):
    hanging, out = tmp_path / "hanging", tmp_path / "out"
    path = write_study(algorithms=troubled("hang", hanging))
    with subprocess.Popen(command(path, "--out", out, "--jobs", 2)) as study:
        try:
            wait_for(lambda: hanging.exists() and len([*out.glob("runs/*.npz")]) == 5)
            workers = psutil.Process(study.pid).children(recursive=True)
        finally:
            study.kill()
    assert int(hanging.read_text()) in [worker.pid for worker in workers]
    wait_for(lambda: all(map(has_ended, workers)))

    wsn.run_study(path, out, figures=False)
    assert [task.seed for task in executed] == [2]
    wsn.run_study(path, tmp_path / "unbroken", figures=False)
    assert_same_tables(out, tmp_path / "unbroken")


def test_a_run_that_kills_its_worker_fails_alone(write_study, tmp_path):
    path = write_study(algorithms=troubled("crash", tmp_path / "never")[:1])
    errors = wsn.run_study(path, tmp_path / "out", jobs=1, figures=False).runs["error"]
    assert errors.tolist() == ["", "Its worker process died (exit status 7).", ""]


def test_a_script_needs_no_main_guard_and_its_own_class_resumes(tmp_path):
    (tmp_path / "script.py").write_text(
        """
import pymoo_wsn as wsn

class Mine(wsn.DeploymentPSO):
    def statistics(self):
        return {**super().statistics(), "answer": ANSWER}

ANSWER = 42
study = {"version": 1, "seeds": 1, "budgets": [{"generations": 2}],
         "problems": [{"source": "relocation"}], "algorithms": [{"class": Mine}]}
result = wsn.run_study(study, "out", figures=False)
print(result.runs["answer"][0], result.notes[0])
"""
    )
    first, second = (
        subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
        for _ in range(2)
    )
    assert first.startswith("42.0") and "0 already stored" in first and first.count("\n") == 1
    assert second.startswith("42.0") and "1 already stored" in second


@pytest.fixture
def scheduler(tmp_path, wait_for):
    """A scheduler on loopback, in a folder that holds none of the user's files."""
    pytest.importorskip("distributed")
    folder = tmp_path / "cluster"
    folder.mkdir()
    about = folder / "scheduler.json"
    with ExitStack() as stack:

        def start(role, *options):
            common = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
            arguments = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *common]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder)}
            process = stack.enter_context(subprocess.Popen(arguments, cwd=folder, env=environment))
            stack.callback(process.kill)
            return process

        head = start("scheduler", "--port", "0", "--scheduler-file", about)
        wait_for(lambda: about.exists() and about.read_text().rstrip().endswith("\n}"))
        address = json.loads(about.read_text())["address"]
        yield address, head, lambda: start("worker", address, "--nthreads", "1", "--no-nanny")


def test_a_cluster_loses_a_worker_and_gives_the_local_tables(
    scheduler, write_study, tmp_path, wait_for, executed
):
    address, head, start_worker = scheduler
    workers = {worker.pid: worker for worker in (start_worker(), start_worker())}
    hanging, folder = tmp_path / "hanging", tmp_path / "user"
    (folder / "nodes.csv").write_text("x,y\n1,1\n2,2\n5,5\n")
    site = 'version = 1\nfield.size = 8\nsensing.radius = 2\nsensors.file = "nodes.csv"\n'
    (folder / "site.toml").write_text(site)
    path = write_study(algorithms=troubled("hang", hanging), problems=[{"source": "site.toml"}])

    def hide_the_users_files(done, total):
        if done == 0:
            folder.rename(tmp_path / "hidden")

    def kill_the_hanging_worker():
        wait_for(hanging.exists)
        workers[int(hanging.read_text())].kill()

    with ThreadPoolExecutor() as threads:
        killer = threads.submit(kill_the_hanging_worker)
        options = {"scheduler": address, "figures": False, "progress": hide_the_users_files}
        result = wsn.run_study(path, tmp_path / "dask", **options)
        killer.result()
    assert result.runs["error"].tolist() == [""] * 6
    assert not executed
    (tmp_path / "hidden").rename(folder)
    wsn.run_study(path, tmp_path / "local", figures=False)
    assert_same_tables(tmp_path / "dask", tmp_path / "local")

    hanging.unlink()
    with ThreadPoolExecutor() as threads:
        threads.submit(lambda: (wait_for(hanging.exists), head.kill()))
        with pytest.raises(ValueError, match="scheduler .* was lost"):
            wsn.run_study(path, tmp_path / "lost", scheduler=address)


def test_a_cluster_with_no_worker_and_then_no_scheduler_gets_a_line_for_each(
    scheduler, write_study, tmp_path
):
    address, head, _ = scheduler
    arguments = command(write_study(), "--out", tmp_path / "out", "--scheduler", address)
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as study:
        deadline = threading.Timer(300, study.kill)
        deadline.start()
        try:
            first = study.stderr.readline()
            head.kill()
            rest = study.stderr.readlines()
            status = study.wait()
        finally:
            deadline.cancel()
            study.kill()
    assert f"{address!r} has no worker" in first
    assert len(rest) == 1 and f"{address!r} was lost" in rest[0], rest
    assert status == 2


def test_an_address_with_no_scheduler_is_refused(write_study, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(ValueError, match="No Dask scheduler answers"):
            wsn.run_study(write_study(), tmp_path / "out", scheduler=address)
