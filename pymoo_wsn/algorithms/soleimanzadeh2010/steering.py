"""The parts in which the four algorithms of Soleimanzadeh, Farahani and Fathy (2010) differ."""

from dataclasses import dataclass

import numpy as np

from pymoo_wsn.algorithms.core.swarm import Swarm
from pymoo_wsn.algorithms.soleimanzadeh2010.automata import MoveAutomata
from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.kernels.forces import force_step, preferred_force
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats


class EventSwarm(Swarm):
    """The swarm of the mobile `sensors` that serve one event.

    Attributes:
        distance: (s,) metres from each particle to the event.
        automata: What chooses the velocities in place of inertia, if anything does.
    """

    def __init__(self, event: int, sensors: Ints, X: Floats, V: Floats) -> None:
        super().__init__(X, V)
        self.event, self.sensors = event, sensors
        self.distance = np.full(len(X), np.inf)
        self.automata: MoveAutomata | None = None


def checked_force(
    c3: float, attraction: float, max_step: float, event_radius: float
) -> tuple[float, float, float, float]:
    """The parameters of an `EventForce`, checked."""
    return (
        checks.number("c3", c3, 0),
        checks.number("attraction", attraction, 0),
        checks.positive("max_step", max_step),
        checks.number("event_radius", event_radius, 0),
    )


@dataclass(frozen=True)
class EventForce:
    """The attraction of an event (eqs. 2 and 4). Its lengths are in sensing radii."""

    c3: float
    attraction: float
    max_step: float
    event_radius: float

    def pull(self, towards: Floats, radii: Floats, radio_range: float) -> tuple[float, Floats]:
        """The last term of eq. 3, for sensors whose event lies (s, 2) metres `towards`."""
        steps = np.zeros_like(towards)
        for i, (radius, distance) in enumerate(zip(radii, np.hypot(*towards.T), strict=True)):
            gap = distance - self.event_radius * radius
            if force := preferred_force(gap, radius, radius, radio_range, self.attraction):  # Eq. 2
                fx, fy = force * towards[i] / distance
                steps[i] = force_step(fx, fy, self.max_step * radius)  # Eq. 4
        return self.c3, steps
