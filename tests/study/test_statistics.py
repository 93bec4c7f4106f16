import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pymoo_wsn.study.statistics import friedman_ranks, holm, rank_tests, summarize

MORE = {("p", "hypervolume"), ("q", "hypervolume")}  # Where more is better.


def runs_of(measure="hypervolume", problem="p", **samples):
    return pd.DataFrame(
        {"problem": problem, "budget": "b", "algorithm": name, "seed": seed, measure: value}
        for name, values in samples.items()
        for seed, value in enumerate(values)
    )


def test_summary_is_numpys_and_skips_failed_runs():
    values = np.random.default_rng(0).random(10)
    row = summarize(runs_of(a=[*values, np.nan]), ["hypervolume"]).iloc[0]
    expected = [10, *np.percentile(values, [50, 25, 75]), values.mean(), values.std(ddof=1)]
    assert row[["runs", "median", "q1", "q3", "mean", "std"]].tolist() == pytest.approx(expected)


def test_an_empty_front_counts_as_the_worst_igd_plus():
    runs = runs_of("igd_plus", a=[1, 2, np.inf], b=[np.inf] * 3)
    table = summarize(runs, ["igd_plus"])[["median", "q1", "q3"]]
    assert table.to_numpy().tolist() == [[2, 1.5, np.inf], [np.inf] * 3]
    for paired in ([], ["p"]):
        assert rank_tests(runs, ["igd_plus"], None, paired, MORE)["a12"][0] == pytest.approx(5 / 6)


def test_holm_steps_down_and_stays_monotone():
    # Sorted: 0.005 x 5, 0.01 x 4, 0.012 x 3 (raised to 0.04), 0.6 x 2 (cut to 1), 0.7 x 1 (raised).
    adjusted = holm(np.array([0.01, 0.7, 0.012, 0.005, 0.6]))
    assert adjusted == pytest.approx([0.04, 1, 0.04, 0.025, 1])


@pytest.mark.parametrize(("measure", "better"), [("hypervolume", "high"), ("igd_plus", "low")])
def test_separate_samples_have_the_exact_p_of_one_ordering_in_all(measure, better):
    runs = runs_of(measure, low=range(6), middle=range(10, 16), high=range(20, 26))
    tests = rank_tests(runs, [measure], None, [], MORE)
    assert tests["p"].tolist() == pytest.approx([2 / math.comb(12, 6)] * 3)
    assert tests["p_holm"].tolist() == pytest.approx([6 / math.comb(12, 6)] * 3)
    row = tests.iloc[1]
    assert (row["algorithm"], row["against"], row["better"]) == ("low", "high", better)
    assert row["a12"] == (better == "low")


def test_a_control_is_tested_against_each_other_and_a12_counts_pairs():
    a, b, c = np.random.default_rng(1).integers(0, 6, (3, 11))
    tests = rank_tests(runs_of(a=a, b=b, c=c), ["hypervolume"], "b", [], MORE)
    assert tests[["algorithm", "against"]].to_numpy().tolist() == [["b", "a"], ["b", "c"]]
    assert tests["a12"][0] == pytest.approx(np.mean([(x > y) + (x == y) / 2 for x in b for y in a]))
    assert tests["p"][1] == pytest.approx(stats.mannwhitneyu(b, c).pvalue)
    assert tests["better"].tolist() == ["", ""]


def test_runs_on_the_same_layouts_are_paired():
    layouts = np.arange(8.0)
    runs = runs_of(a=layouts + 0.01 * (1 + layouts), b=layouts)
    paired, apart = (rank_tests(runs, ["hypervolume"], None, p, MORE).iloc[0] for p in (["p"], []))
    assert (paired["p"], paired["a12"], paired["better"]) == (pytest.approx(2 / 2**8), 1, "a")
    assert apart["p"] > 0.5
    a, b = np.random.default_rng(2).random((2, 12))
    mixed = rank_tests(runs_of(a=a, b=b), ["hypervolume"], None, ["p"], MORE)
    assert mixed["p"][0] == pytest.approx(stats.wilcoxon(a, b).pvalue)


@pytest.mark.parametrize("paired", [[], ["p"]])
def test_rounding_noise_is_a_tie(paired):
    runs = runs_of(a=[1.0] * 11, b=[1 - 1e-15] * 11, c=[1.0] * 11)
    tests = rank_tests(runs, ["hypervolume"], None, paired, MORE)
    assert tests[["p", "a12"]].to_numpy().tolist() == [[1, 0.5]] * 3
    ranks = friedman_ranks(runs, ["hypervolume"], MORE)
    assert ranks[["mean_rank", "friedman_p"]].to_numpy().tolist() == [[2, 1]] * 3


def test_friedman_ranks_by_problem_and_over_all():
    first = runs_of(a=[3, 3], b=[2, 2], c=[1, 1], only_here=[9, 9])
    second = runs_of(problem="q", a=[30, 20], b=[20, 30], c=[10, 10])
    ranks = friedman_ranks(pd.concat([first, second]), ["hypervolume"], MORE).set_index("problem")
    assert ranks.loc["p", "algorithm"].tolist() == ["only_here", "a", "b", "c"]
    overall = ranks.loc["(all)"]
    assert overall["mean_rank"].tolist() == [1.25, 1.75, 3]
    # 12 n / (k (k + 1)) x the squared distances from rank 2, on two degrees of freedom.
    chi_square = 4 * (0.75**2 + 0.25**2 + 1)
    assert overall["friedman_p"].iloc[0] == pytest.approx(math.exp(-chi_square / 2))
