"""Every algorithm works with each feature, or refuses it by name before it evaluates anything."""

import functools

import numpy as np
import pytest
from contract import BASELINES, EVENT_ALGORITHMS, build, every_algorithm
from pymoo.core.population import Population
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.registry import entries

BUDGET = 90
STARTS = [(3, 4), (5, 14), (14, 5), (8, 9)]
POINTS = np.random.default_rng(0).uniform(1, 19, (30, 2))
WALLS = [box(9, 2, 11, 7), LineString([(0, 11), (12, 11)])]
HILLS = wsn.Terrain(np.random.default_rng(1).uniform(0, 3, (20, 20)), (0, 0, 20, 20))
SINKS = wsn.Radio([(1, 1), (19, 19)], amplifier=1e-9, range=12)
NORTH = wsn.Objective("north", lambda points: points[:, 1].sum(), 100, maximize=True)


def scenario(sensing=None, walls=None, terrain=None, **parts):
    field = wsn.Field.rectangle(20, 20, walls=walls, terrain=terrain)
    return wsn.Scenario(field, sensing or wsn.Disc(4), [(16, 16)], **parts)


def deployment(objectives=None, **parts):
    return wsn.DeploymentProblem(scenario(mobile=STARTS, **parts), objectives)


def sites(objectives=("coverage", "cost"), **parts):
    parts = scenario(demand=wsn.Demand(POINTS), **parts)
    return wsn.SiteSelectionProblem(parts, POINTS[:12] + 0.5, objectives=objectives)


EVERYTHING = {"sensing": wsn.Sector(6, 120, 45), "walls": WALLS, "terrain": HILLS, "radio": SINKS}
ALL_GOALS = ["coverage", "energy", "lifetime", NORTH]
PLACING = set(entries()) - {*EVENT_ALGORITHMS, "optimal-cover"}
GENETIC = set(BASELINES)
AIMING = GENETIC - {"seeded-nsga2"} | {"front-tracer", "cma-es"}
ON_DEMAND = PLACING - {"dcc", "lloyd", "fred", "seeded-nsga2"}
# How to make the problem, the algorithms that take it, and what the others of its kind say.
FEATURES = {
    "walls": (lambda: deployment(walls=WALLS, radio=SINKS), PLACING, None),
    "terrain": (lambda: deployment(terrain=HILLS, radio=SINKS), PLACING, None),
    "sectors": (lambda: deployment(sensing=wsn.Sector(6, 120, 45)), PLACING, None),
    "free headings": (lambda: deployment(sensing=wsn.Sector(6, 120)), AIMING, "cannot aim"),
    "demand": (lambda: deployment(demand=wsn.Demand(POINTS)), ON_DEMAND, "demand"),
    "lifetime": (lambda: deployment(["coverage", "lifetime"], radio=SINKS), PLACING, None),
    "own objective": (lambda: deployment([NORTH, "coverage"]), PLACING, None),
    "all together": (lambda: deployment(ALL_GOALS, new=1, **EVERYTHING), PLACING, None),
    "sites": (sites, GENETIC | {"optimal-cover"}, None),
    "all together on sites": (lambda: sites(ALL_GOALS, **EVERYTHING), GENETIC, "objective"),
}


@functools.cache
def problem_with(feature):
    return FEATURES[feature][0]()


@every_algorithm
@pytest.mark.parametrize("feature", FEATURES)
def test_it_reports_true_scores_or_refuses_before_the_run(name, feature):
    make, able, cause = FEATURES[feature]
    algorithm, problem = build(name), problem_with(feature)
    if name not in able:
        causes = "|".join(filter(None, [f"not {type(problem).__name__}", cause]))
        with pytest.raises(ValueError, match=f"({causes}).*; use '"):
            algorithm.setup(problem, termination=("n_eval", BUDGET), seed=1)
        assert algorithm.evaluator.n_eval == 0
        return
    result = algorithm.setup(problem, termination=("n_eval", BUDGET), seed=1).run()
    F, G = make().evaluate(result.X, return_values_of=["F", "G"])
    assert pytest.approx(F, rel=1e-9, abs=1e-12) == result.F
    assert (G <= 0).all()
    assert len(result.X) and 1 < algorithm.evaluator.n_eval <= BUDGET


@pytest.mark.parametrize(
    ("parts", "named"),
    [
        ({"walls": WALLS}, "walls"),
        ({"terrain": HILLS}, "terrain"),
        ({"sensing": wsn.Sector(6, 120, 45)}, "sectors"),
        ({"demand": wsn.Demand(POINTS)}, "demand"),
    ],
)
def test_the_event_algorithms_never_meet_what_their_problem_cannot_take(parts, named):
    with pytest.raises(ValueError, match=named):
        wsn.EventCoverageProblem(scenario(mobile=STARTS, **parts), [(15, 15)])


@pytest.mark.parametrize(
    "apply",
    [
        lambda problem, pop, **rng: wsn.StartSampling()(problem, 2, **rng),
        lambda problem, pop, **rng: wsn.SensorCrossover(1)(problem, pop, [[0, 1]], **rng),
        lambda problem, pop, **rng: wsn.OneSensorMutation()(problem, pop, **rng),
        lambda problem, pop, **rng: wsn.DeploymentRepair(match=True)(problem, pop),
    ],
)
def test_operators_that_move_sensors_refuse_sites(apply):
    pop = Population.new(X=np.eye(2, 12, dtype=bool))
    with pytest.raises(ValueError, match="moves sensors, but a solution .* chooses sites"):
        apply(problem_with("sites"), pop, random_state=np.random.default_rng(1))


@pytest.mark.parametrize("feature", ["demand", "sites"])
def test_the_covered_demand_is_that_of_one_solution_and_not_the_first_of_many(feature):
    problem = problem_with(feature)
    assert problem.demand_covered([problem.start]).shape == (len(POINTS),)
    with pytest.raises(ValueError, match="x holds 2 solutions; give one"):
        problem.demand_covered([problem.start] * 2)
