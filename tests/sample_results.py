"""Results that need no optimiser: sensors go step by step from random starts to a lattice."""

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

import pymoo_wsn as wsn
from pymoo_wsn.io.scenarios.site import Site

YARD = wsn.Field(
    shapely.Polygon(
        [(0, 0), (60, 0), (60, 28), (44, 40), (0, 40)], [[(22, 14), (32, 14), (32, 22), (22, 22)]]
    ),
    preferred=[(shapely.box(4, 24, 18, 36), 3)],
)


class Fading(wsn.SensingModel):
    def probability(self, distance, radius):
        return 1 - distance / radius


NORTH = wsn.Objective("north", lambda points: points[:, 1].mean(), 20, maximize=True, unit="m")


def scenario(mobile=12, stationary=0, field=None, sensing=None, **others):
    field = field or wsn.Field.rectangle(60, 40)
    low, high = np.reshape(field.bounds, (2, 2))
    points = np.random.default_rng(1).uniform(low, high, (stationary + mobile, 2))
    sensing = sensing or wsn.Disc(7)
    return wsn.Scenario(field, sensing, points[:stationary], points[stationary:], **others)


def result(scenario, steps=9, ids=(), projection=None, events=None, options=None, **details):
    site = Site(scenario, ids, projection, options=options or {}, events=events)
    problem = site.problem()
    low, high = np.reshape(scenario.field.bounds, (2, 2))
    order = np.arange(scenario.n_free) + 0.5
    lattice = low + (high - low) * np.column_stack([order / len(order), order * 0.618034 % 1])
    costs = cdist(problem.start.reshape(-1, 2), lattice, "sqeuclidean")
    lattice = lattice[linear_sum_assignment(costs)[1]]
    X = problem.repair(np.linspace(problem.start, lattice.ravel(), steps))
    return wsn.Result.of(site, problem, X, algorithm="lattice", seed=1, **details)
