"""The constraint "connected"."""

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.terms.base import Smooth, Term

_SLACK = 0.02  # of the range: hops are pulled this much shorter than they need be


class ConnectivityTerm(Term):
    """The metres by which the hops of the shortest spanning tree pass the radio's range."""

    name = "connected"
    quantity = Quantity("Excess over the radio range", "m")
    builds_tree = True

    def __init__(self, network: Network) -> None:
        self.network = network
        # Where only walls cut sensors off, the reach is far more than any real hop.
        self.scale = network.reach if network.radio.range else 2 * network.scenario.typical_radius

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.network.gap(rows)

    def smooth(self) -> Smooth:
        return _Springs(self.network, self.scale)


class _Springs(checks.Immutable, Smooth):
    slack: float

    def __init__(self, network: Network, scale: float) -> None:
        self._network, self._scale, self.slack = network, scale, _SLACK * scale

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        gap, squared, slopes = self._network.gap_with_penalty(x, self.slack)
        gradient[: len(slopes)] = slopes
        return squared, gap / self._scale
