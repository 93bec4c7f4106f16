"""The virtual force algorithm as Wang, Wang and Ma (2007) give it in section 3.1."""

from collections.abc import Mapping
from typing import Unpack

from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.parameters import RunOptions
from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm, Weights
from pymoo_wsn.algorithms.wang2007.flight import MAX_NUMBER
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.operators.sampling import WarmStart, first_population


class VirtualForce(WeightedAlgorithm):
    """All free sensors follow the forces on them, one step and one evaluation per iteration.

    The forces ignore the objectives: `weights` only choose which of the layouts passed
    through is reported. New sensors begin at random points.

    Args:
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.
        report: Whether `reported` is the "best" layout passed through, or the "last". The paper
            does not say.
        weights: The weight of each objective in choosing the best layout: a list, or a dict by
            name. The default is coverage alone.
        sampling: A warm start: one layout (n_var,) or (n_free, 2) in metres, or a Sampling, to
            begin from. Movement is still measured from the scenario's start.
        archive_size: The most solutions in the returned front.

    Raises:
        ValueError: If a parameter is unknown or out of range.

    Example:
        >>> problem = wsn.get_problem("vfcpso-discs", seed=1)
        >>> res = minimize(problem, wsn.VirtualForce(), ("n_gen", 20), seed=1)
        >>> res.X.shape
        (40,)
    """

    max_warm_layouts = 1

    def __init__(
        self,
        forces: Mapping[str, float] | None = None,
        *,
        report: str = "best",
        weights: Weights | None = None,
        sampling: WarmStart | None = None,
        archive_size: int = 200,
        **options: Unpack[RunOptions],
    ) -> None:
        super().__init__(weights, archive_size=archive_size, **options)
        self.sampling = sampling
        self.forces = force_constants(forces)
        self.report = checks.choice("report", report, ("best", "last"))

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(MAX_NUMBER)

    def _start(self) -> None:
        self._field = ForceField(self.problem.scenario, self.forces)
        self._layout = first_population(self.problem, 1, self.random_state, self._warm_layouts(1))
        self._evaluate(self._layout)

    def _step(self) -> None:
        steps = self._field.steps(self._layout, self.random_state)  # eqs. 4-7
        self._layout = self.problem.repair(self._layout + steps)  # eqs. 8-9
        self._evaluate(self._layout)

    def _reported_x(self) -> Floats:
        return self._layout[0] if self.report == "last" else super()._reported_x()
