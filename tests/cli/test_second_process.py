"""The second process saves time, changes no result, and never outlives the command."""

import gc
import os
import signal
import subprocess
import sys
import time

import pytest

import pymoo_wsn as wsn
from pymoo_wsn.cli import second_process
from pymoo_wsn.cli.second_process import SecondProcess
from pymoo_wsn.report import folder

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends signals")
PARENT = """
import sys
from pymoo_wsn.cli.second_process import SecondProcess
second = SecondProcess("os")
second.submit("getpid").result()
try:
    print(second.process.pid, flush=True)
    sys.stdin.read()
except KeyboardInterrupt:
    print(second.submit("getpid").result(), flush=True)
"""
MEETING = """
import os, time
def note(log, name, after):
    first = name == "a"
    while not first and f"{after}@" not in log.read_text():
        time.sleep(0.01)
    with log.open("a") as file:
        print(f"{name}@{os.getpid()}", file=file)
    while first and f"{after}@" not in log.read_text():
        time.sleep(0.01)
"""
SIGNATURES = """
import pymoo_wsn as wsn
from pymoo_wsn.cli import second_jobs as jobs
from pymoo_wsn.kernels.cache import _CheckedFiles as files
from pymoo_wsn.planning.assessment import assess_result
load = files.load
files.load = lambda self, key: print("kernel", self.name, key[0]) or load(self, key)
site = wsn.load_site("orchard")
{}
"""


def test_a_job_that_fails_answers_none_and_the_next_one_runs():
    second = SecondProcess("math")
    assert second.submit("sqrt", -1).result() is None
    assert second.submit("sqrt", lambda: "cannot be pickled").result() is None
    assert second.submit("sqrt", 9).result() == 3
    second.process.kill()
    assert second.submit("sqrt", 9).result() is None
    second.close()


def test_closing_does_not_wait_for_a_long_job():
    second = SecondProcess("time")
    answer = second.submit("sleep", 3600)
    second.close()
    assert answer.result() is None
    assert second.process.returncode is not None


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_it_outlasts_ctrl_c_but_not_its_parent(name):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + PARENT
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True, **pipes) as first:
        pid = first.stdout.readline().strip()
        os.killpg(first.pid, getattr(signal, name))
        assert first.stdout.read().strip() == (pid if name == "SIGINT" else "")
    for _ in range(300):
        if not is_alive(int(pid)):
            return
        time.sleep(0.1)
    pytest.fail("The second process is still there.")


def is_alive(pid):
    try:
        os.kill(pid, 0)
        if sys.platform != "linux":
            return True
        with open(f"/proc/{pid}/stat") as status:  # Nobody may be there to collect its status.
            return status.read().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def test_it_draws_the_same_files_and_they_are_drawn_here_if_it_dies(tmp_path, monkeypatch):
    result, drawn_here = wsn.optimize_site("orchard", evaluations=50, seed=1), []
    expected = folder.drawings(result)
    monkeypatch.setattr(folder, "drawings", lambda result: drawn_here.append(1) or expected)
    monkeypatch.setattr(second_process, "_running", second := SecondProcess())
    for times_here, out in enumerate([tmp_path / "there", tmp_path / "here"]):
        with second_process.drawing(result):
            result.save(out)
        second.process.kill()
        assert len(drawn_here) == times_here
        for name, content in expected.items():
            assert (out / name).read_bytes() == (content.encode() if "html" in name else content)
    second.close()


def test_shared_jobs_are_done_from_both_ends_and_each_only_once(tmp_path, monkeypatch):
    (tmp_path / "meeting_jobs.py").write_text(MEETING)
    monkeypatch.syspath_prepend(tmp_path)
    second, log = SecondProcess("meeting_jobs"), tmp_path / "log"
    log.touch()
    for name, after in ["ab", "bc", "ca"]:  # The first job lasts until the others are done.
        second.share("note", log, name, after)
    assert second.is_behind
    second.catch_up()
    assert not second.is_behind
    second.close()
    there, here = second.process.pid, os.getpid()
    assert log.read_text().split() == [f"a@{there}", f"c@{here}", f"b@{here}"]


def test_a_shared_job_done_here_can_neither_fail_the_run_nor_change_its_arguments():
    second, numbers = SecondProcess("operator"), [1]
    second.submit("call", time.sleep, 3600)
    second.share("iadd", numbers, [2])
    second.share("truediv", 1, 0)
    second.catch_up()
    second.close()
    assert numbers == [1]


def test_garbage_is_collected_during_the_search_and_after_a_refusal(monkeypatch):
    monkeypatch.setattr(second_process, "_has_two_cores", lambda: True)
    with second_process.beside(["optimize"]):
        second_process.share_compiling(wsn.load_site("orchard"))
        gc.unfreeze()
        assert gc.isenabled()
    with pytest.raises(ValueError, match="nowhere"), second_process.beside(["optimize"]):
        wsn.load_site("nowhere")
    assert gc.isenabled()


@pytest.mark.parametrize("algorithm", ["front-tracer", "nsga2"])
def test_what_is_compiled_ahead_is_what_a_run_calls(algorithm, tmp_path):
    def signatures(code):
        command = [sys.executable, "-c", SIGNATURES.format(code)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return {line for line in done.stdout.splitlines() if line.startswith("kernel")}

    descends = algorithm == "front-tracer"
    ahead = signatures(
        f"for job in [*jobs.before_search(site, {descends}), 'report']: getattr(jobs, job)(site)"
    )
    run = f"result = wsn.optimize_site(site, algorithm={algorithm!r}, evaluations=3000, seed=1)"
    assert signatures(f"{run}; assess_result(result); result.save('out')") == ahead != set()
