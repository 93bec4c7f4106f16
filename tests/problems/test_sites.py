import naive
import naive_demand
import numpy as np
import pytest
import shapely
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.io.results.measuring import reported_measures, reported_start

WALLS = [shapely.box(12, 8, 18, 13), shapely.LineString([(25, 3), (27, 22), (33, 25)])]
FIELD = wsn.Field.rectangle(40, 30)
SITES = np.array([(5, 5), (21, 6), (35, 9), (8, 22), (22, 25), (44, 26), (21, 16.0)])
RADII, HEADINGS = np.array([9, 12, 7, 11, 8, 10, 13.0]), np.arange(7) * 50.0
CHOSEN = np.array([1, 1, 0, 1, 0, 1, 1], bool)
POINTS = wsn.Demand(np.random.default_rng(0).uniform((0, 0), (40, 30), (60, 2)))
MODELS = {"disc": wsn.Disc(6), "square": wsn.Square(6), "sector": wsn.Sector(6, 130, 20)}


def problem_of(sensing=MODELS["disc"], field=FIELD, sites=SITES, scenario=None, **options):
    return wsn.SiteSelectionProblem(
        wsn.Scenario(field, sensing, **scenario or {}), sites, **options
    )


@pytest.mark.parametrize("walls", [None, WALLS], ids=["open", "walls"])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("covered", ["area", "demand"])
def test_coverage_matches_shapely(covered, model, walls):
    sensing, park = MODELS[model], shapely.box(0, 0, 10, 30)
    field = wsn.Field.rectangle(40, 30, [(park, 3)] * (covered == "area"), walls=walls)
    items, weights, demand = [field.polygon, park], [field.area, 2 * park.area], None
    if covered == "demand":
        items = naive_demand.mixed_items(np.random.default_rng(1))
        demand = wsn.Demand(items, weights := np.arange(len(items)))
    headings = HEADINGS if model == "sector" else None
    scenario = {"stationary": [(9, 15)], "k": 2, "demand": demand}
    problem = problem_of(sensing, field, scenario=scenario, radius=RADII, heading=headings)
    shapes = naive_demand.footprints(
        [(9, 15), *SITES[CHOSEN]],
        [6, *RADII[CHOSEN]],
        walls or (),
        sensing.field_of_view,
        [20, *HEADINGS[CHOSEN]],
        model == "square",
    )
    shares, error = (
        naive_demand.item_shares(items, shapes, 2),
        2e-5 if problem.coverage_is_exact else 0.01,
    )
    wanted = pytest.approx(np.average(shares, weights=weights), abs=error)
    assert problem.measure(CHOSEN).coverage[0] == wanted
    assert 1 - problem.judge(CHOSEN)[0, 0] == wanted
    assert problem.demand_covered(CHOSEN) == pytest.approx(shares if demand else [], abs=error)


@pytest.mark.parametrize("demand", [None, POINTS], ids=["area", "points"])
def test_chances_are_those_of_the_same_deployment(demand):
    sensing = wsn.Elfes(14, 3, 0.15, threshold=None)
    problem = problem_of(sensing, scenario={"demand": demand})
    placed = wsn.DeploymentProblem(wsn.Scenario(FIELD, sensing, new=5, demand=demand))
    wanted = placed.measure(SITES[CHOSEN].ravel(), exact=True).coverage[0]
    assert problem.measure(CHOSEN, exact=True).coverage[0] == pytest.approx(wanted)
    assert problem.measure(CHOSEN).coverage[0] == pytest.approx(wanted, abs=2e-3)


def test_the_layout_tells_which_sensors_stand():
    problem = problem_of(scenario={"stationary": [(9, 15)]}, radius=RADII)
    layout = problem.encoding.layout([0, 1, 0, 0, 0, 0, 1])
    assert layout.numbers.tolist() == [0, 2, 7] and layout.radii.tolist() == [6, 12, 13]
    assert layout.positions.tolist() == [[9, 15], [21, 6], [21, 16]]
    assert problem.encoding.solution(layout).tolist() == [0, 1, 0, 0, 0, 0, 1]
    scenario, x = problem.deployed(CHOSEN)
    assert scenario.positions(x)[1:].tolist() == SITES[CHOSEN].tolist()
    assert reported_start(problem) == {"coverage": pytest.approx(36 * np.pi / 1200), "cost": 0}
    assert reported_start(problem_of()) == {}


def test_energy_and_connectivity_match_networkx():
    scenario = {"stationary": [(9, 15)], "radio": wsn.Radio((0, 0), range=17)}
    problem = problem_of(scenario=scenario, objectives=["coverage", "energy"], connected=True)
    X = np.random.default_rng(1).random((30, 7)) < 0.6
    (F, G), shown = problem.score(X), reported_measures(problem, X).energy
    for x, excess, energy in zip(X, G[:, 0], shown, strict=True):
        points = [(9, 15), *map(tuple, SITES[x])]
        assert 17 * excess == pytest.approx(naive.spanning_excess([*points, (0, 0)], 17), abs=1e-8)
        assert energy == pytest.approx(sum(naive.path_costs(points, (0, 0), reach=17)), rel=1e-9)
    assert F[G[:, 0] > 0, 1].min() > F[G[:, 0] == 0, 1].max()


@pytest.mark.parametrize("connected", [True, 2])
def test_lifetime_and_survival_are_those_of_the_same_deployment(connected):
    radio, options = (
        wsn.Radio((20, 10), range=29),
        {"objectives": "lifetime", "connected": connected},
    )
    problem = problem_of(scenario={"radio": radio}, **options)
    placed = wsn.DeploymentProblem(wsn.Scenario(FIELD, wsn.Disc(6), new=5, radio=radio), **options)
    x, table = SITES[CHOSEN].ravel(), problem.measure([CHOSEN, problem.start])
    assert table.lifetime.tolist() == [placed.measure(x).lifetime[0], 0] and table.lifetime[0] > 0
    assert problem.evaluate(CHOSEN)[1] == pytest.approx(placed.evaluate(x)[1])


def test_an_objective_of_your_own_gets_the_sensors_that_stand():
    east = wsn.Objective("east", lambda positions: positions[:, 0].sum(), unit="m")
    problem = problem_of(objectives=["coverage", east])
    assert problem.measure([CHOSEN, problem.start]).east.tolist() == [SITES[CHOSEN, 0].sum(), 0]


def test_kinds_spacing_and_cost_are_constraints_that_repair_meets():
    sites, cost = [*SITES, SITES[0], (10, 16)], [*range(1, 8), 3, 1]
    scenario = {"stationary": [(9, 15)], "min_spacing": 10, "demand": POINTS}
    problem = problem_of(sites=sites, scenario=scenario, cost=cost, max_cost=12)
    X = np.random.default_rng(2).random((200, 9)) < 0.4
    feasible = (problem.evaluate(X)[1] <= 0).all(axis=1)
    for x, is_feasible in zip(X, feasible, strict=True):
        points = np.array([(9, 15), *sites])[[True, *x]]
        near = np.linalg.norm(points[:, None] - points, axis=2) < 10
        assert is_feasible == (near.sum() == len(points) and x @ cost <= 12)
    repaired = problem.repair(X)
    assert (problem.evaluate(repaired)[1] <= 0).all() and (repaired == X)[feasible].all()
    assert problem_of(sites=sites).constraints == ("one_per_site",)


def test_demand_that_no_site_reaches_is_known():
    problem = problem_of(scenario={"demand": wsn.Demand([(5, 6), (14, 14), (21, 9)], [1, 1, 2])})
    assert problem.demand_reachable().tolist() == [1, 0, 1] and problem.coverage_bound() == 0.75
    assert problem.demand_covered([1, 0, 0, 0, 0, 0, 0]).tolist() == [1, 0, 0]
    assert not problem.demand_covered(problem.start).any()


def test_stock_nsga2_finds_the_front():
    problem = problem_of(scenario={"demand": POINTS}, radius=RADII, cost=RADII)
    operators = {"crossover": TwoPointCrossover(), "mutation": BitflipMutation()}
    res = minimize(problem, NSGA2(40, BinaryRandomSampling(), **operators), ("n_gen", 15), seed=1)
    every = (np.arange(128)[:, None] >> np.arange(7)) & 1
    assert np.array(naive.non_dominated(res.F)) == pytest.approx(
        np.array(naive.non_dominated(problem.evaluate(every)))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": [1, 1, -3, 1, 1, 1, 1]}, r"cost\[2\] is -3"),
        ({"cost": [1, None, 1, 1, 1, 1, 1]}, r"cost\[1\] is missing"),
        ({"cost": [1, 2]}, "of which there are 7"),
        ({"radius": [1, 0, 1, 1, 1, 1, 1]}, r"radius\[1\] is 0"),
        ({"sites": [(1, 1), (2, np.nan)]}, r"sites\[1\]"),
        ({"sites": []}, "0 sites"),
        ({"sensing": wsn.Sector(5, 90)}, r"sites\[0\] has a free heading"),
        ({"heading": 10}, "Disc has no heading"),
        ({"scenario": {"mobile": [(1, 1)]}}, "mobile"),
        ({"scenario": {"new": 3}}, "max_cost"),
        ({"scenario": {"allowed": FIELD.polygon}}, "allowed"),
        ({"scenario": {"k": 8}}, "only 7 places"),
        ({"objectives": ["coverage", "movement"]}, "'movement'"),
        ({"objectives": ["coverage", "energy"]}, "needs a sink"),
        ({"connected": True}, "needs a radio range"),
        ({"max_cost": -1}, "max_cost is -1"),
        (
            {
                "sites": np.indices((150, 150)).reshape(2, -1).T,
                "scenario": {"demand": wsn.Demand(np.zeros((100_000, 2)))},
            },
            "past the limit of 2,000,000,000",
        ),
    ],
)
def test_bad_input_is_refused_by_name(options, message):
    with pytest.raises(ValueError, match=message):
        problem_of(**options)


def test_real_numbers_are_no_choice():
    with pytest.raises(ValueError, match="binary operators"):
        minimize(problem_of(), NSGA2(10), ("n_gen", 1))
