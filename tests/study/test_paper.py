"""What goes into a paper: the curves, the comparison table, the diagrams and the LaTeX."""

import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pymoo_wsn as wsn
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.study import latex
from pymoo_wsn.study.comparison import compare, sheets
from pymoo_wsn.study.figures import curves, distributions
from pymoo_wsn.study.outcome import Axis, Facts, ProblemFacts
from pymoo_wsn.study.statistics import critical_difference

LABELS = ["PSO \N{GREEK SMALL LETTER ALPHA}=0.5 ≤", "50 % & $x", r"[a_b] \x^{~} #1 é 中"]
COVERAGE = {"source": "relocation", "parameters": {"mobile": 8, "objectives": "coverage"}}
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def compile_latex(path):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", path.name]
    done = subprocess.run(
        command, cwd=path.parent, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout[-2000:]
    return path.with_suffix(".log").read_text(errors="replace")


@pytest.mark.parametrize(("budget", "batch"), [(100, 1), (257, 1), (1500, 1), (300, 60)])
def test_a_curve_is_the_best_so_far(write_study, tmp_path, executed, budget, batch):
    search = {"function": "mine:random_search", "parameters": {"batch": batch}}
    path = write_study(
        problems=[COVERAGE], algorithms=[search], seeds=[3], budgets=[{"evaluations": budget}]
    )
    result = wsn.run_study(path, tmp_path / "out", figures=False)
    problem = wsn.get_problem("relocation", **COVERAGE["parameters"])
    X = np.random.default_rng(3).uniform(problem.xl, problem.xu, (budget, problem.n_var))
    best = problem.measure(problem.repair(X))["coverage"].cummax().to_numpy()
    at = result.convergence["evaluations"].to_numpy()
    assert len(at) >= 100 and at[-1] == budget
    # A batch counts once all of it is scored.
    assert result.convergence["coverage"].tolist() == pytest.approx(best[at // batch * batch - 1])
    assert result.runs["coverage"][0] == pytest.approx(best[-1])


@pytest.mark.parametrize("name", ["front-tracer", "pso", "vfcpso", "ga"])
def test_a_curve_has_100_points_and_does_not_alter_the_run(write_study, tmp_path, executed, name):
    study = {"problems": [COVERAGE], "algorithms": [{"name": name}], "seeds": 1}
    study["budgets"] = [{"evaluations": 600}]
    traced, plain = (
        wsn.run_study(write_study(**study, trace=trace), tmp_path / "out", figures=False)
        for trace in (True, False)
    )
    np.testing.assert_array_equal(traced.solutions(0), plain.solutions(0))
    assert traced.convergence["coverage"].is_monotonic_increasing
    ax = traced.figure("relocation-600-evaluations-convergence").axes[0]
    shown = ax.lines[0].get_ydata()
    assert len(shown) >= 100 and ax.get_ylabel() == "Coverage (%)"
    assert shown[-1] == pytest.approx(100 * traced.runs["coverage"][0])


def test_the_band_holds_each_runs_last_value():
    rows = [(1, 1, 10), (1, 4, 40), (2, 2, 20), (3, 1, 30), (3, 3, np.inf)]
    steps, quartiles = curves.held_quartiles(pd.DataFrame(rows, columns=["seed", "at", "value"]))
    assert steps.tolist() == [2, 3, 4]
    assert quartiles.T.tolist() == [[15, 20, 25], [15, 20, np.inf], [30, 40, np.inf]]


def test_one_slow_start_does_not_hide_the_progress_of_the_other_runs():
    rows = [("a", seed, n, n / 100, n / 100) for seed in range(8) for n in (1, 100)]
    rows += [("a", 8, 1, 5.0, 0.01), ("a", 8, 100, 6.0, 1.0)]
    trace = pd.DataFrame(
        rows, columns=["algorithm", "seed", "evaluations", "seconds", "hypervolume"]
    )
    ax = curves.progress("", trace, {"a": 0}).axes[1]
    assert ax.lines[0].get_xydata()[[0, -1]].ravel() == pytest.approx([0.01, 0.01, 6, 1])
    assert ax.get_xticks() == pytest.approx([0.01, 0.1, 1])


@pytest.mark.parametrize("maximize", [True, False])
def test_the_comparison_is_numpys_with_scipys_verdicts(maximize):
    rng = np.random.default_rng(0)
    shifts = {"p": {"low": -3, "control": 0, "high": 3}, "q": {"low": -3, "control": 0, "high": 0}}
    samples = {(p, a): rng.normal(50 + s, 1, 30) for p in shifts for a, s in shifts[p].items()}
    runs = pd.DataFrame(
        {"problem": p, "algorithm": a, "budget": "default", "seed": seed, "cost": value}
        for (p, a), values in samples.items()
        for seed, value in enumerate(values)
    )
    problem = ProblemFacts(("cost",), {"cost": Quantity("Cost", "kg", maximize)}, False)
    facts = Facts(dict.fromkeys(shifts, problem), ("cost",), "control")
    table = compare(runs, facts)
    for row in table.itertuples():
        values = samples[row.problem, row.algorithm]
        ends = sorted([values.min(), values.max()], reverse=maximize)
        expected = [*ends, values.mean(), values.std(ddof=1)]
        assert [row.best, row.worst, row.mean, row.std] == pytest.approx(expected)
    p = [stats.mannwhitneyu(samples["q", a], samples["q", "control"])[1] for a in ("low", "high")]
    assert table["p_holm"][[3, 5]].tolist() == pytest.approx([2 * p[0], p[1]])
    (sheet,) = sheets(table, facts)
    assert [entry.winner for entry in sheet.entries["p"].values()] == [
        not maximize,
        False,
        maximize,
    ]
    marks = "".join(entry.mark for entry in sheet.entries["p"].values())
    assert marks == "+\N{MINUS SIGN}"[:: -1 if maximize else 1]
    totals = ("0/0/2", "1/1/0") if maximize else ("2/0/0", "0/1/1")
    assert sheet.totals == dict(zip(("low", "high"), totals, strict=True))
    assert sheet.caption.startswith("Cost (kg) over 30 runs")


def test_the_critical_difference_is_where_nemenyis_test_turns():
    # With two algorithms it is the sign test's normal approximation.
    assert critical_difference(2, 25) == pytest.approx(stats.norm.ppf(0.975) / 5)
    ranks = np.random.default_rng(0).random((20_000, 60, 5)).argsort(axis=2).mean(axis=1)
    false_alarms = (np.ptp(ranks, axis=1) >= critical_difference(5, 60)).mean()
    assert false_alarms == pytest.approx(0.05, abs=0.007)


@pytest.mark.parametrize(
    ("difference", "bars"),
    [(0.1, []), (0.6, [(0, 1), (2, 3)]), (1.6, [(0, 1), (1, 2), (2, 3)]), (4, [(0, 3)])],
)
def test_a_bar_joins_ranks_within_the_critical_difference(difference, bars):
    assert distributions.cliques(np.array([1, 1.5, 3, 3.5]), difference) == bars


def test_a_box_is_the_one_that_matplotlib_draws():
    values = [*np.random.default_rng(0).random(29), 9]
    table = pd.DataFrame({"algorithm": "a", "share": values})
    ax = distributions.box_plot("", table, Axis("Share (%)", 100, True)).axes[0]
    whiskers, box, median = (collection.get_paths()[0].vertices for collection in ax.collections)
    theirs = Figure().subplots().boxplot(np.multiply(values, 100))
    assert whiskers[:, 0] == pytest.approx([line.get_ydata()[0] for line in theirs["caps"]])
    assert [box[0, 0], median[0, 0], box[1, 0]] == pytest.approx(
        np.percentile(values, [25, 50, 75]) * 100
    )
    assert ax.lines[0].get_xdata().tolist() == [900]


@needs_latex
@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_report_compiles_and_labels_stay_text(write_study, tmp_path, executed):
    algorithms = [
        {"class": "mine:Jitter", "label": label, "parameters": {"step": step}}
        for label, step in zip(LABELS, (0.001, 0.3, 0.3), strict=True)
    ]
    problems = [COVERAGE | {"label": LABELS[1]}]
    path = write_study(problems=problems, algorithms=algorithms, control=LABELS[1], seeds=6)
    out = tmp_path / "out"
    result = wsn.run_study(path, out)
    log = compile_latex(out / "tables/report.tex")
    assert "Overfull" not in log and "Missing character" not in log
    assert len(set(re.findall(r"File: \.\./figures/(.*)", log))) == len(result.figure_names) == 5

    table = (out / "tables/comparison.tex").read_text()
    assert r"Problem &  & PSO $\alpha$=0.5 $\leq$ & 50 \% \& \$x &" in table
    best = result.runs[result.runs["algorithm"] == LABELS[1]]["coverage"] * 100
    assert rf"\textbf{{{best.mean():.2f} $\pm$ {best.std():.2f}}} = \\" in table
    assert r"Total & +/=/$-$ & 0/0/1 &  & 0/1/0 \\" in table
    assert f"**{best.mean():.2f} ± " in (out / "tables/comparison.md").read_text("utf-8")
    assert r"Algorithm & Runs & Median & $Q_1$" in (out / "tables/summary.tex").read_text()

    drawing = ElementTree.parse(next(out.glob("figures/*-convergence.svg"))).getroot()
    assert drawing.get("width") == "244.8pt"  # 3.4 inches
    assert {*LABELS} <= {text.strip() for text in drawing.itertext()}
    lines = result.figure("50-x-40-evaluations-convergence").axes[0].lines
    assert len({line.get_marker() for line in lines}) == 3  # They differ in grey too.


@needs_latex
def test_any_printable_text_compiles_with_no_package(tmp_path):
    codes = [*range(0x20, 0x500), *range(0x2000, 0x2300), 0x4E2D, 0x1F600]
    printable = "".join(filter(str.isprintable, map(chr, codes)))
    rows = [[latex.text(printable[n : n + 50])] for n in range(0, len(printable), 50)]
    body = latex.table(latex.text(printable[:300]), "l", rows)
    path = tmp_path / "all.tex"
    path.write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "ascii")
    assert "Missing character" not in compile_latex(path)
