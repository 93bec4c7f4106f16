"""The search of PSO and VFPSO: Wang, Wang and Ma (2007), section 3.2 and figure 2."""

import contextlib
from collections.abc import Sequence

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive, violation_of
from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.wang2007.flight import Flight, Stall
from pymoo_wsn.algorithms.wang2007.force_field import ForceField
from pymoo_wsn.kernels import pareto
from pymoo_wsn.metrics.cells import CellCoverage, fitted_spacing
from pymoo_wsn.model.checks import Floats

# Outside these sizes a raster is too crude to steer by, or too large to save any time.
FEWEST_CELLS, MOST_CELLS = 100, 4_000_000


class RefiningSearch:
    """One swarm of whole layouts, scored on a raster that is refined whenever the swarm stalls.

    Making it scores the first swarm. With a `field`, its forces pull with the strength `c3`.
    """

    def __init__(
        self,
        flight: Flight,
        granularity: Sequence[float],
        patience: int,
        field: ForceField | None = None,
        c3: float = 0.0,
    ) -> None:
        self.run, self.flight, self.patience = flight.run, flight, patience
        self.field, self.c3 = field, c3
        self.refinements = 0
        self._spacings = self._useful_spacings(granularity)
        # Scored on the problem itself: a front should have the start layout whatever the raster.
        self.swarm = flight.first_swarm()
        self._coarse: Archive | None = None
        self._stall = Stall()
        if self._spacings:
            self._next_raster()

    def iterate(self) -> None:
        swarm, rng = self.swarm, self.run.random_state
        guidance = [(self.c3, self.field.steps(swarm.X, rng))] if self.field else []  # eq. 16
        self.flight.fly(swarm, guidance)  # eqs. 12-15
        swarm.remember(self._steering_fitness(swarm.X))  # eqs. 10-11
        self._stall.note(swarm.best_fitness)
        if self._stall.iterations < self.patience:
            return
        if self._coarse is not None:
            self._next_raster()
            self.refinements += 1
        swarm.V, self._stall = self.flight.random_velocities(len(swarm.X)), Stall()

    def _useful_spacings(self, granularity: Sequence[float]) -> list[float]:
        """The cell sizes, in metres, that are coarser than the problem's own scoring."""
        problem, scenario = self.run.problem, self.run.problem.scenario
        if not (problem.needs_coverage and problem.is_plain):
            return []
        own = problem.metrics.coverage
        finest = fitted_spacing(scenario, np.inf, MOST_CELLS)
        if isinstance(own, CellCoverage):
            finest = max(finest, 1.01 * own.spacing)
        coarsest = np.sqrt(scenario.field.area / FEWEST_CELLS)
        spacings = (size * float(scenario.radii.min()) for size in granularity)
        return [spacing for spacing in spacings if finest <= spacing <= coarsest]

    def _next_raster(self) -> None:
        """Change the raster, and score the memories on the new one."""
        self._coarse = None
        while self._spacings and self._coarse is None:
            # A field of slivers may hold no cell centre, which the problem refuses.
            with contextlib.suppress(ValueError):
                coarse = self.run.problem.regridded(self._spacings.pop(0))
                self._coarse = Archive(coarse, self.run.archive_size)
        swarm = self.swarm
        swarm.best_fitness = np.inf
        swarm.local_fitness = self._steering_fitness(swarm.local)
        leader = swarm.local_fitness.argmin()
        swarm.propose(swarm.local[leader], swarm.local_fitness[leader])

    def _steering_fitness(self, X: Floats) -> Floats:
        """The fitness on the current raster.

        Only the problem's own scores may enter the result, so rows that lead on a coarse raster,
        in fitness or as new points of its front, are evaluated on the problem as well.
        """
        if self._coarse is None:
            return self.run.fitness(self.run.evaluate(X))
        fitness = np.full(len(X), np.inf)
        rows = X[: self.run.charge(len(X))]
        if not len(rows):
            return fitness
        F, G = self._coarse.problem.score(rows)
        scores = Scores(F, violation_of(G))
        fitness[: len(rows)] = self.run.fitness(scores)
        leading = pareto.merge(self._coarse.values, *scores)[2]
        leading[fitness.argmin()] |= fitness.min() < self.swarm.best_fitness
        self._coarse.add(rows, *scores, G)
        self.run.evaluate(rows[leading])
        return fitness
