"""Measures in words and units, the same in messages, figures and the page."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from pymoo_wsn.io.results.result import ResultData
    from pymoo_wsn.model.scenario import Scenario

_MOVEMENT = {"rms": "RMS move", "mean": "Mean move", "total": "Total move", "max": "Longest move"}
_PREFIXES = ((1e6, "M"), (1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))


class Quantity(NamedTuple):
    """How to show a measure: `value * scale` is in `unit`.

    A share that is not `exact` was counted on a raster, which can miss a thin gap.
    """

    label: str
    unit: str = ""
    scale: float = 1.0
    exact: bool = True

    @property
    def axis_label(self) -> str:
        """The label with its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float) -> str:
        """`value` with its unit."""
        shown = value * self.scale
        if not math.isfinite(shown):
            return "undefined (cut off)" if shown == math.inf else "undefined"
        if self.unit == "%":
            # A plan with a hole in it must not read 100 %.
            digits = f"{shown:.1f}" if shown < 99.9 else f"{math.floor(shown * 100 + 1e-7) / 100:g}"
            if digits == "100" and not self.exact:
                return "100 % of raster cells"
        elif abs(shown) >= 999.5:
            digits = f"{shown:,.0f}"
        else:
            digits = f"{shown:.4g}" if self.unit != "m" else f"{shown:.3g}"
        return f"{digits} {self.unit}".strip()


def quantity(
    name: str,
    values: Iterable[float] = (),
    movement: str = "rms",
    events: bool = False,
    exact: bool = True,
) -> Quantity:
    """How to show the measure `name`, in a unit that suits `values`.

    With `events`, coverage is that of their demand and energy is the joules spent on moving.
    """
    if name == "coverage":
        return Quantity("Demand met" if events else "Coverage", "%", 100.0, exact)
    if name == "movement":
        return Quantity(_MOVEMENT.get(movement, "Move"), "m")
    if name == "energy":
        largest = max((value for value in values if math.isfinite(value)), default=0) or 1.0
        size, prefix = next((entry for entry in _PREFIXES if largest >= entry[0]), _PREFIXES[-1])
        return Quantity("Energy", prefix + ("J" if events else "J/bit"), 1 / size)
    return Quantity(name)


def quantities(result: "ResultData") -> dict[str, Quantity]:
    """How to show each measure of a result."""
    events = result.site.events is not None
    return {
        name: quantity(name, result.front[name], result.movement, events, result.exact)
        for name in result.front
    }


def describe(name: str, value: float, events: bool = False) -> str:
    """One value with its unit, such as "95.3 %" or "3.2 µJ/bit"."""
    return quantity(name, [value], events=events).text(value)


def percent(share: float, exact: bool = True) -> str:
    """A coverage, such as "95.3 %"."""
    return Quantity("", "%", 100.0, exact).text(share)


def percent_bound(bound: float) -> str:
    """An upper bound on coverage, rounded up so that it still holds."""
    return f"{math.ceil(1000 * bound - 1e-5) / 10:g} %"


def metres(length: float) -> str:
    """A length, such as "2.41 m"."""
    return Quantity("", "m").text(length)


def counted(count: int, noun: str) -> str:
    """Such as "1 sensor" or "1,200 sensors"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def axis_order(objectives: Sequence[str]) -> list[str]:
    """The objectives to draw, as y, x and colour."""
    return sorted(objectives, key=lambda name: (name != "coverage", name != "movement"))[:3]


def sensor_counts(scenario: "Scenario") -> str:
    """Such as "80 stationary and 20 new sensors"."""
    counts = {
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "new": scenario.new,
    }
    *others, last = [f"{count:,} {kind}" for kind, count in counts.items() if count]
    listed = f"{', '.join(others)} and {last}" if others else last
    return f"{listed} sensor{'s' if scenario.n_sensors > 1 else ''}"
