"""Runs tasks on a dask.distributed cluster."""

import logging
import pickle
import queue
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from pymoo_wsn.study.execution import execute
from pymoo_wsn.study.task import Record, Task

CONNECT_SECONDS = 10
POLL_SECONDS = 2
ANSWER_SECONDS = 60

# Python prints a warning on standard error unless the caller has set up logging.
_log = logging.getLogger("pymoo_wsn.study")


def run_on_cluster(tasks: Sequence[Task], address: str) -> Generator[tuple[Task, Record]]:
    """Each task with its record, as it ends. The scheduler repeats what a lost worker had."""
    with _connected(address) as client:
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        with _scheduler_needed(address):
            # As bytes, a task is opaque to Dask, which would take a dataclass apart.
            pending = {client.submit(_execute, pickle.dumps(t), pure=False): t for t in tasks}
            for future in pending:
                future.add_done_callback(ended.put)
        while pending:
            with _scheduler_needed(address):
                future = _next_ended(client, ended, address)
                record = _record_of(future)
                future.release()
            yield pending.pop(future), record


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            'A scheduler needs dask.distributed; run pip install ".[dask]" in the pymoo-wsn folder.'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"No Dask scheduler answers at {address!r} ({error}); start `dask scheduler`, and "
            "give the address that it prints."
        ) from None
    # Dask logs a lost connection with errors and tracebacks; the study says it in one line.
    logs = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched", "core")]
    for log in logs:
        log.addFilter(_is_no_error)
    try:
        yield client
    finally:
        with suppress(Exception, CancelledError):
            client.close(timeout=POLL_SECONDS)
        for log in logs:
            log.removeFilter(_is_no_error)


@contextmanager
def _scheduler_needed(address: str) -> Iterator[None]:
    """Dask shows a lost scheduler by many kinds of exception, depending on the moment."""
    try:
        yield
    except Exception as error:
        raise ValueError(
            f"The scheduler at {address!r} was lost ({type(error).__name__}). The finished runs "
            "are stored; start it again and repeat the command."
        ) from None


def _next_ended(client: Any, ended: "queue.SimpleQueue[Any]", address: str) -> Any:
    """Waits for a future, and says so when no worker is there to end one."""
    waiting = False
    while True:
        with suppress(queue.Empty):
            return ended.get(timeout=POLL_SECONDS)
        if client.status != "running":
            raise ConnectionError
        workers = client.sync(client.scheduler.ncores, callback_timeout=ANSWER_SECONDS)
        if not workers and not waiting:
            _log.warning(
                "The scheduler at %r has no worker, so the study waits; start one with "
                "`dask worker %s`.",
                address,
                address,
            )
        waiting = not workers


def _record_of(future: Any) -> Record:
    try:
        return future.result()
    except Exception as error:
        if future.status != "error":
            raise
        return Record.failure(f"{type(error).__name__}: {error}")


def _is_no_error(entry: logging.LogRecord) -> bool:
    return entry.levelno < logging.ERROR and not entry.exc_info


def _execute(task: bytes) -> Record:
    return execute(pickle.loads(task))
