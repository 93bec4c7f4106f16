import numpy as np
import pytest

import pymoo_wsn as wsn

STUDY = """
version = 1
seeds = 2
budgets = [{{ evaluations = 120 }}]
trace = false

[[problems]]
{problem}

[[algorithms]]
name = "{algorithm}"

[[algorithms]]
name = "nsga2"
parameters = {{ pop_size = 20 }}
"""
FOUR = ["coverage", "movement", "energy", "lifetime"]


def study_of(tmp_path, problem, algorithm="front-tracer"):
    (tmp_path / "study.toml").write_text(STUDY.format(problem=problem, algorithm=algorithm))
    return wsn.run_study(tmp_path / "study.toml", tmp_path / "out", jobs=1, figures=False)


def figure(study, kind):
    (name,) = [name for name in study.figure_names if name.endswith(f"evaluations-{kind}")]
    return study.figure(name)


def test_four_objectives_are_parallel_coordinates(tmp_path):
    problem = f'source = "three-objectives"\nparameters = {{ objectives = {FOUR} }}'
    study = study_of(tmp_path, problem)
    assert "3 of the 4 objectives" in figure(study, "fronts").texts[0].get_text().replace("\n", " ")
    panels = figure(study, "parallel-coordinates").axes
    medians = study.runs.sort_values("hypervolume").groupby("algorithm").tail(1)
    fronts = study.fronts.merge(medians[["algorithm", "seed"]])
    gains = fronts[["coverage", "lifetime", "movement", "energy"]] * [1, 1, -1, -1]
    heights = (gains - gains.min()) / (gains.max() - gains.min())
    assert len(panels) == 2
    for ax in panels:
        drawn = np.array(ax.collections[0].get_segments())[..., 1]
        assert drawn == pytest.approx(heights[fronts.algorithm == ax.get_title()].to_numpy())


def test_a_study_of_sites_draws_coverage_against_cost(tmp_path):
    study = study_of(tmp_path, 'source = "villages"', "optimal-cover")
    proven = study.fronts.query("algorithm == 'optimal-cover' and seed == seed.min()")
    drawn = figure(study, "fronts").axes[0].lines[1].get_xydata()
    assert drawn == pytest.approx(proven[["cost", "coverage"]].to_numpy() * [1, 100])


def test_a_study_over_hills_draws_each_run(tmp_path):
    study = study_of(tmp_path, 'source = "hills"\nparameters = { new = 3 }')
    drawn = figure(study, "fronts").axes[0].lines[0].get_xdata()
    assert drawn == pytest.approx(100 * study.fronts.coverage.to_numpy())
