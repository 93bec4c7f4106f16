"""CPSO and VFCPSO of Wang, Wang and Ma (2007), section 3.3 and figures 3 and 4."""

import math
from collections.abc import Mapping
from typing import Unpack

from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.parameters import RunOptions, flag
from pymoo_wsn.algorithms.core.run import Run
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.wang2007.cooperative import CooperativeSearch
from pymoo_wsn.algorithms.wang2007.flight import MAX_NUMBER, Flight, checked_flight
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.model import checks
from pymoo_wsn.operators.sampling import WarmStart


class CPSO(WeightedAlgorithm):
    """Cooperative PSO, with a one-dimensional swarm for each coordinate.

    A particle is scored in a layout whose other coordinates are the best of the other swarms.

    Args:
        pop_size: The number of particles in a swarm.
        hybrid: Whether a swarm Q of whole layouts runs too, and exchanges bests (figure 4).
        patience: With no termination given, this many iterations without a gain end the run.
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
        >>> minimize(problem, wsn.CPSO(), ("n_eval", 500), seed=1).X.shape
        (40,)
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 20,
        hybrid: bool = False,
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
        self.hybrid = flag("hybrid", hybrid)
        self.patience = checks.whole("patience", patience, 1)
        self.sampling = sampling

    def _default_termination(self) -> Termination:
        return _UntilStalled(1 + MAX_NUMBER)

    def _start(self) -> None:
        flight = Flight(Run(self), self.pop_size, self.c1, self.c2, self.speed, self.draw)
        self._search = CooperativeSearch(flight, self.hybrid)

    def _step(self) -> None:
        self._search.iterate()


class VFCPSO(WeightedAlgorithm):
    """The hybrid `CPSO` with all its particles also pulled along the virtual forces.

    Args:
        pop_size: The number of particles in a swarm.
        hybrid: Whether a swarm Q of whole layouts runs too, and exchanges bests (figure 4).
        c3: The pull along the virtual forces.
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.
        patience: With no termination given, this many iterations without a gain end the run.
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
        >>> minimize(problem, wsn.VFCPSO(), ("n_eval", 500), seed=1).X.shape
        (40,)
    """

    max_warm_layouts = math.inf

    def __init__(
        self,
        pop_size: int = 20,
        hybrid: bool = True,
        c3: float = 1.0,
        forces: Mapping[str, float] | None = None,
        *,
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
        self.hybrid = flag("hybrid", hybrid)
        self.c3, self.forces = checks.number("c3", c3, 0), force_constants(forces)
        self.patience = checks.whole("patience", patience, 1)
        self.sampling = sampling

    def _default_termination(self) -> Termination:
        return _UntilStalled(1 + MAX_NUMBER)

    def _start(self) -> None:
        flight = Flight(Run(self), self.pop_size, self.c1, self.c2, self.speed, self.draw)
        field = ForceField(self.problem.scenario, self.forces)
        self._search = CooperativeSearch(flight, self.hybrid, field, self.c3)

    def _step(self) -> None:
        self._search.iterate()


class _UntilStalled(MaximumGenerationTermination):
    """The default end. A budget that the user gives in its place is spent in full."""

    def _update(self, algorithm: CPSO | VFCPSO) -> float:
        stalled = algorithm._search.stall.iterations >= algorithm.patience
        return 1.0 if stalled else super()._update(algorithm)
