import math

import moocore
import naive
import numpy as np
import pytest
import shapely
import shapes
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.front_tracer.landscape import Landscape

FIELD = wsn.Field.rectangle(10, 10)
STARTS = np.random.default_rng(3).uniform(0, 10, (16, 2))


def trace(problem, evaluations=2500):
    return minimize(problem, wsn.FrontTracer(), ("n_eval", evaluations), seed=1)


def problem_of(field=FIELD, sensing=None, options=None, **scenario):
    scenario = wsn.Scenario(field, sensing or wsn.Disc(1.6), **{"mobile": STARTS, **scenario})
    return wsn.DeploymentProblem(scenario, **options or {})


@pytest.mark.parametrize("movement", ["rms", "mean", "total", "max"])
def test_two_coincident_discs_part_along_the_closed_form(movement):
    problem = problem_of(sensing=wsn.Disc(1), mobile=[(5, 5)] * 2, options={"movement": movement})
    front = problem.measure(trace(problem).X)
    half = np.minimum(front.movement / (2 if movement == "total" else 1), 1)
    best = (2 * math.pi - 2 * (np.arccos(half) - half * np.sqrt(1 - half**2))) / 100
    assert front.coverage.to_numpy() == pytest.approx(best, abs=3e-4)
    assert front.coverage.max() == pytest.approx(2 * math.pi / 100)
    assert np.diff(np.sort(half)).max() < 0.05


def test_a_relay_goes_where_calculus_puts_it():
    # Two paths cross the relay's hop to the sink, and one its other hop: 2 x² + (90 - x)².
    scenario = wsn.Scenario(
        wsn.Field.rectangle(100, 10), wsn.Disc(5), [(90, 5)], new=1, radio=wsn.Radio((0, 5))
    )
    assert (
        pytest.approx([30, 5], abs=0.1) == trace(wsn.DeploymentProblem(scenario, "energy"), 400).X
    )


def test_least_movement_for_a_coverage_is_on_the_bound():
    target = (2 * math.pi - 2 * (math.acos(0.5) - 0.5 * math.sqrt(0.75))) / 100
    options = {"objectives": "movement", "min_coverage": target}
    problem = problem_of(sensing=wsn.Disc(1), mobile=[(5, 5)] * 2, options=options)
    assert problem.measure(trace(problem, 600).X).movement[0] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize(("count", "radius"), [(5, 0.326161), (6, 0.298727), (10, 0.218234)])
def test_finds_the_best_known_coverings_and_stops(count, radius):
    scenario = wsn.Scenario(wsn.Field.rectangle(1, 1), wsn.Disc(1.005 * radius), new=count)
    res = trace(wsn.DeploymentProblem(scenario), 30_000)
    covered = naive.k_covered_area(shapely.box(0, 0, 1, 1), res.X.reshape(-1, 2), 1.005 * radius)
    assert covered > 0.99999
    assert res.algorithm.evaluator.n_eval < 30_000


AWKWARD = {
    "plain": {},
    "one point": {"mobile": [(2, 2)] * 16},
    "islands": {"field": wsn.Field(shapes.ISLANDS), "sensing": wsn.Disc(0.8)},
    "mixed radii": {"sensing": wsn.Disc([1, 2.2] * 8)},
    "k = 3": {"k": 3, "sensing": wsn.Disc(2.7)},
    "squares": {"sensing": wsn.Square(1.3)},
    "probabilistic": {"sensing": wsn.Probabilistic(2, 0.6)},
    "raster": {"options": {"grid": 0.2}},
    "tight reach": {"max_move": 0.4},
    "total": {"options": {"movement": "total"}},
    "max": {"options": {"movement": "max"}},
    "floor": {"options": {"min_coverage": 0.8}},
    "connected": {"radio": wsn.Radio(None, range=2.5), "options": {"connected": True}},
    "three objectives": {"radio": wsn.Radio((5, 5), amplifier=1e-8)},
}


@pytest.mark.parametrize("case", AWKWARD)
def test_beats_nsga2_at_equal_evaluations(case):
    problem = problem_of(**AWKWARD[case])
    ours = trace(problem).F
    rival = minimize(problem, wsn.get_algorithm("nsga2", pop_size=50), ("n_eval", 2500), seed=1).F
    corner = np.vstack([ours, rival]).max(axis=0) + 0.01
    assert moocore.hypervolume(ours, ref=corner) > moocore.hypervolume(rival, ref=corner)


@pytest.mark.parametrize("case", ["squares", "probabilistic", "k = 3", "total", "three objectives"])
@pytest.mark.parametrize("k", [1, 2])
def test_every_term_has_its_gradient(case, k):
    landscape = Landscape(problem_of(**{"k": k, **AWKWARD[case]}))
    x = STARTS.ravel() + np.random.default_rng(0).normal(0, 0.3, 32)
    expected = naive.finite_differences(lambda x: np.array(landscape.sample(x).values), x, 1e-7)
    assert landscape.sample(x).gradients == pytest.approx(expected.T, abs=2e-5)


def test_climbs_an_objective_that_has_no_gradient():
    spread = wsn.Objective("spread", lambda positions: np.abs(positions - 7).max())
    problem = problem_of(mobile=STARTS[:3], options={"objectives": spread})
    assert trace(problem).F[0] < 0.1


def test_a_subclass_is_scored_by_its_own_evaluate():
    class Taxed(wsn.DeploymentProblem):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["F"][:, 0] += X[:, 0]

    problem = Taxed(problem_of().scenario, "coverage")
    res = trace(problem)
    assert res.X[0] < 0.01
    assert problem.evaluate(res.X) == res.F


def test_a_budget_that_ends_within_a_descent_on_a_surrogate_keeps_its_gain():
    problem = problem_of(options={"objectives": "coverage", "grid": 0.2})
    assert trace(problem, 8).F[0] < problem.evaluate(problem.start)[0] - 0.05
