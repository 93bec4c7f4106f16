"""How the mobile sensors of a scenario get from their homes to their targets."""

from weakref import WeakKeyDictionary

from numpy.typing import ArrayLike

from pymoo_wsn.metrics.straight import Travel
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.scenario import Scenario

_KNOWN: WeakKeyDictionary[Scenario, Travel] = WeakKeyDictionary()


def goes_around(scenario: Scenario) -> bool:
    """Whether any move of `scenario` may bend."""
    return scenario.travel == "around" and len(scenario.mobile) > 0


def travel_of(scenario: Scenario) -> Travel:
    """The moves of `scenario`. The ways round its walls are worked out once."""
    if not goes_around(scenario):
        return Travel(scenario)
    if scenario not in _KNOWN:
        from pymoo_wsn.metrics.around import Around

        _KNOWN[scenario] = Around(scenario)
    return _KNOWN[scenario]


def move_paths(scenario: Scenario, x: ArrayLike) -> list[Floats]:
    """The path of each mobile sensor, from its start to its place in a solution.

    Args:
        scenario: Its `travel` says whether paths go round walls and holes.
        x: (n_var,) one solution, such as a row of `res.X`.

    Returns:
        One (w, 2) polyline in metres for each mobile sensor. It has the start, each bend, and the
        target, so w is at least 2. Where an infeasible `x` has a target that its sensor cannot
        reach, the last leg goes straight to it from the nearest point that can be reached.

    Raises:
        ValueError: If `x` is not one solution of `scenario`.

    Example:
        >>> import shapely
        >>> from pymoo_wsn.metrics.travel import move_paths
        >>> field = wsn.Field.rectangle(9, 9, walls=shapely.box(4, 0, 5, 6))
        >>> scenario = wsn.Scenario(field, wsn.Disc(2), mobile=[(1, 1)])
        >>> move_paths(scenario, [8, 1])[0].round(3).tolist()
        [[1.0, 1.0], [4.0, 6.0], [5.0, 6.0], [8.0, 1.0]]
    """
    encoding = scenario.encoding
    return travel_of(scenario).paths(encoding.rows(encoding.solution(encoding.layout(x)))[0])
