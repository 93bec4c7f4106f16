import copy

import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants


def small(new=6):
    scenario = wsn.Scenario(wsn.Field.rectangle(40, 40), wsn.Disc(7), [(10, 10), (30, 20)], new=new)
    return wsn.DeploymentProblem(scenario)


def started(algorithm, generations=3):
    algorithm.setup(small(), seed=1)
    for _ in range(generations):
        algorithm.next()
    return algorithm


@pytest.mark.parametrize("directed", [False, True])
def test_a_sweep_agrees_with_figure_3_on_full_evaluations(directed):
    algorithm = started(wsn.VFCPSO(6, hybrid=False) if directed else wsn.CPSO(6))
    problem, forces = algorithm.problem, ForceField(small().scenario, force_constants(None))
    state = algorithm._search.swarms, algorithm._search.context, algorithm.random_state
    swarms, context, rng = copy.deepcopy(state)
    algorithm.next()

    def b(k, z):
        return np.r_[context[:k], z, context[k + 1 :]]

    def f(k, z):
        return problem.evaluate(b(k, z))[0]

    for k, swarm in enumerate(swarms):
        x, y, v = swarm.X[:, 0], swarm.local[:, 0], swarm.V[:, 0]
        for i in range(6):
            if f(k, x[i]) < f(k, y[i]):
                y[i] = x[i]
            if f(k, y[i]) < f(k, context[k]):
                context[k] = y[i]
        g = forces.steps(np.array([b(k, z) for z in x]), rng)[:, k] if directed else 0
        v = (0.9 - 3 / 600 * 0.5) * v + rng.random(6) * (y - x) + rng.random(6) * (context[k] - x)
        v += rng.random(6) * g if directed else 0
        np.testing.assert_allclose(algorithm._search.swarms[k].X[:, 0], np.clip(x + v, 0, 40))
    np.testing.assert_allclose(algorithm._search.context, context)


def test_the_context_reaches_the_whole_swarm():
    algorithm = started(wsn.CPSO(hybrid=True), generations=2)
    np.testing.assert_array_equal(algorithm._search.whole.best, algorithm._search.context)


def test_the_whole_swarms_best_reaches_the_first_half_of_each_small_swarm():
    algorithm = started(wsn.CPSO(hybrid=True))
    marked = np.linspace(1, 39, 12)
    algorithm._search.whole.propose(marked, -1.0)
    algorithm.next()
    for swarm, value in zip(algorithm._search.swarms, marked, strict=True):
        (particle,) = np.flatnonzero(swarm.X[:, 0] == value)
        assert particle < 10
        assert swarm.local[particle] != swarm.best


def test_the_force_also_moves_the_whole_swarm():
    def moved(c3):
        algorithm = started(wsn.VFCPSO(c1=0, c2=0, c3=c3, speed=0), generations=2)
        return np.abs(algorithm._search.whole.V).mean()

    assert moved(0) == 0
    assert moved(1) > 0.3


def test_coevolution_beats_one_swarm_at_equal_evaluations():
    problem = wsn.get_problem("vfcpso-discs", seed=200)
    together, apart = (
        1 - minimize(problem, algorithm, ("n_eval", 10_000), seed=1).F[0]
        for algorithm in (wsn.VFPSO(), wsn.VFCPSO())
    )
    assert apart > together + 0.01


def test_a_stall_ends_the_default_run_but_not_a_given_budget():
    default = minimize(small(new=1), wsn.CPSO(patience=3), seed=1).algorithm
    given = minimize(small(new=1), wsn.CPSO(patience=3), ("n_gen", 30), seed=1).algorithm
    assert default.evaluator.n_eval < given.evaluator.n_eval == 20 + 29 * (1 + 2 * 40)


def test_hybrid_must_be_a_boolean():
    with pytest.raises(ValueError, match="True or False"):
        wsn.CPSO(hybrid="no")
