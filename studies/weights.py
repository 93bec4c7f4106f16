"""The summary of weights.toml: ``python -m studies.weights``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.io.results.spreadsheet import csv_text
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.tables import markdown
from studies.refresh import refresh

CONTROL = "FrontTracer"
WEIGHT = "weight.coverage"


def summarize(result: StudyResult) -> dict[str, str | bytes]:
    """The page, the figure and the medians for each weight."""
    runs = result.runs[result.runs["algorithm"] == CONTROL].sort_values("hypervolume")
    seed = runs["seed"].iloc[len(runs) // 2]
    front = result.fronts[(result.fronts["algorithm"] == CONTROL) & (result.fronts["seed"] == seed)]
    front = front.sort_values("movement")
    points = _named(result.weights).round({WEIGHT: 6})
    within = front["movement"].to_numpy() <= points[["movement"]].to_numpy()
    points["front's coverage"] = np.where(within, front["coverage"], 0).max(axis=1)
    points["shortfall"] = 100 * (points["front's coverage"] - points["coverage"])
    columns = ["coverage", "movement", "front's coverage", "shortfall"]
    medians = points.groupby(["algorithm", WEIGHT], sort=False)[columns].median()
    page = [
        "# The weighted algorithms across weights\n",
        "Written by `python -m studies.weights` from `studies/weights.toml`.\n",
        f"A dot is the solution that one weight led to, for each of {len(runs)} seeds on one "
        f"layout of 40 mobile sensors. The line is the front of {CONTROL}'s median run.\n",
        "![Each weight's solution over the front](weights.png)\n",
        "The shortfall is the coverage, in percentage points, that the front adds to a solution "
        "with no more movement. The last two columns count the solutions that raise coverage by "
        "a point or more. `weights.csv` has the medians for each weight.\n",
        markdown(_table(result, points)),
    ]
    return {
        "README.md": "\n".join(page),
        "weights.png": style.png(_figure(front, points)),
        "weights.csv": csv_text(medians.round(4).reset_index()),
    }


def _named(table: pd.DataFrame) -> pd.DataFrame:
    """Calls "weight-sweep algorithm=pso" PSO."""
    names = table["algorithm"].str.replace(r".*=(.*)", lambda found: found[1].upper(), regex=True)
    return table.assign(algorithm=names)


def _table(result: StudyResult, points: pd.DataFrame) -> pd.DataFrame:
    runs = _named(result.runs)
    points = points[points["coverage"] >= runs["start_coverage"].iloc[0] + 0.01]
    table = runs.groupby("algorithm", sort=False)[["hypervolume", "evaluations"]].median()
    best = _named(result.fronts).groupby(["algorithm", "seed"])["coverage"].max()
    table["best coverage"] = best.groupby("algorithm").median()
    table["shortfall"] = points.groupby("algorithm")["shortfall"].median().round(1)
    table = table.add_prefix("median ")
    beyond = points["shortfall"].lt(-1e-9).groupby(points["algorithm"])
    table["solutions above the front"] = beyond.agg(lambda own: f"{own.sum()} of {len(own)}")
    return table.reset_index()


def _figure(front: pd.DataFrame, points: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9.5, 5.6), dpi=110, facecolor="white", layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True).ravel()
    for ax, (algorithm, own) in zip(panels, points.groupby("algorithm", sort=False), strict=True):
        ax.plot(front["movement"], 100 * front["coverage"], color=style.ORANGE, label=CONTROL)
        dots = ax.scatter(own["movement"], 100 * own["coverage"], c=own[WEIGHT], s=18, zorder=3)
        style.style_axes(ax).set_title(algorithm, fontsize=10, color=style.INK)
    panels[0].legend(loc="lower right", frameon=False, fontsize=9)
    figure.colorbar(dots, ax=panels, label="Weight of coverage", aspect=40)
    figure.supxlabel("RMS move (m)", fontsize=10, color=style.INK)
    figure.supylabel("Coverage (%)", fontsize=10, color=style.INK)
    return figure


if __name__ == "__main__":
    refresh("weights", summarize, figures=True)
