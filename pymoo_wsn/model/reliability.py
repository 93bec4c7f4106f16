"""From reliability to coverage degree."""

import math

from pymoo_wsn.model import checks


def coverage_degree(sensor_reliability: float, required_reliability: float) -> int:
    """The smallest k with ``1 - (1 - sensor_reliability)**k >= required_reliability``.

    This is eq. 9 of Wang, Ma, Wang and Bi (2007), rounded up.

    Args:
        sensor_reliability: The chance that one sensor works, above 0 and at most 1.
        required_reliability: The chance wanted that at least one of a point's sensors works.

    Returns:
        The `k` to give to a `Scenario`.

    Raises:
        ValueError: If a chance is outside (0, 1], or no number of sensors reaches it.

    Example:
        >>> wsn.coverage_degree(0.9, 0.999)
        3
    """
    sensor = checks.positive("sensor_reliability", sensor_reliability, 1)
    required = checks.positive("required_reliability", required_reliability, 1)
    if sensor >= required:
        return 1
    if required == 1:
        raise ValueError(
            "required_reliability is 1, which no number of fallible sensors reaches; "
            "give a value below 1."
        )
    # The margin keeps an exact power, such as 0.9 and 0.99, from rounding up a whole step.
    return math.ceil(math.log1p(-required) / math.log1p(-sensor) - 1e-9)
