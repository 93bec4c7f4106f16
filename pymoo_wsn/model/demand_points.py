"""Points that a problem asks to have covered, in place of its scenario's area or demand."""

from typing import NamedTuple

from pymoo_wsn.model.checks import Floats


class DemandPoints(NamedTuple):
    """What maps and messages need to know of such points."""

    noun: str  # what one of them is called, such as "event"
    positions: Floats  # (d, 2) metres
