"""The built-in objectives, in the order of their columns."""

from pymoo_wsn.terms.base import BuiltIn
from pymoo_wsn.terms.coverage import CoverageTerm
from pymoo_wsn.terms.energy import EnergyTerm
from pymoo_wsn.terms.lifetime import LifetimeTerm
from pymoo_wsn.terms.movement import MovementTerm

_KINDS: tuple[type[BuiltIn], ...] = (CoverageTerm, MovementTerm, EnergyTerm, LifetimeTerm)

OBJECTIVES = {kind.name: kind for kind in _KINDS}
