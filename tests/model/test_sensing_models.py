import json
import math

import naive
import numpy as np
import pytest
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.sensing.stored import from_dict, to_dict

FIELD = wsn.Field.rectangle(30, 20)
POINTS = np.random.default_rng(1).uniform(0, (30, 20), (7, 2))


class Fading(wsn.SensingModel):
    def probability(self, distance, radius):
        return 1 - distance / radius


def coverage(sensing, k=1, grid=0.5, points=POINTS):
    problem = wsn.DeploymentProblem(wsn.Scenario(FIELD, sensing, new=len(points), k=k), grid=grid)
    return problem.measure(points.ravel()).coverage[0]


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("threshold", [0.6, None])
@pytest.mark.parametrize(
    ("make", "chance"),
    [
        (lambda t: Fading(9, t), lambda d: 1 - d / 9),
        (lambda t: wsn.Elfes(9, 3, 0.2, 1.5, t), lambda d: math.exp(-0.2 * max(d - 3, 0) ** 1.5)),
    ],
)
def test_coverage_is_that_of_a_cell_by_cell_count(make, chance, threshold, k):
    chances = np.array(
        [
            naive.chance_of_at_least([chance(d) for d in np.hypot(*(POINTS - cell).T) if d <= 9], k)
            for cell in naive.cell_centres(FIELD.polygon, 0.5)
        ]
    )
    expected = chances.mean() if threshold is None else (chances >= threshold).mean()
    assert coverage(make(threshold), k) == pytest.approx(expected, abs=1e-6)


def test_the_mean_chance_of_a_cone_is_its_volume():
    found = coverage(Fading(9, None), grid=0.05, points=np.array([[15.0, 10]]))
    assert found == pytest.approx(math.pi * 81 / 3 / 600, rel=1e-4)


@pytest.mark.parametrize("sensing", [Fading([5, 6, 7, 8, 9, 9, 9], 0.5), wsn.Elfes(9, 3, 0.2)])
def test_a_stored_model_scores_the_same_without_its_class(sensing):
    twin = from_dict(json.loads(json.dumps(to_dict(sensing))))
    assert not isinstance(twin, Fading)
    assert (twin.name, coverage(twin)) == (sensing.name, coverage(sensing))


@pytest.mark.parametrize("sensing", [Fading(8, 0.5), Fading(8, None), wsn.Elfes(6, 3, 0.3)])
def test_front_tracer_improves_on_random_layouts_and_stays_under_the_bound(sensing):
    scenario = wsn.Scenario(FIELD, sensing, new=5)
    problem = wsn.DeploymentProblem(scenario)
    X = np.random.default_rng(0).uniform(problem.xl, problem.xu, (300, 10))
    res = minimize(problem, wsn.FrontTracer(), ("n_eval", 300), seed=1)
    assert res.F[0] < problem.evaluate(X).min()
    assert problem.measure(res.X, exact=True).coverage[0] <= wsn.coverage_bound(scenario) < 1


@pytest.mark.parametrize(
    ("probability", "cause"),
    [
        (lambda self, d, r: 1 / 0, "raised ZeroDivisionError"),
        (lambda self, d, r: d * np.nan, "returned nan"),
        (lambda self, d, r: d, "return chances from 0 to 1"),
        (lambda self, d, r: 0.5, "return one chance per distance"),
        (wsn.SensingModel.probability, "write the method probability"),
    ],
)
def test_a_bad_model_is_named(probability, cause):
    kind = type("Mine", (wsn.SensingModel,), {"probability": probability})
    with pytest.raises(ValueError, match=f"sensing model Mine.*{cause}"):
        coverage(kind(5))


def test_elfes_refuses_a_certain_range_past_its_radius():
    with pytest.raises(ValueError, match="certain is 6; give a number from 0 to 5"):
        wsn.Elfes([5, 9], 6, 0.1)
