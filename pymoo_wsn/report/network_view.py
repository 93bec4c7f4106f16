"""A scene's routes and drains, as the picture and the page draw them."""

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.metrics.lifetime import Lifetime, network_lifetime
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.problems.base import SensorProblem
from pymoo_wsn.report.scene import Scene

DRAIN = Quantity("Drain", "J", takes_prefix=True)


def next_hops(scene: Scene) -> NDArray[np.int64]:
    """Each standing sensor's next hop: another of them, then the sinks, or -1 if it is cut off."""
    if scene.standing is None:
        return np.zeros(0, np.int64)
    return Network(scene.standing).paths(scene.x)[1]


def batteries(scene: Scene) -> Lifetime:
    """What each standing sensor spends in a round, and how long it lasts."""
    if scene.standing is None:
        return Lifetime(0.0, -1, np.zeros(0), np.zeros(0))
    return network_lifetime(scene.standing, scene.x)


def minds_drain(problem: SensorProblem | None) -> bool:
    """Whether sensors are coloured by their drain without being asked."""
    return problem is not None and "lifetime" in problem.quantities
