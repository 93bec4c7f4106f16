"""Wang, Wang and Ma's (2007) experiments, published beside ours: ``python -m studies.vfcpso``."""

import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from studies.refresh import refresh, run, sections

PUBLISHED = pd.DataFrame(  # Table 1
    {"coverage %, paper": [77.51, 90.17, 92.57, 96.36], "sd, paper": [7.76, 2.45, 1.13, 0.54]},
    index=["VF", "PSO", "VFPSO", "VFCPSO"],
)
COLOURS = (style.GOLD, style.BLUE, style.GREEN, style.ORANGE)


def means(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and algorithm."""
    shares = ["start_coverage", "coverage", "scored_coverage"]
    columns = {
        "layouts": ("seed", "count"),
        "start %": ("start_coverage", "mean"),
        "coverage %": ("coverage", "mean"),
        "sd": ("coverage", "std"),
        "best %": ("coverage", "max"),
        "as scored %": ("scored_coverage", "mean"),
        "evaluations": ("evaluations", "mean"),
    }
    percents = runs.assign(**{name: 100 * runs[name] for name in shares})
    table = percents.groupby(["problem", "algorithm"], sort=False).agg(**columns).round(2)
    return table.astype({"evaluations": int}).reset_index()


def table_1(runs: pd.DataFrame) -> pd.DataFrame:
    table = means(runs).drop(columns="problem")
    table = table.join(PUBLISHED, on=table["algorithm"].str.split(",").str[0])
    table = table.drop(columns="key_0", errors="ignore")
    return table[["algorithm", *PUBLISHED.columns, *table.columns[1:-2]]]


def lead_of_vfpso(runs: pd.DataFrame) -> pd.DataFrame:
    """VFPSO against PSO, layout by layout, under each reading of the random factors."""
    percents = 100 * runs.pivot(index="seed", columns="algorithm", values="coverage")
    rows = []
    for draw, suffix in (("particle", ""), ("coordinate", ", draw per coordinate")):
        lead = percents[f"VFPSO{suffix}"] - percents[f"PSO{suffix}"]
        rows.append(
            {
                "one draw per": draw,
                "mean lead, points": round(lead.mean(), 2),
                "standard error": round(lead.sem(), 2),
                "layouts won": f"{(lead > 0).sum()} of {len(lead)}",
            }
        )
    return pd.DataFrame(rows)


def by_size(runs: pd.DataFrame) -> pd.DataFrame:
    """Mean coverage, a row for each number of mobile sensors."""
    table = means(runs)
    table["mobile sensors"] = table["problem"].str.removeprefix("vfcpso-").astype(int)
    wide = table.pivot(index="mobile sensors", columns="algorithm", values="coverage %")
    start = table.groupby("mobile sensors")["start %"].first().rename("start")
    return pd.concat([start, wide[PUBLISHED.index]], axis=1)


def draw(runs: pd.DataFrame, sizes: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    left, right = map(style.style_axes, figure.subplots(1, 2, sharey=True))
    names = list(PUBLISHED.index)
    for place, (name, colour) in enumerate(zip(names, COLOURS, strict=True)):
        ours = 100 * runs.loc[runs["algorithm"] == name, "coverage"]
        left.plot([place] * len(ours), ours, "_", color=colour, alpha=0.4, markersize=22)
        right.plot(sizes[name], "-o", color=colour, markersize=4, label=name)
    left.plot(PUBLISHED["coverage %, paper"].to_numpy(), "D", color=style.INK, label="paper's mean")
    left.set_xticks(range(len(names)), names)
    left.set(title="Table 1: one dash per layout", ylabel="exact coverage, %", xlim=(-0.5, 3.5))
    left.legend(loc="lower right")
    right.set(title="Network sizes", xlabel="mobile sensors")
    right.legend(frameon=False, loc="upper center", ncols=4, columnspacing=1)
    return figure


def summarize(study: StudyResult) -> dict[str, str | bytes]:
    """The files of the summary."""
    runs, size_runs = study.runs, run("vfcpso-sizes").runs
    sizes, layouts = by_size(size_runs), size_runs["seed"].nunique()
    tables = {
        "Table 1, on discs": table_1(runs),
        "The lead of VFPSO over PSO": lead_of_vfpso(runs),
        f"Network sizes (Fig. 7b), on discs: coverage %, {layouts} layouts": sizes.reset_index(),
        "Other models, rasters and mechanisms": means(run("vfcpso-variants").runs),
    }
    text = (
        "# Wang, Wang and Ma 2007\n\n"
        "Written by `python -m studies.vfcpso`. Means over random layouts, with one run on each. "
        "Start is what the\nstationary sensors cover. Coverage is exact for discs, and on a fine "
        'raster for the probabilistic\nmodel; "as scored" is on the raster that the '
        "algorithm saw.\n"
    ) + sections(tables)
    return {"tables.md": text, "coverage.png": style.png(draw(runs, sizes))}


if __name__ == "__main__":
    refresh("vfcpso", summarize)
