"""The limits inside a pymoo termination, which itself looks only between generations."""

import math
from typing import NamedTuple

from pymoo.core.termination import TerminateIfAll, Termination


class Limits(NamedTuple):
    """Where a run ends at the latest; infinite where there is no such limit."""

    evaluations: float = math.inf
    generations: float = math.inf
    seconds: float = math.inf


def limits_of(termination: Termination) -> Limits:
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", None)
    if parts:
        combine = max if isinstance(termination, TerminateIfAll) else min
        return Limits(*map(combine, zip(*map(limits_of, parts), strict=True)))
    limits = (getattr(termination, name, None) for name in ("n_max_evals", "n_max_gen", "max_time"))
    return Limits(*(math.inf if limit is None else limit for limit in limits))
