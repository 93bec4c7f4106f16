"""Sight over a terrain by dense sampling, and landscapes to try it on. It imports no kernel."""

import numpy as np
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
