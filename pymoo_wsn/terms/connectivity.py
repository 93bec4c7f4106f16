"""The constraint "connected"."""

from typing import Any

import numpy as np

from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import Smooth, Term

_SLACK = 0.02  # of the range: hops are pulled this much shorter than they need be
_GOLDEN = 0.6180339887  # Its multiples spread evenly between 0 and 1.
_ASIDE = (0, 0, -0.3, 0.3, -1, 1)  # of a missing hop's length, from its middle


def checked_connected(connected: Any, scenario: Scenario) -> bool | int:
    """A problem's argument `connected` as False, True or 2."""
    if not isinstance(connected, int | np.integer | np.bool_) or connected not in (0, 1, 2):
        raise ValueError(
            f"connected is {connected!r}; give True or False, or 2 for a network that survives "
            "the failure of any one sensor."
        )
    if connected and not can_cut_off(scenario):
        raise ValueError(
            f"connected{'=2' if connected == 2 else ''} needs a radio range; give "
            "Radio(sink, range=METRES) (--radio-range)."
        )
    return 2 if connected == 2 else bool(connected)


class ConnectivityTerm(Term):
    """The metres by which the hops of the shortest spanning tree pass the radio's range. With
    `degree` 2, the hops that mend each sensor's failure count too."""

    name = "connected"
    quantity = Quantity("Excess over the radio range", "m")
    builds_tree = True

    def __init__(self, network: Network, degree: int = 1) -> None:
        self.network, self.degree = network, int(degree)
        # Where only walls cut sensors off, the reach is far more than any real hop.
        self.scale = network.reach if network.radio.range else 2 * network.scenario.typical_radius

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return self.network.gap(rows, self.degree)

    def smooth(self) -> Smooth:
        # A pull alone mends a plain gap, but leads no sensor to a corner or to a second path.
        is_plain = self.degree == 1 and self.network.walls is None
        return _Springs(self) if is_plain else _SpringsAndRelays(self)


class _Springs(checks.Immutable, Smooth):
    slack: float

    def __init__(self, term: ConnectivityTerm) -> None:
        self._term, self.slack = term, _SLACK * term.scale

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        term = self._term
        gap, squared, slopes = term.network.gap_with_penalty(x, self.slack, term.degree)
        gradient[: len(slopes)] = slopes
        return squared, gap / term.scale


class _SpringsAndRelays(_Springs):
    has_hot_spots = True

    def hot_spots(self, x: Floats) -> tuple[Floats, Floats]:
        """Places on and beside the hops that are missing; none if the constraint holds."""
        network = self._term.network
        starts, ends = network.nodes(x)[network.missing_hops(x, self._term.degree).T]
        aside = (ends - starts)[:, ::-1] * (1, -1)
        spots = np.concatenate([(starts + ends) / 2 + share * aside for share in _ASIDE])
        return spots, np.ones(len(spots))

    def shortcuts(self, x: Floats) -> Floats:
        """`x` with the free sensors that are cut off set down along hops that work. No pull takes
        a sensor out of a closed room."""
        network = self._term.network
        nodes, (hops, lengths) = network.nodes(x), network.spanning_hops(x)
        lost = np.zeros(len(nodes), bool)
        for (node, parent), length in zip(hops[::-1].tolist(), lengths[::-1], strict=True):
            lost[node] = lost[parent] or length > network.reach
        if not len(moved := np.flatnonzero(lost[network.free])):
            return super().shortcuts(x)
        working = hops[~lost[hops[:, 0]]]
        if not len(working):
            working = np.full((1, 2), hops[-1, 1])  # Only the sink is left.
        starts, ends = nodes[working[np.arange(len(moved)) % len(working)].T]
        shares = (0.5 + _GOLDEN * np.arange(len(moved)))[:, None] % 1
        layout = x.copy()
        network.scenario.encoding.points(layout)[moved] = starts + shares * (ends - starts)
        return layout[None]
