"""Kernels over a population, on several threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numba
import numpy as np

from pymoo_wsn.kernels.basics import Floats

# Waking a thread costs about as much as scoring this many sensors.
_SENSORS_PER_THREAD = 4000


def thread_count() -> int:
    """What `numba.set_num_threads` or NUMBA_NUM_THREADS asks for."""
    try:
        numba.threading_layer()
    except ValueError:  # Asking numba now would start its own pool, which a fork can break.
        return int(numba.config.NUMBA_NUM_THREADS)
    return int(numba.get_num_threads())


def map_rows(score: Callable[[Floats], Floats], rows: Floats, sensors: int) -> Floats:
    """`score(rows)`, shared among threads if that pays. Rows are independent, so the result
    does not depend on the split."""
    shares = min(len(rows), len(rows) * sensors // _SENSORS_PER_THREAD)
    if shares < 2 or (shares := min(shares, thread_count())) < 2:
        return score(rows)
    first, *others = np.array_split(rows, shares)
    pending = [_pool(os.getpid()).submit(score, share) for share in others]
    return np.concatenate([score(first), *(future.result() for future in pending)])


def map_tasks(function: Callable[..., Any], tasks: list[tuple[Any, ...]]) -> list[Any]:
    """`function` of each tuple of arguments, on as many threads as are asked for."""
    workers = min(thread_count(), len(tasks))
    if workers < 2:
        return [function(*task) for task in tasks]
    results, waiting = [None] * len(tasks), iter(range(len(tasks)))

    def work() -> None:
        for index in waiting:
            results[index] = function(*tasks[index])

    pending = [_pool(os.getpid()).submit(work) for _ in range(workers - 1)]
    work()
    for future in pending:
        future.result()
    return results


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process: threads do not survive a fork."""
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, thread_name_prefix="pymoo-wsn")
