"""The virtual force algorithm as Wang, Wang and Ma (2007) give it in section 3.1."""

from collections.abc import Mapping
from typing import Any

from pymoo.core.termination import Termination
from pymoo.termination.max_gen import MaximumGenerationTermination

from pymoo_wsn.algorithms.core.weighted import WeightedAlgorithm
from pymoo_wsn.algorithms.wang2007.force_field import ForceField, force_constants
from pymoo_wsn.algorithms.wang2007.wang_swarm import MAX_NUMBER
from pymoo_wsn.operators.sampling import first_layouts


class VirtualForce(WeightedAlgorithm):
    """All free sensors follow the forces on them, one step and one evaluation an iteration.

    The forces know nothing of the objectives: `weights` only choose which of the layouts passed
    through is reported. New sensors begin at random points.

    Args:
        forces: Changes to the constants of eqs. 5-9, such as ``{"threshold": 1.7}``.

    Example:
        ``minimize(problem, VirtualForce(), seed=1)``
    """

    def __init__(self, forces: Mapping[str, float] | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.forces = force_constants(forces)

    def _default_termination(self) -> Termination:
        return MaximumGenerationTermination(MAX_NUMBER)

    def _start(self) -> None:
        self._field = ForceField(self.problem.scenario, self.forces)
        self._layout = first_layouts(self.problem, 1, self.random_state)
        self._evaluate(self._layout)

    def _step(self) -> None:
        steps = self._field.steps(self._layout, self.random_state)  # eqs. 4-7
        self._layout = self.problem.repair(self._layout + steps)  # eqs. 8-9
        self._evaluate(self._layout)
