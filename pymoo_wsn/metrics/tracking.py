"""The target-tracking simulation of Wang, Ma, Wang and Bi (2007), section 5.2."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import ArrayLike

from pymoo_wsn.metrics.network import Network, solution_or_start
from pymoo_wsn.metrics.placement import Placement
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario, has_sink, require_scenario

if TYPE_CHECKING:
    import pandas as pd

MAX_SAMPLES = 1_000_000
# The paper says only that its target moves randomly. Ours turns by this many radians (standard
# deviation) in a second, and crosses a sensing radius in this many seconds.
TURNING = 0.5
SECONDS_A_RADIUS = 3.0
TRIES_AT_AN_EDGE = 32


def track_target(
    scenario: Scenario,
    x: ArrayLike | None = None,
    *,
    duration: float = 120.0,
    period: float = 0.5,
    packet_bytes: int = 2048,
    speed: float | None = None,
    path: ArrayLike | None = None,
    seed: int | None = None,
) -> "pd.DataFrame":
    """The energy that a deployment spends on reporting a moving target.

    Each `period`, the sensor nearest to the target sends one packet along its cheapest path.

    Args:
        scenario: It needs a radio with a sink.
        x: One solution; by default the mobile sensors stay where they are.
        duration: How long the target moves, in seconds.
        period: The seconds between two reports.
        packet_bytes: The size of one report.
        speed: Of the target in m/s; by default a third of the mean sensing radius a second.
        path: (n, 2) positions of the target, one per period, in place of the random walk; then
            `duration`, `speed` and `seed` play no part.
        seed: Of the random walk. It does not depend on `x`, so deployments can be compared.

    Returns:
        One row per sample: `time` (s), the target's `x` and `y`, the `sensor` that reports (in
        scenario order), `delivered` (False, at no cost, if that sensor has no path to a sink)
        and `energy`, the joules spent so far.

    Raises:
        ValueError: If there is no sink, new sensors have no `x`, or a number is out of range.

    Example:
        >>> field, radio = wsn.Field.rectangle(100, 10), wsn.Radio(sink=(0, 0))
        >>> scenario = wsn.Scenario(field, wsn.Disc(5), [(40, 0), (80, 0)], radio=radio)
        >>> wsn.track_target(scenario, path=[(30, 5), (70, 5)]).sensor.tolist()
        [0, 1]
    """
    import pandas as pd
    from scipy.spatial import KDTree

    require_scenario(scenario)
    if not has_sink(scenario):
        raise ValueError("The scenario has no sink to report to; give it radio=Radio(sink=(x, y)).")
    if x is None and scenario.new:
        raise ValueError("The scenario's new sensors have no place yet; give x, one row of res.X.")
    solution = solution_or_start(scenario, None if x is None else checks.floats("x", x).ravel())
    positions = checks.points("positions", scenario.positions(solution))
    period = checks.positive("period", period)
    bits = 8 * checks.whole("packet_bytes", packet_bytes, 1)
    if path is None:
        if speed is None:
            speed = float(scenario.radii.mean()) / SECONDS_A_RADIUS
        stride = checks.number("speed", speed, 0) * period
        rng = np.random.default_rng(None if seed is None else checks.whole("seed", seed))
        samples, turning = _samples(duration, period), TURNING * math.sqrt(period)
        path = _random_walk(scenario, samples, stride, turning, rng)
    target = checks.points("path", path)

    sensor = KDTree(positions).query(target)[1]
    cost = Network(scenario).paths(solution)[0][sensor]
    delivered = np.isfinite(cost)
    return pd.DataFrame(
        {
            "time": period * np.arange(1, len(target) + 1),
            "x": target[:, 0],
            "y": target[:, 1],
            "sensor": sensor,
            "delivered": delivered,
            "energy": np.cumsum(bits * np.where(delivered, cost, 0.0)),
        }
    )


def _samples(duration: float, period: float) -> int:
    # The margin keeps 0.3 s at 0.1 s from rounding down to two samples.
    samples = checks.positive("duration", duration) / period + 1e-9
    if not 1 <= samples < MAX_SAMPLES + 1:
        raise ValueError(
            f"A duration of {duration:g} s at a period of {period:g} s gives {samples:.3g} "
            f"samples; choose them to give from 1 to {MAX_SAMPLES:,}."
        )
    return int(samples)


def _random_walk(
    scenario: Scenario, samples: int, stride: float, turning: float, rng: np.random.Generator
) -> Floats:
    """A walk from a uniform start that takes a new heading wherever it would leave the field."""
    walk = np.empty((samples, 2))
    anywhere = replace(scenario, max_move=None, travel="straight", allowed=None)
    x, y = Placement(anywhere).random_points(1, rng)[0]
    heading = rng.uniform(0, math.tau)
    for sample in range(samples):
        walk[sample] = x, y
        heading += turning * rng.standard_normal()
        for _ in range(TRIES_AT_AN_EDGE):
            ahead = x + stride * math.cos(heading), y + stride * math.sin(heading)
            if shapely.intersects_xy(scenario.field.polygon, *ahead):
                x, y = ahead
                break
            heading = rng.uniform(0, math.tau)
    return walk
