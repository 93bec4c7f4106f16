"""A mutation that moves one sensor."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.mutation import Mutation

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.sensing import FULL_TURN
from pymoo_wsn.problems.base import SensorProblem, require_positions

SHORTEST, LONGEST = 0.1, 1.5  # a step's scale, in sensing radii, and a turn's in radians
TURNS_TOO = 0.5  # the chance that a sensor turns as it steps


class OneSensorMutation(Mutation):
    """Moves one sensor of each layout: a step near by, a jump, or a retreat towards its start.

    A step is Gaussian, its scale log-uniform from 0.1 to 1.5 sensing radii. The result keeps to
    the problem's bounds; `DeploymentRepair` does the rest. A sensor whose heading is free may
    turn as well as move, or only turn. Headings wrap round from 360 degrees to 0.

    Args:
        prob: The share of layouts that are mutated.
        jump: The chance that the sensor goes to a random point of the field.
        retreat: The chance that a mobile sensor goes back to its start, or part of the way.

    Raises:
        ValueError: If a chance is outside 0 to 1, or `jump` and `retreat` add up to more than 1.

    Example:
        >>> algorithm = wsn.get_algorithm("nsga2", mutation=wsn.OneSensorMutation(jump=0.2))
        >>> minimize(wsn.get_problem("relocation"), algorithm, ("n_gen", 2), seed=1).X.shape[1]
        80
    """

    def __init__(self, prob: float = 1.0, jump: float = 0.05, retreat: float = 0.05) -> None:
        super().__init__(prob=checks.number("prob", prob, 0, 1))
        self.jump = checks.number("jump", jump, 0, 1)
        self.retreat = checks.number("retreat", retreat, 0, 1)
        checks.number("jump + retreat", self.jump + self.retreat, 0, 1)

    def _do(
        self,
        problem: SensorProblem,
        X: Floats,
        *args: Any,
        random_state: np.random.Generator,
        **kwargs: Any,
    ) -> Floats:
        require_positions(type(self).__name__, problem)
        X, rng, encoding = np.array(X, dtype=float, order="C"), random_state, problem.encoding
        if not len(encoding.aimed):
            self._move(problem, X, rng)
            return np.clip(X, problem.xl, problem.xu)
        # Each heading is turned on its own as often as each sensor is moved.
        moves = rng.random(len(X)) * (encoding.n_free + len(encoding.aimed)) < encoding.n_free
        turned, anew = (
            rng.integers(len(encoding.aimed), size=len(X)),
            rng.random(len(X)) < self.jump,
        )
        turns = ~moves
        if moves.any():
            moved = X[moves]
            sensors, anew[moves] = self._move(problem, moved, rng)
            X[moves] = moved
            numbers = len(problem.scenario.stationary) + sensors
            turned[moves] = encoding.aimed.searchsorted(numbers).clip(max=len(encoding.aimed) - 1)
            is_aimed = encoding.aimed[turned[moves]] == numbers
            turns[moves] = is_aimed & (anew[moves] | (rng.random(len(moved)) < TURNS_TOO))
        steps = np.degrees(_scales(len(X), rng)) * rng.standard_normal(len(X))
        steps[anew] = rng.uniform(0, FULL_TURN, anew.sum())
        angles = encoding.angles(X)
        angles[turns, turned[turns]] += steps[turns]
        angles %= FULL_TURN
        return np.clip(X, problem.xl, problem.xu)

    def _move(
        self, problem: SensorProblem, X: Floats, rng: np.random.Generator
    ) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """Move one sensor in each row of `X`. Returns which one, and whether it jumped."""
        scenario, n, layouts = problem.scenario, len(X), problem.encoding.points(X)
        sensor = rng.integers(scenario.n_free, size=n)
        here = layouts[np.arange(n), sensor]

        radius = scenario.free_radii[sensor]
        scale = radius * _scales(n, rng)
        there = here + scale[:, None] * rng.standard_normal((n, 2))

        kind = rng.random(n)
        jumps = kind < self.jump
        there[jumps] = problem.random_points(int(jumps.sum()), rng)

        retreats = (kind >= 1 - self.retreat) & (sensor < len(scenario.mobile))
        home = problem.encoding.points(problem.start)[sensor]
        kept = np.maximum(rng.uniform(-0.5, 1, (n, 1)), 0)  # A third go all the way home.
        there[retreats] = (home + kept * (here - home))[retreats]

        layouts[np.arange(n), sensor] = there
        return sensor, jumps


def _scales(count: int, rng: np.random.Generator) -> Floats:
    return SHORTEST * (LONGEST / SHORTEST) ** rng.random(count)
