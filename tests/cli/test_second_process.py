"""The second process saves time, changes no result, and never outlives the command."""

import os
import signal
import subprocess
import sys
import time

import pytest

import pymoo_wsn as wsn
from pymoo_wsn.cli import second_jobs, second_process
from pymoo_wsn.cli.second_process import SecondProcess
from pymoo_wsn.kernels import lbfgs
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


def test_what_is_compiled_ahead_is_what_a_run_calls(monkeypatch):
    import numba

    advance, types = lbfgs.advance, set()

    def recorded(*given):
        types.add(tuple(map(numba.typeof, given)))
        return advance(*given)

    monkeypatch.setattr(lbfgs, "advance", recorded)
    second_jobs.compile_ahead(wsn.load_site("orchard"), descends=True)
    ahead = types.copy()
    types.clear()
    wsn.optimize_site("orchard", evaluations=50, seed=1)
    assert types == ahead != set()
