"""A search on the true count of demand points, which a smooth surrogate only resembles."""

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.front_tracer import jumps, steering
from pymoo_wsn.algorithms.front_tracer.descent import Descent

_CHANCE = 0.3  # that a generation is one of these
_AFRESH = 0.5  # the chance, with a single objective, to begin from a new layout
_JUMPS, _JUMPS_PER_SENSOR, _MOST_JUMPS = 10, 3, 100


def climbed(descent: Descent, front: Archive) -> bool:
    """Where coverage has steps, at times spend this generation on jumps that are each scored."""
    poses, rng, F = descent.poses, descent.rng, front.values
    if not (poses and poses.targets.is_stepped) or descent.landscape.drivers:
        return False
    if descent.landscape.is_flat:  # With no surrogate, every jump is scored as it is.
        return False
    if rng.random() >= _CHANCE or (F.shape[1] > 1 and len(F) < steering.FEWEST_MEMBERS):
        return False
    if F.shape[1] > 1:
        preference, count = steering.along_the_front(F, rng), _JUMPS
    else:
        preference = steering.Preference(0, np.ones(1))
        count = min(_JUMPS + _JUMPS_PER_SENSOR * len(poses.changeable), _MOST_JUMPS)
    goal = steering.scalarised(preference, F[preference.member], descent.landscape, rng)
    x = trial = front.entries[preference.member].x
    if F.shape[1] == 1 and rng.random() < _AFRESH:
        x = trial = descent.starts.fresh(rng)
    least = np.inf, np.inf
    for _ in range(count):
        trial = descent.allowed(descent.matched(trial), goal)
        (f,), (violation,) = descent.ledger.evaluate(trial[None])
        if np.isfinite(f).all() and (violation, f @ preference.weights) <= least:
            x, least = trial, (violation, f @ preference.weights)
        trial = jumps.around_a_gap(descent, poses, goal, x)
    return True
