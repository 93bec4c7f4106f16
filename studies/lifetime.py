"""The summary of lifetime.toml: ``python -m studies.lifetime``."""

import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.tables import markdown
from studies.refresh import refresh

COVERAGES = (0.5, 0.7, 0.9)


def summarize(result: StudyResult) -> dict[str, str | bytes]:
    """The page and its figure."""
    page = [
        "# Coverage against lifetime\n",
        "Written by `python -m studies.lifetime` from `studies/lifetime.toml`.\n",
        "Forty new sensors of radius 10 m stand in a square of 100 m with a sink at its centre. "
        "Each line is the front of one algorithm's median run.\n",
        "![The fronts](fronts.png)\n",
        f"The table has medians over {result.runs['seed'].nunique()} seeds. A run that does not "
        "reach a coverage counts as 0 rounds there.\n",
        markdown(_table(result)),
    ]
    return {"README.md": "\n".join(page), "fronts.png": style.png(_figure(result))}


def _table(result: StudyResult) -> pd.DataFrame:
    table = result.runs.groupby("algorithm", sort=False)[["hypervolume", "evaluations"]].median()
    fronts = result.fronts
    for coverage in COVERAGES:
        rounds = fronts["lifetime"].where(fronts["coverage"] >= coverage, 0)
        best = rounds.groupby([fronts["algorithm"], fronts["seed"]]).max()
        table[f"rounds at {coverage:.0%}"] = best.groupby("algorithm").median().astype(int)
    return table.reset_index()


def _figure(result: StudyResult) -> Figure:
    figure = Figure(figsize=(7, 4.4), dpi=110, facecolor="white", layout="constrained")
    ax, fronts = style.style_axes(figure.subplots()), result.fronts.groupby(["algorithm", "seed"])
    for algorithm, runs in result.runs.groupby("algorithm", sort=False):
        seed = runs.sort_values("hypervolume")["seed"].iloc[len(runs) // 2]
        front = fronts.get_group((algorithm, seed)).sort_values("coverage")
        ax.step(100 * front["coverage"], front["lifetime"], where="pre", label=algorithm)
    ax.set(xlabel="Coverage (%)", ylabel="Lifetime (rounds)", ylim=(0, None))
    ax.legend(frameon=False)
    return figure


if __name__ == "__main__":
    refresh("lifetime", summarize)
