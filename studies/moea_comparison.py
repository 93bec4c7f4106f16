"""The summary of moea-comparison.toml: ``python -m studies.moea_comparison``."""

import platform
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.report import style
from pymoo_wsn.study.local import core_count
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.statistics import ALL_PROBLEMS
from pymoo_wsn.study.tables import markdown
from studies.refresh import refresh

CONTROL = "FrontTracer"
PROBLEMS = {"relocation": "two objectives", "three-objectives": "three objectives"}
COLOURS = (style.BLUE, style.ORANGE)


def summarize(result: StudyResult) -> dict[str, str | bytes]:
    """The page, the figure and the figures behind them."""
    seeds = result.runs["seed"].nunique()
    page = [
        "# FrontTracer, the papers' algorithms and pymoo's MOEAs\n",
        f"Written by `python -m studies.moea_comparison` from `studies/moea-comparison.toml`, on "
        f"{_processor()} ({core_count()} cores, one for each run).\n",
        f"Each of {seeds} seeds is another random layout of 40 mobile sensors. The objectives are "
        "coverage and movement, then energy as well. A cell is the median hypervolume and, in "
        f"brackets, the layouts on which {CONTROL}'s is higher. A dagger marks a difference from "
        f"{CONTROL} that is not significant (signed-rank test, Holm's correction, 5 %). The mean "
        "rank is over both problems.\n",
        "![Hypervolume of each algorithm](hypervolume.png)\n",
    ]
    for budget in result.runs["budget"].unique():
        page += [f"## {_title(budget)}\n", markdown(_table(result, budget))]
    return {
        "README.md": "\n".join(page),
        "hypervolume.png": style.png(_figure(result)),
        "summary.csv": csv_text(result.summary.round(4)),
    }


def _table(result: StudyResult, budget: str) -> pd.DataFrame:
    summary, tests, ranks = (
        table[(table["budget"] == budget) & (table["measure"] == "hypervolume")]
        for table in (result.summary, result.tests, result.ranks)
    )
    runs = result.runs[result.runs["budget"] == budget]
    table = ranks[ranks["problem"] == ALL_PROBLEMS].set_index("algorithm")[["mean_rank"]].round(1)
    for problem, name in PROBLEMS.items():
        medians = summary[summary["problem"] == problem].set_index("algorithm")["median"]
        better = tests[tests["problem"] == problem].set_index("against")["better"]
        by_seed = runs[runs["problem"] == problem].pivot(
            index="seed", columns="algorithm", values="hypervolume"
        )
        wins = by_seed.lt(by_seed[CONTROL], axis=0).sum()
        table[name] = [
            f"{medians[a]:.3f}"
            + ("" if a == CONTROL else f" ({wins[a]}){'' if better[a] else '†'}")
            for a in table.index
        ]
    spent = runs.groupby("algorithm")[["evaluations", "seconds"]].median()
    table["median evaluations"] = spent["evaluations"].round().astype(int)
    table["median seconds"] = spent["seconds"].round(2)
    return table.rename(columns={"mean_rank": "mean rank"}).reset_index()


def _figure(result: StudyResult) -> Figure:
    summary = result.summary[result.summary["measure"] == "hypervolume"]
    order = summary.groupby("algorithm")["median"].mean().sort_values().index
    budgets = summary["budget"].unique()
    figure = Figure(figsize=(9, 5.4), dpi=110, facecolor="white", layout="constrained")
    panels = figure.subplots(1, len(PROBLEMS), sharey=True)
    for ax, (problem, name) in zip(panels, PROBLEMS.items(), strict=True):
        for budget, shift, colour in zip(budgets, (0.2, -0.2), COLOURS, strict=True):
            rows = summary[(summary["problem"] == problem) & (summary["budget"] == budget)]
            median, low, high = (
                rows.set_index("algorithm").loc[order, ["median", "q1", "q3"]].T.values
            )
            ax.barh(
                [row + shift for row in range(len(order))],
                median,
                height=0.38,
                color=colour,
                xerr=(median - low, high - median),
                error_kw={"elinewidth": 0.8, "ecolor": style.INK},
                label=_title(budget),
            )
        style.style_axes(ax).set(xlabel="Hypervolume (median and quartiles)")
        ax.set_title(name.capitalize(), fontsize=11, color=style.INK)
        ax.set_yticks(range(len(order)), order, color=style.INK)
        ax.grid(False, axis="y")
        ax.margins(y=0.01)
    panels[-1].legend(loc="lower right", frameon=False, fontsize=9)
    return figure


def _title(budget: str) -> str:
    amount, unit = budget.split()
    return f"Equal time, {amount} s" if unit == "seconds" else f"Equal {unit}, {int(amount):,}"


def _processor() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()


if __name__ == "__main__":
    refresh("moea-comparison", summarize, figures=True)
