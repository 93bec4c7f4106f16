"""Moves of one sensor at a time, chosen on the problem's own objectives.

They find what a descent cannot see: the steps of a raster, and a user's function with no slope.
"""

import numpy as np

from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.model.checks import Floats

_SENSORS = 24  # in one generation
_CANDIDATES = 8  # places tried for one sensor
_FROM_THE_TABLE = 5  # of those, where coverage has no gradient and competes with another term
_SHORTEST, _LONGEST = 0.02, 2.0  # a step's scale, in radii
_SHORT_BIAS = 1.5  # the power that makes short steps the more common
# A terrain's crests run along its rows and columns, and a mast leaves them by short steps only.
_ALONG_CRESTS = np.array([(1, 0), (0, 1), (1, 1)]) / 12


def polish(descent: Descent, x: Floats, weights: Floats, jumps: bool) -> None:
    """Climb from `x`. With `jumps`, one of each sensor's candidates is anywhere in the field."""
    problem, ledger, rng = descent.problem, descent.ledger, descent.rng
    x, shortest = x.copy(), _SHORTEST * descent.landscape.radius
    (f,), (violation,) = ledger.evaluate(x[None])
    n_free = problem.scenario.n_free
    for sensor in rng.integers(n_free + len(problem.encoding.aimed), size=_SENSORS).tolist():
        if ledger.is_spent():
            return
        spreads = (_LONGEST / _SHORTEST) ** rng.random((_CANDIDATES, 1)) ** _SHORT_BIAS
        X = np.tile(x, (_CANDIDATES, 1))
        if sensor < n_free:
            steps = shortest * spreads * rng.normal(size=(_CANDIDATES, 2))
            if descent.landscape.is_flat:
                steps *= rng.choice(_ALONG_CRESTS, _CANDIDATES)
            places = problem.encoding.points(x)[sensor] + steps
            if (
                descent.landscape.is_flat
                and descent.poses
                and (problem.n_obj > 1 or problem.limits)
            ):
                places[-_FROM_THE_TABLE:] = descent.poses.nearby(places[-1], _FROM_THE_TABLE, rng)
            if jumps:
                places[0] = problem.random_points(1, rng)[0]
            places = problem.encoding.points(X)[:, sensor] = problem.repair_points(sensor, places)
            F, CV = ledger.evaluate_moves(x, f, sensor, places)
        else:
            turns = np.degrees(_SHORTEST * spreads[:, 0] * rng.normal(size=_CANDIDATES))
            problem.encoding.angles(X)[:, sensor - n_free] += turns
            F, CV = ledger.evaluate(X := problem.repair(X))
        merits = np.where(np.isfinite(F), F, 0) @ weights
        best = np.lexsort((merits, CV))[0]
        if (CV[best], merits[best]) <= (violation, f @ weights):
            x, f, violation = X[best], F[best], CV[best]
