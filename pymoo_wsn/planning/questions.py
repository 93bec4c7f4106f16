"""Questions about a site that need no search."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.io.results.measuring import start_solution
from pymoo_wsn.io.scenarios.loading import load_site
from pymoo_wsn.io.scenarios.site import Site
from pymoo_wsn.model import checks
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.problems.base import SensorProblem

if TYPE_CHECKING:
    from pymoo_wsn.metrics.health import Health


def coverage_bound(scenario: Any, grid: float | None = None) -> float:
    """A coverage that no layout of a scenario's sensors can exceed.

    The bound spends the sensing area of the free sensors with no waste, on the ground that they
    can reach. It is tight for sparse networks and short moves, and optimistic near full coverage.

    Args:
        scenario: A `Scenario`, a site, a problem, or a catalog name or scenario file.
        grid: The raster spacing of the problem in metres, if it has one. By default it is that of
            the site or problem. It matters only where reported coverage is counted on a raster.

    Returns:
        An upper bound, from 0 to 1, on the coverage that ``measure(X, exact=True)`` can report.

    Raises:
        ValueError: If the scenario cannot be read, or has points in place of an area to cover.

    Example:
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(20, 20), wsn.Disc(3), new=2)
        >>> round(wsn.coverage_bound(scenario), 4)  # 2 * pi * 3**2 / 400
        0.1414
    """
    measurer = scenario if isinstance(scenario, SensorProblem) else as_site(scenario).measurer()
    bound = measurer.coverage_bound(None if grid is None else checks.positive("grid", grid))
    if bound is None:
        raise ValueError(
            "The bound is on the coverage of an area, not of points; give the Scenario alone."
        )
    return bound


def network_health(scenario: Any, x: ArrayLike | None = None) -> "Health":
    """Whether a network holds together, and which sensors it depends on.

    Args:
        scenario: A `Scenario` with a radio, or a site, problem, catalog name or scenario file.
        x: (n_var,) one solution. By default the sensors are taken as they stand.

    Returns:
        An object with three attributes, in which a sensor goes by its number in the order
        stationary, mobile, new, candidate sites. For a site, ``site.ids[number]`` is its id.

        - `isolated`: the sensors with no path to the sink or, with no sink, to the largest group.
        - `cut_nodes`: for each sensor whose failure would isolate others, how many; worst first.
        - `busiest_relay`: the sensor that forwards for the most others and their count, or None.

    Raises:
        ValueError: If there is no radio, if `x` has the wrong size, or if there are new sensors
            and `x` is not given.

    Example:
        >>> field, radio = wsn.Field.rectangle(50, 10), wsn.Radio((0, 5), range=12)
        >>> sensors = [(10, 5), (20, 5), (45, 5)]
        >>> health = wsn.network_health(wsn.Scenario(field, wsn.Disc(5), sensors, radio=radio))
        >>> health.isolated, health.cut_nodes, health.busiest_relay
        ((2,), {0: 1}, (0, 1))
    """
    from pymoo_wsn.metrics import health

    known = scenario if isinstance(scenario, SensorProblem) else as_site(scenario)
    if x is not None and isinstance(known, Site) and known.n_candidates:
        known = known.problem()
    if x is not None and isinstance(known, SensorProblem) and known.is_binary:
        return _health_of_choice(known, x)
    scenario = known.scenario
    if not scenario.n_sensors:
        raise ValueError("There are no sensors yet; give x, a choice of sites.")
    if x is None and scenario.new:
        raise ValueError("The new sensors have no positions yet; give x, a solution.")
    solution = (start_solution(scenario) if x is None else checks.floats("x", x)).flatten()
    checks.points("x", scenario.positions(solution)[len(scenario.stationary) :])
    return health.network_health(scenario, solution)


def _health_of_choice(problem: SensorProblem, x: ArrayLike) -> "Health":
    """The health of the sensors that stand, by their numbers among all sensors and sites."""
    from pymoo_wsn.metrics import health

    standing, solution = problem.deployed(x)
    if not standing.n_sensors:
        raise ValueError("x chooses no site, so there is no network; choose at least one.")
    found = health.network_health(standing, solution)
    numbers, relay = np.asarray(problem.encoding.layout(x).numbers).tolist(), found.busiest_relay
    return health.Health(
        tuple(numbers[sensor] for sensor in found.isolated),
        {numbers[sensor]: count for sensor, count in found.cut_nodes.items()},
        relay and (numbers[relay[0]], relay[1]),
    )


def as_site(source: Any, **settings: Any) -> Site:
    """A site as it is, a scenario as a site, and anything else as `load_site` reads it."""
    if isinstance(source, SensorProblem):
        raise ValueError(
            f"The site is a {type(source).__name__}; give its scenario, and its objectives and "
            "limits as keywords. pymoo's minimize takes the problem itself."
        )
    if not isinstance(source, Site | Scenario):
        return load_site(source, **settings)
    for name in settings:
        if settings[name] is not None:
            raise ValueError(
                f"{name} cannot change a {type(source).__name__} that is made already; give it to "
                "load_site, or give the site's source here."
            )
    return source if isinstance(source, Site) else Site(source)
