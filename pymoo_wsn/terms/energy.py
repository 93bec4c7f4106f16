"""The objective "energy"."""

import math

import numpy as np

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario, has_sink
from pymoo_wsn.terms.base import BuiltIn, Options, Smooth
from pymoo_wsn.terms.connectivity import ConnectivityTerm

# Where a hop of full range costs this many times its fixed part, cheapest paths avoid it anyway.
_AVOIDED = 3
_STEEP_POWER = 3.0  # of a hop's squared length, in the surrogate for a range
_STEEP_SHARE = 0.5  # of a full-range hop's cost that the steep part adds at the range


class EnergyTerm(BuiltIn):
    """The sum of every sensor's cheapest path to the sink."""

    name = "energy"
    quantity = Quantity("Energy", "J/bit", takes_prefix=True, needs_paths=True)
    needs = "a sink; give radio=Radio(sink=(x, y)) (--sink X,Y)"
    builds_tree = True
    applies = staticmethod(has_sink)

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.network = Network(scenario)

    @property
    def scale(self) -> float:  # type: ignore[override]
        return self.network.reference

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.network.energy(rows)

    def smooth(self) -> Smooth:
        return _SmoothEnergy(self.network)


class _SmoothEnergy(checks.Immutable, Smooth):
    """Holds the routes fixed. Under a range, hops grow costly towards it in place of ending."""

    has_hot_spots = True

    def __init__(self, network: Network) -> None:
        self._network, self._scale = network, network.reference
        if can_cut_off(network.scenario):
            self._network = with_soft_range(network)
            self.is_exact, self.companions = False, (ConnectivityTerm(network),)

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        energy, slopes = self._network.energy_with_gradient(x)
        np.divide(slopes, self._scale, out=gradient[: len(slopes)])
        return energy / self._scale, energy / self._scale

    def hot_spots(self, x: Floats) -> tuple[Floats, Floats]:
        return self._network.hop_spending(x)


def with_soft_range(network: Network) -> Network:
    """A twin in which no hop has a surcharge, and the longest are costly enough to be avoided."""
    radio, hops = network.radio, network.hops._replace(limit=math.inf)
    longest = radio.hop_cost(network.reach)
    if radio.range and longest < _AVOIDED * radio.electronics:
        gain = _STEEP_SHARE * longest / network.reach ** (2 * _STEEP_POWER)
        hops = hops._replace(gain=gain, power=_STEEP_POWER)
    return network._twin(hops=hops)
