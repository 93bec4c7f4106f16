"""The table that papers print: best, worst and mean, with marks against a control."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from pymoo_wsn.study import statistics
from pymoo_wsn.study.outcome import Facts

MARKS = ("+", "=", "\N{MINUS SIGN}")
_BETTER, _SAME, _WORSE = VERDICTS = ("better", "same", "worse")
_FIGURES = ["runs", "best", "worst", "mean", "std", "winner", "p_holm", "verdict"]


class Entry(NamedTuple):
    """One algorithm on one problem. Each number is its value and its digits, in the shown unit."""

    best: tuple[float, str]
    worst: tuple[float, str]
    mean: tuple[float, str]
    std: tuple[float, str]
    winner: bool
    mark: str


class Sheet(NamedTuple):
    """The comparison for one budget and one measure in one unit."""

    caption: str
    algorithms: list[str]
    entries: dict[str, dict[str, Entry]]  # by problem, then by algorithm
    totals: dict[str, str]  # the counts of the marks, by algorithm


def compare(runs: pd.DataFrame, facts: Facts) -> pd.DataFrame:
    """One row per problem, budget, featured measure and algorithm."""
    maximized, control = facts.maximized, facts.control
    verdicts = {}
    if control is not None:
        tests = statistics.rank_tests(runs, facts.featured, control, facts.paired, maximized)
        for test in tests[tests["algorithm"] == control].itertuples():
            verdict = {"": _SAME, control: _WORSE}.get(test.better, _BETTER)
            verdicts[test.problem, test.budget, test.measure, test.against] = test.p_holm, verdict
    rows = []
    for problem, budget, measure, table in statistics.by_seed(runs, facts.featured):
        more_is_better = (problem, measure) in maximized
        with np.errstate(invalid="ignore"):
            means, spreads = table.mean(), table.std()
        merit = statistics.merit(means.to_frame().T, more_is_better).iloc[0]
        for algorithm, values in table.items():
            ends = (values.min(), values.max())[:: -1 if more_is_better else 1]
            wins = bool(merit[algorithm] == merit.max() > -np.inf)
            which = (problem, budget, measure, algorithm)
            figures = (values.count(), *ends, means[algorithm], spreads[algorithm], wins)
            rows.append((*which, *figures, *verdicts.get(which, (np.nan, ""))))
    return pd.DataFrame(rows, columns=[*statistics.GROUP, "algorithm", *_FIGURES])


def sheets(comparison: pd.DataFrame, facts: Facts) -> Iterator[Sheet]:
    """The comparison, arranged for a reader."""
    for (budget, measure), part in comparison.groupby(["budget", "measure"], sort=False):
        meanings = [repr(facts.quantity(problem, measure)) for problem in part["problem"]]
        for _, rows in part.groupby(np.array(meanings), sort=False):
            yield _sheet(rows, budget, measure, facts)


def _sheet(rows: pd.DataFrame, budget: str, measure: str, facts: Facts) -> Sheet:
    axis = facts.axis(rows["problem"].iloc[0], measure, rows[["best", "worst"]])
    entries: dict[str, dict[str, Entry]] = {}
    for problem, own in rows.groupby("problem", sort=False):
        figures = own[["best", "worst", "mean", "std"]].to_numpy() * axis.scale
        form = _number_format(figures)
        entries[problem] = {}
        for row, values in zip(own.itertuples(), figures, strict=True):
            best, worst, mean, std = ((value, format(value, form)) for value in values)
            mark = MARKS[VERDICTS.index(row.verdict)] if row.verdict else ""
            entries[problem][row.algorithm] = Entry(best, worst, mean, std, row.winner, mark)
    totals = {
        algorithm: "/".join(str((own == verdict).sum()) for verdict in VERDICTS)
        for algorithm, own in rows[rows["verdict"] != ""].groupby("algorithm")["verdict"]
    }
    fewest, most = rows["runs"].min(), rows["runs"].max()
    count = f"{fewest} to {most}" if fewest < most else most
    caption = (
        f"{axis.label} over {count} run{'s' * int(most > 1)}, {budget_words(budget)}; "
        f"{'higher' if axis.maximize else 'lower'} is better. The best mean is in bold."
    )
    if totals:
        caption += (
            f" The marks {', '.join(MARKS)} mean better than, not different from, and worse than "
            f"{facts.control} (rank test at {statistics.SIGNIFICANCE}, with Holm's correction)."
        )
    return Sheet(caption, list(rows["algorithm"].unique()), entries, totals)


def budget_words(budget: str) -> str:
    """A budget as a caption names it."""
    return "default budget" if budget == "default" else budget


def _number_format(figures: np.ndarray) -> str:
    """The same decimals for a whole problem: four digits of its largest value."""
    largest = np.abs(figures[np.isfinite(figures)]).max(initial=0) or 1.0
    if not 1e-3 <= largest < 1e7:
        return ".3e"
    return f".{max(3 - math.floor(math.log10(largest * (1 - 1e-4))), 0)}f"
