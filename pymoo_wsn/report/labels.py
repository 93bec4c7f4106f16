"""Measures in words and units, the same in messages, figures and the page."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from pymoo_wsn.model.quantity import Quantity

if TYPE_CHECKING:
    from pymoo_wsn.io.results.result import ResultData
    from pymoo_wsn.model.scenario import Scenario
    from pymoo_wsn.problems.base import SensorProblem

_PREFIXES = ((1e6, "M"), (1e3, "k"), (1.0, ""), (1e-3, "m"), (1e-6, "µ"), (1e-9, "n"))
HILLS = "slope in shade"
DEMAND = {"met": "demand, covered", "unmet": "demand, not covered", "unknown": "demand"}


class Display(NamedTuple):
    """How to show a quantity: `value * scale` is in `unit`.

    `counted_on` is empty for what is exact. Raster cells and samples can miss a thin gap.
    """

    quantity: Quantity
    unit: str
    scale: float = 1.0
    counted_on: str = ""

    @property
    def label(self) -> str:
        """The quantity's name for people."""
        return self.quantity.label

    @property
    def axis_label(self) -> str:
        """The label with its unit."""
        unit = f"% of {self.counted_on}" if self.counted_on else self.unit
        return f"{self.label} ({unit})" if unit else self.label

    def text(self, value: float) -> str:
        """`value` with its unit."""
        shown = value * self.scale
        if not math.isfinite(shown):
            return "undefined (cut off)" if self.quantity.needs_paths else "undefined"
        if self.quantity.is_share:
            # A plan that leaves a gap must not read 100 %.
            digits = f"{shown:.1f}" if shown < 99.9 else f"{math.floor(shown * 100 + 1e-7) / 100:g}"
            if digits == "100" and self.counted_on:
                return f"100 % of {self.counted_on}"
        elif abs(shown) >= 999.5:
            digits = f"{shown:,.0f}"
        else:
            digits = f"{shown:.4g}" if self.unit != "m" else f"{shown:.3g}"
        return f"{digits} {self.unit}".strip()


def basis(scenario: "Scenario", exact: bool) -> str:
    """What the coverage of `scenario` is counted on; nothing if it is `exact`."""
    if exact:
        return ""
    return "raster cells" if scenario.demand is None else "samples"


def display(quantity: Quantity, values: Iterable[float] = (), counted_on: str = "") -> Display:
    """How to show `quantity`, in a unit that suits `values`. Only a share is `counted_on`."""
    if quantity.is_share:
        return Display(quantity, "%", 100.0, counted_on)
    if not quantity.takes_prefix:
        return Display(quantity, quantity.unit)
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0) or 1.0
    size, prefix = next((entry for entry in _PREFIXES if largest >= entry[0]), _PREFIXES[-1])
    return Display(quantity, prefix + quantity.unit, 1 / size)


def displays(result: "ResultData") -> dict[str, Display]:
    """How to show each measure of a result."""
    known, counted_on = result.quantities, basis(result.site.scenario, result.exact)
    return {name: display(known[name], result.front[name], counted_on) for name in result.front}


def describe(quantity: Quantity, value: float, counted_on: str = "") -> str:
    """One value with its unit, such as "95.3 %" or "3.2 µJ/bit"."""
    return display(quantity, [value], counted_on).text(value)


def percent(share: float, counted_on: str = "") -> str:
    """A coverage, such as "95.3 %"."""
    return describe(Quantity("", is_share=True), share, counted_on)


def percent_for(problem: "SensorProblem", share: float) -> str:
    """A coverage that `problem` has measured."""
    return percent(share, basis(problem.scenario, problem.coverage_is_exact))


def percent_bound(bound: float) -> str:
    """An upper bound on coverage, rounded up so that it still holds."""
    return f"{math.ceil(1000 * bound - 1e-5) / 10:g} %"


def metres(length: float) -> str:
    """A length, such as "2.41 m"."""
    return describe(Quantity("", "m"), length)


def square_metres(area: float) -> str:
    """An area, such as "84,861 m²"."""
    return describe(Quantity("", "m²"), area)


def number(value: float) -> str:
    """A weight, such as "0.25" or "12,400"."""
    return describe(Quantity(""), float(f"{value:.3g}") if value < 999.5 else value)


def axis_order(quantities: Mapping[str, Quantity], objectives: Sequence[str]) -> list[str]:
    """The objectives to draw, as y, x, colour and so on, in the order of the columns."""
    return [name for name in quantities if name in objectives]


def routed_measures(quantities: Mapping[str, Quantity]) -> str:
    """The measures that are undefined while a sensor is cut off, in words."""
    return " and ".join(q.label.lower() for q in quantities.values() if q.needs_paths)


def coverage_keys(scenario: "Scenario") -> tuple[str, ...]:
    """What a map's legend calls covered ground and, unless there is a demand, the rest."""
    covered = "covered" if scenario.k == 1 else f"{scenario.k}-covered"
    if scenario.demand is not None:
        return (f"{covered} ground",)
    if scenario.sensing.threshold is None:
        return f"always {covered}", f"never {covered}"
    return "covered", f"not {covered}"


def ground_rules(scenario: "Scenario") -> list[str]:
    """What the ground does to moves and hops, such as ["walls stop the radio"]."""
    rules, radio, walls = [], scenario.radio, scenario.field.walls
    if len(scenario.mobile) and scenario.travel == "around":
        rules.append(f"moves go round {'walls' if walls else 'obstacles'}")
    elif len(scenario.mobile) and walls:
        rules.append("moves go straight over walls")
    if stops := radio_stoppers(scenario):
        rules.append(f"{stops} stop the radio")
    elif radio and (kinds := _blockers(scenario)):
        rules.append(f"a {' or '.join(kinds)} costs {radio.wall_loss:g} dB")
    return rules


def radio_stoppers(scenario: "Scenario") -> str:
    """Such as "walls and hills"; empty if the ground stops no hop."""
    if scenario.radio is None or scenario.radio.wall_loss < math.inf:
        return ""
    return " and ".join(f"{kind}s" for kind in _blockers(scenario))


def _blockers(scenario: "Scenario") -> list[str]:
    field = scenario.field
    return ["wall"] * bool(field.walls) + ["hill"] * (field.terrain is not None)


def sensor_kinds(scenario: "Scenario") -> list[str]:
    """Such as ["80 stationary", "20 new"]."""
    counts = {
        "stationary": len(scenario.stationary),
        "mobile": len(scenario.mobile),
        "new": scenario.new,
    }
    return [f"{count:,} {kind}" for kind, count in counts.items() if count]


def sensors_and(scenario: "Scenario", sites: str) -> str:
    """Such as "80 stationary and 20 new sensors", and then any words for the `sites`."""
    if not scenario.n_sensors:
        return sites
    *others, last = sensor_kinds(scenario)
    kinds = f"{', '.join(others)} and {last}" if others else last
    sensors = f"{kinds} sensor{'s' * (scenario.n_sensors > 1)}"
    return f"{sensors} and {sites}" if sites else sensors
