"""What it takes to write the tables and figures of a study of 1,000 runs."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import pymoo_wsn as wsn
from pymoo_wsn.study.figures.canvas import files_of
from studies.benchmark.timing import fastest

_SHAPE = {"version": 1, "seeds": 25, "budgets": [{"evaluations": 400}]}
_SIZES = list(range(6, 16))
STUDIES: dict[str, dict[str, Any]] = {
    "One objective": {
        "problems": [
            {
                "source": "relocation",
                "parameters": {"objectives": "coverage"},
                "grid": {"mobile": _SIZES},
            }
        ],
        "algorithms": [{"name": name} for name in ("front-tracer", "pso", "cpso", "bvfpso")],
    },
    "Two objectives": {
        "problems": [{"source": "relocation", "grid": {"mobile": _SIZES}}],
        "algorithms": [{"name": "front-tracer", "grid": {"archive_size": [125, 150, 175, 200]}}],
    },
}
# Linux's VmHWM, since the peak in getrusage begins at that of the parent process.
_REPEAT = """
import json, sys, time, pymoo_wsn
pymoo_wsn.run_study(json.loads(sys.argv[1]), sys.argv[2])
print(time.process_time(), open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def table() -> pd.DataFrame:
    return pd.DataFrame(_row(name, _SHAPE | study) for name, study in STUDIES.items())


def _row(name: str, study: dict[str, Any]) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        result = wsn.run_study(study, folder, jobs=1, figures=False)
        assert result.runs["error"].eq("").all()
        seconds, processor_seconds, megabytes = _repeat(study, folder)
        figures = len([*Path(folder).glob("figures/*.pdf")])
    (peer,) = fastest(_plain_plot, rounds=3)
    return {
        "Study": name,
        "Runs": f"{len(result.runs):,}",
        "Points of fronts and curves": f"{len(result.fronts) + len(result.convergence):,}",
        "Figures": str(figures),
        "Seconds": f"{seconds:.1f}",
        "Processor seconds": f"{processor_seconds:.1f}",
        "Peak MB": f"{megabytes:.0f}",
        "Times saving as many plain plots": f"{seconds / (figures * peer):.1f}",
    }


def _repeat(study: dict[str, Any], folder: str) -> tuple[float, float, float]:
    """Seconds, processor seconds and peak megabytes of a new process that finds all runs stored."""
    started = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _REPEAT, json.dumps(study), folder])
    processor_seconds, kibibytes = map(float, printed.split())
    return time.perf_counter() - started, processor_seconds, kibibytes * 1024 / 1e6


def _plain_plot() -> None:
    figure = Figure(figsize=(3.4, 2.4))
    figure.subplots().plot(range(200))
    files_of(figure)
