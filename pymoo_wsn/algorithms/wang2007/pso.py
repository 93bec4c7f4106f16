"""PSO and VFPSO of Wang, Wang and Ma (2007), section 3.2 and figure 2."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pymoo_wsn.algorithms.core.archive import Archive, violation_of
from pymoo_wsn.algorithms.core.base import Scores
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.algorithms.wang2007.wang_swarm import Stall, WangSwarm
from pymoo_wsn.kernels import pareto
from pymoo_wsn.metrics.cells import CellCoverage, fitted_spacing
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

PAPER_GRANULARITY = (4 / 7, 2 / 7, 1 / 7)  # 4 %, 2 % and 1 % of the paper's field, in its radii
# Outside these sizes a raster is too crude to steer by, or too large to save any time.
FEWEST_CELLS, MOST_CELLS = 100, 4_000_000


class DeploymentPSO(WangSwarm):
    """One swarm of whole layouts, scored on a raster that is refined whenever the swarm stalls.

    Args:
        granularity: Cell sizes in sensing radii, coarsest first, to use before the problem's own
            scoring. ``()`` uses only the problem's own.
        patience: Iterations without a gain, after which the raster is refined and the velocities
            are drawn anew.

    Example:
        ``minimize(problem, DeploymentPSO(weights={"coverage": 0.9, "movement": 0.1}), seed=1)``
    """

    def __init__(
        self,
        pop_size: int = 20,
        granularity: Sequence[float] = PAPER_GRANULARITY,
        patience: int = 10,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, **kwargs)
        sizes = checks.floats("granularity", granularity)
        if sizes.ndim != 1 or (np.diff(sizes) >= 0).any():
            raise ValueError(
                f"granularity is {granularity!r}; give a list of cell sizes in sensing radii, "
                "coarsest first, such as [0.5, 0.25], or an empty one."
            )
        self.granularity = tuple(checks.positive("granularity", size) for size in sizes)
        self.patience = checks.whole("patience", patience, 1)
        self._refinements = 0

    def statistics(self) -> dict[str, float]:
        return {"refinements": self._refinements}

    def _start(self) -> None:
        self._spacings = self._useful_spacings()
        self._swarm = self._new_swarm()
        # The first swarm holds the start layout, which a front should have whatever the raster.
        self._swarm.remember(self._fitness(self._evaluate(self._swarm.X)))
        self._coarse: Archive | None = None
        self._stall = Stall()
        if self._spacings:
            self._next_raster()

    def _step(self) -> None:
        swarm = self._swarm
        self._fly(swarm, self._guidance())  # eqs. 12-14
        swarm.remember(self._steering_fitness(swarm.X))  # eqs. 10-11
        self._stall.note(swarm.best_fitness)
        if self._stall.iterations < self.patience:
            return
        if self._coarse is not None:
            self._next_raster()
            self._refinements += 1
        swarm.V, self._stall = self._random_velocities(), Stall()

    def _guidance(self) -> list[tuple[float, Floats]]:
        return []

    def _useful_spacings(self) -> list[float]:
        """The cell sizes, in metres, that are coarser than the problem's own scoring."""
        problem, scenario = self.problem, self.problem.scenario
        if not (problem.needs_coverage and problem.is_plain):
            return []
        own = problem.metrics.coverage
        finest = fitted_spacing(scenario, np.inf, MOST_CELLS)
        if isinstance(own, CellCoverage):
            finest = max(finest, 1.01 * own.spacing)
        coarsest = np.sqrt(scenario.field.area / FEWEST_CELLS)
        spacings = (size * float(scenario.radii.min()) for size in self.granularity)
        return [spacing for spacing in spacings if finest <= spacing <= coarsest]

    def _next_raster(self) -> None:
        """Change the raster, and score the memories on the new one."""
        self._coarse = None
        while self._spacings and self._coarse is None:
            # A field of slivers may hold no cell centre, which the problem refuses.
            with contextlib.suppress(ValueError):
                coarse = self.problem.regridded(self._spacings.pop(0))
                self._coarse = Archive(coarse, self.archive_size)
        swarm = self._swarm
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
            return self._fitness(self._evaluate(X))
        fitness = np.full(len(X), np.inf)
        rows = X[: self._charge(len(X))]
        if not len(rows):
            return fitness
        F, G = self._coarse.problem.score(rows)
        scores = Scores(F, violation_of(G))
        fitness[: len(rows)] = self._fitness(scores)
        leading = pareto.merge(self._coarse.values, *scores)[2]
        leading[fitness.argmin()] |= fitness.min() < self._swarm.best_fitness
        self._coarse.add(rows, *scores, G)
        self._evaluate(rows[leading])
        return fitness


class VFPSO(DeploymentPSO):
    """`DeploymentPSO` whose particles are also pulled along their sensors' virtual forces.

    Args:
        c3: The strength of that pull.
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.
    """

    def __init__(
        self,
        pop_size: int = 20,
        c3: float = 1.0,
        forces: Mapping[str, float] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, **kwargs)
        self.c3, self.forces = checks.number("c3", c3, 0), force_constants(forces)

    def _start(self) -> None:
        self._field = ForceField(self.problem.scenario, self.forces)
        super()._start()

    def _guidance(self) -> list[tuple[float, Floats]]:
        return [(self.c3, self._field.steps(self._swarm.X, self.random_state))]  # eqs. 15-16
