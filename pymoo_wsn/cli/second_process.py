"""A second process for `optimize`, which uses the core that a search leaves idle.

It only saves time. Whatever goes wrong with it, the command does the same work itself.
"""

import gc
import importlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

_JOBS = "pymoo_wsn.cli.second_jobs"
_MOST_NUMBERS = 2_000_000  # in a result; a copy of more would cost too much memory

_running: "SecondProcess | None" = None


class SecondProcess:
    """Runs the functions of a module in turn. It ends when this process does, however that is."""

    def __init__(self, module: str = _JOBS) -> None:
        # Ctrl-C goes to a whole group of processes, and is meant for this one alone.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, module],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            **apart,
        )
        self._jobs: queue.SimpleQueue[tuple[bytes, Future[Any]] | None] = queue.SimpleQueue()
        self._module = module
        self._shared: list[tuple[tuple[Any, ...], Future[Any]]] = []
        self._courier = threading.Thread(target=self._carry, daemon=True)
        self._courier.start()

    @property
    def is_behind(self) -> bool:
        """Whether a shared job is still to be done."""
        return not all(answer.done() for _, answer in self._shared)

    def submit(self, function: str, *arguments: Any) -> Future[Any]:
        """What the function returns, or None if anything fails."""
        answer: Future[Any] = Future()
        try:
            self._jobs.put((_packed(function, *arguments), answer))
        except Exception:  # Pickling can raise anything.
            answer.set_result(None)
        return answer

    def share(self, function: str, *arguments: Any) -> None:
        """Submit a job that `catch_up` may do here instead."""
        self._shared.append(((function, *arguments), self.submit(function, *arguments)))

    def catch_up(self) -> None:
        """Do shared jobs here, from the last one back, until the two processes meet."""
        while self._shared:
            job, answer = self._shared.pop()
            if answer.cancel():
                _answer(self._module, _packed(*job))  # On a copy, so that it can change nothing.
            else:
                answer.result()

    def close(self) -> None:
        self.process.kill()
        self._jobs.put(None)
        self._courier.join()
        with suppress(OSError), self.process:  # This closes the pipes, and waits.
            pass

    def _carry(self) -> None:
        there, back = self.process.stdin, self.process.stdout
        assert there and back
        for job, answer in iter(self._jobs.get, None):
            if not answer.set_running_or_notify_cancel():
                continue
            try:
                pickle.dump(job, there)
                there.flush()
                answer.set_result(pickle.load(back))
            except Exception:
                self.process.kill()  # The pipes may be out of step now.
                answer.set_result(None)


@contextmanager
def beside(arguments: list[str]) -> Iterator[None]:
    """Keep a second process, if the command with these `arguments` gains by one."""
    global _running
    if arguments[:1] == ["optimize"] and not {"-h", "--help"} & {*arguments} and _has_two_cores():
        with suppress(OSError, RuntimeError):
            _running = SecondProcess()
            _running.submit("load")
            gc.disable()  # Importing and compiling leave little garbage among very many objects.
    try:
        yield
    finally:
        second, _running = _running, None
        if second:
            gc.enable()
            second.close()


def compile_ahead(site: Any, descends: bool) -> None:
    """Once a kernel has to be compiled here, have the others that the run needs compiled there."""
    if second := _running:
        from pymoo_wsn.cli import second_jobs
        from pymoo_wsn.kernels.jit import on_compile

        def start() -> None:
            for job in second_jobs.before_search(site, descends):
                second.share(job, site)
            second.submit("report", site)

        on_compile(start)


def share_compiling(site: Any) -> None:
    """On a first start, compile here what the second process has not come to yet."""
    if _running:
        from pymoo_wsn.cli import second_jobs

        second_jobs.set_up(site)
        _running.catch_up()
        gc.freeze()  # What is loaded by now stays, and the search has garbage to collect.
        gc.enable()


@contextmanager
def drawing(result: Any) -> Iterator[None]:
    """Have the pictures and the page of `result` made there, for a `save` within this block."""
    if _running is None or _running.is_behind or result.X.size > _MOST_NUMBERS:
        yield
        return
    from pymoo_wsn.report.folder import drawn_elsewhere

    with drawn_elsewhere(_running.submit("draw", result).result):
        yield


def _has_two_cores() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) > 1 and os.environ.get("NUMBA_NUM_THREADS") != "1"


def _packed(function: str, *arguments: Any) -> bytes:
    return pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)


def _answer(module: str, job: bytes) -> bytes:
    """What a job returns, or None if it fails, as a pickle."""
    try:
        function, arguments = pickle.loads(job)
        return pickle.dumps(getattr(importlib.import_module(module), function)(*arguments))
    except Exception:
        return pickle.dumps(None)


def _serve(module: str) -> None:
    gc.disable()  # These few jobs leave little garbage among very many objects.
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    back = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the answers.

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:  # The pipe closes when the first process ends, even if that is killed.
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        back.write(_answer(module, jobs.get()))
        back.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
