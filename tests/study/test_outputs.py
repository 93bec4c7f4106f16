import csv

import numpy as np
import pandas as pd
import pytest
import typer
from markdown_it import MarkdownIt
from typer.testing import CliRunner

import pymoo_wsn as wsn
from pymoo_wsn.cli.study import study
from pymoo_wsn.study.tables import latex, markdown

ODD = r"=[b]a|b $\x$ <i>_c_ 5% & *d*"


def test_markdown_shows_a_label_as_it_is():
    text = markdown(pd.DataFrame({"igd_plus": [ODD], "median": [0.123456]}))
    tokens = MarkdownIt().enable("table").parse(text)
    cells = [[part.content for part in t.children] for t in tokens if t.type == "inline"]
    assert cells == [["igd_plus"], ["median"], [ODD], ["0.1235"]]


def test_latex_shows_a_label_as_it_is():
    lines = latex(pd.DataFrame({"a_b": [r"[5% & $\x^{~}$"], "n": [12345.6]}), "#1").splitlines()
    assert lines[2:4] == [r"\caption{\#1}", r"\begin{tabular}{lr}"]
    assert lines[5] == r"a\_b & n \\"
    assert lines[7] == (
        r"{[}5\% \& \$\textbackslash{}x\textasciicircum{}\{\textasciitilde{}\}\$ & 12346 \\"
    )


def test_the_command_keeps_labels_as_text_and_reports_failures(write_study, tmp_path, executed):
    parameters = {"trouble": "raise", "cure": str(tmp_path / "never")}
    path = write_study(
        problems=[{"source": "three-objectives", "label": "../" + ODD}],
        algorithms=[{"class": "mine:Troubled", "label": ODD, "parameters": parameters}],
    )
    app, out = typer.Typer(), tmp_path / "out"
    app.command()(study)
    done = CliRunner().invoke(app, [str(path), "--out", str(out)])
    assert done.exit_code == 1
    assert f"\n  {ODD}  " in done.stdout
    assert "1 of 3 runs failed" in done.stderr and "seed 2: RuntimeError" in done.stderr
    with (out / "runs.csv").open() as file:
        assert next(csv.DictReader(file))["algorithm"] == "'" + ODD
    assert len([*out.glob("figures/b-a-b-x-i-c-5-d-40-evaluations-*.png")]) == 5


def one_objective(label):
    parameters = {"objectives": "coverage", "mobile": 8}
    return [{"source": "relocation", "label": label, "parameters": parameters}]


def figures_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("figures/*")}


def test_only_the_figures_of_an_earlier_definition_are_removed(write_study, tmp_path, executed):
    out = tmp_path / "out"
    for label in ("first", "second"):
        wsn.run_study(write_study(problems=one_objective(label), trace=False), out)
        (out / "figures/mine.png").touch()
    assert figures_in(out).keys() == {"mine.png"} | {
        f"second-40-evaluations-{kind}.{suffix}"
        for kind in ("fronts", "coverage-box")
        for suffix in ("png", "pdf", "svg")
    }


def test_without_figures_those_that_are_up_to_date_are_kept(write_study, tmp_path, executed):
    out, problems = tmp_path / "out", one_objective("first")
    wsn.run_study(write_study(problems=problems), out)
    drawn = figures_in(out)
    assert len(drawn) == 12
    for same in (problems, problems, problems + one_objective("second")):
        notes = wsn.run_study(write_study(problems=same), out, figures=False).notes
        assert figures_in(out) == drawn
        assert "out of date" not in " ".join(notes)
    assert (out / "tables/report.tex").read_text().count("includegraphics") == 4

    notes = wsn.run_study(write_study(problems=problems, seeds=4), out, figures=False).notes
    assert figures_in(out) == {}
    assert "out of date, and are removed: 12." in notes[-1]
    assert "includegraphics" not in (out / "tables/report.tex").read_text()


def test_a_sensor_that_is_cut_off_gives_no_energy(write_study, tmp_path, executed):
    # The stationary sensor is 80 m from the sink, and two hops reach 34 m.
    (tmp_path / "user/nodes.csv").write_text("x,y,mobile\n90,10,no\n12,10,yes\n")
    (tmp_path / "user/site.toml").write_text(
        'version = 1\nfield.size = 100\nsensing.radius = 10\nsensors.file = "nodes.csv"\n'
        "radio = { sink = [10, 10], range = 17 }\n"
    )
    problems = [
        {"source": "site.toml", "label": "cut"},
        {"source": "site.toml", "label": "alone", "parameters": {"objectives": ["energy"]}},
        {"source": "site.toml", "label": "linked", "parameters": {"radio_range": 200}},
    ]
    sweep = {"name": "weight-sweep", "parameters": {"algorithm": "pso", "partitions": 1}}
    sweep["problems"] = ["cut", "linked"]
    path = write_study(problems=problems, algorithms=[{"name": "pso"}, sweep], compare=["energy"])
    result = wsn.run_study(path, tmp_path / "out", figures=False)
    assert result.runs["error"].eq("").all()
    for file, columns in {
        "runs": ["energy", "start_energy"],
        "fronts": ["energy"],
        "weights": ["energy"],
        "tables/summary": ["median", "q1", "q3", "mean"],
        "tables/comparison": ["best", "worst", "mean"],
    }.items():
        table = pd.read_csv(tmp_path / f"out/{file}.csv", index_col="problem")[columns].dropna()
        assert np.isposinf(table.drop("linked")).all(axis=None) and "cut" in table.index, file
        assert table.loc[["linked"]].lt(1e-4).all(axis=None), file
    assert np.isposinf(result.convergence["energy"]).all()

    for name in ("cut-40-evaluations-fronts", "alone-40-evaluations-convergence"):
        lines = [line for ax in result.figure(name).axes for line in ax.lines]
        assert not any(np.isfinite(line.get_ydata()).any() for line in lines)
    title = result.figure("cut-40-evaluations-fronts").texts[0].get_text()
    assert "sensor cut off" in " ".join(title.split())
    box = result.figure("cut-40-evaluations-energy-box").axes[0]
    assert box.get_yticklabels()[0].get_text() == "pso (3 infinite)"
    assert not any(len(collection.get_paths()) for collection in box.collections)


def test_jobs_and_a_scheduler_exclude_each_other(write_study, tmp_path):
    with pytest.raises(ValueError, match="keep one"):
        wsn.run_study(write_study(), tmp_path / "out", jobs=2, scheduler="anywhere")
