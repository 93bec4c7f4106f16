"""How a layout's radio network holds together and how long it lasts, as plain JSON values."""

from typing import Any

import numpy as np

from pymoo_wsn.io.results.plan import in_input_coordinates
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.network import Network
from pymoo_wsn.metrics.obstacles import can_cut_off
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import has_sink

KEYS = (
    *("connected", "isolated", "cut_nodes", "busiest_relay"),
    *("sinks", "first_to_die", "lifetime_bound"),
)
BOUND_UP_TO = 100  # sensors. The linear programme of a larger network is solved only on request.


def network_facts(site: Site, x: Floats, lifetime_bound: bool | None = None) -> dict[str, Any]:
    """The facts of solution `x`. With `lifetime_bound` None, only a small network gets that one."""
    scenario, radio, ids = site.scenario, site.scenario.radio, site.ids
    if lifetime_bound:
        require_sink(site)
    if radio is None or not scenario.n_sensors:
        return {}
    from pymoo_wsn.metrics.health import network_health

    health = network_health(scenario, x)
    facts: dict[str, Any] = {}
    if can_cut_off(scenario):
        facts["connected"] = not health.isolated
        facts["isolated"] = [ids[sensor] for sensor in health.isolated]
        facts["cut_nodes"] = [{"id": ids[s], "isolates": n} for s, n in health.cut_nodes.items()]
    if radio.sink is None:
        return facts
    from pymoo_wsn.metrics.lifetime import network_lifetime

    relay = health.busiest_relay
    facts["busiest_relay"] = relay and {"id": ids[relay[0]], "forwards_for": relay[1]}
    if len(radio.sinks) > 1:
        facts["sinks"] = _sinks(site, x)
    if health.isolated:
        return facts | {"first_to_die": None}
    life = network_lifetime(scenario, x)
    facts["first_to_die"] = {"id": ids[life.first_to_die], "rounds": life.rounds}
    if scenario.n_sensors <= BOUND_UP_TO if lifetime_bound is None else lifetime_bound:
        from pymoo_wsn.metrics import lifetime_bound as routing

        facts["lifetime_bound"] = routing.lifetime_bound(scenario, x)
    return facts


def require_sink(site: Site) -> None:
    """Refuse the bound on lifetime for a site that has no lifetime."""
    if not has_sink(site.scenario):
        raise ValueError("--lifetime-bound needs a sink; give --sink, or leave it out.")


def _sinks(site: Site, x: Floats) -> list[dict[str, Any]]:
    """Each sink's place, and how many sensors' cheapest paths end there."""
    network = Network(site.scenario)
    next_hops, sinks = network.paths(x)[1], network.radio.sinks
    n = len(next_hops)
    # A sink leads to itself, and so does the -1 of a sensor that is cut off.
    ends = np.concatenate([next_hops, n + np.arange(len(sinks)), [-1]])
    for _ in range(n.bit_length()):
        ends = ends[ends]
    served = np.bincount(ends[:n][ends[:n] >= 0] - n, minlength=len(sinks)).tolist()
    places = in_input_coordinates(site, sinks).tolist()
    return [{"x": x, "y": y, "sensors": n} for (x, y), n in zip(places, served, strict=True)]
