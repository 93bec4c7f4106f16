"""Sight over a terrain by dense sampling, and landscapes to try it on. It imports no kernel."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter, map_coordinates

EARTH = 6_371_000.0


def ground(terrain, points):
    left, bottom, right, top = terrain.bounds
    rows, columns = terrain.heights.shape
    column = (points[..., 0] - left) / (right - left) * columns - 0.5
    row = (top - points[..., 1]) / (top - bottom) * rows - 0.5
    return map_coordinates(terrain.heights, [row, column], order=1, mode="nearest")


def clearance(terrain, start, mast, ends, height, samples=400):
    """(n,) the least metres by which the line to each of the (n, 2) `ends` clears the ground."""
    start, ends = np.asarray(start, dtype=float), np.asarray(ends, dtype=float)
    # More samples near the end, where a line to a target on the ground is decided.
    shares = np.append(np.linspace(0, 1, samples)[:-1], 1 - np.geomspace(1e-5, 0.01, 12))[:, None]
    eye, tops = ground(terrain, start[None]) + mast, ground(terrain, ends) + height
    bulge = shares * (1 - shares) * ((ends - start) ** 2).sum(axis=1) / (2 * EARTH)
    under = ground(terrain, start + shares[..., None] * (ends - start))
    return (eye + shares * (tops - eye) - under - bulge).min(axis=0)


def centres(terrain):
    """(rows * columns, 2) the centres of the cells, from the northern row on."""
    left, bottom, right, top = terrain.bounds
    rows, columns = terrain.heights.shape
    x = left + (np.arange(columns) + 0.5) * (right - left) / columns
    y = top - (np.arange(rows) + 0.5) * (top - bottom) / rows
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)


def hills(seed, shape=(30, 40), relief=40.0, smoothing=1.5):
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=shape), smoothing)
    return 500 + relief * noise / noise.std()


def coverage(scenario, x, points=None, samples=300):
    """The weighted share of `points`, by default the terrain's centres, that is covered."""
    field, sensing, terrain = scenario.field, scenario.sensing, scenario.field.terrain
    points = centres(terrain) if points is None else points
    points = points[shapely.contains_xy(field.polygon, *points.T)]
    weights = np.ones(len(points))
    for shape, weight in field.preferred:
        weights[shapely.contains_xy(shape, *points.T)] = weight
    layout, masts = (
        scenario.encoding.layout(x),
        np.resize(terrain.sensor_height, scenario.n_sensors),
    )
    exactly = np.zeros((scenario.k, len(points)))  # the chances of 0 to k - 1 detections
    exactly[0] = 1
    for sensor, (place, radius) in enumerate(zip(layout.positions, scenario.radii, strict=True)):
        dx, dy = (points - place).T
        distances = np.hypot(dx, dy) if sensing.is_round else np.maximum(abs(dx), abs(dy))
        near = distances <= sensing.reaches(scenario.radii)[sensor]
        if sensing.is_binary:
            near = distances <= radius
        if layout.headings is not None:
            aside = (np.degrees(np.arctan2(dx, dy)) - layout.headings[sensor] + 180) % 360 - 180
            near &= (abs(aside) <= sensing.angle / 2) | (distances == 0)
        ends = points[near]
        clear = (
            clearance(terrain, place, masts[sensor], ends, terrain.target_height, samples) > -1e-6
        )
        for wall in field.walls or ():
            lines = shapely.linestrings(np.stack(np.broadcast_arrays(place, ends), axis=1))
            clear &= ~shapely.intersects(lines, wall)
        near[near] = clear
        chances = near * 1.0
        if not sensing.is_binary:
            chances[near] = sensing.probability(distances[near], np.full(near.sum(), radius))
        exactly = exactly * (1 - chances) + np.vstack([0 * chances, exactly[:-1]]) * chances
    detected = 1 - exactly.sum(axis=0)
    if sensing.is_binary or sensing.threshold is not None:
        detected = detected >= (0.5 if sensing.is_binary else sensing.threshold)
    return weights @ detected / weights.sum()
