"""KPSO with a virtual force and with automata: Soleimanzadeh et al. (2010), sections 3.5.2-4.

The arguments that these share with `KPSO` are described there, and `help` shows them all.
"""

from typing import Unpack

import numpy as np

from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.soleimanzadeh2010.automata import (
    MoveAutomata,
    reinforcements,
    selection_probabilities,
)
from pymoo_wsn.algorithms.soleimanzadeh2010.kpso import KPSO
from pymoo_wsn.algorithms.soleimanzadeh2010.steering import EventForce, EventSwarm, checked_force
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model import checks


class KVFPSO(KPSO):
    """KPSO whose particles the event also attracts with a virtual force (eqs. 2-4).

    Args:
        c3: The pull of the force.
        attraction: The paper's weight times importance, W_Apre * P_Am.
        max_step: MaxStep, in sensing radii.
        event_radius: r_Am, in sensing radii. The force acts from one sensing radius beyond it
            to one radio range beyond it.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("kcoverage", seed=1)
        >>> res = minimize(problem, wsn.KVFPSO(), seed=1)
        >>> sorted(res.algorithm.statistics())
        ['iterations', 'moved', 'path_energy', 'path_length', 'unmet']
    """

    def __init__(
        self,
        c3: float = 1.0,
        attraction: float = 1.0,
        max_step: float = 0.2,
        event_radius: float = 0.0,
        *,
        pop_size: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        max_speed: float = 0.2,
        max_iterations: int = 600,
        fill_swarm: bool = False,
        draw: str = "particle",
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(
            pop_size,
            c1,
            c2,
            max_speed,
            max_iterations,
            fill_swarm=fill_swarm,
            draw=draw,
            archive_size=archive_size,
            **options,
        )
        force = checked_force(c3, attraction, max_step, event_radius)
        self.c3, self.attraction, self.max_step, self.event_radius = force

    def _event_force(self) -> EventForce:
        return EventForce(self.c3, self.attraction, self.max_step, self.event_radius)


class KVFPSOLA(KPSO):
    """KVFPSO with one learning automaton per swarm in place of inertia (section 3.5.3).

    Args:
        reward, penalty: The automaton's learning rates, the paper's lambda1 and lambda2.
        improved_share: C_imp, the share of particles that must come nearer for a reward.
        c3: The pull of the force.
        attraction: The paper's weight times importance, W_Apre * P_Am.
        max_step: MaxStep, in sensing radii.
        event_radius: r_Am, in sensing radii. The force acts from one sensing radius beyond it
            to one radio range beyond it.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("kcoverage", seed=1)
        >>> res = minimize(problem, wsn.KVFPSOLA(), seed=1)
        >>> sorted(res.algorithm.statistics())
        ['iterations', 'moved', 'path_energy', 'path_length', 'unmet']
    """

    def __init__(
        self,
        reward: float = 0.1,
        penalty: float = 0.1,
        improved_share: float = 0.5,
        *,
        c3: float = 1.0,
        attraction: float = 1.0,
        max_step: float = 0.2,
        event_radius: float = 0.0,
        pop_size: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        max_speed: float = 0.2,
        max_iterations: int = 600,
        fill_swarm: bool = False,
        draw: str = "particle",
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(
            pop_size,
            c1,
            c2,
            max_speed,
            max_iterations,
            fill_swarm=fill_swarm,
            draw=draw,
            archive_size=archive_size,
            **options,
        )
        force = checked_force(c3, attraction, max_step, event_radius)
        self.c3, self.attraction, self.max_step, self.event_radius = force
        self.reward = checks.number("reward", reward, 0, 1)
        self.penalty = checks.number("penalty", penalty, 0, 1)
        self.improved_share = checks.number("improved_share", improved_share, 0, 1)

    def _event_force(self) -> EventForce:
        return EventForce(self.c3, self.attraction, self.max_step, self.event_radius)

    def _new_swarm(self, event: int, sensors: Ints) -> EventSwarm:
        swarm = super()._new_swarm(event, sensors)
        swarm.automata = MoveAutomata(1, self.reward, self.penalty, self.improved_share)
        return swarm


class ImprovedKVFPSOLA(KPSO):
    """Moves only as many sensors as the event lacks, each with its own automaton (section 3.5.4).

    Another automaton first picks those sensors, for full batteries and short distances.

    Args:
        reward, penalty: lambda1 and lambda2: the particles' learning rates, and the least reward
            and penalty of the picking automaton.
        span: psi1 and psi2, how much battery and distance add to those least values.
        c3: The pull of the force.
        attraction: The paper's weight times importance, W_Apre * P_Am.
        max_step: MaxStep, in sensing radii.
        event_radius: r_Am, in sensing radii. The force acts from one sensing radius beyond it
            to one radio range beyond it.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("kcoverage", seed=1)
        >>> res = minimize(problem, wsn.ImprovedKVFPSOLA(), seed=1)
        >>> sorted(res.algorithm.statistics())
        ['iterations', 'moved', 'path_energy', 'path_length', 'unmet']
    """

    def __init__(
        self,
        reward: float = 0.1,
        penalty: float = 0.1,
        span: float = 0.4,
        *,
        c3: float = 1.0,
        attraction: float = 1.0,
        max_step: float = 0.2,
        event_radius: float = 0.0,
        pop_size: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        max_speed: float = 0.2,
        max_iterations: int = 600,
        fill_swarm: bool = False,
        draw: str = "particle",
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(
            pop_size,
            c1,
            c2,
            max_speed,
            max_iterations,
            fill_swarm=fill_swarm,
            draw=draw,
            archive_size=archive_size,
            **options,
        )
        force = checked_force(c3, attraction, max_step, event_radius)
        self.c3, self.attraction, self.max_step, self.event_radius = force
        self.reward = checks.number("reward", reward, 0, 1)
        self.penalty = checks.number("penalty", penalty, 0, 1)
        self.span = checks.number("span", span, 0, 1)

    def _event_force(self) -> EventForce:
        return EventForce(self.c3, self.attraction, self.max_step, self.event_radius)

    def _new_swarm(self, event: int, sensors: Ints) -> EventSwarm:
        problem = self.problem
        energy = np.ones(len(sensors)) if problem.battery is None else problem.battery[sensors]
        distance = np.hypot(*(self._layout[sensors] - problem.events[event]).T)
        signals = reinforcements(energy, distance, self.reward, self.penalty, self.span)
        likeliest = np.lexsort([distance, -selection_probabilities(signals)])
        picked = sensors[likeliest[: problem.shortfall(self._layout)[event]]]
        swarm = super()._new_swarm(event, picked)
        swarm.automata = MoveAutomata(len(picked), self.reward, self.penalty)
        return swarm
