"""What DCC and CCEA share: a small population for each sensor, and a price on its moves."""

import numpy as np

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem

CYCLES = 30  # g_e of Table 1


def checked_sizes(pop_size: int, n_offspring: int, generations: int) -> tuple[int, int, int]:
    """|P|, |Q| and g of Table 1, checked."""
    size = checks.whole("pop_size", pop_size, 2)
    offspring = checks.whole("n_offspring", n_offspring, 2, size)
    return size, offspring, checks.whole("generations", generations, 1)


def move_prices(scenario: Scenario, move_price: float) -> Floats:
    """(n_free,) the paper's w, in square metres per metre. A new sensor moves for nothing."""
    prices = move_price * scenario.free_radii
    prices[len(scenario.mobile) :] = 0
    return prices


def points_in_discs(centres: Floats, radii: Floats, n: int, rng: np.random.Generator) -> Floats:
    """(n, m, 2): the m centres themselves, then points uniform in the disc around each."""
    length = radii * np.sqrt(rng.random((n, len(centres))))
    angle = rng.uniform(0, 2 * np.pi, length.shape)
    length[0] = 0
    return centres + length[..., None] * np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def candidates(problem: SensorProblem, x: Floats, n: int, rng: np.random.Generator) -> Floats:
    """Section 4.1: (n, n_free, 2) feasible points in each sensor's sensing circle."""
    here, radii = x.reshape(-1, 2), problem.scenario.free_radii
    drawn = points_in_discs(here, radii, n, rng)
    points = problem.repair(drawn.reshape(n, -1)).reshape(drawn.shape)
    too_far = np.linalg.norm(points - here, axis=-1) > radii
    return np.where(too_far[..., None], here, points)
