"""Jiang, Chen and Yu's (2008) experiments, published beside ours: ``python -m studies.dcc``."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from pymoo.optimize import minimize

from pymoo_wsn import DCC, get_problem
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from studies.refresh import refresh, sections

PUBLISHED = {  # Table 2: coverage in %, and the runs of 30 that cover everything.
    "I": {40: (98.50, 0), 50: (99.44, 0), 60: (99.63, 0), 70: (99.73, 0)},
    "I & D": {40: (99.33, 1), 50: (99.88, 15), 60: (99.98, 25), 70: (99.99, 27)},
}
CURVES = {  # The catalog entry of each panel, and its cycles of mode I before one of mode D.
    "Medium field, 40 squares": ("dcc", 5),
    "Medium field, 40 discs": ("dcc-discs", 5),
    "From the local optimum": ("dcc-local-optimum", 2),
}
CURVE_SEEDS = range(1, 31)
SHOWN_CYCLES = [0, 2, 3, 5, 6, 7, 23, 24, 30]


def means(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and algorithm."""
    runs = runs.assign(
        field=runs["problem"].str.split().str[0],
        sensors=runs["problem.mobile"].fillna(10).astype(int),
        percent=100 * runs["scored_coverage"],
        judged=100 * runs["coverage"],
        full=runs["scored_coverage"] == 1,
    )
    columns = {
        "coverage %": ("percent", "mean"),
        "sd": ("percent", "std"),
        "judged %": ("judged", "mean"),
        "full runs": ("full", "sum"),
        "moved, m": ("movement", "mean"),
        "path, m": ("mean_path_length", "mean"),
        "last move, cycle": ("last_move_cycle", "mean"),
    }
    groups = runs.groupby(["field", "sensors", "algorithm"], sort=False)
    return groups.agg(**columns).round(2).reset_index()


def table_2(table: pd.DataFrame, field: str) -> pd.DataFrame:
    """The rows of `field` with the paper's figures."""
    part = table[table["field"] == field].loc[:, "sensors":"full runs"]
    coverage, full = zip(
        *(PUBLISHED[r.algorithm.split(",")[0]][r.sensors] for r in part.itertuples()), strict=True
    )
    part.insert(2, "coverage %, paper", coverage)
    part.insert(6, "full runs, paper", full)
    return part


def coverage_by_cycle(source: str, algorithm: DCC, seed: int) -> list[float]:
    """Percent covered at the start and after each cycle of one run."""
    percents = []

    def note(running: Any) -> None:
        percents.append(100 * (1 - running.reported.F[0]))

    minimize(get_problem(source, seed=seed), algorithm, seed=seed, callback=note)
    return percents


def curves() -> pd.DataFrame:
    """Mean coverage, with one row per panel and mode, and one column per cycle."""
    rows = {}
    for title, (source, cycles) in CURVES.items():
        for label, modes in (("I", "I"), ("I & D", "I+D")):
            algorithm = DCC(modes, cycles)
            runs = [coverage_by_cycle(source, algorithm, seed) for seed in CURVE_SEEDS]
            rows[title, label] = np.mean(runs, axis=0)
    return pd.DataFrame(rows).T.rename_axis(["problem", "algorithm"])


def draw(by_cycle: pd.DataFrame) -> Figure:
    """A panel for each of `CURVES`."""
    figure = Figure(figsize=(10, 3.2), dpi=110, layout="constrained")
    for ax, title in zip(figure.subplots(1, 3, sharey=True), CURVES, strict=True):
        style.style_axes(ax).set(title=title, xlabel="ecosystem cycle")
        for label, colour in (("I", style.BLUE), ("I & D", style.ORANGE)):
            ax.plot(by_cycle.loc[title, label], color=colour, label=f"mode {label}")
    figure.axes[0].set_ylabel("mean coverage, %")
    figure.axes[0].legend(frameon=False)
    return figure


def summarize(study: StudyResult) -> dict[str, str | bytes]:
    """The files of the summary."""
    table, by_cycle = means(study.runs), curves()
    sizes = table["field"].isin(["small", "medium", "large"]) & ~table["algorithm"].str.contains(
        "&"
    )
    tables = {
        "Table 2, with squares": table_2(table, "medium"),
        "Table 2, with discs": table_2(table, "discs"),
        "Field sizes (Fig. 9), with squares": table[sizes],
        "From the local optimum (Figs. 10 and 11)": table[table["field"] == "trap"].iloc[:, 2:],
        "Coverage % after each cycle (Fig. 7)": by_cycle[SHOWN_CYCLES].round(2).reset_index(),
    }
    text = (
        "# Jiang, Chen and Yu 2008\n\n"
        f"Written by `python -m studies.dcc`. Means of {study.runs['seed'].nunique()} runs, each "
        "from its own random layout, but for the local optimum.\nCoverage, its standard deviation "
        "and the runs that reach 100 % are on cells of 1 m.\nJudged coverage is exact."
        "\nMoved is the mean distance from start to end, and "
        "path the mean distance travelled over all cycles.\n"
    ) + sections(tables)
    return {"tables.md": text, "cycles.png": style.png(draw(by_cycle))}


if __name__ == "__main__":
    refresh("dcc", summarize)
