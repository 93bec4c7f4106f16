"""Soleimanzadeh et al. (2010), its claims beside our runs: ``python -m studies.kcoverage``."""

import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import binomtest, wilcoxon

from pymoo_wsn import get_problem
from pymoo_wsn.algorithms.soleimanzadeh2010.proxies import particle_lists
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from pymoo_wsn.study.tables import markdown
from studies.refresh import refresh

KPSO, FORCE, LA, IMPROVED = "KPSO", "KVFPSO", "KVFPSO-LA", "Improved KVFPSO-LA"
COLOURS = {
    KPSO: style.ORANGE,
    FORCE: style.BLUE,
    LA: style.GREEN,
    IMPROVED: style.PURPLE,
    "optimum": style.INK,
}
READINGS = {"lists of section 3.3": "", "full swarms": ", full swarms"}  # and their labels' ends
RADIO_RANGE, SWARM_SIZE = 20, 10  # section 4
MEASURES = {  # The paper's figures 1 to 3; its figure 4 is figure 3 times 8.27 J/m.
    "iterations": "iterations",
    "moved": "sensors moved",
    "path_each": "path per sensor moved (m)",
    "path_energy": "energy of all paths (J)",
}
CLAIMS = [  # The measure, who the text says has less of it, and who more.
    ("iterations", FORCE, KPSO),
    ("iterations", LA, FORCE),
    ("iterations", FORCE, IMPROVED),
    ("iterations", LA, IMPROVED),
    ("moved", FORCE, KPSO),
    ("moved", LA, FORCE),
    ("moved", IMPROVED, LA),
    ("path_each", LA, KPSO),
    ("path_each", LA, FORCE),
    ("path_each", IMPROVED, LA),
    ("path_energy", FORCE, KPSO),
    ("path_energy", LA, FORCE),
    ("path_energy", IMPROVED, LA),
]


def overview(runs: pd.DataFrame) -> pd.DataFrame:
    """One row per algorithm."""
    groups = runs.groupby("algorithm", sort=False)
    energy = groups["path_energy"].mean()
    table = pd.DataFrame(
        {
            "runs that meet all demand (%)": 100 * groups["met"].mean(),
            "median iterations": groups["iterations"].median(),
            "sensors moved": groups["moved"].mean(),
            "net movement (m)": groups["movement"].mean(),
            "path (m)": groups["path_length"].mean(),
            "energy (J)": energy.round(),
            "over the optimum": energy / energy["optimum"],
        }
    )
    return table.round(1).reset_index()


def claims(runs: pd.DataFrame, suffix: str) -> pd.DataFrame:
    """Each ordering of the text, counted over the layouts, with a two-sided sign test."""
    rows = []
    for measure, less, more in CLAIMS:
        values = runs.pivot(index=["problem", "seed"], columns="algorithm", values=measure)
        gap = (values[more + suffix] - values[less + suffix]).dropna()
        agree, oppose = int((gap > 0).sum()), int((gap < 0).sum())
        p = binomtest(agree, agree + oppose).pvalue if agree + oppose else 1.0
        verdict = "holds" if agree > oppose else "reversed"
        rows.append(
            {
                "measure": MEASURES[measure],
                "the paper's ordering": f"{less} below {more}",
                "agree": agree,
                "tie": len(gap) - agree - oppose,
                "oppose": oppose,
                "here": verdict if p < 0.05 / len(CLAIMS) else "no difference shown",
            }
        )
    return pd.DataFrame(rows)


def learning(runs: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm with automata against itself with learning rates of 0, layout by layout."""
    rows = []
    for measure in ("iterations", "path_energy"):
        values = runs.pivot(index=["problem", "seed"], columns="algorithm", values=measure)
        for name in (base + suffix for suffix in READINGS.values() for base in (LA, IMPROVED)):
            learns, fixed = values[name], values[f"{name}, no learning"]
            rows.append(
                {
                    "measure": MEASURES[measure],
                    "algorithm": name,
                    "mean with learning": round(learns.mean(), 1),
                    "mean without": round(fixed.mean(), 1),
                    "layouts where it helps": (learns < fixed).sum(),
                    "where it harms": (learns > fixed).sum(),
                    "p, signed-rank": f"{wilcoxon(learns, fixed).pvalue:.2g}",
                }
            )
    return pd.DataFrame(rows)


def swarm_sizes(runs: pd.DataFrame) -> pd.DataFrame:
    """How many particles the proxies list under each reading."""
    layouts = runs[["problem.k", "problem.mobile", "seed"]].drop_duplicates().astype(int)
    problems = [get_problem("kcoverage", s, k=k, mobile=m) for k, m, s in layouts.values.tolist()]
    rows = []
    for reading, suffix in READINGS.items():
        lists = (particle_lists(p, RADIO_RANGE, SWARM_SIZE, bool(suffix)) for p in problems)
        sizes = pd.Series([len(sensors) for each in lists for sensors in each.values()])
        full = round(100 * (sizes >= SWARM_SIZE).mean())
        rows.append({"reading": reading, "median": sizes.median(), "swarms of 10 (%)": full})
    return pd.DataFrame(rows)


def draw(runs: pd.DataFrame) -> Figure:
    """One row per degree and one column per measure, against the number of mobile sensors."""
    figure = Figure(figsize=(10, 4.8), dpi=100, layout="constrained")
    degrees = runs.groupby("problem.k")
    for row, (k, part) in zip(figure.subplots(len(degrees), 4), degrees, strict=True):
        for ax, (measure, label) in zip(row, MEASURES.items(), strict=True):
            style.style_axes(ax).set(xlabel="mobile sensors", ylabel=label)
            ax.set_title(f"k = {k:g}", fontsize=10)
            for name, colour in COLOURS.items():
                medians = (
                    part[part["algorithm"] == name].groupby("problem.mobile")[measure].median()
                )
                ax.plot(medians, "-o", color=colour, label=name, markersize=4, linewidth=1.2)
            ax.set_ylim(bottom=0)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels), frameon=False)
    return figure


def summarize(study: StudyResult) -> dict[str, str | bytes]:
    """The files of the summary."""
    runs = study.runs
    runs = runs.assign(met=runs["unmet"] == 0, path_each=runs["path_length"] / runs["moved"])
    sweep, readings = (runs[runs["problem"].str.startswith(n)] for n in ("sweep", "readings"))
    text = (
        "# Soleimanzadeh, Farahani and Fathy 2010\n\n"
        f"Written by `python -m studies.kcoverage`, from {runs['seed'].nunique()} random layouts "
        "per setting. Figures are means unless marked.\n\n"
        f"## All {sweep['problem'].nunique()} settings together\n\n{markdown(overview(sweep))}\n"
        "Medians by setting, with the lists of section 3.3. In sensors moved, the first three "
        "algorithms share one line, and the improved one shares the optimum's.\n\n"
        "![Medians against the number of mobile sensors](sweep.png)\n\n"
        "## The paper's orderings\n\nLayouts that agree with each and that oppose it. A verdict "
        "needs a sign test at 0.05 with Bonferroni's correction.\n\n"
        f"With the lists of section 3.3:\n\n{markdown(claims(sweep, ''))}\n"
        f"With full swarms:\n\n{markdown(claims(sweep, READINGS['full swarms']))}\n"
        f"## Particles per swarm\n\n{markdown(swarm_sizes(sweep))}\n"
        "## The effect of learning\n\nWithout learning, `reward` and `penalty` are 0, so each "
        f"action keeps a chance of one half.\n\n{markdown(learning(sweep))}\n"
        "## Other readings of the text\n\nOn the catalog's `kcoverage` as it stands.\n\n"
        f"{markdown(overview(readings))}"
    )
    return {"tables.md": text, "sweep.png": style.png(draw(sweep))}


if __name__ == "__main__":
    refresh("kcoverage", summarize)
