"""The objective "lifetime"."""

import math
from functools import cached_property

import numpy as np

from pymoo_wsn.metrics.lifetime import Batteries
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario, has_sink
from pymoo_wsn.terms.base import BuiltIn, Options, Smooth
from pymoo_wsn.terms.connectivity import ConnectivityTerm
from pymoo_wsn.terms.energy import EnergyTerm

_POWER = 6.0  # of the norm that stands for the greatest drain
_REGRET = 0.15  # of what a typical hop spends on its length
_MOST_SHARING = 2000  # sensors. Sharing looks at all pairs, so more of them keep to their routes.
_DRAWN_IN = np.linspace(0.05, 0.99, 20)  # shares of the way to a sink
_HOT = 4  # the power of a sensor's drain that gives the worth of relieving it


class LifetimeTerm(BuiltIn):
    """The rounds until the first sensor is empty; 0 if one is cut off."""

    name = "lifetime"
    quantity = Quantity("Lifetime", "rounds", maximize=True)
    needs = EnergyTerm.needs
    is_default = False
    builds_tree = True
    applies = staticmethod(has_sink)

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.batteries = Batteries(scenario)

    @cached_property
    def scale(self) -> float:  # type: ignore[override]
        return self.batteries.reference

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.batteries.lifetime(rows)

    def smooth(self) -> Smooth:
        return _SoftLifetime(self.batteries, self.scale)


class _SoftLifetime(checks.Immutable, Smooth):
    """A soft minimum over the sensors, whose routes are soft too."""

    has_hot_spots = True

    def __init__(self, batteries: Batteries, scale: float) -> None:
        self._batteries, self._scale = batteries, scale
        network = batteries.network
        scenario, radio = network.scenario, network.radio
        spacing = math.sqrt(scenario.field.area / scenario.n_sensors)
        # Relays do not pay below the distance at which a hop's length costs as much as the rest.
        typical = max(radio.amplifier * spacing**radio.exponent, radio.electronics)
        typical = min(typical, radio.amplifier * network.reach**radio.exponent)
        self._regret = _REGRET * typical if scenario.n_sensors <= _MOST_SHARING else 0.0
        if can_cut_off(scenario):
            self.companions = (ConnectivityTerm(network),)

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        rounds, soft, slopes = self._batteries.with_gradient(x, self._regret, _POWER)
        np.divide(slopes, -self._scale, out=gradient[: len(slopes)])
        return -soft / self._scale, -rounds / self._scale

    def shortcuts(self, x: Floats) -> Floats:
        """`x` with every sensor drawn towards its nearest sink, from a little to all the way."""
        from scipy.spatial import KDTree

        network = self._batteries.network
        sinks, points = network.radio.sinks, network.scenario.encoding.points
        ways = sinks[KDTree(sinks).query(points(x))[1]] - points(x)
        layouts = np.tile(x, (len(_DRAWN_IN), 1))
        points(layouts)[:] += np.multiply.outer(_DRAWN_IN, ways)
        return layouts

    def hot_spots(self, x: Floats) -> tuple[Floats, Floats]:
        """The middle of each hop, where a relay shortens it, and a place beside each relay, where
        a twin takes over some of its senders."""
        network = self._batteries.network
        nodes, parents = network.nodes(x), network.paths(x)[1]
        rounds = self._batteries.rounds(x)
        if (parents < 0).any():
            return network.hop_spending(x)
        urgency, senders = (rounds.min() / rounds) ** _HOT, np.flatnonzero(parents < len(parents))
        relays = parents[senders]
        middles = (nodes[: len(parents)] + nodes[parents]) / 2
        twins = (nodes[senders] + nodes[parents[relays]]) / 2
        return np.concatenate([middles, twins]), np.concatenate([urgency, urgency[relays]])
