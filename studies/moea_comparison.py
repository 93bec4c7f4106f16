"""The summary of moea-comparison.toml: ``python -m studies.moea_comparison``.

With ``--seconds S`` every run has that much wall time in place of its evaluations, and the summary
goes to summary/moea-comparison-time/. Keep the machine idle for that.
"""

import argparse
import tomllib

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from studies.refresh import HERE, refresh, run, sections, write_summary

CONTROL = "FrontTracer"
PROBLEMS = {"relocation": "Two objectives", "three-objectives": "Three objectives"}
OBJECTIVES = {"coverage": -1, "movement": 1, "energy": 1}  # The sign makes each one a cost.


def summarize(result: StudyResult) -> dict[str, str | bytes]:
    """The page, the figure and the figures behind them."""
    amount, unit = result.runs["budget"].iloc[0].split()
    page = (
        "# FrontTracer and its rivals\n\n"
        "Written by `python -m studies.moea_comparison` from `studies/moea-comparison.toml`.\n\n"
        f"Each of {result.runs['seed'].nunique()} seeds is another random layout of 40 mobile "
        "sensors. The objectives are coverage and movement, and then energy as well. Every run may "
        f"spend {float(amount):,g} {unit}. Each rival has the setting that did best for its "
        f"problem [on other layouts](../tuning/README.md), and {CONTROL} has its defaults. One of "
        f"{CONTROL}'s evaluations includes a gradient, which no rival uses.\n\n"
        "![Hypervolume of each algorithm](hypervolume.png)\n\n"
        f"A dagger marks a hypervolume that does not differ significantly from {CONTROL}'s "
        "(signed-rank test, Holm's correction, 5 %). The last three columns show where a rival "
        "wins: the layouts on which it has the higher hypervolume, the layouts on which its front "
        f"reaches more coverage, and the median share of its points that {CONTROL}'s front does "
        "not dominate or equal.\n"
    ) + sections({title: _table(result, problem) for problem, title in PROBLEMS.items()})
    return {
        "README.md": page,
        "hypervolume.png": style.png(_figure(result)),
        "summary.csv": csv_text(result.summary.round(4)),
    }


def _table(result: StudyResult, problem: str) -> pd.DataFrame:
    runs, fronts, tests = (
        table[table["problem"] == problem] for table in (result.runs, result.fronts, result.tests)
    )
    volumes = runs.pivot(index="seed", columns="algorithm", values="hypervolume")
    most = fronts.pivot_table("coverage", "seed", "algorithm", "max")
    better = tests[tests["measure"] == "hypervolume"].set_index("against")["better"]
    rows = []
    for label, median in volumes.median().sort_values(ascending=False).items():
        row = {
            "algorithm": _name(label),
            "median hypervolume": f"{median:.3f}{'' if better.get(label, CONTROL) else '†'}",
            "median best coverage": f"{most[label].median():.3f}",
            "median evaluations": round(runs[runs["algorithm"] == label]["evaluations"].median()),
        }
        if label != CONTROL:
            row["wins in hypervolume"] = (volumes[label] > volumes[CONTROL]).sum()
            row["wins in coverage"] = (most[label] > most[CONTROL]).sum()
            row["points not dominated (%)"] = round(100 * _undominated_share(fronts, label))
        rows.append(row)
    return pd.DataFrame(rows)


def _undominated_share(fronts: pd.DataFrame, label: str) -> float:
    shares = []
    for _, layout in fronts.groupby("seed"):
        costs = (layout[list(OBJECTIVES)] * OBJECTIVES).dropna(axis=1).to_numpy()
        rival, control = (costs[layout["algorithm"] == name] for name in (label, CONTROL))
        shares.append(1 - (control <= rival[:, None]).all(axis=2).any(axis=1).mean())
    return float(np.median(shares))


def _figure(result: StudyResult) -> Figure:
    summary = result.summary[result.summary["measure"] == "hypervolume"]
    figure = Figure(figsize=(9, 5.4), dpi=110, facecolor="white", layout="constrained")
    for ax, (problem, title) in zip(figure.subplots(1, 2), PROBLEMS.items(), strict=True):
        rows = summary[summary["problem"] == problem].sort_values("median")
        median, low, high = rows[["median", "q1", "q3"]].T.values
        ax.barh(
            rows["algorithm"].map(_name),
            median,
            color=np.where(rows["algorithm"] == CONTROL, style.ORANGE, style.BLUE),
            xerr=(median - low, high - median),
            error_kw={"elinewidth": 0.8, "ecolor": style.INK},
        )
        style.style_axes(ax).set(xlabel="Hypervolume (median and quartiles)")
        ax.set_title(title, fontsize=11, color=style.INK)
        ax.tick_params(axis="y", labelcolor=style.INK)
        ax.grid(False, axis="y")
        ax.margins(y=0.01)
    return figure


def _name(label: str) -> str:
    """Without the number of objectives, which keeps the study's labels apart."""
    return label.partition(" (")[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float)
    if (seconds := parser.parse_args().seconds) is None:
        refresh("moea-comparison", summarize)
        return
    study = tomllib.loads((HERE / "moea-comparison.toml").read_text(encoding="utf-8"))
    result = run("moea-comparison-time", study=study | {"budgets": [{"seconds": seconds}]})
    write_summary("moea-comparison-time", summarize(result))


if __name__ == "__main__":
    main()
