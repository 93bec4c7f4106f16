"""How long the batteries last under cheapest paths."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.kernels.threads import map_rows
from pymoo_wsn.metrics.network import DENSE_UP_TO, Network, solution_or_start
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

MOST_ROUNDS = 1e18  # With free electronics, a sensor on the sink would last for ever.


class Batteries(checks.Immutable):
    """A scenario's batteries, bound to its network.

    Attributes:
        charges: (n_sensors,) joules for each bit of a packet.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.network = Network(scenario)
        self.network.require_sink()
        radio = self.network.radio
        self.charges = np.broadcast_to(radio.initial_energy, scenario.n_sensors) / radio.packet_bits

    @cached_property
    def reference(self) -> float:
        """Rounds that make lifetime dimensionless: those of all batteries together, spent at the
        reference energy."""
        return float(self.charges.sum() / self.network.reference)

    def drains(self, x: Floats) -> Floats:
        """(n_sensors,) J/bit that each sensor spends in a round; inf for one that is cut off."""
        return self._drains(self.network.routes(x))

    def rounds(self, x: Floats) -> Floats:
        """(n_sensors,) rounds that each battery lasts at its first drain; 0 if it is cut off."""
        return _inverse(self.drains(x) / self.charges)

    def lifetime(self, X: ArrayLike) -> Floats:
        """(n,) rounds until the first sensor is empty."""
        scenario = self.network.scenario
        return _inverse(map_rows(self._worst, scenario.encoding.rows(X), scenario.n_sensors))

    def with_gradient(self, x: Floats, regret: float, power: float) -> tuple[float, float, Floats]:
        """One solution's lifetime, its smooth form, and the gradient of that by `x`."""
        from pymoo_wsn.kernels.lifetime import Softness, soft_worst

        network, tree = self.network, self.network.routes(x)
        norm, slopes = soft_worst(
            network.hops, tree, network.sinks, network.walls, self.charges, Softness(regret, power)
        )
        worst = float((self._drains(tree) / self.charges).max())
        rounds, soft = 1 / max(worst, 1 / MOST_ROUNDS), 1 / max(norm, 1 / MOST_ROUNDS)
        return rounds, soft, -(soft**2) * slopes[network.free].ravel()

    def _drains(self, tree: Floats) -> Floats:
        from pymoo_wsn.kernels.lifetime import drains

        return drains(self.network.hops, tree, self.network.sinks, self.network.walls)

    def _worst(self, rows: Floats) -> Floats:
        from pymoo_wsn.kernels.lifetime import dense_worst

        network = self.network
        if len(self.charges) <= DENSE_UP_TO and network.walls is None:
            return dense_worst(network.hops, network.sensors, network.sinks, self.charges, rows)
        return np.array([(self.drains(x) / self.charges).max() for x in rows])


class Lifetime(NamedTuple):
    """How long the sensors of one layout last. They go by their number in the scenario.

    Attributes:
        rounds: The rounds until the first sensor is empty; 0 if a sensor is cut off.
        first_to_die: That sensor, the lowest of equals, or the first that is cut off.
        drain: (n_sensors,) joules that each spends in a round; NaN for one that is cut off.
        sensor_rounds: (n_sensors,) rounds that each lasts at that drain; 0 if it is cut off.
    """

    rounds: float
    first_to_die: int
    drain: Floats
    sensor_rounds: Floats


def network_lifetime(scenario: Scenario, x: ArrayLike | None = None) -> Lifetime:
    """Which battery is empty first, and when.

    In each round, every sensor sends one packet along its cheapest path.

    Args:
        scenario: It needs a radio with a sink.
        x: One solution, such as a row of `res.X`. The default is the start layout.

    Returns:
        A named tuple. `rounds` is the objective "lifetime", and `first_to_die` is the number of
        the sensor that sets it. `drain` (joules per round) and `sensor_rounds` have a value for
        each sensor; for one that is cut off they are NaN and 0.

    Raises:
        ValueError: If there is no sink, `x` has the wrong length, or new sensors have no `x`.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 0))
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(40, 0), (80, 0)], radio=radio)
        >>> life = wsn.network_lifetime(scenario)
        >>> life.first_to_die, round(life.rounds)
        (0, 266)
    """
    x = solution_or_start(scenario, x)
    batteries = Batteries(scenario)
    drains, rounds = batteries.drains(x), batteries.rounds(x)
    joules = np.where(np.isfinite(drains), drains * batteries.network.radio.packet_bits, np.nan)
    return Lifetime(float(rounds.min()), int(rounds.argmin()), joules, rounds)


def _inverse(shares: Floats) -> Floats:
    return 1 / np.maximum(shares, 1 / MOST_ROUNDS)
