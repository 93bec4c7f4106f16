"""The covered share of each item of a demand, by Shapely. It imports no kernel."""

import itertools

import naive
import numpy as np
import shapely


def footprints(positions, radii, walls=(), angle=360, headings=None, square=False):
    headings = np.zeros(len(radii)) if headings is None else headings
    shapes = []
    for at, radius, heading in zip(np.asarray(positions, float), radii, headings, strict=True):
        seen = naive.seen_shape(at, 1.5 * radius if square else radius, walls, angle, heading)
        shapes.append(seen & shapely.box(*at - radius, *at + radius) if square else seen)
    return shapes


def item_shares(items, shapes, k=1):
    covered = shapely.union_all(
        [
            naive.areas_of(shapely.intersection_all(some))
            for some in itertools.combinations(shapes, k)
        ]
    )
    measures = shapely.get_num_coordinates, shapely.length, shapely.area
    sizes = [measures[shapely.get_dimensions(item)] for item in items]
    return np.array(
        [size(item & covered) / size(item) for size, item in zip(sizes, items, strict=True)]
    )


def mixed_items(rng):
    """Points, lines and polygons that overlap, around and beyond a field of 40 by 30 metres."""

    def places(count):
        return rng.uniform((-6, -6), (46, 36), (count, 2))

    ring = shapely.Point(places(1)[0]).buffer(9, quad_segs=3)
    return [
        *shapely.points(places(25)),
        shapely.MultiPoint(places(7)),
        shapely.LineString(places(5)),
        shapely.MultiLineString([places(2), places(3)]),
        shapely.MultiPoint(places(5)).convex_hull,
        ring - ring.centroid.buffer(4, quad_segs=2),
        shapely.box(-5, 5, 15, 20),
        shapely.box(15, 5, 30, 20),
    ]
