"""Sites with a radio, and their hops and paths by Shapely, SciPy and networkx."""

import networkx as nx
import numpy as np
import shapely
from scipy.sparse import csgraph
from shapely import LineString, box

import pymoo_wsn as wsn
from pymoo_wsn.metrics.relief import see_each_other

SINKS = [(1.5, 2.5), (97.5, 51.5), (40.5, 98.5)]


def site(seed, count=18, offset=0.0, sinks=1, walled=True, **radio):
    """Walls on a lattice, so that many touch and overlap, and mobile sensors between them."""
    rng = np.random.default_rng(seed)
    corners = 10.0 * rng.integers(1, 9, (9, 2)) + offset
    walls = [box(*c, *c + 10) for c in corners[:3]]
    walls += [LineString([c, c + 10 * rng.permutation([0, 2])]) for c in corners[3:7]]
    walls += [LineString(c + np.array([(0, 0), (10, 10), (0, 15)])) for c in corners[7:]]
    points = rng.uniform(0, 100, (3 * count, 2)) + offset
    points = points[~shapely.dwithin(shapely.points(points), shapely.union_all(walls), 0.05)]
    field = wsn.Field(
        box(offset, offset, offset + 100, offset + 100), walls=walls if walled else None
    )
    sink = np.array(SINKS[:sinks]) + offset if sinks else None
    return wsn.Scenario(field, wsn.Disc(9), mobile=points[:count], radio=wsn.Radio(sink, **radio))


def lengths_by_shapely(scenario, x):
    radio = scenario.radio
    nodes = np.vstack([scenario.positions(x), radio.sinks])
    first, second = np.triu_indices(len(nodes), 1)
    hops = shapely.linestrings(np.stack([nodes[first], nodes[second]], axis=1))
    met = np.zeros(len(hops))
    for wall in scenario.field.ground.walls:
        hit = shapely.intersects(hops, wall)
        met[hit] += shapely.get_num_geometries(shapely.intersection(hops[hit], wall))
    if terrain := scenario.field.terrain:
        masts = np.append(scenario.masts, [terrain.sink_mast] * len(radio.sinks))
        met += ~see_each_other(terrain, nodes[first], masts[first], nodes[second], masts[second])
    loss = np.where(met > 0, radio.wall_loss, 0) * met
    lengths = np.zeros((len(nodes), len(nodes)))
    lengths[first, second] = shapely.length(hops) * 10 ** (loss / (10 * radio.exponent))
    return lengths + lengths.T


def links_by_shapely(scenario, x):
    lengths = lengths_by_shapely(scenario, x)
    return np.where(lengths <= (scenario.radio.range or 1e9), lengths, np.inf)


def costs_by_scipy(scenario, x):
    costs = scenario.radio.hop_cost(links_by_shapely(scenario, x))
    graph, n = csgraph.csgraph_from_dense(costs, null_value=np.inf), scenario.n_sensors
    return csgraph.dijkstra(graph, indices=range(n, len(costs)), min_only=True)[:n]


def graph_by_shapely(scenario, x):
    """All links, with the sinks as one node."""
    n = scenario.n_sensors
    links = np.minimum(np.argwhere(np.isfinite(links_by_shapely(scenario, x))), n)
    return nx.Graph(links.tolist())
