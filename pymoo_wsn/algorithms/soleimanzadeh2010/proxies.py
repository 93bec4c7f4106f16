"""Phases 1-4 of Soleimanzadeh, Farahani and Fathy (2010): which mobile sensors serve an event."""

import numpy as np
from scipy.spatial.distance import cdist

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.events import EventCoverageProblem

NO_PROXY = -1
PAIRS_AT_A_TIME = 1_000_000


def proxy_probabilities(mobile: Floats, stationary: Floats, radio_range: float) -> Floats:
    """(m, s) eq. 1: inverse distance, normalised over the stationary sensors in range."""
    distance = cdist(mobile, stationary)
    closeness = np.where(distance <= radio_range, 1 / np.maximum(distance, 1e-12), 0)
    return closeness / np.maximum(closeness.sum(axis=1, keepdims=True), np.finfo(float).tiny)


def choose_proxies(mobile: Floats, stationary: Floats, radio_range: float) -> Ints:
    """(m,) phases 1 and 2: each mobile sensor's likeliest proxy, the first of equals."""
    proxies = []
    for part in np.array_split(mobile, 1 + len(mobile) * len(stationary) // PAIRS_AT_A_TIME):
        probability = proxy_probabilities(part, stationary, radio_range)
        proxies.append(np.where(probability.any(axis=1), probability.argmax(axis=1), NO_PROXY))
    return np.concatenate(proxies)


def particle_lists(
    problem: EventCoverageProblem, radio_range: float, size: int, fill: bool = False
) -> dict[int, Ints]:
    """Phases 3 and 4: for each event that lacks sensors, the mobile ones listed to serve it.

    A list has at most `size` sensors, or what its event lacks if that is more. It is short or
    missing where the proxy and its neighbours have too few. A proxy borrows from its
    neighbours until the event's need is met (section 3.3), or with `fill` until the list is full
    (section 4).
    """
    stationary, home = problem.scenario.stationary, problem.start.reshape(-1, 2)
    proxy = choose_proxies(home, stationary, radio_range)
    # The nearest of the stationary sensors that detect an event takes charge of it.
    gaps = cdist(stationary, problem.events)
    in_charge = np.where(problem.stationary_detects, gaps, np.inf).argmin(axis=0)
    lends = np.ones(len(stationary), dtype=bool)
    lends[in_charge[problem.stationary_degree > 0]] = False
    # Sensors already in range of an event are woken where they stand.
    free = problem.detects(home).sum(axis=1) == 0

    lacking = {event: int(n) for event, n in enumerate(problem.shortfall(home)) if n}
    offered: dict[int, Ints] = {}
    listed: dict[int, Ints] = {}
    for event, need in lacking.items():
        metres = problem.approach(event)[1]
        able = free & np.isfinite(metres)
        offer = able & (proxy == in_charge[event])
        hears = cdist(stationary[[in_charge[event]]], stationary)[0] <= radio_range
        for neighbour in gaps[:, event].argsort(kind="stable"):
            if offer.sum() >= need and not fill:
                break
            if hears[neighbour] and lends[neighbour]:
                offer |= able & (proxy == neighbour)
        offered[event] = np.flatnonzero(offer)[metres[offer].argsort(kind="stable")]
        listed[event] = offered[event][:need]
        free[listed[event]] = False

    # Spares are listed last, so that they never leave a later event short.
    for event, offer in offered.items():
        spares = offer[free[offer]][: max(size - len(listed[event]), 0)]
        listed[event] = np.r_[listed[event], spares]
        free[spares] = False
    return {event: sensors for event, sensors in listed.items() if len(sensors)}
