"""The search for coverage alone by a few discs: many fresh starts, and hops from the best."""

import itertools
from dataclasses import dataclass

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive
from pymoo_wsn.algorithms.front_tracer import windows
from pymoo_wsn.algorithms.front_tracer.descent import Descent
from pymoo_wsn.model.checks import Floats

_LANES = 2  # searches from the pool in one generation, however many threads there are
_FRESH = 6  # and from fresh starts
_FRESH_EVALUATIONS = 80
_EVALUATIONS = 1000
_KEPT = 8
_BACK_TO_THE_BEST = 0.5  # the chance that one lane goes on from the best layout of the whole run
_PATIENCE = 60  # evaluations for each sensor, after which a layout that has not gained is dropped
_RANK_ODDS = 0.5  # of each member against the one before
_TOLERANCE = (0.02, 0.3)  # over the number of sensors; see `Merit`
_FEW_GAPS, _WIDER = 0.005, 70  # Below this uncovered share the tolerance grows, by at most this.
_SAME = 1e-4  # of the merit


@dataclass
class _Member:
    merit: float
    x: Floats
    idle: int = 0  # evaluations since it last gained


class PoolSearch:
    """Keeps the best few local optima, and mostly goes on from the very best."""

    def __init__(self, x: Floats) -> None:
        self._members = [_Member(np.inf, x)]
        self._least = np.inf

    def advance(self, descent: Descent, front: Archive) -> None:
        rng, members, count = descent.rng, self._members, descent.problem.scenario.n_free
        ranks = np.minimum(rng.geometric(1 - _RANK_ODDS, _LANES), len(members)) - 1
        parents = [members[rank] for rank in ranks] if members else []
        if parents and rng.random() < _BACK_TO_THE_BEST:
            parents[-1] = _Member(self._least, front.entries[0].x)
        # Near a covering the merit is a few small gaps, and neighbouring optima differ by factors.
        widening = np.clip(_FEW_GAPS / max(front.values[0, 0], 1e-300), 1, _WIDER)
        low, high = np.log(_TOLERANCE)
        tolerances = np.exp(rng.uniform(low, high, len(parents))) * widening / count
        tasks = [
            windows.whole_task(descent, parent.x, _EVALUATIONS, tolerance)
            for parent, tolerance in zip(parents, tolerances.tolist(), strict=True)
        ]
        for _ in range(_FRESH):
            x = descent.problem.repair(descent.matched(descent.starts.varied(rng)))
            tasks.append(windows.whole_task(descent, x, _FRESH_EVALUATIONS, 0.0))
        if not (found := windows.run(descent, tasks)):
            descent.ledger.evaluate(tasks[0].x[None])
            return
        for parent, (x, merit) in zip(parents, found, strict=False):
            parent.idle = 0 if merit < parent.merit * (1 - _SAME) else parent.idle + _EVALUATIONS
            if merit < parent.merit:
                parent.merit, parent.x = merit, x
        members += [_Member(merit, x) for x, merit in found[len(parents) :]]
        members.sort(key=lambda member: (member.merit, -member.idle))
        distinct = [b for a, b in itertools.pairwise(members) if b.merit > a.merit * (1 + _SAME)]
        self._members = [m for m in [members[0], *distinct] if m.idle < _PATIENCE * count][:_KEPT]
        x, merit = min(found, key=lambda pair: pair[1])
        if merit < self._least:
            self._least = merit
            descent.ledger.evaluate(x[None])
