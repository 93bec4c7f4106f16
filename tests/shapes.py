"""Fields that several test modules use."""

import numpy as np
import shapely

SQUARE = shapely.box(0, 0, 10, 10)
RING = SQUARE.difference(shapely.box(3, 3, 6, 7))
ELL = shapely.Polygon([(0, 0), (0, 10), (4, 10), (4, 4), (10, 4), (10, 0)])  # clockwise
ISLANDS = shapely.MultiPolygon(
    [shapely.box(0, 0, 4, 4), shapely.Polygon([(6, 5), (10, 6), (7, 10)])]
)
SPIKE = shapely.Polygon([(0, 0), (10, 0.1), (0, 0.4), (1, 10), (-0.5, 5)])
_angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
FLOWER = shapely.Polygon(
    5 + (4 + np.sin(7 * _angles))[:, None] * np.column_stack([np.cos(_angles), np.sin(_angles)])
)
ALL = [SQUARE, RING, ELL, ISLANDS, SPIKE, FLOWER]


LAYOUTS = ["even", "crowd", "far clusters", "one outsized", "line"]


def sensors_in(layout, count):
    """Centres and radii over `SQUARE` that fill cell lists unevenly, in one of the `LAYOUTS`."""
    rng = np.random.default_rng(1)
    centres, radii = rng.uniform(0, 10, (count, 2)), rng.uniform(0.3, 0.6, count)
    if layout == "crowd":
        centres = rng.normal(1, 0.4, centres.shape)
    elif layout == "far clusters":
        centres = rng.uniform(0, 9, (5, 2)).repeat(count // 5, axis=0) + centres / 30
        radii = radii / 12
    elif layout == "one outsized":
        radii[7] = 4
    elif layout == "line":
        centres[:, 1] = 0
    return centres, radii
