"""The interface of an objective or a constraint that is bound to a scenario."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario


class Options(NamedTuple):
    """The arguments of a problem that say how to measure."""

    movement: str = "rms"
    grid: float | None = None


class Smooth(ABC):
    """A term in a form that a gradient descent can follow.

    Attributes:
        is_exact: Whether `sample` also gives the term's true cost. If not, it is a surrogate.
        is_truer: Whether a surrogate is nearer the truth than the term's own count is.
        is_foreign: Whether the gradient is a user's, which may be wrong or have kinks.
        is_flat: Whether the term has no gradient, so that `sample` gives its value alone.
        slack: For a constraint whose value is a squared excess, the margin in metres that the
            excess is measured from. None for any other term.
        companions: Constraints that this form relaxes, and that must be enforced beside it.
        has_hot_spots: Whether `hot_spots` is implemented.
    """

    is_exact: bool = True
    is_truer: bool = False
    is_foreign: ClassVar[bool] = False
    is_flat: ClassVar[bool] = False
    slack: float | None = None
    companions: tuple["Term", ...] = ()
    has_hot_spots: ClassVar[bool] = False

    @abstractmethod
    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        """The smooth value and the cost at `x`. Writes the value's gradient into `gradient`."""

    def finer(self) -> "Smooth":
        """A slower and more precise form, for a search that looks for one best layout."""
        return self

    def hot_spots(self, x: Floats) -> tuple[Floats, Floats]:
        """(h, 2) places where one more sensor would help, and (h,) by about how much."""
        raise NotImplementedError

    def shortcuts(self, x: Floats) -> Floats:
        """(m, n_var) layouts made from `x` that do better in this term, where a descent would
        stall on the way."""
        return np.empty((0, len(x)))


class Term(checks.Immutable, ABC):
    """A figure for each layout. Its cost, which is minimised, is the column of `F`.

    Attributes:
        name: Its column in `measure`.
        scale: A typical value, by which the cost is divided.
        offset: Added to the cost.
        builds_tree: Whether a value takes a tree over all sensors, which budgets allow for.
    """

    name: str
    quantity: Quantity
    scale: float = 1.0
    offset: ClassVar[float] = 0.0
    builds_tree: ClassVar[bool] = False

    @property
    def title(self) -> str:
        """What a message calls the term."""
        return repr(self.name)

    @abstractmethod
    def values(self, rows: Floats, exact: bool = False) -> Floats:
        """(n,) values in physical units; with `exact`, by a scoring that cannot be overfitted."""

    def smooth(self) -> Smooth | None:
        """The form with a gradient, or None if only values are known."""
        return None

    def costs(self, values: Floats) -> Floats:
        """Values in the units of `F`."""
        scaled = values / (-self.scale if self.quantity.maximize else self.scale)
        return self.offset + scaled if self.offset else scaled


class BuiltIn(Term):
    """An objective that is asked for by name.

    Attributes:
        needs: What the scenario lacks where `applies` is false, and the mend.
        is_default: Whether it is an objective, and a column of `measure`, wherever it applies.
    """

    needs: ClassVar[str] = ""
    is_default: ClassVar[bool] = True

    @abstractmethod
    def __init__(self, scenario: Scenario, options: Options) -> None: ...

    @staticmethod
    def applies(scenario: Scenario) -> bool:
        """Whether the term means something in `scenario`."""
        return True


class Limit(NamedTuple):
    """A constraint: `term` must be no worse than `bound`, which is in physical units."""

    name: str
    term: Term
    bound: float = 0.0

    @property
    def level(self) -> float:
        """The bound as a cost."""
        return float(self.term.costs(np.asarray(self.bound)))

    def violations(self, values: Floats) -> Floats:
        """The column of `G`, from the term's values."""
        excess = self.bound - values if self.term.quantity.maximize else values - self.bound
        return excess / self.term.scale
