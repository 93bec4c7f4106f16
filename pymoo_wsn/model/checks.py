"""Argument checks whose messages name the value and the mend."""

import difflib
import math
import sys
import warnings
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MAX_SENSORS = 1_000_000
MAX_VERTICES = 1_000_000
MAX_METRES = 1e9
MAX_AMOUNT = 1e30
_NOT_THE_CALLER = ("pymoo_wsn.", "dataclasses")


class Immutable:
    """Copies as itself, so that pymoo's history does not duplicate it every iteration."""

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)

    def _store(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _twin(self, **changes: Any) -> Self:
        """A new object with the same attributes but for `changes`, made without its constructor."""
        twin = object.__new__(type(self))
        twin._store(**vars(self) | changes)
        return twin


class FrozenArrays(Immutable):
    """An `Immutable` that hands out arrays; pickle would make them writable again."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        super().__setstate__(state)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`, both included."""
    real: Any = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not abs(real) <= sys.float_info.max:  # math.isfinite would overflow on a long enough int.
        raise ValueError(f"{name} is {_shown(value)}; give a finite number.")
    if not low <= float(value) <= high:
        wanted = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise ValueError(f"{name} is {_shown(value)}; give a number {wanted}.")
    return float(value)


def positive(name: str, value: Any, high: float = math.inf) -> float:
    """`value` as a finite float above zero."""
    if number(name, value) <= 0:
        raise ValueError(f"{name} is {_shown(value)}; give a number above 0.")
    return number(name, value, 0, high)


def whole(name: str, value: Any, low: int = 0, high: float = math.inf) -> int:
    """`value` as an int from `low` to `high`, both included."""
    if not number(name, value).is_integer():
        raise ValueError(f"{name} is {_shown(value)}; give a whole number.")
    number(name, value, low, high)
    return int(value)


def choice(name: str, value: Any, known: Iterable[str]) -> str:
    """`value` if it is one of `known`; the refusal suggests the nearest."""
    options = list(known)
    if isinstance(value, str) and value in options:
        return value
    nearest = difflib.get_close_matches(str(value).lower(), options, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise ValueError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(options)}.")


def warn(message: str) -> None:
    """Warn at the line that called into the package, however deep in it this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_CALLER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def called(owner: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """What a user's `function` returns. If it raises, the message says whose it is."""
    try:
        return function(*arguments)
    except Exception as error:
        cause = str(error).rstrip(".")
        raise ValueError(f"{owner} raised {type(error).__name__}: {cause}.") from error


def name_of(function: Any) -> str:
    """The name by which messages call a function, a partial or a callable object."""
    named = getattr(function, "func", function)
    return getattr(named, "__name__", type(named).__name__)


def floats(name: str, value: Any) -> Floats:
    """A read-only float copy of `value`."""
    try:
        array = np.array(value, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} is not an array of numbers ({error}); give numbers.") from None
    array.flags.writeable = False
    return array


def amounts(name: str, value: Any, count: int, owner: str) -> Floats:
    """A read-only (count,) array of finite numbers, none below 0. One number stands for all."""
    try:
        array = floats(name, value)
    except ValueError:
        for row, entry in enumerate(() if np.isscalar(value) or not np.iterable(value) else value):
            number(f"{name}[{row}]", entry)
        raise
    if array.ndim == 0:
        return floats(name, np.full(count, number(name, array.item(), 0)))
    if array.shape != (count,):
        raise ValueError(
            f"{name} has shape {array.shape}; give one number for each {owner}, of which there "
            f"are {count:,}."
        )
    for row in np.flatnonzero(~((array >= 0) & (array <= MAX_AMOUNT)))[:1].tolist():
        shown = "missing" if np.isnan(array[row]) else f"{array[row]:g}"
        raise ValueError(
            f"{name}[{row}] is {shown}; give a number from 0 to {MAX_AMOUNT:g}, or remove that row."
        )
    return array


def per_sensor(name: str, value: Any, count: int, hint: str = "") -> Floats:
    """A new (count,) array from one number, or from one for each of a scenario's sensors."""
    if np.ndim(value) and len(value) != count:
        raise ValueError(
            f"{name} has {len(value)} values for {count} sensors; give one number, or one for each "
            f"sensor in the order stationary, mobile, new.{hint}"
        )
    return np.broadcast_to(value, count).astype(float)


def points(name: str, value: Any) -> Floats:
    """A read-only (n, 2) copy of an array, a list of pairs or a DataFrame; None has no rows."""
    if hasattr(value, "columns"):
        value = _xy_columns(name, value)
    array = floats(name, () if value is None else value)
    if array.shape == (0,):
        return array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(
            f"{name} has shape {array.shape}; give one (x, y) row a point, shape (n, 2)."
        )
    bad = np.flatnonzero(~(np.abs(array) <= MAX_METRES).all(axis=1))
    if len(bad):
        raise ValueError(
            f"{name}[{bad[0]}] is {tuple(array[bad[0]].tolist())}; give finite coordinates in "
            f"metres (at most {MAX_METRES:g}), or remove that row."
        )
    return array


def _xy_columns(name: str, frame: Any) -> Any:
    labels = [str(column).strip().lower() for column in frame.columns]
    if labels.count("x") == labels.count("y") == 1:
        return frame.iloc[:, [labels.index("x"), labels.index("y")]]
    if labels == ["0", "1"]:
        return frame
    if any(label.startswith(("lat", "lon", "lng")) for label in labels):
        raise ValueError(
            f"{name} has columns {list(frame.columns)}, which look like degrees; a scenario is in "
            "metres. Project them with pymoo_wsn.read_nodes, which takes a DataFrame too."
        )
    raise ValueError(
        f"{name} has columns {list(frame.columns)}; name the two that hold metres 'x' and 'y'."
    )


def _shown(value: Any) -> str:
    return repr(value.item() if isinstance(value, np.generic) else value)
