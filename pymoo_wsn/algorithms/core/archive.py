"""A bounded store of the best solutions so far."""

from dataclasses import dataclass
from itertools import compress
from typing import Any

import moocore
import numpy as np
from pymoo.core.population import Population

from pymoo_wsn.kernels import pareto
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.problems.base import SensorProblem

_SLACK = 1.5  # The store is thinned when it passes its size by this factor.


@dataclass(eq=False)
class Entry(checks.Immutable):
    """A stored solution. `g` is None while `f` is only an estimate."""

    x: Floats
    f: Floats
    g: Floats | None
    tag: Any = None


class Archive:
    """The non-dominated feasible solutions, or the least infeasible while there are none.

    `X`, `F`, `G`, `CV` and `tags` show at most `size` of them, sorted by the first objective and
    scored by the problem itself. Reading them changes nothing that a run depends on.
    """

    def __init__(self, problem: SensorProblem, size: int) -> None:
        self.problem, self.size = problem, size
        self.entries: list[Entry] = []
        self.values = np.empty((0, problem.n_obj))  # beside `entries`
        self.violation = np.inf
        self._shown: list[Entry] | None = None

    def __len__(self) -> int:
        return len(self._members)

    def add(
        self, X: Floats, F: Floats, CV: Floats, G: Floats | None = None, tag: Any = None
    ) -> int:
        """Offer solutions, and return how many entered. Without `G`, `F` counts as an estimate."""
        F, CV = np.ascontiguousarray(F, dtype=float), np.ascontiguousarray(CV, dtype=float)
        feasible = self.violation <= 0
        count, stays, enters = pareto.merge(self.values[: None if feasible else 0], F, CV)
        if count:
            self.violation, rows = 0.0, np.flatnonzero(enters)
        elif not feasible and (nearer := (self.violation > CV) & (CV > 0)).any():
            rows = np.where(nearer, CV, np.inf).argmin(axis=0, keepdims=True)
            self.violation = float(CV[rows[0]])
        else:
            return 0
        self.entries = list(compress(self.entries, stays.tolist()))
        for row in rows.tolist():
            g = None if G is None else G[row].copy()
            self.entries.append(Entry(X[row].copy(), F[row].copy(), g, tag))
        self.values = np.concatenate([self.values[: len(stays)][stays], F[rows]])
        if len(self.entries) > _SLACK * self.size:
            kept = self._survivors()
            self.entries, self.values = [self.entries[i] for i in kept], self.values[kept]
        self._shown = None
        return count

    @property
    def X(self) -> Floats:
        return self._stacked("x", self.problem.n_var)

    @property
    def F(self) -> Floats:
        return self._stacked("f", self.problem.n_obj)

    @property
    def G(self) -> Floats:
        return self._stacked("g", self.problem.n_ieq_constr)

    @property
    def CV(self) -> Floats:
        return violation_of(self.G)

    @property
    def tags(self) -> list[Any]:
        return [entry.tag for entry in self._members]

    def population(self) -> Population:
        """The front as pymoo's individuals, which are not marked as evaluated."""
        return Population.new(X=self.X, F=self.F, G=self.G, H=np.empty((len(self), 0)))

    @property
    def _members(self) -> list[Entry]:
        if self._shown is None:
            shown = [self.entries[i] for i in self._survivors()]
            estimates = [entry for entry in shown if entry.g is None]
            if estimates:
                scores = self.problem.score([entry.x for entry in estimates])
                for entry, f, g in zip(estimates, *scores, strict=True):
                    entry.f, entry.g = f, g
            if len(shown) > 1:  # The true scores may differ from the estimates in the last digit.
                F, G = np.array([e.f for e in shown]), np.array([e.g for e in shown])
                enters = pareto.merge(F[:0], F, violation_of(G))[2]
                shown = sorted(compress(shown, enters), key=lambda e: tuple(e.f)) or shown[:1]
            self._shown = shown
        return self._shown

    def _survivors(self) -> list[int]:
        """The entries to keep if only `size` may stay, by their first objective."""
        order = np.argsort(self.values[:, 0], kind="stable")
        F, kept = self.values[order], np.ones(len(order), bool)
        if len(F) > self.size and F.shape[1] == 2:
            pareto.thin_by_hypervolume(F, self.size, kept)
        elif len(F) > self.size:
            scaled = (F - F.min(axis=0)) / np.maximum(np.ptp(F, axis=0), 1e-300)
            if "coverage" in self.problem.objectives:  # Plans are picked near its top.
                scaled[:, self.problem.objectives.index("coverage")] **= 0.5
            extreme = np.isin(np.arange(len(F)), scaled.argmin(axis=0))
            thin = _thin_in_space if F.shape[1] == 3 else _thin_by_spread
            thin(scaled, self.size, kept, extreme)
        return order[kept].tolist()

    def _stacked(self, name: str, width: int) -> Floats:
        return np.array([getattr(e, name) for e in self._members]).reshape(len(self), width)


def violation_of(G: Floats) -> Floats:
    """(n,) summed violations, as pymoo's CV."""
    return np.maximum(G, 0).sum(axis=1) if G.shape[1] else np.zeros(len(G))


def _thin_in_space(F: Floats, size: int, kept: pareto.Flags, extreme: pareto.Flags) -> None:
    """`pareto.thin_by_hypervolume` for three normalised objectives; with more it is too slow."""
    for _ in range(len(F) - size):
        rows = np.flatnonzero(kept)
        worth = moocore.hv_contributions(F[rows], ref=np.full(3, 1.1)) + extreme[rows]
        kept[rows[worth.argmin()]] = False


def _thin_by_spread(F: Floats, size: int, kept: pareto.Flags, extreme: pareto.Flags) -> None:
    """Keep the extremes, then again and again the point farthest from all that are kept."""
    kept[:], distance = False, np.full(len(F), np.inf)
    for _ in range(size):
        waiting = np.flatnonzero(extreme & ~kept)
        row = waiting[0] if len(waiting) else distance.argmax()
        kept[row], distance = True, np.minimum(distance, ((F - F[row]) ** 2).sum(axis=1))
