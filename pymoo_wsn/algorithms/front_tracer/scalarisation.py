"""What one descent minimises."""

import math
from dataclasses import dataclass, field

from pymoo_wsn.algorithms.front_tracer.landscape import Sample
from pymoo_wsn.model.checks import Floats


@dataclass
class Penalty:
    """Adds ``stiffness / 2 * excess**2`` where a term passes `level`."""

    term: int
    level: float
    stiffness: float


@dataclass
class Scalarisation:
    """A weighted sum of the landscape's terms, with penalties and a limit on every move."""

    weights: list[float]
    reach: float = math.inf
    penalties: list[Penalty] = field(default_factory=list)

    def merit(self, sample: Sample) -> float:
        return self.priced(sample)[0]

    def merit_and_gradient(self, sample: Sample) -> tuple[float, Floats]:
        merit, prices = self.priced(sample)
        return merit, sample.gradients.T.dot(prices)

    def priced(self, sample: Sample) -> tuple[float, list[float]]:
        """The merit, and its derivative by each term."""
        prices, values = self.weights.copy(), sample.values
        merit = sum(weight * value for weight, value in zip(prices, values, strict=True))
        for penalty in self.penalties:
            if (excess := values[penalty.term] - penalty.level) > 0:
                merit += 0.5 * penalty.stiffness * excess**2
                prices[penalty.term] += penalty.stiffness * excess
        return merit, prices
