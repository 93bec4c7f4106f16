"""Seeded NSGA-II, CMA-ES, and the wrapper that lets pymoo's own MOEAD and CMAES run."""

import numpy as np
import pytest
from contract import problem_of
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.soo.nonconvex.cmaes import CMAES
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import pymoo_wsn as wsn


def test_the_seeded_population_lies_evenly_between_the_start_and_lloyds_layout():
    problem = problem_of("plain")
    lloyd = minimize(problem, wsn.Lloyd(), ("n_gen", 6), seed=1).algorithm.reported.X
    seeded = wsn.get_algorithm("seeded-nsga2", pop_size=5, rounds=5, match=False)
    asked = seeded.setup(problem, seed=1).ask().get("X")
    np.testing.assert_allclose(asked, np.linspace(problem.start, lloyd, 5))
    assert seeded.evaluator.n_eval == 6


def test_cma_es_finds_the_only_place_where_a_disc_fits():
    scenario = wsn.Scenario(wsn.Field.rectangle(10, 10), wsn.Disc(5), mobile=[(1, 2)])
    problem = wsn.DeploymentProblem(scenario, ["coverage"])
    result = minimize(problem, wsn.get_algorithm("cma-es"), ("n_eval", 400), seed=1)
    np.testing.assert_allclose(result.X, (5, 5), atol=0.01)


def test_the_penalty_leaves_feasible_solutions_alone_and_ranks_the_others_by_violation():
    problem = problem_of("awkward")
    X = problem.start + np.array([[0], [30], [60]])
    F, G = problem.evaluate(X)
    penalties = wsn.PenalizedProblem(problem, penalty=10).evaluate(X) - F
    np.testing.assert_allclose(penalties[:, 0], (10 + 10 * G.clip(0).sum(axis=1)) * (0, 1, 1))
    summed = wsn.PenalizedProblem(problem, weights={"coverage": 3, "energy": 1}).evaluate(X[0])
    assert summed == pytest.approx([0.75 * F[0, 0] + 0.25 * F[0, 2]])


def test_pymoos_moead_runs_on_a_constrained_problem_once_it_is_penalized():
    yard = wsn.get_problem("courtyard")
    directions = get_reference_directions("das-dennis", 2, n_partitions=19)
    algorithm = MOEAD(directions, sampling=wsn.StartSampling(), repair=wsn.DeploymentRepair())
    with pytest.raises(AssertionError, match="constraints"):
        minimize(yard, algorithm, ("n_gen", 2), seed=1)
    F, G = yard.evaluate(minimize(wsn.PenalizedProblem(yard), algorithm, ("n_gen", 5), seed=1).X)
    assert (G <= 0).all()
    assert F[:, 0].min() < yard.evaluate(yard.start)[0][0]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pymoos_cmaes_improves_the_courtyard_once_it_is_penalized(seed):
    yard = wsn.get_problem("courtyard")
    problem = wsn.PenalizedProblem(yard, weights=[0.9, 0.1])
    result = minimize(problem, CMAES(x0=yard.start, sigma=0.01), ("n_eval", 600), seed=seed)
    F, G = yard.evaluate(result.X)
    assert (G <= 0).all()
    assert F[0] < yard.evaluate(yard.start)[0][0] - 0.02
