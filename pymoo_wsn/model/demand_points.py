"""Points that are to be covered in place of the field's area."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_wsn.model.checks import Floats


class DemandPoints(NamedTuple):
    """What maps and messages need to know of such points."""

    noun: str  # what one of them is called, such as "event"
    positions: Floats  # (d, 2) metres
    weights: Floats | None = None  # (d,), or None if they count alike
    items: NDArray[np.intp] | None = None  # (d,) rows of the `Demand`; a line has many points
