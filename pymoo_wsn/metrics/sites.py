"""The coverage that a choice of sites gives."""

import dataclasses
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from pymoo_wsn.kernels.basics import Ints
from pymoo_wsn.metrics.base import ROUNDING, Coverage
from pymoo_wsn.metrics.coverage import reference_metric
from pymoo_wsn.metrics.demand import DemandCoverage, demand_metric
from pymoo_wsn.metrics.detector import Detector, Hits
from pymoo_wsn.model import checks
from pymoo_wsn.model.checks import Floats
from pymoo_wsn.model.demand import Demand
from pymoo_wsn.model.demand_samples import sample_spacing
from pymoo_wsn.model.scenario import Scenario
from pymoo_wsn.model.sites import Choices, SiteEncoding

MAX_PAIRS = 2_000_000_000  # sites times demand points
MAX_HITS = 100_000_000  # of those, the pairs in range
_PAIRS_AT_ONCE = 5_000_000
_FEWEST_AT_ONCE = 16  # sensors


class CoverTable(NamedTuple):
    """Coverage as weighted points, each of which a sensor detects or does not."""

    hits: Hits  # one row for each sensor: stationary, then by site
    weights: Floats
    whole: float


class SiteCoverage(checks.Immutable):
    """What every site detects is worked out once, except on lines and areas that are exact.

    Attributes:
        demand: The coverage of the demand by all candidates. Without one, the field stands in.
        is_exact: Whether `values` needs no samples.
        is_discrete: Whether `table` holds this very coverage, and does not just stand for it.
    """

    def __init__(self, encoding: SiteEncoding) -> None:
        self._encoding, self._candidates = encoding, encoding.candidates
        scenario = self._candidates
        _check_size(encoding.n_var, 0 if scenario.demand is None else len(scenario.demand))
        self.demand = metric = demand_metric(_with_demand(scenario))
        self._areas: Coverage | None = metric.areas
        if scenario.demand is None and self._areas is not None:
            self._areas = scenario.sensing.exact_coverage(scenario)
        self._weights, self._whole = self._weights_of(metric)
        self._hits = _all_hits(metric.detector)
        self.is_exact = metric.is_exact
        self.is_discrete = self.is_exact and self._areas is None and scenario.sensing.is_binary

    def values(self, rows: Choices, exact: bool = False) -> Floats:
        """(n,) coverage of each solution; with `exact`, by the reference in place of samples."""
        shares = np.array(
            [*map(self._judged if exact and not self.is_exact else self._share, rows)]
        )
        return np.where(shares > 1 - ROUNDING, 1.0, shares)

    def item_shares(self, x: Choices) -> Floats:
        """(n_items,) the covered share of each item of the scenario's demand."""
        demand, scenario = self.demand.demand, self._encoding.deployed(x)
        if scenario.n_sensors < scenario.k:
            return np.zeros(len(demand))
        return demand_metric(scenario, is_reference=True).item_shares(np.zeros(0))

    @cached_property
    def table(self) -> CoverTable:
        """Lines are cut where a sensor's view ends, areas are sampled, and chances are rounded."""
        metric, hits, (weights, whole) = self.demand, self._hits, (self._weights, self._whole)
        if self._areas is not None:
            metric = DemandCoverage(metric.scenario, sample_spacing(metric.scenario))
            hits, (weights, whole) = _all_hits(metric.detector), self._weights_of(metric)
        if hits.chances is not None:
            enough = min(metric.scenario.sensing.threshold or 0.5, hits.chances.max(initial=0))
            hits = hits.where(hits.chances >= enough)._replace(chances=None)
        if metric.lines is not None:
            hits, weights = _with_stretches(metric, hits, weights)
        return CoverTable(hits, weights, whole)

    def _share(self, x: Choices) -> float:
        metric, detector, sensors = self.demand, self.demand.detector, self._encoding.standing(x)
        if len(sensors) < self._candidates.k:
            return 0.0
        tally = detector.added(detector.empty_tally(), self._hits, sensors)
        total = (self._weights * detector.credits(tally)).sum()
        if metric.lines is not None:
            layout = self._encoding.layout(x)
            total += metric.lines.densities @ metric.lines.covered(
                layout, metric.sensors.radii[sensors]
            )
        if self._areas is not None:
            total += metric.area_weight * self._areas.of_some(sensors)
        return total / self._whole

    def _judged(self, x: Choices) -> float:
        scenario = self._encoding.deployed(x)
        return reference_metric(scenario).values([])[0] if scenario.n_sensors >= scenario.k else 0.0

    def _weights_of(self, metric: DemandCoverage) -> tuple[Floats, float]:
        """The weights of the metric's points, with those of preferred areas, and of the whole."""
        field = self._candidates.field
        if not (field.preferred and len(metric.weights)):
            return metric.weights, metric.whole
        xy = metric.points.shapes.T
        extras = [extra * shapely.contains_xy(shape, *xy) for shape, extra in field.layers[1:]]
        weights = metric.weights * (1 + np.sum(extras, axis=0))
        return weights, float(weights.sum())


def _with_demand(scenario: Scenario) -> Scenario:
    if scenario.demand is not None:
        return scenario
    field = scenario.field
    return dataclasses.replace(
        scenario, field=field.with_preferred(()), demand=Demand(field.polygon)
    )


def _check_size(sites: int, points: int) -> None:
    if sites * points > MAX_PAIRS:
        raise ValueError(
            f"{sites:,} sites times {points:,} demand points are past the limit of {MAX_PAIRS:,} "
            "pairs; merge points that are near each other, or give fewer sites."
        )


def _check_hits(count: float) -> None:
    if count > MAX_HITS:
        raise ValueError(
            f"The sites have about {count:,.0f} demand points in range, summed over all sites, "
            f"which is past the limit of {MAX_HITS:,}; merge points that are near each other, or "
            "give fewer sites."
        )


def _all_hits(detector: Detector) -> Hits:
    """What each sensor of a scenario with only stationary ones detects."""
    scenario, parts, count = detector.scenario, [], 0
    layout, every = scenario.encoding.layout([]), np.arange(scenario.n_sensors)
    step = max(_PAIRS_AT_ONCE // max(len(detector.points), 1), _FEWEST_AT_ONCE)
    for sensors in np.split(every, range(step, len(every), step)):
        hits = detector.detect(layout.positions[sensors], sensors, layout.headings_of(sensors))
        parts.append(hits._replace(numbers=hits.numbers.copy()))  # This frees the spare room.
        if (count := count + len(hits.numbers)) > MAX_HITS:
            _check_hits(count * len(every) / (sensors[-1] + 1))
    starts = np.append(0, np.concatenate([np.diff(hits.starts) for hits in parts]).cumsum())
    chances = [hits.chances for hits in parts if hits.chances is not None]
    numbers = np.concatenate([hits.numbers for hits in parts])
    return Hits(starts, numbers, np.concatenate(chances) if chances else None)


def _with_stretches(metric: DemandCoverage, hits: Hits, weights: Floats) -> tuple[Hits, Floats]:
    """One more point for each stretch of line on which the sensors that see it stay the same."""
    from pymoo_wsn.kernels.seen_demand import AT, SEGMENT, SENSOR

    lines, scenario = metric.lines, metric.scenario
    assert lines is not None
    ends, steps = lines.ends(scenario.encoding.layout([]), scenario.radii)
    segments, sensors = ends[:, SEGMENT].astype(np.intp), ends[:, SENSOR].astype(np.intp)
    lengths = np.diff(ends[:, AT], append=0) * (steps.cumsum() > 0)  # from each end to the next
    firsts, stops = sensors.argsort(kind="stable").reshape(-1, 2).T
    _check_hits(len(hits.numbers) + (stops - firsts).sum())
    owners = np.append(hits.sensors, sensors[firsts].repeat(stops - firsts))
    numbers = np.append(hits.numbers, len(weights) + _ranges(firsts, stops))
    order = owners.argsort(kind="stable")
    starts = owners[order].searchsorted(np.arange(len(hits.starts)))
    added = lengths * lines.densities[segments]
    return Hits(starts, numbers[order].astype(np.uint32)), np.append(weights, added)


def _ranges(firsts: Ints, stops: Ints) -> Ints:
    counts = stops - firsts
    return np.arange(counts.sum()) + (firsts - counts.cumsum() + counts).repeat(counts)
