"""KPSO of Soleimanzadeh, Farahani and Fathy (2010), section 3.5.1, which its variants build on.

A particle is a mobile sensor that really travels, and its fitness is its distance to the event.
Each event has its own swarm; one generation here is one iteration of all that are still at work.
"""

from typing import Any, Unpack

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.parameters import RunOptions, flag
from pymoo_wsn.algorithms.core.swarm import DRAWS, falling_inertia, velocity
from pymoo_wsn.algorithms.soleimanzadeh2010.proxies import particle_lists
from pymoo_wsn.algorithms.soleimanzadeh2010.steering import EventForce, EventSwarm
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.events import MARGIN, EventCoverageProblem

PAPER_RADIO_RADII = 4


class KPSO(ArchiveAlgorithm):
    """Each event's proxy runs PSO on its mobile sensors until the event is k-covered.

    The front holds the best layouts of the run, and `reported` is the last layout.

    Args:
        pop_size: The most particles that an event gets, unless it lacks more sensors than that.
        c1, c2: The pull towards a particle's own best, and towards the swarm's.
        max_speed: The longest step along an axis, in sensing radii.
        max_iterations: When a proxy gives up. Inertia falls from 0.9 to 0.4 over them.
        fill_swarm: Whether a proxy borrows sensors until it has `pop_size` (section 4), and not
            only until it has what its event lacks (section 3.3).
        draw: Whether the random factors of eqs. 3 and 5 are drawn once per "particle", as
            printed, or once per "coordinate".
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("kcoverage", seed=1)
        >>> res = minimize(problem, wsn.KPSO(), seed=1)
        >>> sorted(res.algorithm.statistics())
        ['iterations', 'moved', 'path_energy', 'path_length', 'unmet']
    """

    problem_type = EventCoverageProblem
    no_warm_start = (
        "its particles are sensors that travel from where they stand; give other starts as the "
        "scenario's mobile sensors, or use 'nsga2'."
    )

    def __init__(
        self,
        pop_size: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        max_speed: float = 0.2,
        max_iterations: int = 600,
        *,
        fill_swarm: bool = False,
        draw: str = "particle",
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(archive_size, **options)
        self.fill_swarm = flag("fill_swarm", fill_swarm)
        self.draw = checks.choice("draw", draw, DRAWS)
        self.pop_size = checks.whole("pop_size", pop_size, 1)
        self.c1, self.c2 = checks.number("c1", c1, 0), checks.number("c2", c2, 0)
        self.max_speed = checks.positive("max_speed", max_speed)
        self.max_iterations = checks.whole("max_iterations", max_iterations, 1)

    def statistics(self) -> dict[str, float]:
        """The slowest swarm's iterations, sensors moved, their whole paths, and sensors lacking."""
        travel = self.problem.travel_statistics(self._layout, self._path)
        return {"iterations": self._iterations, **travel}

    def _check(self, problem: Any) -> None:
        super()._check(problem)
        for event in np.flatnonzero(problem.stationary_degree == 0):
            raise ValueError(
                f"No stationary sensor detects the event at {tuple(problem.events[event].tolist())}"
                f", so {type(self).__name__} has no proxy to act on it; add one near it, or use "
                "OptimalDispatch."
            )

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(self.max_iterations + 1)

    def _start(self) -> None:
        problem, scenario = self.problem, self.problem.scenario
        self._radii = scenario.free_radii
        self._radio_range = (scenario.radio and scenario.radio.range) or (
            PAPER_RADIO_RADII * scenario.radii.max()
        )
        self._layout = problem.start.reshape(-1, 2).copy()
        self._path = np.hypot(*(self._layout - scenario.mobile).T)
        self._iterations, self._force = 0, self._event_force()
        lists = particle_lists(problem, self._radio_range, self.pop_size, self.fill_swarm)
        self._swarms = [self._new_swarm(event, sensors) for event, sensors in lists.items()]
        self._observe()

    def _step(self) -> None:
        if not self._is_working:  # A finished run that was given a longer termination.
            self._finish()
            return
        self._iterations += 1
        targets = self._layout.copy()
        for swarm in self._working:
            limit = self._speed_limit(swarm.sensors)
            swarm.V = np.clip(self._velocity(swarm), -limit, limit)
            targets[swarm.sensors] += swarm.V
        self._travel(targets)
        self._observe()

    def _reported_x(self) -> Floats:
        return self._layout.ravel()

    def _new_swarm(self, event: int, sensors: Ints) -> EventSwarm:
        """Phase 4: each listed sensor becomes a particle with a random speed."""
        V = self._speed_limit(sensors) * self.random_state.uniform(-1, 1, (len(sensors), 2))
        return EventSwarm(event, sensors, self._layout[sensors], V)

    def _speed_limit(self, sensors: Ints) -> Floats:
        return self.max_speed * self._radii[sensors, None]

    def _event_force(self) -> EventForce | None:
        return None

    def _velocity(self, swarm: EventSwarm) -> Floats:
        """Eq. 3. With automata: eq. 5 where they follow the best, else the same velocity."""
        rng, pulls = self.random_state, swarm.pulls(self.c1, self.c2)
        if self._force:
            towards = self.problem.events[swarm.event] - swarm.X
            pulls.append(self._force.pull(towards, self._radii[swarm.sensors], self._radio_range))
        if swarm.automata is None:
            inertia = falling_inertia(self._iterations / self.max_iterations)
            return velocity(swarm.V, inertia, pulls, rng, self.draw)
        follows = swarm.automata.choose(rng)
        return np.where(follows[:, None], velocity(swarm.V, 0, pulls, rng, self.draw), swarm.V)

    def _travel(self, targets: Floats) -> None:
        """Move towards `targets` as far as the field, `max_move` and the batteries allow."""
        left = np.maximum(self.problem.battery_range * (1 - MARGIN) - self._path, 0)
        steps = targets - self._layout
        length = np.hypot(*steps.T)
        short = length > left
        targets[short] = (
            self._layout[short] + steps[short] * (left / length.clip(MARGIN))[short, None]
        )
        targets = self.problem.repair(targets.ravel()).reshape(-1, 2)
        length = np.hypot(*(targets - self._layout).T)
        # Stepping round an obstacle can be longer than the step that was paid for.
        able = self._path + length <= self.problem.battery_range
        self._layout[able] = targets[able]
        self._path[able] += length[able]

    def _observe(self) -> None:
        """Score the layout, and update the swarms that can still add to their event's coverage."""
        self._evaluate(self._layout.reshape(1, -1).copy())
        lacking, detects = self.problem.shortfall(self._layout), self.problem.detects(self._layout)
        # A swarm resumes if its event was covered only by another swarm's particle passing through.
        self._working = [
            swarm
            for swarm in self._swarms
            if lacking[swarm.event] and not detects[swarm.sensors, swarm.event].all()
        ]
        for swarm in self._working:
            self._charge(len(swarm.sensors))
            swarm.X = self._layout[swarm.sensors]
            distance = np.hypot(*(swarm.X - self.problem.events[swarm.event]).T)
            if self._iterations and swarm.automata:
                swarm.automata.learn(distance < swarm.distance)
            swarm.distance = distance
            swarm.remember(distance)
        if not self._is_working:
            self._finish()

    @property
    def _is_working(self) -> bool:
        return bool(self._working) and self._iterations < self.max_iterations
