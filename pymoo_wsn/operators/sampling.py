"""First populations."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.base import SensorProblem, require_positions

WarmStart: TypeAlias = ArrayLike | Individual | Population | Sampling


def warm_start(
    problem: SensorProblem, sampling: WarmStart, random_state: np.random.Generator, n: int
) -> Floats:
    """The layouts that an algorithm's `sampling` argument stands for, checked and repaired.

    Args:
        problem: The problem to be solved.
        sampling: One solution (n_var,), several (m, n_var), the positions (n_free, 2) of the
            mobile and new sensors or a stack of them, a pymoo Individual or Population, or a
            pymoo Sampling. Stored objective values are not used.
        random_state: The run's generator. Only a Sampling draws from it.
        n: How many layouts a Sampling draws. Given layouts are all returned, however many.

    Returns:
        A new (m, n_var) array with at least one row.

    Raises:
        ValueError: If `sampling` is none of these, or does not fit the problem.
    """
    given: Any = sampling
    if isinstance(given, type):
        name = given.__name__
        raise ValueError(f"sampling is the class {name}; give an instance of it, as in {name}().")
    if isinstance(given, Sampling):
        given = given(problem, n, random_state=random_state)
    if isinstance(given, Population | Individual):
        given = given.get("X")
    elif hasattr(given, "columns"):
        given = checks.points("sampling", given)
    elif hasattr(given, "X"):
        raise ValueError(f"sampling is a {type(given).__name__}; give its X.")
    if problem.is_binary:
        return problem.repair(_as_choices(problem, checks.floats("sampling", given)))
    rows = _as_rows(problem, checks.floats("sampling", given))
    for row, column in np.argwhere(~(np.abs(rows) <= checks.MAX_METRES)):
        raise ValueError(
            f"Value {column} of layout {row} in sampling is {rows[row, column]}; "
            "give finite coordinates in metres."
        )
    _check_frame(problem, rows)
    return problem.repair(rows)


def _as_choices(problem: SensorProblem, array: Floats) -> Floats:
    fits = array.size and array.ndim in (1, 2) and array.shape[-1] == problem.n_var
    if not (fits and np.isin(array, (0, 1)).all()):
        raise ValueError(
            f"sampling has shape {array.shape} or values other than 0 and 1; give one solution "
            f"({problem.n_var},) or several (n, {problem.n_var}), with a 0 or a 1 for each site."
        )
    return array.reshape(-1, problem.n_var)


def _as_rows(problem: SensorProblem, array: Floats) -> Floats:
    n_var, n_free = problem.n_var, problem.scenario.n_free
    is_rows = array.ndim in (1, 2) and array.shape[-1] == n_var
    is_positions = array.ndim in (2, 3) and array.shape[-2:] == (n_free, 2) and n_var == 2 * n_free
    if not (array.size and (is_rows or is_positions)):
        raise ValueError(
            f"sampling has shape {array.shape}; give one solution ({n_var},), several "
            f"(n, {n_var}), or the positions ({n_free}, 2) of the mobile and new sensors, "
            "without the stationary ones."
        )
    return array.reshape(-1, n_var)


def _check_frame(problem: SensorProblem, rows: Floats) -> None:
    """Repair would heap a layout in other units or coordinates at one corner of the field."""
    low, high = np.reshape(problem.scenario.standing.bounds, (2, 2))
    margin = max(*(high - low), *np.ptp(np.reshape(problem.scenario.field.bounds, (2, 2)), axis=0))
    points = problem.encoding.points(rows)
    starts = np.concatenate([[low, high], problem.scenario.mobile])
    near = (points >= starts.min(axis=0) - margin) & (points <= starts.max(axis=0) + margin)
    for row in np.flatnonzero(~near.all(axis=2).any(axis=1) & (points.size > 0)):
        raise ValueError(
            f"Every sensor of layout {row} in sampling is far outside the field; give metres in "
            f"the scenario's own coordinates, from {low.tolist()} to {high.tolist()}."
        )


def sample_around_start(
    problem: SensorProblem, n: int, rng: np.random.Generator, spread: float | None = None
) -> Floats:
    """(n, n_var) repaired layouts, from the start itself (row 0) to ever wider scatters of it.

    In the last row a mobile sensor lands anywhere within `spread` metres of its start. The
    default is `max_move`, or else half the field's diagonal. New sensors are uniform in the field,
    and free headings over the circle.
    """
    scenario = problem.scenario
    n_mobile = len(scenario.mobile)
    if spread is None:
        spread = scenario.max_move or math.dist(*np.reshape(scenario.field.bounds, (2, 2))) / 2
    narrowest = min(spread, float(scenario.radii.mean())) / 4
    # Even on a log scale, because the useful scatter is a radius in a spread-out network and the
    # whole field in a heaped one.
    reach = np.r_[0, np.geomspace(spread, narrowest, max(n - 1, 0))[::-1]][:n]
    length = reach[:, None] * np.sqrt(rng.random((n, n_mobile)))
    angle = rng.uniform(0, 2 * np.pi, (n, n_mobile))
    steps = np.stack([length * np.cos(angle), length * np.sin(angle)], axis=-1)
    X = np.tile(problem.start, (n, 1))
    points = problem.encoding.points(X)
    points[:, :n_mobile] += steps
    points[:, n_mobile:] = problem.random_points(n * scenario.new, rng).reshape(n, scenario.new, 2)
    problem.encoding.angles(X)[:] = rng.uniform(0, FULL_TURN, (n, len(problem.encoding.aimed)))
    return problem.repair(X)


def first_layouts(
    problem: SensorProblem, n: int, random_state: np.random.Generator, spread: float | None = None
) -> Floats:
    """`sample_around_start`, from a stream of its own.

    Under the seed that drew the stationary sensors, the run's own would put new ones on them.
    """
    rng = np.random.default_rng(random_state.integers(2**63))
    return sample_around_start(problem, n, rng, spread)


def first_population(
    problem: SensorProblem, n: int, random_state: np.random.Generator, warm: Floats
) -> Floats:
    """All rows of `warm`, and then as many `first_layouts` as it takes to have `n` rows."""
    if len(warm) >= n:
        return warm.copy()
    return np.concatenate([warm, first_layouts(problem, n - len(warm), random_state)])


class StartSampling(Sampling):
    """The start layout, and copies in which sensors are displaced by up to `spread` metres.

    New sensors go anywhere. Uniform sampling would put every mobile sensor far from its start,
    at the wrong end of the front.

    Args:
        spread: How far from its start a mobile sensor may land in the widest scatter, in metres.
            The default is `max_move`, or else half the field's diagonal.

    Raises:
        ValueError: If `spread` is not above 0.

    Example:
        >>> problem = wsn.get_problem("relocation")
        >>> wsn.StartSampling()(problem, 5, random_state=np.random.default_rng(1)).get("X").shape
        (5, 80)
    """

    def __init__(self, spread: float | None = None) -> None:
        super().__init__()
        self.spread = None if spread is None else checks.positive("spread", spread)

    def _do(
        self,
        problem: SensorProblem,
        n_samples: int,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Floats:
        require_positions(type(self).__name__, problem)
        return first_layouts(problem, n_samples, random_state, self.spread)
