"""Points that are to be covered in place of the field's area."""

from typing import NamedTuple

from pymoo_wsn.model.checks import Floats


class DemandPoints(NamedTuple):
    """What maps and messages need to know of such points."""

    noun: str  # what one of them is called, such as "event"
    positions: Floats  # (d, 2) metres
