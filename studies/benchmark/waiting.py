"""How long a user waits: for the command line, and for a paper's algorithm."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from studies.benchmark.timing import fastest

_PAPER_RUNS: dict[str, list[str]] = {
    "vfcpso-20": ["vf", "pso", "vfpso", "cpso", "vfcpso"],
    "dpsosa-k3": ["dpsosa"],
    "bvfpso": ["bvfpso", "fred", "kiani-ga", "kiani-pso", "kiani-vfa", "lloyd"],
    "kcoverage": ["kpso", "kvfpso", "kvfpso-la", "improved-kvfpso-la"],
    "dcc": ["dcc", "ccea"],
}


def start_up_table() -> pd.DataFrame:
    compileall.compile_dir(Path(wsn.__file__).parent, quiet=1)  # As pip does when it installs.
    with tempfile.TemporaryDirectory() as folder:

        def run(*arguments: str) -> Any:
            environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
            command = [sys.executable, *arguments]
            return subprocess.run(command, env=environment, check=True, capture_output=True)

        def optimize() -> Any:
            flags = ["--seed", "1", "--force", "--out", f"{folder}/result"]
            return run("-m", "pymoo_wsn", "optimize", "orchard", *flags)

        firsts = []
        for _ in range(3):
            shutil.rmtree(f"{folder}/kernels", ignore_errors=True)
            started = time.perf_counter()
            optimize()
            firsts.append(time.perf_counter() - started)
        peer, help_, again = fastest(
            lambda: run("-c", "import pymoo.algorithms.moo.nsga2, pymoo.optimize"),
            lambda: run("-m", "pymoo_wsn", "--help"),
            optimize,
            rounds=3,
        )
    rows = [
        ("`pymoo-wsn --help`", help_),
        ("`optimize orchard`: 40 sensors, pictures and page", again),
        ("the same on the first start, which compiles", min(firsts)),
    ]
    return pd.DataFrame(
        {
            "Command": command,
            "Seconds": f"{seconds:.2f}",
            "Times importing pymoo's NSGA-II": f"{seconds / peer:.1f}",
        }
        for command, seconds in rows
    )


def paper_table() -> pd.DataFrame:
    return pd.DataFrame(
        _paper_row(name, source) for source, names in _PAPER_RUNS.items() for name in names
    )


def _paper_row(name: str, source: str) -> dict[str, str]:
    problem, results = wsn.get_problem(source), []
    ours, peer = fastest(
        lambda: results.append(minimize(problem, wsn.get_algorithm(name), seed=1)),
        lambda: minimize(problem, wsn.get_algorithm("ga"), ("n_eval", 2000), seed=1),
        rounds=2,
    )
    evaluations = results[-1].algorithm.evaluator.n_eval
    return {
        "Algorithm": f"`{name}`",
        "Problem": f"`{source}`",
        "Evaluations": f"{evaluations:,}",
        "Seconds": f"{ours:.2f}",
        "Evaluations a second, against pymoo's GA": f"{evaluations / ours / (2000 / peer):.1f} x",
    }
