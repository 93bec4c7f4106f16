"""PSO and VFPSO of Wang, Wang and Ma (2007), section 3.2 and figure 2."""

import math
from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.run import Run
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.wang2007.flight import MAX_NUMBER, Flight, checked_flight
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.algorithms.wang2007.refining import RefiningSearch
from pymoo_wsn.model import checks
from pymoo_wsn.operators.sampling import WarmStart

PAPER_GRANULARITY = (4 / 7, 2 / 7, 1 / 7)  # 4 %, 2 % and 1 % of the paper's field, in its radii


class DeploymentPSO(WeightedAlgorithm):
    """One swarm of whole layouts, scored on a raster that is refined whenever the swarm stalls.

    Args:
        pop_size: The number of particles in a swarm.
        granularity: Cell sizes in sensing radii, coarsest first, to use before the problem's own
            scoring. ``()`` uses only the problem's own.
        patience: After this many iterations without a gain, the raster is refined and the
            velocities are drawn anew.
        c1: The pull towards a particle's own best.
        c2: The pull towards the swarm's best.
        speed: Random velocities are uniform within this many sensing radii, either way. The paper
            gives no range; the default is its MaxStep.
        draw: Whether the random factors of eqs. 12 and 15 are drawn once per "particle", as
            printed, or once per "coordinate".
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The fittest of them join the first swarm.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("vfcpso-discs", seed=1)
        >>> minimize(problem, wsn.DeploymentPSO(), ("n_eval", 500), seed=1).X.shape
        (40,)
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 20,
        granularity: Sequence[float] = PAPER_GRANULARITY,
        patience: int = 10,
        *,
        c1: float = 1.0,
        c2: float = 1.0,
        speed: float = 0.5,
        draw: str = "particle",
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        checked = checked_flight(pop_size, c1, c2, speed, draw)
        self.pop_size, self.c1, self.c2, self.speed, self.draw = checked
        self.granularity = _checked_granularity(granularity)
        self.patience = checks.whole("patience", patience, 1)
        self.sampling = sampling

    def statistics(self) -> dict[str, float]:
        """How many times the raster was refined."""
        return {"refinements": self._search.refinements if self.is_initialized else 0}

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(1 + MAX_NUMBER)

    def _start(self) -> None:
        flight = Flight(Run(self), self.pop_size, self.c1, self.c2, self.speed, self.draw)
        self._search = RefiningSearch(flight, self.granularity, self.patience)

    def _step(self) -> None:
        self._search.iterate()


class VFPSO(WeightedAlgorithm):
    """`DeploymentPSO` whose particles are also pulled along their sensors' virtual forces.

    Args:
        pop_size: The number of particles in a swarm.
        c3: The pull along the virtual forces.
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.
        granularity: Cell sizes in sensing radii, coarsest first, to use before the problem's own
            scoring. ``()`` uses only the problem's own.
        patience: After this many iterations without a gain, the raster is refined and the
            velocities are drawn anew.
        c1: The pull towards a particle's own best.
        c2: The pull towards the swarm's best.
        speed: Random velocities are uniform within this many sensing radii, either way. The paper
            gives no range; the default is its MaxStep.
        draw: Whether the random factors of eqs. 12 and 15 are drawn once per "particle", as
            printed, or once per "coordinate".
        weights: The weight of each objective in the fitness: a list, or a dict by name. The
            default is coverage alone.
        sampling: A warm start: layouts (n_var,) or (n, n_var) in metres, a Population or a
            Sampling. The fittest of them join the first swarm.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("vfcpso-discs", seed=1)
        >>> minimize(problem, wsn.VFPSO(), ("n_eval", 500), seed=1).X.shape
        (40,)
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 20,
        c3: float = 1.0,
        forces: Mapping[str, float] | None = None,
        *,
        granularity: Sequence[float] = PAPER_GRANULARITY,
        patience: int = 10,
        c1: float = 1.0,
        c2: float = 1.0,
        speed: float = 0.5,
        draw: str = "particle",
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        checked = checked_flight(pop_size, c1, c2, speed, draw)
        self.pop_size, self.c1, self.c2, self.speed, self.draw = checked
        self.c3, self.forces = checks.number("c3", c3, 0), force_constants(forces)
        self.granularity = _checked_granularity(granularity)
        self.patience = checks.whole("patience", patience, 1)
        self.sampling = sampling

    def statistics(self) -> dict[str, float]:
        """How many times the raster was refined."""
        return {"refinements": self._search.refinements if self.is_initialized else 0}

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(1 + MAX_NUMBER)

    def _start(self) -> None:
        flight = Flight(Run(self), self.pop_size, self.c1, self.c2, self.speed, self.draw)
        field = ForceField(self.problem.scenario, self.forces)
        self._search = RefiningSearch(flight, self.granularity, self.patience, field, self.c3)

    def _step(self) -> None:
        self._search.iterate()


def _checked_granularity(granularity: Sequence[float]) -> tuple[float, ...]:
    sizes = checks.floats("granularity", granularity)
    if sizes.ndim != 1 or (np.diff(sizes) >= 0).any():
        raise ValueError(
            f"granularity is {granularity!r}; give a list of cell sizes in sensing radii, "
            "coarsest first, such as [0.5, 0.25], or an empty one."
        )
    return tuple(checks.positive("granularity", size) for size in sizes)
