"""Medians, rank tests and mean ranks over a study's runs."""

import itertools
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from pymoo_wsn.model.checks import Floats

SIGNIFICANCE = 0.05
ALL_PROBLEMS = "(all)"

GROUP = ["problem", "budget", "measure"]

Maximized = Collection[tuple[str, str]]  # Each (problem, measure) for which more is better.


def summarize(runs: pd.DataFrame, measures: Sequence[str]) -> pd.DataFrame:
    """Median, quartiles, mean and standard deviation of each measure, over the seeds."""
    rows = []
    for problem, budget, measure, table in by_seed(runs, measures):
        for algorithm in table:
            values = table[algorithm].dropna().to_numpy()
            with np.errstate(invalid="ignore"):
                spread = values.std(ddof=1) if len(values) > 1 else np.nan
            figures = (len(values), *quantiles(values, (0.5, 0.25, 0.75)), values.mean(), spread)
            rows.append((problem, budget, measure, algorithm, *figures))
    columns = [*GROUP, "algorithm", "runs", "median", "q1", "q3", "mean", "std"]
    return pd.DataFrame(rows, columns=columns)


def quantiles(values: Floats, shares: Sequence[float]) -> Floats:
    """NumPy's along the first axis, but infinite and not NaN beside an infinite value."""
    low, high = (np.quantile(values, shares, 0, method=side) for side in ("lower", "higher"))
    with np.errstate(invalid="ignore"):
        weight = np.reshape(shares, (-1, *[1] * (values.ndim - 1))) * (len(values) - 1) % 1
        return np.where(low == high, low, low + weight * (high - low))


def rank_tests(
    runs: pd.DataFrame,
    measures: Sequence[str],
    control: str | None,
    paired: Collection[str],
    maximized: Maximized,
) -> pd.DataFrame:
    """Two-sided tests between algorithms, corrected within a problem, budget and measure.

    On the problems in `paired`, each seed is a layout of its own, so runs are compared by seed.
    """
    rows = []
    for problem, budget, measure, table in by_seed(runs, measures):
        merits = merit(table, (problem, measure) in maximized)
        if control in merits:
            pairs = [(control, other) for other in merits if other != control]
        else:
            pairs = list(itertools.combinations(merits, 2))
        test = _signed_rank if problem in paired else _rank_sum
        outcomes = [test(merits[first], merits[second]) for first, second in pairs]
        adjusted = holm(np.array([p for _, p, _ in outcomes]))
        for pair, (name, p, effect), p_holm in zip(pairs, outcomes, adjusted, strict=True):
            better = pair[int(effect < 0.5)] if p_holm < SIGNIFICANCE and effect != 0.5 else ""
            rows.append((problem, budget, measure, *pair, name, p, p_holm, effect, better))
    columns = [*GROUP, "algorithm", "against", "test", "p", "p_holm", "a12", "better"]
    return pd.DataFrame(rows, columns=columns)


def holm(p: Floats) -> Floats:
    """Holm's step-down adjustment of a family of p-values."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman_ranks(
    runs: pd.DataFrame, measures: Sequence[str], maximized: Maximized
) -> pd.DataFrame:
    """Mean ranks (1 is best) with Friedman's p; a block is one seed of one problem.

    The rows for all problems together hold the algorithms that ran on every problem.
    """
    groups = {
        (p, b, m): merit(table, (p, m) in maximized) for p, b, m, table in by_seed(runs, measures)
    }
    for budget, measure in dict.fromkeys(key[1:] for key in groups):
        tables = [table for key, table in groups.items() if key[1:] == (budget, measure)]
        if len(tables) > 1:
            groups[ALL_PROBLEMS, budget, measure] = pd.concat(tables, join="inner")
    rows = []
    for key, table in groups.items():
        ranks = table.dropna().rank(axis=1, ascending=False)
        if len(ranks) and ranks.shape[1] > 1:
            p = _friedman(ranks.to_numpy())
            means = ranks.mean().sort_values(kind="stable")
            rows += [(*key, algorithm, rank, len(ranks), p) for algorithm, rank in means.items()]
    return pd.DataFrame(rows, columns=[*GROUP, "algorithm", "mean_rank", "blocks", "friedman_p"])


def critical_difference(algorithms: int, blocks: int) -> float:
    """The least difference of two mean ranks that Nemenyi's test finds significant."""
    q = stats.studentized_range.ppf(1 - SIGNIFICANCE, algorithms, np.inf) / np.sqrt(2)
    return float(q * np.sqrt(algorithms * (algorithms + 1) / (6 * blocks)))


def by_seed(
    runs: pd.DataFrame, measures: Sequence[str]
) -> Iterator[tuple[str, str, str, pd.DataFrame]]:
    """For each problem, budget and measure, a table of seeds by algorithms."""
    for (problem, budget), group in runs.groupby(["problem", "budget"], sort=False):
        for measure in (measure for measure in measures if measure in group):
            table = group.pivot(index="seed", columns="algorithm", values=measure).astype(float)
            table = table[group["algorithm"].unique()].dropna(axis=1, how="all")
            if not table.empty:
                yield problem, budget, measure, table


def merit(table: pd.DataFrame, maximize: bool) -> pd.DataFrame:
    """Higher is better. Rounding noise, as between two full coverages, must not decide a rank."""
    rounded = table.map(lambda value: float(f"{value:.12g}"))
    return rounded if maximize else -rounded


def _rank_sum(first: pd.Series, second: pd.Series) -> tuple[str, float, float]:
    a, b = first.dropna().to_numpy(), second.dropna().to_numpy()
    outcome = stats.mannwhitneyu(a, b)
    p = 1.0 if len({*a, *b}) == 1 else outcome.pvalue
    return "rank-sum", p, outcome.statistic / (len(a) * len(b))


def _signed_rank(first: pd.Series, second: pd.Series) -> tuple[str, float, float]:
    both = first.notna() & second.notna()
    a, b = first[both].to_numpy(), second[both].to_numpy()
    differences = a[a != b] - b[a != b]
    if len(differences) == 0:
        return "signed-rank", 1.0, 0.5
    signed_ranks = np.sign(differences) * stats.rankdata(np.abs(differences))
    return "signed-rank", stats.wilcoxon(signed_ranks).pvalue, np.mean((a > b) + 0.5 * (a == b))


def _friedman(ranks: Floats) -> float:
    if ranks.shape[1] < 3:
        return np.nan
    return 1.0 if np.ptp(ranks) == 0 else stats.friedmanchisquare(*ranks.T).pvalue
