"""Table 2 of Kiani and Imanparast (2023), published beside ours: ``python -m studies.bvfpso``."""

import itertools
import tomllib

import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn import get_problem
from pymoo_wsn.report import style
from pymoo_wsn.study.result import StudyResult
from studies.refresh import HERE, refresh, run, sections

PUBLISHED = {  # Final coverage and moved distance, by the number of sensors.
    "BVFPSO": {30: (0.78, 0.32), 40: (0.91, 0.44), 50: (0.98, 0.29), 60: (1.00, 0.26)},
    "GA": {30: (0.72, 0.45), 40: (0.82, 0.49), 50: (0.90, 0.44), 60: (0.93, 0.44)},
    "PSO": {30: (0.72, 0.29), 40: (0.81, 0.33), 50: (0.90, 0.24), 60: (0.93, 0.30)},
    "VFA": {30: (0.74, 0.28), 40: (0.89, 0.45), 50: (0.98, 0.32), 60: (1.00, 0.32)},
    "FRED": {30: (0.75, 0.41), 40: (0.85, 0.49), 50: (0.87, 0.21), 60: (0.96, 0.30)},
}
PUBLISHED_STARTS = (0.63, 0.67, 0.82, 0.85)
PER_PARTICLE = "BVFPSO, search drawn per particle"
COLOURS = (style.BLUE, style.ORANGE, style.GREEN, style.PURPLE, style.GOLD)


def table_2(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each size and algorithm: means over the seeds."""
    rows = []
    for (problem, algorithm), own in runs.groupby(["problem", "algorithm"], sort=False):
        sensors = int(problem.removeprefix("bvfpso-"))
        coverage, moved = PUBLISHED.get(algorithm, {}).get(sensors, (None, None))
        rows.append(
            {
                "sensors": sensors,
                "algorithm": algorithm,
                "exact start": own["start_coverage"].mean(),
                "coverage, paper": coverage,
                "coverage": own["scored_coverage"].mean(),
                "sd": own["scored_coverage"].std(),
                "exact coverage": own["coverage"].mean(),
                "moved, paper": moved,
                "moved": own["movement"].mean(),
            }
        )
    return pd.DataFrame(rows).round(3)


def draw(table: pd.DataFrame) -> Figure:
    """One panel per size, with a line from each published point to ours."""
    figure = Figure(figsize=(10, 3.2), dpi=110, layout="constrained")
    for ax, (sensors, part) in zip(figure.subplots(1, 4), table.groupby("sensors"), strict=True):
        style.style_axes(ax).set(title=f"{sensors} sensors", xlabel="rms distance moved")
        for name, colour in zip(PUBLISHED, COLOURS, strict=True):
            row = part.set_index("algorithm").loc[name]
            moved, coverage = row[["moved, paper", "moved"]], row[["coverage, paper", "coverage"]]
            ax.plot(moved, coverage, "-o", color=colour, markerfacecolor="white", linewidth=0.8)
            ax.plot(row["moved"], row["coverage"], "o", color=colour, label=name)
    figure.axes[0].set_ylabel("coverage on the paper's grid")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles,
        labels,
        title="open: paper\nfilled: ours",
        loc="outside right center",
        frameon=False,
    )
    return figure


def leads(runs: pd.DataFrame) -> pd.DataFrame:
    """The layouts on which BVFPSO covers more than each rival, and less."""
    rows = []
    for problem, own in runs.groupby("problem", sort=False):
        coverage = own.pivot(index="seed", columns="algorithm", values="scored_coverage")
        for ours in ("BVFPSO", PER_PARTICLE):
            lead = -coverage[list(PUBLISHED)[1:]].sub(coverage[ours], axis=0)
            counts = {name: f"{(gap > 0).sum()} : {(gap < 0).sum()}" for name, gap in lead.items()}
            rows.append({"sensors": problem.removeprefix("bvfpso-"), "algorithm": ours, **counts})
    return pd.DataFrame(rows)


def matching_seeds(source: str, start: float, count: int) -> list[int]:
    """The first seeds whose start coverage rounds to `start`."""

    def matches(seed: int) -> bool:
        problem = get_problem(source, seed=seed)
        return round(problem.measure(problem.start)["coverage"][0], 2) == start

    return list(itertools.islice(filter(matches, itertools.count(1)), count))


def runs_from_the_papers_starts() -> pd.DataFrame:
    """The paper's five algorithms on as many layouts that start at its coverage."""
    study = tomllib.loads((HERE / "bvfpso.toml").read_text(encoding="utf-8"))
    algorithms = [table for table in study["algorithms"] if table["label"] in PUBLISHED]
    parts = []
    for problem, start in zip(study["problems"], PUBLISHED_STARTS, strict=True):
        seeds = matching_seeds(problem["source"], start, study["seeds"])
        part = study | {"seeds": seeds, "problems": [problem], "algorithms": algorithms}
        parts.append(run(f"{problem['source']}-matched", study=part).runs)
    return pd.concat(parts)


def summarize(study: StudyResult) -> dict[str, str | bytes]:
    """The files of the summary."""
    matched, published = table_2(runs_from_the_papers_starts()), ["coverage, paper", "moved, paper"]
    tables = {
        "Layouts that start at the paper's coverage": matched,
        "Random layouts": table_2(study.runs).drop(columns=published),
        "Random layouts on which BVFPSO covers more : less than each rival": leads(study.runs),
    }
    text = (
        "# Kiani and Imanparast 2023, Table 2\n\n"
        f"Written by `python -m studies.bvfpso`. Means over {study.runs['seed'].nunique()} layouts "
        "per size, with one run on each.\nCoverage and its standard deviation are on the paper's "
        "grid of 0.1; moved is the rms distance.\nThe paper has one layout per size. The first "
        "table takes the first seeds whose start coverage rounds to that layout's.\n"
    ) + sections(tables)
    return {"table-2.md": text, "table-2.png": style.png(draw(matched))}


if __name__ == "__main__":
    refresh("bvfpso", summarize)
