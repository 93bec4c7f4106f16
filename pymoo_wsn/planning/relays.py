"""How many new nodes it takes to join a broken network."""

import bisect
import math

import numpy as np

from pymoo_wsn.io.results.measuring import start_solution
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.metrics.health import longest_needed_hop, network_health
from pymoo_wsn.metrics.relays import fewest_relays
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.planning.search import Control, Search
from pymoo_wsn.planning.sizing import Sizing, Trial, grow, trial_of, trying

_ROUNDING = 1e-9


def size_relays(site: Site, search: Search, control: Control) -> Sizing:
    """Construct relays. Search only for what the construction leaves out: mobile sensors, the
    survival of a failure, and other constraints."""
    problem, scenario = site.problem(), site.scenario
    placed = scenario.n_sensors - scenario.new
    if not placed:
        raise ValueError(
            "There are no sensors to join; give a node file, or the coverage to reach with "
            "min_coverage (--min-coverage)."
        )
    sizing = Sizing(None, _lower_bound(site), problem.coverage_is_exact)
    is_plain = problem.connected is True and len(problem.limits) == 1 and not len(scenario.mobile)
    control("Placing relays", 0.0)
    try:
        relays = fewest_relays(scenario)
    except ValueError:
        if is_plain:
            raise
        first = sizing.lower_bound
    else:
        if problem.connected == 2 and (joined := _solution(site, relays)) is not None:
            relays = np.concatenate([relays, _twins(site.with_new(len(relays)), joined)])
        first = max(len(relays), sizing.lower_bound)
        if (x := _solution(site, relays)) is not None:
            sizing.trials[first] = _judged(site, first, x)
            if sizing.met and is_plain:
                return sizing
            if not sizing.met:
                del sizing.trials[first]

    is_enough = trying(site, sizing, search, control)
    count = grow(site, first, is_enough)[1]
    if is_enough(count):
        bisect.bisect_left(range(sizing.lower_bound, count), True, key=is_enough)
    return sizing


def _lower_bound(site: Site) -> int:
    """Relays must bridge the widest gap between sensors that stay, and there must be k sensors."""
    scenario, radio = site.scenario, site.scenario.radio
    if (lacking := scenario.k - (scenario.n_sensors - scenario.new)) > 0:
        return lacking
    if len(scenario.mobile) or not (radio and radio.range):
        return 0
    standing = site.with_new(0).scenario
    hop = longest_needed_hop(standing, start_solution(standing))
    if scenario.field.walls or scenario.field.terrain is not None:
        return int(hop > radio.range * (1 + _ROUNDING))  # One relay may open a much shorter way.
    return max(math.ceil(hop / radio.range - _ROUNDING) - 1, 0)


def _solution(site: Site, relays: Floats) -> Floats | None:
    """The sensors as they stand with these new ones, or None if they are fewer than k."""
    scenario = site.scenario
    if scenario.n_sensors - scenario.new + len(relays) < scenario.k:
        return None
    aimed = site.with_new(len(relays)).scenario.encoding.aimed
    return np.concatenate([scenario.mobile.ravel(), relays.ravel(), np.zeros(len(aimed))])


def _twins(site: Site, x: Floats) -> Floats:
    """A second node beside each cut node, which takes over when that one fails."""
    return site.scenario.positions(x)[list(network_health(site.scenario, x).cut_nodes)]


def _judged(site: Site, count: int, x: Floats) -> Trial:
    sized = site.with_new(count)
    if not len(x):
        return trial_of(sized, x[None], None)
    problem = sized.problem(objectives=["coverage"])
    x = problem.repair(x)
    return trial_of(sized, x[None], bool((problem.score(x)[1] <= 0).all()))
