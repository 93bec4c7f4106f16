"""The four k-coverage algorithms of Soleimanzadeh, Farahani and Fathy (2010), section 3.5.

A particle is a mobile sensor that really travels, and its fitness is its distance to the event.
Each event has its own swarm; one generation here is one iteration of all that are still at work.
"""

from typing import Any

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.base import ArchiveAlgorithm
from pymoo_wsn.algorithms.core.swarm import Swarm, falling_inertia, velocity
from pymoo_wsn.algorithms.soleimanzadeh2010.automata import (
    Mask,
    MoveAutomata,
    reinforcements,
    selection_probabilities,
)
from pymoo_wsn.algorithms.soleimanzadeh2010.proxies import Ints, particle_lists
from pymoo_wsn.kernels.forces import force_step, preferred_force
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.events import MARGIN, EventCoverageProblem

PAPER_RADIO_RADII = 4


class Team(Swarm):
    """The swarm of the mobile `sensors` that serve one event."""

    automata: MoveAutomata

    def __init__(self, event: int, sensors: Ints, X: Floats, V: Floats) -> None:
        super().__init__(X, V)
        self.event, self.sensors = event, sensors
        self.distance = np.full(len(X), np.inf)


class KPSO(ArchiveAlgorithm):
    """Each event's proxy runs PSO on its mobile sensors until the event is k-covered.

    The front holds the best layouts passed on the way, and `reported` the one where they stopped.

    Args:
        pop_size: The most particles an event gets, unless it lacks more sensors than that.
        c1, c2: The pulls of a particle's own best and of the swarm's.
        max_speed: The longest step along an axis, in sensing radii.
        max_iterations: When a proxy gives up; inertia falls from 0.9 to 0.4 over them.

    Example:
        ``minimize(get_problem("kcoverage"), KPSO(), seed=1).algorithm.statistics()``
    """

    problem_type = EventCoverageProblem

    def __init__(
        self,
        pop_size: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        max_speed: float = 0.2,
        max_iterations: int = 600,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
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
        self._radii = scenario.radii[len(scenario.stationary) :]
        self._radio_range = (scenario.radio and scenario.radio.range) or (
            PAPER_RADIO_RADII * scenario.radii.max()
        )
        self._layout = problem.start.reshape(-1, 2).copy()
        self._path = np.hypot(*(self._layout - scenario.mobile).T)
        self._iterations = 0
        lists = particle_lists(problem, self._radio_range, self.pop_size)
        self._teams = [self._team(event, sensors) for event, sensors in lists.items()]
        self._observe()

    def _step(self) -> None:
        self._iterations += 1
        targets = self._layout.copy()
        for team in self._working:
            limit = self._speed_limit(team.sensors)
            team.V = np.clip(self._velocity(team), -limit, limit)
            targets[team.sensors] += team.V
        self._travel(targets)
        self._observe()

    def _reported_x(self) -> Floats:
        return self._layout.ravel()

    def _team(self, event: int, sensors: Ints) -> Team:
        """Phase 4: each listed sensor becomes a particle with a random speed."""
        V = self._speed_limit(sensors) * self.random_state.uniform(-1, 1, (len(sensors), 2))
        return Team(event, sensors, self._layout[sensors], V)

    def _speed_limit(self, sensors: Ints) -> Floats:
        return self.max_speed * self._radii[sensors, None]

    def _velocity(self, team: Team) -> Floats:
        """Eq. 3."""
        inertia = falling_inertia(self._iterations / self.max_iterations)
        return velocity(team.V, inertia, self._pulls(team), self.random_state)

    def _pulls(self, team: Team) -> list[tuple[float, Floats]]:
        return team.pulls(self.c1, self.c2)

    def _learn(self, team: Team, improved: Mask) -> None:
        """Take note of which particles the last move brought nearer."""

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
        """Score the layout, and update the teams that can still add to their event's coverage."""
        self._evaluate(self._layout.reshape(1, -1).copy())
        lacking, detects = self.problem.shortfall(self._layout), self.problem.detects(self._layout)
        # A team resumes if its event was covered only by another team's particle passing through.
        self._working = [
            team
            for team in self._teams
            if lacking[team.event] and not detects[team.sensors, team.event].all()
        ]
        for team in self._working:
            self._charge(len(team.sensors))
            team.X = self._layout[team.sensors]
            distance = np.hypot(*(team.X - self.problem.events[team.event]).T)
            if self._iterations:
                self._learn(team, distance < team.distance)
            team.distance = distance
            team.remember(distance)
        if not self._working or self._iterations == self.max_iterations:
            self._finish()


class KVFPSO(KPSO):
    """KPSO whose particles the event also attracts with a virtual force (eqs. 2-4).

    Args:
        c3: The pull of the force.
        attraction: The paper's weight times importance, W_Apre * P_Am.
        max_step: MaxStep, in sensing radii.
        event_radius: r_Am, in sensing radii. The force acts from one sensing radius beyond it
            to one radio range beyond it.
    """

    def __init__(
        self,
        c3: float = 1.0,
        attraction: float = 1.0,
        max_step: float = 0.2,
        event_radius: float = 0.0,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.c3 = checks.number("c3", c3, 0)
        self.attraction = checks.number("attraction", attraction, 0)
        self.max_step = checks.positive("max_step", max_step)
        self.event_radius = checks.number("event_radius", event_radius, 0)

    def _pulls(self, team: Team) -> list[tuple[float, Floats]]:
        towards = self.problem.events[team.event] - team.X
        steps = np.zeros_like(towards)
        for i, (radius, distance) in enumerate(
            zip(self._radii[team.sensors], team.distance, strict=True)
        ):
            gap = distance - self.event_radius * radius
            force = preferred_force(
                gap, radius, radius, self._radio_range, self.attraction
            )  # Eq. 2
            if force:
                fx, fy = force * towards[i] / distance
                steps[i] = force_step(fx, fy, self.max_step * radius)  # Eq. 4
        return [*super()._pulls(team), (self.c3, steps)]


class KVFPSOLA(KVFPSO):
    """KVFPSO with one learning automaton a swarm in place of inertia (section 3.5.3).

    Args:
        reward, penalty: The automaton's learning rates, the paper's lambda1 and lambda2.
        improved_share: C_imp, the share of particles that must come nearer for a reward.
    """

    def __init__(
        self, reward: float = 0.1, penalty: float = 0.1, improved_share: float = 0.5, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.reward = checks.number("reward", reward, 0, 1)
        self.penalty = checks.number("penalty", penalty, 0, 1)
        self.improved_share = checks.number("improved_share", improved_share, 0, 1)

    def _team(self, event: int, sensors: Ints) -> Team:
        team = super()._team(event, sensors)
        team.automata = MoveAutomata(1, self.reward, self.penalty)
        return team

    def _velocity(self, team: Team) -> Floats:
        return _chosen_velocity(team, self._pulls(team), self.random_state)

    def _learn(self, team: Team, improved: Mask) -> None:
        team.automata.learn(improved.mean(keepdims=True) >= self.improved_share)


class ImprovedKVFPSOLA(KVFPSO):
    """Moves only as many sensors as the event lacks, each with its own automaton (section 3.5.4).

    Another automaton first picks those sensors, for full batteries and short distances.

    Args:
        reward, penalty: lambda1 and lambda2: the particles' learning rates, and the least reward
            and penalty of the picking automaton.
        span: psi1 and psi2, how much battery and distance add to those least values.
    """

    def __init__(
        self, reward: float = 0.1, penalty: float = 0.1, span: float = 0.4, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.reward = checks.number("reward", reward, 0, 1)
        self.penalty = checks.number("penalty", penalty, 0, 1)
        self.span = checks.number("span", span, 0, 1)

    def _team(self, event: int, sensors: Ints) -> Team:
        problem = self.problem
        energy = np.ones(len(sensors)) if problem.battery is None else problem.battery[sensors]
        distance = np.hypot(*(self._layout[sensors] - problem.events[event]).T)
        signals = reinforcements(energy, distance, self.reward, self.penalty, self.span)
        likeliest = np.lexsort([distance, -selection_probabilities(signals)])
        team = super()._team(event, sensors[likeliest[: problem.shortfall(self._layout)[event]]])
        team.automata = MoveAutomata(len(team.sensors), self.reward, self.penalty)
        return team

    def _velocity(self, team: Team) -> Floats:
        return _chosen_velocity(team, self._pulls(team), self.random_state)

    def _learn(self, team: Team, improved: Mask) -> None:
        team.automata.learn(improved)


def _chosen_velocity(
    team: Team, pulls: list[tuple[float, Floats]], random_state: np.random.Generator
) -> Floats:
    """Eq. 5 where the automaton follows the best, and the same velocity where it continues."""
    follows = team.automata.choose(random_state)
    return np.where(follows[:, None], velocity(team.V, 0, pulls, random_state), team.V)
