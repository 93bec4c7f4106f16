"""A study's figures, drawn from its tables alone."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pymoo_wsn.study import statistics
from pymoo_wsn.study.comparison import budget_words
from pymoo_wsn.study.figures import canvas, curves, distributions, fronts
from pymoo_wsn.study.outcome import SCORED, Tables


@dataclass(frozen=True)
class FigurePlan:
    """A figure that is not drawn yet: a function, and all the data that it shows."""

    function: Callable[..., Figure]
    title: str
    data: tuple[Any, ...]

    def draw(self) -> Figure:
        with matplotlib.rc_context(canvas.STYLE):
            return self.function(self.title, *self.data)

    @property
    def digest(self) -> str:
        """Equal for as long as a drawn figure is up to date."""
        total = hashlib.sha256(self.title.encode())
        for part in self.data:
            if isinstance(part, pd.DataFrame):
                total.update(pd.util.hash_pandas_object(part, index=False).to_numpy().tobytes())
            else:
                total.update(repr(part).encode())
        return total.hexdigest()[:32]


class _Part(NamedTuple):
    """The rows of one problem and budget."""

    runs: pd.DataFrame
    fronts: pd.DataFrame
    trace: pd.DataFrame
    convergence: pd.DataFrame


def figure_plans(tables: Tables) -> dict[str, FigurePlan]:
    """Every figure of the study, by the name of its files."""
    finished = tables.runs[tables.runs["error"] == ""]
    whole = _Part(finished, tables.fronts, tables.trace, tables.convergence)
    groups = [dict(iter(table.groupby(["problem", "budget"], sort=False))) for table in whole]
    plans: dict[str, FigurePlan] = {}

    def add(problem: str, budget: str, kind: str, plan: FigurePlan) -> None:
        stem = _slug(f"{problem:.80} {budget}")
        while (name := f"{stem}-{_slug(f'{kind:.60}')}") in plans:
            stem += "-again"
        plans[name] = plan

    for problem, budget, measure, plan in _rank_diagrams(tables, finished):
        add(problem, budget, f"{measure}-critical-difference", plan)
    for key in groups[0]:
        part = _Part(*(group.get(key, t[:0]) for group, t in zip(groups, whole, strict=True)))
        for kind, function, what, data in _figures_of(tables, key[0], part):
            title = f"{key[0]}, {budget_words(key[1])}: {what}"
            add(key[0], key[1], kind, FigurePlan(function, title, data))
    return plans


def _figures_of(
    tables: Tables, problem: str, part: _Part
) -> Iterator[tuple[str, Callable[..., Figure], str, tuple[Any, ...]]]:
    facts, runs = tables._facts, part.runs
    objectives = facts.problems[problem].objectives
    # A line looks the same in every figure of the study.
    looks = {name: n for n, name in enumerate(tables.runs["algorithm"].unique())}
    looks = {name: looks[name] for name in runs["algorithm"].unique()}
    if len(part.convergence):
        scored = SCORED + objectives[0]
        name = scored if scored in facts.featured and scored in part.convergence else objectives[0]
        values = part.convergence[["algorithm", "seed", "evaluations", name]]
        data: tuple[Any, ...] = (values, facts.axis(problem, name, values[name]), looks)
        yield "convergence", curves.convergence, "median, with quartiles", data
    for name in facts.featured:
        if name in runs and runs[name].notna().any():
            data = (runs[["algorithm", name]], facts.axis(problem, name, runs[name]))
            yield f"{name}-box", distributions.box_plot, "quartiles, and the mean (diamond)", data
    if len(part.fronts):
        yield from _front_figures(tables, problem, part)
    if len(part.trace):
        yield "progress", curves.progress, "median, with quartiles", (part.trace, looks)


def _front_figures(
    tables: Tables, problem: str, part: _Part
) -> Iterator[tuple[str, Callable[..., Figure], str, tuple[Any, ...]]]:
    facts, runs = tables._facts.problems[problem], part.runs[["algorithm", "seed"]]
    axes = {n: tables._facts.axis(problem, n, part.fronts[n]) for n in facts.objectives}
    # As y, x and colour; what is maximised goes upwards.
    every = dict(sorted(axes.items(), key=lambda item: not item[1].maximize))
    axes = dict([*every.items()][:3])
    points = part.fronts[["algorithm", "seed", *every]]
    if len(axes) == 1:
        what = "each run's best, and the median"
        yield "fronts", distributions.dot_plot, what, (points.drop(columns="seed"), *axes.values())
        return
    if facts.follows_seed:
        seed = int(points["seed"].iloc[0])
        seeds, shown = dict.fromkeys(runs["algorithm"], seed), points[points["seed"] == seed]
        what = f"the fronts for layout {seed}, over the best of all in grey"
    else:
        ranked = part.runs.sort_values("hypervolume", kind="stable").groupby("algorithm")["seed"]
        middle = {algorithm: int(own.iloc[len(own) // 2]) for algorithm, own in ranked}
        seeds, shown = {algorithm: middle[algorithm] for algorithm in runs["algorithm"]}, points
        what = "the median run's front, over the best of all runs in grey"
    if len(every) > len(axes):
        paths = f"{what.split(',')[0]}, with a line for each solution; the best values are on top"
        paths += _left_out(shown, [*every])
        yield "parallel-coordinates", fronts.parallel_coordinates, paths, (shown, seeds, every)
        what += f", in {len(axes)} of the {len(every)} objectives"
    yield "fronts", fronts.fronts, what + _left_out(shown, [*axes]), (shown, seeds, axes)
    what = "what half the runs attain, in a band from all runs to one"
    what += _left_out(points, [*axes][:2])
    yield "attainment", fronts.attainment_bands, what, (runs, points, axes)


def _left_out(points: pd.DataFrame, drawn: list[str]) -> str:
    count = np.isinf(points[drawn].to_numpy(float)).any(axis=1).sum()
    return f". Points with a sensor cut off, not drawn: {count}" if count else ""


def _rank_diagrams(
    tables: Tables, finished: pd.DataFrame
) -> Iterator[tuple[str, str, str, FigurePlan]]:
    """One diagram per budget and featured measure, over all problems where that is possible."""
    facts = tables._facts
    ranks = statistics.friedman_ranks(finished, facts.featured, facts.maximized)
    for (budget, measure), part in ranks.groupby(["budget", "measure"], sort=False):
        overall = part[part["problem"] == statistics.ALL_PROBLEMS]
        for problem, rows in (overall if len(overall) else part).groupby("problem", sort=False):
            name = "All problems" if len(overall) else problem
            label = facts.quantity(problem, measure).label
            title = f"{name}, {budget_words(budget)}. {label}: mean ranks"
            yield name, budget, measure, FigurePlan(distributions.rank_diagram, title, (rows,))


def _slug(words: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", words.lower()).strip("-")
