"""The summary of yoon-kim.toml: ``python -m studies.yoon_kim``."""

from pymoo_wsn.study.figures.canvas import files_of
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.tables import markdown, table_files
from studies.refresh import refresh

SHOWN = "r-10-m-tightness-0-8-1500-evaluations-convergence"


def summarize(result: StudyResult) -> dict[str, str | bytes]:
    """The page and one of the figures."""
    means = result.runs.groupby("algorithm", sort=False)[["scored_coverage", "coverage"]].mean()
    means = (100 * means).set_axis(["on the grid (%)", "exact (%)"], axis=1)
    page = [
        "# Coverage on a 1 m grid, with mixed radii\n",
        "Written by `python -m studies.yoon_kim` from `studies/yoon-kim.toml`.\n",
        "The instances follow Yoon and Kim (2013), and their sensor counts are second-hand. This "
        "study is a pattern for your own, and no ranking: the budget is small, and every algorithm "
        "has its default settings. Lloyd's algorithm is a strong rival here, and is left out only "
        "because its runs are slow. [The comparison](../moea-comparison/README.md) includes it.\n",
        table_files(result)["tables/comparison.md"],
        "An optimiser can fit its layout to the grid. These are the means over all runs:\n",
        markdown(means.reset_index()),
        "![Convergence on one instance](convergence.png)\n",
    ]
    return {"README.md": "\n".join(page), "convergence.png": files_of(result.figure(SHOWN))["png"]}


if __name__ == "__main__":
    refresh("yoon-kim", summarize, figures=True)
