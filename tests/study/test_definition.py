import pytest

from pymoo_wsn import run_study
from pymoo_wsn.study.study_file import read_study


def problem(**keys):
    return {"problems": [{"source": "relocation", **keys}]}


def algorithm(**keys):
    return {"algorithms": [{"class": "mine:Jitter"}, keys]}


REFUSALS = [
    ({"version": None}, "no version"),
    ({"version": 2}, "version 2.*upgrade"),
    ({"seed": 3}, "Unknown key 'seed'. Did you mean 'seeds'"),
    ({"seeds": None}, "no `seeds`"),
    ({"seeds": 0}, "seeds is 0"),
    ({"seeds": True}, "seeds is True"),
    ({"seeds": [1, 1]}, "seed 1 occurs 2 times"),
    ({"seeds": 10**6, "budgets": [{"seconds": 1}, "default"]}, "2,000,000 runs, past the limit"),
    ({"budgets": {"evaluations": 5}}, "square brackets"),
    ({"budgets": [{"evals": 5}]}, "Unknown budget 'evals'"),
    ({"budgets": [{"evaluations": 5, "seconds": 1}]}, "give one of"),
    ({"budgets": [{"seconds": float("inf")}]}, "finite"),
    ({"budgets": [{"evaluations": 2.5}]}, "whole number"),
    ({"compare": ["coverag"]}, "Did you mean 'coverage'"),
    ({"compare": ["energy"]}, "Unknown column to compare 'energy'"),
    ({"control": "Jiter"}, "Did you mean 'Jitter'"),
    ({"trace": "no"}, "true or false"),
    ({"problems": {"source": "relocation"}}, "double brackets"),
    ({"problems": [{"source": "relocaton"}]}, "Did you mean 'relocation'"),
    ({"problems": [{"source": "absent.toml"}]}, "no file"),
    ({"problems": [{"source": "relocation"}] * 2}, "its own `label`"),
    ({"problems": [{"source": "placement", "layout_seed": "run"}]}, "not random"),
    (problem(parameter={}), r"\[\[problems\]\] 1: Unknown key 'parameter'.*'parameters'"),
    (problem(parameters={"radious": 1}), "Did you mean 'radius'"),
    (problem(grid={"radius": [0.4, -1]}), "'relocation radius=-1': radius is -1"),
    (problem(grid={"radius": 0.4}), "grid.radius is 0.4"),
    (problem(grid={"k": [1]}, parameters={"k": 2}), "both `parameters` and `grid`"),
    (problem(layout_seed=1, grid={"seed": [1]}), "keep one"),
    (problem(ideal=[0, 0]), "both or neither"),
    (problem(ideal=[0], nadir=[1]), "each of coverage, movement"),
    (problem(ideal=[1, 0], nadir=[0, 1]), "above that of `ideal`"),
    (algorithm(), "either a `name`, a `class`"),
    (algorithm(name="front-tracr"), "Did you mean 'front-tracer'"),
    (algorithm(name="nsga2", parameters={"popsize": 5}), "Did you mean 'pop_size'"),
    (algorithm(name="nsga2", parameters={"seed": 5}), "use `seeds`"),
    (algorithm(name="nsga2", problems=["other"]), "Unknown problem 'other'"),
    (algorithm(name="kpso"), "'kpso' on problem 'relocation'"),
    (algorithm(**{"class": "mine:Absent"}), "cannot be imported"),
    (algorithm(**{"class": "mine"}), "no class or function"),
    (algorithm(**{"class": "fractions:Fraction"}), "give a pymoo Algorithm"),
    (algorithm(**{"class": "mine:Troubled"}), "missing 2 required"),
    (algorithm(**{"class": "mine:Boaster", "parameters": {"stepp": 1}}), "Did you mean 'step'"),
]


@pytest.mark.parametrize(("changes", "message"), REFUSALS)
def test_a_bad_study_is_refused_before_anything_runs(write_study, tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        run_study(write_study(**changes), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_bad_toml_is_refused_with_its_line(tmp_path):
    (tmp_path / "study.toml").write_text("version = 1\nseeds = = 3\n")
    with pytest.raises(ValueError, match="not valid TOML.*line 2"):
        read_study(tmp_path / "study.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_is_read(write_study, encoding):
    path = write_study(seeds=[7, 5])
    path.write_text(path.read_text(), encoding, newline="\r\n")
    assert read_study(path).seeds == (7, 5)


def test_a_grid_is_every_combination(write_study):
    grid = {"k": [1, 2], "objectives": [["coverage"], ["coverage", "movement"]]}
    problems = read_study(write_study(**problem(grid=grid, parameters={"mobile": 9}))).problems
    assert [p.label for p in problems] == [
        "relocation k=1 objectives=[coverage]",
        "relocation k=1 objectives=[coverage,movement]",
        "relocation k=2 objectives=[coverage]",
        "relocation k=2 objectives=[coverage,movement]",
    ]
    assert problems[2].parameters == {"mobile": 9, "k": 2, "objectives": ["coverage"]}
