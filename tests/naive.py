"""Slow, obvious twins of the kernels. Nothing here imports the package."""

import itertools
import math

import networkx as nx
import numpy as np
import shapely


def k_covered_area(polygon, centres, radii, k=1, segments=256):
    """By Shapely, on polygons with the same area as their discs."""
    sides = 4 * segments
    stretch = math.sqrt(2 * math.pi / (sides * math.sin(2 * math.pi / sides)))
    depth = [polygon] + [shapely.Polygon()] * k
    for centre, radius in zip(centres, np.broadcast_to(radii, len(centres)), strict=True):
        disc = shapely.Point(centre).buffer(radius * stretch, quad_segs=segments)
        for level in range(k, 0, -1):
            depth[level] = depth[level].union(depth[level - 1].intersection(disc))
    return depth[k].area


def cell_centres(polygon, spacing):
    left, bottom, right, top = polygon.bounds
    xs, ys = np.meshgrid(
        np.arange(left + spacing / 2, right, spacing), np.arange(bottom + spacing / 2, top, spacing)
    )
    inside = shapely.contains_xy(polygon, xs, ys)
    return np.column_stack([xs[inside], ys[inside]])


def covered(cells, centres, radii, k=1, square=False):
    offsets = np.abs(cells[:, None] - centres[None])
    distances = offsets.max(axis=2) if square else np.hypot(offsets[..., 0], offsets[..., 1])
    return (distances <= radii).sum(axis=1) >= k


def detection_chance(distance, radius, band, alpha1=1, alpha2=0, beta1=1, beta2=0.5):
    if distance <= radius - band:
        return 1.0
    if distance >= radius + band:
        return 0.0
    inner, outer = band - radius + distance, band + radius - distance
    return min(math.exp(-alpha1 * inner**beta1 / outer**beta2 + alpha2), 1.0)


def chance_of_at_least(chances, k):
    """Summed over every way that fewer than k sensors can detect."""
    chances = [p for p in chances if p > 0]
    fewer = 0.0
    for count in range(k):
        for detecting in itertools.combinations(range(len(chances)), count):
            fewer += math.prod(p if i in detecting else 1 - p for i, p in enumerate(chances))
    return 1 - fewer


def radio_graph(points, electronics=50e-9, amplifier=100e-12, exponent=2, reach=None):
    graph = nx.empty_graph(len(points))
    for a, b in itertools.combinations(range(len(points)), 2):
        length = math.dist(points[a], points[b])
        if reach is None or length <= reach:
            graph.add_edge(a, b, length=length, cost=electronics + amplifier * length**exponent)
    return graph


def path_costs(points, sink, **radio):
    graph = radio_graph([*points, sink], **radio)
    costs = nx.single_source_dijkstra_path_length(graph, len(points), weight="cost")
    return np.array([costs.get(node, math.inf) for node in range(len(points))])


def spanning_excess(points, reach):
    tree = nx.minimum_spanning_tree(radio_graph(points), weight="length")
    return sum(max(length - reach, 0) for _, _, length in tree.edges(data="length"))


def finite_differences(function, x, step=1e-6):
    steps = step * np.eye(len(x))
    return np.array([(function(x + h) - function(x - h)) / (2 * step) for h in steps])


def non_dominated(F):
    """The distinct rows that no other row dominates, sorted."""
    rows = sorted({tuple(f) for f in np.asarray(F).tolist()})
    return [a for a in rows if not any(b != a and all(np.less_equal(b, a)) for b in rows)]


def wall_segments(walls):
    rings = [wall.boundary if wall.area else wall for wall in walls]
    lines = [shapely.get_coordinates(line) for line in shapely.get_parts(rings)]
    return np.concatenate([np.empty((0, 2, 2)), *(np.stack([c[:-1], c[1:]], 1) for c in lines)])


def seen_shape(centre, radius, walls=(), angle=360, heading=0, segments=256):
    """A disc or a sector of the right area, less the shadow of every stretch of wall."""
    sides = math.ceil(segments * angle / 90)
    step = math.radians(angle) / sides
    turns = math.radians(heading - angle / 2) + step * np.arange(sides + 1)
    arc = (
        radius * math.sqrt(step / math.sin(step)) * np.column_stack([np.sin(turns), np.cos(turns)])
    )
    seen = shapely.Polygon(arc[:-1] if angle == 360 else [(0, 0), *arc])
    shadows = []
    for a, b in wall_segments(walls) - centre:
        u, v = a / math.hypot(*a), b / math.hypot(*b)
        if abs(u[0] * v[1] - u[1] * v[0]) > 1e-13 and seen.intersects(shapely.LineString([a, b])):
            far = 2 * (radius + math.hypot(*a) + math.hypot(*b))
            across = np.array([b[1] - a[1], a[0] - b[0]]) * np.sign(u[0] * v[1] - u[1] * v[0])
            middle = u + v if u @ v > 0 else u + v + across / math.hypot(*across)
            corners = [a, b, far * v, far * middle / math.hypot(*middle), far * u]
            shadows.append(shapely.MultiPoint(corners).convex_hull)
    grid = 1e-10 * radius
    seen = shapely.difference(seen, shapely.union_all(shadows, grid_size=grid), grid_size=grid)
    return shapely.transform(areas_of(seen), lambda xy: xy + centre)


def areas_of(geometry):
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon([part for part in parts if part.area])


def k_seen_area(polygon, shapes, k=1):
    grid = 1e-10 * polygon.length
    depth = [polygon] + [shapely.Polygon()] * k
    for shape in shapes:
        shape = areas_of(shapely.make_valid(shape))
        for level in range(k, 0, -1):
            both = areas_of(shapely.intersection(depth[level - 1], shape, grid_size=grid))
            depth[level] = areas_of(shapely.union(depth[level], both, grid_size=grid))
    return depth[k].area


def in_sight(point, cells, walls):
    rays = shapely.linestrings(np.stack([np.broadcast_to(point, cells.shape), cells], axis=1))
    return ~shapely.intersects(rays, shapely.GeometryCollection(list(walls)))


def ways_around(outline, walls, points, thickness=1e-7):
    """(n, n) lengths of the shortest paths among `points`, on a graph of all pairs in view."""
    sharp = {"cap_style": "square", "join_style": "mitre", "mitre_limit": 3}

    def ground(by):
        thick = shapely.union_all([wall.buffer(by, **sharp) for wall in walls])
        return outline.buffer(-by, **sharp) - thick

    inner, outer = ground(thickness), ground(thickness / 2)
    shapely.prepare(outer)
    ends = shapely.get_coordinates(shapely.shortest_line(inner, shapely.points(points)))[::2]
    nodes = np.concatenate([ends, np.unique(shapely.get_coordinates(inner), axis=0)])
    pairs = np.array(list(itertools.combinations(range(len(nodes)), 2)))
    legs = shapely.linestrings(nodes[pairs])
    clear = shapely.covers(outer, legs) | (shapely.length(legs) == 0)
    graph = nx.empty_graph(len(nodes))
    graph.add_weighted_edges_from(zip(*pairs[clear].T, shapely.length(legs[clear]), strict=True))
    found = [nx.single_source_dijkstra_path_length(graph, i) for i in range(len(points))]
    return np.array([[row.get(j, math.inf) for j in range(len(points))] for row in found])
