"""What it costs to talk."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats

MAX_SINKS = 10_000

_ALWAYS_STORED = ("sink", "electronics", "amplifier", "exponent", "range")

Point = tuple[float, float]


@dataclass(frozen=True)
class Radio(checks.Immutable):
    """The first-order radio model: a hop costs ``electronics + amplifier * d**exponent`` J/bit.

    Args:
        sink: (x, y) of the base station, or a list of several. A path ends at the cheapest one.
            None, with a `range`, asks only whether the sensors reach one another; there is no
            energy then.
        electronics: J/bit to run the transmitter, and as much again to run the receiver.
        amplifier: J/bit for a hop of one metre.
        exponent: The path-loss exponent, from 1 to 8.
        range: The longest hop in metres, or None for no limit.
        wall_loss: The decibels lost in each wall. They make a hop longer by the factor
            ``10 ** (loss / (10 * exponent))``. By default a wall stops the hop.
        initial_energy: The joules in each battery: one number, or one for each sensor in the
            order stationary, mobile, new.
        packet_bits: The size of the packet that each sensor sends in a round.

    Raises:
        ValueError: If there is neither a sink nor a range, a battery is empty, or a number is
            out of range.

    Example:
        >>> wsn.Radio(sink=[(0, 0), (80, 20)], range=30).sinks.tolist()
        [[0.0, 0.0], [80.0, 20.0]]
    """

    sink: Point | tuple[Point, ...] | None
    electronics: float = 50e-9
    amplifier: float = 100e-12
    exponent: float = 2
    range: float | None = None
    wall_loss: float = math.inf
    initial_energy: float | tuple[float, ...] = 0.5
    packet_bits: int = 4000

    def __post_init__(self) -> None:
        if self.sink is not None:
            self._store(sink=_checked_sinks(self.sink))
        elif self.range is None:
            raise ValueError("The radio has neither a sink nor a range; give at least one.")
        if self.range is not None:
            self._store(range=checks.positive("range", self.range, checks.MAX_METRES))
        stops = isinstance(self.wall_loss, float) and self.wall_loss == math.inf
        self._store(
            electronics=checks.number("electronics", self.electronics, 0),
            amplifier=checks.positive("amplifier", self.amplifier),
            exponent=checks.number("exponent", self.exponent, 1, 8),
            wall_loss=math.inf if stops else checks.number("wall_loss", self.wall_loss, 0),
            initial_energy=_checked_batteries(self.initial_energy),
            packet_bits=checks.whole("packet_bits", self.packet_bits, 1),
        )

    @property
    def sinks(self) -> Floats:
        """(s, 2) positions of the sinks in metres. It has no rows if there is none."""
        return np.array(self.sink or (), float).reshape(-1, 2)

    def hop_cost(self, distance: Any) -> Any:
        """J/bit for a hop of `distance` metres (a number or an array)."""
        return self.electronics + self.amplifier * distance**self.exponent


def arguments_of(radio: Radio) -> dict[str, Any]:
    """What makes `radio` again. Arguments that the first release lacks are left out at their
    defaults, so that it can read what is stored."""
    return {
        field.name: getattr(radio, field.name)
        for field in fields(radio)
        if field.name in _ALWAYS_STORED or getattr(radio, field.name) != field.default
    }


def with_new_sensors(radio: Radio | None, placed: int, new: int) -> Radio | None:
    """`radio` for its first `placed` sensors and `new` others, which get its fullest battery."""
    if radio is None or not isinstance(joules := radio.initial_energy, tuple):
        return radio
    fullest = max(joules[placed:] or joules)
    return replace(radio, initial_energy=(*joules, *[fullest] * new)[: placed + new])


def _checked_sinks(given: Any) -> Point | tuple[Point, ...]:
    is_table = hasattr(given, "columns")
    sinks = checks.points("sink", given) if is_table else checks.floats("sink", given)
    if sinks.shape[-1:] != (2,) or sinks.ndim > 2 or not sinks.size:
        raise ValueError(f"sink is {given!r:.80}; give one point, (x, y), or a list of points.")
    if sinks.size > 2 * MAX_SINKS:
        raise ValueError(
            f"There are {len(sinks):,} sinks, past the limit of {MAX_SINKS:,}; split the site."
        )
    limit = checks.MAX_METRES
    points = tuple(
        (checks.number("sink", x, -limit, limit), checks.number("sink", y, -limit, limit))
        for x, y in sinks.reshape(-1, 2)
    )
    return points[0] if len(points) == 1 else points


def _checked_batteries(given: Any) -> float | tuple[float, ...]:
    if isinstance(given, str) or not np.iterable(given):
        return _checked_battery("initial_energy", given[()] if type(given) is np.ndarray else given)
    joules = checks.floats("initial_energy", given)
    if joules.ndim != 1 or not len(joules):
        raise ValueError(
            f"initial_energy has shape {joules.shape}; give one number, or one for each sensor."
        )
    for index in np.flatnonzero(~(np.isfinite(joules) & (joules > 0)))[:1]:
        _checked_battery(f"initial_energy[{index}]", joules[index])
    return tuple(joules.tolist())


def _checked_battery(name: str, given: Any) -> float:
    joules = checks.number(name, given)
    if joules <= 0:
        raise ValueError(
            f"{name} is {joules:g}, an empty battery; give joules above 0, and leave a dead sensor "
            "out."
        )
    return joules
