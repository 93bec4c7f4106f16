"""The built-in objectives, in the order of their columns."""

from pymoo_wsn.model import checks
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import BuiltIn
from pymoo_wsn.terms.coverage import CoverageTerm
from pymoo_wsn.terms.energy import EnergyTerm
from pymoo_wsn.terms.lifetime import LifetimeTerm
from pymoo_wsn.terms.movement import MovementTerm

_KINDS: tuple[type[BuiltIn], ...] = (CoverageTerm, MovementTerm, EnergyTerm, LifetimeTerm)

OBJECTIVES = {kind.name: kind for kind in _KINDS}


def objective_for(scenario: Scenario, name: str) -> type[BuiltIn]:
    """The class of the objective `name`; one that is unknown or does not apply is refused."""
    kind = OBJECTIVES[checks.choice("objective", name, OBJECTIVES)]
    if not kind.applies(scenario):
        raise ValueError(f"The objective {name!r} needs {kind.needs}, or leave it out.")
    return kind
