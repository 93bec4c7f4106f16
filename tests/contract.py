"""The problems and the small runs on which every algorithm of the registry is checked."""

import functools

import numpy as np
import pytest
import shapely
from pymoo.optimize import minimize

import pymoo_wsn as wsn
from pymoo_wsn.algorithms.registry import entries

EVENT_ALGORITHMS = ["kpso", "kvfpso", "kvfpso-la", "improved-kvfpso-la", "optimal-dispatch"]
BASELINES = ["nsga2", "seeded-nsga2", "nsga3", "moead", "sms-emoa", "spea2", "age-moea2", "ga"]
SMALL = {name: {"pop_size": 12} for name in BASELINES} | {
    "weight-sweep": {"algorithm": "pso", "partitions": 2}
}
# These have an end of their own, which may come before the budget's.
ENDS_EARLY = {*EVENT_ALGORITHMS, "vf", "kiani-vfa", "lloyd", "fred", "dcc", "optimal-cover"}
BUDGET = 203

SQUARE = wsn.Field.rectangle(20, 20)
YARD = wsn.Field(
    shapely.Polygon(
        [(0, 0), (20, 0), (20, 9), (11, 9), (11, 20), (0, 20)],
        holes=[[(3, 3), (7, 3), (7, 6), (3, 6)]],
    )
)
SCATTERED = np.random.default_rng(0).random((7, 2)) * 12 + 2
# Two pairs coincide, one of them with a stationary sensor; one starts in the hole.
AWKWARD = [(9, 8), (9, 8), (2, 12), (4, 4), (15, 2), (10, 2)]
FIXED = [(2, 12), (18, 5), (8, 21)]


def deployment(field=SQUARE, radius=3, options=None, **sensors):
    scenario = wsn.Scenario(field, wsn.Disc(radius), **sensors)
    return wsn.DeploymentProblem(scenario, **options or {})


def events(field=SQUARE, mobile=SCATTERED, max_move=None, **options):
    scenario = wsn.Scenario(field, wsn.Disc(3), FIXED, mobile, max_move=max_move)
    return wsn.EventCoverageProblem(scenario, [(2, 14), (17, 4)], **{"demand": 3, **options})


def sites(**options):
    rng = np.random.default_rng(0)
    demand = wsn.Demand(rng.uniform(0, 20, (400, 2)), rng.integers(1, 9, 400))
    scenario = wsn.Scenario(SQUARE, wsn.Disc(4), FIXED, demand=demand)
    return wsn.SiteSelectionProblem(scenario, rng.uniform(0, 20, (90, 2)), **options)


DEPLOYMENTS = {
    "plain": lambda: deployment(mobile=SCATTERED),
    "awkward": lambda: deployment(
        YARD, stationary=FIXED, mobile=AWKWARD, max_move=4, radio=wsn.Radio(sink=(1, 1))
    ),
    "constrained": lambda: deployment(
        mobile=SCATTERED,
        radio=wsn.Radio(sink=None, range=9),
        options={"min_coverage": 0.3, "connected": True},
    ),
    "one objective": lambda: deployment(
        stationary=FIXED, mobile=SCATTERED[:3], new=2, options={"objectives": ["coverage"]}
    ),
    "rastered": lambda: wsn.DeploymentProblem(
        wsn.Scenario(SQUARE, wsn.Probabilistic(4, 2), FIXED, SCATTERED[:4], new=1, k=2), grid=1
    ),
    "tied": lambda: deployment(radius=40, mobile=SCATTERED[:3]),
    "infeasible and tied": lambda: deployment(
        radius=0.01, mobile=SCATTERED[:3], options={"min_coverage": 0.9, "grid": 5}
    ),
}
EVENTS = {
    "events": events,
    "awkward events": lambda: events(YARD, AWKWARD, max_move=7),
    "events on batteries": lambda: events(battery=[0, 20, 40, 60, 80, 100, 120]),
    "events met": lambda: events(demand=1),
}
SITES = {"sites": sites, "sites within limits": lambda: sites(min_coverage=0.3, max_cost=7)}
REFUSED = {
    ("moead", "constrained"): "min_coverage",
    ("moead", "infeasible and tied"): "min_coverage",
    ("moead", "events on batteries"): "battery",
    ("moead", "one objective"): "two objectives",
    ("nsga3", "one objective"): "two objectives",
    ("spea2", "one objective"): "two objectives",
    ("sms-emoa", "one objective"): "two objectives",
    ("age-moea2", "one objective"): "two objectives",
    ("weight-sweep", "one objective"): "two objectives",
}


def cases_of(name):
    if name == "optimal-cover":
        return list(SITES)
    if name in BASELINES and name != "seeded-nsga2":
        return [*DEPLOYMENTS, *EVENTS]
    return list(EVENTS if name in EVENT_ALGORITHMS else DEPLOYMENTS)


RUNS = [
    (name, case) for name in entries() for case in cases_of(name) if (name, case) not in REFUSED
]
every_run = pytest.mark.parametrize(("name", "case"), RUNS)
every_algorithm = pytest.mark.parametrize("name", entries())


@functools.cache
def problem_of(case):
    return (DEPLOYMENTS | EVENTS | SITES)[case]()


def hard_case(name):
    if name == "optimal-cover":
        return "sites"
    return "awkward events" if name in EVENT_ALGORITHMS else "awkward"


def build(name, **parameters):
    return wsn.get_algorithm(name, **SMALL.get(name, {}), **parameters)


def run(name, case=None, termination=("n_eval", BUDGET), seed=1, **options):
    problem = problem_of(case or hard_case(name))
    return minimize(problem, build(name), termination, seed=seed, **options)


first_run = functools.cache(run)


def prepared(name):
    return build(name).setup(problem_of(hard_case(name)), termination=("n_eval", BUDGET), seed=1)
