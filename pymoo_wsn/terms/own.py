"""Objectives and constraints of the user's own."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.quantity import Quantity
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.terms.base import Smooth, Term

_TAKES = "takes the (n_sensors, 2) positions of one layout and returns"
_FUNCTION = f"{_TAKES} one number"
_GRADIENT = f"{_TAKES} an array of that shape"


@dataclass(frozen=True)
class Objective(checks.Immutable):
    """An objective of your own, for `DeploymentProblem(objectives=...)`.

    Args:
        name: Its column in `measure`, in results and in studies.
        function: Takes the (n_sensors, 2) positions of all sensors in metres, in the order
            stationary, mobile, new, and returns one finite number.
        scale: A typical value. `F` holds the number divided by this, and should be of order 1.
        gradient: Takes the same positions and returns the (n_sensors, 2) derivatives of
            `function`. `FrontTracer` follows it, and estimates one if you give none.
        maximize: Whether more is better. `F` then holds the value negated, and `measure` holds it
            as it is.
        unit: The unit that tables and figures show.

    Raises:
        ValueError: If an argument is not of its kind. During a run, also if `function` or
            `gradient` raises, or returns a wrong shape or a value that is not finite.

    Example:
        >>> north = wsn.Objective("north", lambda p: p[:, 1].mean(), 100, maximize=True, unit="m")
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=2)
        >>> wsn.DeploymentProblem(scenario, [north]).evaluate(np.array([5, 20, 5, 40])).tolist()
        [-0.3]
    """

    name: str
    function: Callable[[Floats], float]
    scale: float = 1.0
    _: KW_ONLY
    gradient: Callable[[Floats], ArrayLike] | None = None
    maximize: bool = False
    unit: str = ""

    def __post_init__(self) -> None:
        _check(self, "objective")
        if not isinstance(self.maximize, bool | np.bool_):
            raise ValueError(f"maximize of {self.name!r} is {self.maximize!r}; give True or False.")
        if not isinstance(self.unit, str):
            raise ValueError(f"The unit of {self.name!r} is {self.unit!r}; give some text.")

    def _bound_to(self, scenario: Scenario) -> "OwnTerm":
        quantity = Quantity(self.name, self.unit, bool(self.maximize))
        return OwnTerm(scenario, self, "objective", quantity)


@dataclass(frozen=True)
class Constraint(checks.Immutable):
    """A constraint of your own, for `DeploymentProblem(constraints=...)`.

    It holds where `function` is at or below 0. Return by how much it is missed, not just whether
    it is, so that an optimiser can tell a near miss from a far one.

    Args:
        name: Its entry in `problem.constraints`, and in messages.
        function: Takes the (n_sensors, 2) positions of all sensors in metres, in the order
            stationary, mobile, new, and returns one finite number.
        scale: A typical value. `G` holds the number divided by this.
        gradient: Takes the same positions and returns the (n_sensors, 2) derivatives of
            `function`. `FrontTracer` follows it, and estimates one if you give none.

    Raises:
        ValueError: If an argument is not of its kind. During a run, also if `function` or
            `gradient` raises, or returns a wrong shape or a value that is not finite.

    Example:
        >>> west = wsn.Constraint("west", lambda p: p[:, 0].max() - 50, scale=10)
        >>> scenario = wsn.Scenario(wsn.Field.rectangle(100, 100), wsn.Disc(10), new=1)
        >>> problem = wsn.DeploymentProblem(scenario, constraints=[west])
        >>> problem.evaluate(np.array([70, 20]))[1].tolist()
        [2.0]
    """

    name: str
    function: Callable[[Floats], float]
    scale: float = 1.0
    _: KW_ONLY
    gradient: Callable[[Floats], ArrayLike] | None = None

    def __post_init__(self) -> None:
        _check(self, "constraint")

    def _bound_to(self, scenario: Scenario) -> "OwnTerm":
        return OwnTerm(scenario, self, "constraint", Quantity(self.name))


class OwnTerm(Term):
    """An `Objective` or a `Constraint`, bound to a scenario."""

    def __init__(
        self, scenario: Scenario, definition: Objective | Constraint, role: str, quantity: Quantity
    ) -> None:
        self.scenario, self.definition, self.quantity = scenario, definition, quantity
        self.name, self.scale = definition.name, definition.scale
        self._role = role

    @property
    def title(self) -> str:
        return f"{self._role} {self.name!r}"

    def values(self, rows: Floats, exact: bool = False) -> Floats:
        return np.array([self.value(x) for x in rows])

    def smooth(self) -> Smooth | None:
        return None if self.definition.gradient is None else _GivenGradient(self)

    def value(self, x: Floats) -> float:
        """The checked value of one solution."""
        owner = f"The {self.title}"
        value = checks.called(owner, self.definition.function, self.scenario.positions(x))
        if not isinstance(value, float):
            values = np.asarray(value, dtype=object)
            if values.size != 1:
                raise ValueError(
                    f"{owner} returned {values.size} numbers; give a function that {_FUNCTION}, "
                    "such as their sum."
                )
            value = values.item()
        return checks.number(owner, int(value) if isinstance(value, bool | np.bool_) else value)

    def slopes(self, x: Floats) -> Floats:
        """The checked gradient of one solution's value, by the free sensors' positions."""
        assert self.definition.gradient is not None
        owner, positions = f"The gradient of the {self.title}", self.scenario.positions(x)
        shape = positions.shape
        slopes = checks.floats(owner, checks.called(owner, self.definition.gradient, positions))
        if slopes.shape != shape:
            raise ValueError(
                f"{owner} has shape {slopes.shape}; return shape {shape}, with one row for each "
                "sensor, the stationary ones included."
            )
        fixed = len(self.scenario.stationary)
        if not np.isfinite(slopes[fixed:]).all():
            sensor = fixed + np.isfinite(slopes[fixed:]).all(axis=1).argmin()
            raise ValueError(
                f"{owner} is {tuple(slopes[sensor].tolist())} for sensor {sensor} at "
                f"{tuple(positions[sensor].tolist())}; return finite numbers, such as 0 at a kink."
            )
        return slopes[fixed:].ravel()


class _GivenGradient(checks.Immutable, Smooth):
    is_foreign = True

    def __init__(self, term: OwnTerm) -> None:
        self._term = term

    def sample(self, x: Floats, gradient: Floats) -> tuple[float, float]:
        cost, slopes = float(self._term.costs(self._term.values(x[None]))[0]), self._term.slopes(x)
        gradient[: len(slopes)] = self._term.costs(slopes)
        return cost, cost


def mend(kind: type) -> str:
    """How to write a term of this kind."""
    return f"give {kind.__name__}(name, function), where the function {_FUNCTION}"


def as_own(kind: type[Objective] | type[Constraint], entry: Any) -> Objective | Constraint:
    """`entry` if it is a `kind`, or one from a callable with its `name` and `scale`, if any."""
    if callable(entry):
        name = getattr(entry, "name", None) or checks.name_of(entry)
        return kind(name, entry, getattr(entry, "scale", 1.0))
    role, found = kind.__name__.lower(), type(entry).__name__
    if isinstance(entry, Objective | Constraint) and not isinstance(entry, kind):
        raise ValueError(f"{entry.name!r} is given among the {role}s, but is none; {mend(kind)}.")
    # A subclass may have skipped the constructor.
    if not isinstance(entry, kind) or not hasattr(entry, "function"):
        raise ValueError(f"One {role} is a {found}, with nothing to call; {mend(kind)}.")
    return entry


def _check(term: Objective | Constraint, role: str) -> None:
    if not isinstance(term.name, str) or not term.name:
        raise ValueError(f"The {role}'s name is {term.name!r}; give some text.")
    _check_callable(f"The function of {term.name!r}", term.function, _FUNCTION)
    if term.gradient is not None:
        _check_callable(f"The gradient of {term.name!r}", term.gradient, _GRADIENT)
    term._store(scale=checks.positive("scale", term.scale))


def _check_callable(owner: str, function: Any, does: str) -> None:
    if not callable(function):
        raise ValueError(f"{owner} is {function!r:.60}; give a function that {does}.")
    if isinstance(function, type):
        raise ValueError(
            f"{function.__name__} is a class; give an instance, or a function, that {does}."
        )
    try:
        inspect.signature(function, follow_wrapped=False).bind(None)
    except TypeError:
        raise ValueError(
            f"{owner} has the parameters {inspect.signature(function)}; give one that {does}. "
            "functools.partial can fix the other arguments."
        ) from None
    except ValueError:  # Some built-in functions do not tell.
        pass
