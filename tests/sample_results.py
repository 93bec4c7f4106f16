"""Results that need no optimiser: sensors go step by step from random starts to a lattice."""

import naive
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


# Lines that cross, touch and close, and solids that overlap each other and the field's edge.
WALLS = [
    shapely.LineString([(10, 5), (10, 30), (25, 30)]),
    shapely.LineString([(4, 18), (20, 21)]),
    shapely.LineString([(25, 30), (25, 44)]),
    shapely.LineString([(46, 26), (54, 26), (54, 34), (46, 34), (46, 26)]),
    shapely.LineString([(28, 4), (44, 20)]),
    shapely.box(30, 10, 40, 16),
    shapely.box(37, 14, 43, 23),
    shapely.box(52, -3, 56, 9),
]
WALLED = wsn.Field.rectangle(60, 40, walls=WALLS)


class Fading(wsn.SensingModel):
    def probability(self, distance, radius):
        return 1 - distance / radius


NORTH = wsn.Objective("north", lambda points: points[:, 1].mean(), 20, maximize=True, unit="m")


def scenario(mobile=12, stationary=0, field=None, sensing=None, **others):
    field = field or wsn.Field.rectangle(60, 40)
    low, high = np.reshape(field.bounds, (2, 2))
    points = np.random.default_rng(1).uniform(low, high, (stationary + mobile, 2))
    points = field.ground.set_outside(points)
    sensing = sensing or wsn.Disc(7)
    return wsn.Scenario(field, sensing, points[:stationary], points[stationary:], **others)


def result(scenario, steps=9, ids=(), projection=None, events=None, options=None, **details):
    site = Site(scenario, ids, projection, options=options or {}, events=events)
    problem = site.problem()
    low, high = np.reshape(scenario.field.bounds, (2, 2))
    order = np.arange(scenario.n_free) + 0.5
    lattice = low + (high - low) * np.column_stack([order / len(order), order * 0.618034 % 1])
    costs = cdist(scenario.encoding.points(problem.start), lattice, "sqeuclidean")
    lattice = lattice[linear_sum_assignment(costs)[1]]
    headings = 137.5 * np.arange(1, len(scenario.encoding.aimed) + 1) % 360
    X = problem.repair(np.linspace(problem.start, np.append(lattice, headings), steps))
    return wsn.Result.of(site, problem, X, algorithm="lattice", seed=1, **details)


AMONG_WALLS = [
    (wsn.Disc(18), 2),
    (wsn.Square(9), 1),
    (wsn.Sector(25, 100), 1),
    (wsn.Probabilistic(16, 6, threshold=0.2), 2),
]


def seen_cells(result):
    """Points of the field, and whether Shapely's lines of sight cover each of them."""
    scenario, (positions, headings) = result.site.scenario, result.layout()[:2]
    cells, sensing = naive.cell_centres(scenario.field.polygon, 1.37), scenario.sensing
    chances = []
    for i, point in enumerate(positions):
        if sensing.is_binary:
            inside = naive.covered(cells, point[None], sensing.radius, square=not sensing.is_round)
        else:
            gaps = np.hypot(*(cells - point).T)
            inside = [naive.detection_chance(d, sensing.radius, sensing.uncertainty) for d in gaps]
        if headings is not None:
            off = (np.degrees(np.arctan2(*(cells - point).T)) - headings[i] + 180) % 360 - 180
            inside &= np.abs(off) <= sensing.angle / 2
        chances.append(naive.in_sight(point, cells, scenario.field.walls) * np.array(inside, float))
    joint = [naive.chance_of_at_least(column, scenario.k) for column in np.transpose(chances)]
    return cells, np.array(joint) >= (1 if sensing.is_binary else sensing.threshold)


def four_objectives():
    radio = wsn.Radio([(5, 5), (55, 35)], amplifier=1e-9)
    options = {"objectives": ["coverage", "movement", "energy", "lifetime"]}
    return result(scenario(radio=radio), options=options)


def drawn_colours(ax, points):
    """(n, 3) the figure's colours from 0 to 1, at (n, 2) metres."""
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, :3] / 255
    x, y = ax.transData.transform(points).astype(int).T
    return pixels[y, x]
