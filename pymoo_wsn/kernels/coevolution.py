"""One sensor's evolutionary algorithm in DCC (Jiang, Chen and Yu 2008, section 4.2).

Lengths are in cells: the centre of cell (row, column) is the point (column, row). A `raster` is
(weight, count, k, square): each cell's whole-number weight, 0 outside the field; a scratch count of
the sensors that cover it, zero between calls; the coverage degree; and the sensing shape.
"""

import math

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.kernels.columns import X, Y
from pymoo_wsn.kernels.jit import inner, kernel

Floats = NDArray[np.float64]
Raster = tuple[NDArray[np.int32], NDArray[np.int32], int, bool]

_OWN = 0  # the gene, or point, of the sensor itself; its neighbours follow
_CURRENT = 0  # the individual in which all sensors stand where they are now


@kernel
def ranking(fitness: Floats) -> NDArray[np.int64]:
    """Indices from the fittest down; of equals the earlier wins, so a sensor prefers to stay."""
    order = np.arange(len(fitness))
    for i in range(1, len(fitness)):
        j = i
        while j > 0 and fitness[order[j - 1]] < fitness[i]:
            order[j] = order[j - 1]
            j -= 1
        order[j] = i
    return order


@kernel
def cross(parents: Floats) -> Floats:
    """The mean of each of (q, m, 2) ranked parents and the next; the last pairs with the first."""
    children = np.empty_like(parents)
    q, m, _ = parents.shape
    for i in range(q):
        for gene in range(m):
            for axis in range(2):
                children[i, gene, axis] = (
                    parents[i, gene, axis] + parents[(i + 1) % q, gene, axis]
                ) / 2
    return children


@inner
def _within(centre: float, reach: float, size: int) -> tuple[int, int]:
    low = min(max(math.ceil(centre - reach), 0), size)
    return low, max(min(math.floor(centre + reach) + 1, size), low)


@inner
def _half_width(radius: float, height: float, square: bool) -> float:
    return radius if square else math.sqrt(max(radius * radius - height * height, 0.0))


@inner
def _stamp(raster: Raster, x: float, y: float, radius: float, change: int) -> None:
    _, count, _, square = raster
    bottom, top = _within(y, radius, count.shape[0])
    for row in range(bottom, top):
        left, right = _within(x, _half_width(radius, row - y, square), count.shape[1])
        # Unsigned indices skip numba's check for negative ones, so the loop is vectorised.
        for column in range(np.uint64(left), np.uint64(right)):
            count[row, column] += change


@inner
def _added_weight(raster: Raster, x: float, y: float, radius: float) -> int:
    weight, count, k, square = raster
    bottom, top = _within(y, radius, count.shape[0])
    total = 0
    for row in range(bottom, top):
        left, right = _within(x, _half_width(radius, row - y, square), count.shape[1])
        for column in range(np.uint64(left), np.uint64(right)):
            total += weight[row, column] * (count[row, column] == k - 1)
    return total


@inner
def _stamp_all(raster: Raster, points: Floats, radii: Floats, change: int) -> None:
    for i in range(len(points)):
        _stamp(raster, points[i, X], points[i, Y], radii[i], change)


@inner
def _fitness(raster: Raster, genes: Floats, radii: Floats, here: Floats, price: float) -> float:
    """F = |union of the sensing regions| - w d, less what the fixed neighbours cover alone."""
    covered, last = 0, len(genes) - 1
    for i in range(last + 1):
        covered += _added_weight(raster, genes[i, X], genes[i, Y], radii[i])
        if i < last:
            _stamp(raster, genes[i, X], genes[i, Y], radii[i], 1)
    _stamp_all(raster, genes[:last], radii, -1)
    return covered - price * math.hypot(genes[_OWN, X] - here[X], genes[_OWN, Y] - here[Y])


@inner
def _in_field(raster: Raster, x: float, y: float) -> bool:
    weight, _, _, _ = raster
    row = min(max(round(y), 0), weight.shape[0] - 1)
    return weight[row, min(max(round(x), 0), weight.shape[1] - 1)] > 0


@kernel
def evolve(
    raster: Raster,
    population: Floats,
    radii: Floats,
    fixed: Floats,
    fixed_radii: Floats,
    price: float,
    n_offspring: int,
    generations: int,
) -> tuple[Floats, float]:
    """The fittest (m, 2) genes after some generations, and their fitness.

    `population` is (p, m, 2).
    Mode I has m = 1 and every neighbour in `fixed`; mode D has the mobile ones among the genes.
    """
    p, here = len(population), population[_CURRENT, _OWN]
    pool = np.empty((p + n_offspring, len(radii), 2))
    fitness = np.empty(p + n_offspring)
    _stamp_all(raster, fixed, fixed_radii, 1)
    for i in range(p):
        _copy(population[i], pool[i])
        fitness[i] = _fitness(raster, pool[i], radii, here, price)

    order = ranking(fitness[:p])
    for _ in range(generations):
        pool, fitness = _ranked(pool, fitness, order[:p])
        children = cross(pool[:n_offspring])
        for i in range(n_offspring):
            _copy(children[i], pool[p + i])
            fitness[p + i] = _fitness(raster, children[i], radii, here, price)
            if not _in_field(raster, children[i, _OWN, X], children[i, _OWN, Y]):
                fitness[p + i] = -np.inf
        order = ranking(fitness)
    _stamp_all(raster, fixed, fixed_radii, -1)
    return pool[order[0]], fitness[order[0]]


@kernel
def _ranked(pool: Floats, fitness: Floats, order: NDArray[np.int64]) -> tuple[Floats, Floats]:
    new_pool, new_fitness = np.empty_like(pool), np.empty_like(fitness)
    for rank in range(len(order)):
        _copy(pool[order[rank]], new_pool[rank])
        new_fitness[rank] = fitness[order[rank]]
    return new_pool, new_fitness


@inner
def _copy(source: Floats, target: Floats) -> None:
    # Slice assignment takes seconds to compile.
    for gene in range(len(source)):
        target[gene, X], target[gene, Y] = source[gene, X], source[gene, Y]


@kernel
def has_hole(raster: Raster, points: Floats, radii: Floats, sight: float) -> bool:
    """Whether `points` leave a cell of the field uncovered within `sight` of the first of them."""
    weight, count, k, _ = raster
    x, y = points[_OWN, X], points[_OWN, Y]
    _stamp_all(raster, points, radii, 1)
    found = False
    bottom, top = _within(y, sight, count.shape[0])
    for row in range(bottom, top):
        left, right = _within(x, _half_width(sight, row - y, False), count.shape[1])
        for column in range(np.uint64(left), np.uint64(right)):
            found |= (weight[row, column] > 0) & (count[row, column] < k)
    _stamp_all(raster, points, radii, -1)
    return found
