"""The DPSOSA paper's (2007) experiments, published beside ours: ``python -m studies.dpsosa``."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn import Scenario, get_problem, track_target
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.terms.measures import measure
from studies.refresh import refresh, sections

FULL, BASELINE = "DPSOSA sa_num=9", "coverage only"
PUBLISHED_START = {1: 98.00, 2: 91.45, 3: 83.17, 4: 70.80, 5: 54.03, 6: 37.25}  # Table 2
PUBLISHED_E0 = 72.6  # microjoules a bit
PUBLISHED_ENERGY = {("dpsosa-k3", "PSO"): 58.3, ("dpsosa-k3", FULL): 55.7}
PUBLISHED_SAVING = {FULL: 4.68}
START_SEEDS = range(1, 101)
WALK_SEEDS = range(1, 21)
TRACKED = {FULL: style.ORANGE, "PSO": style.BLUE, "PSO, 24,000 evaluations": style.GREEN}


def table_2() -> pd.DataFrame:
    """What the stationary sensors cover, and E0."""
    rows = []
    for seed in START_SEEDS:
        problem = get_problem("dpsosa-k3", seed=seed)
        site, row = problem.scenario, {}
        for k in PUBLISHED_START:
            fixed = Scenario(site.field, site.sensing, site.stationary, k=k)
            table = measure(fixed, np.empty((1, 0)), grid=problem.grid, exact=False)
            row[f"{k}-covered, %"] = 100 * table["coverage"][0]
        rows.append({**row, "E0, µJ/bit": 1e6 * problem.scales["energy"]})
    ours = pd.DataFrame(rows).agg(["mean", "std", "min", "max"]).T.rename(columns={"std": "sd"})
    ours.insert(0, "paper", [*PUBLISHED_START.values(), PUBLISHED_E0])
    return ours.round(2).reset_index(names="quantity")


def with_ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """`runs` with E / E0, and whether every algorithm met the demand on that layout."""
    seeds = runs["seed"].unique().tolist()
    bounds = {seed: get_problem("dpsosa-k3", seed=seed).scales["energy"] for seed in seeds}
    return runs.assign(
        ratio=runs["energy"] / runs["seed"].map(bounds),
        met=runs["scored_coverage"] >= 0.95,
        compared=lambda t: t.groupby(["problem", "seed"])["met"].transform("all"),
    )


def energies(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and algorithm."""
    rows = []
    for (problem, algorithm), own in runs.groupby(["problem", "algorithm"], sort=False):
        compared = own[own["compared"]]
        rows.append(
            {
                "problem": problem,
                "algorithm": algorithm,
                "met 95 %": f"{own['met'].sum()} of {len(own)}",
                "compared": len(compared),
                "E / E0, paper": PUBLISHED_ENERGY.get((problem, algorithm), np.nan) / PUBLISHED_E0,
                "E / E0": compared["ratio"].mean(),
                "sd": compared["ratio"].std(),
                "lowest": compared["ratio"].min(),
                "E, µJ/bit": round(1e6 * compared["energy"].mean(), 1),
                "coverage": compared["scored_coverage"].mean(),
                "exact coverage": compared["coverage"].mean(),
                "evaluations": round(own["evaluations"].mean()),
            }
        )
    return pd.DataFrame(rows).round(4)


def tracks(study: StudyResult, runs: pd.DataFrame) -> pd.DataFrame:
    """Joules spent so far: a row for each algorithm, layout and walk, and one column per time."""
    rows = {}
    wanted = (runs["problem"] == "dpsosa-k3") & runs["algorithm"].isin([*TRACKED, BASELINE])
    for run in runs[wanted & runs["compared"]].itertuples():
        scenario, x = get_problem(run.problem, seed=run.seed).scenario, study.reported(run.Index)
        for walk in WALK_SEEDS:
            track = track_target(scenario, x, seed=1000 * run.seed + walk)
            rows[run.algorithm, run.seed, walk] = track.set_index("time")["energy"]
    return pd.DataFrame(rows).T.rename_axis(["algorithm", "layout", "walk"])


def savings(spent: pd.DataFrame) -> pd.DataFrame:
    totals = spent.iloc[:, -1].unstack("algorithm")
    rows = []
    for name in (BASELINE, *TRACKED):
        saved = 100 * (1 - totals[name] / totals[BASELINE])
        rows.append(
            {
                "deployment": name,
                "energy, J": totals[name].mean(),
                "saved %, paper": PUBLISHED_SAVING.get(name),
                "saved %": saved.mean(),
                "sd over layouts and walks": saved.std(),
            }
        )
    return pd.DataFrame(rows).round(2)


def draw(runs: pd.DataFrame, spent: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.4), dpi=110, layout="constrained")
    left, right = map(style.style_axes, figure.subplots(1, 2))
    compared = runs[runs["compared"]]
    chains = compared["algorithm.sa_num"].mask(compared["algorithm"] == "PSO", 0)
    sweep = compared.groupby(["problem", chains])["ratio"].mean()
    for problem, colour in (("dpsosa-k2", style.PURPLE), ("dpsosa-k3", style.ORANGE)):
        left.plot(sweep[problem], "-o", color=colour, markersize=4, label=f"k = {problem[-1]}")
    published = np.array(list(PUBLISHED_ENERGY.values())) / PUBLISHED_E0
    left.plot([0, 9], published, "D", color=style.INK, label="paper, k = 3")
    left.set(title="Energy against chains", xlabel="SA_NUM (0 is plain PSO)", ylabel="mean E / E0")
    left.legend(loc="upper right", ncols=3, columnspacing=1, fontsize=9)
    mean = spent.groupby("algorithm").mean()
    for name, colour in {BASELINE: style.MUTED, **TRACKED}.items():
        right.plot(mean.loc[name], color=colour, linewidth=1.2, label=name)
    right.set(title="Tracking a target, k = 3", xlabel="time, s", ylabel="mean energy spent, J")
    right.legend(frameon=False)
    return figure


def summarize(study: StudyResult) -> dict[str, str | bytes]:
    """The files of the summary."""
    runs = with_ratios(study.runs)
    spent = tracks(study, runs)
    tables = {
        f"Table 2 and E0, over {len(START_SEEDS)} layouts": table_2(),
        "Energy against SA_NUM (Figs. 4 and 7)": energies(runs),
        f"Tracking for 120 s (Fig. 8), {len(WALK_SEEDS)} walks a layout": savings(spent),
    }
    text = (
        "# Wang, Ma, Wang and Bi 2007\n\n"
        "Written by `python -m studies.dpsosa`. Coverage is on the paper's 100 x 100 cells. The "
        "paper has one\nlayout; ours are random, a run each. Energies are means over the layouts "
        'on which every algorithm\nmet 95 %, whose number is under "compared".\n'
    ) + sections(tables)
    return {"tables.md": text, "energy.png": style.png(draw(runs, spent))}


if __name__ == "__main__":
    refresh("dpsosa", summarize)
