import time

import pytest
from numba.core import event

from pymoo_wsn import DeploymentProblem, Disc, Field, Scenario, get_algorithm
from pymoo_wsn.planning.search import Control, Search

SCENARIO = Scenario(Field.rectangle(20, 20), Disc(3), mobile=[(1, 1), (2, 3), (4, 1)])


@pytest.mark.parametrize("algorithm", ["front-tracer", "pso", "nsga2"])
def test_stop_ends_an_endless_run_with_what_it_has(algorithm):
    shares = []

    def stop_soon(label, share):
        shares.append(share)
        if len(shares) == 3:
            control.stop()

    control = Control(stop_soon)
    found = Search(algorithm, seconds=1e6).run(DeploymentProblem(SCENARIO), control, "")
    assert len(shares) == 4 and found.feasible and found.X.shape[1] == 6


def test_compiling_does_not_count_against_the_time(monkeypatch):
    now, steps = [0.0], []
    monkeypatch.setattr(time, "time", lambda: now[0])

    def pass_time(label, share):
        steps.append(share)
        now[0] += 1
        with event.trigger_event("numba:compiler_lock"):
            now[0] += 100

    Search("pso", seconds=5).run(DeploymentProblem(SCENARIO), Control(pass_time), "")
    assert steps == pytest.approx([0, 0, 0.2, 0.4, 0.6, 0.8, 1])


@pytest.mark.parametrize("algorithm", ["front-tracer", "nsga2"])
def test_with_nothing_feasible_the_nearest_miss_comes_back(algorithm):
    problem = DeploymentProblem(SCENARIO, min_coverage=0.9)
    found = Search(algorithm, evaluations=600).run(problem, Control(), "")
    assert not found.feasible and len(found.X) == 1
    assert problem.measure(found.X)["coverage"][0] > problem.measure(problem.start)["coverage"][0]


def test_on_a_raster_the_layout_that_is_truly_best_is_kept():
    scenario = Scenario(Field.rectangle(20, 20), Disc(3), new=8)
    problem, leaders = DeploymentProblem(scenario, grid=2.5), []
    algorithm = get_algorithm("pso").setup(problem, seed=0, termination=("n_eval", 3000))
    while algorithm.has_next():
        algorithm.next()
        leaders.append(problem.measure(algorithm.opt.get("X"), exact=True)["coverage"][0])
    found = Search("pso", evaluations=3000).run(problem, Control(), "")
    assert problem.measure(found.X, exact=True)["coverage"].max() == max(leaders) > leaders[-1]
